//! Solves a model on each backend of this build, then adds a row and solves it again.
#![allow(clippy::print_stdout)]

use planb_milp::planb_core::{Control, Error, Model, Plan, Row, Variable};
use planb_milp::{Backend, Options, Solution};

fn main() -> Result<(), Error> {
    // Buy at least 5 units, from lots of 2, 3 and 4.
    let lots = [3.0, 4.0, 5.0].map(|price| Variable::binary().with_cost(price));
    let model = Model::new(lots.into(), vec![Row::at_least([(0, 2.0), (1, 3.0), (2, 4.0)], 5.0)]);
    let bought = |solution: Solution| solution.values.map(|values| Plan::from_values(&model.rounded(&values)));
    let (options, control) = (Options::default(), Control::new());

    for backend in Backend::available() {
        let mut solver = backend.load(&model)?;
        let first = solver.solve(&options, &control)?;
        solver.add_rows(&[Row::at_most([(0, 1.0), (1, 1.0)], 1.0)])?;
        let second = solver.solve(&options, &control)?;

        println!("{}: {:?}, or {:?} if the small lots clash", backend.name(), first.objective, second.objective);
        assert_eq!(bought(first), Some(Plan::from_items([0, 1])));
        assert_eq!(bought(second), Some(Plan::from_items([0, 2])));
    }
    Ok(())
}
