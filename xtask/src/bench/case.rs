//! The instances of an experiment, and the commands that make them.

use std::fmt;

use indexmap::IndexMap;
use planb_report::Cell;
use serde::{Deserialize, Serialize};

use super::everyday::Recipe;
use super::experiment::{Design, Grid, Instances};

/// Stays in a command until its run starts, so that a record does not depend on where the data lies.
pub(super) const FILE: &str = "{file}";

/// One instance at one point of the grid.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Case {
    pub axes: IndexMap<String, f64>,
    /// Seeds the generator and the method, and numbers a public file.
    pub seed: u64,
    /// The arguments of planb that generate the instance, or that solve its file.
    pub command: Vec<String>,
    /// A path within the data folder.
    pub file: Option<String>,
    /// The model that is written first, into the folder where the command runs.
    pub model: Option<Recipe>,
}

/// A case's value on an axis, as a key for groups. Sorted keys are in the order of numbers that are not negative.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Coordinate(Option<u64>);

impl Coordinate {
    pub(super) fn cell(self) -> Cell {
        self.0.map_or(Cell::Empty, |bits| Cell::Number(f64::from_bits(bits)))
    }
}

impl Case {
    pub(super) fn at(&self, axis: &str) -> Coordinate {
        Coordinate(self.axes.get(axis).map(|value| value.to_bits()))
    }

    pub(super) fn is_in(&self, part: &Grid) -> bool {
        part.iter().all(|(axis, values)| self.axes.get(axis).is_some_and(|value| values.contains(value)))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.axes.iter().try_for_each(|(axis, value)| write!(f, "{axis}={value},"))?;
        write!(f, "seed={}", self.seed)
    }
}

impl Design {
    /// The first `most` instances of every cell, with the last axis changing fastest.
    pub(super) fn cases(&self, most: usize) -> Vec<Case> {
        let mut cells = vec![IndexMap::new()];
        for (axis, values) in &self.grid {
            let with = |cell: &IndexMap<_, _>, value| cell.clone().into_iter().chain([(axis.clone(), value)]).collect();
            cells = cells.iter().flat_map(|cell| values.iter().map(|&value| with(cell, value))).collect();
        }
        let of_cell = |cell| self.seeds(cell).into_iter().take(most).map(move |seed| self.case(cell, seed));
        cells.iter().flat_map(of_cell).collect()
    }

    /// The paper's best method for a case.
    pub(super) fn best_for(&self, case: &Case) -> Option<&str> {
        self.best.iter().find(|best| case.is_in(&best.part)).map(|best| best.method.as_str())
    }

    fn seeds(&self, cell: &IndexMap<String, f64>) -> Vec<u64> {
        match &self.instances {
            Instances::Count(count) => (self.first_instance..self.first_instance + count).collect(),
            Instances::BySize(lists) => lists.get(&cell[&self.size].to_string()).cloned().unwrap_or_default(),
        }
    }

    fn case(&self, cell: &IndexMap<String, f64>, seed: u64) -> Case {
        let fill = |template: &str| filled(template, cell, seed);
        Case {
            axes: cell.clone(),
            seed,
            command: self.command.split_whitespace().map(fill).collect(),
            file: self.file.as_deref().map(fill),
            model: self.model.map(|kind| Recipe { kind, size: cell[&self.size] as usize, seed }),
        }
    }
}

/// A template with `{seed}`, `{AXIS}`, `{AXIS%}` and `{AXIS/N}` filled in. Anything else in braces stays.
fn filled(template: &str, cell: &IndexMap<String, f64>, seed: u64) -> String {
    let value_of = |name: &str| match (name.strip_suffix('%'), name.split_once('/')) {
        _ if name == "seed" => Some(seed.to_string()),
        (Some(axis), _) => Some((100.0 * cell.get(axis)?).round().to_string()),
        (_, Some((axis, divisor))) => Some((cell.get(axis)? / divisor.parse::<f64>().ok()?).to_string()),
        _ => cell.get(name).map(f64::to_string),
    };
    let fill = |part: &str| part.split_once('}').and_then(|(name, rest)| Some(value_of(name)? + rest));
    let mut parts = template.split('{');
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| text + &fill(part).unwrap_or_else(|| format!("{{{part}")))
}
