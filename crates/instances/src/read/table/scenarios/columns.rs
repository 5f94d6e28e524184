//! What the headings of a scenario table stand for.

use std::collections::HashMap;

use super::super::lookup::without_spaces;
use crate::NamedModel;
use crate::adjustable::Number;
use crate::names::{nearest, quoted, unknown};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Column {
    Name,
    Probability,
    Cost(usize),
    Lower(usize),
    Upper(usize),
    Coefficient { row: usize, variable: usize },
    Rhs(usize),
}

impl Column {
    /// The number of the model that it stands for, if any.
    pub(super) fn number(self) -> Option<Number> {
        match self {
            Self::Name | Self::Probability => None,
            Self::Cost(variable) => Some(Number::Cost(variable)),
            Self::Lower(variable) => Some(Number::Lower(variable)),
            Self::Upper(variable) => Some(Number::Upper(variable)),
            Self::Coefficient { row, variable } => Some(Number::Coefficient { row, variable }),
            Self::Rhs(row) => Some(Number::Rhs(row)),
        }
    }
}

/// Looks headings up as they are written, and failing that without regard to case and spaces.
pub(in crate::read) struct Headings<'a> {
    model: &'a NamedModel,
    spellings: [Spelling; 2],
}

impl<'a> Headings<'a> {
    pub(in crate::read) fn new(model: &'a NamedModel) -> Self {
        let loose = |name: &str| without_spaces(&name.to_lowercase());
        Self { model, spellings: [Spelling::new(model, str::to_owned), Spelling::new(model, loose)] }
    }

    /// Every way to read a heading. Names may hold colons, so there can be several.
    pub(super) fn readings(&self, heading: &str) -> Vec<Column> {
        let mut readings = self.spellings.iter().map(|spelling| spelling.readings(heading));
        readings.find(|readings| !readings.is_empty()).unwrap_or_default()
    }

    pub(super) fn meaning(&self, heading: &str) -> Result<Column, String> {
        match self.readings(heading)[..] {
            [] => Err(self.why_unknown(heading)),
            [Column::Rhs(at)] => {
                let row = &self.model.model().rows[at];
                match (row.lower.is_finite(), row.upper.is_finite()) {
                    (true, true) if row.lower != row.upper => Err(Self::ranged(heading)),
                    (false, false) => Err(format!("{}: the row has no finite side to replace", quoted(heading))),
                    _ => Ok(Column::Rhs(at)),
                }
            }
            [column] => Ok(column),
            _ => Err(format!("{} has several meanings in this model; rename a variable or row", quoted(heading))),
        }
    }

    /// The number of the model that a heading stands for.
    pub(in crate::read) fn number(&self, heading: &str) -> Result<Number, String> {
        self.meaning(heading)?.number().ok_or_else(|| format!("{} is no number of the model", quoted(heading)))
    }

    pub(in crate::read) fn ranged(heading: &str) -> String {
        format!("{}: the row is ranged, so it has two right-hand sides; write it as two rows", quoted(heading))
    }

    /// Whether a heading could be a slip for a variable or a row.
    pub(super) fn is_near_a_name(&self, heading: &str) -> bool {
        let names = self.model.variable_names().iter().chain(self.model.row_names().iter().flatten());
        !nearest(heading, names.map(String::as_str)).is_empty()
    }

    fn why_unknown(&self, heading: &str) -> String {
        let variables = || self.model.variable_names().iter().map(String::as_str);
        let rows = || self.model.row_names().iter().flatten().map(String::as_str);
        let loose = &self.spellings[1];
        let is_row = |name: &str| !loose.find(&loose.rows, name).is_empty();
        let is_variable = |name: &str| !loose.find(&loose.variables, name).is_empty();
        let cause = if let Some((_, last)) = loose.splits(heading).find(|(first, _)| is_row(first)) {
            unknown("variable", last, variables().chain(["rhs"]))
        } else if let Some((_, last)) = loose.splits(heading).find(|(first, _)| is_variable(first)) {
            unknown("bound", last, ["lower", "upper"])
        } else {
            match heading.rsplit_once(':').map(|(first, last)| (first, (loose.key)(last), is_variable(last))) {
                Some((first, last, _)) if last == "lower" || last == "upper" => unknown("variable", first, variables()),
                Some((first, last, is_variable)) if is_variable || last == "rhs" => unknown("row", first, rows()),
                None if is_row(heading) => {
                    format!("this is a row; did you mean {}?", quoted(&format!("{heading}:rhs")))
                }
                None if nearest(heading, variables()).is_empty() && self.is_near_a_name(heading) => {
                    let sides: Vec<String> =
                        nearest(heading, rows()).iter().map(|row| quoted(&format!("{row}:rhs"))).collect();
                    return format!("there is no variable {}; did you mean {}?", quoted(heading), sides.join(" or "));
                }
                None if heading.contains(' ') && !nearest(heading, variables()).is_empty() => {
                    let cause = unknown("variable", heading, variables());
                    return format!(
                        "{cause} That would be its cost or profit; --column ROW:rhs=HEADING makes it a limit"
                    );
                }
                _ => return unknown("variable", heading, variables().chain(["scenario", "probability"])),
            }
        };
        format!("{}: {cause}", quoted(heading))
    }
}

type Positions = HashMap<String, Vec<usize>>;

/// The model's names under one way to compare them.
struct Spelling {
    key: fn(&str) -> String,
    variables: Positions,
    rows: Positions,
    /// The most colons in any name.
    colons: usize,
}

impl Spelling {
    fn new(model: &NamedModel, key: fn(&str) -> String) -> Self {
        let (mut variables, mut rows) = (Positions::new(), Positions::new());
        let mut colons = 0;
        let mut add = |positions: &mut Positions, name: &str, at: usize| {
            colons = colons.max(name.matches(':').count());
            // Two are enough to make a heading ambiguous.
            let alike = positions.entry(key(name)).or_default();
            alike.extend((alike.len() < 2).then_some(at));
        };
        for (at, name) in model.variable_names().iter().enumerate() {
            add(&mut variables, name, at);
        }
        for (at, name) in model.row_names().iter().enumerate() {
            name.iter().for_each(|name| add(&mut rows, name, at));
        }
        Self { key, variables, rows, colons }
    }

    /// The ways to cut a heading at a colon so that the first part could be a name.
    fn splits<'a>(&self, heading: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> + use<'a> {
        let colons = heading.match_indices(':').take(self.colons + 1);
        colons.map(|(at, _)| (heading[..at].trim(), heading[at + 1..].trim()))
    }

    fn find<'a>(&self, positions: &'a Positions, name: &str) -> &'a [usize] {
        positions.get(&(self.key)(name)).map_or(&[], Vec::as_slice)
    }

    fn readings(&self, heading: &str) -> Vec<Column> {
        let variables = |name: &str| self.find(&self.variables, name).iter().copied();
        let mut readings: Vec<Column> = variables(heading).map(Column::Cost).collect();
        match &*(self.key)(heading) {
            "scenario" => readings.push(Column::Name),
            "probability" => readings.push(Column::Probability),
            _ => {}
        }
        for (first, last) in self.splits(heading) {
            let rows = self.find(&self.rows, first).iter().copied();
            for row in rows.clone() {
                readings.extend(variables(last).map(|variable| Column::Coefficient { row, variable }));
            }
            match &*(self.key)(last) {
                "rhs" => readings.extend(rows.map(Column::Rhs)),
                "lower" => readings.extend(variables(first).map(Column::Lower)),
                "upper" => readings.extend(variables(first).map(Column::Upper)),
                _ => {}
            }
        }
        readings
    }
}
