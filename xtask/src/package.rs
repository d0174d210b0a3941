//! The binary and the extension, installed here or packed for others.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::shell::{self, Result, cargo, npm, root, run};

/// The commands of VS Code and of the editors that take its extensions.
const EDITORS: [&str; 4] = ["code", "code-insiders", "codium", "code-server"];

pub fn install() -> Result {
    let install = ["install", "--path", ".", "--locked", "--force", "--target-dir"];
    run(cargo().args(install).arg(shell::target()))?;
    let vsix = vsix(&shell::binary("release"))?;
    match EDITORS.into_iter().find_map(shell::find) {
        Some(editor) => {
            run(Command::new(editor).arg("--install-extension").arg(&vsix).arg("--force"))
        }
        None => {
            println!(
                "The binary is installed, but the extension is not: there is no `code` on the PATH.\n\
                 In VS Code, run \"Extensions: Install from VSIX...\" and choose {}",
                vsix.display()
            );
            Ok(())
        }
    }
}

pub fn dist() -> Result {
    let binary = shell::build_release()?;
    let (vsix, archive) = (vsix(&binary)?, archive(&binary)?);
    println!("{}\n{}", archive.display(), vsix.display());
    Ok(())
}

fn name() -> String {
    format!("ananke-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION"))
}

fn output_folder() -> Result<PathBuf> {
    let folder = shell::target().join("dist");
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

fn vsix(binary: &Path) -> Result<PathBuf> {
    let vsix = output_folder()?.join(format!("{}.vsix", name()));
    run(npm()?.args(["run", "package", "--", "--server"]).arg(binary).arg("--out").arg(&vsix))?;
    Ok(vsix)
}

fn archive(binary: &Path) -> Result<PathBuf> {
    let (folder, name) = (output_folder()?, name());
    let staging = folder.join(&name);
    if staging.exists() {
        fs::remove_dir_all(&staging)?;
    }
    fs::create_dir(&staging)?;
    fs::copy(binary, staging.join(binary.file_name().ok_or("the binary has no name")?))?;
    for item in ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "examples"] {
        copy(&root().join(item), &staging.join(item))?;
    }
    // Windows has had a `tar` since 2018, and it chooses the format by the extension too.
    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    run(Command::new("tar").current_dir(&folder).args(["-caf", &archive, &name]))?;
    fs::remove_dir_all(&staging)?;
    Ok(folder.join(archive))
}

fn copy(from: &Path, to: &Path) -> Result {
    if from.is_dir() {
        fs::create_dir(to)?;
        for entry in fs::read_dir(from)? {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(&name))?;
        }
    } else {
        fs::copy(from, to).map_err(|error| format!("cannot copy {}: {error}", from.display()))?;
    }
    Ok(())
}
