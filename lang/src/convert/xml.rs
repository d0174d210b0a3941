//! `.tas` as UPPAAL's XML.

use std::collections::{HashMap, HashSet};

use ananke_syntax::tree::{Edge, Expr, File, Item, ItemKind, Name, Process, Sync};
use ananke_syntax::{Span, lex};

use super::assemble::{self, Renamed};
use super::diagram::{Point, arrange};
use super::edits::Edits;
use super::modern::modernise;
use super::query::Queries;
use super::{Converted, NOT_CONVERTIBLE, expressible, place};
use crate::formats::xml;
use crate::{Analysis, Diagnostic, FileId, Format, ScopeId, Symbol};

const HEADER: &str = "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n\
    <!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.1//EN' \
    'http://www.it.uu.se/research/group/darts/uppaal/flat-1_2.dtd'>\n";
const LABEL_HEIGHT: i32 = 17;

/// One file of the model, as XTA.
struct Unit {
    text: String,
    tree: File,
    /// Whether spans in `text` are spans in the file.
    is_verbatim: bool,
}

/// The `.tas` model that was analysed, with what it imports and the specs that UPPAAL can ask.
pub fn to_xml(analysis: &Analysis) -> Converted {
    if analysis.has_errors() {
        return Converted::new(
            None,
            analysis.diagnostics.iter().filter(|each| each.is_error()).cloned().collect(),
        );
    }
    let mut units = Vec::new();
    for (file, source) in analysis.sources.iter() {
        let text = match source.format {
            Format::Tas | Format::Xta => source.text.to_string(),
            Format::Xml if let Some(model) = xml::model(&source.text, &mut Vec::new()) => {
                assemble::model(&model, &Renamed::of(&model))
            }
            Format::Tck => {
                let span = analysis
                    .imports
                    .iter()
                    .find(|import| import.file == Some(file))
                    .map(|import| import.span);
                let message =
                    "UPPAAL cannot express a TChecker model's synchronisations and ranges";
                return Converted::new(
                    None,
                    vec![Diagnostic::error(NOT_CONVERTIBLE, span.unwrap_or_default(), message)],
                );
            }
            _ => String::new(),
        };
        let tree = ananke_syntax::parse(&text).file;
        units.push(Unit { text, tree, is_verbatim: source.format != Format::Xml });
    }
    let edits: Vec<_> = units.iter().map(|unit| modernise(&unit.text, &unit.tree.items)).collect();
    let is_global = |symbol: &&Symbol| symbol.scope == ScopeId::GLOBAL;
    let taken = analysis.index.symbols.iter().filter(is_global);
    let mut writer = Writer {
        analysis,
        units: &units,
        edits: &edits,
        queries: Queries {
            props: HashMap::new(),
            taken: taken.map(|symbol| symbol.name.clone()).collect(),
            written: 0,
        },
        visited: HashSet::new(),
        diagnostics: expressible::check(analysis),
        parts: Parts::default(),
    };
    writer.file(FileId::ROOT);
    writer.finish()
}

#[derive(Default)]
struct Parts {
    declarations: String,
    templates: String,
    /// What has been declared since the last template.
    system: String,
    system_line: String,
    queries: String,
    locations: usize,
}

struct Writer<'a> {
    analysis: &'a Analysis,
    units: &'a [Unit],
    edits: &'a [Edits<'a>],
    queries: Queries<'a>,
    visited: HashSet<FileId>,
    diagnostics: Vec<Diagnostic>,
    parts: Parts,
}

fn escape(text: &str) -> String {
    let text =
        text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace("\r\n", "\n");
    let is_foreign_space = |next: char| {
        next.is_whitespace() && !next.is_ascii() || matches!(next, '\u{200b}' | '\u{feff}')
    };
    text.replace('\r', "\n").replace(
        |next: char| is_foreign_space(next) || next < ' ' && !matches!(next, '\n' | '\t'),
        " ",
    )
}

fn label(kind: &str, (x, y): Point, text: &str) -> String {
    format!("      <label kind=\"{kind}\" x=\"{x}\" y=\"{y}\">{}</label>\n", escape(text.trim()))
}

impl<'a> Writer<'a> {
    fn report(
        &mut self,
        make: fn(&'static str, crate::Span, String) -> Diagnostic,
        file: FileId,
        span: Span,
        message: String,
    ) {
        let span = if self.units[file.0 as usize].is_verbatim { span } else { Span::default() };
        self.diagnostics.push(make(NOT_CONVERTIBLE, place(file, span), message));
    }

    fn copy(&self, file: FileId, span: Span) -> String {
        self.edits[file.0 as usize].copy(span)
    }

    /// The comments from `start` up to an item, and the item with any comment on its last line.
    fn with_comments(&self, file: FileId, start: &mut u32, item: &Item) -> (String, String) {
        let unit = &self.units[file.0 as usize];
        let head = item.attributes.first().map_or(item.span, |attribute| attribute.span).start;
        let gap = &unit.text[(*start).min(head) as usize..head as usize];
        let comments =
            if lex(gap).iter().all(|token| token.kind.is_comment()) { gap } else { "\n" };
        let next = unit
            .tree
            .comments
            .get(unit.tree.comments.partition_point(|comment| comment.start < item.span.end));
        let trails = |comment: &&Span| {
            unit.text[item.span.end as usize..comment.start as usize]
                .bytes()
                .all(|byte| matches!(byte, b' ' | b'\t'))
        };
        *start = next.filter(trails).map_or(item.span.end, |comment| comment.end);
        let separator = if comments.contains(['\n', '\r']) { "" } else { "\n" };
        (
            format!("{separator}{comments}"),
            self.copy(file, Span { start: item.span.start, end: *start }),
        )
    }

    fn file(&mut self, file: FileId) {
        if !self.visited.insert(file) {
            return;
        }
        let items = &self.units[file.0 as usize].tree.items;
        let mut start = 0;
        for item in items {
            let (comments, text) = self.with_comments(file, &mut start, item);
            self.check(file, item);
            match &item.kind {
                ItemKind::Import(import) => {
                    let span = place(file, import.path_span);
                    let imported = self.analysis.imports.iter().find(|import| import.span == span);
                    imported
                        .and_then(|import| import.file)
                        .into_iter()
                        .for_each(|file| self.file(file));
                }
                ItemKind::Process(process) => self.template(file, process, &comments),
                ItemKind::Prop(prop) => {
                    self.queries
                        .props
                        .insert(&prop.name.text, (prop, &self.edits[file.0 as usize]));
                }
                ItemKind::Spec(_) | ItemKind::Fairness(_) | ItemKind::Initially(_) => {}
                ItemKind::System(_) => self.parts.system_line = comments + &text,
                ItemKind::Progress(_) | ItemKind::Gantt(_) | ItemKind::Ignored => {
                    self.parts.system_line += &(comments + &text)
                }
                ItemKind::Instance(_) => self.parts.system += &(comments + &text),
                // What follows an instance may use it, as a priority does a process's channel.
                _ if !self.parts.system.is_empty() && self.is_after_templates(file, item) => {
                    self.parts.system += &(comments + &text);
                }
                _ => self.parts.declarations += &(comments + &text),
            }
        }
        if file == FileId::ROOT {
            items.iter().for_each(|item| self.query(item));
        }
    }

    fn is_after_templates(&self, file: FileId, item: &Item) -> bool {
        let items = &self.units[file.0 as usize].tree.items;
        let last = items
            .iter()
            .rfind(|item| matches!(item.kind, ItemKind::Process(_) | ItemKind::Import(_)));
        file == FileId::ROOT && last.is_none_or(|last| last.span.start < item.span.start)
    }

    fn check(&mut self, file: FileId, item: &Item) {
        match &item.kind {
            ItemKind::Initially(_) => {
                let message = "UPPAAL has no `initially`: its models have one initial state";
                self.report(Diagnostic::error, file, item.span, message.to_owned());
            }
            ItemKind::Function(function) => {
                expressible::statements(&function.body.statements, &mut |statement, why| {
                    self.report(Diagnostic::warning, file, statement.span, why.to_owned());
                })
            }
            ItemKind::Process(process) => {
                if let Some(second) = process.initial.get(1) {
                    let message = format!(
                        "UPPAAL cannot express several initial locations, as `{}` has",
                        process.name.text
                    );
                    self.report(Diagnostic::error, file, second.span, message);
                }
                process.items.iter().for_each(|item| self.check(file, item));
            }
            _ => {}
        }
    }

    fn template(&mut self, file: FileId, process: &Process, comments: &str) {
        let parameters: Vec<_> =
            process.parameters.iter().map(|parameter| self.copy(file, parameter.span)).collect();
        let mut declarations = comments.trim().to_owned();
        let mut start = process.body.start + 1;
        for item in &process.items {
            let (comments, text) = self.with_comments(file, &mut start, item);
            declarations += &(comments + &text).replace("\n  ", "\n");
        }
        let mut xml = format!("  <template>\n    <name>{}</name>\n", escape(&process.name.text));
        if !parameters.is_empty() {
            xml += &format!("    <parameter>{}</parameter>\n", escape(&parameters.join(", ")));
        }
        xml += &format!("    <declaration>{}</declaration>\n", escape(declarations.trim()));
        self.parts.templates += &(xml + &self.automaton(file, process) + "  </template>\n");
        self.parts.locations += process.locations.len() + process.branch_points.len();
    }

    fn automaton(&self, file: FileId, process: &Process) -> String {
        let names =
            process.locations.iter().map(|location| &location.name).chain(&process.branch_points);
        let indices: HashMap<_, _> = names.map(|name| name.text.as_str()).zip(0..).collect();
        let index = |name: &Name| indices.get(name.text.as_str()).copied().unwrap_or_default();
        let id = |index: usize| format!("id{}", self.parts.locations + index);
        let ends: Vec<_> =
            process.edges.iter().map(|edge| (index(&edge.source), index(&edge.target))).collect();
        let count = process.locations.len() + process.branch_points.len();
        let diagram = arrange(count.max(1), process.initial.first().map_or(0, index), &ends);
        let [committed, urgent] = [&process.committed, &process.urgent]
            .map(|names| names.iter().map(index).collect::<HashSet<_>>());
        let mut xml = String::new();
        for (number, &(x, y)) in diagram.locations.iter().enumerate().take(count) {
            let Some(location) = process.locations.get(number) else {
                xml += &format!("    <branchpoint id=\"{}\" x=\"{x}\" y=\"{y}\"/>\n", id(number));
                continue;
            };
            xml += &format!("    <location id=\"{}\" x=\"{x}\" y=\"{y}\">\n", id(number));
            let name = escape(&location.name.text);
            xml += &format!(
                "      <name x=\"{}\" y=\"{}\">{name}</name>\n",
                x - 10,
                y - 2 * LABEL_HEIGHT
            );
            let labels = [
                ("invariant", location.invariant.as_ref().map(|it| self.copy(file, it.span))),
                (
                    "exponentialrate",
                    location.exit_rate.as_ref().map(|it| self.copy(file, it.span())),
                ),
                ("comments", location.docs.clone()),
            ];
            let labels = labels.into_iter().filter_map(|(kind, text)| Some((kind, text?)));
            for ((kind, text), row) in labels.zip(1..) {
                xml += &label(kind, (x - 10, y + row * LABEL_HEIGHT), &text);
            }
            xml.extend(urgent.contains(&number).then_some("      <urgent/>\n"));
            xml.extend(committed.contains(&number).then_some("      <committed/>\n"));
            xml += "    </location>\n";
        }
        xml.extend(
            process
                .initial
                .first()
                .map(|name| format!("    <init ref=\"{}\"/>\n", id(index(name)))),
        );
        for ((edge, &(source, target)), nails) in
            process.edges.iter().zip(&ends).zip(&diagram.nails)
        {
            xml += &format!(
                "    <transition>\n      <source ref=\"{}\"/>\n      <target ref=\"{}\"/>\n",
                id(source),
                id(target)
            );
            let labels = self.labels(file, edge);
            let (x, top) = (nails[0].0 + 8, nails[0].1 - LABEL_HEIGHT * labels.len() as i32 / 2);
            xml.extend(
                labels
                    .iter()
                    .zip(0..)
                    .map(|((kind, text), row)| label(kind, (x, top + row * LABEL_HEIGHT), text)),
            );
            xml.extend(nails.iter().map(|(x, y)| format!("      <nail x=\"{x}\" y=\"{y}\"/>\n")));
            xml += "    </transition>\n";
        }
        xml
    }

    fn labels(&self, file: FileId, edge: &Edge) -> Vec<(&'static str, String)> {
        let copy = |expr: &Expr| self.copy(file, expr.span);
        let select = edge.select.first().zip(edge.select.last());
        let updates = edge.updates.first().zip(edge.updates.last());
        let sync = edge.sync.as_ref().and_then(|sync| match sync {
            Sync::Send(channel) => Some(copy(channel) + "!"),
            Sync::Receive(channel) => Some(copy(channel) + "?"),
            Sync::Event(_) => None,
        });
        let labels = [
            (
                "select",
                select.map(|(first, last)| self.copy(file, first.name.span.to(last.ty.span))),
            ),
            ("guard", edge.guard.as_ref().map(copy)),
            ("synchronisation", sync),
            ("assignment", updates.map(|(first, last)| self.copy(file, first.span.to(last.span)))),
            ("probability", edge.probability.as_ref().map(copy)),
            ("comments", edge.docs.clone()),
        ];
        labels.into_iter().filter_map(|(kind, text)| Some((kind, text?))).collect()
    }

    fn query(&mut self, item: &'a Item) {
        let ItemKind::Spec(spec) = &item.kind else { return };
        let (name, span) =
            spec.name.as_ref().map_or(("query", item.span), |name| (&name.text, name.span));
        let mut comment =
            item.docs.as_ref().map_or(name.to_owned(), |docs| format!("{name}: {docs}"));
        let runs = item.attributes.iter().find(|attribute| attribute.name.text == "runs");
        let is_maximal = match runs.and_then(|runs| runs.arguments.first()) {
            Some(kind) => self.copy(FileId::ROOT, kind.span) == "maximal",
            None => self.analysis.sources[FileId::ROOT].format != Format::Tas,
        };
        let analysed = self
            .analysis
            .specs
            .iter()
            .find(|it| it.formula_span == place(FileId::ROOT, spec.query_span));
        let lacking = analysed.and_then(|it| match &it.query {
            _ if !it.under.is_empty() => Some("fairness assumptions"),
            Ok(query) if !query.observed_channels().is_empty() => Some("events in formulas"),
            _ => None,
        });
        let formula = match lacking
            .map_or_else(|| self.queries.translate(spec, &self.edits[0]), Err)
        {
            Ok(query) => {
                if query.is_liveness && !is_maximal {
                    let message = format!(
                        "UPPAAL has no divergent runs: for `{name}` it also counts Zeno and stuck ones"
                    );
                    self.report(Diagnostic::warning, FileId::ROOT, span, message);
                }
                if analysed.is_some_and(|it| it.is_swept()) {
                    let message = format!(
                        "UPPAAL has no sweeps: `{name}` is asked only for the model's own constants"
                    );
                    self.report(Diagnostic::warning, FileId::ROOT, span, message);
                }
                let words = lex(&query.text).into_iter().filter(|token| !token.kind.is_comment());
                let mut end = 0;
                let spaced = |token: ananke_syntax::Token| {
                    let gap = if std::mem::replace(&mut end, token.span.end) < token.span.start {
                        " "
                    } else {
                        ""
                    };
                    [gap, &query.text[token.span.range()]]
                };
                words.flat_map(spaced).collect()
            }
            Err(lacking) => {
                let message =
                    format!("UPPAAL has no {lacking}, so `{name}` is kept only as a comment");
                self.report(Diagnostic::warning, FileId::ROOT, span, message);
                comment += &format!("\nUPPAAL has no {lacking}: {}", spec.text);
                let under = analysed.iter().flat_map(|it| &it.under);
                comment.extend(under.map(|(name, text)| format!("\nunder {name}: {text}")));
                String::new()
            }
        };
        self.parts.queries += &format!(
            "    <query>\n      <formula>{}</formula>\n      <comment>{}</comment>\n    </query>\n",
            escape(formula.trim()),
            escape(&comment)
        );
    }

    fn finish(mut self) -> Converted {
        let Parts { declarations, templates, system, system_line, queries, .. } = self.parts;
        let (declarations, system) =
            (escape(declarations.trim()), escape((system + &system_line).trim()));
        let text = format!(
            "{HEADER}<nta>\n  <declaration>{declarations}</declaration>\n{templates}  <system>{system}</system>\n  \
             <queries>\n{queries}  </queries>\n</nta>\n"
        );
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        Converted::new(Some(text), self.diagnostics)
    }
}
