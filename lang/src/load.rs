//! Reads the root and what it imports, and puts their declarations in one order.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use ananke_checker::Budget;
use ananke_syntax::tree::ItemKind;
use ananke_syntax::{TokenKind, lex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::formats::{Parsed, Parses};
use crate::{
    Diagnostic, FileId, Files, Format, Import, Request, Severity, Source, Sources, Span, formats,
    limits,
};

/// An item of a file, by its position there.
pub type ItemId = (FileId, usize);

#[derive(Default)]
pub struct Loaded {
    pub sources: Sources,
    /// All but imports and specs, each imported file's at its first `import`.
    pub declarations: Vec<ItemId>,
    /// The specs to analyse.
    pub specs: Vec<ItemId>,
    /// A file for each watch expression.
    pub watches: Vec<FileId>,
    /// The first syntax error of each spec or watch that has one.
    pub spec_errors: FxHashMap<ItemId, Diagnostic>,
    /// Those that spoil the model.
    pub errors: Vec<Diagnostic>,
    /// Those that spoil one spec, and warnings.
    pub lesser_errors: Vec<Diagnostic>,
    pub imports: Vec<Import>,
    pub dependencies: Vec<PathBuf>,
    /// The file that holds the model or imports it.
    pub model: FileId,
    /// Whether the specs are the root's, and not those of the request.
    pub has_own_specs: bool,
    /// The names in the root's `.q` file, if its queries are not the specs.
    pub queried: FxHashSet<String>,
}

struct Loader<'a> {
    files: &'a dyn Files,
    parses: &'a Parses,
    loaded: Loaded,
    known: FxHashMap<PathBuf, FileId>,
    /// The files that are being read, each importing the next.
    open: Vec<FileId>,
}

pub fn load(root: Source, request: &Request, files: &dyn Files, parses: &Parses) -> Loaded {
    let mut loader = Loader {
        files,
        parses,
        loaded: Loaded::default(),
        known: FxHashMap::default(),
        open: Vec::new(),
    };
    let (path, format) = (root.path.clone(), root.format);
    let own_specs = request.formulas.is_empty() && request.queries.is_none();
    loader.loaded.has_own_specs = own_specs;
    loader.add(root, own_specs && (format != Format::Tck || request.label_specs));
    if format == Format::Queries {
        loader.model_of_queries(&path);
    }
    for (number, text) in (1..).zip(&request.formulas) {
        let source = Source::new(format!("<formula {number}>"), text.as_str());
        loader.add(source.with_format(Format::Formula), true);
    }
    if let Some(queries) = &request.queries {
        loader.add(queries.clone().with_format(Format::Queries), true);
    }
    if own_specs
        && matches!(format, Format::Xta | Format::Xml)
        && let Some(queries) = loader.queries_of_model(&path)
    {
        if request.sibling_queries && loader.loaded.specs.is_empty() {
            loader.add(queries, true);
        } else {
            let names = lex(&queries.text).into_iter().filter(|it| it.kind == TokenKind::Name);
            loader.loaded.queried = names.map(|it| queries.text[it.span.range()].into()).collect();
        }
    }
    let specs = loader.loaded.specs.len();
    for (number, text) in (1..).zip(&request.watches) {
        let source = Source::new(format!("<watch {number}>"), text.as_str());
        let file = loader.add(source.with_format(Format::Formula), true);
        loader.loaded.watches.push(file);
    }
    loader.loaded.specs.truncate(specs);
    parses.keep_only(&loader.loaded.sources);
    loader.loaded
}

impl Loader<'_> {
    fn add(&mut self, mut source: Source, with_specs: bool) -> FileId {
        let too_large = source.text.len() > limits::FILE_SIZE;
        let (tree, errors, warnings) = if too_large {
            Default::default()
        } else {
            let Parsed { tree, errors, warnings, .. } = self.parses.parse(&source);
            (tree, errors, warnings)
        };
        Budget::spend(source.text.len());
        source.tree = Arc::clone(&tree);
        let identity = self.files.identity(&normalize(&source.path));
        let file = self.loaded.sources.add(source);
        self.known.insert(identity, file);
        if too_large {
            let limit = format!("{} MiB", limits::FILE_SIZE >> 20);
            let start = Span { file, start: 0, end: 0 };
            self.loaded.errors.push(limits::exceeded(start, "the file size is too large", limit));
        }
        let warnings = warnings.into_iter().map(|warning| Diagnostic::of_syntax(file, warning));
        let warnings = warnings.map(|it| Diagnostic { severity: Severity::Warning, ..it });
        self.loaded.lesser_errors.extend(warnings);
        for error in errors {
            match error.spec {
                None => self.loaded.errors.push(Diagnostic::of_syntax(file, error)),
                Some(item) if with_specs => {
                    let error = Diagnostic::of_syntax(file, error);
                    self.loaded.spec_errors.entry((file, item)).or_insert_with(|| error.clone());
                    self.loaded.lesser_errors.push(error);
                }
                Some(_) => {}
            }
        }
        self.open.push(file);
        for (position, item) in tree.items.iter().enumerate() {
            match &item.kind {
                ItemKind::Import(import) => {
                    self.import(Span::new(file, import.path_span), &import.path);
                }
                ItemKind::Spec(_) if with_specs => self.loaded.specs.push((file, position)),
                ItemKind::Spec(_) => {}
                _ => self.loaded.declarations.push((file, position)),
            }
        }
        self.open.pop();
        file
    }

    fn import(&mut self, span: Span, written: &str) {
        let folder = self.loaded.sources[span.file].path.parent().unwrap_or(Path::new(""));
        let path = normalize(&folder.join(written));
        let file = self.read_import(span, written, &path);
        let file = file.map_err(|error| self.loaded.errors.push(*error)).ok();
        self.loaded.imports.push(Import { span, path, file });
    }

    fn read_import(
        &mut self,
        span: Span,
        written: &str,
        path: &Path,
    ) -> Result<FileId, Box<Diagnostic>> {
        let refuse = |cause: &str| {
            Diagnostic::error("import_failed", span, format!("cannot import `{written}`: {cause}"))
        };
        if matches!(Format::of(path), None | Some(Format::Queries)) {
            let help = "a `.tas`, `.xta`, `.ta`, `.xml` or `.tck` file can be imported";
            return Err(refuse("it is not a model").with_help(help).into());
        }
        if let Some(&file) = self.known.get(&self.files.identity(path)) {
            let is_open = self.open.contains(&file);
            return if is_open { Err(cycle(span, written).into()) } else { Ok(file) };
        }
        if self.open.len() > limits::IMPORT_DEPTH {
            let what = "the import depth is too great";
            return Err(limits::exceeded(span, what, limits::IMPORT_DEPTH).into());
        }
        let help = "the path is relative to the file that imports it";
        let source = self.read(path).map_err(|cause| refuse(&cause).with_help(help))?;
        Ok(self.add(source, false))
    }

    fn model_of_queries(&mut self, path: &Path) {
        let queries = self.loaded.sources[FileId::ROOT].clone();
        if let Some((written, span)) = formats::named_model(&queries.text) {
            self.import(Span::new(FileId::ROOT, span), written);
            self.loaded.model =
                self.loaded.imports.last().and_then(|it| it.file).unwrap_or_default();
            return;
        }
        let models = ["xta", "ta", "xml"].into_iter().filter_map(|it| self.sibling(path, it));
        let models: Vec<_> = models.collect();
        let names =
            models.iter().map(|it| it.path.file_name().unwrap_or_default().to_string_lossy());
        let names: Vec<_> = names.collect();
        if let [taken, other, ..] = &names[..] {
            let message = format!("these queries are checked against `{taken}`, and not `{other}`");
            let mut warning = Diagnostic::warning("ambiguous_model", Span::default(), message)
                .with_help(format!("say which is meant in a first line, `// @model \"{other}\"`"));
            warning.fixes = names.iter().map(|it| formats::choose_model(&queries, it)).collect();
            self.loaded.lesser_errors.push(warning);
        }
        if let Some(model) = models.into_iter().next() {
            self.loaded.model = self.add(model, false);
            return;
        }
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let message = "these queries have no model beside them";
        let help = format!(
            "name the model `{name}.xta`, `{name}.ta` or `{name}.xml`, \
             or name it in a first line, `// @model \"other.xml\"`"
        );
        let error = Diagnostic::error("missing_model", Span::default(), message).with_help(help);
        self.loaded.errors.push(error);
    }

    /// The `.q` file of the same name, unless it names another model.
    fn queries_of_model(&mut self, model: &Path) -> Option<Source> {
        let queries = self.sibling(model, "q")?;
        let identity = |path: &Path| self.files.identity(&normalize(path));
        let named = formats::named_model(&queries.text).map(|(written, _)| written);
        let folder = model.parent().unwrap_or(Path::new(""));
        named.is_none_or(|it| identity(&folder.join(it)) == identity(model)).then_some(queries)
    }

    /// The file with the same name and this extension, in either case.
    fn sibling(&mut self, path: &Path, extension: &str) -> Option<Source> {
        let mut spellings = [extension.to_owned(), extension.to_uppercase()].into_iter();
        spellings.find_map(|extension| self.read(&path.with_extension(extension)).ok())
    }

    fn read(&mut self, path: &Path) -> Result<Source, String> {
        self.loaded.dependencies.push(path.to_owned());
        Ok(Source::new(path, self.files.read(path)?))
    }
}

fn cycle(span: Span, written: &str) -> Diagnostic {
    Diagnostic::error("import_cycle", span, format!("importing `{written}` leads round in a cycle"))
        .with_help("move what the files share into one that imports neither")
}

/// Removes `.` and `folder/..`.
fn normalize(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if result.file_name().is_some() => {
                result.pop();
            }
            other => result.push(other),
        }
    }
    result
}
