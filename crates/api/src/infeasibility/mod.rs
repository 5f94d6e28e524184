//! Why an instance has no plan, where a short step can tell. The proof of infeasibility does not rest on any of this.

mod assignments;
mod conflict;
mod models;
mod networks;

use std::time::Duration;

use planb_core::Control;
use planb_core::internal::warn;
use planb_instances::{Base, BaseKind, Facilities, Problem};
use planb_milp::Backend;
use planb_report::{Block, number, plain};

use crate::reading::phrases::counted;
use crate::result::{Account, Details, Solved};

/// The most time for finding a cause.
const EXPLANATION_TIME: Duration = Duration::from_secs(3);
/// How the warning starts. A result keeps the cause nowhere else, so its summary looks for this.
const OPENING: &str = "there is no plan: ";

/// Raises a warning with the cause, if one is found. The `account` is the family's own.
pub(crate) fn explain(problem: &Problem, account: Option<&Account>, backend: &Backend, control: &Control) {
    let control = &control.for_side_step(EXPLANATION_TIME);
    let cause = match problem {
        Problem::KDelete(instance) => of_base(instance.base(), backend, control),
        Problem::MinMaxMin(instance) => of_base(instance.base(), backend, control),
        Problem::Recoverable(instance) => of_base(instance.base(), backend, control),
        Problem::KAdapt(instance) => models::cause(instance.model(), backend, control)
            .or_else(|| models::cause_in_scenario(instance, infeasible_scenario(account?)?, backend, control)),
        Problem::Adjustable(instance) if instance.uncertainty().contains(&[]) => {
            models::cause_without_changes(instance.model(), backend, control)
        }
        Problem::PolyhedralAdjustable(instance)
            if instance.uncertainty().contains(&vec![0.0; instance.parameter_names().len()]) =>
        {
            models::cause_without_changes(instance.model(), backend, control)
        }
        _ => None,
    };
    if let Some(cause) = cause {
        warn(format!("{OPENING}{}", plain(&cause)));
    }
}

/// The cause that a result holds, as a paragraph.
pub(crate) fn block(result: &Solved) -> Option<Block> {
    let cause = result.warnings.iter().find_map(|warning| warning.strip_prefix(OPENING))?;
    Some(Block::Text(format!("The reason: {cause}.")))
}

fn infeasible_scenario(account: &Account) -> Option<&String> {
    let Details::KAdapt(details) = &account.details else { return None };
    details.infeasible_scenarios.as_ref()?.first()
}

fn of_base(base: &Base, backend: &Backend, control: &Control) -> Option<String> {
    match base.kind() {
        BaseKind::ShortestPath(network) => networks::missing_path(network),
        BaseKind::SpanningTree(graph) => networks::pieces(graph),
        BaseKind::Matching(matching) => assignments::shortage(matching, control),
        BaseKind::Selection { items, choose, .. } if choose > items => {
            Some(format!("{choose} must be chosen from only {}", counted(*items, "item")))
        }
        BaseKind::MinKnapsack { weights, demand, .. } => {
            let [total, demand] = [weights.iter().sum(), *demand].map(number);
            Some(format!("all items together weigh {total}, which is less than the demand of {demand}"))
        }
        BaseKind::FacilityLocation(facilities) => Some(lack_of_capacity(facilities)),
        BaseKind::Model(model) => models::cause(model, backend, control),
        _ => None,
    }
}

fn lack_of_capacity(facilities: &Facilities) -> String {
    let (demands, capacities) = (facilities.demands(), facilities.capacities());
    let [demand, capacity] = [demands, capacities].map(|amounts| amounts.iter().sum::<f64>());
    let [largest_demand, largest_capacity] =
        [demands, capacities].map(|amounts| amounts.iter().copied().fold(0.0, f64::max));
    if demand > capacity {
        format!("the customers need {}, but all sites together hold {}", number(demand), number(capacity))
    } else if largest_demand > largest_capacity {
        format!("a customer needs {}, but no site holds more than {}", number(largest_demand), number(largest_capacity))
    } else {
        "the customers do not fit into the sites, since each must go whole to one".into()
    }
}
