//! Each cost deviates by a share of its deviation, and the shares sum to at most gamma.

use crate::intervals::{self, Error, LARGEST_NUMBER};

/// The costs `nominal + deviation * z` with every `z` from 0 to 1 and their sum at most `gamma`.
///
/// ```
/// # use planb_uncertainty::ContinuousBudget;
/// let set = ContinuousBudget::new(vec![5.0, 5.0, 5.0], vec![1.0, 4.0, 2.0], 1.5)?;
/// assert_eq!(set.worst_case([(0, 1.0), (1, 0.1), (2, 1.0)]), [(2, 1.0), (0, 0.5)]);
/// assert_eq!(set.worst_case([(0, 1.0), (1, 0.5), (2, -1.0), (1, -0.5)]), [(0, 1.0)]);
/// assert!(set.covers(&[0.5, 4.0, 0.0]) && !set.covers(&[0.6, 4.0, 0.0]));
/// assert!(set.with_gamma(-1.0).is_err());
/// # Ok::<(), planb_uncertainty::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ContinuousBudget {
    nominal: Vec<f64>,
    deviation: Vec<f64>,
    gamma: f64,
}

impl ContinuousBudget {
    /// Fails unless the lists are equally long, all numbers finite, and neither a deviation nor `gamma` negative.
    pub fn new(nominal: Vec<f64>, deviation: Vec<f64>, gamma: f64) -> Result<Self, Error> {
        intervals::validate(&nominal, &deviation)?;
        Self { nominal, deviation, gamma: 0.0 }.with_gamma(gamma)
    }

    /// Each cost when it does not deviate.
    pub fn nominal(&self) -> &[f64] {
        &self.nominal
    }

    /// How far each cost can deviate.
    pub fn deviation(&self) -> &[f64] {
        &self.deviation
    }

    /// The most that the shares sum to.
    pub fn gamma(&self) -> f64 {
        self.gamma
    }

    /// The same costs under another budget, which must be finite and not negative.
    pub fn with_gamma(self, gamma: f64) -> Result<Self, Error> {
        match (0.0..=LARGEST_NUMBER).contains(&gamma) {
            true => Ok(Self { gamma, ..self }),
            false => Err(Error::new("gamma", format!("must be from 0 to {LARGEST_NUMBER:e}, not {gamma:?}"))),
        }
    }

    /// Whether the costs that are this much above nominal are in the set.
    pub fn covers(&self, increases: &[f64]) -> bool {
        let shares = increases.iter().zip(&self.deviation).filter(|pair| *pair.1 > 0.0).map(|(by, most)| by / most);
        intervals::are_within(increases, &self.deviation) && intervals::is_at_most(shares.sum(), self.gamma)
    }

    /// The non-zero shares `z` that hurt most someone who pays `load` times the cost of each `(item, load)`, the
    /// most harmful item first. The loads of a repeated item add up.
    pub fn worst_case(&self, loads: impl IntoIterator<Item = (usize, f64)>) -> Vec<(usize, f64)> {
        let harm = |(item, load): (usize, f64)| Some((item, load * self.deviation.get(item)?));
        let mut harms: Vec<(usize, f64)> = loads.into_iter().filter_map(harm).collect();
        harms.sort_by_key(|&(item, _)| item);
        harms.dedup_by(|repeat, first| {
            let is_repeat = repeat.0 == first.0;
            if is_repeat {
                first.1 += repeat.1;
            }
            is_repeat
        });
        harms.retain(|&(_, harm)| harm > 0.0);
        harms.sort_by(|a, b| b.1.total_cmp(&a.1));
        harms.truncate(self.gamma.ceil() as usize);
        harms.into_iter().enumerate().map(|(rank, (item, _))| (item, (self.gamma - rank as f64).min(1.0))).collect()
    }
}
