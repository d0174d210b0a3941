//! A spec as a UPPAAL query, with its props written out.

use std::collections::{HashMap, HashSet};

use ananke_syntax::tree::{BinaryOp, Expr, ExprKind, Prop, Query, Spec, TemporalOp, TypeKind};
use ananke_syntax::{MAX_NESTING, Span};

use super::edits::Edits;

/// The most text that a spec's props may stand for.
const LONGEST: usize = 1 << 20;

pub(super) struct Queries<'a> {
    /// Each with the text of its file.
    pub props: HashMap<&'a str, (&'a Prop, &'a Edits<'a>)>,
    /// The names that a quantified variable must not take, lest it capture them inside a prop.
    pub taken: HashSet<String>,
    pub written: usize,
}

pub(super) struct Translation {
    pub text: String,
    /// Whether its meaning depends on which runs count.
    pub is_liveness: bool,
}

/// What UPPAAL does not have, in the plural.
type Result<T> = std::result::Result<T, &'static str>;

/// Where an expression is written, and what the names that are bound around it stand for.
#[derive(Clone)]
struct Context<'a> {
    edits: &'a Edits<'a>,
    bound: Vec<(&'a str, String)>,
    depth: usize,
}

impl<'a> Queries<'a> {
    pub fn translate(&mut self, spec: &'a Spec, edits: &'a Edits<'a>) -> Result<Translation> {
        let context = Context { edits, bound: Vec::new(), depth: 0 };
        self.written = 0;
        let text = match &spec.query {
            Query::Formula(formula) => return self.formula(formula, &context),
            Query::Extremum { binders, .. } if !binders.is_empty() => {
                return Err("values under `forall`");
            }
            Query::Extremum { filter, measures, .. } => {
                self.splice(spec.query_span, filter.iter().chain(measures).collect(), &context)?
            }
            Query::Statistical(query) => self.splice(spec.query_span, query.exprs(), &context)?,
            Query::Unsupported(_) => spec.text.clone(),
        };
        Ok(Translation { text, is_liveness: false })
    }

    fn formula(&mut self, formula: &'a Expr, context: &Context<'a>) -> Result<Translation> {
        let formula = formula.unparenthesized();
        if let Some((body, inner)) = self.enter_prop(formula, context)? {
            return self.formula(body, &inner);
        }
        let (text, is_liveness) = match &formula.kind {
            ExprKind::LeadsTo { premise, bound: None, goal, .. } => {
                (self.leads_to(premise, goal, context)?, true)
            }
            ExprKind::Temporal { op, bound: None, operand, .. } => {
                match as_leads_to(*op, operand) {
                    Some((premise, goal)) => (self.leads_to(premise, goal, context)?, true),
                    None => {
                        let is_liveness =
                            matches!(op, TemporalOp::Inevitably | TemporalOp::PotentiallyAlways);
                        (
                            format!("{} {}", op.symbol(), self.condition(operand, context)?),
                            is_liveness,
                        )
                    }
                }
            }
            _ => {
                return self
                    .condition(formula, context)
                    .and(Err("formulas without a temporal operator"));
            }
        };
        Ok(Translation { text, is_liveness })
    }

    fn leads_to(
        &mut self,
        premise: &'a Expr,
        goal: &'a Expr,
        context: &Context<'a>,
    ) -> Result<String> {
        Ok(format!("{} --> {}", self.condition(premise, context)?, self.condition(goal, context)?))
    }

    /// The formula of the prop that `expr` uses, if it does, and where that is written.
    fn enter_prop(
        &mut self,
        expr: &'a Expr,
        context: &Context<'a>,
    ) -> Result<Option<(&'a Expr, Context<'a>)>> {
        let (callee, arguments) = match &expr.kind {
            ExprKind::Call(callee, arguments) => (&**callee, arguments.as_slice()),
            _ => (expr, &[][..]),
        };
        let ExprKind::Name(name) = &callee.kind else { return Ok(None) };
        let is_bound = context.bound.iter().any(|(bound, _)| *bound == name.text);
        let Some(&(prop, edits)) = self.props.get(name.text.as_str()).filter(|_| !is_bound) else {
            return Ok(None);
        };
        if context.depth >= MAX_NESTING {
            return Err("props");
        }
        let mut bound = Vec::new();
        for (parameter, argument) in prop.parameters.iter().zip(arguments) {
            let text = self.condition(argument, context)?;
            let is_word = text.chars().all(|next| next.is_ascii_alphanumeric() || next == '_');
            bound.push((
                parameter.name.text.as_str(),
                if is_word { text } else { format!("({text})") },
            ));
        }
        Ok(Some((&prop.formula, Context { edits, bound, depth: context.depth + 1 })))
    }

    /// An expression without temporal operators.
    fn condition(&mut self, expr: &'a Expr, context: &Context<'a>) -> Result<String> {
        if let Some((body, inner)) = self.enter_prop(expr, context)? {
            return Ok(format!("({})", self.condition(body, &inner)?));
        }
        let mut children = Vec::new();
        expr.for_each_child(&mut |child| children.push(child));
        match &expr.kind {
            ExprKind::Temporal { bound: Some(_), .. }
            | ExprKind::LeadsTo { bound: Some(_), .. } => Err("time bounds"),
            ExprKind::Temporal { .. } | ExprKind::LeadsTo { .. } => {
                Err("temporal operators inside a formula")
            }
            ExprKind::Until(_) => Err("until formulas"),
            ExprKind::Freeze { .. } => Err("frozen clocks"),
            ExprKind::Name(name) => {
                let bound = context.bound.iter().rfind(|(bound, _)| *bound == name.text);
                self.counted(bound.map_or(&name.text, |(_, text)| text).clone())
            }
            ExprKind::Quantified { binding, body, .. } => {
                children.pop();
                let ty = match binding.ty.kind {
                    TypeKind::Range(..) | TypeKind::Scalar(_) => {
                        self.splice(binding.ty.span, children, context)?
                    }
                    _ => context.edits.copy(binding.ty.span),
                };
                let mut name = binding.name.text.clone();
                while !self.taken.insert(name.clone()) {
                    name.push('_');
                }
                let mut inner = context.clone();
                inner.bound.push((&binding.name.text, name.clone()));
                let body = self.condition(body, &inner);
                self.taken.remove(&name);
                let head = context.edits.copy(Span { end: binding.name.span.start, ..expr.span });
                Ok(format!("{head}{name} : {ty}) {}", body?))
            }
            _ => self.splice(expr.span, children, context),
        }
    }

    /// The text of `span`, with each of `parts` translated.
    fn splice(
        &mut self,
        span: Span,
        parts: Vec<&'a Expr>,
        context: &Context<'a>,
    ) -> Result<String> {
        let mut text = String::new();
        let mut start = span.start;
        for part in parts {
            text += &self.counted(context.edits.copy(Span { start, end: part.span.start }))?;
            text += &self.condition(part, context)?;
            start = part.span.end;
        }
        Ok(text + &self.counted(context.edits.copy(Span { start, ..span }))?)
    }

    fn counted(&mut self, text: String) -> Result<String> {
        self.written += text.len() + 1;
        if self.written > LONGEST { Err("props") } else { Ok(text) }
    }
}

/// The sides of `A[] (premise imply A<> goal)`.
fn as_leads_to(op: TemporalOp, operand: &Expr) -> Option<(&Expr, &Expr)> {
    let ExprKind::Chain(premise, links) = &operand.unparenthesized().kind else { return None };
    let [link] = links.as_slice() else { return None };
    let ExprKind::Temporal { op: TemporalOp::Inevitably, bound: None, operand: goal, .. } =
        &link.operand.unparenthesized().kind
    else {
        return None;
    };
    (op == TemporalOp::Invariantly && link.op == BinaryOp::Imply).then_some((premise, goal))
}
