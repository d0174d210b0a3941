//! The editor's features, on marked-up source: `$0` is the cursor.

mod completion;
mod fairness;
mod hover;
mod navigation;
mod prefixes;
mod rename;
mod structure;
mod uppaal;

use std::path::Path;
use std::sync::Arc;

use ananke_lang::{Analysis, Files, Request, Source, Span};

const MODEL: &str = "\
/// How many trains there are.
const int N = 2;
typedef int[1, N] id_t;
typedef struct { int length; bool open; } gate_t;
gate_t gates[2];
chan go;
int[0, 3] count;
/// The larger of two.
int most(int a, int b) { return a > b ? a : b; }
process Train(const id_t id) {
  clock x;
  state far, near { x <= 7 };
  init far;
  trans
    far -> near { sync go!; assign x = 0, count = 1; },
    near -> far { guard x > 3 && count > 0; };
}
process Gate() {
  state up;
  init up;
  trans up -> up { sync go?; };
}
system Train, Gate;
prop close(id_t i) = Train(i).near;
";

/// Has [`MODEL`] as `model.tas`.
struct Library;

impl Files for Library {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        path.ends_with("model.tas").then(|| MODEL.into()).ok_or_else(|| "no such file".to_owned())
    }
}

fn analyse(text: &str) -> Analysis {
    ananke_lang::analyse(Source::new("test.tas", text), &Request::default(), &Library)
}

fn at_cursor(marked: &str) -> (Analysis, u32) {
    let cursor = marked.find("$0").expect("there is a cursor");
    (analyse(&marked.replacen("$0", "", 1)), cursor as u32)
}

/// [`MODEL`] with `marked` in the place of the same text without its cursor.
fn in_model(marked: &str) -> String {
    let plain = marked.replace("$0", "");
    assert!(MODEL.contains(&plain), "`{plain}` is not in the model");
    MODEL.replacen(&plain, marked, 1)
}

/// The text of a span, after the number of its line.
fn show(analysis: &Analysis, span: Span) -> String {
    format!("{}:{}", analysis.sources.position(span).line, analysis.sources.text(span))
}
