//! Books two of three suppliers, when one price may rise and one booking may be cancelled.
#![allow(clippy::print_stdout)]

use planb_recoverable::k_delete::{self, Base, Control, DiscreteBudget, KDelete, Settings, Status};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let booking_fees = vec![1.0, 1.0, 2.0];
    let prices = DiscreteBudget::new(vec![4.0, 5.0, 6.0], vec![9.0, 1.0, 1.0], 1)?;
    let instance = KDelete::new(Base::selection(3, 2), booking_fees, prices, 1)?;

    let outcome = k_delete::solve(&instance, &Settings::default(), &Control::new())?;
    let (plan, worst) = outcome.plans.first().zip(outcome.evaluation).ok_or("there is no plan")?;
    println!("Book {:?}. At worst this costs {}.", Vec::from_iter(plan.support()), worst.cost);
    assert_eq!((outcome.status, worst.cost), (Status::Optimal, 7.0));

    let today = k_delete::decide(&instance, plan, &[4.0, 6.0, 6.0])?;
    println!("At today's prices, keep {:?} and pay {}.", Vec::from_iter(today.plan.support()), today.value);
    assert_eq!(today.value, 6.0);
    Ok(())
}
