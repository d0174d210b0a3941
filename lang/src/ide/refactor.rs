//! Text that an editor offers to write for the user.

use ananke_syntax::tree::{BinaryOp, Expr, ExprKind, ItemKind, Query, TemporalOp};

use super::in_root;
use crate::{Analysis, Edit, FileId, Format, ScopeId, Source, Span, Spec};

/// A new spec that asks for the worst-case time of an inevitability.
pub struct TightestBound {
    pub name: String,
    pub edit: Edit,
}

/// For a spec of the form `A<> g`, `f --> g` or `A[] (f imply A<> g)`.
pub fn tightest_bound(analysis: &Analysis, spec: &Spec) -> Option<TightestBound> {
    let source = &analysis.sources[FileId::ROOT];
    let item = source.tree.items.iter().find(|item| spec.span.contains(in_root(item.span)))?;
    let ItemKind::Spec(written) = &item.kind else { return None };
    let Query::Formula(formula) = &written.query else { return None };
    if source.format != Format::Tas || spec.query.is_err() {
        return None;
    }
    let text = |span| analysis.snippet(in_root(span));
    let formula = match &formula.unparenthesized().kind {
        ExprKind::LeadsTo { premise, bound: None, goal, .. } => {
            format!("{} -->[<=?] {}", text(premise.span), text(goal.span))
        }
        ExprKind::Temporal { op: TemporalOp::Invariantly, bound: None, operand, .. } => {
            let ExprKind::Chain(first, links) = &operand.unparenthesized().kind else {
                return None;
            };
            let (last, earlier) = links.split_last().filter(|it| it.0.op == BinaryOp::Imply)?;
            let premise =
                earlier.last().map_or(first.span, |link| first.span.to(link.operand.span));
            format!("{} -->[<=?] {}", text(premise), text(inevitable(&last.operand)?.span))
        }
        _ => format!("A<>[<=?] {}", text(inevitable(formula)?.span)),
    };
    let numbered = (2..).map(|number| format!("{}_bound_{number}", spec.name));
    let mut names = std::iter::once(format!("{}_bound", spec.name)).chain(numbered);
    let name = names.find(|name| analysis.index.member(ScopeId::SPECS, name).is_none())?;
    let line_end = source.line_end();
    // A value is exact and has no expected verdict, so the other attributes do not apply.
    let kept = item.attributes.iter().filter(|attribute| {
        matches!(&*attribute.name.text, "runs" | "progress" | "early_decision" | "allow")
    });
    let kept: String = kept.map(|attribute| text(attribute.span) + line_end).collect();
    let text = format!("{line_end}{line_end}{kept}spec {name}: {formula};");
    let end = source.after_comment(spec.span.end);
    Some(TightestBound { name, edit: Edit { span: Span { start: end, end, ..spec.span }, text } })
}

fn inevitable(formula: &Expr) -> Option<&Expr> {
    match &formula.unparenthesized().kind {
        ExprKind::Temporal { op: TemporalOp::Inevitably, bound: None, operand, .. } => {
            Some(operand)
        }
        _ => None,
    }
}

/// A `.tas` file to be saved beside the model. There is none for a name that cannot be quoted.
pub fn new_spec_file(model: &Source) -> Option<String> {
    let name = model.path.file_name()?.to_str().filter(|name| !name.contains(['"', '\n', '\r']))?;
    Some(format!(
        "import \"{name}\";\n\n/// The model never gets stuck.\nspec no_deadlock: A[] not deadlock;\n"
    ))
}
