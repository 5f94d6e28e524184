//! Maximum flow with uncertain capacities. A recipe lists the scenarios that a plan serves: the plan is the largest
//! flow that fits them all.

mod network;

use planb_core::Plan;
use rayon::prelude::*;

use super::columns::Column;
use super::harvest::Harvest;
use super::pricing::Pricer;
use crate::Problem;
use network::{Flow, Network};

/// With more scenarios than this, and more capacities in all, the general route finds better plans in the same time.
const MANY_SCENARIOS: usize = 60;
const MANY_CAPACITIES: usize = 200_000;

pub(super) struct Flows<'a> {
    problem: &'a Problem<'a>,
    network: Network,
    /// By scenario, then arc.
    capacities: Vec<Vec<f64>>,
    /// What a unit of flow earns in each scenario.
    rates: Vec<f64>,
}

/// A set of scenarios, with the least capacity of each arc among them and a largest flow.
#[derive(Clone)]
struct Served {
    scenarios: Vec<u32>,
    capacities: Vec<f64>,
    flow: Flow,
}

impl<'a> Flows<'a> {
    pub(super) fn recognise(problem: &'a Problem<'a>) -> Option<Self> {
        let model = problem.instance.model().model();
        if problem.scenarios() > MANY_SCENARIOS && problem.scenarios() * model.variables.len() > MANY_CAPACITIES {
            return None;
        }
        let is_paid: Vec<bool> =
            (0..model.variables.len()).map(|arc| problem.costs.iter().any(|costs| costs[arc] != 0.0)).collect();
        let network = Network::recognise(model, &is_paid)?;
        let (mut capacities, mut rates) = (Vec::new(), Vec::new());
        for (scenario, costs) in problem.instance.scenarios().iter().zip(&problem.costs) {
            let mut own: Vec<f64> = model.variables.iter().map(|variable| variable.upper).collect();
            scenario.upper.iter().for_each(|&(arc, upper)| own[arc] = own[arc].min(upper));
            let mut paid = costs.iter().zip(&is_paid).filter(|arc| *arc.1).map(|arc| -arc.0);
            let rate = paid.next()?;
            let only_caps_change = scenario.rows.is_empty() && scenario.lower.iter().all(|bound| bound.1 <= 0.0);
            if !only_caps_change || rate < 0.0 || paid.any(|other| other != rate) || own.iter().any(|&c| c < 0.0) {
                return None;
            }
            (!problem.tracker.is_done() && network.largest_flow(&own).value.is_finite()).then_some(())?;
            capacities.push(own);
            rates.push(rate);
        }
        Some(Self { problem, network, capacities, rates })
    }

    fn serve(&self, scenarios: &[u32]) -> Served {
        let least =
            |arc: usize| scenarios.iter().map(|&at| self.capacities[at as usize][arc]).reduce(f64::min).unwrap_or(0.0);
        let capacities: Vec<f64> = (0..self.capacities[0].len()).map(least).collect();
        Served { scenarios: scenarios.to_vec(), flow: self.network.largest_flow(&capacities), capacities }
    }

    fn with(&self, served: &Served, scenario: u32) -> Served {
        let own = &self.capacities[scenario as usize];
        let capacities: Vec<f64> = served.capacities.iter().zip(own).map(|(a, b)| a.min(*b)).collect();
        let still_fits = served.flow.arcs.iter().zip(own).all(|(flow, capacity)| flow <= capacity);
        let flow = if still_fits { served.flow.clone() } else { self.network.largest_flow(&capacities) };
        Served { scenarios: [&served.scenarios[..], &[scenario]].concat(), capacities, flow }
    }

    fn margin(&self, scenario: u32, value: f64, prices: &[f64]) -> f64 {
        self.rates[scenario as usize] * value - prices[scenario as usize]
    }

    fn surplus(&self, served: &Served, prices: &[f64]) -> f64 {
        served.scenarios.iter().map(|&scenario| self.margin(scenario, served.flow.value, prices)).sum()
    }

    /// The column of a set, after adding every scenario that costs no flow.
    fn column(&self, mut served: Served) -> Column {
        let least = served.flow.value * (1.0 - 1e-12);
        for scenario in 0..self.rates.len() as u32 {
            if !served.scenarios.contains(&scenario) && self.cut_limit(&served, scenario) >= least {
                served =
                    Some(self.with(&served, scenario)).filter(|larger| larger.flow.value >= least).unwrap_or(served);
            }
        }
        let mut gains = vec![f64::NEG_INFINITY; self.rates.len()];
        served.scenarios.iter().for_each(|&at| gains[at as usize] = self.rates[at as usize] * served.flow.value);
        served.scenarios.sort_unstable();
        Column { gains, recipe: served.scenarios }
    }

    /// What the set's smallest cut would carry with one more scenario: a quick limit on the flow.
    fn cut_limit(&self, served: &Served, scenario: u32) -> f64 {
        served.flow.cut.iter().map(|&arc| served.capacities[arc].min(self.capacities[scenario as usize][arc])).sum()
    }

    /// A limit on the surplus of a set with any of the `larger` ones' last scenarios, whose flows come in rising order.
    fn bound(&self, served: &[u32], larger: &[(f64, u32)], most: f64, prices: &[f64]) -> f64 {
        let at_value = |value: f64, joining: &[(f64, u32)]| {
            let own: f64 = served.iter().map(|&scenario| self.margin(scenario, value, prices)).sum();
            own + joining.iter().map(|other| self.margin(other.1, value, prices).max(0.0)).sum::<f64>()
        };
        (0..larger.len()).map(|at| at_value(larger[at].0.min(most), &larger[at..])).fold(at_value(most, &[]), f64::max)
    }

    /// Harvests this set and those that add candidates to it. Each comes with a limit on the flow once it is added.
    fn expand(&self, served: &Served, candidates: &[(f64, u32)], prices: &[f64], harvest: &Harvest<'_>) {
        let surplus = self.surplus(served, prices);
        if surplus > harvest.floor() {
            harvest.accept(surplus, self.column(served.clone()));
        }
        let by_flow = |a: &(f64, u32), b: &(f64, u32)| a.0.total_cmp(&b.0);
        let mut limits: Vec<(f64, u32)> =
            candidates.iter().map(|&(limit, at)| (limit.min(self.cut_limit(served, at)), at)).collect();
        limits.sort_unstable_by(by_flow);
        let bound_with = |limits: &[(f64, u32)], at: usize| {
            let (limit, scenario) = limits[at];
            self.bound(&[&served.scenarios[..], &[scenario]].concat(), &limits[at + 1..], limit, prices)
        };
        if self.bound(&served.scenarios, &limits, served.flow.value, prices) <= harvest.floor() || harvest.must_stop() {
            return;
        }
        let mut larger: Vec<Served> = limits.iter().map(|limit| self.with(served, limit.1)).collect();
        larger.sort_by(|a, b| a.flow.value.total_cmp(&b.flow.value));
        let limits: Vec<(f64, u32)> =
            larger.iter().map(|set| (set.flow.value, set.scenarios[set.scenarios.len() - 1])).collect();
        let branch = |(at, set): (usize, &Served)| {
            if bound_with(&limits, at) > harvest.floor() {
                self.expand(set, &limits[at + 1..], prices, harvest);
            }
        };
        if served.scenarios.len() < 3 {
            larger.par_iter().with_max_len(1).enumerate().for_each(branch)
        } else {
            larger.iter().enumerate().for_each(branch)
        }
    }
}

impl Pricer for Flows<'_> {
    fn safe_recipe(&self) -> Vec<u32> {
        (0..self.rates.len() as u32).collect()
    }

    fn recipe_for(&self, scenario: usize) -> Vec<u32> {
        vec![scenario as u32]
    }

    /// Drops or adds one scenario at a time while that raises the surplus.
    fn improve(&self, recipe: &[u32], prices: &[f64]) -> Column {
        let worthwhile: Vec<u32> = recipe.iter().copied().filter(|&at| prices[at as usize].is_finite()).collect();
        let mut served = self.serve(&worthwhile);
        while self.problem.control().stop_reason().is_none() {
            let toggled = |scenario: u32| match served.scenarios.contains(&scenario) {
                true => {
                    self.serve(&served.scenarios.iter().copied().filter(|&other| other != scenario).collect::<Vec<_>>())
                }
                false => self.with(&served, scenario),
            };
            let neighbours = (0..self.rates.len() as u32).filter(|&at| prices[at as usize].is_finite()).map(toggled);
            let scored =
                neighbours.filter(|set| !set.scenarios.is_empty()).map(|set| (self.surplus(&set, prices), set));
            let now = self.surplus(&served, prices);
            match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((surplus, set)) if surplus > now + 1e-12 * now.abs() => served = set,
                _ => break,
            }
        }
        self.column(served)
    }

    fn search(&self, prices: &[f64], harvest: &Harvest<'_>) {
        let mut singles: Vec<Served> = self.safe_recipe().into_iter().map(|scenario| self.serve(&[scenario])).collect();
        singles.sort_by(|a, b| a.flow.value.total_cmp(&b.flow.value));
        let limits: Vec<(f64, u32)> = singles.iter().map(|single| (single.flow.value, single.scenarios[0])).collect();
        singles
            .par_iter()
            .with_max_len(1)
            .enumerate()
            .for_each(|(at, single)| self.expand(single, &limits[at + 1..], prices, harvest));
    }

    fn plan(&self, recipe: &[u32]) -> Plan {
        Plan::from_values(&self.serve(recipe).flow.arcs)
    }
}
