//! A specification, ready to be checked.

use std::sync::Arc;

use ananke_checker::model::{Comparison, Condition, Expr, Origin, Place, ProcessId, Query};
use ananke_checker::{Abstraction, Options, Progress, Runs, Sampling};

use crate::{Diagnostic, Label, Span, Sweep};

/// Origins from here on belong to one spec, so that editing it renumbers nothing else.
pub(crate) const FIRST_QUERY_ORIGIN: u32 = 1 << 31;

pub(crate) const FAIRNESS_ON_MAXIMAL_RUNS: &str =
    "`@under` counts only runs on which time diverges, so the runs cannot be maximal";

#[derive(Clone, Debug)]
pub struct Spec {
    /// Its own name, or `q1`, `q2`, ...
    pub name: String,
    /// The formula as it was written, on one line.
    pub text: String,
    /// The whole declaration, from its first attribute to its `;`.
    pub span: Span,
    /// The name, or the formula if it has none.
    pub name_span: Span,
    pub formula_span: Span,
    pub docs: Option<String>,
    /// There is none for a formula that is faulty or of an unsupported kind.
    pub class: Option<Class>,
    pub attributes: Attributes,
    /// From `@runs`, or else from the kind of file.
    pub runs: Runs,
    /// From `@under`: the name of each assumption, and its formula on one line.
    pub under: Vec<(String, String)>,
    /// From `@expect`, if it asks for a value.
    pub expected_values: Vec<Expectation>,
    /// From `@sweep`.
    pub sweep: Sweep,
    /// The names in its `@allow`.
    pub allowed: Vec<String>,
    /// The processes that the formula, its assumptions or `@players` name.
    pub players: Vec<ProcessId>,
    /// Equal queries on equal networks have the same verdict, wherever their text is.
    pub query: Result<Arc<Query>, Blocked>,
    /// Its place among the specs of its analysis.
    pub(crate) number: usize,
    pub(crate) origins: Vec<Span>,
    pub(crate) operands: Vec<Operand>,
    pub(crate) conjuncts: Arc<[Conjunct]>,
    /// Under `forall`, what each value of the answer is for: `i = 2`.
    pub(crate) instances: Vec<String>,
    pub(crate) assumed: Vec<Assumed>,
}

/// One instance of a fairness assumption.
#[derive(Clone, Debug)]
pub(crate) struct Assumed {
    pub origin: Origin,
    pub name: String,
    /// Those of its `forall`s, as in `i = 2`, or empty.
    pub values: String,
    pub premise: Option<Span>,
    pub goal: Span,
}

/// The last operand of a temporal operator: `g` in `A<> g` or `E[f U g]`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operand {
    pub operator: Origin,
    pub span: Span,
    /// Whether the operator has a time bound.
    pub is_bounded: bool,
}

/// A condition that a spec requires wherever the `premises` are true.
#[derive(Clone, Debug)]
pub(crate) struct Conjunct {
    /// The `A[]` or `A[ U ]` around it, if there is one.
    pub operator: Option<Origin>,
    pub span: Span,
    /// The variables of the `forall`s and the parameters of the props around it.
    pub bindings: Vec<(String, i32)>,
    pub premises: Vec<Condition>,
    pub condition: Condition,
    pub terms: Vec<Term>,
}

/// Something in a conjunct whose value varies.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub span: Span,
    pub value: TermValue,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TermValue {
    Integer(Expr),
    Truth(Condition),
    Clock(Place),
    /// Of clocks and integers, each with whether it is subtracted.
    Sum(Vec<(bool, TermValue)>),
}

impl Spec {
    /// The options that the attributes ask for.
    pub fn options(&self) -> Options {
        let Attributes { abstraction, tolerate_zeno, progress, early_decision, .. } =
            self.attributes;
        Options {
            runs: self.runs,
            abstraction,
            players: self.players.clone(),
            tolerate_zeno,
            early_decision,
            progress,
            sampling: self.attributes.sampling,
            ..Options::default()
        }
    }

    /// Whether it has a `@sweep`, and can be checked.
    pub fn is_swept(&self) -> bool {
        !self.sweep.axes().is_empty() && self.query.is_ok()
    }

    pub fn statistical(&self) -> Option<&ananke_checker::model::StatisticalQuery> {
        if let Ok(Query::Statistical(query)) = self.query.as_deref() { Some(query) } else { None }
    }

    pub(crate) fn operand(&self, operator: Origin) -> Option<Operand> {
        self.operands.iter().copied().find(|operand| operand.operator == operator)
    }
}

/// Why a spec cannot be checked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Blocked {
    /// The first error in the spec or in a prop that it uses.
    Error(Box<Diagnostic>),
    /// The model has errors.
    Model,
    Unsupported(Unsupported),
}

/// A construct that is valid in UPPAAL and that Ananke does not check.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unsupported {
    /// In the plural: "game queries".
    pub construct: String,
    pub span: Span,
}

/// By a word in the name of the construct.
const ADVICE: &[(&str, &str)] = &[
    ("MITL", "ask for `<>`, `[]` or `U` within a bound, as in `Pr[<=10](<> goal)`"),
    ("random numbers", "draw the number in an update, and keep it in a variable"),
    ("several initial states", "start in one location, and choose on the edges out of it"),
    ("about `deadlock`", "`E<> deadlock` says exactly whether there can be one"),
    ("about `fired`", "ask about the location that the edge leads to, or a variable that it sets"),
    ("game", "ask UPPAAL; the other queries are checked as if every edge could be taken"),
    ("rates", "give the rate in a conjunction, perhaps after `condition imply` on the data"),
    ("floating-point", "scale the values to integers, or ask a statistical query"),
    ("as integers", "`fint` gives the whole part of a `double`"),
    ("hybrid clocks", "make it an ordinary clock, or ask a statistical query"),
    ("dynamic", "start the most processes that there can be, and let each wait for a signal"),
    ("external", "write the function in the model"),
    ("start-up", "set the values in initializers, or on an edge from a committed location"),
    ("update hooks", "call a function on each edge instead"),
    (
        "used as numbers",
        "compare one clock, or the difference of two, with an integer; only statistical queries do more",
    ),
    (
        "tests of clocks",
        "test the clock in a guard, with one edge for each outcome, or ask a statistical query",
    ),
    ("urgent channels", "test the clock on an earlier edge, or make the channel an ordinary one"),
    ("set back", "keep the amount in an integer, and add it to the bounds that the clock meets"),
    ("extrema", "ask for one clock, or the difference of two, plus an integer"),
];

impl Unsupported {
    pub(crate) fn new(construct: &str, span: Span) -> Unsupported {
        Unsupported { construct: construct.to_owned(), span }
    }

    pub(crate) fn diagnostic(&self) -> Diagnostic {
        Diagnostic::warning("unsupported", self.span, not_checked(&self.construct))
            .with_help(format!("a spec that depends on this is `unsupported`; {}", self.advice()))
    }

    /// What the user can do about it.
    pub fn advice(&self) -> &'static str {
        let advice = ADVICE.iter().find(|(word, _)| self.construct.contains(word));
        advice.map_or("write it in another way, or check it with UPPAAL", |&(_, advice)| advice)
    }
}

/// What stands before a spec, with the defaults filled in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attributes {
    pub abstraction: Abstraction,
    pub tolerate_zeno: bool,
    pub progress: Progress,
    pub early_decision: bool,
    pub expected: Expected,
    pub sampling: Sampling,
}

impl Default for Attributes {
    fn default() -> Attributes {
        Attributes {
            abstraction: Abstraction::Unasked,
            tolerate_zeno: false,
            progress: Progress::Auto,
            early_decision: true,
            expected: Expected::Holds,
            sampling: Sampling::default(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    Holds,
    Fails,
}

/// What `@expect` asks of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Expectation<T = i32> {
    Bound(Comparison, T),
    Never,
    Unbounded,
}

/// The path quantifiers that are left once negations are pushed to the atoms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    State,
    Universal,
    Existential,
    Mixed,
}

impl Class {
    pub fn name(self) -> &'static str {
        match self {
            Class::State => "state",
            Class::Universal => "universal",
            Class::Existential => "existential",
            Class::Mixed => "mixed",
        }
    }

    /// Whether it is inside TCTL∀, where over-approximation is safe.
    pub fn is_universal(self) -> bool {
        matches!(self, Class::State | Class::Universal)
    }
}

/// Why a formula is inside or outside TCTL∀. Sentences put the user's text in backticks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Explanation {
    /// The formula with its negations pushed to the atoms.
    pub normal_form: String,
    /// Its negation, likewise. This is what the checker evaluates.
    pub negated: String,
    /// The formula in plain English.
    pub reading: String,
    /// Each of its fairness assumptions, likewise.
    pub assumptions: Vec<String>,
    /// For each operator that is existential in the normal form, the steps that make it so,
    /// from the outside in. The last is on the operator.
    pub chains: Vec<Vec<Label>>,
    /// Outside TCTL∀, one sentence on what over-approximation would get wrong.
    pub risk: Option<String>,
    /// Inside TCTL∀, the processes that an abstraction keeps whole, and the others.
    pub players: Vec<String>,
    pub opponents: Vec<String>,
}

pub(crate) fn not_checked(construct: &str) -> String {
    format!("Ananke does not check {construct}")
}
