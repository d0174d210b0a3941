//! Tables, and their places in the pages under `docs/`.

use std::fs;
use std::path::PathBuf;

use crate::shell::{Result, root};

pub struct Page(PathBuf);

impl Page {
    pub fn new(name: &str) -> Page {
        Page(root().join("docs").join(name))
    }

    /// Replaces what is between `<!-- name -->` and `<!-- /name -->`.
    pub fn put(&self, name: &str, content: &str) -> Result {
        let text = replace_between(&fs::read_to_string(&self.0)?, name, content);
        let text = text.ok_or_else(|| format!("{} has no place for `{name}`", self.0.display()))?;
        Ok(fs::write(&self.0, text)?)
    }

    pub fn put_machine(&self) -> Result {
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get());
        let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = info.lines().find(|line| line.starts_with("model name"));
        let model = model.and_then(|line| line.split_once(':')).map_or("", |(_, name)| name.trim());
        let processor = if model.is_empty() { std::env::consts::ARCH } else { model };
        let line =
            format!("Measured on {cores} cores of {processor}, under {}.\n", std::env::consts::OS);
        print!("{line}");
        self.put("machine", &line)
    }
}

fn replace_between(text: &str, name: &str, content: &str) -> Option<String> {
    let (open, close) = (format!("<!-- {name} -->"), format!("<!-- /{name} -->"));
    let (before, rest) = text.split_once(&open)?;
    let (_, after) = rest.split_once(&close)?;
    Some(format!("{before}{open}\n\n{content}\n{close}{after}"))
}

/// A Markdown table that is printed as it grows.
pub struct Table {
    pub text: String,
}

impl Table {
    pub fn new(title: &str, columns: &[&str]) -> Table {
        println!("\n{title}\n");
        let mut table = Table { text: String::new() };
        table.row(columns.iter().copied());
        table.row((0..columns.len()).map(|column| if column == 0 { "---" } else { "---:" }));
        table
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<String>>) {
        let cells: Vec<String> = cells.into_iter().map(Into::into).collect();
        self.line(&format!("| {} |", cells.join(" | ")));
    }

    pub fn conclude(&mut self, sentence: &str) {
        self.line(&format!("\n{sentence}"));
    }

    fn line(&mut self, line: &str) {
        println!("{line}");
        self.text.extend([line, "\n"]);
    }
}

/// Two or three significant digits.
pub fn number(value: f64) -> String {
    if value < 9.95 { format!("{value:.1}") } else { grouped(value.round() as u64) }
}

pub fn grouped(value: u64) -> String {
    match value {
        ..1000 => value.to_string(),
        _ => format!("{},{:03}", grouped(value / 1000), value % 1000),
    }
}

pub fn time(seconds: f64) -> String {
    if seconds < 0.9995 {
        format!("{} ms", number(seconds * 1e3))
    } else {
        format!("{} s", number(seconds))
    }
}

pub fn memory(bytes: u64) -> String {
    format!("{} MB", number(bytes as f64 / 1e6))
}

pub fn ratio(value: f64) -> String {
    format!("{}×", number(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_marked_part_is_replaced() {
        let text = "a\n<!-- t -->\nold\n<!-- /t -->\nb";
        let once = replace_between(text, "t", "new\n").unwrap();
        assert_eq!(once, "a\n<!-- t -->\n\nnew\n\n<!-- /t -->\nb");
        assert_eq!(replace_between(&once, "t", "new\n"), Some(once));
        assert_eq!(replace_between(text, "other", "new"), None);
    }

    #[test]
    fn figures_keep_two_or_three_digits() {
        assert_eq!(
            [0.00234, 0.5, 2.46, 1234.0].map(time),
            ["2.3 ms", "500 ms", "2.5 s", "1,234 s"]
        );
    }
}
