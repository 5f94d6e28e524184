//! Says how many tasks run, how many wait and why, without repeating itself.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::time::{Duration, Instant};

use super::queue::{Queue, Queued};
use super::reason::{Remedy, meaning};

/// Counts change at every look for days, so only a new reason is told sooner than this.
const QUIET: Duration = Duration::from_secs(120);

#[derive(Default)]
pub(super) struct Progress {
    last: Option<(String, Instant)>,
    reasons: HashSet<String>,
    /// Whether the user was last told that all tasks are submitted.
    all_submitted: Option<bool>,
}

impl Progress {
    /// The lines that are worth printing now.
    pub(super) fn news(&mut self, queue: &Queue, unsubmitted: usize, now: Instant) -> Vec<String> {
        let mut waiting: BTreeMap<&str, Vec<&Queued>> = BTreeMap::new();
        for task in &queue.ours {
            if let Some(reason) = &task.reason {
                waiting.entry(reason).or_default().push(task);
            }
        }
        // A hold that was lifted and comes back is news, unlike the usual reasons, which come and go.
        self.reasons.retain(|reason| remedy(reason).is_none() || waiting.keys().any(|other| kind(other) == reason));
        let mut new_reasons = waiting.clone();
        new_reasons.retain(|reason, _| self.reasons.insert(kind(reason).into()));
        let all_submitted = unsubmitted == 0;
        let is_new_stage = self.all_submitted.replace(all_submitted) != Some(all_submitted);

        let mut lines = Vec::new();
        let status = status(queue.ours.len(), &waiting, unsubmitted);
        let is_due = self.last.as_ref().is_none_or(|(last, told)| *last != status && now - *told >= QUIET);
        if is_due || is_new_stage || !new_reasons.is_empty() {
            lines.push(status.clone());
            self.last = Some((status, now));
        }
        lines.extend(new_reasons.iter().filter_map(|(reason, tasks)| warning(reason, tasks)));
        if is_new_stage {
            lines.push(if_stopped(all_submitted).into());
        }
        lines
    }
}

/// A reason without the list of nodes that may follow it.
fn kind(reason: &str) -> &str {
    reason.split([',', ':']).next().unwrap_or(reason)
}

fn status(queued: usize, waiting: &BTreeMap<&str, Vec<&Queued>>, unsubmitted: usize) -> String {
    let running = queued - waiting.values().map(Vec::len).sum::<usize>();
    let mut parts = vec![format!("{running} run")];
    parts.extend(waiting.iter().map(|(reason, tasks)| match meaning(reason) {
        Some(meaning) => format!("{} wait because {} ({reason})", tasks.len(), meaning.words),
        None => format!("{} wait ({reason})", tasks.len()),
    }));
    if unsubmitted > 0 {
        parts.push(format!("{unsubmitted} are not yet submitted"));
    }
    format!("Waiting for {} tasks: {}.", queued + unsubmitted, parts.join("; "))
}

fn remedy(reason: &str) -> Option<Remedy> {
    meaning(reason)?.remedy
}

fn warning(reason: &str, tasks: &[&Queued]) -> Option<String> {
    let jobs: BTreeSet<&str> = tasks.iter().map(|task| task.job.as_str()).collect();
    let advice = remedy(reason)?.advice(&Vec::from_iter(jobs).join(","));
    Some(format!("warning: {reason} will not clear by itself; {advice}"))
}

fn if_stopped(all_submitted: bool) -> &'static str {
    match all_submitted {
        true => "All tasks are submitted. They go on if you stop this command.",
        false => "Tasks not yet submitted need this command running. If you stop it, repeat it to resume.",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_told_when_they_have_changed_and_after_a_quiet_while() {
        let (mut progress, start) = (Progress::default(), Instant::now());
        let queue = Queue { ours: Vec::new(), others: 0 };
        let looks = [(9, 0), (8, 0), (7, 1), (7, 5), (6, 5)];
        let lines = looks.map(|(unsubmitted, whiles)| progress.news(&queue, unsubmitted, start + QUIET * whiles).len());
        assert_eq!(lines, [2, 0, 1, 0, 1]);
    }
}
