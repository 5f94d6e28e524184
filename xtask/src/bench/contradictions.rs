//! Finds runs of one case that cannot both be right.

use anyhow::{Result, ensure};

use super::record::{Record, Status};
use super::stats::grouped;

/// Solvers meet rows only so closely. This is both absolute and relative.
const TOLERANCE: f64 = 1e-6;

/// A line for each run whose proof is belied by a plan for its case, be that its own.
pub(super) fn find<'a>(records: impl IntoIterator<Item = &'a Record>) -> Vec<String> {
    let mut found = Vec::new();
    let cases =
        grouped(records, |Record { run, .. }| (&run.experiment, &run.case.command, &run.case.file, run.case.model));
    for records in cases.values() {
        let Some((finder, value)) = best_plan(records) else { continue };
        for record in records {
            let is_beaten = |bound: &f64| finder.sign() * (bound - value) > TOLERANCE * (1.0 + value.abs());
            let claim = match record.answer.bound.filter(is_beaten) {
                _ if record.is(Status::Infeasible) => "that no plan exists".into(),
                Some(bound) => format!("the bound {bound}"),
                None => continue,
            };
            found.push(format!("{} claims {claim}, but {} has a plan of {value}", record.run.id(), finder.run.id()));
        }
    }
    found
}

/// The best objective among runs of one case, and who found it.
pub(super) fn best_plan<'a>(records: &[&'a Record]) -> Option<(&'a Record, f64)> {
    let plans = records.iter().filter_map(|&record| Some((record, record.answer.objective?)));
    plans.min_by(|a, b| (a.0.sign() * a.1).total_cmp(&(b.0.sign() * b.1)))
}

pub(super) fn fail_on(found: &[String]) -> Result<()> {
    ensure!(found.is_empty(), "runs contradict each other:\n  {}", found.join("\n  "));
    Ok(())
}
