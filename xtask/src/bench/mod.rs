//! `cargo xtask bench`: runs the papers' experiments and those on everyday models, as `docs/experiments.md` describes.

mod case;
mod catalogue;
mod compare;
mod contradictions;
mod everyday;
mod experiment;
mod files;
mod flags;
mod folder;
mod local;
mod peer;
mod plan;
pub(crate) mod planb;
mod record;
mod report;
mod select;
mod slurm;
mod stats;
mod watch;
mod worker;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, Subcommand};

use self::flags::Flags;
use self::folder::Folder;
use self::planb::Build;

#[derive(Args)]
#[command(args_conflicts_with_subcommands = true)]
pub(crate) struct Bench {
    #[command(subcommand)]
    action: Option<Action>,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Subcommand)]
enum Action {
    /// Write the report of a result folder again, from its records
    Report { dir: PathBuf },
    /// Show the change between two result folders
    Compare { old: PathBuf, new: PathBuf },
    /// Write the files of an everyday model
    Model {
        #[command(flatten)]
        recipe: everyday::Recipe,
        /// The folder for them
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Carry out the task on one line of a file, counting from 0
    #[command(hide = true)]
    Task { dir: PathBuf, tasks: PathBuf, line: usize },
}

impl Bench {
    pub(crate) fn run(self) -> Result<()> {
        match self.action {
            None => benchmark(&self.flags),
            Some(Action::Report { dir }) => report::write(&Folder::at(&dir)?),
            Some(Action::Compare { old, new }) => compare::run(&Folder::at(&old)?, &Folder::at(&new)?),
            Some(Action::Model { recipe, out }) => recipe.write(&std::path::absolute(out)?),
            Some(Action::Task { dir, tasks, line }) => worker::run(&Folder::at(&dir)?, &tasks, line),
        }
    }
}

fn benchmark(flags: &Flags) -> Result<()> {
    let experiments = catalogue::load(flags.definitions.as_deref())?;
    let chosen = select::choose(&experiments, flags)?;
    if flags.list {
        let methods = planb::methods_without_building(flags.planb.as_deref(), &experiments)?;
        return plan::list(&plan::runs(&chosen, &methods, flags)?);
    }
    let binary = planb::provide(flags.planb.as_deref())?;
    let runs = plan::runs(&chosen, &planb::methods(&binary)?, flags)?;
    let build = Build::of(&binary, flags.planb.is_none())?;
    let folder = Folder::at(&flags.out(&build)?)?;
    let _lock = folder.lock()?;
    folder.admit(&binary, &build, &experiments, &runs)?;

    let data = flags.data.as_deref().map(std::path::absolute).transpose()?;
    let python = peer::python_for(&runs)?;
    let task = |run| worker::Task { run, build: build.clone(), data: data.clone(), python: python.clone() };
    let total = runs.len();
    let tasks: Vec<_> = runs.into_iter().filter(|run| !folder.has(run)).map(task).collect();
    let (done, left) = (total - tasks.len(), plan::workload(tasks.iter().map(|task| &task.run)));
    eprintln!("Runs recorded in {}: {done} of {total}. That leaves {left}.", folder.path().display());
    let ran = if flags.slurm { slurm::run(&folder, &tasks, flags) } else { local::run(&folder, &tasks) };
    match (ran, report::write(&folder)) {
        (Err(first), Err(second)) => {
            eprintln!("error: {first:#}");
            Err(second)
        }
        (ran, reported) => ran.and(reported),
    }
}
