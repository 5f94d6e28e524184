//! Reserves two of three rooms, when prices may rise by 6 in all and one room may then be swapped.
#![allow(clippy::print_stdout)]

use planb_recoverable::polyhedral::{
    self, Base, Control, Neighbourhood, NeighbourhoodKind, Polyhedron, Reach, Recoverable, Settings, Status,
};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let deposits = vec![1.0, 1.0, 3.0];
    let prices = Polyhedron::new(vec![10.0, 10.0, 12.0], vec![8.0, 8.0, 8.0], 6.0)?;
    let one_swap = Neighbourhood::new(NeighbourhoodKind::Exclusion, Reach::Changes(1))?;
    let instance = Recoverable::new(Base::selection(3, 2), deposits, prices, one_swap)?;
    let (settings, control) = (Settings::default(), Control::new());

    let outcome = polyhedral::solve(&instance, &settings, &control)?;
    let (plan, cost) = outcome.plans.first().zip(outcome.objective).ok_or("there is no plan")?;
    println!("Reserve {:?}. At worst this costs {cost:.2}.", Vec::from_iter(plan.support()));
    assert_eq!(outcome.status, Status::Optimal);

    let today = polyhedral::decide(&instance, plan, &[16.0, 10.0, 12.0], &settings, &control)?;
    println!("At today's prices, take {:?} and pay {}.", Vec::from_iter(today.plan.support()), today.value);
    assert_eq!(today.value, 24.0);
    Ok(())
}
