//! A result's plans as a table to hand on, and as a file for a spreadsheet.

use std::path::Path;

use planb_core::Plan;
use planb_core::internal::warn;
use planb_instances::Problem;
use planb_report::{Cell, Table, to_xlsx};

use crate::error::Error;
use crate::files::{is_stream, save_bytes};
use crate::reading::amount;
use crate::result::Solved;
use crate::words::ledger::{Entry, Ledger};
use crate::words::noise::without_noise;
use crate::words::tables::texts;
use crate::words::uses::Served;

/// Without this mark at its start, Excel does not read a CSV file as UTF-8.
const BYTE_ORDER_MARK: &str = "\u{feff}";

impl Solved {
    /// The plans, with a row for each item or variable that a plan uses. Plans are numbered from 1, and one that uses
    /// nothing has a row with only its number.
    ///
    /// Families with a base give each item's labels, its costs for one unit, its `variable` and its `value`. The others
    /// give `variable`, `value` and `stage`.
    pub fn plan_table(&self) -> Result<Table, Error> {
        let problem = &self.require_instance()?.problem;
        let ledger = Ledger::of(problem);
        let own_headings =
            ledger.as_ref().map_or_else(|| ["variable", "value", "stage"].map(String::from).into(), headings);
        let mut table = Table::new(std::iter::once("plan".into()).chain(own_headings));
        for (number, plan) in (1..).zip(self.plans_by_position()?.iter().map(without_noise)) {
            let mut rows = ledger.as_ref().map_or_else(|| variable_rows(problem, &plan), |own| item_rows(own, &plan));
            rows.resize(rows.len().max(1), Vec::new());
            for row in rows {
                table.push(std::iter::once(Cell::Number(f64::from(number))).chain(row));
            }
        }
        Ok(table)
    }

    /// In k-adapt, each `scenario` with its `probability`, the `plan` that serves it, and the `cost` or `profit`.
    pub fn scenario_table(&self) -> Option<Table> {
        let Problem::KAdapt(instance) = &self.instance.as_ref()?.problem else { return None };
        let mut table = Table::new(["scenario", "probability", "plan", amount(instance.sense())]);
        for Served { name, probability, plan, value } in Served::all(instance, self)? {
            table.push([
                Cell::Text(name),
                Cell::Share(probability),
                Cell::Number(plan as f64 + 1.0),
                Cell::Number(value),
            ]);
        }
        Some(table)
    }

    /// Writes [`Self::plan_table`] to a file whose name ends in `.csv` or `.xlsx`. A workbook also gets any
    /// [`Self::scenario_table`]. Without a plan it only warns, and an earlier file stays.
    pub fn save_plans(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let format = PlanFormat::of(path)?;
        if self.plans.is_empty() {
            let earlier =
                if path.is_file() && !is_stream(path) { "; what it holds is from an earlier run" } else { "" };
            warn(format!("{}: there is no plan, so it is not written{earlier}", path.display()));
            return Ok(());
        }
        let plans = self.plan_table()?;
        let bytes = match format {
            PlanFormat::Csv => {
                let text = plans.to_csv();
                if text.is_ascii() { text } else { format!("{BYTE_ORDER_MARK}{text}") }.into_bytes()
            }
            PlanFormat::Workbook => {
                let scenarios = self.scenario_table();
                let mut sheets = vec![("Plans", &plans)];
                sheets.extend(scenarios.as_ref().map(|table| ("Scenarios", table)));
                to_xlsx(&sheets)
                    .map_err(|cause| Error::Failed(format!("{}: cannot write it: {cause}", path.display())))?
            }
        };
        save_bytes(path, &bytes)
    }
}

fn headings(ledger: &Ledger<'_>) -> Vec<String> {
    let amount = amount(ledger.sense);
    let labels = ledger.catalogue.headings().iter().map(|heading| heading.to_lowercase());
    let first_stage = ledger.has_first_stage().then(|| "first_stage".into());
    labels
        .chain(first_stage)
        .chain([amount.into(), format!("worst_{amount}"), "variable".into(), "value".into()])
        .collect()
}

fn item_rows(ledger: &Ledger<'_>, plan: &Plan) -> Vec<Vec<Cell>> {
    let row = |Entry { variable: item, labels }| {
        let costs = ledger.first_stage(item).into_iter().chain([ledger.nominal[item], ledger.at_worst(item)]);
        let variable = [Cell::Text(ledger.catalogue.base.name(item)), Cell::Number(plan.value(item))];
        texts(labels).chain(costs.map(Cell::Number)).chain(variable).collect()
    };
    ledger.catalogue.entries(plan).into_iter().map(row).collect()
}

fn variable_rows(problem: &Problem, plan: &Plan) -> Vec<Vec<Cell>> {
    let stage = |variable: usize| match problem {
        Problem::KAdapt(instance) if instance.first_stage().binary_search(&variable).is_err() => 2.0,
        _ => 1.0,
    };
    let row = |&(variable, value): &(usize, f64)| {
        vec![Cell::Text(problem.variable_name(variable)), Cell::Number(value), Cell::Number(stage(variable))]
    };
    plan.entries().iter().map(row).collect()
}

enum PlanFormat {
    Csv,
    Workbook,
}

impl PlanFormat {
    fn of(path: &Path) -> Result<Self, Error> {
        match extension(path).as_str() {
            "csv" => Ok(Self::Csv),
            "xlsx" => Ok(Self::Workbook),
            "" if is_stream(path) => Ok(Self::Csv),
            _ => Err(Error::Invalid(format!("{}: the file of --plan must end in .csv or .xlsx", path.display()))),
        }
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Fails if the name for the `plans` is not that of a table, and warns if the name for the `result` is.
pub fn check_output_names(result: Option<&Path>, plans: Option<&Path>) -> Result<(), Error> {
    if let Some(path) = result.filter(|path| ["csv", "tsv", "xlsx", "xls", "ods"].contains(&extension(path).as_str())) {
        warn(format!(
            "{}: --output writes JSON, whatever the name; for a table of the plans, use --plan",
            path.display()
        ));
    }
    plans.map_or(Ok(()), |path| PlanFormat::of(path).map(drop))
}
