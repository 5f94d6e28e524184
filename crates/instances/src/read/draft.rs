//! A model while its file is being read, and the conventions that MPS and LP files share.

use std::path::Path;

use indexmap::IndexMap;
use planb_core::{Model, Row, Variable};

use super::warnings::{warn, warn_of};
use crate::names::quoted;
use crate::{Error, NamedModel};

/// A bound of this size stands for infinity.
pub(crate) const INFINITE: f64 = 1e20;

/// What a file has said about a variable.
#[derive(Default)]
pub(crate) struct Column {
    pub(crate) cost: f64,
    pub(crate) lower: Option<f64>,
    pub(crate) upper: Option<f64>,
    pub(crate) is_integer: bool,
    /// Cuts the bounds down to 0 and 1.
    pub(crate) is_binary: bool,
    /// The place that made it semi-continuous, such as `line 12`.
    pub(crate) semi_continuous: Option<String>,
}

impl Column {
    fn bounds(&self) -> (f64, f64) {
        let (lower, upper) = (self.lower.unwrap_or(0.0), self.upper.unwrap_or(f64::INFINITY));
        if self.is_binary { (lower.max(0.0), upper.min(1.0)) } else { (lower, upper) }
    }

    fn variable(&self) -> Variable {
        let (mut lower, mut upper) = self.bounds();
        if self.semi_continuous.is_some() {
            (lower, upper) = (lower.min(0.0), upper.max(0.0));
        }
        let mut variable = match self.is_integer || self.is_binary {
            true if lower >= 0.0 && upper <= 1.0 => Variable::binary(),
            true => Variable::integer(lower, upper),
            false => Variable::continuous(lower, upper),
        };
        (variable.lower, variable.upper) = (lower, upper);
        variable.with_cost(self.cost)
    }
}

/// The parts of a model. The variables stay in `columns` until the end.
#[derive(Default)]
pub(crate) struct Draft<'a> {
    pub(crate) model: Model,
    pub(crate) columns: IndexMap<&'a str, Column>,
    pub(crate) row_names: Vec<Option<String>>,
    /// How many user cuts were left out.
    pub(crate) cuts: usize,
}

impl<'a> Draft<'a> {
    /// The position of a variable, which is added if it is new.
    pub(crate) fn column(&mut self, name: &'a str) -> usize {
        let entry = self.columns.entry(name);
        let position = entry.index();
        entry.or_default();
        position
    }

    /// The model, with a switch and two rows for each semi-continuous variable.
    pub(crate) fn finish(self, path: &Path) -> Result<NamedModel, Error> {
        let Self { mut model, columns, mut row_names, cuts } = self;
        if cuts > 0 {
            warn(path, "the user cuts are left out, since they need not hold once a number changes");
        }
        number_repeated_names(&mut row_names, path);
        if columns.is_empty() {
            return Err(Error::new("the model has no variables"));
        }
        model.variables = columns.values().map(Column::variable).collect();
        let mut names: Vec<String> = columns.keys().map(|&name| name.into()).collect();
        for (at, (name, column)) in columns.iter().enumerate() {
            let Some(place) = &column.semi_continuous else { continue };
            let (lower, upper) = column.bounds();
            if let Some((side, _)) = [("upper", upper), ("lower", lower)].iter().find(|b| b.1.abs() >= INFINITE) {
                let cause = format!("the semi-continuous variable {} needs a finite {side} bound", quoted(name));
                return Err(Error::at(place, cause));
            }
            // Not `Binary`: the switch is none of the user's own decisions.
            let switch = model.add_variable(Variable::integer(0.0, 1.0));
            model.rows.push(Row::at_most([(at, 1.0), (switch, -upper)], 0.0));
            model.rows.push(Row::at_least([(at, 1.0), (switch, -lower)], 0.0));
            let mut switch_name = format!("{name}_on");
            while columns.contains_key(&*switch_name) {
                switch_name.push('_');
            }
            names.push(switch_name);
        }
        NamedModel::new(model, names, row_names)
    }
}

/// A variable of a model that a modelling library holds.
#[derive(Debug, Clone)]
pub struct DeclaredVariable {
    /// Its name.
    pub name: String,
    /// Its bounds and cost, and whether it is whole.
    pub variable: Variable,
    /// Whether it may also be 0.
    pub is_semi_continuous: bool,
}

/// The model as its LP file would be read. `rows` is the model without its variables, and `source` is for messages.
pub fn declared_model(
    source: &Path,
    variables: &[DeclaredVariable],
    rows: Model,
    row_names: Vec<Option<String>>,
) -> Result<NamedModel, Error> {
    let mut draft = Draft { model: rows, row_names, ..Draft::default() };
    for DeclaredVariable { name, variable, is_semi_continuous } in variables {
        let column = Column {
            cost: variable.cost,
            lower: Some(variable.lower),
            upper: Some(variable.upper),
            is_integer: variable.is_integral(),
            is_binary: false,
            semi_continuous: is_semi_continuous.then(|| format!("variable {}", quoted(name))),
        };
        if draft.columns.insert(name, column).is_some() {
            return Err(Error::new(format!("two variables have the name {}", quoted(name))).in_file(source));
        }
    }
    draft.finish(source).map_err(|error| error.in_file(source))
}

/// Rows that share a name all get a number, so that a table cannot name one of them and mean all.
fn number_repeated_names(names: &mut [Option<String>], path: &Path) {
    let mut rows_by_name: IndexMap<String, Vec<usize>> = IndexMap::new();
    for (row, name) in names.iter().enumerate() {
        name.iter().for_each(|name| rows_by_name.entry(name.clone()).or_default().push(row));
    }
    let mut repeated = Vec::new();
    for (name, rows) in rows_by_name.iter().filter(|(_, rows)| rows.len() > 1) {
        let unused = (1..).map(|number| format!("{name}#{number}")).filter(|new| !rows_by_name.contains_key(new));
        rows.iter().zip(unused).for_each(|(&row, new)| names[row] = Some(new));
        repeated.push(name.as_str());
    }
    warn_of(path, "rows that share a name are told apart by `#1`, `#2` and so on", &repeated);
}

/// The cause to report for a feature beyond linear models.
pub(crate) fn unsupported(what: &str) -> String {
    format!("{what} are not supported")
}

/// The stages, with the switch that is added to a semi-continuous variable decided together with it.
pub(super) fn decide_switches_with_their_variables(model: &NamedModel, is_second_stage: &[bool]) -> Vec<bool> {
    let mut stages = is_second_stage.to_vec();
    for (variable, switch) in switches(model) {
        stages[switch] = is_second_stage[variable];
    }
    stages
}

/// Each semi-continuous variable with its switch, which are known by the switch's name and a row without one.
pub(super) fn switches(named: &NamedModel) -> impl Iterator<Item = (usize, usize)> {
    let (model, names) = (named.model(), named.variable_names());
    let unnamed_rows = model.rows.iter().zip(named.row_names()).filter(|(_, name)| name.is_none());
    unnamed_rows.filter_map(|(row, _)| {
        let [(variable, 1.0), (switch, _)] = row.terms[..] else { return None };
        let is_named_after = names[switch].trim_end_matches('_').strip_suffix("_on") == Some(&names[variable]);
        (is_named_after && model.variables[switch] == Variable::integer(0.0, 1.0)).then_some((variable, switch))
    })
}
