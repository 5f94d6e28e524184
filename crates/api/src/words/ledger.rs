//! The items of a plan in the user's own terms, with what each of them costs.

use std::collections::BTreeSet;

use planb_core::{Plan, Sense};
use planb_instances::{Base, BaseKind, Matching, Network, Problem};

/// An item, with a label under each of its catalogue's headings.
pub(crate) struct Entry {
    pub(crate) variable: usize,
    pub(crate) labels: Vec<String>,
}

/// Knows the items of a base by who, what and where, and not by the names of their variables.
pub(crate) struct Catalogue<'a> {
    pub(crate) base: &'a Base,
    matching: Option<Matching>,
}

impl<'a> Catalogue<'a> {
    pub(crate) fn new(base: &'a Base) -> Self {
        Self { base, matching: base.as_matching() }
    }

    pub(crate) fn headings(&self) -> &'static [&'static str] {
        match self.base.kind() {
            _ if self.matching.is_some() => &["Agent", "Task"],
            BaseKind::ShortestPath(_) | BaseKind::SpanningTree(_) => &["From", "To"],
            BaseKind::FacilityLocation(_) => &["Customer", "Site"],
            _ => &["Item"],
        }
    }

    pub(crate) fn has_routes(&self) -> bool {
        matches!(self.base.kind(), BaseKind::ShortestPath(_))
    }

    pub(crate) fn entry(&self, variable: usize) -> Entry {
        let labels = match (self.base.kind(), &self.matching) {
            (_, Some(matching)) => {
                let (agent, task) = matching.pair(variable);
                vec![matching.agent_label(agent), matching.task_label(task)]
            }
            (BaseKind::ShortestPath(network), _) => return self.leg(network, variable, network.arcs()[variable].1),
            (BaseKind::SpanningTree(graph), _) => {
                let (one, other) = graph.edges()[variable];
                vec![graph.label(one), graph.label(other) + &self.repeat(variable)]
            }
            (BaseKind::FacilityLocation(facilities), _) => self.service(variable, facilities.capacities().len()),
            _ => vec![self.base.name(variable)],
        };
        Entry { variable, labels }
    }

    /// The items of a plan. Those of a path are in travel order, and in the direction of travel.
    pub(crate) fn entries(&self, plan: &Plan) -> Vec<Entry> {
        let mut entries = Vec::new();
        if let BaseKind::ShortestPath(network) = self.base.kind() {
            let route = network.route(plan.support()).unwrap_or_default();
            entries.extend(route.into_iter().map(|(arc, node)| self.leg(network, arc, node)));
        }
        let on_route: BTreeSet<usize> = entries.iter().map(|entry| entry.variable).collect();
        entries.extend(plan.support().filter(|item| !on_route.contains(item)).map(|item| self.entry(item)));
        entries
    }

    /// The agents that an assignment leaves idle, and the tasks that it leaves undone.
    pub(crate) fn left_over(&self, plan: &Plan) -> [Vec<String>; 2] {
        let Some(matching) = &self.matching else { return Default::default() };
        let (agents, tasks): (BTreeSet<usize>, BTreeSet<usize>) = plan.support().map(|at| matching.pair(at)).unzip();
        [
            (0..matching.agents()).filter(|at| !agents.contains(at)).map(|at| matching.agent_label(at)).collect(),
            (0..matching.tasks()).filter(|at| !tasks.contains(at)).map(|at| matching.task_label(at)).collect(),
        ]
    }

    /// Of several arcs between two nodes, a later one is told by its number, such as `#2`.
    pub(crate) fn repeat(&self, arc: usize) -> String {
        self.base.name(arc).rsplit_once(']').map_or("", |(_, repeat)| repeat).into()
    }

    fn leg(&self, network: &Network, arc: usize, reached: usize) -> Entry {
        let (tail, head) = network.arcs()[arc];
        let left = if reached == head { tail } else { head };
        Entry { variable: arc, labels: vec![network.label(left), network.label(reached) + &self.repeat(arc)] }
    }

    /// A label may hold commas, so the site is taken from `open[site]`, and the customer is the rest of the name.
    fn service(&self, variable: usize, sites: usize) -> Vec<String> {
        let opening = self.base.name(self.base.variables() - sites + variable % sites);
        let site = opening.strip_prefix("open[").and_then(|rest| rest.strip_suffix(']')).unwrap_or(&opening);
        let name = self.base.name(variable);
        let customer = name.strip_prefix("x[").and_then(|rest| rest.strip_suffix(&format!(",{site}]")));
        vec![customer.unwrap_or("(opening)").into(), site.into()]
    }
}

/// The items of k-delete, min-max-min or recoverable, with their costs.
pub(crate) struct Ledger<'a> {
    pub(crate) catalogue: Catalogue<'a>,
    pub(crate) sense: Sense,
    first_stage: Option<&'a [f64]>,
    pub(crate) nominal: &'a [f64],
    deviation: &'a [f64],
    /// How far the budget lets one item go: as a share of its deviation, and as an amount.
    most_share: f64,
    most_amount: f64,
}

impl<'a> Ledger<'a> {
    /// `None` for the families that have no base.
    pub(crate) fn of(problem: &'a Problem) -> Option<Self> {
        let new = |base, first_stage, nominal, deviation| Self {
            catalogue: Catalogue::new(base),
            sense: problem.sense(),
            first_stage,
            nominal,
            deviation,
            most_share: 1.0,
            most_amount: f64::INFINITY,
        };
        match problem {
            Problem::KDelete(instance) => {
                let set = instance.uncertainty();
                let ledger = new(instance.base(), Some(instance.first_stage_cost()), set.nominal(), set.deviation());
                Some(Self { most_share: set.gamma().min(1) as f64, ..ledger })
            }
            Problem::MinMaxMin(instance) => {
                let set = instance.uncertainty();
                let ledger = new(instance.base(), None, set.nominal(), set.deviation());
                Some(Self { most_share: set.gamma().min(1.0), ..ledger })
            }
            Problem::Recoverable(instance) => {
                let set = instance.uncertainty();
                let ledger = new(instance.base(), Some(instance.first_stage_cost()), set.nominal(), set.deviation());
                Some(Self { most_amount: set.budget(), ..ledger })
            }
            _ => None,
        }
    }

    pub(crate) fn has_first_stage(&self) -> bool {
        self.first_stage.is_some()
    }

    /// What a unit of an item costs on committing, in a family that has such costs.
    pub(crate) fn first_stage(&self, item: usize) -> Option<f64> {
        let own = match self.catalogue.base.kind() {
            BaseKind::Model(named) => named.model().variables[item].cost,
            _ => 0.0,
        };
        Some(self.first_stage?[item] + own)
    }

    /// What it costs later, if as much of the budget as possible falls on it.
    pub(crate) fn at_worst(&self, item: usize) -> f64 {
        self.nominal[item] + self.sense.sign() * (self.most_share * self.deviation[item]).min(self.most_amount)
    }
}
