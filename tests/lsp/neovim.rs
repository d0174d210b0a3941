//! The plugin in `editors/neovim`, in a real Neovim.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::models::{LAMP, LAMP_XML, lamp};

#[test]
fn neovim_gets_a_diagnostic_runs_a_lens_and_shows_the_verdict() {
    let probe = ["--clean", "--headless", "-c", "exe has('nvim-0.11') ? 'q' : 'cq'"];
    if !Command::new("nvim").args(probe).output().is_ok_and(|output| output.status.success()) {
        assert!(env::var_os("CI").is_none(), "Neovim 0.11 or later is not on the PATH");
        eprintln!("skipped: Neovim 0.11 or later is not on the PATH");
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    for (file, text) in [
        ("lamp.tas", lamp()),
        ("broken.tas", format!("int n = ;\n{LAMP}")),
        ("specs.tas", "import \"lamp.tas\";\nspec s: A[] Lamp.on imply Lamp.x <= 6;".to_owned()),
        ("lamp.xml", LAMP_XML.to_owned()),
        ("lamp.q", "E<> Lamp.on".to_owned()),
        ("pom.xml", "<project/>".to_owned()),
    ] {
        fs::write(folder.path().join(file), text).unwrap();
    }
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let binaries = Path::new(env!("CARGO_BIN_EXE_ananke")).parent().unwrap().to_owned();
    let path = env::var_os("PATH").unwrap_or_default();
    let output = Command::new("nvim")
        .args(["--clean", "--headless", "--cmd", "lua vim.opt.runtimepath:append(vim.env.PLUGIN)"])
        .args(["-c", "lua xpcall(dofile, print, vim.env.SCRIPT)", "-c", "qall!"])
        .env("PLUGIN", root.join("editors/neovim"))
        .env("SCRIPT", root.join("tests/lsp/neovim.lua"))
        .env(
            "PATH",
            env::join_paths([binaries].into_iter().chain(env::split_paths(&path))).unwrap(),
        )
        .env("XDG_STATE_HOME", folder.path())
        .env("ANANKE_CACHE_DIR", folder.path())
        .current_dir(folder.path())
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(said.contains("passed"), "{said}");
}
