//! The points of a sweep.

use clap::{ArgGroup, Args};
use planb_instances::Problem;

use crate::failure::Failure;
use crate::families;
use crate::flags::amount;

const MOST_POINTS: usize = 10_000;

/// What a sweep can vary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Parameter {
    Gamma,
    Budget,
    /// The budget, in percent of the summed deviations.
    BudgetPercent,
    Deletions,
    Plans,
    Alpha,
    Changes,
}

impl Parameter {
    /// As its flag spells it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Gamma => "gamma",
            Self::Budget | Self::BudgetPercent => "budget",
            Self::Deletions => "deletions",
            Self::Plans => "plans",
            Self::Alpha => "alpha",
            Self::Changes => "changes",
        }
    }

    pub(super) fn column(self) -> &'static str {
        if self == Self::BudgetPercent { "budget_percent" } else { self.name() }
    }

    /// Whether more of it guards against more. More of any other leaves more freedom to respond.
    pub(super) fn is_caution(self) -> bool {
        matches!(self, Self::Gamma | Self::Budget | Self::BudgetPercent)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Grid")]
#[command(group = ArgGroup::new("any").required(true).multiple(true))]
pub(super) struct GridFlags {
    /// Budgets for k-delete, min-max-min and adjustable
    #[arg(long, value_name = "VALUES", value_parser = values, group = "any", allow_hyphen_values = true)]
    gamma: Option<Values>,
    /// Budgets for recoverable: amounts, or percentages of the summed deviations such as 0%..20%:5%
    #[arg(long, value_name = "VALUES", value_parser = budgets, group = "any", allow_hyphen_values = true)]
    budget: Option<(Parameter, Values)>,
    /// Numbers of deletions, for k-delete
    #[arg(long, value_name = "VALUES", value_parser = values, group = "any", allow_hyphen_values = true)]
    deletions: Option<Values>,
    /// Numbers of plans, for min-max-min and k-adapt
    #[arg(long, value_name = "VALUES", value_parser = values, group = "any", allow_hyphen_values = true)]
    plans: Option<Values>,
    /// Shares of the items that may change, for recoverable
    #[arg(long, value_name = "VALUES", value_parser = values, group = "any", allow_hyphen_values = true)]
    alpha: Option<Values>,
    /// Numbers of items that may change, for recoverable
    #[arg(long, value_name = "VALUES", value_parser = values, group = "any", allow_hyphen_values = true)]
    #[arg(conflicts_with = "alpha")]
    changes: Option<Values>,
}

/// Rising, and all different.
#[derive(Debug, Clone, PartialEq)]
struct Values(Vec<f64>);

/// One or two parameters with their values, caution before flexibility. The last one varies fastest.
pub(super) struct Grid {
    pub(super) axes: Vec<(Parameter, Vec<f64>)>,
}

impl Grid {
    /// Fails unless the problem takes every value.
    pub(super) fn new(flags: GridFlags, problem: &Problem) -> Result<Self, Failure> {
        let given = [
            flags.gamma.map(|values| (Parameter::Gamma, values)),
            flags.budget,
            flags.deletions.map(|values| (Parameter::Deletions, values)),
            flags.plans.map(|values| (Parameter::Plans, values)),
            flags.alpha.map(|values| (Parameter::Alpha, values)),
            flags.changes.map(|values| (Parameter::Changes, values)),
        ];
        let grid =
            Self { axes: given.into_iter().flatten().map(|(parameter, values)| (parameter, values.0)).collect() };
        let family = families::of(problem)?;
        if let Some((stranger, _)) = grid.axes.iter().find(|axis| !family.parameters().contains(&axis.0)) {
            let mut own: Vec<String> = family.parameters().iter().map(|own| format!("--{}", own.name())).collect();
            own.dedup();
            let (stranger, family, own) = (stranger.name(), problem.family(), own.join(", "));
            return Err(Failure::Input(format!("--{stranger} has no meaning in {family}, which takes {own}")));
        }
        if grid.len() > MOST_POINTS {
            return Err(Failure::Input(format!(
                "the grid has {} points, and at most {MOST_POINTS} are allowed",
                grid.len()
            )));
        }
        for (parameter, values) in &grid.axes {
            // Each try copies the instance, and a value that is refused is at an end or is a fraction.
            let suspects = [values.first(), values.last(), values.iter().find(|value| value.fract() != 0.0)];
            suspects.into_iter().flatten().try_for_each(|&value| family.with(*parameter, value).map(drop))?;
        }
        Ok(grid)
    }

    pub(super) fn len(&self) -> usize {
        self.axes.iter().map(|axis| axis.1.len()).product()
    }

    /// How far apart two points are that differ by one step along an axis.
    fn stride(&self, axis: usize) -> usize {
        self.axes[axis + 1..].iter().map(|axis| axis.1.len()).product()
    }

    /// How many steps along an axis a point is.
    pub(super) fn step(&self, point: usize, axis: usize) -> usize {
        point / self.stride(axis) % self.axes[axis].1.len()
    }

    pub(super) fn value(&self, point: usize, axis: usize) -> f64 {
        self.axes[axis].1[self.step(point, axis)]
    }

    /// The point with the least value on this axis, and the same on the other.
    pub(super) fn baseline(&self, point: usize, axis: usize) -> usize {
        point - self.step(point, axis) * self.stride(axis)
    }

    pub(super) fn problem_at(&self, point: usize, problem: &Problem) -> Result<Problem, Failure> {
        let set =
            |problem: &Problem, axis: usize| families::of(problem)?.with(self.axes[axis].0, self.value(point, axis));
        (1..self.axes.len()).try_fold(set(problem, 0)?, |problem, axis| set(&problem, axis))
    }
}

fn budgets(text: &str) -> Result<(Parameter, Values), String> {
    let is_percent = |part: &str| part.trim_end().ends_with('%');
    match text.contains('%') {
        false => Ok((Parameter::Budget, values(text)?)),
        true if text.split(',').all(|part| is_percent(part) || part.trim() == "0") => {
            Ok((Parameter::BudgetPercent, values(&text.replace('%', ""))?))
        }
        true => Err("give amounts or percentages, not both".into()),
    }
}

/// Numbers and ranges between commas. A range is `LOW..HIGH` or `LOW..HIGH:STEP`, and includes both ends.
fn values(text: &str) -> Result<Values, String> {
    let mut values = Vec::new();
    for part in text.split(',') {
        let (range, step) = part.split_once(':').map_or((part, None), |(range, step)| (range, Some(step)));
        let (low, high) = range.split_once("..").unwrap_or((range, range));
        let number =
            |text: &str| amount(text).map_err(|cause| format!("{cause}, or a range such as 0..10 or 0..1:0.25"));
        let (low, high, size) = (number(low)?, number(high)?, step.map_or(Ok(1.0), number)?);
        let steps = ((high - low) / size + 1e-9).floor();
        if high < low || size == 0.0 || high.trunc() != high && step.is_none() && (high - low).fract() != 0.0 {
            return Err(format!("`{part}` must rise in steps that reach its end; LOW..HIGH:STEP gives their size"));
        }
        if values.len() as f64 + steps >= MOST_POINTS as f64 {
            return Err(format!("at most {MOST_POINTS} values are allowed"));
        }
        // Without the rounding, three steps of 0.1 would be 0.30000000000000004.
        let tidy = |value: f64| format!("{value:.13e}").parse().unwrap_or(value);
        values.extend((0..=steps as usize).map(|step| tidy(low + step as f64 * size)));
    }
    values.sort_by(f64::total_cmp);
    values.dedup();
    Ok(Values(values))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_include_their_ends() {
        assert_eq!(values("4,0..2,2"), Ok(Values(vec![0.0, 1.0, 2.0, 4.0])));
        assert_eq!(values("0..0.3:0.1"), Ok(Values(vec![0.0, 0.1, 0.2, 0.3])));
        assert_eq!(budgets("0,10%..20%:5%"), Ok((Parameter::BudgetPercent, Values(vec![0.0, 10.0, 15.0, 20.0]))));
        for text in ["", "3..1", "0..1:0", "0..0.5", "-1", "0..1e9", "1,,2", "5%"] {
            assert!(values(text).is_err(), "{text}");
        }
        assert!(budgets("5,10%").is_err());
    }
}
