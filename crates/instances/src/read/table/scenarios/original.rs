//! The model whose values an observation replaces.

use std::collections::{BTreeMap, HashSet};

use indexmap::IndexMap;
use planb_core::Row;

use super::columns::Column;
use crate::names::quoted;
use crate::{Error, KAdapt, NamedModel, Scenario};

pub(super) struct Original<'a> {
    /// The user's model, and then one version of each named row that only scenarios have.
    pub(super) model: NamedModel,
    /// Every scenario's version of those last rows.
    versions: IndexMap<&'a str, Vec<&'a Row>>,
    scenarios: usize,
    /// Whether some scenario has a row that no heading can name.
    pub(super) has_unnamed_rows: bool,
}

impl<'a> Original<'a> {
    pub(super) fn of(problem: &'a KAdapt) -> Result<Self, Error> {
        let none = Scenario::default();
        let nominal = problem.nominal().unwrap_or(&none);
        let mut model = problem.model_with(nominal);
        // A name that is taken already cannot single a row out.
        let common: HashSet<&str> = problem.model().row_names().iter().flatten().map(String::as_str).collect();
        let mut restored = HashSet::new();
        let mut names = problem.model().row_names().to_vec();
        for name in &nominal.row_names {
            names.push(name.clone().filter(|name| !common.contains(&**name) && restored.insert(name.clone())));
        }
        let (mut versions, mut has_unnamed_rows) = (IndexMap::<&str, Vec<&Row>>::new(), false);
        for scenario in problem.scenarios() {
            let mut seen = HashSet::new();
            for (row, name) in scenario.rows.iter().zip(&scenario.row_names).filter(|(row, _)| binds(row)) {
                match name.as_deref().filter(|name| !common.contains(name) && seen.insert(*name)) {
                    Some(name) if restored.contains(name) => {}
                    Some(name) => versions.entry(name).or_default().push(row),
                    None => has_unnamed_rows = true,
                }
            }
        }
        model.rows.extend(versions.values().map(|rows| rows[0].clone()));
        names.extend(versions.keys().map(|&name| Some(name.into())));
        let model = NamedModel::new(model, problem.model().variable_names().to_vec(), names)?;
        Ok(Self { model, versions, scenarios: problem.scenarios().len(), has_unnamed_rows })
    }

    /// Checks that an observation gives every value of a row on which the scenarios disagree.
    pub(super) fn check_given(&self, given: &[Column]) -> Result<(), String> {
        let given: HashSet<Column> = given.iter().copied().collect();
        let first = self.model.row_names().len() - self.versions.len();
        for (row, (name, versions)) in (first..).zip(&self.versions) {
            let missing = |last: &str| {
                format!("the scenarios differ in {}, so that column needs a value", quoted(&format!("{name}:{last}")))
            };
            let differ_in_sides = versions.iter().any(|v| (v.lower, v.upper) != (versions[0].lower, versions[0].upper));
            let relation = |row: &Row| (row.lower.is_finite(), row.upper.is_finite(), row.lower == row.upper);
            let is_ranged = relation(versions[0]) == (true, true, false);
            if differ_in_sides && (is_ranged || versions.iter().any(|v| relation(v) != relation(versions[0]))) {
                return Err(format!(
                    "the scenarios differ in more than one side of the row {}, which a table cannot give; \
                     write it as two rows",
                    quoted(name)
                ));
            }
            if (differ_in_sides || versions.len() < self.scenarios) && !given.contains(&Column::Rhs(row)) {
                return Err(missing("rhs"));
            }
            let mut terms: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
            for &(variable, value) in versions.iter().flat_map(|v| &v.terms).filter(|term| term.1 != 0.0) {
                terms.entry(variable).or_default().push(value);
            }
            for (variable, values) in terms {
                let agree = values.len() == versions.len() && values.iter().all(|&value| value == values[0]);
                if !agree && !given.contains(&Column::Coefficient { row, variable }) {
                    return Err(missing(&self.model.variable_names()[variable]));
                }
            }
        }
        Ok(())
    }
}

/// Whether a row has a finite side.
pub(super) fn binds(row: &Row) -> bool {
    row.lower.is_finite() || row.upper.is_finite()
}
