//! What UPPAAL's XML can hold but UPPAAL itself refuses.

use std::collections::BTreeSet;

use ananke_checker::model::{ClockConstraint, Comparison, Condition};
use ananke_syntax::tree::{Statement, StatementKind};

use super::NOT_CONVERTIBLE;
use crate::{Analysis, Diagnostic, SymbolKind};

const RESERVED: [&str; 24] = [
    "IO",
    "after_update",
    "assert",
    "before_update",
    "branchpoint",
    "default",
    "double",
    "dynamic",
    "exit",
    "gantt",
    "hybrid",
    "import",
    "location",
    "meta",
    "priority",
    "probability",
    "progress",
    "query",
    "scalar",
    "select",
    "spawn",
    "string",
    "sum",
    "xor",
];

/// Warnings about names and clock constraints.
pub(super) fn check(analysis: &Analysis) -> Vec<Diagnostic> {
    let mut found = BTreeSet::new();
    for symbol in &analysis.index.symbols {
        if RESERVED.contains(&symbol.name.as_str())
            && !matches!(symbol.kind, SymbolKind::Spec | SymbolKind::Prop | SymbolKind::Fairness)
        {
            found.extend(
                symbol
                    .span
                    .map(|span| (span, format!("UPPAAL reserves the name `{}`", symbol.name))),
            );
        }
    }
    let mut note = |constraint: Option<&ClockConstraint>, message: &str| {
        let span = constraint.and_then(|constraint| analysis.span(constraint.origin, None));
        found.extend(span.map(|span| (span, message.to_owned())));
    };
    for process in analysis.network.iter().flat_map(|network| &network.processes) {
        for edge in &process.edges {
            note(
                not_convex(&edge.guard, true),
                "UPPAAL accepts only convex clock constraints in a guard",
            );
        }
        for location in &process.locations {
            let offender =
                not_convex(&location.invariant, true).or(lower_bound(&location.invariant, true));
            note(
                offender,
                "UPPAAL accepts only conjunctions of upper bounds on clocks in an invariant",
            );
        }
    }
    found
        .into_iter()
        .map(|(span, message)| Diagnostic::warning(NOT_CONVERTIBLE, span, message))
        .collect()
}

/// The first clock constraint that passes `test`, which is told whether it stands unnegated.
fn find<'c>(
    condition: &'c Condition,
    positive: bool,
    test: &impl Fn(&ClockConstraint, bool) -> bool,
) -> Option<&'c ClockConstraint> {
    match condition {
        Condition::Clock(constraint) => test(constraint, positive).then_some(constraint),
        Condition::Not(inner) => find(inner, !positive, test),
        Condition::All(parts) | Condition::Any(parts) => {
            parts.iter().find_map(|part| find(part, positive, test))
        }
        Condition::Data(_) | Condition::Deadlock | Condition::Fired(_) => None,
    }
}

fn lower_bound(condition: &Condition, positive: bool) -> Option<&ClockConstraint> {
    find(condition, positive, &|constraint, positive| {
        constraint.minus.is_none()
            && matches!(constraint.comparison, Comparison::Less | Comparison::LessEqual) != positive
    })
}

fn not_convex(condition: &Condition, positive: bool) -> Option<&ClockConstraint> {
    match condition {
        Condition::Clock(constraint) => {
            (!positive && constraint.comparison == Comparison::Equal).then_some(constraint)
        }
        Condition::Not(inner) => not_convex(inner, !positive),
        Condition::All(parts) | Condition::Any(parts) => {
            let is_disjunction = matches!(condition, Condition::Any(_)) == positive;
            let second =
                || parts.iter().filter_map(|part| find(part, positive, &|_, _| true)).nth(1);
            is_disjunction
                .then(second)
                .flatten()
                .or_else(|| parts.iter().find_map(|part| not_convex(part, positive)))
        }
        Condition::Data(_) | Condition::Deadlock | Condition::Fired(_) => None,
    }
}

/// Calls `report` with each statement of a block that UPPAAL's grammar lacks, and with why.
pub(super) fn statements(block: &[Statement], report: &mut impl FnMut(&Statement, &str)) {
    let is_declaration =
        |statement: &&Statement| matches!(statement.kind, StatementKind::Declaration(_));
    for late in block.iter().skip_while(is_declaration).filter(is_declaration) {
        report(late, "UPPAAL accepts declarations only at the start of a block");
    }
    for statement in block {
        let bodies: Vec<&Statement> = match &statement.kind {
            StatementKind::Block(block) => {
                statements(&block.statements, report);
                continue;
            }
            StatementKind::Break | StatementKind::Continue => {
                report(statement, "UPPAAL has no `break` or `continue`");
                continue;
            }
            StatementKind::For { start, condition, step, body } => {
                if [start, condition, step].iter().any(|part| part.is_none()) {
                    report(statement, "UPPAAL needs all three parts of a `for`");
                }
                vec![body]
            }
            StatementKind::If { branches, otherwise } => {
                branches.iter().map(|branch| &branch.body).chain(otherwise.as_deref()).collect()
            }
            StatementKind::While { body, .. }
            | StatementKind::DoWhile { body, .. }
            | StatementKind::ForEach { body, .. } => {
                vec![body]
            }
            _ => continue,
        };
        bodies.into_iter().for_each(|body| statements(std::slice::from_ref(body), report));
    }
}
