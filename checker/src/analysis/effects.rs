//! Which cells and clocks an expression may read, may write, and certainly writes.

use crate::model::{
    Action, Argument, CellId, CellKind, Condition, Edge, Expr, FunctionId, Index, Network, Origin,
    Place, ProcessId, Statement,
};

/// The `len` cells or clocks at each number that a place can have. Inside a function they may be
/// relative to a reference parameter.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    place: Place,
    len: usize,
}

impl Span {
    pub fn of(place: &Place, len: usize) -> Span {
        let any = |index: &Index| Index { value: Expr::Constant(0), origin: Origin(0), ..*index };
        Span { place: Place { indices: place.indices.iter().map(any).collect(), ..*place }, len }
    }

    /// Exactly these, and not what lies between them: interchangeable processes must find their
    /// fields of an array of structs used alike.
    pub fn ids(&self) -> impl Iterator<Item = usize> + '_ {
        self.place.numbers().flat_map(|first| first..first + self.len)
    }

    pub fn is_relative(&self) -> bool {
        self.place.reference.is_some()
    }

    /// Whether `other` is within the first run, which is the only one of what is certainly written.
    pub fn contains(&self, other: &Span) -> bool {
        let (own, Span { place, len }) = (&self.place, other);
        let reach = |index: &Index| index.len.saturating_sub(1) * index.stride;
        let end = place.base + place.indices.iter().map(reach).sum::<usize>() + len;
        own.reference == place.reference && own.base <= place.base && end <= own.base + self.len
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Access {
    /// Those whose earlier value may be read.
    pub reads: Vec<Span>,
    pub writes: Vec<Span>,
    /// Those that are written whatever happens.
    pub kills: Vec<Span>,
}

impl Access {
    fn read(&mut self, span: Span) {
        // Missing an older kill only makes the answer more cautious, and keeps this linear.
        if !self.kills.iter().rev().take(64).any(|kill| kill.contains(&span)) {
            self.reads.push(span);
        }
    }

    pub fn kills(&self, id: usize) -> bool {
        self.kills.iter().any(|Span { place, len }| (place.base..place.base + len).contains(&id))
    }

    /// Everything that is read or written, perhaps more than once.
    pub fn touched(&self) -> impl Iterator<Item = usize> + '_ {
        ids(&self.reads).chain(ids(&self.writes))
    }
}

pub(crate) fn ids(spans: &[Span]) -> impl Iterator<Item = usize> + '_ {
    spans.iter().flat_map(Span::ids)
}

/// An assignment to a clock.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Reset {
    pub clock: Span,
    pub from: Option<Span>,
    /// `None` if it is not a constant.
    pub value: Option<i32>,
    pub origin: Origin,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Effects {
    /// State cells only.
    pub cells: Access,
    pub clocks: Access,
    pub resets: Vec<Reset>,
    /// The processes whose location is read.
    pub processes: Vec<ProcessId>,
    pub reads_deadlock: bool,
}

impl Effects {
    fn tidy(mut self) -> Effects {
        for access in [&mut self.cells, &mut self.clocks] {
            for spans in [&mut access.reads, &mut access.writes, &mut access.kills] {
                spans.sort_unstable();
                spans.dedup();
            }
        }
        self.resets.sort_unstable();
        self.resets.dedup();
        self
    }
}

/// The effects of every function, edge and invariant of a network.
pub(crate) struct Summaries {
    functions: Vec<Effects>,
    /// By process and edge: the guard, the channel and the updates together.
    pub edges: Vec<Vec<Effects>>,
    /// By process and location.
    pub invariants: Vec<Vec<Effects>>,
}

impl Summaries {
    pub fn new(network: &Network) -> Summaries {
        let mut summaries =
            Summaries { functions: Vec::new(), edges: Vec::new(), invariants: Vec::new() };
        for function in &network.functions {
            let effects = summaries.walk(network, |walker| walker.block(&function.body, true));
            summaries.functions.push(effects);
        }
        for process in &network.processes {
            let edges = process
                .edges
                .iter()
                .map(|edge| summaries.walk(network, |walker| walker.edge(edge)));
            summaries.edges.push(edges.collect());
            let invariants = process.locations.iter().map(|location| &location.invariant);
            let invariants =
                invariants.map(|invariant| summaries.of_conditions(network, [invariant]));
            summaries.invariants.push(invariants.collect());
        }
        summaries
    }

    pub fn of_expr(&self, network: &Network, expr: &Expr) -> Effects {
        self.walk(network, |walker| walker.expr(expr, true))
    }

    pub fn of_conditions<'a>(
        &self,
        network: &Network,
        conditions: impl IntoIterator<Item = &'a Condition>,
    ) -> Effects {
        self.walk(network, |walker| {
            conditions.into_iter().for_each(|condition| walker.condition(condition))
        })
    }

    /// Those of the edge's guard and channel.
    pub fn before_updates(&self, network: &Network, edge: &Edge) -> Effects {
        self.walk(network, |walker| walker.before_updates(edge))
    }

    pub fn of_process(&self, process: ProcessId) -> impl Iterator<Item = &Effects> {
        self.edges[process].iter().chain(&self.invariants[process])
    }

    fn walk(&self, network: &Network, visit: impl FnOnce(&mut Walker<'_>)) -> Effects {
        let mut walker =
            Walker { network, functions: &self.functions, effects: Effects::default() };
        visit(&mut walker);
        walker.effects.tidy()
    }
}

/// Visits code in the order in which it runs. `certain` says that it runs whatever happens.
struct Walker<'a> {
    network: &'a Network,
    functions: &'a [Effects],
    effects: Effects,
}

impl Walker<'_> {
    fn before_updates(&mut self, edge: &Edge) {
        self.condition(&edge.guard);
        if let Action::Send(channel) | Action::Receive(channel) = &edge.action {
            self.place(channel, 1);
        }
    }

    fn edge(&mut self, edge: &Edge) {
        self.before_updates(edge);
        edge.updates.iter().for_each(|update| self.expr(update, true));
    }

    fn condition(&mut self, condition: &Condition) {
        match condition {
            Condition::Data(expr) => self.expr(expr, false),
            Condition::Clock(constraint) => {
                for clock in std::iter::once(&constraint.clock).chain(&constraint.minus) {
                    let span = self.place(clock, 1);
                    self.effects.clocks.read(span);
                }
                self.expr(&constraint.bound, false);
            }
            Condition::Not(inner) => self.condition(inner),
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().for_each(|part| self.condition(part))
            }
            Condition::Deadlock => self.effects.reads_deadlock = true,
        }
    }

    fn block(&mut self, statements: &[Statement], mut certain: bool) {
        for statement in statements {
            match statement {
                Statement::Expr(expr)
                | Statement::Assert(expr, _)
                | Statement::Return(Some(expr), _) => {
                    self.expr(expr, certain);
                }
                Statement::If { condition, then, otherwise } => {
                    self.expr(condition, certain);
                    self.block(then, false);
                    self.block(otherwise, false);
                }
                Statement::Loop { condition, body, step, .. } => {
                    self.expr(condition, false);
                    self.block(body, false);
                    self.expr(step, false);
                }
                Statement::Break | Statement::Continue | Statement::Return(None, _) => {}
            }
            certain = certain && !may_return(statement);
        }
    }

    fn expr(&mut self, expr: &Expr, certain: bool) {
        match expr {
            Expr::Constant(_) => {}
            Expr::Read(place) => self.read(place, 1),
            Expr::At(process, _) => self.effects.processes.push(*process),
            Expr::Unary(_, operand, _) => self.expr(operand, certain),
            Expr::Binary(_, left, right, _) => {
                self.expr(left, certain);
                self.expr(right, certain);
            }
            Expr::All(parts) | Expr::Any(parts) => {
                parts.iter().for_each(|part| self.expr(part, false))
            }
            Expr::Sum(parts, _) | Expr::Sequence(parts) => {
                parts.iter().for_each(|part| self.expr(part, certain))
            }
            Expr::If(condition, then, otherwise) => {
                self.expr(condition, certain);
                self.expr(then, false);
                self.expr(otherwise, false);
            }
            Expr::Assign { place, op, value, yields_old, .. } => {
                let span = self.place(place, 1);
                self.expr(value, certain);
                if op.is_some() || *yields_old {
                    self.read_span(span.clone());
                }
                self.write_span(span, certain && place.indices.is_empty());
            }
            Expr::Copy { to, from, len, .. } => {
                let span = self.place(to, *len);
                self.read(from, *len);
                self.write_span(span, certain && to.indices.is_empty());
            }
            Expr::Equal { left, right, len } => {
                self.read(left, *len);
                self.read(right, *len);
            }
            Expr::SetClock { clock, from, value, origin } => {
                let span = self.place(clock, 1);
                let from = from.as_ref().map(|from| self.place(from, 1));
                self.expr(value, certain);
                let value = if let Expr::Constant(value) = **value { Some(value) } else { None };
                self.reset(Reset { clock: span.clone(), from, value, origin: *origin });
                if certain && clock.indices.is_empty() {
                    self.effects.clocks.kills.push(span);
                }
            }
            Expr::Call { function, arguments, .. } => self.call(*function, arguments, certain),
        }
    }

    fn call(&mut self, function: FunctionId, arguments: &[Argument], certain: bool) {
        let mut bound: Vec<(CellId, Span)> = Vec::new();
        for (&parameter, argument) in
            self.network.functions[function].parameters.iter().zip(arguments)
        {
            match argument {
                Argument::Value(value) => self.expr(value, certain),
                Argument::Cell(place) | Argument::Clock(place) => {
                    bound.push((parameter, self.place(place, 1)))
                }
            }
        }
        // The span as the caller sees it.
        let resolve = |span: &Span| {
            let mut span = span.clone();
            if let Some((_, argument)) = bound.iter().find(|it| Some(it.0) == span.place.reference)
            {
                span.place.base += argument.place.base;
                span.place.reference = argument.place.reference;
                span.place.indices.extend_from_slice(&argument.place.indices);
            }
            span
        };
        let callee = &self.functions[function];
        callee.cells.reads.iter().for_each(|span| self.read_span(resolve(span)));
        callee.cells.writes.iter().for_each(|span| self.write_span(resolve(span), false));
        for reset in &callee.resets {
            let from = reset.from.as_ref().map(resolve);
            self.reset(Reset { clock: resolve(&reset.clock), from, ..*reset });
        }
        if certain {
            let exact = |span| Some(resolve(span)).filter(|span| span.place.count() == 1);
            callee.cells.kills.iter().filter_map(exact).for_each(|it| self.write_span(it, true));
            self.effects.clocks.kills.extend(callee.clocks.kills.iter().filter_map(exact));
        }
    }

    fn reset(&mut self, reset: Reset) {
        self.effects.clocks.reads.extend(reset.from.clone());
        self.effects.clocks.writes.push(reset.clock.clone());
        self.effects.resets.push(reset);
    }

    fn place(&mut self, place: &Place, len: usize) -> Span {
        place.indices.iter().for_each(|index| self.expr(&index.value, false));
        Span::of(place, len)
    }

    fn is_state(&self, span: &Span) -> bool {
        span.is_relative()
            || self
                .network
                .cells
                .get(span.place.base)
                .is_some_and(|cell| cell.kind == CellKind::State)
    }

    fn read(&mut self, place: &Place, len: usize) {
        let span = self.place(place, len);
        self.read_span(span);
    }

    fn read_span(&mut self, span: Span) {
        if self.is_state(&span) {
            self.effects.cells.read(span);
        }
    }

    fn write_span(&mut self, span: Span, certain: bool) {
        if self.is_state(&span) {
            self.effects.cells.writes.push(span.clone());
            if certain {
                self.effects.cells.kills.push(span);
            }
        }
    }
}

fn may_return(statement: &Statement) -> bool {
    match statement {
        Statement::Return(..) => true,
        Statement::If { then, otherwise, .. } => then.iter().chain(otherwise).any(may_return),
        Statement::Loop { body, .. } => body.iter().any(may_return),
        _ => false,
    }
}
