//! From the `system` line to processes: arguments, automatic instances and priorities.

use std::collections::BTreeMap;
use std::rc::Rc;

use ananke_checker::model::{EventId, Participant, ProcessId, SyncVector};

use super::layout::{Layout, Space};
use super::value::Located;
use super::{Lower, Lowerer, Stop, Value};
use crate::hir::{Expr, Meaning, Parameter, SystemEntry, Ty};
use crate::{Diagnostic, SymbolId, limits};

type Family = BTreeMap<Vec<i32>, ProcessId>;

impl Lowerer<'_> {
    pub(super) fn system_entry(&mut self, entry: &SystemEntry) -> Lower<()> {
        let (parameters, _) = self.program.process_type(entry.symbol).ok_or(Stop::Reported)?;
        let mut all = Vec::new();
        self.combinations(entry, parameters, &mut Vec::new(), &mut all)?;
        let mut family = Family::new();
        for arguments in all {
            let name = &self.index.symbol(entry.symbol).name;
            let shown: Vec<_> = arguments.iter().map(i32::to_string).collect();
            let name = if shown.is_empty() {
                name.clone()
            } else {
                format!("{name}({})", shown.join(","))
            };
            self.spend(name.len(), entry.span)?;
            self.process = Some(name);
            let id = self.instance(entry, parameters, &arguments);
            self.process = None;
            family.insert(arguments, id?);
        }
        self.families.insert(entry.symbol, Rc::new(family));
        Ok(())
    }

    /// Adds to `all` each way of giving values to the parameters that `chosen` leaves open.
    fn combinations(
        &mut self,
        entry: &SystemEntry,
        parameters: &[Parameter],
        chosen: &mut Vec<i32>,
        all: &mut Vec<Vec<i32>>,
    ) -> Lower<()> {
        let Some(parameter) = parameters.get(chosen.len()) else {
            if self.network.processes.len() + all.len() >= limits::PROCESSES {
                let limit = format!("{} processes", limits::PROCESSES);
                return Err(self.report(limits::exceeded(
                    entry.span,
                    "there are too many instances",
                    limit,
                )));
            }
            all.push(chosen.clone());
            return self.spend(chosen.len(), entry.span);
        };
        if chosen.len() >= ananke_syntax::MAX_NESTING {
            let what = "the nesting of automatic instances is too deep";
            return Err(self.report(limits::exceeded(
                entry.span,
                what,
                ananke_syntax::MAX_NESTING,
            )));
        }
        let range = match *self.layout(&parameter.written)? {
            Layout::Integer(range) if !range.is_plain && !parameter.by_reference => range,
            _ => return Err(self.unbound(entry, parameter)),
        };
        for value in range.min..=range.max {
            self.bind(parameter.symbol, Ok(Value::Constant(value)));
            chosen.push(value);
            self.combinations(entry, parameters, chosen, all)?;
            chosen.pop();
        }
        Ok(())
    }

    fn unbound(&mut self, entry: &SystemEntry, parameter: &Parameter) -> Stop {
        let [template, name] =
            [entry.symbol, parameter.symbol].map(|it| &self.index.symbol(it).name);
        let message = format!("`{template}` needs an argument for `{name}`");
        let help = format!(
            "only a parameter with a range, such as `const int[1, 3] {name}`, gets each value by \
             itself; or name a process with `{template}1 = {template}(…);`"
        );
        let error = Diagnostic::error("unbound_parameter", entry.span, message);
        self.report(error.with_related(parameter.span, "the parameter").with_help(help))
    }

    fn instance(
        &mut self,
        entry: &SystemEntry,
        free: &[Parameter],
        values: &[i32],
    ) -> Lower<ProcessId> {
        for (parameter, &value) in free.iter().zip(values) {
            self.pass(parameter, &Expr::int(value, parameter.span))?;
        }
        let (program, mut symbol) = (self.program, entry.symbol);
        while let Meaning::Instantiation(index) = *program.meaning(symbol) {
            let instantiation = &program.instantiations[index];
            symbol = instantiation.target;
            self.spend(1, entry.span)?;
            let (parameters, _) = program.process_type(symbol).ok_or(Stop::Reported)?;
            for (parameter, argument) in parameters.iter().zip(&instantiation.arguments) {
                self.pass(parameter, argument)?;
            }
        }
        let (_, template) = program.process_type(symbol).ok_or(Stop::Reported)?;
        let id = self.process(template, entry.priority)?;
        let own = self.index.scope(program.templates[template].scope).symbols.iter().copied();
        let own = own.chain(free.iter().map(|parameter| parameter.symbol));
        let has_value = |&it: &SymbolId| !matches!(program.meaning(it), Meaning::Location(_));
        self.members.push(own.filter(has_value).map(|it| (it, self.value(it))).collect());
        Ok(id)
    }

    /// An argument that is unsupported spoils only what uses the parameter.
    fn pass(&mut self, parameter: &Parameter, argument: &Expr) -> Lower<()> {
        match self.argument(parameter, argument) {
            Err(Stop::Reported) => return Err(Stop::Reported),
            value => self.bind(parameter.symbol, value),
        }
        Ok(())
    }

    fn argument(&mut self, parameter: &Parameter, argument: &Expr) -> Lower<Value> {
        let Parameter { symbol, constant, by_reference, .. } = *parameter;
        let layout = self.layout(&parameter.written)?;
        let is_number = matches!(*layout, Layout::Integer(_)) || parameter.ty == Ty::Real;
        let is_converted = parameter.ty == Ty::Real && argument.ty != Ty::Real;
        let is_number = is_number && (is_converted || !self.has_place(argument));
        if !by_reference || is_number {
            // A parameter that nothing writes is a constant in all but name.
            let varies = self.written.contains(&symbol) && !constant;
            return self.initialised(symbol, layout, constant, varies, argument);
        }
        self.note_range(symbol, &layout);
        if !constant {
            self.check_reference(argument, &layout)?;
        }
        if parameter.ty == Ty::Clock {
            // Whether it is hybrid is a matter of the clock that is given.
            return Ok(Value::Place(Rc::new(self.fixed(argument, None)?)));
        }
        let located = self.fixed(argument, Some(&layout))?;
        Ok(Value::Place(Rc::new(Located { layout, ..located })))
    }

    /// A place that is the same in every state.
    fn fixed(&mut self, expr: &Expr, like: Option<&Layout>) -> Lower<Located> {
        let mut located = match like {
            Some(layout) => self.locate_like(expr, layout)?,
            None => self.locate(expr)?,
        };
        for (index, stride) in std::mem::take(&mut located.indices) {
            let position = self.position(index, expr.span)?;
            located.base =
                std::array::from_fn(|space| located.base[space] + position * stride[space]);
        }
        Ok(located)
    }

    /// Without `default`, unlisted channels share the lowest priority.
    pub(super) fn channel_priorities(&mut self) -> Lower<()> {
        let groups = &self.program.priorities;
        let default = groups.iter().position(|group| group.iter().any(Option::is_none));
        let default = default.unwrap_or(0) as u32;
        self.network.default_priority = default;
        let mut priorities = vec![None; self.network.channels.len()];
        for (priority, group) in (0..).zip(groups) {
            for expr in group.iter().flatten() {
                let located = self.fixed(expr, None)?;
                let [first, len] =
                    [located.base, located.layout.size()].map(|it| it[Space::Channels as usize]);
                self.spend(len, expr.span)?;
                for (channel, known) in (first..).zip(&mut priorities[first..first + len]) {
                    if known.replace(priority).is_some_and(|old| old != priority) {
                        let message =
                            format!("`{}` has two priorities", self.network.channels[channel].name);
                        return Err(self.report(Diagnostic::error(
                            "invalid_priority",
                            expr.span,
                            message,
                        )));
                    }
                }
            }
        }
        for (channel, priority) in self.network.channels.iter_mut().zip(priorities) {
            channel.priority = priority.unwrap_or(default);
        }
        Ok(())
    }

    pub(super) fn sync_vectors(&mut self) -> Lower<()> {
        for vector in &self.program.sync_vectors {
            let participant = |it: &crate::hir::Participant| {
                let process = *self.families.get(&it.process)?.values().next()?;
                Some(Participant { process, event: EventId(it.event), weak: it.weak })
            };
            let participants = vector.iter().map(participant).collect::<Option<_>>();
            let participants = participants.ok_or(Stop::Reported)?;
            self.network.sync_vectors.push(SyncVector { participants });
        }
        Ok(())
    }

    pub(super) fn initially(&mut self, condition: &Expr) -> Lower<()> {
        let condition = self.condition(condition)?;
        self.initially.push(condition);
        Ok(())
    }

    /// Computes the constants of the templates that have no instance, for hovering over them.
    pub(super) fn preview_idle_templates(&mut self) {
        let mut is_idle = vec![true; self.program.templates.len()];
        self.instances.iter().for_each(|instance| is_idle[instance.automaton] = false);
        let kept = (self.diagnostics.len(), self.first_error.clone());
        for (template, _) in self.program.templates.iter().zip(is_idle).filter(|it| it.1) {
            for parameter in &template.parameters {
                self.bind(parameter.symbol, Err(Stop::Reported));
            }
            template.declarations.iter().for_each(|declaration| self.preview(declaration));
        }
        self.diagnostics.truncate(kept.0);
        self.first_error = kept.1;
    }

    fn preview(&mut self, declaration: &crate::hir::Declaration) {
        use crate::hir::{Declaration, Initializer};
        let Declaration::Variable(variable) = declaration else {
            if let Declaration::Type(..) = declaration {
                self.declare_all(std::slice::from_ref(declaration));
            }
            return;
        };
        let Ok(layout) = self.layout(&variable.ty) else { return };
        match (&*layout, &variable.initializer) {
            (Layout::Integer(_), Some(Initializer::Value(_))) if variable.constant => {
                self.declare_all(std::slice::from_ref(declaration));
            }
            _ => self.note_range(variable.symbol, &layout),
        }
    }
}
