//! A run, and what it leaves behind.

use std::fmt;

use bytesize::ByteSize;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::case::Case;
use super::peer::Peer;
use super::planb::Build;

/// What planb is asked to keep to. It is killed somewhat beyond.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Limits {
    pub seconds: f64,
    pub bytes: u64,
}

impl Limits {
    pub(super) fn time_cap(self) -> f64 {
        1.1 * self.seconds + 2.0
    }

    /// planb stops by itself 24 MB above its limit, and needs room to do so.
    pub(super) fn memory_cap(self) -> u64 {
        self.bytes + self.bytes / 10 + (64 << 20)
    }
}

impl fmt::Display for Limits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} s and {}", self.seconds, ByteSize(self.bytes))
    }
}

/// What a run starts.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Program {
    Planb { method: String },
    Peer(Peer),
}

/// One process of planb or of a peer.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Run {
    pub family: String,
    pub experiment: String,
    pub case: Case,
    /// The name of a method, a variant or a peer.
    pub method: String,
    pub program: Program,
    pub exact: bool,
    pub backend: String,
    pub threads: usize,
    pub flags: Vec<String>,
    pub limits: Limits,
    /// Whether this is the run with `--measures`, whose time does not count.
    pub measures: bool,
}

impl Run {
    /// Tells the runs of a folder apart, and is the path of the record.
    pub(super) fn id(&self) -> String {
        let Self { experiment, case, method, backend, threads, .. } = self;
        let method = method.replace('%', "%25").replace('/', "%2F");
        match self.measures {
            true => format!("{experiment}/{case}_measures"),
            false => format!("{experiment}/{case}_{method}_{backend}_{threads}"),
        }
    }

    pub(super) fn variant(&self) -> (&str, &str, usize) {
        (&self.method, &self.backend, self.threads)
    }
}

/// The four statuses of planb, and the ways to end without a result.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Status {
    Optimal,
    Feasible,
    Infeasible,
    NoPlan,
    Refused,
    Killed,
    Crashed,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// How a run ended. The fields are those of planb's result.
#[derive(Serialize, Deserialize)]
pub(super) struct Answer {
    pub status: Status,
    pub stopped: Option<String>,
    pub sense: Option<String>,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub gap: Option<f64>,
    pub iterations: Option<u64>,
    pub nodes: Option<u64>,
}

impl Answer {
    pub(super) fn empty(status: Status, stopped: Option<&str>) -> Self {
        let stopped = stopped.map(Into::into);
        Self { status, stopped, sense: None, objective: None, bound: None, gap: None, iterations: None, nodes: None }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    #[serde(flatten)]
    pub run: Run,
    #[serde(flatten)]
    pub answer: Answer,
    /// Why there is no result.
    pub message: Option<String>,
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub peak_bytes: u64,
    /// The other numbers of the result, by their paths.
    pub quality: IndexMap<String, f64>,
    pub processor: Option<String>,
    pub solver_version: Option<String>,
    #[serde(flatten)]
    pub build: Build,
}

impl Record {
    pub(super) fn is(&self, status: Status) -> bool {
        self.answer.status == status
    }

    pub(super) fn is_solved(&self) -> bool {
        self.is(Status::Optimal) || self.is(Status::Infeasible)
    }

    /// Whether the method did all that it is for, which for a heuristic is not a proof.
    pub(super) fn is_finished(&self) -> bool {
        self.is_solved() || (!self.run.exact && self.answer.stopped.as_deref() == Some("inexact-method"))
    }

    /// The time that counts in means and ratios.
    pub(super) fn charged(&self) -> f64 {
        if self.is_finished() { self.seconds } else { self.run.limits.seconds }
    }

    /// The factor that turns its values into costs.
    pub(super) fn sign(&self) -> f64 {
        if self.answer.sense.as_deref() == Some("max") { -1.0 } else { 1.0 }
    }
}
