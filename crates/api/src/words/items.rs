//! The results of the three families that choose items from a base, in words.

use std::collections::HashSet;

use planb_core::{Plan, Sense};
use planb_instances::{Base, BaseKind, KDelete, MinMaxMin};
use planb_report::{Block, figure, number, percentage};

use super::ledger::{Catalogue, Ledger};
use super::noise::{sum, without_noise};
use super::tables::{self, listing};
use super::{Shown, list, plan_entries, verb, verb_of_gain};
use crate::reading::phrases::counted;
use crate::result::{Measured, Measures};

pub(super) fn k_delete(instance: &KDelete, ledger: &Ledger<'_>, shown: &Shown<'_>) -> Vec<Block> {
    let Some(plan) = shown.plans.first() else { return Vec::new() };
    let mut blocks = with_costs("Commit to", ledger, plan, &[]);
    let (Some(details), Some(objective)) = (shown.result.k_delete(), shown.result.objective) else { return blocks };
    if let Some(now) = details.first_stage_cost {
        let cancelled = usually_cancelled(instance, ledger, plan);
        // All costs of auxiliary variables are already among those of the first stage.
        let certain =
            sum(instance.base().auxiliaries().map(|variable| ledger.nominal[variable] * plan.value(variable)));
        let usual = sum([now, plan.cost(ledger.nominal), -certain, -sum(cancelled.iter().copied())]);
        let how = if cancelled.is_empty() {
            String::new()
        } else {
            format!(", with {} cancelled", counted(cancelled.len(), "item"))
        };
        blocks.push(both_stages(ledger.sense, &(figure(usual) + &how), objective, now));
    }
    blocks.extend(changes_block("In that case", ledger, shown));
    if let Some(deleted) = &details.deleted {
        let deleted: HashSet<&String> = deleted.iter().collect();
        let is_deleted = |item: usize| deleted.contains(&ledger.catalogue.base.name(item));
        blocks.push(some_items("Then cancel", &ledger.catalogue, plan, is_deleted));
    }
    if let Measured::Found(measures) = &details.measures {
        blocks.push(measures_block(measures, ledger.sense));
    }
    blocks
}

/// The costs of the items that are best cancelled if nothing goes wrong.
fn usually_cancelled(instance: &KDelete, ledger: &Ledger<'_>, plan: &Plan) -> Vec<f64> {
    let kept: HashSet<usize> = instance.locked().iter().copied().chain(instance.base().auxiliaries()).collect();
    let costs = plan.support().filter(|item| !kept.contains(item)).map(|item| ledger.nominal[item]);
    let mut burdens: Vec<f64> = costs.filter(|cost| ledger.sense.sign() * cost > 0.0).collect();
    burdens.sort_by(|one, other| other.abs().total_cmp(&one.abs()));
    burdens.truncate(instance.deletions());
    burdens
}

fn measures_block(measures: &Measures, sense: Sense) -> Block {
    let share = |share: Option<f64>| share.map_or("an undefined share".into(), percentage);
    let (changes, cost, more) = if sense == Sense::Min { ("rises", "cost", "more") } else { ("falls", "earn", "less") };
    let saves = verb_of_gain(sense);
    Block::Text(format!(
        "The plan that ignores the {changes} would {cost} {} at worst; this one {saves} {}.\n\
         Planning for the cancellations {saves} {}, and {cost}s {} {more} if they are not allowed after all.",
        figure(measures.nominal_plan_worst_case),
        share(measures.gain_of_robustness),
        share(measures.gain_of_recovery),
        share(measures.price_of_recovery)
    ))
}

pub(super) fn min_max_min(instance: &MinMaxMin, ledger: &Ledger<'_>, shown: &Shown<'_>) -> Vec<Block> {
    let verb = verb(instance.sense());
    let mut blocks = Vec::new();
    for (position, plan) in (1..).zip(&shown.plans) {
        blocks.extend(with_costs(&format!("Plan {position}"), ledger, plan, &shown.plans));
        blocks.push(on_its_own(instance, plan));
    }
    let (Some(details), Some(objective)) = (shown.result.min_max_min(), shown.result.objective) else { return blocks };
    let at_worst = figure(objective);
    blocks.push(Block::Text(format!("Carry out whichever plan turns out best. At worst that {verb} {at_worst}.")));
    blocks.extend(changes_block("In that case", ledger, shown));
    let value = |(position, &value): (usize, &f64)| format!("plan {position} {verb} {}", figure(value));
    blocks.extend(details.plan_values.as_ref().map(|values| list("Then", (1..).zip(values).map(value))));
    if let Some(one_plan) = details.one_plan_objective.filter(|_| instance.plans() > 1).map(figure) {
        let gain = |share| format!("; having a choice {} {}", verb_of_gain(instance.sense()), percentage(share));
        let gain = details.saving.map(gain).unwrap_or_default();
        blocks.push(Block::Text(format!("The best single plan {verb} {one_plan} at worst{gain}.")));
    }
    blocks
}

/// What a plan usually costs, and what if the whole budget falls on it.
fn on_its_own(instance: &MinMaxMin, plan: &Plan) -> Block {
    let set = instance.uncertainty();
    let usual = sum([instance.base().constant(), plan.cost(set.nominal())]);
    let mut deviations: Vec<f64> = plan.support().map(|item| set.deviation()[item]).collect();
    deviations.sort_by(|one, other| other.total_cmp(one));
    let harms =
        (0..).zip(deviations).map(|(rank, deviation)| (set.gamma() - f64::from(rank)).clamp(0.0, 1.0) * deviation);
    let [usual, worst] = [usual, sum([usual, instance.sense().sign() * sum(harms)])].map(figure);
    Block::Text(format!("It usually {} {usual}, and on its own {worst} at worst.", verb(instance.sense())))
}

pub(super) fn recoverable(ledger: &Ledger<'_>, shown: &Shown<'_>) -> Vec<Block> {
    let Some(plan) = shown.plans.first() else { return Vec::new() };
    let mut blocks = with_costs("Commit to", ledger, plan, &[]);
    let (Some(details), Some(objective)) = (shown.result.recoverable(), shown.result.objective) else { return blocks };
    if let Some(recovery) = shown.resolver.known(details.recovery.as_ref()) {
        let (catalogue, base) = (&ledger.catalogue, ledger.catalogue.base);
        let now = sum(plan.support().filter_map(|item| ledger.first_stage(item)).chain([base.constant()]));
        let usual = format!("{}, with nothing changed", figure(sum([now, plan.cost(ledger.nominal)])));
        blocks.push(both_stages(ledger.sense, &usual, objective, now));
        blocks.extend(changes_block("In the worst case found,", ledger, shown));
        let auxiliaries: HashSet<usize> = base.auxiliaries().collect();
        let lacks = |other: &Plan, item: usize| other.value(item) == 0.0 && !auxiliaries.contains(&item);
        blocks.push(some_items("Then drop", catalogue, plan, |item| lacks(&recovery, item)));
        blocks.push(some_items("And add", catalogue, &recovery, |item| lacks(plan, item)));
    }
    if !details.bounds.is_empty() {
        // Some are upper bounds and some lower, so none can be rounded to its safe side.
        blocks.push(list("Bounds", details.bounds.iter().map(|(name, value)| format!("{name} = {}", number(value)))));
    }
    blocks
}

/// What a commitment usually costs, and what at worst, of which `now` is paid on committing.
fn both_stages(sense: Sense, usual: &str, worst: f64, now: f64) -> Block {
    let verb = verb(sense);
    let [worst, now, later] = [worst, now, sum([worst, -now])].map(figure);
    Block::Text(format!(
        "Usually this {verb} {usual}.\n\
         At worst this {verb} {worst}: {now} on committing and {later} later."
    ))
}

/// The costs that change in the worst case, each before and after, if the result has that.
fn changes_block(when: &str, ledger: &Ledger<'_>, shown: &Shown<'_>) -> Option<Block> {
    let changes = without_noise(&shown.resolver.known(shown.result.worst_case.as_ref())?);
    let these_change = if ledger.sense == Sense::Min { "costs rise" } else { "profits fall" };
    Some(listing(format!("{when} these {these_change}"), tables::changes(ledger, &changes, &shown.plans)))
}

/// A plan with its items' costs, and with who or what it leaves over. Items that some of the `plans` lack are marked.
fn with_costs(caption: &str, ledger: &Ledger<'_>, plan: &Plan, plans: &[Plan]) -> Vec<Block> {
    let table = tables::costs(ledger, &without_noise(plan), plans);
    let mut blocks = match stops(&ledger.catalogue, plan) {
        Some(stops) => vec![list(caption, stops), Block::Listing(String::new(), table)],
        None => vec![listing(caption, table)],
    };
    let left_over = ["Idle", "Left undone"].into_iter().zip(ledger.catalogue.left_over(plan));
    blocks.extend(left_over.filter(|(_, labels)| !labels.is_empty()).map(|(caption, labels)| list(caption, labels)));
    blocks
}

fn some_items(caption: &str, catalogue: &Catalogue<'_>, plan: &Plan, is_shown: impl Fn(usize) -> bool) -> Block {
    let entries = catalogue.entries(plan).into_iter().filter(|entry| is_shown(entry.variable));
    match catalogue.headings().len() {
        1 => list(caption, entries.flat_map(|entry| entry.labels)),
        _ => listing(caption, tables::labels(catalogue, entries)),
    }
}

/// The nodes of a path in travel order, with arrows between them.
fn stops(catalogue: &Catalogue<'_>, plan: &Plan) -> Option<Vec<String>> {
    let BaseKind::ShortestPath(network) = catalogue.base.kind() else { return None };
    let step = |(arc, node): (usize, usize)| format!("->{}  {}", catalogue.repeat(arc), network.label(node));
    let steps = network.route(plan.support())?.into_iter().map(step);
    Some(std::iter::once(network.label(network.source())).chain(steps).collect())
}

/// A plan without costs: a path's nodes in travel order, a table of pairs, or a list of items.
pub(crate) fn plan_block(caption: impl Into<String>, base: &Base, plan: &Plan) -> Block {
    let catalogue = Catalogue::new(base);
    match stops(&catalogue, plan) {
        Some(stops) => list(caption, stops),
        None if catalogue.headings().len() > 1 => listing(caption, tables::labels(&catalogue, catalogue.entries(plan))),
        None => list(caption, plan_entries(plan, |variable| base.name(variable))),
    }
}
