//! Section 5.1 of Beck, Büsing and Ljubić, "Exact Methods for Solving k-Delete Recoverable Robust 0-1 Problems
//! under Budgeted Uncertainty".

use planb_core::internal::{Random, share_rounded_up};
use planb_uncertainty::DiscreteBudget;

use super::{check_share, check_size, distance};
use crate::limits::generated;
use crate::{Assignment, Base, BaseFile, BaseKind, Error, Facilities, KDelete};

/// What the two k-delete recipes share.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct KDeleteRecipe {
    /// Gamma, as a share of the agents or customers, rounded up. The paper uses 0.1, 0.25 and 0.5.
    pub gamma_share: f64,
    /// The deletions, likewise. The paper uses 0.1 and 0.25.
    pub deletion_share: f64,
    /// The seed.
    pub seed: u64,
    /// An OR-Library file to take the base data from. Without one it is drawn at random.
    pub source: Option<BaseFile>,
}

impl KDeleteRecipe {
    /// A recipe on random base data.
    pub fn new(gamma_share: f64, deletion_share: f64, seed: u64) -> Self {
        Self { gamma_share, deletion_share, seed, source: None }
    }

    /// Splits each cost 60 to 20 between the stages, with a deviation of 20% to 40%, all rounded up.
    fn apply(
        &self,
        base: Base,
        costs: &[f64],
        opening: &[f64],
        units: usize,
        random: &mut Random,
    ) -> Result<KDelete, Error> {
        check_share("gamma share", self.gamma_share)?;
        check_share("deletion share", self.deletion_share)?;
        let none = || opening.iter().map(|_| 0.0);
        let first_stage = costs.iter().map(|c| (c * 6.0 / 10.0).ceil()).chain(opening.iter().copied()).collect();
        let nominal = costs.iter().map(|c| (c * 2.0 / 10.0).ceil()).chain(none()).collect();
        let deviation = costs.iter().map(|c| (c.abs() * random.uniform(0.2, 0.4)).ceil()).chain(none()).collect();
        let set = DiscreteBudget::new(nominal, deviation, share_rounded_up(self.gamma_share, units))?;
        KDelete::new(base, first_stage, set, share_rounded_up(self.deletion_share, units))
    }
}

/// An assignment of `size` agents: a random part of the source's matrix, or else costs from 1 to 100.
pub fn k_delete_assignment(size: usize, recipe: &KDeleteRecipe) -> Result<KDelete, Error> {
    let mut random = Random::new(recipe.seed);
    let costs: Vec<f64> = match recipe.source.as_ref().map(|source| (source.base().kind(), source)) {
        Some((BaseKind::Assignment(whole), source)) => {
            let costs = source.cost();
            check_size("size", size, whole.size())?;
            let kept = random.subset(whole.size(), size);
            kept.iter().flat_map(|agent| kept.iter().map(move |task| costs[agent * whole.size() + task])).collect()
        }
        Some((_, source)) => return Err(source.fault("the source must be an OR-Library `assign` file")),
        None => {
            check_size("size", size, generated::K_DELETE_SIDE)?;
            (0..size * size).map(|_| random.whole(1, 100)).collect()
        }
    };
    recipe.apply(Base::assignment(Assignment::new(size)?), &costs, &[], size, &mut random)
}

/// Single-source facility location: the whole source, or else `sites` and `customers` at random in a square.
pub fn k_delete_facility(sites: usize, customers: usize, recipe: &KDeleteRecipe) -> Result<KDelete, Error> {
    let mut random = Random::new(recipe.seed);
    let (facilities, costs) = match recipe.source.as_ref().map(|source| (source.base().kind(), source)) {
        Some((BaseKind::FacilityLocation(facilities), source)) => (facilities.clone(), source.cost().to_vec()),
        Some((_, source)) => return Err(source.fault("the source must be an OR-Library `cap` file")),
        None => random_facilities(sites, customers, &mut random)?,
    };
    let customers = facilities.demands().len();
    let (transport, opening) = costs.split_at(customers * facilities.capacities().len());
    recipe.apply(Base::facility_location(facilities), transport, opening, customers, &mut random)
}

/// Transport costs are demand times distance in a square of side 100.
fn random_facilities(sites: usize, customers: usize, random: &mut Random) -> Result<(Facilities, Vec<f64>), Error> {
    check_size("sites", sites, generated::K_DELETE_SIDE)?;
    check_size("customers", customers, generated::K_DELETE_SIDE)?;
    let mut places = |count| (0..count).map(|_| (random.uniform(0.0, 100.0), random.uniform(0.0, 100.0))).collect();
    let (site_places, customer_places): (Vec<_>, Vec<_>) = (places(sites), places(customers));
    let demands: Vec<f64> = (0..customers).map(|_| random.whole(5, 35)).collect();
    // Three times the demand in all, and room for any one customer, so that a solution always exists.
    let capacity = (3.0 * demands.iter().sum::<f64>() / sites as f64).ceil().max(35.0);
    let mut costs = Vec::new();
    for (&place, demand) in customer_places.iter().zip(&demands) {
        costs.extend(site_places.iter().map(|&site| demand * distance(place, site)));
    }
    costs.extend((0..sites).map(|_| random.whole(500, 1500)));
    Ok((Facilities::new(vec![capacity; sites], demands)?, costs))
}
