//! What there is to know about the thing under a cursor.

use ananke_checker::Runs;
use ananke_syntax::tree::{Expr, ExprKind, UnaryOp};
use ananke_syntax::walk::{self, Node};

use super::vocabulary::{ATTRIBUTES, OFTEN, STATISTICAL, TEMPORAL, meaning};
use super::{Markup, in_root};
use crate::{Access, Analysis, FileId, Span, Spec, Symbol, SymbolId, SymbolKind};

/// A list of processes or edges is cut short after this many.
const MOST_LISTED: usize = 12;

pub fn hover(analysis: &Analysis, offset: u32) -> Option<(Span, Markup)> {
    let symbol = analysis.index.symbol_at(FileId::ROOT, offset);
    let symbol = symbol.filter(|&(id, _)| analysis.index.symbol(id).kind != SymbolKind::Spec);
    let of_symbol = |(id, span)| (span, describe(analysis, id));
    let spec = analysis.specs.iter().find(|spec| spec.span.touches(FileId::ROOT, offset));
    let tree = &analysis.sources[FileId::ROOT].tree;
    if tree.comments.iter().any(|comment| comment.range().contains(&(offset as usize))) {
        return None;
    }
    let operator =
        walk::path(tree, offset).into_iter().rev().find_map(|node| keyword(node, offset));
    operator
        .or_else(|| symbol.map(of_symbol))
        .or_else(|| spec.map(|spec| (spec.span, explain(analysis, spec))))
        .filter(|(_, markup)| !markup.is_empty())
}

/// A spec's class and the reasons for it.
pub fn explain(analysis: &Analysis, spec: &Spec) -> Markup {
    let mut markup = Markup::default();
    spec.docs.iter().for_each(|docs| markup.prose(docs));
    if spec.statistical().is_some() {
        analysis.reading(spec).iter().for_each(|reading| markup.prose(reading));
        markup.prose("The answer rests on random runs, and proves nothing.");
    }
    let (Some(class), Some(explanation)) = (spec.class, analysis.explanation(spec)) else {
        return markup;
    };
    markup.prose(&explanation.reading);
    explanation.assumptions.iter().for_each(|assumption| markup.prose(assumption));
    let side = if class.is_universal() { "inside" } else { "outside" };
    let runs = match spec.runs {
        Runs::Divergent => "divergent",
        Runs::Maximal => "maximal",
    };
    markup.prose(format!("Class: {}, {side} TCTL∀. Runs: {runs}.", class.name()));
    explanation
        .chains
        .iter()
        .for_each(|chain| markup.list(chain.iter().map(|it| it.message.clone())));
    explanation.risk.iter().for_each(|risk| markup.prose(risk));
    if class.is_universal() {
        let (players, opponents) = (listed(&explanation.players), listed(&explanation.opponents));
        markup.prose(format!("Players: {players}. Opponents: {opponents}."));
    }
    if explanation.normal_form.is_empty() {
        return markup;
    }
    markup.prose("With negations pushed to the atoms:");
    markup.code(&explanation.normal_form);
    markup.prose("Its negation, which is what is evaluated:");
    markup.code(&explanation.negated);
    markup
}

pub(super) fn declaration(symbol: &Symbol) -> String {
    match &symbol.value {
        Some(value) => format!("{} = {value}", symbol.signature),
        None => symbol.signature.clone(),
    }
}

fn keyword(node: Node, offset: u32) -> Option<(Span, Markup)> {
    let is_hit = |span: &ananke_syntax::Span| span.range().contains(&(offset as usize));
    let mut markup = Markup::default();
    let span = match node {
        Node::Attribute(attribute) => {
            markup.prose(meaning(ATTRIBUTES, &attribute.name.text)?);
            Some(attribute.name.span).filter(is_hit)?
        }
        Node::Expr(expr) => {
            let span = walk::temporal_operator(expr).into_iter().find(is_hit)?;
            describe_operator(expr, &mut markup)?;
            span
        }
        Node::Item(item) => {
            let (span, word) =
                walk::statistical_words(item).into_iter().find(|it| is_hit(&it.0))?;
            markup.prose(meaning(STATISTICAL, word)?);
            span
        }
        _ => return None,
    };
    Some((in_root(span), markup))
}

fn describe_operator(expr: &Expr, markup: &mut Markup) -> Option<()> {
    let (label, is_bounded) = match &expr.kind {
        ExprKind::Temporal { op, bound, .. } => (op.symbol(), bound.is_some()),
        ExprKind::Until(until) if until.weak && until.universal => ("A[f W g]", false),
        ExprKind::Until(until) if until.weak => ("E[f W g]", false),
        ExprKind::Until(until) if until.universal => ("A[f U g]", until.bound.is_some()),
        ExprKind::Until(until) => ("E[f U g]", until.bound.is_some()),
        ExprKind::LeadsTo { bound, .. } => ("-->", bound.is_some()),
        ExprKind::Freeze { .. } => ("freeze", false),
        ExprKind::Deadlock => ("deadlock", false),
        ExprKind::Unary { op: UnaryOp::Often, .. } => ("often", false),
        _ => return None,
    };
    markup.code(label);
    markup.prose(meaning(TEMPORAL, label).or(meaning(&[OFTEN], label))?);
    if is_bounded {
        markup.prose("Only the instants whose distance from the start is within the bound count.");
    }
    Some(())
}

fn describe(analysis: &Analysis, id: SymbolId) -> Markup {
    let symbol = analysis.index.symbol(id);
    let mut markup = Markup::default();
    markup.code(declaration(symbol));
    match symbol.kind {
        SymbolKind::Location => describe_location(analysis, id, &mut markup),
        SymbolKind::Channel => {
            let users = |access| listed(&templates_with(analysis, id, access));
            markup.prose(format!("Senders: {}.", users(Access::Send)));
            markup.prose(format!("Receivers: {}.", users(Access::Receive)));
        }
        _ => {}
    }
    if let Some(bound) = symbol.largest_bound {
        markup.prose(format!("The largest constant that it is compared with is {bound}."));
    }
    if let Some((min, max)) = symbol.range.filter(|_| symbol.value.is_none()) {
        markup.prose(format!("Range: {min} to {max}."));
    }
    symbol.docs.iter().for_each(|docs| markup.prose(docs));
    markup
}

fn describe_location(analysis: &Analysis, id: SymbolId, markup: &mut Markup) {
    for automaton in &analysis.automata {
        let Some(location) = automaton.locations.iter().find(|it| it.symbol == id) else {
            continue;
        };
        let traits = [
            (location.initial, "initial "),
            (location.urgent, "urgent "),
            (location.committed, "committed "),
        ];
        let traits: String = traits.iter().filter(|(has, _)| *has).map(|(_, word)| *word).collect();
        let article = if traits.starts_with(['i', 'u']) { "An" } else { "A" };
        markup.prose(format!("{article} {traits}location of `{}`.", automaton.name));
        if let Some(invariant) = location.invariant {
            markup.prose(format!("Invariant: `{}`", analysis.snippet(invariant)));
        }
        if let Some(rate) = location.exit_rate {
            markup.prose(format!("Rate of the exponential delay: `{}`", analysis.snippet(rate)));
        }
    }
}

/// The templates that use a channel in one way.
fn templates_with(analysis: &Analysis, channel: SymbolId, access: Access) -> Vec<String> {
    let uses = analysis.index.references_to(channel).filter(|it| it.access == access);
    let template = |span| analysis.automata.iter().find(|automaton| automaton.span.contains(span));
    let mut names: Vec<_> = uses.filter_map(|it| Some(template(it.span)?.name.clone())).collect();
    names.dedup();
    names
}

fn listed(names: &[String]) -> String {
    let mut shown: Vec<_> = names.iter().take(MOST_LISTED).map(|it| format!("`{it}`")).collect();
    if names.len() > MOST_LISTED {
        shown.push(format!("and {} more", names.len() - MOST_LISTED));
    }
    if shown.is_empty() { "none".to_owned() } else { shown.join(", ") }
}
