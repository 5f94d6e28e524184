//! At most gamma costs rise, each by its whole deviation.

use crate::intervals::{self, Error};

/// The costs that are nominal except for at most `gamma`, which are nominal plus their deviation.
///
/// ```
/// # use planb_uncertainty::DiscreteBudget;
/// let set = DiscreteBudget::new(vec![5.0, 5.0, 5.0], vec![1.0, 4.0, 2.0], 1)?;
/// assert_eq!(set.worst_case([0, 2]), [2]);
/// assert!(set.covers(&[0.0, 3.0, 0.0]) && !set.covers(&[1.0, 1.0, 0.0]));
/// assert!(DiscreteBudget::new(vec![5.0], vec![-1.0], 1).is_err());
/// # Ok::<(), planb_uncertainty::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct DiscreteBudget {
    nominal: Vec<f64>,
    deviation: Vec<f64>,
    gamma: usize,
}

impl DiscreteBudget {
    /// Fails unless the lists are equally long, all numbers finite and no deviation negative.
    pub fn new(nominal: Vec<f64>, deviation: Vec<f64>, gamma: usize) -> Result<Self, Error> {
        intervals::validate(&nominal, &deviation)?;
        Ok(Self { nominal, deviation, gamma })
    }

    /// Each cost when it does not rise.
    pub fn nominal(&self) -> &[f64] {
        &self.nominal
    }

    /// How far each cost can rise.
    pub fn deviation(&self) -> &[f64] {
        &self.deviation
    }

    /// The most costs that rise together.
    pub fn gamma(&self) -> usize {
        self.gamma
    }

    /// The same costs under another budget.
    #[must_use]
    pub fn with_gamma(self, gamma: usize) -> Self {
        Self { gamma, ..self }
    }

    /// Whether some member of the set raises every cost at least as much as these increases, none of them negative.
    pub fn covers(&self, increases: &[f64]) -> bool {
        let risen = increases.iter().filter(|&&increase| !intervals::is_at_most(increase, 0.0));
        intervals::are_within(increases, &self.deviation) && risen.count() <= self.gamma
    }

    /// Which of `items` rise in the worst case for someone who must pay for all of them.
    pub fn worst_case(&self, items: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut rising = intervals::by_falling_deviation(&self.deviation, items);
        rising.truncate(self.gamma);
        rising
    }
}
