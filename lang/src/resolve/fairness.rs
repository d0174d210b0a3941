//! Fairness assumptions, `@under`, and events.

use ananke_syntax::tree::{self, Attribute, BinaryOp, ExprKind, Quantifier, UnaryOp};

use super::{Context, Resolver, Site};
use crate::hir::{Binding, Expr, Fairness, Kind, Meaning, Storage, Ty};
use crate::{Access, Diagnostic, Edit, Fix, Span, SymbolKind};

const FORMS: &str = "an assumption is `often q` or `often p imply often q`, perhaps under `forall`";

/// The operand of `often p`.
fn as_often(expr: &tree::Expr) -> Option<&tree::Expr> {
    match &expr.unparenthesized().kind {
        ExprKind::Unary { op: UnaryOp::Often, operand, .. } => Some(operand),
        _ => None,
    }
}

impl<'a> Resolver<'a> {
    pub(super) fn declare_fairness(&mut self, item: &tree::Item, fairness: &'a tree::Fairness) {
        let meaning = Meaning::Fairness(self.fairness.len());
        let symbol = self.declare(&fairness.name, SymbolKind::Fairness, meaning, item.span);
        let text = self.quote(self.span(fairness.formula.span));
        self.describe(symbol, format!("fairness {}: {text}", fairness.name.text), &item.docs);
        self.fairness.push((self.context.file, symbol, fairness));
    }

    pub(super) fn resolve_fairness(&mut self) {
        for (file, symbol, written) in std::mem::take(&mut self.fairness) {
            self.context = Context { owner: Some(symbol), ..Context::global(file, Site::Query) };
            self.first_error = None;
            let mut bindings = Vec::new();
            let (premise, goal) = self.assumption(&written.formula, &mut bindings);
            let (span, error) = (self.span(written.formula.span), self.first_error.take());
            self.program.fairness.push(Fairness { symbol, bindings, premise, goal, span, error });
        }
    }

    /// Its premise, if it has one, and its goal.
    fn assumption(
        &mut self,
        expr: &tree::Expr,
        bindings: &mut Vec<Binding>,
    ) -> (Option<Expr>, Expr) {
        let expr = expr.unparenthesized();
        if let Some(goal) = as_often(expr) {
            return (None, self.recurring(goal));
        }
        match &expr.kind {
            ExprKind::Quantified { quantifier: Quantifier::Forall, binding, body } => {
                self.scoped(expr.span, |this| {
                    bindings.push(this.binding(binding, Storage::Constant));
                    this.assumption(body, bindings)
                })
            }
            ExprKind::Chain(first, links)
                if let [link] = &links[..]
                    && link.op == BinaryOp::Imply
                    && let Some((premise, goal)) = as_often(first).zip(as_often(&link.operand)) =>
            {
                (Some(self.recurring(premise)), self.recurring(goal))
            }
            _ => (None, self.malformed_assumption(expr)),
        }
    }

    fn recurring(&mut self, condition: &tree::Expr) -> Expr {
        let condition = self.pure_condition(condition, "a fairness assumption");
        match condition.ty {
            Ty::Temporal => self.mismatch(condition, "a condition on one state"),
            _ => condition,
        }
    }

    fn malformed_assumption(&mut self, expr: &tree::Expr) -> Expr {
        let span = self.span(expr.span);
        let insert =
            |at, text: &str| Edit { span: Span { start: at, end: at, ..span }, text: text.into() };
        // The names in it are still wanted, and what else is wrong is not.
        let (reported, first_error) = (self.diagnostics.len(), self.first_error.take());
        self.expr(expr);
        self.diagnostics.truncate(reported);
        self.first_error = first_error;
        if self.has_syntax_error(expr.span) || expr.kind == ExprKind::Error {
            return Expr::error(span);
        }
        let mut error =
            Diagnostic::error("invalid_fairness", span, "this is no fairness assumption");
        let (mut operands, mut pending) = (Vec::new(), vec![expr]);
        while let Some(part) = pending.pop() {
            operands.extend(as_often(part).filter(|_| part.unparenthesized() == part));
            part.for_each_child(&mut |child| pending.push(child));
        }
        match (&operands[..], &expr.kind) {
            ([], _) => {
                let edits = vec![insert(span.start, "often ("), insert(span.end, ")")];
                error.fixes.push(Fix { title: "Assume that it is often true".to_owned(), edits });
            }
            ([only], ExprKind::Chain(first, links))
                if as_often(first).is_some()
                    && first.span.end == only.span.end
                    && links.iter().all(|link| link.op != BinaryOp::Imply) =>
            {
                let operand = self.quote(self.span(only.span));
                error.message = format!("`often` applies only to `{operand}`, as `!` would");
                let edits = vec![insert(only.span.start, "("), insert(span.end, ")")];
                error
                    .fixes
                    .push(Fix { title: "Apply it to the whole condition".to_owned(), edits });
            }
            _ => {}
        }
        self.fail(error.with_help(FORMS))
    }

    /// An `often` that is no part of an assumption's form.
    pub(super) fn misplaced_often(&mut self, keyword: Span, operand: &tree::Expr) -> Expr {
        self.expr(operand);
        let message = "`often` can only stand at the top of a `fairness` declaration";
        let help = "declare `fairness name: often p;`, and put `@under(name)` before the spec";
        self.fail(Diagnostic::error("misplaced", keyword, message).with_help(help))
    }

    /// The positions of the assumptions that `@under` names.
    pub(super) fn under(&mut self, attribute: &Attribute) -> Vec<usize> {
        const USAGE: &str = "`@under` takes the names of `fairness` declarations";
        if attribute.arguments.is_empty() {
            self.report(Diagnostic::error("invalid_attribute", self.span(attribute.span), USAGE));
        }
        let mut positions = Vec::new();
        for argument in &attribute.arguments {
            let (ExprKind::Name(name), None) = (&argument.value.kind, argument.comparison) else {
                self.report(Diagnostic::error(
                    "invalid_attribute",
                    self.span(argument.span),
                    USAGE,
                ));
                continue;
            };
            let is_fairness = |meaning: &Meaning| matches!(meaning, Meaning::Fairness(_));
            let symbol = self.use_name(name, Access::Read, "fairness assumption", is_fairness);
            if let Some(&Meaning::Fairness(position)) = symbol.map(|it| self.program.meaning(it)) {
                let error = &self.program.fairness[position].error;
                self.first_error = self.first_error.take().or_else(|| error.clone());
                positions.extend((!positions.contains(&position)).then_some(position));
            }
        }
        positions
    }

    /// `fired(channel)`. An array stands for any of its channels.
    pub(super) fn fired(&mut self, channel: &tree::Expr, span: Span) -> Expr {
        let channel = self.expr(channel);
        if self.context.site != Site::Query {
            return self.misplaced(span, "`fired`");
        }
        match channel.ty.find(&|part| matches!(part, Ty::Channel { .. })) {
            Some(_) => Expr::new(Kind::Fired(channel.into()), Ty::Constraint, span),
            None => self.mismatch(channel, "a channel"),
        }
    }
}
