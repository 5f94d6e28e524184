//! The feasible solutions and their costs, for the three families that choose items.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use planb_core::Sense;
use planb_core::internal::locked;
use planb_instances::internal::tntp_node_file;
use planb_instances::{BaseFile, CostRules, Error as InputError, Format, Input, Instance, ReadOptions, TableOptions};

use super::{files_among, reading_of};
use crate::error::Error;
use crate::reading::Nouns;

/// A user's file of feasible solutions, and how its costs become uncertain.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct BaseSource {
    /// An MPS or LP model, a cost matrix, an item table, an edge list, or a file in a benchmark layout.
    pub input: Input,
    /// The layout, if it should not be recognised from the content.
    pub format: Option<Format>,
    /// Whether to minimise or maximise, whatever the input says.
    pub sense: Option<Sense>,
    /// How far each cost can deviate, in percent of its size.
    pub deviation: Option<f64>,
    /// The deviations of a cost matrix, as a second matrix with the same labels.
    pub deviations: Option<Input>,
    /// What is paid on committing, in percent of each cost. When maximising it is earned, so a fee is negative.
    pub first_stage: f64,
    /// In an edge list or a TNTP network, the node where paths start.
    pub source: Option<String>,
    /// The node where they end.
    pub target: Option<String>,
    /// Whether the edges of an edge list can be used in both directions.
    pub undirected: bool,
    /// Whether the solutions are an edge list's spanning trees, in place of paths from `source` to `target`.
    pub spanning_tree: bool,
    /// Limits on the totals of an item table's columns, such as `weight<=200` and `votes>=50`.
    pub limit: Vec<String>,
    /// How many of an item table's items must be chosen.
    pub choose: Option<usize>,
    /// Where the nodes of an edge list are, for reports: a table with the columns `node`, `x` and `y`.
    pub coordinates: Option<Input>,
    /// Costs by name, which override the others: a table with the column `variable` and any of `first_stage`,
    /// `nominal` and `deviation`.
    pub costs: Option<Input>,
    /// What the tables cannot say for themselves.
    pub table: TableOptions,
    /// From the last reading, since an instance does not keep them.
    nouns: Arc<Mutex<Nouns>>,
}

impl BaseSource {
    /// A base with nothing to pay on committing. Its deviations must come from the input or be set here.
    pub fn new(input: impl Into<Input>) -> Self {
        Self {
            input: input.into(),
            format: None,
            sense: None,
            deviation: None,
            deviations: None,
            first_stage: 0.0,
            source: None,
            target: None,
            undirected: false,
            spanning_tree: false,
            limit: Vec::new(),
            choose: None,
            coordinates: None,
            costs: None,
            table: TableOptions::default(),
            nouns: Arc::default(),
        }
    }

    pub(super) fn files(&self) -> Vec<PathBuf> {
        let others = [&self.deviations, &self.costs, &self.coordinates];
        let mut files = files_among(std::iter::once(&self.input).chain(others.into_iter().flatten()));
        files.extend(self.input.file().and_then(tntp_node_file));
        files
    }

    pub(super) fn read(&self) -> Result<BaseFile, Error> {
        if let Some(percent) = self.deviation.filter(|percent| !(percent.is_finite() && *percent >= 0.0)) {
            return Err(Error::Invalid(format!("--deviation must be a finite percentage from 0, not {percent}")));
        }
        if !self.first_stage.is_finite() {
            return Err(Error::Invalid(format!("--first-stage must be a finite percentage, not {}", self.first_stage)));
        }
        let mut options = ReadOptions::default();
        options.format = self.format;
        options.source.clone_from(&self.source);
        options.target.clone_from(&self.target);
        options.is_undirected = self.undirected;
        options.is_spanning_tree = self.spanning_tree;
        options.coordinates_input.clone_from(&self.coordinates);
        options.sense = self.sense;
        options.deviations.clone_from(&self.deviations);
        options.limits.clone_from(&self.limit);
        options.choose = self.choose;
        options.table.clone_from(&self.table);
        let file = BaseFile::read(&self.input, &options)?;
        if self.first_stage < 0.0 && file.sense() == Sense::Min {
            let cause = "--first-stage is paid on top of costs, so it is not negative; only a fee on profits is";
            return Err(Error::Invalid(cause.into()));
        }
        *locked(&self.nouns) = Nouns::among(file.nouns());
        Ok(file)
    }

    pub(super) fn reading(&self, instance: &Instance) -> String {
        let reading = reading_of(instance, *locked(&self.nouns));
        if self.first_stage <= 0.0 || instance.problem.sense() == Sense::Min {
            return reading;
        }
        let percent = self.first_stage;
        format!("{reading} Committing earns a further {percent}% of each profit; a fee is --first-stage -{percent}%.")
    }

    /// The problem that was built from `file`, with the unit of its costs.
    pub(super) fn instance(
        &self,
        problem: Result<impl Into<Instance>, InputError>,
        file: &BaseFile,
    ) -> Result<Instance, Error> {
        let mut instance: Instance = problem.map_err(|fault| self.blamed(fault))?.into();
        instance.unit = file.unit().map(String::from);
        Ok(instance)
    }

    pub(super) fn cost_rules(&self) -> CostRules {
        let mut rules = CostRules::default();
        rules.deviation_percent = self.deviation;
        rules.first_stage_percent = self.first_stage;
        rules.table_input.clone_from(&self.costs);
        rules.table_options.clone_from(&self.table);
        rules
    }

    /// Says that a fault is in the main input, unless it names another.
    pub(super) fn blamed(&self, fault: impl Into<InputError>) -> Error {
        Error::Input(fault.into().in_file(self.input.name()))
    }
}
