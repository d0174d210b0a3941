//! A network as closures, indexed for finding its transitions. Nothing here knows of zones.

mod code;
mod distributions;
mod edge_list;
mod guard;
mod machine;
mod program;

pub(crate) use code::{Address, Code, Compiler};
use edge_list::EdgeList;
pub(crate) use guard::{Difference, Guard, Test};
pub(crate) use machine::*;
pub(crate) use program::{Program, Receiver};
