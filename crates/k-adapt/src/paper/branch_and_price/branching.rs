//! Branching on whether two scenarios share a free plan.

use planb_core::Row;

use super::Column;
use crate::set::ScenarioSet;

const WHOLE: f64 = 1e-7;

/// The decisions on the way to a node.
#[derive(Debug, Clone, Default)]
pub(super) struct Rules {
    together: Vec<(usize, usize)>,
    apart: Vec<(usize, usize)>,
}

impl Rules {
    pub(super) fn is_root(&self) -> bool {
        self.together.is_empty() && self.apart.is_empty()
    }

    pub(super) fn allow(&self, set: &ScenarioSet) -> bool {
        self.together.iter().all(|&(a, b)| set.contains(a) == set.contains(b))
            && !self.apart.iter().any(|&(a, b)| set.contains(a) && set.contains(b))
    }

    /// Whether a scenario shares a free plan, so that no fixed plan may serve it.
    pub(super) fn ties(&self, scenario: usize) -> bool {
        self.together.iter().any(|&(a, b)| a == scenario || b == scenario)
    }

    /// Drops scenarios from a set until it is allowed.
    pub(super) fn trim(&self, set: &mut ScenarioSet) {
        for &(a, b) in &self.apart {
            set.put(b, set.contains(b) && !set.contains(a));
        }
        while let Some(&(a, b)) = self.together.iter().find(|&&(a, b)| set.contains(a) != set.contains(b)) {
            set.put(a, false);
            set.put(b, false);
        }
    }

    /// The rules as rows over each scenario's switch.
    pub(super) fn rows(&self, serves: &[usize]) -> Vec<Row> {
        let together = self.together.iter().map(|&(a, b)| Row::equal([(serves[a], 1.0), (serves[b], -1.0)], 0.0));
        together
            .chain(self.apart.iter().map(|&(a, b)| Row::at_most([(serves[a], 1.0), (serves[b], 1.0)], 1.0)))
            .collect()
    }

    /// Two nodes that both exclude a fractional solution, by the scores of the paper's section 4.2.2.
    pub(super) fn split(&self, scenarios: usize, support: &[(f64, Column)]) -> Option<[Self; 2]> {
        let with = |scenario: usize| support.iter().filter(move |(_, column)| column.0.contains(scenario));
        let fractionality = |scenario| with(scenario).map(|(share, _)| share.min(1.0 - share)).sum::<f64>();
        let mut firsts: Vec<(f64, usize)> =
            (0..scenarios).map(|scenario| (fractionality(scenario), scenario)).collect();
        firsts.sort_by(|a, b| b.0.total_cmp(&a.0));
        let pair = firsts.into_iter().find_map(|(_, a)| {
            let both = |b: usize| with(a).filter(move |(_, column)| column.0.contains(b));
            let is_open = |&b: &usize| {
                let is_ruled = self.together.iter().chain(&self.apart).any(|&pair| pair == (a, b) || pair == (b, a));
                b != a && !is_ruled && (WHOLE..1.0 - WHOLE).contains(&both(b).map(|(share, _)| share).sum::<f64>())
            };
            let balance = |&b: &usize| both(b).count().min(with(a).count() - both(b).count());
            Some((a, (0..scenarios).filter(is_open).max_by_key(balance)?))
        })?;
        let (mut together, mut apart) = (self.clone(), self.clone());
        together.together.push(pair);
        apart.apart.push(pair);
        Some([together, apart])
    }
}
