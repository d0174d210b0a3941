//! Telling constructs apart by the tokens ahead, since most of their words are also names.

use super::cursor::Cursor;
use crate::tree::BinaryOp;
use crate::{Token, TokenKind, TokenKind::*};

/// Turns into names the keywords that can only be meant as names. Declaring one is still an error,
/// but then the only one; and a spec can name what a `.tck` file calls `state` or `init`.
pub(super) fn find_keywords_used_as_names(tokens: &mut [Token], text: &str) {
    for index in 0..tokens.len() {
        let token = tokens[index];
        let before = index.checked_sub(1).map(|before| tokens[before]);
        let is_member = before
            .is_some_and(|dot| dot.kind == Dot && dot.span.end == token.span.start)
            && text[token.span.range()].bytes().all(|byte| byte.is_ascii_lowercase());
        if is_member
            || token.kind.is_structural() && is_operand(before, token, tokens.get(index + 1))
        {
            tokens[index].kind = Name;
        }
    }
}

fn is_operand(before: Option<Token>, token: Token, after: Option<&Token>) -> bool {
    let mid_statement = !token.starts_line
        && before.is_some_and(|before| !matches!(before.kind, Semicolon | OpenBrace | CloseBrace));
    match after.map_or(End, |after| after.kind) {
        Semicolon | OpenBrace | CloseBrace | End => mid_statement,
        Operator(BinaryOp::Add | BinaryOp::Subtract) | OpenParen | Not | Increment | Decrement => {
            mid_statement && !matches!(token.kind, Guard | Assign)
        }
        Arrow => token.kind != Trans,
        Operator(_) | CompoundAssign(_) | Equals | LeadsTo | Question | Dot | Comma => true,
        OpenBracket | CloseBracket | CloseParen => true,
        _ => false,
    }
}

/// Whether `word` is `keyword` with a slip of the fingers.
pub(super) fn resembles(word: &str, keyword: &str) -> bool {
    strsim::osa_distance(&word.to_ascii_lowercase(), keyword) <= 1
}

fn group_ends(tokens: &[Token]) -> Vec<u32> {
    let mut ends: Vec<_> = (1..=tokens.len() as u32).collect();
    let mut open = Vec::new();
    for (index, kind) in tokens.iter().map(|token| token.kind).chain([End]).enumerate() {
        if kind.opens() {
            open.push(index);
        } else if kind.closes() {
            open.pop().into_iter().for_each(|start| ends[start] = index as u32 + 1);
        } else if kind == End || kind.is_structural() {
            open.drain(..).for_each(|start| ends[start] = index as u32);
        }
    }
    ends
}

impl Cursor<'_> {
    /// How far ahead the token is that follows the bracket closing the one `ahead`.
    /// A group that is not closed ends at the next keyword that no group can hold.
    pub fn after_group(&self, ahead: usize) -> usize {
        let ends = self.group_ends.get_or_init(|| group_ends(self.tokens));
        ends.get(self.index + ahead).map_or(ahead, |&end| end as usize - self.index)
    }

    /// At a contextual word that begins a declaration, where no type has taken its name.
    pub fn at_keyword(&self, word: &str) -> bool {
        self.at_word(word) && !self.dialect.types.contains(word)
    }

    pub fn at_spec(&self) -> bool {
        self.at_word("spec") && self.kind(1) == Name && self.kind(2) == Colon
    }

    /// At the word `fairness`, unless it is a type, of this file or another, that declares a name.
    pub fn at_fairness(&self) -> bool {
        let declares = self.kind(1) == Name
            && matches!(self.kind(2), Semicolon | Comma | OpenBracket | OpenParen | Equals)
            && !matches!(self.text(3), "often" | "forall");
        self.at_word("fairness")
            && (self.at_global_declaration()
                || self.at_keyword("fairness")
                    && !declares
                    && !matches!(self.kind(1), Equals | Arrow | OpenParen))
    }

    /// At `often` before its operand. Outside an assumption, only where it cannot be a name.
    pub fn at_often(&self) -> bool {
        self.in_formula
            && self.at_word("often")
            && match self.kind(1) {
                Name if self.in_fairness => self.text(1) != "xor",
                Name => {
                    !matches!(self.text(1), "U" | "W" | "xor" | "under") && !self.starts_line(1)
                }
                OpenParen => self.in_fairness,
                next => {
                    matches!(next, Not | Forall | Exists | True | False | Integer | Temporal(_))
                }
            }
    }

    /// At what can only begin a declaration outside every template.
    pub fn at_global_declaration(&self) -> bool {
        match self.kind(0) {
            Process | System | End => true,
            Name => match self.text(0) {
                "spec" | "fairness" => self.kind(1) == Name && self.kind(2) == Colon,
                "prop" => self.at_keyword("prop") && self.kind(1) == Name && !self.starts_line(1),
                "import" => self.kind(1) == String && self.kind(2) != OpenBrace,
                "query" => self.kind(1) == OpenBrace && self.at_margin() && !self.at_in_list(),
                _ => false,
            },
            _ => false,
        }
    }

    /// At what can only begin a part of a template, or end the template.
    pub fn at_section(&self) -> bool {
        matches!(self.kind(0), State | Commit | Init | Trans) || self.at_global_declaration()
    }

    /// At a token that cannot continue a declaration, a clause or a statement.
    pub fn at_boundary(&self) -> bool {
        match self.kind(0) {
            Typedef | Guard | Sync | Assign | At => true,
            If | Else | For | While | Do | Return => self.starts_line(0),
            kind if kind.starts_type() => self.starts_line(0),
            _ => self.at_section() || self.at_restriction(),
        }
    }

    /// At a declaration that nothing refers to, whose loss to recovery would go unnoticed.
    pub fn at_restriction(&self) -> bool {
        self.at_word("initially") || self.at(Chan) && self.text(1) == "priority"
    }

    /// After what a location or the target of an edge follows.
    fn at_in_list(&self) -> bool {
        self.previous().is_some_and(|before| matches!(before.kind, Comma | State | Arrow))
    }

    /// At a name, and not at the first word of the next declaration.
    pub fn at_name(&self) -> bool {
        let at_initially = || {
            let is_spaced = !self.gap_before(self.index + 1).is_empty() && !self.starts_line(1);
            self.at_keyword("initially")
                && is_spaced
                && (self.kind(1) == Name && !matches!(self.text(1), "xor" | "U")
                    || self.kind(1) == Not && self.kind(2) != Semicolon
                    || self.kind(1) == OpenParen && self.at_margin())
        };
        self.at(Name) && !(self.starts_line(0) && (self.at_global_declaration() || at_initially()))
    }

    /// At a name in the first column.
    pub fn at_margin(&self) -> bool {
        self.at(Name) && self.gap_before(self.index).ends_with(['\n', '\r'])
    }

    pub fn at_edge(&self) -> bool {
        self.at(Name) && self.kind(1) == Arrow
    }

    /// At `meta` or `hybrid` as a qualifier.
    pub fn at_qualifier(&self, word: &str) -> bool {
        self.at_keyword(word)
            && (self.kind(1).starts_type()
                || self.kind(1) == Name
                    && matches!(self.kind(2), Name | OpenBracket | Operator(BinaryOp::BitAnd)))
    }

    pub fn at_scalar(&self) -> bool {
        self.at_word("scalar") && self.kind(1) == OpenBracket
    }

    /// At a type that a name follows, where an expression could also begin.
    pub fn at_declaration(&self) -> bool {
        self.kind(0).starts_type()
            || self.at_qualifier("meta")
            || self.at_qualifier("hybrid")
            || self.at_scalar() && self.kind(self.after_group(1)) == Name
            || self.at(Name)
                && self.kind(1) == Name
                && self.text(1) != "xor"
                && !(self.at_keyword("spawn") && self.kind(2) == OpenParen)
    }

    /// At the head of a function with a simple result type.
    pub fn at_function(&self) -> bool {
        matches!(self.kind(0), Void | Int | Bool)
            && self.kind(1) == Name
            && self.kind(2) == OpenParen
    }

    /// At UPPAAL 3's `const N 3;` rather than `const id_t n = 3;`.
    pub fn at_untyped_constant(&self) -> bool {
        if !self.at(Const) || self.kind(1) != Name || self.dialect.types.contains(self.text(1)) {
            return false;
        }
        if self.kind(2) != Name {
            let is_scalar = self.text(1) == "scalar" && self.kind(2) == OpenBracket;
            return !is_scalar && !self.kind(2).starts_type();
        }
        let mut ahead = 3;
        while self.kind(ahead) == OpenBracket {
            ahead = self.after_group(ahead);
        }
        !matches!(self.kind(ahead), Equals | OpenParen | Name) && !self.text(1).ends_with("_t")
    }

    pub fn at_binder(&self, word: &str) -> bool {
        let ahead: [TokenKind; 3] = [OpenParen, Name, Colon];
        self.at_word(word) && (1..=3).map(|index| self.kind(index)).eq(ahead)
    }

    pub fn at_expression(&self) -> bool {
        match self.kind(0) {
            Name => self.at_name(),
            Integer | Fraction | String | True | False | OpenParen | Not | Increment
            | Decrement => true,
            Forall | Exists | Temporal(_) | Operator(BinaryOp::Add | BinaryOp::Subtract) => true,
            _ => false,
        }
    }
}
