//! Colours, widths, closed pipes and Ctrl-C.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use crate::sandbox::{COUNTERS, LAMP, Run, Sandbox};

#[test]
fn colour_is_only_for_those_who_want_it() {
    let sandbox = Sandbox::lamp("spec a: Lamp.lit;\nspec b: Lamp.drak;");
    let is_coloured = |variables: &[(&str, &str)]| {
        let run = Run::of(sandbox.command("verify m.tas").envs(variables.iter().copied()));
        [run.stdout.contains('\u{1b}'), run.stderr.contains('\u{1b}')]
    };
    assert_eq!(is_coloured(&[]), [false, false]);
    assert_eq!(is_coloured(&[("CLICOLOR_FORCE", "1")]), [true, true]);
    assert_eq!(is_coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]), [false, false]);
}

#[test]
fn a_model_cannot_command_the_terminal() {
    let sandbox =
        Sandbox::with(&LAMP.replace("init lit;", "init lot; // \u{1b}]0;title\u{7} \u{9b}2J"));
    let run = Run::of(sandbox.command("check m.tas").env("CLICOLOR_FORCE", "1"));
    assert!(run.stderr.contains("\u{1b}[") && run.stderr.contains('J'), "{}", run.stderr);
    assert!(!run.stderr.contains("\u{1b}]") && !run.stderr.contains(['\u{7}', '\u{9b}']));
}

#[test]
fn output_fits_a_narrow_terminal() {
    let sandbox = Sandbox::new();
    for line in [
        "verify examples/first.tas --trace",
        "explain examples/csmacd.tas",
        "health examples/first.tas",
    ] {
        let run = Run::of(sandbox.command(line).env("COLUMNS", "56"));
        assert!(run.stdout.lines().count() > 4, "{line}");
        for row in run.stdout.lines() {
            assert!(row.chars().count() <= 56, "{line}: {row}");
        }
        assert_eq!(Run::of(sandbox.command(line).env("COLUMNS", "1")).status, run.status);
    }
}

#[test]
fn a_closed_pipe_ends_every_command_quietly() {
    let sandbox = Sandbox::new();
    for line in ["verify", "verify --format json", "explain", "graph", "simulate", "convert"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::of(sandbox.command(line).arg("examples/fischer.tas").stdout(writer));
        assert!(run.status == 141 && !run.stderr.contains("error"), "{line}: {}", run.stderr);
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_the_verdicts_so_far() {
    let sandbox = Sandbox::with(&format!("{COUNTERS}spec later: true;"));
    let mut command = sandbox.command("verify m.tas --threads 1 --timeout 60");
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdout, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    stdout.read_line(&mut text).unwrap();
    assert!(text.starts_with("✓ holds  quick"), "{text}");

    let interrupt = format!("kill -INT {}", child.id());
    assert!(sandbox.program("sh").args(["-c", &interrupt]).status().unwrap().success());
    stdout.read_to_string(&mut text).unwrap();
    assert_eq!(text.matches("stopped by the user").count(), 2, "{text}");
    assert!(text.contains("3 specs: 1 holds, 2 unknown"), "{text}");
    assert_eq!(child.wait().unwrap().code(), Some(3));
}
