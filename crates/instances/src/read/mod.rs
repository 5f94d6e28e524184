//! Users' own files: models and public benchmark layouts, recognised by their content.

mod constants;
mod costs;
mod draft;
mod hkw_paths;
mod idol;
mod input;
mod lp;
mod mps;
mod numbers;
mod or_library;
mod recognise;
mod structures;
mod table;
mod text;
mod tntp;
mod varied;
mod warnings;

use std::path::PathBuf;
use std::str::FromStr;

use planb_core::{Sense, VariableKind};

use crate::{Base, BaseKind, Error, NamedModel};
use costs::OwnCosts;
pub use costs::{CostRules, Costs};
pub use draft::{DeclaredVariable, declared_model};
pub use idol::read_idol;
use input::Content;
pub use input::{Cell, Input};
use recognise::unless_a_matrix;
use table::Sheet;
pub use table::{DataFrame, Day, Decimal, ObservedCosts, TableOptions};
pub use text::read_text;
pub use tntp::tntp_node_file;
pub use varied::{Variation, decided_now, stages};

/// The layout of a user's file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// An MPS model, fixed or free.
    Mps,
    /// A model in CPLEX LP format.
    Lp,
    /// An OR-Library assignment file.
    Assign,
    /// An OR-Library capacitated warehouse location file.
    Cap,
    /// A table of assignment costs: a row for each agent and a column for each task.
    Matrix,
    /// A table of a network's edges.
    Edges,
    /// A road network in the TNTP layout.
    Tntp,
    /// A shortest-path instance of Hanasusanto, Kuhn and Wiesemann.
    HkwPaths,
    /// A facility disruption instance of Lefebvre, Malaguti and Monaci.
    Disruption,
    /// A multiple knapsack instance of the same authors.
    MultipleKnapsack,
    /// A table with a row for each item that can be chosen.
    Items,
}

impl Format {
    /// Every layout.
    pub const ALL: &[Self] = &[
        Self::Mps,
        Self::Lp,
        Self::Assign,
        Self::Cap,
        Self::Matrix,
        Self::Items,
        Self::Edges,
        Self::Tntp,
        Self::HkwPaths,
        Self::Disruption,
        Self::MultipleKnapsack,
    ];

    /// The name, as `--format` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Mps => "mps",
            Self::Lp => "lp",
            Self::Assign => "assign",
            Self::Cap => "cap",
            Self::Matrix => "matrix",
            Self::Items => "items",
            Self::Edges => "edges",
            Self::Tntp => "tntp",
            Self::HkwPaths => "hkw-paths",
            Self::Disruption => "disruption",
            Self::MultipleKnapsack => "multiple-knapsack",
        }
    }

    fn names() -> String {
        Self::ALL.iter().map(|format| format.name()).collect::<Vec<_>>().join(", ")
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().copied().find(|format| format.name() == name);
        found.ok_or_else(|| Error::new(format!("the layouts are {}", Self::names())))
    }
}

impl NamedModel {
    /// Reads an MPS or LP file, with its costs and its sense. Without a `format`, the content tells which it is.
    pub fn read(input: impl Into<Input>, format: Option<Format>) -> Result<Self, Error> {
        let input = input.into();
        if let Content::Model(model) = &input.content {
            return Ok(Self::clone(model));
        }
        let path = input.name();
        let text = read_text(&input)?;
        let model = format.map_or_else(|| Format::recognise(&text), Ok).and_then(|format| match format {
            Format::Mps => mps::parse(&text, path),
            Format::Lp => lp::parse(&text, path),
            other => Err(Error::new(format!("expected an MPS or LP model, not the layout `{}`", other.name()))),
        });
        model.map_err(|error| error.in_file(path))
    }

    /// The same costs, to be minimised or maximised as the user says and not as the file does.
    #[doc(hidden)]
    #[must_use]
    pub fn with_sense_if_given(mut self, sense: Option<Sense>) -> Self {
        self.model_mut().sense = sense.unwrap_or(self.model().sense);
        self
    }
}

/// What a file cannot say for itself.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The layout, if it should not be recognised from the content.
    pub format: Option<Format>,
    /// Where paths start, as the file names the node. TNTP files and edge lists need it; others refuse it.
    pub source: Option<String>,
    /// Where paths end, likewise.
    pub target: Option<String>,
    /// Whether each edge of an edge list can be used both ways. Other layouts refuse it.
    pub is_undirected: bool,
    /// Whether an edge list's solutions are spanning trees, with no source and target. Other layouts refuse it.
    pub is_spanning_tree: bool,
    /// Whether the numbers are costs or profits, whatever the file says.
    pub sense: Option<Sense>,
    /// The deviations of a cost matrix, as a second matrix with the same labels. Other layouts refuse it.
    pub deviations: Option<Input>,
    /// Limits on the totals of an item table's columns, such as `weight<=200`. Other layouts refuse them.
    pub limits: Vec<String>,
    /// How many of an item table's items must be chosen. Other layouts refuse it.
    pub choose: Option<usize>,
    /// How to read a matrix, an item table, an edge list and its coordinates.
    pub table: TableOptions,
    /// A table with the columns `node`, `x` and `y` that places every node of an edge list, for drawings. Other
    /// layouts refuse it.
    pub coordinates: Option<PathBuf>,
    /// The same table as any input. It takes the place of `coordinates`.
    #[doc(hidden)]
    pub coordinates_input: Option<Input>,
}

impl ReadOptions {
    fn coordinates(&self) -> Option<Input> {
        self.coordinates_input.clone().or_else(|| self.coordinates.as_ref().map(Input::from))
    }

    /// Fails if an option is given that a layout has no use for.
    fn check_use_in(&self, format: Format) -> Result<(), Error> {
        if self.is_spanning_tree && self.has_ends() {
            return Err(Error::new("--spanning-tree joins all nodes, so it cannot go with --source or --target"));
        }
        let options = [
            ("--spanning-tree has", self.is_spanning_tree, Format::Edges),
            ("--source and --target have", self.has_ends() && format != Format::Tntp, Format::Edges),
            ("--undirected has", self.is_undirected, Format::Edges),
            ("--coordinates has", self.coordinates().is_some(), Format::Edges),
            ("--deviations has", self.deviations.is_some(), Format::Matrix),
            ("--limit has", !self.limits.is_empty(), Format::Items),
            ("--choose has", self.choose.is_some(), Format::Items),
        ];
        match options.into_iter().find(|&(_, is_given, home)| is_given && format != home) {
            Some((flags, _, home)) => Err(Error::new(format!(
                "{flags} no use in the layout `{}`, unlike in `{}`",
                format.name(),
                home.name()
            ))),
            None => Ok(()),
        }
    }

    fn expects_edges(&self) -> bool {
        self.has_ends() || self.is_spanning_tree
    }

    fn expects_items(&self) -> bool {
        !self.limits.is_empty() || self.choose.is_some()
    }

    fn has_ends(&self) -> bool {
        self.source.is_some() || self.target.is_some()
    }
}

/// A base, with the one cost for each variable that a user's file gives.
#[derive(Debug, Clone)]
pub struct BaseFile {
    path: PathBuf,
    base: Base,
    sense: Sense,
    cost: Vec<f64>,
    /// The variables whose cost is certain and paid once, in full.
    fixed_charges: Vec<usize>,
    /// The deviation that goes with the layout, if there is one.
    deviation_percent: Option<f64>,
    own: OwnCosts,
    /// What a table calls its rows and its columns.
    nouns: [Option<String>; 2],
    unit: Option<&'static str>,
}

impl BaseFile {
    /// Reads a file in any [`Format`]. It may be gzipped, and in any common encoding. A table may be an `.xlsx`.
    pub fn read(input: impl Into<Input>, options: &ReadOptions) -> Result<Self, Error> {
        let input = input.into();
        let file = Self::parse(&input, options).and_then(|file| file.with_sense(options.sense));
        let file = file.map_err(|error| error.in_file(input.name()))?;
        Ok(Self { path: input.name().into(), ..file })
    }

    fn parse(input: &Input, options: &ReadOptions) -> Result<Self, Error> {
        if let Content::Model(model) = &input.content {
            options.check_use_in(Format::Lp)?;
            return Self::from_model(NamedModel::clone(model));
        }
        let holds_base = |sheet: &Sheet| match options.expects_edges() {
            true => table::edges::is_in(sheet, &options.table),
            false if table::items::recognises(sheet, &options.table) => options.deviations.is_none(),
            false => !options.expects_items() && table::matrix::fit(sheet, &options.table) != table::matrix::Fit::None,
        };
        let sheet = &Sheet::read(input, &options.table, holds_base)?;
        let path = sheet.path();
        let format = options.format.map_or_else(|| Format::recognise_base(sheet, options), Ok)?;
        options.check_use_in(format)?;
        let holder = if sheet.data_frame().is_some() { "table" } else { "workbook" };
        let not_text =
            || Error::new(format!("a {holder} holds a `matrix`, `items` or `edges`, not `{}`", format.name()));
        let text = || sheet.text().ok_or_else(not_text);
        match format {
            Format::Mps => Self::from_model(mps::parse(text()?, path)?),
            Format::Lp => Self::from_model(lp::parse(text()?, path)?),
            Format::Assign => or_library::parse_assign(text()?),
            Format::Cap => or_library::parse_cap(text()?, path),
            Format::Matrix => table::matrix::parse(sheet, options),
            Format::Items => table::items::parse(sheet, options).and_then(|file| unless_a_matrix(file, sheet, options)),
            Format::Edges => table::edges::parse(sheet, options),
            Format::Tntp => tntp::parse(text()?, input.file(), options),
            Format::HkwPaths => hkw_paths::parse(text()?),
            Format::Disruption | Format::MultipleKnapsack => {
                Err(Error::new(format!("a `{}` file is not a base; it goes to `planb adjustable`", format.name())))
            }
        }
    }

    /// The same numbers, as costs or as profits.
    fn with_sense(self, sense: Option<Sense>) -> Result<Self, Error> {
        let cause = match (sense, self.base.kind()) {
            (Some(Sense::Max), BaseKind::ShortestPath(_)) => {
                "a path's costs can only be minimised; of an edge list, only a --spanning-tree can be maximised"
            }
            (Some(Sense::Max), BaseKind::FacilityLocation(_)) => "the layout `cap` holds costs, which are minimised",
            _ => return Ok(Self { sense: sense.unwrap_or(self.sense), ..self }),
        };
        Err(Error::at("--sense max", cause))
    }

    fn new(base: Base, cost: Vec<f64>) -> Self {
        Self {
            path: PathBuf::new(),
            base,
            sense: Sense::Min,
            cost,
            fixed_charges: Vec::new(),
            deviation_percent: None,
            own: OwnCosts::default(),
            nouns: [None, None],
            unit: None,
        }
    }

    fn from_model(mut named: NamedModel) -> Result<Self, Error> {
        let model = named.model_mut();
        let sense = model.sense;
        let cost = model.variables.iter_mut().map(|variable| std::mem::take(&mut variable.cost)).collect();
        let fixed_charges =
            (0..model.variables.len()).filter(|&at| model.variables[at].kind != VariableKind::Binary).collect();
        Ok(Self { sense, fixed_charges, ..Self::new(Base::model(named)?, cost) })
    }

    /// A fault of the file as a whole.
    pub(crate) fn fault(&self, cause: &str) -> Error {
        Error::new(cause).in_file(&self.path)
    }

    /// The feasible solutions.
    pub fn base(&self) -> &Base {
        &self.base
    }

    /// What a table calls its rows and its columns, as written in a corner such as `Nurse` or `Nurse \ Shift`. An item
    /// table calls its rows by the heading of their names.
    #[doc(hidden)]
    pub fn nouns(&self) -> [Option<&str>; 2] {
        self.nouns.each_ref().map(Option::as_deref)
    }

    /// The unit that the costs were read in, if a table has one.
    #[doc(hidden)]
    pub fn unit(&self) -> Option<&str> {
        self.unit
    }

    /// Whether the file's costs are minimised or maximised.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// Each variable's cost in the file.
    pub fn cost(&self) -> &[f64] {
        &self.cost
    }
}
