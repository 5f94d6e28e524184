//! Sends each base to the method that suits it.

use std::fmt;

use planb_core::{Control, Error, Plan};
use planb_instances::{Base, BaseKind};
use planb_milp::Backend;

use crate::assignment::Augmenting;
use crate::graph::kruskal::Kruskal;
use crate::knapsack::expanding_core::Knapsack;
use crate::knapsack::one_row::OneRow;
use crate::milp::Milp;
use crate::path::ShortestPath;
use crate::selection::Selection;

/// Finds cheapest solutions of one base, for one list of costs after another.
pub struct Oracle<'a> {
    base: &'a Base,
    backend: Backend,
    native: Option<Native<'a>>,
    /// Loaded when it is first needed.
    milp: Option<Milp<'a>>,
}

enum Native<'a> {
    Path(ShortestPath),
    Assignment(Augmenting),
    Selection(Selection),
    Knapsack(Knapsack),
    OneRow(OneRow<'a>),
    Tree(Kruskal<'a>),
}

/// What an [`Oracle`] found and what it proved.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// The best solution found, auxiliary variables included. It passes [`Base::check`].
    pub plan: Option<Plan>,
    /// No solution costs less. It is the plan's cost when solved and infinity when there is no solution. When the
    /// control stopped the search it may be lower, down to minus infinity.
    pub bound: f64,
}

impl Answer {
    /// The end of a complete search.
    pub(crate) fn proved(plan: Option<Plan>, costs: &[f64]) -> Self {
        Self { bound: plan.as_ref().map_or(f64::INFINITY, |plan| plan.cost(costs)), plan }
    }

    /// The end of a search that was cut short.
    pub(crate) fn stopped(plan: Option<Plan>, bound: f64, costs: &[f64]) -> Self {
        Self { bound: plan.as_ref().map_or(bound, |plan| plan.cost(costs).min(bound)), plan }
    }
}

impl<'a> Oracle<'a> {
    /// An oracle that uses `backend` where the base has no algorithm of its own.
    pub fn new(base: &'a Base, backend: &Backend) -> Result<Self, Error> {
        let native = match base.kind() {
            BaseKind::ShortestPath(network) => Some(Native::Path(ShortestPath::new(network))),
            BaseKind::Assignment(_) | BaseKind::Matching(_) => {
                base.as_matching().map(|matching| Native::Assignment(Augmenting::new(matching)))
            }
            BaseKind::Selection { choose, .. } => Some(Native::Selection(Selection::new(*choose))),
            BaseKind::MinKnapsack { weights, demand, .. } => Some(Native::Knapsack(Knapsack::new(weights, *demand))),
            BaseKind::SpanningTree(graph) => Some(Native::Tree(Kruskal::new(graph))),
            BaseKind::Model(named) => OneRow::of(named.model()).map(Native::OneRow),
            _ => None,
        };
        let milp = native.is_none().then(|| Milp::new(base, backend)).transpose()?;
        Ok(Self { base, backend: backend.clone(), native, milp })
    }

    /// Whether the base has an algorithm of its own: paths, trees, assignments, selections and knapsacks do. A
    /// model of binary variables and one inequality counts as a knapsack.
    #[doc(hidden)]
    pub fn is_native(&self) -> bool {
        self.native.is_some()
    }

    /// A cheapest solution, with no gap. Paths, trees and selections are so quick that the control never stops them.
    ///
    /// There is one cost for each variable, of any sign unless the base is a path. They replace a model's own costs,
    /// and its constant is ignored. If there are solutions but no cheapest, the error is [`Error::Unbounded`].
    pub fn cheapest(&mut self, costs: &[f64], control: &Control) -> Result<Answer, Error> {
        crate::costs::check(self.base, costs)?;
        let attempt = match &mut self.native {
            Some(Native::Path(path)) => return Ok(Answer::proved(path.cheapest(costs), costs)),
            Some(Native::Selection(selection)) => return Ok(Answer::proved(selection.cheapest(costs), costs)),
            Some(Native::Assignment(matching)) => return matching.cheapest(costs, control),
            Some(Native::Tree(kruskal)) => return Ok(Answer::proved(kruskal.cheapest(costs), costs)),
            Some(Native::Knapsack(knapsack)) => Some(knapsack.cheapest(costs, control)),
            Some(Native::OneRow(row)) => Some(row.cheapest(costs, control)),
            None => None,
        };
        let start = match attempt {
            Some(Ok(answer)) => return Ok(answer),
            Some(Err(unfinished)) => {
                tracing::debug!("the knapsack's dynamic programme hands over to the MILP");
                unfinished.best
            }
            None => None,
        };
        let milp = match &mut self.milp {
            Some(milp) => milp,
            unloaded => unloaded.insert(Milp::new(self.base, &self.backend)?),
        };
        milp.cheapest(costs, start, control)
    }
}

impl fmt::Debug for Oracle<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Oracle").field("is_native", &self.is_native()).finish_non_exhaustive()
    }
}
