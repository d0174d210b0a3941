//! Rewriting UPPAAL 3's syntax and Unicode operators as UPPAAL writes them today.

use ananke_syntax::tree::{BinaryOp, Expr, ExprKind, Item, ItemKind, Parameter, Process};
use ananke_syntax::{Span, Token, TokenKind, lex};

use super::edits::Edits;

pub(super) fn modernise<'t>(text: &'t str, items: &[Item]) -> Edits<'t> {
    let mut tokens = lex(text);
    tokens.retain(|token| !token.kind.is_comment());
    let mut rewriter = Rewriter { edits: Edits::new(text), tokens };
    rewriter.symbols();
    rewriter.items(items);
    rewriter.edits
}

struct Rewriter<'t> {
    edits: Edits<'t>,
    tokens: Vec<Token>,
}

impl<'t> Rewriter<'t> {
    fn text(&self, span: Span) -> &'t str {
        &self.edits.text[span.range()]
    }

    fn before(&self, span: Span) -> Token {
        self.tokens[self.tokens.partition_point(|token| token.span.start < span.start) - 1]
    }

    fn symbols(&mut self) {
        for token in &self.tokens {
            let written = &self.edits.text[token.span.range()];
            let symbol = match token.kind {
                TokenKind::Temporal(op) => op.symbol(),
                TokenKind::Equals => "=",
                _ if written.is_ascii() && !matches!(written, "=<" | "=>") => continue,
                TokenKind::Operator(BinaryOp::Imply) => " imply ",
                TokenKind::Operator(op) => op.symbol(),
                TokenKind::Not => "!",
                TokenKind::Forall => " forall",
                TokenKind::Exists => " exists",
                _ => continue,
            };
            if symbol != written {
                self.edits.replace(token.span, symbol);
            }
        }
    }

    fn items(&mut self, items: &[Item]) {
        for item in items {
            match &item.kind {
                ItemKind::Variables(variables) if self.text(variables.ty.span) == "const" => {
                    self.edits.replace(variables.ty.span, "const int");
                    for value in variables
                        .declarators
                        .iter()
                        .filter_map(|declarator| declarator.initializer.as_ref())
                    {
                        if self.before(value.span()).kind != TokenKind::Equals {
                            self.edits.insert(value.span().start, " = ");
                        }
                    }
                }
                ItemKind::Process(process) => self.process(process),
                _ => {}
            }
        }
    }

    fn process(&mut self, process: &Process) {
        if self.before(process.body).span == process.name.span {
            self.edits.insert(process.name.span.end, "()");
        }
        process.parameters.iter().for_each(|parameter| self.parameter(parameter));
        self.items(&process.items);
        let invariants =
            process.locations.iter().filter_map(|location| location.invariant.as_ref());
        for condition in
            invariants.chain(process.edges.iter().filter_map(|edge| edge.guard.as_ref()))
        {
            self.commas(condition);
        }
    }

    fn parameter(&mut self, parameter: &Parameter) {
        let separator = self.before(parameter.span);
        if separator.kind == TokenKind::Semicolon {
            self.edits.replace(separator.span, ",");
        }
        if self.text(parameter.ty.span) == "const" {
            self.edits.replace(parameter.ty.span, "const int");
        }
        let mut prefix = String::new();
        if !parameter.span.covers(parameter.ty.span) {
            prefix = self.edits.copy(parameter.ty.span) + " ";
        }
        if parameter.by_reference && self.text(self.before(parameter.name.span).span) != "&" {
            prefix.push('&');
        }
        self.edits.replace(parameter.name.span, prefix + &parameter.name.text);
    }

    fn commas(&mut self, condition: &Expr) {
        let ExprKind::Chain(first, links) = &condition.kind else { return };
        if self.text(links[0].op_span) != "," {
            return;
        }
        links.iter().for_each(|link| self.edits.replace(link.op_span, " &&"));
        for operand in std::iter::once(&**first).chain(links.iter().map(|link| &link.operand)) {
            if reaches_past_and(operand) {
                self.edits.insert(operand.span.start, "(");
                self.edits.insert(operand.span.end, ")");
            }
        }
    }
}

/// Whether a `&&` next to it would become part of it.
fn reaches_past_and(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Chain(_, links) => {
            links[0].op.precedence() < BinaryOp::And.precedence()
                || links.last().is_some_and(|link| reaches_past_and(&link.operand))
        }
        ExprKind::Unary { operand, .. } => reaches_past_and(operand),
        ExprKind::Conditional(..) | ExprKind::Assign { .. } | ExprKind::Quantified { .. } => true,
        _ => false,
    }
}
