//! Which files, and which of their checks, one `verify` is for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use ananke_lang::{Files, Format, Request};

use crate::args::{Shard, Verify};
use crate::commands::input;
use crate::commands::subject::{Job, Subject, sweep_of};
use crate::files::Disk;
use crate::limits::Limits;
use crate::output::{Output, Problem};

pub struct Target {
    pub subject: Subject,
    pub jobs: Vec<Job>,
    /// Whether it was found in a folder, where it may only be there for others to import.
    pub is_found: bool,
}

struct Named {
    model: PathBuf,
    queries: Option<PathBuf>,
    is_found: bool,
}

/// Also gives whether several were asked for. One that cannot be read is reported and left out.
pub fn load(
    arguments: &Verify,
    limits: &Limits,
    output: &mut Output,
) -> Result<(Vec<Target>, bool), Problem> {
    let Verify { selection, technique, .. } = arguments;
    let (given, named) = (sweep_of(&arguments.constants.axes)?, name(&arguments.files)?);
    output.document.constants = given.clone();
    let mut targets = Vec::new();
    for Named { model, queries, is_found } in &named {
        let subject = selection.request(queries.as_deref(), output).and_then(|request| {
            let request = Request {
                abstraction: technique.abstraction,
                players: technique.players(),
                tolerate_zeno: technique.tolerate_zeno,
                watches: arguments.showing.watches.clone(),
                ..request
            };
            Subject::load(model, request, &given, limits, output)
        });
        match subject {
            Ok(subject) => {
                let jobs = subject.jobs(selection)?;
                targets.push(Target { subject, jobs, is_found: *is_found });
            }
            Err(problem) if problem.is_warning() || named.len() == 1 => return Err(problem),
            Err(problem) => output.problem(problem),
        }
    }
    Ok((targets, named.len() > 1 || named.iter().any(|it| it.is_found)))
}

/// Queries belong to the model before them, as they do for UPPAAL's verifyta.
fn name(files: &[PathBuf]) -> Result<Vec<Named>, Problem> {
    let are_queries = |path: &Path| match Format::of(path) {
        Some(format) => format == Format::Queries,
        None => files.len() == 2 && !path.is_dir(),
    };
    let mut named: Vec<Named> = Vec::new();
    for path in files {
        let takes_queries = |last: &&mut Named| {
            !last.is_found
                && last.queries.is_none()
                && Format::of(&last.model) != Some(Format::Queries)
        };
        if let Some(last) = named.last_mut().filter(takes_queries).filter(|_| are_queries(path)) {
            last.queries = Some(path.clone());
            continue;
        }
        let formats = [Format::Tas, Format::Xta, Format::Xml, Format::Tck];
        let (models, is_found) =
            (input::expand(std::slice::from_ref(path), &formats)?, path.is_dir());
        named.extend(models.into_iter().map(|model| Named { model, queries: None, is_found }));
    }
    // A file may be named, and be in a folder too.
    let mut seen = HashSet::new();
    named.retain(|it| seen.insert((Disk.identity(&it.model), it.queries.clone())));
    Ok(named)
}

/// Deals out the checks in turn, so that the large end of a sweep is spread over all the shards.
pub struct Dealer {
    shard: Option<Shard>,
    dealt: usize,
}

impl Dealer {
    pub fn new(shard: Option<Shard>) -> Dealer {
        Dealer { shard, dealt: 0 }
    }

    pub fn keep_own(&mut self, jobs: &mut Vec<Job>) {
        let Some(Shard { number, count }) = self.shard else { return };
        for job in &mut *jobs {
            job.points.retain(|_| {
                self.dealt += 1;
                (self.dealt - 1) % count == number - 1
            });
        }
        jobs.retain(|job| !job.points.is_empty());
    }
}
