//! Imports, and which specs an analysis has.

use ananke_checker::Runs;
use ananke_lang::{Analysis, Request, Source};

use crate::harness::{IDLE, analysis, analysis_with, codes, verdicts};

fn specs(analysis: &Analysis) -> Vec<(&str, &str, Runs)> {
    analysis.specs.iter().map(|spec| (&*spec.name, &*spec.text, spec.runs)).collect()
}

#[test]
fn a_file_is_read_once_and_keeps_its_specs() {
    let text = format!(
        "import \"lib/a.tas\"; import \"./lib/../b.tas\"; spec own: both && K == 3;\n\
         //- lib/a.tas\nimport \"../b.tas\"; const int K = N + 1; prop both = Idle.idle; spec theirs: nothing(;\n\
         //- b.tas\nconst int N = 2; int unused; {IDLE}"
    );
    assert_eq!(verdicts(&text), ["holds"]);
    let analysis = analysis(&text);
    assert_eq!(codes(&analysis), [""; 0]);
    assert_eq!(analysis.dependencies, ["lib/a.tas", "b.tas"].map(std::path::PathBuf::from));
}

#[test]
fn the_root_decides_the_kind_of_run() {
    let model = format!("//- m.xta\n{IDLE}\n//- m.q\n/* first */\nA[] true\n\nE<> false\n");
    let sibling = Request { sibling_queries: true, ..Request::default() };
    let queries = [("q1", "A[] true", Runs::Maximal), ("q2", "E<> false", Runs::Maximal)];
    assert_eq!(specs(&analysis_with(&model, &sibling)), queries);
    assert_eq!(specs(&analysis(&model)), []);
    let importer = format!("import \"m.xta\"; spec s: true;\n{model}");
    assert_eq!(specs(&analysis_with(&importer, &sibling)), [("s", "true", Runs::Divergent)]);
    assert_eq!(verdicts(&format!("//- m.q\nA[] Idle.idle\n//- m.xta\n{IDLE}")), ["holds"]);
}

#[test]
fn formulas_and_queries_replace_the_files_own_specs() {
    let request = Request {
        formulas: vec!["E<> true".to_owned(), " ".to_owned()],
        queries: Some(Source::new("other.q", "A[] false")),
        ..Request::default()
    };
    let analysis = analysis_with(&format!("{IDLE} spec broken: A[] (;"), &request);
    assert!(!analysis.has_errors());
    let wanted = [("q1", "E<> true", Runs::Divergent), ("q2", "A[] false", Runs::Divergent)];
    assert_eq!(specs(&analysis), wanted);
}
