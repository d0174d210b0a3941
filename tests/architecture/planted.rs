//! The rules find the faults that are planted in small crates, and no others.

use std::path::Path;

use crate::{rules, source, uses};

fn circles(text: &str) -> Vec<String> {
    let modules = source::read(Path::new("lib.rs"), &|_| Some(text.to_owned()));
    rules::circles(&uses::uses(&modules, &["Exempt"]))
}

#[test]
fn a_circle_is_found_however_it_is_written() {
    for way_back in [
        "use crate::{a::{self, A as Other}};",
        "fn f() { super::a::A::new(); }",
        "fn f() { use crate::a; let _: Vec<a::A>; }",
        "fn f() { assert!(matches!(1, crate::a::A { .. })); }",
        "use crate::Exported;",
        "use crate::all::*; fn f(_: A) {}",
        "use crate::a::A::*;",
        "mod deep { mod deeper { type T = crate::a::A; } }",
    ] {
        let found = circles(&format!(
            "pub use a::A as Exported;
             mod all {{ pub use super::a::*; }}
             mod a {{ pub struct A(crate::b::B); }}
             mod b {{ pub struct B; {way_back} }}"
        ));
        let [circle] = &found[..] else { panic!("{way_back}: {found:?}") };
        assert!(circle.starts_with("a uses b::B, b") && circle.ends_with("a::A"), "{circle}");
    }
}

#[test]
fn a_long_circle_is_found_at_any_depth_and_across_files() {
    let files = |path: &Path| {
        let text = match path.to_str()?.replace('\\', "/").as_str() {
            "src/lib.rs" => "mod top;",
            "src/top/mod.rs" => "mod a; mod b; mod c;",
            "src/top/a.rs" => "fn f() { super::b::g() }",
            "src/top/b.rs" => "fn g() { super::c::h() }",
            "src/top/c.rs" => "fn h() { super::a::f() }",
            _ => return None,
        };
        Some(text.to_owned())
    };
    assert_eq!(
        rules::circles(&uses::uses(&source::read(Path::new("src/lib.rs"), &files), &[])),
        ["top::a uses top::b::g, top::b uses top::c::h, top::c uses top::a::f"]
    );
}

#[test]
fn a_parent_may_not_both_use_and_serve_its_child() {
    let with = |parent: &str| {
        circles(&format!(
            "mod run {{ use super::Shared; pub fn run() {{}} }} pub use run::run; struct Shared;
             #[cfg(test)] mod tests {{ use super::*; }} {parent}"
        ))
    };
    assert_eq!(with(""), [""; 0]);
    assert_eq!(with("fn f() { run() }"), ["crate uses run::run, run uses crate::Shared"]);
}

#[test]
fn an_impl_in_another_module_hides_no_circle() {
    let with = |name: &str, call: &str| {
        circles(&format!(
            "mod a {{ pub struct {name}; impl {name} {{ fn start(&self) {{ {call} }} }} }}
             mod b {{ impl crate::a::{name} {{ fn step(&self) {{}} }} }}"
        ))
    };
    for call in ["self.step()", "Self::step(self)", "Job::step(self)", "(|it| it.step())(self)"] {
        assert_eq!(with("Job", call), ["a uses b::Job::step, b uses a::Job"], "{call}");
    }
    assert_eq!(with("Job", "self.other()"), [""; 0]);
    assert_eq!(with("Exempt", "self.step()"), [""; 0]);
}

#[test]
fn layers_are_kept_in_order() {
    let text = "mod low { pub struct Low; } mod high { use crate::low::Low; }";
    let modules = source::read(Path::new("lib.rs"), &|_| Some(text.to_owned()));
    let members: Vec<_> = modules.keys().cloned().collect();
    let breaches = |layers| rules::breaches(layers, &members, &uses::uses(&modules, &[]));
    let upwards = ["high uses low::Low, which is not above it"];
    assert_eq!(breaches(&[&["low"], &["high"]]), [""; 0]);
    assert_eq!(breaches(&[&["high"], &["low"]]), upwards);
    assert_eq!(breaches(&[&["high", "low"]]), upwards);
    assert_eq!(breaches(&[&["low"], &["top"]]), ["high is in no layer", "top does not exist"]);
}
