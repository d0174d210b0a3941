//! A certificate as plain data, which is also its JSON. Nothing here has been checked.

use ananke_model::Value;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::names::Names;
use crate::numbers::Numbers;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Certificate {
    pub version: Version,
    pub verdict: Answer,
    pub names: Names,
    pub proofs: Vec<Proof>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub runs: Vec<Run>,
}

/// One concrete run, which proves its goal alone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Run {
    pub goal: u32,
    /// Times are counted in fractions with this denominator.
    pub grid: u32,
    /// The discrete state in which it starts, as in [`State::values`].
    pub values: Numbers,
    /// The clocks that do not start at 0, as numbers in [`Names::clocks`], each with its value.
    pub clocks: Vec<(u32, u64)>,
    pub legs: Vec<Leg>,
}

/// The part of a run that shows one operator.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Leg {
    pub operator: u32,
    pub steps: Vec<Step>,
    pub end: End,
}

/// A delay, and the edges after it, each as a process and a number among its edges.
pub type Step = (u64, Vec<(u32, u32)>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum End {
    /// In the goal of an until.
    Reached,
    Waits,
    Stuck,
    /// The leg's steps from this one on repeat.
    Loop(usize),
}

/// The one version of the format that there is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u64", into = "u64")]
pub struct Version;

/// What a certificate sets out to prove.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Answer {
    Holds,
    Fails,
    Value(Vec<Value>),
}

/// Claims that rest only on one another.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Proof {
    /// Which of the answer's [goals](crate::goals) it serves.
    pub goal: u32,
    /// No run stays longer than this in an `E[]` that is claimed to have no divergent run.
    pub horizon: i64,
    pub symmetry: Vec<Class>,
    /// For each class in turn, and each of its members, the member that takes its place.
    pub permutations: Vec<Vec<u32>>,
    /// The permutations that take the initial states to states of the proof.
    pub initial: Vec<u32>,
    pub layouts: Vec<Layout>,
    /// Difference bound matrices, row by row.
    pub zones: Vec<Numbers>,
    pub states: Vec<State>,
}

/// The clocks of a state's zones. The claims hold whatever the other clocks read.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Layout {
    /// Numbers in [`Names::clocks`], for the slots from 1 on. The formula's clocks follow them.
    pub clocks: Vec<u32>,
    /// By slot from 1 on. With them, a claim also covers the valuations that its zone simulates.
    pub bounds: Option<Vec<LuBounds>>,
}

/// The largest constants that matter as a clock's lower and upper bound, or -1 for none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct LuBounds {
    pub lower: i64,
    pub upper: i64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct State {
    /// The location of each process, and then the value of each variable, as [`Names`] has them.
    pub values: Numbers,
    pub layout: u32,
    pub claims: SmallVec<[Claim; 1]>,
    /// Each is a process, and a permutation to apply after a step whose first edge is that one's.
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    pub permutations: Box<[(u32, u32)]>,
}

/// A temporal operator, as the goal needs it, is true throughout a zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "[u32; 3]", into = "[u32; 3]")]
pub struct Claim {
    pub operator: u32,
    pub zone: u32,
    pub rank: u32,
}

/// Processes that can be put in any order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Class {
    pub members: Vec<Member>,
    /// For each position in [`Member::values`], the variables in which that value names the member.
    pub pointers: Vec<Vec<String>>,
}

/// A process and what goes where it goes. The members of a class list theirs in the same order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Member {
    pub process: String,
    pub variables: Vec<String>,
    pub clocks: Vec<String>,
    pub channels: Vec<String>,
    pub events: Vec<u32>,
    pub values: Vec<i32>,
}

impl TryFrom<u64> for Version {
    type Error = String;

    fn try_from(number: u64) -> Result<Version, String> {
        let unknown = || format!("its version is {number}, and only version 1 is known");
        (number == 1).then_some(Version).ok_or_else(unknown)
    }
}

impl From<Version> for u64 {
    fn from(_: Version) -> u64 {
        1
    }
}

impl From<[u32; 3]> for Claim {
    fn from([operator, zone, rank]: [u32; 3]) -> Claim {
        Claim { operator, zone, rank }
    }
}

impl From<Claim> for [u32; 3] {
    fn from(claim: Claim) -> [u32; 3] {
        [claim.operator, claim.zone, claim.rank]
    }
}
