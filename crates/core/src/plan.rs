//! A decision, stored by its non-zero variables.

/// A value for each variable, of which most are usually zero.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Plan {
    entries: Vec<(usize, f64)>,
}

impl Plan {
    /// The plan that gives variable `i` the value `values[i]`.
    pub fn from_values(values: &[f64]) -> Self {
        Self::from_entries(values.iter().copied().enumerate())
    }

    /// The plan with these variables at 1 and the rest at 0.
    pub fn from_items(items: impl IntoIterator<Item = usize>) -> Self {
        Self::from_entries(items.into_iter().map(|item| (item, 1.0)))
    }

    /// The plan with these values by position. Of two values for one variable the first counts.
    pub fn from_entries(entries: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let mut entries: Vec<_> = entries.into_iter().filter(|entry| entry.1 != 0.0).collect();
        entries.sort_by_key(|entry| entry.0);
        entries.dedup_by_key(|entry| entry.0);
        Self { entries }
    }

    /// The non-zero variables and their values, in order of position.
    pub fn entries(&self) -> &[(usize, f64)] {
        &self.entries
    }

    /// The positions of the non-zero variables, in order.
    pub fn support(&self) -> impl Iterator<Item = usize> + '_ {
        self.entries.iter().map(|entry| entry.0)
    }

    /// The value of one variable.
    pub fn value(&self, variable: usize) -> f64 {
        self.entries.binary_search_by_key(&variable, |entry| entry.0).map_or(0.0, |at| self.entries[at].1)
    }

    /// The values of the first `len` variables.
    pub fn to_values(&self, len: usize) -> Vec<f64> {
        let mut values = vec![0.0; len];
        for &(variable, value) in self.entries.iter().take_while(|entry| entry.0 < len) {
            values[variable] = value;
        }
        values
    }

    /// The plan's cost. Variables beyond the end of `costs` cost nothing.
    pub fn cost(&self, costs: &[f64]) -> f64 {
        self.entries.iter().fold(0.0, |sum, &(variable, value)| sum + costs.get(variable).map_or(0.0, |c| c * value))
    }
}
