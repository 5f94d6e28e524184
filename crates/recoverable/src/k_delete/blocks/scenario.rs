//! The scenario-based formulation (4): for each scenario, a variable for each item that says whether it is kept.
//!
//! These are continuous here. Their rows are totally unimodular, so they are whole wherever the plan is.

use planb_core::{Row, Variable};
use planb_milp::internal::Extension;

use super::Filling;
use crate::k_delete::Problem;
use crate::k_delete::thresholds::Item;

fn cost(item: &Item, rising: &[usize]) -> f64 {
    if rising.binary_search(&item.variable).is_ok() { item.nominal + item.deviation } else { item.nominal }
}

pub(super) fn build(problem: &Problem<'_>, rising: &[usize], first: usize) -> Extension {
    let (mut rows, mut deleted, mut paid) = (Vec::new(), Vec::new(), vec![(problem.epigraph(), -1.0)]);
    for item in &problem.items {
        let kept = if item.is_locked { item.variable } else { first + rows.len() };
        paid.push((kept, cost(item, rising)));
        if !item.is_locked {
            rows.push(Row::at_least([(item.variable, 1.0), (kept, -1.0)], 0.0));
            deleted.extend([(item.variable, 1.0), (kept, -1.0)]);
        }
    }
    let variables = vec![Variable::continuous(0.0, 1.0); rows.len()];
    rows.extend([Row::at_most(deleted, problem.deletions as f64), Row::at_most(paid, 0.0)]);
    Extension { variables, rows }
}

pub(super) fn fill(problem: &Problem<'_>, rising: &[usize], point: &[f64]) -> Filling {
    let free: Vec<&Item> = problem.items.iter().filter(|item| !item.is_locked).collect();
    let mut values: Vec<f64> = free.iter().map(|item| point[item.variable]).collect();
    let mut dearest: Vec<usize> = (0..free.len()).filter(|&at| values[at] * cost(free[at], rising) > 0.0).collect();
    dearest.sort_by(|&a, &b| cost(free[b], rising).total_cmp(&cost(free[a], rising)));
    let mut epigraph = problem.items.iter().map(|item| point[item.variable] * cost(item, rising)).sum();
    for &at in dearest.iter().take(problem.deletions) {
        values[at] = 0.0;
        epigraph -= cost(free[at], rising);
    }
    Filling { values, epigraph }
}
