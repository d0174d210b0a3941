//! Functions and their statements.

use chumsky::prelude::*;

use super::attribute::{Preamble, item};
use super::cursor::Cursor;
use super::rule::{
    Boxed, Rule, always, attempt, expect, keyword, new_name, repair, token, token_when, when,
};
use super::types::{self, Types, skip_braces};
use crate::SyntaxError;
use crate::TokenKind::*;
use crate::tree::{
    Block, Branch, Expr, ExprKind, Function, ItemKind, Statement, StatementKind, Variables,
};

/// A declaration that a template may have too: variables, a typedef or a function.
pub(super) fn declaration<'t>(
    types: &Types<'t>,
    preamble: Boxed<'t, Preamble>,
) -> Boxed<'t, ItemKind> {
    let missing_body = repair(|cursor| {
        cursor.fail(cursor.expected("`{` and the body of the function"));
        if cursor.eat(Semicolon).is_none() {
            cursor.skip_to_brace(|cursor| cursor.at_section() || cursor.at_function());
            cursor.eat(CloseBrace);
        }
        Block { statements: Vec::new(), span: cursor.here() }
    });
    let function = when(|cursor| cursor.at(Name) && cursor.kind(1) == OpenParen)
        .ignore_then(new_name("a name for the function"))
        .then(types.parameters().inside(OpenParen, CloseParen))
        .then(block(statement(types, preamble)).recover_with(missing_body))
        .finish(|function, cursor| {
            cursor.dialect.new = true;
            Ok(function)
        });
    let variables = types.declarators().terminated("the declaration").map(Err);
    let typed = start_of_declaration()
        .ignore_then(types.ty.clone())
        .then(function.or(variables))
        .map(|(ty, rest)| match rest {
            Ok(((name, parameters), body)) => {
                ItemKind::Function(Function { result: ty, name, parameters, body })
            }
            Err(declarators) => ItemKind::Variables(Variables { ty, declarators }),
        });
    types.typedef_or_old_constants().or(typed).boxed()
}

fn start_of_declaration<'t>() -> impl Rule<'t, ()> {
    attempt(|cursor| {
        let is_known_type = cursor.at(Name) && cursor.dialect.types.contains(cursor.text(0));
        let after_end = cursor.previous().is_some_and(|before| before.kind == Semicolon);
        cursor.recovering &=
            !(cursor.kind(0).starts_type() && (after_end || cursor.starts_line(0)));
        (cursor.at_declaration() || is_known_type && cursor.kind(1) == Semicolon).then_some(())
    })
}

/// Whether the block has ended, with its `}` or without.
fn at_block_end(cursor: &Cursor) -> bool {
    cursor.at(CloseBrace) || cursor.at_section() || cursor.at_function()
}

fn block<'t>(statement: Boxed<'t, Statement>) -> Boxed<'t, Block> {
    let statements = when(|cursor| !at_block_end(cursor))
        .ignore_then(statement.advancing())
        .repeated()
        .collect();
    token(OpenBrace)
        .then(statements)
        .finish(|(open, statements), cursor| {
            cursor.recovering |=
                !cursor.at(CloseBrace) && std::mem::take(&mut cursor.braces_unbalanced);
            cursor.close_brace(open, "the block");
            statements
        })
        .node(|statements, span| Block { statements, span })
}

fn statement<'t>(types: &Types<'t>, preamble: Boxed<'t, Preamble>) -> Boxed<'t, Statement> {
    let expression = types.expression.clone();
    let sequence = expression.clone().list().node(|mut parts, span| match parts.len() {
        1 => parts.remove(0),
        _ => Expr::new(ExprKind::Sequence(parts), span),
    });
    let variables = start_of_declaration()
        .ignore_then(types.ty.clone())
        .then(types.declarators())
        .map(|(ty, declarators)| ItemKind::Variables(Variables { ty, declarators }))
        .terminated("the declaration");
    let no_declaration = repair(|cursor| {
        cursor.fail(cursor.expected("a declaration"));
        ItemKind::Error
    });
    let local = when(|cursor| matches!(cursor.kind(0), At | Typedef) || cursor.at_declaration())
        .ignore_then(item(
            preamble,
            types.typedef_or_old_constants().or(variables).recover_with(no_declaration),
        ))
        .map(|item| StatementKind::Declaration(Box::new(item)));
    let simple = simple_statement(expression.clone(), sequence.clone());
    let evaluate = when(Cursor::at_expression)
        .ignore_then(sequence.clone())
        .map(StatementKind::Expr)
        .terminated("the statement");
    recursive(|statement| {
        let too_deep = |cursor: &mut Cursor| {
            let start = cursor.index;
            cursor.skip_to_brace(|_| false);
            Statement { kind: StatementKind::Error, span: cursor.span_of(start..cursor.index) }
        };
        let block = when(|cursor| cursor.at(OpenBrace))
            .ignore_then(
                block(statement.clone().boxed())
                    .nested(|cursor| Block { statements: Vec::new(), span: skip_braces(cursor) }),
            )
            .map(StatementKind::Block);
        let control = control(statement.nested(too_deep), expression, sequence);
        choice((block, control, simple, local, evaluate))
            .recover_with(repair(junk))
            .node(|kind, span| Statement { kind, span })
    })
    .boxed()
}

fn junk(cursor: &mut Cursor) -> StatementKind {
    if at_block_end(cursor) {
        cursor.fail(cursor.expected("a statement"));
    } else {
        cursor.fail(cursor.found_instead("a statement"));
        let is_else = cursor.at(Else);
        cursor.braces_unbalanced |= is_else;
        cursor.bump();
        if !is_else {
            cursor.skip_declaration();
        }
    }
    StatementKind::Error
}

fn simple_statement<'t>(
    expression: Boxed<'t, Expr>,
    sequence: Boxed<'t, Expr>,
) -> Boxed<'t, StatementKind> {
    let value =
        when(|cursor| !cursor.at(Semicolon) && !cursor.at(CloseBrace)).ignore_then(sequence);
    let leave = keyword(Return).ignore_then(value.or_not()).map(StatementKind::Return);
    let assert = token_when(|cursor| cursor.at_word("assert") && !cursor.dialect.declares_assert)
        .ignore_then(expression)
        .map(StatementKind::Assert);
    let word = attempt(|cursor| {
        let ends = matches!(cursor.kind(1), Semicolon | CloseBrace);
        let kind = match cursor.text(0) {
            ";" => return Some(StatementKind::Empty),
            "break" if ends => StatementKind::Break,
            "continue" if ends => StatementKind::Continue,
            _ => return None,
        };
        cursor.bump();
        Some(kind)
    });
    choice((leave, assert, word)).terminated("the statement")
}

/// The parenthesised head of an `if` or a loop.
fn head<'t, O: 't>(content: impl Rule<'t, O>) -> Boxed<'t, O> {
    expect(OpenParen, "around the condition").then(content).finish(|(open, content), cursor| {
        match open {
            Some(open) => cursor.close(CloseParen, open),
            None => drop(cursor.eat(CloseParen)),
        }
        content
    })
}

fn control<'t>(
    body: Boxed<'t, Statement>,
    expression: Boxed<'t, Expr>,
    sequence: Boxed<'t, Expr>,
) -> Boxed<'t, StatementKind> {
    let condition = head(sequence.clone());
    let branch = keyword(If)
        .ignore_then(condition.clone())
        .then(body.clone())
        .map(|(condition, body)| Branch { condition, body });
    let body = body.map(Box::new).boxed();
    let choose = branch
        .separated_by(token(Else))
        .at_least(1)
        .collect()
        .then(token(Else).ignore_then(body.clone()).or_not())
        .map(|(branches, otherwise)| StatementKind::If { branches, otherwise });
    let repeat = keyword(While)
        .ignore_then(condition.clone())
        .then(body.clone())
        .map(|(condition, body)| StatementKind::While { condition, body });
    let repeat_after = keyword(Do)
        .ignore_then(body.clone())
        .then_ignore(expect(While, "and the condition of the loop"))
        .then(condition)
        .map(|(body, condition)| StatementKind::DoWhile { body, condition })
        .terminated("the loop");
    let each = when(|cursor| cursor.kind(1) == Name && cursor.kind(2) == Colon)
        .ignore_then(head(types::binding(expression)))
        .then(body.clone())
        .map(|(binding, body)| StatementKind::ForEach { binding, body });
    let part = when(|cursor| !matches!(cursor.kind(0), Semicolon | CloseParen))
        .ignore_then(sequence)
        .or_not();
    let semicolon = always(|cursor| {
        if cursor.expect(Semicolon, "between the parts of `for`").is_none() {
            cursor.skip_operand();
            cursor.eat(Semicolon);
        }
    });
    let no_declaration = always(|cursor| {
        if cursor.at_declaration() && cursor.kind(2) == Equals {
            let message = "a `for` cannot declare a variable like this";
            let help = "declare it before the loop, or write `for (i : int[0, 9])`";
            cursor.fail(SyntaxError::new("syntax_error", cursor.span(), message).with_help(help));
            cursor.bump();
        }
    });
    let parts =
        group((no_declaration, part.clone(), semicolon.clone(), part.clone(), semicolon, part));
    let count = head(parts).then(body).map(|(((), start, (), condition, (), step), body)| {
        StatementKind::For { start, condition, step, body }
    });
    choice((choose, repeat, repeat_after, keyword(For).ignore_then(each.or(count)))).boxed()
}
