use ananke_lang::{Format, formats};
use ananke_syntax::tree::{ExprKind, ItemKind};

use crate::{DOOR, Folder, errors, verdicts};

#[test]
fn a_faulty_or_unsupported_query_spoils_only_itself() {
    for text in [
        DOOR.to_owned(),
        DOOR.replace('\n', "\r\n"),
        DOOR.replace('\n', "\r"),
        format!("\n {DOOR}"),
    ] {
        let analysis = Folder(&[("door.XML", &text)]).analyse(&[]);
        assert_eq!(verdicts(&analysis), ["holds", "holds", "error", "unsupported", "value"]);
        assert_eq!(analysis.specs[0].text, "A[] Front.return imply Front.x <= OPEN");
        assert_eq!(analysis.specs[0].docs.as_deref(), Some("It shuts in time."));
    }
}

#[test]
fn labels_and_parameters_have_their_meaning() {
    let formulas =
        ["E<> visits == 3", "E<> Front._id1 && Front.x > 0", "E<> Front.return && Front.x == 4"];
    assert_eq!(
        verdicts(&Folder(&[("door.xml", DOOR)]).analyse(&formulas)),
        ["holds", "fails", "holds"]
    );
}

#[test]
fn places_are_in_the_file() {
    let file = formats::read(Format::Xml, DOOR).file;
    let text = |span: ananke_syntax::Span| &DOOR[span.range()];
    assert_eq!(text(file.items[0].span), "const int OPEN = 1 << 2;");
    assert_eq!(text(file.items[2].span), "int[0,3] visits;");
    assert_eq!(text(file.comments[0]), "// Café door");
    let ItemKind::Process(door) = &file.items[3].kind else { panic!() };
    assert_eq!(
        (text(door.name.span), text(door.parameters[0].span)),
        ("Door", "int[0,3] &amp;count")
    );
    assert_eq!(
        (door.edges[0].source.text.as_str(), text(door.edges[0].source.span)),
        ("shut", "id0")
    );
    let ExprKind::Chain(first, links) = &door.edges[0].guard.as_ref().unwrap().kind else {
        panic!()
    };
    let parts = [first.span, links[0].op_span, links[0].operand.span];
    assert_eq!(parts.map(text), ["count &lt; 3", "&amp;&amp;", "x &#x3E;= 1"]);
}

#[test]
fn a_documents_own_entities_are_expanded() {
    let text = "<!DOCTYPE nta [<!ENTITY n '2'><!ENTITY twice '&n; * &n;'>]><nta><declaration>int a = &twice;;</declaration>
        <template><name>P</name><location id='a'/><init ref='a'/></template><system>system P;</system></nta>";
    assert_eq!(verdicts(&Folder(&[("m.xml", text)]).analyse(&["A[] a == 4"])), ["holds"]);
}

#[test]
fn a_clock_guard_on_an_urgent_channel_matters_only_where_it_runs() {
    let text = "<nta><declaration>clock x; urgent chan c;</declaration>
        <template><name>P</name><location id='a'/><init ref='a'/></template>
        <template><name>Q</name><location id='b'/><init ref='b'/>
        <transition><source ref='b'/><target ref='b'/>
        <label kind='guard'>x > 1</label><label kind='synchronisation'>c!</label></transition>
        </template><system>system P;</system></nta>";
    let check = |text: &str| Folder(&[("m.xml", text)]).analyse(&["A[] true"]);
    assert_eq!(verdicts(&check(text)), ["holds"]);
    let running = check(&text.replace("system P", "system P, Q"));
    assert_eq!(verdicts(&running), ["holds"]);
    assert!(running.diagnostics.iter().any(|it| it.code == "urgent_clock_guard"));
}

#[test]
fn messages() {
    let documents = [
        "",
        "int a;",
        "<html/>",
        "<nta><system>",
        "<nta><system></nta>",
        "<nta>\r\n<system>é < 2</system></nta>",
        "<nta><system>a && b</system></nta>",
        "<nta a='1' a='2'/>",
        "<!DOCTYPE nta [<!ENTITY e SYSTEM 'other.txt'>]>\n<nta>&e;</nta>",
        "<!DOCTYPE nta [<!ENTITY e '&e;'>]>\n<nta>&e;</nta>",
        "<nta><declaration>int a = 1 &lt;&lt;;</declaration></nta>",
        "<nta><declaration>int <b>a</b>a;</declaration></nta>",
        "<nta><template/></nta>",
    ];
    let parts = [
        "<location/>",
        "<location id='a'/>",
        "<init/>",
        "<init ref='b'/>",
        "<parameter>int a</parameter><parameter>int b</parameter>",
        "<location id='b'><label kind='invariant'>x &lt;</label></location>",
        "<location id='b'><label kind='invariant'>a</label><label kind='invariant'>b</label></location>",
        "<transition><source ref='a'/></transition>",
        "<transition><source ref='a'/><target ref='a'/><label kind='assignment'>a = 1; b = 2</label></transition>",
    ];
    let template = |part| {
        format!("<nta><template><name>P</name><location id='a'/>\n{part}\n</template></nta>")
    };
    let limits = [
        format!(
            "<!DOCTYPE nta [\n<!ENTITY\ne '{}'>]><nta>{}</nta>",
            "a".repeat(1 << 16),
            "&e;".repeat(257)
        ),
        format!("<!DOCTYPE nta [\n{}]><nta/>", "<!ENTITY e ''>\n".repeat(1001)),
        "<nta>\n".repeat(50_000) + &"</nta>".repeat(50_000),
    ];
    let texts = documents.map(str::to_owned).into_iter().chain(parts.map(template)).chain(limits);
    insta::assert_snapshot!(errors(Format::Xml, texts));
}
