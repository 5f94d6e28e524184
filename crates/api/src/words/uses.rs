//! Which of k-adapt's plans serves which scenario.

use std::collections::HashMap;

use planb_core::Sense;
use planb_instances::KAdapt;
use planb_report::{Block, Cell, Table, figure, percentage};

use super::noise::sum;
use super::{list, verb};
use crate::result::Solved;

/// With more scenarios than this, a plan's are summed up, and only some are named.
const MOST_SCENARIOS: usize = 8;

/// A scenario, and how it is met.
pub(crate) struct Served {
    pub(crate) name: String,
    pub(crate) probability: f64,
    /// The position of the plan to carry out.
    pub(crate) plan: usize,
    pub(crate) value: f64,
}

impl Served {
    /// `None` unless the result says of every scenario which plan serves it, and at what cost.
    pub(crate) fn all(instance: &KAdapt, result: &Solved) -> Option<Vec<Self>> {
        let details = result.k_adapt()?;
        let served_by: HashMap<&str, f64> = details.served_by.as_ref()?.iter().collect();
        let values: HashMap<&str, f64> = details.scenario_values.as_ref()?.iter().collect();
        let served = |scenario: usize| {
            let name = instance.scenario_name(scenario);
            let plan = Some(*served_by.get(name.as_str())? as usize).filter(|&plan| plan < result.plans.len())?;
            Some(Self { value: *values.get(name.as_str())?, name, probability: instance.probability(scenario), plan })
        };
        (0..instance.scenarios().len()).map(served).collect()
    }

    pub(super) fn worst<'a>(scenarios: impl Iterator<Item = &'a Self>, sense: Sense) -> Option<&'a Self> {
        scenarios.min_by(|one, other| (sense.sign() * other.value).total_cmp(&(sense.sign() * one.value)))
    }
}

/// The mean value, given that one of these scenarios comes true.
fn average(scenarios: &[&Served]) -> Option<f64> {
    let probability = sum(scenarios.iter().map(|served| served.probability));
    (probability > 0.0).then(|| sum(scenarios.iter().map(|served| served.probability * served.value)) / probability)
}

/// How often each of so many plans is carried out, and how it fares then.
pub(super) fn table(all: &[Served], plans: usize, sense: Sense) -> Table {
    let mut table = Table::new(["", "Scenarios served", "Probability", "On average there", "At worst there"]);
    for plan in 0..plans {
        let own: Vec<&Served> = all.iter().filter(|served| served.plan == plan).collect();
        table.push([
            Cell::Text(format!("Plan\u{a0}{}", plan + 1)),
            Cell::Number(own.len() as f64),
            Cell::Share(sum(own.iter().map(|served| served.probability))),
            average(&own).map_or(Cell::Empty, Cell::Number),
            Served::worst(own.iter().copied(), sense).map_or(Cell::Empty, |worst| Cell::Number(worst.value)),
        ]);
    }
    table
}

/// When to carry out the plan at this position.
pub(super) fn block(all: &[Served], plan: usize, sense: Sense) -> Block {
    let mut own: Vec<&Served> = all.iter().filter(|served| served.plan == plan).collect();
    let Some(worst) = Served::worst(own.iter().copied(), sense) else {
        return Block::Text("No scenario calls for it.".into());
    };
    let (verb, probability) = (verb(sense), sum(own.iter().map(|served| served.probability)));
    let opening = format!("Use it with probability {}, in", percentage(probability));
    if own.len() <= MOST_SCENARIOS {
        return list(opening, own.iter().map(|served| format!("{} ({verb} {})", served.name, figure(served.value))));
    }
    let average = average(&own).map(|average| format!("{} on average and ", figure(average))).unwrap_or_default();
    let caption =
        format!("{opening} {} scenarios, where it {verb} {average}{} at worst", own.len(), figure(worst.value));
    own.sort_by(|one, other| other.probability.total_cmp(&one.probability));
    let named = own[..MOST_SCENARIOS].iter().map(|served| served.name.clone());
    list(caption, named.chain([format!("and {} more", own.len() - MOST_SCENARIOS)]))
}
