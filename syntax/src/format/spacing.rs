//! Which tokens touch, where the tokens alone cannot tell.

use super::layout::Layout;
use crate::Span;
use crate::tree::{
    AttributeArgument, Dimension, Expr, ExprKind, Initializer, Item, ItemKind, Parameter,
    PriorityEntry, Process, Query, Spec, Statement, StatementKind, Sync, TimeBound, TimeBoundKind,
    Type, TypeKind, UnaryOp, Variables,
};

impl Layout<'_> {
    fn touch(&mut self, index: usize) {
        self.gaps[index].space = Some(false);
    }

    /// Keeps the author's spaces in what the parser skips.
    fn as_written(&mut self, span: Span) {
        for index in self.first(span) + 1..self.after(span) {
            self.gaps[index].space =
                Some(self.tokens[index - 1].span.end < self.tokens[index].span.start);
        }
    }

    pub fn space_items(&mut self, items: &[Item]) {
        items.iter().for_each(|item| self.space_item(item));
    }

    fn space_item(&mut self, item: &Item) {
        let arguments = item.attributes.iter().flat_map(|attribute| &attribute.arguments);
        self.space_exprs(arguments.flat_map(AttributeArgument::exprs));
        match &item.kind {
            ItemKind::Variables(variables) | ItemKind::Typedef(variables) => {
                self.space_variables(variables)
            }
            ItemKind::Function(function) => {
                self.space_type(&function.result);
                self.space_parameters(&function.parameters);
                function
                    .body
                    .statements
                    .iter()
                    .for_each(|statement| self.space_statement(statement));
            }
            ItemKind::Process(process) => self.space_process(process),
            ItemKind::Instance(instance) => {
                self.space_parameters(&instance.parameters);
                self.space_exprs(&instance.arguments);
            }
            ItemKind::ChannelPriority(groups) => {
                self.space_exprs(groups.iter().flatten().filter_map(|entry| match entry {
                    PriorityEntry::Channel(channel) => Some(channel),
                    PriorityEntry::Default(_) => None,
                }));
            }
            ItemKind::Initially(condition) => self.space_exprs([condition]),
            ItemKind::UpdateHook(hook) => self.space_exprs(&hook.updates),
            ItemKind::Prop(prop) => {
                self.space_parameters(&prop.parameters);
                self.space_exprs([&prop.formula]);
            }
            ItemKind::Fairness(fairness) => {
                self.touch(self.after(fairness.name.span));
                self.space_exprs([&fairness.formula]);
            }
            ItemKind::Spec(spec) => self.space_spec(spec),
            ItemKind::Unsupported(_)
            | ItemKind::Progress(_)
            | ItemKind::Gantt(_)
            | ItemKind::Ignored
            | ItemKind::Error => self.as_written(item.span),
            ItemKind::System(_) | ItemKind::SyncVector(_) | ItemKind::Import(_) => {}
        }
    }

    fn space_spec(&mut self, spec: &Spec) {
        if let Some(name) = &spec.name {
            self.touch(self.after(name.span));
        }
        match &spec.query {
            Query::Formula(formula) => self.space_exprs([formula]),
            Query::Extremum { binders, keyword, filter, measures, .. } => {
                for binder in binders {
                    let open = self.first(binder.name.span) - 1;
                    self.gaps[open].space = Some(true);
                    self.space_type(&binder.ty);
                }
                self.space_exprs(filter.iter().chain(measures));
                self.touch(self.after(*keyword));
                if let Some(filter) = filter {
                    let close = self.after(filter.span);
                    [self.first(filter.span), close, close + 1]
                        .into_iter()
                        .for_each(|index| self.touch(index));
                }
            }
            Query::Statistical(query) => {
                self.space_exprs(query.exprs());
                self.space_statistical(query);
            }
            Query::Unsupported(_) => self.as_written(spec.query_span),
        }
    }

    fn space_process(&mut self, process: &Process) {
        self.space_parameters(&process.parameters);
        self.space_items(&process.items);
        self.space_exprs(
            process.locations.iter().filter_map(|location| location.invariant.as_ref()),
        );
        for rate in process.locations.iter().filter_map(|location| location.exit_rate.as_ref()) {
            self.space_exprs(rate.parts());
        }
        for edge in &process.edges {
            edge.select.iter().for_each(|binding| self.space_type(&binding.ty));
            self.space_exprs(edge.guard.iter().chain(&edge.updates).chain(&edge.probability));
            if let Some(Sync::Send(channel) | Sync::Receive(channel)) = &edge.sync {
                self.space_exprs([channel]);
                self.touch(self.after(channel.span));
            }
        }
    }

    fn space_variables(&mut self, variables: &Variables) {
        self.space_type(&variables.ty);
        for declarator in &variables.declarators {
            self.space_dimensions(&declarator.dimensions);
            declarator
                .initializer
                .iter()
                .for_each(|initializer| self.space_initializer(initializer));
        }
    }

    fn space_initializer(&mut self, initializer: &Initializer) {
        match initializer {
            Initializer::Value(value) | Initializer::Fill(value) => self.space_exprs([value]),
            Initializer::List(entries, _) => {
                for entry in entries {
                    entry.field.iter().for_each(|field| self.touch(self.after(field.span)));
                    self.space_initializer(&entry.value);
                }
            }
        }
    }

    fn space_parameters(&mut self, parameters: &[Parameter]) {
        for parameter in parameters {
            // UPPAAL 3's parameters may share one.
            if parameter.span.covers(parameter.ty.span) {
                self.space_type(&parameter.ty);
            }
            self.space_dimensions(&parameter.dimensions);
            let name = self.first(parameter.name.span);
            if self.word(name - 1) == "&" {
                self.touch(name);
            }
        }
    }

    fn space_dimensions(&mut self, dimensions: &[Dimension]) {
        for dimension in dimensions {
            match dimension {
                Dimension::Size(size) => self.space_exprs([size]),
                Dimension::Type(ty) => self.space_type(ty),
            }
        }
    }

    fn space_type(&mut self, ty: &Type) {
        match &ty.kind {
            TypeKind::Range(min, max) => self.space_exprs([&**min, max]),
            TypeKind::Scalar(size) => self.space_exprs([&**size]),
            TypeKind::Struct(fields) => fields.iter().for_each(|field| self.space_variables(field)),
            _ => {}
        }
    }

    fn space_statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Declaration(item) => self.space_item(item),
            StatementKind::Block(block) => {
                block.statements.iter().for_each(|inner| self.space_statement(inner))
            }
            StatementKind::Expr(value) | StatementKind::Return(Some(value)) => {
                self.space_exprs([value])
            }
            StatementKind::Assert(condition) => {
                self.space_exprs([condition]);
                if matches!(condition.kind, ExprKind::Paren(_)) {
                    self.touch(self.first(condition.span));
                }
            }
            StatementKind::If { branches, otherwise } => {
                for branch in branches {
                    self.space_exprs([&branch.condition]);
                    self.space_statement(&branch.body);
                }
                otherwise.iter().for_each(|body| self.space_statement(body));
            }
            StatementKind::While { condition, body }
            | StatementKind::DoWhile { body, condition } => {
                self.space_exprs([condition]);
                self.space_statement(body);
            }
            StatementKind::For { start, condition, step, body } => {
                self.space_exprs([start, condition, step].into_iter().flatten());
                self.space_statement(body);
            }
            StatementKind::ForEach { binding, body } => {
                self.space_type(&binding.ty);
                self.space_statement(body);
            }
            _ => {}
        }
    }

    /// Outer expressions come first, so that a prefix operator can overrule its operand.
    fn space_exprs<'e>(&mut self, roots: impl IntoIterator<Item = &'e Expr>) {
        let mut pending: Vec<_> = roots.into_iter().collect();
        while let Some(expr) = pending.pop() {
            self.space_operator(expr);
            expr.for_each_child(&mut |child| pending.push(child));
        }
    }

    fn space_operator(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Paren(_) => {
                let open = self.first(expr.span);
                self.gaps[open].space.get_or_insert(true);
            }
            ExprKind::Int(i32::MIN) => self.touch(self.first(expr.span) + 1),
            ExprKind::Unary {
                op: UnaryOp::PostIncrement | UnaryOp::PostDecrement,
                op_span,
                ..
            } => {
                self.touch(self.first(*op_span));
            }
            ExprKind::Unary { op_span, .. } => {
                let operand = self.after(*op_span);
                let (op, next) = (self.word(operand - 1), self.word(operand));
                let would_merge = matches!(op, "not" | "often")
                    || op.ends_with(['+', '-']) && next.starts_with(['+', '-']);
                self.gaps[operand].space = Some(would_merge);
            }
            ExprKind::Quantified { .. } => {
                let open = self.first(expr.span) + 1;
                self.gaps[open].space = Some(true);
            }
            ExprKind::Temporal { bound: Some(bound), .. }
            | ExprKind::LeadsTo { bound: Some(bound), .. } => {
                self.space_bound(bound);
            }
            ExprKind::Until(until) => until.bound.iter().for_each(|bound| self.space_bound(bound)),
            ExprKind::Unsupported(_) => self.as_written(expr.span),
            _ => {}
        }
    }

    fn space_bound(&mut self, bound: &TimeBound) {
        let open = self.first(bound.span);
        self.touch(open);
        match &bound.kind {
            TimeBoundKind::Interval(_, to) => self.touch(self.first(to.span)),
            TimeBoundKind::Compare(..) | TimeBoundKind::Least => self.touch(open + 2),
        }
    }
}
