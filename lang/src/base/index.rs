//! Every name in a model: where it is declared, where it is used and where it can be seen.

use std::collections::HashMap;

use crate::{FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ScopeId(pub u32);

/// What a name stands for. An array has the kind of its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Constant,
    Variable,
    Clock,
    Channel,
    Type,
    Field,
    Function,
    Template,
    /// The name of an instantiation, whole or partial: `P1 = P(1);`.
    Process,
    Location,
    /// The variable of a `select`, a quantifier or a ranged `for`.
    Binder,
    FrozenClock,
    Prop,
    Fairness,
    Spec,
    /// A label of TChecker's locations, which is true where some process has it.
    Label,
}

impl SymbolKind {
    pub fn noun(self) -> &'static str {
        match self {
            SymbolKind::Constant => "constant",
            SymbolKind::Variable => "variable",
            SymbolKind::Clock => "clock",
            SymbolKind::Channel => "channel",
            SymbolKind::Type => "type",
            SymbolKind::Field => "field",
            SymbolKind::Function => "function",
            SymbolKind::Template => "template",
            SymbolKind::Process => "process",
            SymbolKind::Location => "location",
            SymbolKind::Binder => "bound variable",
            SymbolKind::FrozenClock => "frozen clock",
            SymbolKind::Prop => "prop",
            SymbolKind::Fairness => "fairness assumption",
            SymbolKind::Spec => "spec",
            SymbolKind::Label => "label",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    /// The name in its declaration. What is built in has none.
    pub span: Option<Span>,
    /// The whole declaration.
    pub extent: Option<Span>,
    /// The declaration without its body or value: `const int N`, `bool full(int n)`.
    pub signature: String,
    /// A constant's value, unless it differs between instances.
    pub value: Option<String>,
    /// The range of an integer, or of the integers in an array, likewise.
    pub range: Option<(i32, i32)>,
    /// For a clock, the largest constant that it is compared with.
    pub largest_bound: Option<i32>,
    pub docs: Option<String>,
    pub scope: ScopeId,
    /// The template, function, prop or struct type that it is declared in.
    pub owner: Option<SymbolId>,
    pub is_parameter: bool,
    /// Those of a function, template, partial instantiation or prop.
    pub parameters: Vec<SymbolId>,
    /// What may follow a `.` after it, once any indices and arguments are given.
    pub members: Option<ScopeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference {
    pub span: Span,
    pub symbol: SymbolId,
    pub access: Access,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    Read,
    Write,
    /// `n++`, `n += 2`, or an argument for a reference parameter.
    ReadWrite,
    Send,
    Receive,
}

#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub parent: Option<ScopeId>,
    /// The text in which its names can be seen. Global scopes and struct fields have none.
    pub span: Option<Span>,
    /// In the order of their declarations.
    pub symbols: Vec<SymbolId>,
    pub(crate) names: HashMap<String, SymbolId>,
}

#[derive(Clone, Debug, Default)]
pub struct Index {
    pub symbols: Vec<Symbol>,
    /// Every use of a name that was resolved, in the order of their spans. No declarations.
    pub references: Vec<Reference>,
    pub scopes: Vec<Scope>,
}

impl ScopeId {
    /// The constants, types and functions that need no declaration.
    pub const BUILTIN: ScopeId = ScopeId(0);
    /// The top level of all the files together.
    pub const GLOBAL: ScopeId = ScopeId(1);
    /// The names of specs, which clash with nothing else.
    pub const SPECS: ScopeId = ScopeId(2);
}

impl Index {
    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0 as usize]
    }

    pub fn scope(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.0 as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        (0..).map(SymbolId).zip(&self.symbols)
    }

    /// The symbol that is used or declared at a cursor, and the span of the name there.
    pub fn symbol_at(&self, file: FileId, offset: u32) -> Option<(SymbolId, Span)> {
        let next = self.references.partition_point(|r| (r.span.file, r.span.end) < (file, offset));
        let used = self.references.get(next).map(|reference| (reference.symbol, reference.span));
        let declared = self.iter().filter_map(|(id, symbol)| Some((id, symbol.span?)));
        used.into_iter().chain(declared).find(|(_, span)| span.touches(file, offset))
    }

    pub fn references_to(&self, symbol: SymbolId) -> impl Iterator<Item = &Reference> {
        self.references.iter().filter(move |reference| reference.symbol == symbol)
    }

    /// The innermost scope around a cursor.
    pub fn scope_at(&self, file: FileId, offset: u32) -> ScopeId {
        let around = |scope: &Scope| scope.span.is_some_and(|span| span.touches(file, offset));
        self.scopes.iter().rposition(around).map_or(ScopeId::GLOBAL, |at| ScopeId(at as u32))
    }

    /// The symbol with this name in this very scope.
    pub fn member(&self, scope: ScopeId, name: &str) -> Option<SymbolId> {
        self.scope(scope).names.get(name).copied()
    }

    /// The scope and those around it, from the inside out.
    pub fn enclosing(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self.scope(scope).parent)
    }

    /// The symbol with this name in the scope or in the nearest one around it.
    pub fn lookup(&self, scope: ScopeId, name: &str) -> Option<SymbolId> {
        self.enclosing(scope).find_map(|scope| self.member(scope, name))
    }
}
