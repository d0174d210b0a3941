//! The examples in the README and in `docs/`, each page in a folder of its own.
//!
//! | a block marked | is |
//! | --- | --- |
//! | `tas` | verified if it has a `system` or an `import`, and otherwise parsed |
//! | `file=NAME`, `append=NAME` | saved for later blocks |
//! | `code=CODE` | checked, and must get that diagnostic |
//! | `console` | run, and compared but for times and spacing; `...` stands for any lines |

use std::fs;
use std::path::PathBuf;

use crate::sandbox::{Sandbox, files_in, root, without_time};

fn pages() -> Vec<PathBuf> {
    files_in("docs", "md").into_iter().chain([root().join("README.md")]).collect()
}

/// Its line number, marks and lines.
type Block<'a> = (usize, &'a str, Vec<&'a str>);

/// The lines outside code blocks, and the blocks.
fn split(text: &str) -> (Vec<&str>, Vec<Block<'_>>) {
    let (mut prose, mut blocks) = (Vec::new(), Vec::new());
    let mut lines = (1..).zip(text.lines());
    while let Some((number, line)) = lines.next() {
        match line.strip_prefix("```") {
            Some(marks) => {
                let body = lines.by_ref().map(|(_, line)| line).take_while(|line| *line != "```");
                blocks.push((number, marks, body.collect()));
            }
            None => prose.push(line),
        }
    }
    (prose, blocks)
}

#[test]
fn the_examples_do_what_the_manual_says() {
    let (mut failures, mut blocks) = (Vec::new(), 0);
    for page in pages() {
        let sandbox = Sandbox::new();
        for (line, marks, body) in split(&fs::read_to_string(&page).unwrap()).1 {
            blocks += 1;
            if let Err(why) = run_block(&sandbox, marks, &body) {
                failures.push(format!("{}:{line}: {why}", page.display()));
            }
        }
    }
    assert!(blocks > 0 && failures.is_empty(), "{}", failures.join("\n"));
}

fn run_block(sandbox: &Sandbox, marks: &str, body: &[&str]) -> Result<(), String> {
    let text = body.join("\n") + "\n";
    let mark = |key: &str| marks.split(' ').find_map(|mark| mark.strip_prefix(key));
    let name = mark("file=").or(mark("append="));
    let before = mark("append=").map(|name| sandbox.read(name)).unwrap_or_default();
    let file = name.unwrap_or("block.tas");
    sandbox.write(file, before + &text);
    let require = |is_right: bool, shown: String| if is_right { Ok(()) } else { Err(shown) };
    if let Some(code) = mark("code=") {
        let run = sandbox.run(&format!("check {file} --format json"));
        return require(run.stdout.contains(&format!("\"code\":\"{code}\"")), run.stdout);
    }
    let is_whole = body.iter().any(|it| it.starts_with("system ") || it.starts_with("import "));
    match marks.split(' ').next() {
        Some("console") => run_session(sandbox, body),
        Some("tas") if name.is_none() => {
            let run = sandbox.run(if is_whole { "verify block.tas" } else { "fmt block.tas" });
            require(run.status == 0, run.screen())
        }
        _ => Ok(()),
    }
}

fn run_session(sandbox: &Sandbox, body: &[&str]) -> Result<(), String> {
    for part in body.chunk_by(|_, next| !next.starts_with("$ ")) {
        let line = part[0].strip_prefix("$ ananke ").ok_or("only `$ ananke` can be run")?;
        let screen = sandbox.run(line).screen();
        if !matches(&tidy(part[1..].iter().copied()), &tidy(screen.lines())) {
            return Err(format!("`ananke {line}` prints\n{screen}"));
        }
    }
    Ok(())
}

fn tidy<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<String> {
    let squeeze = |line| without_time(line).split_whitespace().collect::<Vec<_>>().join(" ");
    lines.map(squeeze).filter(|line| !line.is_empty()).collect()
}

fn matches(expected: &[String], actual: &[String]) -> bool {
    match expected.split_first() {
        None => actual.is_empty(),
        Some((line, rest)) if line == "..." => {
            (0..=actual.len()).any(|skip| matches(rest, &actual[skip..]))
        }
        Some((line, rest)) => actual.first() == Some(line) && matches(rest, &actual[1..]),
    }
}

#[test]
fn links_lead_somewhere() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for line in split(&text).0 {
            let outside_code: String = line.split('`').step_by(2).collect();
            for link in
                outside_code.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next())
            {
                if !link.contains("://") && !page.parent().unwrap().join(link).exists() {
                    broken.push(format!("{}: {link}", page.display()));
                }
            }
        }
    }
    assert_eq!(broken, Vec::<String>::new());
}

#[test]
fn every_flag_is_in_the_manual() {
    let (sandbox, page) = (Sandbox::new(), include_str!("../../docs/command-line.md"));
    for command in ["verify", "check", "explain", "health", "simulate", "graph", "fmt", "convert"] {
        let help = sandbox.run(&format!("{command} --help")).stdout;
        let flags: Vec<&str> =
            help.split([' ', '\n', '[']).filter(|word| word.starts_with("--")).collect();
        assert!(!flags.is_empty() && page.contains(&format!("ananke {command}")), "{command}");
        for flag in flags {
            assert!(page.contains(flag), "{command} {flag}");
        }
    }
}
