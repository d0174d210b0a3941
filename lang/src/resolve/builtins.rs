//! What UPPAAL declares for every model.

use std::sync::Arc;

use super::{Resolver, math};
use crate::hir::{Declaration, Expr, Initializer, Kind, Meaning, Storage, Ty, TypeExpr, Variable};
use crate::{ScopeId, Span, SymbolId, SymbolKind};

const CONSTANTS: [(&str, i32); 8] = [
    ("INT8_MIN", i8::MIN as i32),
    ("INT8_MAX", i8::MAX as i32),
    ("UINT8_MAX", u8::MAX as i32),
    ("INT16_MIN", i16::MIN as i32),
    ("INT16_MAX", i16::MAX as i32),
    ("UINT16_MAX", u16::MAX as i32),
    ("INT32_MIN", i32::MIN),
    ("INT32_MAX", i32::MAX),
];

const TYPES: [(&str, i32, i32); 5] = [
    ("int8_t", i8::MIN as i32, i8::MAX as i32),
    ("uint8_t", 0, u8::MAX as i32),
    ("int16_t", i16::MIN as i32, i16::MAX as i32),
    ("uint16_t", 0, u16::MAX as i32),
    ("int32_t", i32::MIN, i32::MAX),
];

const FIRED: &str = "True just after a transition on the channel, or on one of the array: until the \
    next transition, and until any time passes.";

impl Resolver<'_> {
    pub(super) fn declare_builtins(&mut self) {
        self.context.scope = ScopeId::BUILTIN;
        let span = Span::default();
        let integers = CONSTANTS.map(|(name, it)| (name, Expr::int(it, span), TypeExpr::Int));
        let reals = math::CONSTANTS
            .map(|(name, it)| (name, Expr::new(Kind::Real(it), Ty::Real, span), TypeExpr::Real));
        for (name, value, ty) in integers.into_iter().chain(reals) {
            let before = format!("const {} ", keyword(&value.ty));
            let meaning = Meaning::Value {
                ty: value.ty.clone(),
                storage: Storage::Constant,
                read_only: true,
            };
            let symbol = self.builtin(name, SymbolKind::Constant, meaning, &before, "");
            let (initializer, ty) = (Some(Initializer::Value(value)), Arc::new(ty));
            let variable = Variable { symbol, ty, constant: true, meta: false, initializer, span };
            self.program.declarations.push(Declaration::Variable(variable));
        }
        for (name, min, max) in TYPES {
            let meaning = Meaning::Type { ty: Ty::Int, constant: false, meta: false };
            let before = format!("typedef int[{min}, {max}] ");
            let symbol = self.builtin(name, SymbolKind::Type, meaning, &before, "");
            let range = TypeExpr::Range(Expr::int(min, span), Expr::int(max, span));
            self.program.declarations.push(Declaration::Type(symbol, Arc::new(range)));
        }
        self.builtin("abs", SymbolKind::Function, Meaning::Abs, "int ", "(int value)");
        for &(name, ref result, function, parameters, docs) in math::FUNCTIONS {
            let meaning = Meaning::Math(function, result.clone(), parameters.len());
            let before = format!("{} ", keyword(result));
            let after = format!("(double {})", parameters.join(", double "));
            let symbol = self.builtin(name, SymbolKind::Function, meaning, &before, &after);
            self.symbol_mut(symbol).docs = Some(docs.to_owned());
        }
        let fired =
            self.builtin("fired", SymbolKind::Function, Meaning::Fired, "bool ", "(chan &c)");
        self.symbol_mut(fired).docs = Some(FIRED.to_owned());
    }

    fn builtin(
        &mut self,
        name: &str,
        kind: SymbolKind,
        meaning: Meaning,
        before: &str,
        after: &str,
    ) -> SymbolId {
        let symbol = self.new_symbol(name, kind, meaning);
        self.symbol_mut(symbol).signature = format!("{before}{name}{after}");
        self.publish(symbol);
        symbol
    }
}

fn keyword(ty: &Ty) -> &'static str {
    match ty {
        Ty::Real => "double",
        Ty::Bool => "bool",
        _ => "int",
    }
}
