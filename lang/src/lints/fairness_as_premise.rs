//! `fairness_as_premise`: in `(A<> A[] !loss) imply f`, the premise does not choose the runs of `f`.

use ananke_syntax::tree::TemporalOp;

use crate::Diagnostic;
use crate::hir::{Expr, Kind, Operator, Setting, Ty};

pub fn check(setting: Setting, found: &mut Vec<Diagnostic>) {
    for formula in setting.program.formulas() {
        formula.walk(&mut |expr| {
            if let Kind::Imply(premise, _, conclusion) = &expr.kind
                && conclusion.ty == Ty::Temporal
            {
                found.extend(of_premise(setting, premise));
            }
        });
    }
}

fn of_premise(setting: Setting, premise: &Expr) -> Option<Diagnostic> {
    use TemporalOp::{Inevitably, Invariantly};
    let (outer, inner) = match &premise.kind {
        Kind::And(parts) => return parts.iter().find_map(|part| of_premise(setting, part)),
        Kind::Quantified(_, _, body) => return of_premise(setting, body),
        _ => unbounded(premise)?,
    };
    let (inner, condition) = unbounded(inner).filter(|it| it.1.ty != Ty::Temporal)?;
    let text = |expr: &Expr| setting.sources.excerpt(expr.span);
    let assumption = match (outer, inner, &condition.kind) {
        (Invariantly, Inevitably, _) => format!("often ({})", text(condition)),
        (Inevitably, Invariantly, Kind::Not(_, bad)) => {
            format!("often ({}) imply often false", text(bad))
        }
        (Inevitably, Invariantly, _) => format!("often !({}) imply often false", text(condition)),
        _ => return None,
    };
    let message =
        "this premise rules out no runs: if one run breaks it, the spec holds whatever follows";
    let help = format!(
        "to count only the runs that keep it, declare `fairness fair: {assumption};` and put \
         `@under(fair)` before the spec"
    );
    Some(Diagnostic::warning("fairness_as_premise", premise.span, message).with_help(help))
}

fn unbounded(expr: &Expr) -> Option<(TemporalOp, &Expr)> {
    let Kind::Temporal(temporal) = &expr.kind else { return None };
    let (Operator::Unary(op), None) = (temporal.op, &temporal.bound) else { return None };
    Some((op, &temporal.right))
}
