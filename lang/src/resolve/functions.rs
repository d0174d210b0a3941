//! Functions and their statements.

use std::sync::Arc;

use ananke_syntax::tree::{self, ItemKind, StatementKind};

use super::Resolver;
use super::names::fields_of;
use crate::hir::{Expr, Function, Meaning, Signature, Statement, Storage, Ty};
use crate::{Diagnostic, Span, SymbolKind};

impl Resolver<'_> {
    pub(super) fn function(&mut self, item: &tree::Item, function: &tree::Function) -> Function {
        let mut result = self.ty(&function.result);
        if let Some(resource) = result.ty.resource() {
            let message = format!("a function cannot return {}", resource.describe());
            self.report(Diagnostic::error(
                "invalid_type",
                self.span(function.result.span),
                message,
            ));
            result.ty = Ty::Unknown;
        }
        let symbol = self.declare(&function.name, SymbolKind::Function, Meaning::Open, item.span);
        self.describe(
            symbol,
            self.signature(&function.result, "", &function.name, &[]),
            &item.docs,
        );
        self.symbol_mut(symbol).members = fields_of(&result.ty);
        let outer_error = self.first_error.take();
        let (parameters, body) = self.scoped(item.span, |this| {
            this.context.owner = Some(symbol);
            this.context.result = result.ty.clone();
            let parameters = this.parameters(&function.parameters, |position, parameter| {
                if parameter.by_reference { Storage::Reference(position) } else { Storage::Local }
            });
            (parameters, this.block(&function.body))
        });
        let faulty = std::mem::replace(&mut self.first_error, outer_error).is_some();
        let mut signature = Signature {
            written_parameters: vec![false; parameters.len()],
            parameters,
            result: result.ty,
            changes_only_reals: true,
            reads: None,
            writes: None,
            depth: depth_of(&body),
        };
        self.note_effects(&body, &mut signature);
        let signature = Arc::new(signature);
        self.set_meaning(symbol, Meaning::Function(Arc::clone(&signature)));
        let span = self.span(function.name.span);
        let (result, constant_result) = (result.written, result.constant);
        Function { symbol, signature, result, constant_result, body, faulty, span }
    }

    fn block(&mut self, block: &tree::Block) -> Vec<Statement> {
        self.scoped(block.span, |this| {
            let mut body = Vec::new();
            block.statements.iter().for_each(|statement| this.statement(statement, &mut body));
            body
        })
    }

    fn body(&mut self, statement: &tree::Statement, is_loop: bool) -> Vec<Statement> {
        let resolve = |this: &mut Self| {
            this.context.in_loop |= is_loop;
            let mut body = Vec::new();
            this.statement(statement, &mut body);
            body
        };
        match statement.kind {
            StatementKind::Declaration(_) => self.scoped(statement.span, resolve),
            _ => self.nested(resolve),
        }
    }

    fn statement(&mut self, statement: &tree::Statement, into: &mut Vec<Statement>) {
        let span = self.span(statement.span);
        let resolved = match &statement.kind {
            StatementKind::Declaration(item) => return self.local(item, into),
            StatementKind::Block(block) => return into.extend(self.block(block)),
            StatementKind::Empty => return,
            StatementKind::Error => Statement::Expr(Expr::error(span)),
            StatementKind::Expr(expr) => Statement::Expr(self.update(expr)),
            StatementKind::If { branches, otherwise } => {
                let branch =
                    |it: &tree::Branch| (self.integer(&it.condition), self.body(&it.body, false));
                let branches = branches.iter().map(branch).collect();
                let otherwise = otherwise.as_ref().map(|body| self.body(body, false));
                Statement::If { branches, otherwise: otherwise.unwrap_or_default() }
            }
            StatementKind::While { condition, body }
            | StatementKind::DoWhile { body, condition } => Statement::Loop {
                condition: self.integer(condition),
                body: self.body(body, true),
                step: None,
                test_first: matches!(statement.kind, StatementKind::While { .. }),
            },
            StatementKind::For { start, condition, step, body } => {
                into.extend(start.as_ref().map(|start| Statement::Expr(self.update(start))));
                let condition = condition.as_ref().map(|condition| self.integer(condition));
                Statement::Loop {
                    condition: condition.unwrap_or_else(|| Expr::int(1, span)),
                    step: step.as_ref().map(|step| self.update(step)),
                    body: self.body(body, true),
                    test_first: true,
                }
            }
            StatementKind::ForEach { binding, body } => self.scoped(statement.span, |this| {
                Statement::ForEach(this.binding(binding, Storage::Local), this.body(body, true))
            }),
            StatementKind::Return(value) => self.leave(value.as_ref(), span),
            StatementKind::Assert(condition) => Statement::Assert(self.integer(condition)),
            StatementKind::Break | StatementKind::Continue if !self.context.in_loop => {
                let message = format!("`{}` is outside any loop", self.quote(span));
                Statement::Expr(self.fail(Diagnostic::error("misplaced", span, message)))
            }
            StatementKind::Break => Statement::Break,
            StatementKind::Continue => Statement::Continue,
        };
        into.push(resolved);
    }

    fn local(&mut self, item: &tree::Item, into: &mut Vec<Statement>) {
        self.allow_only(&item.attributes, item.span);
        let mut declarations = Vec::new();
        match &item.kind {
            ItemKind::Variables(names) => self.variables(item, names, true, &mut declarations),
            ItemKind::Typedef(names) => self.typedefs(item, names, &mut declarations),
            _ => {}
        }
        into.extend(declarations.into_iter().map(Statement::Declare));
    }

    fn leave(&mut self, value: Option<&tree::Expr>, span: Span) -> Statement {
        let message = match (value, self.context.result.clone()) {
            (None, Ty::Void | Ty::Unknown) => return Statement::Return(None, span),
            (None, result) => format!("this function must return {}", result.describe()),
            (Some(value), Ty::Void) => {
                let value = self.expr(value);
                if value.ty == Ty::Void || value.ty.is_opaque() {
                    let branches = vec![(
                        Expr::int(1, span),
                        vec![Statement::Expr(value), Statement::Return(None, span)],
                    )];
                    return Statement::If { branches, otherwise: Vec::new() };
                }
                "a `void` function cannot return a value".to_owned()
            }
            (Some(value), result) => {
                return Statement::Return(Some(self.expr_for(value, &result)), span);
            }
        };
        Statement::Expr(self.fail(Diagnostic::error("type_mismatch", span, message)))
    }
}

fn depth_of(body: &[Statement]) -> usize {
    let depth = |statement: &Statement| {
        let mut deepest = match statement {
            Statement::If { branches, otherwise } => {
                let bodies = branches.iter().map(|(_, body)| body).chain([otherwise]);
                bodies.map(|body| depth_of(body)).max().unwrap_or(0)
            }
            Statement::Loop { body, .. } | Statement::ForEach(_, body) => depth_of(body),
            _ => 0,
        };
        statement.for_each_expr(&mut |expr| deepest = deepest.max(expr.depth));
        deepest + 1
    };
    body.iter().map(depth).max().unwrap_or(0)
}
