//! Forbidding costs, on choices that can be avoided and on those that cannot.

use planb_core::internal::Random;
use planb_core::{Row, Variable};
use planb_instances::{Assignment, Base, BaseKind, Facilities, Graph, Matching, Network};

use crate::harsh::draft::{Column, Draft, Role, Shape, moves_cost_of};
use crate::solutions;

/// No variable needs a larger value than this, whatever its bounds allow.
const LARGEST_VALUE: f64 = 100.0;
const LARGEST_ASSIGNMENT: usize = 12;

pub(super) fn add_unavoidable_cost(draft: &mut Draft, huge: f64, random: &mut Random) -> Option<()> {
    let dear = match &draft.typed_base {
        Some(base) => items_in_every_solution(base, random)?,
        None => add_required_choice(draft, random),
    };
    let is_paid_first = draft.shape.has_first_stage_costs() && random.chance(0.6);
    for at in dear {
        let column = &mut draft.columns[at];
        *(if is_paid_first { &mut column.first_stage_cost } else { &mut column.variable.cost }) += huge;
    }
    Some(())
}

/// Items of which every solution has at least one.
fn items_in_every_solution(base: &Base, random: &mut Random) -> Option<Vec<usize>> {
    let (mut items, mut avoiding) = (Vec::new(), solutions(base));
    while let Some(solution) = avoiding.first() {
        let own = solution.entries();
        let item = own.get(random.below(own.len()))?.0;
        items.push(item);
        avoiding.retain(|solution| solution.value(item) == 0.0);
    }
    (!items.is_empty()).then_some(items)
}

/// Adds two options, of which one must be taken.
fn add_required_choice(draft: &mut Draft, random: &mut Random) -> Vec<usize> {
    let is_second_stage = random.chance(0.5);
    let mut add_option = |_| {
        let option = Column::new(Variable::binary().with_cost(random.whole(0, 9)), Role::Added);
        draft.add_column(Column { is_second_stage, ..option })
    };
    let options: Vec<usize> = (0..2).map(&mut add_option).collect();
    draft.add_row(Row::at_least(options.iter().map(|&at| (at, 1.0)), 1.0));
    options
}

pub(super) fn add_forbidden_choices(draft: &mut Draft, huge: f64, random: &mut Random) -> Option<()> {
    let cost = huge.max(dominating_cost(draft)?);
    let first_stage_cost = if draft.shape.has_first_stage_costs() { cost } else { 0.0 };
    let mut forbidden = Column { first_stage_cost, ..Column::new(Variable::binary().with_cost(cost), Role::Forbidden) };
    if draft.shape.has_base() && random.chance(0.5) {
        forbidden.deviation = cost / 2.0;
    }
    // They make up a half, four fifths or nine tenths of all.
    let growth = [2, 5, 5, 10][random.below(4)];
    match draft.typed_base.clone() {
        Some(base) => grow_base(draft, &base, forbidden, growth, random),
        None => grow_model(draft, forbidden, growth, random),
    }
    Some(())
}

/// A cost that makes any plan that pays it worse than all that do not, if there is such a cost.
fn dominating_cost(draft: &Draft) -> Option<f64> {
    let most_paid = |(at, column): (usize, &Column)| {
        let moves = draft.effects.iter().filter(|effect| moves_cost_of(effect, at)).map(|effect| effect.by.abs());
        let moved = if draft.shape == Shape::KAdapt { moves.fold(0.0, f64::max) } else { moves.sum() };
        let price = column.variable.cost.abs() + column.first_stage_cost.abs() + column.deviation + moved;
        price * column.variable.upper.max(-column.variable.lower).min(LARGEST_VALUE)
    };
    let reach: f64 = draft.columns.iter().enumerate().map(most_paid).sum();
    let least_probability = draft.probabilities.iter().copied().fold(1.0, f64::min);
    (least_probability > 0.0).then(|| (2.0 * reach / least_probability).ceil() + 1.0)
}

/// Each new column is in some rows, with a coefficient like the others there.
fn grow_model(draft: &mut Draft, forbidden: Column, growth: usize, random: &mut Random) {
    for _ in 0..(growth - 1) * draft.columns.len() {
        let at = draft.add_column(Column { is_second_stage: random.chance(0.6), ..forbidden });
        for constraint in draft.constraints.iter_mut().filter(|constraint| constraint.is_original) {
            let terms = &mut constraint.row.terms;
            if let Some(&(_, coefficient)) = terms.get(random.below(2 * terms.len())) {
                terms.push((at, coefficient));
            }
        }
    }
}

fn grow_base(draft: &mut Draft, base: &Base, forbidden: Column, growth: usize, random: &mut Random) {
    let (len, added) = (base.variables(), (growth - 1) * base.variables());
    let mut positions: Vec<usize> = (0..len).collect();
    let mut free_items = Vec::new();
    let grown = match base.kind() {
        BaseKind::Selection { choose, .. } => Ok(Base::selection(len + added, *choose)),
        BaseKind::MinKnapsack { weights, demand, .. } => {
            let further = (0..added).map(|_| random.whole(1, 9));
            Base::min_knapsack(weights.iter().copied().chain(further).collect(), *demand)
        }
        BaseKind::ShortestPath(network) => {
            let nodes = network.nodes() + growth / 2;
            let further = (0..added).map(|_| (random.below(nodes), random.below(nodes)));
            let arcs = network.arcs().iter().copied().chain(further).collect();
            let grown = Network::new(nodes, arcs, network.source(), network.target());
            grown.map(|grown| Base::shortest_path(if network.is_directed() { grown } else { grown.undirected() }))
        }
        BaseKind::SpanningTree(graph) => {
            let nodes = graph.nodes();
            let further = (0..added).map(|_| (random.below(nodes), random.below(nodes)));
            Graph::new(nodes, graph.edges().iter().copied().chain(further).collect()).map(Base::spanning_tree)
        }
        BaseKind::Assignment(assignment) => {
            let (old, new) = (assignment.size(), (assignment.size() + growth).min(LARGEST_ASSIGNMENT));
            positions = (0..len).map(|at| at / old * new + at % old).collect();
            // Each new agent has one task that is not forbidden.
            free_items = (old..new).map(|agent| agent * new + agent).collect();
            Assignment::new(new).map(Base::assignment)
        }
        BaseKind::Matching(old) => {
            // The larger side grows, so that the same side is assigned in full.
            let (more_agents, more_tasks) = if old.agents() > old.tasks() { (growth, 0) } else { (0, growth) };
            let (agents, tasks) = (old.agents() + more_agents, old.tasks() + more_tasks);
            let is_allowed = |&(agent, task): &(usize, usize)| {
                agent >= old.agents() || task >= old.tasks() || old.variable(agent, task).is_some()
            };
            let cells = (0..agents * tasks).map(|cell| (cell / tasks, cell % tasks));
            let pairs: Vec<(usize, usize)> = cells.filter(is_allowed).collect();
            positions = (0..len).map(|at| pairs.partition_point(|&pair| pair < old.pair(at))).collect();
            Matching::new(agents, tasks).and_then(|grown| grown.with_pairs(pairs)).map(Base::matching)
        }
        BaseKind::FacilityLocation(facilities) => {
            let (old, new) = (facilities.capacities().len(), growth * facilities.capacities().len());
            positions = (0..len).map(|at| at / old * new + at % old).collect();
            let capacities = facilities.capacities().repeat(growth);
            Facilities::new(capacities, facilities.demands().to_vec()).map(Base::facility_location)
        }
        other => panic!("there is no rule to grow {other:?}"),
    };
    let grown = grown.expect("a valid base stays valid as it grows");
    let mut columns = vec![forbidden; grown.variables()];
    positions.iter().zip(&draft.columns).for_each(|(&at, column)| columns[at] = *column);
    free_items.into_iter().for_each(|at| columns[at] = Column::new(Variable::binary(), Role::Added));
    draft.set_rows.iter_mut().flat_map(|row| &mut row.terms).for_each(|term| term.0 = positions[term.0]);
    (draft.typed_base, draft.columns) = (Some(grown), columns);
}
