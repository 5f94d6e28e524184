//! Calls `sbatch`, and tells a full queue from other refusals.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};

/// With these words sbatch starts two minutes of attempts, when the cluster holds `MaxJobCount` jobs.
const RETRYING: &str = "sleeping and retrying";
/// This goes with every limit of an association or QOS, be it on jobs, time or memory.
const POLICY: &str = "violates accounting/QOS policy";
const NO_ANSWER: [&str; 2] = ["Socket timed out", "Unable to contact slurm controller"];

/// What became of an array. All but the first hold sbatch's message.
pub(super) enum Reply {
    /// It is the job with this number.
    Accepted(String),
    /// Fewer tasks may fit, or these may fit later.
    Full(Cap, String),
    /// The controller did not answer, though it may have taken the job.
    Silence(String),
    Refused(String),
}

/// Whose jobs count towards a cap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cap {
    User,
    /// Those of an account, a QOS or the whole cluster.
    Shared,
    /// Slurm did not name the limit, so it may be no cap on jobs at all.
    Unnamed,
}

pub(super) fn run(sbatch: &mut Command) -> Result<Reply> {
    sbatch.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = sbatch.spawn().context("cannot start `sbatch`")?;
    let mut lines = Vec::new();
    for line in BufReader::new(child.stderr.take().context("cannot listen to `sbatch`")?).split(b'\n') {
        let line = String::from_utf8_lossy(&line?).trim().to_owned();
        if line.contains(RETRYING) {
            // It would insist on the whole array, where a part may fit.
            child.kill().and_then(|()| child.wait())?;
            return Ok(Reply::Full(Cap::Shared, "The cluster takes no more jobs for now (MaxJobCount).".into()));
        }
        lines.push(line);
    }
    let (output, message) = (child.wait_with_output()?, lines.join("\n"));
    Ok(match cap(&message) {
        _ if output.status.success() => Reply::Accepted(String::from_utf8_lossy(&output.stdout).trim().into()),
        Some(cap) => Reply::Full(cap, message),
        None if NO_ANSWER.iter().any(|words| message.contains(words)) => Reply::Silence(message),
        None if message.is_empty() => Reply::Refused(output.status.to_string()),
        None => Reply::Refused(message),
    })
}

/// The cap on submitted jobs that a refusal speaks of.
fn cap(message: &str) -> Option<Cap> {
    let has = |words: &str| message.contains(words);
    let names_a_limit =
        message.split_whitespace().any(|word| ["Assoc", "QOS", "Max"].iter().any(|s| word.starts_with(s)));
    if has("AssocMaxSubmitJob") || has("MaxSubmitJobPerUser") {
        Some(Cap::User)
    } else if has("SubmitJob") || has("MaxJobCount") {
        Some(Cap::Shared)
    } else {
        (has(POLICY) && !names_a_limit).then_some(Cap::Unnamed)
    }
}
