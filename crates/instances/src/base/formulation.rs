//! A base as a linear model, and the way between that model's points and plans.

use std::collections::BTreeMap;

use planb_core::{Model, Plan, Row, Variable};

use super::{Base, BaseKind, Facilities, Network, tree_flows};
use crate::Error;
use crate::names::quoted;

impl Base {
    /// A model whose first variables are those of the base. Only a model base brings costs.
    ///
    /// A path's model also allows cycles beside the path, which [`Self::plan_from`] takes out again.
    /// A spanning tree's model is exact, with continuous variables after the base's.
    #[doc(hidden)]
    pub fn formulation(&self) -> Model {
        let mut model = self.model_of_kind();
        model.constant = self.constant();
        model
    }

    fn model_of_kind(&self) -> Model {
        let rows = match &self.kind {
            BaseKind::Assignment(assignment) => {
                let size = assignment.size();
                let agents = (0..size).map(|agent| Row::equal((0..size).map(|task| (agent * size + task, 1.0)), 1.0));
                let tasks = (0..size).map(|task| Row::equal((0..size).map(|agent| (agent * size + task, 1.0)), 1.0));
                agents.chain(tasks).collect()
            }
            BaseKind::Matching(matching) => matching.rows(),
            BaseKind::Selection { items, choose } => vec![Row::equal((0..*items).map(|i| (i, 1.0)), *choose as f64)],
            BaseKind::MinKnapsack { weights, demand } => {
                vec![Row::at_least(weights.iter().copied().enumerate(), *demand)]
            }
            BaseKind::FacilityLocation(facilities) => facility_rows(facilities),
            BaseKind::ShortestPath(network) => return flow_model(network),
            BaseKind::SpanningTree(graph) => return tree_flows::model(graph),
            BaseKind::Model(model) => return model.model().clone(),
        };
        Model::new(vec![Variable::binary(); self.variables()], rows)
    }

    /// The plan in a feasible point of [`Self::formulation`].
    #[doc(hidden)]
    pub fn plan_from(&self, values: &[f64]) -> Plan {
        let plan = Plan::from_values(&values[..self.variables()]);
        match &self.kind {
            BaseKind::ShortestPath(network) => {
                network.route(plan.support()).map_or(plan, |route| Plan::from_items(route.iter().map(|step| step.0)))
            }
            _ => plan,
        }
    }

    /// The point of [`Self::formulation`] for a feasible plan.
    #[doc(hidden)]
    pub fn point_of(&self, plan: &Plan) -> Vec<f64> {
        if let BaseKind::SpanningTree(graph) = &self.kind {
            return tree_flows::point(graph, plan);
        }
        let mut values = plan.to_values(self.variables());
        if let BaseKind::ShortestPath(network) = &self.kind
            && !network.is_directed()
        {
            let edges = values.len();
            values.resize(3 * edges, 0.0);
            for (edge, reached) in network.route(plan.support()).unwrap_or_default() {
                values[edges + 2 * edge + usize::from(reached != network.arcs()[edge].1)] = 1.0;
            }
        }
        values
    }

    /// Says what is wrong with a plan that is not one of the base's solutions.
    pub fn check(&self, plan: &Plan) -> Result<(), Error> {
        if let Some(beyond) = plan.support().find(|&variable| variable >= self.variables()) {
            return Err(Error::new(format!("there is no variable {beyond} among {}", self.variables())));
        }
        if let BaseKind::ShortestPath(network) = &self.kind {
            let is_path = network.route(plan.support()).is_some_and(|route| route.len() == plan.entries().len());
            let is_whole = plan.entries().iter().all(|entry| entry.1 == 1.0);
            let fault = || Error::new("the arcs are not one simple path from the source to the target");
            return (is_path && is_whole).then_some(()).ok_or_else(fault);
        }
        if let BaseKind::SpanningTree(graph) = &self.kind {
            return graph.check_tree(plan);
        }
        let (model, values) = (self.formulation(), self.point_of(plan));
        if let Some(at) = (0..values.len()).find(|&at| !model.variables[at].admits(values[at])) {
            return Err(Error::new(format!("{} cannot be {}", quoted(&self.name(at)), values[at])));
        }
        let Some(at) = model.rows.iter().position(|row| !model.meets(row, &values)) else { return Ok(()) };
        let row = &model.rows[at];
        let name = match (&self.kind, row.terms.first()) {
            (BaseKind::Model(model), _) if model.row_names()[at].is_some() => {
                model.row_names()[at].as_deref().map(quoted)
            }
            (_, first) => first.map(|term| format!("with {}", quoted(&self.name(term.0)))),
        };
        let (sum, lower, upper) = (row.activity(&values), row.lower, row.upper);
        Err(Error::new(format!(
            "the row {} comes to {sum}, outside {lower} to {upper}",
            name.unwrap_or(at.to_string())
        )))
    }
}

fn facility_rows(facilities: &Facilities) -> Vec<Row> {
    let (demands, sites) = (facilities.demands(), facilities.capacities().len());
    let serves = |customer: usize, site: usize| customer * sites + site;
    let open = |site: usize| serves(demands.len(), site);
    let mut rows: Vec<Row> = (0..demands.len())
        .map(|customer| Row::equal((0..sites).map(|site| (serves(customer, site), 1.0)), 1.0))
        .collect();
    for (site, &capacity) in facilities.capacities().iter().enumerate() {
        let loads = demands.iter().enumerate().map(|(customer, &demand)| (serves(customer, site), demand));
        rows.push(Row::at_most(loads.chain([(open(site), -capacity)]), 0.0));
        let needs_open = |customer| Row::at_most([(serves(customer, site), 1.0), (open(site), -1.0)], 0.0);
        rows.extend((0..demands.len()).map(needs_open));
    }
    rows
}

/// One unit of flow that leaves each node at most once. An undirected edge gets a variable for each direction.
fn flow_model(network: &Network) -> Model {
    let mut model = Model::new(vec![Variable::binary(); network.arcs().len()], Vec::new());
    // In order of node, so that the model is the same on every run.
    let mut flows: BTreeMap<usize, Vec<(usize, f64)>> =
        [network.source(), network.target()].map(|end| (end, Vec::new())).into();
    for (arc, &(tail, head)) in network.arcs().iter().enumerate() {
        let mut directions = vec![(arc, tail, head)];
        if !network.is_directed() {
            let [forward, backward] = [(); 2].map(|()| model.add_variable(Variable::binary()));
            model.rows.push(Row::equal([(arc, -1.0), (forward, 1.0), (backward, 1.0)], 0.0));
            directions = vec![(forward, tail, head), (backward, head, tail)];
        }
        for (variable, from, to) in directions {
            if from == to || to == network.source() || from == network.target() {
                model.variables[variable].upper = 0.0;
            } else {
                flows.entry(from).or_default().push((variable, 1.0));
                flows.entry(to).or_default().push((variable, -1.0));
            }
        }
    }
    for (node, terms) in flows {
        let exits: Vec<(usize, f64)> = terms.iter().copied().filter(|term| term.1 > 0.0).collect();
        model.rows.push(Row::equal(terms, f64::from(node == network.source()) - f64::from(node == network.target())));
        if exits.len() > 1 {
            model.rows.push(Row::at_most(exits, 1.0));
        }
    }
    model
}
