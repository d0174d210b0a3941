//! `negated_operand`: `not n == 1` negates `n`, and not the comparison.

use ananke_syntax::tree::{self, BinaryOp};

use crate::hir::{Expr, Kind, Ty};
use crate::{Diagnostic, Edit, Fix, Sources, Span};

/// `left` is what `first` has been resolved to.
pub fn check(
    sources: &Sources,
    left: &Expr,
    first: &tree::Expr,
    links: &[tree::Link],
) -> Option<Diagnostic> {
    let ([link], Kind::Not(op, operand)) = (links, &left.kind) else { return None };
    let tree::ExprKind::Unary { operand: written, .. } = &first.kind else { return None };
    let compares = matches!(link.op, BinaryOp::Equal | BinaryOp::NotEqual)
        || link.op.precedence() == BinaryOp::Less.precedence();
    if !compares || operand.ty != Ty::Int {
        return None;
    }
    let (not, name) = (sources.excerpt(*op), sources.excerpt(operand.span));
    let message = format!("`{not}` negates only `{name}`, and not the comparison");
    let mut lint = Diagnostic::warning("negated_operand", *op, message)
        .with_help("negation binds more tightly than a comparison");
    let insert =
        |at, text: &str| Edit { span: Span { start: at, end: at, ..*op }, text: text.into() };
    let edits = vec![insert(written.span.start, "("), insert(link.operand.span.end, ")")];
    lint.fixes.push(Fix { title: "Negate the comparison".to_owned(), edits });
    Some(lint)
}
