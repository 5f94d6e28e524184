//! `planb generate`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, Subcommand};
use planb_instances::generate::{self, KDeleteRecipe};
use planb_instances::{BaseFile, Instance, ReadOptions};

use crate::failure::Failure;
use crate::output;

#[derive(Args)]
#[command(subcommand_value_name = "KIND", subcommand_help_heading = "Kinds")]
#[command(after_help = "Example:\n  planb generate k-delete-assignment --size 50 --seed 1 --output instance.json")]
pub(crate) struct Arguments {
    #[command(subcommand)]
    kind: Kind,
    /// One seed gives one instance, on every machine
    #[arg(long, value_name = "N", default_value_t = 0, global = true)]
    seed: u64,
    /// Where to write it [default: standard output]
    #[arg(long, value_name = "FILE", global = true)]
    output: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Kind {
    /// k-delete on an assignment, with costs from 1 to 100 or from an OR-Library `assign` file
    #[command(after_help = "Example:\n  planb generate k-delete-assignment --size 100 --from assign800.txt --seed 1")]
    KDeleteAssignment {
        /// The number of agents
        #[arg(long, default_value_t = 25)]
        size: usize,
        #[command(flatten)]
        recipe: KDeleteFlags,
    },
    /// k-delete on facility location, in a square or from an OR-Library `cap` file
    #[command(after_help = "Example:\n  planb generate k-delete-facility --sites 16 --customers 50 --seed 1")]
    KDeleteFacility {
        /// The number of sites
        #[arg(long, default_value_t = 16, conflicts_with = "from")]
        sites: usize,
        /// The number of customers
        #[arg(long, default_value_t = 50, conflicts_with = "from")]
        customers: usize,
        #[command(flatten)]
        recipe: KDeleteFlags,
    },
}

#[derive(Args)]
struct KDeleteFlags {
    /// Gamma, as a share of the agents or customers
    #[arg(long, value_name = "SHARE", default_value_t = 0.25, allow_negative_numbers = true)]
    gamma_share: f64,
    /// The deletions, as a share of the agents or customers
    #[arg(long, value_name = "SHARE", default_value_t = 0.1, allow_negative_numbers = true)]
    deletion_share: f64,
    /// An OR-Library file to take the base data from
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
}

impl KDeleteFlags {
    fn recipe(&self, seed: u64, output: Option<&Path>) -> Result<KDeleteRecipe, Failure> {
        let mut recipe = KDeleteRecipe::new(self.gamma_share, self.deletion_share, seed);
        if let Some(source) = &self.from {
            output.iter().try_for_each(|path| output::check_writable(path, &[source]))?;
            recipe.source = Some(BaseFile::read(source, &ReadOptions::default())?);
        }
        Ok(recipe)
    }
}

pub(crate) fn run(Arguments { kind, seed, output }: Arguments) -> Result<ExitCode, Failure> {
    let path = output.as_deref();
    path.iter().try_for_each(|path| output::check_writable(path, &[]))?;
    let instance: Instance = match kind {
        Kind::KDeleteAssignment { size, recipe } => {
            generate::k_delete_assignment(size, &recipe.recipe(seed, path)?)?.into()
        }
        Kind::KDeleteFacility { sites, customers, recipe } => {
            generate::k_delete_facility(sites, customers, &recipe.recipe(seed, path)?)?.into()
        }
    };
    let text = instance.to_json();
    path.map_or_else(|| output::print(&text), |path| output::save(path, &text)).map(|()| ExitCode::SUCCESS)
}
