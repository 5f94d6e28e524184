//! An instance of any family, as a `planb/1` file holds it.

use planb_core::Sense;
use planb_core::internal::Warnings;

use crate::{Adjustable, Error, Input, KAdapt, KDelete, MinMaxMin, PolyhedralAdjustable, Recoverable, json, read};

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
    /// An adjustable robust problem over a polyhedron.
    PolyhedralAdjustable(PolyhedralAdjustable),
}

impl Problem {
    /// The family's name, as files and commands spell it.
    pub fn family(&self) -> &'static str {
        match self {
            Self::KDelete(_) => "k-delete",
            Self::MinMaxMin(_) => "min-max-min",
            Self::KAdapt(_) => "k-adapt",
            Self::Adjustable(_) | Self::PolyhedralAdjustable(_) => "adjustable",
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
            Self::PolyhedralAdjustable(problem) => problem.model().variable_names()[variable].clone(),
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
            Self::PolyhedralAdjustable(problem) => problem.model().variable_names().len(),
        }
    }

    /// Whether the objective is a cost or a profit.
    pub fn sense(&self) -> Sense {
        match self {
            Self::KDelete(problem) => problem.sense(),
            Self::MinMaxMin(problem) => problem.sense(),
            Self::KAdapt(problem) => problem.sense(),
            Self::Adjustable(problem) => problem.sense(),
            Self::PolyhedralAdjustable(problem) => problem.sense(),
            Self::Recoverable(problem) => problem.sense(),
        }
    }
}

/// A problem and, if it has them, its name and unit. Two are equal if those are.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Instance {
    /// Any text; it is only shown.
    pub name: Option<String>,
    /// The unit of a base's costs, such as `min` or `€`. Observed costs are converted to it.
    pub unit: Option<String>,
    /// The problem.
    pub problem: Problem,
    /// What was doubtful in the input that it was read from. It is not saved.
    pub warnings: Vec<String>,
}

impl PartialEq for Instance {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.unit == other.unit && self.problem == other.problem
    }
}

impl Instance {
    /// Reads a `planb/1` file.
    pub fn read(input: impl Into<Input>) -> Result<Self, Error> {
        let input = input.into();
        let warnings = Warnings::default();
        let text = warnings.collect(|| read::read_text(&input))?;
        let instance = Self::from_json(&text).map_err(|error| error.in_file(input.name()))?;
        Ok(Self { warnings: warnings.to_vec(), ..instance })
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

impl From<Problem> for Instance {
    fn from(problem: Problem) -> Self {
        Self { name: None, unit: None, problem, warnings: Vec::new() }
    }
}

impl From<Adjustable> for Instance {
    fn from(problem: Adjustable) -> Self {
        Problem::Adjustable(problem).into()
    }
}

impl From<PolyhedralAdjustable> for Instance {
    fn from(problem: PolyhedralAdjustable) -> Self {
        Problem::PolyhedralAdjustable(problem).into()
    }
}

impl From<KAdapt> for Instance {
    fn from(problem: KAdapt) -> Self {
        Problem::KAdapt(problem).into()
    }
}

impl From<KDelete> for Instance {
    fn from(problem: KDelete) -> Self {
        Problem::KDelete(problem).into()
    }
}

impl From<Recoverable> for Instance {
    fn from(problem: Recoverable) -> Self {
        Problem::Recoverable(problem).into()
    }
}

impl From<MinMaxMin> for Instance {
    fn from(problem: MinMaxMin) -> Self {
        Problem::MinMaxMin(problem).into()
    }
}
