//! Operators and quantifiers.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TemporalOp {
    /// `A[]`
    Invariantly,
    /// `A<>`
    Inevitably,
    /// `E[]`
    PotentiallyAlways,
    /// `E<>`
    Possibly,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Forall,
    Exists,
    Sum,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Negate,
    Plus,
    Not,
    PreIncrement,
    PreDecrement,
    PostIncrement,
    PostDecrement,
    /// Of a fairness assumption.
    Often,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Or,
    Xor,
    Imply,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    GreaterEqual,
    Greater,
    Min,
    Max,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

impl BinaryOp {
    /// UPPAAL's precedence: a higher one binds more tightly.
    pub fn precedence(self) -> u8 {
        use BinaryOp::*;
        match self {
            Or | Xor | Imply => 1,
            And => 2,
            BitOr => 3,
            BitXor => 4,
            BitAnd => 5,
            Equal | NotEqual => 6,
            Less | LessEqual | GreaterEqual | Greater => 7,
            Min | Max => 8,
            ShiftLeft | ShiftRight => 9,
            Add | Subtract => 10,
            Multiply | Divide | Remainder => 11,
            Power => 12,
        }
    }

    pub fn symbol(self) -> &'static str {
        use BinaryOp::*;
        match self {
            Or => "||",
            Xor => "xor",
            Imply => "imply",
            And => "&&",
            BitOr => "|",
            BitXor => "^",
            BitAnd => "&",
            Equal => "==",
            NotEqual => "!=",
            Less => "<",
            LessEqual => "<=",
            GreaterEqual => ">=",
            Greater => ">",
            Min => "<?",
            Max => ">?",
            ShiftLeft => "<<",
            ShiftRight => ">>",
            Add => "+",
            Subtract => "-",
            Multiply => "*",
            Divide => "/",
            Remainder => "%",
            Power => "**",
        }
    }
}

impl TemporalOp {
    /// What a word of CTL or of English stands for. In a formula it is a slip.
    pub fn from_other_spelling(word: &str) -> Option<TemporalOp> {
        Some(match word {
            "AG" | "always" | "globally" | "invariantly" => TemporalOp::Invariantly,
            "AF" | "eventually" | "finally" | "inevitably" => TemporalOp::Inevitably,
            "EG" => TemporalOp::PotentiallyAlways,
            "EF" | "possibly" | "reachable" => TemporalOp::Possibly,
            _ => return None,
        })
    }

    pub fn symbol(self) -> &'static str {
        match self {
            TemporalOp::Invariantly => "A[]",
            TemporalOp::Inevitably => "A<>",
            TemporalOp::PotentiallyAlways => "E[]",
            TemporalOp::Possibly => "E<>",
        }
    }
}
