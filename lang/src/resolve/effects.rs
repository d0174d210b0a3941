//! What an expression reads and writes: `side_effect` and `not_constant`.

use ananke_syntax::tree;

use super::Resolver;
use crate::hir::{Expr, Kind, Meaning, Program, Signature, Statement, Storage, Ty};
use crate::{Diagnostic, Span, SymbolId};

impl Program {
    fn storage(&self, symbol: SymbolId) -> Option<Storage> {
        match self.meaning(symbol) {
            Meaning::Value { storage, .. } => Some(*storage),
            _ => None,
        }
    }

    /// Visits the variables that this very node writes. A call gives one for all its own writes.
    fn for_each_write(&self, expr: &Expr, visit: &mut dyn FnMut(SymbolId)) {
        match &expr.kind {
            Kind::Assign(assign) => assign.target.for_each_root(visit),
            Kind::SetClock { clock, .. } => clock.for_each_root(visit),
            Kind::Call { function, arguments, .. } => {
                let Meaning::Function(signature) = self.meaning(*function) else { return };
                signature.writes.into_iter().for_each(&mut *visit);
                let written = arguments.iter().zip(&signature.written_parameters);
                written.filter(|it| *it.1).for_each(|(argument, _)| argument.for_each_root(visit));
            }
            _ => {}
        }
    }

    /// Whether no variable but a `double` is different after it.
    pub fn changes_only_reals(&self, expr: &Expr) -> bool {
        expr.find(|node| self.changes_more_than_reals(node, false)).is_none()
    }

    /// Of this very node. Seen from `outside` its function, a local does not count.
    fn changes_more_than_reals(&self, node: &Expr, outside: bool) -> bool {
        let counts = |place: &Expr| {
            let mut is_seen = false;
            place.for_each_root(&mut |root| {
                is_seen |= !outside || self.storage(root) != Some(Storage::Local)
            });
            is_seen && place.ty.find(&|leaf| *leaf != Ty::Real).is_some()
        };
        match &node.kind {
            Kind::Assign(assign) => counts(&assign.target),
            Kind::Call { function, .. } => {
                !matches!(self.meaning(*function), Meaning::Function(it) if it.changes_only_reals)
            }
            Kind::SetClock { .. } | Kind::Unsupported(_) | Kind::Error => true,
            _ => false,
        }
    }

    /// The first assignment or call in it that writes a variable, and that variable.
    pub fn first_write<'a>(&self, expr: &'a Expr) -> Option<(&'a Expr, SymbolId)> {
        let mut first = None;
        expr.walk(&mut |node| {
            self.for_each_write(node, &mut |it| _ = first.get_or_insert((node, it)))
        });
        first
    }
}

impl Resolver<'_> {
    pub(super) fn note_effects(&self, body: &[Statement], signature: &mut Signature) {
        let program = &self.program;
        let mut asserts = false;
        let mut note = |expr: &Expr| {
            signature.changes_only_reals &= !program.changes_more_than_reals(expr, true);
            program.for_each_write(expr, &mut |symbol| match program.storage(symbol) {
                Some(Storage::Reference(position)) => signature.written_parameters[position] = true,
                Some(Storage::State | Storage::Argument) => signature.writes = Some(symbol),
                _ => {}
            });
            let read = match &expr.kind {
                Kind::Name(symbol) if program.storage(*symbol) == Some(Storage::State) => {
                    Some(*symbol)
                }
                Kind::Call { function, .. } => match program.meaning(*function) {
                    Meaning::Function(callee) => callee.reads,
                    _ => None,
                },
                _ => None,
            };
            signature.reads = signature.reads.or(read);
        };
        for statement in body {
            statement.walk(&mut |it| it.for_each_expr(&mut |expr| expr.walk(&mut note)));
            statement.walk(&mut |it| asserts |= matches!(it, Statement::Assert(_)));
        }
        signature.changes_only_reals &= !asserts;
    }

    /// Where it first depends on the state, and how.
    pub(super) fn first_variable(&self, expr: &Expr) -> Option<(Span, String)> {
        let name = |symbol: SymbolId| &self.index.symbol(symbol).name;
        let why = |node: &Expr| match &node.kind {
            Kind::Name(symbol) | Kind::Member(_, symbol) => {
                let storage = self.program.storage(*symbol);
                let varies = !matches!(storage, Some(Storage::Constant | Storage::Argument));
                varies.then(|| format!("`{}` can change", name(*symbol)))
            }
            Kind::Call { function, .. } => match self.program.meaning(*function) {
                Meaning::Function(signature) => signature.reads.or(signature.writes).map(|used| {
                    format!("`{}` uses the variable `{}`", name(*function), name(used))
                }),
                _ => None,
            },
            Kind::Prop(prop, _) if !self.program.props[*prop].varies => None,
            Kind::Assign(_) => Some("this is an assignment".to_owned()),
            Kind::At(..)
            | Kind::Location(_)
            | Kind::Label(_)
            | Kind::Deadlock
            | Kind::Fired(_)
            | Kind::Prop(..) => Some(format!("`{}` can change", self.quote(node.span))),
            _ => None,
        };
        let node = expr.find(|node| why(node).is_some())?;
        Some((node.span, why(node)?))
    }

    /// Whether it is constant. `what` has to be.
    pub(super) fn require_constant(&mut self, expr: &Expr, what: &str) -> bool {
        let Some((span, why)) = self.first_variable(expr) else { return true };
        let message = format!("{what} must be constant, but {why}");
        let help = "use numbers, `const` names, and functions that use nothing else";
        self.report(Diagnostic::error("not_constant", span, message).with_help(help));
        false
    }

    pub(super) fn constant(&mut self, expr: &tree::Expr, what: &str) -> Expr {
        let expr = self.integer(expr);
        if self.require_constant(&expr, what) { expr } else { Expr::error(expr.span) }
    }

    /// The expression, unless it has a side effect, which `what` cannot have.
    pub(super) fn pure(&mut self, expr: Expr, what: &str) -> Expr {
        let Some((write, symbol)) = self.program.first_write(&expr) else { return expr };
        let name = &self.index.symbol(symbol).name;
        let message = format!("{what} cannot change anything, but this changes `{name}`");
        let error = Diagnostic::error("side_effect", write.span, message);
        let equals_sign = match &write.kind {
            Kind::Assign(assign) if assign.op.is_none() => Some(assign.op_span),
            Kind::SetClock { op_span, .. } => Some(*op_span),
            _ => None,
        };
        self.report(match equals_sign {
            Some(sign) => {
                error.with_help("`==` compares").with_fix("Compare with `==`", sign, "==")
            }
            None => error.with_help("only the `assign` of an edge can change the state"),
        });
        Expr::error(expr.span)
    }

    pub(super) fn pure_condition(&mut self, expr: &tree::Expr, what: &str) -> Expr {
        let expr = self.expr(expr);
        let expr = self.pure(expr, what);
        self.as_condition(expr)
    }
}
