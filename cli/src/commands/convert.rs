//! `ananke convert`.

use std::io::{ErrorKind, Write};
use std::path::Path;

use ananke_lang::{Files, Format, Request, Severity, convert};

use super::input;
use crate::args::{Convert, Model};
use crate::files::{self, Disk};
use crate::output::{Output, Problem, terminal};

pub fn run(arguments: &Convert, output: &mut Output) -> Result<(), Problem> {
    let model = Model { file: arguments.file.clone(), constants: Vec::new() };
    let opposite = match Format::of(&model.file) {
        None | Some(Format::Tas) => Format::Xml,
        Some(_) => Format::Tas,
    };
    let convert = match arguments.output.as_deref().and_then(Format::of).unwrap_or(opposite) {
        Format::Tas => convert::to_tas,
        Format::Xml => convert::to_xml,
        _ => return Err(Problem::new("usage", "the output must be a .tas or an .xml file")),
    };
    let queries = input::queries(arguments.queries.as_deref(), output)?;
    let request = Request { queries, sibling_queries: true, ..Request::default() };
    let analysis = input::load(&model, request, Severity::Error, output)?;
    if let Some(path) = &arguments.output
        && analysis.sources.iter().any(|(_, it)| Disk.identity(&it.path) == Disk.identity(path))
    {
        let message = format!("`{}` is an input, so it is not replaced", path.display());
        return Err(Problem::new("file_exists", message).with_help("write to another file"));
    }
    let converted = convert(analysis);
    let new = converted.diagnostics.iter().filter(|it| !analysis.diagnostics.contains(it));
    output.diagnostics(analysis, new, Severity::Warning);
    let text =
        converted.text.ok_or_else(|| Problem::new("cannot_convert", "nothing was converted"))?;
    match &arguments.output {
        Some(path) => save(path, text.as_bytes(), arguments.force),
        None => {
            terminal::write_plain(|out| out.write_all(text.as_bytes()));
            Ok(())
        }
    }
}

fn save(path: &Path, bytes: &[u8], may_replace: bool) -> Result<(), Problem> {
    match files::create(path, bytes) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists && may_replace => {
            files::replace(path, bytes)
        }
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            let problem =
                Problem::new("file_exists", format!("`{}` already exists", path.display()));
            return Err(problem.with_help("--force replaces it"));
        }
        created => created,
    }
    .map_err(|why| Problem::unwritable(path, why))
}
