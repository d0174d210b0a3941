//! Why a run ends as it does. Every sentence is worked out on the run's last state.

use ananke_checker::evidence::{self, Blocker, Claim, Halt, Interpreter, Moment, Simulator, Time};
use ananke_checker::model::{ChannelId, Condition, Fault, Query};

use super::blocked::{Blocked, describe_location};
use super::state::Model;
use super::watch::Reading;
use crate::base::{Conjunct, Term, TermValue};
use crate::{Span, Spec};

/// A state has this many of its blocked edges explained.
const MOST_EDGES: usize = 12;

pub(super) type Cause = (String, Option<Span>);

pub(super) struct Ending<'a> {
    pub model: Model<'a>,
    pub rules: Interpreter<'a>,
    pub spec: Option<&'a Spec>,
    pub trace: &'a evidence::Trace,
}

impl Ending<'_> {
    /// The conjunct of the spec that the last state breaks.
    pub fn broken_conjunct(&self) -> Option<Cause> {
        let last = self.trace.marks.iter().rfind(|mark| !mark.claim.is_unshown());
        let operator = match last {
            Some(mark) => Some((mark.claim == Claim::Violates).then_some(mark.origin)?),
            None => None,
        };
        let is_broken = |it: &&Conjunct| {
            it.operator == operator
                && it.premises.iter().all(|premise| self.truth(premise) == Some(Ok(true)))
                && self.truth(&it.condition) == Some(Ok(false))
        };
        let Conjunct { span, bindings, terms, .. } = self.spec?.conjuncts.iter().find(is_broken)?;
        let bindings = Vec::from_iter(bindings.iter().map(|(name, it)| format!("{name} = {it}")));
        let terms = Vec::from_iter(terms.iter().filter_map(|term| self.worth(term)));
        let mut text = format!("here `{}` is false", self.model.analysis.snippet(*span));
        text.extend((!bindings.is_empty()).then(|| format!(", with {}", bindings.join(", "))));
        text.extend((!terms.is_empty()).then(|| format!(": {}", terms.join(", "))));
        Some((text, Some(*span)))
    }

    /// If no transition can ever be taken: what blocks each edge, and what stops time.
    pub fn blockers(&self) -> Vec<Cause> {
        let (Ending { model, rules, .. }, last) = (self, self.trace.last_state());
        let moves = Simulator::new(rules.network, rules.budget).moves(last);
        let Some(mut moves) = moves.ok().filter(|it| it.enabled.is_empty()) else {
            return Vec::new();
        };
        // An edge whose guard can be true is the nearest to being enabled.
        moves.blocked.sort_by_key(|blocked| blocked.by == Blocker::Guard);
        let explained = moves.blocked.iter().take(MOST_EDGES).map(|blocked| {
            let Blocked { edge, reason, place } = Blocked::new(*model, blocked);
            let select = edge.select.map_or(String::new(), |values| format!(" [{values}]"));
            let name = format!("{}: {} -> {}{select}", edge.process, edge.from, edge.to);
            (format!("`{name}` is blocked: {reason}"), Some(place.unwrap_or(edge.place).span))
        });
        let rest = match moves.blocked.len() {
            0 => Some("no edge leaves these locations".to_owned()),
            count if count > MOST_EDGES => Some(format!("and so on, for {count} edges in all")),
            _ => None,
        };
        explained.chain(rest.map(|text| (text, None))).chain(self.what_stops_time()).collect()
    }

    fn what_stops_time(&self) -> Option<Cause> {
        let Halt::Blocked(blocker) = self.rules.wait(self.trace.last_state()).end? else {
            return None;
        };
        Some(match blocker {
            Blocker::Invariant(process, id) => {
                let (name, location) = describe_location(self.model, process, id);
                let invariant = self.model.analysis.snippet(location.invariant?);
                (format!("the invariant `{invariant}` of {name} stops time"), location.invariant)
            }
            Blocker::UrgentLocation(process, id) => {
                let (name, location) = describe_location(self.model, process, id);
                (format!("time cannot pass in {name}"), Some(location.span))
            }
            Blocker::UrgentChannel(channel) => {
                let name = &self.rules.network.channels[channel].name;
                (format!("time cannot pass while urgent `{name}` is ready"), None)
            }
            _ => return None,
        })
    }

    /// The invalid evaluation: in `edges`, or else in an invariant or in the spec.
    pub fn fault(&self, edges: &[ananke_checker::model::EdgeId]) -> Option<Fault> {
        let of_halt = |halt| if let Halt::Fault(fault) = halt { Some(fault) } else { None };
        let (last, mut now) = (self.trace.last_state(), self.now());
        if !edges.is_empty() {
            let mut attempts = now.attempts().ok()?.into_iter().filter(|it| it.edges == edges);
            return attempts.find_map(|attempt| of_halt(attempt.result.err()?));
        }
        let of_model = now.may_start().err().filter(|_| self.trace.steps.is_empty());
        let of_model = of_model.or_else(|| of_halt(self.rules.wait(last).end?));
        of_model.or_else(|| self.conditions().into_iter().find_map(|it| self.truth(it)?.err()))
    }

    /// Whether the run may be about a deadlock. One without a spec is of the model's health.
    pub fn is_about_deadlock(&self) -> bool {
        let reads_deadlock = |it: &&Condition| it.atoms().contains(&&Condition::Deadlock);
        self.spec.is_none() || self.conditions().iter().any(reads_deadlock)
    }

    fn conditions(&self) -> Vec<&Condition> {
        match self.spec.and_then(|spec| spec.query.as_deref().ok()) {
            Some(Query::Holds(formula)) => formula.conditions(),
            _ => Vec::new(),
        }
    }

    fn now(&self) -> Moment<'_> {
        Moment::new(self.rules, self.trace.last_state(), Time::ZERO)
    }

    /// `None` if it reads a frozen clock, which a trace does not have.
    fn truth(&self, condition: &Condition) -> Option<Result<bool, Fault>> {
        let is_frozen = |atom: &Condition| matches!(atom, Condition::Clock(it) if it.clocks().any(|it| it.base >= self.rules.network.clocks.len()));
        (!condition.atoms().into_iter().any(is_frozen)).then_some(())?;
        let condition = &condition.map_atoms(true, &mut |atom, _| match *atom {
            Condition::Fired(channel) if self.has_fired(channel) => Condition::TRUE,
            Condition::Fired(_) => Condition::FALSE,
            _ => atom.clone(),
        });
        Some(self.rules.course(self.trace.last_state(), condition).ok()?.into_iter().next()?.1)
    }

    /// Whether the last step is a transition on the channel.
    fn has_fired(&self, channel: ChannelId) -> bool {
        let sender = self.trace.steps.last().and_then(|step| step.edges.first());
        sender.and_then(|&id| self.rules.edge(id).action.channel()).is_some_and(|place| {
            let before = self.trace.state_after(self.trace.steps.len() - 1);
            Moment::new(self.rules, before, Time::ZERO).locate(place) == Ok(channel.0)
        })
    }

    fn worth(&self, Term { span, value }: &Term) -> Option<String> {
        match value {
            TermValue::Truth(condition) => _ = self.truth(condition)?,
            TermValue::Clock(place) if place.base >= self.rules.network.clocks.len() => {
                return None;
            }
            _ => {}
        }
        let worth = Reading::of(self.rules, value, self.trace.last_state(), Time::ZERO).ok();
        let worth = worth.filter(|it| *it != Reading::Undefined)?;
        Some(format!("`{}` is {worth}", self.model.analysis.snippet(*span)))
    }
}
