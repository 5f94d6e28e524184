//! Adjustable instances and their results, in words.

use std::collections::HashMap;

use planb_core::internal::tolerance::ABSOLUTE_GAP;
use planb_core::{Control, Plan};
use planb_instances::internal::{Move, TwoStage};
use planb_report::{Block, figure, figures_apart};

use super::noise::{sum, values_without_noise};
use super::tables::{self, listing};
use super::{Medium, Shown, entry, list, verb};
use crate::result::Values;

/// A summary spells out no more defeating scenarios than this.
const MOST_SCENARIOS: usize = 20;
/// The most names in a sentence.
const MOST_NAMES: usize = 24;

/// `has_polyhedron` says that values of parameters mean little without the numbers that they make.
pub(super) fn blocks(instance: TwoStage<'_>, has_polyhedron: bool, shown: &Shown<'_>) -> Vec<Block> {
    let result = shown.result;
    let variables = |caption: &str, values: &Values| match shown.medium {
        Medium::Terminal => values_block(caption, values),
        Medium::Page => listing(caption, tables::values(values)),
    };
    let mut blocks: Vec<Block> = result.plans.iter().map(|plan| variables("Decide now", plan)).collect();
    let Some(details) = result.adjustable() else { return blocks };
    let verb = verb(instance.sense());
    if let Some((total, first_stage)) = result.objective.zip(details.first_stage_value) {
        let [total, now, later] = [total, first_stage, sum([total, -first_stage])].map(figure);
        let text = format!("At worst this {verb} {total}: {now} in the first stage and {later} in the second.");
        blocks.push(Block::Text(text));
    }
    let is_clearly_better = |&(found, proved): &(f64, f64)| {
        instance.sense().sign() * (proved - found) > Control::new().allowed_gap() * proved.abs() + ABSOLUTE_GAP
    };
    let milder = details.scenario_value.zip(result.objective).filter(is_clearly_better);
    blocks.extend(milder.map(|(found, _)| {
        let found = figure(found);
        Block::Text(format!(
            "That is a guarantee. In the worst scenario found it {verb} {found}, but there may be a worse one."
        ))
    }));
    let case = if milder.is_some() { "the worst scenario found" } else { "the worst case" };
    let scenarios = Scenarios::new(instance, has_polyhedron);
    blocks.extend(result.worst_case.iter().flat_map(|scenario| scenarios.blocks(case, scenario)));
    blocks.extend(details.recourse.as_ref().map(|recourse| variables("The answer to that", recourse)));
    blocks.extend(details.defeating_scenarios.iter().flat_map(|defeating| scenarios.defeat(defeating)));
    blocks
}

/// Puts the scenarios of one instance into words.
struct Scenarios<'a> {
    instance: TwoStage<'a>,
    /// Empty where the parameters speak for themselves.
    moves: Vec<Move>,
}

impl<'a> Scenarios<'a> {
    fn new(instance: TwoStage<'a>, has_polyhedron: bool) -> Self {
        let shows_numbers = has_polyhedron || instance.shares.is_some();
        Self { instance, moves: if shows_numbers { instance.moves() } else { Vec::new() } }
    }

    fn blocks(&self, case: &str, values: &Values) -> Vec<Block> {
        let caption = format!("What happens in {case}");
        if self.moves.is_empty() {
            return vec![values_block(caption, values)];
        }
        let positions: HashMap<&str, usize> =
            self.instance.parameter_names.iter().map(String::as_str).zip(0..).collect();
        let scenario =
            Plan::from_entries(values.iter().filter_map(|(name, value)| Some((*positions.get(name)?, value))));
        let changes = changes(&self.moves, &scenario);
        match self.are_all_named_after_numbers() {
            true => vec![list(caption, changes)],
            false if changes.is_empty() => vec![values_block(caption, values)],
            false => vec![values_block(caption, values), list("In the model's numbers", changes)],
        }
    }

    fn are_all_named_after_numbers(&self) -> bool {
        let is_named_after = |moved: &Move| {
            let name = |term: &(usize, f64)| self.instance.parameter_names[term.0].rsplit_once(' ');
            moved.terms.iter().all(|term| name(term).is_some_and(|(heading, _)| heading == moved.heading))
        };
        self.instance.shares.is_some() && self.moves.iter().all(is_named_after)
    }

    fn defeat(&self, scenarios: &[Values]) -> Vec<Block> {
        let mut blocks = vec![Block::Text(match scenarios.len() {
            0 => "No first stage meets the constraints, whatever happens.".into(),
            1 => "Whatever is decided now, this scenario leaves no feasible answer.".into(),
            count => format!("Whatever is decided now, one of these {count} scenarios leaves no feasible answer."),
        })];
        for (position, scenario) in (1..=MOST_SCENARIOS).zip(scenarios) {
            blocks.extend(self.blocks(&format!("scenario {position}"), scenario));
        }
        if scenarios.len() > MOST_SCENARIOS {
            blocks.push(Block::Text("The result's JSON lists the others.".into()));
        }
        blocks
    }
}

/// Such as `demand:rhs 200 -> 240`, for each number that visibly differs in the scenario.
fn changes(moves: &[Move], scenario: &Plan) -> Vec<String> {
    let change = |moved: &Move| {
        let by = sum([moved.value_in(scenario), -moved.nominal]);
        let [from, to] = figures_apart(moved.nominal, sum([moved.nominal, by]));
        (from != to).then(|| format!("{} {from} -> {to}", moved.heading))
    };
    moves.iter().filter_map(change).collect()
}

fn values_block(caption: impl Into<String>, values: &Values) -> Block {
    list(caption, values_without_noise(values).map(|(name, value)| entry(name, value)))
}

/// A scenario as a clause, such as `if storm = 0.5`.
pub(crate) fn when(instance: TwoStage<'_>, scenario: &Plan) -> String {
    let name = |&(parameter, _): &(usize, f64)| instance.parameter_names[parameter].clone();
    let entries = scenario.entries().iter();
    let clause = |entries: Vec<String>| at_most(entries).join(" and ");
    if scenario.entries().is_empty() {
        "if nothing happens".into()
    } else if instance.shares.is_some() {
        format!("with {}", clause(changes(&instance.moves(), scenario)))
    } else if entries.clone().all(|entry| entry.1 == 1.0) {
        format!("if {} = 1", entries.map(name).collect::<Vec<String>>().join(" and "))
    } else {
        format!("if {}", clause(entries.map(|entry| format!("{} = {}", name(entry), figure(entry.1))).collect()))
    }
}

fn at_most(mut entries: Vec<String>) -> Vec<String> {
    if entries.len() > MOST_NAMES {
        let more = entries.drain(MOST_NAMES..).len();
        entries.push(format!("{more} more"));
    }
    entries
}
