//! Caps, refusals and waits, on a stand-in for Slurm.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::symlink;
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::lab::{Lab, fails, has};

const RUNS: usize = 8;
const POLICY: &str = "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy \
                      (job submit limit, user's size and/or time limits)";

/// A benchmark that finds the stand-in before any real Slurm.
pub(crate) fn on_slurm(lab: &Lab, arguments: &str) -> Command {
    if fs::create_dir(lab.path("bin")).is_ok() {
        for name in ["sbatch", "scontrol", "squeue"] {
            symlink(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/bench/slurm.sh"), lab.path("bin").join(name)).unwrap();
        }
    }
    let mut bench = lab.bench(&format!("--slurm {arguments}"), "");
    bench.env("PATH", format!("{}:{}", lab.path("bin").display(), env::var("PATH").unwrap()));
    bench
}

fn capped(lab: &Lab, cap: usize, limit: &str) -> Command {
    let mut bench = on_slurm(lab, "--out out");
    bench.env("CAP", cap.to_string()).env("REFUSAL", format!("sbatch: error: {limit}\n{POLICY}"));
    bench
}

/// Asserts that each run is submitted and made once, and that only accepted arrays have a folder. Returns the messages.
#[track_caller]
fn completes(lab: &Lab, bench: &mut Command) -> String {
    let output = bench.output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{said}");
    let sizes: Vec<usize> = arrays(lab).iter().map(|array| array.0).collect();
    assert_eq!((sizes.iter().sum(), lab.calls().len(), folders(lab)), (RUNS, RUNS, sizes.len()), "{said}");
    said
}

/// The size of each accepted array, and how many tasks were in the queue before it.
fn arrays(lab: &Lab) -> Vec<(usize, usize)> {
    let read = |(size, queued): (&str, &str)| (size.parse().unwrap(), queued.parse().unwrap());
    lab.read("arrays").lines().map(|line| read(line.split_once(" onto ").unwrap())).collect()
}

fn folders(lab: &Lab) -> usize {
    fs::read_dir(lab.path("out/slurm")).unwrap().count()
}

fn attempts(lab: &Lab) -> usize {
    lab.read("sbatch-arguments").matches("--parsable").count()
}

#[test]
fn a_cap_is_learnt_and_the_queue_is_topped_up() {
    for limit in ["AssocMaxSubmitJobLimit", "QOSMaxSubmitJobPerUserLimit", "AssocGrpSubmitJobsLimit", ""] {
        let lab = Lab::new();
        let mut bench = capped(&lab, 7, limit);
        bench.envs([("OTHERS", "2"), ("MAX_ARRAY_SIZE", "1001")]);
        bench.env("ON_SQUEUE", "[ $look -gt 6 ] || ending=$((look % 2 * 2))");
        let said = completes(&lab, &mut bench);
        assert_eq!(arrays(&lab), [(4, 0), (1, 4), (2, 3), (1, 3)]);
        assert_eq!(said.matches("no more while you have 7 jobs").count(), 1, "{said}");
        has(&said, "3 are not yet submitted.\nTasks not yet submitted need this command running");
        has(&said, "All tasks are submitted");
    }
}

#[test]
fn a_cap_that_others_have_filled_is_waited_out() {
    for (limit, others) in [("QOSMaxSubmitJobPerUserLimit", "20"), ("QOSGrpSubmitJobsLimit", "0")] {
        let lab = Lab::new();
        let mut bench = capped(&lab, 0, limit);
        bench.env("OTHERS", others).env("ON_SBATCH", "[ $(wc -l <looks) -lt 2 ] || CAP=100");
        has(&completes(&lab, &mut bench), limit);
        assert_eq!(arrays(&lab)[..3], [(1, 0), (2, 1), (3, 3)]);
    }
}

#[test]
fn a_full_cluster_is_offered_less_while_sbatch_would_insist() {
    let lab = Lab::new();
    let insist = "echo 'sbatch: error: Slurm temporarily unable to accept job, sleeping and retrying' >&2";
    let on_sbatch = format!("if [ $((queued + size)) -gt 4 ]; then {insist}; exec sleep 600; fi");
    has(&completes(&lab, on_slurm(&lab, "--out out").env("ON_SBATCH", on_sbatch)), "MaxJobCount");
}

#[test]
fn a_refusal_that_waiting_cannot_mend_fails() {
    for (limit, tried) in [("QOSMaxWallDurationPerJobLimit", 1), ("AssocMaxSubmitJobLimit", 2), ("", 2)] {
        let lab = Lab::new();
        fails(&mut capped(&lab, 0, limit), &format!("{limit}\n{POLICY}"));
        assert_eq!((attempts(&lab), folders(&lab)), (tried, 0));
    }
    let lab = Lab::new();
    let said = fails(capped(&lab, 3, "").env("REFUSAL", "Invalid account"), "Invalid account");
    has(&said, "The 3 tasks in the queue go on");
    assert_eq!((attempts(&lab), folders(&lab)), (2, 1));
    completes(&lab, &mut on_slurm(&lab, "--out out"));
}

#[test]
fn a_machine_without_slurm_is_told_so() {
    let lab = Lab::new();
    fails(lab.bench("--slurm --out out", "").env("PATH", lab.path("")), "cannot start `scontrol");
}

#[test]
fn an_array_whose_answer_is_lost_is_submitted_once() {
    let lose = "if mkdir lost; then echo 'Socket timed out on send/recv operation' >&2; exit 1; fi";
    for when in ["ON_SBATCH", "AFTER_SBATCH"] {
        let lab = Lab::new();
        completes(&lab, on_slurm(&lab, "--out out").env(when, lose).env("ON_SQUEUE", "[ $look -gt 2 ] || ending=0"));
    }
}

#[test]
fn flags_bound_the_arrays_and_the_queue() {
    let lab = Lab::new();
    let mut bench = on_slurm(&lab, "--out out --array-size 2 --max-queued 5");
    completes(&lab, bench.env("OTHERS", "9").env("ON_SQUEUE", "[ $look -gt 6 ] || ending=$((look % 2 * 3))"));
    assert_eq!(arrays(&lab), [(2, 0), (2, 2), (1, 4), (2, 2), (1, 4)]);

    let lab = Lab::new();
    has(&completes(&lab, &mut on_slurm(&lab, "--out out --array-size 50")), "allows 3 tasks in an array");
    for flag in ["--array-size", "--max-queued"] {
        fails(&mut on_slurm(&lab, &format!("{flag} 0")), flag);
        fails(&mut lab.bench(&format!("{flag} 2"), ""), "--slurm");
    }
}

#[test]
fn a_capped_benchmark_that_is_killed_resumes_without_duplicates() {
    let lab = Lab::new();
    let mut first = capped(&lab, 5, "AssocMaxSubmitJobLimit");
    // It is killed within its next look at the queue at the latest, which then changes nothing.
    let hang = "ending=0; if [ $look -gt 2 ]; then exec cat alive; fi";
    assert!(Command::new("mkfifo").arg(lab.path("alive")).status().unwrap().success());
    let _alive = fs::File::options().read(true).write(true).open(lab.path("alive")).unwrap();
    let mut first = first.env("ON_SQUEUE", hang).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(first.stderr.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("need this command running")));
    first.kill().and_then(|()| first.wait()).unwrap();
    completes(&lab, capped(&lab, 5, "AssocMaxSubmitJobLimit").env("ON_SQUEUE", "[ $look -gt 4 ] || ending=0"));
}

#[test]
fn each_reason_for_a_wait_is_told_once() {
    let lab = Lab::new();
    let on_squeue = "ending=0; case $look in
        3 | 4) reason=JobHeldUser ;;
        5 | 7) reason=PartitionTimeLimit ;;
        6) reason='A new one' ;;
        8) ending=8 ;;
    esac";
    let said = completes(&lab, on_slurm(&lab, "--out out").env("ON_SQUEUE", on_squeue));
    for words in [
        "Waiting for 8 tasks: 1 run; 7 wait because other jobs come first (Priority).",
        "7 wait because they are held",
        "JobHeldUser will not clear by itself; run `scontrol release 1,2,3`",
        "7 wait (A new one)",
        "They go on if you stop",
    ] {
        assert_eq!(said.matches(words).count(), 1, "`{words}` in:\n{said}");
    }
    // This one went away and came back.
    let advice = "PartitionTimeLimit will not clear by itself; stop this command, run `scancel 1,2,3`";
    assert_eq!((said.matches(advice).count(), said.matches("will not clear").count()), (2, 3), "{said}");
}
