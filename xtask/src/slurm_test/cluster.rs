//! A Slurm of one node that shares nothing with any other: not its configuration, its key, its ports or its files.

use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::net::{TcpListener, ToSocketAddrs};
use std::os::unix::fs::{FileTypeExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::group::Group;
use crate::process::output;
use crate::setup::locate;

pub(super) const MAX_ARRAY_SIZE: usize = 3;
/// The one cap on submitted jobs that needs no database. It counts ended jobs too, until `MinJobAge` has passed.
pub(super) const MAX_JOB_COUNT: usize = 12;
/// A partition that is up, but allows less time than any task asks for.
pub(super) const SHORT_PARTITION: &str = "short";
/// Not the default one, and down at first, so that its jobs wait.
pub(super) const PARTITION: &str = "held";

const PATIENCE: Duration = Duration::from_secs(90);
const SLURMS_VARIABLES: [&str; 6] = ["SLURM", "SBATCH_", "SQUEUE_", "SCANCEL_", "SCONTROL_", "SINFO_"];

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub(super) struct Cluster {
    daemons: Vec<(&'static str, Child)>,
    group: Group,
    folder: TempDir,
    is_up: bool,
}

impl Cluster {
    pub(super) fn start() -> Result<Self> {
        // Ctrl-C fails the next wait, which leaves time to cancel the jobs.
        ctrlc::set_handler(|| IS_INTERRUPTED.store(true, Ordering::Relaxed))?;
        // munged wants everyone to be able to reach its socket.
        let folder = tempfile::Builder::new().prefix("planb-slurm-").tempdir()?;
        fs::set_permissions(folder.path(), Permissions::from_mode(0o755))?;
        fs::write(folder.path().join("slurm.conf"), configuration(folder.path())?)?;
        let mut cluster = Self { daemons: Vec::new(), group: Group::new()?, folder, is_up: false };
        cluster.boot().with_context(|| format!("Slurm did not start{}", cluster.logs()))?;
        Ok(cluster)
    }

    fn boot(&mut self) -> Result<()> {
        ["state", "spool"].iter().try_for_each(|name| fs::create_dir(self.file(name)))?;
        let flag = |flag: &str, name: &str| format!("--{flag}={}", self.file(name).display());
        output(self.command(installed("mungekey")?).args(["--create", &flag("keyfile", "munge.key")]))?;
        let files = [("key-file", "key"), ("socket", "socket"), ("pid-file", "pid"), ("seed-file", "seed")];
        let mut arguments = files.map(|(name, end)| flag(name, &format!("munge.{end}"))).to_vec();
        arguments.push("--foreground".into());
        self.launch("munged", &arguments)?;
        wait_until("munged listens", || Ok(self.file("munge.socket").exists()))?;
        self.launch("slurmctld", &["-D"])?;
        self.launch("slurmd", &["-D", "-N", "node"])?;
        wait_until("the node is idle", || {
            for (name, daemon) in &mut self.daemons {
                ensure!(daemon.try_wait()?.is_none(), "{name} ended");
            }
            Ok(self.ask("sinfo", &["--noheader", "--format=%T"]).is_ok_and(|state| state.trim() == "idle"))
        })?;
        self.is_up = true;
        Ok(())
    }

    fn launch(&mut self, name: &'static str, arguments: &[impl AsRef<OsStr>]) -> Result<()> {
        let log = File::create(self.file(&format!("{name}.log")))?;
        let mut daemon = self.command(installed(name)?);
        daemon.args(arguments).stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log);
        self.daemons.push((name, self.group.spawn(&mut daemon)?));
        Ok(())
    }

    pub(super) fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// A command that knows of this cluster and no other.
    pub(super) fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        for (name, _) in std::env::vars_os() {
            if SLURMS_VARIABLES.iter().any(|start| name.to_string_lossy().starts_with(start)) {
                command.env_remove(name);
            }
        }
        command.env("SLURM_CONF", self.file("slurm.conf")).current_dir(self.folder.path());
        command
    }

    pub(super) fn ask(&self, program: &str, arguments: &[&str]) -> Result<String> {
        output(self.command(program).args(arguments))
    }

    /// A line in one of squeue's formats for each task that waits or runs.
    pub(super) fn queue(&self, format: &str) -> Result<Vec<String>> {
        Ok(self.ask("squeue", &["--array", "--noheader", "--format", format])?.lines().map(Into::into).collect())
    }

    /// The end of each daemon's log.
    pub(super) fn logs(&self) -> String {
        let tail = |(name, _): &(&str, Child)| {
            let log = fs::read_to_string(self.file(&format!("{name}.log"))).unwrap_or_default();
            let lines: Vec<&str> = log.lines().collect();
            format!("\n--- {name}\n{}\n", lines[lines.len().saturating_sub(8)..].join("\n"))
        };
        self.daemons.iter().map(tail).collect()
    }

    /// Each job has a daemon outside our group, with a socket in the spool. It ends only if the others still answer.
    fn drain(&self) -> Result<()> {
        IS_INTERRUPTED.store(false, Ordering::Relaxed);
        self.ask("scancel", &["--partition", PARTITION])?;
        self.ask("scancel", &["--partition", SHORT_PARTITION])?;
        wait_until("all jobs have ended", || {
            let mut spool = fs::read_dir(self.file("spool"))?.flatten();
            Ok(!spool.any(|file| file.file_type().is_ok_and(|kind| kind.is_socket())) && self.queue("%i")?.is_empty())
        })
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if let Some(Err(error)) = self.is_up.then(|| self.drain()) {
            eprintln!("warning: {error:#}");
        }
        for (_, daemon) in self.daemons.iter_mut().rev() {
            let _ = daemon.kill().and_then(|()| daemon.wait());
        }
    }
}

pub(super) fn wait_until(what: &str, mut holds: impl FnMut() -> Result<bool>) -> Result<()> {
    let start = Instant::now();
    while !holds()? {
        ensure!(!IS_INTERRUPTED.load(Ordering::Relaxed), "interrupted");
        ensure!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(200));
    }
    Ok(())
}

fn installed(program: &str) -> Result<PathBuf> {
    locate(program).with_context(|| format!("{program} is not installed"))
}

fn configuration(folder: &Path) -> Result<String> {
    let host = sysinfo::System::host_name().context("this machine has no name")?;
    // Told not to listen everywhere, the daemons listen where the machine's name leads.
    let address = (host.as_str(), 0).to_socket_addrs()?.map(|address| address.ip()).find(|ip| ip.is_ipv4());
    let address = address.filter(|ip| ip.is_loopback());
    let address =
        address.with_context(|| format!("the name {host} must resolve to 127.0.0.1, to keep Slurm private"))?;
    let listeners = [TcpListener::bind((address, 0))?, TcpListener::bind((address, 0))?];
    let (controller_port, node_port) = (listeners[0].local_addr()?.port(), listeners[1].local_addr()?.port());
    let user = output(Command::new("id").arg("-un"))?;
    let (user, folder, host) = (user.trim(), folder.display(), host.split('.').next().unwrap_or_default());
    Ok(format!(
        "ClusterName=planb
SlurmctldHost={host}({address})
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
MaxArraySize={MAX_ARRAY_SIZE}
MaxJobCount={MAX_JOB_COUNT}
MinJobAge=2
NodeName=node NodeHostname={host} NodeAddr={address} CPUs=2 RealMemory=4096
PartitionName=usual Nodes=node Default=YES State=DOWN
PartitionName={PARTITION} Nodes=node State=DOWN
PartitionName={SHORT_PARTITION} Nodes=node MaxTime=1
"
    ))
}
