//! Verdicts for people to read.

use std::io::Write;
use std::path::Path;

use ananke_lang::report::{Note, Place, SpecReport, VerdictKind, format_seconds};
use ananke_lang::{Constants, Spec};
use anstyle::Style;

use crate::args::Verify;
use crate::commands::subject::{Job, Subject};
use crate::output::terminal::{
    self, ACCENT, BAD, BOLD, CAUTION, DIM, GOOD, PLAIN, count, paint, say, say_labelled,
    say_wrapped,
};
use crate::output::{Listed, ModelResults, Output, SpecResults, print_trace, sparklines};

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
    pub fn new(arguments: &Verify, jobs: &[Job], hidden: Vec<String>) -> Listing {
        let widths = jobs.iter().map(|job| title(job.spec, &Constants::default()).chars().count());
        Listing {
            title_width: widths.filter(|&width| width <= WIDEST_TITLE).max().unwrap_or(0),
            verbose: arguments.verbose,
            traced: arguments.traces(),
            hidden,
        }
    }

    pub fn result(&self, spec: &Spec, report: &SpecReport) {
        self.titled(&title(spec, &Constants::default()), report);
    }

    /// Each point is shown only if more than its verdict was asked for.
    pub fn sweep(&self, subject: &Subject, results: &SpecResults) {
        let (Some(sweep), reports) = (results.sweep(), &results.reports) else { return };
        for report in reports.iter().filter(|_| self.verbose || self.traced || reports.len() == 1) {
            self.titled(&title(results.spec, &subject.telling(&report.constants)), report);
        }
        let [first, _, ..] = &reports[..] else { return };
        let (worst, time) = (sweep.worst(), format_seconds(sweep.seconds()));
        let expectation = match (&first.expected_value, first.expected) {
            (Some(value), _) => format!(", expected {value}"),
            (None, VerdictKind::Fails) => ", expected to fail".to_owned(),
            _ => String::new(),
        };
        let uncertified = reports.iter().find(|report| report.certified_suffix().is_empty());
        let certified = uncertified.unwrap_or(first).certified_suffix();
        let points = count(reports.len(), "point");
        let runs = first.describe_runs();
        let details = format!("{time:>6}  {runs}{expectation} · {points}{certified}");
        let answer = format!("{} {}", worst.verdict.symbol(), worst.verdict.word());
        let title = title(results.spec, &Constants::default());
        self.headline(style(worst.verdict, worst.unexpected), [&answer, &title, &details]);
        say_wrapped(INDENT, PLAIN, &sweep.summary());
        sweep.details().iter().for_each(|line| say_wrapped(INDENT, DIM, line));
        sweep.remarks().iter().for_each(|line| say_wrapped(INDENT, CAUTION, line));
    }

    fn titled(&self, title: &str, report: &SpecReport) {
        let time = report.statistics.as_ref().map(|_| format_seconds(report.seconds));
        let (time, certified) = (time.unwrap_or_default(), report.certified_suffix());
        let details = format!(
            "{time:>6}  {}{}{certified}",
            report.describe_runs(),
            report.expectation_suffix()
        );
        self.headline(
            style(report.verdict, report.is_unexpected()),
            [&report.answer(), title, &details],
        );
        if let Some(reason) = &report.reason {
            let place = report.place.as_ref().map(|place| format!(" ({place})"));
            say_wrapped(INDENT, PLAIN, &format!("{reason}{}", place.unwrap_or_default()));
        }
        let pictures = Vec::from_iter(report.findings.iter().flat_map(sparklines));
        let width = pictures.iter().map(|it| it.0.chars().count()).max().unwrap_or(0);
        for (label, picture) in pictures {
            let label = paint(DIM, &format!("{label:0$}", width.min(WIDEST_TITLE)));
            say(&format!("{:INDENT$}{label}  {picture}", ""));
        }
        report.notes.iter().for_each(|note| say_note(INDENT, "", note));
        match &report.statistics {
            Some(_) if self.verbose => {
                let class = report.class.map(|class| ("class", class.to_owned()));
                let certifying =
                    report.certificate_seconds.map(|it| ("certifying", format_seconds(it)));
                for (label, value) in class.into_iter().chain(report.rows()).chain(certifying) {
                    say_labelled(&format!("{:INDENT$}{label:21}", ""), PLAIN, &value);
                }
            }
            Some(statistics) if report.verdict.is_definite() => {
                let step = statistics.step().map(|step| format!("decided by {step}"));
                step.iter().for_each(|step| say_wrapped(INDENT, DIM, step));
            }
            _ => {}
        }
        if let Some(trace) = report.any_trace() {
            print_trace(trace, &self.hidden);
            say("");
        }
    }

    fn headline(&self, style: Style, [answer, title, details]: [&str; 3]) {
        let padded = format!("{title:0$}", self.title_width);
        if format!("{answer}  {padded}  {details}").chars().count() <= terminal::width() {
            let (answer, details) = (paint(style, answer), paint(DIM, details));
            say(&format!("{answer}  {}  {details}", paint(PLAIN, &padded)));
        } else {
            say(&format!("{}  {}", paint(style, answer), paint(PLAIN, title)));
            say_wrapped(INDENT, DIM, details.trim_start());
        }
    }

    /// What was found out about a result after it was printed.
    pub fn afterthoughts(&self, report: &SpecReport, notes: &[Note]) {
        let new = notes.iter().filter(|note| !report.notes.contains(note));
        new.for_each(|note| say_note(0, &format!("{}: ", report.name), note));
    }
}

pub fn heading(file: &Path, is_first: bool) {
    if !is_first {
        say("");
    }
    say(&paint(BOLD.underline(), &file.display().to_string()));
}

pub fn summary(models: &[ModelResults], traced: bool) {
    let specs = Vec::from_iter(models.iter().flat_map(|model| &model.specs));
    let reports = Vec::from_iter(specs.iter().flat_map(|spec| &spec.reports));
    if specs.len() > 1 {
        let tally = VerdictKind::ALL.map(|verdict| {
            let number = reports.iter().filter(|report| report.verdict == verdict).count();
            (number > 0).then(|| format!("{number} {}", verdict.word()))
        });
        let tally = tally.into_iter().flatten().collect::<Vec<_>>().join(", ");
        let surprises = match reports.iter().filter(|report| report.is_unexpected()).count() {
            0 => String::new(),
            number => format!("; {number} not as expected"),
        };
        if !matches!(&specs[specs.len() - 1].reports[..], [only] if only.any_trace().is_some()) {
            say("");
        }
        let mut all = count(specs.len(), "spec");
        all.extend((models.len() > 1).then(|| format!(" in {}", count(models.len(), "file"))));
        all.extend(
            (reports.len() > specs.len()).then(|| format!(", {}", count(reports.len(), "result"))),
        );
        say_wrapped(0, BOLD, &format!("{all}: {tally}{surprises}"));
    }
    let owes_a_run = |report: &&SpecReport| match report.verdict {
        VerdictKind::Fails => report.is_unexpected() && report.class == Some("universal"),
        _ => report
            .diagnostic
            .as_ref()
            .is_some_and(|it| matches!(it.code, "invalid_evaluation" | "cannot_sample")),
    };
    if !traced && reports.iter().any(owes_a_run) {
        say_wrapped(0, DIM, "--trace shows a run that goes wrong");
    }
}

/// For `--list`: a line for each check, with tabs between its file, its name and its point.
pub fn list(subject: &Subject, jobs: &[Job], names_the_file: bool, output: &mut Output) {
    let checks = jobs.iter().flat_map(|job| job.points.iter().map(move |&point| (job, point)));
    let listed = checks.map(|(job, point)| Listed {
        file: subject.file.display().to_string(),
        name: job.spec.name.clone(),
        formula: job.spec.text.clone(),
        docs: job.spec.docs.clone(),
        constants: job.constants(subject, point),
        place: Place::new(subject.analysis, job.spec.name_span),
    });
    if !output.is_human() {
        return output.document.specs.get_or_insert_default().extend(listed);
    }
    terminal::write_plain(|out| {
        for Listed { file, name, constants, .. } in listed {
            let point = Some(subject.telling(&constants).to_string()).filter(|it| !it.is_empty());
            let columns = names_the_file.then_some(file).into_iter().chain([name]).chain(point);
            writeln!(out, "{}", Vec::from_iter(columns.map(|it| paint(PLAIN, &it))).join("\t"))?;
        }
        Ok(())
    });
}

fn style(verdict: VerdictKind, is_unexpected: bool) -> Style {
    match verdict {
        _ if is_unexpected => BAD,
        VerdictKind::Error => BAD,
        VerdictKind::Value | VerdictKind::Estimate | VerdictKind::Simulated => ACCENT.bold(),
        verdict if verdict.is_undecided() => CAUTION,
        _ => GOOD,
    }
}

/// A query that has no name of its own is known by its text.
fn title(spec: &Spec, point: &Constants) -> String {
    let name = point.after(&spec.name);
    if spec.name_span == spec.formula_span { format!("{name}: {}", spec.text) } else { name }
}

fn say_note(indent: usize, subject: &str, note: &Note) {
    let (kind, style) = if note.warning { ("warning", CAUTION) } else { ("note", PLAIN) };
    let place = note.place.as_ref().map(|place| format!(" ({place})")).unwrap_or_default();
    say_wrapped(indent, style, &format!("{kind}: {subject}{}{place}", note.message));
}
