//! What several parts of the page are made of.

use std::fmt::Display;

use crate::output::Status;
use crate::output::markup::{Element, element};

pub fn code(text: impl Display) -> Element {
    element("code").text(text)
}

/// One of Ananke's sentences, which put the user's text in backticks.
pub fn prose(name: &'static str, sentence: &str) -> Element {
    let pieces = sentence.split('`').enumerate();
    pieces.fold(element(name), |whole, (position, piece)| match position % 2 {
        0 => whole.text(piece),
        _ => whole.child(code(piece)),
    })
}

pub fn cell(text: impl Display) -> Element {
    element("td").text(text)
}

pub fn table<H: Display>(
    headings: impl IntoIterator<Item = H>,
    rows: impl IntoIterator<Item = Element>,
) -> Element {
    let headings = element("tr").children(headings.into_iter().map(|it| element("th").text(it)));
    let table = element("table").child(element("thead").child(headings));
    element("div").class("wide").child(table.child(element("tbody").children(rows)))
}

/// Labels, each with its lines. One without any is left out.
pub fn facts(rows: impl IntoIterator<Item = (&'static str, Vec<Element>)>) -> Element {
    let rows = rows.into_iter().filter(|(_, lines)| !lines.is_empty());
    element("dl").children(
        rows.flat_map(|(label, lines)| [element("dt").text(label), element("dd").children(lines)]),
    )
}

pub fn tone(status: Status) -> &'static str {
    match status {
        Status::Success => "good",
        Status::Undecided => "open",
        Status::Unexpected | Status::Faulty => "bad",
    }
}

pub fn badge(status: Status, text: impl Display) -> Element {
    element("span").class(&format!("badge {}", tone(status))).text(text)
}
