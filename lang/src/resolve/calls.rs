//! Calls, and the arguments of functions, templates and props.

use ananke_checker::model::RealOp;
use ananke_syntax::tree::{self, ExprKind};

use super::Resolver;
use crate::base::spelling::count;
use crate::hir::{Expr, Kind, Meaning, Parameter, ProcessRef, Ty};
use crate::{Access, Diagnostic, ScopeId, Span, SymbolId};

fn is_callable(meaning: &Meaning) -> bool {
    matches!(
        meaning,
        Meaning::Function(_)
            | Meaning::Open
            | Meaning::Abs
            | Meaning::Math(..)
            | Meaning::Fired
            | Meaning::Prop(_)
    )
}

impl Resolver<'_> {
    pub(super) fn call(
        &mut self,
        callee: &tree::Expr,
        arguments: &[tree::Expr],
        span: Span,
    ) -> Expr {
        let (process, symbol) = match &callee.kind {
            ExprKind::Name(name)
                if matches!(&*name.text, "numOf" | "exit")
                    && self.sources[span.file].format.is_uppaal()
                    && self.lookup(&name.text, is_callable).is_none() =>
            {
                return Expr::unsupported("dynamic processes", span);
            }
            ExprKind::Name(name) if self.names_process(callee) => {
                self.use_name(name, Access::Read, "process", super::members::is_process);
                self.skip(arguments, Expr::error(span));
                let message = format!("`{}` is a process, not a value", self.quote(span));
                let help = "name one of its locations or variables after a `.`";
                return self.fail(Diagnostic::error("wrong_kind", span, message).with_help(help));
            }
            // Models call their flags `fired` too, which must not hide it.
            ExprKind::Name(name)
                if name.text == "fired"
                    && self.lookup("fired", is_callable).is_some_and(|it| {
                        matches!(self.program.meaning(it), Meaning::Value { .. })
                    })
                    && let Some(builtin) = self.index.member(ScopeId::BUILTIN, "fired") =>
            {
                self.refer(name, builtin, Access::Read);
                (None, Some(builtin))
            }
            ExprKind::Name(name) => {
                (None, self.use_name(name, Access::Read, "function", is_callable))
            }
            ExprKind::Member(base, name) if self.names_process(base) => {
                match self.process_member(base, name, Access::Read) {
                    Ok((process, symbol)) if is_callable(self.program.meaning(symbol)) => {
                        (Some(Box::new(process)), Some(symbol))
                    }
                    Ok((_, symbol)) => {
                        self.wrong_kind(name, symbol, "function");
                        (None, None)
                    }
                    Err(stand_in) => return self.skip(arguments, stand_in),
                }
            }
            _ => {
                let callee = self.expr(callee);
                let stand_in = self.mismatch(callee, "a function");
                return self.skip(arguments, stand_in);
            }
        };
        match symbol {
            Some(symbol) => self.call_symbol(process, symbol, arguments, span),
            None => self.skip(arguments, Expr::error(span)),
        }
    }

    fn call_symbol(
        &mut self,
        process: Option<Box<ProcessRef>>,
        function: SymbolId,
        arguments: &[tree::Expr],
        span: Span,
    ) -> Expr {
        match self.program.meaning(function).clone() {
            Meaning::Function(signature) => {
                let written = |position: usize| signature.written_parameters[position];
                let Some(arguments) =
                    self.arguments(function, &signature.parameters, written, arguments, span)
                else {
                    return Expr::error(span);
                };
                let kind = Kind::Call { process, function, arguments };
                let call = Expr::new(kind, signature.result.clone(), span);
                Expr { depth: call.depth.max(signature.depth + 1), ..call }
            }
            Meaning::Prop(prop) => self.use_prop(prop, arguments, span),
            Meaning::Abs if self.has_arguments(function, 1, arguments, span) => {
                let operand = self.expr(&arguments[0]);
                if operand.ty == Ty::Real || operand.ty.is_timed() && self.clocks_are_numbers() {
                    return super::reals::math(RealOp::Fabs, vec![operand], span);
                }
                Expr::new(Kind::Abs(Box::new(self.as_integer(operand))), Ty::Int, span)
            }
            Meaning::Math(math, ty, count)
                if self.has_arguments(function, count, arguments, span) =>
            {
                let operands = arguments.iter().map(|argument| self.number(argument));
                Expr::new(Kind::Math(math, operands.collect()), ty, span)
            }
            Meaning::Fired if self.has_arguments(function, 1, arguments, span) => {
                self.fired(&arguments[0], span)
            }
            Meaning::Abs | Meaning::Math(..) | Meaning::Fired => Expr::error(span),
            Meaning::Unsupported(construct) => {
                self.skip(arguments, Expr::unsupported(construct, span))
            }
            _ => {
                let message = format!("`{}` calls itself", self.index.symbol(function).name);
                let error = Diagnostic::error("recursion", span, message)
                    .with_help("functions cannot be recursive: use a loop");
                let stand_in = self.fail(error);
                self.skip(arguments, stand_in)
            }
        }
    }

    /// Resolves the names in arguments that lead nowhere.
    pub(super) fn skip(&mut self, arguments: &[tree::Expr], result: Expr) -> Expr {
        for argument in arguments {
            self.floating(argument);
        }
        result
    }

    pub(super) fn has_arguments(
        &mut self,
        callee: SymbolId,
        wanted: usize,
        arguments: &[tree::Expr],
        span: Span,
    ) -> bool {
        if arguments.len() == wanted {
            return true;
        }
        // Where an argument is still being typed, the syntax error says enough.
        if arguments.iter().all(|argument| argument.kind != ExprKind::Error) {
            let callee = self.index.symbol(callee);
            let (wanted, given) = (count(wanted, "argument"), arguments.len());
            let message = format!("`{}` takes {wanted}, but is given {given}", callee.name);
            let help = format!("it is declared as `{}`", callee.signature);
            self.report(Diagnostic::error("argument_count", span, message).with_help(help));
        }
        self.skip(arguments, Expr::error(span));
        false
    }

    /// `written` tells, by position, whether the callee may write a reference parameter.
    pub(super) fn arguments(
        &mut self,
        callee: SymbolId,
        parameters: &[Parameter],
        written: impl Fn(usize) -> bool,
        arguments: &[tree::Expr],
        span: Span,
    ) -> Option<Vec<Expr>> {
        if !self.has_arguments(callee, parameters.len(), arguments, span) {
            return None;
        }
        let pairs = parameters.iter().zip(arguments).enumerate();
        Some(pairs.map(|(at, (to, from))| self.argument(to, written(at), from)).collect())
    }

    fn argument(&mut self, parameter: &Parameter, written: bool, argument: &tree::Expr) -> Expr {
        if !parameter.by_reference || parameter.constant || parameter.ty.is_opaque() {
            return self.expr_for(argument, &parameter.ty);
        }
        let argument =
            self.accessed(argument, if written { Access::ReadWrite } else { Access::Read });
        let argument = match parameter.ty.is_number() && argument.ty != parameter.ty {
            true => self.mismatch(argument, parameter.ty.describe()),
            false => self.as_type(argument, &parameter.ty),
        };
        let Some(error) = self.unassignable(&argument) else { return argument };
        let name = &self.index.symbol(parameter.symbol).name;
        let help = format!("`{name}` is passed by reference, so it needs a variable");
        self.fail(error.with_related(parameter.span, "the parameter").with_help(help))
    }
}
