//! TChecker's expressions. Unlike UPPAAL's, `!a == b` negates the comparison, and `a <= x < b` is
//! two comparisons.

use std::collections::HashMap;

use ananke_syntax::tree::{BinaryOp, Expr, ExprKind, Link, UnaryOp};
use ananke_syntax::{MAX_NESTING, Span, SyntaxError};

use super::scanner::{Result, Scanner, invalid};

const KEYWORDS: [&str; 8] = ["if", "then", "else", "end", "while", "do", "local", "nop"];

const COMPARISONS: [BinaryOp; 6] = {
    use BinaryOp::*;
    [Equal, NotEqual, LessEqual, GreaterEqual, Less, Greater]
};

/// Reads the value of one attribute.
pub(super) struct Program<'t> {
    pub scanner: Scanner<'t>,
    /// The size of each global variable.
    pub sizes: &'t HashMap<String, i32>,
    depth: usize,
}

pub(super) fn chain(first: Expr, links: Vec<Link>) -> Expr {
    let Some(last) = links.last() else { return first };
    let span = first.span.to(last.operand.span);
    Expr::new(ExprKind::Chain(Box::new(first), links), span)
}

impl<'t> Program<'t> {
    pub fn new(text: &'t str, value: Span, sizes: &'t HashMap<String, i32>) -> Self {
        Program { scanner: Scanner::new(text, value, true), sizes, depth: 0 }
    }

    pub fn whole_condition(mut self) -> Result<Expr> {
        let condition = self.condition()?;
        self.end("`&&` or the end of the condition")?;
        Ok(condition)
    }

    pub fn end(&self, what: &str) -> Result<()> {
        if self.scanner.rest().is_empty() { Ok(()) } else { Err(self.scanner.expected(what)) }
    }

    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            let message =
                format!("this is nested more deeply than the limit of {MAX_NESTING} levels");
            let span = self.scanner.since(self.scanner.offset);
            return Err(Box::new(SyntaxError::new("nesting_limit", span, message)));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn operator(&mut self, ops: &[BinaryOp]) -> Option<(BinaryOp, Span)> {
        ops.iter().find_map(|&op| Some((op, self.scanner.eat(op.symbol())?)))
    }

    fn chain_of(
        &mut self,
        ops: &[BinaryOp],
        operand: fn(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let first = operand(self)?;
        let mut links = Vec::new();
        while let Some((op, op_span)) = self.operator(ops) {
            links.push(Link { op, op_span, operand: operand(self)? });
        }
        Ok(chain(first, links))
    }

    fn unary(
        &mut self,
        op: UnaryOp,
        op_span: Span,
        operand: fn(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let operand = Box::new(self.nested(operand)?);
        let span = op_span.to(operand.span);
        Ok(Expr::new(ExprKind::Unary { op, op_span, operand }, span))
    }

    pub fn condition(&mut self) -> Result<Expr> {
        self.chain_of(&[BinaryOp::And], Self::atom)
    }

    fn atom(&mut self) -> Result<Expr> {
        if let Some(op_span) = self.scanner.eat("!") {
            return self.unary(UnaryOp::Not, op_span, Self::atom);
        }
        let left = self.term()?;
        let Some((op, op_span)) = self.operator(&COMPARISONS) else { return Ok(left) };
        let middle = self.term()?;
        let Some((second, second_span)) = self.operator(&COMPARISONS) else {
            return Ok(chain(left, vec![Link { op, op_span, operand: middle }]));
        };
        if ![op, second].iter().all(|op| matches!(op, BinaryOp::Less | BinaryOp::LessEqual)) {
            return Err(invalid(
                second_span,
                "only `<` and `<=` can be combined, as in `1 <= x < 5`",
            ));
        }
        // The middle is written twice, which must not double again at every level.
        if has_comparison(&middle) {
            return Err(invalid(
                middle.span,
                "the middle of `a <= b < c` cannot hold another such comparison",
            ));
        }
        let lower = chain(left, vec![Link { op, op_span, operand: middle.clone() }]);
        let upper =
            chain(middle, vec![Link { op: second, op_span: second_span, operand: self.term()? }]);
        Ok(chain(lower, vec![Link { op: BinaryOp::And, op_span: second_span, operand: upper }]))
    }

    pub fn term(&mut self) -> Result<Expr> {
        self.chain_of(&[BinaryOp::Add, BinaryOp::Subtract], |program| {
            program.chain_of(
                &[BinaryOp::Multiply, BinaryOp::Divide, BinaryOp::Remainder],
                Self::factor,
            )
        })
    }

    fn factor(&mut self) -> Result<Expr> {
        let start = self.scanner.next_offset();
        let rest = self.scanner.rest();
        if rest.strip_prefix('-').unwrap_or(rest).starts_with(|first: char| first.is_ascii_digit())
        {
            return Ok(self.scanner.integer("a number")?.1);
        }
        if let Some(op_span) = self.scanner.eat("-") {
            return self.unary(UnaryOp::Negate, op_span, Self::factor);
        }
        if self.scanner.eat("(").is_none() {
            return self.variable("a number or a variable");
        }
        let kind = self.nested(|program| {
            if program.scanner.eat_word("if").is_none() {
                return Ok(ExprKind::Paren(program.condition()?.into()));
            }
            let condition = program.condition()?;
            program.scanner.expect_word("then")?;
            let then = program.term()?;
            program.scanner.expect_word("else")?;
            Ok(ExprKind::Conditional(condition.into(), then.into(), program.term()?.into()))
        })?;
        self.scanner.expect(")")?;
        Ok(Expr::new(kind, self.scanner.since(start)))
    }

    pub fn variable(&mut self, what: &str) -> Result<Expr> {
        if KEYWORDS.contains(&self.scanner.word()) {
            return Err(self.scanner.expected(what));
        }
        let name = self.scanner.name(what)?;
        let (span, is_single) = (name.span, self.sizes.get(&name.text) == Some(&1));
        let variable = Expr::new(ExprKind::Name(name), span);
        let Some(index) = self.index()? else { return Ok(variable) };
        // TChecker makes no difference between a variable and an array of one.
        if is_single && index.kind == ExprKind::Int(0) {
            return Ok(variable);
        }
        Ok(Expr::new(
            ExprKind::Index(variable.into(), index.into()),
            self.scanner.since(span.start as usize),
        ))
    }

    pub fn index(&mut self) -> Result<Option<Expr>> {
        if self.scanner.eat("[").is_none() {
            return Ok(None);
        }
        let index = self.nested(Self::term)?;
        self.scanner.expect("]")?;
        Ok(Some(index))
    }
}

/// Whether it holds a comparison like `a <= b < c`, whose two halves overlap in the text.
fn has_comparison(expr: &Expr) -> bool {
    let mut found = matches!(&expr.kind, ExprKind::Chain(first, links) if links[0].operand.span.start < first.span.end);
    expr.for_each_child(&mut |child| found = found || has_comparison(child));
    found
}
