//! Warnings for options that touch nothing, which mostly means that something was misunderstood.

use planb_core::Sense;
use planb_core::internal::warn;
use planb_instances::{Base, BaseKind, KAdapt, KDelete, MinMaxMin, NeighbourhoodKind, Problem, Reach, Recoverable};

use super::phrases::{agreeing, counted};
use super::{amount, scenarios, worsen};
use crate::settings::Settings;

fn no_effect(option: &str, cause: impl AsRef<str>) {
    warn(format!("{option} has no effect: {}", cause.as_ref()));
}

/// For the options that a problem was built with.
pub(crate) fn warn_of_problem(problem: &Problem) {
    match problem {
        Problem::KDelete(instance) => k_delete(instance, problem.sense()),
        Problem::MinMaxMin(instance) => min_max_min(instance),
        Problem::Recoverable(instance) => recoverable(instance),
        Problem::KAdapt(instance) => k_adapt(instance),
        _ => {}
    }
}

/// For the options of a solve.
pub(crate) fn warn_of_settings(problem: &Problem, settings: &Settings) {
    let is_k_delete = matches!(problem, Problem::KDelete(_));
    let has_cuts = is_k_delete && settings.method.ends_with("-bc");
    if settings.seed != 0 && !has_cuts && !matches!(problem, Problem::KAdapt(_)) {
        no_effect("--seed", "only k-adapt and k-delete's -bc methods make random choices");
    }
    #[cfg(feature = "k-delete")]
    {
        let own = &settings.k_delete;
        let adds_thresholds = is_k_delete && ["extended-ccg", "compact-ccg"].contains(&settings.method.as_str());
        let options = [
            ("--measures", own.measures && !is_k_delete, "k-delete"),
            ("--cut-strategy", own.cut_strategy.is_some() && !has_cuts, "k-delete's -bc methods"),
            ("--cut-fractional-points", own.cut_fractional_points && !has_cuts, "k-delete's -bc methods"),
            (
                "--full-evaluation-frequency",
                own.full_evaluation_frequency.is_some() && !adds_thresholds,
                "k-delete's methods extended-ccg and compact-ccg",
            ),
        ];
        for (option, _, users) in options.into_iter().filter(|&(_, is_idle, _)| is_idle) {
            no_effect(option, format!("it is only for {users}"));
        }
    }
}

/// Warns of a budget that has nothing to be spent on, and says whether the costs are certain.
fn check_budget(option: &str, budget: f64, deviation: &[f64], sense: Sense) -> bool {
    let has_no_deviation = deviation.iter().all(|&deviation| deviation == 0.0);
    if has_no_deviation && budget > 0.0 {
        no_effect(option, format!("no {} may {}", amount(sense), worsen(sense)));
    }
    has_no_deviation || budget == 0.0
}

fn k_delete(instance: &KDelete, sense: Sense) {
    let set = instance.uncertainty();
    let is_certain = check_budget("--gamma", set.gamma() as f64, set.deviation(), sense);
    if instance.deletions() == 0 {
        if !instance.locked().is_empty() {
            no_effect("--locked", "with --deletions 0 nothing can be cancelled anyway");
        }
        return;
    }
    let auxiliaries: Vec<usize> = instance.base().auxiliaries().collect();
    let is_free = |at: &usize| auxiliaries.binary_search(at).is_err() && instance.locked().binary_search(at).is_err();
    let mut free = (0..instance.base().variables()).filter(is_free).peekable();
    let worst_loss = |at: usize| sense.sign() * set.nominal()[at] + if is_certain { 0.0 } else { set.deviation()[at] };
    if free.peek().is_none() {
        no_effect("--deletions", "only binary variables that are not locked can be cancelled, and there are none");
    } else if free.all(|at| worst_loss(at) <= 0.0) {
        no_effect("--deletions", "even at worst, no item loses anything that cancelling it would save");
    }
}

fn min_max_min(instance: &MinMaxMin) {
    let (set, sense) = (instance.uncertainty(), instance.sense());
    if check_budget("--gamma", set.gamma(), set.deviation(), sense) && instance.plans() > 1 {
        no_effect("--plans", format!("no {} may {}, so one plan does as well", amount(sense), worsen(sense)));
    }
}

fn recoverable(instance: &Recoverable) {
    let (set, neighbourhood) = (instance.uncertainty(), instance.neighbourhood());
    check_budget("--budget", set.budget(), set.deviation(), instance.sense());
    let option = match neighbourhood.reach() {
        Reach::Share(share) if share > 0.0 => "--alpha",
        Reach::Changes(1..) => "--changes",
        _ => return,
    };
    let Some((size, least_swaps)) = size_and_least_swaps(instance.base()) else { return };
    let per_swap = if neighbourhood.kind() == NeighbourhoodKind::SymmetricDifference { 2 } else { 1 };
    let (allowed, needed) = (neighbourhood.allowed(size), least_swaps * per_swap);
    if allowed < needed {
        let allowed = counted(allowed, "change");
        no_effect(option, format!("it allows {allowed}, but any other solution takes at least {needed}"));
    }
}

/// If all solutions have one size: that size, and the fewest items that two of them differ in.
fn size_and_least_swaps(base: &Base) -> Option<(usize, usize)> {
    match base.kind() {
        BaseKind::Selection { choose, .. } => Some((*choose, 1)),
        BaseKind::SpanningTree(graph) => Some((graph.nodes() - 1, 1)),
        _ => {
            let (agents, tasks) = base.as_matching().map(|matching| (matching.agents(), matching.tasks()))?;
            Some((agents.min(tasks), if agents == tasks { 2 } else { 1 }))
        }
    }
}

fn k_adapt(instance: &KAdapt) {
    let (count, free_plans) = (instance.scenarios().len(), instance.plans() - instance.fixed_plans().len());
    if count > 1 && scenarios::changes(instance).is_empty() {
        no_effect("--scenarios", "no scenario changes any of the model's numbers");
    } else if free_plans > count {
        let scenarios = format!("there {} only {}", agreeing(count, "is", "are"), counted(count, "scenario"));
        no_effect(&format!("--plans above {}", instance.fixed_plans().len() + count), scenarios);
    }
    if instance.plans() == 1 && !instance.first_stage().is_empty() {
        no_effect("--now", "with one plan, everything is decided now");
    } else if instance.first_stage().len() == instance.model().variable_names().len() {
        no_effect("--plans", "every variable is decided now, so all plans are the same");
    }
}
