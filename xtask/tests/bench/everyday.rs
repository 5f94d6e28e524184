//! The everyday models, and experiments that are from no paper.

use planb_instances::{KAdapt, NamedModel, TableOptions};

use crate::lab::{Lab, fails, has, passes};

const EXPERIMENT: &str = r#"
[[experiment]]
name = "daily"
model = "set-cover"
command = "toy model.lp --gamma {places/4}"
grid = { places = [6, 10] }
size = "places"
instances = 3
time-limit = 50
"#;

#[test]
fn each_kind_is_a_model_of_its_size_that_its_seed_fixes() {
    for (kind, variables) in [
        ("microgrid", 3 + 6 * 4),
        ("unit-commitment", 24 + 3 * 24 * 4),
        ("location", 2 * 4 + 4 * 4),
        ("lot-sizing", 1 + 4 * 4),
        ("roster", 2 * 3 * 7),
        ("production-mix", 2 * 10 + 3),
        ("set-cover", 4),
        ("machines", 5 * 4),
    ] {
        let lab = Lab::new();
        for (folder, seed) in [("first", 1), ("again", 1), ("other", 2)] {
            passes(&mut lab.bare(&format!("model {kind} --size 4 --seed {seed} --out {folder}")));
        }
        assert_eq!(lab.read("first/model.lp"), lab.read("again/model.lp"));
        assert_ne!(lab.read("first/model.lp"), lab.read("other/model.lp"));
        let model = NamedModel::read(lab.path("first/model.lp"), None).unwrap();
        assert_eq!(model.variable_names().len(), variables, "{kind}");
        if ["roster", "production-mix"].contains(&kind) {
            let instance = KAdapt::from_table(&model, lab.path("first/scenarios.csv"), &TableOptions::default(), 2);
            assert_eq!(instance.unwrap().scenarios().len(), 4);
        }
        fails(&mut lab.bare(&format!("model {kind} --size 4 --out first")), "model.lp exists");
    }
    fails(&mut Lab::new().bare("model roster --size 1 --out first"), "from 2 to");
}

#[test]
fn an_everyday_experiment_runs_auto_beside_its_model_and_counts_the_proofs() {
    let lab = Lab::new();
    lab.write("definitions/toy.toml", EXPERIMENT);
    let on_solve = r#"grep -q station_5 model.lp || exit 1
        if grep -q station_9 model.lp; then status=feasible stopped='"time-limit"' gap=0.0$seed; fi"#;
    let summary = passes(&mut lab.bench("--out out", on_solve));
    assert_eq!(lab.calls().len(), 6);
    has(&lab.calls()[0], "toy model.lp --gamma 1.5 ");
    has(&summary, "daily 6 auto highs 1 3 3 ");
    has(&summary, "daily 10 auto highs 1 3 0 50 2.00%\n");
}
