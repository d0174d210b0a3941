//! Texts that several tests use, and ways to point into them.

use serde_json::{Value, json};

use crate::client::{list, text};

pub const LAMP: &str = "\
const int LIMIT = 5;
process Lamp() {
  clock x;
  state off, on { x <= LIMIT };
  init off;
  trans
    off -> on { assign x = 0; },
    on -> off { guard x >= 2; };
}
system Lamp;
";

pub const SPECS: &str = "\
spec goes_off: Lamp.on -->[<=5] Lamp.off;
spec never_on: A[] Lamp.off;
";

pub const OUTDATED: &str = "↻ outdated";

pub const GOES_OFF: usize = 10;
pub const NEVER_ON: usize = 11;

pub fn lamp() -> String {
    format!("{LAMP}{SPECS}")
}

/// Its first spec has far too many states to get through. Its second is trivial.
pub const ENDLESS: &str = "\
int[0, 1000000000] a, b, c;
process Count() {
  state s;
  init s;
  trans
    s -> s { assign a = (a + 1) % 1000000000; },
    s -> s { assign b = (b + a) % 1000000000; },
    s -> s { assign c = (c + b) % 1000000000; };
}
system Count;
spec endless: A[] a + b != 1999999999 - c % 2;
spec quick: E<> a == 1;
";

pub const SLOW: usize = 10;
pub const QUICK: usize = 11;

pub const LAMP_XML: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<nta>
  <declaration>clock x;</declaration>
  <template>
    <name>Lamp</name>
    <location id="a"><name>off</name></location>
    <location id="b"><name>on</name><label kind="invariant">x &lt;= 5</label></location>
    <init ref="a"/>
    <transition><source ref="a"/><target ref="b"/><label kind="assignment">x = 0</label></transition>
  </template>
  <system>system Lamp;</system>
  <queries>
    <query><formula>E&lt;&gt; Lamp.on</formula></query>
  </queries>
</nta>
"#;

/// Where `needle` first starts, in UTF-16.
pub fn position(source: &str, needle: &str) -> Value {
    position_at(source, source.find(needle).unwrap_or_else(|| panic!("no `{needle}`")))
}

pub fn position_at(source: &str, offset: usize) -> Value {
    let before = &source[..offset];
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    json!({"line": before.matches('\n').count(), "character": column})
}

pub fn range(source: &str, needle: &str) -> Value {
    let start = source.find(needle).unwrap_or_else(|| panic!("no `{needle}`"));
    json!({"start": position_at(source, start), "end": position_at(source, start + needle.len())})
}

pub fn apply(source: &str, edits: &Value) -> String {
    let offset = |position: &Value| {
        let mut boundaries = (0..=source.len()).filter(|&at| source.is_char_boundary(at));
        boundaries.find(|&at| position_at(source, at) == *position).unwrap()
    };
    let mut edits = list(edits);
    edits.sort_by_key(|edit| offset(&edit["range"]["start"]));
    edits.iter().rfold(source.to_owned(), |mut result, edit| {
        let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        result.replace_range(range, text(&edit["newText"]));
        result
    })
}
