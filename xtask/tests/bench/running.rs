//! Records, caps and resuming.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use serde_json::json;

use crate::lab::{Lab, PLANB, fails, has, passes};

const ONE_RUN: &str = "--out out --size 1 --instances 1 --method auto";
const FIRST: &str = "items=1,seed=0_auto_highs_1";

#[test]
fn a_run_gets_its_settings_and_leaves_a_record() {
    let lab = Lab::new();
    let flags = "--out out --size 2 --method old --backend cbc --threads 2 --time-limit 90 --memory-limit 1GB";
    passes(&mut lab.bench(flags, "objective=1$items bound=1$items"));
    let settings = "--method old --backend cbc --threads 2 --seed 1 --time-limit 90 --memory-limit 1000000000B";
    has(&lab.calls()[1], settings);
    let record = lab.record("items=2,seed=1_old_cbc_2");
    let fields = ["status", "objective", "bound", "solver_version"].map(|name| &record[name]);
    assert_eq!(json!(fields), json!(["optimal", 12.0, 12.0, "4.5.6"]));
    assert!(record["peak_bytes"].as_u64().unwrap() > 0 && record["case"]["seed"] == 1, "{record}");
}

#[test]
fn a_killed_benchmark_takes_its_run_along_and_resumes() {
    let lab = Lab::new();
    assert!(Command::new("mkfifo").arg(lab.path("alive")).status().unwrap().success());
    let hang = r#"if [ "$items $method" = "2 auto" ]; then exec sleep 600 >alive; fi"#;
    let mut first = lab.bench("--out out", hang).stderr(Stdio::null()).spawn().unwrap();
    // The pipe opens once the fifth run has begun, and ends once that run is dead.
    let pipe = lab.path("alive");
    let opening = thread::spawn(|| fs::File::open(pipe).unwrap());
    while !opening.is_finished() {
        assert_eq!(first.try_wait().unwrap(), None);
        thread::sleep(Duration::from_millis(20));
    }
    let mut alive = opening.join().unwrap();
    fails(&mut lab.bench("--out out", ""), "another benchmark is at work");
    first.kill().and_then(|()| first.wait()).unwrap();
    alive.read_to_end(&mut Vec::new()).unwrap();

    let before = lab.record(FIRST);
    has(&passes(&mut lab.bench("--out out", "")), "toy auto highs 1 4 4 0 0 0");
    assert_eq!((lab.calls().len(), lab.record(FIRST)), (5 + 4, before));
}

#[test]
fn an_interrupted_run_is_repeated() {
    let lab = Lab::new();
    fails(&mut lab.bench(ONE_RUN, r#"status=feasible stopped='"interrupt"'"#), "planb was interrupted");
    passes(&mut lab.bench(ONE_RUN, ""));
    assert_eq!(lab.record(FIRST)["status"], "optimal");
}

#[test]
fn a_run_without_a_result_is_an_outcome() {
    for (on_solve, status, message) in [
        ("kill -s KILL $$", "crashed", "SIGKILL"),
        ("echo it panicked >&2; exit 101", "crashed", "it panicked"),
        ("echo nonsense; exit", "crashed", "printed no result"),
        ("echo too large >&2; exit 2", "refused", "too large"),
    ] {
        let lab = Lab::new();
        let first_fails = format!("if [ $method = auto ]; then {on_solve}; fi");
        has(&passes(&mut lab.bench("--out out --quick", &first_fails)), "toy old highs 1 1 1");
        assert_eq!(lab.record(FIRST)["status"], status);
        has(&lab.read("out/report.md"), message);
    }
}

#[test]
fn a_run_is_killed_beyond_its_limits() {
    // The variable grows to 128 MB, and is used after the sleep so that the shell stays.
    let grow = "x=$(head -c 134217728 /dev/zero | tr '\\0' x); sleep 600; echo ${#x}";
    for (limit, on_solve, cap) in
        [("--time-limit 0.01", "sleep 600", "time-limit"), ("--memory-limit 1MB", grow, "memory-limit")]
    {
        let lab = Lab::new();
        passes(&mut lab.bench(&format!("{ONE_RUN} {limit}"), on_solve));
        let record = lab.record(FIRST);
        assert_eq!(json!([record["status"], record["stopped"]]), json!(["killed", cap]));
    }
}

#[test]
fn a_folder_takes_no_runs_that_would_not_compare() {
    let lab = Lab::new();
    passes(&mut lab.bench(ONE_RUN, ""));
    fails(&mut lab.bench("--out out --time-limit 5", ""), "with limits of 600 s");

    // By a child, since a file that a thread of ours had open for writing may refuse to run.
    let copy = ["-c", r#"cp "$0" other && echo >>other"#, PLANB];
    assert!(Command::new("sh").args(copy).current_dir(lab.path("")).status().unwrap().success());
    fails(&mut lab.bare("--out out --definitions definitions --planb other"), "another planb binary");

    lab.write("definitions/toy.toml", &lab.read("definitions/toy.toml").replace("generate toy", "generate other"));
    fails(&mut lab.bench(ONE_RUN, ""), "from another command");
    assert_eq!(lab.calls().len(), 1);
}
