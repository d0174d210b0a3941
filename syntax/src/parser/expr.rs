//! Expressions and formulas.

use chumsky::pratt::{infix, left};
use chumsky::prelude::*;

use super::cursor::Cursor;
use super::rule::{
    Boxed, Rule, always, attempt, expect, new_name, next_is, repair, token, token_when, when,
};
use super::types;
use crate::TokenKind::{self, *};
use crate::tree::{
    self, BinaryOp, Expr, ExprKind, Link, Quantifier, TemporalOp, TimeBound, TimeBoundKind, UnaryOp,
};
use crate::{Span, SyntaxError};

/// An expression that has to come next.
pub(super) fn expression<'t>() -> Boxed<'t, Expr> {
    recursive(|expression| {
        let expression = expression.boxed();
        let bound = time_bound(expression.clone()).map(Box::new).or_not().boxed();
        let side = assignment(expression, bound.clone());
        let arrow = token(LeadsTo).then(bound).then(side.clone());
        side.foldl_with(arrow.repeated(), |premise, ((op_span, bound), goal), extra| {
            let span = premise.span.to(goal.span);
            if let ExprKind::LeadsTo { op_span: first, .. } = premise.kind {
                let error = SyntaxError::new("syntax_error", op_span, "`-->` cannot be chained")
                    .with_related(first, "the first `-->`")
                    .with_help("add parentheses: `a --> (b --> c)`");
                extra.state().fail(error);
                return premise;
            }
            let (premise, goal) = (Box::new(premise), Box::new(goal));
            Expr::new(ExprKind::LeadsTo { premise, op_span, bound, goal }, span)
        })
    })
    .boxed()
}

/// A guard or an invariant, in which UPPAAL 3 writes commas for `&&`.
pub(super) fn conjunction<'t>(expression: Boxed<'t, Expr>) -> Boxed<'t, Expr> {
    let comma = attempt(|cursor| {
        // In `a { x < 1, b { ...`, it is the `}` that is missing.
        let next_location = cursor.kind(1) == Name && cursor.kind(2) == OpenBrace;
        (cursor.at(Comma) && !next_location).then(|| {
            cursor.dialect.old = true;
            cursor.bump()
        })
    });
    let link = comma.then(expression.clone()).map(|(op_span, operand)| Link {
        op: BinaryOp::And,
        op_span,
        operand,
    });
    expression.then(link.repeated().collect()).map(|(first, links)| chain(first, links)).boxed()
}

fn chain(first: Expr, links: Vec<Link>) -> Expr {
    let Some(last) = links.last() else { return first };
    let span = first.span.to(last.operand.span);
    Expr::new(ExprKind::Chain(Box::new(first), links), span)
}

/// Joins the operands with binary operators, by UPPAAL's precedence.
fn binary<'t>(operand: Boxed<'t, Expr>) -> Boxed<'t, Expr> {
    let level = |precedence: u8| {
        let operator = next_is(move |kind| match kind {
            Operator(op) => op.precedence() == precedence,
            Name => BinaryOp::Xor.precedence() == precedence,
            _ => false,
        })
        .ignore_then(attempt(binary_operator));
        infix(left(precedence.into()), operator, |left, (op, op_span), operand, _| {
            extend(left, Link { op, op_span, operand })
        })
    };
    let levels = BinaryOp::Or.precedence()..=BinaryOp::Power.precedence();
    operand.pratt(levels.map(level).collect::<Vec<_>>()).boxed()
}

/// Operators of one precedence make one flat chain, so that its length is not its depth.
fn extend(mut left: Expr, link: Link) -> Expr {
    match &mut left.kind {
        ExprKind::Chain(_, links) if links[0].op.precedence() == link.op.precedence() => {
            left.span = left.span.to(link.operand.span);
            links.push(link);
            left
        }
        _ => chain(left, vec![link]),
    }
}

fn skipped(cursor: &mut Cursor) -> Expr {
    let start = cursor.index;
    cursor.skip_operand();
    Expr::new(ExprKind::Error, cursor.span_of(start..cursor.index))
}

enum Tail {
    None,
    Conditional(Expr, Expr),
    Assign(Option<BinaryOp>, Span, Expr),
}

/// Everything but `-->`.
fn assignment<'t>(
    expression: Boxed<'t, Expr>,
    bound: Boxed<'t, Option<Box<TimeBound>>>,
) -> Boxed<'t, Expr> {
    recursive(|assignment| {
        let inner = assignment.nested(skipped);
        let binary = binary(operand(expression, inner.clone(), bound));
        // A `?` that ends a clause receives on a channel.
        let question = token_when(|cursor| {
            cursor.at(Question)
                && !matches!(cursor.kind(1), Semicolon | Comma | CloseBrace | Guard | Assign | End)
        });
        let conditional = question
            .ignore_then(inner.clone())
            .then_ignore(expect(Colon, "and the value for a false condition"))
            .then(inner.clone())
            .map(|(then, otherwise)| Tail::Conditional(then, otherwise));
        let assign = attempt(|cursor| match cursor.kind(0) {
            Equals => Some((None, cursor.bump())),
            CompoundAssign(op) => Some((Some(op), cursor.bump())),
            _ => None,
        })
        .then(inner)
        .map(|((op, op_span), value)| Tail::Assign(op, op_span, value));
        let tail = choice((conditional, assign, empty().map(|()| Tail::None))).boxed();
        binary.then(tail).map(|(left, tail)| match tail {
            Tail::None => left,
            Tail::Conditional(then, otherwise) => {
                let span = left.span.to(otherwise.span);
                Expr::new(ExprKind::Conditional(left.into(), then.into(), otherwise.into()), span)
            }
            Tail::Assign(op, op_span, value) => {
                let span = left.span.to(value.span);
                let (target, value) = (left.into(), value.into());
                Expr::new(ExprKind::Assign { target, op, op_span, value }, span)
            }
        })
    })
    .boxed()
}

fn binary_operator(cursor: &mut Cursor) -> Option<(BinaryOp, Span)> {
    let op = match cursor.kind(0) {
        Operator(op) => op,
        Name if cursor.text(0) == "xor" => BinaryOp::Xor,
        _ => return None,
    };
    // UPPAAL 3 reads it as `>=`, which is not what the author of a formula means.
    if op == BinaryOp::GreaterEqual && cursor.in_formula && cursor.text(0) == "=>" {
        let error = SyntaxError::new("syntax_error", cursor.span(), "`=>` is not an operator")
            .with_help("write `imply` for implication, or `>=` to compare");
        cursor.note(error.with_fix("Replace with `imply`", cursor.span(), " imply "));
    }
    Some((op, cursor.bump()))
}

fn time_bound<'t>(expression: Boxed<'t, Expr>) -> Boxed<'t, TimeBound> {
    use BinaryOp::*;
    let limit = expression.nested(skipped);
    let least = when(|cursor| cursor.at(Operator(LessEqual)) && cursor.kind(1) == Question)
        .then(any().then(any()))
        .map(|_| TimeBoundKind::Least);
    let compare = attempt(|cursor| match cursor.kind(0) {
        Operator(op @ (Less | LessEqual | Equal | GreaterEqual | Greater)) => {
            cursor.bump();
            Some(op)
        }
        _ => None,
    })
    .then(limit.clone())
    .map(|(op, limit)| TimeBoundKind::Compare(op, limit));
    let comma = always(|cursor| {
        if cursor.eat(Comma).is_none() {
            let help = "a time bound is a comparison, as in `[<=5]`, or an interval, as in `[2,5]`";
            cursor.fail(cursor.expected("`,` and the end of the interval").with_help(help));
        }
    });
    let interval = limit
        .clone()
        .then_ignore(comma)
        .then(limit)
        .map(|(from, to)| TimeBoundKind::Interval(from, to));
    choice((least, compare, interval))
        .inside(OpenBracket, CloseBracket)
        .node(|kind, span| TimeBound { kind, span })
}

/// What binary operators apply to. `body` is what a quantifier reaches over.
fn operand<'t>(
    expression: Boxed<'t, Expr>,
    body: Boxed<'t, Expr>,
    bound: Boxed<'t, Option<Box<TimeBound>>>,
) -> Boxed<'t, Expr> {
    let paren = when(|cursor| cursor.at(OpenParen)).ignore_then(
        expression
            .clone()
            .inside(OpenParen, CloseParen)
            .node(|inner, span| Expr::new(ExprKind::Paren(inner.into()), span))
            .nested(skipped),
    );
    let binder = binder(expression.clone(), body, bound.clone());
    let suffixed = with_suffixes(attempt(leaf).or(paren).boxed(), expression, bound);
    let missing = |cursor: &mut Cursor| {
        cursor.fail(cursor.expected(if cursor.in_formula { "a formula" } else { "an expression" }));
        Expr::new(ExprKind::Error, cursor.here())
    };
    recursive(|operand| {
        let unary = attempt(prefix_operator).then(operand.nested(skipped)).node(
            |((op, op_span), operand), span| {
                Expr::new(ExprKind::Unary { op, op_span, operand: Box::new(operand) }, span)
            },
        );
        choice((suffixed, unary, binder)).recover_with(repair(missing))
    })
    .boxed()
}

fn prefix_operator(cursor: &mut Cursor) -> Option<(UnaryOp, Span)> {
    let op = match cursor.kind(0) {
        Not => UnaryOp::Not,
        Name if cursor.at_often() => UnaryOp::Often,
        Operator(BinaryOp::Subtract) => UnaryOp::Negate,
        Operator(BinaryOp::Add) => UnaryOp::Plus,
        Increment => UnaryOp::PreIncrement,
        Decrement => UnaryOp::PreDecrement,
        _ => return None,
    };
    Some((op, cursor.bump()))
}

fn at_freeze(cursor: &Cursor) -> bool {
    cursor.at_word("freeze")
        && cursor.kind(1) == Name
        && (cursor.text(2) == "in"
            || cursor.in_formula
                && !cursor.starts_line(1)
                && !matches!(cursor.text(1), "U" | "xor"))
}

/// At `AG` or `eventually` before what can only be its operand.
fn at_misspelt_operator(cursor: &Cursor) -> Option<TemporalOp> {
    let has_operand = match cursor.kind(1) {
        Name => !matches!(cursor.text(1), "U" | "W" | "xor") && !cursor.starts_line(1),
        next => matches!(next, Not | Temporal(_) | Forall | Exists | True | False | Integer),
    };
    (cursor.in_formula && has_operand).then(|| TemporalOp::from_other_spelling(cursor.text(0)))?
}

fn at_spawn(cursor: &Cursor) -> bool {
    cursor.at_word("spawn") && cursor.kind(1) == Name && cursor.kind(2) == OpenParen
}

fn leaf(cursor: &mut Cursor) -> Option<Expr> {
    let kind = match cursor.kind(0) {
        Name if cursor.in_formula && at_misspelt_operator(cursor).is_some() => return None,
        Name if cursor.at_often() => return None,
        Name if cursor.kind(1) == Name && (at_freeze(cursor) || at_spawn(cursor)) => return None,
        Name if cursor.at_binder("sum") || cursor.at_binder("foreach") || !cursor.at_name() => {
            return None;
        }
        // UPPAAL reserves it only in queries.
        Name if cursor.in_formula && cursor.text(0) == "deadlock" => ExprKind::Deadlock,
        Name => ExprKind::Name(tree::Name::new(cursor.text(0), cursor.span())),
        Forall | Exists if cursor.kind(1) == OpenBracket && !cursor.text(0).is_ascii() => {
            let path_quantifier = if cursor.at(Forall) { "A" } else { "E" };
            ExprKind::Name(tree::Name::new(path_quantifier, cursor.span()))
        }
        Integer => cursor.text(0).parse().map(ExprKind::Int).unwrap_or_else(|_| {
            let message = format!("this number is above the limit of {}", i32::MAX);
            cursor.note(SyntaxError::new("number_too_large", cursor.span(), message));
            ExprKind::Error
        }),
        Operator(BinaryOp::Subtract) if cursor.text(1).trim_start_matches('0') == "2147483648" => {
            let minus = cursor.bump();
            return Some(Expr::new(ExprKind::Int(i32::MIN), minus.to(cursor.bump())));
        }
        Fraction => ExprKind::Double,
        String => ExprKind::String,
        True => ExprKind::Bool(true),
        False => ExprKind::Bool(false),
        _ => return None,
    };
    Some(Expr::new(kind, cursor.bump()))
}

/// The prefix forms that reach as far right as they can.
fn binder<'t>(
    expression: Boxed<'t, Expr>,
    body: Boxed<'t, Expr>,
    bound: Boxed<'t, Option<Box<TimeBound>>>,
) -> Boxed<'t, Expr> {
    let body = body.map(Box::new).boxed();
    let temporal = attempt(|cursor| match cursor.kind(0) {
        Temporal(op) => Some((op, cursor.bump())),
        _ => {
            let op = at_misspelt_operator(cursor)?;
            cursor.note(SyntaxError::misspelt_operator(cursor.text(0), op, cursor.span()));
            Some((op, cursor.bump()))
        }
    })
    .then(bound)
    .then(body.clone())
    .map(|(((op, op_span), bound), operand)| ExprKind::Temporal {
        op,
        op_span,
        bound,
        operand,
    });
    let quantifier = attempt(|cursor| {
        let quantifier = match cursor.kind(0) {
            Forall => Some(Quantifier::Forall),
            Exists => Some(Quantifier::Exists),
            Name if cursor.at_binder("sum") => Some(Quantifier::Sum),
            Name if cursor.at_binder("foreach") => None,
            _ => return None,
        };
        cursor.bump();
        Some((
            quantifier,
            cursor.expect(OpenParen, "and a variable with its type, as in `(i : id_t)`"),
        ))
    });
    let quantified = quantifier
        .then(types::binding(expression.nested(skipped)))
        .finish(|((quantifier, open), binding), cursor| {
            match open {
                Some(open) => cursor.close(CloseParen, open),
                None => drop(cursor.eat(CloseParen)),
            }
            (quantifier, Box::new(binding))
        })
        .then(body.clone())
        .map(|((quantifier, binding), body)| match quantifier {
            Some(quantifier) => ExprKind::Quantified { quantifier, binding, body },
            None => ExprKind::Unsupported("dynamic processes"),
        });
    let word_in = always(|cursor| match cursor.at_word("in") {
        true => drop(cursor.bump()),
        false => cursor.fail(cursor.expected("`in` after the name of the frozen clock")),
    });
    let freeze = token_when(at_freeze)
        .ignore_then(new_name("a name for the frozen clock"))
        .then_ignore(word_in)
        .then(body.clone())
        .map(|(clock, body)| ExprKind::Freeze { clock, body });
    let spawn = token_when(at_spawn).then(body).map(|_| ExprKind::Unsupported("dynamic processes"));
    choice((temporal, quantified, freeze, spawn)).node(Expr::new)
}

enum Suffix {
    Member(tree::Name),
    Index(Expr),
    /// `[hold U goal]`, or `[hold W goal]`, which is weak.
    Until {
        weak: bool,
        hold: Box<Expr>,
        until_span: Span,
        bound: Option<Box<TimeBound>>,
        goal: Box<Expr>,
    },
    Call(Vec<Expr>),
    Step(UnaryOp),
    Rate,
}

fn with_suffixes<'t>(
    primary: Boxed<'t, Expr>,
    expression: Boxed<'t, Expr>,
    bound: Boxed<'t, Option<Box<TimeBound>>>,
) -> Boxed<'t, Expr> {
    let inner = expression.nested(skipped);
    let member = token(Dot)
        .ignore_then(always(|cursor| cursor.name("the name of a location, a variable or a field")))
        .map(Suffix::Member);
    let until = attempt(|cursor| {
        let weak = cursor.at_word("W");
        (weak || cursor.at_word("U")).then(|| (weak, cursor.bump()))
    });
    let index = inner
        .clone()
        .then(until.then(bound).then(inner.clone()).or_not())
        .inside(OpenBracket, CloseBracket)
        .map(|(first, rest)| match rest {
            None => Suffix::Index(first),
            Some((((weak, until_span), bound), goal)) => {
                Suffix::Until { weak, hold: first.into(), until_span, bound, goal: goal.into() }
            }
        });
    let call = arguments(inner).map(Suffix::Call);
    let mark = attempt(|cursor| {
        let suffix = match cursor.kind(0) {
            Increment => Suffix::Step(UnaryOp::PostIncrement),
            Decrement => Suffix::Step(UnaryOp::PostDecrement),
            _ => Suffix::Rate,
        };
        cursor.bump();
        Some(suffix)
    });
    // A suffix makes all that stands before it one level deeper.
    let deepen = attempt(|cursor| {
        const STARTS: [TokenKind; 6] =
            [Dot, OpenBracket, OpenParen, Increment, Decrement, Apostrophe];
        STARTS.contains(&cursor.kind(0)).then_some(())?;
        cursor.nesting.deepest += 1;
        if cursor.nesting.deepest > cursor.nesting.limit {
            cursor.too_deep();
        }
        Some(cursor.nesting.deepest <= cursor.nesting.limit)
    });
    let suffix =
        deepen.then(choice((member, index, call, mark)).node(|suffix, span| (suffix, span)));
    let suffixed = primary.foldl_with(suffix.repeated(), |base, (fits, (suffix, span)), extra| {
        let whole = base.span.to(span);
        Expr::new(
            if fits { apply(base, suffix, span, extra.state()) } else { ExprKind::Error },
            whole,
        )
    });
    let measure = attempt(|cursor| {
        let can_start = !matches!(cursor.kind(0), Not | Temporal(_));
        can_start.then(|| std::mem::replace(&mut cursor.nesting.deepest, cursor.nesting.depth))
    });
    measure
        .then(suffixed.or_not())
        .map_with(|(deepest_before, operand), extra| {
            let nesting = &mut extra.state().nesting;
            nesting.deepest = nesting.deepest.max(deepest_before);
            operand
        })
        .filter_map(|operand| operand)
        .boxed()
}

/// `(a, b)` after a function, a template or an attribute.
pub(super) fn arguments<'t, O: 't>(argument: Boxed<'t, O>) -> Boxed<'t, Vec<O>> {
    let none = when(|cursor| cursor.at(CloseParen)).map(|()| Vec::new());
    none.or(argument.list()).inside(OpenParen, CloseParen)
}

fn apply(base: Expr, suffix: Suffix, span: Span, cursor: &mut Cursor) -> ExprKind {
    let base = Box::new(base);
    match suffix {
        Suffix::Member(name) => ExprKind::Member(base, name),
        Suffix::Index(index) => ExprKind::Index(base, index.into()),
        Suffix::Call(arguments) => ExprKind::Call(base, arguments),
        Suffix::Step(op) => ExprKind::Unary { op, op_span: span, operand: base },
        Suffix::Rate => ExprKind::Rate(base),
        Suffix::Until { weak, hold, until_span, bound, goal } => match &base.kind {
            ExprKind::Name(name) if name.text == "A" || name.text == "E" => {
                if let Some(bound) = bound.as_ref().filter(|_| weak) {
                    let error = SyntaxError::new("syntax_error", bound.span, "`W` takes no bound");
                    cursor
                        .note(error.with_help("use `freeze z in`, and compare `z` on either side"));
                }
                ExprKind::Until(Box::new(tree::Until {
                    universal: name.text == "A",
                    weak,
                    op_span: name.span,
                    hold: *hold,
                    until_span,
                    bound: bound.map(|bound| *bound),
                    goal: *goal,
                }))
            }
            _ => {
                let message = "until needs a path quantifier before its `[`";
                let error = SyntaxError::new("syntax_error", base.span, message);
                cursor.fail(error.with_help("write `A[f U g]` or `E[f U g]`"));
                ExprKind::Error
            }
        },
    }
}
