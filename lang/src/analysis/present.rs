//! Which diagnostics are shown, and in what order.

use ananke_syntax::tree::{ItemKind, Process};
use ananke_syntax::{TokenKind, lex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::MISREADINGS;
use crate::load::{ItemId, Loaded};
use crate::{Diagnostic, FileId, Format, LINTS, Label, Severity, Sources, Span, limits};

pub fn arrange(
    mut diagnostics: Vec<Diagnostic>,
    allowed: &[(Span, String)],
    loaded: &Loaded,
) -> Vec<Diagnostic> {
    let sources = &loaded.sources;
    let mut seen = FxHashSet::default();
    diagnostics
        .retain(|it| is_wanted(it, sources) && seen.insert((it.code, it.span, it.message.clone())));
    drop_lesser(&mut diagnostics);
    drop_echoes(&mut diagnostics, loaded);
    drop_guesses(&mut diagnostics, loaded);
    blame_imports(&mut diagnostics, loaded);
    silence(&mut diagnostics, allowed);
    diagnostics.sort_by_key(|it| (it.severity, it.span));
    if let Some(first) = diagnostics.get(limits::DIAGNOSTICS) {
        let (left, limit) = (diagnostics.len() - limits::DIAGNOSTICS, limits::DIAGNOSTICS);
        let message = format!("{left} more diagnostics are not shown: the limit is {limit}");
        let mut last = Diagnostic::warning("too_many_diagnostics", first.span, message);
        last.severity = first.severity.max(Severity::Warning);
        diagnostics.truncate(limits::DIAGNOSTICS);
        diagnostics.push(last);
    }
    diagnostics.sort_by_key(|it| (it.span.file, it.span.start));
    for diagnostic in &mut diagnostics {
        name_the_place(diagnostic, sources);
        for edit in diagnostic.fixes.iter_mut().flat_map(|fix| &mut fix.edits) {
            edit.text = sources[edit.span.file].escape(edit.span.start, &edit.text);
        }
    }
    diagnostics
}

/// An imported file gets its lints when it is opened itself. A `.tck` file is a generator's work.
fn is_wanted(diagnostic: &Diagnostic, sources: &Sources) -> bool {
    let file = diagnostic.span.file;
    let is_own = match sources[file].format {
        Format::Queries | Format::Formula => true,
        Format::Tck => false,
        Format::Tas | Format::Xta | Format::Xml => file == FileId::ROOT,
    };
    is_own || !LINTS.contains(&diagnostic.code) || MISREADINGS.contains(&diagnostic.code)
}

/// One `not` gets one warning, with the fixes of both.
fn drop_lesser(diagnostics: &mut Vec<Diagnostic>) {
    let old = diagnostics.iter().enumerate().filter(|(_, it)| it.code == "old_precedence");
    let old: FxHashMap<_, _> = old.map(|(position, it)| (it.span, position)).collect();
    let is_lesser = |it: &Diagnostic| it.code == "negated_operand" && old.contains_key(&it.span);
    for lesser in diagnostics.iter().filter(|it| is_lesser(it)).cloned().collect::<Vec<_>>() {
        diagnostics[old[&lesser.span]].fixes.extend(lesser.fixes);
    }
    diagnostics.retain(|it| !is_lesser(it));
}

/// A syntax error can cost a declaration, and each use of its name would then be one more error.
/// So a name that stands unread beside the error is not missed, and any other only once.
fn drop_echoes(diagnostics: &mut Vec<Diagnostic>, loaded: &Loaded) {
    /// In bytes, as a line of XML can be the whole file.
    const REACH: usize = 200;
    if loaded.errors.is_empty() {
        return;
    }
    let is_miss =
        |it: &Diagnostic| matches!(it.code, "unknown_name" | "unknown_member" | "no_such_process");
    let misses = diagnostics.iter().filter(|it| is_miss(it));
    let missed: FxHashSet<_> = misses.map(|it| (it.span.file, it.span.start as usize)).collect();
    let mut excused = FxHashSet::default();
    for Span { file, start, .. } in loaded.errors.iter().map(|error| error.span) {
        let (text, at) = (&*loaded.sources[file].text, start as usize);
        let first = text.floor_char_boundary(at.saturating_sub(REACH));
        let first = text[first..at].rfind(['\n', '\r']).map_or(first, |end| first + end);
        let last = text.floor_char_boundary(at + REACH);
        let last = text[at..last].find(['\n', '\r']).map_or(last, |end| at + end);
        let names = lex(&text[first..last]).into_iter().filter(|it| it.kind == TokenKind::Name);
        let unread = names.filter(|it| !missed.contains(&(file, first + it.span.start as usize)));
        excused.extend(unread.map(|it| &text[first..last][it.span.range()]));
    }
    diagnostics.retain(|it| !is_miss(it) || excused.insert(loaded.sources.text(it.span)));
}

/// The shape of a formula with a syntax error is a guess, so only its names are worth a word.
fn drop_guesses(diagnostics: &mut Vec<Diagnostic>, loaded: &Loaded) {
    let span = |&(file, item): &ItemId| Span::new(file, loaded.sources[file].tree.items[item].span);
    let mut broken: Vec<_> = loaded.spec_errors.keys().map(span).collect();
    broken.sort();
    diagnostics.retain(|it| {
        !(matches!(it.code, "type_mismatch" | "wrong_kind" | "misplaced" | "argument_count")
            && is_within(&broken, it.span))
    });
}

/// `spans` are in order, and none is inside another.
fn is_within(spans: &[Span], span: Span) -> bool {
    let next = spans.partition_point(|it| (it.file, it.start) <= (span.file, span.start));
    spans[..next].last().is_some_and(|outer| outer.contains(span))
}

/// An editor shows one file at a time, so that file has to say why it has no verdicts.
fn blame_imports(diagnostics: &mut Vec<Diagnostic>, loaded: &Loaded) {
    let mut causes: FxHashMap<FileId, Label> = FxHashMap::default();
    for error in diagnostics.iter().filter(|it| it.is_error()) {
        causes
            .entry(error.span.file)
            .or_insert_with(|| Label { span: error.span, message: error.message.clone() });
    }
    let imports = loaded.imports.iter().filter_map(|import| Some((import.span, import.file?)));
    let is_beside = imports.clone().all(|(_, file)| file != loaded.model);
    let beside_queries =
        (loaded.model != FileId::ROOT && is_beside).then_some((Span::default(), loaded.model));
    // An import is listed after those of the file that it reads.
    for (span, file) in imports.chain(beside_queries) {
        let Some(cause) = causes.get(&file).cloned() else { continue };
        if span.file == FileId::ROOT {
            let name = loaded.sources[file].path.file_name().unwrap_or_default().display();
            let message = format!("`{name}` has an error: {}", cause.message);
            diagnostics.push(
                Diagnostic::error("faulty_import", span, message)
                    .with_related(cause.span, "the error"),
            );
        }
        causes.entry(span.file).or_insert(cause);
    }
}

/// Drops what `@allow` covers.
fn silence(diagnostics: &mut Vec<Diagnostic>, allowed: &[(Span, String)]) {
    let mut covered: FxHashMap<&str, Vec<Span>> = FxHashMap::default();
    for (span, lint) in allowed {
        covered.entry(lint).or_default().push(*span);
    }
    for spans in covered.values_mut() {
        spans.sort();
        spans.dedup_by(|inner, outer| outer.contains(*inner));
    }
    diagnostics.retain(|it| !covered.get(it.code).is_some_and(|spans| is_within(spans, it.span)));
}

/// In XML a line number says little, so the message names the template and the edge or location.
pub fn name_the_place(diagnostic: &mut Diagnostic, sources: &Sources) {
    let source = &sources[diagnostic.span.file];
    let span = ananke_syntax::Span { start: diagnostic.span.start, end: diagnostic.span.end };
    let template = |item: &'_ ananke_syntax::tree::Item| match &item.kind {
        ItemKind::Process(process) if item.span.covers(span) => Some(place_in(process, span)),
        _ => None,
    };
    if source.format == Format::Xml
        && let Some(place) = source.tree.items.iter().find_map(template)
    {
        diagnostic.message += &format!(" ({place})");
    }
}

fn place_in(process: &Process, span: ananke_syntax::Span) -> String {
    let template = format!("in the template `{}`", process.name.text);
    if let Some(edge) = process.edges.iter().find(|edge| edge.span.covers(span)) {
        format!("{template}, on the edge `{} -> {}`", edge.source.text, edge.target.text)
    } else if let Some(location) = process.locations.iter().find(|it| it.span.covers(span)) {
        format!("{template}, at the location `{}`", location.name.text)
    } else {
        template
    }
}
