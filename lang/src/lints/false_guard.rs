//! `false_guard`: a guard that no instance of its edge can satisfy, at all or within the invariant.

use ananke_checker::model::{BinaryOp, Comparison, Condition, Expr, Network, UnaryOp};
use rustc_hash::FxHashMap;

use crate::Diagnostic;
use crate::hir::{self, Kind, Setting, Ty};
use crate::lower::Model;

/// What is known of all the copies of one edge. Later is better.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Outlook {
    NoInstance,
    /// Its guard is false by constants alone.
    NoCopy,
    Contradictory,
    BeyondInvariant,
    Possible,
}

pub fn check(setting: Setting, model: &Model, found: &mut Vec<Diagnostic>) {
    let (templates, network) = (&setting.program.templates, &model.network);
    let mut outlooks: Vec<_> =
        templates.iter().map(|it| vec![Outlook::NoInstance; it.edges.len()]).collect();
    for (process, instance) in network.processes.iter().zip(&model.instances) {
        let outlooks = &mut outlooks[instance.automaton];
        if outlooks.is_empty() {
            continue;
        } else if outlooks[0] == Outlook::NoInstance {
            outlooks.fill(Outlook::NoCopy);
        }
        for (edge, &written) in process.edges.iter().zip(&instance.edges) {
            let invariant = &process.locations[edge.source].invariant;
            outlooks[written] = match outlooks[written] {
                Outlook::Possible => continue,
                _ if can_hold(network, &[invariant, &edge.guard]) => Outlook::Possible,
                _ if can_hold(network, &[&edge.guard]) => Outlook::BeyondInvariant,
                Outlook::BeyondInvariant => continue,
                _ => Outlook::Contradictory,
            };
        }
    }
    for (template, outlooks) in templates.iter().zip(outlooks) {
        for (edge, outlook) in template.edges.iter().zip(outlooks) {
            let (Some(guard), Some(source)) = (&edge.guard, template.locations.get(edge.source))
            else {
                continue;
            };
            let lint = |message: String| Diagnostic::warning("false_guard", guard.span, message);
            found.extend(match (outlook, &source.invariant) {
                (Outlook::NoCopy, _) if is_a_switch(setting, guard) => None,
                (Outlook::NoCopy | Outlook::Contradictory, _) => {
                    Some(lint("this guard can never be true".to_owned()))
                }
                (Outlook::BeyondInvariant, Some(invariant)) => {
                    let name = &setting.index.symbol(source.symbol).name;
                    let lint = lint(format!("this guard contradicts the invariant of `{name}`"));
                    Some(lint.with_related(invariant.span, "the invariant"))
                }
                _ => None,
            });
        }
    }
}

/// Whether a parameter or a Boolean constant turns the edge off, as its author meant it to.
fn is_a_switch(setting: Setting, guard: &hir::Expr) -> bool {
    let decides = |part: &hir::Expr| match part.kind {
        Kind::Name(name) => {
            let symbol = setting.index.symbol(name);
            symbol.is_parameter || part.ty == Ty::Bool && symbol.kind == crate::SymbolKind::Constant
        }
        _ => false,
    };
    guard.find(decides).is_some()
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Quantity {
    Cell(usize),
    Clock(usize, Option<usize>),
}

/// The interval that each quantity is confined to, in halves, so that a strict bound is a whole one.
struct Bounds<'a> {
    network: &'a Network,
    intervals: FxHashMap<Quantity, (i64, i64)>,
}

/// Looks at each clock and variable alone, so `true` only means that it found no contradiction.
fn can_hold(network: &Network, conditions: &[&Condition]) -> bool {
    let mut bounds = Bounds { network, intervals: FxHashMap::default() };
    // The second round tries each disjunction against all that the first has learnt.
    (0..2).all(|_| conditions.iter().all(|condition| bounds.admits(condition, true)))
}

impl Bounds<'_> {
    /// It `learns` from a condition that must hold, but not from one alternative of several.
    fn admits(&mut self, condition: &Condition, learns: bool) -> bool {
        match condition {
            Condition::All(parts) => parts.iter().all(|part| self.admits(part, learns)),
            Condition::Any(parts) => parts.iter().any(|part| self.admits(part, false)),
            Condition::Data(expr) => self.admits_data(expr, learns),
            Condition::Clock(test) => {
                let minus = test.minus.as_ref().map(|minus| minus.as_fixed());
                match (test.clock.as_fixed(), minus, &test.bound) {
                    (Some(clock), None | Some(Some(_)), &Expr::Constant(bound)) => self.narrow(
                        Quantity::Clock(clock, minus.flatten()),
                        test.comparison,
                        bound,
                        learns,
                    ),
                    _ => true,
                }
            }
            Condition::Not(_) | Condition::Deadlock | Condition::Fired(_) => true,
        }
    }

    fn admits_data(&mut self, expr: &Expr, learns: bool) -> bool {
        let (read, op, bound) = match expr {
            Expr::Constant(value) => return *value != 0,
            Expr::All(parts) => return parts.iter().all(|part| self.admits_data(part, learns)),
            Expr::Any(parts) => return parts.iter().any(|part| self.admits_data(part, false)),
            Expr::Unary(UnaryOp::Not, read, _) => (&**read, BinaryOp::Equal, 0),
            Expr::Binary(op, left, right, _) => match (&**left, &**right) {
                (read, &Expr::Constant(bound)) => (read, *op, bound),
                (&Expr::Constant(bound), read) => (read, op.mirrored(), bound),
                _ => return true,
            },
            read => (read, BinaryOp::NotEqual, 0),
        };
        let Expr::Read(place) = read else { return true };
        let Some(cell) = place.as_fixed().map(Quantity::Cell) else { return true };
        let (low, high) = self.interval(cell);
        let comparison = match op {
            BinaryOp::Less => Comparison::Less,
            BinaryOp::LessEqual => Comparison::LessEqual,
            BinaryOp::Equal => Comparison::Equal,
            BinaryOp::GreaterEqual => Comparison::GreaterEqual,
            BinaryOp::Greater => Comparison::Greater,
            BinaryOp::NotEqual if low == 2 * i64::from(bound) => Comparison::Greater,
            BinaryOp::NotEqual if high == 2 * i64::from(bound) => Comparison::Less,
            _ => return true,
        };
        self.narrow(cell, comparison, bound, learns)
    }

    fn interval(&self, quantity: Quantity) -> (i64, i64) {
        self.intervals.get(&quantity).copied().unwrap_or_else(|| match quantity {
            Quantity::Cell(cell) => {
                let cell = &self.network.cells[cell];
                (2 * i64::from(cell.min), 2 * i64::from(cell.max))
            }
            Quantity::Clock(_, None) => (0, i64::MAX),
            Quantity::Clock(_, Some(_)) => (i64::MIN, i64::MAX),
        })
    }

    fn narrow(
        &mut self,
        quantity: Quantity,
        comparison: Comparison,
        bound: i32,
        learns: bool,
    ) -> bool {
        let ((low, high), bound) = (self.interval(quantity), 2 * i64::from(bound));
        let gap = if matches!(quantity, Quantity::Cell(_)) { 2 } else { 1 };
        let (low, high) = match comparison {
            Comparison::Less => (low, high.min(bound - gap)),
            Comparison::LessEqual => (low, high.min(bound)),
            Comparison::Equal => (low.max(bound), high.min(bound)),
            Comparison::GreaterEqual => (low.max(bound), high),
            Comparison::Greater => (low.max(bound + gap), high),
        };
        if learns {
            self.intervals.insert(quantity, (low, high));
        }
        low <= high
    }
}
