//! XML and HTML. Names are Ananke's own, and all else is escaped, so users' text stays text.

use std::fmt::{self, Display, Write};

pub struct Element {
    name: &'static str,
    attributes: String,
    content: String,
}

pub fn element(name: &'static str) -> Element {
    Element { name, attributes: String::new(), content: String::new() }
}

impl Element {
    pub fn with(mut self, attribute: &'static str, value: impl Display) -> Element {
        // A reader would turn these into spaces.
        let value = escape(value).replace('\n', "&#10;").replace('\t', "&#9;");
        let _ = write!(self.attributes, " {attribute}=\"{value}\"");
        self
    }

    pub fn class(self, class: &str) -> Element {
        self.with("class", class)
    }

    pub fn text(mut self, text: impl Display) -> Element {
        self.content += &escape(text);
        self
    }

    /// Text that is part of the program, and is taken as it is.
    pub fn verbatim(mut self, text: &'static str) -> Element {
        self.content += text;
        self
    }

    pub fn child(mut self, child: Element) -> Element {
        let is_inline = matches!(child.name, "a" | "code" | "span" | "strong" | "tspan");
        let _ = write!(self.content, "{child}{}", if is_inline { "" } else { "\n" });
        self
    }

    pub fn children(self, children: impl IntoIterator<Item = Element>) -> Element {
        children.into_iter().fold(self, Element::child)
    }
}

impl Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Element { name, attributes, content } = self;
        match *name {
            "meta" | "property" => write!(f, "<{name}{attributes}/>"),
            _ => write!(f, "<{name}{attributes}>{content}</{name}>"),
        }
    }
}

fn escape(text: impl Display) -> String {
    let mut escaped = String::new();
    for character in text.to_string().chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\r' => escaped += "&#13;",
            '\n' | '\t' => escaped.push(character),
            // XML has no way to write most of these.
            '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ if character.is_control() => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}
