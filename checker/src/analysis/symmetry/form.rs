//! The form of a piece of code after a swap, as a number, by hash-consing. Equal numbers mean equal
//! behaviour, invalid evaluations included: operands trade places only if none can be invalid.
//!
//! An expression's form is asked for under a *renaming*: the group whose swapped values its own
//! value follows, or none if the swap must leave its value alone. Code that would notice the swap,
//! such as arithmetic on a renamed value, has no form.

use rustc_hash::FxHashMap;

use super::{Flows, Group, Item, Swap};
use crate::model::{
    Action, Argument, BinaryOp, Budget, CellId, Condition, Edge, Expr, FunctionId, Network, Node,
    Origin, Place, PlaceKind, Process, Statement,
};
use crate::tctl::Tctl;

pub(crate) type Form = i64;

/// What a term is, apart from its operands: a tag, and the numbers that go with it.
type Head = (&'static str, Vec<i64>);

/// The head of a node that has the form of its only child.
const TRANSPARENT: Head = ("", Vec::new());

/// Past this many terms, looking for symmetry costs more than is reasonable.
const MOST_WORK: usize = 4_000_000;

pub(crate) struct TermInterner<'a> {
    network: &'a Network,
    flows: &'a Flows,
    terms: FxHashMap<(Head, Vec<Form>), Form>,
    /// Under the current swap.
    functions: FxHashMap<FunctionId, Option<Form>>,
    swap: Swap,
    work: usize,
}

impl<'a> TermInterner<'a> {
    pub fn new(network: &'a Network, flows: &'a Flows) -> Self {
        let (terms, functions, swap) = Default::default();
        TermInterner { network, flows, terms, functions, swap, work: 0 }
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
        let mut head = vec![process.priority.into()];
        for it in &process.locations {
            head.extend([it.urgency as i64, self.node(Node::Condition(&it.invariant), None)?]);
        }
        let mut edges = process.edges.iter().map(|it| self.edge(it)).collect::<Option<Vec<_>>>()?;
        edges.sort_unstable();
        self.term(("process", head), edges)
    }

    fn term(&mut self, head: Head, operands: Vec<Form>) -> Option<Form> {
        Budget::spend(32 + head.1.len());
        let next = self.terms.len() as Form;
        self.work += 1 + (head.1.len() + operands.len()) / 8;
        (self.work < MOST_WORK).then(|| *self.terms.entry((head, operands)).or_insert(next))
    }

    /// Only conditions may trade places, as they are read in one state. A temporal operand follows
    /// runs on which members are sorted again and again, so it must be unchanged by itself, and so
    /// must each fairness assumption.
    fn tctl(&mut self, formula: &Tctl) -> Option<Form> {
        let (tag, detail) = match formula {
            Tctl::State(condition) => return self.node(Node::Condition(condition), None),
            Tctl::All(_) => ("all", 0),
            Tctl::Any(_) => ("any", 0),
            Tctl::Not(_) => ("not", 0),
            Tctl::Freeze(_) => ("freeze", 0),
            Tctl::Until { .. } => ("until", 0),
            Tctl::Always { runs, .. } => ("always", *runs as i64),
        };
        let commutes = matches!(tag, "all" | "any");
        let (free, fixed): (Vec<_>, Vec<_>) =
            formula.children().partition(|part| commutes && matches!(part, Tctl::State(_)));
        let [free, fixed] = [free, fixed]
            .map(|parts| parts.into_iter().map(|it| self.tctl(it)).collect::<Option<Vec<_>>>());
        let (mut free, mut fixed) = (free?, fixed?);
        free.sort_unstable();
        fixed.push(detail);
        for condition in formula.assumptions().iter().flat_map(|it| it.conditions()) {
            fixed.push(self.node(Node::Condition(condition), None)?);
        }
        self.term((tag, fixed), free)
    }

    fn edge(&mut self, edge: &Edge) -> Option<Form> {
        let (tag, event) = match &edge.action {
            Action::Internal => ("internal", 0),
            Action::Send(_) => ("send", 0),
            Action::Receive(_) => ("receive", 0),
            Action::Event(event) => ("event", self.swap.apply(Item::Event(*event)).number()),
        };
        let code = edge.code().map(|node| self.node(node, self.flows.of(node)));
        let code = code.collect::<Option<_>>()?;
        let head = vec![edge.source.0 as i64, edge.target.0 as i64, edge.modality as i64, event];
        self.term((tag, head), code)
    }

    /// `into` is as in [`Flows::children`].
    fn node(&mut self, node: Node, into: Option<Group>) -> Option<Form> {
        let head = match node {
            Node::Statement(statement) => statement_head(statement),
            Node::Condition(condition) => condition_head(condition),
            Node::Expr(expr) => self.expr_head(expr, self.swap.renaming(into))?,
            Node::Place(kind, place, len) => self.place_head(kind, place, len)?,
            Node::Real(_) => return None,
        };
        let children = self.flows.children(node, into).map(|(child, into)| self.node(child, into));
        let mut operands: Vec<Form> = children.collect::<Option<_>>()?;
        let commutes = matches!(head.0, "all" | "any" | "sum" | "equality");
        if commutes && !operands.is_sorted() && node.is_harmless(self.network) {
            operands.sort_unstable();
        }
        if head == TRANSPARENT { operands.pop() } else { self.term(head, operands) }
    }

    /// The renamings of `len` cells from `first` on.
    fn renamings(&self, first: usize, len: usize) -> impl Iterator<Item = Option<Group>> {
        (first..first + len).map(|cell| self.swap.renaming(Some(self.flows.of_cell(CellId(cell)))))
    }

    /// Has the number of each element. All must move whole, and follow the same renamings.
    fn place_head(&self, kind: PlaceKind, place: &Place, len: usize) -> Option<Head> {
        let moved = |number| self.swap.apply(Item::at(kind, number)).number();
        let mut parts = vec![kind as i64, len as i64];
        parts.extend(place.indices.iter().flat_map(|it| [it.first.into(), it.len as i64]));
        for number in self.swap.numbers(self.flows, place)? {
            let is_whole = (1..len).all(|it| moved(number + it) == moved(number) + it as i64);
            let is_alike = kind != PlaceKind::Cell
                || self.renamings(number, len).eq(self.renamings(place.base, len));
            parts.push((is_whole && is_alike).then(|| moved(number))?);
        }
        Some(("place", parts))
    }

    fn expr_head(&mut self, expr: &Expr, renaming: Option<Group>) -> Option<Head> {
        let own = self.swap.renaming(self.flows.of(Node::Expr(expr)));
        Some(match expr {
            Expr::Constant(value) => ("constant", vec![self.swap.rename(renaming, *value).into()]),
            Expr::If(..) => ("if", vec![]),
            Expr::Sequence(parts) if !parts.is_empty() => ("sequence", vec![]),
            _ if own != renaming => return None,
            Expr::Sequence(_) => ("constant", vec![0]),
            Expr::Read(_) => TRANSPARENT,
            Expr::Real(..) => return None,
            Expr::Assign { op: Some(_), .. } if renaming.is_some() => return None,
            Expr::Assign { op, yields_old, .. } => {
                ("assign", vec![op.map_or(-1, |op| op as i64), (*yields_old).into()])
            }
            Expr::Call { function, arguments, .. } => {
                arguments.iter().all(|it| matches!(it, Argument::Value(_))).then_some(())?;
                ("call", vec![self.function(*function)?])
            }
            Expr::At(process, location) => {
                ("at", vec![self.swap.apply(Item::Process(*process)).number(), location.0 as i64])
            }
            Expr::Unary(op, ..) => ("unary", vec![*op as i64]),
            Expr::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), ..) => {
                ("equality", vec![*op as i64])
            }
            Expr::Binary(op, ..) => ("binary", vec![*op as i64]),
            Expr::All(_) => ("all", vec![]),
            Expr::Any(_) => ("any", vec![]),
            Expr::Sum(..) => ("sum", vec![]),
            Expr::Copy { to: left, from: right, len, .. } | Expr::Equal { left, right, len } => {
                let are_alike = left.reference.or(right.reference).is_none()
                    && self.renamings(left.base, *len).eq(self.renamings(right.base, *len));
                are_alike.then(|| ("runs", vec![matches!(expr, Expr::Copy { .. }).into()]))?
            }
            Expr::SetClock { value, origin, .. } => ("reset", vec![clock_value(value, *origin)]),
        })
    }

    fn function(&mut self, id: FunctionId) -> Option<Form> {
        if let Some(&known) = self.functions.get(&id) {
            return known;
        }
        let (function, result) = (&self.network.functions[id], self.flows.of_result(id));
        let (min, max) = function.result.unwrap_or((0, 0));
        let mut head = vec![function.result.is_some().into(), min.into(), max.into()];
        head.extend(function.parameters.iter().map(|&it| self.swap.apply(Item::Cell(it)).number()));
        let body = function.body.iter().map(|it| self.node(Node::Statement(it), Some(result)));
        let body = body.collect::<Option<_>>().filter(|_| self.swap.keeps_range(result, min, max));
        let form = body.and_then(|body| self.term(("function", head), body));
        self.functions.insert(id, form);
        form
    }
}

fn statement_head(statement: &Statement) -> Head {
    match statement {
        Statement::Expr(_) => TRANSPARENT,
        Statement::If { then, .. } => ("branch", vec![then.len() as i64]),
        Statement::Loop { test_first, .. } => ("loop", vec![(*test_first).into()]),
        Statement::Break => ("break", vec![]),
        Statement::Continue => ("continue", vec![]),
        Statement::Return(..) => ("return", vec![]),
        Statement::Assert(..) => ("assert", vec![]),
    }
}

fn condition_head(condition: &Condition) -> Head {
    match condition {
        Condition::Data(_) => TRANSPARENT,
        Condition::Clock(test) => {
            ("compare", vec![test.comparison as i64, clock_value(&test.bound, test.origin)])
        }
        Condition::Not(_) => ("not", vec![]),
        Condition::All(_) => ("all", vec![]),
        Condition::Any(_) => ("any", vec![]),
        Condition::Deadlock => ("deadlock", vec![]),
        Condition::Fired(_) => unreachable!("events are observed first"),
    }
}

/// Values that vary are tracked by their place in the source, so only the same place will do.
fn clock_value(value: &Expr, origin: Origin) -> i64 {
    if matches!(value, Expr::Constant(_)) { -1 } else { origin.0.into() }
}
