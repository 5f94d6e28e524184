//! The flags of each family's command, which say what its instance is built from.

use std::num::NonZero;
use std::path::PathBuf;

use clap::{ArgGroup, Args};
use planb_api::internal::parse;
use planb_api::{
    AdjustableSource, BaseSource, Budget, Format, Input, KAdaptSource, KDeleteSource, MinMaxMinSource,
    NeighbourhoodKind, Parameter, Reach, RecoverableSource, SavedSource, Sense,
};

use crate::flags::{TableFlags, one_of};

/// A user's file of feasible solutions, and how its costs become uncertain.
#[derive(Args)]
struct BaseFlags {
    /// An MPS or LP model, a cost matrix, an item table or an edge list (CSV or .xlsx), or a file in a benchmark layout
    #[arg(value_name = "BASE")]
    path: PathBuf,
    /// The layout, if it should not be recognised from the content: mps, lp, matrix, items, edges, assign, cap, tntp
    /// or hkw-paths
    #[arg(long)]
    format: Option<Format>,
    /// Minimise or maximise, whatever the file says
    #[arg(long, value_name = "min|max", value_parser = parse::sense)]
    sense: Option<Sense>,
    /// How far each cost c can deviate, in percent of |c|
    #[arg(long, value_name = "P%", value_parser = parse::percent, allow_hyphen_values = true)]
    deviation: Option<f64>,
    /// The deviations of a cost matrix, as a second matrix with the same labels
    #[arg(long, value_name = "FILE.csv")]
    deviations: Option<PathBuf>,
    /// What is paid on committing, in percent of c. With profits it is earned, so a fee is negative
    #[arg(long, value_name = "P%", value_parser = parse::signed_percent, allow_hyphen_values = true, default_value = "0%")]
    first_stage: f64,
    /// In an edge list or a TNTP network, the node where paths start
    #[arg(long, value_name = "NODE")]
    source: Option<String>,
    /// In an edge list or a TNTP network, the node where paths end
    #[arg(long, value_name = "NODE")]
    target: Option<String>,
    /// The edges of an edge list can be used in both directions
    #[arg(long)]
    undirected: bool,
    /// Join all nodes of an edge list by a tree, in place of a path from --source to --target
    #[arg(long)]
    spanning_tree: bool,
    /// In an item table, a limit on a column's total, such as 'weight<=200' or 'votes>=50'; may be repeated
    #[arg(long, value_name = "COLUMN<=N")]
    limit: Vec<String>,
    /// In an item table, choose exactly N items
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    choose: Option<usize>,
    /// Where the nodes of an edge list are, for `planb report`. Columns: node, x, y
    #[arg(long, value_name = "FILE.csv")]
    coordinates: Option<PathBuf>,
    /// Costs by name, which override the others. Columns: variable, and any of first_stage, nominal, deviation
    #[arg(long, value_name = "FILE.csv")]
    costs: Option<PathBuf>,
    #[command(flatten)]
    table: TableFlags,
}

impl BaseFlags {
    fn into_source(self) -> BaseSource {
        let mut base = BaseSource::new(self.path);
        base.format = self.format;
        base.sense = self.sense;
        base.deviation = self.deviation;
        base.deviations = self.deviations.map(Input::from);
        base.limit = self.limit;
        base.choose = self.choose;
        base.first_stage = self.first_stage;
        base.source = self.source;
        base.target = self.target;
        base.undirected = self.undirected;
        base.spanning_tree = self.spanning_tree;
        base.coordinates = self.coordinates.map(Input::from);
        base.costs = self.costs.map(Input::from);
        base.table = self.table.into_options();
        base
    }
}

#[derive(Args)]
pub(crate) struct KDeleteFlags {
    #[command(flatten)]
    base: BaseFlags,
    /// The most costs that rise together
    #[arg(long, value_name = "G", allow_negative_numbers = true)]
    gamma: usize,
    /// The most items that can be cancelled
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    deletions: usize,
    /// A variable that cannot be cancelled; may be repeated
    #[arg(long, value_name = "NAME")]
    locked: Vec<String>,
}

impl KDeleteFlags {
    pub(crate) fn into_source(self) -> KDeleteSource {
        let mut source = KDeleteSource::new(self.base.into_source(), self.gamma, self.deletions);
        source.locked = self.locked;
        source
    }
}

#[derive(Args)]
pub(crate) struct MinMaxMinFlags {
    #[command(flatten)]
    base: BaseFlags,
    /// How many whole deviations can occur together; they may be spread over more costs, and G may be a fraction
    #[arg(long, value_name = "G", value_parser = parse::amount, allow_negative_numbers = true)]
    gamma: f64,
    /// The most plans to prepare
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    plans: NonZero<usize>,
}

impl MinMaxMinFlags {
    pub(crate) fn into_source(self) -> MinMaxMinSource {
        MinMaxMinSource::new(self.base.into_source(), self.gamma, self.plans.get())
    }
}

#[derive(Args)]
pub(crate) struct KAdaptFlags {
    /// An MPS or LP model
    #[arg(value_name = "MODEL")]
    model: PathBuf,
    /// The layout, if it should not be recognised from the content: mps or lp
    #[arg(long)]
    format: Option<Format>,
    /// Minimise or maximise, whatever the file says
    #[arg(long, value_name = "min|max", value_parser = parse::sense)]
    sense: Option<Sense>,
    /// One scenario a row. Columns: scenario, probability, VARIABLE (its cost), ROW:VARIABLE, ROW:rhs,
    /// VARIABLE:lower, VARIABLE:upper
    #[arg(long, value_name = "FILE.csv")]
    scenarios: PathBuf,
    /// The most plans to prepare, fixed ones included
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    plans: NonZero<usize>,
    /// Variables that are decided now, and so are the same in every plan; * matches any text. May be repeated
    #[arg(long, value_name = "PATTERN")]
    now: Vec<String>,
    /// Plans to keep: a list of objects with values by name, or an earlier result
    #[arg(long, value_name = "FILE.json")]
    fixed_plans: Option<PathBuf>,
    #[command(flatten)]
    table: TableFlags,
}

impl KAdaptFlags {
    pub(crate) fn into_source(self) -> KAdaptSource {
        let mut source = KAdaptSource::new(self.model, self.scenarios, self.plans.get());
        source.format = self.format;
        source.sense = self.sense;
        source.now = self.now;
        source.fixed_plans = self.fixed_plans.map(Input::from);
        source.table = self.table.into_options();
        source
    }
}

#[derive(Args)]
pub(crate) struct AdjustableFlags {
    /// An MPS or LP model of both stages, or a `disruption` or `multiple-knapsack` file
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// The layout, if it should not be recognised from the content: mps, lp, disruption or multiple-knapsack
    #[arg(long)]
    format: Option<Format>,
    /// Minimise or maximise, whatever the file says
    #[arg(long, value_name = "min|max", value_parser = parse::sense)]
    sense: Option<Sense>,
    /// Variables that are decided now, and not later; * matches any text. May be repeated
    #[arg(long, value_name = "PATTERN")]
    now: Vec<String>,
    /// Numbers that may each move by any share of a change such as +20%, -5 or +-10%. NUMBER is VARIABLE (its cost),
    /// ROW:rhs, ROW:VARIABLE, VARIABLE:lower or VARIABLE:upper, and may hold *. May be repeated
    #[arg(long, value_name = "NUMBER=CHANGE", value_parser = parse::change)]
    vary: Vec<(String, String)>,
    /// The same as a table. Columns: number, change, and event for numbers that move together
    #[arg(long, value_name = "FILE.csv")]
    uncertain: Option<PathBuf>,
    /// The most that the shares add up to; in a benchmark file, the total loss in whole sites or the heavy items
    #[arg(long, value_name = "G", value_parser = parse::amount, allow_negative_numbers = true)]
    #[arg(required_unless_present_any = ["aux", "par", "unc", "now", "vary", "uncertain"])]
    #[arg(conflicts_with_all = ["aux", "par", "unc"])]
    gamma: Option<f64>,
    /// The numbers or events that match have this budget of their own, outside --gamma. May be repeated
    #[arg(long, value_name = "PATTERN=G", value_parser = parse::group)]
    group: Vec<(String, f64)>,
    /// Each share is 0 or 1
    #[arg(long)]
    all_or_nothing: bool,
    #[command(flatten)]
    table: TableFlags,
    /// Sites lose capacity in steps of 1/R [default: 1]
    #[arg(long, value_name = "R", allow_negative_numbers = true, conflicts_with_all = ["aux", "par", "unc"])]
    levels: Option<NonZero<usize>>,
    /// idol's list of the second stage
    #[arg(long, value_name = "FILE", requires_all = ["par", "unc"])]
    aux: Option<PathBuf>,
    /// idol's list of what the parameters change
    #[arg(long, value_name = "FILE", requires_all = ["aux", "unc"])]
    par: Option<PathBuf>,
    /// The uncertainty set: an MPS or LP file whose columns are the parameters
    #[arg(long, value_name = "FILE", requires_all = ["aux", "par"])]
    unc: Option<PathBuf>,
}

impl AdjustableFlags {
    pub(crate) fn into_source(self) -> AdjustableSource {
        let mut source = AdjustableSource::new(self.path);
        source.format = self.format;
        source.sense = self.sense;
        source.now = self.now;
        source.vary = self.vary;
        source.uncertain = self.uncertain.map(Input::from);
        source.table = self.table.into_options();
        source.gamma = self.gamma;
        source.group = self.group;
        source.all_or_nothing = self.all_or_nothing;
        source.levels = self.levels.map(NonZero::get);
        source.aux = self.aux.map(Input::from);
        source.par = self.par.map(Input::from);
        source.unc = self.unc.map(Input::from);
        source
    }
}

#[derive(Args)]
#[command(group = ArgGroup::new("reach").required(true))]
pub(crate) struct RecoverableFlags {
    #[command(flatten)]
    base: BaseFlags,
    /// The most that all costs rise together: an amount, or a percentage of the summed deviations
    #[arg(long, value_name = "B|P%", value_parser = parse::budget, allow_hyphen_values = true)]
    budget: Budget,
    /// The changes allowed, as a share from 0 to 1 of the items committed to
    #[arg(long, value_name = "A", group = "reach", allow_negative_numbers = true)]
    alpha: Option<f64>,
    /// The changes allowed, as a number of items
    #[arg(long, value_name = "N", group = "reach", allow_negative_numbers = true)]
    changes: Option<usize>,
    /// What counts as a change: dropping an item, adding one, or either
    #[arg(long, value_name = "KIND", default_value = "exclusion", value_parser = one_of(parse::NEIGHBOURHOODS))]
    neighbourhood: NeighbourhoodKind,
}

impl RecoverableFlags {
    pub(crate) fn into_source(self) -> RecoverableSource {
        let reach = self.alpha.map_or(Reach::Changes(self.changes.unwrap_or_default()), Reach::Share);
        let mut source = RecoverableSource::new(self.base.into_source(), self.budget, reach);
        source.neighbourhood = self.neighbourhood;
        source
    }
}

#[derive(Args)]
#[command(next_help_heading = "Changes to the instance")]
pub(crate) struct SavedFlags {
    /// An instance, or a result that --output saved
    #[arg(help_heading = None)]
    instance: PathBuf,
    /// The budget of k-delete, min-max-min or adjustable
    #[arg(long, value_name = "G", value_parser = parse::amount, allow_negative_numbers = true)]
    gamma: Option<f64>,
    /// The most items that k-delete can cancel
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    deletions: Option<u32>,
    /// A variable that k-delete cannot cancel; may be repeated
    #[arg(long, value_name = "NAME")]
    locked: Vec<String>,
    /// The most plans of min-max-min or k-adapt
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    plans: Option<u32>,
    /// Variables that k-adapt decides now; * matches any text. May be repeated
    #[arg(long, value_name = "PATTERN")]
    now: Vec<String>,
    /// Plans that k-adapt keeps: a list of objects with values by name, or a result
    #[arg(long, value_name = "FILE.json")]
    fixed_plans: Option<PathBuf>,
    /// The budget of recoverable: an amount, or a percentage of the summed deviations
    #[arg(long, value_name = "B|P%", value_parser = parse::budget, allow_hyphen_values = true)]
    budget: Option<Budget>,
    /// The changes that recoverable allows, as a share of the items
    #[arg(long, value_name = "A", allow_negative_numbers = true, conflicts_with = "changes")]
    alpha: Option<f64>,
    /// The same as a number of items
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    changes: Option<u32>,
    /// What counts as a change in recoverable
    #[arg(long, value_name = "KIND", value_parser = one_of(parse::NEIGHBOURHOODS))]
    neighbourhood: Option<NeighbourhoodKind>,
}

impl SavedFlags {
    pub(crate) fn into_source(self) -> SavedSource {
        let parameters = [
            (Parameter::Gamma, self.gamma),
            (Parameter::Deletions, self.deletions.map(f64::from)),
            (Parameter::Plans, self.plans.map(f64::from)),
            (Parameter::Alpha, self.alpha),
            (Parameter::Changes, self.changes.map(f64::from)),
        ];
        let given = parameters.into_iter().filter_map(|(parameter, value)| Some((parameter, value?)));
        let mut source = SavedSource::new(self.instance);
        source.parameters = given.chain(self.budget.map(Into::into)).collect();
        source.locked = self.locked;
        source.now = self.now;
        source.fixed_plans = self.fixed_plans.map(Input::from);
        source.neighbourhood = self.neighbourhood;
        source
    }
}
