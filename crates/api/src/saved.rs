//! An instance that was saved, alone or within a result, with some of its settings changed.

use std::path::PathBuf;
use std::sync::Arc;

use planb_core::internal::Warnings;
use planb_instances::internal::{ResultText, decided_now, read_text};
use planb_instances::{Error as InputError, Input, Instance, Neighbourhood, NeighbourhoodKind, Problem};

use crate::error::Error;
use crate::result::Solved;
use crate::sources::Source;
use crate::variation::Parameter;

/// A `planb/1` file, or the instance in a `planb-result/1` file. Whatever is set here replaces what it says.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SavedSource {
    /// The instance or the result.
    pub input: Input,
    /// Another budget or flexibility.
    pub parameters: Vec<(Parameter, f64)>,
    /// For k-delete, the variables that cannot be cancelled.
    pub locked: Vec<String>,
    /// For k-adapt, patterns for the variables that are decided now.
    pub now: Vec<String>,
    /// Further such variables, by names in which `*` is not special.
    pub now_by_name: Vec<String>,
    /// For k-adapt, plans to keep: a JSON list of objects with values by name, or a result.
    pub fixed_plans: Option<Input>,
    /// For recoverable, what counts as a change.
    pub neighbourhood: Option<NeighbourhoodKind>,
}

impl SavedSource {
    /// With nothing changed.
    pub fn new(input: impl Into<Input>) -> Self {
        Self {
            input: input.into(),
            parameters: Vec::new(),
            locked: Vec::new(),
            now: Vec::new(),
            now_by_name: Vec::new(),
            fixed_plans: None,
            neighbourhood: None,
        }
    }

    fn read(&self) -> Result<Instance, Error> {
        let in_file = |fault: InputError| Error::Input(fault.in_file(self.input.name()));
        let text = read_text(&self.input)?;
        let fault = match Instance::from_json(&text) {
            Ok(instance) => return Ok(instance),
            Err(fault) => fault,
        };
        if ResultText::new(&text).is_err() {
            return Err(in_file(fault));
        }
        let result = Solved::read(Input::text(self.input.name(), text))?;
        let cause = "is missing, since --json prints a result without it; --output saves one with it";
        result.instance.map(Arc::unwrap_or_clone).ok_or_else(|| in_file(InputError::at("instance", cause)))
    }

    /// Makes the changes to an instance that is at hand, in place of the input.
    #[doc(hidden)]
    pub fn apply(&self, mut instance: Instance) -> Result<Instance, Error> {
        let warnings = Warnings::default();
        instance.warnings.iter().for_each(|warning| warnings.add(warning));
        instance.problem = warnings.collect(|| self.changed(instance.problem))?;
        instance.warnings = warnings.to_vec();
        Ok(instance)
    }

    fn changed(&self, mut problem: Problem) -> Result<Problem, Error> {
        self.check_use_in(&problem)?;
        for &(parameter, value) in &self.parameters {
            problem = parameter.set(&problem, value)?;
        }
        Ok(match (problem, self.neighbourhood) {
            (Problem::KDelete(own), _) if !self.locked.is_empty() => Problem::KDelete(own.with_locked(&self.locked)?),
            (Problem::KAdapt(mut own), _) => {
                if self.fixed_plans.is_some() {
                    own = own.with_fixed_plans(Vec::new())?;
                }
                if self.has_first_stage() {
                    let first_stage = decided_now(own.model(), &self.now, &self.now_by_name)?;
                    own = own.with_first_stage(first_stage)?;
                }
                Problem::KAdapt(self.fixed_plans.iter().try_fold(own, |own, plans| own.with_fixed_plans_from(plans))?)
            }
            (Problem::Recoverable(own), Some(kind)) => {
                let neighbourhood = Neighbourhood::new(kind, own.neighbourhood().reach())?;
                Problem::Recoverable(own.with_neighbourhood(neighbourhood))
            }
            (problem, _) => problem,
        })
    }

    fn has_first_stage(&self) -> bool {
        !self.now.is_empty() || !self.now_by_name.is_empty()
    }

    fn check_use_in(&self, problem: &Problem) -> Result<(), Error> {
        let family = problem.family();
        let options = [
            ("--locked", !self.locked.is_empty(), "k-delete"),
            ("--now", self.has_first_stage(), "k-adapt"),
            ("--fixed-plans", self.fixed_plans.is_some(), "k-adapt"),
            ("--neighbourhood", self.neighbourhood.is_some(), "recoverable"),
        ];
        match options.into_iter().find(|&(_, is_given, own_family)| is_given && own_family != family) {
            Some((flag, _, own)) => {
                Err(Error::Invalid(format!("{flag} changes a saved {own} instance, but this is {family}")))
            }
            None => Ok(()),
        }
    }
}

impl Source for SavedSource {
    fn build(&self) -> Result<Instance, Error> {
        let warnings = Warnings::default();
        let mut instance = warnings.collect(|| self.read())?;
        instance.warnings = warnings.to_vec();
        self.apply(instance)
    }

    fn files(&self) -> Vec<PathBuf> {
        std::iter::once(&self.input).chain(&self.fixed_plans).flat_map(Source::files).collect()
    }
}
