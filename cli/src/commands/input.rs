//! From the arguments that several commands share to an analysis and its specs.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ananke_checker::Limit;
use ananke_checker::model::{Network, ProcessId};
use ananke_lang::report::describe_limit;
use ananke_lang::{
    Analysis, Constants, Diagnostic, Format, Request, Severity, Source, Spec, analyse,
};

use crate::args::{Model, Selection, Showing};
use crate::files;
use crate::limits::Limits;
use crate::output::{Output, Problem, Status};

/// The most names that a message lists.
const NAMES_SHOWN: usize = 12;

pub fn source(path: &Path, output: &Output) -> Result<Source, Problem> {
    output.document.inputs.source(path).map_err(|why| Problem::unreadable(path, &why))
}

/// The paths, with each folder replaced by the files of these formats under it. Not every shell
/// expands `*`.
pub fn expand(paths: &[PathBuf], formats: &[Format]) -> Result<Vec<PathBuf>, Problem> {
    let mut found = Vec::new();
    for path in paths {
        if !path.is_dir() {
            found.push(path.clone());
            continue;
        }
        let inside = files::under(path, formats).map_err(|why| Problem::unreadable(path, &why))?;
        if inside.is_empty() {
            return Err(Problem::unreadable(path, "the folder has no file for this command"));
        }
        found.extend(inside);
    }
    Ok(found)
}

pub fn queries(path: Option<&Path>, output: &Output) -> Result<Option<Source>, Problem> {
    path.map(|path| Ok(source(path, output)?.with_format(Format::Queries))).transpose()
}

/// The analysis is never freed, which would only delay the exit.
pub fn analysed(
    model: &Model,
    request: Request,
    limits: &Limits,
    output: &mut Output,
) -> Result<&'static Analysis, Problem> {
    let request = Request { constants: model.constants.clone(), ..request };
    output.document.constants = Constants(model.constants.clone()).as_sweep();
    Ok(Box::leak(Box::new(within(limits, source(&model.file, output)?, request, output)?)))
}

/// The analysis, unless it runs into a limit. Then it still runs, so the command has to end.
pub fn within(
    limits: &Limits,
    source: Source,
    request: Request,
    output: &mut Output,
) -> Result<Analysis, Problem> {
    let (path, inputs) = (source.path.clone(), output.document.inputs.clone());
    let analysis = limits.abandoning(move || analyse(source, &request, &inputs));
    analysis.map_err(|limit| not_loaded(&path, limit, output))
}

pub fn not_loaded(path: &Path, limit: Limit, output: &mut Output) -> Problem {
    output.raise(Status::Undecided);
    let message = format!("`{}` was not loaded: {}", path.display(), describe_limit(limit).1);
    Problem::new("not_loaded", message).about(path).into_warning()
}

pub fn warn_of_no_specs(file: &Path, analysis: &Analysis, output: &mut Output) {
    if !analysis.has_errors() {
        let problem = Problem::new("no_specs", "there is no spec or query to check")
            .with_help("add `spec name: formula;`, or give --formula or --queries");
        output.problem(problem.about(file).into_warning());
    }
}

/// Analyses a model and reports its diagnostics.
pub fn load(
    model: &Model,
    request: Request,
    least: Severity,
    output: &mut Output,
) -> Result<&'static Analysis, Problem> {
    let analysis = analysed(model, request, &Limits::default(), output)?;
    output.diagnostics(analysis, &analysis.diagnostics, least);
    Ok(analysis)
}

/// The network, unless something that has now been reported stands in its way.
pub fn network<'a>(analysis: &'a Analysis, output: &mut Output) -> Option<&'a Arc<Network>> {
    if analysis.network.is_none() && !analysis.has_errors() {
        match &analysis.unsupported {
            Some(it) => {
                let message = format!("Ananke does not check {}", it.construct);
                let warning = Diagnostic::warning("unsupported", it.span, message);
                if !analysis.diagnostics.iter().any(|known| known.span == it.span) {
                    output.diagnostics(analysis, [&warning], Severity::Warning);
                }
                output.raise(Status::Undecided);
            }
            None => output.problem(Problem::new("no_system", "the model has no `system` line")),
        }
    }
    analysis.network.as_ref()
}

impl Selection {
    /// `beside` is the file of queries that follows the model.
    pub fn request(&self, beside: Option<&Path>, output: &Output) -> Result<Request, Problem> {
        if let (Some(_), Some(beside)) = (&self.queries, beside) {
            let message = format!("`--queries` cannot be used with `{}`", beside.display());
            return Err(Problem::new("usage", message));
        }
        Ok(Request {
            formulas: self.formulas.clone(),
            queries: queries(self.queries.as_deref().or(beside), output)?,
            sibling_queries: true,
            ..Request::default()
        })
    }

    pub fn includes(&self, spec: &Spec) -> bool {
        self.specs.is_empty() || self.specs.contains(&spec.name)
    }

    /// All but the lints of specs that were not asked for.
    pub fn diagnostics<'a>(&self, analysis: &'a Analysis) -> impl Iterator<Item = &'a Diagnostic> {
        let left_out = analysis.specs.iter().filter(|spec| !self.includes(spec));
        let is_left_out =
            move |it: &Diagnostic| left_out.clone().any(|spec| spec.span.contains(it.span));
        analysis.diagnostics.iter().filter(move |it| it.is_error() || !is_left_out(it))
    }

    /// The specs that were asked for, in the order of the input.
    pub fn choose<'a>(
        &self,
        file: &Path,
        analysis: &'a Analysis,
        output: &mut Output,
    ) -> Result<Vec<&'a Spec>, Problem> {
        let chosen = pick("spec", &self.specs, &analysis.specs, |spec| &spec.name)
            .map_err(|why| Problem::new("unknown_spec", why).about(file))?;
        if chosen.is_empty() {
            warn_of_no_specs(file, analysis, output);
        }
        Ok(chosen)
    }
}

impl Showing {
    pub fn request(&self) -> Request {
        Request { watches: self.watches.clone(), ..Request::default() }
    }

    /// The processes whose steps are not printed. A watch that cannot be evaluated is a problem.
    pub fn hidden(&self, analysis: &Analysis) -> Result<Vec<String>, Problem> {
        if let Some((watch, why)) = analysis.watches.iter().find_map(|it| Some((it, it.problem()?)))
        {
            return Err(Problem::new(
                "invalid_watch",
                format!("cannot watch `{}`: {why}", watch.text),
            ));
        }
        let Some(network) = analysis.any_network().filter(|_| !self.processes.is_empty()) else {
            return Ok(Vec::new());
        };
        let shown = processes(analysis, &self.processes)?;
        let hidden = ProcessId::zip(&network.processes).filter(|(id, _)| !shown.contains(id));
        Ok(hidden.map(|(_, process)| process.name.clone()).collect())
    }
}

/// The processes that the names of processes and templates stand for.
pub fn processes(analysis: &Analysis, names: &[String]) -> Result<Vec<ProcessId>, Problem> {
    let mut all = Vec::new();
    for name in names {
        let meant = analysis.processes_named(name);
        if let (Some(network), []) = (analysis.any_network(), &meant[..]) {
            pick("process", std::slice::from_ref(name), &network.processes, |it| &it.name)
                .map_err(|why| Problem::new("unknown_process", why))?;
        }
        all.extend(meant);
    }
    Ok(all)
}

/// The items with these names, or all of them when no name is given.
pub fn pick<'a, T>(
    noun: &str,
    names: &[String],
    items: &'a [T],
    name_of: impl Fn(&T) -> &String,
) -> Result<Vec<&'a T>, String> {
    let is_known = |name: &&String| items.iter().any(|item| name_of(item) == *name);
    let Some(unknown) = names.iter().find(|name| !is_known(name)) else {
        return Ok(items
            .iter()
            .filter(|it| names.is_empty() || names.contains(name_of(it)))
            .collect());
    };
    let known: Vec<&str> = items.iter().take(NAMES_SHOWN).map(|it| name_of(it).as_str()).collect();
    let known = known.join("`, `");
    Err(match items.len() {
        0 => format!("no {noun} `{unknown}`: there are none"),
        1..=NAMES_SHOWN => format!("no {noun} `{unknown}` among `{known}`"),
        all => format!("no {noun} `{unknown}` among `{known}` and {} more", all - NAMES_SHOWN),
    })
}
