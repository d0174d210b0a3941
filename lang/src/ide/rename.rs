//! Renaming, checked by analysing the result: every name must still mean what it meant.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::occurrences;
use crate::{Analysis, Edit, FileId, Files, Format, Request, Source, Span, SymbolId, analyse};

/// The symbol at a cursor and the span of its name there, or why it cannot be renamed.
pub fn renamable(analysis: &Analysis, offset: u32) -> Result<Option<(SymbolId, Span)>, String> {
    let Some((id, span)) = analysis.index.symbol_at(FileId::ROOT, offset) else { return Ok(None) };
    let symbol = analysis.index.symbol(id);
    let name = &symbol.name;
    match symbol.span {
        None => Err(format!("`{name}` is built in.")),
        Some(declared) if analysis.sources.text(declared) != name => {
            Err(format!("`{name}` has no name of its own in the text."))
        }
        Some(_) => Ok(Some((id, span))),
    }
}

/// The edits to the files of this analysis, or why the name would change the model's meaning.
pub fn rename(
    analysis: &Analysis,
    id: SymbolId,
    name: &str,
    files: &dyn Files,
) -> Result<Vec<Edit>, String> {
    let (index, symbol) = (&analysis.index, analysis.index.symbol(id));
    if !ananke_syntax::is_name(name) {
        let rule = "a name is letters, digits and `_`, starts with no digit and is no keyword";
        return Err(format!("`{name}` cannot be used: {rule}."));
    }
    if let Some(other) = index.member(symbol.scope, name).filter(|&other| other != id) {
        let place = place(analysis, index.symbol(other).span);
        return Err(format!("`{name}` would clash: it is already declared {place}."));
    }
    // XML refers to a location by its id, which stays.
    let spans = occurrences(analysis, id).into_iter().map(|occurrence| occurrence.span);
    let spans = spans.filter(|&span| analysis.sources.text(span) == symbol.name);
    let edits: Vec<_> = spans.map(|span| Edit { span, text: name.to_owned() }).collect();
    let after = Edited::new(analysis, &edits, files).analyse(analysis);
    compare(analysis, &after, &edits, name).map(|()| edits)
}

fn compare(before: &Analysis, after: &Analysis, edits: &[Edit], name: &str) -> Result<(), String> {
    // An edit moves what follows it; every edit of a renaming does so by the same amount.
    let growth = edits.first().map_or(0, |edit| name.len() as i64 - edit.span.range().len() as i64);
    let moved = |span: Span| {
        let earlier_files = edits.partition_point(|edit| edit.span.file < span.file);
        let earlier =
            edits.partition_point(|it| (it.span.file, it.span.start) < (span.file, span.start));
        (span.file, i64::from(span.start) + (earlier - earlier_files) as i64 * growth)
    };
    let start = |span: Span| (span.file, i64::from(span.start));
    let declaration = |analysis: &Analysis, symbol| analysis.index.symbol(symbol).span;
    let meanings =
        after.index.references.iter().map(|it| (start(it.span), declaration(after, it.symbol)));
    let meanings: HashMap<_, _> = meanings.collect();
    for reference in &before.index.references {
        let meant = declaration(before, reference.symbol).map(moved);
        if meanings.get(&moved(reference.span)).is_some_and(|now| now.map(start) != meant) {
            let (old, place) =
                (before.sources.text(reference.span), place(before, Some(reference.span)));
            return Err(format!(
                "`{old}` {place} would be captured: it would mean another declaration of `{name}`."
            ));
        }
    }
    let errors = |analysis: &Analysis| {
        let errors = analysis.diagnostics.iter().filter(|it| it.is_error());
        errors.map(|error| (error.span, error.message.clone())).collect::<Vec<_>>()
    };
    let known: Vec<_> = errors(before).into_iter().map(|(span, _)| moved(span)).collect();
    match errors(after).into_iter().find(|(span, _)| !known.contains(&start(*span))) {
        Some((span, error)) => {
            Err(format!("`{name}` would cause an error {}: {error}.", place(after, Some(span))))
        }
        None => Ok(()),
    }
}

fn place(analysis: &Analysis, span: Option<Span>) -> String {
    let Some(span) = span else { return "by the language".to_owned() };
    let file = analysis.sources[span.file].path.file_name().unwrap_or_default();
    format!("on line {} of {}", analysis.sources.position(span).line, file.display())
}

/// The files as they would be after the edits.
struct Edited<'a> {
    texts: HashMap<PathBuf, Arc<str>>,
    files: &'a dyn Files,
}

impl<'a> Edited<'a> {
    /// The edits are in order.
    fn new(analysis: &Analysis, edits: &[Edit], files: &'a dyn Files) -> Edited<'a> {
        let texts = analysis.sources.iter().map(|(file, source)| {
            let (mut text, mut copied) = (String::new(), 0);
            for edit in edits.iter().filter(|edit| edit.span.file == file) {
                text.extend([&source.text[copied..edit.span.start as usize], &edit.text]);
                copied = edit.span.end as usize;
            }
            (files.identity(&source.path), (text + &source.text[copied..]).into())
        });
        Edited { texts: texts.collect(), files }
    }

    fn analyse(&self, original: &Analysis) -> Analysis {
        let root = &original.sources[FileId::ROOT];
        let text = self.texts[&self.identity(&root.path)].clone();
        let sibling_queries = original.sources.iter().any(|(_, it)| it.format == Format::Queries);
        let request = Request { sibling_queries, ..Request::default() };
        analyse(Source::new(&root.path, text).with_format(root.format), &request, self)
    }
}

impl Files for Edited<'_> {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        self.texts.get(&self.identity(path)).cloned().map_or_else(|| self.files.read(path), Ok)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.files.identity(path)
    }
}
