//! The figures of a report, contradictions, and `compare`.

use crate::lab::{Lab, fails, has, passes};

const TIME_OUT: &str = r#"status=feasible stopped='"time-limit"' bound=5"#;

#[test]
fn a_time_out_counts_as_its_limit() {
    let lab = Lab::new();
    let on_solve = format!(r#"saving=0.$items; if [ "$method $items" = "old 2" ]; then {TIME_OUT}; fi"#);
    passes(&mut lab.bench("--out out --time-limit 99", &on_solve));
    lab.set_times("out", |record| if record["method"] == "auto" { 1.0 } else { 3.0 });
    // The shifted mean of 3, 3, 99 and 99 is the root of 4 times 100, less 1.
    has(&passes(&mut lab.bare("report out")), "toy old highs 1 4 2 0 0 0 19 ");
    let report = lab.read("out/report.md");
    has(&report, "| 1 | old | highs | 1 | 2 | 2 | 2 | 3 | 1 | 3 | 0 |");
    has(&report, "| 2 | old | highs | 1 | 2 | 0 | 2 | 99 | 1 | more than 99.0 | 0 |");
    has(&report, "| toy | old | highs | 1 | 4 | 2 | 4 | 19 | 1 | more than 17.2 | 0 |");
    has(&report, "| auto | highs | 1 | 2 | 2 | 20.00% | 20.00% |");
    has(&lab.read("out/tables/toy-published.csv"), "old,all,3,4,Table 1,2,4,highs,1");
}

#[test]
fn a_case_that_neither_run_finishes_says_nothing_of_speed() {
    for (stalled, figure) in [("* 2", "3"), ("auto 2", "less than 0.55")] {
        let lab = Lab::new();
        let on_solve = format!(r#"case "$method $items" in {}) {TIME_OUT};; esac"#, stalled.replace(' ', "\\ "));
        passes(&mut lab.bench("--out out --time-limit 30", &on_solve));
        lab.set_times("out", |record| if record["method"] == "auto" { 1.0 } else { 3.0 });
        has(&passes(&mut lab.bare("report out")), &format!(" {figure} 0\n"));
    }
}

#[test]
fn a_crash_gives_no_speed_up_and_is_counted() {
    let lab = Lab::new();
    passes(&mut lab.bench("--out out --size 1", r#"if [ "$method $seed" = "old 1" ]; then exit 1; fi"#));
    lab.set_times("out", |record| if record["method"] == "auto" { 1.0 } else { 3.0 });
    has(&passes(&mut lab.bare("report out")), "toy old highs 1 1 1 1 3 1 3 1\n");
}

#[test]
fn threads_are_compared_on_runs_above_a_second() {
    let lab = Lab::new();
    passes(&mut lab.bench("--out out --method auto --threads 1,2", ""));
    lab.set_times("out", |record| match (record["case"]["axes"]["items"] == 2.0, record["threads"] == 1) {
        (true, true) => 8.0,
        (true, false) => 5.0,
        (false, _) => 0.5,
    });
    has(&passes(&mut lab.bare("report out")), "toy auto highs 2 2 2 2 8 5 1.6 0\n");
}

#[test]
fn a_bound_that_a_plan_beats_fails_the_benchmark() {
    for (old, claim) in [
        ("objective=11 bound=11", "the bound 11"),
        ("status=infeasible objective=null bound=null", "that no plan exists"),
    ] {
        let lab = Lab::new();
        let words = format!("_old_highs_1 claims {claim}, but toy/items=1,seed=0_auto_highs_1 has a plan of 10");
        fails(&mut lab.bench("--out out --quick", &format!("if [ $method = old ]; then {old}; fi")), &words);
        has(&lab.read("out/report.md"), "The benchmark failed");
        fails(&mut lab.bench("--out out --quick", ""), &words);
    }
}

#[test]
fn contradictions_mind_the_sense_and_rounding() {
    let old = |values: &str| format!("sense=max; if [ $method = old ]; then {values}; fi");
    for sound in ["status=feasible objective=9 bound=11", "objective=9.9999999 bound=9.9999999"] {
        has(&passes(&mut Lab::new().bench("--out out --quick", &old(sound))), "toy old");
    }
    fails(&mut Lab::new().bench("--out out --quick", &old("objective=9 bound=9")), "claims the bound 9");
}

#[test]
fn compare_shows_the_change_on_shared_runs() {
    let lab = Lab::new();
    passes(&mut lab.bench("--out before --method auto --instances 1 --time-limit 80", TIME_OUT));
    passes(&mut lab.bench("--out after --method auto --size 1 --time-limit 80", ""));
    lab.set_times("after", |_| 2.0);
    let change = passes(&mut lab.bare("compare before after"));
    has(&change, "1 only in the old and 1 only in the new");
    has(&change, "toy auto highs 1 1 0 1 80 2 more than 40.0 ");
    has(&change, "toy/items=1,seed=0_auto_highs_1: feasible -> optimal");

    passes(&mut lab.bench("--out wrong --quick --method auto", "objective=4 bound=4"));
    fails(&mut lab.bare("compare before wrong"), "contradict");
    passes(&mut lab.bench("--out apart --quick --method old", ""));
    fails(&mut lab.bare("compare before apart"), "no run in common");
    fails(&mut lab.bare("compare before nowhere"), "nowhere is not a result folder");
}

#[test]
fn a_damaged_record_is_named() {
    let lab = Lab::new();
    passes(&mut lab.bench("--out out --quick", ""));
    lab.write("out/records/toy/items=1,seed=0_old_highs_1.json", "{");
    fails(&mut lab.bare("report out"), "items=1,seed=0_old_highs_1.json is damaged");
}
