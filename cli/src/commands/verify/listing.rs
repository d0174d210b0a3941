//! Verdicts for people to read.

use ananke_lang::Spec;
use ananke_lang::report::{Note, SpecReport, VerdictKind, format_seconds};

use crate::args::Verify;
use crate::output::print_trace;
use crate::output::terminal::{
    self, ACCENT, BAD, BOLD, CAUTION, DIM, GOOD, PLAIN, count, paint, say, say_labelled,
    say_wrapped,
};

const INDENT: usize = 4;
/// Longer titles do not push the times of the others aside.
const WIDEST_TITLE: usize = 48;

pub struct Listing {
    title_width: usize,
    verbose: bool,
    traced: bool,
    /// The processes whose steps a trace leaves out.
    hidden: Vec<String>,
}

impl Listing {
    pub fn new(arguments: &Verify, specs: &[&Spec], hidden: Vec<String>) -> Listing {
        let widths = specs.iter().map(|spec| title(spec).chars().count());
        Listing {
            title_width: widths.filter(|&width| width <= WIDEST_TITLE).max().unwrap_or(0),
            verbose: arguments.verbose,
            traced: arguments.traces(),
            hidden,
        }
    }

    pub fn result(&self, spec: &Spec, report: &SpecReport) {
        self.headline(spec, report);
        if let Some(reason) = &report.reason {
            let place = report.place.as_ref().map(|place| format!(" ({place})"));
            say_wrapped(INDENT, PLAIN, &format!("{reason}{}", place.unwrap_or_default()));
        }
        report.notes.iter().for_each(|note| say_note(INDENT, "", note));
        match &report.statistics {
            Some(statistics) if self.verbose => {
                let class = report.class.map(|class| ("class", class.to_owned()));
                let certifying =
                    report.certificate_seconds.map(|it| ("certifying", format_seconds(it)));
                for (label, value) in class.into_iter().chain(statistics.rows()).chain(certifying) {
                    say_labelled(&format!("{:INDENT$}{label:21}", ""), PLAIN, &value);
                }
            }
            Some(statistics) if report.verdict.is_definite() => {
                let step = statistics.step().map(|step| format!("decided by {step}"));
                step.iter().for_each(|step| say_wrapped(INDENT, DIM, step));
            }
            _ => {}
        }
        if let Some(trace) = report.trace.as_ref().or(report.abstract_trace.as_ref()) {
            print_trace(trace, &self.hidden);
            say("");
        }
    }

    fn headline(&self, spec: &Spec, report: &SpecReport) {
        let style = match report.verdict {
            _ if report.is_unexpected() => BAD,
            VerdictKind::Error => BAD,
            VerdictKind::Value => ACCENT.bold(),
            verdict if verdict.is_undecided() => CAUTION,
            _ => GOOD,
        };
        let expectation = match (report.expected, report.verdict) {
            (VerdictKind::Fails, VerdictKind::Fails) => ", as expected",
            (VerdictKind::Fails, VerdictKind::Holds) => ", but expected to fail",
            _ => "",
        };
        let time = report.statistics.as_ref().map(|_| format_seconds(report.seconds));
        let (answer, title) = (report.answer(), title(spec));
        let (time, certified) = (time.unwrap_or_default(), report.certified_suffix());
        let details = format!("{time:>6}  {} runs{expectation}{certified}", report.runs);
        let padded = format!("{title:0$}", self.title_width);
        if format!("{answer}  {padded}  {details}").chars().count() <= terminal::width() {
            say(&format!(
                "{}  {}  {}",
                paint(style, &answer),
                paint(PLAIN, &padded),
                paint(DIM, &details)
            ));
        } else {
            say(&format!("{}  {}", paint(style, &answer), paint(PLAIN, &title)));
            say_wrapped(INDENT, DIM, details.trim_start());
        }
    }

    /// What was found out about a result after it was printed.
    pub fn afterthoughts(&self, report: &SpecReport, notes: &[Note]) {
        notes.iter().for_each(|note| say_note(0, &format!("{}: ", report.name), note));
    }

    pub fn summary(&self, reports: &[SpecReport]) {
        use VerdictKind::{Error, Fails, Holds, Maybe, Unknown, Unsupported, Value};
        let unexpected = reports.iter().filter(|report| report.is_unexpected());
        if reports.len() > 1 {
            let tally = [Holds, Fails, Value, Maybe, Unknown, Unsupported, Error].map(|verdict| {
                let number = reports.iter().filter(|report| report.verdict == verdict).count();
                (number > 0).then(|| format!("{number} {}", verdict.word()))
            });
            let tally = tally.into_iter().flatten().collect::<Vec<_>>().join(", ");
            let surprises = match unexpected.clone().count() {
                0 => String::new(),
                number => format!("; {number} not as expected"),
            };
            if reports
                .last()
                .is_some_and(|last| last.trace.is_none() && last.abstract_trace.is_none())
            {
                say("");
            }
            say_wrapped(0, BOLD, &format!("{}: {tally}{surprises}", count(reports.len(), "spec")));
        }
        let owes_a_run = |report: &SpecReport| match report.verdict {
            Fails => report.is_unexpected() && report.class == Some("universal"),
            _ => report.diagnostic.as_ref().is_some_and(|it| it.code == "invalid_evaluation"),
        };
        if !self.traced && reports.iter().any(owes_a_run) {
            say_wrapped(0, DIM, "--trace shows a run that goes wrong");
        }
    }
}

/// A query that has no name of its own is known by its text.
fn title(spec: &Spec) -> String {
    if spec.name_span == spec.formula_span {
        format!("{}: {}", spec.name, spec.text)
    } else {
        spec.name.clone()
    }
}

fn say_note(indent: usize, subject: &str, note: &Note) {
    let (kind, style) = if note.warning { ("warning", CAUTION) } else { ("note", PLAIN) };
    let place = note.place.as_ref().map(|place| format!(" ({place})")).unwrap_or_default();
    say_wrapped(indent, style, &format!("{kind}: {subject}{}{place}", note.message));
}
