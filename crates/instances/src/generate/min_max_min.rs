//! The instances of section 4 of Chassein, Goerigk, Kurtz and Poss, "Faster Algorithms for Min-max-min Robustness
//! for Combinatorial Problems with Budgeted Uncertainty".

use planb_core::internal::Random;
use planb_uncertainty::ContinuousBudget;

use super::{check_range, check_size, distance};
use crate::limits::generated;
use crate::{Base, Error, MinMaxMin, Network};

/// With fewer nodes, the arcs that are kept never lead from the source to the target.
const FEWEST_NODES: usize = 4;

/// What the two min-max-min recipes share.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct MinMaxMinRecipe {
    /// The budget. The paper uses 3 and 6.
    pub gamma: f64,
    /// The number of plans. The paper uses 2, 3 and 4.
    pub plans: usize,
    /// The seed.
    pub seed: u64,
}

impl MinMaxMinRecipe {
    /// A recipe with this budget and number of plans.
    pub fn new(gamma: f64, plans: usize, seed: u64) -> Self {
        Self { gamma, plans, seed }
    }

    fn apply(&self, base: Base, nominal: Vec<f64>, deviation: Vec<f64>) -> Result<MinMaxMin, Error> {
        MinMaxMin::new(base, ContinuousBudget::new(nominal, deviation, self.gamma)?, self.plans)
    }
}

/// Shortest paths after Hanasusanto, Kuhn and Wiesemann, between the two farthest of `nodes` points in a square.
///
/// The closest 30% of the pairs of nodes are joined, each by one arc towards the node that is nearer to the target.
/// An arc costs its length and deviates by half of that. Points are drawn again until there is a path.
pub fn min_max_min_paths(nodes: usize, recipe: &MinMaxMinRecipe) -> Result<MinMaxMin, Error> {
    check_range("nodes", nodes, FEWEST_NODES, generated::PATH_NODES)?;
    let mut random = Random::new(recipe.seed);
    loop {
        let places = (0..nodes).map(|_| (random.uniform(0.0, 10.0), random.uniform(0.0, 10.0))).collect();
        let (network, lengths) = join_close_pairs(places)?;
        if network.route(0..lengths.len()).is_some() {
            let deviation = lengths.iter().map(|length| length / 2.0).collect();
            return recipe.apply(Base::shortest_path(network), lengths, deviation);
        }
    }
}

fn join_close_pairs(places: Vec<(f64, f64)>) -> Result<(Network, Vec<f64>), Error> {
    let length = |&(a, b): &(usize, usize)| distance(places[a], places[b]);
    let mut pairs: Vec<(usize, usize)> = (0..places.len()).flat_map(|b| (0..b).map(move |a| (a, b))).collect();
    pairs.sort_by(|a, b| length(a).total_cmp(&length(b)));
    let (source, target) = pairs[pairs.len() - 1];
    pairs.truncate((3 * pairs.len()).div_ceil(10));
    let towards_target = |(a, b)| if length(&(b, target)) < length(&(a, target)) { (a, b) } else { (b, a) };
    let arcs: Vec<(usize, usize)> = pairs.into_iter().map(towards_target).collect();
    let lengths = arcs.iter().map(length).collect();
    Ok((Network::new(places.len(), arcs, source, target)?.with_coordinates(places)?, lengths))
}

/// Items with costs and weights from 1 to 100, of which 35% of the weight must be taken. A cost deviates by a whole
/// number from 1 to itself.
pub fn min_max_min_knapsack(items: usize, recipe: &MinMaxMinRecipe) -> Result<MinMaxMin, Error> {
    check_size("items", items, generated::MIN_KNAPSACK_ITEMS)?;
    let mut random = Random::new(recipe.seed);
    let costs: Vec<f64> = (0..items).map(|_| random.whole(1, 100)).collect();
    let weights: Vec<f64> = (0..items).map(|_| random.whole(1, 100)).collect();
    let deviation = costs.iter().map(|&cost| random.whole(1, cost as i32)).collect();
    // Weights are whole, so rounding up keeps the same solutions.
    let demand = (weights.iter().sum::<f64>() * 35.0 / 100.0).ceil();
    recipe.apply(Base::min_knapsack(weights, demand)?, costs, deviation)
}
