//! Which module uses which: every name is followed to the module that defines it.

use std::collections::{BTreeMap, BTreeSet};

use crate::source::{Module, Segments};

/// For each user and module used, one name that shows it.
pub type Uses = BTreeMap<(Segments, Segments), String>;

/// An item, and the module that defines it.
type Item = (Segments, String);

enum Target {
    Module(Segments),
    Item(Item),
}

/// Calls among the methods of the `exempt` types do not count.
pub fn uses(modules: &BTreeMap<Segments, Module>, exempt: &[&str]) -> Uses {
    let names = Names { modules };
    let mut methods: BTreeMap<&str, Vec<(Item, &Segments)>> = BTreeMap::new();
    for (at, module) in modules {
        for (own, method) in &module.methods {
            methods.entry(method).or_default().extend(names.item(at, own).map(|it| (it, at)));
        }
    }
    let mut uses = Uses::new();
    for (at, module) in modules {
        // What is re-exported counts only where it is mentioned.
        let imports = module.imports.iter().filter(|it| !it.is_export).map(|it| &it.path);
        let paths = imports.chain(&module.paths);
        let items: BTreeSet<_> = paths.filter_map(|path| names.item(at, path)).collect();
        let mut used: Vec<_> = items.iter().cloned().collect();

        let by_path = module.paths.iter().filter_map(|path| path.split_last());
        let by_path = by_path.filter(|it| !it.1.is_empty()).map(|(name, own)| (Some(own), name));
        let calls = module.calls.iter().map(|(own, name)| (own.as_deref(), name));
        for (own, name) in calls.chain(by_path) {
            let candidates = methods.get(name.as_str()).map_or(&[][..], Vec::as_slice);
            let found = match (own, candidates) {
                (Some(own), _) => {
                    names.item(at, own).and_then(|own| candidates.iter().find(|it| it.0 == own))
                }
                // The receiver's type is not known, so the name has to leave no doubt.
                (None, [only]) => items.contains(&only.0).then_some(only),
                (None, _) => None,
            };
            let found = found.filter(|((_, own), _)| !exempt.contains(&own.as_str()));
            used.extend(found.map(|((_, own), home)| ((*home).clone(), format!("{own}::{name}"))));
        }
        for (home, name) in used.into_iter().filter(|(home, _)| home != at) {
            uses.entry((at.clone(), home)).or_insert(name);
        }
    }
    uses
}

struct Names<'a> {
    modules: &'a BTreeMap<Segments, Module>,
}

/// The look-ups under way, as imports may lead round in a circle.
type Open = Vec<(Segments, String, bool)>;

impl Names<'_> {
    /// The first item on a path, unless it is another crate's.
    fn item(&self, at: &Segments, path: &[String]) -> Option<Item> {
        match self.resolve(at, path, false, &mut Open::new())? {
            Target::Item(item) => Some(item),
            Target::Module(_) => None,
        }
    }

    /// A module and a function may share a name; `is_prefix` says that more follows the path.
    fn resolve(
        &self,
        at: &Segments,
        path: &[String],
        is_prefix: bool,
        open: &mut Open,
    ) -> Option<Target> {
        let mut at = at.clone();
        for (index, segment) in path.iter().enumerate() {
            match segment.as_str() {
                "crate" => at.clear(),
                "self" => {}
                "super" => drop(at.pop()?),
                name => match self.member(&at, name, is_prefix || index + 1 < path.len(), open)? {
                    Target::Module(module) => at = module,
                    item => return Some(item),
                },
            }
        }
        Some(Target::Module(at))
    }

    fn member(
        &self,
        at: &Segments,
        name: &str,
        is_prefix: bool,
        open: &mut Open,
    ) -> Option<Target> {
        let (module, child) = (&self.modules[at], [&at[..], &[name.to_owned()]].concat());
        let child = self.modules.contains_key(&child).then_some(Target::Module(child));
        if is_prefix && child.is_some() {
            return child;
        }
        let is_type = name.starts_with(char::is_uppercase);
        if module.items.contains(name) && (is_type || !is_prefix) {
            return Some(Target::Item((at.clone(), name.to_owned())));
        }
        let look_up = (at.clone(), name.to_owned(), is_prefix);
        if open.contains(&look_up) {
            return None;
        }
        open.push(look_up);
        let named = module.imports.iter().filter(|it| it.name.as_deref() == Some(name));
        let mut paths: Vec<_> = named.map(|it| it.path.clone()).collect();
        if paths.is_empty() {
            for glob in module.imports.iter().filter(|it| it.name.is_none()) {
                if let Some(Target::Module(from)) = self.resolve(at, &glob.path, true, open) {
                    paths.push([&["crate".to_owned()], &from[..], &[name.to_owned()]].concat());
                }
            }
        }
        let found = paths.iter().find_map(|path| self.resolve(at, path, is_prefix, open));
        open.pop();
        found.or(child)
    }
}
