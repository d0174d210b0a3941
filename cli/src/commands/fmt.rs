//! `ananke fmt`.

use std::io::Write;
use std::path::{Path, PathBuf};

use ananke_lang::{Format, Request, Severity, Source, analyse, formats};

use super::input;
use crate::args::Fmt;
use crate::files::{self, Disk};
use crate::output::terminal::{self, PLAIN, paint, say};
use crate::output::{Output, Problem, Status};

const STANDARD_INPUT: &str = "-";

pub fn run(arguments: &Fmt, output: &mut Output) -> Result<(), Problem> {
    let standard_input = [PathBuf::from(STANDARD_INPUT)];
    let paths = if arguments.files.is_empty() { &standard_input } else { &arguments.files[..] };
    for path in &input::expand(paths, &[Format::Tas, Format::Xta])? {
        if let Err(problem) = format_file(path, arguments.check, output) {
            output.problem(problem);
        }
    }
    Ok(())
}

fn format_file(path: &Path, only_check: bool, output: &mut Output) -> Result<(), Problem> {
    let is_piped = path == Path::new(STANDARD_INPUT);
    let name = if is_piped { Path::new("<standard input>") } else { path };
    let refuse = |why: &str| {
        Problem::new("cannot_format", format!("`{}` is left as it is: {why}", name.display()))
    };
    if !matches!(Format::of(path), None | Some(Format::Tas | Format::Xta)) {
        return Err(refuse("only .tas, .xta and .ta files can be formatted"));
    }
    let bytes = if is_piped { files::read_from(std::io::stdin()) } else { files::read(path) };
    let bytes = bytes.map_err(|why| Problem::unreadable(name, &why))?;
    let (text, encoding) = formats::decode(&bytes);
    if encoding.encode(&text) != bytes {
        return Err(refuse("some of its bytes are not valid in its encoding, and would be lost"));
    }
    let Some(formatted) = ananke_syntax::format(&text) else {
        report_syntax_errors(Source::new(name, text), output);
        return Err(refuse("it has syntax errors"));
    };
    let formatted = encoding.encode(&formatted);
    match (only_check, formatted != bytes) {
        (true, true) => {
            say(&paint(PLAIN, &format!("{} is not formatted", name.display())));
            output.raise(Status::Unexpected);
        }
        (false, _) if is_piped => terminal::write_plain(|out| out.write_all(&formatted)),
        (false, true) => {
            files::replace(path, &formatted).map_err(|why| Problem::unwritable(path, why))?
        }
        (_, false) => {}
    }
    Ok(())
}

fn report_syntax_errors(source: Source, output: &mut Output) {
    let errors = ananke_syntax::parse(&source.text).errors;
    let analysis = analyse(source, &Request::default(), &Disk);
    let of_syntax =
        analysis.diagnostics.iter().filter(|it| errors.iter().any(|error| error.code == it.code));
    output.diagnostics(&analysis, of_syntax, Severity::Error);
}
