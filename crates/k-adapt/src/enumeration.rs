//! Lists the solutions of a pure integer model by backtracking.
//!
//! The size of the tree is estimated first, as in Knuth, "Estimating the Efficiency of Backtrack Programs".

use std::ops::Range;

use planb_core::internal::Random;
use planb_core::internal::tolerance::load_slack;
use planb_core::{Plan, Variable};

use crate::bounds::propagated_box;
use crate::linear::{Inequality, inequalities, max_term, min_term};
use crate::problem::Problem;

/// The random dives of the estimate, which needs only the order of magnitude.
const DIVES: usize = 64;
/// A dive tries at most this many values of a variable, so that it stays cheap.
const MOST_VALUES_PER_DIVE: usize = 4096;
/// An estimate this many times too large is believed without counting.
const CLEAR_EXCESS: f64 = 16.0;
/// The search recurses once for each variable.
const MOST_VARIABLES: usize = 10_000;
/// A wider domain counts as unbounded, since its values cannot be tried one by one.
const WIDEST_DOMAIN: f64 = 1e9;
/// Solutions that take more steps than this for each variable, on average, are too hard to find.
const STEPS_PER_VARIABLE: usize = 4;
/// This many steps take no time to speak of, so they are always allowed.
const FREE_STEPS: usize = 1 << 20;
/// A look at the clock costs more than a step, so there is one in this many.
const STEPS_PER_LOOK: usize = 1024;
/// What a listed plan takes besides its entries.
const PLAN_OVERHEAD_BYTES: u64 = 64;

/// Every solution that is feasible in some scenario. `None` if a variable is continuous or unbounded, if there are
/// more than `most_solutions`, if they are too hard to find, or if a limit is reached.
pub(crate) fn list_solutions(problem: &Problem<'_>, most_solutions: usize) -> Option<Vec<Plan>> {
    if !problem.is_pure_integer() {
        return None;
    }
    let mut search = Backtracking::new(problem, most_solutions)?;
    let points: f64 = search.variables.iter().map(|variable| variable.upper - variable.lower + 1.0).product();
    if points > most_solutions as f64 {
        let TreeSize { nodes, leaves } = search.estimate_size();
        if leaves > CLEAR_EXCESS * most_solutions as f64 || nodes > CLEAR_EXCESS * search.steps_left as f64 {
            return None;
        }
    }
    if search.may_be_feasible(0) {
        search.descend(0)?;
    }
    Some(search.found)
}

/// A tree can have few leaves and yet many nodes, since in a poor order of the variables most branches die late.
#[derive(Default)]
struct TreeSize {
    nodes: f64,
    leaves: f64,
}

/// All rows are of the form `terms <= limit`. The model's come first. The variable of each depth is set in turn.
struct Backtracking<'a> {
    problem: &'a Problem<'a>,
    variables: Vec<Variable>,
    /// By variable, then by row.
    columns: Vec<Vec<f64>>,
    shared_rows: usize,
    scenario_rows: Vec<Range<usize>>,
    /// By depth, then by row: what is left if the variables from that depth on use as little as they can.
    slacks: Vec<Vec<f64>>,
    values: Vec<f64>,
    found: Vec<Plan>,
    most_solutions: usize,
    bytes_left: u64,
    steps_left: usize,
}

impl<'a> Backtracking<'a> {
    fn new(problem: &'a Problem<'a>, most_solutions: usize) -> Option<Self> {
        let variables = propagated_box(problem);
        let depths = variables.len();
        let mut rows: Vec<Inequality> = problem.model().rows.iter().flat_map(inequalities).collect();
        let shared_rows = rows.len();
        let mut scenario_rows = Vec::new();
        for scenario in 0..problem.scenarios() {
            let first = rows.len();
            rows.extend(problem.constraints_of(scenario).iter().flat_map(inequalities));
            scenario_rows.push(first..rows.len());
        }
        // The columns and the slacks are dense.
        let table_bytes = 2 * size_of::<f64>() * depths * rows.len();
        let bytes_left = (problem.control().allowed_memory() / 2).checked_sub(table_bytes as u64)?;
        let is_narrow = |variable: &Variable| variable.upper - variable.lower < WIDEST_DOMAIN;
        if depths > MOST_VARIABLES || !variables.iter().all(is_narrow) {
            return None;
        }
        let mut columns = vec![vec![0.0; rows.len()]; depths];
        let mut slacks = vec![vec![0.0; rows.len()]; depths + 1];
        for (row, inequality) in rows.into_iter().enumerate() {
            slacks[0][row] = inequality.limit + tolerance_of(&inequality, &variables);
            for (variable, coefficient) in inequality.terms {
                columns[variable][row] = coefficient;
                slacks[0][row] -= min_term(&variables[variable], coefficient);
            }
        }
        Some(Self {
            problem,
            variables,
            columns,
            shared_rows,
            scenario_rows,
            slacks,
            values: vec![0.0; depths],
            found: Vec::new(),
            most_solutions,
            bytes_left,
            steps_left: most_solutions.saturating_mul(STEPS_PER_VARIABLE * (depths + 1)).saturating_add(FREE_STEPS),
        })
    }

    /// Lists the completions of the values before this depth. `None` if it gives up.
    fn descend(&mut self, depth: usize) -> Option<()> {
        if depth == self.variables.len() {
            let plan = Plan::from_values(&self.values);
            let bytes = PLAN_OVERHEAD_BYTES + 2 * size_of_val(plan.entries()) as u64;
            self.bytes_left = self.bytes_left.checked_sub(bytes)?;
            self.found.push(plan);
            return if self.found.len() > self.most_solutions { None } else { Some(()) };
        }
        for value in self.domain(depth) {
            self.steps_left = self.steps_left.checked_sub(1)?;
            if self.steps_left.is_multiple_of(STEPS_PER_LOOK) && self.problem.control().stop_reason().is_some() {
                return None;
            }
            if self.assign(depth, value) {
                self.descend(depth + 1)?;
            }
        }
        Some(())
    }

    fn estimate_size(&mut self) -> TreeSize {
        let mut random = Random::new(0);
        let mut mean = TreeSize::default();
        for _ in 0..DIVES {
            if self.problem.control().stop_reason().is_some() {
                break;
            }
            let TreeSize { nodes, leaves } = self.dive(&mut random);
            mean.nodes += nodes / DIVES as f64;
            mean.leaves += leaves / DIVES as f64;
        }
        mean
    }

    /// The size if every node had as many children as those on one random path.
    fn dive(&mut self, random: &mut Random) -> TreeSize {
        let mut size = TreeSize { nodes: 0.0, leaves: 1.0 };
        for depth in 0..self.variables.len() {
            let values = self.domain(depth).take(MOST_VALUES_PER_DIVE);
            let viable: Vec<f64> = values.filter(|&value| self.assign(depth, value)).collect();
            if viable.is_empty() {
                return TreeSize { leaves: 0.0, ..size };
            }
            size.leaves *= viable.len() as f64;
            size.nodes += size.leaves;
            self.assign(depth, viable[random.below(viable.len())]);
        }
        size
    }

    fn domain(&self, depth: usize) -> impl Iterator<Item = f64> + use<> {
        (self.variables[depth].lower as i64..=self.variables[depth].upper as i64).map(|value| value as f64)
    }

    /// Gives a variable a value, and says whether some scenario may still be met.
    fn assign(&mut self, depth: usize, value: f64) -> bool {
        self.values[depth] = value;
        let from_lower = value - self.variables[depth].lower;
        let from_upper = value - self.variables[depth].upper;
        let (earlier, later) = self.slacks.split_at_mut(depth + 1);
        for ((next, slack), coefficient) in later[0].iter_mut().zip(&earlier[depth]).zip(&self.columns[depth]) {
            *next = slack - coefficient * if *coefficient > 0.0 { from_lower } else { from_upper };
        }
        self.may_be_feasible(depth + 1)
    }

    fn may_be_feasible(&self, depth: usize) -> bool {
        let may_hold = |rows: Range<usize>| self.slacks[depth][rows].iter().all(|&slack| slack >= 0.0);
        may_hold(0..self.shared_rows) && self.scenario_rows.iter().cloned().any(may_hold)
    }
}

/// Twice a knapsack's slack, so that no feasible point is lost. Those that it lets in wrongly fail their evaluation.
fn tolerance_of(inequality: &Inequality, variables: &[Variable]) -> f64 {
    let size = |&(variable, coefficient): &(usize, f64)| {
        min_term(&variables[variable], coefficient).abs() + max_term(&variables[variable], coefficient).abs()
    };
    let coefficients = inequality.terms.iter().map(|&(_, coefficient)| coefficient);
    2.0 * load_slack(coefficients, inequality.terms.iter().map(size).sum())
}

#[cfg(test)]
mod tests {
    use planb_core::internal::{Tracker, Units};
    use planb_core::{Control, Model, Row};
    use planb_instances::{KAdapt, NamedModel, Scenario};

    use super::*;
    use crate::settings::Settings;

    #[test]
    fn the_estimate_counts_branches_that_die_late() {
        // Each row alone allows any of the first 41 variables both values, and then no value suits the last.
        let rows = vec![Row::equal([(40, 1.0), (41, 1.0)], 1.0), Row::equal([(40, 1.0), (41, -1.0)], 0.0)];
        let names = (0..42).map(|variable| format!("v{variable}")).collect();
        let model = NamedModel::new(Model::new(vec![Variable::binary(); 42], rows), names, Vec::new()).unwrap();
        let instance = KAdapt::new(model, vec![Scenario::default()], 1).unwrap();
        let settings = Settings::default();
        let tracker = Tracker::new(&Control::new(), Units::plain());
        let problem = Problem::new(&instance, None, &settings, &tracker);
        let TreeSize { nodes, leaves } = Backtracking::new(&problem, 1000).unwrap().estimate_size();
        assert_eq!((nodes, leaves), (2f64.powi(42) - 2.0, 0.0));
    }
}
