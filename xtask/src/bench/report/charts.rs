//! Time distributions and performance profiles, for the runs of one experiment on one backend.

use std::collections::HashSet;

use planb_report::Chart;

use crate::bench::record::{Record, Status};
use crate::bench::stats::grouped;

/// The share of its cases that each method solves within a time.
pub(super) fn times(title: &str, records: &[&Record]) -> Chart {
    let fastest = records.iter().map(|record| record.seconds).fold(f64::INFINITY, f64::min);
    let limit = records.iter().map(|record| record.run.limits.seconds).fold(0.0, f64::max);
    distribution(Chart::new(title, "seconds", "% of cases solved"), records, (fastest, limit), |record| record.seconds)
}

/// The same if each round's subproblems ran side by side, for the methods that say how long they would then take.
pub(super) fn ideal_parallel_times(title: &str, records: &[&Record]) -> Option<Chart> {
    let ideal = |record: &Record| record.quality.get("statistics.ideal_parallel_seconds").copied();
    let methods: HashSet<&String> =
        records.iter().filter(|own| ideal(own).is_some()).map(|own| &own.run.method).collect();
    let records: Vec<&Record> = records.iter().copied().filter(|record| methods.contains(&record.run.method)).collect();
    let fastest = records.iter().copied().filter_map(ideal).reduce(f64::min)?;
    let chart = Chart::new(title, "seconds with a core for each subproblem", "% of cases solved");
    let span = (fastest, records[0].run.limits.seconds);
    Some(distribution(chart, &records, span, |record| ideal(record).unwrap_or(record.seconds)))
}

/// The share that each solves within a factor of the fastest: Dolan and Moré's performance profile.
pub(super) fn profile(title: &str, records: &[&Record]) -> Chart {
    let mut cases = grouped(records.iter().copied(), |record| record.run.case.to_string());
    // A method would win every case on which no other was run.
    if cases.values().any(|runs| runs.len() > 1) {
        cases.retain(|_, runs| runs.len() > 1);
    }
    let factor = |record: &Record| {
        let solved = cases[&record.run.case.to_string()].iter().filter(|rival| rival.is_solved());
        record.seconds / solved.map(|rival| rival.seconds).fold(record.seconds, f64::min)
    };
    let mut chart_records = records.to_vec();
    chart_records.retain(|record| cases.contains_key(&record.run.case.to_string()));
    let chart = Chart::new(title, "time over that of the fastest method", "% of cases solved");
    distribution(chart, &chart_records, (1.0, 2.0), factor)
}

/// A line for each method, which steps up at the measure of each solved run. All lines cover at least the `span`.
fn distribution(chart: Chart, records: &[&Record], span: (f64, f64), measure: impl Fn(&Record) -> f64) -> Chart {
    let mut chart = chart.stepped().logarithmic();
    let solved = records.iter().filter(|record| record.is_solved());
    // With room to see the last step.
    let end = solved.map(|record| 1.25 * measure(record)).fold(span.0.max(span.1), f64::max);
    let tried = records.iter().copied().filter(|record| !record.is(Status::Refused));
    for (method, runs) in grouped(tried, |record| &record.run.method) {
        let mut steps: Vec<f64> = runs.iter().filter(|run| run.is_solved()).map(|run| measure(run)).collect();
        steps.sort_by(f64::total_cmp);
        let share = |solved: usize| 100.0 * solved as f64 / runs.len() as f64;
        let rises = steps.iter().enumerate().map(|(before, &at)| (at, share(before + 1)));
        // Lines may cover each other, so the legend says where each ends.
        let name = format!("{method}, {}%", share(steps.len()).floor());
        chart.add(name, [(span.0, 0.0)].into_iter().chain(rises).chain([(end, share(steps.len()))]));
    }
    chart
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn record(method: &str, seed: u64, status: &str, seconds: f64) -> Record {
        let record = json!({
            "family": "f", "experiment": "e", "case": { "axes": {}, "seed": seed, "command": [] }, "method": method,
            "program": { "planb": { "method": method } },
            "exact": true, "backend": "highs", "threads": 1, "flags": [], "limits": { "seconds": 10, "bytes": 1 },
            "measures": false, "status": status, "seconds": seconds, "cpu_seconds": 0, "peak_bytes": 0, "quality": {},
            "checksum": "", "built_from_commit": true, "versions": {},
        });
        serde_json::from_value(record).unwrap()
    }

    #[test]
    fn ideal_times_are_charted_for_the_methods_that_have_them() {
        let mut records =
            [record("a", 0, "optimal", 8.0), record("a", 1, "feasible", 10.0), record("b", 0, "optimal", 1.0)];
        assert_eq!(ideal_parallel_times("t", &records.each_ref()), None);
        records[0].quality.insert("statistics.ideal_parallel_seconds".into(), 2.0);
        let mut expected =
            Chart::new("t", "seconds with a core for each subproblem", "% of cases solved").stepped().logarithmic();
        expected.add("a, 50%", [(2.0, 0.0), (2.0, 50.0), (10.0, 50.0)]);
        assert_eq!(ideal_parallel_times("t", &records.each_ref()), Some(expected));
    }

    #[test]
    fn a_profile_compares_solved_runs_of_shared_cases() {
        let records = [
            record("a", 0, "optimal", 1.0),
            record("b", 0, "optimal", 4.0),
            record("a", 1, "crashed", 0.1),
            record("b", 1, "optimal", 3.0),
            record("a", 2, "optimal", 1.0),
        ];
        let mut expected =
            Chart::new("t", "time over that of the fastest method", "% of cases solved").stepped().logarithmic();
        expected.add("a, 50%", [(1.0, 0.0), (1.0, 50.0), (5.0, 50.0)]);
        expected.add("b, 100%", [(1.0, 0.0), (1.0, 50.0), (4.0, 100.0), (5.0, 100.0)]);
        assert_eq!(profile("t", &records.each_ref()), expected);
    }
}
