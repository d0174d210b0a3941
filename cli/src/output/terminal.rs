//! Standard output and standard error: colours, widths and pipes that close.

use std::io::{self, BufWriter, ErrorKind, StdoutLock, Write};

use anstyle::{AnsiColor, Style};

pub const PLAIN: Style = Style::new();
pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const CAUTION: Style = AnsiColor::Yellow.on_default().bold();
pub const ACCENT: Style = AnsiColor::Cyan.on_default();

/// What a shell reports for a program whose reader went away.
const KILLED_BY_CLOSED_PIPE: i32 = 141;

/// Styles text that may come from the user, and so must not be able to command the terminal.
pub fn paint(style: Style, text: &str) -> String {
    let harmless = |it: char| match it {
        '\t' | '\n' | '\r' => ' ',
        _ if it.is_control() => char::REPLACEMENT_CHARACTER,
        _ => it,
    };
    format!("{style}{}{style:#}", text.chars().map(harmless).collect::<String>())
}

/// Prints a line. Its styles are dropped unless a terminal wants them.
pub fn say(line: &str) {
    check(writeln!(anstream::stdout(), "{line}"));
}

/// Prints a line to standard error, whose failures there is nobody to tell about.
pub fn complain(line: &str) {
    let _ = writeln!(anstream::stderr(), "{line}");
}

/// Prints text after `indent` spaces, broken to fit the terminal.
pub fn say_wrapped(indent: usize, style: Style, text: &str) {
    say_labelled(&" ".repeat(indent), style, text);
}

/// Likewise after a label, which the later lines are aligned with.
pub fn say_labelled(label: &str, style: Style, text: &str) {
    let indent = label.chars().count();
    let blank = " ".repeat(indent);
    for (number, line) in
        wrap(text.split(' '), " ", width().saturating_sub(indent)).iter().enumerate()
    {
        say(&format!(
            "{}{}",
            paint(DIM, if number == 0 { label } else { &blank }),
            paint(style, line)
        ));
    }
}

/// Writes bytes to standard output as they are.
pub fn write_plain(write: impl FnOnce(&mut BufWriter<StdoutLock>) -> io::Result<()>) {
    let mut out = BufWriter::new(io::stdout().lock());
    check(write(&mut out).and_then(|()| out.flush()));
}

fn check(written: io::Result<()>) {
    match written {
        Ok(()) => {}
        Err(error) if error.kind() == ErrorKind::BrokenPipe => {
            std::process::exit(KILLED_BY_CLOSED_PIPE)
        }
        Err(error) => {
            complain(&format!("{}: cannot write the output: {error}", paint(BAD, "error")));
            std::process::exit(2)
        }
    }
}

/// The columns of standard output. Files and pipes have no limit unless `COLUMNS` sets one.
pub fn width() -> usize {
    width_of(terminal_size::terminal_size_of(io::stdout()))
}

pub fn error_width() -> usize {
    width_of(terminal_size::terminal_size_of(io::stderr()))
}

fn width_of(size: Option<(terminal_size::Width, terminal_size::Height)>) -> usize {
    let asked = || std::env::var("COLUMNS").ok()?.parse().ok().filter(|&columns| columns > 0);
    size.map(|(width, _)| width.0.into()).or_else(asked).unwrap_or(usize::MAX)
}

/// Joins items into as few lines of `width` as it takes. An item is never broken.
pub fn wrap<'a>(
    items: impl Iterator<Item = &'a str>,
    separator: &str,
    width: usize,
) -> Vec<String> {
    let (mut lines, mut used) = (Vec::<String>::new(), 0);
    let trailing = separator.trim_end();
    for item in items {
        let length = item.chars().count();
        match lines.last_mut() {
            Some(line) if used + separator.len() + length + trailing.len() <= width => {
                line.extend([separator, item]);
                used += separator.len() + length;
            }
            full => {
                full.into_iter().for_each(|line| line.push_str(trailing));
                lines.push(item.to_owned());
                used = length;
            }
        }
    }
    lines
}

/// `1 spec`, `2 specs`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
