//! A model with its specs, and the values of its constants that each spec is to be checked for.

use std::path::{Path, PathBuf};

use ananke_checker::Limit;
use ananke_lang::formats::Parses;
use ananke_lang::{Analysis, Axis, Constants, Diagnostic, Files, Request, Severity, Spec, Sweep};

use super::input;
use crate::args::Selection;
use crate::files::Disk;
use crate::limits::Limits;
use crate::output::{Output, Problem};

pub struct Subject {
    pub file: PathBuf,
    /// The constants that vary have the file's values in it. Freeing it would only delay the exit.
    pub analysis: &'static Analysis,
    request: Request,
    /// From `--const`.
    given: Sweep,
    parses: Parses,
}

/// A spec, and where it is to be checked.
pub struct Job {
    /// Its place among the specs, which is the same at every point.
    pub number: usize,
    pub spec: &'static Spec,
    /// None if the subject's own analysis is its only point.
    pub sweep: Option<Sweep>,
    pub points: Vec<usize>,
}

pub fn sweep_of(axes: &[Axis]) -> Result<Sweep, Problem> {
    Sweep::new(axes.iter().cloned()).map_err(|why| Problem::new("usage", why))
}

impl Subject {
    pub fn load(
        file: &Path,
        request: Request,
        given: &Sweep,
        limits: &Limits,
        output: &mut Output,
    ) -> Result<Subject, Problem> {
        let swept = given.varying().map(|axis| axis.name.clone()).collect();
        let request = Request { constants: given.fixed().0, swept, ..request };
        let analysis =
            input::within(limits, input::source(file, output)?, request.clone(), output)?;
        let (file, analysis) = (file.to_owned(), Box::leak(Box::new(analysis)));
        Ok(Subject { file, analysis, request, given: given.clone(), parses: Parses::default() })
    }

    /// Of the specs that were asked for, in the order of the input.
    pub fn jobs(&self, selection: &Selection) -> Result<Vec<Job>, Problem> {
        let job = |(number, spec): (usize, &'static Spec)| {
            let sweep = self.given.before(&spec.sweep).map_err(|why| {
                Problem::new("usage", format!("for `{}`, {why}", spec.name)).about(&self.file)
            })?;
            let differs = sweep.count() > 1 || sweep.fixed() != self.given.fixed();
            let sweep = (differs && !self.analysis.is_always_faulty).then_some(sweep);
            let points = (0..sweep.as_ref().map_or(1, Sweep::count)).collect();
            Ok(Job { number, spec, sweep, points })
        };
        let specs = self.analysis.specs.iter().enumerate();
        specs.filter(|(_, spec)| selection.includes(spec)).map(job).collect()
    }

    /// An error at the file's own values is left to the points of a sweep, which have others.
    pub fn report_diagnostics(&self, selection: &Selection, jobs: &[Job], output: &mut Output) {
        let swept = Vec::from_iter(jobs.iter().filter(|job| job.sweep.is_some()));
        let is_replaced = |it: &Diagnostic| {
            let is_in_one = || swept.iter().any(|job| job.spec.span.contains(it.span));
            let are_all_swept = !jobs.is_empty() && swept.len() == jobs.len();
            self.analysis.depends_on_constants(it) && (are_all_swept || is_in_one())
        };
        let diagnostics = selection.diagnostics(self.analysis).filter(|it| !is_replaced(it));
        output.diagnostics(self.analysis, diagnostics, Severity::Warning);
    }

    pub fn at(&self, point: &Constants, limits: &Limits) -> Result<Analysis, Limit> {
        let budget = limits.to_load();
        budget.check()?;
        self.analysis.at_point(
            &self.request,
            point,
            (&|path| Disk.identity(path), &self.parses),
            &budget,
        )
    }

    /// The values that tell a point from the others.
    pub fn telling(&self, point: &Constants) -> Constants {
        point.beyond(&self.analysis.constants)
    }
}

impl Job {
    pub fn constants(&self, subject: &Subject, point: usize) -> Constants {
        self.sweep.as_ref().map_or_else(|| subject.analysis.constants.clone(), |it| it.point(point))
    }
}
