//! A path's model without the cycles that flow rows allow beside the path.

use std::collections::BTreeMap;

use planb_core::{Model, Row, Variable};

use super::{Base, BaseKind};

/// A direction in which an arc can be used, and its variable in the flow model.
struct Step {
    variable: usize,
    from: usize,
    to: usize,
}

impl Base {
    /// [`Self::formulation`], but with whole solutions that are exactly the base's: where a network has cycles,
    /// continuous Miller-Tucker-Zemlin potentials are appended, which must rise along every arc in use.
    #[doc(hidden)]
    pub fn exact_formulation(&self) -> Model {
        let mut model = self.formulation();
        let BaseKind::ShortestPath(network) = self.kind() else { return model };
        let mut steps = Vec::new();
        for (arc, &(tail, head)) in network.arcs().iter().enumerate() {
            let forward = if network.is_directed() { arc } else { network.arcs().len() + 2 * arc };
            steps.push(Step { variable: forward, from: tail, to: head });
            if !network.is_directed() {
                steps.push(Step { variable: forward + 1, from: head, to: tail });
            }
        }
        steps.retain(|step| model.variables[step.variable].upper > 0.0);

        let nodes = nodes_from_cycles_on(&steps);
        let span = nodes.len() as f64;
        let with_potential = |node| (node, model.add_variable(Variable::continuous(0.0, span - 1.0)));
        let potentials: BTreeMap<usize, usize> = nodes.into_iter().map(with_potential).collect();
        for step in steps {
            if let (Some(&from), Some(&to)) = (potentials.get(&step.from), potentials.get(&step.to)) {
                model.rows.push(Row::at_most([(step.variable, span), (from, 1.0), (to, -1.0)], span - 1.0));
            }
        }
        model
    }
}

/// The nodes that a topological sort never reaches: those on a cycle or after one.
fn nodes_from_cycles_on(steps: &[Step]) -> Vec<usize> {
    let (mut entries, mut exits) = (BTreeMap::<usize, usize>::new(), BTreeMap::<usize, Vec<usize>>::new());
    for step in steps {
        *entries.entry(step.to).or_default() += 1;
        exits.entry(step.from).or_default().push(step.to);
    }
    let mut free: Vec<usize> = exits.keys().copied().filter(|node| !entries.contains_key(node)).collect();
    while let Some(node) = free.pop() {
        for next in exits.remove(&node).unwrap_or_default() {
            if *entries.entry(next).and_modify(|left| *left -= 1).or_default() == 0 {
                free.push(next);
            }
        }
    }
    entries.into_iter().filter(|&(_, left)| left > 0).map(|(node, _)| node).collect()
}
