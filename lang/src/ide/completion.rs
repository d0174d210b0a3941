//! What can be written at a cursor.

use std::collections::HashSet;
use std::path::Path;

use super::context::{Context, Region};
use super::vocabulary::*;
use super::{Markup, hover};
use crate::SymbolKind::*;
use crate::{Analysis, FileId, Format, ScopeId, Span, Symbol, SymbolKind};

pub struct Completions {
    /// What an item takes the place of.
    pub replaces: Span,
    /// The most relevant first.
    pub items: Vec<Completion>,
}

pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: Option<String>,
    pub docs: Markup,
    /// With tab stops such as `${1:name}`. Without one, the label is inserted. Either is model
    /// text, which [`Source::escape`](crate::Source::escape) fits to the file.
    pub snippet: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Symbol(SymbolKind),
    Keyword,
    Operator,
    /// Of no use without its snippet.
    Snippet,
    File,
    Folder,
}

const VALUES: &[SymbolKind] = &[Constant, Variable, Clock, Function, Binder, FrozenClock];
const PROCESSES: &[SymbolKind] = &[Template, Process];

/// `list` gives the names in a folder, each with whether it is a folder.
pub fn complete(
    analysis: &Analysis,
    offset: u32,
    list: &dyn Fn(&Path) -> Vec<(String, bool)>,
) -> Option<Completions> {
    let context = Context::at(analysis, offset)?;
    let mut offer = Offer { analysis, context: &context, items: Vec::new(), built_in: Vec::new() };
    let replaces = offer.import_paths(list).unwrap_or_else(|| {
        offer.in_context();
        context.prefix
    });
    offer.items.append(&mut offer.built_in);
    if analysis.sources[FileId::ROOT].format == Format::Xml {
        offer.items.retain(|item| match item.kind {
            CompletionKind::Symbol(_) => true,
            CompletionKind::Snippet => false,
            _ => !NOT_IN_XML.contains(&&*item.label),
        });
    }
    Some(Completions { replaces, items: offer.items })
}

struct Offer<'a> {
    analysis: &'a Analysis,
    context: &'a Context<'a>,
    items: Vec<Completion>,
    /// Such as `INT8_MIN`. They are seldom wanted, so they come last.
    built_in: Vec<Completion>,
}

impl Offer<'_> {
    fn in_context(&mut self) {
        let context = self.context;
        let innermost = context.frames[context.frames.len() - 1];
        let before_opener = |distance| context.text(innermost.opener.checked_sub(distance));
        let previous = context.previous();
        if previous == "." {
            self.members();
        } else if previous == "@" {
            self.phrases(ATTRIBUTES, CompletionKind::Keyword);
        } else if innermost.region == Region::Brackets && before_opener(2) == "@" {
            self.keywords(attribute_values(before_opener(1)));
            match before_opener(1) {
                "players" => self.symbols(PROCESSES),
                "progress" | "sweep" => self.symbols(&[Constant]),
                "expect" if previous != "(" && previous != "," => self.symbols(&[Constant]),
                "allow" => self.keywords(&Vec::from_iter(crate::base::allowable())),
                "under" => self.symbols(&[Fairness]),
                _ => {}
            }
        } else if previous == "(" && before_opener(1) == "fired" {
            self.symbols(&[Channel, Template, Process]);
        } else if self.expects_new_name() {
        } else if previous == ":" && self.is_in_binding() {
            self.symbols(&[Type]);
            self.keywords(&["int"]);
        } else if self.analysis.sources[FileId::ROOT].format == Format::Queries {
            self.formula();
        } else {
            self.in_statement();
        }
    }

    fn in_statement(&mut self) {
        let (frame, is_direct) = self.context.statement();
        let previous = self.context.previous();
        let starts_type = matches!(previous, "const" | "typedef" | "meta");
        match (frame.region, frame.head, is_direct) {
            (Region::File, None, true) => {
                self.declaration(GLOBAL_WORDS);
                self.phrases(&[PROCESS_SNIPPET], CompletionKind::Snippet);
                self.phrases(SPEC_SNIPPETS, CompletionKind::Snippet);
            }
            (Region::File, Some("spec" | "prop"), _) if frame.has_body => self.formula(),
            (Region::File, Some("fairness"), _) if frame.has_body => {
                self.phrases(&[OFTEN], CompletionKind::Operator);
                self.symbols(&[Prop, Template, Process, Label]);
                self.expression();
            }
            (Region::File, Some("spec" | "prop" | "fairness" | "process" | "import"), true) => {}
            (Region::File, Some("system"), _) => self.symbols(PROCESSES),
            (Region::Process, None, true) => self.declaration(PROCESS_WORDS),
            (Region::Process, Some("state"), true) => {}
            (Region::Process, Some("init" | "commit" | "trans"), true) => {
                self.symbols(&[Location]);
                if frame.head == Some("trans") && matches!(previous, "trans" | ",") {
                    self.phrases(&[EDGE_SNIPPET], CompletionKind::Snippet);
                }
            }
            (Region::File | Region::Process, Some("urgent" | "broadcast"), true) => {
                self.symbols(&[Location]);
                self.keywords(&["broadcast", "chan"]);
            }
            (Region::Edge, None, true) => self.keywords(EDGE_WORDS),
            (Region::Edge, Some("select"), true) => {}
            (Region::Edge, Some("sync"), true) => self.symbols(&[Channel]),
            (Region::Struct, _, true) => self.declaration(&[]),
            (Region::Block, None, true) => {
                self.expression();
                self.declaration(STATEMENT_WORDS);
            }
            _ if starts_type || self.is_in_parameters() => self.declaration(&["chan"]),
            (Region::File, ..) => {
                self.symbols(&[Template, Process, Channel, Type]);
                self.expression();
            }
            _ => self.expression(),
        }
    }

    fn expects_new_name(&self) -> bool {
        let (context, index) = (self.context, &self.analysis.index);
        let previous = context.previous();
        let is_type = index.lookup(context.scope(), previous).map(|it| index.symbol(it).kind);
        let before = context.text(context.words.len().checked_sub(2));
        matches!(previous, "int" | "bool" | "clock" | "chan" | "void" | "freeze")
            || (previous == "(" && is_quantifier(before))
            || is_type == Some(Type)
    }

    /// After the `:` of `select i :`, `forall (i :` or `for (i :`.
    fn is_in_binding(&self) -> bool {
        let context = self.context;
        let back = |distance| context.text(context.words.len().checked_sub(distance));
        context.statement().0.head == Some("select")
            || (back(3) == "(" && (is_quantifier(back(4)) || back(4) == "for"))
    }

    fn is_in_parameters(&self) -> bool {
        let (frame, is_direct) = self.context.statement();
        let innermost = self.context.frames[self.context.frames.len() - 1];
        let is_heading = !frame.has_body && !matches!(frame.head, Some("state" | "initially"));
        matches!(frame.region, Region::File | Region::Process)
            && is_heading
            && !is_direct
            && self.context.words[innermost.opener].text == "("
    }

    fn declaration(&mut self, words: &[&str]) {
        self.keywords(words);
        self.symbols(&[Type]);
        self.keywords(TYPES);
    }

    fn expression(&mut self) {
        self.symbols(VALUES);
        self.keywords(EXPRESSION_WORDS);
    }

    fn formula(&mut self) {
        self.symbols(&[Prop, Template, Process, Label]);
        self.phrases(TEMPORAL, CompletionKind::Operator);
        self.expression();
        let Context { words, frames, prefix, .. } = self.context;
        let source = &self.analysis.sources[FileId::ROOT];
        let is_on_its_line = |span: Span| source.line_of(span.end) == source.line_of(prefix.start);
        let starts_line = !words.last().is_some_and(|word| is_on_its_line(word.span));
        let starts_query =
            self.context.previous() == ":" || (source.format == Format::Queries && starts_line);
        if starts_query && frames.len() == 1 {
            self.phrases(EXTREMA, CompletionKind::Operator);
            self.phrases(STATISTICAL, CompletionKind::Operator);
        }
    }

    fn members(&mut self) {
        let index = &self.analysis.index;
        let owner = self.context.symbol_before(self.context.words.len() - 1);
        let members = owner.and_then(|owner| index.symbol(owner).members);
        let members = members.into_iter().flat_map(|scope| &index.scope(scope).symbols);
        let mut members: Vec<_> = members.map(|&member| index.symbol(member)).collect();
        members.retain(|member| member.kind != Type);
        members.sort_by_key(|member| member.kind != Location);
        self.items.extend(members.into_iter().map(of_symbol));
    }

    /// Those that can be seen from the cursor, the nearest first.
    fn symbols(&mut self, kinds: &[SymbolKind]) {
        let (index, cursor) = (&self.analysis.index, self.context.prefix.start);
        let is_declared = |symbol: &&Symbol| {
            let comes_later =
                symbol.span.is_some_and(|it| it.file == FileId::ROOT && it.start >= cursor);
            // The labels of a transition stand in any order.
            !comes_later
                || matches!(symbol.kind, Binder | Fairness)
                || (symbol.scope == ScopeId::GLOBAL && self.is_in_formula())
        };
        let mut names = HashSet::new();
        let visible = index.enclosing(self.context.scope()).flat_map(|it| &index.scope(it).symbols);
        let visible = visible.map(|&symbol| index.symbol(symbol)).filter(is_declared);
        let chosen = visible.filter(|it| names.insert(&it.name) && kinds.contains(&it.kind));
        let (declared, mut built_in): (Vec<_>, _) = chosen.partition(|it| it.span.is_some());
        built_in.retain(|it| it.name != "fired" || self.is_in_formula());
        self.items.extend(declared.into_iter().map(of_symbol));
        self.built_in.extend(built_in.into_iter().map(of_symbol));
    }

    fn is_in_formula(&self) -> bool {
        matches!(self.context.frames[0].head, Some("spec" | "prop" | "fairness"))
    }

    fn keywords(&mut self, words: &[&str]) {
        self.items.extend(words.iter().map(|word| plain(word, CompletionKind::Keyword)));
    }

    fn phrases(&mut self, phrases: &[Phrase], kind: CompletionKind) {
        for &(label, snippet, meaning) in phrases {
            let mut item = Completion { snippet: Some(snippet), ..plain(label, kind) };
            item.docs.prose(meaning);
            self.items.push(item);
        }
    }

    /// Inside the quotes of an `import`, offers paths and returns the part that they replace.
    fn import_paths(&mut self, list: &dyn Fn(&Path) -> Vec<(String, bool)>) -> Option<Span> {
        let source = &self.analysis.sources[FileId::ROOT];
        let cursor = self.context.prefix.end;
        let line =
            &source.text[source.line_starts()[source.line_of(cursor)] as usize..cursor as usize];
        let (before, typed) = line.rsplit_once('"')?;
        if !before.trim_end().ends_with("import") {
            return None;
        }
        let (folder, name) = typed.rsplit_once('/').unwrap_or(("", typed));
        let folder = source.path.parent()?.join(folder);
        for (entry, is_folder) in list(&folder.join(".")) {
            let path = folder.join(&entry);
            let is_model = Format::of(&path).is_some_and(|format| format != Format::Queries);
            if is_folder {
                self.items.push(plain(&format!("{entry}/"), CompletionKind::Folder));
            } else if is_model && path != source.path {
                self.items.push(plain(&entry, CompletionKind::File));
            }
        }
        Some(Span { start: cursor - name.len() as u32, ..self.context.prefix })
    }
}

fn is_quantifier(word: &str) -> bool {
    matches!(word, "forall" | "exists" | "sum")
}

fn plain(label: &str, kind: CompletionKind) -> Completion {
    Completion {
        label: label.to_owned(),
        kind,
        detail: None,
        docs: Markup::default(),
        snippet: None,
    }
}

fn of_symbol(symbol: &Symbol) -> Completion {
    let mut item = plain(&symbol.name, CompletionKind::Symbol(symbol.kind));
    item.detail = Some(hover::declaration(symbol));
    symbol.docs.iter().for_each(|docs| item.docs.prose(docs));
    item
}
