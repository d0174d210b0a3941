//! Ananke's model checker as a library. This is the only stable Rust API of the project.
//!
//! ```
//! use std::time::Duration;
//!
//! use ananke::{Model, Options, Verdict};
//!
//! let model = Model::from_text(
//!     "process Lamp() {
//!        clock x;
//!        state lit { x <= 5 }, dark;
//!        init lit;
//!        trans lit -> dark { guard x >= 3; };
//!      }
//!      system Lamp;
//!      spec in_time: A<>[<=5] Lamp.dark;
//!      spec too_soon: A<>[<=4] Lamp.dark;",
//! )?;
//! let options = Options::default().timeout(Duration::from_secs(60)).trace(true);
//!
//! assert_eq!(model.specs().collect::<Vec<_>>(), ["in_time", "too_soon"]);
//! assert_eq!(model.verify("in_time", &options)?.verdict(), Verdict::Holds);
//!
//! let outcome = model.verify("too_soon", &options)?;
//! assert_eq!(outcome.verdict(), Verdict::Fails);
//! assert!(outcome.to_json().contains("\"trace\""));
//!
//! let error = Model::from_text("system Nobody;").unwrap_err();
//! assert!(error.to_string().contains(":1:8: "));
//! # Ok::<(), ananke::Error>(())
//! ```

#![warn(missing_docs)]

use std::fmt;
use std::path::Path;
use std::time::Duration;

use ananke_checker::{Budget, Checker};
use ananke_cli::files::{self, Disk};
use ananke_lang::formats::Parses;
use ananke_lang::report::{
    Checked, Place, Point, STACK_SIZE, Settings, SpecReport, Trace, VerdictKind,
    default_memory_limit,
};
use ananke_lang::{Analysis, Blocked, Files, Request, Source, Spec, analyse};

/// A model and its specs. They share what has been explored, and may be verified from several
/// threads at once.
pub struct Model {
    analysis: Analysis,
    request: Request,
    checker: Option<Checker>,
}

/// Limits and wishes for one check. The spec's attributes choose the technique.
#[derive(Clone, Debug, Default)]
pub struct Options {
    timeout: Option<Duration>,
    memory_limit: Option<u64>,
    settings: Settings,
}

/// What a check found.
#[derive(Clone, Debug)]
pub struct Outcome(SpecReport);

/// The answer to a spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Proved true in every initial state.
    Holds,
    /// Proved false in some initial state.
    Fails,
    /// An over-approximation could not prove it.
    Maybe,
    /// A limit was reached.
    Unknown,
    /// The answer to `sup`, `inf` or `[<=?]`.
    Value,
    /// A probability or a mean, as random runs estimate it.
    Estimate,
    /// Random runs speak for a statistical hypothesis. It is not proved.
    Likely,
    /// They speak against it.
    Unlikely,
    /// The answer to `simulate`.
    Simulated,
    /// It depends on a construct that Ananke does not check.
    Unsupported,
    /// The spec is faulty, or an evaluation in the model is invalid.
    Error,
}

/// Why a model cannot be read, or a spec found. It prints one line for each cause, with its place.
#[derive(Clone, Debug)]
pub struct Error(String);

impl Model {
    /// Reads a `.tas`, `.xta`, `.ta`, `.q`, `.xml` or `.tck` file, as `ananke verify` does, with
    /// new values for the global `constants`.
    pub fn open(path: impl AsRef<Path>, constants: &[(&str, i32)]) -> Result<Model, Error> {
        let path = path.as_ref();
        let unreadable = |why| Error(format!("cannot read `{}`: {why}", path.display()));
        let constants = constants.iter().map(|&(name, value)| (name.to_owned(), value)).collect();
        let request = Request { constants, sibling_queries: true, ..Request::default() };
        Model::new(files::source(path).map_err(unreadable)?, &request)
    }

    /// Reads the text of a `.tas` file. Its imports are relative to the working directory.
    pub fn from_text(text: &str) -> Result<Model, Error> {
        Model::new(Source::new("<text>", text), &Request::default())
    }

    fn new(source: Source, request: &Request) -> Result<Model, Error> {
        let analysis = analyse(source, request, &Disk);
        if analysis.any_network().is_none() && analysis.has_errors() {
            let errors = analysis.diagnostics.iter().filter(|it| it.is_error());
            let lines =
                errors.map(|it| format!("{}: {}", Place::new(&analysis, it.span), it.message));
            return Err(Error(lines.collect::<Vec<_>>().join("\n")));
        }
        Ok(Model {
            request: request.clone(),
            checker: analysis.any_network().cloned().map(Checker::new),
            analysis,
        })
    }

    /// The names of the specs, in their order. Queries without a name are `q1`, `q2`, ...
    pub fn specs(&self) -> impl Iterator<Item = &str> {
        self.analysis.specs.iter().map(|spec| spec.name.as_str())
    }

    /// Checks the spec with this name, and waits for the answer.
    ///
    /// With `@sweep` it checks each point, within the limits anew. The outcome is that of the first
    /// point with an error, or else one that is not as expected, or is undecided, or else the first.
    pub fn verify(&self, spec: &str, options: &Options) -> Result<Outcome, Error> {
        let found = self.analysis.specs.iter().position(|it| it.name == spec);
        let spec = found.ok_or_else(|| Error(format!("no spec `{spec}`")))?;
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
            let thread = thread.spawn_scoped(scope, || self.report(spec, options).map(Outcome));
            let thread = thread.map_err(|why| Error(format!("cannot start a thread: {why}")))?;
            thread
                .join()
                .map_err(|_| Error("internal error, which is a bug in Ananke".to_owned()))?
        })
    }

    fn report(&self, number: usize, options: &Options) -> Result<SpecReport, Error> {
        let Model { analysis, request, checker } = self;
        let spec = &analysis.specs[number];
        if !spec.is_swept() {
            return Ok(options.check(analysis, checker.as_ref(), spec));
        }
        let sweep = analysis.constants.as_sweep().before(&spec.sweep).map_err(Error)?;
        let (identity, parses) = (|path: &Path| Disk.identity(path), Parses::default());
        let reports = (0..sweep.count()).rev().map(|point| {
            let point = sweep.point(point);
            match analysis.at_point(request, &point, (&identity, &parses), &options.budget()) {
                Ok(own) => {
                    let checker = own.any_network().cloned().map(Checker::new);
                    options.check(&own, checker.as_ref(), &own.specs[number])
                }
                Err(limit) => {
                    SpecReport::not_loaded(analysis, spec, point, limit, &options.settings)
                }
            }
        });
        Ok(reports.max_by_key(|it| Point::new(it, false).rank()).expect("a sweep has a point"))
    }
}

impl Options {
    fn budget(&self) -> Budget {
        Budget::new(self.timeout, self.memory_limit.or_else(default_memory_limit))
    }

    fn check(&self, analysis: &Analysis, checker: Option<&Checker>, spec: &Spec) -> SpecReport {
        let blocked = |why| SpecReport::blocked_at_point(analysis, spec, why, &self.settings);
        let (query, checker) = match (&spec.query, checker) {
            (Ok(query), Some(checker)) => (query, checker),
            (Err(why), _) => return blocked(why),
            (_, None) => return blocked(&Blocked::Model),
        };
        let checked = Checked::run(checker, query, self.settings.options(spec), &self.budget());
        let trace = checked.outcome.trace.as_ref();
        let trace = trace.map(|trace| Trace::new(analysis, Some(spec), trace));
        SpecReport { trace, ..SpecReport::new(analysis, spec, &checked) }
    }

    /// Gives up after this long. By default it never does.
    pub fn timeout(self, timeout: Duration) -> Options {
        Options { timeout: Some(timeout), ..self }
    }

    /// Gives up when the whole process holds this many bytes. The default is half the machine's.
    pub fn memory_limit(self, bytes: u64) -> Options {
        Options { memory_limit: Some(bytes), ..self }
    }

    /// The threads that the check may use. The default is 1.
    pub fn threads(mut self, threads: usize) -> Options {
        self.settings.threads = Some(threads.max(1));
        self
    }

    /// Whether [`Outcome::to_json`] should hold a run that shows the verdict, where there is one.
    pub fn trace(mut self, trace: bool) -> Options {
        self.settings.trace = trace;
        self
    }
}

impl Outcome {
    /// The answer.
    pub fn verdict(&self) -> Verdict {
        match self.0.verdict {
            VerdictKind::Holds => Verdict::Holds,
            VerdictKind::Fails => Verdict::Fails,
            VerdictKind::Maybe => Verdict::Maybe,
            VerdictKind::Unknown => Verdict::Unknown,
            VerdictKind::Value => Verdict::Value,
            VerdictKind::Estimate => Verdict::Estimate,
            VerdictKind::Likely => Verdict::Likely,
            VerdictKind::Unlikely => Verdict::Unlikely,
            VerdictKind::Simulated => Verdict::Simulated,
            VerdictKind::Unsupported => Verdict::Unsupported,
            VerdictKind::Error => Verdict::Error,
        }
    }

    /// Everything about it, as one of the `results` of `ananke verify --format json`.
    pub fn to_json(&self) -> String {
        serde_json::to_string(&self.0).expect("a report has only strings as keys")
    }
}

/// One line for people: `✓ holds 12 ms`.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.headline())?;
        self.0.reason.iter().try_for_each(|reason| write!(f, ": {reason}"))
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("specs", &self.specs().collect::<Vec<_>>()).finish()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
