//! Which cells and clocks an expression may read, may write, and certainly writes: the
//! *use*, *mod* and *kill* sets of data-flow analysis, with one summary for each function.

use crate::model::{
    Argument, Budget, CellKind, Condition, Double, Expr, FunctionId, Index, Network, Node, Origin,
    Place, Process, ProcessId, Real, RealUse, Statement,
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
        Budget::spend(self.place.count() * self.len);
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
    fn write(&mut self, span: Span, certain: bool) {
        if certain && span.place.indices.is_empty() {
            self.kills.push(span.clone());
        }
        self.writes.push(span);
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
#[derive(Default)]
pub(crate) struct Summaries {
    functions: Vec<Effects>,
    /// By process and edge: the guard, the channel and the updates together.
    pub edges: Vec<Vec<Effects>>,
    /// By process and location.
    pub invariants: Vec<Vec<Effects>>,
}

impl Summaries {
    pub fn new(network: &Network) -> Summaries {
        let mut all = Summaries::default();
        for function in &network.functions {
            all.functions.push(all.of(network, function.body.iter().map(Node::Statement)));
        }
        for Process { edges, locations, .. } in &network.processes {
            all.edges.push(edges.iter().map(|edge| all.of(network, edge.code())).collect());
            let invariants = locations.iter().map(|it| all.of(network, it.code()));
            all.invariants.push(invariants.collect());
        }
        all
    }

    /// Those of running the pieces of code one after another.
    pub fn of<'a>(&self, network: &Network, code: impl IntoIterator<Item = Node<'a>>) -> Effects {
        let mut walker =
            Walker { network, functions: &self.functions, effects: Effects::default() };
        let mut certain = true;
        for node in code {
            walker.visit(node, certain);
            let returns = |inner| matches!(inner, Node::Statement(Statement::Return(..)));
            certain &= !(matches!(node, Node::Statement(_)) && node.preorder().any(returns));
        }
        walker.effects.tidy()
    }

    pub fn of_expr(&self, network: &Network, expr: &Expr) -> Effects {
        self.of(network, [Node::Expr(expr)])
    }

    pub fn of_conditions<'a>(
        &self,
        network: &Network,
        conditions: impl IntoIterator<Item = &'a Condition>,
    ) -> Effects {
        self.of(network, conditions.into_iter().map(Node::Condition))
    }

    pub fn resets(&self) -> impl Iterator<Item = &Reset> {
        self.edges.iter().flatten().flat_map(|effects| &effects.resets)
    }

    pub fn of_process(&self, process: ProcessId) -> impl Iterator<Item = &Effects> {
        self.edges[process].iter().chain(&self.invariants[process])
    }
}

struct Walker<'a> {
    network: &'a Network,
    functions: &'a [Effects],
    effects: Effects,
}

impl Walker<'_> {
    /// `certain` says that the node runs whatever happens.
    fn visit(&mut self, node: Node, certain: bool) {
        let certain_children = match node {
            Node::Condition(_) | Node::Place(..) | Node::Statement(Statement::Loop { .. }) => 0,
            Node::Expr(Expr::All(_) | Expr::Any(_)) => 0,
            Node::Real(_) => 0,
            Node::Statement(Statement::If { .. }) | Node::Expr(Expr::If(..)) => 1,
            Node::Statement(_) | Node::Expr(_) => usize::MAX,
        };
        for (position, child) in node.children().into_iter().enumerate() {
            self.visit(child, certain && position < certain_children);
        }
        let cell = |place| Span::of(place, 1);
        match node {
            Node::Condition(Condition::Clock(test)) => {
                self.effects.clocks.reads.extend(test.clocks().map(cell))
            }
            Node::Real(Real::Clock(place)) => self.effects.clocks.reads.push(cell(place)),
            Node::Real(Real::Read(place)) => self.read(Span::of(place, Double::CELLS)),
            Node::Expr(Expr::Real(used, _)) => match &**used {
                RealUse::Store(place, _) => self.write(Span::of(place, Double::CELLS), certain),
                RealUse::SetClock(clock, _) => self.effects.clocks.write(cell(clock), certain),
                RealUse::Compare(..) | RealUse::Truncate(_) => {}
            },
            Node::Expr(Expr::At(process, _)) => self.effects.processes.push(*process),
            Node::Expr(Expr::Read(place)) => self.read(cell(place)),
            Node::Expr(Expr::Assign { place, op, yields_old, .. }) => {
                if op.is_some() || *yields_old {
                    self.read(cell(place));
                }
                self.write(cell(place), certain);
            }
            Node::Expr(Expr::Copy { to, from, len, .. }) => {
                self.read(Span::of(from, *len));
                self.write(Span::of(to, *len), certain);
            }
            Node::Expr(Expr::Equal { left, right, len }) => {
                [left, right].into_iter().for_each(|side| self.read(Span::of(side, *len)))
            }
            Node::Expr(Expr::SetClock { clock, from, value, origin }) => {
                let (from, value) = (from.as_ref().map(cell), value.as_constant());
                self.reset(Reset { clock: cell(clock), from, value, origin: *origin });
                self.effects.clocks.write(cell(clock), certain);
            }
            Node::Expr(Expr::Call { function, arguments, .. }) => {
                self.call(*function, arguments, certain)
            }
            _ => {}
        }
    }

    fn call(&mut self, function: FunctionId, arguments: &[Argument], certain: bool) {
        let parameters = &self.network.functions[function].parameters;
        // The span as the caller sees it.
        let resolve = |span: &Span| {
            let bound = parameters.iter().position(|&it| Some(it) == span.place.reference);
            let Some(Argument::Cell(place) | Argument::Clock(place)) =
                bound.map(|at| &arguments[at])
            else {
                return span.clone();
            };
            let mut resolved = Span::of(place, span.len);
            resolved.place.base += span.place.base;
            resolved.place.indices.extend_from_slice(&span.place.indices);
            resolved
        };
        let Effects { cells, clocks, resets, .. } = &self.functions[function];
        cells.reads.iter().for_each(|span| self.read(resolve(span)));
        cells.writes.iter().for_each(|span| self.write(resolve(span), false));
        cells.kills.iter().for_each(|span| self.write(resolve(span), certain));
        self.effects.clocks.reads.extend(clocks.reads.iter().map(resolve));
        clocks.writes.iter().for_each(|span| self.effects.clocks.write(resolve(span), false));
        clocks.kills.iter().for_each(|span| self.effects.clocks.write(resolve(span), certain));
        for reset in resets {
            let from = reset.from.as_ref().map(resolve);
            self.reset(Reset { clock: resolve(&reset.clock), from, ..*reset });
        }
    }

    fn reset(&mut self, reset: Reset) {
        self.effects.clocks.reads.extend(reset.from.clone());
        self.effects.resets.push(reset);
    }

    fn is_state(&self, span: &Span) -> bool {
        span.is_relative()
            || self.network.cells.get(span.place.base).is_some_and(|it| it.kind == CellKind::State)
    }

    fn read(&mut self, span: Span) {
        // Missing an older kill only makes the answer more cautious, and keeps this linear.
        let mut kills = self.effects.cells.kills.iter().rev().take(64);
        if self.is_state(&span) && !kills.any(|kill| kill.contains(&span)) {
            self.effects.cells.reads.push(span);
        }
    }

    fn write(&mut self, span: Span, certain: bool) {
        if self.is_state(&span) {
            self.effects.cells.write(span, certain);
        }
    }
}
