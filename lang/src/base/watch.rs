//! Expressions that are evaluated along a run.

use super::{Blocked, TermValue};

#[derive(Clone, Debug)]
pub struct Watch {
    pub text: String,
    /// One value with its name, or one for each element of an array or a struct.
    pub(crate) parts: Result<Vec<(String, TermValue)>, Blocked>,
}

impl Watch {
    /// Why it cannot be evaluated.
    pub fn problem(&self) -> Option<String> {
        Some(match self.parts.as_ref().err()? {
            Blocked::Error(error) => error.message.clone(),
            Blocked::Model => "the model has errors".to_owned(),
            Blocked::Unsupported(it) => super::not_checked(&it.construct),
        })
    }
}
