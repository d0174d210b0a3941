//! The answers to `sup`, `inf` and the tightest bound.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Value {
    /// The bound is reached: `<= 5` for `sup` and the tightest bound, `>= 5` for `inf`.
    Attained(i64),
    /// Values come as close as one likes: `< 5`, or `> 5` for `inf`.
    Approached(i64),
    /// There is no bound. For the tightest bound, the goal does come, but as late as one likes.
    Unbounded,
    /// Only for the tightest bound: on some run the goal never comes.
    Never,
    /// No reachable state satisfies the filter, or the premise.
    Empty,
}
