//! The grammar.
//!
//! A rule either declines at its first token, having reported nothing, or succeeds: whatever it
//! then misses, it reports and replaces by an error node. So nothing is parsed twice, and each
//! message is written where the grammar knows what the modeller was in the middle of.
//!
//! chumsky combines the rules, orders the binary operators (`pratt`), and starts the recovery where
//! no alternative fits (`recover_with`). The rest is our own. Its errors list the tokens that could
//! come, and have no fix; its skipping sees neither line starts nor which words are names here, and
//! recurses on brackets. Prefix operators, `?:` and `=` stay out of `pratt`, whose recursion cannot
//! be stopped at the limit on nesting.

mod attribute;
mod cursor;
mod dialect;
mod expr;
mod fragments;
mod gantt;
mod item;
mod lookahead;
mod mentions;
mod process;
mod progress;
mod query;
mod recovery;
mod reparse;
mod rule;
mod statement;
mod statistical;
mod types;

pub use cursor::Fragment;
pub use fragments::Fragments;
pub use reparse::Reparser;

use crate::Parse;

/// Parses a `.tas`, `.xta` or `.ta` file.
pub fn parse(text: &str) -> Parse {
    let mut fragments = Fragments::default();
    let items = fragments.declarations(Fragment::whole(text));
    fragments.finish(items)
}

/// Parses a `.q` file into one spec for each query that is not empty.
pub fn parse_queries(text: &str) -> Parse {
    let mut fragments = Fragments::default();
    let items = fragments.query_lines(Fragment::whole(text));
    fragments.finish(items)
}

/// Parses one query, which may span lines, into one spec; or into none if it is empty.
pub fn parse_query(text: &str) -> Parse {
    let mut fragments = Fragments::default();
    let item = fragments.query(Fragment::whole(text));
    fragments.finish(item.into_iter().collect())
}
