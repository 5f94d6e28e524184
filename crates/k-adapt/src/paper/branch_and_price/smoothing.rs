//! The master's duals jump between extremes, so pricing uses a mix of them and the best prices so far.
//!
//! See Wentges, "Weighted Dantzig-Wolfe Decomposition for Linear Mixed-Integer Programming". Exact pricing is too rare
//! to tell which prices are best, so they are judged by the Lagrangian bound over the known plans.

use super::known_plans::KnownPlans;
use super::master::{Master, MasterSolution, Phase};
use crate::problem::Problem;

/// The weight of the centre in the mix.
const CENTRE_WEIGHT: f64 = 0.8;
/// This many mixes in a row leave the centre less than a thousandth of its weight.
const MOST_APPROACHES: usize = 32;
/// The root's first MILPs are at these shares of the way from the wait-and-see bounds to the centre. Few sets gain
/// there, so they are far easier, and since the bound is concave they prove about as large a share of it or more.
const EARLY_SHARES: [f64; 2] = [0.25, 0.5];

pub(super) struct Smoothing {
    /// The prices of the best estimated bound.
    centre: Option<Vec<f64>>,
    /// The wait-and-see bounds, until the root's first exact pricing.
    origin: Option<Vec<f64>>,
}

impl Smoothing {
    /// At the wait-and-see bounds no set has a negative net cost, so they prove their sum.
    pub(super) fn new(problem: &Problem<'_>) -> Self {
        let bounds: Vec<f64> = (0..problem.scenarios()).map(|scenario| problem.wait_and_see_bound(scenario)).collect();
        let centre = bounds.iter().all(|bound| bound.is_finite()).then_some(bounds);
        Self { origin: centre.clone(), centre }
    }

    /// The mix of the centre and the duals. It becomes the centre if it is better.
    pub(super) fn mix(&mut self, master: &Master<'_>, optimum: &MasterSolution, known: &KnownPlans<'_>) -> Vec<f64> {
        if optimum.phase == Phase::Feasibility {
            return optimum.prices.clone();
        }
        let centre = self.centre.get_or_insert_with(|| optimum.prices.clone());
        let mixed = between(&optimum.prices, centre, CENTRE_WEIGHT);
        if estimate(master, known, &mixed) > estimate(master, known, centre) {
            centre.clone_from(&mixed);
        }
        mixed
    }

    /// The prices at which to price exactly before the duals. The last ones promise a bound of `target`.
    pub(super) fn exact_prices(
        &mut self,
        master: &Master<'_>,
        optimum: &MasterSolution,
        known: &KnownPlans<'_>,
        target: f64,
    ) -> Vec<Vec<f64>> {
        // Below the root the master is nearly right, and a MILP at other prices would mostly be one too many.
        if !master.decisions.is_root() {
            return Vec::new();
        }
        let Some(centre) = self.approach(master, optimum, known, target) else { return Vec::new() };
        let early = self.origin.take().map(|origin| EARLY_SHARES.map(|share| between(&origin, &centre, share)));
        early.into_iter().flatten().chain([centre]).collect()
    }

    /// Moves the centre towards the duals until it promises a bound of `target`, and returns it. `None` if it never does.
    fn approach(
        &mut self,
        master: &Master<'_>,
        optimum: &MasterSolution,
        known: &KnownPlans<'_>,
        target: f64,
    ) -> Option<Vec<f64>> {
        let centre = self.centre.as_mut().filter(|_| optimum.phase == Phase::Cost)?;
        for _ in 0..MOST_APPROACHES {
            if estimate(master, known, centre) >= target {
                return Some(centre.clone());
            }
            *centre = between(&optimum.prices, centre, CENTRE_WEIGHT);
        }
        None
    }
}

/// The prices at this share of the way.
fn between(from: &[f64], to: &[f64], share: f64) -> Vec<f64> {
    from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect()
}

/// The bound that exact pricing proves at these prices, unless it finds a better plan than the known ones.
fn estimate(master: &Master<'_>, known: &KnownPlans<'_>, prices: &[f64]) -> f64 {
    master.lagrangian_bound(prices, known.least_net_cost(master, prices))
}
