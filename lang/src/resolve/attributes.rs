//! `@allow`, and the attributes of a spec.

use ananke_checker::{Abstraction, Progress, Runs};
use ananke_syntax::tree::{self, Attribute, BinaryOp, ExprKind};

use super::Resolver;
use super::members::split_process;
use super::statistical::SAMPLING_ATTRIBUTES;
use super::unknown::suggest;
use crate::base::spelling::{closest, list};
use crate::base::{CAVEATS, FAIRNESS_ON_MAXIMAL_RUNS, PART_FINDINGS, WHOLE_FINDINGS, allowable};
use crate::hir::{ProcessRef, Spec};
use crate::{Diagnostic, Expected, Span};

const SPEC_ATTRIBUTES: [&str; 9] = [
    "abstraction",
    "players",
    "tolerate_zeno",
    "progress",
    "early_decision",
    "runs",
    "under",
    "expect",
    "sweep",
];

/// What an `@allow` stands before.
#[derive(Clone, Copy, PartialEq)]
enum Holder {
    Model,
    Spec,
    Declaration,
}

const ABSTRACTIONS: [(&str, Abstraction); 5] = [
    ("game", Abstraction::Game),
    ("game_discrete", Abstraction::GameDiscrete),
    ("game_magnitude", Abstraction::GameMagnitude),
    ("auto", Abstraction::Auto),
    ("none", Abstraction::None),
];

fn word(expr: &tree::Expr) -> Option<&str> {
    match &expr.kind {
        ExprKind::Name(name) => Some(&name.text),
        ExprKind::Bool(value) => Some(if *value { "true" } else { "false" }),
        _ => None,
    }
}

impl Resolver<'_> {
    /// The attributes of anything but a spec.
    pub(super) fn allow_only(&mut self, attributes: &[Attribute], covered: ananke_syntax::Span) {
        self.allow_before(Holder::Declaration, attributes, covered);
    }

    /// Those of `system` or `import`, which stand for the whole model.
    pub(super) fn allow_in_model(&mut self, item: &tree::Item) {
        self.allow_before(Holder::Model, &item.attributes, item.span);
    }

    fn allow_before(
        &mut self,
        holder: Holder,
        attributes: &[Attribute],
        covered: ananke_syntax::Span,
    ) {
        for attribute in attributes {
            match attribute.name.text.as_str() {
                "allow" => self.allow(attribute, holder, self.span(covered)),
                name if SPEC_ATTRIBUTES.contains(&name) || SAMPLING_ATTRIBUTES.contains(&name) => {
                    self.invalid(attribute, format!("`@{name}` can only stand before a spec"));
                }
                _ => self.unknown_attribute(attribute),
            }
        }
    }

    pub(super) fn spec_attributes(&mut self, item: &tree::Item, spec: &mut Spec) {
        let mut seen = Vec::new();
        for attribute in &item.attributes {
            let (name, span) = (attribute.name.text.as_str(), self.span(attribute.span));
            if seen.contains(&name) {
                self.invalid(attribute, format!("`@{name}` is given twice"));
            } else if SPEC_ATTRIBUTES.contains(&name) || SAMPLING_ATTRIBUTES.contains(&name) {
                seen.push(name);
            }
            if matches!(name, "runs" | "progress" | "early_decision") {
                spec.settings.push(span);
            }
            if name != "sweep" && attribute.arguments.iter().any(|it| it.end.is_some()) {
                self.invalid(attribute, format!("`@{name}` takes no range: only `@sweep` does"));
                continue;
            }
            if name == "expect" && self.expected_value(attribute, spec) {
                continue;
            }
            let settings = &mut spec.attributes;
            match name {
                "allow" => self.allow(attribute, Holder::Spec, spec.span),
                "sweep" => self.sweep(attribute, spec),
                "abstraction" => {
                    self.choose(attribute, &ABSTRACTIONS, &mut settings.abstraction);
                    if settings.abstraction.is_asked() {
                        spec.approximations.push(span);
                    }
                }
                "tolerate_zeno" if !attribute.arguments.is_empty() => {
                    self.invalid(attribute, "`@tolerate_zeno` takes no arguments".to_owned());
                }
                "tolerate_zeno" => {
                    settings.tolerate_zeno = true;
                    spec.approximations.push(span);
                }
                "early_decision" => {
                    let choices = [("true", true), ("false", false)];
                    self.choose(attribute, &choices, &mut settings.early_decision);
                }
                "runs" => {
                    let choices = [("divergent", Runs::Divergent), ("maximal", Runs::Maximal)];
                    self.choose(attribute, &choices, &mut spec.runs);
                }
                "expect" => {
                    let choices = [("holds", Expected::Holds), ("fails", Expected::Fails)];
                    self.choose(attribute, &choices, &mut settings.expected);
                }
                _ if SAMPLING_ATTRIBUTES.contains(&name) => {
                    self.sampling_attribute(attribute, &mut settings.sampling);
                }
                "progress" => self.progress(attribute, spec),
                "players" => spec.players = Some((span, self.players(attribute))),
                "under" => spec.under = Some((span, self.under(attribute))),
                _ => self.unknown_attribute(attribute),
            }
        }
        if let Some((span, _)) = spec.under {
            if spec.runs == Runs::Maximal && seen.contains(&"runs") {
                let error = Diagnostic::error("invalid_attribute", span, FAIRNESS_ON_MAXIMAL_RUNS);
                self.report(error.with_help("take out `@runs(maximal)`"));
            }
            spec.runs = Runs::Divergent;
        }
    }

    fn choose<T: Copy>(&mut self, attribute: &Attribute, choices: &[(&str, T)], setting: &mut T) {
        let given = match attribute.arguments.as_slice() {
            [only] if only.comparison.is_none() => word(&only.value).map(|word| (word, only.span)),
            _ => None,
        };
        if let Some(choice) = choices.iter().find(|it| given.is_some_and(|given| given.0 == it.0)) {
            *setting = choice.1;
            return;
        }
        let words: Vec<_> = choices.iter().map(|choice| format!("`{}`", choice.0)).collect();
        let message = format!("`@{}` takes {}", attribute.name.text, list(&words, "or"));
        let span = self.span(given.map_or(attribute.span, |given| given.1));
        let error = Diagnostic::error("invalid_attribute", span, message);
        let meant = given.and_then(|given| closest(given.0, choices.iter().map(|choice| choice.0)));
        self.report(match meant {
            Some(meant) => suggest(error, meant),
            None => error,
        });
    }

    fn progress(&mut self, attribute: &Attribute, spec: &mut Spec) {
        match attribute.arguments.as_slice() {
            [only] if only.comparison.is_none() && word(&only.value) == Some("auto") => {
                spec.attributes.progress = Progress::Auto;
            }
            [only]
                if matches!(only.comparison, Some(BinaryOp::GreaterEqual | BinaryOp::Greater)) =>
            {
                let time = self.constant(&only.value, "the progress parameter");
                spec.progress = Some((only.comparison == Some(BinaryOp::Greater), time));
            }
            _ => {
                let message = "`@progress` takes `auto` or a lower bound, as in `>= 80` or `> 80`";
                self.invalid(attribute, message.to_owned());
            }
        }
    }

    fn players(&mut self, attribute: &Attribute) -> Vec<ProcessRef> {
        let mut players = Vec::new();
        for argument in &attribute.arguments {
            let span = self.span(argument.span);
            let player = match split_process(&argument.value) {
                // A template's name alone stands for all its processes.
                Some((name, [])) if argument.comparison.is_none() => {
                    let symbol = self.running_process(name);
                    symbol.map(|symbol| ProcessRef { symbol, arguments: Vec::new(), span })
                }
                Some((name, arguments)) if argument.comparison.is_none() => {
                    self.process(name, arguments, span)
                }
                _ => {
                    let message = "`@players` takes processes, as in `@players(Bus, Sender(1))`";
                    self.report(Diagnostic::error("invalid_attribute", span, message));
                    None
                }
            };
            for argument in player.iter().flat_map(|player| &player.arguments) {
                self.require_constant(argument, "a player");
            }
            players.extend(player);
        }
        players
    }

    fn allow(&mut self, attribute: &Attribute, holder: Holder, covered: Span) {
        if attribute.arguments.is_empty() {
            self.invalid(attribute, "`@allow` takes the names of lints".to_owned());
        }
        for argument in &attribute.arguments {
            let span = self.span(argument.span);
            let name = word(&argument.value).map_or_else(|| self.quote(span), str::to_owned);
            let is_in = |names: &[&str]| names.contains(&name.as_str());
            let home = match holder {
                Holder::Model if is_in(WHOLE_FINDINGS) || is_in(PART_FINDINGS) => {
                    self.program.allowed_anywhere.push(name);
                    continue;
                }
                _ if is_in(WHOLE_FINDINGS) => Some("`system` or `import`"),
                Holder::Spec if is_in(PART_FINDINGS) => Some("the unused part, or `system`"),
                Holder::Model | Holder::Declaration if is_in(CAVEATS) => Some("a spec"),
                _ => None,
            };
            if let Some(home) = home {
                let message = format!("`@allow({name})` does nothing here: put it before {home}");
                self.report(Diagnostic::warning("unknown_lint", span, message));
                continue;
            }
            if allowable().any(|it| it == name) {
                self.program.allowed.push((covered, name));
                continue;
            }
            let warning =
                Diagnostic::warning("unknown_lint", span, format!("no lint is called `{name}`"));
            self.report(match closest(&name, allowable()) {
                Some(meant) => suggest(warning, meant),
                None => warning,
            });
        }
    }

    fn unknown_attribute(&mut self, attribute: &Attribute) {
        let name = &attribute.name;
        if name.is_missing() {
            return;
        }
        let message = format!("there is no attribute `@{}`", name.text);
        let error = Diagnostic::error("invalid_attribute", self.span(name.span), message);
        let known = SPEC_ATTRIBUTES.into_iter().chain(SAMPLING_ATTRIBUTES).chain(["allow"]);
        self.report(match closest(&name.text, known.clone()) {
            Some(meant) => suggest(error, meant),
            None => {
                let known: Vec<_> = known.map(|name| format!("`@{name}`")).collect();
                error.with_help(format!("there are {}", list(&known, "and")))
            }
        });
    }

    fn invalid(&mut self, attribute: &Attribute, message: String) {
        self.report(Diagnostic::error("invalid_attribute", self.span(attribute.span), message));
    }
}
