//! Seeded random cases. Each uses a few features, so that it stays small and they still all meet.

pub mod build;
mod coded;
mod data;
mod formula;
mod loose;
mod network;
mod symmetric;

use std::collections::BTreeSet;

use ananke_checker::Budget;
use ananke_checker::evidence::Simulator;
use ananke_checker::model::*;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::case::Case;
pub use coded::coded;
pub use loose::loosely_coupled;

#[derive(Clone)]
pub struct Dice(TestRng);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4)))
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.next_u32() as usize % count
    }

    pub fn between(&mut self, low: i32, high: i32) -> i32 {
        low + self.below((high - low + 1) as usize) as i32
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    fn comparison(&mut self) -> Comparison {
        use Comparison::*;
        self.pick(&[Less, LessEqual, Equal, GreaterEqual, GreaterEqual, Greater])
    }
}

/// What a case may use.
#[derive(Clone, Copy, Default)]
struct Features {
    data: bool,
    arrays: bool,
    functions: bool,
    /// Indices, divisions and assignments that nothing keeps in range.
    unguarded: bool,
    selects: bool,
    nonzero_resets: bool,
    variable_bounds: bool,
    copies: bool,
    differences: bool,
    non_convex: bool,
    urgency: bool,
    channels: bool,
    priorities: bool,
    vectors: bool,
    several_initial: bool,
    deadlock: bool,
}

#[derive(Clone)]
pub struct Generator {
    pub dice: Dice,
    features: Features,
    pub network: Network,
    /// The largest constant that a clock is compared with.
    largest: i32,
    /// The interchangeable processes, which come first.
    symmetric: usize,
    operators: u32,
}

impl Generator {
    fn blank(seed: u64) -> Generator {
        let mut dice = Dice::new(seed);
        let density = dice.pick(&[5, 15, 30, 45]);
        let data = dice.percent(65);
        let features = Features {
            data,
            arrays: dice.percent(density) && data,
            functions: dice.percent(density) && data,
            unguarded: dice.percent(density / 2) && data,
            selects: dice.percent(density) && data,
            nonzero_resets: dice.percent(density),
            variable_bounds: dice.percent(density) && data,
            copies: dice.percent(density / 2),
            differences: dice.percent(density),
            non_convex: dice.percent(density),
            urgency: dice.percent(density + 15),
            channels: dice.percent(55),
            priorities: dice.percent(density),
            vectors: dice.percent(density / 2),
            several_initial: dice.percent(density),
            deadlock: dice.percent(density),
        };
        let largest = dice.pick(&[1, 2, 2, 3, 3, 4]);
        Generator {
            dice,
            features,
            network: Network::default(),
            largest,
            symmetric: 0,
            operators: 0,
        }
    }

    /// Most random networks are stuck at once, so this draws a few and prefers a lively one.
    fn lively(seed: u64, make: fn(&mut Generator)) -> Generator {
        let mut blank = Generator::blank(seed);
        loop {
            let mut generator = blank.clone();
            make(&mut generator);
            if generator.dice.percent(12) || generator.is_lively() {
                return generator;
            }
            blank.dice = generator.dice;
        }
    }

    fn is_lively(&self) -> bool {
        let budget = Budget::default();
        let simulator = Simulator::new(&self.network, &budget);
        let starts = simulator.initial_states(1).unwrap_or_default();
        starts.iter().flat_map(|start| simulator.random_run(start, 8, 0)).any(|(trace, _)| {
            trace.steps.iter().flat_map(|step| &step.edges).collect::<BTreeSet<_>>().len() >= 4
        })
    }

    /// A network of processes that have little in common.
    pub fn mixed(seed: u64) -> Generator {
        Generator::lively(seed, Generator::mixed_network)
    }

    /// A mixed network whose evaluations are often invalid.
    pub fn reckless(seed: u64) -> Generator {
        Generator::lively(seed, |generator| {
            let arrays = generator.dice.percent(50);
            generator.features =
                Features { data: true, unguarded: true, arrays, ..generator.features };
            generator.mixed_network();
        })
    }

    /// Copies of one process, sometimes with a small flaw in the symmetry.
    pub fn symmetric(seed: u64) -> Generator {
        Generator::lively(seed, Generator::symmetric_network)
    }

    /// One of the above, by the seed.
    pub fn any(seed: u64) -> Generator {
        if seed % 4 == 3 { Generator::symmetric(seed) } else { Generator::mixed(seed) }
    }

    pub fn case(&mut self) -> Case {
        Case { formula: self.formula(), network: self.network.clone() }
    }
}
