//! What has happened, and what to do about it.

use std::fmt;

use planb_core::Sense;
use planb_instances::{Cell, Input, Problem, TableOptions};
use planb_report::{Block, figure, to_text};
use serde_json::json;

use crate::result::Values;
use crate::words::verb;

/// What has happened, for [`Solved::decide`](crate::Solved::decide).
#[derive(Debug, Clone)]
pub struct Observation {
    content: Content,
    options: TableOptions,
}

#[derive(Debug, Clone)]
enum Content {
    Table(Input),
    Values(Vec<(String, Cell)>),
}

impl Observation {
    /// All or part of the original matrix, edge list or item table, or a table with the columns `variable` and `cost`.
    /// A cell that says `closed` marks an item that cannot be used.
    ///
    /// For adjustable the columns are `parameter` and `value`, and for k-adapt it is one row of a table of scenarios.
    /// Adjustable takes such a row too, if it has a polyhedron or was made from a model and its changes.
    pub fn table(input: impl Into<Input>) -> Self {
        Self { content: Content::Table(input.into()), options: TableOptions::default() }
    }

    /// The same by name: the costs of variables, the values of parameters, or the cells of a scenario by heading.
    /// The text `closed`, a cost of infinity or a profit of minus infinity closes an item.
    pub fn values<S: Into<String>, V: Into<Cell>>(values: impl IntoIterator<Item = (S, V)>) -> Self {
        let values = values.into_iter().map(|(name, value)| (name.into(), value.into())).collect();
        Self { content: Content::Values(values), options: TableOptions::default() }
    }

    /// Says what the table cannot say for itself, such as its decimal mark.
    #[must_use]
    pub fn with_table_options(self, options: TableOptions) -> Self {
        Self { options, ..self }
    }

    /// The observation as the table that this problem's family reads.
    pub(crate) fn table_for(&self, problem: &Problem) -> Input {
        let values = match &self.content {
            Content::Table(input) => return input.clone(),
            Content::Values(values) => values,
        };
        // A table takes NaN for an empty cell, which would pass over a value that went wrong.
        let cell = |value: &Cell| match value {
            Cell::Number(number) if number.is_nan() => Cell::from("NaN"),
            other => other.clone(),
        };
        let names = || values.iter().map(|(name, _)| Cell::from(name.as_str()));
        let cells = || values.iter().map(|(_, value)| cell(value));
        let under = |headings: [&str; 2]| {
            let rows = names().zip(cells()).map(|(name, cell)| vec![name, cell]);
            std::iter::once(headings.map(Cell::from).to_vec()).chain(rows).collect()
        };
        let rows: Vec<Vec<Cell>> = match problem {
            Problem::KAdapt(_) => vec![names().collect(), cells().collect()],
            Problem::Adjustable(_) | Problem::PolyhedralAdjustable(_) => under(["parameter", "value"]),
            _ => under(["variable", "cost"]),
        };
        Input::cells("observed", rows)
    }

    pub(crate) fn table_options(&self) -> TableOptions {
        self.options.clone()
    }
}

/// The best use of a result's plans for what has happened. `Display` gives it in words.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Advice {
    /// What to carry out now; `None` if nothing is feasible.
    pub plan: Option<Values>,
    /// The total cost or profit, with the first stage and the model's constant.
    pub value: Option<f64>,
    /// How the plan follows from the result's.
    pub action: Action,
    /// How the observation lies outside what was planned for, if it does.
    pub surprise: Option<String>,
    /// What the user should know about the observation or the search.
    pub warnings: Vec<String>,
    pub(crate) sense: Sense,
    pub(crate) blocks: Vec<Block>,
}

/// How the plan to carry out follows from a result's plans.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Action {
    /// In k-delete: keep the rest of the commitment.
    #[non_exhaustive]
    Cancel {
        /// The items to cancel.
        deleted: Vec<String>,
    },
    /// In min-max-min: carry out one of the plans.
    #[non_exhaustive]
    Choose {
        /// Its position among the result's plans.
        position: usize,
    },
    /// In min-max-min: every plan has a closed item.
    NoneLeft,
    /// In k-adapt: carry out the best plan that is feasible.
    #[non_exhaustive]
    Serve {
        /// Its position among the result's plans, if there is one.
        position: Option<usize>,
        /// The planned scenario that has the observed numbers, if there is one.
        scenario: Option<String>,
    },
    /// In adjustable: carry out the second stage.
    Recourse,
    /// In recoverable: move to a nearby solution.
    #[non_exhaustive]
    Swap {
        /// The items to drop.
        dropped: Vec<String>,
        /// The items to add.
        added: Vec<String>,
    },
}

impl Advice {
    /// The fields that `planb decide --json` prints.
    pub fn to_json(&self) -> String {
        let mut fields = json!({"plan": self.plan, "cost": self.value, "planned_for": self.surprise.is_none()});
        match &self.action {
            Action::Cancel { deleted } => fields["deleted"] = json!(deleted),
            Action::Choose { position } => fields["position"] = json!(position),
            Action::NoneLeft => fields["position"] = json!(null),
            Action::Serve { position, scenario } => {
                fields["position"] = json!(position);
                fields["scenario"] = json!(scenario);
            }
            Action::Recourse => {}
            Action::Swap { dropped, added } => {
                fields["dropped"] = json!(dropped);
                fields["added"] = json!(added);
            }
        }
        fields["warnings"] = json!(self.warnings);
        fields.to_string()
    }
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total = |value| Block::Text(format!("In all, this {} {}.", verb(self.sense), figure(value)));
        let blocks: Vec<Block> = self.blocks.iter().cloned().chain(self.value.map(total)).collect();
        f.write_str(&to_text(&blocks))
    }
}
