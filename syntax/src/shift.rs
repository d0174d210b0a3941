//! Moving a tree to where its text stands after an edit before it.

use crate::Span;
use crate::tree::*;

pub(crate) trait Shift {
    fn shift(&mut self, by: i32);
}

impl Shift for Span {
    fn shift(&mut self, by: i32) {
        self.start = self.start.wrapping_add_signed(by);
        self.end = self.end.wrapping_add_signed(by);
    }
}

impl<T: Shift> Shift for Vec<T> {
    fn shift(&mut self, by: i32) {
        self.iter_mut().for_each(|part| part.shift(by));
    }
}

impl<T: Shift> Shift for Option<T> {
    fn shift(&mut self, by: i32) {
        self.iter_mut().for_each(|part| part.shift(by));
    }
}

impl<T: Shift> Shift for Box<T> {
    fn shift(&mut self, by: i32) {
        T::shift(self, by);
    }
}

/// Each pattern is followed by what it binds that holds a span. None has `..`, so a new field or
/// variant does not compile until it is listed here.
macro_rules! shift {
    ($($node:ty { $($pattern:pat => [$($part:ident),*],)+ })*) => {$(
        impl Shift for $node {
            fn shift(&mut self, by: i32) {
                match self {
                    $($pattern => { $($part.shift(by);)* })+
                }
            }
        }
    )*};
}

/// The same for a struct: the fields that hold a span, and after `;` the others.
macro_rules! shift_fields {
    ($($node:ident { $($part:ident),+ $(; $($other:ident),+)? })*) => {
        shift! { $($node { $node { $($part,)+ $($($other: _,)+)? } => [$($part),+], })* }
    };
}

shift_fields! {
    Name { span; text }
    Item { attributes, kind, span; docs }
    Parameter { ty, name, dimensions, span; by_reference }
    Function { result, name, parameters, body }
    Instance { name, parameters, template, arguments }
    System { groups }
    Import { path_span; path }
    Prop { name, parameters, formula }
    UpdateHook { keyword, updates; is_after }
    Fairness { name, formula }
    Spec { name, query, query_span; text, faulty }
    Unsupported { names; construct }
    Attribute { name, arguments, span }
    AttributeArgument { value, end, span; comparison }
    Process {
        name, parameters, items, locations, branch_points, committed, urgent, initial, edges, body;
        declarations_end
    }
    ExitRate { numerator, denominator }
    Location { attributes, name, invariant, exit_rate, labels, span; docs, anonymous }
    Edge { attributes, source, target, select, guard, sync, updates, probability, span; docs }
    SyncVector { participants }
    Participant { process, event; weak }
    Block { statements, span }
    Statement { kind, span }
    Branch { condition, body }
    Expr { kind, span }
    Link { op_span, operand; op }
    Until { op_span, hold, until_span, bound, goal; universal, weak }
    TimeBound { kind, span }
    Probability { keyword, bound, op_span, hold, operand; always }
    Compared { with; at_least }
    RunBound { clock, limit, runs, span; counts_steps }
    Binding { name, ty }
    Activity { name, bindings, bars, span }
    Bar { bindings, condition, colour, span }
    Type { kind, span; qualifiers }
    Variables { ty, declarators }
    Declarator { name, dimensions, initializer, span }
    FieldInitializer { field, value }
}

shift! {
    ItemKind {
        Self::Variables(it) | Self::Typedef(it) => [it],
        Self::Function(it) => [it],
        Self::Process(it) => [it],
        Self::Instance(it) => [it],
        Self::System(it) => [it],
        Self::ChannelPriority(it) => [it],
        Self::SyncVector(it) => [it],
        Self::Import(it) => [it],
        Self::Initially(it) => [it],
        Self::UpdateHook(it) => [it],
        Self::Progress(it) => [it],
        Self::Gantt(it) => [it],
        Self::Prop(it) => [it],
        Self::Fairness(it) => [it],
        Self::Spec(it) => [it],
        Self::Unsupported(it) => [it],
        Self::Ignored | Self::Error => [],
    }
    PriorityEntry {
        Self::Default(span) => [span],
        Self::Channel(channel) => [channel],
    }
    Query {
        Self::Formula(formula) => [formula],
        Self::Extremum { binders, kind: _, keyword, filter, measures } => [binders, keyword, filter, measures],
        Self::Statistical(query) => [query],
        Self::Unsupported(_) => [],
    }
    Statistical {
        Self::Probability(first, compared) => [first, compared],
        Self::Expectation { keyword, bound, extreme, greatest: _, value } => [keyword, bound, extreme, value],
        Self::Simulation { keyword, bound, values, most, filter } => [keyword, bound, values, most, filter],
    }
    Comparand {
        Self::Threshold(it) => [it],
        Self::Probability(it) => [it],
    }
    Sync {
        Self::Send(channel) | Self::Receive(channel) => [channel],
        Self::Event(name) => [name],
    }
    StatementKind {
        Self::Declaration(item) => [item],
        Self::Block(block) => [block],
        Self::Expr(expr) | Self::Assert(expr) => [expr],
        Self::If { branches, otherwise } => [branches, otherwise],
        Self::While { condition, body } | Self::DoWhile { body, condition } => [condition, body],
        Self::For { start, condition, step, body } => [start, condition, step, body],
        Self::ForEach { binding, body } => [binding, body],
        Self::Return(value) => [value],
        Self::Break | Self::Continue | Self::Empty | Self::Error => [],
    }
    ExprKind {
        Self::Int(_) | Self::Bool(_) | Self::Double | Self::String => [],
        Self::Deadlock | Self::Unsupported(_) | Self::Error => [],
        Self::Name(name) => [name],
        Self::Paren(inner) | Self::Rate(inner) => [inner],
        Self::Member(base, name) => [base, name],
        Self::Index(array, index) => [array, index],
        Self::Call(callee, arguments) => [callee, arguments],
        Self::Unary { op: _, op_span, operand } => [op_span, operand],
        Self::Chain(first, links) => [first, links],
        Self::Conditional(condition, then, otherwise) => [condition, then, otherwise],
        Self::Assign { target, op: _, op_span, value } => [target, op_span, value],
        Self::Sequence(parts) => [parts],
        Self::Quantified { quantifier: _, binding, body } => [binding, body],
        Self::Temporal { op: _, op_span, bound, operand } => [op_span, bound, operand],
        Self::Until(until) => [until],
        Self::LeadsTo { premise, op_span, bound, goal } => [premise, op_span, bound, goal],
        Self::Freeze { clock, body } => [clock, body],
    }
    TimeBoundKind {
        Self::Compare(_, limit) => [limit],
        Self::Interval(from, to) => [from, to],
        Self::Least => [],
    }
    TypeKind {
        Self::Int | Self::Bool | Self::Clock | Self::Channel => [],
        Self::Void | Self::Double | Self::Error => [],
        Self::Range(min, max) => [min, max],
        Self::Scalar(size) => [size],
        Self::Struct(fields) => [fields],
        Self::Named(name) => [name],
    }
    Dimension {
        Self::Size(size) => [size],
        Self::Type(ty) => [ty],
    }
    Initializer {
        Self::Value(value) | Self::Fill(value) => [value],
        Self::List(fields, span) => [fields, span],
    }
}
