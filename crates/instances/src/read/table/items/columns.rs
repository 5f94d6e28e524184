//! What the headings of an item table mean.

use std::path::Path;

use planb_core::Sense;

use super::super::headings::{given_twice, is_misspelt};
use super::super::quantity::cut_heading;
use super::super::roles::{Match, find_roles, match_of};
use super::super::totals::names_a_total;
use super::super::usage::is_same_label;
use super::super::{Cell, TableOptions, keyword};
use super::limit::Limit;
use crate::names::{quoted, unknown};
use crate::read::warnings::{listed, warn};

pub(super) const ROLES: [&str; 6] = ["name", "item", "cost", "profit", "deviation", "first_stage"];
/// Headings that are taken for the profit, if no column is called `cost` or `profit`.
const GAINS: &str = "value values benefit benefits gain revenue return npv utility score points payoff reward margin \
    wert nutzen ertrag valeur valor valore waarde";
/// Other headings that describe an item, and name no task.
const MEASURES: &str = "size volume budget capacity risk quantity gewicht poids peso";

/// Where the columns are.
pub(super) struct Columns {
    pub(super) name: usize,
    /// The costs or the profits.
    pub(super) objective: usize,
    pub(super) sense: Sense,
    pub(super) deviation: Option<usize>,
    pub(super) first_stage: Option<usize>,
    /// One for each limit.
    pub(super) limited: Vec<usize>,
}

/// Whether a heading is surely that of an item's cost or profit, or of what goes with them.
pub(super) fn is_objective(heading: &str, options: &TableOptions) -> bool {
    let last_word = cut_heading(heading).0.rsplit([' ', '_']).next().unwrap_or_default();
    let is_qualified = ["cost", "costs", "profit"].contains(&&*keyword(last_word)) && !names_a_total(heading);
    let is_chosen = |(_, given): &(String, String)| is_same_label(given, heading);
    is_qualified
        || options.columns.iter().any(is_chosen)
        || match_of(heading, "profit").is_some()
        || ROLES[2..].iter().any(|role| match_of(heading, role).is_some_and(|quality| quality != Match::Synonym))
}

/// Whether a heading is a common word for something that is measured of an item.
pub(in crate::read::table) fn is_measure(heading: &str) -> bool {
    match_of(heading, "cost").is_some() || is_among(heading, GAINS) || is_among(heading, MEASURES)
}

/// Whether a heading is a common word for what an item brings in.
pub(in crate::read::table) fn is_gain(heading: &str) -> bool {
    is_among(heading, GAINS)
}

fn is_among(heading: &str, words: &str) -> bool {
    let name = keyword(cut_heading(heading).0);
    words.split_whitespace().any(|word| word == name)
}

impl Columns {
    pub(super) fn find(
        header: &[Cell],
        limits: &[Limit<'_>],
        options: &TableOptions,
        path: &Path,
    ) -> Result<Self, String> {
        let limited: Vec<usize> = limits.iter().map(|limit| column_of(limit, header)).collect::<Result<_, _>>()?;
        let found = find_roles(header, &ROLES, |role| role == "profit", options, path)?;
        let [name, item, cost, profit, deviation, first_stage] = std::array::from_fn(|role| found[role]);
        let is_chosen = |role: &str| options.columns.iter().any(|(given, _)| keyword(given) == role);
        let name = if is_chosen("item") { item } else { name.or(item) };
        let name = name.or(header.first().map(|cell| cell.column)).ok_or("the header is empty")?;
        let is_free = |cell: &&Cell| {
            cell.column != name && !found.contains(&Some(cell.column)) && !limited.contains(&cell.column)
        };
        let mut free: Vec<&Cell> = header.iter().filter(is_free).collect();

        let (objective, sense) = match (cost, profit) {
            (Some(cost), Some(_)) if is_chosen("cost") && !is_chosen("profit") => (cost, Sense::Min),
            (_, Some(profit)) => (profit, Sense::Max),
            (Some(cost), None) => (cost, Sense::Min),
            (None, None) => guess(&mut free, "profit", |heading| is_among(heading, GAINS), path)
                .map(|profit| (profit, Sense::Max))
                .or_else(|| Some((guess_cost(&mut free, path)?, Sense::Min)))
                .ok_or_else(|| no_objective(header))?,
        };
        if [cost, profit, deviation, first_stage].contains(&Some(name)) {
            return Err(
                "an item table needs a first column with the items' names; --column name=HEADING names another".into(),
            );
        }
        // Whoever writes planb's own headings and adds a `delay` may not mean it as the deviation.
        let has_own_words = header.iter().any(|cell| cell.column == objective && is_own_word(&cell.text));
        let is_deviation = |heading: &str| !has_own_words && match_of(heading, "deviation").is_some();
        let deviation = deviation.or_else(|| guess(&mut free, "deviation", is_deviation, path));
        for (role, _) in [("deviation", deviation), ("first_stage", first_stage), ("profit", profit)]
            .iter()
            .filter(|role| role.1.is_none())
        {
            if let Some(cell) = free.iter().find(|cell| is_misspelt(&cell.text, role)) {
                return Err(format!(
                    "there is no column {}; did you mean `{role}`? --skip leaves it out",
                    quoted(&cell.text)
                ));
            }
        }
        Ok(Self { name, objective, sense, deviation, first_stage, limited })
    }

    /// The columns of numbers, with those together that must share a unit.
    pub(super) fn groups(&self) -> Vec<Vec<usize>> {
        let costs: Vec<usize> =
            [Some(self.objective), self.deviation, self.first_stage].into_iter().flatten().collect();
        let others = self.limited.iter().filter(|column| !costs.contains(column)).map(|&column| vec![column]);
        let mut groups: Vec<Vec<usize>> = others.collect();
        groups.sort();
        groups.dedup();
        groups.push(costs);
        groups
    }

    pub(super) fn warn_of_unused(&self, header: &[Cell], path: &Path) {
        let used = self.groups().concat();
        let unused = header.iter().filter(|cell| cell.column != self.name && !used.contains(&cell.column));
        let unused: Vec<String> = unused.map(|cell| quoted(&cell.text)).collect();
        if !unused.is_empty() {
            let uses =
                "--limit 'COLUMN<=N' limits a column's total, and --column makes it the cost, profit or deviation";
            warn(path, format_args!("columns ignored: {} ({uses})", listed(unused.into_iter())));
        }
    }
}

fn is_own_word(heading: &str) -> bool {
    ["cost", "profit"].iter().any(|role| match_of(heading, role) == Some(Match::Exact))
}

/// Takes the only free column that `fits` a role, and says so.
fn guess(free: &mut Vec<&Cell>, role: &str, fits: impl Fn(&str) -> bool, path: &Path) -> Option<usize> {
    let [at] = (0..free.len()).filter(|&at| fits(&free[at].text)).collect::<Vec<_>>()[..] else { return None };
    let cell = free.remove(at);
    warn(path, format_args!("columns read: {} as {role}", quoted(&cell.text)));
    Some(cell.column)
}

/// A weight or a time is the cost only if no other column could be what matters.
fn guess_cost(free: &mut Vec<&Cell>, path: &Path) -> Option<usize> {
    let may_matter = |heading: &str| match_of(heading, "deviation").is_none() && keyword(heading) != "id";
    let others = free.iter().filter(|cell| may_matter(&cell.text)).count();
    guess(free, "cost", |heading| others == 1 && match_of(heading, "cost").is_some(), path)
}

fn no_objective(header: &[Cell]) -> String {
    format!(
        "an item table needs a column `cost` or `profit`, but has {}; --column cost=HEADING or --column profit=HEADING \
         names it, and --format matrix reads the table as the costs of an assignment",
        listed(header.iter().map(|cell| quoted(&cell.text)))
    )
}

fn column_of(limit: &Limit<'_>, header: &[Cell]) -> Result<usize, String> {
    let ways: [fn(&str, &str) -> bool; 3] = [
        |given, heading| given == heading,
        is_same_label,
        |given, heading| is_same_label(given, cut_heading(heading).0),
    ];
    for is_named in ways {
        match header.iter().filter(|cell| is_named(limit.heading, &cell.text)).collect::<Vec<_>>()[..] {
            [] => {}
            [cell] => return Ok(cell.column),
            _ => return Err(format!("--limit: {}", given_twice(limit.heading))),
        }
    }
    let cause = unknown("column", limit.heading, header.iter().map(|cell| &*cell.text));
    Err(format!("--limit: {cause} (the columns are {})", listed(header.iter().map(|cell| quoted(&cell.text)))))
}
