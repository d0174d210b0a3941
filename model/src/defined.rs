//! Conditions whose evaluation can be invalid, as conditions whose evaluation cannot.
//!
//! Where it is invalid, a condition is *undefined*: it is possibly true and possibly false, and
//! certainly neither.

use crate::{BinaryOp, Budget, Condition, Expr, Index, Interval, Network, Origin, Place, UnaryOp};

impl Condition {
    /// Whether it is known to be defined in every state.
    pub fn is_total(&self, network: &Network) -> bool {
        self.atoms().into_iter().all(|atom| hazards(network, atom).is_empty())
    }

    /// A total condition that is true where this one is defined and has the given value.
    pub fn certainly(&self, network: &Network, value: bool) -> Condition {
        Budget::spend(64);
        let plain = || if value { self.clone() } else { !self.clone() };
        match self {
            _ if self.is_total(network) => plain(),
            Condition::Not(inner) => inner.certainly(network, !value),
            Condition::All(parts) => junction(network, parts, false, value),
            Condition::Any(parts) => junction(network, parts, true, value),
            Condition::Data(expr) if value => is_true(expr.clone()),
            Condition::Data(expr) => is_true(unary(UnaryOp::Not, expr.clone())),
            Condition::Clock(_) | Condition::Deadlock | Condition::Fired(_) => {
                Condition::All(vec![is_true(Expr::All(hazards(network, self))), plain()])
            }
        }
    }

    /// A total condition that is true where this one is undefined or has the given value.
    pub fn possibly(&self, network: &Network, value: bool) -> Condition {
        !self.certainly(network, !value)
    }
}

/// Where a junction that one `decisive` operand settles certainly has the given value.
fn junction(network: &Network, parts: &[Condition], decisive: bool, value: bool) -> Condition {
    let each = |parts: &[Condition]| parts.iter().map(|it| it.certainly(network, value)).collect();
    if value != decisive {
        return Condition::All(each(parts));
    }
    let Some(last) = parts.len().checked_sub(1) else { return Condition::FALSE };
    if parts[..last].iter().all(|part| part.is_total(network)) {
        return Condition::Any(each(parts));
    }
    // Evaluation gets to an operand only past those before it. Halving keeps the result shallow.
    let (early, late) = parts.split_at(parts.len() / 2);
    let passed = junction(network, early, decisive, !value);
    let settled_late = Condition::All(vec![passed, junction(network, late, decisive, value)]);
    Condition::Any(vec![junction(network, early, decisive, value), settled_late])
}

/// Expressions that are all valid and true exactly where the atom is defined. None if it always is.
fn hazards(network: &Network, atom: &Condition) -> Vec<Expr> {
    let is_valid = |expr: &Expr| {
        let is_harmless = Interval::of(network, expr).is_harmless;
        (!is_harmless).then(|| Expr::Sequence(vec![expr.clone(), Expr::Constant(1)]))
    };
    let is_in_range = |index: &Index| {
        let (first, last) = (index.first, index.first + (index.len as i32 - 1));
        let compare = |op, end| {
            Expr::Binary(op, index.value.clone().into(), Expr::Constant(end).into(), index.origin)
        };
        let is_sure =
            Interval::of(network, &index.value).is_surely_within(first.into(), last.into());
        (!is_sure).then(|| {
            Expr::All(vec![
                compare(BinaryOp::GreaterEqual, first),
                compare(BinaryOp::LessEqual, last),
            ])
        })
    };
    match atom {
        Condition::Data(expr) => Vec::from_iter(is_valid(expr)),
        Condition::Clock(test) => {
            let indices = test.clocks().flat_map(|place: &Place| &place.indices);
            indices.filter_map(is_in_range).chain(is_valid(&test.bound)).collect()
        }
        _ => Vec::new(),
    }
}

fn unary(op: UnaryOp, operand: Expr) -> Expr {
    Expr::Unary(op, operand.into(), Origin::default())
}

fn is_true(expr: Expr) -> Condition {
    Condition::Data(unary(UnaryOp::IsTrue, expr))
}
