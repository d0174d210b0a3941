//! Builds the checker's expressions, computing what is known. No fault or effect is ever lost.

use ananke_checker::model::{Argument, BinaryOp, Condition, Expr, Formula, Node, Origin, UnaryOp};

/// What Boolean operators combine: data, conditions on a state, or formulas.
pub trait Logic: Sized {
    fn constant(value: bool) -> Self;
    fn truth(&self) -> Option<bool>;
    /// Whether evaluating it can neither fault nor change anything.
    fn is_harmless(&self) -> bool;
    fn negated(self, origin: Origin) -> Self;
    /// Joins one or more operands, of which only the last can be constant.
    fn join(all: bool, parts: Vec<Self>) -> Self;
}

/// The operands so far of a conjunction (`all`) or a disjunction.
pub struct Junction<T> {
    all: bool,
    parts: Vec<T>,
}

impl<T: Logic> Junction<T> {
    pub fn new(all: bool) -> Junction<T> {
        Junction { all, parts: Vec::new() }
    }

    /// Gives whether later operands still matter.
    pub fn push(&mut self, part: T) -> bool {
        match part.truth() {
            None => self.parts.push(part),
            Some(truth) if truth == self.all => {}
            Some(truth) => {
                while self.parts.pop_if(|last| last.is_harmless()).is_some() {}
                self.parts.push(T::constant(truth));
                return false;
            }
        }
        true
    }

    pub fn finish(self) -> T {
        if self.parts.is_empty() { T::constant(self.all) } else { T::join(self.all, self.parts) }
    }

    pub fn of(all: bool, parts: impl IntoIterator<Item = T>) -> T {
        let mut junction = Junction::new(all);
        parts.into_iter().all(|part| junction.push(part));
        junction.finish()
    }
}

impl Logic for Expr {
    fn constant(value: bool) -> Expr {
        Expr::Constant(value.into())
    }

    fn truth(&self) -> Option<bool> {
        if let Expr::Constant(value) = self { Some(*value != 0) } else { None }
    }

    fn is_harmless(&self) -> bool {
        match self {
            Expr::Constant(_) | Expr::At(..) => true,
            Expr::Read(place) => place.indices.is_empty(),
            Expr::Unary(UnaryOp::Not, operand, _) => operand.is_harmless(),
            Expr::Binary(op, left, right, _) => {
                is_comparison(*op) && left.is_harmless() && right.is_harmless()
            }
            Expr::All(parts) | Expr::Any(parts) => parts.iter().all(Expr::is_harmless),
            _ => false,
        }
    }

    fn negated(self, origin: Origin) -> Expr {
        unary(UnaryOp::Not, self, origin)
    }

    fn join(all: bool, parts: Vec<Expr>) -> Expr {
        let mut flat = Vec::with_capacity(parts.len());
        for part in parts {
            match part {
                Expr::All(inner) if all => flat.extend(inner),
                Expr::Any(inner) if !all => flat.extend(inner),
                part => flat.push(part),
            }
        }
        match flat.as_slice() {
            [only] if is_boolean(only) => flat.remove(0),
            _ if all => Expr::All(flat),
            _ => Expr::Any(flat),
        }
    }
}

impl Logic for Condition {
    fn constant(value: bool) -> Condition {
        if value { Condition::TRUE } else { Condition::FALSE }
    }

    fn truth(&self) -> Option<bool> {
        match self {
            Condition::All(parts) if parts.is_empty() => Some(true),
            Condition::Any(parts) if parts.is_empty() => Some(false),
            _ => None,
        }
    }

    fn is_harmless(&self) -> bool {
        match self {
            Condition::Data(expr) => expr.is_harmless(),
            Condition::Clock(test) => {
                let mut clocks = [&test.clock].into_iter().chain(&test.minus);
                clocks.all(|clock| clock.indices.is_empty()) && test.bound.is_harmless()
            }
            Condition::Not(operand) => operand.is_harmless(),
            Condition::All(parts) | Condition::Any(parts) => parts.iter().all(Self::is_harmless),
            Condition::Fired(_) => true,
            Condition::Deadlock => false,
        }
    }

    fn negated(self, origin: Origin) -> Condition {
        match (self.truth(), self) {
            (Some(truth), _) => Condition::constant(!truth),
            (_, Condition::Data(expr)) => Condition::Data(expr.negated(origin)),
            (_, Condition::Not(operand)) => *operand,
            (_, other) => Condition::Not(Box::new(other)),
        }
    }

    fn join(all: bool, mut parts: Vec<Condition>) -> Condition {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let mut flat = Vec::with_capacity(parts.len());
        for part in parts {
            match part {
                Condition::All(inner) if all => flat.extend(inner),
                Condition::Any(inner) if !all => flat.extend(inner),
                part => flat.push(part),
            }
        }
        if all { Condition::All(flat) } else { Condition::Any(flat) }
    }
}

impl Logic for Formula {
    fn constant(value: bool) -> Formula {
        Formula::State(Condition::constant(value))
    }

    fn truth(&self) -> Option<bool> {
        if let Formula::State(condition) = self { condition.truth() } else { None }
    }

    fn is_harmless(&self) -> bool {
        matches!(self, Formula::State(condition) if condition.is_harmless())
    }

    fn negated(self, origin: Origin) -> Formula {
        match self {
            Formula::State(condition) => Formula::State(condition.negated(origin)),
            Formula::Not(operand) => *operand,
            other => Formula::Not(Box::new(other)),
        }
    }

    /// Neighbouring conditions become one, which keeps what the first protects the second from.
    fn join(all: bool, parts: Vec<Formula>) -> Formula {
        let (mut flat, mut conditions) = (Vec::new(), Vec::new());
        let flush = |flat: &mut Vec<Formula>, conditions: &mut Vec<Condition>| {
            if !conditions.is_empty() {
                flat.push(Formula::State(Condition::join(all, std::mem::take(conditions))));
            }
        };
        for part in parts {
            if let Formula::State(condition) = part {
                conditions.push(condition);
                continue;
            }
            flush(&mut flat, &mut conditions);
            match part {
                Formula::All(inner) if all => flat.extend(inner),
                Formula::Any(inner) if !all => flat.extend(inner),
                part => flat.push(part),
            }
        }
        flush(&mut flat, &mut conditions);
        match flat.len() {
            1 => flat.remove(0),
            _ if all => Formula::All(flat),
            _ => Formula::Any(flat),
        }
    }
}

pub fn data(expr: Expr) -> Condition {
    expr.truth().map_or(Condition::Data(expr), Condition::constant)
}

pub fn unary(op: UnaryOp, operand: Expr, origin: Origin) -> Expr {
    if let Expr::Constant(value) = operand
        && let Ok(result) = op.apply(value)
    {
        return Expr::Constant(result);
    }
    Expr::Unary(op, Box::new(operand), origin)
}

pub fn binary(op: BinaryOp, left: Expr, right: Expr, origin: Origin) -> Expr {
    if let (Expr::Constant(left), Expr::Constant(right)) = (&left, &right)
        && let Ok(result) = op.apply(*left, *right)
    {
        return Expr::Constant(result);
    }
    Expr::Binary(op, Box::new(left), Box::new(right), origin)
}

pub fn sum(terms: Vec<Expr>, origin: Origin) -> Expr {
    let add = |total: i32, term: &Expr| match term {
        Expr::Constant(value) => total.checked_add(*value),
        _ => None,
    };
    terms.iter().try_fold(0, add).map_or(Expr::Sum(terms, origin), Expr::Constant)
}

/// Runs `effects`, and then gives `value`.
pub fn sequence(mut effects: Vec<Expr>, value: Expr) -> Expr {
    if effects.is_empty() {
        return value;
    }
    effects.push(value);
    Expr::Sequence(effects)
}

/// The value of the first case whose test is true, or else that of the last. Its depth is the
/// logarithm of the number of cases.
pub fn first_of(mut cases: Vec<(Expr, Expr)>) -> Expr {
    if cases.len() <= 1 {
        return cases.pop().map_or(Expr::Constant(0), |(_, value)| value);
    }
    let later = cases.split_off(cases.len() / 2);
    let is_early = Junction::of(false, cases.iter().map(|(test, _)| test.clone()));
    Expr::If(Box::new(is_early), Box::new(first_of(cases)), Box::new(first_of(later)))
}

/// 0 or 1.
pub fn to_bool(expr: Expr, origin: Origin) -> Expr {
    if is_boolean(&expr) {
        expr
    } else {
        binary(BinaryOp::NotEqual, expr, Expr::Constant(0), origin)
    }
}

pub fn is_comparison(op: BinaryOp) -> bool {
    use BinaryOp::*;
    matches!(op, Less | LessEqual | Equal | NotEqual | GreaterEqual | Greater)
}

fn is_boolean(expr: &Expr) -> bool {
    match expr {
        Expr::Constant(value) => matches!(value, 0 | 1),
        Expr::Binary(op, ..) => is_comparison(*op),
        Expr::At(..) | Expr::All(_) | Expr::Any(_) | Expr::Equal { .. } => true,
        Expr::Unary(op, ..) => *op == UnaryOp::Not,
        _ => false,
    }
}

/// The number of its operations.
pub fn size(expr: &Expr) -> usize {
    // A place is part of the operation on it, unless it is passed as a reference.
    let operations = |node| match node {
        Node::Expr(Expr::Call { arguments, .. }) => {
            1 + arguments.iter().filter(|it| !matches!(it, Argument::Value(_))).count()
        }
        other => usize::from(matches!(other, Node::Expr(_))),
    };
    Node::Expr(expr).preorder().map(operations).sum()
}
