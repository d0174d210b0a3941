//! The formatter. It changes only the spaces and line ends between tokens.
//!
//! The tree says where a line has to begin and which tokens touch. Within a declaration, a clause
//! or a statement, lines break where their author broke them.

mod layout;
mod lines;
mod print;
mod spacing;
mod statistical;

use layout::Layout;

/// The text of a `.tas`, `.xta` or `.ta` file in the standard layout, with its own kind of line
/// end. There is none for a text with syntax errors.
pub fn format(text: &str) -> Option<String> {
    let parse = crate::parse(text);
    if !parse.errors.is_empty() {
        return None;
    }
    let mut layout = Layout::new(text);
    layout.space_items(&parse.file.items);
    layout.break_file(&parse.file.items);
    Some(print::print(&layout))
}
