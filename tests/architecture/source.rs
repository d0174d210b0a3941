//! Reads a crate's modules: what each defines, imports and mentions.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, Expr, ImplItem, Item, Type, UseTree, Visibility};

/// The segments of a path. That of a module starts below the crate's root.
pub type Segments = Vec<String>;

#[derive(Default)]
pub struct Module {
    pub items: BTreeSet<String>,
    pub imports: Vec<Import>,
    /// Every path in its code.
    pub paths: BTreeSet<Segments>,
    /// What its inherent `impl`s define: the type as it is written, and the name.
    pub methods: Vec<(Segments, String)>,
    /// The methods that it calls, with the type if the receiver is `self`.
    pub calls: BTreeSet<(Option<Segments>, String)>,
}

pub struct Import {
    /// A glob has none.
    pub name: Option<String>,
    pub path: Segments,
    pub is_export: bool,
}

pub type Files<'a> = &'a dyn Fn(&Path) -> Option<String>;

/// Unit tests are left out.
pub fn read(root: &Path, files: Files) -> BTreeMap<Segments, Module> {
    let mut modules = BTreeMap::new();
    let items = parse(root, &files(root).expect("the crate has a root"));
    add(Vec::new(), &items, root.parent().unwrap(), files, &mut modules);
    modules
}

fn parse(path: &Path, text: &str) -> Vec<Item> {
    syn::parse_file(text).unwrap_or_else(|error| panic!("{}: {error}", path.display())).items
}

fn add(
    path: Segments,
    items: &[Item],
    folder: &Path,
    files: Files,
    modules: &mut BTreeMap<Segments, Module>,
) {
    let mut reader = Reader::default();
    for item in items {
        match item {
            Item::Mod(child) if is_for_tests(&child.attrs) => {}
            Item::Mod(child) => {
                let name = child.ident.to_string();
                let (folder, path) = (folder.join(&name), [&path[..], &[name]].concat());
                match &child.content {
                    Some((_, items)) => add(path, items, &folder, files, modules),
                    None => add(path, &items_of(&folder, files), &folder, files, modules),
                }
            }
            _ => {
                reader.module.items.extend(name_of(item));
                reader.visit_item(item);
            }
        }
    }
    modules.insert(path, reader.module);
}

fn items_of(folder: &Path, files: Files) -> Vec<Item> {
    let places: [PathBuf; 2] = [folder.with_extension("rs"), folder.join("mod.rs")];
    let found = places.iter().find_map(|place| Some(parse(place, &files(place)?)));
    found.unwrap_or_else(|| panic!("{} has no file", folder.display()))
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    let is_test = |it: &Attribute| it.parse_args::<syn::Ident>().is_ok_and(|word| word == "test");
    attributes.iter().any(|it| it.path().is_ident("cfg") && is_test(it))
}

fn name_of(item: &Item) -> Option<String> {
    let name = match item {
        Item::Const(it) => &it.ident,
        Item::Enum(it) => &it.ident,
        Item::Fn(it) => &it.sig.ident,
        Item::Macro(it) => it.ident.as_ref()?,
        Item::Static(it) => &it.ident,
        Item::Struct(it) => &it.ident,
        Item::Trait(it) => &it.ident,
        Item::Type(it) => &it.ident,
        Item::Union(it) => &it.ident,
        _ => return None,
    };
    Some(name.to_string())
}

fn segments(path: &syn::Path) -> Segments {
    path.segments.iter().map(|segment| segment.ident.to_string()).collect()
}

#[derive(Default)]
struct Reader {
    module: Module,
    /// The type of the `impl` around here.
    own_type: Option<Segments>,
}

impl Reader {
    fn import(&mut self, tree: &UseTree, mut path: Segments, is_export: bool) {
        let (last, rename) = match tree {
            UseTree::Path(it) => {
                path.push(it.ident.to_string());
                return self.import(&it.tree, path, is_export);
            }
            UseTree::Group(it) => {
                return it.items.iter().for_each(|it| self.import(it, path.clone(), is_export));
            }
            UseTree::Glob(_) => {
                return self.module.imports.push(Import { name: None, path, is_export });
            }
            UseTree::Name(it) => (&it.ident, None),
            UseTree::Rename(it) => (&it.ident, Some(it.rename.to_string())),
        };
        path.extend((last != "self").then(|| last.to_string()));
        let name = rename.or_else(|| path.last().cloned());
        self.module.imports.push(Import { name, path, is_export });
    }

    fn mention(&mut self, path: Segments) {
        if let [first, method] = &path[..]
            && first == "Self"
        {
            self.call(true, method.clone());
        }
        self.module.paths.insert(path);
    }

    fn call(&mut self, is_on_self: bool, method: String) {
        self.module.calls.insert((self.own_type.clone().filter(|_| is_on_self), method));
    }

    /// A macro's input has no tree, so its paths and calls are known by their punctuation.
    fn scan(&mut self, tokens: TokenStream) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let is = |at: usize, mark: char| match tokens.get(at) {
            Some(TokenTree::Punct(it)) => it.as_char() == mark,
            _ => false,
        };
        let mut path = Vec::new();
        for (at, token) in tokens.iter().enumerate() {
            match token {
                TokenTree::Group(group) => self.scan(group.stream()),
                TokenTree::Ident(name) if at >= 2 && is(at - 1, '.') && !is(at - 2, '.') => {
                    if matches!(tokens.get(at + 1), Some(TokenTree::Group(_))) {
                        self.call(tokens[at - 2].to_string() == "self", name.to_string());
                    }
                }
                TokenTree::Ident(name) => {
                    path.push(name.to_string());
                    if !(is(at + 1, ':') && is(at + 2, ':') && !is(at + 3, '<')) {
                        self.mention(std::mem::take(&mut path));
                    }
                }
                _ => {}
            }
        }
    }
}

impl Visit<'_> for Reader {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        if !is_for_tests(&item.attrs) {
            self.import(&item.tree, Vec::new(), !matches!(item.vis, Visibility::Inherited));
        }
    }

    fn visit_item_impl(&mut self, item: &syn::ItemImpl) {
        let own = if let Type::Path(it) = &*item.self_ty { Some(segments(&it.path)) } else { None };
        for member in item.items.iter().filter(|_| item.trait_.is_none()) {
            if let (Some(own), ImplItem::Fn(method)) = (&own, member) {
                self.module.methods.push((own.clone(), method.sig.ident.to_string()));
            }
        }
        let outer = std::mem::replace(&mut self.own_type, own);
        visit::visit_item_impl(self, item);
        self.own_type = outer;
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        let is_on_self = matches!(&*call.receiver, Expr::Path(it) if it.path.is_ident("self"));
        self.call(is_on_self, call.method.to_string());
        visit::visit_expr_method_call(self, call);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.mention(segments(path));
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.scan(call.tokens.clone());
    }

    fn visit_visibility(&mut self, _: &Visibility) {}
}
