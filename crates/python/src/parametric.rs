//! An adjustable problem from a model that holds its own uncertain parameters.

use std::path::PathBuf;

use planb_api::internal::{listed, parse, plain};
use planb_api::planb_core::internal::Warnings;
use planb_api::planb_instances::internal::stages;
use planb_api::planb_instances::{Effect, PolyhedralAdjustable, Target};
use planb_api::planb_uncertainty::PolyhedralSet;
use planb_api::{Error, Input, InputError, Instance, NamedModel, Row, Sense, Source};
use pyo3::prelude::*;

use crate::options::Options;

pub(crate) struct ParametricSource {
    /// Both stages, with every parameter at 0.
    model: Input,
    /// A model whose variables are the parameters.
    set: Input,
    effects: Vec<Effect>,
    /// The variables that have one value in any case.
    fixed: Vec<usize>,
    sense: Option<Sense>,
    now: Vec<String>,
    now_by_name: Vec<String>,
    gamma: Option<f64>,
}

/// The fields of `planb._linear.Effect`.
#[derive(FromPyObject)]
struct Term {
    parameter: usize,
    constraint: Option<usize>,
    variable: Option<usize>,
    by: f64,
}

impl Term {
    fn effect(&self) -> Option<Effect> {
        let target = match (self.constraint, self.variable) {
            (Some(row), Some(variable)) => Target::Coefficient { row, variable },
            (Some(row), None) => Target::Bounds { row },
            (None, variable) => Target::Cost { variable: variable? },
        };
        Some(Effect::new(self.parameter, target, self.by))
    }
}

impl ParametricSource {
    pub(crate) fn new(options: &Options<'_>) -> PyResult<Self> {
        let terms: Vec<Term> = options.get("effects")?.map_or(Ok(Vec::new()), |terms| terms.extract())?;
        Ok(Self {
            model: options.required_input("model")?,
            set: options.required_input("parameters")?,
            effects: terms.iter().filter_map(Term::effect).collect(),
            fixed: options.get("fixed")?.map_or(Ok(Vec::new()), |fixed| fixed.extract())?,
            sense: options.parsed("sense", parse::sense)?,
            now: options.texts("now")?,
            now_by_name: options.texts("now_by_name")?,
            gamma: options.parsed("gamma", parse::amount)?,
        })
    }

    fn problem(&self) -> Result<PolyhedralAdjustable, InputError> {
        let model = NamedModel::read(&self.model, None)?.with_sense_if_given(self.sense);
        let mut is_second_stage = stages(&model, &self.now, &self.now_by_name)?;
        // Parameters may move more of the first stage's numbers than of the second's.
        self.fixed.iter().for_each(|&variable| is_second_stage[variable] = false);
        let parameters = NamedModel::read(&self.set, None)?;
        let names = parameters.variable_names().to_vec();
        let mut rows = parameters.model().rows.clone();
        rows.extend(self.gamma.map(|gamma| Row::at_most((0..names.len()).map(|parameter| (parameter, 1.0)), gamma)));
        let set = PolyhedralSet::new(parameters.model().variables.clone(), rows)?;
        PolyhedralAdjustable::new(model, is_second_stage, names, set, self.effects.clone())
    }
}

impl Source for ParametricSource {
    fn build(&self) -> Result<Instance, Error> {
        let warnings = Warnings::default();
        let problem = warnings.collect(|| self.problem()).map_err(|fault| fault.in_file(self.model.name()))?;
        let mut instance = Instance::from(problem);
        instance.warnings = warnings.to_vec();
        Ok(instance)
    }

    fn files(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    fn reading(&self, instance: &Instance) -> Option<String> {
        let set = NamedModel::read(&self.set, None).ok()?;
        let rows = set.row_names().iter().flatten().cloned();
        let limits: Vec<String> =
            ["their bounds".into()].into_iter().chain(rows).chain(self.gamma.map(|_| "gamma".into())).collect();
        let set = plain(&format!("The parameters keep to {}.", listed(limits.into_iter())));
        Some(format!("{} {set}", self.model.reading(instance)?))
    }
}
