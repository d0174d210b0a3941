//! Whether a permutation maps a network, and an operator of a formula, to itself.
//!
//! Code is reduced to its *form*, a number. If the form of some code under the permutation is that
//! of other code under the identity, the other code does to the permuted state what this does to the
//! state, invalid evaluations included. An expression's form is taken under the renaming that its
//! value is to follow. Code that would notice a renaming, such as arithmetic on it, has no form.

use ananke_model::{
    Action, Argument, BinaryOp, Budget, CellKind, Condition, Edge, Expr, Network, Node, Place,
    PlaceKind, Process, Statement,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::formula::{Operator, Property};
use crate::symmetry::{Kind, Permutation};

type Form = i64;
type Renaming<'a> = &'a [(i32, i32)];
type Terms = FxHashMap<(&'static str, Vec<i64>), Form>;

/// `claimed` are the numbers of the operators that must stay as they are.
pub fn is_automorphism(
    permutation: &Permutation,
    network: &Network,
    operators: &[Operator],
    claimed: &[usize],
) -> bool {
    let (identity, mut terms) = (Permutation::default(), Terms::default());
    let [moved, plain] = [permutation, &identity].map(|permutation| {
        let (terms, functions) = (&mut terms, FxHashMap::default());
        let mut forms = Forms { network, operators, permutation, terms, functions };
        let mut all = vec![0; network.processes.len()];
        for (number, process) in network.processes.iter().enumerate() {
            all[permutation.image(Kind::Process, number)] = forms.process(process)?;
        }
        for &operator in claimed {
            all.push(forms.property(&Property::Operator(operator))?);
        }
        Some((all, vectors(network, permutation)))
    });
    moved.is_some()
        && moved == plain
        && keeps_declarations(network, permutation)
        && receivers_commute(network, permutation)
}

fn rename(renaming: Renaming, value: i32) -> i32 {
    renaming.binary_search_by_key(&value, |pair| pair.0).map_or(value, |at| renaming[at].1)
}

fn keeps_range(renaming: Renaming, min: i32, max: i32) -> bool {
    renaming.iter().all(|(from, to)| (min..=max).contains(from) == (min..=max).contains(to))
}

fn keeps_declarations(network: &Network, permutation: &Permutation) -> bool {
    let keeps_cells = network.cells.iter().enumerate().all(|(number, cell)| {
        let other = &network.cells[permutation.image(Kind::Cell, number)];
        let renaming = permutation.renaming(number);
        (cell.min, cell.max, cell.kind) == (other.min, other.max, other.kind)
            && keeps_range(renaming, cell.min, cell.max)
            && (cell.kind != CellKind::Constant || rename(renaming, cell.initial) == other.initial)
    });
    keeps_cells
        && network.channels.iter().enumerate().all(|(number, it)| {
            let other = &network.channels[permutation.image(Kind::Channel, number)];
            (it.urgent, it.broadcast, it.priority)
                == (other.urgent, other.broadcast, other.priority)
        })
}

fn vectors(network: &Network, permutation: &Permutation) -> FxHashSet<Vec<(usize, usize, bool)>> {
    let moved = |part: &ananke_model::Participant| {
        let process = permutation.image(Kind::Process, part.process.0);
        (process, permutation.image(Kind::Event, part.event.0), part.weak)
    };
    network.sync_vectors.iter().map(|it| it.participants.iter().map(moved).collect()).collect()
}

/// A broadcast updates its receivers in the order of their processes, which a permutation changes.
/// So what a moved process writes then, no other may touch, and the other way round.
fn receivers_commute(network: &Network, permutation: &Permutation) -> bool {
    // By cell or clock: the processes that touch it, and those that write it.
    let mut uses = FxHashMap::<(bool, usize), [FxHashSet<usize>; 2]>::default();
    for (number, process) in network.processes.iter().enumerate() {
        let is_broadcast = |channel: usize| network.channels[channel].broadcast;
        let hears = |edge: &&Edge| matches!(&edge.action, Action::Receive(it) if it.numbers().any(is_broadcast));
        let updates = process.edges.iter().filter(hears).flat_map(|edge| &edge.updates);
        let (mut pending, mut called) =
            (Vec::from_iter(updates.map(Node::Expr)), FxHashSet::default());
        while let Some(node) = pending.pop() {
            let children = node.children();
            let (place, writes) = match node {
                Node::Expr(Expr::Assign { .. } | Expr::Copy { .. } | Expr::SetClock { .. }) => {
                    (children[0], true)
                }
                _ => (node, false),
            };
            pending.extend(children);
            if let Node::Expr(Expr::Call { function, .. }) = node
                && called.insert(*function)
            {
                pending.extend(network.functions[*function].body.iter().map(Node::Statement));
            }
            let Node::Place(kind, place, len) = place else { continue };
            for item in place.numbers().flat_map(|first| first..first + len) {
                Budget::spend(16);
                let is_clock = kind == PlaceKind::Clock;
                if is_clock || network.cells[item].kind == CellKind::State {
                    uses.entry((is_clock, item)).or_default()[usize::from(writes)].insert(number);
                }
            }
        }
    }
    let moves = |process: &usize| permutation.image(Kind::Process, *process) != *process;
    uses.values().all(|[touching, writing]| {
        touching.len() == 1 || writing.is_empty() || !touching.iter().any(moves)
    })
}

struct Forms<'a> {
    network: &'a Network,
    operators: &'a [Operator<'a>],
    permutation: &'a Permutation,
    terms: &'a mut Terms,
    functions: FxHashMap<(usize, Renaming<'a>), Option<Form>>,
}

impl<'a> Forms<'a> {
    fn term(&mut self, tag: &'static str, parts: impl Into<Vec<i64>>) -> Option<Form> {
        let (next, parts) = (self.terms.len() as Form, parts.into());
        Budget::spend(32 + parts.len());
        Some(*self.terms.entry((tag, parts)).or_insert(next))
    }

    fn list<'t, T: 't>(
        &mut self,
        parts: impl IntoIterator<Item = &'t T>,
        mut form: impl FnMut(&mut Self, &'t T) -> Option<Form>,
    ) -> Option<Vec<Form>> {
        parts.into_iter().map(|part| form(self, part)).collect()
    }

    /// Operands may trade places only if none of them can be invalid or have an effect.
    fn commutative(
        &mut self,
        tag: &'static str,
        whole: Node,
        mut parts: Vec<Form>,
    ) -> Option<Form> {
        if !parts.is_sorted() && whole.is_harmless(self.network) {
            parts.sort_unstable();
        }
        self.term(tag, parts)
    }

    fn process(&mut self, process: &Process) -> Option<Form> {
        let mut parts = vec![process.priority.into(), process.locations.len() as i64];
        for location in &process.locations {
            parts.extend([location.urgency as i64, self.condition(&location.invariant)?]);
        }
        let mut edges = self.list(&process.edges, Self::edge)?;
        edges.sort_unstable();
        self.term("process", [parts, edges].concat())
    }

    fn edge(&mut self, edge: &Edge) -> Option<Form> {
        let (tag, action) = match &edge.action {
            Action::Internal => ("internal", 0),
            Action::Send(channel) => ("send", self.place(Kind::Channel, channel, 1)?),
            Action::Receive(channel) => ("receive", self.place(Kind::Channel, channel, 1)?),
            Action::Event(event) => ("event", self.permutation.image(Kind::Event, event.0) as i64),
        };
        let head =
            [edge.source.0 as i64, edge.target.0 as i64, action, self.condition(&edge.guard)?];
        let updates = self.list(&edge.updates, Self::effect)?;
        self.term(tag, [&head, &updates[..]].concat())
    }

    /// An operator's form has its number, so each must be mapped to itself.
    fn property(&mut self, property: &Property) -> Option<Form> {
        let (tag, parts) = match property {
            Property::State { condition, value, .. } => {
                ("state", vec![(*value).into(), self.condition(condition)?])
            }
            Property::All(parts) | Property::Any(parts) => {
                let mut forms = self.list(parts, Self::property)?;
                forms.sort_unstable();
                (if matches!(property, Property::All(_)) { "each" } else { "some" }, forms)
            }
            Property::Freeze(_, body) => ("freeze", vec![self.property(body)?]),
            // Its claims are checked, like all others, to be those of an operator that stays as it is.
            &Property::Claimed { operator, is_lower } => {
                ("claimed", vec![operator as i64, is_lower.into()])
            }
            Property::Operator(number) => {
                let Operator { hold, goal, .. } = &self.operators[*number];
                let operands = self.list([hold].into_iter().chain(goal), Self::property)?;
                ("operator", [vec![*number as i64], operands].concat())
            }
        };
        self.term(tag, parts)
    }

    fn condition(&mut self, condition: &Condition) -> Option<Form> {
        let (whole, parts) =
            (Node::Condition(condition), self.list(condition.operands(), Self::condition)?);
        match condition {
            Condition::Data(expr) => self.plain(expr),
            Condition::Clock(test) => {
                let clocks =
                    self.list(test.clocks(), |it, clock| it.place(Kind::Clock, clock, 1))?;
                let head = [test.comparison as i64, self.plain(&test.bound)?];
                self.term("compare", [&head, &clocks[..]].concat())
            }
            Condition::Deadlock => self.term("deadlock", parts),
            Condition::Fired(_) => None,
            Condition::Not(_) => self.term("not", parts),
            Condition::All(_) => self.commutative("all", whole, parts),
            Condition::Any(_) => self.commutative("any", whole, parts),
        }
    }

    /// For each value of the indices, as it is renamed, the image of the element; then the indices.
    fn place(&mut self, kind: Kind, place: &Place, len: usize) -> Option<Form> {
        place.reference.is_none().then_some(())?;
        let mut parts = vec![kind as i64, len as i64, place.indices.len() as i64];
        let mut elements = vec![(Vec::new(), place.base)];
        for index in &place.indices {
            let renaming = self.guess(&index.value);
            parts.push(self.expr(&index.value, renaming)?);
            let extended = |(values, number): &(Vec<i64>, usize), position: usize| {
                Budget::spend(16);
                let value = rename(renaming, index.first + position as i32);
                ([&values[..], &[value.into()]].concat(), number + position * index.stride)
            };
            let each =
                elements.iter().flat_map(|it| (0..index.len).map(move |at| extended(it, at)));
            elements = each.collect();
        }
        elements.sort_unstable();
        for (values, first) in elements {
            parts.extend(values);
            parts.extend((first..first + len).map(|it| self.permutation.image(kind, it) as i64));
        }
        self.term("place", parts)
    }

    /// A run of cells, whose values must follow the given renamings wherever the indices put it.
    fn cells(&mut self, place: &Place, renamings: &[Renaming]) -> Option<Form> {
        let follows = |first: usize| {
            (first..).zip(renamings).all(|(cell, &it)| self.permutation.renaming(cell) == it)
        };
        place.numbers().all(follows).then_some(())?;
        self.place(Kind::Cell, place, renamings.len())
    }

    /// The renaming that a value seems to follow. A wrong guess only leaves it without a form.
    fn guess(&self, expr: &Expr) -> Renaming<'a> {
        match expr {
            Expr::Read(place) | Expr::Assign { place, .. } => self.permutation.renaming(place.base),
            Expr::If(_, then, otherwise) => self.guess(then).max(self.guess(otherwise)),
            Expr::Sequence(parts) => parts.last().map_or(&[], |last| self.guess(last)),
            Expr::Call { function, .. } => {
                Budget::spend(64);
                let body = self.network.functions[*function].body.iter().map(Node::Statement);
                let results = body.flat_map(Node::preorder).filter_map(|node| match node {
                    Node::Statement(Statement::Return(Some(value), _)) => Some(self.guess(value)),
                    _ => None,
                });
                results.max().unwrap_or(&[])
            }
            _ => &[],
        }
    }

    fn plain(&mut self, expr: &Expr) -> Option<Form> {
        self.expr(expr, &[])
    }

    /// An expression whose value is thrown away.
    fn effect(&mut self, expr: &Expr) -> Option<Form> {
        self.expr(expr, self.guess(expr))
    }

    fn expr(&mut self, expr: &Expr, renaming: Renaming<'a>) -> Option<Form> {
        let (tag, parts) = match expr {
            Expr::Constant(value) => ("constant", vec![rename(renaming, *value).into()]),
            Expr::Read(place) => return self.cells(place, &[renaming]),
            Expr::If(test, then, otherwise) => {
                let (then, otherwise) =
                    (self.expr(then, renaming)?, self.expr(otherwise, renaming)?);
                ("if", vec![self.plain(test)?, then, otherwise])
            }
            Expr::Sequence(parts) if let Some((last, rest)) = parts.split_last() => (
                "sequence",
                [self.list(rest, Self::effect)?, vec![self.expr(last, renaming)?]].concat(),
            ),
            Expr::Assign { place, op, value, yields_old, .. }
                if op.is_none() || renaming.is_empty() =>
            {
                let (place, value) = (self.cells(place, &[renaming])?, self.expr(value, renaming)?);
                ("assign", vec![place, op.map_or(-1, |op| op as i64), value, (*yields_old).into()])
            }
            Expr::Call { function, arguments, .. } => {
                let mut parts = vec![self.function(function.0, renaming)?];
                for (&cell, argument) in
                    self.network.functions[*function].parameters.iter().zip(arguments)
                {
                    let Argument::Value(value) = argument else { return None };
                    parts.push(self.expr(value, self.permutation.renaming(cell.0))?);
                }
                ("call", parts)
            }
            _ if renaming.is_empty() => return self.computed(expr),
            _ => return None,
        };
        self.term(tag, parts)
    }

    /// An expression whose value stays as it is.
    fn computed(&mut self, expr: &Expr) -> Option<Form> {
        let (tag, parts) = match expr {
            Expr::At(process, location) => (
                "at",
                vec![self.permutation.image(Kind::Process, process.0) as i64, location.0 as i64],
            ),
            Expr::Unary(op, operand, _) => ("unary", vec![*op as i64, self.plain(operand)?]),
            Expr::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right, _) => {
                let renaming = self.guess(left).max(self.guess(right));
                let sides = vec![self.expr(left, renaming)?, self.expr(right, renaming)?];
                let tag = if *op == BinaryOp::Equal { "equal" } else { "unequal" };
                return self.commutative(tag, Node::Expr(expr), sides);
            }
            Expr::Binary(op, left, right, _) => {
                ("binary", vec![*op as i64, self.plain(left)?, self.plain(right)?])
            }
            Expr::All(parts) | Expr::Any(parts) | Expr::Sum(parts, _) => {
                let tag = match expr {
                    Expr::All(_) => "and",
                    Expr::Any(_) => "or",
                    _ => "sum",
                };
                let parts = self.list(parts, Self::plain)?;
                return self.commutative(tag, Node::Expr(expr), parts);
            }
            Expr::Copy { to: left, from: right, len, .. } | Expr::Equal { left, right, len } => {
                let run = left.base..left.base + len;
                let renamings = Vec::from_iter(run.map(|cell| self.permutation.renaming(cell)));
                let sides = vec![self.cells(left, &renamings)?, self.cells(right, &renamings)?];
                (if matches!(expr, Expr::Copy { .. }) { "copy" } else { "same" }, sides)
            }
            Expr::SetClock { clock, from, value, .. } => {
                let clocks = [clock].into_iter().chain(from);
                let clocks = self.list(clocks, |it, clock| it.place(Kind::Clock, clock, 1))?;
                ("reset", [vec![self.plain(value)?], clocks].concat())
            }
            Expr::Sequence(parts) if parts.is_empty() => ("constant", vec![0]),
            _ => return None,
        };
        self.term(tag, parts)
    }

    fn function(&mut self, number: usize, result: Renaming<'a>) -> Option<Form> {
        if let Some(&known) = self.functions.get(&(number, result)) {
            return known;
        }
        let function = &self.network.functions[number];
        let (min, max) = function.result.unwrap_or((0, 0));
        let body = self.block(&function.body, result).filter(|_| keeps_range(result, min, max));
        let form = body.and_then(|body| {
            let mut parts = vec![body, function.result.is_some().into(), min.into(), max.into()];
            let parameters = function.parameters.iter();
            parts.extend(parameters.map(|&cell| self.permutation.image(Kind::Cell, cell.0) as i64));
            self.term("function", parts)
        });
        self.functions.insert((number, result), form);
        form
    }

    fn block(&mut self, statements: &[Statement], result: Renaming<'a>) -> Option<Form> {
        let forms = self.list(statements, |it, statement| {
            let (tag, parts) = match statement {
                Statement::Expr(expr) => ("do", vec![it.effect(expr)?]),
                Statement::If { condition, then, otherwise } => {
                    let branches = [it.block(then, result)?, it.block(otherwise, result)?];
                    ("branch", vec![it.plain(condition)?, branches[0], branches[1]])
                }
                Statement::Loop { condition, body, step, test_first, .. } => {
                    let (condition, body) = (it.plain(condition)?, it.block(body, result)?);
                    ("loop", vec![condition, body, it.effect(step)?, (*test_first).into()])
                }
                Statement::Break => ("break", Vec::new()),
                Statement::Continue => ("continue", Vec::new()),
                Statement::Return(value, _) => {
                    ("return", it.list(value, |it, value| it.expr(value, result))?)
                }
                Statement::Assert(condition, _) => ("assert", vec![it.plain(condition)?]),
            };
            it.term(tag, parts)
        })?;
        self.term("block", forms)
    }
}
