//! Checks the tree-sitter grammar against every example.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use crate::shell::{Result, find, root, run};

const EXAMPLES: [&str; 3] = ["examples", "tests/cli/traps", "editors/vscode/test/editor/models"];

pub fn test() -> Result {
    let Some(program) = find("tree-sitter") else {
        eprintln!("The grammar is not tested: `tree-sitter` is not on the PATH.");
        return if env::var_os("CI").is_some() { Err("CI needs it".into()) } else { Ok(()) };
    };
    let tree_sitter = |arguments: &[&str]| {
        let mut command = Command::new(&program);
        command.current_dir(root().join("editors").join("tree-sitter")).args(arguments);
        command
    };
    run(&mut tree_sitter(&["generate", "--abi", "14"]))?;
    run(&mut tree_sitter(&["test"]))?;
    run(tree_sitter(&["parse", "--quiet"]).args(examples()?))
}

fn examples() -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for folder in EXAMPLES {
        for entry in fs::read_dir(root().join(folder))? {
            paths.push(entry?.path());
        }
    }
    paths.retain(|path| path.extension().is_some_and(|it| it == "tas" || it == "xta"));
    Ok(paths)
}
