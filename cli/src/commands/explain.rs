//! `ananke explain`.

use ananke_lang::report::{Place, SpecReport};
use ananke_lang::{Analysis, Blocked, Class, Explanation, Severity, Spec};

use super::input;
use crate::args::Explain;
use crate::output::terminal::{BOLD, CAUTION, GOOD, PLAIN, say, say_labelled, say_wrapped};
use crate::output::{Output, Problem};

pub fn run(arguments: &Explain, output: &mut Output) -> Result<(), Problem> {
    let Explain { model, query_file, selection } = arguments;
    let request = selection.request(query_file.path.as_deref(), output)?;
    let analysis = input::load(model, request, Severity::Error, output)?;
    for (index, spec) in selection.choose(&model.file, analysis, output)?.into_iter().enumerate() {
        if index > 0 {
            say("");
        }
        say_wrapped(0, BOLD, &format!("{}: {}", spec.name, spec.text));
        match (&analysis.explanation(spec), spec.class, &spec.query) {
            (Some(explanation), Some(class), _) => explain(analysis, explanation, class),
            (.., Err(blocked)) => excuse(analysis, spec, blocked),
            _ if spec.statistical().is_some() => row("class", "none: it is about random runs"),
            _ => row("class", "none: it asks for a value"),
        }
    }
    Ok(())
}

fn label(text: &str) -> String {
    format!("  {text:13}")
}

fn row(name: &str, text: &str) {
    if !text.is_empty() {
        say_labelled(&label(name), PLAIN, text);
    }
}

fn explain(analysis: &Analysis, explanation: &Explanation, class: Class) {
    row("in words", &explanation.reading);
    for (index, assumption) in explanation.assumptions.iter().enumerate() {
        row(if index == 0 { "fairness" } else { "" }, assumption);
    }
    row("normal form", &explanation.normal_form);
    row("negated", &explanation.negated);
    let (style, side) = if class.is_universal() {
        (GOOD, "inside TCTL∀, so over-approximation is safe")
    } else {
        (CAUTION, "outside TCTL∀, so no over-approximation can prove it")
    };
    say_labelled(&label("class"), style, &format!("{}: {side}", class.name()));
    for chain in &explanation.chains {
        for (index, link) in chain.iter().enumerate() {
            let place = Place::new(analysis, link.span);
            row(if index == 0 { "because" } else { "" }, &format!("{} ({place})", link.message));
        }
    }
    row("the risk", explanation.risk.as_deref().unwrap_or_default());
    if class.is_universal() {
        let list =
            |names: &[String]| if names.is_empty() { "none".into() } else { names.join(", ") };
        row("players", &list(&explanation.players));
        row("opponents", &list(&explanation.opponents));
    }
}

fn excuse(analysis: &Analysis, spec: &Spec, blocked: &Blocked) {
    let report = SpecReport::blocked(analysis, spec, blocked, &Default::default());
    row(report.verdict.word(), &report.reason.unwrap_or_default());
}
