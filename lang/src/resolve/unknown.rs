//! `unknown_name` and `unknown_member`, with what may have been meant.

use ananke_syntax::SyntaxError;
use ananke_syntax::tree::{ItemKind, Name, TemporalOp};

use super::{Resolver, Site};
use crate::base::spelling::closest;
use crate::hir::Meaning;
use crate::load::ItemId;
use crate::{Diagnostic, Format, ScopeId, Span, SymbolId, limits};

impl Resolver<'_> {
    pub(super) fn note_global_names(&mut self, (file, position): ItemId) {
        let mut note = |name| {
            let name: &Name = name;
            self.globals.entry(&name.text).or_insert(Span::new(file, name.span));
        };
        match &self.sources[file].tree.items[position].kind {
            ItemKind::Variables(variables) | ItemKind::Typedef(variables) => {
                variables.declarators.iter().for_each(|declarator| note(&declarator.name));
            }
            ItemKind::Function(function) => note(&function.name),
            ItemKind::Process(process) => note(&process.name),
            ItemKind::Instance(instance) => note(&instance.name),
            _ => {}
        }
    }

    pub(super) fn unknown_name(&mut self, name: &Name, noun: &str, wanted: fn(&Meaning) -> bool) {
        if name.is_missing() {
            return;
        }
        let (text, span) = (&name.text, self.span(name.span));
        if let Some(&later) = self.globals.get(text.as_str()) {
            let message = format!("`{text}` is used before it is declared");
            let error = Diagnostic::error("unknown_name", span, message)
                .with_related(later, "declared here")
                .with_help("move the declaration above its first use");
            return self.report(error);
        }
        if let Some(op) = TemporalOp::from_other_spelling(text)
            && (self.context.site, noun) == (Site::Query, "function")
        {
            let error = SyntaxError::misspelt_operator(text, op, name.span);
            return self.report(Diagnostic::of_syntax(span.file, error));
        }
        let noun =
            if self.context.site == Site::Sync && noun == "value" { "channel" } else { noun };
        let message = match noun {
            "value" => format!("`{text}` is not declared"),
            _ => format!("no {noun} `{text}` is declared"),
        };
        let scopes: Vec<_> = self.index.enclosing(self.context.scope).collect();
        let mut error = Diagnostic::error("unknown_name", span, message);
        if let Some(qualified) = self.as_member(text) {
            error = suggest(error, &qualified);
        } else if let Some(meant) = self.similar(text, &scopes, wanted) {
            error = suggest(error, &meant);
        }
        let error = match (noun, self.context.site) {
            ("channel", _) => self.offer(error, "chan", text, self.context.global_anchor),
            ("value", Site::Edge | Site::Invariant) => {
                let error = self.offer(error, "clock", text, self.context.local_anchor);
                self.offer(error, "int", text, self.context.global_anchor)
            }
            _ => error,
        };
        self.report(error);
    }

    /// The error for a name that `scope`, which belongs to `owner`, does not have.
    pub(super) fn no_member(
        &self,
        name: &Name,
        scope: ScopeId,
        owner: &str,
        noun: &str,
        wanted: fn(&Meaning) -> bool,
    ) -> Diagnostic {
        let meant = self.similar(&name.text, &[scope], wanted);
        let like = meant.as_ref().and_then(|meant| self.index.member(scope, meant));
        let noun = like.map_or(noun, |like| self.index.symbol(like).kind.noun());
        let message = format!("no {noun} `{}` in `{owner}`", name.text);
        let error = Diagnostic::error("unknown_member", self.span(name.span), message);
        if let Some(meant) = meant {
            return suggest(error, &meant);
        }
        let members = self.names_in(scope, wanted).take(9).map(|name| format!("`{name}`"));
        let mut members: Vec<_> = members.collect();
        if let Some(last) = members.get_mut(8) {
            *last = "more".to_owned();
        }
        match members.is_empty() {
            true => error,
            false => {
                error.with_help(format!("it has {}", crate::base::spelling::list(&members, "and")))
            }
        }
    }

    fn names_in(&self, scope: ScopeId, wanted: fn(&Meaning) -> bool) -> impl Iterator<Item = &str> {
        let symbols = self.index.scope(scope).symbols.iter();
        let symbols = symbols.filter(move |&&id| wanted(self.program.meaning(id)));
        symbols.map(|&id| self.index.symbol(id).name.as_str())
    }

    fn worth_helping(&self) -> bool {
        self.diagnostics.len() < limits::DIAGNOSTICS
    }

    fn similar(
        &self,
        name: &str,
        scopes: &[ScopeId],
        wanted: fn(&Meaning) -> bool,
    ) -> Option<String> {
        let candidates = scopes.iter().flat_map(|&scope| self.names_in(scope, wanted));
        self.worth_helping().then(|| closest(name, candidates)).flatten().map(str::to_owned)
    }

    /// `P.name`, in a spec that leaves out the process.
    fn as_member(&self, name: &str) -> Option<String> {
        if self.context.site != Site::Query || !self.worth_helping() {
            return None;
        }
        let has_it = |symbol: SymbolId| {
            let process = self.program.process_type(symbol);
            process.is_some_and(|(parameters, template)| {
                let scope = self.program.templates[template].scope;
                parameters.is_empty() && self.index.member(scope, name).is_some()
            })
        };
        let entry = self.program.system.as_ref()?.entries.iter().find(|it| has_it(it.symbol))?;
        Some(format!("{}.{name}", self.index.symbol(entry.symbol).name))
    }

    /// Adds a fix that declares the name.
    fn offer(&self, error: Diagnostic, ty: &str, name: &str, anchor: Option<Span>) -> Diagnostic {
        let Some(anchor) = anchor else { return error };
        let source = &self.sources[anchor.file];
        let line_end = source.line_end();
        let is_indented = Some(anchor) == self.context.local_anchor && source.format != Format::Xml;
        let indent = if is_indented { "  " } else { "" };
        let (at, text) = match anchor.start {
            0 => (0, format!("{ty} {name};{line_end}")),
            end => (source.after_comment(end), format!("{line_end}{indent}{ty} {name};")),
        };
        let at = Span { start: at, end: at, ..anchor };
        error.with_fix(format!("Declare `{ty} {name};`"), at, text)
    }
}

pub(super) fn suggest(error: Diagnostic, meant: &str) -> Diagnostic {
    let (span, message) = (error.span, format!("{}; did you mean `{meant}`?", error.message));
    Diagnostic { message, ..error }.with_fix(format!("Change to `{meant}`"), span, meant)
}
