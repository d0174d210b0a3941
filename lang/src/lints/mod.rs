//! What is allowed, but probably not meant. Each file holds one lint or a close family.

mod abstraction;
mod channels;
pub mod comparison_chain;
mod expressions;
mod false_guard;
mod formulas;
mod locations;
mod meta;
pub mod negated_operand;
mod old_precedence;
mod shadowing;
mod unused;
mod zero_time_cycle;

pub use abstraction::check_abstraction;

use crate::hir::{Declaration, Expr, Program, Query, Statement};
use crate::logic::Setting;
use crate::lower::{LoweredSpec, Model};
use crate::{Diagnostic, Edit, Fix, Format, Sources, Span};

/// What `@allow` can silence.
pub const NAMES: &[&str] = &[
    "always_faults",
    "assignment_in_condition",
    "comparison_chain",
    "false_guard",
    "implicit_initial_value",
    "location_hides_global",
    "missing_player",
    "negated_operand",
    "negated_operator",
    "no_effect",
    "no_opponents",
    "old_precedence",
    "outside_tctl_forall",
    "possible_implication",
    "shadowing",
    "stale_meta",
    "swallowed_operator",
    "unmatched_channel",
    "unreachable_location",
    "unread_clock",
    "unsafe_abstraction",
    "unused",
    "zero_time_cycle",
];

/// The lints which say that a verdict may be about another model than its author's. They are shown
/// for imported files too.
pub const MISREADINGS: &[&str] = &["location_hides_global", "old_precedence", "stale_meta"];

/// `is_whole` tells whether every use of every name has been seen.
pub fn check(
    setting: Setting,
    model: Option<&Model>,
    specs: &[LoweredSpec],
    is_whole: bool,
) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    old_precedence::check(setting, &mut found);
    expressions::check(setting, &mut found);
    formulas::check(setting, &mut found);
    shadowing::check(setting, &mut found);
    if !setting.program.faulty {
        locations::check(setting, &mut found);
    }
    if is_whole {
        unused::check(setting, &mut found);
    }
    if let Some(model) = model {
        channels::check(setting, model, &mut found);
        false_guard::check(setting, model, &mut found);
        meta::check(setting, model, specs, &mut found);
        zero_time_cycle::check(setting, model, &mut found);
    }
    found
}

/// Visits every statement of every function.
fn for_each_statement<'a>(program: &'a Program, visit: &mut dyn FnMut(&'a Statement)) {
    let local = program.templates.iter().flat_map(|template| &template.declarations);
    for declaration in program.declarations.iter().chain(local) {
        if let Declaration::Function(function) = declaration {
            function.body.iter().for_each(|statement| statement.walk(visit));
        }
    }
}

/// The formula of every prop and spec.
fn formulas(program: &Program) -> impl Iterator<Item = &Expr> {
    let props = program.props.iter().filter(|prop| prop.error.is_none()).map(|prop| &prop.formula);
    props.chain(program.specs.iter().filter_map(|spec| match &spec.query {
        Query::Formula(formula) if spec.error.is_none() => Some(formula),
        _ => None,
    }))
}

fn parenthesize(title: impl Into<String>, span: Span) -> Fix {
    let insert =
        |at, text: &str| Edit { span: Span { start: at, end: at, ..span }, text: text.to_owned() };
    Fix { title: title.into(), edits: vec![insert(span.start, "("), insert(span.end, ")")] }
}

/// Whether declarations there are plain text, which a fix can add and remove.
fn is_plain_text(sources: &Sources, span: Span) -> bool {
    matches!(sources[span.file].format, Format::Tas | Format::Xta)
}

/// Whether a fix that rewrites the span would lose a comment.
fn has_comment(sources: &Sources, span: Span) -> bool {
    let comments = &sources[span.file].tree.comments;
    let next = comments.partition_point(|comment| comment.start < span.start);
    comments.get(next).is_some_and(|comment| comment.start < span.end)
}

/// The span with the blanks after it, and with its whole line if nothing else is on it.
fn with_blanks(sources: &Sources, span: Span) -> Span {
    let source = &sources[span.file];
    let (before, after) = (&source.text[..span.start as usize], &source.text[span.end as usize..]);
    let (before, after) =
        (before.trim_end_matches([' ', '\t']), after.trim_start_matches([' ', '\t']));
    let end = (source.text.len() - after.len()) as u32;
    let starts_line = before.is_empty() || before.ends_with(['\n', '\r']);
    match ["\r\n", "\n", "\r"].into_iter().find(|line_end| after.starts_with(line_end)) {
        Some(line_end) if starts_line => {
            Span { start: before.len() as u32, end: end + line_end.len() as u32, ..span }
        }
        _ => Span { end, ..span },
    }
}
