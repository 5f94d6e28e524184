//! What was asked: the input, the budget and the flexibility.

use planb_core::{Row, Sense};
use planb_instances::internal::TwoStage;
use planb_instances::{KAdapt, Neighbourhood, NeighbourhoodKind, Problem, Reach, Structure};
use planb_report::{Block, Cell, Table, figure};

use crate::reading::phrases::{counted, listed};
use crate::reading::{amount, in_words, worsen};
use crate::variation::Parameter;

/// A longer row of an uncertainty set is not spelt out.
const MOST_TERMS: usize = 4;

pub(super) fn blocks(problem: &Problem) -> Vec<Block> {
    let goal = if problem.sense() == Sense::Min { "lowest cost" } else { "highest profit" };
    let question = match problem {
        Problem::KAdapt(_) => format!("Which plans should be prepared, for the {goal} on average?"),
        Problem::MinMaxMin(_) => format!("Which plans should be prepared, for the {goal} in the worst case?"),
        _ => format!("What should be decided now, for the {goal} in the worst case?"),
    };
    let mut table = Table::new(["Given", ""]);
    let input = in_words(problem).replace('\n', " ");
    for (part, words) in [("Input", input), ("Budget", budget_in_words(problem)), ("Flexibility", flexibility(problem))]
    {
        table.push([Cell::Text(part.into()), Cell::Text(words)]);
    }
    vec![Block::Heading("The question".into()), Block::Text(question), Block::Table(table)]
}

/// The parameter that says how much may go wrong, and its value, if the problem has one.
pub(super) fn budget(problem: &Problem) -> Option<(Parameter, f64)> {
    let gamma = match problem {
        Problem::Recoverable(instance) => return Some((Parameter::Budget, instance.uncertainty().budget())),
        Problem::KDelete(instance) => instance.uncertainty().gamma() as f64,
        Problem::MinMaxMin(instance) => instance.uncertainty().gamma(),
        Problem::Adjustable(instance) => match instance.structure() {
            Some(Structure::Disruption(problem)) => problem.steps() as f64 / problem.levels() as f64,
            Some(Structure::MultipleKnapsack(problem)) => problem.gamma() as f64,
            _ => limit_on_sum(instance.into(), instance.uncertainty().rows())?,
        },
        Problem::PolyhedralAdjustable(instance) => limit_on_sum(instance.into(), instance.uncertainty().rows())?,
        _ => return None,
    };
    Some((Parameter::Gamma, gamma))
}

/// The limit of the row that adds up all parameters, or all shares that are in no group.
fn limit_on_sum(instance: TwoStage<'_>, rows: &[Row]) -> Option<f64> {
    let all = || (0..instance.parameter_names.len()).collect();
    let counted: Vec<usize> = instance.shares.map_or_else(all, |shares| shares.under_gamma.clone());
    let sum = Row::at_most(counted.into_iter().map(|parameter| (parameter, 1.0)), 0.0);
    let limits = rows.iter().filter(|row| row.terms == sum.terms && row.upper.is_finite());
    limits.map(|row| row.upper).reduce(f64::min)
}

fn budget_in_words(problem: &Problem) -> String {
    let (amount, worsen) = (amount(problem.sense()), worsen(problem.sense()));
    let size = budget(problem).map(|(_, size)| figure(size));
    let Some(size) = size else {
        return match problem {
            Problem::KAdapt(_) => "One of the scenarios comes true, and each of them needs a feasible plan.".into(),
            Problem::Adjustable(instance) => limits(instance.into(), instance.uncertainty().rows()),
            Problem::PolyhedralAdjustable(instance) => limits(instance.into(), instance.uncertainty().rows()),
            _ => "Anything may happen that the instance's uncertainty set allows.".into(),
        };
    };
    let others = |rows: usize| match rows {
        0 => String::new(),
        _ => format!(" The instance sets {} on that.", counted(rows, "further limit")),
    };
    let of_stages = |instance: TwoStage<'_>, rows: &[Row]| match instance.shares {
        Some(shares) if shares.under_gamma.len() < instance.parameter_names.len() => {
            format!("Outside the groups, which have their own budgets, the moves add up to at most {size} in full.")
        }
        Some(_) => format!("The moves add up to at most {size} in full."),
        None => format!("The parameters add up to at most {size}.{}", others(rows.len().saturating_sub(1))),
    };
    match problem {
        Problem::KDelete(_) => format!("Up to {size} of the {amount}s may {worsen} at once."),
        Problem::MinMaxMin(_) => {
            format!("Up to {size} of the {amount}s may {worsen} in full, or more of them in part.")
        }
        Problem::Recoverable(instance) => {
            let others = others(instance.uncertainty().rows().len());
            format!("The {amount}s may {worsen} by up to {size} in all.{others}")
        }
        Problem::Adjustable(instance) => match instance.structure() {
            Some(Structure::Disruption(_)) => format!("Up to {size} of the sites may be lost."),
            Some(Structure::MultipleKnapsack(_)) => format!("Up to {size} of the items may turn heavy."),
            _ => of_stages(instance.into(), instance.uncertainty().rows()),
        },
        Problem::PolyhedralAdjustable(instance) => of_stages(instance.into(), instance.uncertainty().rows()),
        _ => size,
    }
}

/// A set that has no budget, by its rows.
fn limits(instance: TwoStage<'_>, rows: &[Row]) -> String {
    let term = |&(parameter, factor): &(usize, f64)| match factor == 1.0 {
        true => instance.parameter_names[parameter].clone(),
        false => format!("{} × {}", figure(factor), instance.parameter_names[parameter]),
    };
    let limit = |row: &Row| {
        let sum = match row.terms.len() {
            ..=MOST_TERMS => row.terms.iter().map(term).collect::<Vec<String>>().join(" + "),
            terms => format!("a sum over {terms} parameters"),
        };
        let lower = row.lower.is_finite().then(|| format!("{} ≤ ", figure(row.lower)));
        let upper = row.upper.is_finite().then(|| format!(" ≤ {}", figure(row.upper)));
        lower.into_iter().chain([sum]).chain(upper).collect::<String>()
    };
    match rows.is_empty() {
        true => "Everything may go wrong at once.".into(),
        false => format!("Anything may happen, as long as {}.", listed(rows.iter().map(limit))),
    }
}

fn flexibility(problem: &Problem) -> String {
    let once_known = format!("Once the {}s are known", amount(problem.sense()));
    match problem {
        Problem::KDelete(instance) if instance.deletions() == 0 => "None: nothing may be cancelled.".into(),
        Problem::KDelete(instance) => {
            let locked = Some(instance.locked().len()).filter(|&locked| locked > 0);
            let locked = locked.map(|locked| format!(", but not the {}", counted(locked, "locked item")));
            let items = counted(instance.deletions(), "item");
            format!("{once_known}, up to {items} may be cancelled{}.", locked.unwrap_or_default())
        }
        Problem::MinMaxMin(instance) => choice(instance.plans(), &once_known),
        Problem::KAdapt(instance) => choice(instance.plans(), "Once the scenario is known") + &ties(instance),
        Problem::Recoverable(instance) => format!("{once_known}, {}.", changes(instance.neighbourhood())),
        _ => "Everything else is decided once the numbers are known.".into(),
    }
}

fn choice(plans: usize, once_known: &str) -> String {
    match plans {
        1 => "None: one plan is carried out, whatever happens.".into(),
        _ => format!("{once_known}, the best of up to {plans} prepared plans is carried out."),
    }
}

/// What k-adapt's plans are not free to choose.
fn ties(instance: &KAdapt) -> String {
    let fixed = Some(instance.fixed_plans().len()).filter(|&fixed| fixed > 0);
    let shared = !instance.first_stage().is_empty() && instance.plans() > 1;
    let fixed = fixed.map(|fixed| format!(" That includes {}.", counted(fixed, "fixed plan"))).unwrap_or_default();
    fixed + if shared { " What is decided now is the same in all of them." } else { "" }
}

fn changes(neighbourhood: Neighbourhood) -> String {
    let changed = match neighbourhood.kind() {
        NeighbourhoodKind::Exclusion => "dropped",
        NeighbourhoodKind::Inclusion => "added",
        _ => "dropped or added",
    };
    let reach = match neighbourhood.reach() {
        Reach::Share(share) => format!("as many items as {}% of the plan", figure(100.0 * share)),
        Reach::Changes(count) => format!("up to {}", counted(count, "item")),
        _ => "some items".into(),
    };
    format!("the plan may be changed, with {reach} {changed}")
}
