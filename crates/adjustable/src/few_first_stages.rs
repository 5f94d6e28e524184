//! Best-first search over few first stages, for a mixed-integer second stage.
//!
//! A master with several copies of a MILP is far harder than each copy alone. Here one scenario bounds a box of first
//! stages, and local search bounds a single one. Only the first stage with the least bound of all gets its proof.
//! Compare Ahmed, "A scenario decomposition algorithm for 0-1 stochastic programs".

use planb_core::Error;
use planb_milp::internal::{Accuracy, MasterBounds, noted};
use planb_milp::{Options, Termination, Watcher};

use crate::adversary;
use crate::adversary::search::AdversaryResult;
use crate::problem::Problem;
use crate::scenarios::Scenario;

/// At worst each first stage takes a few MILPs, so there may be no more than this.
const MOST_FIRST_STAGES: usize = 64;

/// The least and the greatest value of each first-stage variable.
type Ranges = Vec<[f64; 2]>;

/// Some first stages, and what is to be done about them next.
enum Step {
    Bound(Ranges),
    SearchLocally(Vec<f64>),
    Prove(Vec<f64>),
    Nothing,
}

struct Node {
    /// None of its first stages costs less.
    bound: f64,
    step: Step,
}

pub(crate) fn applies(problem: &Problem<'_>) -> bool {
    let count: f64 = all_ranges(problem).iter().map(|[least, greatest]| greatest - least + 1.0).product();
    !problem.has_continuous_first_stage_variables()
        && count <= problem.control().size_threshold(MOST_FIRST_STAGES) as f64
}

/// Goes on until the gap closes or a step leads nowhere, and adds the scenarios that it finds.
pub(crate) fn solve(problem: &Problem<'_>, scenarios: &mut Vec<Scenario>) -> Result<(), Error> {
    let tracker = problem.tracker;
    tracker.note_route("few-first-stages");
    let mut latest = scenarios.last().unwrap_or(&problem.initial_scenario).clone();
    let mut open = vec![Node { bound: tracker.bound(), step: Step::Bound(all_ranges(problem)) }];
    loop {
        // Among equal bounds, the newest node goes first.
        open.sort_by(|a, b| b.bound.total_cmp(&a.bound));
        let Some(Node { bound, step }) = open.pop() else { return Ok(()) };
        MasterBounds { tracker, left_out: f64::INFINITY }.bound(bound);
        if tracker.is_done() {
            return Ok(());
        }
        tracker.count_iteration();
        let (result, step) = match step {
            Step::Bound(ranges) => {
                let others = open.last().map_or(f64::INFINITY, |next| next.bound);
                open.extend(divide(problem, ranges, &latest, bound, others)?);
                continue;
            }
            Step::SearchLocally(point) => {
                (adversary::find_bad_scenario(problem, &point, f64::NEG_INFINITY)?, Step::Prove(point))
            }
            Step::Prove(point) => (adversary::find_bad_scenario(problem, &point, f64::INFINITY)?, Step::Nothing),
            Step::Nothing => return Ok(()),
        };
        let (scenario, cost) = match result {
            AdversaryResult::Worst { scenario, cost } => (scenario, cost),
            AdversaryResult::NoRecourse(scenario) => (scenario, f64::INFINITY),
            AdversaryResult::InvalidFirstStage | AdversaryResult::Stopped => return Ok(()),
        };
        open.push(Node { bound: bound.max(cost), step });
        if !scenarios.contains(&scenario) {
            scenarios.push(scenario.clone());
        }
        latest = scenario;
    }
}

fn all_ranges(problem: &Problem<'_>) -> Ranges {
    let variables = problem.first_stage.iter().map(|&variable| &problem.model.variables[variable]);
    variables.map(|variable| [variable.lower.ceil(), variable.upper.floor()]).collect()
}

/// Bounds a box by one scenario, and divides it into the best first stage there and boxes around that. `others` is a
/// bound on all first stages outside it.
fn divide(
    problem: &Problem<'_>,
    mut ranges: Ranges,
    scenario: &Scenario,
    bound: f64,
    others: f64,
) -> Result<Vec<Node>, Error> {
    let (tracker, cutoff) = (problem.tracker, problem.tracker.cutoff());
    let mut model = problem.master(std::slice::from_ref(scenario));
    for (&variable, &range) in problem.first_stage.iter().zip(&ranges) {
        [model.variables[variable].lower, model.variables[variable].upper] = range;
    }
    let mut options = Options::lean();
    options.relative_gap = Accuracy::WithinGap.relative_gap(problem.control());
    options.cutoff = cutoff.is_finite().then_some(cutoff);
    let mut bounds = MasterBounds { tracker, left_out: cutoff.min(others) };
    let solution =
        noted(problem.backend.load(&model)?.solve_watched(&options, problem.control(), &mut bounds)?, tracker);
    tracing::debug!(solution.nodes, solution.bound, "bounded a box of first stages");
    tracker.count_nodes(solution.nodes);

    let bound = bound.max(solution.lower_bound().min(cutoff));
    let (Termination::Optimal, Some(values)) = (solution.termination, solution.values) else {
        return Ok(vec![Node { bound, step: Step::Nothing }]);
    };
    let mut point = values[..problem.variable_count()].to_vec();
    let mut steps = Vec::new();
    for (position, &variable) in problem.first_stage.iter().enumerate() {
        let [least, greatest] = ranges[position];
        let value = point[variable].round().max(least).min(greatest);
        for side in [[least, value - 1.0], [value + 1.0, greatest]].into_iter().filter(|side| side[0] <= side[1]) {
            ranges[position] = side;
            steps.push(Step::Bound(ranges.clone()));
        }
        ranges[position] = [value, value];
        point[variable] = value;
    }
    steps.push(Step::SearchLocally(point));
    Ok(steps.into_iter().map(|step| Node { bound, step }).collect())
}
