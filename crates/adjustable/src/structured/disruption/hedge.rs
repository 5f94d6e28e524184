//! A quick plan for an instance beyond the search. Each customer has one site, and goes unserved if that has no room.
//!
//! The worst case of this rule is easy to find, and the best recourse can only do better.

use planb_core::internal::Tracker;

use super::Market;
use crate::WorstCase;

/// The sites times the steps beyond which the worst case is not quick, and the plan is to open nothing.
const MOST_ENTRIES: usize = 1_000_000;

/// Offers the plan, and the bound in which every customer has their best site for free.
pub(super) fn offer(market: &Market, tracker: &Tracker<WorstCase>) {
    let subsidies: f64 = market.opening.iter().map(|cost| cost.min(0.0)).sum();
    let best_gains: f64 = (0..market.demands.len()).map(|customer| market.best_gain(customer)).sum();
    tracker.raise_bound(tracker.units().inward(subsidies - best_gains));
    tracker.offer(0.0, || market.outcome(&[], [], 0.0));
    if market.opening.len().saturating_mul(market.steps) > MOST_ENTRIES {
        return;
    }

    let site_of = open_greedily(market, tracker);
    let mut customers_of = vec![Vec::new(); market.opening.len()];
    site_of.iter().enumerate().for_each(|(customer, site)| site.iter().for_each(|&at| customers_of[at].push(customer)));
    let opened: Vec<usize> = (0..customers_of.len()).filter(|&site| !customers_of[site].is_empty()).collect();
    let kept = |site: usize, lost: usize| {
        let own = customers_of[site].iter().map(|&customer| (customer, market.gains[site][customer]));
        fill(market, own, market.room(site, market.levels - lost))
    };
    let Some(losses) = worst_losses(market, &opened, |site, lost| kept(site, lost).0, tracker) else { return };
    let services: Vec<_> = losses.iter().map(|&(site, lost)| (site, kept(site, lost))).collect();
    let gain = services.iter().map(|(_, service)| service.0).sum();
    let served = services.iter().flat_map(|(site, service)| service.1.iter().map(|&customer| (customer, *site)));
    let outcome = market.outcome(&losses, served, gain);
    tracker.offer(tracker.units().inward(outcome.1.value), || outcome);
}

/// Takes the customers of most value for their demand while they fit. Returns their value and who they are.
fn fill(market: &Market, customers: impl Iterator<Item = (usize, f64)>, mut room: f64) -> (f64, Vec<usize>) {
    let mut customers: Vec<(usize, f64)> = customers.filter(|customer| customer.1 > 0.0).collect();
    customers.sort_by(|a, b| (b.1 / market.demands[b.0]).total_cmp(&(a.1 / market.demands[a.0])));
    let (mut total, mut taken) = (0.0, Vec::new());
    for (customer, value) in customers {
        if market.demands[customer] <= room {
            (total, room) = (total + value, room - market.demands[customer]);
            taken.push(customer);
        }
    }
    (total, taken)
}

/// Opens the site that adds most until none adds anything. Returns each customer's site.
fn open_greedily(market: &Market, tracker: &Tracker<WorstCase>) -> Vec<Option<usize>> {
    let (mut site_of, mut gain_of) = (vec![None; market.demands.len()], vec![0.0; market.demands.len()]);
    // What a site would add only falls as others open, so an old figure is looked at again only when it leads.
    let mut promise = vec![f64::INFINITY; market.opening.len()];
    let leader = |promise: &[f64]| (0..promise.len()).max_by(|&a, &b| promise[a].total_cmp(&promise[b]));
    while let Some(site) = leader(&promise).filter(|&site| promise[site] > 0.0 && !tracker.is_done()) {
        let extras = market.gains[site].iter().zip(&gain_of).map(|(gain, now)| gain - now).enumerate();
        let (extra, taken) = fill(market, extras, market.capacities[site]);
        promise[site] = extra - market.opening[site];
        if promise[site] > 0.0 && leader(&promise) == Some(site) {
            promise[site] = 0.0;
            taken.into_iter().for_each(|at| (site_of[at], gain_of[at]) = (Some(site), market.gains[site][at]));
        }
    }
    site_of
}

/// The steps that each open site loses when the least is kept in all; `None` if a limit comes first.
fn worst_losses(
    market: &Market,
    opened: &[usize],
    kept: impl Fn(usize, usize) -> f64,
    tracker: &Tracker<WorstCase>,
) -> Option<Vec<(usize, usize)>> {
    // For each budget, the least that the sites so far keep, and what the last of them then loses.
    let mut least = vec![vec![(0.0, 0); market.steps + 1]];
    for &site in opened {
        let own: Vec<f64> = (0..=market.levels.min(market.steps)).map(|lost| kept(site, lost)).collect();
        let before = least.last().filter(|_| !tracker.is_done())?;
        let splits =
            |budget: usize| (0..=budget).zip(&own).map(move |(lost, own)| (before[budget - lost].0 + own, lost));
        let worst = |budget| splits(budget).min_by(|a, b| a.0.total_cmp(&b.0));
        least.push((0..=market.steps).map(worst).collect::<Option<_>>()?);
    }
    let (mut budget, mut losses) = (market.steps, vec![(0, 0); opened.len()]);
    for (at, &site) in opened.iter().enumerate().rev() {
        losses[at] = (site, least[at + 1][budget].1);
        budget -= losses[at].1;
    }
    Some(losses)
}
