//! The oracle for minimum cost flows whose scenarios change only bounds and costs.

use planb_core::{Control, Variable};
use planb_instances::KAdapt;
use planb_oracles::internal::{AcyclicPaths, CheapestFlow, FlowNetwork, MinCostFlow};

use super::solution::SubsetSolution;
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// A pass over this many arcs is a unit of work.
const ARCS_PER_WORK: usize = 32;

pub(super) struct FlowOracle {
    network: MinCostFlow,
    /// Set where one unit crosses a network without cycles.
    paths: Option<AcyclicPaths>,
}

impl FlowOracle {
    pub(super) fn recognise(instance: &KAdapt) -> Option<Self> {
        if instance.scenarios().iter().any(|scenario| !scenario.rows.is_empty()) {
            return None;
        }
        let model = instance.model().model();
        let FlowNetwork { arcs, supplies } = FlowNetwork::of(&model.rows, model.variables.len())?;
        Some(Self { paths: AcyclicPaths::new(&arcs, &supplies), network: MinCostFlow::new(arcs, supplies) })
    }

    /// The cost of the cheapest flow, whole or not, where `ranges` begins with the arcs'. `None` leaves it to an LP.
    pub(super) fn bound(&self, costs: &[f64], ranges: &[[f64; 2]], control: &Control, work: &mut u64) -> Option<f64> {
        let ranges = &ranges[..costs.len()];
        let is_open_or_closed = |&[lower, upper]: &[f64; 2]| lower == 0.0 && (upper == 0.0 || upper >= 1.0);
        if let Some(paths) = self.paths.as_ref().filter(|_| ranges.iter().all(is_open_or_closed)) {
            *work += (1 + costs.len() / ARCS_PER_WORK) as u64;
            return Some(paths.least_cost(|arc| if ranges[arc][1] > 0.0 { costs[arc] } else { f64::INFINITY }));
        }
        *work += costs.len() as u64;
        let arc = |(&cost, &[lower, upper]): (&f64, &[f64; 2])| Variable::continuous(lower, upper).with_cost(cost);
        let arcs: Vec<Variable> = costs.iter().zip(ranges).map(arc).collect();
        match self.network.solve(&arcs, control) {
            CheapestFlow::Found(flows) => Some(flows.iter().zip(costs).map(|(flow, cost)| flow * cost).sum()),
            CheapestFlow::Infeasible => Some(f64::INFINITY),
            CheapestFlow::Stopped => Some(f64::NEG_INFINITY),
            CheapestFlow::OutOfRange => None,
        }
    }

    /// `None` leaves the set to a solver: a bound is too large or too small, or a flow that must be whole is not.
    pub(super) fn solve(
        &self,
        problem: &Problem<'_>,
        set: &ScenarioSet,
        arcs: &[Variable],
        control: &Control,
    ) -> Option<SubsetSolution> {
        match self.network.solve(arcs, control) {
            CheapestFlow::Found(flows) => SubsetSolution::optimal(problem, set, &flows),
            CheapestFlow::Infeasible => Some(SubsetSolution::INFEASIBLE),
            CheapestFlow::Stopped => Some(SubsetSolution::UNKNOWN),
            CheapestFlow::OutOfRange => None,
        }
    }
}
