//! The bounds, the row or the few rows of a model that cannot hold.

use planb_core::internal::tolerance::INTEGRALITY;
use planb_core::{Control, Model, Row, Variable};
use planb_instances::{KAdapt, NamedModel};
use planb_milp::Backend;
use planb_report::number;

use super::conflict;
use crate::reading::phrases::{joined, listed};

/// More conflicting rows than this explain nothing.
const MOST_ROWS: usize = 12;

/// A model that may be infeasible, with the user's names.
struct Suspect<'a> {
    model: &'a Model,
    variable_names: &'a [String],
    row_names: &'a [Option<String>],
}

/// `None` if the model is feasible, or no short cause was found in time.
pub(super) fn cause(named: &NamedModel, backend: &Backend, control: &Control) -> Option<String> {
    let suspect =
        Suspect { model: named.model(), variable_names: named.variable_names(), row_names: named.row_names() };
    suspect.cause(backend, control)
}

pub(super) fn cause_without_changes(named: &NamedModel, backend: &Backend, control: &Control) -> Option<String> {
    cause(named, backend, control).map(|cause| format!("even if nothing changes, {cause}"))
}

pub(super) fn cause_in_scenario(instance: &KAdapt, name: &str, backend: &Backend, control: &Control) -> Option<String> {
    let scenarios = instance.scenarios();
    let scenario = &scenarios[(0..scenarios.len()).find(|&at| instance.scenario_name(at) == name)?];
    let named = instance.model();
    let row_names = [named.row_names(), &scenario.row_names].concat();
    let model = &instance.model_with(scenario);
    let cause =
        Suspect { model, variable_names: named.variable_names(), row_names: &row_names }.cause(backend, control);
    cause.map(|cause| format!("in {name}, {cause}"))
}

impl Suspect<'_> {
    fn cause(&self, backend: &Backend, control: &Control) -> Option<String> {
        let empty_range = (0..self.model.variables.len()).find_map(|variable| self.empty_range(variable));
        let out_of_reach = || (0..self.model.rows.len()).find_map(|row| self.out_of_reach(row));
        empty_range.or_else(out_of_reach).or_else(|| self.conflict(backend, control))
    }

    fn empty_range(&self, position: usize) -> Option<String> {
        let variable = &self.model.variables[position];
        let (least, most) = range(variable);
        (least > most && !variable.admits(most) && !variable.admits(least)).then(|| {
            let whole = if variable.lower <= variable.upper { "a whole number of " } else { "" };
            let [lower, upper] = [variable.lower, variable.upper].map(number);
            format!("`{}` must be {whole}at least {lower} and at most {upper}", self.variable_names[position])
        })
    }

    /// Says if a row is missed even with each variable at the bound that suits it.
    fn out_of_reach(&self, position: usize) -> Option<String> {
        let row = &self.model.rows[position];
        let (side, needed, reached) = if let Some(most) = self.miss(row, 1.0) {
            (["at least", "at most"], row.lower, most)
        } else {
            (["at most", "at least"], row.upper, self.miss(row, -1.0)?)
        };
        let [needed, reached] = [needed, reached].map(number);
        let name = self.row_name(position);
        Some(format!("the row {name} must be {} {needed}, but comes to {} {reached}", side[0], side[1]))
    }

    /// The furthest that a row's sum goes up, or with a `direction` of -1 down, if that is too little for the row.
    fn miss(&self, row: &Row, direction: f64) -> Option<f64> {
        let variables: Vec<Variable> = row.terms.iter().map(|term| self.model.variables[term.0]).collect();
        let end = |(variable, term): (&Variable, &(usize, f64))| {
            let (least, most) = range(variable);
            if direction * term.1 > 0.0 { most } else { least }
        };
        let values: Vec<f64> = variables.iter().zip(&row.terms).map(end).collect();
        let alone = Row::between(row.lower, row.terms.iter().map(|term| term.1).enumerate(), row.upper);
        let sum = alone.activity(&values);
        let falls_short = if direction > 0.0 { sum < row.lower } else { sum > row.upper };
        (falls_short && !Model::new(variables, Vec::new()).meets(&alone, &values)).then_some(sum + 0.0)
    }

    fn conflict(&self, backend: &Backend, control: &Control) -> Option<String> {
        let conflict = conflict::find(self.model, backend, control).filter(|found| found.rows.len() <= MOST_ROWS)?;
        let names: Vec<String> = conflict.rows.iter().map(|&row| self.row_name(row)).collect();
        let values = if conflict.needs_integrality { "whole values" } else { "values" };
        let rows = match names.len() {
            0 => return None,
            1 => format!("the row {}", joined(&names)),
            _ => format!("the rows {} together", joined(&names)),
        };
        Some(format!("no {values} within the variables' bounds meet {rows}"))
    }

    /// A row without a name goes by its variables.
    fn row_name(&self, row: usize) -> String {
        let variables = self.model.rows[row].terms.iter().map(|term| self.variable_names[term.0].clone());
        match self.row_names.get(row) {
            Some(Some(name)) => format!("`{name}`"),
            _ => format!("number {} (with {})", row + 1, listed(variables)),
        }
    }
}

/// The least and the greatest value of a variable.
fn range(variable: &Variable) -> (f64, f64) {
    match variable.is_integral() {
        true => ((variable.lower - INTEGRALITY).ceil(), (variable.upper + INTEGRALITY).floor()),
        false => (variable.lower, variable.upper),
    }
}
