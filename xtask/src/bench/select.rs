//! Narrows the experiments to the cases that the flags ask for.

use std::num::NonZeroUsize;

use anyhow::{Result, ensure};
use indexmap::IndexSet;

use super::case::Case;
use super::experiment::{Design, Experiment};
use super::flags::Flags;

/// What is left of an experiment.
pub(super) struct Chosen<'a> {
    pub experiment: &'a Experiment,
    pub cases: Vec<Case>,
    pub time_limit: f64,
}

pub(super) fn choose<'a>(all: &'a [Experiment], flags: &Flags) -> Result<Vec<Chosen<'a>>> {
    check_names("family", &flags.family, all.iter().map(|one| one.family()))?;
    let unmatched = flags.experiment.iter().filter(|name| !all.iter().any(|one| matches(name, &one.design.name)));
    check_names("experiment", &Vec::from_iter(unmatched.cloned()), all.iter().map(|one| one.design.name.as_str()))?;
    if let Some(data) = &flags.data {
        ensure!(data.is_dir(), "--data: {} is not a folder", data.display());
    }
    let allows = |patterns: &[String], name: &str| patterns.is_empty() || patterns.iter().any(|own| matches(own, name));
    let named = all.iter().filter(|one| allows(&flags.family, one.family()));
    let named: Vec<&Experiment> = named.filter(|one| allows(&flags.experiment, &one.design.name)).collect();
    for (name, values) in filters(flags) {
        let axes = named.iter().filter_map(|one| one.design.grid.get(one.design.axis(name)));
        let known: Vec<f64> = axes.flatten().copied().collect();
        for value in values {
            ensure!(known.contains(value), "no chosen experiment has {name}={value}; --list shows their axes");
        }
    }
    let chosen: Vec<Chosen> = named.into_iter().filter_map(|experiment| narrow(experiment, flags)).collect();
    ensure!(!chosen.is_empty(), "no case is left to run");
    Ok(chosen)
}

/// A closing `*` matches any text.
fn matches(pattern: &str, name: &str) -> bool {
    pattern.strip_suffix('*').map_or(pattern == name, |start| name.starts_with(start))
}

/// Fails on a name that would choose nothing, since that is a slip.
pub(super) fn check_names<'a>(kind: &str, names: &[String], known: impl Iterator<Item = &'a str>) -> Result<()> {
    let known = Vec::from_iter(known.collect::<IndexSet<_>>());
    for name in names {
        ensure!(known.contains(&name.as_str()), "there is no {kind} `{name}`; choose from {}", known.join(", "));
    }
    Ok(())
}

fn filters(flags: &Flags) -> impl Iterator<Item = (&str, &Vec<f64>)> {
    let size = (!flags.size.is_empty()).then_some(("size", &flags.size));
    flags.set.iter().map(|(name, values)| (name.as_str(), values)).chain(size)
}

fn narrow<'a>(experiment: &'a Experiment, flags: &Flags) -> Option<Chosen<'a>> {
    let design = &experiment.design;
    let excerpt = match (flags.quick, flags.sample) {
        (true, _) => Some(design.quick.as_ref()?),
        (_, true) => Some(design.sample.as_ref()?),
        _ => None,
    };
    let usual_instances = excerpt.map(|excerpt| excerpt.instances.unwrap_or(NonZeroUsize::MIN));
    let mut cases = design.cases(flags.instances.or(usual_instances).map_or(usize::MAX, usize::from));
    cases.retain(|case| excerpt.is_none_or(|excerpt| case.is_in(&excerpt.part)));
    for (name, values) in filters(flags) {
        cases.retain(|case| case.axes.get(design.axis(name)).is_none_or(|value| values.contains(value)));
    }
    let cases = at_hand(design, cases.into_iter().step_by(flags.every.get()).collect(), flags);
    let time_limit = flags.time_limit.or(excerpt.map(|excerpt| excerpt.time_limit)).unwrap_or(design.time_limit);
    (!cases.is_empty()).then_some(Chosen { experiment, cases, time_limit })
}

/// The cases that need no file, or whose file is there.
fn at_hand(design: &Design, cases: Vec<Case>, flags: &Flags) -> Vec<Case> {
    let is_there = |file: &String| flags.data.as_ref().is_some_and(|data| data.join(file).is_file());
    let (found, lacking): (Vec<_>, Vec<_>) = cases.into_iter().partition(|case| case.file.iter().all(is_there));
    let name = &design.name;
    match (lacking.first().and_then(|case| case.file.as_ref()), &flags.data) {
        (Some(file), Some(data)) => {
            let (count, file) = (lacking.len(), data.join(file));
            eprintln!("note: skipping {count} cases of {name} for missing files, such as {}", file.display());
        }
        (Some(_), None) if flags.experiment.contains(name) => eprintln!("note: skipping {name}, which needs --data"),
        _ => {}
    }
    found
}
