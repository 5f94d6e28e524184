//! Names from users stay text in job scripts, charts and spreadsheets.

use crate::lab::{Lab, has, methods, passes};
use crate::slurm::on_slurm;

#[test]
fn a_job_script_takes_any_folder_name() {
    let lab = Lab::new();
    let out = "it's \"100%j\" $(touch made) `touch made`\n; touch made";
    let mut bench = on_slurm(&lab, "--method auto --partition long");
    has(&passes(bench.args(["--account", "a b$c", "--out", out])), "toy auto highs 1 4 4");
    assert!(!lab.path("made").exists());
    for words in ["--array=0-2\n", "--array=0-0\n", "--partition=long\n--account=a b$c\n", "100%%j"] {
        has(&lab.read("sbatch-arguments"), words);
    }
}

#[test]
fn names_and_messages_are_no_markup_and_no_formula() {
    let lab = Lab::new();
    let mut bench = lab.bench("--quick --out out", "if [ $method = old ]; then echo '@SUM(1) | <i>' >&2; exit 2; fi");
    passes(bench.env("METHODS", methods(&["auto", "old", "=<b>&</b>"])));
    let chart = lab.read("out/charts/toy-times-highs-1.svg");
    assert!(chart.contains("=&lt;b&gt;&amp;&lt;/b&gt;") && !chart.contains("<b>"), "{chart}");
    has(&lab.read("out/summary.csv"), "toy,'=<b>&</b>,highs");
    has(&lab.read("out/runs.csv"), "@SUM(1) | <i>");
    assert!(!lab.read("out/runs.csv").contains(",@"));
    has(&lab.read("out/report.md"), r"@SUM(1) \| \<i\>");
}
