//! `sup`, `inf` and `bounds`.

use ananke_checker::model::{self, ClockId, Condition, Measure, Quantity, Query, Wanted};
use ananke_syntax::tree::Extremum;

use super::{Lower, Lowerer, Stop};
use crate::hir::{Binding, Expr, Kind, Ty};

impl Lowerer<'_> {
    pub(super) fn measured(
        &mut self,
        binders: &[Binding],
        kind: Extremum,
        filter: Option<&Expr>,
        measures: &[Expr],
    ) -> Lower<Query> {
        let mut parts = Vec::new();
        self.under(binders, &mut |this| {
            let filter = filter.map_or(Ok(Condition::TRUE), |filter| this.condition(filter))?;
            for measure in measures {
                add(&mut parts, kind, &filter, this.quantity(measure)?);
            }
            let name = |&(symbol, value)| format!("{} = {value}", this.index.symbol(symbol).name);
            let instance = this.bindings.iter().map(name).collect::<Vec<_>>().join(", ");
            if let Some(spec) = this.spec.as_mut().filter(|_| !binders.is_empty()) {
                spec.instances.extend(measures.iter().map(|_| instance.clone()));
            }
            Ok(())
        })?;
        Ok(if parts.len() == 1 { parts.remove(0) } else { Query::Each(parts) })
    }

    fn under(
        &mut self,
        binders: &[Binding],
        body: &mut dyn FnMut(&mut Self) -> Lower<()>,
    ) -> Lower<()> {
        let Some((first, rest)) = binders.split_first() else { return body(self) };
        self.for_each_value(first, &mut |this, _| this.under(rest, body).map(|()| true))
    }

    fn quantity(&mut self, measure: &Expr) -> Lower<Quantity> {
        let terms = match (&measure.kind, &measure.ty) {
            (Kind::Sum(terms), Ty::ClockSum) => {
                terms.iter().map(|it| (it.negated, &it.value)).collect()
            }
            (_, Ty::ClockSum) => return Err(Stop::Reported),
            _ => vec![(false, measure)],
        };
        let (offset, origin) = (model::Expr::Constant(0), self.origin(measure.span));
        let mut quantity = Quantity { clock: None, minus: None, offset, origin };
        for (negated, term) in terms {
            match (&term.ty, negated) {
                (Ty::Clock, false) => quantity.clock = Some(self.clock(term)?),
                (Ty::Clock, true) => quantity.minus = Some(self.clock(term)?),
                _ => quantity.offset = self.whole_number(term)?,
            }
        }
        Ok(quantity)
    }
}

/// Integers and plain clocks with the same filter share a query, and so a search.
fn add(parts: &mut Vec<Query>, kind: Extremum, filter: &Condition, quantity: Quantity) {
    let plain = match &quantity {
        Quantity { clock: None, minus: None, offset, .. } => Some(Measure::Integer(offset.clone())),
        Quantity { clock: Some(clock), minus: None, offset: model::Expr::Constant(0), .. } => {
            clock.as_fixed().map(|clock| Measure::Clock(ClockId(clock)))
        }
        _ => None,
    };
    if let Some(
        Query::Supremum { filter: last, measures } | Query::Infimum { filter: last, measures },
    ) = parts.last_mut()
        && last == filter
        && let Some(measure) = plain
    {
        return measures.push(measure);
    }
    let filter = filter.clone();
    parts.push(match (kind, plain) {
        (Extremum::Sup, Some(measure)) => Query::Supremum { filter, measures: vec![measure] },
        (Extremum::Inf, Some(measure)) => Query::Infimum { filter, measures: vec![measure] },
        (Extremum::Sup, None) => Query::Bounds { filter, quantity, wanted: Wanted::Supremum },
        (Extremum::Inf, None) => Query::Bounds { filter, quantity, wanted: Wanted::Infimum },
        (Extremum::Bounds, _) => Query::Bounds { filter, quantity, wanted: Wanted::Intervals },
    });
}
