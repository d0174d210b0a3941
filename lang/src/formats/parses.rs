//! The trees of earlier analyses, so that only what has changed is parsed again.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ananke_syntax::{Parse, Reparser, SyntaxError, tree};

use super::read::read;
use crate::{Format, Source, Sources};

/// Copying a tree takes about as long as parsing this part of its text.
const COPYING: usize = 5;

/// Up to two for each file. The latest belongs to an analysis that is in use, and cannot be
/// changed. The one before is free again by the next edit, and is patched in place.
#[derive(Default)]
pub struct Parses(Mutex<Vec<Parsed>>);

#[derive(Clone)]
pub(crate) struct Parsed {
    path: PathBuf,
    format: Format,
    text: Arc<str>,
    reparser: Arc<Reparser>,
    pub tree: Arc<tree::File>,
    pub errors: Vec<SyntaxError>,
    pub warnings: Vec<SyntaxError>,
}

impl Parses {
    pub(crate) fn parse(&self, source: &Source) -> Parsed {
        let Source { path, format, text, .. } = source;
        let is_its_own = |it: &mut Parsed| it.path == *path && it.format == *format;
        let mut earlier: Vec<_> = self.list().extract_if(.., is_its_own).collect();
        let parsed = match earlier.iter().position(|it| it.text == *text) {
            Some(same) => earlier.remove(same),
            None => {
                let mut reparser = Reparser::default();
                let Parse { file, errors, warnings } = match format {
                    Format::Tas | Format::Xta => reparse(text, &mut earlier, &mut reparser),
                    _ => read(*format, text),
                };
                let (path, format, text) = (path.clone(), *format, text.clone());
                let (reparser, tree) = (Arc::new(reparser), Arc::new(file));
                Parsed { path, format, text, reparser, tree, errors, warnings }
            }
        };
        let can_be_patched = matches!(format, Format::Tas | Format::Xta);
        let spare = earlier.pop().filter(|_| can_be_patched);
        self.list().extend(spare.into_iter().chain([parsed.clone()]));
        parsed
    }

    pub(crate) fn keep_only(&self, sources: &Sources) {
        self.list().retain(|parsed| sources.iter().any(|(_, source)| source.path == parsed.path));
    }

    fn list(&self) -> MutexGuard<'_, Vec<Parsed>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// From the earlier tree that is cheapest to make this text's, which is used up if it is free.
fn reparse(text: &Arc<str>, earlier: &mut Vec<Parsed>, reparser: &mut Reparser) -> Parse {
    let is_free = |it: &Parsed| Arc::strong_count(&it.tree) == 1;
    let cost = |it: &Parsed| {
        it.reparser.distance(text) + if is_free(it) { 0 } else { text.len() / COPYING }
    };
    let cheapest = (0..earlier.len()).min_by_key(|&index| cost(&earlier[index]));
    let base = cheapest.map(|index| match is_free(&earlier[index]) {
        true => earlier.remove(index),
        false => earlier[index].clone(),
    });
    let (before, tree) = base.map(|base| (base.reparser, base.tree)).unwrap_or_default();
    *reparser = Arc::unwrap_or_clone(before);
    reparser.parse(text.clone(), || Arc::unwrap_or_clone(tree))
}
