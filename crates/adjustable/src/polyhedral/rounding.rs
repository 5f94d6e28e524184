//! A good solution of a MILP, quickly: the best one that agrees with the relaxation wherever that is whole.
//!
//! See Berthold, "RENS: the optimal rounding".

use planb_core::Model;
use planb_core::internal::tolerance::INTEGRALITY;
use planb_milp::{Options, Solution, Termination};

use super::solvers::{Attempt, Solvers};

/// The nodes after which the search ends with what it has.
const MOST_NODES: u32 = 500;

/// Searches to a relative `gap`. The solution's bound is that of the relaxation, and so holds for the whole model.
pub(super) fn solve_near_relaxation(model: &Model, gap: f64, solvers: Solvers<'_>) -> Attempt<Solution> {
    let relaxed = solvers.solve(&model.clone().relaxed())?;
    let mut solution = Solution::new(Termination::Dismissed);
    let (Termination::Optimal, Some(point)) = (relaxed.termination, &relaxed.values) else { return Ok(solution) };
    let mut near = model.clone();
    for (variable, value) in near.variables.iter_mut().zip(point).filter(|(variable, _)| variable.is_integral()) {
        variable.lower = variable.lower.max((value + INTEGRALITY).floor());
        variable.upper = variable.upper.min((value - INTEGRALITY).ceil());
    }
    let rounded = solve_briefly(&near, gap, solvers)?;
    solution.values = rounded.values;
    solution.objective = rounded.objective;
    solution.nodes = rounded.nodes;
    solution.bound = relaxed.bound;
    Ok(solution)
}

/// Searches to a relative `gap`, with few nodes.
pub(super) fn solve_briefly(model: &Model, gap: f64, solvers: Solvers<'_>) -> Attempt<Solution> {
    let mut options = Options::lean();
    options.relative_gap = gap;
    options.node_limit = Some(MOST_NODES);
    solvers.unless_stopped(solvers.backend.load(model)?.solve(&options, solvers.control)?)
}
