//! Plain words for the reasons that `squeue` gives for a wait.

/// What a reason means, and what to do if it does not clear by itself.
pub(super) struct Meaning {
    pub words: &'static str,
    pub remedy: Option<Remedy>,
}

#[derive(Clone, Copy)]
pub(super) enum Remedy {
    Release,
    AskAdministrator,
    /// Submit the tasks again with this change.
    Resubmit(&'static str),
}

const OTHER_PARTITION: Remedy = Remedy::Resubmit("another --partition");
const OTHER_ACCOUNT: Remedy = Remedy::Resubmit("another --account, --partition or SBATCH_QOS");
// A result folder keeps to one pair of limits.
const LESS_TIME: Remedy = Remedy::Resubmit("another --partition, or with a lower --time-limit and another --out");
const SMALLER: Remedy =
    Remedy::Resubmit("another --partition, with fewer --threads, or with a lower --memory-limit and another --out");

pub(super) fn meaning(reason: &str) -> Option<Meaning> {
    let has = |words: &str| reason.contains(words);
    let is_quota = reason.starts_with("Assoc") || reason.starts_with("QOS") || reason.starts_with("Max");
    let (words, remedy) = match reason {
        "None" => ("the scheduler has not looked at them yet", None),
        "Priority" => ("other jobs come first", None),
        "Resources" => ("the nodes are busy", None),
        "BeginTime" => ("their start is set for later", None),
        "Reservation" => ("their reservation is not available yet", None),
        "SUSPENDED" => ("they are paused for other jobs", None),
        "JobHeldUser" | "REQUEUE_HOLD" | "SPECIAL_EXIT" => ("they are held", Some(Remedy::Release)),
        "JobHeldAdmin" => ("an administrator holds them", Some(Remedy::AskAdministrator)),
        "PartitionDown" | "PartitionInactive" => ("the partition is closed", Some(Remedy::AskAdministrator)),
        "PartitionTimeLimit" => ("they ask for more time than the partition allows", Some(LESS_TIME)),
        "PartitionNodeLimit" => ("the partition has no usable node for them", Some(OTHER_PARTITION)),
        "PartitionConfig" | "BadConstraints" | "MaxMemPerLimit" => {
            ("no node of the partition suits them", Some(SMALLER))
        }
        "InvalidAccount" | "InvalidQOS" | "AccountNotAllowed" | "QOSNotAllowed" => {
            ("their account or QOS is not allowed here", Some(OTHER_ACCOUNT))
        }
        _ if has("held") || has("JobHoldMaxRequeue") => ("they are held after a failed start", Some(Remedy::Release)),
        _ if has("ReqNodeNotAvail") || has("NodeDown") || has("DRAINED") => ("nodes are down or reserved", None),
        _ if !is_quota => return None,
        _ if has("MaxWall") || has("MinutesPerJob") || has("MinsPerJob") => {
            ("they ask for more time than a job may have", Some(LESS_TIME))
        }
        _ if has("PerJob") || has("PerNode") => ("they ask for more than a job may have", Some(SMALLER)),
        _ if has("QOSMin") => ("they ask for less than a job must have", Some(OTHER_ACCOUNT)),
        _ if has("GrpWall") || (has("Minutes") && !has("Run")) => {
            ("the allowance of time is used up", Some(OTHER_ACCOUNT))
        }
        _ => ("you or your group already run as much as is allowed", None),
    };
    Some(Meaning { words, remedy })
}

impl Remedy {
    /// What to do about the jobs with these numbers, which have commas between them.
    pub(super) fn advice(self, jobs: &str) -> String {
        let resubmit = |change: &str| format!("stop this command, run `scancel {jobs}`, and repeat it with {change}");
        match self {
            Self::Release => format!("run `scontrol release {jobs}`"),
            Self::AskAdministrator => format!("ask the administrators, or {}", resubmit("another --partition")),
            Self::Resubmit(change) => resubmit(change),
        }
    }
}
