//! Builds a small knapsack model and tests two plans against it.
#![allow(clippy::print_stdout)]

use planb_core::{Model, Plan, Row, Sense, Variable};

fn main() {
    let items = [6.0, 5.0, 4.0].map(|profit| Variable::binary().with_cost(profit));
    let weight = Row::at_most([(0, 4.0), (1, 3.0), (2, 2.0)], 6.0);
    let mut model = Model::new(items.into(), vec![weight]);
    model.sense = Sense::Max;

    let [light, heavy] = [[0, 2], [0, 1]].map(|items| Plan::from_items(items).to_values(model.variables.len()));
    assert!(model.is_feasible(&light) && !model.is_feasible(&heavy));
    println!("Items 0 and 2 fit, and earn {}.", model.objective(&light));
    println!("Items 0 and 1 are too heavy by {}.", model.rows[0].violation(&heavy));
}
