//! The configuration in `editors/helix`, in a real Helix. tmux is its terminal.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use tempfile::TempDir;

use crate::models::{LAMP_XML, lamp};

const PATIENCE: Duration = Duration::from_secs(90);

struct Helix(TempDir);

impl Helix {
    fn start(files: &[(&str, &str)]) -> Helix {
        let helix = Helix(tempfile::tempdir().unwrap());
        let (folder, root) = (helix.0.path(), Path::new(env!("CARGO_MANIFEST_DIR")));
        let configuration = folder.join("helix");
        fs::create_dir(&configuration).unwrap();
        let languages = root.join("editors/helix/languages.toml");
        fs::copy(languages, configuration.join("languages.toml")).unwrap();
        let settings = "[editor]\nend-of-line-diagnostics = \"hint\"\n";
        fs::write(configuration.join("config.toml"), settings).unwrap();
        files.iter().for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
        helix.tmux(&["new-session", "-d", "-x", "140", "-y", "40", "hx", files[0].0]);
        helix
    }

    fn tmux(&self, arguments: &[&str]) -> String {
        let binaries = Path::new(env!("CARGO_BIN_EXE_ananke")).parent().unwrap().to_owned();
        let path = env::var_os("PATH").unwrap_or_default();
        let path = env::join_paths([binaries].into_iter().chain(env::split_paths(&path))).unwrap();
        let mut command = Command::new("tmux");
        command.args(["-u", "-f", "/dev/null", "-S"]).arg(self.0.path().join("tmux"));
        for name in ["XDG_CONFIG_HOME", "XDG_CACHE_HOME", "ANANKE_CACHE_DIR"] {
            command.env(name, self.0.path());
        }
        let output = command.args(arguments).current_dir(&self.0).env("PATH", path).output();
        String::from_utf8_lossy(&output.unwrap().stdout).into_owned()
    }

    fn press(&self, keys: &[&str]) {
        self.tmux(&[&["send-keys"], keys].concat());
    }

    /// Waits for a line with all of these.
    #[track_caller]
    fn shows(&self, parts: &[&str]) {
        let start = Instant::now();
        loop {
            let screen = self.tmux(&["capture-pane", "-p"]);
            if screen.lines().any(|line| parts.iter().all(|part| line.contains(part))) {
                return;
            }
            assert!(start.elapsed() < PATIENCE, "no {parts:?} in\n{screen}");
            thread::sleep(Duration::from_millis(50));
        }
    }
}

impl Drop for Helix {
    fn drop(&mut self) {
        self.tmux(&["kill-server"]);
    }
}

#[test]
fn helix_applies_a_fix_and_shows_verdicts() {
    if [("hx", "-V"), ("tmux", "-V")]
        .iter()
        .any(|(it, flag)| Command::new(it).arg(flag).output().is_err())
    {
        eprintln!("skipped: `hx` and `tmux` are not both on the PATH");
        return;
    }
    let misspelt = lamp().replace("x <= LIMIT", "x <= LIMTI");
    let helix = Helix::start(&[("lamp.tas", &misspelt), ("lamp.xml", LAMP_XML)]);
    helix.shows(&["LIMTI", "is not declared"]);
    helix.press(&["/LIMTI", "Enter", "Space", "a"]);
    helix.shows(&["Change to `LIMIT`"]);
    helix.press(&["Enter"]);
    helix.shows(&["x <= LIMIT"]);
    helix.press(&["/goes_off", "Enter", "Space", "a"]);
    helix.shows(&["Verify `goes_off`"]);
    helix.press(&["Enter"]);
    helix.shows(&["goes_off", "✓ holds"]);
    helix.press(&[":write", "Enter"]);
    helix.shows(&["spec never_on", "fails"]);
    helix.press(&[":open lamp.xml", "Enter", ":write", "Enter"]);
    helix.shows(&["<formula>", "holds"]);
}
