//! The workspace has the shape that docs/architecture.md describes.

mod planted;
mod rules;
mod source;
mod uses;

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use rules::Layers;

const CRATES: Layers = &[
    &["ananke-syntax", "ananke-model", "xtask"],
    &["ananke-certify"],
    &["ananke-checker"],
    &["ananke-lang"],
    &["ananke-lsp"],
    &["ananke-cli"],
    &["ananke"],
];

const CHECKER: Layers = &[
    &["support"],
    &["api"],
    &["dbm"],
    &["polyhedra"],
    &["tctl"],
    &["analysis"],
    &["compiled"],
    &["quotient"],
    &["zone_graph"],
    &["reach"],
    &["fixpoint"],
    &["random"],
    &["stochastic"],
    &["abstraction"],
    &["witness"],
    &["stopwatch"],
    &["strategy"],
    &["query"],
];

const LANG: Layers = &[
    &["base"],
    &["formats"],
    &["load"],
    &["hir"],
    &["resolve"],
    &["lower"],
    &["fragment"],
    &["lints"],
    &["analysis"],
    &["ide", "convert", "report"],
];

/// Each walks a tree whose expressions, types and calls hold one another, so its methods must too.
const RECURSIVE_WALKS: &[&str] = &["Resolver", "Lowerer"];

fn packages() -> Vec<Value> {
    let output = Command::new(env!("CARGO"))
        .args(["metadata", "--no-deps", "--offline", "--format-version", "1"])
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    metadata["packages"].as_array().unwrap().clone()
}

fn name(of: &Value) -> String {
    of["name"].as_str().unwrap().to_owned()
}

/// The faults of a package's library and programs.
fn faults(package: &Value) -> Vec<String> {
    let (layers, exempt) = match name(package).as_str() {
        "ananke-checker" => (Some(CHECKER), &[][..]),
        "ananke-lang" => (Some(LANG), RECURSIVE_WALKS),
        _ => (None, &[][..]),
    };
    let mut faults = Vec::new();
    for target in package["targets"].as_array().unwrap() {
        if target["kind"][0] != "lib" && target["kind"][0] != "bin" {
            continue;
        }
        let root = Path::new(target["src_path"].as_str().unwrap());
        let modules = source::read(root, &|path| std::fs::read_to_string(path).ok());
        let uses = uses::uses(&modules, exempt);
        faults.extend(rules::circles(&uses).into_iter().map(|it| format!("a circle: {it}")));
        if let Some(layers) = layers.filter(|_| target["kind"][0] == "lib") {
            faults.extend(rules::breaches(layers, &Vec::from_iter(modules.into_keys()), &uses));
        }
    }
    faults.into_iter().map(|fault| format!("{}: {fault}", name(package))).collect()
}

#[test]
fn modules_form_no_circle_and_keep_their_layers() {
    let packages = packages().into_iter();
    let faults: Vec<_> = packages.flat_map(|package| faults(&package)).collect();
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n"));
}

#[test]
fn crates_keep_their_layers() {
    let (mut members, mut uses) = (Vec::new(), uses::Uses::new());
    for package in packages() {
        members.push(vec![name(&package)]);
        for dependency in package["dependencies"].as_array().unwrap() {
            if dependency["kind"] != "dev" {
                uses.insert((vec![name(&package)], vec![name(dependency)]), "*".to_owned());
            }
        }
    }
    assert_eq!(rules::breaches(CRATES, &members, &uses), [""; 0]);
}
