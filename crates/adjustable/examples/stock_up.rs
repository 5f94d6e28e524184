//! Stocks up now, when one of two events may raise demand and any shortfall is bought dearly later.
#![allow(clippy::print_stdout)]

use planb_adjustable::{
    Adjustable, BinarySet, Control, Effect, Model, NamedModel, Row, Settings, Status, Target, Variable, decide, solve,
};

const STOCK: usize = 0;
const RUSH: usize = 1;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let variables = vec![Variable::integer(0.0, 12.0).with_cost(2.0), Variable::integer(0.0, 20.0).with_cost(5.0)];
    let demand = Row::at_least([(STOCK, 1.0), (RUSH, 1.0)], 10.0);
    let model = NamedModel::new(Model::new(variables, vec![demand]), vec!["stock".into(), "rush".into()], Vec::new())?;

    let is_second_stage = vec![false, true];
    let events = vec!["fair".into(), "heatwave".into()];
    let at_most_one = BinarySet::new(2, vec![Row::at_most([(0, 1.0), (1, 1.0)], 1.0)])?;
    let more_demand = |event, units| Effect::new(event, Target::Bounds { row: 0 }, units);
    let effects = vec![more_demand(0, 3.0), more_demand(1, 5.0)];
    let instance = Adjustable::new(model, is_second_stage, events, at_most_one, effects)?;
    let (settings, control) = (Settings::default(), Control::new());

    let outcome = solve(&instance, &settings, &control)?;
    let (plan, cost) = outcome.plans.first().zip(outcome.objective).ok_or("there is no plan")?;
    println!("Stock {} units. At worst this costs {cost}.", plan.value(STOCK));
    assert_eq!((outcome.status, cost), (Status::Optimal, 39.0));

    let fair = decide(&instance, plan, &[0], &settings, &control)?.ok_or("the demand cannot be met")?;
    println!("If the fair comes, buy {} more, for a total of {}.", fair.plan.value(RUSH), fair.value);
    assert_eq!(fair.value, 29.0);
    Ok(())
}
