//! A visit to every part of a tree.

use crate::Span;
use crate::tree::*;

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Item(&'a Item),
    Attribute(&'a Attribute),
    Location(&'a Location),
    Edge(&'a Edge),
    Parameter(&'a Parameter),
    Declarator(&'a Declarator),
    Type(&'a Type),
    Initializer(&'a Initializer),
    Statement(&'a Statement),
    Expr(&'a Expr),
}

/// Visits parents before their children.
pub fn walk<'a>(file: &'a File, visit: &mut dyn FnMut(Node<'a>)) {
    let mut pending: Vec<_> = file.items.iter().rev().map(Node::Item).collect();
    while let Some(node) = pending.pop() {
        visit(node);
        node.push_children(&mut pending);
    }
}

/// The [keywords](Statistical::keywords) of an item that is a statistical query.
pub fn statistical_words(item: &Item) -> Vec<(Span, &'static str)> {
    match &item.kind {
        ItemKind::Spec(Spec { query: Query::Statistical(query), .. }) => query.keywords(),
        _ => Vec::new(),
    }
}

/// The nodes around a cursor, from the outside in.
pub fn path(file: &File, offset: u32) -> Vec<Node<'_>> {
    let mut candidates: Vec<_> = file.items.iter().map(Node::Item).collect();
    let mut path = Vec::new();
    while let Some(&node) = candidates.iter().rfind(|node| node.extent().touches(offset)) {
        path.push(node);
        candidates.clear();
        node.push_children(&mut candidates);
    }
    path
}

impl<'a> Node<'a> {
    pub fn span(self) -> Span {
        match self {
            Node::Item(it) => it.span,
            Node::Attribute(it) => it.span,
            Node::Location(it) => it.span,
            Node::Edge(it) => it.span,
            Node::Parameter(it) => it.span,
            Node::Declarator(it) => it.span,
            Node::Type(it) => it.span,
            Node::Initializer(it) => it.span(),
            Node::Statement(it) => it.span,
            Node::Expr(it) => it.span,
        }
    }

    /// The span with any attributes.
    pub fn extent(self) -> Span {
        self.attributes().first().map_or(self.span(), |first| first.span.to(self.span()))
    }

    fn attributes(self) -> &'a [Attribute] {
        match self {
            Node::Item(it) => &it.attributes,
            Node::Location(it) => &it.attributes,
            Node::Edge(it) => &it.attributes,
            _ => &[],
        }
    }

    fn push_children(self, out: &mut Vec<Node<'a>>) {
        out.extend(self.attributes().iter().map(Node::Attribute));
        match self {
            Node::Item(item) => push_item(item, out),
            Node::Attribute(it) => {
                out.extend(it.arguments.iter().flat_map(|it| it.exprs()).map(Node::Expr))
            }
            Node::Location(location) => {
                let rate = location.exit_rate.iter().flat_map(ExitRate::parts);
                out.extend(location.invariant.iter().chain(rate).map(Node::Expr));
            }
            Node::Edge(edge) => {
                out.extend(edge.select.iter().map(|binding| Node::Type(&binding.ty)));
                if let Some(Sync::Send(channel) | Sync::Receive(channel)) = &edge.sync {
                    out.push(Node::Expr(channel));
                }
                let labels = edge.guard.iter().chain(&edge.updates).chain(&edge.probability);
                out.extend(labels.map(Node::Expr));
            }
            Node::Parameter(parameter) => {
                out.push(Node::Type(&parameter.ty));
                out.extend(parameter.dimensions.iter().map(dimension));
            }
            Node::Declarator(declarator) => {
                out.extend(declarator.dimensions.iter().map(dimension));
                out.extend(declarator.initializer.iter().map(Node::Initializer));
            }
            Node::Type(ty) => match &ty.kind {
                TypeKind::Range(min, max) => out.extend([Node::Expr(min), Node::Expr(max)]),
                TypeKind::Scalar(size) => out.push(Node::Expr(size)),
                TypeKind::Struct(fields) => fields.iter().for_each(|it| push_variables(it, out)),
                _ => {}
            },
            Node::Initializer(Initializer::Value(value) | Initializer::Fill(value)) => {
                out.push(Node::Expr(value));
            }
            Node::Initializer(Initializer::List(fields, _)) => {
                out.extend(fields.iter().map(|field| Node::Initializer(&field.value)));
            }
            Node::Statement(statement) => push_statement(statement, out),
            Node::Expr(expr) => expr.for_each_child(&mut |child| out.push(Node::Expr(child))),
        }
    }
}

fn dimension(dimension: &Dimension) -> Node<'_> {
    match dimension {
        Dimension::Size(size) => Node::Expr(size),
        Dimension::Type(ty) => Node::Type(ty),
    }
}

fn push_variables<'a>(variables: &'a Variables, out: &mut Vec<Node<'a>>) {
    out.push(Node::Type(&variables.ty));
    out.extend(variables.declarators.iter().map(Node::Declarator));
}

fn push_item<'a>(item: &'a Item, out: &mut Vec<Node<'a>>) {
    match &item.kind {
        ItemKind::Variables(it) | ItemKind::Typedef(it) => push_variables(it, out),
        ItemKind::Function(function) => {
            out.push(Node::Type(&function.result));
            out.extend(function.parameters.iter().map(Node::Parameter));
            out.extend(function.body.statements.iter().map(Node::Statement));
        }
        ItemKind::Process(process) => {
            out.extend(process.parameters.iter().map(Node::Parameter));
            out.extend(process.items.iter().map(Node::Item));
            out.extend(process.locations.iter().map(Node::Location));
            out.extend(process.edges.iter().map(Node::Edge));
        }
        ItemKind::Instance(instance) => {
            out.extend(instance.parameters.iter().map(Node::Parameter));
            out.extend(instance.arguments.iter().map(Node::Expr));
        }
        ItemKind::Prop(prop) => {
            out.extend(prop.parameters.iter().map(Node::Parameter));
            out.push(Node::Expr(&prop.formula));
        }
        ItemKind::Gantt(activities) => {
            for activity in activities.iter().flatten() {
                let bindings = activity.bars.iter().flat_map(|bar| &bar.bindings);
                out.extend(activity.bindings.iter().chain(bindings).map(|it| Node::Type(&it.ty)));
                let parts = activity.bars.iter().flat_map(|bar| [&bar.condition, &bar.colour]);
                out.extend(parts.map(Node::Expr));
            }
        }
        ItemKind::Progress(measures) => out.extend(measures.iter().map(Node::Expr)),
        ItemKind::Initially(formula)
        | ItemKind::Fairness(Fairness { formula, .. })
        | ItemKind::Spec(Spec { query: Query::Formula(formula), .. }) => {
            out.push(Node::Expr(formula));
        }
        ItemKind::Spec(Spec { query: Query::Statistical(query), .. }) => {
            out.extend(query.exprs().into_iter().map(Node::Expr));
        }
        ItemKind::UpdateHook(hook) => out.extend(hook.updates.iter().map(Node::Expr)),
        ItemKind::Spec(Spec {
            query: Query::Extremum { binders, filter, measures, .. }, ..
        }) => {
            out.extend(binders.iter().map(|binder| Node::Type(&binder.ty)));
            out.extend(filter.iter().chain(measures).map(Node::Expr));
        }
        _ => {}
    }
}

fn push_statement<'a>(statement: &'a Statement, out: &mut Vec<Node<'a>>) {
    use StatementKind::*;
    match &statement.kind {
        Declaration(item) => out.push(Node::Item(item)),
        Block(block) => out.extend(block.statements.iter().map(Node::Statement)),
        Expr(expr) | Assert(expr) | Return(Some(expr)) => out.push(Node::Expr(expr)),
        If { branches, otherwise } => {
            for branch in branches {
                out.extend([Node::Expr(&branch.condition), Node::Statement(&branch.body)]);
            }
            out.extend(otherwise.as_deref().map(Node::Statement));
        }
        While { condition, body } | DoWhile { body, condition } => {
            out.extend([Node::Expr(condition), Node::Statement(body)]);
        }
        For { start, condition, step, body } => {
            out.extend([start, condition, step].into_iter().flatten().map(Node::Expr));
            out.push(Node::Statement(body));
        }
        ForEach { binding, body } => out.extend([Node::Type(&binding.ty), Node::Statement(body)]),
        Return(None) | Break | Continue | Empty | Error => {}
    }
}

/// The words and signs of an expression's own temporal operator.
pub fn temporal_operator(expr: &Expr) -> Vec<Span> {
    match &expr.kind {
        ExprKind::Temporal { op_span, .. } | ExprKind::LeadsTo { op_span, .. } => vec![*op_span],
        ExprKind::Until(until) => vec![until.op_span, until.until_span],
        ExprKind::Freeze { .. } => {
            vec![Span { start: expr.span.start, end: expr.span.start + "freeze".len() as u32 }]
        }
        ExprKind::Unary { op: UnaryOp::Often, op_span, .. } => vec![*op_span],
        ExprKind::Deadlock => vec![expr.span],
        _ => Vec::new(),
    }
}
