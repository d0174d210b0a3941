//! Declaring names and finding them.

use ananke_syntax::tree::Name;

use super::Resolver;
use crate::hir::{Meaning, Ty};
use crate::{Access, Diagnostic, Format, Reference, ScopeId, Symbol, SymbolId, SymbolKind};

impl Resolver<'_> {
    pub(super) fn declare(
        &mut self,
        name: &Name,
        kind: SymbolKind,
        meaning: Meaning,
        extent: ananke_syntax::Span,
    ) -> SymbolId {
        let id = self.new_symbol(&name.text, kind, meaning);
        let (span, extent) = (self.span(name.span), self.span(extent));
        let symbol = self.symbol_mut(id);
        (symbol.span, symbol.extent) = (Some(span), Some(extent));
        if name.is_missing() {
            return id;
        }
        let Some(earlier) = self.publish(id) else { return id };
        let earlier = self.index.symbol(earlier);
        let in_tck = self.sources[span.file].format == Format::Tck;
        if in_tck && earlier.kind != kind {
            self.homonyms.entry(name.text.clone()).or_default().push(id);
            return id;
        }
        let message = format!("`{}` is declared twice", name.text);
        let mut error = Diagnostic::error("duplicate_name", span, message)
            .with_label("declared again here")
            .with_help("give one of them another name");
        if let Some(first) = earlier.span {
            error = error.with_related(first, format!("first as a {}", earlier.kind.noun()));
        }
        self.report(error);
        id
    }

    pub(super) fn new_symbol(
        &mut self,
        name: &str,
        kind: SymbolKind,
        meaning: Meaning,
    ) -> SymbolId {
        let members = match &meaning {
            Meaning::Value { ty, .. } | Meaning::Type { ty, .. } => fields_of(ty),
            _ => None,
        };
        self.index.symbols.push(Symbol {
            name: name.to_owned(),
            kind,
            span: None,
            extent: None,
            signature: name.to_owned(),
            value: None,
            range: None,
            largest_bound: None,
            docs: None,
            scope: self.context.scope,
            owner: self.context.owner,
            is_parameter: false,
            parameters: Vec::new(),
            members,
        });
        self.program.meanings.push(meaning);
        SymbolId(self.index.symbols.len() as u32 - 1)
    }

    /// Puts a symbol in its scope. Gives the one that has its name there already.
    pub(super) fn publish(&mut self, id: SymbolId) -> Option<SymbolId> {
        let symbol = &self.index.symbols[id.0 as usize];
        let scope = &mut self.index.scopes[symbol.scope.0 as usize];
        scope.symbols.push(id);
        let holder = *scope.names.entry(symbol.name.clone()).or_insert(id);
        (holder != id).then_some(holder)
    }

    pub(super) fn symbol_mut(&mut self, id: SymbolId) -> &mut Symbol {
        &mut self.index.symbols[id.0 as usize]
    }

    pub(super) fn describe(&mut self, id: SymbolId, signature: String, docs: &Option<String>) {
        let symbol = self.symbol_mut(id);
        symbol.signature = signature;
        symbol.docs.clone_from(docs);
    }

    pub(super) fn set_meaning(&mut self, id: SymbolId, meaning: Meaning) {
        self.program.meanings[id.0 as usize] = meaning;
    }

    /// The nearest symbol with the name and a wanted meaning, or else the nearest with the name.
    pub(super) fn lookup(&self, name: &str, wanted: fn(&Meaning) -> bool) -> Option<SymbolId> {
        let scopes = self.index.enclosing(self.context.scope);
        let mut visible = scopes.filter_map(|scope| self.index.member(scope, name));
        let nearest = visible.next()?;
        let fits = |&id: &SymbolId| wanted(self.program.meaning(id));
        if fits(&nearest) {
            return Some(nearest);
        }
        // A location is no value in its own template, so it hides nothing there.
        let is_location = matches!(self.program.meaning(nearest), Meaning::Location(_));
        let outer = visible.take(usize::from(is_location));
        let homonyms = self.homonyms.get(name).into_iter().flatten().copied();
        outer.chain(homonyms).find(fits).or(Some(nearest))
    }

    pub(super) fn refer(&mut self, name: &Name, symbol: SymbolId, access: Access) {
        self.index.references.push(Reference { span: self.span(name.span), symbol, access });
    }

    /// Records the uses in text that has no tree. What is not declared there is no error.
    pub(super) fn mentions(&mut self) {
        for (file, source) in self.sources.iter() {
            self.context.file = file;
            let templates = self.program.templates.iter().filter(|it| it.span.file == file);
            let templates: Vec<_> = templates.map(|it| (it.span, it.scope)).collect();
            for path in &source.tree.mentions {
                let start = self.span(path[0].span);
                let before =
                    &templates[..templates.partition_point(|it| it.0.start <= start.start)];
                let around = before.last().filter(|it| it.0.contains(start));
                self.context.scope = around.map_or(ScopeId::GLOBAL, |it| it.1);
                let is_value = |it: &Meaning| !matches!(it, Meaning::Location(_));
                let mut found = self.lookup(&path[0].text, is_value);
                for (position, name) in path.iter().enumerate() {
                    let Some(symbol) = found else { break };
                    self.refer(name, symbol, Access::Read);
                    let members = self.index.symbol(symbol).members.zip(path.get(position + 1));
                    found = members.and_then(|(scope, next)| self.index.member(scope, &next.text));
                }
            }
        }
    }

    /// Finds a name and records its use, or reports that there is no such `noun`.
    pub(super) fn use_name(
        &mut self,
        name: &Name,
        access: Access,
        noun: &str,
        wanted: fn(&Meaning) -> bool,
    ) -> Option<SymbolId> {
        let Some(symbol) = self.lookup(&name.text, wanted) else {
            self.unknown_name(name, noun, wanted);
            return None;
        };
        self.refer(name, symbol, access);
        // A template or an instance has no meaning yet inside itself. Any other unknown name has been reported.
        let extent = self.index.symbol(symbol).extent;
        let is_open = extent.is_some_and(|extent| extent.contains(self.span(name.span)));
        match self.program.meaning(symbol) {
            Meaning::Unknown if !is_open => None,
            Meaning::Unsupported(_) => Some(symbol),
            meaning if wanted(meaning) => Some(symbol),
            _ => {
                self.wrong_kind(name, symbol, noun);
                None
            }
        }
    }

    pub(super) fn wrong_kind(&mut self, name: &Name, symbol: SymbolId, noun: &str) {
        let Symbol { kind, span: declared, .. } = *self.index.symbol(symbol);
        let text = &name.text;
        let message = format!("`{text}` is a {}, not a {noun}", kind.noun());
        let mut error = Diagnostic::error("wrong_kind", self.span(name.span), message);
        error.help = match (kind, noun) {
            (SymbolKind::Function, "value") => Some(format!("call it, as in `{text}()`")),
            (SymbolKind::Template | SymbolKind::Process, "value") => {
                Some(format!("name one of its locations or variables, as in `{text}.name`"))
            }
            (SymbolKind::Location, "value") => {
                Some("only a spec, a prop or `initially` can ask where a process is".to_owned())
            }
            _ => None,
        };
        self.report(match declared {
            Some(declared) => error.with_related(declared, "declared here"),
            None => error,
        });
    }
}

/// The scope of the fields, if it is a struct or an array of them.
pub(super) fn fields_of(ty: &Ty) -> Option<ScopeId> {
    match ty.element() {
        Ty::Struct(record) => Some(record.scope),
        _ => None,
    }
}
