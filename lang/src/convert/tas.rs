//! UPPAAL's formats as `.tas`.

use ananke_syntax::tree::{Item, ItemKind};
use ananke_syntax::{Parse, lex};

use super::assemble::{self, Renamed, enclose};
use super::modern::modernise;
use super::{Converted, NOT_CONVERTIBLE, commented, model_errors, place};
use crate::formats::{read, xml};
use crate::{Analysis, Diagnostic, FileId, Format, Span};

const RUNS: &str = "@runs(maximal)\n";

/// The UPPAAL model that was analysed, with its queries as specs over maximal runs.
pub fn to_tas(analysis: &Analysis) -> Converted {
    let first = |formats: &[Format]| {
        analysis.sources.iter().find(|(_, source)| formats.contains(&source.format))
    };
    let is_uppaal = matches!(
        analysis.sources[FileId::ROOT].format,
        Format::Xta | Format::Xml | Format::Queries
    );
    let Some((file, model)) = first(&[Format::Xta, Format::Xml]).filter(|_| is_uppaal) else {
        let message =
            "only a UPPAAL model, in a `.xml`, `.xta` or `.ta` file, can be converted to `.tas`";
        return Converted::new(
            None,
            vec![Diagnostic::error(NOT_CONVERTIBLE, Span::default(), message)],
        );
    };
    let parse = read(model.format, &model.text);
    let mut writer =
        Writer { diagnostics: model_errors(file, &parse.errors).collect(), queries: 0 };
    if !writer.diagnostics.is_empty() {
        return Converted::new(None, writer.diagnostics);
    }
    let queries = first(&[Format::Queries]);
    let mut text = match model.format {
        Format::Xml => writer.xml(file, &model.text, &parse, queries.is_none()),
        _ => writer.xta(file, &model.text, &parse),
    };
    if let Some((file, queries)) = queries {
        text += &writer.query_file(file, &queries.text);
    }
    let text = ananke_syntax::format(&text.replace("\r\n", "\n").replace('\r', "\n"));
    if text.is_none() && !writer.diagnostics.iter().any(Diagnostic::is_error) {
        let message = "a name in this model is a keyword in `.tas`, or is no name there";
        writer.diagnostics.push(Diagnostic::error(
            NOT_CONVERTIBLE,
            Span { file, ..Span::default() },
            message,
        ));
    }
    Converted::new(text, writer.diagnostics)
}

struct Writer {
    diagnostics: Vec<Diagnostic>,
    /// How many have been given a name.
    queries: usize,
}

impl Writer {
    fn warn(&mut self, span: Span, message: String) {
        self.diagnostics.push(Diagnostic::warning(NOT_CONVERTIBLE, span, message));
    }

    fn xml(&mut self, file: FileId, text: &str, parse: &Parse, with_queries: bool) -> String {
        let Some(model) = xml::model(text, &mut Vec::new()) else { return String::new() };
        for chart in &model.charts {
            self.warn(
                place(file, chart.span),
                format!("the sequence chart `{}` is left out", chart.text),
            );
        }
        let renamed = Renamed::of(&model);
        let locations = model.templates.iter().flat_map(|template| &template.locations);
        for location in locations.filter(|location| !location.anonymous) {
            let (old, new) = (&location.name.text, renamed.get(&location.name));
            if old != new {
                self.warn(
                    place(file, location.name.span),
                    format!("`{old}` is no name in `.tas`, and becomes `{new}`"),
                );
            }
        }
        let xta = assemble::model(&model, &renamed);
        let mut text = modernise(&xta, &ananke_syntax::parse(&xta).file.items).finish();
        let mut specs = parse
            .file
            .items
            .iter()
            .filter(|item| matches!(item.kind, ItemKind::Spec(_)))
            .peekable();
        for query in model.queries.iter().filter(|_| with_queries) {
            let (formula, comment) = (&query.formula.decoded, &query.comment.decoded);
            let place_of_formula = query.formula.place();
            text += &match specs
                .next_if(|spec| !formula.is_empty() && place_of_formula.covers(spec.span))
            {
                Some(spec) => self.spec(file, spec, &renamed.in_query(formula), comment),
                None if query.formula.is_blank() => {
                    format!("\n{}\n{}", formula.trim(), commented("//", comment))
                }
                None => format!("\n{}{}", commented("//", formula), commented("//", comment)),
            };
        }
        text
    }

    fn xta(&mut self, file: FileId, text: &str, parse: &Parse) -> String {
        let mut edits = modernise(text, &parse.file.items);
        for item in &parse.file.items {
            let ItemKind::Spec(spec) = &item.kind else { continue };
            if spec.name.is_none() {
                let spec = self.spec(file, item, &edits.copy(spec.query_span), "");
                edits.replace(item.span, spec);
            } else if item.attributes.iter().all(|attribute| attribute.name.text != "runs") {
                edits.insert(item.span.start, RUNS);
            }
        }
        edits.finish() + "\n"
    }

    fn query_file(&mut self, file: FileId, text: &str) -> String {
        let parse = ananke_syntax::parse_queries(text);
        self.diagnostics.extend(model_errors(file, &parse.errors));
        let mut comments = parse.file.comments.iter().peekable();
        let mut specs = String::new();
        for item in &parse.file.items {
            let docs = item.docs.as_deref().unwrap_or_default();
            let mut above = Vec::new();
            while let Some(comment) = comments.next_if(|comment| comment.start < item.span.start) {
                above.push(&text[comment.range()]);
            }
            // The documentation is the last of them, or the last few.
            let mut lines = docs.lines().count();
            while lines > 0
                && let Some(comment) = above.pop()
            {
                lines = if comment.starts_with("//") { lines - 1 } else { 0 };
            }
            specs.extend(above.iter().map(|comment| format!("\n{comment}\n")));
            let mut span = item.span;
            while let Some(comment) = comments.next_if(|comment| {
                comment.start < span.end
                    || !text[span.end as usize..comment.start as usize].contains(['\n', '\r'])
            }) {
                span = span.to(*comment);
            }
            specs += &self.spec(file, item, &text[span.range()], docs);
        }
        specs
            + &comments.map(|comment| format!("\n{}\n", &text[comment.range()])).collect::<String>()
    }

    fn spec(&mut self, file: FileId, item: &Item, formula: &str, comment: &str) -> String {
        self.queries += 1;
        let name = format!("q{}", self.queries);
        let formula = modernise(formula.trim(), &[]).finish();
        let on_own_line =
            formula.len() > 70 || lex(&formula).iter().skip(1).any(|token| token.starts_line);
        let head = format!("spec {name}:{}", if on_own_line { "\n" } else { " " });
        let mut spec = enclose(&head, &formula, ";");
        let is_faulty = matches!(&item.kind, ItemKind::Spec(spec) if spec.faulty);
        if is_faulty || !ananke_syntax::parse(&spec).errors.is_empty() {
            let message = format!("`{name}` has a syntax error, so its text is kept as a comment");
            self.warn(place(file, item.span), message);
            // It stays a faulty spec, rather than one that is silently no longer checked.
            spec = format!("{}spec {name}: correct_the_query_above;", commented("//", &formula));
        }
        format!("\n{}{RUNS}{spec}\n", commented("///", comment))
    }
}
