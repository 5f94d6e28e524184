//! Prepares two baking plans for three kinds of day, which differ in prices and in oven time.
#![allow(clippy::print_stdout)]

use planb_k_adapt::{Control, KAdapt, Model, NamedModel, Row, Scenario, Sense, Settings, Status, Variable, solve};

const BREAD: usize = 0;
const CAKES: usize = 1;

fn day(probability: f64, cake_price: f64, oven_hours: f64) -> Scenario {
    let mut day = Scenario::default();
    day.probability = Some(probability);
    day.cost.push((CAKES, cake_price));
    day.rows.push(Row::at_most([(BREAD, 2.0), (CAKES, 3.0)], oven_hours));
    day
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let trays = Variable::integer(0.0, 6.0);
    let mut model = Model::new(vec![trays.with_cost(30.0), trays], Vec::new());
    model.sense = Sense::Max;
    let model = NamedModel::new(model, vec!["bread".into(), "cakes".into()], Vec::new())?;
    let instance = KAdapt::new(model, vec![day(0.5, 40.0, 12.0), day(0.25, 60.0, 12.0), day(0.25, 40.0, 6.0)], 2)?;

    let outcome = solve(&instance, &Settings::default(), &Control::new())?;
    let evaluation = outcome.evaluation.ok_or("no two plans cover all days")?;
    for (day, plan) in evaluation.served_by.iter().map(|&at| &outcome.plans[at]).enumerate() {
        println!("On day {day}, bake {} trays of bread and {} of cakes.", plan.value(BREAD), plan.value(CAKES));
    }
    println!("The expected profit is {}.", evaluation.value);
    assert_eq!((outcome.status, evaluation.value), (Status::Optimal, 162.5));
    Ok(())
}
