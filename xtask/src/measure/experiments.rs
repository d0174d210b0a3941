//! `cargo xtask paper`.

use super::ananke::{
    Ananke, BENCHMARKS, Benchmark, CSMA_A, CSMA_B, CSMA_C, LEADER, OPPONENTS, PATHOS, Run,
};
use super::page::{Page, Table, ratio};
use super::plot::{self, Curve, Panel};
use crate::shell::{Result, root};

/// Ananke as it comes, and with only what the paper describes.
const ENGINES: [(&str, &[&str]); 2] = [
    ("default", &[]),
    (
        "plain",
        &["--without=lookahead,components,symmetry,value-classes,hulls,countdowns,acyclicity"],
    ),
];
/// Sizes at which the plain algorithm ends quickly with most settings.
const SIZES: [(Benchmark, usize); 5] =
    [(PATHOS, 5), (LEADER, 6), (CSMA_A, 4), (CSMA_B, 4), (CSMA_C, 4)];
/// Seconds for one run.
const LIMIT: f64 = 3.0;

pub fn paper(binary: Option<&str>) -> Result {
    let (ananke, page) = (Ananke::new(binary)?, Page::new("paper.md"));
    page.put_machine()?;
    let (table, panels) = progress(&ananke)?;
    let images = root().join("docs").join("images");
    std::fs::create_dir_all(&images)?;
    std::fs::write(images.join("progress.svg"), plot::draw(&panels))?;
    page.put("progress", &table.text)?;

    let early_decision: [(&str, &[&str]); 4] = [
        ("exact", &[]),
        ("exact, no EDGF", &["--no-early-decision"]),
        ("Zeno tolerated", &["--tolerate-zeno"]),
        ("Zeno tolerated, no EDGF", &["--tolerate-zeno", "--no-early-decision"]),
    ];
    let table = compare(&ananke, "Early decision and Zeno tolerance", &SIZES, &early_decision)?;
    page.put("early-decision", &table.text)?;

    let abstractions: [(&str, &[&str]); 5] = [
        ("exact", &["--abstraction=none"]),
        ("game", &["--abstraction=game"]),
        ("game-discrete", &["--abstraction=game-discrete"]),
        ("game-magnitude", &["--abstraction=game-magnitude"]),
        ("auto", &["--abstraction=auto"]),
    ];
    let models: Vec<_> =
        BENCHMARKS.iter().chain([&OPPONENTS]).map(|&it| (it, it.largest)).collect();
    page.put("abstractions", &compare(&ananke, "Abstractions", &models, &abstractions)?.text)
}

/// One row for each model and engine, and one column for each variant.
fn compare(
    ananke: &Ananke,
    title: &str,
    models: &[(Benchmark, usize)],
    variants: &[(&str, &[&str])],
) -> Result<Table> {
    let names = variants.iter().map(|(name, _)| *name);
    let mut table = Table::new(
        title,
        &["benchmark", "N", "engine"].into_iter().chain(names).collect::<Vec<_>>(),
    );
    for &(benchmark, size) in models {
        for (engine, engine_flags) in ENGINES {
            let mut row = vec![benchmark.name.to_owned(), size.to_string(), engine.to_owned()];
            for (_, flags) in variants {
                let flags = [engine_flags, flags].concat();
                row.push(ananke.prove(benchmark, size, &flags, LIMIT)?.check_time());
            }
            table.row(row);
        }
    }
    Ok(table)
}

/// From the least progress to just past the model's largest constant.
fn progress_values(benchmark: Benchmark, size: usize) -> Vec<String> {
    let up_to = |largest| {
        [">=1".to_owned()].into_iter().chain((1..=largest).map(|d| format!(">{d}"))).collect()
    };
    match benchmark.name {
        name if name == PATHOS.name => up_to(size),
        name if name == LEADER.name => up_to(2),
        _ => {
            [">=1", ">=4", ">=16", ">=32", ">=80", ">161", ">404", ">808"].map(String::from).into()
        }
    }
}

fn progress(ananke: &Ananke) -> Result<(Table, Vec<Panel>)> {
    let columns =
        ["benchmark", "N", "engine", "`>=1`", "best d", "its time", "`auto`", "`auto` / best"];
    let mut table = Table::new("The progress parameter", &columns);
    let mut panels = Vec::new();
    for (benchmark, size) in SIZES {
        let values = progress_values(benchmark, size);
        let mut curves = Vec::new();
        for (engine, flags) in ENGINES {
            let run = |d: &str| {
                ananke.prove(benchmark, size, &[flags, &["--progress", d]].concat(), LIMIT)
            };
            let (runs, auto) =
                (values.iter().map(|d| run(d)).collect::<Result<Vec<_>>>()?, run("auto")?);
            let by_time = |a: &(&String, &Run), b: &(&String, &Run)| {
                a.1.check_seconds.total_cmp(&b.1.check_seconds)
            };
            let (d, best) = values.iter().zip(&runs).min_by(by_time).ok_or("no value was tried")?;
            let share = auto.finished().then(|| ratio(auto.check_seconds / best.check_seconds));
            let mut row = vec![benchmark.name.to_owned(), size.to_string(), engine.to_owned()];
            row.extend([
                runs[0].check_time(),
                format!("`{d}`"),
                best.check_time(),
                auto.check_time(),
            ]);
            table.row(row.into_iter().chain([share.unwrap_or_default()]));
            let seconds = |run: &Run| run.finished().then_some(run.check_seconds);
            curves.push(Curve {
                name: engine,
                fixed: runs.iter().map(seconds).collect(),
                auto: seconds(&auto),
            });
        }
        panels.push(Panel { title: format!("{}, N = {size}", benchmark.name), values, curves });
    }
    Ok((table, panels))
}
