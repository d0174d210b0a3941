//! The codes of the lints.

/// What `@allow` can silence.
pub const LINTS: &[&str] = &[
    "always_faults",
    "assignment_in_condition",
    "blocking_send",
    "comparison_chain",
    "fairness_as_premise",
    "false_guard",
    "implicit_initial_value",
    "location_as_number",
    "location_hides_global",
    "missing_player",
    "negated_operand",
    "negated_operator",
    "no_effect",
    "no_opponents",
    "old_precedence",
    "outside_tctl_forall",
    "possible_implication",
    "reference_range",
    "shadowing",
    "stale_meta",
    "swallowed_operator",
    "undecidable",
    "unbounded_delay",
    "unmatched_channel",
    "unreachable_location",
    "unread_clock",
    "unsafe_abstraction",
    "unused",
    "urgent_and_committed",
    "urgent_clock_guard",
    "zero_time_cycle",
];

/// The warnings beside a verdict, which `@allow` before the spec can silence.
pub const CAVEATS: &[&str] = &["no_bound", "no_fair_run", "time_cannot_diverge", "vacuous_premise"];

/// What the health checks find in the model as a whole, and what they find in a part of it.
pub const WHOLE_FINDINGS: &[&str] = &["deadlock", "timelock", "zeno_cycle"];
pub const PART_FINDINGS: &[&str] = &["unused_edge", "unused_location"];

/// Every name that `@allow` takes.
pub fn allowable() -> impl Iterator<Item = &'static str> {
    [LINTS, CAVEATS, WHOLE_FINDINGS, PART_FINDINGS].into_iter().flatten().copied()
}

/// The lints which say that a verdict may be about another model than its author's. They are shown
/// for imported files too.
pub const MISREADINGS: &[&str] = &["location_hides_global", "old_precedence", "stale_meta"];
