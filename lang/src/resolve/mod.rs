//! Gives every name its declaration and every expression its type.
//!
//! Each template is visited once, whether or not it is instantiated. What depends on the values
//! of constants is left to lowering.

mod assignments;
mod attributes;
mod branches;
mod builtins;
mod calls;
mod clocks;
mod comparison_chain;
mod effects;
mod expectations;
mod expr;
mod fairness;
mod formulas;
mod functions;
mod gantt;
mod hooks;
mod math;
mod members;
mod names;
mod negated_operand;
mod operators;
mod progress;
mod reals;
mod signatures;
mod specs;
mod statistical;
mod system;
mod templates;
mod types;
mod unknown;
mod variables;
mod watches;

use ananke_checker::Budget;
use ananke_syntax::tree::{self, ItemKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::hir::{Declaration, Meaning, Program, Ty};
use crate::load::{ItemId, Loaded};
use crate::{
    Automaton, Diagnostic, FileId, Format, Index, Request, Scope, ScopeId, Sources, Span, SymbolId,
    SymbolKind, Unsupported,
};

pub struct Resolved {
    pub program: Program,
    pub index: Index,
    pub automata: Vec<Automaton>,
    pub diagnostics: Vec<Diagnostic>,
}

struct Resolver<'a> {
    sources: &'a Sources,
    /// Where the model has syntax errors, in order.
    syntax_errors: Vec<Span>,
    program: Program,
    index: Index,
    automata: Vec<Automaton>,
    diagnostics: Vec<Diagnostic>,
    context: Context,
    /// The first error since this was last taken.
    first_error: Option<Diagnostic>,
    /// In a `.tck` model a variable, a process and a label can share a name. These are the later.
    homonyms: FxHashMap<String, Vec<SymbolId>>,
    events: FxHashMap<String, usize>,
    strings: FxHashMap<String, i32>,
    /// The templates and instantiations on the `system` line.
    running: FxHashSet<SymbolId>,
    has_broadcast: bool,
    props: Vec<PendingProp<'a>>,
    /// The declarations that wait for the whole model.
    fairness: Vec<(FileId, SymbolId, &'a tree::Fairness)>,
    /// How many props are being resolved, each using the next.
    open_props: usize,
    /// Every global declaration, for a use that comes too early.
    globals: FxHashMap<&'a str, Span>,
}

enum PendingProp<'a> {
    Waiting(FileId, &'a tree::Item, &'a tree::Prop),
    Open,
    Done,
}

/// Where the resolver is.
#[derive(Clone)]
struct Context {
    file: FileId,
    scope: ScopeId,
    owner: Option<SymbolId>,
    site: Site,
    /// The result of the function around here.
    result: Ty,
    in_loop: bool,
    /// Whether the value is wanted as a `double`, as which a clock can be read.
    floating: bool,
    /// Where a fix can add a global declaration, and one of the template around here.
    global_anchor: Option<Span>,
    local_anchor: Option<Span>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Site {
    Declaration,
    /// A guard or an update.
    Edge,
    Invariant,
    Sync,
    Initially,
    /// A spec, a prop or a fairness assumption.
    Query,
}

impl Context {
    fn global(file: FileId, site: Site) -> Context {
        Context {
            file,
            scope: ScopeId::GLOBAL,
            owner: None,
            site,
            result: Ty::Void,
            in_loop: false,
            floating: false,
            global_anchor: None,
            local_anchor: None,
        }
    }
}

pub fn resolve(loaded: &Loaded, request: &Request) -> Resolved {
    let global = Scope { parent: Some(ScopeId::BUILTIN), ..Scope::default() };
    let scopes = vec![Scope::default(), global, Scope::default()];
    let mut syntax_errors: Vec<_> = loaded.errors.iter().map(|error| error.span).collect();
    syntax_errors.sort();
    let mut resolver = Resolver {
        sources: &loaded.sources,
        syntax_errors,
        program: Program::default(),
        index: Index { scopes, ..Index::default() },
        automata: Vec::new(),
        diagnostics: Vec::new(),
        context: Context::global(FileId::ROOT, Site::Declaration),
        first_error: None,
        homonyms: FxHashMap::default(),
        events: FxHashMap::default(),
        strings: FxHashMap::default(),
        running: FxHashSet::default(),
        has_broadcast: false,
        props: Vec::new(),
        fairness: Vec::new(),
        open_props: 0,
        globals: FxHashMap::default(),
    };
    resolver.model(loaded);
    resolver.specs(loaded, request);
    resolver.watches(loaded);
    resolver.gantt(loaded);
    resolver.mentions();
    let Resolver { program, mut index, automata, diagnostics, .. } = resolver;
    index.references.sort_by_key(|reference| reference.span);
    index.references.dedup_by_key(|reference| (reference.span, reference.symbol));
    Resolved { program, index, automata, diagnostics }
}

impl<'a> Resolver<'a> {
    fn model(&mut self, loaded: &Loaded) {
        self.program.has_tck = self.sources.iter().any(|(_, it)| it.format == Format::Tck);
        self.declare_builtins();
        for &id in &loaded.declarations {
            self.note_global_names(id);
        }
        for &id in &loaded.declarations {
            let item = self.enter_item(id, Site::Declaration);
            self.global(item);
        }
        for (file, source) in self.sources.iter() {
            self.context = Context::global(file, Site::Declaration);
            let imports =
                source.tree.items.iter().filter(|it| matches!(it.kind, ItemKind::Import(_)));
            imports.for_each(|import| self.allow_in_model(import));
        }
        for &id in &loaded.declarations {
            match &self.enter_item(id, Site::Initially).kind {
                ItemKind::Initially(condition) => {
                    let condition = self.pure_condition(condition, "`initially`");
                    self.program.initially.push(condition);
                }
                ItemKind::Progress(all) => all.iter().for_each(|it| self.progress_measure(it)),
                _ => {}
            }
        }
        if loaded.errors.is_empty() {
            self.require_system(loaded);
        }
        self.declare_last_receiver();
        self.program.faulty = self.first_error.take().is_some() || !loaded.errors.is_empty();
    }

    fn enter_item(&mut self, (file, position): ItemId, site: Site) -> &'a tree::Item {
        let items = &self.sources[file].tree.items;
        Budget::spend(items[position].span.range().len());
        self.context = Context::global(file, site);
        if matches!(self.sources[file].format, Format::Tas | Format::Xta) {
            let end = position.checked_sub(1).map_or(0, |before| items[before].span.end);
            self.context.global_anchor = Some(Span { file, start: end, end });
        } else if let Some(end) = self.sources[file].tree.declarations_end {
            self.context.global_anchor = Some(Span { file, start: end, end });
        }
        &items[position]
    }

    fn global(&mut self, item: &'a tree::Item) {
        match item.kind {
            ItemKind::System(_) => self.allow_in_model(item),
            _ => self.allow_only(&item.attributes, item.span),
        }
        let span = self.span(item.span);
        match &item.kind {
            ItemKind::Process(process) => self.template(item, process),
            ItemKind::Instance(instance) => self.instantiation(item, instance),
            ItemKind::System(system) => self.system(system, span),
            ItemKind::ChannelPriority(groups) => self.channel_priorities(groups, span),
            ItemKind::SyncVector(vector) => self.sync_vector(vector),
            ItemKind::Prop(prop) => self.declare_prop(item, prop),
            ItemKind::UpdateHook(hook) => self.update_hook(hook),
            ItemKind::Fairness(fairness) => self.declare_fairness(item, fairness),
            _ => {
                let mut declarations = std::mem::take(&mut self.program.declarations);
                let spoiler = self.declaration(item, &mut declarations);
                self.program.declarations = declarations;
                self.program.unsupported.extend(spoiler);
            }
        }
    }

    /// What both the top level and a template can declare. Gives what spoils either.
    fn declaration(
        &mut self,
        item: &tree::Item,
        into: &mut Vec<Declaration>,
    ) -> Option<Unsupported> {
        let span = self.span(item.span);
        match &item.kind {
            ItemKind::Variables(variables) => self.variables(item, variables, false, into),
            ItemKind::Typedef(variables) => self.typedefs(item, variables, into),
            ItemKind::Function(function) => {
                let is_hook = matches!(&*function.name.text, "__ON_CONSTRUCT__" | "__ON_BEGIN__");
                let function = self.function(item, function);
                let matters = is_hook && (function.faulty || !function.signature.is_pure());
                into.push(Declaration::Function(function));
                return matters.then(|| Unsupported::new("start-up functions", span));
            }
            ItemKind::Unsupported(unsupported) => {
                for name in &unsupported.names {
                    let meaning = Meaning::Unsupported(unsupported.construct);
                    self.declare(name, SymbolKind::Function, meaning, item.span);
                }
                let spoils_all = unsupported.names.is_empty();
                return spoils_all.then(|| Unsupported::new(unsupported.construct, span));
            }
            _ => {}
        }
        None
    }

    fn span(&self, span: ananke_syntax::Span) -> Span {
        Span::new(self.context.file, span)
    }

    fn has_syntax_error(&self, span: ananke_syntax::Span) -> bool {
        let Span { file, start, end } = self.span(span);
        let next = self.syntax_errors.partition_point(|it| (it.file, it.start) < (file, start));
        self.syntax_errors.get(next).is_some_and(|error| error.file == file && error.start <= end)
    }

    /// The text of a span, cut short for a message.
    fn quote(&self, span: Span) -> String {
        self.sources.excerpt(span)
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        if diagnostic.is_error() && self.first_error.is_none() {
            self.first_error = Some(diagnostic.clone());
        }
        self.diagnostics.push(diagnostic);
    }

    /// Runs `body` and then returns to the present context.
    fn nested<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.context.clone();
        let result = body(self);
        self.context = outer;
        result
    }

    /// Runs `body` in a new scope, whose names can be seen in `span`.
    fn scoped<T>(&mut self, span: ananke_syntax::Span, body: impl FnOnce(&mut Self) -> T) -> T {
        self.nested(|this| {
            this.context.scope = this.new_scope(Some(this.context.scope), Some(this.span(span)));
            body(this)
        })
    }

    fn new_scope(&mut self, parent: Option<ScopeId>, span: Option<Span>) -> ScopeId {
        self.index.scopes.push(Scope { parent, span, ..Scope::default() });
        ScopeId(self.index.scopes.len() as u32 - 1)
    }
}
