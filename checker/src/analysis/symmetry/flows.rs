//! Groups of cells whose values are assigned to and compared with one another. If one of them
//! holds the numbers of processes, they all do. This infers what a scalar set declares.

use std::collections::BTreeSet;

use crate::model::{
    BinaryOp, CellId, Expr, FunctionId, Network, Node, Place, PlaceKind, Statement,
};
use crate::support::connected;

pub(crate) type Group = usize;

/// Larger arrays are not searched for symmetry.
const MOST_ELEMENTS: usize = 4096;

/// Whether the place's elements can be listed.
pub(super) fn is_listable(place: &Place) -> bool {
    place.reference.is_none() && place.count() <= MOST_ELEMENTS
}

pub(crate) struct Flows {
    /// By cell, and then by function for its result.
    groups: Vec<Group>,
    /// By function.
    parameters: Vec<Vec<CellId>>,
    /// Every place with an index that is not a constant, and how many things it covers.
    pub(super) indexed: BTreeSet<(PlaceKind, Place, usize)>,
}

impl Flows {
    pub(super) fn new(network: &Network) -> Flows {
        let size = network.cells.len() + network.functions.len();
        let parameters = network.functions.iter().map(|it| it.parameters.clone()).collect();
        let mut flows = Flows { groups: (0..size).collect(), parameters, indexed: BTreeSet::new() };
        let outer = network.code().filter(|node| !matches!(node, Node::Statement(_)));
        let mut pending: Vec<_> = outer.map(|node| (node, flows.of(node))).collect();
        for (id, function) in FunctionId::zip(&network.functions) {
            let result = Some(flows.of_result(id));
            pending.extend(function.body.iter().map(|it| (Node::Statement(it), result)));
        }
        let mut links = Vec::new();
        let runs = |first: usize, second: usize, len: usize| (first..first + len).zip(second..);
        while let Some((node, into)) = pending.pop() {
            links.extend(into.zip(flows.of(node)));
            match node {
                Node::Expr(
                    Expr::Copy { to: left, from: right, len, .. }
                    | Expr::Equal { left, right, len },
                ) if left.reference.or(right.reference).is_none() => {
                    links.extend(runs(left.base, right.base, *len));
                }
                Node::Place(kind, place, len) if !place.indices.is_empty() => {
                    let is_new = flows.indexed.insert((kind, place.clone(), len));
                    if is_new && kind == PlaceKind::Cell && is_listable(place) {
                        links.extend(place.numbers().flat_map(|it| runs(place.base, it, len)));
                    }
                }
                _ => {}
            }
            pending.extend(flows.children(node, into));
        }
        Flows { groups: connected(size, links), ..flows }
    }

    pub fn of_cell(&self, cell: CellId) -> Group {
        self.groups[cell]
    }

    pub(super) fn of_result(&self, function: FunctionId) -> Group {
        self.groups[self.groups.len() - self.parameters.len() + function.0]
    }

    /// The group that the node's value comes from unchanged, if there is one.
    pub(super) fn of(&self, node: Node) -> Option<Group> {
        let Node::Expr(expr) = node else { return None };
        let of = |expr| self.of(Node::Expr(expr));
        match expr {
            Expr::Read(place) | Expr::Assign { place, .. } => {
                place.reference.is_none().then(|| self.of_cell(CellId(place.base)))
            }
            Expr::Call { function, .. } => Some(self.of_result(*function)),
            Expr::If(_, then, otherwise) => of(then).or_else(|| of(otherwise)),
            Expr::Sequence(parts) => of(parts.last()?),
            _ => None,
        }
    }

    /// The node's children, each with the group that its value goes into or is compared with, or
    /// none if it is computed with. `into` is the node's own, or that of a statement's `return`.
    pub(super) fn children<'a>(
        &self,
        node: Node<'a>,
        into: Option<Group>,
    ) -> impl ExactSizeIterator<Item = (Node<'a>, Option<Group>)> {
        let children = node.children();
        let count = children.len();
        children.into_iter().enumerate().map(move |(position, child)| {
            let group = match node {
                _ if matches!(child, Node::Statement(_)) => into,
                Node::Statement(Statement::Return(..)) => into,
                Node::Expr(Expr::If(..)) if position > 0 => into,
                Node::Expr(Expr::Sequence(_)) if position + 1 == count => into,
                Node::Expr(Expr::Assign { .. }) => self.of(node),
                Node::Expr(Expr::Binary(BinaryOp::Equal | BinaryOp::NotEqual, left, right, _)) => {
                    self.of(Node::Expr(left)).or(self.of(Node::Expr(right)))
                }
                Node::Expr(Expr::Call { function, .. }) => {
                    Some(self.of_cell(self.parameters[*function][position]))
                }
                // An index, or a value that is thrown away, may be of any group.
                Node::Statement(Statement::Loop { .. }) if position > 0 => self.of(child),
                Node::Place(..)
                | Node::Expr(Expr::Sequence(_))
                | Node::Statement(Statement::Expr(_)) => self.of(child),
                _ => None,
            };
            (child, group)
        })
    }
}
