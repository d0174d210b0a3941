//! Text that an editor offers to write for the user.

use ananke_syntax::tree::{BinaryOp, Expr, ExprKind, ItemKind, Query, TemporalOp};

use super::in_root;
use crate::{Analysis, Edit, FileId, Fix, Format, ScopeId, Source, Span, Spec};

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
        matches!(
            &*attribute.name.text,
            "runs" | "under" | "progress" | "early_decision" | "allow" | "sweep"
        )
    });
    let kept: String = kept.map(|attribute| text(attribute.span) + line_end).collect();
    let text = format!("{line_end}{line_end}{kept}spec {name}: {formula};");
    let end = source.after_comment(spec.span.end);
    Some(TightestBound { name, edit: Edit { span: Span { start: end, end, ..spec.span }, text } })
}

/// Declares each of the assumptions before the spec, and puts the spec under them.
pub fn assume_fairness(analysis: &Analysis, spec: &Spec, assumptions: &[String]) -> Option<Fix> {
    let source = &analysis.sources[FileId::ROOT];
    (source.format == Format::Tas && !assumptions.is_empty()).then_some(())?;
    let items = &source.tree.items;
    let position = items.iter().position(|item| spec.span.contains(in_root(item.span)))?;
    let numbered = (2..).map(|number| format!("fair_{number}"));
    let names = std::iter::once("fair".to_owned()).chain(numbered);
    let names = names.filter(|name| analysis.index.symbols.iter().all(|it| it.name != *name));
    let names = Vec::from_iter(names.take(assumptions.len()));

    let (item, line_end) = (&items[position], source.line_end());
    let insert = |at, text| Edit { span: Span { start: at, end: at, ..spec.span }, text };
    let declare = |(name, formula)| format!("{line_end}fairness {name}: {formula};");
    let declarations =
        line_end.to_owned() + &String::from_iter(names.iter().zip(assumptions).map(declare));
    // A spec that opens its file has them after it.
    let before = &items[position.saturating_sub(1)];
    let declarations = insert(source.after_comment(before.span.end), declarations);
    let under = item.attributes.iter().find(|attribute| attribute.name.text == "under");
    let under = match under.and_then(|attribute| attribute.arguments.last()) {
        Some(last) => insert(last.span.end, format!(", {}", names.join(", "))),
        None => insert(item.span.start, format!("@under({}){line_end}", names.join(", "))),
    };
    let mut edits = vec![declarations, under];
    edits.sort_by_key(|edit| edit.span.start);
    Some(Fix { title: format!("Assume `{}`", assumptions.join("` and `")), edits })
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
