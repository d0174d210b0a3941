//! Why lowering gives up on a part.

use crate::{Span, Unsupported};

/// Why something could not be lowered.
#[derive(Clone, Debug)]
pub enum Stop {
    /// There is a diagnostic for it.
    Reported,
    Unsupported(Unsupported),
}

pub type Lower<T> = Result<T, Stop>;

pub fn unsupported(construct: &str, span: Span) -> Stop {
    Stop::Unsupported(Unsupported::new(construct, span))
}
