//! What an experiment file says. `docs/experiments.md` explains each field.

use std::num::NonZeroUsize;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::everyday::Kind;
use super::peer::Peer;

/// Values by the name of their axis.
pub(super) type Grid = IndexMap<String, Vec<f64>>;

/// An experiment, with its paper if it is from one.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Experiment {
    pub paper: Option<Paper>,
    pub design: Design,
}

impl Experiment {
    /// The paper's, or else the one that the command is named after.
    pub(super) fn family(&self) -> &str {
        let of_command = || self.design.command.split_whitespace().next().unwrap_or_default();
        self.paper.as_ref().map_or_else(of_command, |paper| &paper.family)
    }

    pub(super) fn quality(&self) -> &[Quality] {
        self.paper.as_ref().map_or(&[], |paper| &paper.quality)
    }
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
    pub model: Option<Kind>,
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
    #[serde(default)]
    pub methods: Vec<String>,
    #[serde(default)]
    pub best: Vec<Best>,
    #[serde(default)]
    pub variants: Vec<Variant>,
    #[serde(default)]
    pub peers: Vec<Peer>,
    #[serde(default)]
    pub measures: bool,
    pub quick: Option<Excerpt>,
    pub sample: Option<Excerpt>,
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

/// A method with further flags, which runs under a name of its own.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Variant {
    pub name: String,
    pub method: String,
    pub flags: Vec<String>,
}

/// A small part of an experiment, with a limit of its own.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Excerpt {
    pub time_limit: f64,
    /// For each point; 1 unless it is given.
    pub instances: Option<NonZeroUsize>,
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
    /// Whether only the runs that solved their case count.
    #[serde(default)]
    pub solved: bool,
    pub columns: Vec<Column>,
}

/// A share or a number that records hold, or the ratio of two values.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Column {
    pub name: String,
    pub value: String,
    pub over: Option<String>,
    #[serde(default)]
    pub number: bool,
}

impl Design {
    pub(super) fn excerpts(&self) -> impl Iterator<Item = &Excerpt> {
        self.quick.iter().chain(&self.sample)
    }

    /// The axis that a name stands for, where `size` is the experiment's size axis.
    pub(super) fn axis<'a>(&'a self, name: &'a str) -> &'a str {
        if name == "size" { &self.size } else { name }
    }
}

pub(super) fn is_time_limit(seconds: f64) -> bool {
    seconds > 0.0 && seconds < 1e9
}
