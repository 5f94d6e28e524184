//! From users' files, or their content in memory, to instances. The fields are the commands' flags.

mod adjustable;
mod base;
mod items;
mod models;

use std::path::PathBuf;

use planb_core::internal::Warnings;
use planb_instances::{Input, Instance};

use crate::error::Error;
use crate::reading::{self, Nouns};
pub use adjustable::AdjustableSource;
pub use base::BaseSource;
pub use items::{Budget, KDeleteSource, MinMaxMinSource, RecoverableSource};
pub use models::KAdaptSource;

/// What an instance is built from. An [`Input`] by itself stands for a `planb/1` file.
pub trait Source {
    /// Reads the inputs, and builds the instance with its warnings.
    fn build(&self) -> Result<Instance, Error>;

    /// The files that it reads, which no output should replace.
    fn files(&self) -> Vec<PathBuf>;

    /// What the instance that it built holds, in a line or two, for the user to look over before a solve.
    fn reading(&self, instance: &Instance) -> Option<String> {
        Some(reading_of(instance, Nouns::default()))
    }
}

impl Source for Input {
    fn build(&self) -> Result<Instance, Error> {
        Ok(Instance::read(self)?)
    }

    fn files(&self) -> Vec<PathBuf> {
        files_among([self])
    }
}

fn reading_of(instance: &Instance, nouns: Nouns) -> String {
    format!("Read {}", reading::in_users_words(&instance.problem, nouns))
}

fn files_among<'a>(inputs: impl IntoIterator<Item = &'a Input>) -> Vec<PathBuf> {
    inputs.into_iter().filter_map(Input::file).map(PathBuf::from).collect()
}

/// What `build` gives, named after its main input and with the warnings that it raised.
fn named_after<P: Into<Instance>>(input: &Input, build: impl FnOnce() -> Result<P, Error>) -> Result<Instance, Error> {
    let warnings = Warnings::default();
    let mut instance: Instance = warnings.collect(build)?.into();
    warnings.collect(|| reading::idle::warn_of_problem(&instance.problem));
    instance.name = input.name().file_stem().map(|stem| stem.to_string_lossy().into_owned());
    instance.warnings = warnings.to_vec();
    Ok(instance)
}
