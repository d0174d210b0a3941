//! Declarations as one line of `.tas`, whatever format they come from.

use ananke_syntax::tree::{self, ExprKind, TypeKind};

use super::Resolver;

impl Resolver<'_> {
    /// `int[0, N] &name[2]`.
    pub(super) fn signature(
        &self,
        ty: &tree::Type,
        sigil: &str,
        name: &tree::Name,
        dimensions: &[tree::Dimension],
    ) -> String {
        let mut text = format!("{} {sigil}{}", self.type_text(ty), name.text);
        for dimension in dimensions {
            let size = match dimension {
                tree::Dimension::Size(size) => self.expr_text(size),
                tree::Dimension::Type(ty) => self.type_text(ty),
            };
            text.extend(["[", &size, "]"]);
        }
        text
    }

    pub(super) fn type_text(&self, ty: &tree::Type) -> String {
        let tree::Qualifiers { constant, meta, urgent, broadcast, hybrid } = ty.qualifiers;
        let words = [
            (constant, "const "),
            (meta, "meta "),
            (urgent, "urgent "),
            (broadcast, "broadcast "),
            (hybrid, "hybrid "),
        ];
        let qualifiers: String = words.iter().filter(|word| word.0).map(|word| word.1).collect();
        let base = match &ty.kind {
            TypeKind::Int => "int",
            TypeKind::Range(min, max) => {
                &format!("int[{}, {}]", self.expr_text(min), self.expr_text(max))
            }
            TypeKind::Bool => "bool",
            TypeKind::Clock => "clock",
            TypeKind::Channel => "chan",
            TypeKind::Void => "void",
            TypeKind::Double => "double",
            TypeKind::Scalar(size) => &format!("scalar[{}]", self.expr_text(size)),
            TypeKind::Struct(groups) => &self.struct_text(groups),
            TypeKind::Named(name) => &name.text,
            TypeKind::Error => "?",
        };
        qualifiers + base
    }

    fn struct_text(&self, groups: &[tree::Variables]) -> String {
        const MOST_FIELDS: usize = 8;
        let mut fields = groups.iter().flat_map(|it| it.declarators.iter().map(|d| (&it.ty, d)));
        let mut text = "struct { ".to_owned();
        for (ty, field) in fields.by_ref().take(MOST_FIELDS) {
            match ty.kind {
                TypeKind::Struct(_) => text.extend(["struct { … } ", &field.name.text]),
                _ => text += &self.signature(ty, "", &field.name, &field.dimensions),
            }
            text += "; ";
        }
        text + if fields.next().is_some() { "… }" } else { "}" }
    }

    fn expr_text(&self, expr: &tree::Expr) -> String {
        match &expr.kind {
            ExprKind::Int(value) => value.to_string(),
            _ => self.quote(self.span(expr.span)),
        }
    }
}
