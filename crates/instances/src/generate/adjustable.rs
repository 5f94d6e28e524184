//! Instances like the published ones of Lefebvre, Malaguti and Monaci, "Adjustable Robust Optimization with Discrete
//! Uncertainty", which are scaled otherwise than the text of its section 5 says.

use planb_core::internal::Random;

use super::{check_share, check_size, distance};
use crate::adjustable::{gains_from_distances, steps_within};
use crate::limits::generated;
use crate::{Adjustable, Disruption, Error, MultipleKnapsack, Structure};

/// Sites and customers in the unit square, with `capacity_ratio` times as much capacity as demand.
///
/// Sites lose capacity in steps of `1 / levels`, and `gamma` whole sites in all.
pub fn adjustable_disruption(
    sites: usize,
    customers: usize,
    capacity_ratio: f64,
    gamma: f64,
    levels: usize,
    seed: u64,
) -> Result<Adjustable, Error> {
    check_size("sites", sites, generated::DISRUPTION_SITES)?;
    check_size("customers", customers, generated::DISRUPTION_CUSTOMERS)?;
    if !(0.01..=100.0).contains(&capacity_ratio) {
        return Err(Error::at("capacity-ratio", format!("must be from 0.01 to 100, not {capacity_ratio}")));
    }
    let mut random = Random::new(seed);
    let capacities: Vec<f64> = (0..sites).map(|_| random.uniform(10.0, 160.0)).collect();
    let opening_cost =
        |capacity: &f64| (random.uniform(0.0, 90.0) + random.uniform(100.0, 110.0) * capacity.sqrt()) / 10.0;
    let opening_costs = capacities.iter().map(opening_cost).collect();
    let shares: Vec<f64> = (0..customers).map(|_| 1.0 - random.uniform(0.0, 1.0)).collect();
    let scale = capacities.iter().sum::<f64>() / capacity_ratio / shares.iter().sum::<f64>();
    let demands: Vec<f64> = shares.iter().map(|share| share * scale).collect();
    let places: Vec<_> = (0..sites + customers).map(|_| (random.uniform(0.0, 1.0), random.uniform(0.0, 1.0))).collect();
    let to_customers = |&site| places[sites..].iter().map(|&customer| distance(site, customer)).collect();
    let gains = gains_from_distances(&demands, &places[..sites].iter().map(to_customers).collect::<Vec<_>>());
    let problem = Disruption::new(opening_costs, capacities, demands, gains, levels, steps_within(gamma, levels)?)?;
    Adjustable::from_structure(Structure::Disruption(problem))
}

/// Items with whole profits and weights from 1 to 1000, of which `gamma` may gain up to `growth` times their weight.
///
/// Each knapsack holds `capacity_share` of the total weight, rounded down.
pub fn adjustable_knapsack(
    items: usize,
    knapsacks: usize,
    capacity_share: f64,
    growth: f64,
    gamma: usize,
    seed: u64,
) -> Result<Adjustable, Error> {
    check_size("items", items, generated::ADJUSTABLE_ITEMS)?;
    check_size("knapsacks", knapsacks, generated::ADJUSTABLE_KNAPSACKS)?;
    check_share("capacity-share", capacity_share)?;
    check_share("growth", growth)?;
    let mut random = Random::new(seed);
    let profits = (0..items).map(|_| random.whole(1, 1000)).collect();
    let weights: Vec<f64> = (0..items).map(|_| random.whole(1, 1000)).collect();
    let heavy_weights = weights.iter().map(|weight| (weight * (1.0 + random.uniform(0.0, growth))).round()).collect();
    let capacities = vec![(capacity_share * weights.iter().sum::<f64>()).floor(); knapsacks];
    let problem = MultipleKnapsack::new(capacities, profits, weights, heavy_weights, gamma)?;
    Adjustable::from_structure(Structure::MultipleKnapsack(problem))
}
