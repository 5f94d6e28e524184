//! Facility location under disruption: section 5.1 of Lefebvre, Malaguti and Monaci, "Adjustable robust
//! optimization with discrete uncertainty".

use planb_core::{Model, Row, Variable};
use planb_uncertainty::BinarySet;

use super::{Adjustable, Effect, Target, check_expansion, check_length, check_list};
use crate::{Error, NamedModel, limits};

/// Open sites; some lose capacity; serve each customer whole from one site, or not at all. Opening costs less gains
/// are minimised.
///
/// With `m` sites and `R` levels, the general form has `open[u]` at `u` and `serve[v,u]` at `(v + 1) * m + u`. The
/// parameter at `u * R + r - 1` says that site `u` loses `r` steps.
#[derive(Debug, Clone, PartialEq)]
pub struct Disruption {
    opening_costs: Vec<f64>,
    capacities: Vec<f64>,
    demands: Vec<f64>,
    gains: Vec<Vec<f64>>,
    levels: usize,
    steps: usize,
}

impl Disruption {
    /// `gains` has a list for each customer, with a number for each site.
    ///
    /// Fails unless there are a site and a level, the lengths agree, and no capacity or demand is negative.
    pub fn new(
        opening_costs: Vec<f64>,
        capacities: Vec<f64>,
        demands: Vec<f64>,
        gains: Vec<Vec<f64>>,
        levels: usize,
        steps: usize,
    ) -> Result<Self, Error> {
        let sites = opening_costs.len();
        if sites == 0 {
            return Err(Error::at("opening_costs", "there must be at least one site"));
        }
        if levels == 0 {
            return Err(Error::at("levels", "must be at least 1"));
        }
        limits::check_count(levels, limits::LEVELS).map_err(|cause| Error::at("levels", cause))?;
        check_expansion("levels", "sites times levels", sites, levels)?;
        check_expansion("demands", "sites times customers", sites, demands.len())?;
        check_list("opening_costs", &opening_costs, sites, f64::NEG_INFINITY)?;
        check_list("capacities", &capacities, sites, 0.0)?;
        check_list("demands", &demands, demands.len(), 0.0)?;
        check_length("gains", gains.len(), demands.len())?;
        for (customer, gains) in gains.iter().enumerate() {
            check_list(&format!("gains[{customer}]"), gains, sites, f64::NEG_INFINITY)?;
        }
        Ok(Self { opening_costs, capacities, demands, gains, levels, steps })
    }

    /// What each site costs to open.
    pub fn opening_costs(&self) -> &[f64] {
        &self.opening_costs
    }

    /// What each site holds when it is whole.
    pub fn capacities(&self) -> &[f64] {
        &self.capacities
    }

    /// What each customer needs.
    pub fn demands(&self) -> &[f64] {
        &self.demands
    }

    /// The profit of serving a customer from a site, less the transport.
    ///
    /// # Panics
    /// If there is no such customer or site.
    pub fn gain(&self, customer: usize, site: usize) -> f64 {
        self.gains[customer][site]
    }

    /// In how many equal steps a site loses all its capacity.
    pub fn levels(&self) -> usize {
        self.levels
    }

    /// The most steps that all sites lose together.
    pub fn steps(&self) -> usize {
        self.steps
    }

    pub(super) fn with_steps(self, steps: usize) -> Self {
        Self { steps, ..self }
    }

    pub(super) fn general_form(&self) -> Result<Adjustable, Error> {
        let (sites, customers, levels) = (self.capacities.len(), self.demands.len(), self.levels);
        let serve = |customer: usize, site: usize| (customer + 1) * sites + site;
        let (mut model, mut names, mut row_names) = (Model::default(), Vec::new(), Vec::new());
        for site in 0..sites {
            model.add_variable(Variable::binary().with_cost(self.opening_costs[site]));
            names.push(format!("open[{site}]"));
            let load = (0..customers).map(|customer| (serve(customer, site), self.demands[customer]));
            model.rows.push(Row::at_most(load.chain([(site, -self.capacities[site])]), 0.0));
            row_names.push(Some(format!("capacity[{site}]")));
        }
        for customer in 0..customers {
            for site in 0..sites {
                model.add_variable(Variable::binary().with_cost(0.0 - self.gain(customer, site)));
                names.push(format!("serve[{customer},{site}]"));
            }
            model.rows.push(Row::at_most((0..sites).map(|site| (serve(customer, site), 1.0)), 1.0));
            row_names.push(Some(format!("once[{customer}]")));
        }

        let (mut parameters, mut effects, mut budget, mut rows) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for site in 0..sites {
            for lost in 1..=levels {
                let loss = self.capacities[site] * (lost as f64 / levels as f64);
                effects.push(Effect::new(parameters.len(), Target::Coefficient { row: site, variable: site }, loss));
                budget.push((parameters.len(), lost as f64));
                parameters.push(if levels == 1 {
                    format!("lost[{site}]")
                } else {
                    format!("lost[{site},{lost}/{levels}]")
                });
            }
            if levels > 1 {
                rows.push(Row::at_most((site * levels..(site + 1) * levels).map(|at| (at, 1.0)), 1.0));
            }
        }
        rows.push(Row::at_most(budget, self.steps.min(sites * levels) as f64));
        let is_second_stage = (0..names.len()).map(|variable| variable >= sites).collect();
        let set = BinarySet::new(parameters.len(), rows)?;
        Adjustable::new(NamedModel::new(model, names, row_names)?, is_second_stage, parameters, set, effects)
    }
}

/// The whole steps in a loss of `gamma` sites. The margin keeps 0.29 * 100 from falling to 28.
pub(crate) fn steps_within(gamma: f64, levels: usize) -> Result<usize, Error> {
    match gamma.is_finite() && gamma >= 0.0 {
        true => Ok((gamma * levels as f64 * (1.0 + 1e-14)).floor() as usize),
        false => Err(Error::at("gamma", format!("must be a finite number from 0, not {gamma}"))),
    }
}

/// Transport costs distance times demand, and a customer pays four times the median of that. `distances` has a list
/// for each site, of which there is at least one.
pub(crate) fn gains_from_distances(demands: &[f64], distances: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let gains = |(customer, demand): (usize, &f64)| {
        let transport: Vec<f64> = distances.iter().map(|site| site[customer] * demand).collect();
        let mut sorted = transport.clone();
        sorted.sort_by(f64::total_cmp);
        transport.iter().map(|cost| 4.0 * sorted[sorted.len() / 2] - cost).collect()
    };
    demands.iter().enumerate().map(gains).collect()
}
