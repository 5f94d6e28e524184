//! A quick plan for an instance beyond the tables: packings that fit whichever items turn heavy.

use planb_core::Plan;
use planb_core::internal::Tracker;
use planb_instances::MultipleKnapsack;

use crate::WorstCase;

/// What a knapsack holds so far.
#[derive(Clone, Default)]
struct Load {
    light: f64,
    /// The largest growths of its items, as many as can happen together, the least first.
    growths: Vec<f64>,
}

/// Each item goes to the first knapsack with room, the best for its weight first.
pub(super) fn offer(instance: &MultipleKnapsack, tracker: &Tracker<WorstCase>) {
    let (profits, weights, capacities) = (instance.profits(), instance.weights(), instance.capacities());
    let (len, knapsacks) = (profits.len(), capacities.len());
    let growth = |item: usize| instance.heavy_weights()[item] - weights[item];
    let heavy_share = (instance.gamma() as f64 / len as f64).min(1.0);
    let worth = |item: usize| profits[item] / (weights[item] + heavy_share * growth(item));
    let mut items: Vec<usize> = (0..len).filter(|&item| profits[item] > 0.0).collect();
    items.sort_by(|&a, &b| worth(b).total_cmp(&worth(a)));

    // The items that are not packed must be assigned too, and may yet be of use.
    let mut knapsack_of: Vec<usize> = (0..len).map(|item| item % knapsacks).collect();
    let (mut loads, mut packed) = (vec![Load::default(); knapsacks], Vec::new());
    for item in items.into_iter().take_while(|_| !tracker.is_done()) {
        let with_item = |knapsack: usize| {
            let Load { light, mut growths } = loads[knapsack].clone();
            growths.insert(growths.partition_point(|&other| other < growth(item)), growth(item));
            growths.drain(..growths.len().saturating_sub(instance.gamma()));
            let fits = light + weights[item] + growths.iter().sum::<f64>() <= capacities[knapsack];
            fits.then_some((knapsack, Load { light: light + weights[item], growths }))
        };
        if let Some((knapsack, load)) = (0..knapsacks).find_map(with_item) {
            (knapsack_of[item], loads[knapsack]) = (knapsack, load);
            packed.push(item);
        }
    }

    let variable = |item: usize| item * knapsacks + knapsack_of[item];
    let recourse = Plan::from_items(packed.iter().map(|&item| len * knapsacks + variable(item)));
    let value = packed.iter().map(|&item| profits[item]).sum::<f64>() + 0.0;
    packed.sort_by(|&a, &b| growth(b).total_cmp(&growth(a)));
    packed.truncate(instance.gamma());
    packed.sort_unstable();
    let worst = WorstCase { value, first_stage_value: 0.0, scenario: packed, recourse };
    tracker.offer(tracker.units().inward(value), || (vec![Plan::from_items((0..len).map(variable))], worst));
}
