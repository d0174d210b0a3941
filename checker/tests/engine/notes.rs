//! Every sentence of a trace is read back as a user would read it, and put to the oracle.

use std::cell::RefCell;
use std::collections::BTreeSet;

use ananke_checker::evidence::{self, End, Time};
use ananke_checker::model::{Formula, Measure, Network, Origin, Query, Urgency};
use ananke_checker::{Checker, Options, Runs};
use ananke_lang::Analysis;
use ananke_lang::report::{Mark, Trace};

use crate::campaign::{Checked, Failure, budget, campaign, ensure, faultless, is_long_enough};
use crate::case::Case;
use crate::compare::RUNS;
use crate::generate::Dice;
use crate::oracle::{Follower, Oracle};
use crate::write::{Family, Model, analysed, lower};

struct Reader<'a> {
    /// The model's text without its specs.
    model: &'a str,
    analysis: &'a Analysis,
    oracle: &'a Oracle,
    follower: Follower<'a>,
    run: &'a evidence::Trace,
    spec: &'a Formula,
    runs: Runs,
    marks: &'a [Mark],
}

impl Reader<'_> {
    fn query(&self, text: &str) -> Option<Query> {
        lower(&format!("{}spec s: {text};", self.model)).ok()?.queries.pop()
    }

    /// What the text can mean. One that was under a quantifier is about some member.
    fn meanings(&self, text: &str) -> Vec<Formula> {
        let members = if text.contains("m0") && self.query(text).is_none() { 0..5 } else { 0..0 };
        let texts = members.map(|id| text.replace("m0", &id.to_string())).chain([text.to_owned()]);
        let formula = |query| if let Query::Holds(it) = query { Some(it) } else { None };
        texts.filter_map(|text| formula(self.query(&text)?)).collect()
    }

    fn node(&self, step: usize) -> usize {
        self.follower.node(step, Time::ZERO).expect("the trace has been replayed")
    }

    fn last(&self) -> usize {
        self.node(self.run.steps.len())
    }

    fn is(&self, text: &str, truth: bool, step: usize) -> bool {
        let is = |it: &Formula| self.oracle.label(it, self.runs)[self.node(step)] == truth;
        self.meanings(text).iter().any(is)
    }

    fn shows(&self, text: &str, truth: bool, step: usize) -> bool {
        self.meanings(text).iter().any(|it| self.follower.shows(it, truth, step, self.runs))
    }

    /// Whether the sentence is true. It fails on one that it cannot read.
    fn judge(&self, mark: &Mark, shape: &str, quoted: &[&str]) -> bool {
        let (step, end) = (mark.step, self.run.steps.len());
        let operator =
            mark.place.as_ref().map_or(String::new(), |it| self.analysis.snippet(it.span));
        let is_deadlock = || self.oracle.deadlock[self.last()] == Some(true);
        let mut waiting = self.oracle.waiting(self.last());
        match shape {
            "from here the run leads to _" => (step..=end).any(|at| self.is(quoted[0], true, at)),
            "from here the run leads to a state that breaks _" => {
                self.shows(quoted[0], false, step)
            }
            "from here _ stays true" => self.shows(&format!("E[] ({})", quoted[0]), true, step),
            "from here _ never comes" => self.shows(&format!("A<> ({})", quoted[0]), false, step),
            "from here _ is true within the bound" => {
                self.shows(&format!("E[]{} ({})", bound(&operator), quoted[0]), true, step)
            }
            "from here _ does not come within the bound" => {
                self.shows(&format!("A<>{} ({})", bound(&operator), quoted[0]), false, step)
            }
            "the deadline passes here" => {
                let start = self.marks.iter().rfind(|it| it.text.ends_with("within the bound"));
                let since = start.iter().flat_map(|it| &self.run.steps[it.step..step]);
                let time: Time = since.map(|step| step.delay).sum();
                bound(&operator).ends_with(&format!("{time}]"))
            }
            "what follows no longer counts" => {
                self.marks.iter().any(|it| it.step == end && it.text == "the deadline passes here")
            }
            "here _ holds, which this run does not show" => self.is(quoted[0], true, step),
            "here _ fails, which this run does not show" => self.is(quoted[0], false, step),
            "the last state satisfies _" => self.is(quoted[0], true, end),
            "the last state breaks the spec" => self.follower.shows(self.spec, false, 0, self.runs),
            "the last state is the one that breaks it" => {
                let claims = self.run.marks.iter().map(|it| it.claim).filter(|it| !it.is_unshown());
                Vec::from_iter(claims).last() == Some(&evidence::Claim::Violates)
            }
            "the initial state settles the verdict" => end == 0,
            "the last state is a deadlock" => is_deadlock(),
            "then it waits for ever" => self.run.end == End::Waits,
            "then it is stuck: no transition is possible, and time stops" => {
                self.run.end == End::Stuck
            }
            "the loop repeats for ever, and time diverges" => {
                matches!(self.run.end, End::Loop { zeno: false, .. })
            }
            "the loop repeats for ever in a finite time: a Zeno run" => {
                matches!(self.run.end, End::Loop { zeno: true, .. })
            }
            "the invariant _ of _ stops time" => {
                self.is(quoted[1], true, end) && waiting.any(|id| self.oracle.later(id).is_none())
            }
            "time cannot pass in _" => self.urgency(quoted[0]) > Some(Urgency::Normal),
            "time cannot pass while urgent _ is ready" => self.oracle.later(self.last()).is_none(),
            "no edge leaves these locations" => {
                let mut processes =
                    self.network().processes.iter().zip(&self.run.last_state().locations);
                processes.all(|(process, &at)| process.edges.iter().all(|edge| edge.source != at))
            }
            _ if shape.starts_with("and so on, for ") => is_deadlock(),
            _ if shape.starts_with("here _ is false") => self.is_broken(&mark.text, quoted),
            _ => {
                let reason = shape.strip_prefix("_ is blocked: ").expect("every sentence is known");
                is_deadlock() && self.is_blocked(reason, quoted)
            }
        }
    }

    fn network(&self) -> &Network {
        &self.oracle.semantics.network
    }

    /// That of a location, if the last state is in it.
    fn urgency(&self, name: &str) -> Option<Urgency> {
        let mut processes = self.network().processes.iter().zip(&self.run.last_state().locations);
        let found =
            processes.find(|(it, at)| format!("{}.{}", it.name, it.locations[**at].name) == name);
        found.map(|(process, &at)| process.locations[at].urgency)
    }

    /// "here `C` is false, with j = 2: `a[j]` is 7, `x` is 3/2"
    fn is_broken(&self, text: &str, quoted: &[&str]) -> bool {
        let between: Vec<&str> = text.split('`').step_by(2).collect();
        let bindings = between[1].split_once("with ").map_or("", |it| it.1.trim_end_matches(": "));
        let bindings = bindings.split(", ").filter_map(|binding| binding.split_once(" = "));
        let bound = |text: &str| {
            bindings.clone().fold(text.to_owned(), |it, (name, to)| it.replace(name, to))
        };
        let (end, node) = (self.run.steps.len(), &self.oracle.nodes[self.last()]);
        let is_worth = |(term, worth): (&&str, &&str)| {
            let (term, worth) =
                (bound(term), worth.trim_start_matches(" is ").trim_end_matches(", "));
            if let Ok(truth) = worth.parse() {
                return self.is(&term, truth, end);
            }
            let Some(Query::Supremum { measures, .. }) = self.query(&format!("sup: {term}")) else {
                // A variable chooses the clock.
                return self.run.last_state().clocks.iter().any(|it| it.to_string() == worth);
            };
            match &measures[0] {
                Measure::Clock(clock) => self.run.last_state().clocks[*clock].to_string() == worth,
                Measure::Integer(it) => {
                    self.oracle.semantics.at(node).value(it).ok() == worth.parse().ok()
                }
            }
        };
        self.is(&bound(quoted[0]), false, end)
            && quoted[1..].iter().zip(&between[2..]).all(is_worth)
    }

    fn is_blocked(&self, reason: &str, quoted: &[&str]) -> bool {
        let processes = self.network().processes.iter().zip(&self.run.last_state().locations);
        let edges = processes.flat_map(|(process, &at)| {
            process.edges.iter().filter(move |edge| {
                let [from, to] = [edge.source, edge.target].map(|it| &process.locations[it].name);
                let name = format!("{}: {from} -> {to} [{}]", process.name, edge.selection);
                edge.source == at && name.trim_end_matches(" []") == quoted[0]
            })
        });
        let mut guards = edges.map(|edge| {
            let at = |id: usize| self.oracle.semantics.at(&self.oracle.nodes[id]);
            self.oracle
                .waiting(self.last())
                .any(|id| matches!(at(id).holds(&edge.guard, None), Ok(true)))
        });
        let (is_ever_true, rest) = match reason {
            "the guard _ is false, however long one waits" => (false, true),
            "the invariant _ of _ ends before the guard _ is true" => {
                (false, self.urgency(quoted[2]).is_some())
            }
            "the guard _ needs time to pass, and it cannot in _" => {
                (false, self.urgency(quoted[2]) > Some(Urgency::Normal))
            }
            "the guard _ needs time to pass, and urgent _ is ready" => {
                (false, self.oracle.later(self.last()).is_none())
            }
            "_ is committed, so it must be left first" => {
                (true, self.urgency(quoted[1]) == Some(Urgency::Committed))
            }
            "no partner is ready to synchronise on _" | "no partner is ready to synchronise" => {
                (true, true)
            }
            "the invariant _ of _ would be false afterwards" => (true, true),
            _ => panic!("`{reason}` is not known"),
        };
        rest && guards.any(|it| it == is_ever_true)
    }
}

/// The time bound in an operator's text. There is only one.
fn bound(operator: &str) -> &str {
    let starts = ["[<", "[>", "[==", "[1, "].iter().filter_map(|start| operator.rfind(start));
    let rest = &operator[starts.max().expect("the operator has a bound")..];
    &rest[..=rest.find(']').expect("the bound ends")]
}

fn tells_the_truth(model: &Model, seed: u64, shapes: &RefCell<BTreeSet<String>>) -> Checked {
    let bare = Model { specs: Vec::new(), observed: Vec::new(), ..model.clone() }.to_string();
    let mut dice = Dice::new(seed);
    let bounded = dice.pick(&["A<>[<=2] deadlock", "E[][<2] !deadlock"]);
    let specs = model.specs.iter().map(String::as_str).chain(["A[] !deadlock", bounded]);
    for text in specs {
        let analysis = analysed(&format!("{bare}spec s: {text};"))?;
        let (network, spec) =
            (analysis.network.clone().ok_or(Failure::Skipped)?, &analysis.specs[0]);
        let Ok(query @ Query::Holds(formula)) = spec.query.as_deref() else {
            return Err(Failure::Skipped);
        };
        // With a frozen clock, whatever lowering has folded away.
        let frozen = Formula::Freeze(network.frozen_clock(0), Formula::All(Vec::new()).into());
        let all = Formula::Possibly(Formula::All(vec![formula.clone(), frozen]).into(), Origin(0));
        let Ok(oracle) = Oracle::new(&Case { network: Network::clone(&network), formula: all })
        else {
            continue;
        };
        let (oracle, runs) = (faultless(oracle)?, dice.pick(&RUNS));
        let options = Options { runs, trace: true, ..Options::default() };
        let outcome = Checker::new(network).check(query, &options, &budget());
        let Some(run) = outcome.trace.filter(|_| oracle.is_defined(formula)) else { continue };
        let Trace { mut marks, summary, .. } = Trace::new(&analysis, Some(spec), &run);
        marks.push(Mark { step: run.steps.len(), text: summary, place: None });
        let follower = Follower::new(&oracle, &run);
        follower.replay()?;
        let (model, analysis, oracle, run, marks) = (&*bare, &analysis, &oracle, &run, &*marks);
        let reader = Reader { model, analysis, oracle, follower, run, spec: formula, runs, marks };
        for mark in marks {
            let shape = Vec::from_iter(mark.text.split('`').step_by(2)).join("_");
            let quoted = Vec::from_iter(mark.text.split('`').skip(1).step_by(2));
            let is_true = reader.judge(mark, &shape, &quoted);
            ensure!(is_true, "of `{text}`, on {runs:?} runs, it is false that {mark:?}\n{run:?}");
            shapes.borrow_mut().insert(shape);
        }
    }
    Ok(())
}

#[test]
fn what_a_trace_says_is_true_of_its_run() {
    let (families, shapes) =
        ([Family::Protocols, Family::Loose, Family::Tables], RefCell::default());
    campaign(
        15,
        |seed| families[seed as usize % 3].model(seed),
        |it, seed| tells_the_truth(it, seed, &shapes),
    );
    let shapes = shapes.into_inner();
    println!("{shapes:#?}");
    for part in
        ["never comes", "within the bound", "deadline", "is false", "is blocked", "stops time"]
    {
        assert!(!is_long_enough() || shapes.iter().any(|it| it.contains(part)), "no `{part}`");
    }
}
