//! `assignment_in_condition` and `no_effect`: `=` for `==`, and `==` for `=`.

use ananke_checker::model::BinaryOp;

use crate::hir::{Expr, Kind, Setting, Statement};
use crate::{Diagnostic, Span};

pub fn check(setting: Setting, found: &mut Vec<Diagnostic>) {
    setting.program.for_each_statement(&mut |statement| match statement {
        Statement::If { branches, .. } => branches.iter().for_each(|it| condition(&it.0, found)),
        Statement::Loop { condition: test, .. } | Statement::Assert(test) => condition(test, found),
        Statement::Expr(expr) => found.extend(no_effect(setting, expr)),
        _ => {}
    });
    found.extend(setting.program.updates().filter_map(|it| no_effect(setting, it)));
}

fn condition(test: &Expr, found: &mut Vec<Diagnostic>) {
    match &test.kind {
        Kind::Assign(assign) if assign.op.is_none() => {
            let message = "this condition assigns, and then tests the new value";
            let lint = Diagnostic::warning("assignment_in_condition", test.span, message);
            found.push(lint.with_help("`==` compares").with_fix(
                "Compare with `==`",
                assign.op_span,
                "==",
            ));
        }
        Kind::And(_) | Kind::Or(_) | Kind::Not(..) => {
            test.for_each_child(&mut |it| condition(it, found))
        }
        _ => {}
    }
}

fn no_effect(setting: Setting, expr: &Expr) -> Option<Diagnostic> {
    let may_act = |part: &Expr| {
        use Kind::*;
        matches!(part.kind, Assign(_) | SetClock { .. } | Call { .. } | Unsupported(_) | Error)
    };
    if matches!(expr.kind, Kind::Int(_)) || expr.find(may_act).is_some() {
        return None;
    }
    let message = format!("`{}` changes nothing", setting.sources.excerpt(expr.span));
    let lint = Diagnostic::warning("no_effect", expr.span, message);
    let Kind::Binary(BinaryOp::Equal, left, right) = &expr.kind else { return Some(lint) };
    let between = Span { start: left.span.end, end: right.span.start, ..expr.span };
    let start = between.start + setting.sources.text(between).rfind("==")? as u32;
    Some(lint.with_help("`=` assigns").with_fix(
        "Assign with `=`",
        Span { start, end: start + 2, ..between },
        "=",
    ))
}
