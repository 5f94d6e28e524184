//! For each row, the least gain that must be given up to shed some load with the items from some position on.

use super::Packing;

/// Keeps the table near the size of a processor's cache.
const MOST_ENTRIES: usize = 1 << 20;

/// A knapsack table on a grid of loads. Weights are rounded up to it, so the losses are never too high.
pub(super) struct Losses {
    /// By first item, then row, then steps of load.
    table: Vec<f32>,
    rows: usize,
    steps: usize,
    /// For each row, the steps in one unit of load.
    density: Vec<f64>,
}

impl Losses {
    pub(super) fn new(packing: &Packing<'_>) -> Self {
        let (items, rows) = (packing.variables.len(), packing.full_excess.len());
        let steps = (MOST_ENTRIES / ((items + 1) * rows.max(1))).min(items * items / 3).max(4);
        let density: Vec<f64> = packing
            .full_excess
            .iter()
            .map(|&excess| if excess > 0.0 { (steps - 2) as f64 / excess } else { 0.0 })
            .collect();
        let mut table = vec![f32::INFINITY; (items + 1) * rows * steps];
        table.iter_mut().step_by(steps).for_each(|loss| *loss = 0.0);
        for item in (0..items).rev() {
            let (here, later) = table[item * rows * steps..].split_at_mut(rows * steps);
            for scenario in 0..packing.full_gains.len() {
                // A little low, so that rounding to single precision cannot make a sum too high.
                let loss = (packing.gains[item][scenario] * (1.0 - 2e-7 * items as f64)) as f32;
                for row in packing.rows_of(scenario) {
                    let shed = (packing.weights[item][row] * density[row] * (1.0 + 1e-9)).ceil() as usize;
                    let (here, later) = (&mut here[row * steps..][..steps], &later[row * steps..][..steps]);
                    (1..steps).for_each(|step| here[step] = later[step].min(loss + later[step.saturating_sub(shed)]));
                }
            }
        }
        Self { table, rows, steps, density }
    }

    /// `excess` is positive, and at most the row's excess with every item in.
    pub(super) fn least(&self, first_item: usize, row: usize, excess: f64) -> f64 {
        let step = ((excess * self.density[row] - 1e-6) as usize + 1).min(self.steps - 1);
        self.table[(first_item * self.rows + row) * self.steps + step].into()
    }
}
