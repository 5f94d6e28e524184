//! An instance as the methods see it: minimising, in working units.

use std::collections::HashSet;
use std::ops::Deref;
use std::sync::{Mutex, OnceLock};

use planb_core::internal::{Tracker, locked};
use planb_core::{Control, Error, Model};
use planb_instances::{Adjustable, Effect, Target};
use planb_milp::internal::noted;
use planb_milp::{Backend, Options, Solution, Termination};

use crate::block_cache::BlockCache;
use crate::blocks::BlockStructure;
use crate::finding::WorstCase;
use crate::master::{self, Feasibility};
use crate::scenarios::{self, Scenario, ScenarioPool, active_effects};
use crate::stages::{Stages, apply};
use crate::units;

/// A list of up to this many scenarios is screened to its end, since that takes little longer than local search.
const FEW_SCENARIOS: usize = 3000;
/// Beyond this many scenarios, the adversary solves a MILP over the set instead of enumerating it.
const MOST_SCENARIOS: usize = 30_000;
/// The same where that MILP would meet the scenarios one by one.
const MOST_SCENARIOS_ONE_BY_ONE: usize = 1_000_000;

/// The instance, and what all methods share while they solve it.
pub(crate) struct Problem<'a> {
    pub(crate) instance: &'a Adjustable,
    pub(crate) backend: &'a Backend,
    pub(crate) tracker: &'a Tracker<WorstCase>,
    stages: Stages,
    /// The uncertainty set: the parameters and their rows.
    pub(crate) set: Model,
    /// A member of the set to start from.
    pub(crate) initial_scenario: Scenario,
    pub(crate) blocks: BlockStructure,
    pub(crate) block_cache: BlockCache,
    pub(crate) pool: ScenarioPool,
    /// Scenarios that help to show that there is no first stage.
    pub(crate) defeating: Mutex<Vec<Scenario>>,
    /// The last total that was offered as a mere ceiling on its first stage's worst case.
    pub(crate) promise: Mutex<f64>,
    enumerated: OnceLock<Option<Vec<Scenario>>>,
    has_few_scenarios: OnceLock<bool>,
}

impl<'a> Problem<'a> {
    /// `None` if a limit came before a first scenario was found.
    pub(crate) fn new(
        instance: &'a Adjustable,
        backend: &'a Backend,
        tracker: &'a Tracker<WorstCase>,
    ) -> Result<Option<Self>, Error> {
        let (model, effects) = units::Numbers::of(instance).working_model(tracker.units());
        let stages = Stages::new(model, effects, |variable| instance.is_second_stage(variable));
        let blocks = BlockStructure::new(instance, &stages.is_certain_row);
        let mut problem = Self {
            instance,
            backend,
            tracker,
            stages,
            set: units::set_model(instance.uncertainty()),
            initial_scenario: Scenario::new(),
            block_cache: BlockCache::new(blocks.count),
            blocks,
            pool: ScenarioPool::default(),
            defeating: Mutex::default(),
            promise: Mutex::new(f64::INFINITY),
            enumerated: OnceLock::new(),
            has_few_scenarios: OnceLock::new(),
        };
        if !instance.uncertainty().contains(&[]) {
            let solution = problem.solve_model(&problem.set, &Options::default())?;
            if solution.termination == Termination::Infeasible {
                return Err(Error::Invalid(
                    "the uncertainty set is empty: no 0-1 values of the parameters meet its rows".into(),
                ));
            }
            let Some(values) = solution.values else { return Ok(None) };
            problem.initial_scenario = problem.scenario_in(&values)?;
        }
        Ok(Some(problem))
    }

    pub(crate) fn control(&self) -> &Control {
        self.tracker.control()
    }

    pub(crate) fn name(&self, variable: usize) -> &str {
        &self.instance.model().variable_names()[variable]
    }

    pub(crate) fn parameter_count(&self) -> usize {
        self.set.variables.len()
    }

    /// Whether `value` is above `limit` by enough to matter.
    pub(crate) fn exceeds(&self, value: f64, limit: f64) -> bool {
        value - self.tracker.precision(value) > limit
    }

    /// Every scenario, if there are few enough.
    pub(crate) fn all_scenarios(&self) -> Option<&[Scenario]> {
        let enumerate = || {
            let is_one_by_one = !self.has_continuous_recourse() && self.do_most_parameters_move_equations();
            let most = if is_one_by_one { MOST_SCENARIOS_ONE_BY_ONE } else { MOST_SCENARIOS };
            scenarios::enumerate(self.instance.uncertainty(), self.control().size_threshold(most))
        };
        self.enumerated.get_or_init(enumerate).as_deref()
    }

    pub(crate) fn has_few_scenarios(&self) -> bool {
        let list = || scenarios::enumerate(self.instance.uncertainty(), self.control().size_threshold(FEW_SCENARIOS));
        *self.has_few_scenarios.get_or_init(|| list().is_some())
    }

    /// The best plan's total if that is its exact worst case, and otherwise infinity.
    pub(crate) fn exact_objective(&self) -> f64 {
        let objective = self.tracker.objective();
        if objective < *locked(&self.promise) { objective } else { f64::INFINITY }
    }

    /// An answer holds in no other scenario once the side of an equation has moved.
    pub(crate) fn do_most_parameters_move_equations(&self) -> bool {
        let is_equation = |row: usize| self.model.rows[row].lower == self.model.rows[row].upper;
        let moves_one = |effect: &&Effect| matches!(effect.target, Target::Bounds { row } if is_equation(row));
        let movers: HashSet<usize> = self.effects.iter().filter(moves_one).map(|effect| effect.parameter).collect();
        2 * movers.len() > self.parameter_count()
    }

    /// The scenario in a solver's point that starts with the parameters.
    pub(crate) fn scenario_in(&self, values: &[f64]) -> Result<Scenario, Error> {
        let scenario = scenarios::rounded(&values[..self.parameter_count()]);
        if !self.instance.uncertainty().contains(&scenario) {
            return Err(Error::Solver("a scenario that it found is outside the set".into()));
        }
        Ok(scenario)
    }

    /// The deterministic problem of one scenario, over both stages.
    pub(crate) fn deterministic_model(&self, scenario: &[usize]) -> Model {
        let mut model = self.model.clone();
        for effect in active_effects(&self.effects, scenario) {
            apply(effect, &mut model);
        }
        model
    }

    /// The master over these scenarios.
    pub(crate) fn master(&self, scenarios: &[Scenario]) -> Model {
        master::build(self, scenarios.iter().map(|scenario| self.deterministic_model(scenario)))
    }

    /// Looks for any solution of a master.
    pub(crate) fn any_first_stage(&self, master: Model) -> Result<Feasibility, Error> {
        master::any_first_stage(self, master, |model| self.solve_model(model, &Options::default()))
    }

    /// Records a scenario that helps to show that there is no first stage.
    pub(crate) fn note_defeating(&self, scenario: &[usize]) {
        let mut defeating = locked(&self.defeating);
        if !defeating.iter().any(|known| known == scenario) {
            defeating.push(scenario.to_vec());
        }
    }

    /// Solves a model once. A solver that stops ends the whole solve.
    pub(crate) fn solve_model(&self, model: &Model, options: &Options) -> Result<Solution, Error> {
        let solution = self.backend.load(model)?.solve(options, self.control())?;
        Ok(noted(solution, self.tracker))
    }
}

impl Deref for Problem<'_> {
    type Target = Stages;

    fn deref(&self) -> &Stages {
        &self.stages
    }
}
