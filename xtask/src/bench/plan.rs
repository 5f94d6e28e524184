//! Turns cases into runs: one for each method, backend and number of threads.

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};
use indexmap::{IndexMap, IndexSet};
use planb_report::{Cell, Table};

use super::case::Case;
use super::experiment::{Design, Experiment};
use super::files;
use super::flags::Flags;
use super::peer::Peer;
use super::planb::{AUTO, Method, Methods};
use super::record::{Limits, Program, Run};
use super::select::{Chosen, check_names};
use super::stats::{count, grouped, text};

/// What runs under one name: a method of planb, a variant of one, or a peer.
struct Entrant {
    name: String,
    program: Program,
    exact: bool,
    flags: Vec<String>,
}

pub(super) fn runs(chosen: &[Chosen], methods: &Methods, flags: &Flags) -> Result<Vec<Run>> {
    let mut known = vec!["best".to_owned(), "paper".to_owned()];
    let mut runs = Vec::new();
    for Chosen { experiment, cases, time_limit } in chosen {
        let design = &experiment.design;
        let entrants = entrants(experiment, methods).with_context(|| format!("experiment `{}`", design.name))?;
        known.extend(entrants.iter().map(|entrant| entrant.name.clone()));
        let limits = Limits { seconds: *time_limit, bytes: flags.memory_limit };
        for case in cases {
            for entrant in entrants.iter().filter(|entrant| is_wanted(entrant, experiment, case, flags)) {
                let run = |backend: &str, threads: usize, measures: bool| Run {
                    family: experiment.family().into(),
                    experiment: design.name.clone(),
                    case: case.clone(),
                    method: entrant.name.clone(),
                    program: entrant.program.clone(),
                    exact: entrant.exact,
                    backend: backend.into(),
                    threads,
                    flags: [&design.flags[..], &entrant.flags].concat(),
                    limits,
                    measures,
                };
                if let Program::Peer(peer) = entrant.program {
                    runs.push(run(peer.backend(), 1, false));
                    continue;
                }
                for backend in &flags.backend {
                    runs.extend(flags.threads.iter().map(|threads| run(backend, threads.get(), false)));
                }
                if design.measures && entrant.name == AUTO && !flags.no_measures {
                    runs.push(run(&flags.backend[0], flags.threads[0].get(), true));
                }
            }
        }
    }
    check_names("method", &flags.method, known.iter().map(String::as_str))?;
    let mut seen = HashSet::new();
    runs.retain(|run| seen.insert(run.id()));
    ensure!(!runs.is_empty(), "the chosen methods leave nothing to run");
    Ok(runs)
}

fn entrants(experiment: &Experiment, methods: &Methods) -> Result<Vec<Entrant>> {
    let (family, design) = (experiment.family(), &experiment.design);
    let methods = methods.get(family).with_context(|| format!("planb has no family `{family}`"))?;
    check_names("method", &design.named_methods(), methods.iter().map(|method| method.name.as_str()))?;
    let of_planb = |name: &str, method: &Method, flags: &[String]| Entrant {
        name: name.into(),
        program: Program::Planb { method: method.name.clone() },
        exact: method.exact,
        flags: flags.into(),
    };
    let mut entrants: Vec<Entrant> = methods.iter().map(|method| of_planb(&method.name, method, &[])).collect();
    for variant in &design.variants {
        let name = &variant.name;
        ensure!(entrants.iter().all(|other| other.name != *name), "the variant's name `{name}` is taken");
        let method = methods.iter().find(|method| method.name == variant.method);
        entrants.extend(method.map(|method| of_planb(name, method, &variant.flags)));
    }
    let of_peer = |&peer: &Peer| Entrant {
        name: peer.name().into(),
        program: Program::Peer(peer),
        exact: false,
        flags: Vec::new(),
    };
    entrants.extend(design.peers.iter().map(of_peer));
    Ok(entrants)
}

impl Design {
    /// Every method of planb that the file names for this experiment.
    pub(super) fn named_methods(&self) -> Vec<String> {
        let is_variant = |name: &&String| self.variants.iter().any(|variant| variant.name == **name);
        let best = self.best.iter().map(|best| &best.method);
        let published = self.published.iter().map(|count| &count.method).filter(|name| !is_variant(name));
        let varied = self.variants.iter().map(|variant| &variant.method);
        self.methods.iter().chain(best).chain(published).chain(varied).cloned().collect()
    }
}

fn is_wanted(entrant: &Entrant, experiment: &Experiment, case: &Case, flags: &Flags) -> bool {
    let design = &experiment.design;
    let is_variant = design.variants.iter().any(|variant| variant.name == entrant.name);
    let is_of_paper = is_variant || design.methods.contains(&entrant.name);
    let names_it = |name: &String| match name.as_str() {
        "best" => design.best_for(case) == Some(&entrant.name),
        "paper" => is_of_paper,
        name => name == entrant.name,
    };
    match (&flags.method[..], &entrant.program) {
        // A peer has to be installed, so it must be asked for.
        ([], Program::Peer(_)) => false,
        ([], _) if !design.variants.is_empty() => is_of_paper,
        ([], _) => experiment.paper.is_some() || is_of_paper || entrant.name == AUTO,
        (names, _) => names.iter().any(names_it),
    }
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
