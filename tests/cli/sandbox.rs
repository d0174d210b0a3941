//! A scratch folder with the examples in it, and runs of the binary there.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_ananke");

/// It goes dark between 3 and 5.
pub const LAMP: &str = "\
const int LIMIT = 5;
process Lamp() {
  clock x;
  state lit { x <= LIMIT }, dark;
  init lit;
  trans lit -> dark { guard x >= 3; };
}
system Lamp;
";

/// `quick` ends at once, and `endless` has far too many states to end at all.
pub const COUNTERS: &str = "\
int[0, 30000] a, b, c;
process P() {
  state s;
  init s;
  trans
    s -> s { guard a < 30000; assign a++; },
    s -> s { guard b < 30000; assign b++; },
    s -> s { guard c < 30000; assign c++; };
}
system P;
spec quick: E<> a + b + c == 1;
spec endless: A[] (a * b) % 4 + c % 2 < 5;
";

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files of one of the project's folders that have this extension, in order.
pub fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        entries.filter(|it| it.extension() == Some(extension.as_ref())).collect();
    assert!(!files.is_empty(), "no .{extension} file in {folder}");
    files.sort();
    files
}

pub struct Sandbox(TempDir);

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Sandbox {
        let sandbox = Sandbox(TempDir::new().unwrap());
        for example in files_in("examples", "tas") {
            let name = Path::new("examples").join(example.file_name().unwrap());
            sandbox.write(name, fs::read(example).unwrap());
        }
        sandbox
    }

    /// With `m.tas`.
    pub fn with(text: &str) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write("m.tas", text);
        sandbox
    }

    /// With the lamp and these specs in `m.tas`.
    pub fn lamp(specs: &str) -> Sandbox {
        Sandbox::with(&format!("{LAMP}{specs}"))
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        for name in ["COLUMNS", "NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
            command.env_remove(name);
        }
        command
    }

    /// `line` is split at spaces, except within quotes.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(words(line));
        command
    }

    pub fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line))
    }

    /// `ananke verify LINE --format json`.
    pub fn verify(&self, line: &str) -> Run {
        self.run(&format!("verify {line} --format json"))
    }
}

fn words(line: &str) -> Vec<String> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    for character in line.chars() {
        match (quote, character) {
            (None, ' ') => words.extend(word.take()),
            (None, '\'' | '"') => (quote, word) = (Some(character), Some(word.unwrap_or_default())),
            (Some(open), _) if open == character => quote = None,
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.into_iter().chain(word).collect()
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let (stdout, stderr) = (text(output.stdout), text(output.stderr));
        assert!(!stderr.contains("panicked"), "{stderr}");
        Run {
            status: output.status.code().unwrap_or_else(|| panic!("killed: {stderr}")),
            stdout,
            stderr,
        }
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Run {
        command.output().unwrap().into()
    }

    /// Standard output, which must be one object of the documented shape and nothing else.
    pub fn json(&self) -> Value {
        let document: Value = serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}\n{}\n{}", self.stdout, self.stderr));
        assert_eq!(document["version"], 1);
        for result in document["results"].as_array().unwrap() {
            for key in ["name", "formula", "verdict", "runs"] {
                assert!(result[key].is_string(), "{key} in {result}");
            }
            assert!(result["seconds"].is_number() && result.get("class").is_some(), "{result}");
        }
        for diagnostic in document["diagnostics"].as_array().unwrap() {
            for key in ["file", "severity", "code", "message"] {
                assert!(diagnostic[key].is_string(), "{key} in {diagnostic}");
            }
            assert!(diagnostic["line"].as_u64() >= Some(1), "{diagnostic}");
            assert!(diagnostic["column"].as_u64() >= Some(1), "{diagnostic}");
        }
        document
    }

    /// One field of every result.
    pub fn each(&self, key: &str) -> Vec<String> {
        let text = |result: &Value| result[key].as_str().unwrap_or_default().to_owned();
        self.json()["results"].as_array().unwrap().iter().map(text).collect()
    }

    pub fn verdicts(&self) -> Vec<String> {
        self.each("verdict")
    }

    pub fn first(&self) -> Value {
        self.json()["results"][0].take()
    }

    pub fn diagnostics(&self, severity: &str) -> Vec<Value> {
        let mut all = self.json()["diagnostics"].as_array().unwrap().clone();
        all.retain(|diagnostic| diagnostic["severity"] == severity);
        all
    }

    /// What a person sees, with the times, which vary, taken out.
    pub fn screen(&self) -> String {
        let text = format!("{}{}", self.stderr, self.stdout);
        text.lines().map(|line| without_time(line) + "\n").collect()
    }
}

/// Blanks the time in a result's line: what stands between its title and its kind of runs.
pub fn without_time(line: &str) -> String {
    let parts =
        ["  divergent runs", "  maximal runs", "  random runs, seed"].iter().find_map(|runs| {
            let (before, after) = line.split_at(line.find(runs)?);
            let number = before.strip_suffix(" ms").or(before.strip_suffix(" s"))?;
            let title =
                number.trim_end_matches(|it: char| it.is_ascii_digit() || "<.".contains(it));
            Some(format!("{}  [time]{after}", title.trim_end()))
        });
    parts.unwrap_or_else(|| line.to_owned())
}
