//! From a file and what it imports to everything that is known about it.

mod assemble;
mod point;
mod present;
mod result;

use std::thread;

use ananke_checker::{Budget, Limit};
pub use result::Analysis;

use crate::formats::Parses;
use crate::load::load;
use crate::{Files, Request, Source};
use assemble::assemble;

/// The passes recurse, and the deepest text within the limits needs more than a usual stack.
const STACK_SIZE: usize = 128 << 20;

/// A `.q` root is analysed against the `.xta`, `.ta` or `.xml` with the same name.
pub fn analyse(root: Source, request: &Request, files: &dyn Files) -> Analysis {
    let loaded = load(root, request, files, &Parses::default());
    thread::scope(|scope| {
        let passes = thread::Builder::new().name("analysis".to_owned()).stack_size(STACK_SIZE);
        let passes = passes.spawn_scoped(scope, || assemble(loaded, request));
        let result = passes.expect("the analysis needs a thread").join();
        result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// The same, but it parses only what differs from `parses`, and it ends with its budget. It runs on
/// the caller's thread, which needs as large a stack as a check does.
pub fn analyse_again(
    root: Source,
    request: &Request,
    files: &dyn Files,
    parses: &Parses,
    budget: &Budget,
) -> Result<Analysis, Limit> {
    budget.enforce(|| Ok(assemble(load(root, request, files, parses), request)))
}
