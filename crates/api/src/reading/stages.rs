//! The reading of adjustable: its stages, and the numbers that move.

use planb_core::Sense;
use planb_instances::Structure;
use planb_instances::internal::{Move, TwoStage};
use planb_report::number;

use super::aim;
use super::phrases::{agreeing, counted, listed};

pub(super) fn lines(instance: TwoStage<'_>) -> Vec<String> {
    let names = instance.model.variable_names();
    let now: Vec<usize> = (0..names.len()).filter(|&variable| !instance.is_second_stage[variable]).collect();
    let model =
        format!("{}; {}. {}", counted(names.len(), "variable"), aim(instance.sense()), decided_now(names, &now));

    let moves = instance.moves();
    let (numbers, parameters) = (counted(moves.len(), "number"), instance.parameter_names);
    let changes = match (moves.len(), instance.shares) {
        (0, _) => "No number moves.".into(),
        (count, Some(_)) => {
            format!("{numbers} {}: {}.", agreeing(count, "moves", "move"), listed(moves.iter().map(range)))
        }
        (_, None) => {
            let (count, verb) = (counted(parameters.len(), "parameter"), agreeing(parameters.len(), "moves", "move"));
            format!("{count} ({}) {verb} {numbers}.", listed(parameters.iter().cloned()))
        }
    };
    vec![model, changes]
}

/// A benchmark problem in its own terms.
pub(super) fn structure_line(structure: &Structure) -> Option<String> {
    match structure {
        Structure::Disruption(problem) => {
            let sites = counted(problem.capacities().len(), "site");
            let customers = counted(problem.demands().len(), "customer");
            let loss = number(problem.steps() as f64 / problem.levels() as f64);
            let steps = counted(problem.levels(), "step");
            Some(format!(
                "{sites}, {customers}; {}. Up to {loss} of the sites may be lost, each in {steps}.",
                aim(Sense::Min)
            ))
        }
        Structure::MultipleKnapsack(problem) => {
            let items = counted(problem.profits().len(), "item");
            let knapsacks = counted(problem.capacities().len(), "knapsack");
            Some(format!("{items}, {knapsacks}; {}. Up to {} may turn heavy.", aim(Sense::Max), problem.gamma()))
        }
        _ => None,
    }
}

/// The first stage, `now`, among variables with these names.
pub(super) fn decided_now(names: &[String], now: &[usize]) -> String {
    if now.is_empty() {
        return "Nothing is decided now.".into();
    }
    let (count, verb) = (counted(now.len(), "variable"), agreeing(now.len(), "is", "are"));
    let shown = listed(now.iter().map(|&variable| names[variable].clone()));
    format!("{count} {verb} decided now ({shown}), and {} later.", names.len() - now.len())
}

/// Such as `demand:rhs 200 -> 180 or 220`.
fn range(moved: &Move) -> String {
    let end = |side: fn(f64, f64) -> f64| moved.nominal + moved.terms.iter().map(|term| side(term.1, 0.0)).sum::<f64>();
    let ends = [end(f64::min), end(f64::max)].into_iter().filter(|&end| end != moved.nominal);
    format!("{} {} -> {}", moved.heading, number(moved.nominal), ends.map(number).collect::<Vec<String>>().join(" or "))
}
