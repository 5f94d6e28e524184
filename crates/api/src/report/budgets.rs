//! How the plans fare as the budget grows, beside the plan that ignores uncertainty.

use std::time::Duration;

use planb_core::{Control, Plan};
use planb_instances::Problem;
use planb_milp::Backend;
use planb_report::{Block, Cell, Chart, Emphasis, Table, figure};

use super::{IGNORANT, OWN, question};
use crate::families;
use crate::variation::Parameter;
use crate::words::{axis_words, objective_words};

/// The budgets reach twice as far as was planned for, in about this many steps.
const STEPS: f64 = 8.0;
/// The picture is not worth a longer wait.
const LONGEST_TIME: Duration = Duration::from_secs(10);

/// The worst case of the `plans` and of the `ignorant` one by budget, as far as the time allows.
pub(super) fn blocks(
    problem: &Problem,
    plans: &[Plan],
    ignorant: &Plan,
    backend: &Backend,
    control: &Control,
) -> Vec<Block> {
    let (parameter, planned) =
        question::budget(problem).map_or((Parameter::Gamma, None), |(own, size)| (own, Some(size)));
    let Some(middle) = planned.or_else(|| Some(largest_sum(problem)? / 2.0)) else { return Vec::new() };
    let control = control.for_side_step(LONGEST_TIME);
    let is_count = matches!(problem, Problem::KDelete(_) | Problem::Adjustable(_));
    let mut rows: Vec<(f64, [Option<f64>; 2])> = Vec::new();
    let mut budgets = budgets(middle, is_count).into_iter();
    // A value from a search that was cut short would make a plan look worse than it is.
    let is_on_time = || control.stop_reason().is_none();
    while let Some(budget) = budgets.next().filter(|_| is_on_time()) {
        let Ok(varied) = parameter.set(problem, budget) else { continue };
        let worst_case = |plans: &[Plan]| match families::of(&varied).ok()?.evaluate(plans, backend, &control) {
            Err(planb_core::Error::Invalid(_)) => Some(None),
            evaluated => evaluated.ok()?.map(Some),
        };
        let values = worst_case(plans).zip(worst_case(std::slice::from_ref(ignorant)));
        rows.extend(values.filter(|_| is_on_time()).map(|values| (budget, values.into())));
    }
    if rows.len() < 2 {
        let words = "There was no time to evaluate the plans under other budgets.";
        return Vec::from_iter((!is_on_time()).then(|| Block::Text(words.into())));
    }

    let title = match planned {
        Some(planned) => format!("The plans were made for a budget of {}", figure(planned)),
        None => "With a limit on the sum of the parameters".into(),
    };
    let mut chart = Chart::new(title, axis_words(parameter, problem), objective_words(problem));
    for (line, name) in [OWN, IGNORANT].into_iter().enumerate() {
        chart.add(name, rows.iter().filter_map(|(budget, values)| Some((*budget, values[line]?))));
    }
    let mut words = String::from("The plans stay as they are, and meet their worst case under each budget.");
    if rows.iter().any(|(_, values)| values.contains(&None)) {
        words += " A line ends where its plan can fail.";
    }
    let mut table = Table::new(["Budget", OWN, IGNORANT]);
    for (budget, values) in rows {
        let cells = values.map(|value| value.map_or(Cell::Text("can fail".into()), Cell::Number));
        let emphasis = if Some(budget) == planned { Emphasis::Total } else { Emphasis::None };
        table.push_with(emphasis, std::iter::once(Cell::Number(budget)).chain(cells));
    }
    vec![Block::Heading("As the budget grows".into()), Block::Text(words), Block::Chart(chart), Block::Table(table)]
}

/// What the parameters can add up to by their bounds. It is the range of budgets for a set that has none of its own.
fn largest_sum(problem: &Problem) -> Option<f64> {
    let sum = match problem {
        Problem::Adjustable(instance) => instance.uncertainty().parameters() as f64,
        Problem::PolyhedralAdjustable(instance) => {
            instance.uncertainty().parameters().iter().map(|own| own.upper).sum()
        }
        _ => return None,
    };
    (sum > 0.0 && sum.is_finite()).then_some(sum)
}

/// Rising budgets from 0, among which is the `middle` one.
fn budgets(middle: f64, is_count: bool) -> Vec<f64> {
    let step = if middle > 0.0 { 2.0 * middle / STEPS } else { 1.0 };
    let step = if is_count { step.ceil() } else { step };
    let mut budgets: Vec<f64> = (0..=STEPS as u32).map(|steps| f64::from(steps) * step).collect();
    budgets.retain(|&budget| budget <= (2.0 * middle).max(STEPS / 2.0 * step));
    budgets.push(middle);
    budgets.sort_by(f64::total_cmp);
    budgets.dedup();
    budgets
}
