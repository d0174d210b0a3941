//! The form of a piece of code after a swap, as a number. Equal numbers mean equal behaviour.
//!
//! An expression's form is asked for under a *renaming*: the group whose swapped values its own
//! value follows, or none if the swap must leave its value alone. Code that would notice the swap,
//! such as arithmetic on a renamed value, has no form.

use rustc_hash::FxHashMap;

use super::flows::{Flows, Group, Kind, elements};
use super::guess::{Item, Swap};
use crate::model::{
    Action, Argument, BinaryOp, Condition, Edge, Expr, FunctionId, Network, Origin, Place, Process,
    Statement,
};
use crate::tctl::Tctl;

pub(super) type Form = i64;

/// Past this many terms, looking for symmetry costs more than is reasonable.
const MOST_WORK: usize = 4_000_000;

pub(super) struct TermInterner<'a> {
    network: &'a Network,
    flows: &'a Flows,
    terms: FxHashMap<(&'static str, Vec<i64>), Form>,
    /// Under the current swap.
    functions: FxHashMap<FunctionId, Option<Form>>,
    swap: Swap,
    /// Counts the operations that may fault or have effects, whose order must be kept.
    hazards: usize,
    work: usize,
}

impl<'a> TermInterner<'a> {
    pub fn new(network: &'a Network, flows: &'a Flows) -> Self {
        TermInterner {
            network,
            flows,
            terms: FxHashMap::default(),
            functions: FxHashMap::default(),
            swap: Swap::default(),
            hazards: 0,
            work: 0,
        }
    }

    pub fn set_swap(&mut self, swap: &Swap) {
        self.swap.clone_from(swap);
        self.functions.clear();
    }

    pub fn formula(&mut self, swap: &Swap, formula: &Tctl) -> Option<Form> {
        self.set_swap(swap);
        self.tctl(formula)
    }

    pub fn process(&mut self, process: &Process) -> Option<Form> {
        let mut parts = vec![process.priority.into(), process.locations.len() as i64];
        for location in &process.locations {
            parts.extend([location.urgency as i64, self.condition(&location.invariant)?]);
        }
        let mut edges = self.list(&process.edges, Self::edge)?;
        edges.sort_unstable();
        self.term("process", [parts, edges].concat())
    }

    fn term(&mut self, tag: &'static str, parts: impl Into<Vec<i64>>) -> Option<Form> {
        let (next, parts) = (self.terms.len() as Form, parts.into());
        self.work += 1 + parts.len() / 8;
        (self.work < MOST_WORK).then(|| *self.terms.entry((tag, parts)).or_insert(next))
    }

    fn list<T>(
        &mut self,
        parts: &[T],
        mut form: impl FnMut(&mut Self, &T) -> Option<Form>,
    ) -> Option<Vec<Form>> {
        parts.iter().map(|part| form(self, part)).collect()
    }

    fn commutative<T>(
        &mut self,
        tag: &'static str,
        parts: &[T],
        form: impl FnMut(&mut Self, &T) -> Option<Form>,
    ) -> Option<Form> {
        let hazards = self.hazards;
        let mut forms = self.list(parts, form)?;
        if self.hazards == hazards {
            forms.sort_unstable();
        }
        self.term(tag, forms)
    }

    fn tctl(&mut self, formula: &Tctl) -> Option<Form> {
        let (tag, detail) = match formula {
            Tctl::State(condition) => return self.condition(condition),
            Tctl::All(parts) => return self.connective("all", parts),
            Tctl::Any(parts) => return self.connective("any", parts),
            Tctl::Not(_) => ("not", 0),
            Tctl::Freeze(_) => ("freeze", 0),
            Tctl::Until { .. } => ("until", 0),
            Tctl::Always { runs, .. } => ("always", *runs as i64),
        };
        let parts: Option<Vec<_>> =
            formula.children().map(|child| self.tctl(child)).chain([Some(detail)]).collect();
        self.term(tag, parts?)
    }

    /// Only conditions may trade places, as they are read in one state. A temporal operand follows
    /// runs on which members are sorted again and again, so it must be unchanged by itself.
    fn connective(&mut self, tag: &'static str, parts: &[Tctl]) -> Option<Form> {
        let (conditions, others): (Vec<&Tctl>, Vec<&Tctl>) =
            parts.iter().partition(|part| matches!(part, Tctl::State(_)));
        let mut forms = self.list(&others, |former, part| former.tctl(part))?;
        forms.push(self.commutative(tag, &conditions, |former, part| former.tctl(part))?);
        self.term(tag, forms)
    }

    fn edge(&mut self, edge: &Edge) -> Option<Form> {
        let action = match &edge.action {
            Action::Internal => [0, 0],
            Action::Send(channel) => [1, self.place(Kind::Channel, channel, 1)?],
            Action::Receive(channel) => [2, self.place(Kind::Channel, channel, 1)?],
            Action::Event(event) => [3, self.swap.apply(Item::Event(*event)).number()],
        };
        let head = [
            edge.source as i64,
            edge.target as i64,
            edge.modality as i64,
            action[0],
            action[1],
            self.condition(&edge.guard)?,
        ];
        let updates = self.list(&edge.updates, Self::effect)?;
        self.term("edge", [&head, &updates[..]].concat())
    }

    fn condition(&mut self, condition: &Condition) -> Option<Form> {
        match condition {
            Condition::Data(expr) => self.plain(expr),
            Condition::Clock(constraint) => {
                let clock = self.place(Kind::Clock, &constraint.clock, 1)?;
                let minus = self.list(constraint.minus.as_slice(), |former, minus| {
                    former.place(Kind::Clock, minus, 1)
                })?;
                let head = [
                    clock,
                    constraint.comparison as i64,
                    self.clock_value(&constraint.bound, constraint.origin)?,
                ];
                self.term("compare", [&head, &minus[..]].concat())
            }
            Condition::Not(inner) => {
                let inner = self.condition(inner)?;
                self.term("not", [inner])
            }
            Condition::All(parts) => self.commutative("all", parts, Self::condition),
            Condition::Any(parts) => self.commutative("any", parts, Self::condition),
            Condition::Deadlock => self.term("deadlock", []),
        }
    }

    /// Values that vary are tracked by their place in the source, so only the same place will do.
    fn clock_value(&mut self, value: &Expr, origin: Origin) -> Option<Form> {
        let form = self.plain(value)?;
        if matches!(value, Expr::Constant(_)) {
            Some(form)
        } else {
            self.term("varies", [form, origin.0.into()])
        }
    }

    /// The number of each element, in the order of the swapped indices, and then the indices.
    fn place(&mut self, kind: Kind, place: &Place, len: usize) -> Option<Form> {
        self.hazards += place.indices.len();
        let groups: Vec<_> = place
            .indices
            .iter()
            .map(|index| self.swap.renaming(self.flows.of_expr(&index.value)))
            .collect();
        let mut table = Vec::new();
        for (mut values, number) in elements(place)? {
            let moved = self.swap.apply(kind.item(number)).number();
            (1..len)
                .all(|offset| {
                    self.swap.apply(kind.item(number + offset)).number() == moved + offset as i64
                })
                .then_some(())?;
            values
                .iter_mut()
                .zip(&groups)
                .for_each(|(value, &group)| *value = self.swap.rename(group, *value));
            table.push((values, moved));
        }
        table.sort_unstable();
        let mut parts: Vec<i64> = table
            .into_iter()
            .flat_map(|(values, moved)| values.into_iter().map(i64::from).chain([moved]))
            .collect();
        for (index, group) in place.indices.iter().zip(groups) {
            parts.push(self.expr(&index.value, group)?);
        }
        parts.extend([kind as i64, len as i64, place.indices.len() as i64]);
        self.term("place", parts)
    }

    /// The form of a place, and the renaming that each of its `len` cells follows in every element.
    fn cells(&mut self, place: &Place, len: usize) -> Option<(Form, Vec<Option<Group>>)> {
        let of_run = |start: usize| {
            (start..start + len).map(|cell| self.swap.renaming(Some(self.flows.of_cell(cell))))
        };
        let elements = elements(place)?;
        let renamings: Vec<_> = of_run(place.base).collect();
        elements
            .iter()
            .all(|&(_, start)| of_run(start).eq(renamings.iter().copied()))
            .then_some(())?;
        Some((self.place(Kind::Cell, place, len)?, renamings))
    }

    fn plain(&mut self, expr: &Expr) -> Option<Form> {
        self.expr(expr, None)
    }

    /// An expression whose value is thrown away.
    fn effect(&mut self, expr: &Expr) -> Option<Form> {
        self.expr(expr, self.swap.renaming(self.flows.of_expr(expr)))
    }

    fn expr(&mut self, expr: &Expr, renaming: Option<Group>) -> Option<Form> {
        match expr {
            Expr::Constant(value) => {
                self.term("constant", [self.swap.rename(renaming, *value).into()])
            }
            Expr::Read(place) => {
                self.cells(place, 1).filter(|(_, own)| own[0] == renaming).map(|(form, _)| form)
            }
            Expr::If(condition, then, otherwise) => {
                let parts = [
                    self.plain(condition)?,
                    self.expr(then, renaming)?,
                    self.expr(otherwise, renaming)?,
                ];
                self.term("if", parts)
            }
            Expr::Sequence(parts) if !parts.is_empty() => {
                let (last, rest) = parts.split_last()?;
                let parts =
                    [self.list(rest, Self::effect)?, vec![self.expr(last, renaming)?]].concat();
                self.term("sequence", parts)
            }
            Expr::Assign { place, op, value, yields_old, .. } => {
                self.hazards += 1;
                let (place, own) = self.cells(place, 1)?;
                (own[0] == renaming && (op.is_none() || renaming.is_none())).then_some(())?;
                let parts = [
                    place,
                    op.map_or(-1, |op| op as i64),
                    self.expr(value, renaming)?,
                    (*yields_old).into(),
                ];
                self.term("assign", parts)
            }
            Expr::Call { function, arguments, .. } => {
                self.hazards += 1;
                (self.swap.renaming(Some(self.flows.of_result(*function))) == renaming)
                    .then_some(())?;
                let mut parts = vec![self.function(*function)?];
                for (&parameter, argument) in
                    self.network.functions[*function].parameters.iter().zip(arguments)
                {
                    let Argument::Value(value) = argument else { return None };
                    parts.push(
                        self.expr(value, self.swap.renaming(Some(self.flows.of_cell(parameter))))?,
                    );
                }
                self.term("call", parts)
            }
            _ if renaming.is_some() => None,
            other => self.computed(other),
        }
    }

    /// An expression whose value no swap changes.
    fn computed(&mut self, expr: &Expr) -> Option<Form> {
        match expr {
            Expr::At(process, location) => self
                .term("at", [self.swap.apply(Item::Process(*process)).number(), *location as i64]),
            Expr::Unary(op, operand, _) => {
                let operand = self.plain(operand)?;
                self.term("unary", [*op as i64, operand])
            }
            Expr::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right, _) => {
                let renaming =
                    self.swap.renaming(self.flows.of_expr(left).or(self.flows.of_expr(right)));
                let tag = if *op == BinaryOp::Equal { "equal" } else { "unequal" };
                self.commutative(tag, &[left, right], |former, side| former.expr(side, renaming))
            }
            Expr::Binary(op, left, right, _) => {
                use BinaryOp::{Divide, Multiply, Power, Remainder, ShiftLeft, ShiftRight};
                self.hazards += usize::from(matches!(
                    op,
                    Divide | Multiply | Power | Remainder | ShiftLeft | ShiftRight
                ));
                let parts = [*op as i64, self.plain(left)?, self.plain(right)?];
                self.term("binary", parts)
            }
            Expr::All(parts) => self.commutative("all", parts, Self::plain),
            Expr::Any(parts) => self.commutative("any", parts, Self::plain),
            Expr::Sum(parts, _) => self.commutative("sum", parts, Self::plain),
            Expr::Copy { to: left, from: right, len, .. } | Expr::Equal { left, right, len } => {
                let is_copy = matches!(expr, Expr::Copy { .. });
                self.hazards += usize::from(is_copy);
                let (left, right) = (self.cells(left, *len)?, self.cells(right, *len)?);
                (left.1 == right.1).then_some(())?;
                self.term("runs", [is_copy.into(), left.0, right.0])
            }
            Expr::SetClock { clock, from, value, origin } => {
                self.hazards += 1;
                let from =
                    self.list(from.as_slice(), |former, from| former.place(Kind::Clock, from, 1))?;
                let head = [self.place(Kind::Clock, clock, 1)?, self.clock_value(value, *origin)?];
                self.term("reset", [&head, &from[..]].concat())
            }
            Expr::Sequence(_) => self.term("constant", [0]),
            Expr::Constant(_)
            | Expr::Read(_)
            | Expr::If(..)
            | Expr::Assign { .. }
            | Expr::Call { .. } => self.plain(expr),
        }
    }

    fn function(&mut self, id: FunctionId) -> Option<Form> {
        if let Some(&known) = self.functions.get(&id) {
            return known;
        }
        let function = &self.network.functions[id];
        let renaming = self.swap.renaming(Some(self.flows.of_result(id)));
        let (min, max) = function.result.unwrap_or((0, 0));
        let form = self
            .block(&function.body, renaming)
            .filter(|_| self.keeps_range(renaming, min, max))
            .and_then(|body| {
                let parameters = function
                    .parameters
                    .iter()
                    .map(|&cell| self.swap.apply(Item::Cell(cell)).number());
                let parts: Vec<i64> = parameters
                    .chain([body, function.result.is_some().into(), min.into(), max.into()])
                    .collect();
                self.term("function", parts)
            });
        self.functions.insert(id, form);
        form
    }

    /// Whether no value is renamed into or out of the range.
    pub fn keeps_range(&self, renaming: Option<Group>, min: i32, max: i32) -> bool {
        let Some(group) = renaming else { return true };
        let mut inside =
            self.swap.0.range(Item::Value(group, min)..=Item::Value(group, max.max(min)));
        inside.all(|(_, other)| other.value().is_some_and(|value| (min..=max).contains(&value)))
    }

    fn block(&mut self, statements: &[Statement], result: Option<Group>) -> Option<Form> {
        let forms = self.list(statements, |former, statement| {
            let (tag, parts) = match statement {
                Statement::Expr(expr) => return former.effect(expr),
                Statement::If { condition, then, otherwise } => (
                    "branch",
                    vec![
                        former.plain(condition)?,
                        former.block(then, result)?,
                        former.block(otherwise, result)?,
                    ],
                ),
                Statement::Loop { condition, body, step, test_first, .. } => (
                    "loop",
                    vec![
                        former.plain(condition)?,
                        former.block(body, result)?,
                        former.effect(step)?,
                        (*test_first).into(),
                    ],
                ),
                Statement::Break => ("break", Vec::new()),
                Statement::Continue => ("continue", Vec::new()),
                Statement::Return(value, _) => (
                    "return",
                    former.list(value.as_slice(), |former, value| former.expr(value, result))?,
                ),
                Statement::Assert(condition, _) => ("assert", vec![former.plain(condition)?]),
            };
            former.term(tag, parts)
        })?;
        self.term("block", forms)
    }
}
