//! Lists the solutions whose nominal cost is below the incumbent's value. No other can be part of better plans
//! (Observation 4).

use std::ops::ControlFlow;

use planb_core::{Error, Plan};
use planb_instances::{Base, BaseKind, NamedModel};
use planb_oracles::list_below;

use super::graph::Graph;
use super::plan_list::PlanList;
use super::walk::{Next, Space, Visitor, Walker};
use crate::costs::Scenario;
use crate::problem::Problem;

/// With auxiliary variables the problem keeps each whole solution too, and the list takes this many times the memory.
const COMPLETION_FACTOR: u64 = 5;
/// A whole solution holds the position and the value of each auxiliary variable.
const BYTES_PER_AUXILIARY: usize = 16;

/// The two ways of section 3.5. Solutions other than paths are always listed by LP.
#[derive(Clone, Copy)]
pub(crate) enum PathListing {
    DepthFirst,
    ByLp,
}

pub(crate) enum Listing {
    Complete(PlanList),
    OutOfMemory,
    /// The time ran out.
    Unfinished,
}

/// Lists the solutions, within the memory limit.
pub(crate) fn list_below_incumbent(problem: &Problem<'_>, path_listing: PathListing) -> Result<Listing, Error> {
    let base = problem.instance.base();
    let byte_limit = problem.control().allowed_memory();
    let mut collector = ListCollector { problem, list: PlanList::default(), byte_limit };
    let is_complete = match (base.kind(), path_listing) {
        (BaseKind::ShortestPath(network), PathListing::DepthFirst) => {
            Graph::new(network, &problem.costs, collector.limit()).walker().walk(&[], &mut collector)
        }
        (BaseKind::ShortestPath(_), PathListing::ByLp) => collector.collect_by_lp(&paths_as_model(base)?)?,
        _ => collector.collect_by_lp(base)?,
    };
    if is_complete {
        Ok(Listing::Complete(collector.list))
    } else if collector.is_full() {
        Ok(Listing::OutOfMemory)
    } else {
        Ok(Listing::Unfinished)
    }
}

/// A model with one choice of its binary variables for each simple path. Its first variables are the arcs.
fn paths_as_model(paths: &Base) -> Result<Base, Error> {
    let model = paths.exact_formulation();
    let names = (0..model.variables.len()).map(|variable| format!("v{variable}")).collect();
    NamedModel::new(model, names, Vec::new()).and_then(Base::model).map_err(|fault| Error::Invalid(fault.to_string()))
}

struct ListCollector<'a> {
    problem: &'a Problem<'a>,
    list: PlanList,
    byte_limit: u64,
}

impl ListCollector<'_> {
    /// Runs LP-based branch-and-bound on a base whose first variables are the problem's. Says whether it got through.
    fn collect_by_lp(&mut self, base: &Base) -> Result<bool, Error> {
        let (problem, limit) = (self.problem, self.limit());
        let mut costs = problem.costs.nominal.clone();
        costs.resize(base.variables(), 0.0);
        let mut collect = |solution: Plan| {
            let plan = Plan::from_values(&solution.to_values(base.variables())[..problem.costs.len()]);
            match self.visit(&problem.register(plan), &mut Vec::new()) {
                Next::Stop => ControlFlow::Break(()),
                _ => ControlFlow::Continue(()),
            }
        };
        list_below(base, &costs, limit, problem.backend, problem.control(), u64::MAX, &mut collect)
    }

    fn is_full(&self) -> bool {
        let auxiliaries = self.problem.costs.auxiliaries.len();
        let factor = if auxiliaries == 0 { 1 } else { COMPLETION_FACTOR };
        let auxiliary_bytes = (BYTES_PER_AUXILIARY * auxiliaries * self.list.len()) as u64;
        factor * self.list.bytes() + auxiliary_bytes > self.byte_limit
    }
}

impl Visitor for ListCollector<'_> {
    fn limit(&self) -> f64 {
        self.problem.tracker.objective()
    }

    fn must_stop(&self) -> bool {
        self.problem.tracker.is_done()
    }

    fn visit(&mut self, plan: &[u32], _: &mut Scenario) -> Next {
        self.list.push(plan);
        if self.is_full() { Next::Stop } else { Next::Continue }
    }
}
