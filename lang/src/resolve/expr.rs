//! Expressions: which kind each is, and whether it fits where it stands.

use ananke_syntax::tree::{self, ExprKind, Quantifier};

use super::{Resolver, Site};
use crate::hir::{Expr, Kind, Meaning, Storage, Ty};
use crate::{Access, Diagnostic, ScopeId, Span, limits};

impl Resolver<'_> {
    pub(super) fn expr(&mut self, expr: &tree::Expr) -> Expr {
        self.accessed(expr, Access::Read)
    }

    /// `access` is what happens to the variable that the expression is part of.
    pub(super) fn accessed(&mut self, expr: &tree::Expr, access: Access) -> Expr {
        let span = self.span(expr.span);
        let result = match &expr.kind {
            ExprKind::Int(value) => Expr::int(*value, span),
            ExprKind::Bool(value) => Expr::new(Kind::Int(i32::from(*value)), Ty::Bool, span),
            ExprKind::Double => self.double(span),
            ExprKind::String => self.string(span),
            ExprKind::Unsupported(construct) => Expr::unsupported(construct, span),
            ExprKind::Error => Expr::error(span),
            ExprKind::Name(name) => self.name(name, access),
            ExprKind::Paren(inner) => self.accessed(inner, access),
            ExprKind::Member(base, name) => self.member(expr, base, name, access),
            ExprKind::Index(base, index) => self.element(base, index, access, span),
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, span),
            ExprKind::Rate(_) => self.misplaced_rate(span),
            ExprKind::Unary { op, op_span, operand } => self.unary(*op, *op_span, operand, span),
            ExprKind::Chain(first, links) => self.chain(first, links),
            ExprKind::Conditional(condition, then, otherwise) => {
                self.conditional(condition, then, otherwise, access, span)
            }
            ExprKind::Assign { target, op, op_span, value } => {
                self.assignment(target, *op, *op_span, value, span)
            }
            ExprKind::Sequence(parts) => self.sequence(parts, span),
            ExprKind::Quantified { quantifier, binding, body } => {
                self.scoped(expr.span, |this| this.quantified(*quantifier, binding, body, span))
            }
            ExprKind::Deadlock
            | ExprKind::Temporal { .. }
            | ExprKind::Until(_)
            | ExprKind::LeadsTo { .. }
            | ExprKind::Freeze { .. } => self.formula(expr, false),
        };
        self.finish(result)
    }

    pub(super) fn finish(&mut self, expr: Expr) -> Expr {
        match (&expr.kind, &expr.ty) {
            _ if expr.depth > limits::EXPRESSION_DEPTH => {
                let what =
                    "the nesting here, with that of the props and functions used, is too deep";
                self.fail(limits::exceeded(expr.span, what, limits::EXPRESSION_DEPTH))
            }
            (Kind::Unsupported(_), _) => expr,
            (_, Ty::Foreign(construct)) => Expr::unsupported(construct, expr.span),
            _ => expr,
        }
    }

    /// Reports an error, and gives what stands in the place of the faulty expression.
    pub(super) fn fail(&mut self, error: Diagnostic) -> Expr {
        let span = error.span;
        self.report(error);
        Expr::error(span)
    }

    fn string(&mut self, span: Span) -> Expr {
        let next = self.strings.len() as i32;
        let number = *self.strings.entry(self.sources.plain(span)).or_insert(next);
        Expr::new(Kind::Int(number), Ty::String, span)
    }

    fn name(&mut self, name: &tree::Name, access: Access) -> Expr {
        let span = self.span(name.span);
        let in_initially = self.context.site == Site::Initially;
        let wanted: fn(&Meaning) -> bool = match in_initially {
            true => |meaning| is_value(meaning) || matches!(meaning, Meaning::Location(_)),
            false => is_value,
        };
        match self.use_name(name, access, "value", wanted) {
            Some(symbol) => self.symbol_value(symbol, span),
            None => Expr::error(span),
        }
    }

    pub(super) fn symbol_value(&mut self, symbol: crate::SymbolId, span: Span) -> Expr {
        match self.program.meaning(symbol) {
            Meaning::Value { ty, .. } => Expr::new(Kind::Name(symbol), ty.clone(), span),
            Meaning::Location(location) => Expr::new(Kind::At(None, *location), Ty::Bool, span),
            Meaning::Label if self.sees_processes() => {
                Expr::new(Kind::Label(symbol), Ty::Bool, span)
            }
            Meaning::Label => self.misplaced(span, "a label"),
            Meaning::Prop(prop) => self.use_prop(*prop, &[], span),
            Meaning::Unsupported(construct) => Expr::unsupported(construct, span),
            _ => Expr::error(span),
        }
    }

    fn element(
        &mut self,
        base: &tree::Expr,
        index: &tree::Expr,
        access: Access,
        span: Span,
    ) -> Expr {
        let base = self.accessed(base, access);
        let Ty::Array(array) = base.ty.clone() else {
            self.expr(index);
            return self.mismatch(base, "an array");
        };
        let index = self.nested(|this| {
            if this.context.site == Site::Sync {
                this.context.site = Site::Edge;
            }
            this.expr_for(index, &array.index)
        });
        Expr::new(Kind::Index(Box::new(base), Box::new(index)), array.element.clone(), span)
    }

    fn conditional(
        &mut self,
        condition: &tree::Expr,
        then: &tree::Expr,
        otherwise: &tree::Expr,
        access: Access,
        span: Span,
    ) -> Expr {
        let mut condition = self.condition(condition);
        let (then, otherwise) = (self.accessed(then, access), self.accessed(otherwise, access));
        let is_truth = |ty: &Ty| ty.is_integer() || ty.is_symbolic();
        let ty = match (&then.ty, &otherwise.ty) {
            (a, _) if a.is_opaque() => return then,
            (_, b) if b.is_opaque() => return otherwise,
            (Ty::Int, Ty::Int | Ty::Bool) | (Ty::Bool, Ty::Int) => Ty::Int,
            (a, b) if is_truth(a) && is_truth(b) => a.join(b).join(&condition.ty),
            (Ty::Real, other) | (other, Ty::Real) if other.is_number() => Ty::Real,
            (a, b) if a.is_number() && b.is_number() && self.context.floating => Ty::Real,
            (Ty::ClockSum, _) => return self.mismatch(then, "an integer"),
            (a, b) if a.matches(b) => a.clone(),
            (a, _) => return self.mismatch(otherwise, a.describe()),
        };
        if !ty.is_symbolic() {
            condition = self.as_integer(condition);
        }
        let [condition, then, otherwise] = [condition, then, otherwise].map(Box::new);
        Expr::new(Kind::Conditional(condition, then, otherwise), ty, span)
    }

    fn sequence(&mut self, parts: &[tree::Expr], span: Span) -> Expr {
        let Some((last, earlier)) = parts.split_last() else { return Expr::error(span) };
        let mut parts: Vec<_> = earlier.iter().map(|part| self.update(part)).collect();
        parts.push(self.update(last));
        let ty = parts[earlier.len()].ty.clone();
        Expr::new(Kind::Sequence(parts), if ty.is_aggregate() { Ty::Void } else { ty }, span)
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        binding: &tree::Binding,
        body: &tree::Expr,
        span: Span,
    ) -> Expr {
        let binding = self.binding(binding, Storage::Constant);
        let (body, ty) = match quantifier {
            Quantifier::Sum => match self.expr(body) {
                body if body.ty == Ty::Real => (body, Ty::Real),
                body if body.ty.is_timed() && self.context.floating => (body, Ty::Real),
                body => (self.as_integer(body), Ty::Int),
            },
            Quantifier::Forall | Quantifier::Exists => {
                let body = self.condition(body);
                let ty = Ty::Bool.join(&body.ty);
                (body, ty)
            }
        };
        Expr::new(Kind::Quantified(quantifier, binding, Box::new(body)), ty, span)
    }

    pub(super) fn integer(&mut self, expr: &tree::Expr) -> Expr {
        let expr = self.expr(expr);
        self.as_integer(expr)
    }

    pub(super) fn condition(&mut self, expr: &tree::Expr) -> Expr {
        let expr = self.expr(expr);
        self.as_condition(expr)
    }

    /// An expression whose value is to be stored in something of this type.
    pub(super) fn expr_for(&mut self, expr: &tree::Expr, ty: &Ty) -> Expr {
        if let Ty::Foreign(_) = ty {
            return self.floating(expr);
        } else if *ty == Ty::Real {
            return self.number(expr);
        }
        let expr = self.expr(expr);
        self.as_type(expr, ty)
    }

    pub(super) fn floating(&mut self, expr: &tree::Expr) -> Expr {
        self.nested(|this| {
            this.context.floating = true;
            this.expr(expr)
        })
    }

    pub(super) fn as_integer(&mut self, expr: Expr) -> Expr {
        if expr.ty.is_integer() { expr } else { self.mismatch(expr, "an integer") }
    }

    pub(super) fn as_condition(&mut self, expr: Expr) -> Expr {
        let expr = self.label_first(expr);
        let fits = expr.ty.is_integer() || expr.ty.is_symbolic();
        if fits { expr } else { self.mismatch(expr, "a condition") }
    }

    /// A name that is both a variable and a label of a `.tck` model is the label where it stands
    /// alone as a condition, and the variable wherever it is computed with.
    fn label_first(&mut self, expr: Expr) -> Expr {
        let Kind::Name(variable) = expr.kind else { return expr };
        let symbol = self.index.symbol(variable);
        let mut homonyms = self.homonyms.get(&symbol.name).into_iter().flatten();
        let label = homonyms.find(|&&it| matches!(self.program.meaning(it), Meaning::Label));
        let is_global = symbol.scope == ScopeId::GLOBAL;
        let Some(&label) = label.filter(|_| is_global && self.sees_processes()) else {
            return expr;
        };
        let mut references = self.index.references.iter_mut().rev();
        references.find(|it| it.span == expr.span).into_iter().for_each(|it| it.symbol = label);
        self.symbol_value(label, expr.span)
    }

    pub(super) fn as_type(&mut self, expr: Expr, ty: &Ty) -> Expr {
        match (ty, &expr.ty) {
            (Ty::Int | Ty::Bool, found) if found.is_integer() => expr,
            (Ty::Real, _) => self.as_number(expr),
            (_, found) if ty.matches(found) => expr,
            (Ty::Scalar(_), Ty::Scalar(_)) => self.mismatch(expr, "a scalar of another set"),
            (Ty::Array(_), Ty::Array(_)) => self.mismatch(expr, "an array of another type"),
            (Ty::Struct(_), Ty::Struct(_)) => self.mismatch(expr, "a struct of another type"),
            _ => self.mismatch(expr, ty.describe()),
        }
    }

    /// Reports that it is not what is wanted, unless nothing is known about it.
    pub(super) fn mismatch(&mut self, found: Expr, wanted: &str) -> Expr {
        if found.ty.is_opaque() {
            return found;
        }
        let wants_integer = [Ty::Int, Ty::Bool].iter().any(|ty| ty.describe() == wanted);
        let is_uppaal = self.sources[found.span.file].format.is_uppaal();
        let is_code = matches!(self.context.site, Site::Declaration | Site::Edge);
        match found.ty {
            Ty::Constraint if wants_integer && (self.context.floating || is_uppaal && is_code) => {
                return Expr { ty: Ty::Bool, ..found };
            }
            Ty::Real if is_uppaal && (wants_integer || wanted == "a condition") => {
                return Expr::unsupported("doubles that are used as integers", found.span);
            }
            _ => {}
        }
        let text = self.quote(found.span);
        let (code, help) = match &found.ty {
            Ty::Clock | Ty::ClockSum => (
                "clock_misuse",
                Some("a clock can only be set, or compared as in `x <= 5` and `x - y < 2`"),
            ),
            Ty::Constraint => (
                "clock_misuse",
                Some("it can stand in a guard, an invariant or a spec, under Boolean operators"),
            ),
            Ty::Channel { .. } => {
                ("channel_misuse", Some("a channel has no value: an edge uses it with `sync`"))
            }
            Ty::Scalar(_) => (
                "type_mismatch",
                Some("a scalar can be assigned, compared with `==` and `!=`, and used as an index"),
            ),
            Ty::Real if wants_integer => ("type_mismatch", Some("`fint` gives its whole part")),
            Ty::Array(_) if !wanted.contains("array") => {
                ("type_mismatch", Some("choose an element with `[ ]`"))
            }
            _ => ("type_mismatch", None),
        };
        let code = if wanted == "a channel" { "channel_misuse" } else { code };
        let message = format!("`{text}` is {}, but {wanted} is needed here", found.ty.describe());
        let error = Diagnostic::error(code, found.span, message);
        self.fail(Diagnostic { help: help.map(str::to_owned), ..error })
    }
}

fn is_value(meaning: &Meaning) -> bool {
    matches!(meaning, Meaning::Value { .. } | Meaning::Label | Meaning::Prop(_))
}
