//! Instantiations, the `system` line and priorities.

use ananke_syntax::tree::{self, PriorityEntry};

use super::Resolver;
use super::members::is_process;
use super::templates::template_storage;
use crate::hir::{Expr, Instantiation, Meaning, Participant, System, SystemEntry, Ty};
use crate::load::Loaded;
use crate::{Access, Diagnostic, Format, Severity, Span, SymbolId, SymbolKind, Unsupported};

impl Resolver<'_> {
    pub(super) fn instantiation(&mut self, item: &tree::Item, instance: &tree::Instance) {
        let target = self.use_name(&instance.template, Access::Read, "template", is_process);
        let symbol = self.declare(&instance.name, SymbolKind::Process, Meaning::Unknown, item.span);
        self.symbol_mut(symbol).docs.clone_from(&item.docs);
        let meaning = self.scoped(item.span, |this| {
            this.context.owner = Some(symbol);
            this.instantiation_body(instance, target, this.span(item.span))
        });
        self.set_meaning(symbol, meaning);
        let arguments = instance.arguments.iter().map(|it| self.quote(self.span(it.span)));
        let arguments = arguments.collect::<Vec<_>>().join(", ");
        let members = target.and_then(|target| self.index.symbol(target).members);
        let symbol = self.symbol_mut(symbol);
        symbol.signature += &format!(" = {}({arguments})", instance.template.text);
        symbol.members = members;
    }

    fn instantiation_body(
        &mut self,
        instance: &tree::Instance,
        target: Option<SymbolId>,
        span: Span,
    ) -> Meaning {
        let parameters = self.parameters(&instance.parameters, template_storage);
        let Some((target, (open, template))) =
            target.and_then(|target| Some((target, self.program.process_type(target)?)))
        else {
            self.skip(&instance.arguments, Expr::error(span));
            return target.map_or(Meaning::Unknown, |target| self.program.meaning(target).clone());
        };
        let open = open.to_vec();
        let is_data = |position: usize| !matches!(open[position].ty.element(), Ty::Channel { .. });
        let Some(mut arguments) = self.arguments(target, &open, is_data, &instance.arguments, span)
        else {
            return Meaning::Unknown;
        };
        for (parameter, argument) in open.iter().zip(&mut arguments) {
            let taken = std::mem::replace(argument, Expr::error(span));
            let taken = self.pure(taken, "an argument of a template");
            if parameter.by_reference || self.require_constant(&taken, "an argument of a template")
            {
                *argument = taken;
            }
        }
        self.program.instantiations.push(Instantiation { parameters, target, arguments, template });
        Meaning::Instantiation(self.program.instantiations.len() - 1)
    }

    pub(super) fn system(&mut self, system: &tree::System, span: Span) {
        if let Some(first) = &self.program.system {
            let error = Diagnostic::error("duplicate_system", span, "there is a `system` already")
                .with_related(first.span, "it is declared here")
                .with_help("a model and the files that it imports have one between them");
            return self.report(error);
        }
        let mut entries = Vec::new();
        for (priority, group) in (0..).zip(&system.groups) {
            for name in group {
                let span = self.span(name.span);
                let Some(symbol) = self.use_name(name, Access::Read, "template", is_process) else {
                    continue;
                };
                if let Meaning::Unsupported(construct) = self.program.meaning(symbol) {
                    self.program.unsupported.push(Unsupported::new(construct, span));
                } else if self.running.insert(symbol) {
                    entries.push(SystemEntry { symbol, priority, span });
                } else {
                    let message = format!("`{}` is on the `system` line twice", name.text);
                    let help = format!("name each process, as in `Other = {}();`", name.text);
                    self.report(Diagnostic::error("duplicate_name", span, message).with_help(help));
                }
            }
        }
        self.program.system = Some(System { entries, span });
    }

    /// A `.tas` file without specs may be meant for importing, and so need no system.
    pub(super) fn require_system(&mut self, loaded: &Loaded) {
        let model = &self.sources[loaded.model];
        let may_be_library = model.format == Format::Tas && loaded.specs.is_empty();
        if self.program.system.is_some() || may_be_library && self.program.templates.is_empty() {
            return;
        }
        let names = self.program.templates.iter().map(|it| &*self.index.symbol(it.symbol).name);
        let line = format!("system {};", names.take(8).collect::<Vec<_>>().join(", "));
        let last = self.program.templates.last().map(|it| self.index.symbol(it.symbol));
        let start = Span { file: loaded.model, start: 0, end: 0 };
        let is_near = |span: &Span| span.file == start.file && model.format != Format::Xml;
        let span = last.and_then(|it| it.span).filter(is_near).unwrap_or(start);
        let mut error = Diagnostic::error("missing_system", span, "the model has no `system` line");
        error.help = Some(match last {
            Some(_) => format!("name the processes that run, as in `{line}`"),
            None => "declare a `process`, and name it after `system`".to_owned(),
        });
        if may_be_library {
            error.severity = Severity::Warning;
        }
        self.report(error);
    }

    pub(super) fn channel_priorities(&mut self, groups: &[Vec<PriorityEntry>], span: Span) {
        if !self.program.priorities.is_empty() {
            let message = "the priorities of channels are declared already";
            let error = Diagnostic::error("invalid_priority", span, message);
            return self.report(error.with_help("put them all in one `chan priority`"));
        }
        let mut has_default = false;
        for group in groups {
            let mut entries = Vec::new();
            for entry in group {
                entries.push(match entry {
                    PriorityEntry::Default(span) if has_default => {
                        let (span, message) = (self.span(*span), "`default` has two priorities");
                        Some(self.fail(Diagnostic::error("invalid_priority", span, message)))
                    }
                    PriorityEntry::Default(_) => {
                        has_default = true;
                        None
                    }
                    PriorityEntry::Channel(channel) => {
                        let channel = self.expr(channel);
                        Some(match channel.ty.element() {
                            Ty::Channel { .. } => self.pure(channel, "a priority"),
                            _ => self.mismatch(channel, "a channel"),
                        })
                    }
                });
            }
            self.program.priorities.push(entries);
        }
    }

    pub(super) fn sync_vector(&mut self, vector: &tree::SyncVector) {
        let participant = |it: &tree::Participant| {
            let process = self.use_name(&it.process, Access::Read, "process", is_process)?;
            Some(Participant { process, event: self.event(&it.event), weak: it.weak })
        };
        let participants = vector.participants.iter().filter_map(participant).collect();
        self.program.sync_vectors.push(participants);
    }
}
