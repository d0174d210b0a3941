//! Analyses text that is in memory. A line `//- name` starts another file; the first is the root.

use std::path::Path;
use std::sync::Arc;

use ananke_checker::{Budget, Checker, Verdict};
use ananke_lang::{Analysis, Blocked, Files, Fix, Request, Source, Spec, analyse};

/// The least that makes declarations a model.
pub const IDLE: &str = "process Idle() { state idle; init idle; } system Idle;";

pub struct Fixture<'a>(pub Vec<(&'a str, &'a str)>);

impl Files for Fixture<'_> {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        let file = self.0.iter().find(|(name, _)| Path::new(name) == path);
        file.map(|&(_, text)| text.into()).ok_or_else(|| "no such file".to_owned())
    }
}

pub fn analysis_with(text: &str, request: &Request) -> Analysis {
    let mut parts = text.split("//- ");
    let unnamed = parts.next().filter(|first| !first.is_empty() || text.is_empty());
    let named = parts.map(|part| part.split_once('\n').unwrap_or((part, "")));
    let files = Fixture(unnamed.map(|text| ("main.tas", text)).into_iter().chain(named).collect());
    analyse(Source::new(files.0[0].0, files.0[0].1), request, &files)
}

pub fn analysis(text: &str) -> Analysis {
    analysis_with(text, &Request::default())
}

pub fn codes(analysis: &Analysis) -> Vec<&'static str> {
    analysis.diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
}

pub fn errors(analysis: &Analysis) -> Vec<&str> {
    let errors = analysis.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
    errors.map(|error| error.message.as_str()).collect()
}

pub fn verdict(analysis: &Analysis, spec: &Spec) -> String {
    let (Ok(query), Some(network)) = (&spec.query, &analysis.network) else {
        return match &spec.query {
            Err(Blocked::Unsupported(cause)) => format!("unsupported: {}", cause.construct),
            Err(Blocked::Error(error)) => format!("error: {}", error.code),
            _ => "faulty model".to_owned(),
        };
    };
    let checker = Checker::new(Arc::clone(network));
    match checker.check(query, &spec.options(), &Budget::new(None, None)).verdict {
        Verdict::Holds => "holds".to_owned(),
        Verdict::Fails => "fails".to_owned(),
        Verdict::Fault(fault) => {
            let place = analysis.span(fault.origin, Some(spec)).expect("a fault has a place");
            format!("at `{}`: {}", analysis.snippet(place), fault.kind)
        }
        other => format!("{other:?}"),
    }
}

pub fn verdicts(text: &str) -> Vec<String> {
    let analysis = analysis(text);
    analysis.specs.iter().map(|spec| verdict(&analysis, spec)).collect()
}

/// Each formula holds in the model, and its negation does not.
#[track_caller]
pub fn assert_holds(model: &str, formulas: &[&str]) {
    let both = formulas.iter().flat_map(|it| [(*it).to_owned(), format!("!({it})")]);
    let analysis =
        analysis_with(model, &Request { formulas: both.collect(), ..Request::default() });
    assert_eq!(errors(&analysis), [""; 0]);
    assert_eq!(analysis.specs.len(), 2 * formulas.len());
    for (spec, wanted) in analysis.specs.iter().zip(["holds", "fails"].into_iter().cycle()) {
        assert_eq!(verdict(&analysis, spec), wanted, "{}", spec.text);
    }
}

pub fn apply(fix: &Fix, text: &str) -> String {
    let mut edits: Vec<_> = fix.edits.iter().collect();
    edits.sort_by_key(|edit| edit.span);
    let mut text = text.to_owned();
    edits.iter().rev().for_each(|edit| text.replace_range(edit.span.range(), &edit.text));
    text
}
