//! Turns cases into runs: one for each method, backend and number of threads.

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};
use indexmap::{IndexMap, IndexSet};
use planb_report::{Cell, Table};

use super::case::Case;
use super::experiment::Design;
use super::files;
use super::flags::Flags;
use super::planb::{AUTO, Method, Methods};
use super::record::{Limits, Run};
use super::select::{Chosen, check_names};
use super::stats::{count, grouped, text};

pub(super) fn runs(chosen: &[Chosen], methods: &Methods, flags: &Flags) -> Result<Vec<Run>> {
    let mut known = vec!["best", "paper"];
    let mut runs = Vec::new();
    for Chosen { experiment, cases, time_limit } in chosen {
        let (family, design) = (&experiment.paper.family, &experiment.design);
        let place = || format!("experiment `{}`", design.name);
        let methods = methods.get(family).with_context(|| format!("{}: planb has no family `{family}`", place()))?;
        let names = || methods.iter().map(|method| method.name.as_str());
        check_names("method", &design.named_methods(), names()).with_context(place)?;
        known.extend(names());
        let limits = Limits { seconds: *time_limit, bytes: flags.memory_limit };
        for case in cases {
            for method in methods.iter().filter(|method| is_wanted(method, design, case, flags)) {
                let run = |backend: &String, threads: usize, measures: bool| Run {
                    family: family.clone(),
                    experiment: design.name.clone(),
                    case: case.clone(),
                    method: method.name.clone(),
                    exact: method.exact,
                    backend: backend.clone(),
                    threads,
                    flags: design.flags.clone(),
                    limits,
                    measures,
                };
                for backend in &flags.backend {
                    runs.extend(flags.threads.iter().map(|threads| run(backend, threads.get(), false)));
                }
                if design.measures && method.name == AUTO && !flags.no_measures {
                    runs.push(run(&flags.backend[0], flags.threads[0].get(), true));
                }
            }
        }
    }
    check_names("method", &flags.method, known.into_iter())?;
    let mut seen = HashSet::new();
    runs.retain(|run| seen.insert(run.id()));
    ensure!(!runs.is_empty(), "the chosen methods leave nothing to run");
    Ok(runs)
}

impl Design {
    /// Every method that the file names for this experiment.
    pub(super) fn named_methods(&self) -> Vec<String> {
        let best = self.best.iter().map(|best| &best.method);
        self.methods.iter().chain(best).chain(self.published.iter().map(|count| &count.method)).cloned().collect()
    }
}

fn is_wanted(method: &Method, design: &Design, case: &Case, flags: &Flags) -> bool {
    let names_it = |name: &String| match name.as_str() {
        "best" => design.best_for(case) == Some(&method.name),
        "paper" => design.methods.contains(&method.name),
        name => name == method.name,
    };
    flags.method.is_empty() || flags.method.iter().any(names_it)
}

/// Prints a line for each experiment, and the total.
pub(super) fn list(runs: &[Run]) -> Result<()> {
    let mut table = Table::new(["experiment", "cases", "runs", "limit (s)", "axes", "methods"]);
    for (experiment, runs) in grouped(runs, |run| &run.experiment) {
        let cases: HashSet<String> = runs.iter().map(|run| run.case.to_string()).collect();
        let mut axes: IndexMap<&String, IndexSet<String>> = IndexMap::new();
        for (axis, value) in runs.iter().flat_map(|run| &run.case.axes) {
            axes.entry(axis).or_default().insert(value.to_string());
        }
        let joined = |values: IndexSet<String>| Vec::from_iter(values).join(",");
        let axes: Vec<String> = axes.into_iter().map(|(axis, values)| format!("{axis}={}", joined(values))).collect();
        let methods = joined(runs.iter().map(|run| run.method.clone()).collect());
        let (cases, limit) = (count(cases.len()), Cell::Number(runs[0].limits.seconds));
        table.push([text(experiment), cases, count(runs.len()), limit, text(axes.join(" ")), text(methods)]);
    }
    files::print(&format!("{}\n\n{}.", table.to_text(), workload(runs.iter())))
}

/// How many runs there are, and how long they may take.
pub(super) fn workload<'a>(runs: impl ExactSizeIterator<Item = &'a Run>) -> String {
    let (count, seconds) = (runs.len(), runs.fold(0.0, |sum, run| sum + run.limits.seconds).ceil());
    let hours = if seconds < 3600.0 { String::new() } else { format!(" ({:.1} h)", seconds / 3600.0) };
    format!("{count} runs, whose limits add up to {seconds} s{hours}")
}
