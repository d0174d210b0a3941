//! The rates that an invariant gives to clocks.

use ananke_checker::model::{self, Rate};
use ananke_syntax::tree::Quantifier;

use super::fold::{Junction, Logic};
use super::layout::{Layout, Space};
use super::{Lower, Lowerer, unsupported};
use crate::hir::{Expr, Kind};

/// Is given a rate as it is written, where it counts, and its clock.
type Add<'a, L> =
    &'a mut dyn FnMut(&mut L, &Expr, &model::Expr, model::Place, model::Origin) -> Lower<()>;

fn has_rate(expr: &Expr) -> bool {
    expr.find(|part| matches!(part.kind, Kind::Rate { .. })).is_some()
}

impl Lowerer<'_> {
    /// Each once, though quantifiers that enclose one another repeat them.
    pub(super) fn rates<V: Ord>(
        &mut self,
        invariant: &Expr,
        value: fn(&mut Self, &Expr) -> Lower<V>,
    ) -> Lower<Vec<Rate<V>>> {
        let mut rates = Vec::new();
        self.add_rates(
            invariant,
            &Logic::constant(true),
            &mut |this, rate, given, clock, origin| {
                rates.push(Rate {
                    condition: given.clone(),
                    clock,
                    value: value(this, rate)?,
                    origin,
                });
                Ok(())
            },
        )?;
        rates.sort_unstable();
        rates.dedup();
        Ok(rates)
    }

    /// Those of a part of an invariant that counts only where `given` is true.
    fn add_rates(&mut self, expr: &Expr, given: &model::Expr, rates: Add<Self>) -> Lower<()> {
        if given.truth() == Some(false) || !has_rate(expr) {
            return Ok(());
        }
        self.spend(1, expr.span)?;
        match &expr.kind {
            Kind::Rate { clock, rate } => {
                let clock = self.locate(clock)?;
                if *clock.layout == Layout::Sliced {
                    return Ok(());
                }
                let origin = self.origin(expr.span);
                rates(self, rate, given, clock.place(Space::Clocks), origin)
            }
            Kind::And(parts) => parts.iter().try_for_each(|it| self.add_rates(it, given, rates)),
            Kind::Quantified(Quantifier::Forall, binding, body) => self
                .for_each_value(binding, &mut |this, _| {
                    this.add_rates(body, given, rates).map(|()| true)
                }),
            Kind::Imply(premise, _, conclusion) => {
                let given = self.assuming(given, premise, true)?;
                self.add_rates(conclusion, &given, rates)
            }
            Kind::Conditional(test, then, otherwise) => {
                [(true, then), (false, otherwise)].into_iter().try_for_each(|(wanted, part)| {
                    let given = self.assuming(given, test, wanted)?;
                    self.add_rates(part, &given, rates)
                })
            }
            Kind::Or(parts) => {
                let (position, mut given) = (parts.iter().position(has_rate), given.clone());
                for (_, other) in parts.iter().enumerate().filter(|it| Some(it.0) != position) {
                    given = self.assuming(&given, other, false)?;
                }
                position.map_or(Ok(()), |it| self.add_rates(&parts[it], &given, rates))
            }
            _ => Err(unsupported(UNSETTLED, expr.span)),
        }
    }

    fn assuming(&mut self, given: &model::Expr, test: &Expr, wanted: bool) -> Lower<model::Expr> {
        if test.ty.is_symbolic() && !self.is_stochastic() {
            return Err(unsupported(UNSETTLED, test.span));
        }
        let (origin, test) = (self.origin(test.span), self.integer(test)?);
        Ok(Junction::of(true, [given.clone(), if wanted { test } else { test.negated(origin) }]))
    }
}

const UNSETTLED: &str = "rates that the data alone do not settle";
