//! Sets of scenarios, as bits.

/// Sets that are compared must have been made for the same number of scenarios.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ScenarioSet(Box<[u64]>);

impl ScenarioSet {
    pub(crate) fn of(scenarios: usize, members: impl IntoIterator<Item = usize>) -> Self {
        let mut set = Self(vec![0; scenarios.div_ceil(64)].into());
        members.into_iter().for_each(|member| set.put(member, true));
        set
    }

    pub(crate) fn put(&mut self, scenario: usize, is_member: bool) {
        let word = &mut self.0[scenario / 64];
        *word = *word & !(1 << (scenario % 64)) | u64::from(is_member) << (scenario % 64);
    }

    pub(crate) fn contains(&self, scenario: usize) -> bool {
        self.0[scenario / 64] >> (scenario % 64) & 1 == 1
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        self.0.iter().enumerate().flat_map(|(at, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| 64 * at + rest.trailing_zeros() as usize)
        })
    }

    /// The total of the members' amounts.
    pub(crate) fn sum(&self, amounts: &[f64]) -> f64 {
        self.iter().map(|member| amounts[member]).sum()
    }
}
