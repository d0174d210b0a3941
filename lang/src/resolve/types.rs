//! Types as they are written: qualifiers, ranges, dimensions, structs and parameters.

use std::sync::Arc;

use ananke_syntax::tree::{self, ExprKind, TypeKind};

use super::Resolver;
use super::names::fields_of;
use crate::hir::{
    ArrayTy, Binding, Declaration, Dimension, Expr, Meaning, Parameter, Storage, StructTy, Ty,
    TypeExpr,
};
use crate::{Access, Diagnostic, Span, SymbolKind, limits};

#[derive(Clone)]
pub(super) struct Type {
    pub ty: Ty,
    pub written: Arc<TypeExpr>,
    pub constant: bool,
    pub meta: bool,
}

impl Type {
    fn new(ty: Ty, written: TypeExpr) -> Type {
        Type { ty, written: Arc::new(written), constant: false, meta: false }
    }

    fn unknown() -> Type {
        Type::new(Ty::Unknown, TypeExpr::Error)
    }

    pub fn symbol_kind(&self) -> SymbolKind {
        match self.ty.element() {
            Ty::Clock => SymbolKind::Clock,
            Ty::Channel { .. } => SymbolKind::Channel,
            _ if self.constant => SymbolKind::Constant,
            _ => SymbolKind::Variable,
        }
    }
}

fn is_type(meaning: &Meaning) -> bool {
    matches!(meaning, Meaning::Type { .. })
}

impl Resolver<'_> {
    pub(super) fn ty(&mut self, written: &tree::Type) -> Type {
        let tree::Qualifiers { constant, urgent, broadcast, hybrid, .. } = written.qualifiers;
        let span = self.span(written.span);
        self.has_broadcast |= broadcast;
        let mut result = match &written.kind {
            TypeKind::Int => Type::new(Ty::Int, TypeExpr::Int),
            TypeKind::Range(min, max) => {
                let [min, max] = [min, max].map(|end| self.constant(end, "a range"));
                Type::new(Ty::Int, TypeExpr::Range(min, max))
            }
            TypeKind::Bool => Type::new(Ty::Bool, TypeExpr::Bool),
            TypeKind::Clock if hybrid => Type::new(Ty::Clock, TypeExpr::HybridClock),
            TypeKind::Clock => Type::new(Ty::Clock, TypeExpr::Clock),
            TypeKind::Channel => {
                Type::new(Ty::Channel { urgent }, TypeExpr::Channel { urgent, broadcast })
            }
            TypeKind::Void => Type::new(Ty::Void, TypeExpr::Nothing),
            TypeKind::Double => Type::new(Ty::Real, TypeExpr::Real),
            TypeKind::Scalar(size) => {
                Type::new(Ty::Scalar(span), TypeExpr::Scalar(self.constant(size, "a size")))
            }
            TypeKind::Struct(fields) => self.record(fields, span),
            TypeKind::Named(name) => self.named_type(name, constant),
            TypeKind::Error => Type::unknown(),
        };
        if let (TypeKind::Named(_), Ty::Channel { urgent: was_urgent }) =
            (&written.kind, &result.ty)
            && (urgent || broadcast)
        {
            let qualified = TypeExpr::Qualified { channel: result.written, urgent, broadcast };
            result = Type::new(Ty::Channel { urgent: urgent || *was_urgent }, qualified);
        }
        self.check_qualifiers(written, &result.ty);
        result.constant |= constant;
        result.meta |= written.qualifiers.meta;
        result
    }

    fn named_type(&mut self, name: &tree::Name, is_constant: bool) -> Type {
        if name.text == "string" && self.lookup("string", is_type).is_none() {
            let [min, max] = [0, i32::MAX].map(|end| Expr::int(end, self.span(name.span)));
            return match is_constant {
                true => Type::new(Ty::String, TypeExpr::Range(min, max)),
                false => Type::new(Ty::Foreign(Ty::STRINGS), TypeExpr::Nothing),
            };
        }
        let Some(symbol) = self.use_name(name, Access::Read, "type", is_type) else {
            return Type::unknown();
        };
        match self.program.meaning(symbol).clone() {
            Meaning::Type { ty, constant, meta } => {
                Type { constant, meta, ..Type::new(ty, TypeExpr::Named(symbol)) }
            }
            _ => {
                self.wrong_kind(name, symbol, "type");
                Type::unknown()
            }
        }
    }

    fn check_qualifiers(&mut self, written: &tree::Type, ty: &Ty) {
        let tree::Qualifiers { constant, meta, urgent, broadcast, hybrid } = written.qualifiers;
        let (is_channel, is_data) = (matches!(ty, Ty::Channel { .. }), ty.resource().is_none());
        let rules = [
            (urgent && !is_channel, "urgent", "a channel"),
            (broadcast && !is_channel, "broadcast", "a channel"),
            (hybrid && written.kind != TypeKind::Clock, "hybrid", "a clock"),
            (constant && !is_data, "const", "data"),
            (meta && !is_data, "meta", "data"),
        ];
        if let Some((_, word, allowed)) = rules.iter().find(|rule| rule.0 && *ty != Ty::Unknown) {
            let message = format!("only {allowed} can be `{word}`, and this is {}", ty.describe());
            self.report(Diagnostic::error("invalid_type", self.span(written.span), message));
        }
    }

    fn record(&mut self, groups: &[tree::Variables], span: Span) -> Type {
        let scope = self.new_scope(None, None);
        let (mut fields, mut written) = (Vec::new(), Vec::new());
        for group in groups {
            let base = self.value_type(&group.ty);
            for declarator in &group.declarators {
                let field = self.with_dimensions(&base, &declarator.dimensions);
                let name = &declarator.name;
                let symbol = self.nested(|this| {
                    this.context.scope = scope;
                    let meaning = Meaning::Field(fields.len());
                    this.declare(name, SymbolKind::Field, meaning, declarator.span)
                });
                let signature = self.signature(&group.ty, "", name, &declarator.dimensions);
                self.describe(symbol, signature, &None);
                self.symbol_mut(symbol).members = fields_of(&field.ty);
                if let Some(initializer) = &declarator.initializer {
                    let (span, message) = (initializer.span(), "a field has no value of its own");
                    let error = Diagnostic::error("invalid_initializer", self.span(span), message);
                    self.report(error.with_help("give the value where a variable is declared"));
                }
                fields.push((name.text.clone(), field.ty));
                written.push((symbol, field.written));
            }
        }
        let leaves_of = |(_, ty): &(String, Ty)| match ty.element() {
            Ty::Struct(inner) => inner.leaves.max(1),
            _ => 1,
        };
        let leaves = fields.iter().map(leaves_of).sum();
        if leaves > limits::STATE_SIZE {
            let what = "the size of this struct is too large";
            self.report(limits::exceeded(span, what, limits::STATE_SIZE));
            return Type::unknown();
        }
        let depth = 1 + fields.iter().map(|(_, ty)| ty.depth()).max().unwrap_or(0);
        let ty = Ty::Struct(Arc::new(StructTy { scope, fields, depth, leaves }));
        self.shallow(Type::new(ty, TypeExpr::Struct(written, span)), span)
    }

    fn shallow(&mut self, ty: Type, span: Span) -> Type {
        if ty.ty.depth() <= limits::TYPE_DEPTH {
            return ty;
        }
        let what = "the nesting of this type is too deep";
        self.report(limits::exceeded(span, what, limits::TYPE_DEPTH));
        Type::unknown()
    }

    /// A type that something can have: any but `void`.
    pub(super) fn value_type(&mut self, written: &tree::Type) -> Type {
        let result = self.ty(written);
        if result.ty != Ty::Void {
            return result;
        }
        let message = "only a function's result can be `void`";
        self.report(Diagnostic::error("invalid_type", self.span(written.span), message));
        Type::unknown()
    }

    pub(super) fn with_dimensions(&mut self, base: &Type, dimensions: &[tree::Dimension]) -> Type {
        let mut result = base.clone();
        for dimension in dimensions.iter().rev() {
            let (index, dimension, span) = self.dimension(dimension);
            let ty = Ty::Array(Arc::new(ArrayTy { element: result.ty, index }));
            let array = Type::new(ty, TypeExpr::Array(result.written, dimension, span));
            result = Type { constant: base.constant, meta: base.meta, ..self.shallow(array, span) };
        }
        result
    }

    fn dimension(&mut self, dimension: &tree::Dimension) -> (Ty, Dimension, Span) {
        let (index, span) = match dimension {
            tree::Dimension::Type(ty) => (self.ty(ty), self.span(ty.span)),
            tree::Dimension::Size(size) => match &size.kind {
                ExprKind::Name(name) if self.names_a_type(name) => {
                    (self.named_type(name, false), self.span(size.span))
                }
                _ => {
                    let size = self.constant(size, "the size of an array");
                    let span = size.span;
                    return (Ty::Int, Dimension::Size(size), span);
                }
            },
        };
        let index = self.enumerable(index, span, "index an array");
        let ty = if index.ty == Ty::Bool { Ty::Int } else { index.ty };
        (ty, Dimension::Type(index.written), span)
    }

    fn names_a_type(&self, name: &tree::Name) -> bool {
        self.lookup(&name.text, is_type).is_some_and(|id| is_type(self.program.meaning(id)))
    }

    fn enumerable(&mut self, ty: Type, span: Span, purpose: &str) -> Type {
        if matches!(ty.ty, Ty::Int | Ty::Bool | Ty::Scalar(_) | Ty::Unknown) {
            return ty;
        }
        let message = format!("only a range of integers or a scalar set can {purpose}");
        let error = Diagnostic::error("invalid_type", span, message);
        self.report(error.with_help("use a type such as `int[0, 3]`"));
        Type::unknown()
    }

    pub(super) fn binding(&mut self, binding: &tree::Binding, storage: Storage) -> Binding {
        let (ty, span) = (self.ty(&binding.ty), self.span(binding.ty.span));
        let Type { ty, written, .. } = self.enumerable(ty, span, "be ranged over");
        let meaning = Meaning::Value { ty, storage, read_only: storage == Storage::Constant };
        let extent = binding.name.span.to(binding.ty.span);
        let symbol = self.declare(&binding.name, SymbolKind::Binder, meaning, extent);
        let signature = format!("{} : {}", binding.name.text, self.type_text(&binding.ty));
        self.describe(symbol, signature, &None);
        Binding { symbol, ty: written, span: self.span(extent) }
    }

    pub(super) fn typedefs(
        &mut self,
        item: &tree::Item,
        names: &tree::Variables,
        into: &mut Vec<Declaration>,
    ) {
        let base = self.ty(&names.ty);
        for tree::Declarator { name, dimensions, .. } in &names.declarators {
            let Type { ty, written, constant, meta } = self.with_dimensions(&base, dimensions);
            let meaning = Meaning::Type { ty, constant, meta };
            let symbol = self.declare(name, SymbolKind::Type, meaning, item.span);
            let signature = format!("typedef {}", self.signature(&names.ty, "", name, dimensions));
            self.describe(symbol, signature, &item.docs);
            self.adopt_fields(symbol, &names.ty);
            into.push(Declaration::Type(symbol, written));
        }
    }

    /// Makes a symbol the owner of the fields that its declaration spells out.
    pub(super) fn adopt_fields(&mut self, owner: crate::SymbolId, ty: &tree::Type) {
        if let (TypeKind::Struct(_), Some(scope)) = (&ty.kind, self.index.symbol(owner).members) {
            for field in self.index.scope(scope).symbols.clone() {
                self.symbol_mut(field).owner = Some(owner);
            }
        }
    }

    /// Declares the parameters of the owner, and ends its signature with them.
    pub(super) fn parameters(
        &mut self,
        parameters: &[tree::Parameter],
        storage: fn(usize, &Parameter) -> Storage,
    ) -> Vec<Parameter> {
        let declare = |(position, parameter)| self.parameter(position, parameter, storage);
        let result: Vec<_> = parameters.iter().enumerate().map(declare).collect();
        let symbols: Vec<_> = result.iter().map(|parameter| parameter.symbol).collect();
        let texts: Vec<_> = symbols.iter().map(|&id| &*self.index.symbol(id).signature).collect();
        let text = format!("({})", texts.join(", "));
        if let Some(owner) = self.context.owner {
            let owner = self.symbol_mut(owner);
            let is_bare = matches!(owner.kind, SymbolKind::Prop | SymbolKind::Process);
            if !(is_bare && symbols.is_empty()) {
                owner.signature.push_str(&text);
            }
            owner.parameters = symbols;
        }
        result
    }

    fn parameter(
        &mut self,
        position: usize,
        parameter: &tree::Parameter,
        storage: fn(usize, &Parameter) -> Storage,
    ) -> Parameter {
        let tree::Parameter { name, dimensions, .. } = parameter;
        let base = self.value_type(&parameter.ty);
        let full = self.with_dimensions(&base, dimensions);
        let (kind, span) = (full.symbol_kind(), self.span(parameter.span));
        let Type { ty, written, constant, .. } = full;
        if let Some(resource) = ty.resource().filter(|_| !parameter.by_reference) {
            let message = format!("{} can only be passed by reference", resource.describe());
            let at = self.span(ananke_syntax::Span::at(name.span.start));
            let error = Diagnostic::error("invalid_type", span, message)
                .with_help(format!("write `&{}`", name.text))
                .with_fix("Pass it by reference", at, "&");
            self.report(error);
        }
        let by_reference = parameter.by_reference || ty.resource().is_some();
        let meaning =
            Meaning::Value { ty: ty.clone(), storage: Storage::Local, read_only: constant };
        let symbol = self.declare(name, kind, meaning, parameter.span);
        let sigil = if parameter.by_reference { "&" } else { "" };
        self.describe(symbol, self.signature(&parameter.ty, sigil, name, dimensions), &None);
        self.symbol_mut(symbol).is_parameter = true;
        let result = Parameter { symbol, ty: ty.clone(), written, by_reference, constant, span };
        let storage = storage(position, &result);
        let read_only = constant || storage == Storage::Constant;
        self.set_meaning(symbol, Meaning::Value { ty, storage, read_only });
        result
    }
}
