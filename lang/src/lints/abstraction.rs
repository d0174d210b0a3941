//! `outside_tctl_forall`, `undecidable`, `unsafe_abstraction`, `missing_player` and `no_opponents`.

use ananke_checker::Abstraction;
use ananke_checker::model::{Network, ProcessId};
use ananke_syntax::tree::TemporalOp;

use super::fixes::{has_comment, is_plain_text, with_blanks};
use crate::base::spelling::list;
use crate::fragment::Chain;
use crate::hir::{Expr, Kind, Operator, Setting, Spec, class};
use crate::{Class, Diagnostic, Edit, Expected, Fix, ScopeId, Span};

/// `players` are those that the formula names and those that `@players` lists.
pub fn check_abstraction(
    setting: Setting,
    (spec, formula): (&Spec, &Expr),
    chains: &[Chain],
    players: Option<(&Network, &[ProcessId], &[ProcessId])>,
) -> Vec<Diagnostic> {
    let has_stopwatches = !chains.is_empty() && players.is_some_and(|it| it.0.has_stopwatches());
    let mut found: Vec<_> = chains
        .iter()
        .map(|chain| outside(setting, (spec, formula), chain, has_stopwatches))
        .collect();
    found.extend(found.first().and_then(|first| at_the_spec(spec, &chains[0], first)));
    if let Some((network, named, listed)) = players.filter(|_| chains.is_empty()) {
        found.extend(missing_player(spec, network, named, listed));
        let count = named.iter().chain(listed).collect::<std::collections::BTreeSet<_>>().len();
        found.extend(no_opponents(setting, spec).filter(|_| count == network.processes.len()));
    }
    // The operator may be in a prop, where the spec's own `@allow` does not reach.
    found.retain(|lint| !spec.allowed.iter().any(|name| name == lint.code));
    found
}

fn outside(
    setting: Setting,
    (spec, formula): (&Spec, &Expr),
    chain: &Chain,
    has_stopwatches: bool,
) -> Diagnostic {
    let (name, reason) = (&spec.name, &chain.reason);
    let is_asked = spec.attributes.abstraction.is_asked() || spec.attributes.tolerate_zeno;
    // A prop from another file is marked where this file uses it.
    let mut related = chain.labels();
    let nearest = related.iter().rposition(|label| label.span.file == spec.span.file);
    let span = nearest.map_or(spec.formula_span, |nearest| related.remove(nearest).span);
    let mut lint = if has_stopwatches && class(&setting.program.props, formula) == Class::Mixed {
        let message = format!(
            "`{name}` is outside TCTL∀, so with stopwatches its answer may be `maybe`: {reason}"
        );
        Diagnostic::warning("undecidable", span, message).with_help(
            "with stopwatches, zones hold more than is reachable, so they cannot show that a run \
             exists from every state",
        )
    } else if is_asked {
        let message = format!(
            "`{name}` is outside TCTL∀, so it is checked exactly, not over-approximated: {reason}"
        );
        Diagnostic::warning("unsafe_abstraction", span, message).with_help(chain.risk())
    } else {
        Diagnostic::hint(
            "outside_tctl_forall",
            span,
            format!("`{name}` is outside TCTL∀: {reason}"),
        )
        .with_help(match has_stopwatches {
            true => {
                "with stopwatches it holds only if a run is confirmed, and may otherwise be `maybe`"
            }
            false => "it is checked exactly; only abstraction and Zeno tolerance are ruled out",
        })
    };
    lint.related = related;
    for &attribute in &spec.approximations {
        lint = lint.with_related(attribute, "the over-approximation is asked for here");
    }
    lint.fixes.extend(removal(setting, spec, &spec.approximations));
    lint.fixes.extend(split(setting, spec, formula));
    lint
}

/// A prop can be far from the spec, which is where the user looks and where the fixes apply.
fn at_the_spec(spec: &Spec, chain: &Chain, at_operator: &Diagnostic) -> Option<Diagnostic> {
    let is_marked = spec.span.contains(at_operator.span) && spec.approximations.is_empty();
    if is_marked || spec.span.contains(chain.operator) {
        return None;
    }
    let span = spec.approximations.first().map_or(spec.name_span, |it| it.to(spec.name_span));
    Some(Diagnostic { span, related: chain.labels(), ..at_operator.clone() })
}

fn removal(setting: Setting, spec: &Spec, attributes: &[Span]) -> Option<Fix> {
    let names: Vec<_> =
        attributes.iter().map(|&it| format!("`{}`", setting.sources.excerpt(it))).collect();
    let remove =
        |&span: &Span| Edit { span: with_blanks(setting.sources, span), text: String::new() };
    let edits: Vec<_> = attributes.iter().map(remove).collect();
    let title = format!("Remove {} from `{}`", list(&names, "and"), spec.name);
    (!edits.is_empty()).then_some(Fix { title, edits })
}

/// Moves the parts of a conjunction that are outside TCTL∀ to a spec of their own.
fn split(setting: Setting, spec: &Spec, formula: &Expr) -> Option<Fix> {
    let Setting { program, index, sources } = setting;
    let (before, conjunction) = match &formula.kind {
        Kind::Temporal(it) if it.op == Operator::Unary(TemporalOp::Invariantly) => {
            let head = it.bound.as_ref().map_or(it.op_span, |bound| it.op_span.to(bound.span));
            (format!("{} ", sources.snippet(head)), &it.right)
        }
        _ => (String::new(), formula),
    };
    let Kind::And(parts) = &conjunction.kind else { return None };
    let (inside, outside): (Vec<_>, Vec<_>) =
        parts.iter().partition(|part| class(&program.props, part).is_universal());
    if inside.is_empty()
        || spec.attributes.expected == Expected::Fails
        || !is_plain_text(sources, spec.span)
        || has_comment(sources, spec.formula_span)
    {
        return None;
    }
    let write = |parts: &[&Expr]| match parts {
        [only] if before.is_empty() => sources.snippet(only.span),
        [only] => format!("{before}({})", sources.snippet(only.span)),
        _ => {
            let parts: Vec<_> =
                parts.iter().map(|it| format!("({})", sources.snippet(it.span))).collect();
            match before.is_empty() {
                true => parts.join(" && "),
                false => format!("{before}({})", parts.join(" && ")),
            }
        }
    };
    let numbered = (2..).map(|number| format!("{}_exact{number}", spec.name));
    let mut names = [format!("{}_exact", spec.name)].into_iter().chain(numbered);
    let name = names.find(|name| index.member(ScopeId::SPECS, name).is_none())?;
    let source = &sources[spec.span.file];
    let (line_end, end) = (source.line_end(), source.after_comment(spec.span.end));
    let kept = spec.settings.iter().map(|&it| format!("{}{line_end}", sources.snippet(it)));
    let text = format!(
        "{line_end}{line_end}{}spec {name}: {};",
        kept.collect::<String>(),
        write(&outside)
    );
    let edits = vec![
        Edit { span: spec.formula_span, text: write(&inside) },
        Edit { span: Span { start: end, end, ..spec.span }, text },
    ];
    Some(Fix {
        title: format!("Split off the part of `{}` that is outside TCTL∀", spec.name),
        edits,
    })
}

fn missing_player(
    spec: &Spec,
    network: &Network,
    named: &[ProcessId],
    listed: &[ProcessId],
) -> Option<Diagnostic> {
    let (attribute, written) = spec.players.as_ref()?;
    let listed: rustc_hash::FxHashSet<_> = listed.iter().collect();
    let missing = named.iter().filter(|id| !listed.contains(id));
    let missing: Vec<_> = missing.map(|&id| network.processes[id].name.as_str()).collect();
    let mut quoted: Vec<_> = missing.iter().take(4).map(|name| format!("`{name}`")).collect();
    quoted.extend((missing.len() > 4).then(|| "more".to_owned()));
    let message = format!("`@players` leaves out {}, which the spec names", list(&quoted, "and"));
    let lint = Diagnostic::warning("missing_player", *attribute, message)
        .with_help("a process that the spec names is kept whole all the same");
    let lint = match written.last() {
        Some(last) => {
            let end = Span { start: last.span.end, ..last.span };
            lint.with_fix("Add to `@players`", end, format!(", {}", missing.join(", ")))
        }
        None => lint,
    };
    (!missing.is_empty()).then_some(lint)
}

fn no_opponents(setting: Setting, spec: &Spec) -> Option<Diagnostic> {
    let is_abstraction = |span: &Span| setting.sources.text(*span).contains("abstraction");
    let attribute = spec.approximations.iter().copied().find(is_abstraction)?;
    if !spec.attributes.abstraction.is_asked() || spec.attributes.abstraction == Abstraction::Auto {
        return None;
    }
    let message = "every process is a player, so the abstraction has nothing to forget";
    let mut lint = Diagnostic::warning("no_opponents", attribute, message)
        .with_help("the players are the processes that the spec or `@players` names");
    lint.fixes.extend(removal(setting, spec, &[attribute]));
    Some(lint)
}
