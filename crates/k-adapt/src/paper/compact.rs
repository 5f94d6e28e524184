//! The compact formulation of the paper's section 3.1.

use planb_core::{Error, Row};
use planb_milp::Termination;

use super::milp::{partitioning_rows, solve_reporting};
use super::plan_block::PlanBlock;
use crate::bounds::tightened_box;
use crate::first_stage::{JointModel, Region, with_one_first_stage};
use crate::oracle::{Effort, SubsetOracle};
use crate::problem::Problem;
use crate::set::ScenarioSet;

pub(crate) fn fits(problem: &Problem<'_>) -> bool {
    problem.free_plans as f64 * PlanBlock::bytes(problem) <= problem.control().allowed_memory() as f64
}

pub(crate) fn solve(problem: &Problem<'_>) -> Result<(), Error> {
    let mut variable_box = tightened_box(problem)?;
    if let Some(fixed) = problem.instance.fixed_plans().first() {
        Region::at(problem, fixed).impose_on(&mut variable_box);
    }
    let mut model = partitioning_rows(problem);
    let mut blocks = Vec::new();
    for plan in 0..problem.free_plans {
        if problem.tracker.is_done() {
            return Ok(());
        }
        let block = PlanBlock::add(&mut model, problem, &variable_box)?;
        for (scenario, &switch) in block.switches.iter().enumerate() {
            model.rows[scenario].terms.push((switch, 1.0));
            // Breaks symmetry: the plans may be taken to be in the order of their first scenarios.
            if scenario < plan {
                model.variables[switch].upper = 0.0;
            }
        }
        model.rows.extend(blocks.first().into_iter().flat_map(|first| block.links_to(first, problem)));
        blocks.push(block);
    }
    let plans = |values: &[f64]| {
        with_one_first_stage(problem, blocks.iter().map(|block| block.plan(problem, values)).collect())
    };
    let mut solver = problem.backend.load(&model)?;
    let mut oracle = SubsetOracle::new(problem);
    let mut excluded_bound = f64::INFINITY;
    while !problem.tracker.is_done() {
        let solution = solve_reporting(problem, solver.as_mut(), excluded_bound, &plans)?;
        if solution.termination != Termination::Optimal || problem.tracker.is_done() {
            break;
        }
        // A big-M times the solver's tolerance has made this partition look better than it is.
        let Some(values) = solution.values else { break };
        let Some(bound) = solve_partition(problem, &mut oracle, &blocks, &values)? else { break };
        excluded_bound = excluded_bound.min(bound);
        solver.add_rows(&[Row::no_good(blocks.iter().flat_map(|block| block.switch_states(&values)))])?;
    }
    Ok(())
}

/// Offers the best plans for a solution's partition, and returns its exact bound. `None` if a limit came first.
fn solve_partition(
    problem: &Problem<'_>,
    oracle: &mut SubsetOracle<'_>,
    blocks: &[PlanBlock],
    values: &[f64],
) -> Result<Option<f64>, Error> {
    let groups: Vec<ScenarioSet> =
        blocks.iter().map(|block| block.served(values)).filter(|group| !group.is_empty()).collect();
    let mut left_to_fixed_plans = ScenarioSet::all(problem.scenarios());
    groups.iter().flat_map(ScenarioSet::iter).for_each(|scenario| left_to_fixed_plans.remove(scenario));
    let mut bound = left_to_fixed_plans.sum(&problem.fixed_costs);
    if problem.has_first_stage() {
        let joint = JointModel::new(problem, &Region::root(problem), &groups).solve(problem.control())?;
        return Ok(joint.is_final.then_some(bound + joint.bound));
    }
    let mut plans = Vec::new();
    for group in &groups {
        let solution = oracle.best_plan(group, Effort::Full, problem.control())?;
        if !solution.is_final {
            return Ok(None);
        }
        plans.extend(solution.to_plan());
        bound += solution.bound;
    }
    problem.offer(&plans);
    Ok(Some(bound))
}
