//! Declarations, templates, props and specs.

use std::sync::Arc;

use ananke_checker::Runs;
use ananke_checker::model::Urgency;
use ananke_syntax::tree::Extremum;

use super::{Binding, Expr, MathFunction, ProcessRef, Ty, TypeExpr};
use crate::{
    Attributes, Diagnostic, Expectation, Index, ScopeId, Sources, Span, SymbolId, Unsupported,
};

/// A program with its names and its text.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub program: &'a Program,
    pub index: &'a Index,
    pub sources: &'a Sources,
}

#[derive(Debug, Default)]
pub struct Program {
    /// One for each symbol of the index.
    pub meanings: Vec<Meaning>,
    /// The global ones, in order.
    pub declarations: Vec<Declaration>,
    pub templates: Vec<Template>,
    pub instantiations: Vec<Instantiation>,
    pub system: Option<System>,
    /// Groups of channels, lowest first. `None` is `default`.
    pub priorities: Vec<Vec<Option<Expr>>>,
    pub sync_vectors: Vec<Vec<Participant>>,
    pub initially: Vec<Expr>,
    pub progress: Vec<Expr>,
    pub before_update: Option<UpdateHook>,
    pub after_update: Option<UpdateHook>,
    /// The template of the process that runs `after_update` at the end of a broadcast.
    pub last_receiver: Option<usize>,
    pub props: Vec<Prop>,
    pub fairness: Vec<Fairness>,
    pub specs: Vec<Spec>,
    pub watches: Vec<Watch>,
    pub gantt: Vec<Activity>,
    /// What spoils the whole network.
    pub unsupported: Vec<Unsupported>,
    /// Each `@allow`: the declaration that it covers, and the lint.
    pub allowed: Vec<(Span, String)>,
    /// The findings of the health checks that are allowed before `system` or `import`.
    pub allowed_anywhere: Vec<String>,
    /// Whether part of the model comes from a `.tck` file.
    pub has_tck: bool,
    /// Whether there is an error outside the templates, functions, props and specs.
    pub faulty: bool,
}

/// What every transition does before its edges' updates, or after them.
#[derive(Debug)]
pub struct UpdateHook {
    pub updates: Vec<Expr>,
    pub span: Span,
}

/// What a symbol stands for.
#[derive(Clone, Debug)]
pub enum Meaning {
    Value {
        ty: Ty,
        storage: Storage,
        read_only: bool,
    },
    Type {
        ty: Ty,
        constant: bool,
        meta: bool,
    },
    Field(usize),
    Function(Arc<Signature>),
    /// A function whose body is being resolved.
    Open,
    Abs,
    /// With its result, and the number of its parameters.
    Math(MathFunction, Ty, usize),
    Fired,
    Template(usize),
    Instantiation(usize),
    Location(usize),
    /// Numbered after the locations.
    BranchPoint(usize),
    Label,
    Prop(usize),
    Fairness(usize),
    Spec,
    Unsupported(&'static str),
    /// Its declaration is faulty.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// Known once the template is instantiated and the quantifiers are expanded.
    Constant,
    /// A template's parameter that has a constant as its first value, and may keep it.
    Argument,
    State,
    /// A function's local, or its parameter by value.
    Local,
    /// A function's parameter by reference, and its position.
    Reference(usize),
}

#[derive(Debug)]
pub struct Signature {
    pub parameters: Vec<Parameter>,
    pub result: Ty,
    /// Some variable outside the function that it reads, and one that it writes.
    pub reads: Option<SymbolId>,
    pub writes: Option<SymbolId>,
    pub written_parameters: Vec<bool>,
    /// Whether it asserts nothing, and changes nothing outside itself but `double`s.
    pub changes_only_reals: bool,
    pub depth: usize,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub symbol: SymbolId,
    pub ty: Ty,
    pub written: Arc<TypeExpr>,
    pub by_reference: bool,
    pub constant: bool,
    pub span: Span,
}

#[derive(Debug)]
pub enum Declaration {
    Variable(Variable),
    Type(SymbolId, Arc<TypeExpr>),
    Function(Function),
}

#[derive(Debug)]
pub struct Variable {
    pub symbol: SymbolId,
    pub ty: Arc<TypeExpr>,
    pub constant: bool,
    pub meta: bool,
    pub initializer: Option<Initializer>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Initializer {
    Value(Expr),
    /// The elements of an array, or the fields of a struct in their own order.
    List(Vec<Initializer>, Span),
    Fill(Expr),
}

#[derive(Debug)]
pub struct Function {
    pub symbol: SymbolId,
    pub signature: Arc<Signature>,
    pub result: Arc<TypeExpr>,
    pub constant_result: bool,
    pub body: Vec<Statement>,
    /// Whether it has an error, which spoils only what calls it.
    pub faulty: bool,
    pub span: Span,
}

#[derive(Debug)]
pub enum Statement {
    Declare(Declaration),
    Expr(Expr),
    If { branches: Vec<(Expr, Vec<Statement>)>, otherwise: Vec<Statement> },
    Loop { condition: Expr, body: Vec<Statement>, step: Option<Expr>, test_first: bool },
    ForEach(Binding, Vec<Statement>),
    Return(Option<Expr>, Span),
    Assert(Expr),
    Break,
    Continue,
}

#[derive(Debug)]
pub struct Template {
    pub symbol: SymbolId,
    pub scope: ScopeId,
    pub parameters: Vec<Parameter>,
    pub declarations: Vec<Declaration>,
    pub locations: Vec<Location>,
    /// As the ends of edges, they are numbered after the locations.
    pub branch_points: Vec<SymbolId>,
    pub edges: Vec<Edge>,
    pub initially: Vec<Expr>,
    /// What spoils its instances.
    pub unsupported: Option<Unsupported>,
    /// Whether it has an error, which spoils its instances likewise.
    pub faulty: bool,
    pub span: Span,
}

#[derive(Debug)]
pub struct Location {
    pub symbol: SymbolId,
    pub initial: bool,
    pub urgency: Urgency,
    pub invariant: Option<Expr>,
    pub exit_rate: Option<Expr>,
    pub labels: Vec<SymbolId>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Edge {
    pub source: usize,
    pub target: usize,
    pub select: Vec<Binding>,
    pub guard: Option<Expr>,
    pub sync: Sync,
    pub updates: Vec<Expr>,
    pub weight: Option<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Sync {
    None,
    Send(Expr),
    Receive(Expr),
    Event(usize),
}

/// `symbol(parameters) = target(arguments);`
#[derive(Debug)]
pub struct Instantiation {
    pub parameters: Vec<Parameter>,
    pub target: SymbolId,
    pub arguments: Vec<Expr>,
    /// The template at the end of the chain of targets.
    pub template: usize,
}

#[derive(Debug)]
pub struct System {
    pub entries: Vec<SystemEntry>,
    pub span: Span,
}

#[derive(Debug)]
pub struct SystemEntry {
    pub symbol: SymbolId,
    pub priority: u32,
    pub span: Span,
}

#[derive(Debug)]
pub struct Participant {
    pub process: SymbolId,
    pub event: usize,
    pub weak: bool,
}

#[derive(Debug)]
pub struct Prop {
    pub symbol: SymbolId,
    pub parameters: Vec<Parameter>,
    pub formula: Expr,
    /// Whether it has a universal path quantifier, and an existential one, in its normal form.
    pub quantifiers: (bool, bool),
    /// Whether it has `deadlock` or `fired`.
    pub is_about_moves: bool,
    /// Its operations, with the props that it uses written out.
    pub size: usize,
    /// Whether it depends on the state.
    pub varies: bool,
    /// The first error in it, or in a prop that it uses.
    pub error: Option<Diagnostic>,
}

/// `forall (bindings) often premise imply often goal`.
#[derive(Debug)]
pub struct Fairness {
    pub symbol: SymbolId,
    pub bindings: Vec<Binding>,
    pub premise: Option<Expr>,
    pub goal: Expr,
    /// Of the formula.
    pub span: Span,
    /// The first error in it, or in a prop that it uses.
    pub error: Option<Diagnostic>,
}

#[derive(Debug)]
pub struct Spec {
    pub name: String,
    pub text: String,
    pub docs: Option<String>,
    pub span: Span,
    pub name_span: Span,
    pub formula_span: Span,
    pub query: Query,
    pub attributes: Attributes,
    pub runs: Runs,
    /// The time in `@progress`, and whether it must be exceeded.
    pub progress: Option<(bool, Expr)>,
    /// `@players`, and each of its arguments.
    pub players: Option<(Span, Vec<ProcessRef>)>,
    /// `@under`, and its arguments as indices into [`Program::fairness`].
    pub under: Option<(Span, Vec<usize>)>,
    pub expected_values: Vec<Expectation<Expr>>,
    pub sweep: Vec<SweptConstant>,
    /// The attributes that ask for an over-approximation.
    pub approximations: Vec<Span>,
    /// The attributes that say how to check it exactly.
    pub settings: Vec<Span>,
    /// The lints that its `@allow` names.
    pub allowed: Vec<String>,
    pub error: Option<Diagnostic>,
}

/// `T = 4..8, 12` in `@sweep`.
#[derive(Debug)]
pub struct SweptConstant {
    pub name: String,
    pub ranges: Vec<(Expr, Option<Expr>)>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Activity {
    pub name: String,
    pub bindings: Vec<Binding>,
    pub bars: Vec<Bar>,
}

#[derive(Debug)]
pub struct Bar {
    pub bindings: Vec<Binding>,
    pub condition: Expr,
    pub colour: Expr,
}

#[derive(Debug)]
pub struct Watch {
    pub text: String,
    pub value: Expr,
    pub error: Option<Diagnostic>,
}

#[derive(Debug)]
pub enum Query {
    Statistical(Box<super::Statistical>),
    Formula(Expr),
    Extremum { binders: Vec<Binding>, kind: Extremum, filter: Option<Expr>, measures: Vec<Expr> },
}

impl Program {
    pub fn meaning(&self, symbol: SymbolId) -> &Meaning {
        &self.meanings[symbol.0 as usize]
    }

    /// Visits every statement of every function.
    pub fn for_each_statement<'a>(&'a self, visit: &mut dyn FnMut(&'a Statement)) {
        let local = self.templates.iter().flat_map(|template| &template.declarations);
        for declaration in self.declarations.iter().chain(local) {
            if let Declaration::Function(function) = declaration {
                function.body.iter().for_each(|statement| statement.walk(visit));
            }
        }
    }

    /// Whether there are specs, and none needs the network of symbolic queries.
    pub fn is_only_sampled(&self) -> bool {
        !self.specs.is_empty()
            && self.specs.iter().all(|it| matches!(it.query, Query::Statistical(_)))
    }

    /// Those of every edge and hook.
    pub fn updates(&self) -> impl Iterator<Item = &Expr> {
        let edges = self.templates.iter().flat_map(|template| &template.edges);
        let hooks = self.before_update.iter().chain(&self.after_update);
        edges.flat_map(|edge| &edge.updates).chain(hooks.flat_map(|hook| &hook.updates))
    }

    /// The formula of every prop and spec, and the conditions of every assumption.
    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        let props = self.props.iter().filter(|prop| prop.error.is_none()).map(|prop| &prop.formula);
        let assumptions = self.fairness.iter().filter(|it| it.error.is_none());
        let assumed = assumptions.flat_map(|it| it.premise.iter().chain([&it.goal]));
        props.chain(assumed).chain(self.specs.iter().filter_map(|spec| match &spec.query {
            Query::Formula(formula) if spec.error.is_none() => Some(formula),
            _ => None,
        }))
    }

    /// The parameters that a template or an instantiation leaves open, and its template.
    pub fn process_type(&self, symbol: SymbolId) -> Option<(&[Parameter], usize)> {
        match *self.meaning(symbol) {
            Meaning::Template(index) => Some((&self.templates[index].parameters, index)),
            Meaning::Instantiation(index) => {
                let instantiation = &self.instantiations[index];
                Some((&instantiation.parameters, instantiation.template))
            }
            _ => None,
        }
    }
}

impl Signature {
    pub fn is_pure(&self) -> bool {
        self.writes.is_none() && !self.written_parameters.contains(&true)
    }
}

impl Initializer {
    pub fn for_each_expr<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Initializer::Value(value) | Initializer::Fill(value) => visit(value),
            Initializer::List(parts, _) => parts.iter().for_each(|part| part.for_each_expr(visit)),
        }
    }
}

impl Statement {
    /// Visits it and the statements in it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Statement)) {
        visit(self);
        match self {
            Statement::If { branches, otherwise } => {
                let bodies = branches.iter().flat_map(|(_, body)| body);
                bodies.chain(otherwise).for_each(|statement| statement.walk(visit));
            }
            Statement::Loop { body, .. } | Statement::ForEach(_, body) => {
                body.iter().for_each(|statement| statement.walk(visit));
            }
            _ => {}
        }
    }

    /// Visits its own expressions, and not those of the statements in it.
    pub fn for_each_expr<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Statement::Declare(Declaration::Variable(variable)) => {
                variable.initializer.iter().for_each(|it| it.for_each_expr(visit));
            }
            Statement::Expr(expr) | Statement::Assert(expr) | Statement::Return(Some(expr), _) => {
                visit(expr)
            }
            Statement::If { branches, .. } => branches.iter().for_each(|(test, _)| visit(test)),
            Statement::Loop { condition, step, .. } => {
                [condition].into_iter().chain(step).for_each(visit)
            }
            _ => {}
        }
    }
}
