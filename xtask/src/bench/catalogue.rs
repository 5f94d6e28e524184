//! Reads the experiment files, and checks them.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use super::case::FILE;
use super::experiment::{Design, Experiment, Grid, Instances, Paper, Quality, is_time_limit};
use super::files;
use crate::process;

/// Keeps a slip in a count from filling the memory.
const MOST_CASES: u64 = 1_000_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    paper: Option<Paper>,
    experiment: Vec<Design>,
}

/// The experiments of every TOML file in a folder, by default those that come with planb.
pub(super) fn load(folder: Option<&Path>) -> Result<Vec<Experiment>> {
    let folder = folder.map_or_else(|| process::root().join("instances/experiments"), Path::to_owned);
    let mut all: Vec<Experiment> = Vec::new();
    for path in files::list(&folder)?.iter().filter(|path| path.extension().is_some_and(|end| end == "toml")) {
        let file: File = toml::from_str(&files::read(path)?).with_context(|| path.display().to_string())?;
        for design in file.experiment.into_iter().flat_map(with_public) {
            let place = format!("{}, experiment `{}`", path.display(), design.name);
            ensure!(all.iter().all(|other| other.design.name != design.name), "{place}: the name is taken");
            let experiment = Experiment { paper: file.paper.clone(), design };
            check(&experiment).context(place)?;
            all.push(experiment);
        }
    }
    ensure!(!all.is_empty(), "{} has no TOML file with an experiment", folder.display());
    Ok(all)
}

fn with_public(mut design: Design) -> impl Iterator<Item = Design> {
    let public = design.public.take().map(|public| Design {
        name: format!("{}-public", design.name),
        command: public.command,
        file: Some(public.file),
        model: None,
        ..design.clone()
    });
    std::iter::once(design).chain(public)
}

fn check(experiment: &Experiment) -> Result<()> {
    let (design, tables) = (&experiment.design, experiment.quality());
    // These become names of files.
    let variants = design.variants.iter().map(|variant| &variant.name);
    for name in design.grid.keys().chain([&design.name]).chain(variants).chain(tables.iter().map(|table| &table.name)) {
        let is_plain = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
        ensure!(is_plain, "the name `{name}` must consist of letters, digits and hyphens");
    }
    check_grid(tables, design)?;
    let mut limits = design.excerpts().map(|excerpt| excerpt.time_limit).chain([design.time_limit]);
    ensure!(limits.all(is_time_limit), "`time-limit` must be above 0 and below 1e9");

    let cases = design.cases(usize::MAX);
    let first = cases.first().context("it has no case")?;
    if let Some(word) = first.command.iter().chain(&first.file).find(|word| word.contains('{') && *word != FILE) {
        bail!("`{word}` names no axis of the grid");
    }
    cases.iter().filter_map(|case| case.model).try_for_each(|model| model.check())?;
    let reads_file = first.command.iter().any(|word| word == FILE);
    ensure!(reads_file == first.file.is_some(), "`file` and {FILE} in `command` need each other");
    for count in &design.published {
        let (method, of) = (&count.method, count.of);
        let found = cases.iter().filter(|case| case.is_in(&count.part)).count();
        ensure!(found == of, "the published count of `{method}` is out of {of} cases, but the grid has {found}");
        ensure!(count.solved <= of, "the published count of `{method}` is above its {of} cases");
    }
    Ok(())
}

fn check_grid(tables: &[Quality], design: &Design) -> Result<()> {
    let sizes = design.grid.get(&design.size).with_context(|| format!("the size `{}` is no axis", design.size))?;
    for (axis, values) in &design.grid {
        let is_sound = values.iter().enumerate().all(|(at, value)| value.is_finite() && !values[..at].contains(value));
        ensure!(is_sound && !values.is_empty(), "the axis `{axis}` must list distinct, finite numbers");
    }
    let per_cell = match &design.instances {
        Instances::Count(count) => *count,
        Instances::BySize(lists) => {
            for size in sizes {
                ensure!(lists.contains_key(&size.to_string()), "`instances` has no list for the size {size}");
            }
            lists.values().map(Vec::len).max().unwrap_or(0) as u64
        }
    };
    let cases = design.grid.values().fold(per_cell.max(1), |cases, axis| cases.saturating_mul(axis.len() as u64));
    ensure!(cases <= MOST_CASES, "it has more than {MOST_CASES} cases");
    let templates = format!("{} {}", design.command, design.file.as_deref().unwrap_or_default());
    let is_used = |axis: &str| ["}", "%}", "/"].iter().any(|end| templates.contains(&format!("{{{axis}{end}")));
    // A model takes the size and the seed. With a list for each size, the seed alone may decide the size.
    let is_implied = |axis: &str| match design.model {
        Some(_) => axis == design.size || axis == "seed",
        None => axis == design.size && matches!(design.instances, Instances::BySize(_)),
    };
    for axis in design.grid.keys().map(String::as_str).chain(["seed"]) {
        ensure!(is_used(axis) || is_implied(axis), "neither `command` nor `file` uses {{{axis}}}");
    }
    for axis in tables.iter().flat_map(|table| &table.by) {
        ensure!(design.grid.contains_key(design.axis(axis)), "a quality table goes by `{axis}`, which is no axis");
    }
    let parts = design.best.iter().map(|best| &best.part).chain(design.published.iter().map(|count| &count.part));
    parts.chain(design.excerpts().map(|excerpt| &excerpt.part)).try_for_each(|part| check_part(&design.grid, part))
}

fn check_part(grid: &Grid, part: &Grid) -> Result<()> {
    for (axis, value) in part.iter().flat_map(|(axis, values)| values.iter().map(move |value| (axis, value))) {
        ensure!(grid.get(axis).is_some_and(|all| all.contains(value)), "`where` has {axis}={value}, but not the grid");
    }
    Ok(())
}
