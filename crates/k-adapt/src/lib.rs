#![doc = include_str!("../README.md")]

mod applicability;
mod auto;
mod background;
mod bounds;
mod enumeration;
mod evaluation;
mod fallback;
mod first_stage;
mod linear;
mod local_search;
mod oracle;
mod paper;
mod problem;
mod russian_doll;
mod score;
mod set;
mod settings;
mod start;

use planb_core::Method as _;
use planb_core::internal::{Evaluator, Passes, Tracker, Units};
pub use planb_core::{Control, Decision, Error, Model, Outcome, Plan, Row, Sense, Status, Stop, Variable};
use planb_instances::internal::WidestNumbers;
pub use planb_instances::{KAdapt, NamedModel, Scenario};
pub use planb_milp::Backend;
use planb_oracles::internal::solve_presolved;
pub use {planb_core, planb_instances, planb_milp};

pub use evaluation::{Evaluation, decide, evaluate};
use local_search::LocalSearch;
pub use oracle::{Answer, Guarantee, Oracle};
use oracle::{Effort, SubsetOracle};
use problem::Problem;
use set::ScenarioSet;
pub use settings::{Method, Settings};
use start::Comparison;

/// The root heuristic of `branch-and-price` is short: it gives up after this many idle moves for each scenario.
const ROOT_IDLE_MOVES_PER_SCENARIO: usize = 2;
/// `heuristic` has only the local search, so it goes on far longer, even with few scenarios.
const HEURISTIC_IDLE_MOVES_PER_SCENARIO: usize = 100;
const HEURISTIC_EXTRA_IDLE_MOVES: usize = 500;

/// What planb's benchmarks need. It is not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::auto::price_columns;
}

/// Finds the plans of best expected value, and a bound that proves it.
///
/// The fixed plans come first. Of the others, only those that serve a scenario are returned.
pub fn solve(instance: &KAdapt, settings: &Settings, control: &Control) -> Result<Outcome<Evaluation>, Error> {
    let widest_numbers = || instance.widest_numbers();
    let outcome = solve_presolved(
        instance,
        &settings.starts,
        control,
        |presolved, starts, control| run(presolved, None, starts, settings, control, &widest_numbers),
        |Evaluation { one_plan, perfect_foresight, .. }, restoring| {
            Ok(Evaluation { one_plan, perfect_foresight, ..evaluate(instance, restoring.plans)? })
        },
    )?;
    let objective = outcome.evaluation.as_ref().map(|evaluation| evaluation.value);
    Ok(outcome.with_objective(objective))
}

/// As [`solve`], with your own way to find the best single plan for a set of scenarios.
///
/// An approximate oracle works with `auto`, `partitions`, `subsets-formulation` and `heuristic`. The bound then allows
/// for its [`Guarantee`], and the status is never optimal. An instance with a first stage is refused.
pub fn solve_with_oracle(
    instance: &KAdapt,
    oracle: &dyn Oracle,
    settings: &Settings,
    control: &Control,
) -> Result<Outcome<Evaluation>, Error> {
    oracle.guarantee().check()?;
    if !instance.first_stage().is_empty() {
        return Err(Error::NotApplicable("an oracle of your own cannot take a first stage".into()));
    }
    // The oracle knows the variables as the user wrote them, so there is no presolve.
    let mut outcome = run(instance, Some(oracle), &settings.starts, settings, control, &|| instance.widest_numbers())?;
    if oracle.guarantee() != Guarantee::Exact && outcome.status == Status::Optimal {
        outcome.status = Status::Feasible;
        outcome.stopped = Some(Stop::InexactMethod);
    }
    Ok(outcome)
}

/// The scenarios that no plan at all can serve. If a limit is reached, those that were proved so until then.
pub fn infeasible_scenarios(instance: &KAdapt, settings: &Settings, control: &Control) -> Result<Vec<usize>, Error> {
    let tracker = Tracker::new(control, Units::plain());
    let mut problem = Problem::new(instance, None, settings, &tracker);
    // Without costs, the first solution found settles a scenario.
    problem.costs.iter_mut().for_each(|costs| costs.fill(0.0));
    let mut oracle = SubsetOracle::new(&problem);
    let mut infeasible = Vec::new();
    for scenario in 0..problem.scenarios() {
        let alone = ScenarioSet::of(problem.scenarios(), [scenario]);
        if oracle.best_plan(&alone, Effort::Full, control)?.bound == f64::INFINITY {
            infeasible.push(scenario);
        }
    }
    Ok(infeasible)
}

fn run(
    instance: &KAdapt,
    oracle: Option<&dyn Oracle>,
    starts: &[Plan],
    settings: &Settings,
    control: &Control,
    widest_numbers: &dyn Fn() -> String,
) -> Result<Outcome<Evaluation>, Error> {
    if problem::bytes(instance) > control.allowed_memory() as f64 {
        return Ok(Outcome::stopped_empty(Stop::MemoryLimit));
    }
    let passes = Passes {
        control,
        units: problem::units(instance),
        evaluator: Evaluator::Formula,
        is_exact: settings.method.is_exact() && oracle.is_none_or(|oracle| oracle.guarantee() == Guarantee::Exact),
        widest_numbers,
    };
    let mut comparison = Comparison::default();
    let outcome = passes.run(|tracker, _| {
        let problem = Problem::new(instance, oracle, settings, tracker);
        settings.method.check(&problem)?;
        problem.offer(starts);
        comparison = start::solve(&problem)?;
        if tracker.is_done() { Ok(()) } else { run_method(settings.method, &problem) }
    })?;
    let Comparison { one_plan, perfect_foresight } = comparison;
    let evaluation = outcome.objective.map(|_| evaluate(instance, &outcome.plans)).transpose();
    let evaluation = evaluation.map_err(|fault| Error::Solver(fault.to_string()))?;
    let outcome = outcome.with_objective(evaluation.as_ref().map(|evaluation| evaluation.value));
    Ok(outcome.with_evaluation(evaluation.map(|evaluation| Evaluation { one_plan, perfect_foresight, ..evaluation })))
}

fn run_method(method: Method, problem: &Problem<'_>) -> Result<(), Error> {
    match method {
        Method::Auto if problem.has_first_stage() => first_stage::solve(problem),
        Method::Heuristic if problem.has_first_stage() => first_stage::solve_heuristically(problem),
        Method::Auto if !problem.oracle.is_built_in() => fallback::solve(problem),
        Method::Auto => auto::solve(problem),
        Method::Compact => paper::compact::solve(problem),
        Method::AssignmentFormulation => paper::assignment::solve(problem),
        Method::SubsetsFormulation => paper::subsets::solve(problem),
        Method::Partitions => paper::partitions::solve(problem),
        Method::BranchAndPrice => {
            let most_idle_moves = ROOT_IDLE_MOVES_PER_SCENARIO * problem.scenarios();
            LocalSearch::new(problem).run(most_idle_moves, &problem.side_control())?;
            paper::branch_and_price::solve(problem, problem.control().allowed_threads())
        }
        Method::Heuristic => {
            let most_idle_moves = HEURISTIC_EXTRA_IDLE_MOVES + HEURISTIC_IDLE_MOVES_PER_SCENARIO * problem.scenarios();
            LocalSearch::new(problem).run(most_idle_moves, problem.control())
        }
    }
}
