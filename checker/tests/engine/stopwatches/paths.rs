//! Acyclic models with stopwatches, and an exact reference for them: every path, as inequalities on
//! its delays, solved by Fourier and Motzkin's elimination in integers. It reads no lowered network.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use crate::generate::Dice;
use crate::shrink::Shrink;

/// `t` is never reset. Each process can stop one of the others.
const CLOCKS: [&str; 3] = ["t", "a", "b"];
const PROCESSES: [&str; 2] = ["P", "Q"];
const SIZES: [usize; 2] = [4, 2];
/// The constant, the delays, and the objective.
const WIDTH: usize = 7;
const OBJECTIVE: usize = WIDTH - 1;

#[derive(Clone, Copy, PartialEq)]
pub struct Atom {
    clock: usize,
    minus: Option<usize>,
    comparison: &'static str,
    bound: i64,
}

#[derive(Clone, Copy, PartialEq)]
enum Rate {
    Runs,
    Stopped,
    /// It runs while `flag` is 1.
    Flag,
}

#[derive(Clone, PartialEq)]
struct Edge {
    process: usize,
    source: usize,
    target: usize,
    guard: Vec<Atom>,
    reset: Option<(usize, i64)>,
    flips: bool,
}

/// `P` is in a location, and the clocks satisfy some atoms.
pub type Filter = (usize, Vec<Atom>);

#[derive(Clone, PartialEq)]
pub enum Question {
    Possibly(Filter),
    /// Of a clock, and whether it is `sup`.
    Extreme(Filter, usize, bool),
    /// Whether `P` comes to its last location within this time.
    Ends(i64),
}

#[derive(Clone, PartialEq)]
pub struct Model {
    /// By process and location.
    locations: Vec<Vec<(Vec<Atom>, Rate)>>,
    edges: Vec<Edge>,
    pub questions: Vec<Question>,
}

fn atoms(
    dice: &mut Dice,
    most: usize,
    comparisons: &[&'static str],
    differences: usize,
) -> Vec<Atom> {
    let mut atom = |_| {
        let clock = dice.below(3);
        let minus = dice.percent(differences).then_some((clock + 1) % 3);
        let bound = if minus.is_some() { dice.between(-1, 1) } else { dice.between(1, 5) };
        Atom { clock, minus, comparison: dice.pick(comparisons), bound: bound.into() }
    };
    (0..most).map(&mut atom).collect()
}

impl Model {
    pub fn new(seed: u64) -> Model {
        const ANY: [&str; 7] = ["<", "<=", "<=", "==", ">=", ">=", ">"];
        let dice = &mut Dice::new(seed);
        let differences = dice.pick(&[0, 0, 30]);
        let locations = SIZES.map(|size| {
            let location = |_| {
                let count = dice.below(2);
                (
                    atoms(dice, count, &["<", "<="], 0),
                    dice.pick(&[Rate::Runs, Rate::Stopped, Rate::Flag]),
                )
            };
            (0..size).map(location).collect()
        });
        let ways = [(0, 0, 1), (0, 1, 2), (0, 2, 3), (0, dice.below(2), 3), (1, 0, 1)];
        let edges = ways.map(|(process, source, target)| {
            let count = dice.below(2);
            let reset = dice.percent(25).then(|| (1 + dice.below(2), dice.pick(&[0, 0, 1])));
            let guard = atoms(dice, count, &ANY, differences);
            Edge { process, source, target, guard, reset, flips: dice.percent(40) }
        });
        let mut filter = |count| (1 + dice.below(3), atoms(dice, count, &ANY, differences));
        let mut questions =
            vec![Question::Extreme(filter(2), 1, true), Question::Extreme(filter(2), 2, false)];
        questions.extend([
            Question::Extreme(filter(2), 2, true),
            Question::Extreme(filter(2), 0, false),
        ]);
        questions.extend([3, 3, 4].map(|count| Question::Possibly(filter(count))));
        questions.push(Question::Ends(dice.between(2, 9).into()));
        Model { locations: locations.into(), edges: edges.into(), questions }
    }
}

/// Coefficients, the constant first.
type Form = [i64; WIDTH];
/// Each form is at least 0, or with `true` above it.
type System = BTreeSet<(Form, bool)>;

fn combine(a: i64, first: &Form, b: i64, second: &Form) -> Form {
    std::array::from_fn(|at| a * first[at] + b * second[at])
}

fn unit(at: usize) -> Form {
    std::array::from_fn(|it| i64::from(it == at))
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// What it says of the objective, or None if it has no solution.
fn project(system: &System) -> Option<System> {
    let mut system = system.clone();
    for at in 1..OBJECTIVE {
        let mut rest = System::from_iter(system.iter().filter(|it| it.0[at] == 0).copied());
        for (lower, is_above) in system.iter().filter(|it| it.0[at] > 0) {
            for (upper, is_below) in system.iter().filter(|it| it.0[at] < 0) {
                let sum = combine(-upper[at], lower, lower[at], upper);
                let divisor = sum.into_iter().fold(0, gcd).max(1);
                rest.insert((sum.map(|it| it / divisor), is_above | is_below));
            }
        }
        system = rest;
    }
    let is_false =
        |(form, strict): &(Form, bool)| form[OBJECTIVE] == 0 && form[0] < i64::from(*strict);
    (!system.iter().any(is_false)).then_some(system)
}

/// The end of a path, after a delay.
#[derive(Clone, Default)]
struct End {
    locations: [usize; 2],
    flag: bool,
    clocks: [Form; 3],
    system: System,
    delays: usize,
    /// When `P` last moved.
    moved_at: Form,
    can_wait_for_ever: bool,
}

impl End {
    fn assume(&mut self, atoms: &[Atom]) {
        for &Atom { clock, minus, comparison, bound } in atoms {
            let left = combine(
                1,
                &self.clocks[clock],
                -1,
                &minus.map_or([0; WIDTH], |it| self.clocks[it]),
            );
            for (sign, sides) in [(1, [">", ">=", "=="]), (-1, ["<", "<=", "=="])] {
                let form = combine(sign, &left, -sign * bound, &unit(0));
                self.system
                    .extend(sides.contains(&comparison).then_some((form, comparison.len() == 1)));
            }
        }
    }

    fn meeting(&self, (location, atoms): &Filter) -> Option<End> {
        let mut end = Some(self).filter(|it| it.locations[0] == *location)?.clone();
        end.assume(atoms);
        project(&end.system).map(|_| end)
    }
}

/// A fraction, and whether it is attained. A denominator of 0 stands for infinity.
pub type Extreme = (i64, i64, bool);

fn order(a: &Extreme, b: &Extreme) -> std::cmp::Ordering {
    (a.0 * b.1, a.2).cmp(&(b.0 * a.1, b.2))
}

pub struct Reference(Vec<End>);

impl Reference {
    pub fn new(model: &Model) -> Reference {
        let (mut pending, mut ends) = (vec![End::default()], Vec::new());
        while let Some(mut end) = pending.pop() {
            let here = [0, 1].map(|process| &model.locations[process][end.locations[process]]);
            let runs = |clock: usize| {
                clock == 0
                    || here[clock - 1].1 == Rate::Runs
                    || (here[clock - 1].1 == Rate::Flag && end.flag)
            };
            let runs = [0, 1, 2].map(runs);
            end.delays += 1;
            end.system.insert((unit(end.delays), false));
            (0..3).for_each(|clock| end.clocks[clock][end.delays] = runs[clock].into());
            // Invariants are upper bounds, so it is enough that they hold at the end.
            here.iter().for_each(|it| end.assume(&it.0));
            end.can_wait_for_ever = here.iter().flat_map(|it| &it.0).all(|it| !runs[it.clock]);
            if project(&end.system).is_none() {
                continue;
            }
            for edge in model.edges.iter().filter(|it| end.locations[it.process] == it.source) {
                let mut next = end.clone();
                next.assume(&edge.guard);
                edge.reset
                    .iter()
                    .for_each(|&(clock, value)| next.clocks[clock] = unit(0).map(|it| it * value));
                (next.locations[edge.process], next.flag) = (edge.target, next.flag ^ edge.flips);
                next.moved_at = if edge.process == 0 { next.clocks[0] } else { next.moved_at };
                pending.push(next);
            }
            ends.push(end);
        }
        Reference(ends)
    }

    pub fn meets(&self, filter: &Filter) -> bool {
        self.0.iter().any(|end| end.meeting(filter).is_some())
    }

    /// That of `sign` times the clock.
    pub fn supremum(&self, filter: &Filter, clock: usize, sign: i64) -> Option<Extreme> {
        let of_path = |mut end: End| {
            end.system.insert((combine(sign, &end.clocks[clock], -1, &unit(OBJECTIVE)), false));
            let limits = project(&end.system).unwrap().into_iter().filter(|it| it.0[OBJECTIVE] < 0);
            let limits = limits.map(|(form, is_strict)| (form[0], -form[OBJECTIVE], !is_strict));
            limits.min_by(order).unwrap_or((1, 0, false))
        };
        let (above, below, is_attained) =
            self.0.iter().filter_map(|it| it.meeting(filter)).map(of_path).max_by(order)?;
        let divisor = gcd(above, below);
        Some((above / divisor, below / divisor, is_attained))
    }

    /// A run on which time diverges ends by waiting.
    pub fn ends_within(&self, time: i64) -> bool {
        !self.0.iter().filter(|end| end.can_wait_for_ever).any(|end| {
            let mut late = end.system.clone();
            late.insert((combine(1, &end.moved_at, -time, &unit(0)), true));
            end.locations[0] != SIZES[0] - 1 || project(&late).is_some()
        })
    }
}

fn conjunction(first: String, atoms: &[Atom]) -> String {
    let text = |Atom { clock, minus, comparison, bound }: &Atom| {
        let minus = minus.map_or(String::new(), |it| format!(" - {}", CLOCKS[it]));
        format!(" && {}{minus} {comparison} {bound}", CLOCKS[*clock])
    };
    first + &atoms.iter().map(text).collect::<String>()
}

impl Display for Model {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "clock t, a, b;\nint[0, 1] flag;")?;
        for (process, name) in PROCESSES.iter().enumerate() {
            let location = |(at, (invariant, rate)): (usize, &(Vec<Atom>, Rate))| {
                let rate = ["1", "0", "flag"][*rate as usize];
                format!(
                    "l{at} {{ {} }}",
                    conjunction(format!("{}' == {rate}", CLOCKS[process + 1]), invariant)
                )
            };
            let edge = |it: &Edge| {
                let reset = it.reset.map_or(String::new(), |(clock, value)| {
                    format!(", {} = {value}", CLOCKS[clock])
                });
                let (guard, flag) = (
                    conjunction("true".into(), &it.guard),
                    ["flag", "1 - flag"][usize::from(it.flips)],
                );
                format!(
                    "l{} -> l{} {{ guard {guard}; assign flag = {flag}{reset}; }}",
                    it.source, it.target
                )
            };
            let locations =
                Vec::from_iter(self.locations[process].iter().enumerate().map(location));
            let edges =
                Vec::from_iter(self.edges.iter().filter(|it| it.process == process).map(edge));
            let edges = if edges.is_empty() {
                String::new()
            } else {
                format!("trans {};", edges.join(",\n    "))
            };
            writeln!(
                f,
                "process {name}() {{\n  state {};\n  init l0;\n  {edges}\n}}",
                locations.join(",\n    ")
            )?;
        }
        writeln!(f, "system P, Q;")?;
        let text = |(location, atoms): &Filter| conjunction(format!("P.l{location}"), atoms);
        for (number, question) in self.questions.iter().enumerate() {
            write!(f, "spec s{number}: ")?;
            match question {
                Question::Possibly(filter) => writeln!(f, "E<> {};", text(filter)),
                Question::Extreme(filter, clock, is_greatest) => {
                    writeln!(
                        f,
                        "{}{{{}}}: {};",
                        ["inf", "sup"][usize::from(*is_greatest)],
                        text(filter),
                        CLOCKS[*clock]
                    )
                }
                Question::Ends(time) => writeln!(f, "A<>[<={time}] P.l{};", SIZES[0] - 1),
            }?;
        }
        Ok(())
    }
}

impl Shrink for Model {
    fn simpler(&self) -> Vec<Model> {
        let without = |remove: &dyn Fn(&mut Model)| {
            let mut model = self.clone();
            remove(&mut model);
            model
        };
        let questions =
            (0..self.questions.len()).map(|at| without(&|it| _ = it.questions.remove(at)));
        questions
            .chain((0..self.edges.len()).map(|at| without(&|it| _ = it.edges.remove(at))))
            .collect()
    }
}
