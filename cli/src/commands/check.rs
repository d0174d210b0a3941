//! `ananke check`.

use std::collections::HashSet;

use ananke_lang::report::missing_initial_state;
use ananke_lang::{Files, Format, Request, Severity};

use super::input;
use crate::args::Check;
use crate::files::Disk;
use crate::limits::Limits;
use crate::output::terminal::{DIM, complain, count, paint};
use crate::output::{Output, Problem, is_shown};

pub fn run(arguments: &Check, output: &mut Output) -> Result<(), Problem> {
    let (mut seen, limits) = (HashSet::new(), Limits::default());
    let (mut errors, mut warnings) = (0, 0);
    let formats = [Format::Tas, Format::Xta, Format::Xml, Format::Tck, Format::Queries];
    let paths = input::expand(&arguments.files, &formats)?;
    for path in &paths {
        let analysis = input::source(path, output)
            .and_then(|source| input::within(&limits, source, Request::default(), output));
        let analysis = match analysis {
            Ok(analysis) => analysis,
            Err(problem) if problem.is_warning() => return Err(problem),
            Err(problem) => {
                output.problem(problem);
                errors += 1;
                continue;
            }
        };
        let no_initial_state = missing_initial_state(&analysis);
        // A file that several of the others import is reported once.
        let new: Vec<_> = (analysis.diagnostics.iter().chain(&no_initial_state))
            .filter(|it| {
                let file = Disk.identity(&analysis.sources[it.span.file].path);
                is_shown(it) && seen.insert((file, it.span.range(), it.message.clone()))
            })
            .collect();
        errors += new.iter().filter(|it| it.severity == Severity::Error).count();
        warnings += new.iter().filter(|it| it.severity == Severity::Warning).count();
        output.diagnostics(&analysis, new, Severity::Hint);
    }
    if output.is_human() {
        let files = count(paths.len(), "file");
        let found = format!("{}, {}", count(errors, "error"), count(warnings, "warning"));
        complain(&paint(DIM, &format!("checked {files}: {found}")));
    }
    Ok(())
}
