//! Finds the costs that hurt a buyer of three items most, under two kinds of budget.
#![allow(clippy::print_stdout)]

use planb_uncertainty::{ContinuousBudget, DiscreteBudget, Error};

fn main() -> Result<(), Error> {
    let (nominal, deviation) = (vec![10.0, 12.0, 9.0, 11.0], vec![2.0, 7.0, 4.0, 9.0]);
    let bought = [0, 1, 2];

    let rising = DiscreteBudget::new(nominal.clone(), deviation.clone(), 1)?.worst_case(bought);
    println!("If one cost may rise, it is that of {rising:?}.");
    assert_eq!(rising, [1]);

    let shares = ContinuousBudget::new(nominal, deviation, 1.5)?.worst_case(bought.map(|item| (item, 1.0)));
    println!("One and a half deviations go to these items, in these shares: {shares:?}.");
    assert_eq!(shares, [(1, 1.0), (2, 0.5)]);
    Ok(())
}
