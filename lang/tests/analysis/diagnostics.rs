//! Each file in `cases/` is named after a code. It holds models that must report that code, with a
//! line `---` between them, and its snapshot has all that they report.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use ananke_lang::{Analysis, Diagnostic, FileId, LINTS, Request, Span};

use crate::harness::{IDLE, analysis, analysis_with, apply, codes};

fn in_crate(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|it| if it.is_dir() { files_under(&it) } else { vec![it] }).collect()
}

fn cases() -> Vec<(String, Vec<String>)> {
    let case = |path: PathBuf| {
        let text = fs::read_to_string(&path).unwrap().replace("\r\n", "\n").replace("$IDLE", IDLE);
        let code = path.file_stem().unwrap().to_str().unwrap().to_owned();
        (code, text.split("---\n").map(str::to_owned).collect())
    };
    files_under(&in_crate("tests/analysis/cases")).into_iter().map(case).collect()
}

fn place(analysis: &Analysis, span: Span) -> String {
    let (path, at) = (analysis.sources[span.file].path.display(), analysis.sources.position(span));
    format!("{path}:{}:{} `{}`", at.line, at.column, analysis.snippet(span))
}

fn render(analysis: &Analysis, diagnostic: &Diagnostic, into: &mut String) -> std::fmt::Result {
    let Diagnostic { code, severity, message, span, .. } = diagnostic;
    let faded = if diagnostic.faded { ", faded" } else { "" };
    writeln!(into, "{}[{code}{faded}]: {message}", severity.name())?;
    let label = diagnostic.label.as_ref().map_or(String::new(), |label| format!(": {label}"));
    writeln!(into, "  at {}{label}", place(analysis, *span))?;
    for related in &diagnostic.related {
        writeln!(into, "  see {}: {}", place(analysis, related.span), related.message)?;
    }
    diagnostic.help.iter().try_for_each(|help| writeln!(into, "  help: {help}"))?;
    let before = &*analysis.sources[span.file].text;
    for fix in &diagnostic.fixes {
        writeln!(into, "  fix: {}", fix.title)?;
        let after = apply(fix, before);
        for (sign, text, other) in [('-', before, &*after), ('+', &after, before)] {
            let changed = text.lines().filter(|line| other.lines().all(|kept| kept != *line));
            changed
                .filter(|it| !it.is_empty())
                .try_for_each(|it| writeln!(into, "    {sign} {}", it.trim()))?;
        }
    }
    Ok(())
}

fn report(analysis: &Analysis) -> String {
    let mut text = String::new();
    analysis.diagnostics.iter().for_each(|it| render(analysis, it, &mut text).unwrap());
    text
}

/// Whether it lies in a function, template or prop that nothing else names.
fn is_unused(analysis: &Analysis, span: Span) -> bool {
    use ananke_lang::SymbolKind::{Function, Prop, Template};
    analysis.index.iter().any(|(id, symbol)| {
        let is_inside = |span| symbol.extent.is_some_and(|extent| extent.contains(span));
        matches!(symbol.kind, Function | Template | Prop)
            && is_inside(span)
            && analysis.index.references_to(id).all(|it| is_inside(it.span))
    })
}

#[test]
fn each_case_reports_its_code() {
    for (code, models) in cases() {
        let analyses: Vec<_> = models.iter().map(|model| analysis(model)).collect();
        for (analysis, model) in analyses.iter().zip(&models) {
            assert!(codes(analysis).contains(&&*code), "no {code} in\n{model}{}", report(analysis));
            let spoils_something =
                analysis.network.is_none() || analysis.specs.iter().any(|spec| spec.query.is_err());
            let mut errors = analysis.diagnostics.iter().filter(|it| it.is_error());
            assert!(spoils_something || errors.all(|it| is_unused(analysis, it.span)), "{model}");
        }
        insta::assert_snapshot!(
            code,
            analyses.iter().map(report).collect::<Vec<_>>().join("---\n")
        );
    }
}

#[test]
fn the_first_fix_cures_what_it_is_offered_for() {
    let mut cured = 0;
    for model in
        cases().into_iter().flat_map(|(_, models)| models).filter(|it| !it.contains("//- "))
    {
        let before = analysis(&model);
        for diagnostic in before.diagnostics.iter().filter(|it| it.span.file == FileId::ROOT) {
            let Some(fix) = diagnostic.fixes.first() else { continue };
            let fixed = apply(fix, &model);
            let after = analysis(&fixed);
            let same = |it: &Analysis| {
                it.diagnostics.iter().filter(|it| it.message == diagnostic.message).count()
            };
            assert!(same(&after) < same(&before), "`{}` leaves\n{fixed}", fix.title);
            assert!(before.has_errors() || !after.has_errors(), "`{}` breaks\n{fixed}", fix.title);
            cured += 1;
        }
    }
    assert!(cured >= 20, "only {cured} fixes were tried");
}

#[test]
fn an_unknown_constant_is_an_error_of_the_model() {
    let request = Request { constants: vec![("SIZES".to_owned(), 3)], ..Request::default() };
    let analysis = analysis_with(&format!("const int SIZE = 2;\n{IDLE}"), &request);
    assert!(analysis.network.is_none());
    insta::assert_snapshot!("unknown_constant", report(&analysis));
}

#[test]
fn only_so_many_diagnostics_are_shown() {
    let mut analysis = analysis(&format!("{}{IDLE}", "int _ = nothing;\n".repeat(150)));
    assert_eq!(analysis.diagnostics.len(), ananke_lang::limits::DIAGNOSTICS + 1);
    analysis.diagnostics.retain(|it| it.code == "too_many_diagnostics");
    insta::assert_snapshot!("too_many_diagnostics", report(&analysis));
}

#[test]
fn a_broken_declaration_is_not_echoed_by_each_use() {
    let text = "int[0, 3] count;\nprocess P() {\nstate a, b;\ninit a;\n\
        trans a -> b { assign count++; }, b -> a { assign count--; };\n}\nsystem P;\n\
        spec s: A[] P.a || count > 0 || nothing;";
    for (whole, broken, wanted) in [
        ("int[0", "int 0", &["syntax_error", "unknown_name"][..]),
        ("state a", "a", &["syntax_error", "unknown_name"]),
        ("] count", "]", &["syntax_error", "unknown_name", "unknown_name"]),
    ] {
        let analysis = analysis(&text.replace(whole, broken));
        assert_eq!(codes(&analysis), wanted, "{}", report(&analysis));
    }
}

#[test]
fn a_formula_that_lacks_a_bracket_has_one_error() {
    let model = "process P(const int[1, 2] i) { state a; init a; } system P;";
    assert_eq!(
        codes(&analysis(&format!("{model} spec s: A[] P(1.a || P(2).a;"))),
        ["syntax_error"]
    );
}

#[test]
fn allow_silences_a_lint_in_one_declaration() {
    let text = "@allow(unused) int a;\nint b;\n@allow(false_guard, unreachable_location)\n\
        process P() { state s, t; init s; trans s -> s { guard 1 > 2; }; }\nsystem P;\n\
        prop can = E<> P.t;\n@allow(outside_tctl_forall) spec quiet: can;";
    let analysis = analysis(text);
    let messages: Vec<_> = analysis.diagnostics.iter().map(|it| &it.message).collect();
    assert_eq!(messages, ["the variable `b` is never used"]);
}

#[test]
fn the_examples_raise_no_alarm() {
    let examples = files_under(&in_crate("../examples"));
    let models: Vec<_> =
        examples.iter().filter(|it| it.extension().is_some_and(|it| it == "tas")).collect();
    assert!(!models.is_empty());
    for path in models {
        let mut analysis = analysis(&fs::read_to_string(path).unwrap());
        analysis.diagnostics.retain(|it| it.code != "outside_tctl_forall");
        assert_eq!(report(&analysis), "", "{}", path.display());
    }
}

/// The codes in calls of these constructors, anywhere under a folder.
fn codes_in(folder: &str, constructors: &[&str]) -> BTreeSet<String> {
    let mut codes = BTreeSet::new();
    for path in files_under(&in_crate(folder)) {
        let text = fs::read_to_string(path).unwrap();
        for call in constructors.iter().flat_map(|constructor| text.split(constructor).skip(1)) {
            let literal = call.trim_start().strip_prefix('"').and_then(|it| it.split('"').next());
            codes.extend(literal.map(str::to_owned));
        }
    }
    codes
}

#[test]
fn every_code_has_a_snapshot_and_a_line_in_the_manual() {
    let own = codes_in("src", &["Diagnostic::error(", "Diagnostic::warning(", "Diagnostic::hint("]);
    assert!(LINTS.iter().all(|lint| own.contains(*lint)));
    for code in &own {
        let snapshot = format!("tests/analysis/snapshots/analysis__diagnostics__{code}.snap");
        assert!(in_crate(&snapshot).exists(), "`{code}` has no snapshot");
    }
    let manual = fs::read_to_string(in_crate("../docs/diagnostics.md")).unwrap();
    let of_syntax = ["src", "../syntax/src"].map(|folder| codes_in(folder, &["SyntaxError::new("]));
    let of_commands = codes_in("../cli/src", &["Problem::new("]);
    for code in own.iter().chain(of_syntax.iter().flatten()).chain(&of_commands) {
        assert!(manual.contains(&format!("| `{code}` |")), "`{code}` is not in the manual");
    }
    let sources = ["src", "../syntax/src", "../cli/src"].map(|it| files_under(&in_crate(it)));
    let source: String =
        sources.concat().iter().map(|it| fs::read_to_string(it).unwrap()).collect();
    for code in manual.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next()) {
        assert!(source.contains(&format!("\"{code}\"")), "`{code}` is only in the manual");
    }
}
