//! `Pr`, `E[...](max: ...)` and `simulate`.

use chumsky::prelude::*;

use super::cursor::Cursor;
use super::rule::{Boxed, Rule, always, attempt, expect, repair, token, token_when, when};
use crate::TokenKind::{self, *};
use crate::tree::BinaryOp::{Greater, GreaterEqual, Less, LessEqual};
use crate::tree::{Comparand, Compared, Expr, ExprKind, Probability, RunBound, Statistical};
use crate::{Span, SyntaxError};

/// Whether a word and a run's bound come next, and not an array with an index.
fn at_bounded(cursor: &Cursor, word: &str, then: TokenKind) -> bool {
    cursor.at_word(word)
        && cursor.kind(1) == OpenBracket
        && (matches!(cursor.text(2), "<=" | "<" | "≤" | "#")
            || cursor.kind(cursor.after_group(1)) == then)
}

pub(super) fn statistical<'t>(expression: Boxed<'t, Expr>) -> Boxed<'t, Statistical> {
    let bound = run_bound(expression.clone());
    let probability = probability(expression.clone(), bound.clone());
    let direction = attempt(|cursor| match cursor.kind(0) {
        Operator(op @ (GreaterEqual | Greater | LessEqual | Less)) => {
            if matches!(op, Greater | Less) && cursor.kind(1) != End {
                let (span, meant) = (cursor.span(), format!("{}=", op.symbol()));
                let message = "sampling cannot tell a strict comparison of probabilities";
                let error = SyntaxError::new("syntax_error", span, message);
                cursor.note(error.with_fix(format!("Replace with `{meant}`"), span, &meant));
            }
            cursor.bump();
            Some(matches!(op, GreaterEqual | Greater))
        }
        _ => None,
    });
    let comparand = probability
        .clone()
        .map(Comparand::Probability)
        .or(expression.clone().map(Comparand::Threshold));
    let compared =
        direction.then(comparand.map(Box::new)).map(|(at_least, with)| Compared { at_least, with });
    let probability =
        probability.then(compared.or_not()).map(|(it, with)| Statistical::Probability(it, with));

    let extreme = always(|cursor| {
        if !(matches!(cursor.text(0), "min" | "max") && cursor.kind(1) == Colon) {
            cursor.fail(cursor.expected("`min:` or `max:`"));
            return (true, cursor.here());
        }
        ((cursor.text(0) == "max", cursor.bump()), cursor.bump()).0
    });
    let expectation = token_when(|cursor| at_bounded(cursor, "E", OpenParen))
        .then(bound.clone())
        .then(between(
            OpenParen,
            "and what to measure, as in `(max: n)`",
            extreme.then(expression.clone()),
        ))
        .map(|((keyword, bound), ((greatest, extreme), value))| Statistical::Expectation {
            keyword,
            bound,
            extreme,
            greatest,
            value,
        });
    // Older versions end a query with a question mark.
    let query = choice((probability, expectation, simulation(expression, bound)));
    query.then_ignore(token(Question).or_not()).boxed()
}

/// `rule` between brackets, of which the first is reported if it is missing.
fn between<'t, O: 't>(
    open: TokenKind,
    place: &'static str,
    rule: impl Rule<'t, O>,
) -> Boxed<'t, O> {
    expect(open, place).then(rule).finish(move |(opened, output), cursor| {
        match (opened, open) {
            (Some(opened), OpenBrace) => cursor.close_list(opened, "the values"),
            (Some(opened), OpenParen) => cursor.close(CloseParen, opened),
            (Some(opened), _) => cursor.close(CloseBracket, opened),
            (None, _) => {}
        }
        output
    })
}

fn run_bound<'t>(expression: Boxed<'t, Expr>) -> Boxed<'t, RunBound> {
    const HELP: &str = "bound the time (`[<=10]`), the steps (`[#<=10]`) or a clock (`[cost<=10]`)";
    let sign = |cursor: &mut Cursor| {
        if cursor.eat(Operator(LessEqual)).is_none() {
            cursor.fail(cursor.expected("`<=`").with_help(HELP));
            cursor.eat(Operator(Less));
        }
    };
    let plain = when(|cursor| {
        cursor.text(0) == "#" || matches!(cursor.kind(0), Operator(LessEqual | Less))
    })
    .ignore_then(token_when(|cursor| cursor.text(0) == "#").or_not())
    .then_ignore(always(sign))
    .then(expression.clone())
    .map(|(hash, limit)| (hash.is_some(), None, limit));
    let of_clock = expression.clone().finish(|whole, cursor| match whole.kind {
        ExprKind::Chain(clock, mut links) if links.len() == 1 && links[0].op == LessEqual => {
            (false, Some(*clock), links.remove(0).operand)
        }
        _ => {
            let error = SyntaxError::new("syntax_error", whole.span, "this is no bound on a run");
            cursor.fail(error.with_help(HELP));
            (false, None, Expr::new(ExprKind::Error, whole.span))
        }
    });
    // At the end of a line, it is more likely to end a spec whose `]` is missing.
    let has_runs = |cursor: &Cursor| {
        cursor.at(Semicolon)
            && (!cursor.starts_line(1)
                || cursor.kind(1) == Integer
                || cursor.kind(2) == CloseBracket)
    };
    let runs = token_when(has_runs).ignore_then(expression);
    between(OpenBracket, "and a bound, as in `[<=10]`", plain.or(of_clock).then(runs.or_not()))
        .node(|((counts_steps, clock, limit), runs), span| RunBound {
            counts_steps,
            clock,
            limit,
            runs,
            span,
        })
}

fn probability<'t>(
    expression: Boxed<'t, Expr>,
    bound: Boxed<'t, RunBound>,
) -> Boxed<'t, Probability> {
    let operator = attempt(|cursor| match (cursor.kind(0), cursor.kind(1)) {
        (Operator(Less), Operator(Greater)) | (OpenBracket, CloseBracket) => {
            Some((cursor.at(OpenBracket), cursor.bump().to(cursor.bump())))
        }
        _ => None,
    });
    let unary =
        operator.then(expression.clone()).map(|((always, span), it)| (always, span, None, it));
    let no_operator = repair(|cursor| -> Option<(Span, Expr)> {
        let help = "write `<> goal`, `[] condition` or `condition U goal`";
        cursor.fail(cursor.expected("`U`").with_help(help));
        None
    });
    let goal = token_when(|cursor| cursor.at_word("U")).then(expression.clone()).map(Some);
    let until = expression.then(goal.recover_with(no_operator)).map(|(hold, goal)| match goal {
        Some((span, goal)) => (false, span, Some(hold), goal),
        None => (false, Span::at(hold.span.start), None, hold),
    });
    token_when(|cursor| at_bounded(cursor, "Pr", OpenParen))
        .then(bound)
        .then(between(OpenParen, "and what is to happen, as in `(<> goal)`", unary.or(until)))
        .map(|((keyword, bound), (always, op_span, hold, operand))| Probability {
            keyword,
            bound,
            op_span,
            always,
            hold,
            operand,
        })
        .boxed()
}

fn simulation<'t>(
    expression: Boxed<'t, Expr>,
    bound: Boxed<'t, RunBound>,
) -> Boxed<'t, Statistical> {
    let count = attempt(|cursor| {
        let count = cursor.text(0).parse().ok().filter(|_| cursor.at(Integer))?;
        Some(Expr::new(ExprKind::Int(count), cursor.bump()))
    });
    let keyword = token_when(|cursor| {
        at_bounded(cursor, "simulate", OpenBrace)
            || cursor.at_word("simulate") && cursor.kind(1) == Integer
    });
    let values =
        between(OpenBrace, "and what to plot, as in `{ x, n }`", expression.clone().list());
    let more = token(Colon).ignore_then(expression).or_not().boxed();
    group((keyword, count.or_not(), bound, values, more.clone(), more))
        .map(|(keyword, count, bound, values, first, second)| {
            let (most, filter) = if second.is_some() { (first, second) } else { (None, first) };
            let bound = RunBound { runs: bound.runs.or(count), ..bound };
            Statistical::Simulation { keyword, bound, values, most, filter }
        })
        .boxed()
}
