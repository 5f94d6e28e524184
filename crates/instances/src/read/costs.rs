//! From a file's one cost for each variable to first-stage costs, nominal costs and deviations.

use std::path::PathBuf;

use super::table::{TableOptions, override_costs};
use super::warnings::warn;
use super::{BaseFile, Input};
use crate::names::quoted;
use crate::{BaseKind, Error};

/// A cost that is this many times the median, and all nines or a power of ten, is probably meant to forbid a pair.
const FORBIDDING_RATIO: f64 = 20.0;

/// How the three kinds of cost follow from a file's cost `c`, which is the nominal one. Nothing is rounded.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CostRules {
    /// The deviation, in percent of `|c|`. Only an `hkw-paths` file has a default, of 50.
    pub deviation_percent: Option<f64>,
    /// The first-stage cost, in percent of `c`.
    pub first_stage_percent: f64,
    /// A table with the column `variable` and any of `first_stage`, `nominal` and `deviation`, whose cells override
    /// the other rules. A deviation that neither gives is 0.
    pub table: Option<PathBuf>,
    /// The same table as any input. It takes the place of `table`.
    #[doc(hidden)]
    pub table_input: Option<Input>,
    /// How to read the table.
    pub table_options: TableOptions,
    /// For a family with no first stage: opening costs are nominal, and the table may charge nothing on committing.
    pub is_single_stage: bool,
}

/// Three costs for each variable of a base.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Costs {
    /// Paid on committing.
    pub first_stage: Vec<f64>,
    /// Paid later, if nothing goes wrong.
    pub nominal: Vec<f64>,
    /// How much worse that can get.
    pub deviation: Vec<f64>,
}

/// The costs that a file gives for single variables, besides the nominal ones.
#[derive(Debug, Clone, Default)]
pub(super) struct OwnCosts {
    pub(super) first_stage: Vec<(usize, f64)>,
    pub(super) deviation: Vec<(usize, f64)>,
    /// The first charge on committing, as the fault that it is in a family with one stage.
    pub(super) single_stage_fault: Option<Error>,
}

impl BaseFile {
    /// Applies the rules. Opening costs and the costs of auxiliary variables go whole to the first stage.
    ///
    /// An edge list's own cells override the percentages, and the rules' table overrides both.
    pub fn costs(&self, rules: &CostRules) -> Result<Costs, Error> {
        let given_percent = rules.deviation_percent.or(self.deviation_percent);
        let deviation_percent = given_percent.unwrap_or(0.0);
        let mut costs = Costs {
            first_stage: self.cost.iter().map(|cost| cost * rules.first_stage_percent / 100.0 + 0.0).collect(),
            nominal: self.cost.clone(),
            deviation: self.cost.iter().map(|cost| cost.abs() * deviation_percent / 100.0).collect(),
        };
        for &at in &self.fixed_charges {
            let (now, later) = if rules.is_single_stage { (0.0, self.cost[at]) } else { (self.cost[at], 0.0) };
            (costs.first_stage[at], costs.nominal[at], costs.deviation[at]) = (now, later, 0.0);
        }
        if let Some(fault) = self.own.single_stage_fault.as_ref().filter(|_| rules.is_single_stage) {
            return Err(fault.clone().in_file(&self.path));
        }
        self.own.first_stage.iter().for_each(|&(at, cost)| costs.first_stage[at] = cost);
        self.own.deviation.iter().for_each(|&(at, deviation)| costs.deviation[at] = deviation);
        let mut has_deviation = given_percent.is_some() || !self.own.deviation.is_empty();
        if let Some(table) = rules.table_input.clone().or_else(|| rules.table.as_ref().map(Input::from)) {
            has_deviation |= override_costs(&mut costs, self, &table, &rules.table_options, !rules.is_single_stage)
                .map_err(|error| error.in_file(table.name()))?;
        }
        if !has_deviation {
            return Err(
                self.fault("nothing says how far costs can deviate: give --deviation, or deviations in --costs")
            );
        }
        self.warn_of_idle_rules(rules, &costs);
        Ok(costs)
    }

    /// Warns of a percentage that was given, but changes no number.
    fn warn_of_idle_rules(&self, rules: &CostRules, costs: &Costs) {
        let mut is_priced: Vec<bool> = self.cost.iter().map(|&cost| cost != 0.0).collect();
        self.fixed_charges.iter().for_each(|&at| is_priced[at] = false);
        let percentages = [
            ("--deviation", rules.deviation_percent.unwrap_or(0.0), &self.own.deviation, &costs.deviation),
            ("--first-stage", rules.first_stage_percent, &self.own.first_stage, &costs.first_stage),
        ];
        for (flag, percent, own, amounts) in percentages {
            let mut is_touched: Vec<bool> =
                is_priced.iter().zip(amounts).map(|(&is, &size)| is && size != 0.0).collect();
            own.iter().for_each(|&(at, _)| is_touched[at] = false);
            if percent != 0.0 && !is_touched.contains(&true) {
                let cause = match is_priced.contains(&true) {
                    true => "the tables give each its own",
                    false => "it applies to binary variables with a cost, and there is none",
                };
                warn(&self.path, format_args!("{flag} touches no variable: {cause}"));
            }
        }
    }

    /// Warns of a cost in a matrix that seems meant to forbid its pair, which it does not once it can be cancelled.
    #[doc(hidden)]
    pub fn warn_of_forbidding_costs(&self) {
        if !matches!(self.base.kind(), BaseKind::Assignment(_) | BaseKind::Matching(_)) {
            return;
        }
        let is_token = |loss: f64| {
            let is_power_of_ten = |number: f64| 10f64.powf(number.log10().round()) == number;
            loss >= 99.0 && (is_power_of_ten(loss) || is_power_of_ten(loss + 1.0))
        };
        let losses = || self.cost.iter().map(|cost| self.sense.sign() * cost);
        let Some((at, dearest)) = losses().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)) else { return };
        let mut others: Vec<f64> = losses().filter(|&loss| loss != dearest).map(f64::abs).collect();
        if others.is_empty() || !is_token(dearest) {
            return;
        }
        let middle = others.len() / 2;
        let median = *others.select_nth_unstable_by(middle, f64::total_cmp).1;
        let stands_apart = others.iter().all(|&other| 2.0 * other <= dearest);
        if stands_apart && dearest >= FORBIDDING_RATIO * median {
            let (cost, name) = (self.cost[at], quoted(&self.base.name(at)));
            let remark = format!(
                "{cost} does not forbid a pair such as {name}, which a plan may take and then cancel; \
                 an empty cell in a matrix forbids it"
            );
            warn(&self.path, remark);
        }
    }
}
