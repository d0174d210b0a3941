//! The processes that can make no invalid evaluation, whatever the others do: an interval analysis
//! (Cousot and Cousot, POPL 1977) of each edge and invariant on its own.
//!
//! It assumes only that every cell is in its range, and learns from guards and tests. A loop is
//! followed until it surely ends, which also rules out the step limit. Rates are not looked at.

use std::collections::BTreeMap;

use super::{Summaries, ids};
use crate::model::{
    Action, Argument, BinaryOp, Budget, CellId, CellKind, Condition, Edge, Expr, Function,
    Interval, Network, Node, OutOfRange, Place, ProcessId, Statement, UnaryOp,
};

/// The work that one edge or invariant may take. It is far below the step limit.
const FUEL: usize = 50_000;
const ZERO: Interval = Interval::new(0, 0);

/// The cells of which more is known than their range.
type Known = BTreeMap<usize, Interval>;
/// `None` where no evaluation gets.
type Reached = Option<Known>;
/// Where a test is false, and where it is true.
type Branches = [Reached; 2];

/// An evaluation may be invalid, or the fuel has run out.
struct Doubtful;
type Valid<T> = Result<T, Doubtful>;

/// By process: whether it is certain that its own code is never invalid.
pub(crate) fn valid_processes(network: &Network, summaries: &Summaries) -> Vec<bool> {
    // By cell: the first and the last process that may write it.
    let mut writers = vec![None; network.cells.len()];
    for (process, edges) in ProcessId::zip(&summaries.edges) {
        for cell in edges.iter().flat_map(|effects| ids(&effects.cells.writes)) {
            writers[cell].get_or_insert((process, process)).1 = process;
        }
    }
    let fresh = || Analyser { network, referents: BTreeMap::new(), fuel: FUEL };
    let is_valid = |id: ProcessId| {
        let (process, is_own) =
            (&network.processes[id], |cell: usize| writers[cell].is_none_or(|it| it == (id, id)));
        process.locations.iter().all(|it| fresh().condition(&it.invariant, Known::new()).is_ok())
            && process.edges.iter().all(|edge| fresh().edge(edge, is_own).is_ok())
    };
    ProcessId::below(network.processes.len()).map(is_valid).collect()
}

struct Analyser<'a> {
    network: &'a Network,
    /// By reference parameter: the numbers that it may hold. No function calls itself.
    referents: BTreeMap<CellId, Vec<usize>>,
    fuel: usize,
}

/// Where control has left a block.
#[derive(Default)]
struct Jumps {
    breaks: Reached,
    continues: Reached,
    returns: Reached,
    result: Option<Interval>,
}

impl Analyser<'_> {
    fn edge(&mut self, edge: &Edge, is_own: impl Fn(usize) -> bool) -> Valid<()> {
        let [_, Some(mut known)] = self.condition(&edge.guard, Known::new())? else {
            return Ok(());
        };
        if let Some(channel) = edge.action.channel() {
            self.numbers(channel, &mut known)?;
        }
        if matches!(edge.action, Action::Receive(_) | Action::Event(_)) {
            // The updates of others come between its guard and its own.
            known.retain(|&cell, _| is_own(cell));
        }
        edge.updates.iter().try_for_each(|update| self.value(update, &mut known).map(drop))
    }

    fn spend(&mut self, work: usize) -> Valid<()> {
        Budget::spend(4 * work);
        self.fuel = self.fuel.checked_sub(work).ok_or(Doubtful)?;
        Ok(())
    }

    fn condition(&mut self, condition: &Condition, mut known: Known) -> Valid<Branches> {
        match condition {
            Condition::Data(expr) => self.test(expr, known),
            Condition::Not(inner) => self.condition(inner, known).map(|[no, yes]| [yes, no]),
            Condition::All(parts) => self.short_circuit(parts, false, known, Self::condition),
            Condition::Any(parts) => self.short_circuit(parts, true, known, Self::condition),
            Condition::Clock(test) => {
                test.clocks().try_for_each(|clock| self.numbers(clock, &mut known).map(drop))?;
                self.value(&test.bound, &mut known)?;
                Ok([Some(known.clone()), Some(known)])
            }
            Condition::Deadlock | Condition::Fired(_) => Err(Doubtful),
        }
    }

    fn short_circuit<T>(
        &mut self,
        parts: &[T],
        decisive: bool,
        known: Known,
        test: fn(&mut Self, &T, Known) -> Valid<Branches>,
    ) -> Valid<Branches> {
        let (mut settled, mut open) = (None, Some(known));
        for part in parts {
            let Some(known) = open else { break };
            let [no, yes] = test(self, part, known)?;
            let (ends, goes_on) = if decisive { (yes, no) } else { (no, yes) };
            (settled, open) = (join(settled, ends), goes_on);
        }
        Ok(if decisive { [open, settled] } else { [settled, open] })
    }

    fn test(&mut self, expr: &Expr, mut known: Known) -> Valid<Branches> {
        use BinaryOp::*;
        self.spend(1 + known.len() / 4)?;
        let (op, left, right) = match expr {
            Expr::Unary(UnaryOp::Not, inner, _) => {
                return self.test(inner, known).map(|[no, yes]| [yes, no]);
            }
            Expr::All(parts) => return self.short_circuit(parts, false, known, Self::test),
            Expr::Any(parts) => return self.short_circuit(parts, true, known, Self::test),
            Expr::Binary(
                op @ (Less | LessEqual | Equal | NotEqual | GreaterEqual | Greater),
                left,
                right,
                _,
            ) => (*op, &**left, &**right),
            other => (NotEqual, other, &Expr::Constant(0)),
        };
        let values = [self.value(left, &mut known)?, self.value(right, &mut known)?];
        // After a write, a cell need no longer hold the value that was compared.
        let cells = match [left, right].into_iter().any(may_write) {
            true => [None, None],
            false => [self.only_cell(left, &mut known)?, self.only_cell(right, &mut known)?],
        };
        Ok([false, true].map(|truth| {
            let mut known = known.clone();
            for (cell, values) in cells.into_iter().zip(narrowed(op, values, truth)?) {
                known.extend(cell.map(|cell| (cell, values)));
            }
            Some(known)
        }))
    }

    /// The cell that the expression reads, if that is all it does.
    fn only_cell(&mut self, expr: &Expr, known: &mut Known) -> Valid<Option<usize>> {
        let Expr::Read(place) = expr else { return Ok(None) };
        Ok(if let [only] = self.numbers(place, known)?[..] { Some(only) } else { None })
    }

    fn numbers(&mut self, place: &Place, known: &mut Known) -> Valid<Vec<usize>> {
        let mut numbers = match place.reference {
            None => vec![0],
            Some(parameter) => self.referents.get(&parameter).ok_or(Doubtful)?.clone(),
        };
        for index in &place.indices {
            let first = i64::from(index.first);
            let Interval { min, max, .. } =
                within(self.value(&index.value, known)?, first, first + index.len as i64 - 1)?;
            self.spend(numbers.len() * (max - min + 1) as usize)?;
            let offsets = (min - first..=max - first).map(|it| it as usize * index.stride);
            numbers = offsets.flat_map(|by| numbers.iter().map(move |it| it + by)).collect();
        }
        Ok(numbers.into_iter().map(|number| place.base + number).collect())
    }

    fn read(&self, cells: &[usize], known: &Known) -> Valid<Interval> {
        let range = |cell: usize| Interval::of_cell(&self.network.cells[cell]);
        let each = cells.iter().map(|&cell| known.get(&cell).copied().unwrap_or(range(cell)));
        each.reduce(Interval::hull).ok_or(Doubtful)
    }

    /// Into one of the cells.
    fn store(&self, cells: &[usize], value: Interval, known: &mut Known) -> Valid<()> {
        for &id in cells {
            let cell = &self.network.cells[id];
            let disables = cell.kind == CellKind::State
                && self.network.out_of_range == OutOfRange::DisablesEdge;
            let stored = match within(value, cell.min.into(), cell.max.into()) {
                Err(Doubtful) if disables => Interval::of_cell(cell),
                checked => checked?,
            };
            let old = self.read(&[id], known)?;
            known.insert(id, if cells.len() == 1 { stored } else { stored.hull(old) });
        }
        Ok(())
    }

    fn value(&mut self, expr: &Expr, known: &mut Known) -> Valid<Interval> {
        self.spend(1)?;
        match expr {
            Expr::Constant(value) => Ok(Interval::new(*value, *value)),
            Expr::Read(place) => self.numbers(place, known).and_then(|it| self.read(&it, known)),
            Expr::Unary(UnaryOp::Not, ..) | Expr::All(_) | Expr::Any(_) => {
                let truths = [0, 1].map(Expr::Constant);
                self.choice(expr, [&truths[0], &truths[1]], known)
            }
            Expr::Unary(op @ (UnaryOp::Negate | UnaryOp::Abs), operand, _) => {
                let value = self.value(operand, known)?;
                let negated = apply(ZERO, BinaryOp::Subtract, value)?;
                match op {
                    UnaryOp::Negate => Ok(negated),
                    _ => apply(value.hull(negated), BinaryOp::Max, ZERO),
                }
            }
            Expr::Binary(op, left, right, _) => {
                apply(self.value(left, known)?, *op, self.value(right, known)?)
            }
            Expr::Sum(parts, _) => parts
                .iter()
                .try_fold(ZERO, |sum, part| apply(sum, BinaryOp::Add, self.value(part, known)?)),
            Expr::If(test, then, otherwise) => self.choice(test, [otherwise, then], known),
            Expr::Sequence(parts) => parts.iter().try_fold(ZERO, |_, it| self.value(it, known)),
            Expr::Assign { place, op, value, yields_old, .. } => {
                let (cells, value) = (self.numbers(place, known)?, self.value(value, known)?);
                let old = self.read(&cells, known)?;
                let new = op.map_or(Ok(value), |op| apply(old, op, value))?;
                self.store(&cells, new, known)?;
                Ok(if *yields_old { old } else { new })
            }
            Expr::Copy { to, from, len, .. } => {
                let (to, from) = (self.numbers(to, known)?, self.numbers(from, known)?);
                for offset in 0..*len {
                    self.spend(to.len() + from.len())?;
                    let [to, from] =
                        [&to, &from].map(|all| Vec::from_iter(all.iter().map(|it| it + offset)));
                    self.store(&to, self.read(&from, known)?, known)?;
                }
                Ok(ZERO)
            }
            Expr::Equal { left, right, .. } => {
                self.numbers(left, known)?;
                self.numbers(right, known).map(|_| Interval::new(0, 1))
            }
            Expr::SetClock { clock, from, value, .. } => {
                for clock in [clock].into_iter().chain(from) {
                    self.numbers(clock, known)?;
                }
                within(self.value(value, known)?, 0, i64::MAX).map(|_| ZERO)
            }
            Expr::Call { function, arguments, .. } => {
                self.call(&self.network.functions[*function], arguments, known)
            }
            _ => Err(Doubtful),
        }
    }

    /// The first of `arms` where the test is false, and the second where it is true.
    fn choice(&mut self, test: &Expr, arms: [&Expr; 2], known: &mut Known) -> Valid<Interval> {
        let (mut after, mut values) = (None, Vec::new());
        for (branch, arm) in self.test(test, std::mem::take(known))?.into_iter().zip(arms) {
            let Some(mut branch) = branch else { continue };
            values.push(self.value(arm, &mut branch)?);
            after = join(after, Some(branch));
        }
        *known = after.ok_or(Doubtful)?;
        values.into_iter().reduce(Interval::hull).ok_or(Doubtful)
    }

    fn call(
        &mut self,
        of: &Function,
        arguments: &[Argument],
        known: &mut Known,
    ) -> Valid<Interval> {
        let (mut values, mut referents) = (Vec::new(), Vec::new());
        for (&parameter, argument) in of.parameters.iter().zip(arguments) {
            match argument {
                Argument::Value(value) => values.push((parameter, self.value(value, known)?)),
                Argument::Cell(place) | Argument::Clock(place) => {
                    referents.push((parameter, self.numbers(place, known)?));
                }
            }
        }
        self.referents.extend(referents);
        values.into_iter().try_for_each(|(cell, value)| self.store(&[cell.0], value, known))?;
        let mut jumps = Jumps::default();
        let end = self.block(&of.body, Some(std::mem::take(known)), &mut jumps)?;
        let result = match (of.result, &end) {
            (None, _) => ZERO,
            (Some(_), Some(_)) => return Err(Doubtful),
            (Some((min, max)), None) => {
                within(jumps.result.ok_or(Doubtful)?, min.into(), max.into())?
            }
        };
        *known = join(end, jumps.returns).ok_or(Doubtful)?;
        Ok(result)
    }

    fn block(&mut self, block: &[Statement], start: Reached, jumps: &mut Jumps) -> Valid<Reached> {
        block.iter().try_fold(start, |reached, statement| {
            reached.map_or(Ok(None), |known| self.statement(statement, known, jumps))
        })
    }

    fn statement(&mut self, it: &Statement, mut known: Known, jumps: &mut Jumps) -> Valid<Reached> {
        let target = match it {
            Statement::Expr(expr) => return self.value(expr, &mut known).map(|_| Some(known)),
            Statement::Assert(claim, _) => {
                let [no, yes] = self.test(claim, known)?;
                return if no.is_none() { Ok(yes) } else { Err(Doubtful) };
            }
            Statement::If { condition, then, otherwise } => {
                let [no, yes] = self.test(condition, known)?;
                return Ok(join(self.block(then, yes, jumps)?, self.block(otherwise, no, jumps)?));
            }
            Statement::Loop { condition, body, step, test_first, .. } => {
                let outer = (jumps.breaks.take(), jumps.continues.take());
                let [mut after, mut inside] =
                    if *test_first { self.test(condition, known)? } else { [None, Some(known)] };
                while inside.is_some() {
                    let end = self.block(body, inside, jumps)?;
                    let Some(mut known) = join(end, jumps.continues.take()) else { break };
                    self.value(step, &mut known)?;
                    let [no, yes] = self.test(condition, known)?;
                    (after, inside) = (join(after, no), yes);
                }
                after = join(after, jumps.breaks.take());
                (jumps.breaks, jumps.continues) = outer;
                return Ok(after);
            }
            Statement::Break => &mut jumps.breaks,
            Statement::Continue => &mut jumps.continues,
            Statement::Return(value, _) => {
                // Without a value it fits no function's range.
                let value = value.as_ref().map(|it| self.value(it, &mut known)).transpose()?;
                let value = value.unwrap_or(Interval { is_harmless: false, ..ZERO });
                jumps.result = Some(jumps.result.map_or(value, |others| others.hull(value)));
                &mut jumps.returns
            }
        };
        *target = join(target.take(), Some(known));
        Ok(None)
    }
}

fn may_write(expr: &Expr) -> bool {
    Node::Expr(expr).preorder().any(|node| {
        matches!(node, Node::Expr(Expr::Assign { .. } | Expr::Copy { .. } | Expr::Call { .. }))
    })
}

fn within(value: Interval, min: i64, max: i64) -> Valid<Interval> {
    value.is_surely_within(min, max).then_some(value).ok_or(Doubtful)
}

fn apply(left: Interval, op: BinaryOp, right: Interval) -> Valid<Interval> {
    // An interval of one remainder or bit pattern would else be that of them all.
    if left.min == left.max && right.min == right.max {
        let exact = op.apply(left.min as i32, right.min as i32).map_err(|_| Doubtful)?;
        return Ok(Interval::new(exact, exact));
    }
    Some(left.apply(op, right)).filter(|it| it.is_harmless).ok_or(Doubtful)
}

fn join(first: Reached, second: Reached) -> Reached {
    let (Some(first), Some(second)) = (&first, &second) else { return first.or(second) };
    let both = |(cell, own): (&usize, &Interval)| Some((*cell, own.hull(*second.get(cell)?)));
    Some(first.iter().filter_map(both).collect())
}

/// The values of the two operands with which a comparison can have the given truth.
fn narrowed(op: BinaryOp, [left, right]: [Interval; 2], truth: bool) -> Option<[Interval; 2]> {
    use BinaryOp::*;
    let cut = |it: Interval, min: i64, max: i64| {
        Some(Interval { min: it.min.max(min), max: it.max.min(max), ..it })
            .filter(|it| it.min <= it.max)
    };
    let below = |low: Interval, high: Interval, gap: i64| {
        Some([cut(low, i64::MIN, high.max - gap)?, cut(high, low.min + gap, i64::MAX)?])
    };
    let other_than = |it: Interval, other: Interval| {
        let is_hit = |end: i64| i64::from(other.min == end && other.max == end);
        cut(it, it.min + is_hit(it.min), it.max - is_hit(it.max))
    };
    match (op, truth) {
        (Less, true) | (GreaterEqual, false) => below(left, right, 1),
        (LessEqual, true) | (Greater, false) => below(left, right, 0),
        (Greater, true) | (LessEqual, false) => below(right, left, 1).map(|[a, b]| [b, a]),
        (GreaterEqual, true) | (Less, false) => below(right, left, 0).map(|[a, b]| [b, a]),
        (Equal, true) | (NotEqual, false) => cut(left, right.min, right.max).map(|it| [it, it]),
        _ => Some([other_than(left, right)?, other_than(right, left)?]),
    }
}
