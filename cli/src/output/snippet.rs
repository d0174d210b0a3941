//! Diagnostics with their source lines, on standard error.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;

use ananke_lang::{Diagnostic, FileId, Severity, Source, Sources, Span};
use anstyle::Style;
use ariadne::{Color, Config, IndexType, Label, Report, ReportKind};

use super::Problem;
use super::terminal::{self, ACCENT, BAD, BOLD, CAUTION, DIM, PLAIN, complain, paint};

/// Longer lines, such as XML without line breaks, are cropped even when there is room.
const LONGEST_LINE: usize = 200;
/// The columns that ariadne needs beside a line.
const MARGIN: usize = 8;

pub fn print_problem(problem: &Problem) {
    complain(&heading(problem.severity, problem.code, &problem.message));
    if let Some(help) = &problem.help {
        complain(&help_line(help));
    }
}

fn heading(severity: Severity, code: &str, message: &str) -> String {
    let kind = paint(style(severity).0, &format!("{}[{code}]:", severity.name()));
    format!("{kind} {}", paint(BOLD, message))
}

fn help_line(help: &str) -> String {
    format!("  {} {}", paint(ACCENT, "help:"), paint(PLAIN, help))
}

fn style(severity: Severity) -> (Style, Color) {
    match severity {
        Severity::Error => (BAD, Color::Red),
        Severity::Warning => (CAUTION, Color::Yellow),
        Severity::Hint => (ACCENT, Color::Cyan),
    }
}

pub struct Snippets<'a> {
    sources: &'a Sources,
    prepared: HashMap<FileId, ariadne::Source>,
}

impl<'a> Snippets<'a> {
    pub fn new(sources: &'a Sources) -> Snippets<'a> {
        Snippets { sources, prepared: HashMap::new() }
    }

    pub fn print(&mut self, diagnostic: &Diagnostic) {
        let mut labels = vec![(diagnostic.span, diagnostic.label.as_deref().unwrap_or_default())];
        labels.extend(diagnostic.related.iter().map(|it| (it.span, it.message.as_str())));
        let room = terminal::error_width().saturating_sub(MARGIN).clamp(16, LONGEST_LINE);
        let fits = |&(span, _): &(Span, &str)| {
            let source = &self.sources[span.file];
            let is_short = |at| source.text[line_around(source, at)].chars().nth(room).is_none();
            is_short(span.start) && is_short(span.end)
        };
        complain(&heading(diagnostic.severity, diagnostic.code, &diagnostic.message));
        if labels.iter().all(fits) {
            self.print_whole(diagnostic, &labels);
        } else {
            labels.iter().for_each(|&(span, message)| self.print_cropped(span, message, room));
        }
        if let Some(help) = &diagnostic.help {
            complain(&help_line(help));
        }
        complain("");
    }

    fn print_whole(&mut self, diagnostic: &Diagnostic, labels: &[(Span, &str)]) {
        let place = |span: Span| (span.file, span.range());
        // Out of order, ariadne would open a second frame under the first one's place.
        let mut labels: Vec<_> = labels.iter().enumerate().collect();
        labels.sort_by_key(|(_, (span, _))| (span.file != diagnostic.span.file, *span));
        let labels = labels.into_iter().map(|(order, &(span, message))| {
            let color = if order == 0 { style(diagnostic.severity).1 } else { Color::Blue };
            // Without a message ariadne underlines nothing, which only colour would make up for.
            let message = paint(PLAIN, if message.is_empty() { "here" } else { message });
            Label::new(place(span)).with_color(color).with_message(message)
        });
        let report = Report::build(ReportKind::Error, place(diagnostic.span))
            .with_config(Config::new().with_index_type(IndexType::Byte))
            .with_labels(labels.collect::<Vec<_>>())
            .finish();
        let mut rendered = Vec::new();
        if report.write(self, &mut rendered).is_ok() {
            // The first line is ariadne's own heading.
            let rendered = String::from_utf8_lossy(&rendered);
            complain(rendered.split_once('\n').unwrap_or_default().1.trim_end());
        }
    }

    fn print_cropped(&self, span: Span, message: &str, room: usize) {
        let source = &self.sources[span.file];
        let line = line_around(source, span.start);
        let start = source.text.floor_char_boundary(span.start as usize).min(line.end);
        let mut before: Vec<char> =
            source.text[line.start..start].chars().rev().take(room / 3).collect();
        before.reverse();
        let marked = source.text[start..line.end].char_indices().take(room - before.len());
        let carets = marked.clone().filter(|(at, _)| start + at < span.end as usize).count();
        let shown: String = before.iter().copied().chain(marked.map(|(_, it)| it)).collect();
        let position = source.position(span.start);
        let place = format!("{}:{}:{}", source.path.display(), position.line, position.column);
        let (bar, indent) = (paint(DIM, "   │"), " ".repeat(before.len()));
        complain(&format!("{}{}", paint(DIM, "   ╭─ "), paint(PLAIN, &place)));
        complain(&format!("{bar} {}", paint(PLAIN, &shown)));
        complain(&format!("{bar} {indent}{}", paint(BOLD, &"^".repeat(carets.max(1)))));
        if !message.is_empty() {
            complain(&format!("{bar} {}", paint(PLAIN, message)));
        }
    }
}

/// The line that holds `offset`, without its line end.
fn line_around(source: &Source, offset: u32) -> Range<usize> {
    let line = source.line_of(offset);
    let start = source.line_starts()[line] as usize;
    let end = source.line_starts().get(line + 1).map_or(source.text.len(), |&next| next as usize);
    start..start + source.text[start..end].trim_end_matches(['\n', '\r']).len()
}

impl ariadne::Cache<FileId> for Snippets<'_> {
    type Storage = String;

    fn fetch(&mut self, file: &FileId) -> Result<&ariadne::Source, impl fmt::Debug> {
        let text = &self.sources[*file].text;
        let prepare = || ariadne::Source::from(text.chars().map(displayable).collect::<String>());
        Ok::<_, ()>(self.prepared.entry(*file).or_insert_with(prepare))
    }

    fn display<'b>(&self, file: &'b FileId) -> Option<impl fmt::Display + 'b> {
        Some(paint(PLAIN, &self.sources[*file].path.display().to_string()))
    }
}

/// Blanks what would command a terminal, or end a line for ariadne alone. Lengths in bytes stay.
fn displayable(character: char) -> char {
    match character {
        '\t' | '\n' | '\r' => character,
        '\u{2028}' | '\u{2029}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_ascii_control() => ' ',
        _ if character.is_control() => '\u{a0}',
        _ => character,
    }
}
