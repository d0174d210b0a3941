//! Fairness assumptions, one for each value of their binders, and events.

use ananke_checker::model::{Assumption, ChannelId, Condition, Formula, Origin, Query};

use super::fold::Junction;
use super::layout::Space;
use super::{Lower, Lowerer, Stop};
use crate::base::Assumed;
use crate::hir::{Binding, Expr, Fairness};
use crate::{Diagnostic, Span, limits};

/// The checker works through all the assumptions for each one.
const MOST_ASSUMPTIONS: usize = 1000;

impl Lowerer<'_> {
    /// The query with the assumptions that the `@under` at `span` names.
    pub(super) fn with_assumptions(
        &mut self,
        mut query: Query,
        span: Span,
        positions: &[usize],
    ) -> Lower<Query> {
        match &mut query {
            Query::TightestBound { fairness, .. } => *fairness = self.assumptions(positions)?,
            Query::Holds(formula) | Query::EarliestTime { goal: formula, .. }
                if formula.depends_on_runs() =>
            {
                let body = std::mem::replace(formula, Formula::State(Condition::TRUE));
                *formula = Formula::under(self.assumptions(positions)?, body);
            }
            _ => {
                let help = "fairness bears only on `A<>`, `E[]`, `A[ U ]` and `-->`: the rest need only a finite path";
                self.report(
                    Diagnostic::warning("no_effect", span, "`@under` has no effect on this spec")
                        .with_help(help),
                );
            }
        }
        Ok(query)
    }

    fn assumptions(&mut self, positions: &[usize]) -> Lower<Vec<Assumption>> {
        let mut found = Vec::new();
        for fairness in positions.iter().map(|&position| &self.program.fairness[position]) {
            self.instances_of(fairness, &fairness.bindings, &mut found)?;
        }
        Ok(found)
    }

    fn instances_of(
        &mut self,
        fairness: &Fairness,
        open: &[Binding],
        found: &mut Vec<Assumption>,
    ) -> Lower<()> {
        if let [binding, rest @ ..] = open {
            return self.for_each_value(binding, &mut |this, _| {
                this.instances_of(fairness, rest, found).map(|()| true)
            });
        }
        if found.len() == MOST_ASSUMPTIONS {
            let what = "the number of assumptions of one spec is too large";
            return Err(self.report(limits::exceeded(fairness.span, what, MOST_ASSUMPTIONS)));
        }
        let premise =
            fairness.premise.as_ref().map_or(Ok(Condition::TRUE), |it| self.condition(it))?;
        let goal = self.condition(&fairness.goal)?;
        // Each instance has an origin of its own, so that a trace can tell them apart.
        let origin = Origin(self.origins.first + self.origins.spans.len() as u32);
        self.origins.spans.push(fairness.span);
        let name = |symbol| &self.index.symbol(symbol).name;
        let values =
            self.bindings.iter().map(|&(symbol, value)| format!("{} = {value}", name(symbol)));
        let assumed = Assumed {
            origin,
            name: name(fairness.symbol).clone(),
            values: values.collect::<Vec<_>>().join(", "),
            premise: fairness.premise.as_ref().map(|premise| premise.span),
            goal: fairness.goal.span,
        };
        self.spec.as_mut().ok_or(Stop::Reported)?.assumed.push(assumed);
        found.push(Assumption { premise, goal, origin });
        Ok(())
    }

    pub(super) fn fired(&mut self, channel: &Expr) -> Lower<Condition> {
        let located = self.locate(channel)?;
        if !located.is_fixed() {
            let message =
                "the index of a channel in `fired` must be constant, and inside its array";
            let help =
                "to let a variable `n` choose, write `exists (i : id_t) i == n && fired(c[i])`";
            return Err(self
                .report(Diagnostic::error("not_constant", channel.span, message).with_help(help)));
        }
        let [first, count] =
            [located.base, located.layout.size()].map(|it| it[Space::Channels as usize]);
        self.spend(count, channel.span)?;
        Ok(Junction::of(false, (first..first + count).map(|it| Condition::Fired(ChannelId(it)))))
    }
}
