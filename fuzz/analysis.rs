//! Any text can be analysed and converted, and its diagnostics lie inside it.

#![no_main]

use std::path::Path;
use std::sync::Arc;

use ananke_lang::{Files, Request, Source, analyse, convert};

struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &Path) -> Result<Arc<str>, String> {
        Err("no such file".to_owned())
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let name = match text {
        _ if text.starts_with('<') => "model.xml",
        _ if text.starts_with("system:") => "model.tck",
        _ if text.ends_with(' ') => "model.xta",
        _ => "model.tas",
    };
    let analysis = analyse(Source::new(name, text), &Request::default(), &NoFiles);
    let converted = [convert::to_tas(&analysis), convert::to_xml(&analysis)];
    let diagnostics = converted.iter().flat_map(|converted| &converted.diagnostics);
    for diagnostic in diagnostics.chain(&analysis.diagnostics) {
        let span = diagnostic.span;
        assert!(analysis.sources[span.file].text.get(span.range()).is_some(), "{diagnostic:?}");
    }
});
