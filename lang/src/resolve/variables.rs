//! Variables, constants and their initializers.

use ananke_syntax::tree;

use super::Resolver;
use super::types::Type;
use crate::hir::{Declaration, Expr, Initializer, Meaning, Storage, StructTy, Ty, Variable};
use crate::{Access, Diagnostic, Span};

impl Resolver<'_> {
    pub(super) fn variables(
        &mut self,
        item: &tree::Item,
        variables: &tree::Variables,
        in_function: bool,
        into: &mut Vec<Declaration>,
    ) {
        let base = self.value_type(&variables.ty);
        if let Some(resource) = base.ty.resource().filter(|_| in_function) {
            let message = format!("a function cannot declare {}", resource.describe());
            let error = Diagnostic::error("invalid_type", self.span(variables.ty.span), message);
            self.report(error.with_help("declare it in the template, or at the top level"));
        }
        for declarator in &variables.declarators {
            let tree::Declarator { name, dimensions, .. } = declarator;
            let full = self.with_dimensions(&base, dimensions);
            let (kind, span) = (full.symbol_kind(), self.span(declarator.span));
            let Type { ty, written, constant, meta } = full;
            let mut initializer = declarator.initializer.as_ref().map(|it| self.first(it, &ty));
            if constant && initializer.is_none() && !ty.is_opaque() {
                let message = format!("the constant `{}` has no value", name.text);
                let error = Diagnostic::error("invalid_initializer", span, message);
                self.report(error.with_help(format!("give it one, as in `{} = 1`", name.text)));
                initializer = Some(Initializer::Value(Expr::error(span)));
            }
            let mut is_fixed = true;
            if let Some(initializer) = &initializer {
                initializer.for_each_expr(&mut |value| {
                    is_fixed &= match in_function {
                        true => constant && self.first_variable(value).is_none(),
                        false => self.require_constant(value, "an initial value"),
                    }
                });
            }
            if !is_fixed && !in_function {
                initializer = Some(Initializer::Value(Expr::error(span)));
            }
            let storage = match (constant, in_function) {
                (true, _) if is_fixed || !in_function => Storage::Constant,
                (_, true) => Storage::Local,
                (_, false) => Storage::State,
            };
            let meaning = Meaning::Value { ty, storage, read_only: constant };
            let symbol = self.declare(name, kind, meaning, item.span);
            self.describe(symbol, self.signature(&variables.ty, "", name, dimensions), &item.docs);
            self.adopt_fields(symbol, &variables.ty);
            let variable = Variable { symbol, ty: written, constant, meta, initializer, span };
            into.push(Declaration::Variable(variable));
        }
    }

    /// The first value of something of this type.
    fn first(&mut self, initializer: &tree::Initializer, ty: &Ty) -> Initializer {
        let span = self.span(initializer.span());
        match (initializer, ty) {
            (tree::Initializer::Value(value), Ty::Clock) => match self.expr(value) {
                value if value.ty == Ty::Real => Initializer::Value(value),
                value => Initializer::Value(self.as_integer(value)),
            },
            (_, Ty::Channel { .. }) => self.bad_initializer(span, "a channel has no value", None),
            (tree::Initializer::Value(value), _) => Initializer::Value(self.expr_for(value, ty)),
            (tree::Initializer::Fill(value), _) => Initializer::Fill(self.integer(value)),
            (tree::Initializer::List(parts, _), Ty::Struct(record)) => {
                self.fields(parts, record, span)
            }
            (tree::Initializer::List(parts, _), Ty::Array(array)) => {
                if let Some(field) = parts.iter().find_map(|part| part.field.as_ref()) {
                    let message = "the elements of an array have no names";
                    return self.bad_initializer(self.span(field.span), message, None);
                }
                let parts = parts.iter().map(|part| self.first(&part.value, &array.element));
                Initializer::List(parts.collect(), span)
            }
            (tree::Initializer::List(parts, _), Ty::Unknown) => {
                let parts = parts.iter().map(|part| self.first(&part.value, ty));
                Initializer::List(parts.collect(), span)
            }
            (tree::Initializer::List(..), _) => {
                let message = format!("a list in braces is no value for {}", ty.describe());
                self.bad_initializer(span, message, Some("only arrays and structs take one"))
            }
        }
    }

    fn fields(
        &mut self,
        parts: &[tree::FieldInitializer],
        record: &StructTy,
        span: Span,
    ) -> Initializer {
        let mut values: Vec<Option<Initializer>> = record.fields.iter().map(|_| None).collect();
        let mut next = 0;
        for part in parts {
            let at = self.span(part.value.span());
            if let Some(name) = &part.field {
                match self.field_of(record, name, "struct", Access::Write) {
                    Some(position) => next = position,
                    None => return Initializer::Value(Expr::error(span)),
                }
            }
            let Some((name, ty)) = record.fields.get(next) else {
                return self.bad_initializer(at, "the struct has no field left for this", None);
            };
            if values[next].replace(self.first(&part.value, ty)).is_some() {
                return self.bad_initializer(at, format!("`{name}` is given two values"), None);
            }
            next += 1;
        }
        if let Some(missing) = values.iter().position(Option::is_none) {
            let message = format!("the field `{}` is given no value", record.fields[missing].0);
            return self.bad_initializer(span, message, None);
        }
        Initializer::List(values.into_iter().flatten().collect(), span)
    }

    fn bad_initializer(
        &mut self,
        span: Span,
        message: impl Into<String>,
        help: Option<&str>,
    ) -> Initializer {
        let error = Diagnostic::error("invalid_initializer", span, message);
        self.report(Diagnostic { help: help.map(str::to_owned), ..error });
        Initializer::Value(Expr::error(span))
    }
}
