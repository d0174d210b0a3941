//! What a `gantt` block asks to be drawn.

use ananke_checker::model::{Condition, Expr};

use super::{Diagnostic, Span};

/// One row of the chart.
#[derive(Clone, Debug)]
pub(crate) struct Activity {
    pub name: String,
    pub bars: Vec<Bar>,
}

/// It is drawn while its condition is true.
#[derive(Clone, Debug)]
pub(crate) struct Bar {
    /// The condition's.
    pub span: Span,
    pub condition: Condition,
    pub colour: Expr,
}

pub(crate) fn not_drawn(span: Span, why: &str) -> Diagnostic {
    Diagnostic::warning("not_drawn", span, why).with_help("this is left out of the Gantt chart")
}
