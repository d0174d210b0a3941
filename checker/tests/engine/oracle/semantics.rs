//! What one state of the region graph satisfies, and where it leads.

use std::cell::RefCell;

use ananke_checker::model::*;

use super::region::{Ceilings, Region, may_name};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Node {
    pub locations: Vec<LocationId>,
    pub cells: Vec<i32>,
    pub region: Region,
}

pub struct Semantics {
    pub network: Network,
    pub ceilings: Ceilings,
    /// The constants that clocks were really compared with.
    pub compared: RefCell<Ceilings>,
}

/// Why an evaluation does not go on to what follows it.
pub enum Jump {
    Fault,
    /// A fault in the guard of an edge that need not be looked at.
    Doubtful,
    Disabled,
    Break,
    Continue,
    Return(Option<i32>),
}

pub struct Transition {
    pub edges: Vec<EdgeId>,
    pub target: Node,
    /// One bit for each clock.
    pub resets: u8,
}

pub struct Evaluation<'a> {
    semantics: &'a Semantics,
    node: Node,
    resets: u8,
}

impl Evaluation<'_> {
    pub fn holds(&mut self, condition: &Condition, deadlock: bool) -> Result<bool, Jump> {
        Ok(match condition {
            Condition::Data(expr) => self.value(expr)? != 0,
            Condition::Deadlock => deadlock,
            Condition::Not(inner) => !self.holds(inner, deadlock)?,
            Condition::All(parts) => {
                parts.iter().try_fold(true, |all, part| Ok(all && self.holds(part, deadlock)?))?
            }
            Condition::Any(parts) => {
                parts.iter().try_fold(false, |any, part| Ok(any || self.holds(part, deadlock)?))?
            }
            Condition::Clock(ClockConstraint { clock, minus, comparison, bound, .. }) => {
                let x = self.number(clock)?;
                let y = minus.as_ref().map(|place| self.number(place)).transpose()?;
                let bound = self.value(bound)?;
                let ceilings = &self.semantics.ceilings;
                assert!(
                    Some(bound) <= y.map_or(Some(ceilings.single[x]), |y| ceilings.pairs[x][y])
                );
                self.semantics.compared.borrow_mut().note(x, y, bound);
                let (left, right) = (self.node.region.halves(x, y), 2 * bound);
                match comparison {
                    Comparison::Less => left < right,
                    Comparison::LessEqual => left <= right,
                    Comparison::Equal => left == right,
                    Comparison::GreaterEqual => left >= right,
                    Comparison::Greater => left > right,
                }
            }
        })
    }

    fn number(&mut self, place: &Place) -> Result<usize, Jump> {
        let start = place.base + place.reference.map_or(0, |cell| self.node.cells[cell] as usize);
        place.indices.iter().try_fold(start, |number, index| {
            let offset = usize::try_from(self.value(&index.value)? - index.first).ok();
            Ok(number + index.stride * offset.filter(|&at| at < index.len).ok_or(Jump::Fault)?)
        })
    }

    fn write(&mut self, id: CellId, value: i32) -> Result<(), Jump> {
        let network = &self.semantics.network;
        let cell = &network.cells[id];
        if value < cell.min || value > cell.max {
            let disables = network.out_of_range == OutOfRange::DisablesEdge;
            return Err(if disables && cell.kind == CellKind::State {
                Jump::Disabled
            } else {
                Jump::Fault
            });
        }
        self.node.cells[id] = value;
        Ok(())
    }

    pub fn value(&mut self, expr: &Expr) -> Result<i32, Jump> {
        let apply = |op: BinaryOp, a, b| op.apply(a, b).map_err(|_| Jump::Fault);
        Ok(match expr {
            Expr::Constant(value) => *value,
            Expr::Read(place) => self.number(place).map(|id| self.node.cells[id])?,
            Expr::At(process, location) => (self.node.locations[*process] == *location).into(),
            Expr::Unary(UnaryOp::Negate, operand, _) => -self.value(operand)?,
            Expr::Unary(UnaryOp::Abs, operand, _) => self.value(operand)?.abs(),
            Expr::Unary(UnaryOp::Not, operand, _) => (self.value(operand)? == 0).into(),
            Expr::Binary(op, a, b, _) => apply(*op, self.value(a)?, self.value(b)?)?,
            Expr::All(parts) => {
                parts.iter().try_fold(true, |all, part| Ok(all && self.value(part)? != 0))?.into()
            }
            Expr::Any(parts) => {
                parts.iter().try_fold(false, |any, part| Ok(any || self.value(part)? != 0))?.into()
            }
            Expr::Sum(parts, _) => {
                parts.iter().map(|part| self.value(part)).sum::<Result<_, _>>()?
            }
            Expr::Sequence(parts) => parts.iter().try_fold(0, |_, part| self.value(part))?,
            Expr::If(test, then, _) if self.value(test)? != 0 => self.value(then)?,
            Expr::If(_, _, otherwise) => self.value(otherwise)?,
            Expr::Assign { place, op, value, yields_old, .. } => {
                let (id, value) = (self.number(place)?, self.value(value)?);
                let old = self.node.cells[id];
                self.write(id, op.map_or(Ok(value), |op| apply(op, old, value))?)?;
                if *yields_old { old } else { self.node.cells[id] }
            }
            Expr::Copy { to, from, len, .. } => {
                let (to, from) = (self.number(to)?, self.number(from)?);
                (0..*len).try_for_each(|at| self.write(to + at, self.node.cells[from + at]))?;
                0
            }
            Expr::Equal { left, right, len } => {
                let (left, right) = (self.number(left)?, self.number(right)?);
                (0..*len).all(|at| self.node.cells[left + at] == self.node.cells[right + at]).into()
            }
            Expr::SetClock { clock, from, value, .. } => {
                let x = self.number(clock)?;
                let from = from.as_ref().map(|place| self.number(place)).transpose()?;
                let value =
                    Some(self.value(value)?).filter(|&value| value >= 0).ok_or(Jump::Fault)?;
                self.node.region = self.semantics.ceilings.set(&self.node.region, x, from, value);
                self.resets |= 1 << x;
                0
            }
            Expr::Call { function, arguments, .. } => {
                self.call(&self.semantics.network.functions[*function], arguments)?
            }
        })
    }

    fn call(&mut self, function: &Function, arguments: &[Argument]) -> Result<i32, Jump> {
        let values = arguments.iter().map(|argument| match argument {
            Argument::Value(expr) => self.value(expr),
            Argument::Cell(place) | Argument::Clock(place) => Ok(self.number(place)? as i32),
        });
        let values: Vec<i32> = values.collect::<Result<_, _>>()?;
        function
            .parameters
            .iter()
            .zip(values)
            .try_for_each(|(&id, value)| self.write(id, value))?;
        let returned = match self.run(&function.body) {
            Ok(()) => None,
            Err(Jump::Return(value)) => value,
            Err(jump) => return Err(jump),
        };
        function.result.map_or(Ok(0), |(min, max)| {
            returned.filter(|value| (min..=max).contains(value)).ok_or(Jump::Fault)
        })
    }

    fn run(&mut self, statements: &[Statement]) -> Result<(), Jump> {
        statements.iter().try_for_each(|statement| match statement {
            Statement::Expr(expr) => self.value(expr).map(drop),
            Statement::If { condition, then, .. } if self.value(condition)? != 0 => self.run(then),
            Statement::If { otherwise, .. } => self.run(otherwise),
            Statement::Loop { condition, body, step, test_first, .. } => {
                let mut skips_test = !test_first;
                while std::mem::take(&mut skips_test) || self.value(condition)? != 0 {
                    match self.run(body) {
                        Ok(()) | Err(Jump::Continue) => self.value(step)?,
                        Err(Jump::Break) => break,
                        Err(jump) => return Err(jump),
                    };
                }
                Ok(())
            }
            Statement::Break => Err(Jump::Break),
            Statement::Continue => Err(Jump::Continue),
            Statement::Return(value, _) => {
                Err(Jump::Return(value.as_ref().map(|expr| self.value(expr)).transpose()?))
            }
            Statement::Assert(expr, _) if self.value(expr)? != 0 => Ok(()),
            Statement::Assert(..) => Err(Jump::Fault),
        })
    }

    pub fn keeps_invariants(&mut self) -> Result<bool, Jump> {
        let mut processes = self.semantics.network.processes.iter().enumerate();
        processes.try_fold(true, |all, (id, process)| {
            Ok(all && self.holds(&process.locations[self.node.locations[id]].invariant, false)?)
        })
    }
}

/// Edges whose guards are true and that fit together, with their channel.
type Group = (Vec<EdgeId>, Option<ChannelId>);

impl Semantics {
    pub fn at(&self, node: &Node) -> Evaluation<'_> {
        Evaluation { semantics: self, node: node.clone(), resets: 0 }
    }

    fn edge(&self, id: EdgeId) -> &Edge {
        &self.network.processes[id.process].edges[id.edge]
    }

    fn urgency(&self, node: &Node, process: ProcessId) -> Urgency {
        self.network.processes[process].locations[node.locations[process]].urgency
    }

    /// Whether time may pass, and the transitions.
    pub fn moves(&self, node: &Node) -> Result<(bool, Vec<Transition>), Jump> {
        let network = &self.network;
        let most_urgent = (0..network.processes.len()).map(|id| self.urgency(node, id)).max();
        let may_skip_guards =
            most_urgent == Some(Urgency::Committed) || !network.sync_vectors.is_empty();
        let groups = self
            .groups(node)
            .map_err(|jump| if may_skip_guards { Jump::Doubtful } else { jump })?;
        let may_wait = most_urgent == Some(Urgency::Normal)
            && !groups.iter().filter_map(|group| group.1).any(|id| network.channels[id].urgent);
        let mut ranked = Vec::new();
        for (edges, channel) in groups {
            let urgency = edges.iter().map(|id| self.urgency(node, id.process)).max();
            if most_urgent == Some(Urgency::Committed) && urgency != most_urgent {
                continue;
            }
            let priority = (
                channel.map_or(network.default_priority, |id| network.channels[id].priority),
                edges.iter().map(|id| network.processes[id.process].priority).max(),
            );
            match self.take(node, edges) {
                Err(Jump::Disabled) => {}
                taken => ranked.push((priority, taken)),
            }
        }
        let highest = ranked.iter().map(|(priority, _)| *priority).max();
        ranked.retain(|(priority, _)| Some(*priority) == highest);
        Ok((may_wait, ranked.into_iter().map(|(_, taken)| taken).collect::<Result<_, _>>()?))
    }

    fn take(&self, node: &Node, edges: Vec<EdgeId>) -> Result<Transition, Jump> {
        let mut after = self.at(node);
        for &id in &edges {
            self.edge(id).updates.iter().try_for_each(|update| after.value(update).map(drop))?;
            after.node.locations[id.process] = self.edge(id).target;
        }
        if !after.keeps_invariants()? {
            return Err(Jump::Disabled);
        }
        for (value, cell) in after.node.cells.iter_mut().zip(&self.network.cells) {
            *value = if cell.kind == CellKind::Scratch { cell.initial } else { *value };
        }
        Ok(Transition { edges, target: after.node, resets: after.resets })
    }

    fn groups(&self, node: &Node) -> Result<Vec<Group>, Jump> {
        let mut now = self.at(node);
        let processes = 0..self.network.processes.len();
        let leaving = |process: ProcessId| {
            let edges = self.network.processes[process].edges.iter().enumerate();
            let edges = edges.filter(move |(_, edge)| edge.source == node.locations[process]);
            edges.map(move |(index, edge)| (EdgeId { process, edge: index }, edge))
        };
        let extended = |groups: &[Vec<EdgeId>], options: &[EdgeId]| -> Vec<Vec<EdgeId>> {
            let pairs = groups.iter().flat_map(|group| options.iter().map(move |id| (group, id)));
            pairs.map(|(group, id)| group.iter().chain([id]).copied().collect()).collect()
        };
        let mut groups = Vec::new();
        for (id, edge) in processes.clone().flat_map(leaving) {
            match &edge.action {
                Action::Internal if now.holds(&edge.guard, false)? => groups.push((vec![id], None)),
                Action::Send(place) if now.holds(&edge.guard, false)? => {
                    let channel = now.number(place)?;
                    let broadcast = self.network.channels[channel].broadcast;
                    let mut found = if broadcast { vec![vec![id]] } else { Vec::new() };
                    for other in processes.clone().filter(|&other| other != id.process) {
                        let mut ready = Vec::new();
                        for (receiver, edge) in leaving(other) {
                            if let Action::Receive(place) = &edge.action
                                && may_name(place).contains(&channel)
                                && now.holds(&edge.guard, false)?
                                && now.number(place)? == channel
                            {
                                ready.push(receiver);
                            }
                        }
                        if !broadcast {
                            found.extend(extended(&[vec![id]], &ready));
                        } else if !ready.is_empty() {
                            found = extended(&found, &ready);
                        }
                    }
                    groups.extend(found.into_iter().map(|edges| (edges, Some(channel))));
                }
                _ => {}
            }
        }
        for vector in &self.network.sync_vectors {
            let mut found = vec![Vec::new()];
            for participant in &vector.participants {
                let mut ready = Vec::new();
                for (id, edge) in leaving(participant.process) {
                    if edge.action == Action::Event(participant.event)
                        && now.holds(&edge.guard, false)?
                    {
                        ready.push(id);
                    }
                }
                if !(participant.weak && ready.is_empty()) {
                    found = extended(&found, &ready);
                }
            }
            groups.extend(
                found.into_iter().filter(|edges| !edges.is_empty()).map(|edges| (edges, None)),
            );
        }
        Ok(groups)
    }
}
