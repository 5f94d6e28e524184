//! Bases: the sets of feasible 0-1 solutions that three of the families choose from.

mod acyclic;
mod formulation;
mod graph;
mod labels;
mod matching;
mod network;
mod rules;
mod structures;
mod tree_flows;

use planb_core::{Sense, VariableKind};

use crate::named_model::check_number;
use crate::names::{Index, quoted};
use crate::{Error, NamedModel};
pub use graph::Graph;
use labels::Labels;
pub use matching::Matching;
pub use network::Network;
pub use structures::{Assignment, Facilities};

/// A valid set of feasible solutions. It may be empty.
#[derive(Debug, Clone, PartialEq)]
pub struct Base {
    kind: BaseKind,
    /// The objective constant, except for a model, which holds its own.
    constant: f64,
}

/// The structure of a [`Base`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum BaseKind {
    /// One task for each agent.
    Assignment(Assignment),
    /// Exactly `choose` of the items.
    #[non_exhaustive]
    Selection {
        /// The number of items.
        items: usize,
        /// How many to take.
        choose: usize,
    },
    /// Items that weigh at least `demand` together.
    #[non_exhaustive]
    MinKnapsack {
        /// The weight of each item.
        weights: Vec<f64>,
        /// The weight to reach.
        demand: f64,
    },
    /// A simple path.
    ShortestPath(Network),
    /// One open site for each customer.
    FacilityLocation(Facilities),
    /// The solutions of a linear model.
    Model(NamedModel),
    /// Edges that join all nodes, without a cycle.
    SpanningTree(Graph),
    /// An assignment whose sides may differ in size, and in which pairs may be forbidden.
    Matching(Matching),
}

impl Base {
    fn of(kind: BaseKind) -> Self {
        Self { kind, constant: 0.0 }
    }

    /// Assignments of agents to tasks. The variables are `x[agent,task]`, agent by agent.
    pub fn assignment(assignment: Assignment) -> Self {
        Self::of(BaseKind::Assignment(assignment))
    }

    /// Assignments of the whole smaller side. The variables are the allowed pairs `x[agent,task]`, agent by agent.
    pub fn matching(matching: Matching) -> Self {
        Self::of(BaseKind::Matching(matching))
    }

    /// Choices of exactly `choose` items, `x[i]`.
    pub fn selection(items: usize, choose: usize) -> Self {
        Self::of(BaseKind::Selection { items, choose })
    }

    /// Choices of items, `x[i]`, that weigh at least `demand`. No weight may be negative.
    pub fn min_knapsack(weights: Vec<f64>, demand: f64) -> Result<Self, Error> {
        check_amounts("weights", &weights)?;
        check_number(demand).map_err(|cause| Error::at("demand", cause))?;
        Ok(Self::of(BaseKind::MinKnapsack { weights, demand }))
    }

    /// Simple paths through a network. The variables are `x[from,to]` as listed; a repeat is `x[from,to]#2`.
    pub fn shortest_path(network: Network) -> Self {
        Self::of(BaseKind::ShortestPath(network))
    }

    /// Spanning trees of a graph. The variables are the edges, named as in [`Self::shortest_path`].
    pub fn spanning_tree(graph: Graph) -> Self {
        Self::of(BaseKind::SpanningTree(graph))
    }

    /// Single-source facility location. The variables are `x[customer,site]`, customer by customer, then `open[site]`.
    pub fn facility_location(facilities: Facilities) -> Self {
        Self::of(BaseKind::FacilityLocation(facilities))
    }

    /// The solutions of a model. Its binary variables are the items; the others are auxiliary.
    ///
    /// Its sense is ignored and its constant counts once. Items take their costs from the instance's lists, so one
    /// with a cost of its own is refused. An auxiliary variable's own cost is certain.
    pub fn model(mut model: NamedModel) -> Result<Self, Error> {
        model.model_mut().sense = Sense::Min;
        let variables = &model.model().variables;
        if let Some(at) = variables.iter().position(|v| v.kind == VariableKind::Binary && v.cost != 0.0) {
            let name = quoted(&model.variable_names()[at]);
            let cause = format!("the costs of the binary variable {name} belong in the instance's cost lists");
            return Err(Error::at(format!("variables[{at}].cost"), cause));
        }
        Ok(Self::of(BaseKind::Model(model)))
    }

    /// Replaces the objective constant. It is for presolved instances: a file keeps only a model's constant.
    #[doc(hidden)]
    #[must_use]
    pub fn with_constant(mut self, constant: f64) -> Self {
        match &mut self.kind {
            BaseKind::Model(named) => named.model_mut().constant = constant,
            _ => self.constant = constant,
        }
        self
    }

    /// The structure.
    pub fn kind(&self) -> &BaseKind {
        &self.kind
    }

    /// The number of variables, which is the length of every cost list.
    pub fn variables(&self) -> usize {
        match &self.kind {
            BaseKind::Assignment(assignment) => assignment.size() * assignment.size(),
            BaseKind::Matching(matching) => matching.variables(),
            BaseKind::Selection { items, .. } => *items,
            BaseKind::MinKnapsack { weights, .. } => weights.len(),
            BaseKind::ShortestPath(network) => network.arcs().len(),
            BaseKind::SpanningTree(graph) => graph.edges().len(),
            BaseKind::FacilityLocation(facilities) => (facilities.demands().len() + 1) * facilities.capacities().len(),
            BaseKind::Model(model) => model.variable_names().len(),
        }
    }

    /// The name of a variable, with the user's labels in it.
    ///
    /// # Panics
    /// May panic if `variable` is not below [`Self::variables`].
    pub fn name(&self, variable: usize) -> String {
        match &self.kind {
            BaseKind::Assignment(assignment) => assignment.name(variable),
            BaseKind::Matching(matching) => matching.name(variable),
            BaseKind::Selection { .. } | BaseKind::MinKnapsack { .. } => format!("x[{variable}]"),
            BaseKind::ShortestPath(network) => network.arc_name(variable),
            BaseKind::SpanningTree(graph) => graph.network.arc_name(variable),
            BaseKind::FacilityLocation(facilities) => facilities.name(variable),
            BaseKind::Model(model) => model.variable_names()[variable].clone(),
        }
    }

    /// The positions of the variables with these names.
    pub fn positions(&self, names: &[impl AsRef<str>]) -> Result<Vec<usize>, Error> {
        if names.is_empty() {
            return Ok(Vec::new());
        }
        let index = self.index()?;
        names.iter().map(|name| index.find(name.as_ref()).map_err(Error::new)).collect()
    }

    /// The positions of the variables that are not binary. Only a model has any.
    pub fn auxiliaries(&self) -> impl Iterator<Item = usize> + '_ {
        let variables = match &self.kind {
            BaseKind::Model(model) => &model.model().variables[..],
            _ => &[],
        };
        (0..variables.len()).filter(|&at| variables[at].kind != VariableKind::Binary)
    }

    pub(crate) fn index(&self) -> Result<Index, Error> {
        Index::new("variable", (0..self.variables()).map(|at| self.name(at))).map_err(|(_, cause)| Error::new(cause))
    }

    /// Checks that `costs` has one usable number for each variable.
    pub(crate) fn check_costs(&self, field: &str, costs: &[f64]) -> Result<(), Error> {
        if costs.len() != self.variables() {
            let cause = format!("has {} entries, but the base has {} variables", costs.len(), self.variables());
            return Err(Error::at(field, cause));
        }
        let is_path = matches!(self.kind, BaseKind::ShortestPath(_));
        costs.iter().enumerate().try_for_each(|(at, &cost)| {
            let checked = match is_path && cost < 0.0 {
                true => Err(format!("{} costs {cost}, but a path's costs cannot be negative", quoted(&self.name(at)))),
                false => check_number(cost),
            };
            checked.map_err(|cause| Error::at(format!("{field}[{at}]"), cause))
        })
    }
}

/// Checks that every weight, capacity or demand is finite and not negative.
pub(crate) fn check_amounts(field: &str, amounts: &[f64]) -> Result<(), Error> {
    amounts.iter().enumerate().try_for_each(|(at, &amount)| {
        let checked = if amount < 0.0 { Err(format!("{amount} is negative")) } else { check_number(amount) };
        checked.map_err(|cause| Error::at(format!("{field}[{at}]"), cause))
    })
}
