//! What follows a `.`: the fields of structs, and the locations and variables of processes.

use ananke_syntax::tree::{self, ExprKind, Name};

use super::{Resolver, Site};
use crate::base::spelling::list;
use crate::hir::{Expr, Kind, Meaning, ProcessRef, StructTy, Ty};
use crate::{Access, Diagnostic, Span, SymbolId};

pub(super) fn is_process(meaning: &Meaning) -> bool {
    matches!(meaning, Meaning::Template(_) | Meaning::Instantiation(_))
}

fn is_member(meaning: &Meaning) -> bool {
    matches!(meaning, Meaning::Value { .. } | Meaning::Location(_) | Meaning::Function(_))
}

/// `P` or `P(1)` as a name and its arguments.
pub(super) fn split_process(expr: &tree::Expr) -> Option<(&Name, &[tree::Expr])> {
    match &expr.unparenthesized().kind {
        ExprKind::Name(name) => Some((name, &[])),
        ExprKind::Call(callee, arguments) => match &callee.kind {
            ExprKind::Name(name) => Some((name, arguments)),
            _ => None,
        },
        _ => None,
    }
}

impl Resolver<'_> {
    pub(super) fn member(
        &mut self,
        whole: &tree::Expr,
        base: &tree::Expr,
        name: &Name,
        access: Access,
    ) -> Expr {
        let span = self.span(whole.span);
        if let Some(dotted) = self.dotted(whole, access) {
            return dotted;
        }
        if let Some(number) = self.location_number(base, name, span) {
            return number;
        }
        if self.names_process(base) {
            return match self.process_member(base, name, access) {
                Ok((process, symbol)) => self.member_value(process, symbol, name, span),
                Err(stand_in) => stand_in,
            };
        }
        if let Some((process, arguments)) = split_process(base)
            && self.sees_processes()
            && self.lookup(&process.text, is_process).is_none()
        {
            let has_members = |it: &Meaning| match it {
                Meaning::Value { ty, .. } => matches!(ty, Ty::Struct(_)),
                other => is_process(other),
            };
            self.unknown_name(process, "process", has_members);
            return self.skip(arguments, Expr::error(span));
        }
        let base = self.accessed(base, access);
        let Ty::Struct(record) = base.ty.clone() else {
            return self.mismatch(base, "a struct or a process");
        };
        match self.field_of(&record, name, &self.quote(base.span), access) {
            Some(at) => {
                Expr::new(Kind::Field(Box::new(base), at), record.fields[at].1.clone(), span)
            }
            None => Expr::error(span),
        }
    }

    /// `P.location`, unless the process has something of that name.
    fn location_number(&mut self, base: &tree::Expr, name: &Name, span: Span) -> Option<Expr> {
        let (process, arguments) = split_process(base).filter(|_| name.text == "location")?;
        let symbol = self.lookup(&process.text, is_process).filter(|_| self.sees_processes())?;
        let (parameters, template) = self.program.process_type(symbol)?;
        if self.index.member(self.program.templates[template].scope, &name.text).is_some()
            || parameters.iter().any(|it| self.index.symbol(it.symbol).name == name.text)
        {
            return None;
        }
        Some(match self.process(process, arguments, self.span(base.span)) {
            Some(process) => Expr::new(Kind::Location(Box::new(process)), Ty::Int, span),
            None => Expr::error(span),
        })
    }

    fn member_value(&mut self, of: ProcessRef, symbol: SymbolId, name: &Name, span: Span) -> Expr {
        let of = Box::new(of);
        match self.program.meaning(symbol) {
            Meaning::Value { ty, .. } => Expr::new(Kind::Member(of, symbol), ty.clone(), span),
            Meaning::Location(at) => Expr::new(Kind::At(Some(of), *at), Ty::Bool, span),
            Meaning::Unsupported(construct) => Expr::unsupported(construct, span),
            Meaning::BranchPoint(_) => {
                let message =
                    format!("`{}` is a branch point, and no process is ever in one", name.text);
                self.fail(Diagnostic::error("invalid_branch", span, message))
            }
            _ => {
                self.wrong_kind(name, symbol, "value");
                Expr::error(span)
            }
        }
    }

    pub(super) fn field_of(
        &mut self,
        record: &StructTy,
        name: &Name,
        owner: &str,
        access: Access,
    ) -> Option<usize> {
        let Some(symbol) = self.index.member(record.scope, &name.text) else {
            if !name.is_missing() {
                self.report(self.no_member(name, record.scope, owner, "field", |_| true));
            }
            return None;
        };
        self.refer(name, symbol, access);
        match self.program.meaning(symbol) {
            Meaning::Field(position) => Some(*position),
            _ => None,
        }
    }

    pub(super) fn sees_processes(&self) -> bool {
        matches!(self.context.site, Site::Query | Site::Initially)
    }

    pub(super) fn names_process(&self, expr: &tree::Expr) -> bool {
        let symbol = split_process(expr).and_then(|(name, _)| self.lookup(&name.text, is_process));
        symbol.is_some_and(|symbol| is_process(self.program.meaning(symbol)))
    }

    /// The process and the symbol in `base.name`, or what stands in the place of the whole.
    pub(super) fn process_member(
        &mut self,
        base: &tree::Expr,
        name: &Name,
        access: Access,
    ) -> Result<(ProcessRef, SymbolId), Expr> {
        let span = self.span(base.span.to(name.span));
        let (process, arguments) = split_process(base).ok_or(Expr::error(span))?;
        if !self.sees_processes() {
            let message = "only a spec, a prop or `initially` can look inside a process";
            let help = "processes share what is declared at the top level";
            return Err(self.fail(Diagnostic::error("misplaced", span, message).with_help(help)));
        }
        let symbol = self.lookup(&process.text, is_process).ok_or(Expr::error(span))?;
        let process = self.process(process, arguments, self.span(base.span));
        let member = self.member_of(symbol, name, access);
        process.zip(member).ok_or(Expr::error(span))
    }

    fn member_of(&mut self, process: SymbolId, name: &Name, access: Access) -> Option<SymbolId> {
        let (parameters, template) = self.program.process_type(process)?;
        let scope = self.program.templates[template].scope;
        let mut own = parameters.iter().map(|parameter| parameter.symbol);
        let member = self.index.member(scope, &name.text);
        let member = member.or_else(|| own.find(|&id| self.index.symbol(id).name == name.text));
        match member {
            Some(member) => self.refer(name, member, access),
            None if name.is_missing() => {}
            None => {
                let owner = &self.index.symbol(process).name;
                self.report(self.no_member(name, scope, owner, "location or variable", is_member));
            }
        }
        member
    }

    /// A process of the system, by its name and arguments.
    pub(super) fn process(
        &mut self,
        name: &Name,
        arguments: &[tree::Expr],
        span: Span,
    ) -> Option<ProcessRef> {
        let symbol = self.running_process(name)?;
        let parameters = self.program.process_type(symbol)?.0.to_vec();
        if !self.has_arguments(symbol, parameters.len(), arguments, span) {
            return None;
        }
        let argument = |(parameter, argument): (&crate::hir::Parameter, _)| {
            let argument = self.expr(argument);
            // Results and traces number the members of a scalar set, so a spec can do so too.
            if argument.ty == Ty::Int { argument } else { self.as_type(argument, &parameter.ty) }
        };
        let arguments = parameters.iter().zip(arguments).map(argument).collect();
        Some(ProcessRef { symbol, arguments, span })
    }

    pub(super) fn running_process(&mut self, name: &Name) -> Option<SymbolId> {
        let symbol = self.use_name(name, Access::Read, "process", is_process)?;
        let (Some(system), Some((_, template))) =
            (&self.program.system, self.program.process_type(symbol))
        else {
            return Some(symbol);
        };
        if self.running.contains(&symbol) {
            return Some(symbol);
        }
        let siblings = system.entries.iter().map(|entry| entry.symbol).filter(|&other| {
            self.program.process_type(other).is_some_and(|(_, other)| other == template)
        });
        let siblings = siblings.take(4).map(|it| format!("`{}`", self.index.symbol(it).name));
        let help = match siblings.collect::<Vec<_>>() {
            none if none.is_empty() => "add it to the `system` line".to_owned(),
            siblings => format!("name one that is, such as {}", list(&siblings, "or")),
        };
        let message = format!("`{}` is not a process of the system", name.text);
        let error = Diagnostic::error("no_such_process", self.span(name.span), message);
        self.report(error.with_related(system.span, "the system is declared here").with_help(help));
        None
    }

    /// `a.b.c` where a name from a `.tck` file has dots of its own.
    fn dotted(&mut self, whole: &tree::Expr, access: Access) -> Option<Expr> {
        if !self.program.has_tck || !self.sees_processes() {
            return None;
        }
        let (mut parts, mut rest) = (Vec::new(), whole);
        while let ExprKind::Member(base, name) = &rest.kind {
            parts.push(name);
            rest = base;
        }
        let ExprKind::Name(first) = &rest.kind else { return None };
        parts.push(first);
        parts.reverse();
        let join = |parts: &[&Name]| {
            let texts: Vec<_> = parts.iter().map(|part| part.text.as_str()).collect();
            Name::new(texts.join("."), parts[0].span.to(parts[parts.len() - 1].span))
        };
        let span = self.span(whole.span);
        for split in 1..parts.len() {
            let (process, member) = (join(&parts[..split]), join(&parts[split..]));
            if let Some(symbol) = self.lookup(&process.text, is_process)
                && let Some((_, template)) = self.program.process_type(symbol)
                && self.index.member(self.program.templates[template].scope, &member.text).is_some()
            {
                let of = self.process(&process, &[], self.span(process.span));
                return Some(match of.zip(self.member_of(symbol, &member, access)) {
                    Some((of, symbol)) => self.member_value(of, symbol, &member, span),
                    None => Expr::error(span),
                });
            }
        }
        let name = join(&parts);
        let is_atom = |it: &Meaning| matches!(it, Meaning::Value { .. } | Meaning::Label);
        let symbol =
            self.lookup(&name.text, is_atom).filter(|&it| is_atom(self.program.meaning(it)))?;
        self.refer(&name, symbol, access);
        Some(self.symbol_value(symbol, span))
    }
}
