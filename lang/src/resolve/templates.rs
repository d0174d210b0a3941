//! Templates, their locations and their edges.

use ananke_checker::model::Urgency;
use ananke_syntax::tree::{self, ItemKind, Name};

use super::{Resolver, Site};
use crate::hir::{Edge, Expr, Location, Meaning, Parameter, Storage, Sync, Template, Ty};
use crate::{
    Access, Automaton, AutomatonEdge, AutomatonLocation, Diagnostic, Format, ScopeId, Span,
    SymbolId, SymbolKind,
};

/// How the parameters of templates and instantiations are kept.
pub(super) fn template_storage(_: usize, parameter: &Parameter) -> Storage {
    match (parameter.by_reference, parameter.constant) {
        (false, true) => Storage::Constant,
        (true, false) => Storage::State,
        _ => Storage::Argument,
    }
}

impl Resolver<'_> {
    pub(super) fn template(&mut self, item: &tree::Item, process: &tree::Process) {
        let symbol = self.declare(&process.name, SymbolKind::Template, Meaning::Unknown, item.span);
        self.describe(symbol, format!("process {}", process.name.text), &item.docs);
        let outer_error = self.first_error.take();
        let mut template = self.scoped(item.span, |this| {
            this.context.owner = Some(symbol);
            let inside = this.has_xta_syntax().then_some(process.body.start + 1);
            let inside = inside.or(process.declarations_end);
            this.context.local_anchor = inside.map(|at| this.span(ananke_syntax::Span::at(at)));
            this.template_body(symbol, process, this.span(item.span))
        });
        template.faulty = std::mem::replace(&mut self.first_error, outer_error).is_some();
        self.symbol_mut(symbol).members = Some(template.scope);
        self.set_meaning(symbol, Meaning::Template(self.program.templates.len()));
        self.program.templates.push(template);
    }

    fn has_xta_syntax(&self) -> bool {
        matches!(self.sources[self.context.file].format, Format::Tas | Format::Xta)
    }

    fn template_body(&mut self, symbol: SymbolId, process: &tree::Process, span: Span) -> Template {
        let mut template = Template {
            symbol,
            scope: self.context.scope,
            parameters: self.parameters(&process.parameters, template_storage),
            declarations: Vec::new(),
            locations: Vec::new(),
            branch_points: Vec::new(),
            edges: Vec::new(),
            initially: Vec::new(),
            unsupported: None,
            faulty: false,
            span,
        };
        for item in &process.items {
            self.allow_only(&item.attributes, item.span);
            let spoiler = self.declaration(item, &mut template.declarations);
            template.unsupported = template.unsupported.take().or(spoiler);
        }
        template.locations = self.locations(process);
        let points = process.branch_points.iter();
        template.branch_points =
            points.clone().filter_map(|it| self.index.member(template.scope, &it.text)).collect();
        let mut automaton = Automaton {
            symbol,
            name: process.name.text.clone(),
            span,
            locations: Vec::new(),
            branch_points: points.map(|it| (it.text.clone(), self.span(it.span))).collect(),
            edges: Vec::new(),
        };
        for (location, written) in template.locations.iter().zip(&process.locations) {
            automaton.locations.push(AutomatonLocation {
                symbol: location.symbol,
                name: written.name.text.clone(),
                span: location.span,
                initial: location.initial,
                urgent: location.urgency == Urgency::Urgent,
                committed: location.urgency == Urgency::Committed,
                invariant: written.invariant.as_ref().map(|it| self.span(it.span)),
                exit_rate: written.exit_rate.as_ref().map(|it| self.span(it.span())),
            });
        }
        for written in &process.edges {
            self.allow_only(&written.attributes, written.span);
            let edge = match written.select.is_empty() {
                true => self.nested(|this| this.edge(written, process)),
                false => self.scoped(written.span, |this| this.edge(written, process)),
            };
            automaton.edges.extend(edge.as_ref().map(|edge| self.drawn(edge, written)));
            template.edges.extend(edge);
        }
        self.check_branches(&template, process);
        self.context.site = Site::Initially;
        for item in &process.items {
            if let ItemKind::Initially(condition) = &item.kind {
                template.initially.push(self.pure_condition(condition, "`initially`"));
            }
        }
        self.automata.push(automaton);
        template
    }

    fn locations(&mut self, process: &tree::Process) -> Vec<Location> {
        let mut locations = Vec::new();
        for (position, written) in process.locations.iter().enumerate() {
            self.allow_only(&written.attributes, written.span);
            let meaning = Meaning::Location(position);
            let symbol = self.declare(&written.name, SymbolKind::Location, meaning, written.span);
            let invariant = written.invariant.as_ref().map(|invariant| {
                self.nested(|this| {
                    this.context.site = Site::Invariant;
                    this.pure_condition(invariant, "an invariant")
                })
            });
            self.describe(symbol, format!("state {}", written.name.text), &written.docs);
            let labels = written.labels.iter().map(|label| self.label(label)).collect();
            let (urgency, span) = (Urgency::Normal, self.span(written.span));
            let exit_rate = written.exit_rate.as_ref().map(|rate| self.exit_rate(rate));
            let initial = false;
            locations.push(Location {
                symbol,
                initial,
                urgency,
                invariant,
                exit_rate,
                labels,
                span,
            });
        }
        for (name, position) in process.branch_points.iter().zip(locations.len()..) {
            let meaning = Meaning::BranchPoint(position);
            let symbol = self.declare(name, SymbolKind::Location, meaning, name.span);
            self.describe(symbol, format!("branchpoint {}", name.text), &None);
        }
        for (names, urgency) in
            [(&process.urgent, Urgency::Urgent), (&process.committed, Urgency::Committed)]
        {
            for name in names {
                let Some(position) = self.location(name, process) else { continue };
                let before = std::mem::replace(&mut locations[position].urgency, urgency);
                if (before, urgency) == (Urgency::Urgent, Urgency::Committed) {
                    let message = format!("`{}` is both urgent and committed", name.text);
                    let span = locations[position].span;
                    let span = self.index.symbol(locations[position].symbol).span.unwrap_or(span);
                    let lint = Diagnostic::warning("urgent_and_committed", span, message);
                    self.report(lint.with_help("Ananke takes it as committed; UPPAAL refuses it"));
                }
            }
        }
        for position in process.initial.iter().filter_map(|name| self.location(name, process)) {
            locations[position].initial = true;
        }
        if process.initial.is_empty() && !self.has_syntax_error(process.body) {
            self.missing_init(process);
        }
        locations
    }

    fn missing_init(&mut self, process: &tree::Process) {
        let message = format!("`{}` has no initial location", process.name.text);
        let mut error = Diagnostic::error("missing_init", self.span(process.name.span), message);
        if self.has_xta_syntax() {
            error = error.with_help(match process.locations.first() {
                Some(first) => format!("name one after the locations: `init {};`", first.name.text),
                None => "declare one with `state idle; init idle;`".to_owned(),
            });
        }
        self.report(error);
    }

    fn label(&mut self, name: &Name) -> SymbolId {
        let is_label = |meaning: &Meaning| matches!(meaning, Meaning::Label);
        self.nested(|this| {
            (this.context.scope, this.context.owner) = (ScopeId::GLOBAL, None);
            match this.lookup(&name.text, is_label) {
                Some(known) if is_label(this.program.meaning(known)) => {
                    this.refer(name, known, Access::Read);
                    known
                }
                _ => this.declare(name, SymbolKind::Label, Meaning::Label, name.span),
            }
        })
    }

    fn location(&mut self, name: &Name, process: &tree::Process) -> Option<usize> {
        let end = self.end(name, process)?;
        if end >= process.locations.len() {
            let message =
                format!("`{}` is a branch point, and no process is ever in one", name.text);
            self.report(Diagnostic::error("invalid_branch", self.span(name.span), message));
            return None;
        }
        Some(end)
    }

    /// A location or a branch point.
    fn end(&mut self, name: &Name, process: &tree::Process) -> Option<usize> {
        let scope = self.context.scope;
        let is_location =
            |it: &Meaning| matches!(it, Meaning::Location(_) | Meaning::BranchPoint(_));
        let Some(symbol) = self.index.member(scope, &name.text) else {
            if name.is_missing() {
                return None;
            }
            let mut error =
                self.no_member(name, scope, &process.name.text, "location", is_location);
            if let Some(last) = process.locations.last().filter(|_| self.has_xta_syntax()) {
                let (title, text) = (format!("Declare the location `{}`", name.text), &name.text);
                let end = self.span(ananke_syntax::Span::at(last.span.end));
                error = error.with_fix(title, end, format!(", {text}"));
            }
            self.report(error);
            return None;
        };
        self.refer(name, symbol, Access::Read);
        match self.program.meaning(symbol) {
            Meaning::Location(position) | Meaning::BranchPoint(position) => return Some(*position),
            _ if process.locations.iter().any(|it| it.name.text == name.text) => {}
            _ => self.wrong_kind(name, symbol, "location"),
        }
        None
    }

    fn edge(&mut self, edge: &tree::Edge, process: &tree::Process) -> Option<Edge> {
        let inner = self.context.scope;
        if !edge.select.is_empty() {
            self.context.scope = self.index.scope(inner).parent.unwrap_or(inner);
        }
        let [source, target] = [&edge.source, &edge.target].map(|end| self.end(end, process));
        self.context.scope = inner;
        let select = edge.select.iter().map(|it| self.binding(it, Storage::Constant)).collect();
        self.context.site = Site::Edge;
        let guard = edge.guard.as_ref().map(|guard| self.pure_condition(guard, "a guard"));
        let updates = edge.updates.iter().map(|update| self.update(update)).collect();
        let weight = edge.probability.as_ref().map(|weight| self.number(weight));
        let weight = weight.map(|weight| self.pure(weight, "a weight"));
        self.context.site = Site::Sync;
        let sync = match &edge.sync {
            None => Sync::None,
            Some(tree::Sync::Send(it)) => Sync::Send(self.channel(it, Access::Send)),
            Some(tree::Sync::Receive(it)) => Sync::Receive(self.channel(it, Access::Receive)),
            Some(tree::Sync::Event(name)) => Sync::Event(self.event(name)),
        };
        let span = self.span(edge.span);
        Some(Edge { source: source?, target: target?, select, guard, sync, updates, weight, span })
    }

    fn channel(&mut self, channel: &tree::Expr, access: Access) -> Expr {
        let channel = self.accessed(channel, access);
        let channel = self.pure(channel, "a synchronisation");
        self.as_type(channel, &Ty::Channel { urgent: false })
    }

    pub(super) fn event(&mut self, name: &Name) -> usize {
        let next = self.events.len();
        *self.events.entry(name.text.clone()).or_insert(next)
    }

    fn drawn(&self, edge: &Edge, written: &tree::Edge) -> AutomatonEdge {
        let cover = |spans: &mut dyn Iterator<Item = ananke_syntax::Span>| {
            spans.reduce(ananke_syntax::Span::to).map(|span| self.span(span))
        };
        let sync = written.sync.as_ref().map(|sync| match sync {
            tree::Sync::Send(channel) | tree::Sync::Receive(channel) => {
                let span = self.span(channel.span);
                let rest = self.sources.text(Span { start: span.end, ..edge.span });
                let mark = rest.find(['!', '?']).filter(|&at| rest[..at].trim().is_empty());
                Span { end: span.end + mark.map_or(0, |at| at as u32 + 1), ..span }
            }
            tree::Sync::Event(name) => self.span(name.span),
        });
        AutomatonEdge {
            source: edge.source,
            target: edge.target,
            span: edge.span,
            select: cover(&mut written.select.iter().map(|it| it.name.span.to(it.ty.span))),
            guard: cover(&mut written.guard.iter().map(|guard| guard.span)),
            sync,
            assign: cover(&mut written.updates.iter().map(|update| update.span)),
            probability: written.probability.as_ref().map(|weight| self.span(weight.span)),
        }
    }
}
