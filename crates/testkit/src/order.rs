//! The parts of an instance with their variables in another order.

use planb_core::internal::Random;
use planb_core::{Plan, Row};
use planb_instances::{Base, BaseKind, Facilities, Graph, Matching, NamedModel, Network};

/// A permutation. It lists the old positions in their new order.
#[derive(Debug)]
pub struct Order(Vec<usize>);

impl Order {
    /// Any order of `len` things.
    pub fn random(random: &mut Random, len: usize) -> Self {
        let mut old: Vec<usize> = (0..len).collect();
        random.shuffle(&mut old);
        Self(old)
    }

    /// The order in which `len` things already are.
    pub fn unchanged(len: usize) -> Self {
        Self((0..len).collect())
    }

    /// The order of a grid's cells, row by row, whose rows and columns are both reordered.
    fn grid(rows: &Self, columns: &Self) -> Self {
        Self(rows.0.iter().flat_map(|row| columns.0.iter().map(move |at| row * columns.0.len() + at)).collect())
    }

    /// Where the thing at `old` goes.
    pub fn position(&self, old: usize) -> usize {
        self.0.iter().position(|&at| at == old).expect("a position within the order")
    }

    /// A list with an entry for each thing.
    pub fn list<T: Clone>(&self, values: &[T]) -> Vec<T> {
        self.0.iter().map(|&old| values[old].clone()).collect()
    }

    /// Values by position.
    pub fn entries(&self, entries: &[(usize, f64)]) -> Vec<(usize, f64)> {
        entries.iter().map(|&(old, value)| (self.position(old), value)).collect()
    }

    /// Rows over the reordered variables.
    pub fn rows(&self, rows: &[Row]) -> Vec<Row> {
        rows.iter().map(|row| Row::between(row.lower, self.entries(&row.terms), row.upper)).collect()
    }

    /// A plan over the reordered variables.
    pub fn plan(&self, plan: &Plan) -> Plan {
        Plan::from_entries(self.entries(plan.entries()))
    }

    /// A model with its variables reordered. Its rows keep their places.
    pub fn model(&self, named: &NamedModel) -> NamedModel {
        let mut model = named.model().clone();
        (model.variables, model.rows) = (self.list(&model.variables), self.rows(&model.rows));
        NamedModel::new(model, self.list(named.variable_names()), named.row_names().to_vec()).expect("the same model")
    }
}

/// The same base with its variables in a random order, among those that keep its structure, and that order.
pub fn reordered_base(random: &mut Random, base: &Base) -> (Base, Order) {
    let mut shuffled = |len| Order::random(random, len);
    let mut order = shuffled(base.variables());
    let reordered = match base.kind() {
        BaseKind::Selection { .. } => Ok(base.clone()),
        BaseKind::MinKnapsack { weights, demand, .. } => Base::min_knapsack(order.list(weights), *demand),
        BaseKind::Model(named) => Base::model(order.model(named)),
        BaseKind::Assignment(assignment) => {
            order = Order::grid(&shuffled(assignment.size()), &shuffled(assignment.size()));
            Ok(base.clone())
        }
        BaseKind::Matching(old) => {
            let (agents, tasks) = (shuffled(old.agents()), shuffled(old.tasks()));
            let moved =
                |&variable: &usize| (agents.position(old.pair(variable).0), tasks.position(old.pair(variable).1));
            order.0.sort_by_key(moved);
            Matching::new(old.agents(), old.tasks())
                .and_then(|matching| matching.with_pairs(order.0.iter().map(moved).collect()))
                .map(Base::matching)
        }
        BaseKind::FacilityLocation(old) => {
            let (sites, mut customers) = (shuffled(old.capacities().len()), shuffled(old.demands().len()));
            let facilities = Facilities::new(sites.list(old.capacities()), customers.list(old.demands()));
            // The variables that open the sites stay in the last row.
            customers.0.push(old.demands().len());
            order = Order::grid(&customers, &sites);
            facilities.map(Base::facility_location)
        }
        BaseKind::ShortestPath(old) => {
            let nodes = shuffled(old.nodes());
            let arcs = order.list(old.arcs()).into_iter().map(|arc| (nodes.position(arc.0), nodes.position(arc.1)));
            Network::new(old.nodes(), arcs.collect(), nodes.position(old.source()), nodes.position(old.target()))
                .map(|network| Base::shortest_path(if old.is_directed() { network } else { network.undirected() }))
        }
        BaseKind::SpanningTree(old) => {
            let nodes = shuffled(old.nodes());
            let edges =
                order.list(old.edges()).into_iter().map(|edge| (nodes.position(edge.0), nodes.position(edge.1)));
            Graph::new(old.nodes(), edges.collect()).map(Base::spanning_tree)
        }
        other => panic!("there is no rule to reorder {other:?}"),
    };
    (reordered.expect("the same base"), order)
}
