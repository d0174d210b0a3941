//! TChecker's statements, as the updates of an edge.

use ananke_syntax::Span;
use ananke_syntax::tree::{
    BinaryOp, Binding, Block, Branch, Declarator, Dimension, Expr, ExprKind, Function, Item,
    ItemKind, Link, Name, Qualifiers, Statement, StatementKind, Type, TypeKind, Variables,
};

use super::expr::{Program, chain};
use super::scanner::{Result, invalid};

/// A name and its declaration.
type Local = (String, Statement);

/// Plain assignments become the edge's updates. Anything else becomes a function among the
/// process's `items`, which the edge calls.
pub(super) fn updates(mut program: Program, key: Span, items: &mut Vec<Item>) -> Result<Vec<Expr>> {
    let mut locals = Vec::new();
    let body = sequence(&mut program, &mut locals)?;
    program.end("`;` or the end of the statements")?;
    let is_plain = |statement: &Statement| matches!(statement.kind, StatementKind::Expr(_));
    if locals.is_empty() && body.statements.iter().all(is_plain) {
        let assignment = |statement: Statement| match statement.kind {
            StatementKind::Expr(assignment) => Some(assignment),
            _ => None,
        };
        return Ok(body.statements.into_iter().filter_map(assignment).collect());
    }
    let name = Name::new(format!("do#{}", items.len() + 1), key);
    let span = key.to(body.span);
    let body = with_locals(locals, body);
    let function = Function {
        result: plain_type(TypeKind::Void, key),
        name: name.clone(),
        parameters: Vec::new(),
        body,
    };
    items.push(Item::new(ItemKind::Function(function), span));
    Ok(vec![Expr::new(ExprKind::Call(variable(&name).into(), Vec::new()), span)])
}

/// A local is visible up to the end of its loop or attribute, even if an `if` declares it.
fn with_locals(locals: Vec<Local>, body: Block) -> Block {
    let declarations = locals.into_iter().map(|(_, declaration)| declaration);
    Block { statements: declarations.chain(body.statements).collect(), span: body.span }
}

pub(super) fn plain_type(kind: TypeKind, span: Span) -> Type {
    Type { qualifiers: Qualifiers::default(), kind, span }
}

fn variable(name: &Name) -> Expr {
    Expr::new(ExprKind::Name(name.clone()), name.span)
}

fn assignment(target: Expr, op_span: Span, value: Expr) -> StatementKind {
    let span = target.span.to(value.span);
    let kind = ExprKind::Assign { target: target.into(), op: None, op_span, value: value.into() };
    StatementKind::Expr(Expr::new(kind, span))
}

fn sequence(program: &mut Program, locals: &mut Vec<Local>) -> Result<Block> {
    let start = program.scanner.next_offset();
    let mut statements = Vec::new();
    loop {
        let start = program.scanner.next_offset();
        if program.scanner.eat_word("nop").is_none() {
            let kind = statement(program, locals)?;
            statements.push(Statement { kind, span: program.scanner.since(start) });
        }
        let separated = program.scanner.eat(";").is_some();
        if !separated
            || program.scanner.rest().is_empty()
            || matches!(program.scanner.word(), "else" | "end")
        {
            break;
        }
    }
    Ok(Block { statements, span: program.scanner.since(start) })
}

fn body(program: &mut Program, locals: &mut Vec<Local>) -> Result<Statement> {
    let block = program.nested(|program| sequence(program, locals))?;
    Ok(Statement { span: block.span, kind: StatementKind::Block(block) })
}

fn statement(program: &mut Program, locals: &mut Vec<Local>) -> Result<StatementKind> {
    let kind = if program.scanner.eat_word("if").is_some() {
        let condition = program.condition()?;
        program.scanner.expect_word("then")?;
        let branches = vec![Branch { condition, body: body(program, locals)? }];
        let otherwise =
            program.scanner.eat_word("else").map(|_| body(program, locals)).transpose()?;
        StatementKind::If { branches, otherwise: otherwise.map(Box::new) }
    } else if program.scanner.eat_word("while").is_some() {
        let condition = program.condition()?;
        program.scanner.expect_word("do")?;
        let outer = locals.len();
        let block = program.nested(|program| sequence(program, locals))?;
        let block = with_locals(locals.split_off(outer), block);
        let body = Statement { span: block.span, kind: StatementKind::Block(block) };
        StatementKind::While { condition, body: body.into() }
    } else if program.scanner.eat_word("local").is_some() {
        return local(program, locals);
    } else {
        let target = program.variable("a statement")?;
        return Ok(assignment(target, program.scanner.expect("=")?, program.term()?));
    };
    program.scanner.expect_word("end")?;
    Ok(kind)
}

/// Adds the declaration to `locals`, and gives what sets the variable each time it is reached.
fn local(program: &mut Program, locals: &mut Vec<Local>) -> Result<StatementKind> {
    let name = program.scanner.name("a name for the local variable")?;
    let span = name.span;
    if program.sizes.contains_key(&name.text) {
        return Err(invalid(
            span,
            format!("a local variable cannot have the name of the global `{}`", name.text),
        ));
    }
    if locals.iter().any(|(other, _)| *other == name.text) {
        return Err(invalid(span, format!("the local variable `{}` is declared twice", name.text)));
    }
    let int = |value| Expr::new(ExprKind::Int(value), span);
    let size = program.index()?;
    let declarator = Declarator {
        name: name.clone(),
        dimensions: size.iter().cloned().map(Dimension::Size).collect(),
        initializer: None,
        span,
    };
    let ty = plain_type(TypeKind::Range(int(i32::MIN).into(), int(i32::MAX).into()), span);
    let item =
        Item::new(ItemKind::Variables(Variables { ty, declarators: vec![declarator] }), span);
    let declaration = Statement { kind: StatementKind::Declaration(item.into()), span };
    locals.push((name.text.clone(), declaration));
    let Some(size) = size else {
        let value = if program.scanner.eat("=").is_some() { program.term()? } else { int(0) };
        return Ok(assignment(variable(&name), span, value));
    };
    let index = Name::new("index#", span);
    let last = chain(size, vec![Link { op: BinaryOp::Subtract, op_span: span, operand: int(1) }]);
    let element = Expr::new(ExprKind::Index(variable(&name).into(), variable(&index).into()), span);
    let binding =
        Binding { name: index, ty: plain_type(TypeKind::Range(int(0).into(), last.into()), span) };
    Ok(StatementKind::ForEach {
        binding,
        body: Statement { kind: assignment(element, span, int(0)), span }.into(),
    })
}
