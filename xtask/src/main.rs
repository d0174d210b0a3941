//! Builds, tests, packages and measures Ananke: `cargo xtask TASK`.

mod grammar;
mod measure;
mod package;
mod shell;

use std::process::ExitCode;

use shell::{Result, cargo, npm, run};

const USAGE: &str = "\
usage: cargo xtask TASK

  test      run every test: Rust, the VS Code extension, and tree-sitter and real editors where they are found
  lint      run rustfmt, clippy, tsc and ESLint
  install   build and install the binary and the VS Code extension
  dist      build an archive and a VSIX for this platform, in target/dist
  bench     measure speed beside the peers on the PATH, into docs/performance.md
  paper     repeat the paper's experiments, into docs/paper.md
  certify   measure what certificates cost, into docs/certificates.md

bench, paper and certify take `--bin PATH` to measure a binary that is already built.";

const FUZZ: [&str; 2] = ["--manifest-path", "fuzz/.package/Cargo.toml"];

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let done = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["test"] => test(),
        ["lint"] => lint(),
        ["install"] => package::install(),
        ["dist"] => package::dist(),
        ["bench"] => measure::bench(None),
        ["bench", "--bin", binary] => measure::bench(Some(binary)),
        ["certify"] => measure::certificates(None),
        ["certify", "--bin", binary] => measure::certificates(Some(binary)),
        ["paper"] => measure::paper(None),
        ["paper", "--bin", binary] => measure::paper(Some(binary)),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => Err(format!("no such task\n\n{USAGE}").into()),
    };
    match done {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn test() -> Result {
    run(cargo().args(["test", "--workspace", "--locked", "--no-fail-fast"]))?;
    grammar::test()?;
    run(npm()?.arg("test"))?;
    run(npm()?.args(["run", "test:editor", "--", "--server"]).arg(shell::binary("debug")))
}

fn lint() -> Result {
    run(cargo().args(["fmt", "--all", "--check"]))?;
    run(cargo().args(["fmt", "--check"]).args(FUZZ))?;
    run(cargo().args(["clippy", "--workspace", "--all-targets", "--locked", "--", "-Dwarnings"]))?;
    // With the workspace's versions, most of what the targets need has just been checked.
    let root = shell::root();
    std::fs::copy(root.join("Cargo.lock"), root.join("fuzz/.package/Cargo.lock"))?;
    let rest = ["--no-default-features", "--target-dir", "target", "--", "-Dwarnings"];
    run(cargo().arg("clippy").args(FUZZ).args(rest))?;
    run(npm()?.args(["run", "check"]))
}
