//! An instance of any family, as a `planb/1` file holds it.

use std::path::Path;

use planb_core::Sense;

use crate::{Adjustable, Error, KAdapt, KDelete, MinMaxMin, Recoverable, json, read};

/// A problem of one of the families.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Problem {
    /// A k-delete recoverable problem.
    KDelete(KDelete),
    /// A min-max-min problem.
    MinMaxMin(MinMaxMin),
    /// A K-adaptability problem.
    KAdapt(KAdapt),
    /// An adjustable robust problem.
    Adjustable(Adjustable),
    /// A recoverable problem under a polyhedron.
    Recoverable(Recoverable),
}

impl Problem {
    /// The family's name, as files and commands spell it.
    pub fn family(&self) -> &'static str {
        match self {
            Self::KDelete(_) => "k-delete",
            Self::MinMaxMin(_) => "min-max-min",
            Self::KAdapt(_) => "k-adapt",
            Self::Adjustable(_) => "adjustable",
            Self::Recoverable(_) => "recoverable",
        }
    }

    /// The name of a variable of its plans.
    ///
    /// # Panics
    /// May panic if there is no such variable.
    pub fn variable_name(&self, variable: usize) -> String {
        match self {
            Self::KDelete(problem) => problem.base().name(variable),
            Self::MinMaxMin(problem) => problem.base().name(variable),
            Self::Recoverable(problem) => problem.base().name(variable),
            Self::KAdapt(problem) => problem.model().variable_names()[variable].clone(),
            Self::Adjustable(problem) => problem.model().variable_names()[variable].clone(),
        }
    }

    /// The number of variables of its plans.
    pub fn variables(&self) -> usize {
        match self {
            Self::KDelete(problem) => problem.base().variables(),
            Self::MinMaxMin(problem) => problem.base().variables(),
            Self::Recoverable(problem) => problem.base().variables(),
            Self::KAdapt(problem) => problem.model().variable_names().len(),
            Self::Adjustable(problem) => problem.model().variable_names().len(),
        }
    }

    /// Whether the objective is a cost or a profit.
    pub fn sense(&self) -> Sense {
        match self {
            Self::KDelete(_) => Sense::Min,
            Self::MinMaxMin(problem) => problem.sense(),
            Self::KAdapt(problem) => problem.sense(),
            Self::Adjustable(problem) => problem.sense(),
            Self::Recoverable(problem) => problem.sense(),
        }
    }
}

/// A problem and, if it has one, its name.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// Any text; it is only shown.
    pub name: Option<String>,
    /// The problem.
    pub problem: Problem,
}

impl Instance {
    /// Reads a `planb/1` file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::from_json(&read::read_text(path)?).map_err(|error| error.in_file(path))
    }

    /// Reads the text of a `planb/1` file.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        json::read(text)
    }

    /// The text of a `planb/1` file that reads back as this instance.
    pub fn to_json(&self) -> String {
        json::write(self)
    }
}

impl From<Adjustable> for Instance {
    fn from(problem: Adjustable) -> Self {
        Self { name: None, problem: Problem::Adjustable(problem) }
    }
}

impl From<KAdapt> for Instance {
    fn from(problem: KAdapt) -> Self {
        Self { name: None, problem: Problem::KAdapt(problem) }
    }
}

impl From<KDelete> for Instance {
    fn from(problem: KDelete) -> Self {
        Self { name: None, problem: Problem::KDelete(problem) }
    }
}

impl From<Recoverable> for Instance {
    fn from(problem: Recoverable) -> Self {
        Self { name: None, problem: Problem::Recoverable(problem) }
    }
}

impl From<MinMaxMin> for Instance {
    fn from(problem: MinMaxMin) -> Self {
        Self { name: None, problem: Problem::MinMaxMin(problem) }
    }
}
