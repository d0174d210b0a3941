//! Running the grammar on the pieces of a file: one for most formats, many for UPPAAL's XML.

use chumsky::extra::SimpleState;
use chumsky::prelude::*;

use super::cursor::{Checkpoint, Cursor, Fragment, Nesting};
use super::dialect::Dialect;
use super::expr::{conjunction, expression};
use super::lookahead::find_keywords_used_as_names;
use super::rule::{Boxed, Rule, always, token};
use super::types::Types;
use super::{item, process, query};
use crate::error::TOO_MANY_ERRORS;
use crate::lexer::lex_with_errors;
use crate::tree::{self, Binding, Expr, File, Item, ItemKind, Parameter};
use crate::{MAX_ERRORS, MAX_NESTING, Parse, Span, SyntaxError, Token, TokenKind};

/// The nesting that fits on any thread's stack. Deeper text is parsed again on a large one.
const SHALLOW_NESTING: usize = 12;
const LARGE_STACK: usize = 64 << 20;

/// Parses the pieces of one file, gathering their comments and errors. A piece that holds nothing
/// but comments gives nothing.
#[derive(Default)]
pub struct Fragments {
    pub errors: Vec<SyntaxError>,
    pub(super) comments: Vec<Span>,
    pub(super) dialect: Dialect,
    /// Those of the last piece.
    pub(super) checkpoints: Vec<Checkpoint>,
}

type Grammar<O> = for<'t> fn(&'t ()) -> Boxed<'t, O>;

impl Fragments {
    /// Global declarations, instances and the system.
    pub fn declarations(&mut self, fragment: Fragment) -> Vec<Item> {
        self.parse(fragment, "the declarations", |_| item::file()).unwrap_or_default()
    }

    /// A template's variables, types and functions.
    pub fn local_declarations(&mut self, fragment: Fragment) -> Vec<Item> {
        self.parse(fragment, "the declarations", |_| item::locals()).unwrap_or_default()
    }

    pub fn parameters(&mut self, fragment: Fragment) -> Vec<Parameter> {
        let grammar: Grammar<_> = |_| Types::new(expression()).template_parameters();
        self.parse(fragment, "the parameters", grammar).unwrap_or_default()
    }

    /// A guard or an invariant.
    pub fn condition(&mut self, fragment: Fragment) -> Option<Expr> {
        self.parse(fragment, "the condition", |_| conjunction(expression()))
    }

    pub fn select(&mut self, fragment: Fragment) -> Vec<Binding> {
        self.parse(fragment, "the selection", |_| process::select(expression())).unwrap_or_default()
    }

    pub fn sync(&mut self, fragment: Fragment) -> Option<tree::Sync> {
        self.parse(fragment, "the synchronisation", |_| process::sync(expression()))
    }

    pub fn updates(&mut self, fragment: Fragment) -> Vec<Expr> {
        self.parse(fragment, "the updates", |_| process::updates(expression())).unwrap_or_default()
    }

    pub fn exit_rate(&mut self, fragment: Fragment) -> Option<tree::ExitRate> {
        self.parse(fragment, "the rate", |_| process::exit_rate(expression()))
    }

    /// A query among others, where a row of dashes is a separator.
    pub fn listed_query(&mut self, fragment: Fragment) -> Option<Item> {
        if is_separator(fragment.text) { None } else { self.query(fragment) }
    }

    pub(super) fn query(&mut self, fragment: Fragment) -> Option<Item> {
        let first_error = self.errors.len();
        let tokens = self.lex(fragment);
        let mut item = self.query_of(fragment, tokens)?;
        // An unclosed comment belongs to the query too.
        item.span =
            self.errors[first_error..].iter().fold(item.span, |span, error| span.to(error.span));
        Some(item)
    }

    /// One query on each line, documented by the comment before it.
    pub(super) fn query_lines(&mut self, fragment: Fragment) -> Vec<Item> {
        let tokens = self.lex(fragment);
        let mut items = Vec::new();
        let mut previous_end = 0;
        for line in tokens.chunk_by(|_, next| !next.starts_line) {
            if self.errors.len() >= MAX_ERRORS {
                self.errors.push(SyntaxError::too_many(line[0].span));
                break;
            }
            let gap = &fragment.text[previous_end..line[0].span.start as usize];
            let docs = comment_above(gap, previous_end > 0);
            previous_end = line[line.len() - 1].span.end as usize;
            if is_separator(&fragment.text[line[0].span.start as usize..previous_end]) {
                continue;
            }
            items.extend(self.query_of(fragment, line.to_vec()).map(|item| Item { docs, ..item }));
        }
        items
    }

    /// The file that has these declarations.
    pub fn finish(mut self, mut items: Vec<Item>) -> Parse {
        self.dialect.apply(&mut items);
        self.comments.sort_unstable();
        self.errors.sort_by_key(|error| error.span.start);
        for (index, item) in items.iter_mut().enumerate() {
            let ItemKind::Spec(spec) = &mut item.kind else { continue };
            let first = self.errors.partition_point(|error| error.span.start < item.span.start);
            let inside = |error: &&mut SyntaxError| item.span.covers(error.span);
            for error in self.errors[first..].iter_mut().take_while(inside) {
                error.spec = (error.code != TOO_MANY_ERRORS).then_some(index);
                spec.faulty = true;
            }
        }
        Parse {
            file: File {
                items,
                comments: self.comments,
                mentions: self.dialect.mentions,
                declarations_end: None,
            },
            errors: self.errors,
            warnings: Vec::new(),
        }
    }

    fn query_of(&mut self, fragment: Fragment, mut tokens: Vec<Token>) -> Option<Item> {
        let whole = tokens.first()?.span.to(tokens.last()?.span);
        for token in &mut tokens {
            token.starts_line = false;
            if token.kind.is_structural() {
                token.kind = TokenKind::Name;
            }
        }
        let mut spec = self.run(fragment, &tokens, "the query", |_| {
            let query =
                query::query(expression()).then_ignore(token(TokenKind::Semicolon).or_not());
            query::in_formula(query.then_ignore(end_of("the query")))
        })?;
        if spec.query_span.end < fragment.locate(whole).end
            && tokens.last()?.kind != TokenKind::Semicolon
        {
            spec.text =
                fragment.text[whole.range()].split_whitespace().collect::<Vec<_>>().join(" ");
        }
        Some(Item::new(ItemKind::Spec(spec), fragment.locate(whole)))
    }

    /// The tokens that are not comments.
    fn lex(&mut self, fragment: Fragment) -> Vec<Token> {
        let (mut tokens, errors) = lex_with_errors(fragment.text);
        self.errors.extend(errors.into_iter().map(|mut error| {
            error.span = fragment.locate(error.span);
            if let Some(fix) = &mut error.fix {
                fix.span = fragment.locate(fix.span);
            }
            error
        }));
        tokens.retain(|token| {
            if token.kind.is_comment() {
                self.comments.push(fragment.locate(token.span));
            }
            !token.kind.is_comment()
        });
        find_keywords_used_as_names(&mut tokens, fragment.text);
        tokens
    }

    fn parse<O: Send + 'static>(
        &mut self,
        fragment: Fragment,
        what: &'static str,
        grammar: Grammar<O>,
    ) -> Option<O> {
        let tokens = self.lex(fragment);
        if tokens.is_empty() {
            return None;
        }
        self.run(fragment, &tokens, what, grammar)
    }

    fn run<O: Send + 'static>(
        &mut self,
        fragment: Fragment,
        tokens: &[Token],
        what: &'static str,
        grammar: Grammar<O>,
    ) -> Option<O> {
        let attempt = |dialect: &mut Dialect, limit| {
            let mut state = SimpleState(Cursor {
                fragment,
                tokens,
                index: 0,
                group_ends: Default::default(),
                braces_unbalanced: false,
                errors: Vec::new(),
                recovering: false,
                failed_at: None,
                in_formula: false,
                in_fairness: false,
                nesting: Nesting { limit, ..Nesting::default() },
                dialect,
                checkpoints: Vec::new(),
            });
            let output =
                grammar(&()).then_ignore(end_of(what)).parse_with_state(tokens, &mut state);
            let Cursor { errors, checkpoints, nesting, .. } = state.0;
            ((output.into_output(), errors, checkpoints), nesting.exceeded)
        };
        let Dialect { old, new, declares_assert, .. } = self.dialect;
        let (types, mentions) = (self.dialect.types.in_order().len(), self.dialect.mentions.len());
        let (mut result, exceeded) = attempt(&mut self.dialect, SHALLOW_NESTING);
        if exceeded {
            // The second attempt must not know what the first has found further on.
            let dialect = &mut self.dialect;
            (dialect.old, dialect.new, dialect.declares_assert) = (old, new, declares_assert);
            dialect.types = dialect.types.in_order()[..types].iter().cloned().collect();
            dialect.mentions.truncate(mentions);
            let deep = std::thread::scope(|scope| {
                let thread = std::thread::Builder::new().stack_size(LARGE_STACK);
                let handle =
                    thread.spawn_scoped(scope, || attempt(&mut self.dialect, MAX_NESTING)).ok()?;
                Some(handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            });
            result = deep.map_or(result, |(deep, _)| deep);
        }
        let (output, mut errors, checkpoints) = result;
        self.checkpoints = checkpoints;
        self.errors.append(&mut errors);
        Some(output.expect("no rule declines after its first token"))
    }
}

/// A row of dashes or the like, perhaps with a title in the middle.
fn is_separator(text: &str) -> bool {
    let text = text.trim();
    let is_row = text.chars().all(|next| "-=*_#~".contains(next) || next.is_whitespace());
    let frames = |row: &&str| text.starts_with(row) && text.ends_with(row);
    let is_title = ["---", "===", "***", "###"].iter().any(frames) && !text.contains(['\n', '\r']);
    text.len() >= 3 && is_row || is_title
}

fn end_of<'t>(what: &'static str) -> impl Rule<'t, ()> {
    always(move |cursor| {
        if !cursor.at(TokenKind::End) {
            cursor.fail(cursor.found_instead(&format!("the end of {what}")));
            cursor.index = cursor.tokens.len();
        }
    })
}

/// The text of the last comment in `gap`, or of the `//` lines that end it.
fn comment_above(gap: &str, after_query: bool) -> Option<String> {
    let mut lines = Vec::new();
    let mut end = 0;
    for comment in crate::lex(gap) {
        let text = &gap[comment.span.range()];
        let space = gap[end..comment.span.start as usize].replace("\r\n", "\n");
        let breaks = space.matches(['\n', '\r']).count();
        if breaks > 1 || text.starts_with("/*") || gap[..end].ends_with("*/") {
            lines.clear();
        }
        if !(after_query && end == 0 && breaks == 0) {
            let text = text
                .strip_prefix("/*")
                .map_or(text.trim_start_matches('/'), |text| text.trim_end_matches("*/"));
            lines.extend(
                text.trim().split('\n').flat_map(|line| line.trim().split('\r')).map(str::trim),
            );
        }
        end = comment.span.end as usize;
    }
    lines.retain(|line| !line.starts_with("@model"));
    Some(lines.join("\n")).filter(|docs| !docs.is_empty())
}
