//! What UPPAAL declares for every model.

use std::sync::Arc;

use super::Resolver;
use crate::hir::{Declaration, Expr, Initializer, Meaning, Storage, Ty, TypeExpr, Variable};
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

const FLOATING: &str = "FLT_MIN FLT_MAX DBL_MIN DBL_MAX M_PI M_PI_2 M_PI_4 M_E M_LOG2E M_LOG10E \
    M_LN2 M_LN10 M_1_PI M_2_PI M_2_SQRTPI M_SQRT2 M_SQRT1_2 fabs fmod fma fmax fmin fdim exp exp2 \
    expm1 ln log log10 log2 log1p pow sqrt cbrt hypot sin cos tan asin acos atan atan2 sinh cosh \
    tanh asinh acosh atanh erf erfc tgamma lgamma ceil floor trunc round fint ldexp ilogb logb \
    nextafter copysign fpclassify isfinite isinf isnan isnormal signbit isunordered normal random \
    random_arcsine random_beta random_gamma random_normal random_poisson random_tri random_weibull";

impl Resolver<'_> {
    pub(super) fn declare_builtins(&mut self) {
        self.context.scope = ScopeId::BUILTIN;
        let span = Span::default();
        for (name, value) in CONSTANTS {
            let meaning =
                Meaning::Value { ty: Ty::Int, storage: Storage::Constant, read_only: true };
            let symbol = self.builtin(name, SymbolKind::Constant, meaning, "const int ", "");
            let initializer = Some(Initializer::Value(Expr::int(value, span)));
            let ty = Arc::new(TypeExpr::Int);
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

    /// Whether it is one of UPPAAL's floating-point constants or functions. They are in no
    /// scope, so that nothing suggests them.
    pub(super) fn is_floating_builtin(&self, name: &str) -> bool {
        self.lookup(name, |_| true).is_none() && FLOATING.split(' ').any(|known| known == name)
    }
}
