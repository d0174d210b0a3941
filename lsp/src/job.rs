//! What the server and a worker say to each other, one line of JSON at a time.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use ananke_checker::evidence::Health;
use ananke_checker::model::SearchProgress;
use ananke_checker::{Abstraction, Budget, Limit, Options, TraceChoice, Verdict};
use ananke_lang::formats::Parses;
use ananke_lang::report::{self, Checked, Point, VerdictKind};
use ananke_lang::{Analysis, Constants, FileId, Files, Format, Request, Source, Spec};
use serde::{Deserialize, Serialize};

use crate::disk;
use crate::key::Key;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    /// As the spec's attributes say.
    #[default]
    AsWritten,
    Abstraction,
    Exact,
    /// Exactly, for a particular trace.
    Trace(TraceChoice),
}

impl Mode {
    pub fn options(self, spec: &Spec, threads: usize) -> Options {
        let (abstraction, tolerate_zeno) = match self {
            Mode::AsWritten => (None, None),
            Mode::Abstraction => (Some(Abstraction::Auto), None),
            Mode::Exact | Mode::Trace(_) => (Some(Abstraction::None), Some(false)),
        };
        let trace_choice = if let Mode::Trace(choice) = self { choice } else { TraceChoice::Any };
        let threads = Some(threads);
        report::Settings {
            abstraction,
            tolerate_zeno,
            threads,
            trace: true,
            trace_choice,
            ..Default::default()
        }
        .options(spec)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Job {
    pub ticket: u64,
    /// Left out when they are those of the job before.
    pub sources: Option<Texts>,
    pub task: Task,
    /// The worker refuses the job unless its own analysis gives this key.
    pub key: Key,
    pub timeout: Option<Duration>,
    pub memory_limit: Option<u64>,
}

#[derive(Serialize, Deserialize)]
pub enum Task {
    Verify {
        spec: usize,
        options: Options,
    },
    /// Looks for what should be said beside a verdict. The next job cancels it.
    FollowUp {
        spec: usize,
        checked: Box<Checked>,
    },
    /// Puts a verdict to the checker of certificates. The next job cancels it.
    Certify {
        spec: usize,
        checked: Box<Checked>,
    },
    Sweep {
        spec: usize,
        mode: Mode,
        threads: usize,
    },
    /// One point of a sweep, with its trace.
    Point {
        spec: usize,
        mode: Mode,
        number: usize,
    },
    Health,
}

#[derive(Serialize, Deserialize)]
pub struct Reply {
    pub ticket: u64,
    /// Or what went wrong inside Ananke.
    pub answer: Result<Answer, String>,
    /// It says how far the job has come, and that goes on.
    pub is_partial: bool,
}

pub struct WorkerEvent {
    pub process: u32,
    /// Or, once the process has ended, what it wrote to standard error.
    pub reply: Result<Reply, String>,
}

/// It holds no places, so that it can be shown against a text that has moved.
#[derive(Serialize, Deserialize)]
pub enum Answer {
    Spec(Box<Checked>),
    /// Each point with its number.
    Sweep(Vec<(usize, Point)>),
    Health(Box<Health>),
    /// Only ever partial.
    Progress(SearchProgress),
}

/// An answer, with all that is needed to show it again.
#[derive(Clone, Serialize, Deserialize)]
pub struct Record {
    pub key: Key,
    pub mode: Mode,
    #[serde(with = "shared")]
    pub answer: Arc<Answer>,
    pub followed_up: bool,
    /// The network's fingerprint, if the answer quotes its names.
    pub names: Option<String>,
}

mod shared {
    use std::sync::Arc;

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<T: Serialize, S: Serializer>(it: &Arc<T>, to: S) -> Result<S::Ok, S::Error> {
        T::serialize(it, to)
    }

    pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
        from: D,
    ) -> Result<Arc<T>, D::Error> {
        T::deserialize(from).map(Arc::new)
    }
}

impl Answer {
    /// Whether asking again would give the same.
    pub fn is_final(&self) -> bool {
        if let Answer::Sweep(points) = self {
            let is_internal =
                |point: &Point| point.remarks.iter().any(|it| it.starts_with("internal"));
            let is_cut_short = |point: &Point| match point.verdict {
                VerdictKind::Estimate | VerdictKind::Simulated => point.warned,
                verdict => verdict == VerdictKind::Unknown,
            };
            return points.iter().all(|(_, it)| !is_cut_short(it) && !is_internal(it));
        }
        !self.verdicts().iter().any(|it| it.limit().is_some() || matches!(it, Verdict::Internal(_)))
    }

    pub fn quotes_names(&self) -> bool {
        self.verdicts().iter().any(|verdict| matches!(verdict, Verdict::Fault(_)))
    }

    /// A spec's, or those that stood in the way of health's findings.
    fn verdicts(&self) -> Vec<&Verdict> {
        match self {
            Answer::Spec(checked) => vec![&checked.outcome.verdict],
            Answer::Sweep(_) | Answer::Progress(_) => Vec::new(),
            Answer::Health(health) => {
                let runs = [&health.deadlock, &health.timelock, &health.zeno_cycle];
                let unused =
                    [health.unused_locations.as_ref().err(), health.unused_edges.as_ref().err()];
                runs.into_iter().map(|it| it.as_ref().err()).chain(unused).flatten().collect()
            }
        }
    }

    /// For a check that the worker did not finish. Only a spec has options.
    pub fn unfinished(verdict: Verdict, options: Option<Options>, elapsed: Duration) -> Answer {
        let Some(options) = options else {
            return Answer::Health(Box::new(Health::unknown(verdict)));
        };
        Answer::Spec(Box::new(Checked::ended(options, verdict, elapsed)))
    }
}

/// The texts of an analysis, saved or not.
#[derive(Serialize, Deserialize)]
pub struct Texts {
    root: PathBuf,
    /// Which gives the format where the path does not.
    extension: String,
    texts: HashMap<PathBuf, String>,
}

impl Texts {
    pub fn of(analysis: &Analysis) -> Texts {
        let root = &analysis.sources[FileId::ROOT];
        let extension = match root.format {
            Format::Tas | Format::Formula => "tas",
            Format::Xta => "xta",
            Format::Xml => "xml",
            Format::Tck => "tck",
            Format::Queries => "q",
        };
        let texts = analysis.sources.iter().map(|(_, it)| (it.path.clone(), it.text.to_string()));
        Texts { root: root.path.clone(), extension: extension.into(), texts: texts.collect() }
    }

    pub fn analyse(&self, request: &Request) -> Analysis {
        let format = Format::of(&Path::new("root").with_extension(&self.extension));
        let root = Source::new(&self.root, self.texts[&self.root].as_str());
        ananke_lang::analyse(root.with_format(format.unwrap_or(Format::Tas)), request, self)
    }
}

/// What the server and its workers both ask of an analysis, so that they number the specs alike.
pub fn request() -> Request {
    Request { sibling_queries: true, label_specs: true, ..Request::default() }
}

/// One point of a sweep, from the texts of the analysis.
pub fn at_point(
    analysis: &Analysis,
    constants: &Constants,
    parses: &Parses,
    budget: &Budget,
) -> Result<Analysis, Limit> {
    analysis.at_point(&request(), constants, (&disk::identity, parses), budget)
}

impl Files for Texts {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        let identity = disk::identity(path);
        let text = self.texts.iter().find(|(known, _)| disk::identity(known) == identity);
        text.map(|(_, text)| text.as_str().into()).ok_or_else(|| "no such file".to_owned())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        disk::identity(path)
    }
}
