//! k-adapt's cost by scenario, beside that of the plan that ignores uncertainty.

use std::time::Duration;

use planb_core::{Control, Plan, Sense};
use planb_instances::{KAdapt, Problem, Scenario};
use planb_milp::Backend;
use planb_report::{Block, Cell, Chart, Table};

use super::{IGNORANT, OWN};
use crate::families;
use crate::reading::amount;
use crate::words::uses::Served;

/// With more scenarios than this the table no longer gives an overview, so a chart comes before it.
const MOST_AT_A_GLANCE: usize = 20;
/// The other plan's column is not worth a longer wait.
const LONGEST_TIME: Duration = Duration::from_secs(10);

/// What a plan achieves in each scenario, or `None` where it is not feasible. There is no list if a limit came first.
pub(super) fn values_of(
    instance: &KAdapt,
    plan: &Plan,
    backend: &Backend,
    control: &Control,
) -> Option<Vec<Option<f64>>> {
    let control = control.for_side_step(LONGEST_TIME);
    let value = |scenario: &Scenario| {
        let mut certain = scenario.clone();
        certain.probability = None;
        let alone = Problem::KAdapt(KAdapt::new(instance.model().clone(), vec![certain], 1).ok()?);
        let value = families::of(&alone).ok()?.evaluate(std::slice::from_ref(plan), backend, &control).ok().flatten();
        control.stop_reason().is_none().then_some(value)
    };
    instance.scenarios().iter().map(value).collect()
}

pub(super) fn blocks(served: &[Served], ignorant: Option<&[Option<f64>]>, sense: Sense) -> Vec<Block> {
    let mut blocks = vec![Block::Heading("Which plan serves which scenario".into())];
    blocks.extend((served.len() > MOST_AT_A_GLANCE).then(|| Block::Chart(distribution(served, ignorant, sense))));

    let values = || served.iter().map(|served| served.value);
    let (low, high) = (values().fold(0.0, f64::min), values().fold(0.0, f64::max));
    let share = |value: f64| if high > low { (value - low) / (high - low) } else { 0.0 };
    let amount = if sense == Sense::Min { "Cost" } else { "Profit" };
    let mut table =
        Table::new(["Scenario", "Probability", "Use", amount, ""].into_iter().chain(ignorant.map(|_| IGNORANT)));
    for (scenario, Served { name, probability, plan, value }) in served.iter().enumerate() {
        let other = ignorant.map(|values| values[scenario].map_or(Cell::Text("fails".into()), Cell::Number));
        let own = [
            Cell::Text(name.clone()),
            Cell::Share(*probability),
            Cell::Text(format!("Plan\u{a0}{}", plan + 1)),
            Cell::Number(*value),
            Cell::Bar { from: share(0.0), to: share(*value), colour: *plan },
        ];
        table.push(own.into_iter().chain(other));
    }
    blocks.push(Block::Table(table));
    blocks
}

/// The values from the best to the worst, over the probability so far. A line ends where its plan starts to fail.
fn distribution(served: &[Served], ignorant: Option<&[Option<f64>]>, sense: Sense) -> Chart {
    let line = |values: &[Option<f64>]| {
        let weighted = served.iter().zip(values).filter_map(|(served, &value)| Some((served.probability, value?)));
        let mut weighted: Vec<(f64, f64)> = weighted.collect();
        weighted.sort_by(|one, other| (sense.sign() * one.1).total_cmp(&(sense.sign() * other.1)));
        let (mut points, mut percent) = (Vec::new(), 0.0);
        for (probability, value) in weighted {
            points.push((percent, value));
            percent += 100.0 * probability;
        }
        points.extend(points.last().map(|&(_, worst)| (percent, worst)));
        points
    };
    let title = "The scenarios, from the best to the worst";
    let mut chart = Chart::new(title, "chance of doing at least this well, in %", amount(sense)).stepped();
    chart.add(OWN, line(&served.iter().map(|served| Some(served.value)).collect::<Vec<_>>()));
    if let Some(values) = ignorant {
        let name = if values.contains(&None) { "Ignoring it, until it fails" } else { IGNORANT };
        chart.add(name, line(values));
    }
    chart
}
