//! Text for tooltips. Whatever a model says stays text in it.

/// Paragraphs, lists and code. In prose, only backticks have a meaning: they enclose code.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Markup(Vec<Block>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Block {
    Code(String),
    Paragraph(String),
    List(Vec<String>),
}

impl Markup {
    pub fn code(&mut self, code: impl Into<String>) {
        self.0.push(Block::Code(code.into()));
    }

    /// Empty lines separate paragraphs.
    pub fn prose(&mut self, text: impl AsRef<str>) {
        let lines: Vec<_> = text.as_ref().lines().map(str::trim).collect();
        let paragraphs = lines.split(|line| line.is_empty()).filter(|lines| !lines.is_empty());
        self.0.extend(paragraphs.map(|lines| Block::Paragraph(lines.join(" "))));
    }

    pub fn list(&mut self, items: impl IntoIterator<Item = String>) {
        let items: Vec<_> = items.into_iter().collect();
        if !items.is_empty() {
            self.0.push(Block::List(items));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn to_markdown(&self) -> String {
        let fenced = |code: &str| {
            let longest = code.split(|next| next != '`').map(str::len).max().unwrap_or(0);
            let fence = "`".repeat(longest.max(2) + 1);
            format!("{fence}tas\n{code}\n{fence}")
        };
        self.render(fenced, escape)
    }

    pub fn to_plain(&self) -> String {
        self.render(str::to_owned, str::to_owned)
    }

    fn render(&self, code: impl Fn(&str) -> String, prose: impl Fn(&str) -> String) -> String {
        let blocks = self.0.iter().map(|block| match block {
            Block::Code(text) => code(text),
            Block::Paragraph(text) => prose(text),
            Block::List(items) => {
                items.iter().map(|item| format!("- {}", prose(item))).collect::<Vec<_>>().join("\n")
            }
        });
        printable(&blocks.collect::<Vec<_>>().join("\n\n"))
    }
}

/// Without the characters that steer a terminal, or change the direction of the text around them.
fn printable(text: &str) -> String {
    let steers = |it: char| {
        (it.is_control() && !matches!(it, '\n' | '\t'))
            || matches!(it, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    text.replace("\r\n", "\n").replace('\r', "\n").replace(steers, "\u{fffd}")
}

fn escape(prose: &str) -> String {
    let prose = prose.replace(['\n', '\r'], " ");
    let (mut escaped, mut rest) = (String::new(), prose.trim());
    while let Some(next) = rest.chars().next() {
        let code = rest.strip_prefix('`').and_then(|after| after.split_once('`'));
        // Backticks that touch each other would delimit something else.
        let code = code.filter(|(code, after)| {
            !code.is_empty() && !after.starts_with('`') && !escaped.ends_with('`')
        });
        if let Some((code, after)) = code {
            escaped.extend(["`", code, "`"]);
            rest = after;
            continue;
        }
        let starts_block = escaped.is_empty() && "#-+=".contains(next);
        if starts_block || "\\`*_[]<>&~|".contains(next) {
            escaped.push('\\');
        }
        escaped.push(next);
        rest = &rest[next.len_utf8()..];
    }
    escaped
}
