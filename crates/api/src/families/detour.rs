//! The best recovery that does without closed items. They are taken out of the problem, and not given a high cost.

use planb_core::internal::warn;
use planb_core::{Plan, Row, Status};
use planb_instances::{
    Base, BaseKind, Graph, KDelete, NamedModel, Neighbourhood, NeighbourhoodKind, Reach, Recoverable,
};
use planb_recoverable::{k_delete, polyhedral};
use planb_uncertainty::{DiscreteBudget, Polyhedron};

use super::Observed;
use super::today::Today;
use crate::error::Error;

/// `None` if every solution near `plan` has a closed item.
pub(super) fn best_recovery(
    instance: &Recoverable,
    plan: &Plan,
    today: &Today<'_>,
    observed: &Observed<'_>,
) -> Result<Option<Plan>, Error> {
    // The best of all recoveries is also the best of those that are left, if it is among them.
    let best = with_nothing_closed(instance, plan, &today.costs, observed)?;
    if today.closed_in(&best).is_empty() {
        return Ok(Some(best));
    }
    let found = match instance.base().kind() {
        BaseKind::SpanningTree(graph) => on_open_edges(instance, graph, plan, today, observed)?,
        _ => by_milp(instance, plan, today, observed)?,
    };
    found.iter().try_for_each(|recovery| instance.base().require_feasible(recovery))?;
    Ok(found)
}

fn with_nothing_closed(
    instance: &Recoverable,
    plan: &Plan,
    costs: &[f64],
    observed: &Observed<'_>,
) -> Result<Plan, Error> {
    let mut settings = polyhedral::Settings::default();
    settings.backend = observed.backend.clone();
    Ok(polyhedral::decide(instance, plan, costs, &settings, observed.control)?.plan)
}

/// The changes that dropping an item and adding one count for.
fn changes_per_item(kind: NeighbourhoodKind) -> (usize, usize) {
    (usize::from(kind != NeighbourhoodKind::Inclusion), usize::from(kind != NeighbourhoodKind::Exclusion))
}

/// Solves the base with a row for the neighbourhood and one that shuts the closed items out.
fn by_milp(
    instance: &Recoverable,
    plan: &Plan,
    today: &Today<'_>,
    observed: &Observed<'_>,
) -> Result<Option<Plan>, Error> {
    let base = instance.base();
    let items = today.only_in(&Plan::from_items(0..base.variables()), &Plan::default());
    let size = items.iter().filter(|&&item| plan.value(item) != 0.0).count();
    let (per_drop, per_add) = changes_per_item(instance.neighbourhood().kind());
    let changes = |item: usize| if plan.value(item) != 0.0 { -(per_drop as f64) } else { per_add as f64 };
    let allowed = instance.neighbourhood().allowed(size).min(items.len()) as f64 - (per_drop * size) as f64;

    let mut model = base.exact_formulation();
    model.rows.push(Row::at_most(items.iter().map(|&item| (item, changes(item))), allowed));
    model.rows.push(Row::at_most(today.closed.iter().map(|&item| (item, 1.0)), 0.0));
    model.constant = 0.0;
    let (variables, rows) = (model.variables.len(), model.rows.len());
    let mut costs = vec![0.0; variables];
    for &item in items.iter().filter(|&&item| !today.is_closed(item)) {
        costs[item] = instance.sense().sign() * today.costs[item];
    }

    // With no rise and no deletion, k-delete is the plain MILP, solved with all the care for harsh numbers.
    let named = NamedModel::new(model, (0..variables).map(|at| format!("x{at}")).collect(), vec![None; rows])?;
    let certain = DiscreteBudget::new(vec![0.0; variables], vec![0.0; variables], 0)?;
    let plain = KDelete::new(Base::model(named)?, costs, certain, 0)?;
    let mut settings = k_delete::Settings::default();
    settings.backend = observed.backend.clone();
    let outcome = k_delete::solve(&plain, &settings, observed.control)?;
    match (outcome.status, outcome.plans.first()) {
        (Status::Infeasible, _) => Ok(None),
        (status, Some(point)) => {
            if status != Status::Optimal && observed.control.stop_reason().is_none() {
                warn("the search ended without a proof, so there may be a better decision");
            }
            Ok(Some(base.plan_from(&point.to_values(variables))))
        }
        _ if today.closed_in(plan).is_empty() && observed.control.stop_reason().is_some() => Ok(Some(plan.clone())),
        _ => Err(Error::Stopped("the search was stopped before it had a decision".into())),
    }
}

/// Mends the tree as cheaply as the fewest swaps allow, and recovers from there with the swaps that are left.
///
/// That is exact, since a best tree with one more new edge is one swap from a best tree with one fewer: Gabow and
/// Tarjan, "Efficient Algorithms for a Family of Matroid Intersection Problems".
fn on_open_edges(
    instance: &Recoverable,
    graph: &Graph,
    plan: &Plan,
    today: &Today<'_>,
    observed: &Observed<'_>,
) -> Result<Option<Plan>, Error> {
    let (per_drop, per_add) = changes_per_item(instance.neighbourhood().kind());
    let swaps = instance.neighbourhood().allowed(plan.entries().len()) / (per_drop + per_add);
    let Some(swaps_left) = swaps.checked_sub(today.closed_in(plan).len()) else { return Ok(None) };

    let open: Vec<usize> = (0..graph.edges().len()).filter(|&edge| !today.is_closed(edge)).collect();
    let costs: Vec<f64> = open.iter().map(|&edge| instance.sense().sign() * today.costs[edge]).collect();
    let rest = Graph::new(graph.nodes(), open.iter().map(|&edge| graph.edges()[edge]).collect())?;
    let is_new = |at: usize| plan.value(open[at]) == 0.0;
    let mut order: Vec<usize> = (0..open.len()).collect();
    order.sort_by(|&a, &b| is_new(a).cmp(&is_new(b)).then(costs[a].total_cmp(&costs[b])));
    let Some(mended) = greedy_tree(&rest, order) else { return Ok(None) };

    let zeros = vec![0.0; open.len()];
    let certain = Polyhedron::new(costs.clone(), zeros.clone(), 0.0)?;
    let neighbourhood = Neighbourhood::new(NeighbourhoodKind::Exclusion, Reach::Changes(swaps_left))?;
    let rest = Recoverable::new(Base::spanning_tree(rest), zeros, certain, neighbourhood)?;
    let best = with_nothing_closed(&rest, &mended, &costs, observed)?;
    Ok(Some(Plan::from_items(best.support().map(|at| open[at]))))
}

/// Kruskal's tree for edges in this order, if they join all nodes.
fn greedy_tree(graph: &Graph, order: Vec<usize>) -> Option<Plan> {
    let mut parents: Vec<usize> = (0..graph.nodes()).collect();
    let mut tree = Vec::new();
    for edge in order {
        let [one, other] = <[usize; 2]>::from(graph.edges()[edge]).map(|mut node| {
            while parents[node] != node {
                parents[node] = parents[parents[node]];
                node = parents[node];
            }
            node
        });
        if one != other {
            parents[one] = other;
            tree.push(edge);
        }
    }
    (tree.len() + 1 == graph.nodes()).then(|| Plan::from_items(tree))
}
