//! The commands beside `verify`.

use std::fs;

use serde_json::json;

use crate::sandbox::{LAMP, Run, Sandbox};
use crate::saved_as::variants;

const UNTIDY: &str = "// Café\nconst   int N=1 ;\n";
const TIDY: &str = "// Café\nconst int N = 1;\n";

#[test]
fn fmt_checks_rewrites_and_filters() {
    let sandbox = Sandbox::with(UNTIDY);
    let check = sandbox.run("fmt --check m.tas");
    assert!(check.status == 1 && check.stdout.contains("m.tas"));
    for line in ["fmt", "fmt -"] {
        let input = fs::File::open(sandbox.path("m.tas")).unwrap();
        assert_eq!(Run::of(sandbox.command(line).stdin(input)).stdout, TIDY);
    }
    assert_eq!(sandbox.read("m.tas"), UNTIDY);
    assert_eq!(sandbox.run("fmt m.tas").status, 0);
    assert_eq!(sandbox.read("m.tas"), TIDY);
    assert_eq!(sandbox.run("fmt --check m.tas").status, 0);
}

#[test]
fn the_examples_are_formatted() {
    let sandbox = Sandbox::new();
    let run =
        Run::of(sandbox.command("fmt --check").args(crate::sandbox::files_in("examples", "tas")));
    assert_eq!((run.status, run.screen()), (0, String::new()));
}

#[test]
fn fmt_keeps_the_encoding_and_the_line_ends() {
    let sandbox = Sandbox::new();
    for ((how, untidy), (_, tidy)) in variants(UNTIDY).into_iter().zip(variants(TIDY)) {
        sandbox.write("m.tas", untidy);
        assert_eq!(sandbox.run("fmt m.tas").status, 0, "{how}");
        let tidy = if how == "no final newline" { TIDY.into() } else { tidy };
        assert_eq!(fs::read(sandbox.path("m.tas")).unwrap(), tidy, "{how}");
    }
}

#[test]
fn fmt_leaves_alone_what_it_cannot_read_and_goes_on() {
    let sandbox = Sandbox::with(UNTIDY);
    let broken_utf8 = b"\xef\xbb\xbf// \xff\nint   n;\n";
    let untouched: [(&str, &[u8]); 3] =
        [("a.tas", b"int   n = ;"), ("b.xml", b"<nta  />"), ("c.tas", broken_utf8)];
    untouched.iter().for_each(|(name, bytes)| sandbox.write(name, bytes));
    let run = sandbox.run("fmt a.tas b.xml c.tas m.tas");
    assert_eq!(run.status, 2);
    for (name, bytes) in untouched {
        assert!(run.stderr.contains(name), "{}", run.stderr);
        assert_eq!(fs::read(sandbox.path(name)).unwrap(), bytes);
    }
    assert_eq!(sandbox.read("m.tas"), TIDY);
}

#[cfg(unix)]
#[test]
fn fmt_replaces_a_file_whole_and_keeps_its_link_and_mode() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let sandbox = Sandbox::with(UNTIDY);
    fs::set_permissions(sandbox.path("m.tas"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("m.tas", sandbox.path("link.tas")).unwrap();
    let opened_before = fs::File::open(sandbox.path("m.tas")).unwrap();
    assert_eq!(sandbox.run("fmt link.tas").status, 0);
    assert_eq!(std::io::read_to_string(opened_before).unwrap(), UNTIDY);
    assert_eq!(sandbox.read("m.tas"), TIDY);
    assert!(sandbox.path("link.tas").is_symlink());
    assert_eq!(fs::metadata(sandbox.path("m.tas")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn convert_keeps_verdicts_both_ways_and_overwrites_only_when_told() {
    let sandbox = Sandbox::new();
    sandbox.write("lamp.xta", LAMP);
    sandbox.write("lamp.q", "A<> Lamp.dark\nA[] Lamp.lit\n");
    assert_eq!(sandbox.run("convert lamp.xta -o out.tas").status, 0);
    assert_eq!(sandbox.read("out.tas"), sandbox.run("convert lamp.xta").stdout);
    assert_eq!(sandbox.run("convert out.tas -o out.xml").status, 0);
    for file in ["out.tas", "out.xml"] {
        let run = sandbox.verify(file);
        assert_eq!(
            [run.verdicts(), run.each("runs")],
            [["holds", "fails"], ["maximal", "maximal"]]
        );
    }
    sandbox.write("out.tas", "precious");
    let refused = sandbox.run("convert lamp.xta -o out.tas");
    assert!(refused.status == 2 && refused.stderr.contains("--force"));
    assert_eq!(sandbox.read("out.tas"), "precious");
    assert_eq!(sandbox.run("convert lamp.xta -o out.tas --force").status, 0);
    assert!(sandbox.read("out.tas").contains("process Lamp"));
}

#[test]
fn a_seed_decides_the_simulation() {
    let sandbox = Sandbox::new();
    let run = |seed| {
        sandbox
            .run(&format!("simulate examples/csmacd.tas --steps 30 --seed {seed} --format json"))
            .json()
    };
    assert_eq!(run(1)["trace"]["steps"].as_array().unwrap().len(), 30);
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn health_tells_a_sound_model_from_one_that_spins() {
    let sandbox = Sandbox::with(include_str!("traps/zeno_loop.tas"));
    let statuses = |file: &str| {
        let run = sandbox.run(&format!("health {file} --format json"));
        let findings = run.json()["health"]["findings"].take();
        json!([run.status, findings[0]["status"], findings[1]["status"], findings[2]["status"]])
    };
    assert_eq!(statuses("examples/first.tas"), json!([0, "none", "none", "none"]));
    assert_eq!(statuses("m.tas"), json!([1, "found", "none", "found"]));
}

#[test]
fn completions_cover_four_shells() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let run = sandbox.run(&format!("completions {shell}"));
        assert!(run.status == 0 && run.stdout.contains("tolerate-zeno"), "{shell}");
    }
}

#[test]
fn a_folder_stands_for_the_models_under_it() {
    let sandbox = Sandbox::new();
    std::fs::create_dir_all(sandbox.path("models/deep/.hidden")).unwrap();
    for name in ["models/a.tas", "models/deep/b.tas", "models/deep/.hidden/c.tas"] {
        sandbox.write(name, "const  int N=1;");
    }
    sandbox.write("models/pom.xml", "<project/>");
    assert!(sandbox.run("check models").stderr.contains("checked 2 files: 0 errors"));
    assert_eq!(sandbox.run("fmt --check models").stdout.lines().count(), 2);
}

#[test]
fn queries_may_follow_the_model() {
    let sandbox = Sandbox::new();
    sandbox.write("m.xta", "process P() { state a; init a; } system P;");
    sandbox.write("other.q", "A[] P.a\ncontrol: A<> P.a");
    let run = sandbox.verify("m.xta other.q");
    assert_eq!(run.verdicts(), ["holds", "unsupported"]);
    let unsupported = &run.json()["results"][1];
    assert_eq!(unsupported["place"]["file"], "other.q");
    assert!(unsupported["notes"][0]["message"].to_string().contains("ask UPPAAL"));
    assert_eq!(sandbox.verify("m.xta other.q --queries other.q").status, 2);
}

#[test]
fn convert_never_replaces_what_it_reads() {
    let sandbox = Sandbox::with("import \"parts.tas\"; system P;");
    let parts = "process P() { state a; init a; }";
    sandbox.write("parts.tas", parts);
    sandbox.write("m.xta", "import \"parts.tas\"; system P;");
    assert_eq!(sandbox.run("convert m.tas -o m.xml").status, 0);
    let xml = sandbox.read("m.xml");
    for line in ["m.xml -o ./m.xml", "m.xta -o parts.tas"] {
        let run = sandbox.run(&format!("convert {line} --force"));
        assert!(run.status == 2 && run.stderr.contains("is an input"), "{}", run.stderr);
    }
    assert_eq!([sandbox.read("m.xml"), sandbox.read("parts.tas")], [&*xml, parts]);
}
