//! `@expect` and `@sweep`.

use ananke_syntax::tree::{self, Attribute, ExprKind};

use super::Resolver;
use super::clocks::comparison;
use crate::hir::{Kind, Meaning, Query, Spec, Storage, SweptConstant};
use crate::{Access, Diagnostic, Expectation, ScopeId, Span};

impl Resolver<'_> {
    /// Gives whether the attribute is about a value, and so has been dealt with.
    pub(super) fn expected_value(&mut self, attribute: &Attribute, spec: &mut Spec) -> bool {
        let word = |argument: &tree::AttributeArgument| match &argument.value.kind {
            ExprKind::Name(name) if name.text == "never" => Some(Expectation::Never),
            ExprKind::Name(name) if name.text == "unbounded" => Some(Expectation::Unbounded),
            _ => None,
        };
        if attribute.arguments.iter().all(|it| it.comparison.is_none() && word(it).is_none()) {
            return false;
        }
        let asks_for_value = match &spec.query {
            Query::Formula(formula) => match &formula.kind {
                Kind::Temporal(temporal) => temporal.asks_for_bound(),
                _ => formula.ty.is_opaque(),
            },
            _ => true,
        };
        if let Query::Statistical(_) = spec.query {
            let message = "random runs prove no bound on a value";
            let error = Diagnostic::error("invalid_attribute", self.span(attribute.span), message);
            self.report(error.with_help("test a probability, as in `Pr[<=10](<> goal) >= 0.9`"));
        } else if !asks_for_value {
            let message = "this spec holds or fails, so it has no value to expect";
            let error = Diagnostic::error("invalid_attribute", self.span(attribute.span), message);
            self.report(error.with_help("write `@expect(holds)` or `@expect(fails)`"));
        }
        for argument in &attribute.arguments {
            match (argument.comparison, word(argument)) {
                (Some(op), _) => {
                    let bound = self.constant(&argument.value, "an expected value");
                    spec.expected_values.push(Expectation::Bound(comparison(op), bound));
                }
                (None, Some(word)) => spec.expected_values.push(word),
                (None, None) => {
                    let message = "a value is expected with a comparison, as in `<= 26` or `== 5`";
                    self.report(Diagnostic::error(
                        "invalid_attribute",
                        self.span(argument.span),
                        message,
                    ));
                }
            }
        }
        true
    }

    /// `T = 4..8, 12, N = 1, 2`: a value without a name goes with the name before it.
    pub(super) fn sweep(&mut self, attribute: &Attribute, spec: &mut Spec) {
        const FORM: &str =
            "`@sweep` takes constants with their values, as in `@sweep(T = 8..13, N = 2, 4)`";
        let mut swept: Vec<SweptConstant> = Vec::new();
        for argument in &attribute.arguments {
            let span = self.span(argument.span);
            let first = match &argument.value.kind {
                ExprKind::Assign { target, op: None, value, .. }
                    if let (ExprKind::Name(name), None) = (&target.kind, argument.comparison) =>
                {
                    self.check_swept(name, &swept);
                    swept.push(SweptConstant { name: name.text.clone(), ranges: Vec::new(), span });
                    &**value
                }
                _ if swept.is_empty() || argument.comparison.is_some() => {
                    return self.report(Diagnostic::error("invalid_attribute", span, FORM));
                }
                _ => &argument.value,
            };
            let first = self.constant(first, "a value to sweep");
            let last = argument.end.as_ref().map(|last| self.constant(last, "a value to sweep"));
            let constant = swept.last_mut().expect("the first has a name");
            constant.ranges.push((first, last));
            constant.span = constant.span.to(span);
        }
        if swept.is_empty() {
            self.report(Diagnostic::error("invalid_attribute", self.span(attribute.span), FORM));
        }
        spec.sweep = swept;
    }

    fn check_swept(&mut self, name: &tree::Name, earlier: &[SweptConstant]) {
        let is_constant = |it: &Meaning| matches!(it, Meaning::Value { ty, storage: Storage::Constant, .. } if ty.is_integer());
        let Some(symbol) =
            self.use_name(name, Access::Read, "global integer constant", is_constant)
        else {
            return;
        };
        let span: Span = self.span(name.span);
        let message = if self.index.symbol(symbol).scope != ScopeId::GLOBAL {
            format!("`{}` is built in, so it cannot be swept", name.text)
        } else if earlier.iter().any(|it| it.name == name.text) {
            format!("`{}` is swept twice; list all its values after one `=`", name.text)
        } else {
            return;
        };
        self.report(Diagnostic::error("invalid_attribute", span, message));
    }
}
