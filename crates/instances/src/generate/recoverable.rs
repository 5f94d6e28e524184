//! The instances of the experiments of Hradovich, Kasperski and Zieliński, "Robust recoverable 0-1 optimization
//! problems under polyhedral uncertainty".

use planb_core::internal::{Random, share_rounded_down};
use planb_uncertainty::Polyhedron;

use super::{check_share, check_size};
use crate::limits::generated;
use crate::{Assignment, Base, Error, Neighbourhood, NeighbourhoodKind, Reach, Recoverable};

/// What the two recoverable recipes share.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RecoverableRecipe {
    /// The share of the committed items that may be dropped. The paper uses 0.1 to 0.9.
    pub alpha: f64,
    /// The budget, as a share of the summed deviations, rounded down. The paper uses 0.1.
    pub budget_share: f64,
    /// The seed.
    pub seed: u64,
}

impl RecoverableRecipe {
    /// A recipe with this alpha and budget.
    pub fn new(alpha: f64, budget_share: f64, seed: u64) -> Self {
        Self { alpha, budget_share, seed }
    }

    /// Draws whole costs from 1 to 20 for both stages, and whole deviations from 0 to 100.
    fn apply(&self, base: Base, random: &mut Random) -> Result<Recoverable, Error> {
        check_share("budget share", self.budget_share)?;
        let neighbourhood = Neighbourhood::new(NeighbourhoodKind::Exclusion, Reach::Share(self.alpha))?;
        let mut draw = |least, most| (0..base.variables()).map(|_| random.whole(least, most)).collect::<Vec<f64>>();
        let (first_stage, nominal, deviation) = (draw(1, 20), draw(1, 20), draw(0, 100));
        let budget = share_of_sum(self.budget_share, &deviation);
        Recoverable::new(base, first_stage, Polyhedron::new(nominal, deviation, budget)?, neighbourhood)
    }
}

/// An assignment of `size` agents.
pub fn recoverable_assignment(size: usize, recipe: &RecoverableRecipe) -> Result<Recoverable, Error> {
    check_size("size", size, generated::RECOVERABLE_AGENTS)?;
    recipe.apply(Base::assignment(Assignment::new(size)?), &mut Random::new(recipe.seed))
}

/// Items with whole weights from 1 to 20, of which 30% of the weight, rounded down, must be taken.
pub fn recoverable_knapsack(items: usize, recipe: &RecoverableRecipe) -> Result<Recoverable, Error> {
    check_size("items", items, generated::MIN_KNAPSACK_ITEMS)?;
    let mut random = Random::new(recipe.seed);
    let weights: Vec<f64> = (0..items).map(|_| random.whole(1, 20)).collect();
    let demand = share_of_sum(0.3, &weights);
    recipe.apply(Base::min_knapsack(weights, demand)?, &mut random)
}

fn share_of_sum(share: f64, whole_numbers: &[f64]) -> f64 {
    share_rounded_down(share, whole_numbers.iter().sum::<f64>() as usize) as f64
}
