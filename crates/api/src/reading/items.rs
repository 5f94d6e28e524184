//! The reading of the three families that choose items from a base.

use planb_core::Sense;
use planb_instances::{Base, BaseKind};
use planb_report::number;

use super::phrases::{counted, listed};
use super::{Nouns, aim, worsen};

pub(super) fn line(base: &Base, nouns: Nouns, sense: Sense, deviation: &[f64]) -> String {
    let uncertain = match deviation.iter().filter(|&&deviation| deviation > 0.0).count() {
        0 => "none".into(),
        count => count.to_string(),
    };
    format!("{}; {}, and {uncertain} may {}.", shape(base, nouns), aim(sense), worsen(sense))
}

fn shape(base: &Base, nouns: Nouns) -> String {
    let sides = |agents: usize, tasks: usize| {
        let agents = counted(agents, nouns.rows.unwrap_or("agent"));
        format!("{agents}, {}", counted(tasks, nouns.columns.unwrap_or("task")))
    };
    match base.kind() {
        BaseKind::Assignment(assignment) => sides(assignment.size(), assignment.size()),
        BaseKind::Matching(matching) => {
            let sides = sides(matching.agents(), matching.tasks());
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
        BaseKind::Model(named) if base.auxiliaries().next().is_none() => {
            let items = counted(base.variables(), nouns.rows.unwrap_or("item"));
            let rows = counted(named.model().rows.len(), "constraint");
            match named.row_names().iter().cloned().collect::<Option<Vec<String>>>() {
                Some(names) if !names.is_empty() => format!("{items}, {rows} ({})", listed(names)),
                _ => format!("{items}, {rows}"),
            }
        }
        BaseKind::Model(named) => {
            let binary = base.variables() - base.auxiliaries().count();
            let rows = counted(named.model().rows.len(), "row");
            format!("{} ({binary} binary), {rows}", counted(base.variables(), "variable"))
        }
        _ => counted(base.variables(), "item"),
    }
}
