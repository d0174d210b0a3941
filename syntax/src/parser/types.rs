//! Types, and the variables and parameters that have them.

use chumsky::prelude::*;

use super::cursor::Cursor;
use super::rule::{Boxed, Rule, always, attempt, expect, new_name, token, token_when, when};
use crate::Span;
use crate::TokenKind::*;
use crate::tree::{
    BinaryOp, Binding, Declarator, Dimension, Expr, FieldInitializer, Initializer, ItemKind,
    Parameter, Qualifiers, Type, TypeKind, Variables,
};

fn qualifiers(cursor: &mut Cursor) -> Qualifiers {
    let mut qualifiers = Qualifiers::default();
    loop {
        let flag = match cursor.kind(0) {
            Const => &mut qualifiers.constant,
            Urgent => &mut qualifiers.urgent,
            Broadcast => &mut qualifiers.broadcast,
            Name if cursor.at_qualifier("meta") => &mut qualifiers.meta,
            Name if cursor.at_qualifier("hybrid") => &mut qualifiers.hybrid,
            _ => break,
        };
        *flag = true;
        cursor.bump();
    }
    cursor.dialect.new |= qualifiers.constant || qualifiers.meta;
    qualifiers
}

fn one_word_type(cursor: &mut Cursor) -> TypeKind {
    let kind = match cursor.kind(0) {
        Int => TypeKind::Int,
        Bool => TypeKind::Bool,
        Clock => TypeKind::Clock,
        Chan => TypeKind::Channel,
        Void => TypeKind::Void,
        Name if cursor.at_keyword("double") => TypeKind::Double,
        Name if cursor.at_name() => return TypeKind::Named(cursor.bump_name()),
        _ => {
            cursor.fail(cursor.expected("a type"));
            return TypeKind::Error;
        }
    };
    cursor.bump();
    kind
}

fn qualified<'t>(kind: impl Rule<'t, TypeKind>) -> Boxed<'t, Type> {
    always(qualifiers).then(kind).node(|(qualifiers, kind), span| Type { qualifiers, kind, span })
}

/// Any type but a `struct`.
fn simple_kind<'t>(expression: Boxed<'t, Expr>) -> Boxed<'t, TypeKind> {
    let bound = expression.map(Box::new).boxed();
    let bounds = bound
        .clone()
        .then_ignore(expect(Comma, "and the upper end of the range"))
        .then(bound.clone())
        .inside(OpenBracket, CloseBracket);
    let range = token_when(|cursor| cursor.at(Int) && cursor.kind(1) == OpenBracket)
        .ignore_then(bounds)
        .map(|(min, max)| TypeKind::Range(min, max));
    let scalar = token_when(Cursor::at_scalar)
        .ignore_then(bound.inside(OpenBracket, CloseBracket))
        .map(TypeKind::Scalar);
    choice((range, scalar, always(one_word_type))).boxed()
}

pub(super) fn binding<'t>(expression: Boxed<'t, Expr>) -> Boxed<'t, Binding> {
    new_name("the name of a variable")
        .then_ignore(expect(Colon, "and the type to range over"))
        .then(qualified(simple_kind(expression)))
        .map(|(name, ty)| Binding { name, ty })
        .boxed()
}

/// The rules that declarations are made of.
#[derive(Clone)]
pub(super) struct Types<'t> {
    pub expression: Boxed<'t, Expr>,
    pub ty: Boxed<'t, Type>,
    dimensions: Boxed<'t, Vec<Dimension>>,
    initializer: Boxed<'t, Initializer>,
}

impl<'t> Types<'t> {
    pub fn new(expression: Boxed<'t, Expr>) -> Self {
        let simple = simple_kind(expression.clone());
        let index_type = when(|cursor| cursor.kind(0).starts_type() || cursor.at_scalar())
            .ignore_then(qualified(simple.clone()));
        let dimensions = index_type
            .map(Dimension::Type)
            .or(expression.clone().map(Dimension::Size))
            .inside(OpenBracket, CloseBracket)
            .repeated()
            .collect()
            .boxed();
        let ty =
            recursive(|ty| qualified(structure(ty.boxed(), dimensions.clone()).or(simple))).boxed();
        Types { initializer: initializer(expression.clone()), expression, ty, dimensions }
    }

    /// `a, b[2] = { 1, 2 }`, after the type.
    pub fn declarators(&self) -> Boxed<'t, Vec<Declarator>> {
        let initializer = token(Equals).ignore_then(self.initializer.clone()).or_not();
        declarator("a name to declare", self.dimensions.clone(), initializer).list()
    }

    /// A typedef, or UPPAAL 3's `const N 3, M 4;`: the declarations that begin with no type.
    pub fn typedef_or_old_constants(&self) -> Boxed<'t, ItemKind> {
        let aliases = declarator("a name for the type", self.dimensions.clone(), empty().to(None));
        let typedef = super::rule::keyword(Typedef)
            .ignore_then(self.ty.clone())
            .then(aliases.list())
            .finish(|(ty, declarators), cursor| {
                cursor.dialect.new = true;
                cursor
                    .dialect
                    .types
                    .extend(declarators.iter().map(|alias| alias.name.text.clone()));
                ItemKind::Typedef(Variables { ty, declarators })
            });
        let value = token(Equals).or_not().ignore_then(self.initializer.clone()).map(Some);
        let constants =
            attempt(|cursor| cursor.at_untyped_constant().then(|| old_constant(cursor)))
                .then(declarator("a name to declare", self.dimensions.clone(), value).list())
                .map(|(ty, declarators)| ItemKind::Variables(Variables { ty, declarators }));
        typedef.or(constants).terminated("the declaration")
    }

    /// What stands between the parentheses of a function, a prop or an instance.
    pub fn parameters(&self) -> Boxed<'t, Vec<Parameter>> {
        no_parameters().or(self.parameter(self.ty.clone()).list()).boxed()
    }

    /// A template's, which may be UPPAAL 3's: `clock x, y; const id`.
    pub fn template_parameters(&self) -> Boxed<'t, Vec<Parameter>> {
        let names_no_type = |cursor: &Cursor, ahead: usize| {
            cursor.kind(ahead) == Name
                && cursor.text(ahead) != "scalar"
                && !cursor.dialect.types.contains(cursor.text(ahead))
                && matches!(
                    cursor.kind(ahead + 1),
                    Comma | Semicolon | CloseParen | OpenBracket | End
                )
        };
        let constant = attempt(move |cursor| {
            (cursor.at(Const) && names_no_type(cursor, 1)).then(|| old_constant(cursor))
        });
        let typed = self.parameter(constant.or(self.ty.clone()).boxed());
        let same_type = when(move |cursor| cursor.at(Comma) && names_no_type(cursor, 1))
            .ignore_then(token(Comma))
            .ignore_then(declarator("a name", self.dimensions.clone(), empty().to(None)));
        let group = typed.then(same_type.repeated().collect::<Vec<_>>());
        let separator = attempt(|cursor| {
            let is_old =
                cursor.at(Semicolon) && (cursor.kind(1).starts_type() || cursor.kind(1) == Name);
            (is_old || cursor.at(Comma)).then(|| cursor.bump()).map(|_| is_old)
        });
        let groups = group.clone().then(separator.then(group).repeated().collect::<Vec<_>>());
        let parameters = groups.finish(|(first, rest), cursor| {
            let mut is_old = false;
            let mut parameters = Vec::new();
            for (after_semicolon, (head, others)) in std::iter::once((false, first)).chain(rest) {
                is_old |= after_semicolon || !others.is_empty();
                let ty = head.ty.clone();
                parameters.push(head);
                parameters.extend(others.into_iter().map(
                    |Declarator { name, dimensions, span, .. }| Parameter {
                        ty: ty.clone(),
                        by_reference: false,
                        name,
                        dimensions,
                        span,
                    },
                ));
            }
            cursor.dialect.old |= is_old;
            for parameter in &mut parameters {
                parameter.by_reference |= is_old && !parameter.ty.qualifiers.constant;
            }
            parameters
        });
        no_parameters().or(parameters).boxed()
    }

    fn parameter(&self, ty: Boxed<'t, Type>) -> Boxed<'t, Parameter> {
        let ampersand = always(|cursor| {
            let by_reference = cursor.eat(Operator(BinaryOp::BitAnd)).is_some();
            cursor.dialect.new |= by_reference;
            by_reference
        });
        group((ty, ampersand, new_name("a name for the parameter"), self.dimensions.clone())).node(
            |(ty, by_reference, name, dimensions), span| Parameter {
                ty,
                by_reference,
                name,
                dimensions,
                span,
            },
        )
    }
}

fn no_parameters<'t>() -> impl Rule<'t, Vec<Parameter>> {
    when(|cursor| matches!(cursor.kind(0), CloseParen | OpenBrace | End)).map(|()| Vec::new())
}

/// The type that UPPAAL 3's `const` stands for.
fn old_constant(cursor: &mut Cursor) -> Type {
    cursor.dialect.old = true;
    let qualifiers = Qualifiers { constant: true, ..Qualifiers::default() };
    Type { qualifiers, kind: TypeKind::Int, span: cursor.bump() }
}

fn declarator<'t>(
    what: &'static str,
    dimensions: Boxed<'t, Vec<Dimension>>,
    initializer: impl Rule<'t, Option<Initializer>>,
) -> Boxed<'t, Declarator> {
    group((new_name(what), dimensions, initializer)).node(
        |(name, dimensions, initializer), span| Declarator { name, dimensions, initializer, span },
    )
}

/// Skips a `{ ... }` that is nested too deeply.
pub(super) fn skip_braces(cursor: &mut Cursor) -> Span {
    let start = cursor.index;
    cursor.eat(OpenBrace);
    cursor.skip_to_brace(|_| false);
    cursor.eat(CloseBrace);
    cursor.span_of(start..cursor.index)
}

fn at_field(cursor: &Cursor) -> bool {
    // In `struct { int a; pair_t;` it is the `}` that is missing, and not a part of a field.
    let mut ahead = (0..64).map(|ahead| cursor.kind(ahead));
    let mut is_closed =
        || ahead.find(|kind| matches!(kind, OpenBrace | CloseBrace)) == Some(CloseBrace);
    !cursor.at_global_declaration() && (cursor.at_declaration() || cursor.at_name() && is_closed())
}

fn structure<'t>(
    ty: Boxed<'t, Type>,
    dimensions: Boxed<'t, Vec<Dimension>>,
) -> Boxed<'t, TypeKind> {
    let names = declarator("a name for the field", dimensions, empty().to(None)).list();
    let field = when(at_field)
        .ignore_then(ty)
        .then(names)
        .map(|(ty, declarators)| Variables { ty, declarators })
        .terminated("the field");
    let body = expect(OpenBrace, "and the fields of the struct")
        .then(field.advancing().repeated().collect())
        .finish(|(open, fields): (_, Vec<_>), cursor| {
            if fields.is_empty() {
                cursor.fail(cursor.expected("a field, as in `int count;`"));
            }
            match open {
                Some(open) => cursor.close_list(open, "the struct"),
                None => drop(cursor.eat(CloseBrace)),
            }
            TypeKind::Struct(fields)
        });
    let too_deep = |cursor: &mut Cursor| {
        skip_braces(cursor);
        TypeKind::Error
    };
    token(Struct).ignore_then(body.nested(too_deep)).boxed()
}

fn initializer<'t>(expression: Boxed<'t, Expr>) -> Boxed<'t, Initializer> {
    recursive(|initializer| {
        let field = attempt(|cursor| {
            (cursor.at(Name) && cursor.kind(1) == Colon)
                .then(|| (cursor.bump_name(), cursor.bump()).0)
        });
        let entry = field
            .or_not()
            .then(initializer)
            .map(|(field, value)| FieldInitializer { field, value });
        let list = token(OpenBrace)
            .then(entry.list())
            .finish(|(open, entries), cursor| {
                cursor.close_list(open, "the list");
                entries
            })
            .node(Initializer::List)
            .nested(|cursor| Initializer::List(Vec::new(), skip_braces(cursor)));
        when(|cursor| cursor.at(OpenBrace)).ignore_then(list).or(expression.map(Initializer::Value))
    })
    .boxed()
}
