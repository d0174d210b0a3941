//! Short ways to write the model's types.

use ananke_checker::model::*;

pub const HERE: Origin = Origin(0);

pub fn int(value: i32) -> Expr {
    Expr::Constant(value)
}

pub fn read(cell: usize) -> Expr {
    Expr::Read(Place::fixed(cell))
}

pub fn binary(left: Expr, op: BinaryOp, right: Expr) -> Expr {
    Expr::Binary(op, left.into(), right.into(), HERE)
}

/// `base[index]`, in an array whose indices start at `first`.
pub fn element(base: usize, first: i32, len: usize, index: Expr) -> Place {
    let index = Index { value: index, first, len, stride: 1, origin: HERE };
    Place { base, reference: None, indices: vec![index] }
}

pub fn referent(parameter: usize) -> Place {
    Place { base: 0, reference: Some(CellId(parameter)), indices: Vec::new() }
}

pub fn assign(place: Place, value: Expr) -> Expr {
    Expr::Assign { place, op: None, value: value.into(), yields_old: false, origin: HERE }
}

pub fn increment(place: Place) -> Expr {
    let (op, value) = (Some(BinaryOp::Add), int(1).into());
    Expr::Assign { place, op, value, yields_old: true, origin: HERE }
}

pub fn reset(clock: Place, value: Expr) -> Expr {
    Expr::SetClock { clock, from: None, value: value.into(), origin: HERE }
}

pub fn call(function: usize, arguments: Vec<Argument>) -> Expr {
    Expr::Call { function: FunctionId(function), arguments, origin: HERE }
}

pub fn constraint(
    clock: Place,
    minus: Option<Place>,
    comparison: Comparison,
    bound: Expr,
) -> Condition {
    Condition::Clock(ClockConstraint { clock, minus, comparison, bound, origin: HERE })
}

pub fn compare(clock: usize, comparison: Comparison, bound: i32) -> Condition {
    constraint(Place::fixed(clock), None, comparison, int(bound))
}

pub fn at(process: usize, location: usize) -> Condition {
    Condition::Data(Expr::At(ProcessId(process), LocationId(location)))
}

pub fn cell(name: impl ToString, min: i32, max: i32, initial: i32, kind: CellKind) -> Cell {
    Cell { name: name.to_string(), min, max, initial, kind }
}

pub fn location(id: usize, invariant: Condition, urgency: Urgency) -> Location {
    Location { name: format!("l{id}"), invariant, rates: vec![], urgency, origin: HERE }
}

pub fn edge(
    source: usize,
    target: usize,
    guard: Condition,
    action: Action,
    updates: Vec<Expr>,
) -> Edge {
    let (modality, selection) = (ananke_checker::model::Modality::Must, String::new());
    Edge {
        source: LocationId(source),
        target: LocationId(target),
        guard,
        action,
        updates,
        modality,
        selection,
        origin: HERE,
    }
}

pub fn process(id: usize, locations: Vec<Location>, edges: Vec<Edge>) -> Process {
    Process { name: format!("P{id}"), locations, initial: vec![LocationId(0)], edges, priority: 0 }
}

pub fn not(formula: Formula) -> Formula {
    Formula::Not(formula.into())
}

/// `premise --> goal`, with `goal` already under its `A<>`.
pub fn whenever(premise: Formula, consequence: Formula, origin: Origin) -> Formula {
    Formula::Invariantly(Formula::Any(vec![not(premise), consequence]).into(), origin)
}

/// `A<>[~ bound] goal`.
pub fn within(
    clock: usize,
    comparison: Comparison,
    bound: i32,
    goal: Formula,
    origin: Origin,
) -> Formula {
    let in_time = Formula::All(vec![Formula::State(compare(clock, comparison, bound)), goal]);
    Formula::Freeze(ClockId(clock), Formula::Inevitably(in_time.into(), origin).into())
}
