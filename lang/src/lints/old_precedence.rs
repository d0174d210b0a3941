//! `old_precedence`: older versions of UPPAAL bind `not`, `and`, `or` and `imply` more loosely than
//! every operator that is a symbol, and nothing in a file says which reading its author had.

use ananke_syntax::tree::{BinaryOp, Expr, ExprKind, ItemKind, UnaryOp};
use ananke_syntax::walk::{self, Node};

use super::fixes::parenthesize;
use crate::hir::Setting;
use crate::{Diagnostic, FileId, Format, Sources, Span};

pub fn check(Setting { program, sources, .. }: Setting, found: &mut Vec<Diagnostic>) {
    for (file, source) in sources.iter() {
        let format = match source.format {
            Format::Formula => sources[FileId::ROOT].format,
            own => own,
        };
        if !format.is_uppaal() {
            continue;
        }
        let mut reader = Reader { sources, file, found };
        let mut is_analysed = true;
        let own_specs = program.specs.iter().any(|spec| spec.span.file == file);
        walk::walk(&source.tree, &mut |node| match node {
            Node::Item(item) => {
                is_analysed = own_specs || !matches!(item.kind, ItemKind::Spec(_));
            }
            Node::Expr(expr) if is_analysed => reader.compare(expr),
            _ => {}
        });
    }
}

struct Reader<'a> {
    sources: &'a Sources,
    file: FileId,
    found: &'a mut Vec<Diagnostic>,
}

type Place = ananke_syntax::Span;

impl Reader<'_> {
    /// Compares the two readings at the expression's own operators.
    fn compare(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Chain(first, links) => {
                let mut left = &**first;
                for link in links {
                    let is_old_symbol = link.op != BinaryOp::Imply
                        && !self.is_word(link.op_span)
                        && self.text(link.op_span) != ",";
                    if is_old_symbol {
                        self.negation_before(left, link.op_span);
                        // `a imply b || c` is the same whichever way it is grouped.
                        if link.op == BinaryOp::Or {
                            self.word_beside(left, link.op_span);
                            self.word_beside(&link.operand, link.op_span);
                        }
                    }
                    left = &link.operand;
                }
            }
            ExprKind::Conditional(condition, _, otherwise) => {
                self.negation(condition, "?:");
                self.word(condition, "?:");
                self.word(otherwise, "?:");
            }
            ExprKind::Assign { op_span, value, .. } => self.word_beside(value, *op_span),
            _ => {}
        }
    }

    fn negation_before(&mut self, operand: &Expr, symbol: Place) {
        if self.last_negation(operand).is_some() {
            self.negation(operand, &self.quote(symbol));
        }
    }

    fn word_beside(&mut self, operand: &Expr, symbol: Place) {
        if self.loose_word(operand).is_some() {
            self.word(operand, &self.quote(symbol));
        }
    }

    /// Warns if the operand ends in a `not` that used to reach over the symbol after it.
    fn negation(&mut self, operand: &Expr, symbol: &str) {
        let Some((not, negation, negated)) = self.last_negation(operand) else { return };
        let message = format!(
            "`not` negates only `{}`, but in older versions of UPPAAL it reaches over `{symbol}`",
            self.quote(negated)
        );
        self.warn(not, negation, message);
    }

    /// Warns if the operand of the symbol is held together by a word that used to bind less tightly.
    fn word(&mut self, operand: &Expr, symbol: &str) {
        let Some(word) = self.loose_word(operand) else { return };
        let message = format!(
            "`{}` binds more tightly than `{symbol}`, but in older versions of UPPAAL less tightly",
            self.quote(word)
        );
        self.warn(word, operand.span, message);
    }

    /// The `not` that the expression ends in, the whole negation, and its operand.
    fn last_negation(&self, expr: &Expr) -> Option<(Place, Place, Place)> {
        match &expr.kind {
            ExprKind::Unary { op: UnaryOp::Not, op_span, operand } if self.is_word(*op_span) => {
                Some((*op_span, expr.span, operand.span))
            }
            ExprKind::Unary { operand, .. } if operand.span.end == expr.span.end => {
                self.last_negation(operand)
            }
            ExprKind::Chain(_, links) => self.last_negation(&links.last()?.operand),
            _ => None,
        }
    }

    /// An `and`, `or` or `imply` outside all brackets.
    fn loose_word(&self, expr: &Expr) -> Option<Place> {
        let ExprKind::Chain(first, links) = &expr.kind else { return None };
        if links[0].op.precedence() > BinaryOp::And.precedence() {
            return None;
        }
        let own = links.iter().find(|it| it.op != BinaryOp::Xor && self.is_word(it.op_span));
        let mut operands = [&**first].into_iter().chain(links.iter().map(|it| &it.operand));
        own.map(|link| link.op_span).or_else(|| operands.find_map(|it| self.loose_word(it)))
    }

    fn warn(&mut self, word: Place, grouped: Place, message: String) {
        let mut lint = Diagnostic::warning("old_precedence", Span::new(self.file, word), message)
            .with_help("Ananke reads it as UPPAAL does today; parentheses mean the same in both");
        let grouped = Span::new(self.file, grouped);
        lint.fixes.push(parenthesize("Keep today's reading with parentheses", grouped));
        self.found.push(lint);
    }

    fn text(&self, place: Place) -> &str {
        self.sources.text(Span::new(self.file, place))
    }

    fn quote(&self, place: Place) -> String {
        self.sources.excerpt(Span::new(self.file, place))
    }

    fn is_word(&self, operator: Place) -> bool {
        self.text(operator).starts_with(|first: char| first.is_ascii_alphabetic())
    }
}
