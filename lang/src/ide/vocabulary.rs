//! The language's own words, as completion offers them and hover explains them.

/// A word or phrase: what is shown, the snippet that is inserted, and what it means.
pub type Phrase = (&'static str, &'static str, &'static str);

pub const TYPES: &[&str] =
    &["bool", "clock", "const", "int", "meta", "scalar", "struct", "typedef"];
pub const GLOBAL_WORDS: &[&str] = &[
    "after_update",
    "before_update",
    "broadcast",
    "chan",
    "fairness",
    "import",
    "initially",
    "process",
    "prop",
    "spec",
    "system",
    "urgent",
    "void",
];
pub const PROCESS_WORDS: &[&str] =
    &["broadcast", "chan", "commit", "init", "initially", "state", "trans", "urgent", "void"];
pub const EDGE_WORDS: &[&str] = &["select", "guard", "sync", "assign"];
pub const STATEMENT_WORDS: &[&str] = &["do", "else", "for", "if", "return", "while"];
pub const EXPRESSION_WORDS: &[&str] =
    &["and", "exists", "false", "forall", "imply", "not", "or", "sum", "true"];

/// What XML says with markup, and what UPPAAL could not read there.
pub const NOT_IN_XML: &[&str] = &[
    "process",
    "state",
    "init",
    "commit",
    "trans",
    "import",
    "initially",
    "prop",
    "spec",
    "fairness",
    "freeze",
    "A[f U g]",
    "E[f U g]",
    "A[f W g]",
    "E[f W g]",
];

/// Keywords wherever they name nothing.
pub const CONTEXTUAL_WORDS: &[&str] = &[
    "after_update",
    "assert",
    "before_update",
    "bounds",
    "break",
    "continue",
    "default",
    "double",
    "fairness",
    "import",
    "inf",
    "initially",
    "meta",
    "priority",
    "prop",
    "scalar",
    "select",
    "spec",
    "sum",
    "sup",
    "xor",
];

pub const TEMPORAL: &[Phrase] = &[
    ("A[]", "A[] ", "Always: `A[] f` holds if `f` is true in every state that can be reached."),
    ("A<>", "A<> ", "Inevitably: `A<> f` holds if every run comes to a state where `f` is true."),
    ("E[]", "E[] ", "Potentially always: `E[] f` holds if `f` stays true for ever on some run."),
    ("E<>", "E<> ", "Possibly: `E<> f` holds if a state where `f` is true can be reached."),
    (
        "A[f U g]",
        "A[${1:f} U ${2:g}]",
        "Until, on all runs: on every run `g` becomes true, and `f` is true until then.",
    ),
    (
        "E[f U g]",
        "E[${1:f} U ${2:g}]",
        "Until, on some run: on some run `g` becomes true, and `f` is true until then.",
    ),
    (
        "A[f W g]",
        "A[${1:f} W ${2:g}]",
        "Weak until, on all runs: on every run `f` is true until `g` is, which need not come.",
    ),
    (
        "E[f W g]",
        "E[${1:f} W ${2:g}]",
        "Weak until, on some run: on some run `f` is true until `g` is, or for ever.",
    ),
    (
        "-->",
        "--> ",
        "Leads to: `f --> g` holds if, whenever `f` is true, every run goes on to a state where \
         `g` is true. It is `A[] (f imply A<> g)`.",
    ),
    (
        "freeze",
        "freeze ${1:z} in $0",
        "`freeze z in f` starts a new clock `z` at 0, so that `f` can speak of the time since now.",
    ),
    ("deadlock", "deadlock", "True where no transition can be taken, now or after any delay."),
];

pub const OFTEN: Phrase = (
    "often",
    "often ",
    "`often p` says of a run that `p` is true at arbitrarily late times, if only for an instant. \
     It binds like `!`.",
);

pub const EXTREMA: &[Phrase] = &[
    ("sup", "sup{${1:true}}: $0", "The least upper bound over the reachable states."),
    ("inf", "inf{${1:true}}: $0", "The greatest lower bound over the reachable states."),
    ("bounds", "bounds{${1:true}}: $0", "The intervals of its values in the reachable states."),
];

pub const STATISTICAL: &[Phrase] = &[
    (
        "Pr",
        "Pr[<=${1:10}](<> $0)",
        "Estimates, from random runs, how likely `<> goal`, `[] condition` or `condition U goal` \
         is within a bound on time, steps (`#`) or a clock. With `>= 0.9` or `>= Pr[...](...)` \
         after it, it tests a hypothesis.",
    ),
    (
        "E",
        "E[<=${1:10}; ${2:1000}](max: $0)",
        "Estimates the mean of the greatest (`max:`) or least (`min:`) value that a random run \
         sees within a bound. The number after the `;` says how many runs to make.",
    ),
    (
        "simulate",
        "simulate [<=${1:10}; ${2:1}] { $0 }",
        "Plots values along random runs. With `: goal` after it, only along those that come there.",
    ),
];

pub const ATTRIBUTES: &[Phrase] = &[
    (
        "abstraction",
        "abstraction($0)",
        "Forgets part of the processes that are not players. Safe only inside TCTL∀.",
    ),
    ("players", "players($0)", "The processes that an abstraction keeps whole."),
    (
        "tolerate_zeno",
        "tolerate_zeno",
        "Counts Zeno runs too, which is cheaper. The verdict is then `holds` or `maybe`.",
    ),
    (
        "progress",
        "progress(>= $0)",
        "How much time each round of the divergence fixpoint lets pass.",
    ),
    (
        "early_decision",
        "early_decision($0)",
        "Whether a greatest fixpoint stops as soon as the verdict is certain.",
    ),
    ("runs", "runs($0)", "Which runs `A<>`, `E[]` and `-->` range over."),
    ("under", "under($0)", "Counts only the runs that meet these fairness assumptions."),
    ("expect", "expect($0)", "The verdict, or the bound on a value, that counts as a success."),
    ("sweep", "sweep($1 = $2..$0)", "Checks the spec for each of these values of the constants."),
    ("alpha", "alpha($0)", "The chance that an interval misses the truth, or `likely` is wrong."),
    ("beta", "beta($0)", "The chance that `unlikely` is wrong."),
    ("epsilon", "epsilon($0)", "A probability is estimated to within this much."),
    ("delta", "delta($0)", "A probability this near to its threshold may be too close to tell."),
    ("seed", "seed($0)", "Another seed gives other random runs."),
    ("allow", "allow($0)", "Switches a lint, a warning or a finding off for this declaration."),
];

pub fn attribute_values(attribute: &str) -> &'static [&'static str] {
    match attribute {
        "abstraction" => &["auto", "game", "game_discrete", "game_magnitude"],
        "early_decision" => &["false", "true"],
        "runs" => &["divergent", "maximal"],
        "expect" => &["fails", "holds", "never", "unbounded"],
        _ => &[],
    }
}

pub const PROCESS_SNIPPET: Phrase = (
    "process …",
    "process ${1:Name}() {\n  clock ${2:x};\n  state ${3:idle}, ${4:busy};\n  init ${3:idle};\n  \
     trans\n    ${3:idle} -> ${4:busy} { $0 };\n}",
    "A template with two locations and an edge.",
);

pub const EDGE_SNIPPET: Phrase =
    ("edge", "${1:source} -> ${2:target} { guard ${3:true}; $0}", "An edge with a guard.");

pub const SPEC_SNIPPETS: &[Phrase] = &[
    (
        "spec: bounded response",
        "spec ${1:responds}: ${2:request} -->[<=${3:10}] ${4:response};",
        "Every request is answered within a time bound.",
    ),
    (
        "spec: mutual exclusion",
        "spec ${1:mutual_exclusion}:\n  A[] forall (i : ${2:id_t}) forall (j : ${2:id_t}) \
         ${3:P}(i).${4:critical} && ${3:P}(j).${4:critical} imply i == j;",
        "No two processes are in a location at once.",
    ),
    (
        "spec: no deadlock",
        "spec ${1:no_deadlock}: A[] not deadlock;",
        "The model never gets stuck.",
    ),
    ("spec: reachability", "spec ${1:reachable}: E<> ${2:goal};", "A state can be reached."),
];

pub fn meaning(phrases: &[Phrase], label: &str) -> Option<&'static str> {
    phrases.iter().find(|phrase| phrase.0 == label).map(|phrase| phrase.2)
}
