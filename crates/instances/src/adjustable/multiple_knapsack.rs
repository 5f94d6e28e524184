//! Knapsacks with uncertain weights: section 5.2 of Lefebvre, Malaguti and Monaci, "Adjustable robust optimization
//! with discrete uncertainty".

use planb_core::{Model, Row, Sense, Variable};
use planb_uncertainty::BinarySet;

use super::{Adjustable, Effect, Target, check_expansion, check_list};
use crate::{Error, NamedModel};

/// Assign each item to one knapsack; some turn heavy; pack each knapsack from its own items. Profit is maximised.
///
/// With `n` items and `K` knapsacks, the general form has `assign[j,k]` at `j * K + k` and `pack[j,k]` at
/// `n * K + j * K + k`. The parameter at `j` says that item `j` is heavy.
#[derive(Debug, Clone, PartialEq)]
pub struct MultipleKnapsack {
    capacities: Vec<f64>,
    profits: Vec<f64>,
    weights: Vec<f64>,
    heavy_weights: Vec<f64>,
    gamma: usize,
}

impl MultipleKnapsack {
    /// Fails unless there are a knapsack and an item, the lengths agree, no capacity or weight is negative, and no
    /// heavy weight is below the light one.
    pub fn new(
        capacities: Vec<f64>,
        profits: Vec<f64>,
        weights: Vec<f64>,
        heavy_weights: Vec<f64>,
        gamma: usize,
    ) -> Result<Self, Error> {
        let items = profits.len();
        if capacities.is_empty() {
            return Err(Error::at("capacities", "there must be at least one knapsack"));
        }
        if items == 0 {
            return Err(Error::at("profits", "there must be at least one item"));
        }
        check_expansion("capacities", "items times knapsacks", items, capacities.len())?;
        check_list("capacities", &capacities, capacities.len(), 0.0)?;
        check_list("profits", &profits, items, f64::NEG_INFINITY)?;
        check_list("weights", &weights, items, 0.0)?;
        check_list("heavy_weights", &heavy_weights, items, 0.0)?;
        if let Some(item) = (0..items).find(|&item| heavy_weights[item] < weights[item]) {
            let cause = format!("{} is below the item's weight, {}", heavy_weights[item], weights[item]);
            return Err(Error::at(format!("heavy_weights[{item}]"), cause));
        }
        Ok(Self { capacities, profits, weights, heavy_weights, gamma })
    }

    /// What each knapsack holds.
    pub fn capacities(&self) -> &[f64] {
        &self.capacities
    }

    /// What each item earns if it is packed.
    pub fn profits(&self) -> &[f64] {
        &self.profits
    }

    /// What each item weighs when it is light.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// What each item weighs when it is heavy.
    pub fn heavy_weights(&self) -> &[f64] {
        &self.heavy_weights
    }

    /// The most items that are heavy together.
    pub fn gamma(&self) -> usize {
        self.gamma
    }

    pub(super) fn with_gamma(self, gamma: usize) -> Self {
        Self { gamma, ..self }
    }

    pub(super) fn general_form(&self) -> Result<Adjustable, Error> {
        let (items, knapsacks) = (self.profits.len(), self.capacities.len());
        let pairs = || (0..items).flat_map(|item| (0..knapsacks).map(move |knapsack| (item, knapsack)));
        let assign = |item: usize, knapsack: usize| item * knapsacks + knapsack;
        let pack = |item: usize, knapsack: usize| items * knapsacks + assign(item, knapsack);
        let mut model = Model::new(vec![Variable::binary(); items * knapsacks], Vec::new());
        model.sense = Sense::Max;
        model.variables.extend(pairs().map(|(item, _)| Variable::binary().with_cost(self.profits[item])));
        let named = |stem: &'static str| pairs().map(move |(item, knapsack)| format!("{stem}[{item},{knapsack}]"));
        let names = named("assign").chain(named("pack")).collect();

        let load = |k: usize| (0..items).map(move |item| (pack(item, k), self.weights[item]));
        model.rows.extend((0..knapsacks).map(|k| Row::at_most(load(k), self.capacities[k])));
        model.rows.extend((0..items).map(|item| Row::equal((0..knapsacks).map(|k| (assign(item, k), 1.0)), 1.0)));
        model.rows.extend(pairs().map(|(item, k)| Row::at_most([(pack(item, k), 1.0), (assign(item, k), -1.0)], 0.0)));
        let row_names = (0..knapsacks).map(|knapsack| format!("capacity[{knapsack}]"));
        let row_names = row_names.chain((0..items).map(|item| format!("once[{item}]"))).chain(named("assigned"));

        let effect = |(item, knapsack): (usize, usize)| {
            let target = Target::Coefficient { row: knapsack, variable: pack(item, knapsack) };
            Effect::new(item, target, self.heavy_weights[item] - self.weights[item])
        };
        let budget = Row::at_most((0..items).map(|item| (item, 1.0)), self.gamma.min(items) as f64);
        Adjustable::new(
            NamedModel::new(model, names, row_names.map(Some).collect())?,
            (0..2 * items * knapsacks).map(|variable| variable >= items * knapsacks).collect(),
            (0..items).map(|item| format!("heavy[{item}]")).collect(),
            BinarySet::new(items, vec![budget])?,
            pairs().map(effect).collect(),
        )
    }
}
