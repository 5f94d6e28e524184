//! The instances of section 6 of Malaguti, Monaci and Pruente, "K-adaptability in stochastic optimization".

use planb_core::internal::Random;
use planb_core::{Model, Row, Sense, Variable};

use super::{check_range, check_size};
use crate::limits::{self, generated};
use crate::{Error, KAdapt, NamedModel, Scenario};

/// What the k-adapt recipes share. Their scenarios are equally likely.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct KAdaptRecipe {
    /// The number of scenarios.
    pub scenarios: usize,
    /// The number of plans.
    pub plans: usize,
    /// The seed.
    pub seed: u64,
}

impl KAdaptRecipe {
    /// A recipe with these numbers of scenarios and plans.
    pub fn new(scenarios: usize, plans: usize, seed: u64) -> Self {
        Self { scenarios, plans, seed }
    }

    /// Maximises the model over scenarios of `size` numbers each.
    fn apply(
        &self,
        mut model: NamedModel,
        size: usize,
        draw: impl Fn(&mut Random) -> Scenario,
    ) -> Result<KAdapt, Error> {
        check_size("scenarios", self.scenarios, limits::SCENARIOS.min(generated::K_ADAPT_NUMBERS / size))?;
        model.model_mut().sense = Sense::Max;
        let mut random = Random::new(self.seed);
        KAdapt::new(model, (0..self.scenarios).map(|_| draw(&mut random)).collect(), self.plans)
    }
}

/// The largest flow between opposite corners of a grid of `side` by `side` nodes, on arcs that lead right and down.
///
/// Each scenario gives every arc a capacity from 0 to 1, in hundredths.
pub fn k_adapt_flow(side: usize, recipe: &KAdaptRecipe) -> Result<KAdapt, Error> {
    check_range("side", side, 2, generated::FLOW_SIDE)?;
    let nodes = side * side;
    let (mut model, mut names, mut balances) = (Model::default(), Vec::new(), vec![Vec::new(); nodes]);
    for from in 0..nodes {
        let (right, down) =
            ((from % side + 1 < side).then_some(from + 1), (from + side < nodes).then_some(from + side));
        for to in right.into_iter().chain(down) {
            let arc = model.add_variable(Variable::continuous(0.0, 1.0).with_cost(f64::from(from == 0)));
            names.push(format!("flow{from}_{to}"));
            balances[from].push((arc, -1.0));
            balances[to].push((arc, 1.0));
        }
    }
    model.rows = balances.drain(1..nodes - 1).map(|terms| Row::equal(terms, 0.0)).collect();
    let (arcs, row_names) = (names.len(), (1..nodes - 1).map(|node| Some(format!("node{node}"))).collect());
    recipe.apply(NamedModel::new(model, names, row_names)?, arcs, |random| Scenario {
        upper: (0..arcs).map(|arc| (arc, random.whole(0, 100) / 100.0)).collect(),
        ..Scenario::default()
    })
}

/// A knapsack with `rows` capacities; the paper uses 1 and 5.
///
/// Each scenario draws whole profits and weights up to 1000, which are the paper's in thousandths. A capacity is
/// three quarters of its row's weights, rounded down.
pub fn k_adapt_knapsack(items: usize, rows: usize, recipe: &KAdaptRecipe) -> Result<KAdapt, Error> {
    check_size("items", items, generated::K_ADAPT_ITEMS)?;
    check_size("rows", rows, generated::K_ADAPT_ROWS)?;
    let names = (0..items).map(|item| format!("item{item}")).collect();
    let model = NamedModel::new(Model::new(vec![Variable::binary(); items], Vec::new()), names, Vec::new())?;
    let numbers = |random: &mut Random| (0..items).map(|item| (item, random.whole(0, 1000))).collect::<Vec<_>>();
    let capacity = |weights: Vec<(usize, f64)>| {
        let total: f64 = weights.iter().map(|weight| weight.1).sum();
        Row::at_most(weights, (0.75 * total).floor())
    };
    recipe.apply(model, items * (rows + 1), |random| Scenario {
        cost: numbers(random),
        rows: (0..rows).map(|_| capacity(numbers(random))).collect(),
        row_names: (0..rows).map(|row| Some(format!("capacity{row}"))).collect(),
        ..Scenario::default()
    })
}
