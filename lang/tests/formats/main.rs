//! Decoding, UPPAAL's XML, TChecker's format, and conversion.

mod convert;
mod encoding;
mod tck;
mod xml;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use ananke_checker::model::Query;
use ananke_checker::{Budget, Checker, Options, Verdict};
use ananke_lang::{
    Analysis, Blocked, Diagnostic, Files, Format, Request, Source, analyse, formats,
};

const DOOR: &str = include_str!("door.xml");
const RELAY: &str = include_str!("relay.tck");

/// Names and texts. The first is the file that is analysed.
struct Folder<'a>(&'a [(&'a str, &'a str)]);

impl Files for Folder<'_> {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        let file = self.0.iter().find(|(name, _)| path.ends_with(name));
        file.map(|&(_, text)| text.into()).ok_or_else(|| "no such file".to_owned())
    }
}

impl Folder<'_> {
    /// With these formulas, or with the file's own if there are none.
    fn analyse(&self, formulas: &[&str]) -> Analysis {
        let formulas = formulas.iter().map(|&formula| formula.to_owned()).collect();
        let request = Request { formulas, sibling_queries: true, ..Request::default() };
        analyse(Source::new(self.0[0].0, self.0[0].1), &request, self)
    }
}

fn verdicts(analysis: &Analysis) -> Vec<&'static str> {
    let errors: Vec<_> = analysis.diagnostics.iter().filter(|each| each.is_error()).collect();
    let checker = Checker::new(analysis.network.clone().unwrap_or_else(|| panic!("{errors:#?}")));
    let verdict = |query, options: Options| {
        let budget = Budget::new(Some(Duration::from_secs(120)), None);
        match checker.check(query, &options, &budget).verdict {
            Verdict::Holds => "holds",
            Verdict::Fails => "fails",
            other => panic!("{other:?}"),
        }
    };
    let verdicts = analysis.specs.iter().map(|spec| match &spec.query {
        Ok(query) if !matches!(**query, Query::Holds(_)) => "value",
        Ok(query) => verdict(query, spec.options()),
        Err(Blocked::Unsupported(_)) => "unsupported",
        Err(_) => "error",
    });
    verdicts.collect()
}

fn messages(analysis: &Analysis, diagnostics: &[Diagnostic]) -> String {
    let line = |each: &Diagnostic| {
        format!(
            "{} at `{}`: {}\n",
            each.severity.name(),
            analysis.sources.text(each.span),
            each.message
        )
    };
    diagnostics.iter().map(line).collect()
}

/// Each text with the place of its one error between `«` and `»`.
fn errors(format: Format, texts: impl IntoIterator<Item = String>) -> String {
    let mut report = String::new();
    for mut text in texts {
        let errors = formats::read(format, &text).errors;
        let [error] = errors.as_slice() else { panic!("{text}: {errors:#?}") };
        text.insert(error.span.end as usize, '»');
        text.insert(error.span.start as usize, '«');
        let line = text.lines().find(|line| line.contains('«')).unwrap_or_default();
        report += &format!("{line}\n  {}: {}\n", error.code, error.message);
        report.extend(error.help.iter().map(|help| format!("  help: {help}\n")));
    }
    report
}
