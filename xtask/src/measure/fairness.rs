//! What one weak fairness assumption costs, beside the same spec without it.

use std::fs;

use super::ananke::Ananke;
use super::page::{Table, ratio};
use super::process::scratch;
use crate::shell::{Result, root};

/// Seconds for one run.
const LIMIT: f64 = 60.0;

struct Case {
    example: &'static str,
    formula: &'static str,
    often: &'static str,
    /// Without the assumption, and with it.
    verdicts: [&'static str; 2],
    /// With the default options, and for the fixpoints alone.
    sizes: [usize; 2],
}

const CASES: [Case; 5] = [
    Case {
        example: "pathos",
        formula: "Task(N).pending --> Task(N).running",
        often: "Task(1).idle",
        verdicts: ["holds", "holds"],
        sizes: [8, 6],
    },
    Case {
        example: "leader",
        formula: "A<> elected",
        often: "Node(N).child",
        verdicts: ["holds", "holds"],
        sizes: [9, 8],
    },
    Case {
        example: "csmacd",
        formula: "Sender(1).transm && Sender(1).x >= 2 * SIGMA --> Sender(1).wait",
        often: "Bus.idle",
        verdicts: ["holds", "holds"],
        sizes: [14, 8],
    },
    Case {
        example: "fischer",
        formula: "P(1).writing --> P(1).critical",
        often: "P(2).critical",
        verdicts: ["fails", "fails"],
        sizes: [8, 5],
    },
    Case {
        example: "fischer",
        formula: "P(1).critical --> P(1).writing",
        often: "P(1).waiting",
        verdicts: ["fails", "holds"],
        sizes: [8, 5],
    },
];

pub fn fairness(ananke: &Ananke) -> Result<Table> {
    let columns = ["model", "assumption", "verdicts", "without", "with", "ratio"];
    let mut table = Table::new("One weak assumption, one thread", &columns);
    let file = scratch("fairness.tas")?;
    for (kind, (label, flags)) in
        [("", &[][..]), (", backwards", &["--without=lookahead,acyclicity"])]
            .into_iter()
            .enumerate()
    {
        for Case { example, formula, often, verdicts, sizes } in CASES {
            fs::copy(root().join(format!("examples/{example}.tas")), scratch("model.tas")?)?;
            let specs = format!("spec plain: {formula};\n@under(weak) spec fair: {formula};");
            fs::write(
                &file,
                format!("import \"model.tas\";\nfairness weak: often {often};\n{specs}\n"),
            )?;
            let size = format!("--const=N={}", sizes[kind]);
            let run = |spec, truth| {
                ananke.verify(&file, &[&["--spec", spec, &size], flags].concat(), LIMIT, truth)
            };
            let (plain, fair) = (run("plain", verdicts[0])?, run("fair", verdicts[1])?);
            let cost = (plain.finished() && fair.finished())
                .then(|| ratio(fair.check_seconds / plain.check_seconds));
            let name = [
                format!("{example}-{}{label}", sizes[kind]),
                format!("`often {often}`"),
                verdicts.join(", "),
            ];
            table.row(name.into_iter().chain([plain.check_time(), fair.check_time()]).chain(cost));
        }
    }
    Ok(table)
}
