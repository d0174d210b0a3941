//! A network with a formula, and ways to reach all of their parts.

use ananke_checker::model::*;

#[derive(Clone, PartialEq)]
pub struct Case {
    pub network: Network,
    pub formula: Formula,
}

/// No clock is compared with, or reset to, anything larger.
pub const LARGEST_CONSTANT: i32 = 4;

fn contains(formula: &Formula, test: fn(&Formula) -> bool) -> bool {
    test(formula) || formula.operands().into_iter().any(|operand| contains(operand, test))
}

pub fn freezes(formula: &Formula) -> bool {
    contains(formula, |part| matches!(part, Formula::Freeze(..)))
}

/// The kinds of run that can make a difference to it, and that it allows.
pub fn kinds_of_run(formula: &Formula) -> &'static [Runs] {
    match formula.depends_on_runs() && !formula.has_assumptions() {
        true => &[Runs::Divergent, Runs::Maximal],
        false => &[Runs::Divergent],
    }
}

/// Whether every path quantifier is `A` once `formula` is negated as `truth` says.
pub fn is_universal(formula: &Formula, truth: bool) -> bool {
    use Formula::*;
    let inside = || formula.operands().into_iter().all(|operand| is_universal(operand, truth));
    match formula {
        Not(inner) => is_universal(inner, !truth),
        Possibly(..) | PotentiallyAlways(..) | ExistsUntil(..) => !truth && inside(),
        Invariantly(..) | Inevitably(..) | AlwaysUntil(..) => truth && inside(),
        State(_) | All(_) | Any(_) | Freeze(..) | Under(..) => inside(),
    }
}

/// Visits a formula and then what is inside it.
pub fn each_formula(formula: &mut Formula, visit: &mut dyn FnMut(&mut Formula)) {
    visit(formula);
    formula.operands_mut().into_iter().for_each(|operand| each_formula(operand, visit));
}

fn each_part(condition: &mut Condition, visit: &mut dyn FnMut(&mut Condition)) {
    visit(condition);
    match condition {
        Condition::Not(inner) => each_part(inner, visit),
        Condition::All(parts) | Condition::Any(parts) => {
            parts.iter_mut().for_each(|part| each_part(part, visit));
        }
        Condition::Data(_) | Condition::Clock(_) | Condition::Deadlock | Condition::Fired(_) => {}
    }
}

fn each_branch(update: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    visit(update);
    match update {
        Expr::If(_, then, otherwise) => {
            each_branch(then, visit);
            each_branch(otherwise, visit);
        }
        Expr::Sequence(parts) => parts.iter_mut().for_each(|part| each_branch(part, visit)),
        _ => {}
    }
}

fn each_statement(statements: &mut [Statement], visit: &mut dyn FnMut(&mut Expr)) {
    for statement in statements {
        match statement {
            Statement::Expr(update) => each_branch(update, visit),
            Statement::If { then, otherwise, .. } => {
                each_statement(then, visit);
                each_statement(otherwise, visit);
            }
            Statement::Loop { body, .. } => each_statement(body, visit),
            _ => {}
        }
    }
}

impl Case {
    pub fn new(network: &Network, formula: Formula) -> Case {
        Case { network: network.clone(), formula }
    }

    pub fn each_condition(&mut self, visit: &mut dyn FnMut(&mut Condition)) {
        for process in &mut self.network.processes {
            process.locations.iter_mut().for_each(|at| each_part(&mut at.invariant, visit));
            process.edges.iter_mut().for_each(|edge| each_part(&mut edge.guard, visit));
        }
        self.network.initially.iter_mut().for_each(|condition| each_part(condition, visit));
        each_formula(&mut self.formula, &mut |formula| match formula {
            Formula::State(condition) => each_part(condition, visit),
            Formula::Under(assumptions, _) => {
                let conditions =
                    assumptions.iter_mut().flat_map(|it| [&mut it.premise, &mut it.goal]);
                conditions.for_each(|condition| each_part(condition, visit));
            }
            _ => {}
        });
    }

    pub fn each_constraint(&mut self, mut visit: impl FnMut(&mut ClockConstraint)) {
        self.each_condition(&mut |condition| {
            if let Condition::Clock(constraint) = condition {
                visit(constraint);
            }
        });
    }

    /// Visits the updates of edges, and of the functions that they may call.
    pub fn each_update(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        let edges = self.network.processes.iter_mut().flat_map(|process| &mut process.edges);
        edges.flat_map(|edge| &mut edge.updates).for_each(|update| each_branch(update, visit));
        for function in &mut self.network.functions {
            each_statement(&mut function.body, visit);
        }
    }

    /// The same case in a smaller unit of time, which has the same verdict.
    pub fn scaled(&self, factor: i32) -> Case {
        let scale = |time: &mut Expr| {
            *time = match &*time {
                Expr::Constant(value) => Expr::Constant(value * factor),
                other => {
                    let factor = Expr::Constant(factor).into();
                    Expr::Binary(BinaryOp::Multiply, other.clone().into(), factor, Origin(0))
                }
            };
        };
        let mut case = self.clone();
        case.each_constraint(|constraint| scale(&mut constraint.bound));
        case.each_update(&mut |update| {
            if let Expr::SetClock { value, .. } = update {
                scale(value);
            }
        });
        case
    }
}
