//! What an instance holds, in a line or two, so that a user can see whether their files were read as they meant them.

pub(crate) mod idle;
mod items;
mod nouns;
pub(crate) mod phrases;
mod scenarios;
mod stages;

use planb_core::Sense;
use planb_instances::Problem;
use planb_report::plain;

pub(crate) use nouns::Nouns;

/// Such as `4 agents, 3 tasks, 2 pairs forbidden; costs are minimised, and 10 may rise.` It starts with a number, and
/// may have a second line.
pub(crate) fn in_words(problem: &Problem) -> String {
    in_users_words(problem, Nouns::default())
}

/// The same with the words of the user's table, such as `4 nurses, 3 shifts`.
pub(crate) fn in_users_words(problem: &Problem, nouns: Nouns) -> String {
    let line = |base, deviation| vec![items::line(base, nouns, problem.sense(), deviation)];
    let lines = match problem {
        Problem::KDelete(instance) => line(instance.base(), instance.uncertainty().deviation()),
        Problem::MinMaxMin(instance) => line(instance.base(), instance.uncertainty().deviation()),
        Problem::Recoverable(instance) => line(instance.base(), instance.uncertainty().deviation()),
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
