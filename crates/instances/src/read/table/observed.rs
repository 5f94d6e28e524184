//! Tables of what came to pass: costs, or the parameters of an adjustable instance.

mod grid;
mod named;
mod roads;
mod tally;
mod totals;

use planb_core::Sense;

use super::headings::Schema;
use super::lookup::Lookup;
use super::roles::{Match, match_of};
use super::{Cell, Sheet, TableOptions, keyword};
use crate::names::quoted;
use crate::{Adjustable, Base, Error, Input, Network};
use grid::Grid;
pub(super) use roads::names_either_way;
use tally::Tally;

pub(super) const VALUES: Schema<2, 0> =
    Schema { required: ["parameter", "value"], optional: [], labels: 1, allows_others: true };

/// What a table says of a base's variables on the day.
#[derive(Debug, Clone, PartialEq)]
pub struct ObservedCosts {
    /// One for each variable. A closed item keeps its nominal cost here.
    pub costs: Vec<f64>,
    /// The items that cannot be used, in order.
    pub closed: Vec<usize>,
}

/// The ways in which a table can give the day's costs.
enum Layout<'a> {
    Variables,
    Edges(&'a Network),
    Matrix(&'a Grid),
    Items,
}

impl Base {
    /// The cost of each variable, from a table with the columns `variable` and `cost`, or from all or part of a
    /// matrix, an edge list or an item table like the one that the base came from.
    ///
    /// A variable with no row, or with an empty cell, keeps its cost in `nominal`. The table may have no rows.
    pub fn read_observed(
        &self,
        nominal: &[f64],
        input: impl Into<Input>,
        options: &TableOptions,
    ) -> Result<Vec<f64>, Error> {
        let input = &input.into();
        let observed = self.read_day(nominal, Sense::Min, None, input, options)?;
        let has_no_cost = |&item: &usize| format!("{} is closed, but needs a cost here", quoted(&self.name(item)));
        match observed.closed.first().map(has_no_cost) {
            Some(cause) => Err(Error::new(cause).in_file(input.name())),
            None => Ok(observed.costs),
        }
    }

    /// As [`Self::read_observed`], for costs or profits, with items that may be closed, and converted to `unit`.
    #[doc(hidden)]
    pub fn read_day(
        &self,
        nominal: &[f64],
        sense: Sense,
        unit: Option<&str>,
        input: &Input,
        options: &TableOptions,
    ) -> Result<ObservedCosts, Error> {
        self.check_costs("nominal", nominal)?;
        let mut tally = Tally::new(self, sense, unit);
        read_costs(&mut tally, input, options).map_err(|error| error.in_file(input.name()))?;
        Ok(tally.finish(nominal, input.name()))
    }
}

fn read_costs(tally: &mut Tally<'_>, input: &Input, options: &TableOptions) -> Result<(), Error> {
    let base = tally.base;
    let grid = base.as_matching().map(Grid::of).transpose()?;
    let sheet = &Sheet::read(input, options, |sheet| recognise(base, grid.as_ref(), sheet, options).is_some())?;
    // A table that is in no layout is read in the base's own, which then says what it lacks.
    let own = grid.as_ref().map(Layout::Matrix).or(roads::network_of(base).map(Layout::Edges));
    match recognise(base, grid.as_ref(), sheet, options).or(own).unwrap_or(Layout::Variables) {
        Layout::Variables => named::read_variables(tally, sheet, options),
        Layout::Edges(network) => roads::read(tally, network, sheet, options),
        Layout::Matrix(grid) => grid.read(tally, sheet, options),
        Layout::Items => named::read_items(tally, sheet, options),
    }
}

fn recognise<'a>(base: &'a Base, grid: Option<&'a Grid>, sheet: &Sheet, options: &TableOptions) -> Option<Layout<'a>> {
    let has_heading = |is_it: &dyn Fn(&Cell) -> bool| sheet.has_header(|header| header.iter().any(is_it));
    let network = roads::network_of(base);
    let names_variables = options.columns.iter().any(|(role, _)| keyword(role) == "variable")
        || has_heading(&|cell| match_of(&cell.text, "variable") == Some(Match::Exact));
    // Whoever gives a name such as `x[A,B]` means the layout that has those.
    let has_variable_names = || has_heading(&|cell| cell.text.starts_with("x["));
    if names_variables {
        Some(Layout::Variables)
    } else if let Some(network) = network.filter(|_| roads::EDGES.is_in(sheet, options)) {
        Some(Layout::Edges(network))
    } else if let Some(grid) = grid.filter(|grid| grid.has_header_in(sheet)) {
        Some(Layout::Matrix(grid))
    } else if network.is_some() || grid.is_some() {
        (named::COSTS.is_in(sheet, options) || has_variable_names()).then_some(Layout::Variables)
    } else {
        has_heading(&|cell| named::is_amount(&cell.text, options)).then_some(Layout::Items)
    }
}

impl Adjustable {
    /// The positions, in order, of the parameters at 1 in a table with the columns `parameter` and `value`.
    ///
    /// A value is 0, 1, `FALSE` or `TRUE`. A parameter with no row is 0, and the table may have no rows.
    pub fn read_observed(&self, input: impl Into<Input>, options: &TableOptions) -> Result<Vec<usize>, Error> {
        let input = &input.into();
        read_parameters(self.parameter_names(), input, options).map_err(|error| error.in_file(input.name()))
    }
}

fn read_parameters(names: &[String], input: &Input, options: &TableOptions) -> Result<Vec<usize>, Error> {
    let (table, ([name, value], [])) = VALUES.open(input, options)?;
    let (mut parameters, mut raised) = (Lookup::new("parameter", names)?, Vec::new());
    for row in &table.rows {
        let parameter = parameters.claim(&table, row, name)?;
        let text = table.label(row, value)?;
        match (&*text.to_lowercase(), table.number(row, Some(value))) {
            ("true", _) | (_, Ok(Some(1.0))) => raised.push(parameter),
            ("false", _) | (_, Ok(Some(0.0))) => {}
            (_, Err(error)) if error.cause.contains("--decimal") => return Err(error),
            _ => return Err(table.fault(row, value, format!("expected 0, 1, FALSE or TRUE, found {}", quoted(text)))),
        }
    }
    raised.sort_unstable();
    Ok(raised)
}
