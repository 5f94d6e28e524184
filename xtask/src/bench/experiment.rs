//! What an experiment file says. `docs/experiments.md` explains each field.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

/// Values by the name of their axis.
pub(super) type Grid = IndexMap<String, Vec<f64>>;

/// An experiment with its paper.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Experiment {
    pub paper: Paper,
    pub design: Design,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Paper {
    pub family: String,
    pub citation: String,
    pub hardware: String,
    #[serde(default)]
    pub quality: Vec<Quality>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Design {
    pub name: String,
    #[serde(default)]
    pub note: String,
    pub command: String,
    pub file: Option<String>,
    pub public: Option<Public>,
    #[serde(default)]
    pub flags: Vec<String>,
    pub grid: Grid,
    pub size: String,
    pub instances: Instances,
    #[serde(default)]
    pub first_instance: u64,
    pub time_limit: f64,
    pub methods: Vec<String>,
    pub best: Vec<Best>,
    #[serde(default)]
    pub measures: bool,
    pub quick: Option<Quick>,
    #[serde(default)]
    pub published: Vec<Published>,
}

/// The same experiment on public files.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Public {
    pub command: String,
    pub file: String,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged, expecting = "`instances` must be a count, or a table with a list of numbers for each size")]
pub(super) enum Instances {
    Count(u64),
    BySize(IndexMap<String, Vec<u64>>),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Best {
    pub method: String,
    #[serde(default, rename = "where")]
    pub part: Grid,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Quick {
    pub time_limit: f64,
    #[serde(rename = "where")]
    pub part: Grid,
}

/// A count of solved cases from the paper.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Published {
    pub method: String,
    pub solved: usize,
    pub of: usize,
    pub source: String,
    #[serde(default, rename = "where")]
    pub part: Grid,
}

/// A table of how good the solutions are.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Quality {
    pub name: String,
    pub note: String,
    pub by: Vec<String>,
    pub method: Option<String>,
    pub columns: Vec<Column>,
}

/// A share that records hold, or the ratio of two values.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Column {
    pub name: String,
    pub value: String,
    pub over: Option<String>,
}

impl Design {
    /// The axis that a name stands for, where `size` is the experiment's size axis.
    pub(super) fn axis<'a>(&'a self, name: &'a str) -> &'a str {
        if name == "size" { &self.size } else { name }
    }
}

pub(super) fn is_time_limit(seconds: f64) -> bool {
    seconds > 0.0 && seconds < 1e9
}
