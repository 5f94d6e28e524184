//! `planb k-delete`: its flags, and its results in fields and words.

use std::num::NonZero;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use planb_core::{Control, Method as _, Outcome, Plan, Sense};
use planb_instances::{Instance, KDelete};
use planb_recoverable::k_delete::{self, CutStrategy, Measures, Method, Settings, WorstCase};
use planb_uncertainty::DiscreteBudget;
use serde_json::json;

use super::{Details, plan_paragraph};
use crate::arguments::{BaseFlags, SolveFlags};
use crate::failure::Failure;
use crate::result::{by_name, object};
use crate::summary::{list, number, percentage};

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

#[derive(Args, Clone, Default)]
#[group(id = "k-delete")]
#[command(next_help_heading = "k-delete")]
pub(crate) struct Options {
    /// Also compare with the best plans that ignore the deletions or the rises; takes two more solves
    #[arg(long)]
    measures: bool,
    /// Which violated thresholds the -bc methods add [default: shuffle-first-in]
    #[arg(long, value_name = "NAME")]
    cut_strategy: Option<Strategy>,
    /// Let the -bc methods add thresholds at fractional points too
    #[arg(long)]
    cut_fractional_points: bool,
    /// extended-ccg and compact-ccg add the worst threshold every N iterations, and else the first [default: 1]
    #[arg(long, value_name = "N")]
    full_evaluation_frequency: Option<NonZero<u32>>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Strategy {
    AllIn,
    FirstIn,
    ShuffleFirstIn,
    MaxViolation,
}

impl Options {
    fn settings(&self, flags: &SolveFlags) -> Result<Settings, Failure> {
        let mut settings = Settings::default();
        (settings.method, settings.backend) =
            (Method::named(&flags.method)?, flags.backend.clone().unwrap_or_default());
        (settings.seed, settings.cut_fractional_points) = (flags.seed, self.cut_fractional_points);
        settings.full_evaluation_frequency =
            self.full_evaluation_frequency.unwrap_or(settings.full_evaluation_frequency);
        settings.cut_strategy = match self.cut_strategy {
            Some(Strategy::AllIn) => CutStrategy::AllIn,
            Some(Strategy::FirstIn) => CutStrategy::FirstIn,
            Some(Strategy::ShuffleFirstIn) | None => CutStrategy::ShuffleFirstIn,
            Some(Strategy::MaxViolation) => CutStrategy::MaxViolation,
        };
        Ok(settings)
    }
}

impl Source {
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        self.base.inputs()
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
        let costs = file.costs(&self.base.cost_rules())?;
        let set = DiscreteBudget::new(costs.nominal, costs.deviation, self.gamma).map_err(Into::into);
        let instance = set.and_then(|set| KDelete::new(file.base().clone(), costs.first_stage, set, self.deletions));
        self.base.named(instance.and_then(|instance| instance.with_locked(&self.locked)))
    }
}

pub(super) fn solve(
    instance: &KDelete,
    flags: &SolveFlags,
    options: &Options,
    control: &Control,
) -> Result<Outcome<Details>, Failure> {
    let mut settings = options.settings(flags)?;
    let outcome = k_delete::solve(instance, &settings, control)?;
    let mut details = outcome.evaluation.as_ref().map(|worst| details(instance, &outcome.plans[0], worst));
    if let Some(details) = details.as_mut().filter(|_| options.measures) {
        settings.method = Method::Auto;
        add_measures(details, instance, k_delete::measures(instance, &outcome.plans[0], &settings, control)?);
    }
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

fn add_measures(details: &mut Details, instance: &KDelete, measures: Option<Measures>) {
    let Some(measures) = measures else {
        tracing::warn!("a limit was reached before the measures were proved, so they are left out");
        details.fields.insert("measures".into(), json!(null));
        return;
    };
    let nominal_plan = measures.nominal_plan.entries().iter().map(|&(at, value)| (instance.base().name(at), value));
    let fields = json!({
        "gain_of_recovery": measures.gain_of_recovery,
        "price_of_recovery": measures.price_of_recovery,
        "gain_of_robustness": measures.gain_of_robustness,
        "nominal_plan": by_name(nominal_plan),
        "nominal_plan_worst_case": measures.nominal_plan_worst_case,
    });
    details.fields.insert("measures".into(), fields);
    let share = |share: Option<f64>| share.map_or("an undefined share".into(), percentage);
    details.paragraphs.push(format!(
        "The plan that ignores the rises would cost {} at worst; this one saves {}.\n\
     Planning for the cancellations saves {}, and costs {} more if they are not allowed after all.",
        number(measures.nominal_plan_worst_case),
        share(measures.gain_of_robustness),
        share(measures.gain_of_recovery),
        share(measures.price_of_recovery)
    ));
}
