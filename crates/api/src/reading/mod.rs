//! What an instance holds, in a line or two, so that a user can see whether their files were read as they meant them.

pub(crate) mod idle;
mod items;
pub(crate) mod phrases;
mod scenarios;
mod stages;

use planb_core::Sense;
use planb_instances::Problem;
use planb_report::plain;

/// Such as `4 agents, 3 tasks, 2 pairs forbidden; costs are minimised, and 10 may rise.` It starts with a number, and
/// may have a second line.
pub(crate) fn in_words(problem: &Problem) -> String {
    let sense = problem.sense();
    let lines = match problem {
        Problem::KDelete(instance) => vec![items::line(instance.base(), sense, instance.uncertainty().deviation())],
        Problem::MinMaxMin(instance) => vec![items::line(instance.base(), sense, instance.uncertainty().deviation())],
        Problem::Recoverable(instance) => vec![items::line(instance.base(), sense, instance.uncertainty().deviation())],
        Problem::KAdapt(instance) => scenarios::lines(instance),
        Problem::Adjustable(instance) => match instance.structure().and_then(stages::structure_line) {
            Some(line) => vec![line],
            None => stages::lines(instance.into()),
        },
        Problem::PolyhedralAdjustable(instance) => stages::lines(instance.into()),
        _ => Vec::new(),
    };
    lines.iter().map(|line| plain(line)).collect::<Vec<String>>().join("\n")
}

/// What the numbers of the objective are to the user.
pub(crate) fn amount(sense: Sense) -> &'static str {
    if sense == Sense::Min { "cost" } else { "profit" }
}

/// What an amount does when it gets worse.
pub(crate) fn worsen(sense: Sense) -> &'static str {
    if sense == Sense::Min { "rise" } else { "fall" }
}

fn aim(sense: Sense) -> &'static str {
    if sense == Sense::Min { "costs are minimised" } else { "profits are maximised" }
}
