//! UPPAAL's and TChecker's files get what a `.tas` file gets, and no edit damages them.

use std::path::Path;
use std::sync::Arc;

use ananke_lang::ide::{self, HighlightKind};
use ananke_lang::{Analysis, Edit, FileId, Files, Request, Source};

const XML: &str = r#"<nta>
<declaration>const int LIMIT = 3, max = 2; typedef int[0, 1] id_t; int i; chan go; clock now;
int most(int a, int b) { return a &gt; b ? a : b; }</declaration>
<template><name>Train</name><parameter>const id_t id</parameter>
<declaration>clock x; const int RATE = 2; // local</declaration>
<location id="a"><name>Far</name><label kind="invariant">x &lt;= 5</label><label kind="exponentialrate">RATE</label></location>
<location id="b"><name>Cross</name></location><init ref="a"/>
<transition><source ref="a"/><target ref="b"/><label kind="guard">x &gt; 1 &amp;&amp; now &gt; 0</label>
<label kind="select">e : id_t</label><label kind="synchronisation">go!</label><label kind="assignment"></label></transition>
</template>
<system>system Train;</system>
<queries><query><formula>E&lt;&gt; Train(0).Cross</formula></query>
<query><formula>E[&lt;=LIMIT; 20](max: sum(i : id_t) Train(i).Cross)</formula></query>
<query><formula>control: A[ not Train(0).Cross W Train(most(0, 1)).Cross ]</formula></query></queries>
</nta>"#;

const XTA: &str = "const int LIMIT = 3; process P() { state a; init a; } system P;";

/// The first is the root.
struct Folder<'a>(&'a [(&'a str, &'a str)]);

impl Files for Folder<'_> {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        let file = self.0.iter().find(|(name, _)| path == Path::new(name));
        file.map(|&(_, text)| text.into()).ok_or_else(|| "no such file".to_owned())
    }
}

impl Folder<'_> {
    fn analyse(&self) -> Analysis {
        let request = Request { sibling_queries: true, label_specs: true, ..Request::default() };
        ananke_lang::analyse(Source::new(self.0[0].0, self.0[0].1), &request, self)
    }
}

fn xml(text: &str) -> Analysis {
    Folder(&[("m.xml", text)]).analyse()
}

/// [`XML`] with `new`, which has a cursor, in the place of `old`.
fn typed(old: &str, new: &str) -> (Analysis, u32) {
    let marked = XML.replacen(old, new, 1);
    (xml(&marked.replace("$0", "")), marked.find("$0").expect("there is a cursor") as u32)
}

fn edited(text: &str, edits: &[Edit]) -> String {
    let mut text = text.to_owned();
    edits.iter().rev().for_each(|edit| text.replace_range(edit.span.range(), &edit.text));
    text
}

fn fixed(file: &str, text: &str, title: &str) -> String {
    let analysis = Folder(&[(file, text)]).analyse();
    let mut fixes = analysis.diagnostics.iter().flat_map(|it| &it.fixes);
    let fix = fixes.find(|fix| fix.title.contains(title));
    edited(text, &fix.unwrap_or_else(|| panic!("{:#?}", analysis.diagnostics)).edits)
}

fn renamed(file: &str, text: &str, name: &str) -> String {
    let folder = Folder(&[(file, text)]);
    let analysis = folder.analyse();
    let (symbol, _) = analysis.index.iter().find(|(_, it)| it.name == name).unwrap();
    edited(text, &ide::rename(&analysis, symbol, "other", &folder).unwrap())
}

#[test]
fn completion_knows_each_kind_of_label() {
    for (old, new, offered, left_out) in [
        ("&amp;&amp; now", "&amp;&amp; n$0", &["now", "x", "e", "most"][..], &["go", "Far"][..]),
        ("go!", "$0", &["go"], &["x"]),
        ("assignment\">", "assignment\">$0", &["x", "i"], &["go", "guard"]),
        ("e : id_t", "e : $0", &["id_t"], &["x"]),
        ("x &lt;= 5", "x &lt;= $0", &["LIMIT", "id"], &["e"]),
        ("clock x;", "clock x; $0 ", &["int", "id_t"], &["state", "trans"]),
        ("const id_t id", "const $0", &["id_t"], &["x"]),
        ("system Train;", "system $0", &["Train"], &["now"]),
        ("Train(0).Cross", "Train(0).$0", &["Far", "Cross", "x"], &["now"]),
        ("E&lt;&gt; Train(0).Cross", "<![CDATA[$0]]>", &["A<>", "Train"], &["freeze", "x"]),
    ] {
        let (analysis, cursor) = typed(old, new);
        let items = ide::complete(&analysis, cursor, &|_| Vec::new()).unwrap().items;
        let labels: Vec<_> = items.iter().map(|item| item.label.as_str()).collect();
        assert!(offered.iter().all(|it| labels.contains(it)), "{new}: {labels:?}");
        assert!(!left_out.iter().any(|it| labels.contains(it)), "{new}: {labels:?}");
    }
    for (old, new) in [("<init", "<in$0it"), ("// local", "// lo$0cal"), ("Far", "F$0ar")] {
        let (analysis, cursor) = typed(old, new);
        assert!(ide::complete(&analysis, cursor, &|_| Vec::new()).is_none(), "{new}");
    }
}

#[test]
fn a_call_in_a_label_has_its_signature() {
    let (analysis, cursor) = typed("now &gt; 0", "most(i &lt; 1, $0");
    let signature = ide::signature(&analysis, cursor).unwrap();
    assert_eq!((&*signature.label, signature.active), ("int most(int a, int b)", 1));
}

#[test]
fn the_code_in_xml_is_coloured_and_its_markup_is_not() {
    let analysis = xml(XML);
    let highlights = ide::highlights(&analysis);
    let kind = |text: &str| {
        highlights.iter().find(|it| analysis.sources.text(it.span) == text).map(|it| it.kind)
    };
    assert_eq!(kind("typedef"), Some(HighlightKind::Keyword));
    assert_eq!(kind("&amp;&amp;"), Some(HighlightKind::Operator));
    assert_eq!(kind("E&lt;&gt;"), Some(HighlightKind::Temporal));
    assert_eq!(kind("// local"), Some(HighlightKind::Comment));
    assert_eq!([kind("<"), kind("init"), kind("\"a\"")], [None; 3]);
}

#[test]
fn fixes_write_xml() {
    for (broken, whole, title) in [
        ("x <= 5", "x &lt;= 5", "&lt;"),
        ("1 && now", "1 &amp;&amp; now", "&amp;&amp;"),
        ("EF Train(0).Cross", "E&lt;&gt; Train(0).Cross", "E<>"),
        ("EF(Train(0).Cross)", "E&lt;&gt;(Train(0).Cross)", "E<>"),
        ("<![CDATA[EF Train(0).Cross]]>", "<![CDATA[E<> Train(0).Cross]]>", "E<>"),
    ] {
        let old = if title == "E<>" { "E&lt;&gt; Train(0).Cross" } else { whole };
        assert_eq!(fixed("m.xml", &XML.replace(old, broken), title), XML.replace(old, whole));
    }
    let undeclared = XML.replace("x &gt; 1", "fresh &gt; 1");
    for title in ["`clock fresh;`", "`int fresh;`"] {
        assert!(!xml(&fixed("m.xml", &undeclared, title)).has_errors(), "{title}");
    }
    let spare = XML.replace("chan go;", "chan go; int spare; ").replace("spare;  ", "spare; ");
    assert_eq!(fixed("m.xml", &spare, "Remove `spare`"), XML);
}

#[test]
fn renaming_reaches_what_ananke_does_not_check() {
    for name in ["Cross", "Train", "LIMIT", "RATE", "most", "id_t"] {
        assert_eq!(renamed("m.xml", XML, name), XML.replace(name, "other"));
    }
    assert_eq!(renamed("m.xml", XML, "max"), XML.replace("max =", "other ="));
    assert_eq!(renamed("m.xml", XML, "i"), XML.replace("int i;", "int other;"));
    let xta = "int n; process P() { state a { true; n }; init a; } system P; progress { n; }";
    assert_eq!(renamed("m.xta", xta, "n").matches("other").count(), 3);
}

#[test]
fn what_a_query_uses_is_not_unused() {
    let is_unused = |analysis: &Analysis, name: &str| {
        let mut unused = analysis.diagnostics.iter().filter(|it| it.code == "unused");
        unused.any(|it| analysis.sources.text(it.span) == name)
    };
    let analysis = xml(XML);
    assert_eq!(["LIMIT", "RATE", "max"].map(|it| is_unused(&analysis, it)), [false, false, true]);
    for (queries, expected) in [("Pr[<=LIMIT](<> P.a)", false), ("E<> P.a", true)] {
        let folder = Folder(&[("m.xta", XTA), ("m.q", queries)]);
        let alone = ananke_lang::analyse(Source::new("m.xta", XTA), &Request::default(), &folder);
        assert_eq!([folder.analyse(), alone].map(|it| is_unused(&it, "LIMIT")), [expected; 2]);
    }
}

#[test]
fn queries_can_name_their_model() {
    let analyse = |queries: &str| {
        Folder(&[("m.q", queries), ("m.xta", XTA), ("m.xml", XML), ("other.xta", XTA)]).analyse()
    };
    let doubtful = analyse("E<> true");
    let warning = doubtful.diagnostics.iter().find(|it| it.code == "ambiguous_model").unwrap();
    let chosen = edited("E<> true", &warning.fixes[1].edits);
    assert_eq!(chosen, "// @model \"m.xml\"\n\nE<> true");
    // UPPAAL saves the comment again in its own way.
    for (queries, model) in
        [(&*chosen, "m.xml"), ("/*\n@model \"other.xta\"\n*/\nA[] P.a", "other.xta")]
    {
        let analysis = analyse(queries);
        assert_eq!(analysis.sources[FileId(1)].path, Path::new(model));
        assert!(analysis.diagnostics.iter().all(|it| it.code == "outside_tctl_forall"));
        assert!(analysis.specs[0].query.is_ok() && analysis.specs[0].docs.is_none());
    }
    assert!(Folder(&[("m.xta", XTA), ("m.q", &chosen)]).analyse().specs.is_empty());
    assert_eq!(analyse("// @model \"lost.xml\"\nE<> P.a").diagnostics[0].code, "import_failed");
}

#[test]
fn the_labels_of_a_tck_file_are_specs() {
    let tck =
        "system:s\nprocess:P\nlocation:P:a{initial: : labels:one,two}\nlocation:P:b{labels:two}";
    let analysis = Folder(&[("m.tck", tck)]).analyse();
    let specs: Vec<_> = analysis.specs.iter().map(|it| (&*it.text, it.query.is_ok())).collect();
    assert_eq!(specs, [("E<> one", true), ("E<> two", true)]);
    assert_eq!(analysis.diagnostics, []);
    assert_eq!(renamed("m.tck", tck, "two"), tck.replace("two", "other"));
}
