//! The parts from which the grammar's rules are combined.

use chumsky::extra::{Full, SimpleState};
use chumsky::prelude::*;
use chumsky::recovery::ViaParser;

use super::cursor::Cursor;
use crate::tree::Name;
use crate::{Span, SyntaxError, Token, TokenKind, is_name};

type Extra<'t> = Full<EmptyErr, SimpleState<Cursor<'t>>, ()>;

pub(super) type Boxed<'t, O> = chumsky::Boxed<'t, 't, &'t [Token], O, Extra<'t>>;

pub(super) trait Rule<'t, O: 't>:
    Parser<'t, &'t [Token], O, Extra<'t>> + Clone + 't
{
    /// Builds a node from what the rule read and the place where it did.
    fn node<N: 't>(self, build: impl Fn(O, Span) -> N + Clone + 't) -> Boxed<'t, N> {
        self.map_with(move |output, extra| {
            let run: SimpleSpan = extra.span();
            build(output, extra.state().span_of(run.into_range()))
        })
        .boxed()
    }

    /// Carries on from what the rule read, with the cursor just after it.
    fn finish<N: 't>(self, step: impl Fn(O, &mut Cursor<'t>) -> N + Clone + 't) -> Boxed<'t, N> {
        custom(move |input| {
            let output = input.parse(&self)?;
            Ok(with_cursor(input, |cursor| step(output, cursor)))
        })
        .boxed()
    }

    /// Skips a token if the rule, which has then reported it, read none. So repeating it ends.
    fn advancing(self) -> Boxed<'t, O> {
        custom(move |input| {
            let start = with_cursor(input, |cursor| cursor.index);
            let output = input.parse(&self)?;
            with_cursor(input, |cursor| (cursor.index == start).then(|| cursor.bump()));
            Ok(output)
        })
        .boxed()
    }

    /// Followed by the `;` that ends `what`.
    fn terminated(self, what: &'static str) -> Boxed<'t, O> {
        self.finish(move |output, cursor| {
            cursor.terminate(what);
            output
        })
    }

    /// One or more of a rule that never declines, with commas between.
    fn list(self) -> Boxed<'t, Vec<O>> {
        self.separated_by(token(TokenKind::Comma)).at_least(1).collect().boxed()
    }

    /// Between `(` and `)`, or `[` and `]`.
    fn inside(self, open: TokenKind, close: TokenKind) -> Boxed<'t, O> {
        token(open).then(self).finish(move |(open, output), cursor| {
            cursor.close(close, open);
            output
        })
    }

    /// One level deeper. Past the limit, `give_up` skips what the rule would have read.
    fn nested(self, give_up: impl Fn(&mut Cursor<'t>) -> O + Clone + 't) -> Boxed<'t, O> {
        custom(move |input| {
            let outer = with_cursor(input, |cursor| {
                let outer = cursor.nesting.depth;
                // In `!(a)` and `if (a) { b; }`, the brackets are no level of their own.
                let counted = cursor.nesting.entered_at.replace(cursor.index) == Some(cursor.index);
                cursor.nesting.depth += usize::from(!counted);
                cursor.nesting.deepest = cursor.nesting.deepest.max(cursor.nesting.depth);
                outer
            });
            let output = if input.state().nesting.depth > input.state().nesting.limit {
                Ok(with_cursor(input, |cursor| {
                    cursor.too_deep();
                    give_up(cursor)
                }))
            } else {
                input.parse(&self)
            };
            input.state().nesting.depth = outer;
            output
        })
        .boxed()
    }
}

impl<'t, O: 't, P: Parser<'t, &'t [Token], O, Extra<'t>> + Clone + 't> Rule<'t, O> for P {}

fn with_cursor<'t, O>(
    input: &mut chumsky::input::InputRef<'t, '_, &'t [Token], Extra<'t>>,
    step: impl FnOnce(&mut Cursor<'t>) -> O,
) -> O {
    let start = *input.cursor().inner();
    let cursor = &mut input.state().0;
    cursor.index = start;
    let output = step(cursor);
    for _ in start..cursor.index {
        input.skip();
    }
    output
}

/// A rule that works the cursor itself, and declines with `None`.
pub(super) fn attempt<'t, O: 't>(
    step: impl Fn(&mut Cursor<'t>) -> Option<O> + Clone + 't,
) -> impl Rule<'t, O> {
    custom(move |input| with_cursor(input, &step).ok_or_else(EmptyErr::default))
}

/// A rule that works the cursor itself, and never declines.
pub(super) fn always<'t, O: 't>(
    step: impl Fn(&mut Cursor<'t>) -> O + Clone + 't,
) -> impl Rule<'t, O> {
    attempt(move |cursor| Some(step(cursor)))
}

/// The recovery from a rule that declined: `step` says what is missing, and stands in for it.
pub(super) fn repair<'t, O: 't>(
    step: impl Fn(&mut Cursor<'t>) -> O + Clone + 't,
) -> ViaParser<impl Rule<'t, O>> {
    via_parser(always(step))
}

/// Like [`when`], and cheaper, for a test of the next token's kind alone.
pub(super) fn next_is<'t>(test: impl Fn(TokenKind) -> bool + Clone + 't) -> impl Rule<'t, ()> {
    custom(move |input| match input.peek_ref() {
        Some(&Token { kind, .. }) if test(kind) => Ok(()),
        _ => Err(EmptyErr::default()),
    })
}

/// Reads nothing, and declines unless `test` passes.
pub(super) fn when<'t>(test: impl Fn(&Cursor<'t>) -> bool + Clone + 't) -> impl Rule<'t, ()> {
    attempt(move |cursor| test(cursor).then_some(()))
}

/// The next token, if `test` passes.
pub(super) fn token_when<'t>(
    test: impl Fn(&Cursor<'t>) -> bool + Clone + 't,
) -> impl Rule<'t, Span> {
    attempt(move |cursor| test(cursor).then(|| cursor.bump()))
}

pub(super) fn token<'t>(kind: TokenKind) -> impl Rule<'t, Span> {
    attempt(move |cursor| cursor.eat(kind))
}

/// A keyword that begins something new, so that errors from here on are new ones too.
pub(super) fn keyword<'t>(kind: TokenKind) -> impl Rule<'t, Span> {
    attempt(move |cursor| cursor.eat(kind).inspect(|_| cursor.recovering = false))
}

/// A symbol that has to come next; `place` says where, as in "after the name".
pub(super) fn expect<'t>(kind: TokenKind, place: &'static str) -> impl Rule<'t, Option<Span>> {
    always(move |cursor| cursor.expect(kind, place))
}

/// A name that has to come next; `what` says of what.
pub(super) fn name<'t>(what: &'static str) -> impl Rule<'t, Name> {
    always(move |cursor| cursor.name(what))
}

/// The name that a declaration introduces.
pub(super) fn new_name<'t>(what: &'static str) -> impl Rule<'t, Name> {
    always(move |cursor| {
        let text = cursor.text(0);
        cursor.dialect.declares_assert |= text == "assert";
        let is_keyword = text.bytes().all(|byte| byte.is_ascii_lowercase()) && !is_name(text);
        let ends_name = matches!(
            cursor.kind(1),
            TokenKind::Semicolon | TokenKind::Comma | TokenKind::Equals | TokenKind::CloseParen
        );
        if !is_keyword || text.is_empty() || !(cursor.at(TokenKind::Name) || ends_name) {
            return cursor.name(what);
        }
        let message = format!("`{text}` is a keyword, so it cannot be a name");
        cursor.note(SyntaxError::new("reserved_word", cursor.span(), message));
        cursor.bump_name()
    })
}

impl Cursor<'_> {
    pub fn name(&mut self, what: &str) -> Name {
        if self.at_name() {
            return self.bump_name();
        }
        self.fail(self.expected(what));
        Name::new("", self.here())
    }
}
