//! Seeded random models, written as text the way that users write them.
//!
//! A model has two or three *members*, which run one template and know each other by their ids, and
//! often a *hub*. Each model has only a few variables and features, so that those meet all the time.

mod data;
mod model;
mod processes;
mod specs;

use std::collections::BTreeSet;

use ananke_checker::model::{Formula, Network};
use data::{Theme, Variable};
pub use model::{Lowered, Model, analysed, lower};
use processes::Channel;

use crate::case::Case;
use crate::generate::Dice;
use crate::oracle::Oracle;

/// A larger region graph takes longer than all the checks of its model.
const MOST_REGIONS: usize = 1_200;

/// What a model is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Any mix of features, with no evaluation that is meant to be invalid.
    Protocols,
    /// Fields and columns that are indexed by id, and that a hub inspects and clears.
    Tables,
    /// Members that differ in one detail, and that no spec names: opponents for an abstraction.
    Twins,
    /// Twins that a hub calls a few times, by broadcast.
    Listeners,
    /// Twins of which a hub asks one for an answer, while it waits in a committed location.
    Servers,
    /// Unlike members that share nothing but channels.
    Loose,
    /// Specs, and now and then invariants, guards and updates, that are invalid in some states.
    Partial,
}

/// How often, in percent, a model has something where it could.
#[derive(Clone, Copy, Default)]
struct Style {
    /// Of guards and updates: those on clocks.
    timing: usize,
    /// Of edges: those that test data.
    tests: usize,
    /// Of templates: those that go round for ever. The others do their job once.
    cycles: usize,
    invariants: usize,
    /// Of a member's locations: those that it leaves after a fixed time.
    timers: usize,
    urgency: usize,
    /// Of members: those with an edge in two steps.
    passages: usize,
    syncs: usize,
    functions: usize,
    copies: usize,
    differences: usize,
    variable_times: usize,
    non_convex: usize,
    /// Of ids: the constants, which set one member apart.
    favourites: usize,
    partial_code: usize,
    partial_invariants: usize,
    partial_specs: usize,
    time_bounds: usize,
    deadlock: usize,
}

/// Where in the text the writer is.
#[derive(Clone, Default)]
struct Scope {
    /// The id of the member that the text is about.
    me: Option<String>,
    /// What stands before that member's own names.
    prefix: String,
    is_hub: bool,
    /// If so, `j` may be used, which the edge then selects.
    is_on_edge: bool,
    partial: usize,
    /// The number of quantifiers around it.
    depth: usize,
}

struct Writer {
    dice: Dice,
    family: Family,
    style: Style,
    model: Model,
    ids: std::ops::RangeInclusive<i32>,
    /// The largest constant that a clock is compared with.
    largest: i32,
    variables: Vec<Variable>,
    /// `#` stands for an id in these, and a leading `.` for the member that has the clock.
    clocks: Vec<&'static str>,
    channels: Vec<Channel>,
    member_locations: usize,
    /// 0 if there is no hub.
    hub_locations: usize,
    /// Whether each member has a template of its own.
    is_written_out: bool,
    has_selected: bool,
}

impl Family {
    pub fn has_twins(self) -> bool {
        matches!(self, Family::Twins | Family::Listeners | Family::Servers)
    }

    /// A model with specs that are true or false.
    pub fn model(self, seed: u64) -> Model {
        let mut writer = Writer::lively(self, seed);
        let count = if self.has_twins() { 2 } else { 4 };
        writer.model.specs = (0..count).map(|_| writer.spec()).collect();
        writer.model.observed = writer.observed();
        writer.model
    }

    /// One with more members and larger constants than a region graph could take.
    pub fn large_model(self, seed: u64) -> Model {
        let mut writer = Writer::new(self, Dice::new(seed), true);
        writer.model.specs = (0..3).map(|_| writer.spec()).collect();
        writer.model
    }

    /// A model with specs that ask for values.
    pub fn model_with_values(self, seed: u64) -> Model {
        let mut writer = Writer::lively(self, seed);
        writer.model.specs = (0..3).map(|_| writer.value_spec()).collect();
        writer.model
    }

    fn style(self, dice: &mut Dice) -> Style {
        let density = dice.pick(&[10, 25, 40]);
        let mut maybe = |chance, often| if dice.percent(chance) { often } else { 0 };
        let plain = Style { timing: 40, tests: 45, cycles: 70, invariants: 45, ..Style::default() };
        let any = Style {
            timers: maybe(30, 50),
            passages: 15,
            urgency: maybe(50, 30),
            syncs: maybe(60, 45),
            functions: maybe(density, 50),
            copies: maybe(density / 2, 40),
            differences: maybe(density / 2, 35),
            variable_times: maybe(density, 30),
            non_convex: maybe(density, 30),
            favourites: maybe(10, 15),
            time_bounds: maybe(60, 40),
            deadlock: maybe(density, 20),
            ..plain
        };
        let untimed = Style { timing: 10, invariants: 10, ..plain };
        match self {
            Family::Protocols => any,
            Family::Tables => Style {
                timing: 15,
                invariants: 15,
                timers: 70,
                urgency: maybe(25, 25),
                syncs: maybe(40, 35),
                functions: any.functions,
                ..plain
            },
            Family::Twins => Style { urgency: maybe(50, 45), syncs: 50, ..untimed },
            Family::Listeners => Style { syncs: 70, tests: 10, cycles: 25, ..untimed },
            Family::Servers => Style { syncs: 20, tests: 70, cycles: 25, ..untimed },
            Family::Loose => Style {
                timing: 70,
                tests: 25,
                cycles: 100,
                invariants: 60,
                passages: 30,
                syncs: 15,
                ..plain
            },
            Family::Partial => Style {
                partial_code: maybe(35, 25),
                partial_invariants: maybe(30, 50),
                partial_specs: 50,
                non_convex: maybe(50, 40),
                ..any
            },
        }
    }

    fn themes(self, dice: &mut Dice) -> Vec<Theme> {
        use Theme::*;
        let (first, second): (&[Theme], &[Theme]) = match self {
            Family::Protocols => (
                &[Lock, Turns, Records, Columns, Matrix, Codes, Extremes, Locals, Flags],
                &[Counter, Codes, Locals, Message],
            ),
            Family::Tables => (&[Records, Columns], &[]),
            Family::Twins => (&[Flags, Flags, Requests], &[]),
            Family::Listeners => (&[Stages], &[]),
            Family::Servers => (&[Requests], &[]),
            Family::Loose => (&[LocalCodes], &[]),
            Family::Partial => (&[Counter, Counter, Lock, Extremes, Locals], &[Counter, Codes]),
        };
        let mut themes = vec![dice.pick(first)];
        if !second.is_empty() && dice.percent(40) {
            themes.push(dice.pick(second));
        }
        themes.dedup();
        themes
    }
}

impl Writer {
    /// Most random models are stuck at once, so this writes several, until one is neither that
    /// nor too large. A few are taken as they come.
    fn lively(family: Family, seed: u64) -> Writer {
        let mut dice = Dice::new(seed);
        loop {
            let mut writer = Writer::new(family, dice, false);
            if writer.is_worth_checking() {
                return writer;
            }
            dice = writer.dice;
        }
    }

    fn is_worth_checking(&mut self) -> bool {
        // The campaign reports a text that is refused.
        let Ok(lowered) = self.model.lower() else { return true };
        let network = Network::clone(&lowered.network);
        let edges: usize = network.processes.iter().map(|process| process.edges.len()).sum();
        let case = Case { network, formula: Formula::All(Vec::new()) };
        let most = if self.family == Family::Loose { 3 * MOST_REGIONS } else { MOST_REGIONS };
        let Ok(oracle) = Oracle::within(&case, most) else { return false };
        if oracle.nodes.len() > MOST_REGIONS / 5 {
            self.style.time_bounds = 0;
        }
        let taken: BTreeSet<_> = oracle.arcs.iter().flatten().flat_map(|arc| &arc.edges).collect();
        taken.len() * 4 >= edges * 3 || self.dice.percent(5)
    }

    /// Writes everything but the specs.
    fn new(family: Family, mut dice: Dice, is_large: bool) -> Writer {
        let members = if family == Family::Loose || dice.percent(15) { 3 } else { 2 };
        let (members, first) = (members + i32::from(is_large), dice.between(0, 1));
        let hub_locations = match family {
            Family::Listeners | Family::Servers => 3,
            Family::Tables | Family::Twins => dice.pick(&[2, 2, 3]),
            Family::Protocols | Family::Partial => dice.pick(&[0, 0, 0, 2, 2, 3]),
            Family::Loose => 0,
        };
        let mut writer = Writer {
            family,
            style: family.style(&mut dice),
            model: Model::default(),
            ids: first..=first + members - 1,
            largest: match (is_large, members) {
                (true, _) => 20,
                (_, 3) => 1,
                _ => dice.pick(&[1, 1, 2]),
            },
            variables: Vec::new(),
            clocks: Vec::new(),
            channels: Vec::new(),
            member_locations: if family == Family::Loose { 2 } else { dice.pick(&[2, 3, 3]) },
            hub_locations,
            is_written_out: false,
            has_selected: false,
            dice,
        };
        writer.declare(format!("typedef int[{first}, {}] id_t;", writer.ids.end()));
        for theme in family.themes(&mut writer.dice) {
            writer.declare_variables(theme);
        }
        writer.declare_clocks();
        writer.declare_channels();
        writer.write_processes();
        writer
    }

    /// Adds a global declaration, unless it is there already.
    fn declare(&mut self, text: impl Into<String>) {
        let text = text.into();
        if !self.model.declarations.contains(&text) {
            self.model.declarations.push(text);
        }
    }

    fn one_of<const N: usize>(&mut self, texts: [String; N]) -> String {
        self.dice.pick(&texts)
    }
}
