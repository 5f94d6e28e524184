//! `cargo xtask test --slurm`: runs `bench --slurm` on a real cluster of one node.

mod cluster;

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};

use anyhow::{Context, Result, ensure};

use self::cluster::{Cluster, MAX_ARRAY_SIZE, MAX_JOB_COUNT, PARTITION, SHORT_PARTITION, wait_until};
use crate::bench::planb;
use crate::group::Group;
use crate::setup;

const ACCOUNT: &str = "a$b";
const RUNS: usize = 7;
const EASY: &str = "--experiment min-max-min-paths --size 20 --set gamma=3 --set plans=2 --method auto --instances 7";
const ENDLESS: &str = "--experiment k-adapt-large-knapsack --size 50 --set plans=5 --set scenarios=30 \
                       --method partitions --instances 1";

pub(crate) fn run(planb: Option<&Path>) -> Result<()> {
    setup::prepare_slurm()?;
    let test = Test { planb: planb::provide(planb)?, cluster: Cluster::start()? };
    let parts = [
        Test::resumes_without_submitting_twice,
        Test::forgets_a_run_that_is_cancelled,
        Test::says_why_tasks_cannot_start,
        Test::keeps_to_a_cap,
    ];
    let passed = parts.iter().try_for_each(|part| part(&test));
    passed.with_context(|| format!("the Slurm test failed{}", test.cluster.logs()))?;
    eprintln!("The Slurm test passed.");
    Ok(())
}

struct Test {
    cluster: Cluster,
    planb: PathBuf,
}

impl Test {
    fn resumes_without_submitting_twice(&self) -> Result<()> {
        let (cluster, out) = (&self.cluster, self.cluster.file("it's \"100%j\" $HOME `id`"));
        eprintln!("Submitting {RUNS} runs to a partition that is down.");
        self.start(&out, EASY)?.wait_for("Waiting")?;
        let tasks = cluster.queue("%i")?;
        ensure!(tasks.len() == RUNS, "the queue holds {tasks:?}");
        let arrays: HashSet<String> = cluster.queue("%F")?.into_iter().collect();
        ensure!(arrays.len() == RUNS.div_ceil(MAX_ARRAY_SIZE), "the arrays are {arrays:?}");
        let owners = cluster.queue("%P %a")?;
        ensure!(owners.iter().all(|owner| *owner == format!("{PARTITION} {ACCOUNT}")), "the tasks have {owners:?}");

        eprintln!("Resuming the killed benchmark while its tasks wait, and cancelling one of them.");
        let mut second = self.start(&out, EASY)?;
        second.wait_for("Waiting")?;
        ensure!(cluster.queue("%i")?.len() == RUNS, "tasks were submitted twice:\n{}", second.said());
        cluster.ask("scancel", &[&tasks[1]])?;
        cluster.ask("scontrol", &["update", &format!("PartitionName={PARTITION}"), "State=UP"])?;
        second.expect_end(false, "1 tasks were cancelled or failed")?;
        let before = records(&out)?;
        ensure!(before.len() == RUNS - 1, "there are {} records", before.len());
        let logs = files_below(&out.join("slurm"), "log")?.len();
        ensure!(logs == RUNS - 1, "there are {logs} logs");

        eprintln!("Resuming the cancelled run.");
        self.start(&out, EASY)?.expect_end(true, "with 1 tasks")?;
        let after = records(&out)?;
        ensure!(before.iter().all(|(path, text)| after.get(path) == Some(text)), "a finished run was repeated");
        let summary = fs::read_to_string(out.join("summary.csv"))?;
        ensure!(summary.contains(&format!("auto,highs,1,{RUNS},{RUNS},")), "not all is solved:\n{summary}");
        Ok(())
    }

    fn forgets_a_run_that_is_cancelled(&self) -> Result<()> {
        eprintln!("Cancelling a run while it solves.");
        let out = self.cluster.file("back\\slash %j");
        let mut bench = self.start(&out, ENDLESS)?;
        wait_until("planb solves", || Ok(is_solving(&out.join("bin/planb"))))?;
        self.cluster.ask("scancel", &["--partition", PARTITION])?;
        bench.expect_end(false, "1 tasks were cancelled or failed")?;
        ensure!(records(&out)?.is_empty(), "the cancelled run has a record");
        ensure!(files_below(&out.join("slurm"), "log")?.len() == 1, "the cancelled run has no log");
        wait_until("planb has ended", || Ok(!is_solving(&out.join("bin/planb"))))
    }

    fn says_why_tasks_cannot_start(&self) -> Result<()> {
        eprintln!("Submitting to a partition that does not exist, and to one that allows too little time.");
        let out = self.cluster.file("stuck");
        self.start_in("missing", &out, ENDLESS)?.expect_end(false, "Invalid partition")?;
        ensure!(fs::read_dir(out.join("slurm"))?.count() == 0, "the refused array left a folder");
        let mut bench = self.start_in(SHORT_PARTITION, &out, ENDLESS)?;
        bench.wait_for("PartitionTimeLimit will not clear by itself")?;
        self.cluster.ask("scancel", &["--partition", SHORT_PARTITION])?;
        bench.expect_end(false, "1 tasks were cancelled or failed")
    }

    fn keeps_to_a_cap(&self) -> Result<()> {
        eprintln!("Submitting {RUNS} runs while other jobs leave room for fewer.");
        let (cluster, out) = (&self.cluster, self.cluster.file("capped"));
        wait_until("Slurm has forgotten all jobs", || Ok(cluster.ask("squeue", &["-h", "--states=all"])?.is_empty()))?;
        for _ in 0..MAX_JOB_COUNT - RUNS + 2 {
            cluster.ask("sbatch", &["--hold", "--partition", SHORT_PARTITION, "--wrap=true"])?;
        }
        cluster.ask("scontrol", &["update", &format!("PartitionName={PARTITION}"), "State=DOWN"])?;
        let mut first = self.start(&out, EASY)?;
        first.wait_for("MaxJobCount")?;
        first.wait_for("need this command running")?;
        first.wait_for("the partition is closed")?;
        drop(first);

        eprintln!("Resuming it, and opening the partition.");
        let mut second = self.start(&out, EASY)?;
        second.wait_for("not yet submitted")?;
        cluster.ask("scontrol", &["update", &format!("PartitionName={PARTITION}"), "State=UP"])?;
        wait_until("the rest is submitted", || Ok(records(&out)?.len() == RUNS))?;
        second.expect_end(true, "MaxJobCount")?;
        let lists = files_below(&out.join("slurm"), "jsonl")?.into_iter().map(fs::read_to_string);
        let submitted: usize = lists.map(|list| Ok(list?.lines().count())).sum::<Result<_>>()?;
        ensure!(submitted == RUNS, "the arrays hold {submitted} tasks:\n{}", second.said());
        Ok(())
    }

    fn start(&self, out: &Path, filters: &str) -> Result<Benchmark> {
        self.start_in(PARTITION, out, filters)
    }

    fn start_in(&self, partition: &str, out: &Path, filters: &str) -> Result<Benchmark> {
        let mut bench = self.cluster.command(std::env::current_exe()?);
        bench.args(["bench", "--slurm", "--partition", partition, "--account", ACCOUNT]).args(filters.split(' '));
        bench.args(["--time-limit", "60", "--memory-limit", "1GiB", "--planb"]).arg(&self.planb).arg("--out").arg(out);
        let (log, group) = (self.cluster.file("bench.log"), Group::new()?);
        bench.stdin(Stdio::null()).stdout(Stdio::null()).stderr(File::create(&log)?);
        Ok(Benchmark { process: group.spawn(&mut bench)?, log, _group: group })
    }
}

/// A benchmark that is killed when it is dropped.
struct Benchmark {
    process: Child,
    log: PathBuf,
    _group: Group,
}

impl Benchmark {
    fn said(&self) -> String {
        fs::read_to_string(&self.log).unwrap_or_default()
    }

    fn wait_for(&mut self, words: &str) -> Result<()> {
        wait_until("the benchmark waits", || Ok(self.said().contains(words) || self.process.try_wait()?.is_some()))?;
        ensure!(self.said().contains(words), "the benchmark ended early:\n{}", self.said());
        Ok(())
    }

    fn expect_end(&mut self, success: bool, words: &str) -> Result<()> {
        wait_until("the benchmark ends", || Ok(self.process.try_wait()?.is_some()))?;
        let (status, said) = (self.process.wait()?, self.said());
        ensure!(status.success() == success && said.contains(words), "expected `{words}`, got {status} after:\n{said}");
        Ok(())
    }
}

impl Drop for Benchmark {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

fn is_solving(planb: &Path) -> bool {
    let mut system = sysinfo::System::new();
    let commands = sysinfo::ProcessRefreshKind::nothing().without_tasks().with_cmd(sysinfo::UpdateKind::Always);
    system.refresh_processes_specifics(sysinfo::ProcessesToUpdate::All, true, commands);
    system.processes().values().any(|process| process.cmd().starts_with(&[planb.into(), "solve".into()]))
}

fn records(out: &Path) -> Result<BTreeMap<PathBuf, String>> {
    let read = |path: PathBuf| Ok((path.clone(), fs::read_to_string(path)?));
    files_below(&out.join("records"), "json")?.into_iter().map(read).collect()
}

/// The files with an extension in the folders of a folder.
fn files_below(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for inner in fs::read_dir(folder)? {
        files.extend(fs::read_dir(inner?.path())?.flatten().map(|file| file.path()));
    }
    files.retain(|file| file.extension().is_some_and(|end| end == extension));
    Ok(files)
}
