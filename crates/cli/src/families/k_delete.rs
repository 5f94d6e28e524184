//! `planb k-delete`: its flags, and its results in fields and words.

use std::path::PathBuf;

use clap::Args;
use planb_core::{Control, Method as _, Outcome, Plan, Sense};
use planb_instances::{Instance, KDelete};
use planb_recoverable::k_delete::{self, Method, Settings, WorstCase};
use planb_uncertainty::DiscreteBudget;
use serde_json::json;

use super::{Details, plan_paragraph};
use crate::arguments::{BaseFlags, SolveFlags};
use crate::failure::Failure;
use crate::result::{by_name, object};
use crate::summary::{list, number};

#[derive(Args)]
pub(crate) struct Source {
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

impl Source {
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        vec![self.base.path.clone()]
    }

    pub(crate) fn build(self) -> Result<Instance, Failure> {
        let file = self.base.read()?;
        if file.sense() == Sense::Max {
            return Err(Failure::Input(format!(
                "{}: the objective is maximised, but k-delete only minimises: cancelling an item saves a cost, and \
                 nobody would cancel a profit",
                self.base.path.display()
            )));
        }
        let costs = self.base.costs(&file)?;
        let set = DiscreteBudget::new(costs.nominal, costs.deviation, self.gamma).map_err(Into::into);
        let instance = set.and_then(|set| KDelete::new(file.base().clone(), costs.first_stage, set, self.deletions));
        self.base.named(instance.and_then(|instance| instance.with_locked(&self.locked)))
    }
}

pub(super) fn solve(instance: &KDelete, flags: &SolveFlags, control: &Control) -> Result<Outcome<Details>, Failure> {
    let mut settings = Settings::default();
    (settings.method, settings.backend) = (Method::named(&flags.method)?, flags.backend.clone().unwrap_or_default());
    let outcome = k_delete::solve(instance, &settings, control)?;
    let details = outcome.evaluation.as_ref().map(|worst| details(instance, &outcome.plans[0], worst));
    Ok(outcome.with_evaluation(details))
}

pub(super) fn describe(instance: &KDelete, plan: &Plan) -> Option<Details> {
    k_delete::evaluate(instance, plan).ok().map(|worst| details(instance, plan, &worst))
}

fn details(instance: &KDelete, plan: &Plan, worst: &WorstCase) -> Details {
    let (set, name) = (instance.uncertainty(), |variable: usize| instance.base().name(variable));
    let fields = object(json!({
        "worst_case": by_name(worst.rising.iter().map(|&at| (name(at), set.deviation()[at]))),
        "deleted": worst.deleted.iter().map(|&at| name(at)).collect::<Vec<_>>(),
        "first_stage_cost": worst.first_stage_cost,
    }));
    let (cost, now, later) =
        (number(worst.cost), number(worst.first_stage_cost), number(worst.cost - worst.first_stage_cost));
    let rise = |&at: &usize| {
        format!("{} {} -> {}", name(at), number(set.nominal()[at]), number(set.nominal()[at] + set.deviation()[at]))
    };
    let paragraphs = vec![
        plan_paragraph("Commit to", plan, name),
        format!("At worst this costs {cost}: {now} on committing and {later} later."),
        list("In that case these costs rise", worst.rising.iter().map(rise)),
        list("Then cancel", worst.deleted.iter().map(|&at| name(at))),
    ];
    Details { fields, paragraphs }
}
