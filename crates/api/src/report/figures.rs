//! The drawings in a report.

use planb_core::{Milestone, Plan, Sense};
use planb_instances::{Base, BaseKind, Problem};
use planb_report::{Block, Chart, Routes};

use super::IGNORANT;
use crate::result::Solved;
use crate::words::ledger::Ledger;
use crate::words::noise::without_noise;
use crate::words::objective_words;

/// The plans as routes, if they are paths or trees in a network with coordinates, and the arcs that the worst case hits.
pub(super) fn routes(
    problem: &Problem,
    plans: &[Plan],
    ignorant: Option<&Plan>,
    worst_case: Option<&Plan>,
) -> Option<Block> {
    let base = Ledger::of(problem)?.catalogue.base;
    let (mut routes, arcs) = match base.kind() {
        BaseKind::ShortestPath(network) => {
            (map(network.coordinates()?, network.arcs(), |node| network.label(node)), network.arcs())
        }
        BaseKind::SpanningTree(graph) => {
            (map(graph.coordinates()?, graph.edges(), |node| graph.label(node)), graph.edges())
        }
        _ => return None,
    };
    if let Some(changes) = worst_case.map(without_noise) {
        let meaning =
            if problem.sense() == Sense::Min { "Dearer in the worst case" } else { "Poorer in the worst case" };
        routes.mark(meaning, changes.support().map(|arc| arcs[arc]).collect());
    }
    let own = (1..).zip(plans).map(|(at, plan)| (format!("Plan {at}"), plan));
    for (name, plan) in own.chain(ignorant.filter(|plan| !plans.contains(plan)).map(|plan| (IGNORANT.into(), plan))) {
        routes.add(name, stops(base, plan)?);
    }
    Some(Block::Routes(routes))
}

/// A network with no routes yet.
fn map(places: &[(f64, f64)], arcs: &[(usize, usize)], label: impl Fn(usize) -> String) -> Routes {
    let nodes = places.iter().enumerate().map(|(node, &place)| (label(node), place));
    Routes::new(nodes.collect(), arcs.to_vec())
}

/// The nodes of a line that draws a plan in one stroke.
fn stops(base: &Base, plan: &Plan) -> Option<Vec<usize>> {
    match base.kind() {
        BaseKind::ShortestPath(network) => {
            let reached = network.route(plan.support())?.into_iter().map(|(_, node)| node);
            Some(std::iter::once(network.source()).chain(reached).collect())
        }
        BaseKind::SpanningTree(graph) => Some(graph.tour(plan)),
        _ => None,
    }
}

/// Both bounds over time, if there were any.
pub(super) fn bounds(result: &Solved, problem: &Problem) -> Vec<Block> {
    let mut end = Milestone::default();
    end.seconds = result.seconds;
    end.objective = result.objective;
    end.bound = result.bound;
    let line = |value: fn(&Milestone) -> Option<f64>| -> Vec<(f64, f64)> {
        result.history.iter().chain([&end]).filter_map(|at| Some((at.seconds, value(at)?))).collect()
    };
    let (objective, bound) = (line(|at| at.objective), line(|at| at.bound));
    if objective.is_empty() && bound.is_empty() {
        return Vec::new();
    }
    let mut chart = Chart::new("Both bounds over time", "seconds of solving", objective_words(problem)).stepped();
    chart.add("best plan", objective);
    chart.add("bound", bound);
    let Solved { method, backend, .. } = result;
    let words = format!("The optimum lies between the two lines. The method was {method}, with the solver {backend}.");
    vec![Block::Heading("The search".into()), Block::Text(words), Block::Chart(chart)]
}
