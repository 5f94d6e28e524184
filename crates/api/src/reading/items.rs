//! The reading of the three families that choose items from a base.

use planb_core::Sense;
use planb_instances::{Base, BaseKind};
use planb_report::number;

use super::phrases::counted;
use super::{aim, worsen};

pub(super) fn line(base: &Base, sense: Sense, deviation: &[f64]) -> String {
    let uncertain = match deviation.iter().filter(|&&deviation| deviation > 0.0).count() {
        0 => "none".into(),
        count => count.to_string(),
    };
    format!("{}; {}, and {uncertain} may {}.", shape(base), aim(sense), worsen(sense))
}

fn shape(base: &Base) -> String {
    match base.kind() {
        BaseKind::Assignment(assignment) => {
            format!("{}, {}", counted(assignment.size(), "agent"), counted(assignment.size(), "task"))
        }
        BaseKind::Matching(matching) => {
            let sides = format!("{}, {}", counted(matching.agents(), "agent"), counted(matching.tasks(), "task"));
            match matching.forbidden() {
                0 => sides,
                forbidden => format!("{sides}, {} forbidden", counted(forbidden, "pair")),
            }
        }
        BaseKind::Selection { items, choose, .. } => format!("{}, {choose} to choose", counted(*items, "item")),
        BaseKind::MinKnapsack { weights, demand, .. } => {
            format!("{}, to weigh at least {}", counted(weights.len(), "item"), number(*demand))
        }
        BaseKind::ShortestPath(network) => {
            let nodes = counted(network.nodes(), "node");
            let edges =
                counted(network.arcs().len(), if network.is_directed() { "one-way edge" } else { "two-way edge" });
            let [source, target] = [network.source(), network.target()].map(|node| network.label(node));
            format!("{nodes}, {edges}, for a path from {source} to {target}")
        }
        BaseKind::SpanningTree(graph) => {
            format!("{}, {}, for a spanning tree", counted(graph.nodes(), "node"), counted(graph.edges().len(), "edge"))
        }
        BaseKind::FacilityLocation(facilities) => {
            let sites = counted(facilities.capacities().len(), "site");
            format!("{sites}, {}", counted(facilities.demands().len(), "customer"))
        }
        BaseKind::Model(named) => {
            let binary = base.variables() - base.auxiliaries().count();
            let rows = counted(named.model().rows.len(), "row");
            format!("{} ({binary} binary), {rows}", counted(base.variables(), "variable"))
        }
        _ => counted(base.variables(), "item"),
    }
}
