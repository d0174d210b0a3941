//! The project's folders, and the programs that tasks run.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

/// Cargo's target folder, wherever it was told to be: this program is in its `debug/examples`.
pub fn target() -> PathBuf {
    let found = env::current_exe().ok().and_then(|path| Some(path.ancestors().nth(3)?.to_owned()));
    found.unwrap_or_else(|| root().join("target"))
}

pub fn binary(profile: &str) -> PathBuf {
    target().join(profile).join(format!("ananke{}", env::consts::EXE_SUFFIX))
}

pub fn build_release() -> Result<PathBuf> {
    run(cargo().args(["build", "--release", "--locked"]))?;
    Ok(binary("release"))
}

pub fn cargo() -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(root());
    // `cargo run` describes this package in the environment. Build scripts watch some of those
    // variables, so passing them on would rebuild what a plain `cargo` has just built.
    let is_ours =
        |name: &str| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_");
    for (name, _) in env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_ours)) {
        command.env_remove(name);
    }
    command
}

/// npm in the extension's folder, whose packages are installed first if need be.
pub fn npm() -> Result<Command> {
    let program = find("npm").ok_or("the VS Code extension needs npm, from Node.js 20 or later")?;
    let folder = root().join("editors").join("vscode");
    let command = || {
        let mut command = Command::new(&program);
        command.current_dir(&folder);
        command
    };
    let modified = |path: &str| folder.join(path).metadata().and_then(|it| it.modified()).ok();
    if modified("node_modules/.package-lock.json") < modified("package-lock.json") {
        run(command().args(["ci", "--no-audit", "--no-fund"]))?;
    }
    Ok(command())
}

/// Where a program is on the `PATH`.
pub fn find(name: &str) -> Option<PathBuf> {
    let suffixes: &[&str] = if cfg!(windows) { &[".exe", ".cmd"] } else { &[""] };
    env::split_paths(&env::var_os("PATH")?)
        .flat_map(|folder| {
            suffixes.iter().map(move |suffix| folder.join(format!("{name}{suffix}")))
        })
        .find(|path| path.is_file())
}

pub fn run(command: &mut Command) -> Result {
    let line = describe(command);
    eprintln!("$ {line}");
    let status = command.status().map_err(|error| format!("cannot run `{line}`: {error}"))?;
    if status.success() { Ok(()) } else { Err(format!("`{line}` ended with {status}").into()) }
}

pub fn describe(command: &Command) -> String {
    let program = Path::new(command.get_program()).file_stem().unwrap_or_default();
    let words = std::iter::once(program).chain(command.get_args());
    words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ")
}
