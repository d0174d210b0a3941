//! Props and specs. They come after the model, so their order is free and their errors are their own.

use ananke_checker::Runs;
use ananke_syntax::tree::{self, ItemKind};

use super::{Context, PendingProp, Resolver, Site};
use crate::hir::{Expr, Kind, Meaning, Prop, Query, Spec, Storage, Ty, quantifiers};
use crate::load::{ItemId, Loaded};
use crate::{Attributes, Diagnostic, FileId, Format, Request, ScopeId, Span, SymbolKind, limits};

impl<'a> Resolver<'a> {
    pub(super) fn declare_prop(&mut self, item: &'a tree::Item, prop: &'a tree::Prop) {
        let meaning = Meaning::Prop(self.props.len());
        let symbol = self.declare(&prop.name, SymbolKind::Prop, meaning, item.span);
        self.describe(symbol, format!("prop {}", prop.name.text), &item.docs);
        self.props.push(PendingProp::Waiting(self.context.file, item, prop));
        self.program.props.push(Prop {
            symbol,
            parameters: Vec::new(),
            formula: Expr::error(self.span(item.span)),
            quantifiers: (false, false),
            is_about_moves: false,
            size: 0,
            varies: false,
            error: None,
        });
    }

    fn resolve_prop(&mut self, position: usize) {
        let PendingProp::Waiting(file, item, prop) = self.props[position] else { return };
        self.props[position] = PendingProp::Open;
        self.open_props += 1;
        let symbol = self.program.props[position].symbol;
        let outer_error = self.first_error.take();
        let (parameters, mut formula) = self.nested(|this| {
            this.context = Context { owner: Some(symbol), ..Context::global(file, Site::Query) };
            this.scoped(item.span, |this| {
                let parameters = this.parameters(&prop.parameters, |_, parameter| {
                    if parameter.by_reference { Storage::State } else { Storage::Constant }
                });
                (parameters, this.pure_condition(&prop.formula, "a prop"))
            })
        });
        let mut size = 0usize;
        formula.walk(&mut |expr| {
            size = size.saturating_add(match expr.kind {
                Kind::Prop(other, _) => self.program.props[other].size,
                _ => 1,
            })
        });
        // Lowering would find the same, but only after it had done all that work.
        if size > limits::EXPANSION {
            let (what, limit) = ("the expansion of this prop is too large", limits::EXPANSION);
            let error = limits::exceeded(formula.span, what, format!("{limit} operations"));
            (formula, size) = (self.fail(error), 0);
        }
        let props = &self.program.props;
        let is_about_moves = |expr: &Expr| match expr.kind {
            Kind::Prop(other, _) => props[other].is_about_moves,
            ref other => matches!(other, Kind::Deadlock | Kind::Fired(_)),
        };
        self.program.props[position] = Prop {
            symbol,
            parameters,
            quantifiers: quantifiers(props, &formula),
            is_about_moves: formula.find(is_about_moves).is_some(),
            size,
            varies: self.first_variable(&formula).is_some(),
            formula,
            error: std::mem::replace(&mut self.first_error, outer_error),
        };
        self.props[position] = PendingProp::Done;
        self.open_props -= 1;
    }

    pub(super) fn use_prop(&mut self, position: usize, written: &[tree::Expr], span: Span) -> Expr {
        let symbol = self.program.props[position].symbol;
        let name = self.index.symbol(symbol).name.clone();
        if !self.sees_processes() {
            let message = format!("the prop `{name}` cannot be used inside the model");
            let help = "write a function that returns `bool`";
            return self.fail(Diagnostic::error("misplaced", span, message).with_help(help));
        }
        if let PendingProp::Open = self.props[position] {
            let message = format!("the prop `{name}` is defined in terms of itself");
            return self.fail(Diagnostic::error("recursion", span, message));
        }
        if self.open_props >= ananke_syntax::MAX_NESTING {
            let what = "the nesting of props in props is too deep";
            return self.fail(limits::exceeded(span, what, ananke_syntax::MAX_NESTING));
        }
        self.resolve_prop(position);
        let prop = &self.program.props[position];
        let (parameters, ty) = (prop.parameters.clone(), Ty::Bool.join(&prop.formula.ty));
        let (depth, is_spec_only) = (prop.formula.depth, prop.is_about_moves || ty == Ty::Temporal);
        self.first_error = self.first_error.take().or_else(|| prop.error.clone());
        if is_spec_only && self.context.site != Site::Query {
            return self.misplaced(span, &format!("`{name}` is about runs, so it"));
        }
        let Some(arguments) = self.arguments(symbol, &parameters, |_| false, written, span) else {
            return Expr::error(span);
        };
        // Under a temporal operator, a variable could mean its value now or its value then.
        for (parameter, argument) in parameters.iter().zip(&arguments) {
            if ty == Ty::Temporal && !parameter.by_reference {
                self.require_constant(argument, "an argument of a temporal prop");
            }
        }
        let result = Expr::new(Kind::Prop(position, arguments), ty, span);
        Expr { depth: result.depth + depth, ..result }
    }

    pub(super) fn specs(&mut self, loaded: &Loaded, request: &Request) {
        (0..self.props.len()).for_each(|position| self.resolve_prop(position));
        self.resolve_fairness();
        let is_uppaal = self.sources[FileId::ROOT].format.is_uppaal();
        let runs = if is_uppaal { Runs::Maximal } else { Runs::Divergent };
        for &id in &loaded.specs {
            self.first_error = loaded.spec_errors.get(&id).cloned();
            self.spec(id, runs, request);
        }
    }

    fn spec(&mut self, id: ItemId, runs: Runs, request: &Request) {
        let item = self.enter_item(id, Site::Query);
        let ItemKind::Spec(written) = &item.kind else { return };
        let formula_span = self.span(written.query_span);
        let (name, name_span) = match &written.name {
            Some(name) if !name.is_missing() => {
                self.context.scope = ScopeId::SPECS;
                let symbol = self.declare(name, SymbolKind::Spec, Meaning::Spec, item.span);
                self.describe(symbol, format!("spec {}", name.text), &item.docs);
                self.context.scope = ScopeId::GLOBAL;
                (name.text.clone(), self.span(name.span))
            }
            _ => (format!("q{}", self.program.specs.len() + 1), formula_span),
        };
        let start = item.attributes.first().map_or(item.span, |attribute| attribute.span);
        // Without a model every name is unknown, and saying so once is enough.
        let has_no_model = self.sources[FileId::ROOT].format == Format::Queries
            && self.index.scope(ScopeId::GLOBAL).symbols.is_empty();
        let mut spec = Spec {
            name,
            text: written.text.clone(),
            docs: item.docs.clone(),
            span: self.span(start.to(item.span)),
            name_span,
            formula_span,
            query: match has_no_model {
                true => Query::Formula(Expr::error(formula_span)),
                false => self.query(&written.query, formula_span),
            },
            attributes: Attributes::default(),
            runs,
            progress: None,
            players: None,
            under: None,
            expected_values: Vec::new(),
            sweep: Vec::new(),
            approximations: Vec::new(),
            settings: Vec::new(),
            allowed: Vec::new(),
            error: None,
        };
        let earlier = self.program.allowed.len();
        self.spec_attributes(item, &mut spec);
        spec.allowed = self.program.allowed[earlier..].iter().map(|it| it.1.clone()).collect();
        spec.attributes.abstraction = request.abstraction.unwrap_or(spec.attributes.abstraction);
        spec.attributes.tolerate_zeno |= request.tolerate_zeno;
        spec.error = self.first_error.take();
        self.program.specs.push(spec);
    }

    fn query(&mut self, query: &tree::Query, span: Span) -> Query {
        match query {
            tree::Query::Unsupported(construct) => {
                Query::Formula(Expr::unsupported(construct, span))
            }
            tree::Query::Statistical(query) => {
                Query::Statistical(Box::new(self.nested(|this| this.statistical(query))))
            }
            tree::Query::Formula(formula) => {
                let formula = self.formula(formula.unparenthesized(), true);
                let formula = self.finish(formula);
                let formula = self.pure(formula, "a spec");
                Query::Formula(self.as_condition(formula))
            }
            tree::Query::Extremum { binders, kind, filter, measures, .. } => {
                let text = ananke_syntax::Span { start: span.start, end: span.end };
                self.scoped(text, |this| {
                    let binders = binders.iter().map(|it| this.binding(it, Storage::Constant));
                    let binders = binders.collect();
                    let filter = filter.as_ref().map(|filter| this.filter(filter));
                    let measures = measures.iter().map(|measure| this.measure(measure)).collect();
                    Query::Extremum { binders, kind: *kind, filter, measures }
                })
            }
        }
    }

    pub(super) fn filter(&mut self, filter: &tree::Expr) -> Expr {
        let filter = self.pure_condition(filter, "a spec");
        match filter.ty {
            Ty::Temporal => self.mismatch(filter, "a condition on one state"),
            _ => filter,
        }
    }

    fn measure(&mut self, measure: &tree::Expr) -> Expr {
        let measure = self.expr(measure);
        let measure = self.pure(measure, "a spec");
        match measure.ty {
            Ty::Clock | Ty::Int | Ty::Bool => measure,
            Ty::Real => Expr::unsupported(Ty::FLOATS, measure.span),
            Ty::ClockSum => self.measured_sum(measure),
            _ => self.mismatch(measure, "an integer or a clock"),
        }
    }
}
