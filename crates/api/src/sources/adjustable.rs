//! Instances of the adjustable family.

use std::path::PathBuf;

use planb_core::Sense;
use planb_instances::internal::{TwoStage, Variation, read_idol};
use planb_instances::{Adjustable, Format, Input, Instance, NamedModel, Problem, TableOptions};
use planb_report::{number, plain};

use super::{Source, files_among, named_after, reading_of};
use crate::error::Error;
use crate::reading::Nouns;

/// Decide a first stage now, and a second once it is known what has happened.
///
/// It takes one of three things:
///
/// - A model, with `now`, and with `vary` or `uncertain`. In their patterns, `*` matches any text.
/// - A model and all three of idol's files.
/// - A `disruption` or `multiple-knapsack` file, with `gamma`.
///
/// ```
/// use planb_api::{AdjustableSource, Control, Input, Settings, Source, solve};
///
/// let model = "min\n 2 early + 5 late\nst\n demand: early + late >= 100\nend";
/// let mut source = AdjustableSource::new(Input::text("stock.lp", model));
/// source.now = vec!["early".into()];
/// source.vary = vec![("demand:rhs".into(), "+20%".into())];
/// source.gamma = Some(0.5);
/// let result = solve(&source.build()?, &Settings::default(), &Control::new())?;
/// assert_eq!(result.objective.map(f64::round), Some(220.0));
/// # Ok::<(), planb_api::Error>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AdjustableSource {
    /// An MPS or LP model of both stages, or a `disruption` or `multiple-knapsack` file.
    pub input: Input,
    /// Its layout, if that should not be recognised from the content.
    pub format: Option<Format>,
    /// Whether to minimise or maximise, whatever the input says.
    pub sense: Option<Sense>,
    /// Patterns for the variables of the first stage. The others are decided later.
    pub now: Vec<String>,
    /// Further such variables, by names in which `*` is not special.
    pub now_by_name: Vec<String>,
    /// Patterns for numbers, such as `demand_*:rhs`, each with a change such as `+20%`, `-5` or `+-10%`. Each number
    /// moves on its own, by any share of its change.
    pub vary: Vec<(String, String)>,
    /// The same as a table with the columns `number`, `change` and perhaps `event`. An event's numbers move together.
    pub uncertain: Option<Input>,
    /// What the tables cannot say for themselves.
    pub table: TableOptions,
    /// The most that the shares outside the groups add up to; without it they have no limit. For a benchmark file, the
    /// total loss in whole sites or the number of items that turn heavy.
    pub gamma: Option<f64>,
    /// Patterns for numbers and events, each with a budget of its own for the shares of those that match.
    pub group: Vec<(String, f64)>,
    /// Whether each share is 0 or 1.
    pub all_or_nothing: bool,
    /// The steps in which a site loses its capacity; 1 unless it is given.
    pub levels: Option<usize>,
    /// idol's list of the second stage.
    pub aux: Option<Input>,
    /// idol's list of what the parameters change.
    pub par: Option<Input>,
    /// The uncertainty set: an MPS or LP file whose columns are the parameters.
    pub unc: Option<Input>,
}

impl AdjustableSource {
    /// With nothing said yet about what is uncertain.
    pub fn new(input: impl Into<Input>) -> Self {
        Self {
            input: input.into(),
            format: None,
            sense: None,
            now: Vec::new(),
            now_by_name: Vec::new(),
            vary: Vec::new(),
            uncertain: None,
            table: TableOptions::default(),
            gamma: None,
            group: Vec::new(),
            all_or_nothing: false,
            levels: None,
            aux: None,
            par: None,
            unc: None,
        }
    }

    fn problem(&self) -> Result<Problem, Error> {
        let refuse = |cause: &str| Err(Error::Invalid(cause.into()));
        let has_changes = !self.vary.is_empty() || self.uncertain.is_some();
        let has_stages = !self.now.is_empty() || !self.now_by_name.is_empty();
        match (self.gamma, self.levels, &self.aux, &self.par, &self.unc) {
            (_, None, None, None, None) if has_changes => self.varied_model(),
            _ if has_changes => refuse("--vary and --uncertain cannot go with --levels, --aux, --par or --unc"),
            _ if self.sense.is_some() => refuse("--sense goes only with --vary or --uncertain"),
            _ if has_stages || !self.group.is_empty() || self.all_or_nothing => {
                refuse("give --vary or --uncertain too, to say which numbers may change")
            }
            (Some(gamma), levels, None, None, None) => {
                Ok(Problem::Adjustable(Adjustable::read(&self.input, self.format, gamma, levels)?))
            }
            (None, None, Some(aux), Some(par), Some(unc)) => Ok(read_idol(&self.input, self.format, aux, par, unc)?),
            _ => refuse("give either --gamma, or all of --aux, --par and --unc, or else --vary or --uncertain"),
        }
    }

    fn varied_model(&self) -> Result<Problem, Error> {
        let model = NamedModel::read(&self.input, self.format)?.with_sense_if_given(self.sense);
        let variation = Variation {
            now: &self.now,
            now_by_name: &self.now_by_name,
            vary: &self.vary,
            uncertain: self.uncertain.as_ref(),
            table: &self.table,
            gamma: self.gamma,
            groups: &self.group,
            all_or_nothing: self.all_or_nothing,
        };
        Ok(variation.apply(&model).map_err(|error| error.in_file(self.input.name()))?)
    }

    /// `has_others` says whether any share is in no group.
    fn budgets_in_words(&self, has_others: bool) -> String {
        let mut clauses = Vec::from_iter(self.all_or_nothing.then(|| "each is 0 or 1".to_owned()));
        let group = |(pattern, most): &(String, f64)| format!("`{pattern}` at most {}", number(*most));
        clauses.extend(self.group.iter().map(group));
        let others = if self.group.is_empty() { "in all" } else { "the others" };
        clauses.extend(has_others.then(|| match self.gamma {
            Some(gamma) => format!("{others} at most {}", number(gamma)),
            None => format!("{others} no limit"),
        }));
        plain(&format!("Shares: {}.", clauses.join(", ")))
    }
}

impl Source for AdjustableSource {
    fn build(&self) -> Result<Instance, Error> {
        named_after(&self.input, || self.table.for_all_tables(|| self.problem()))
    }

    fn files(&self) -> Vec<PathBuf> {
        let others = [&self.uncertain, &self.aux, &self.par, &self.unc];
        files_among(std::iter::once(&self.input).chain(others.into_iter().flatten()))
    }

    fn reading(&self, instance: &Instance) -> Option<String> {
        let reading = reading_of(instance, Nouns::default());
        Some(match TwoStage::of(&instance.problem).and_then(|problem| problem.shares) {
            Some(shares) => format!("{reading} {}", self.budgets_in_words(!shares.under_gamma.is_empty())),
            None => reading,
        })
    }
}
