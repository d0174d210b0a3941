//! The words and symbols of the language.

use logos::Logos;

use crate::Span;
use crate::tree::{BinaryOp, TemporalOp};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
    /// A line ends between it and the last token that is no comment. A line that is continued with
    /// `\`, or that ends inside a comment, does not count.
    pub starts_line: bool,
}

/// Contextual words, such as `spec`, `select`, `sum` or `U`, are names.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[logos(skip r"[ \t\x0B\x0C\u{A0}\u{2000}-\u{200B}\u{202F}\u{205F}\u{2060}\u{3000}\u{FEFF}]+")]
#[logos(skip r"\\[ \t\u{A0}]*(\r\n|\r|\n)")]
#[rustfmt::skip]
pub enum TokenKind {
    #[regex("[A-Za-z_][A-Za-z0-9_$#]*")] Name,
    #[regex("[0-9]+")] Integer,
    #[regex(r"[0-9]+(\.[0-9]+([eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)")] Fraction,
    #[token("\"")] String,
    #[token("//")] LineComment,
    #[token("/*")] BlockComment,

    #[token("const")] Const,
    #[token("urgent")] Urgent,
    #[token("broadcast")] Broadcast,
    #[token("int")] Int,
    #[token("bool")] Bool,
    #[token("clock")] Clock,
    #[token("chan")] Chan,
    #[token("void")] Void,
    #[token("struct")] Struct,
    #[token("typedef")] Typedef,
    #[token("process")] Process,
    #[token("state")] State,
    #[token("commit")] Commit,
    #[token("init")] Init,
    #[token("trans")] Trans,
    #[token("guard")] Guard,
    #[token("sync")] Sync,
    #[token("assign")] Assign,
    #[token("system")] System,
    #[token("if")] If,
    #[token("else")] Else,
    #[token("for")] For,
    #[token("while")] While,
    #[token("do")] Do,
    #[token("return")] Return,
    #[token("true")] True,
    #[token("false")] False,
    #[token("forall")] #[token("∀")] Forall,
    #[token("exists")] #[token("∃")] Exists,

    #[regex(r"(A|∀)[ \t\u{A0}]*(\[[ \t\u{A0}]*\]|□|◻|☐)", |_| TemporalOp::Invariantly)]
    #[regex(r"(A|∀)[ \t\u{A0}]*(<>|◇|◊|⋄)", |_| TemporalOp::Inevitably)]
    #[regex(r"(E|∃)[ \t\u{A0}]*(\[[ \t\u{A0}]*\]|□|◻|☐)", |_| TemporalOp::PotentiallyAlways)]
    #[regex(r"(E|∃)[ \t\u{A0}]*(<>|◇|◊|⋄)", |_| TemporalOp::Possibly)]
    Temporal(TemporalOp),

    #[regex(r"\|\||or|∨", |_| BinaryOp::Or, priority = 9)]
    #[regex("imply|→", |_| BinaryOp::Imply, priority = 20)]
    #[regex("&&|and|∧", |_| BinaryOp::And, priority = 9)]
    #[token("|", |_| BinaryOp::BitOr)]
    #[token("^", |_| BinaryOp::BitXor)]
    #[token("&", |_| BinaryOp::BitAnd)]
    #[token("==", |_| BinaryOp::Equal)]
    #[regex("!=|≠", |_| BinaryOp::NotEqual)]
    #[token("<", |_| BinaryOp::Less)]
    #[regex("<=|=<|≤", |_| BinaryOp::LessEqual)]
    #[regex(">=|=>|≥", |_| BinaryOp::GreaterEqual)]
    #[token(">", |_| BinaryOp::Greater)]
    #[token("<?", |_| BinaryOp::Min)]
    #[token(">?", |_| BinaryOp::Max)]
    #[token("<<", |_| BinaryOp::ShiftLeft)]
    #[token(">>", |_| BinaryOp::ShiftRight)]
    #[token("+", |_| BinaryOp::Add)]
    #[token("-", |_| BinaryOp::Subtract)]
    #[token("*", |_| BinaryOp::Multiply)]
    #[token("/", |_| BinaryOp::Divide)]
    #[token("%", |_| BinaryOp::Remainder)]
    #[token("**", |_| BinaryOp::Power)]
    Operator(BinaryOp),

    #[token("+=", |_| BinaryOp::Add)]
    #[token("-=", |_| BinaryOp::Subtract)]
    #[token("*=", |_| BinaryOp::Multiply)]
    #[token("/=", |_| BinaryOp::Divide)]
    #[token("%=", |_| BinaryOp::Remainder)]
    #[token("|=", |_| BinaryOp::BitOr)]
    #[token("&=", |_| BinaryOp::BitAnd)]
    #[token("^=", |_| BinaryOp::BitXor)]
    #[token("<<=", |_| BinaryOp::ShiftLeft)]
    #[token(">>=", |_| BinaryOp::ShiftRight)]
    CompoundAssign(BinaryOp),

    /// `=` or `:=`.
    #[token("=")] #[token(":=")] Equals,
    #[token("!")] #[token("not")] #[token("¬")] Not,
    #[token("++")] Increment,
    #[token("--")] Decrement,
    /// `->`, or `-u->`, which differs only in games.
    #[token("->")] #[token("-u->")] Arrow,
    #[token("-->")] LeadsTo,
    #[token("?")] Question,
    #[token(":")] Colon,
    #[token(";")] Semicolon,
    #[token(",")] Comma,
    #[token(".")] Dot,
    #[token("..")] DotDot,
    #[token("'")] Apostrophe,
    #[token("@")] At,
    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,

    /// A character that is not part of the language.
    Unknown,
    /// Not among the tokens of a text.
    #[regex(r"[\r\n]+")] LineEnd,
    /// Not among the tokens of a text.
    End,
}

impl TokenKind {
    pub fn is_comment(self) -> bool {
        matches!(self, TokenKind::LineComment | TokenKind::BlockComment)
    }

    pub(crate) fn opens(self) -> bool {
        matches!(self, TokenKind::OpenParen | TokenKind::OpenBracket | TokenKind::OpenBrace)
    }

    pub(crate) fn closes(self) -> bool {
        matches!(self, TokenKind::CloseParen | TokenKind::CloseBracket | TokenKind::CloseBrace)
    }

    /// A keyword that can begin a type.
    pub(crate) fn starts_type(self) -> bool {
        use TokenKind::*;
        matches!(self, Const | Urgent | Broadcast | Int | Bool | Clock | Chan | Void | Struct)
    }

    /// A keyword that begins a part of a model, and that UPPAAL does not reserve in queries.
    pub(crate) fn is_structural(self) -> bool {
        use TokenKind::*;
        matches!(self, Process | State | Commit | Init | Trans | Guard | Sync | Assign | System)
    }
}

/// Whether a declaration can have this name.
pub fn is_name(text: &str) -> bool {
    let mut lexer = TokenKind::lexer(text);
    lexer.next() == Some(Ok(TokenKind::Name)) && lexer.slice() == text
}
