//! What a file has shown so far of how its words are to be read.

use std::collections::HashSet;

use crate::tree::{Item, ItemKind, Name, TypeKind};

#[derive(Clone, Default)]
pub(super) struct Dialect {
    /// It has syntax that only UPPAAL 3 accepts.
    pub old: bool,
    /// It has syntax that UPPAAL 3 does not accept.
    pub new: bool,
    pub types: Types,
    pub declares_assert: bool,
    pub dynamic_templates: HashSet<String>,
    /// See [`File::mentions`](crate::tree::File::mentions).
    pub mentions: Vec<Vec<Name>>,
}

/// The names of the types declared so far.
#[derive(Clone, Default)]
pub(super) struct Types {
    names: HashSet<String>,
    in_order: Vec<String>,
}

impl Types {
    pub fn contains(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub fn extend(&mut self, names: impl Iterator<Item = String>) {
        self.in_order.extend(names.filter(|name| self.names.insert(name.clone())));
    }

    pub fn in_order(&self) -> &[String] {
        &self.in_order
    }
}

impl FromIterator<String> for Types {
    fn from_iter<I: IntoIterator<Item = String>>(names: I) -> Types {
        let mut types = Types::default();
        types.extend(names.into_iter());
        types
    }
}

impl Dialect {
    /// Applies what only the whole file can tell.
    pub fn apply(&self, items: &mut Vec<Item>) {
        items.retain(|item| {
            !matches!(&item.kind, ItemKind::Process(process)
                if self.dynamic_templates.contains(&process.name.text))
        });
        if self.new {
            return;
        }
        for item in items {
            let ItemKind::Process(process) = &mut item.kind else { continue };
            for parameter in &mut process.parameters {
                let has_no_value = matches!(parameter.ty.kind, TypeKind::Clock | TypeKind::Channel);
                let is_constant = parameter.ty.qualifiers.constant;
                parameter.by_reference |= has_no_value || self.old && !is_constant;
            }
        }
    }
}
