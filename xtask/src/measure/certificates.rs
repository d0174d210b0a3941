//! What a certificate costs, beside the plain check with the reductions that it can use.

use super::ananke::{
    Ananke, CSMA_A, CSMA_B, CSMA_C, LEADER, NO_ABSTRACTION, NO_SYMMETRY, PATHOS, Run,
};
use super::models::{CROSSING, CSMA, FISCHER, PHILOSOPHERS, TOKEN_RING};
use super::page::{Page, Table, grouped, memory, ratio, time};
use crate::shell::Result;

/// Seconds for one run.
const LIMIT: f64 = 60.0;
const SAME: &str = "--without=dead-variables,value-classes,committed-chains,local-time,reuse";

pub fn certificates(binary: Option<&str>) -> Result {
    let (ananke, page) = (Ananke::new(binary)?, Page::new("certificates.md"));
    let columns =
        ["model", "zones", "check", "certifying", "ratio", "memory", "certifying", "ratio"];
    let (mut table, mut ratios) = (Table::new("Certificates, one thread", &columns), Vec::new());
    let mut row = |name: String, run: &dyn Fn(&[&str]) -> Result<Run>| -> Result {
        let plain = run(&[SAME, NO_ABSTRACTION])?;
        let both = run(&[SAME, NO_ABSTRACTION, "--certify"])?;
        let seconds = both.certificate_seconds.ok_or_else(|| format!("{name} is not certified"))?;
        let costs = [seconds / plain.check_seconds, both.memory as f64 / plain.memory as f64];
        let times = [time(plain.check_seconds), time(seconds), ratio(costs[0])];
        let sizes = [memory(plain.memory), memory(both.memory), ratio(costs[1])];
        table.row([name, grouped(plain.zones)].into_iter().chain(times).chain(sizes));
        ratios.push(costs);
        Ok(())
    };
    for (family, size, symmetry) in [
        (FISCHER, 20, &[][..]),
        (FISCHER, 8, &NO_SYMMETRY),
        (CSMA, 8, &NO_SYMMETRY),
        (TOKEN_RING, 20, &[]),
        (PHILOSOPHERS, 7, &[]),
        (CROSSING, 4, &[]),
    ] {
        let (file, how) =
            (family.write(size)?, if symmetry.is_empty() { "" } else { ", no symmetry" });
        row(format!("{}-{size}{how}", family.name), &|flags| {
            ananke.explore(&file, &[flags, symmetry].concat(), LIMIT)
        })?;
    }
    for it in [PATHOS, LEADER, CSMA_A, CSMA_B, CSMA_C] {
        row(format!("{} {}", it.name, it.largest), &|flags| {
            ananke.prove(it, it.largest, flags, LIMIT)
        })?;
    }
    let mean = |column: usize| {
        let product: f64 = ratios.iter().map(|costs| costs[column]).product();
        ratio(product.powf(1.0 / ratios.len() as f64))
    };
    table.conclude(&format!(
        "The geometric means are {} the time and {} the memory.",
        mean(0),
        mean(1)
    ));
    page.put_machine()?;
    page.put("cost", &table.text)
}
