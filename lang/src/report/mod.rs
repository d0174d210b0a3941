//! Results in the words and shapes that users see, for the command line and the server alike.
//!
//! What the checker found ([`Checked`], [`Health`](ananke_checker::evidence::Health)) has no spans,
//! so it outlives edits to layout. The reports here render it against the current [`Analysis`].
//! Their JSON is part of Ananke's stable interface. Sentences put the user's text in backticks.
//!
//! [`Analysis`]: crate::Analysis

mod blocked;
mod causes;
mod certificate;
mod checked;
mod decimals;
mod diagram;
mod expectation;
mod fairness;
mod gantt;
mod health;
mod note;
mod place;
mod progress;
mod result;
mod sampled;
mod sampled_run;
mod saved;
mod settings;
mod simulator;
mod state;
mod statistics;
mod stopwatches;
mod sweep;
mod trace;
mod units;
mod value;
mod watch;

pub use certificate::CertificateReport;
pub use checked::{Certification, Checked, STACK_SIZE};
pub use decimals::{describe_estimate, significant};
pub use diagram::{Diagram, DiagramEdge, DiagramLocation, automata};
pub use gantt::has_chart;
pub use health::{Finding, FindingKind, HealthReport, Status, UnusedEdge, UnusedLocation};
pub use note::Note;
pub use place::Place;
pub use progress::describe_progress;
pub use result::{SpecReport, Validity, VerdictKind, describe_limit};
pub use sampled::{Findings, Histogram, Line, Test};
pub use saved::{SavedTrace, fingerprint};
pub use settings::{SamplingSettings, Settings, default_memory_limit};
pub use simulator::{
    SimulatorAnswer, SimulatorRequest, missing_initial_state, random_run, simulate,
};
pub use state::{Edge, Named, State, Step};
pub use statistics::Statistics;
pub use sweep::{Point, SweepReport};
pub use trace::{End, Mark, Trace};
pub use units::{format_seconds, parse_size};
pub use value::{Bounds, Number, Value};
pub use watch::{Observations, Reading, Schedule, Series, observe};
