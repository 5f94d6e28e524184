//! k-adapt instances from tables, from JSON and from the generators.

use planb_core::{Plan, Row, Sense};
use planb_instances::generate::{KAdaptRecipe, k_adapt_flow, k_adapt_knapsack};
use planb_instances::{Error, Instance, KAdapt, NamedModel, TableOptions};

const MODEL: &str = "NAME m\nROWS\n N cost\n L cap:a\n G need\n L band\nCOLUMNS\n x cost 1 cap:a 2\n x band 1\n \
    y:1 cost 3 need 1\nRHS\n rhs cap:a 8 need 1\n rhs band 9\nRANGES\n rng band 9\nBOUNDS\n UP bnd x 4\nENDATA\n";

fn read(table: &str) -> Result<KAdapt, Error> {
    let folder = tempfile::tempdir().unwrap();
    let (model, scenarios) = (folder.path().join("m.mps"), folder.path().join("s.csv"));
    std::fs::write(&model, MODEL).unwrap();
    std::fs::write(&scenarios, table).unwrap();
    KAdapt::from_table(&NamedModel::read(model, None).unwrap(), scenarios, &TableOptions::default(), 2)
}

fn assert_round_trip(problem: KAdapt) {
    let instance = Instance::from(problem);
    assert_eq!(Instance::from_json(&instance.to_json()).unwrap(), instance);
}

#[test]
fn a_cell_replaces_the_value_even_to_loosen_it() {
    let problem = read("scenario,y:1,cap:a:rhs,cap:a:y:1,cap:a:x,x:upper\nwide,5,20,1,3,7\nplain,,,,,\n").unwrap();
    let (common, [wide, plain]) = (problem.model(), problem.scenarios()) else { panic!("expected two scenarios") };
    assert_eq!(common.row_names(), [Some("need".into()), Some("band".into())]);
    assert_eq!(common.model().variables[0].upper, 7.0);
    assert_eq!((&wide.cost[..], &wide.upper[..]), (&[(1, 5.0)][..], &[][..]));
    assert_eq!(wide.rows, [Row::at_most([(0, 3.0), (1, 1.0)], 20.0)]);
    assert_eq!((&plain.upper[..], &plain.rows[..]), (&[(0, 4.0)][..], &[Row::at_most([(0, 2.0)], 8.0)][..]));
    assert_round_trip(problem.with_fixed_plans(vec![Plan::from_items([1])]).unwrap());
}

#[test]
fn every_dialect_gives_the_same_instance() {
    let expected = read("scenario,probability,x,need:rhs\na,0.25,1.5,\nb,0.75,,2\n").unwrap();
    for table in [
        "Outlook, by scenario, 2030;;;\r\n\r\n Scenario ;PROBABILITY;X;Need : RHS\r\na;0,25;1,5;\r\n;;;\r\nb;0,75;;2\r\n",
        "Scenario\n\tscenario\tprobability\tx\tneed:rhs\n\ta\t25%\t1,5\t\n\tb\t75 %\t\t2\n",
        "scenario,probability,x,need:rhs,\na,\"0,25\",\"1,5\",,\nb,\"0,75\",,2,\n",
    ] {
        assert_eq!(read(table).unwrap(), expected, "{table}");
    }
}

#[test]
fn a_faulty_table_is_refused_with_the_place_and_the_cause() {
    for (table, message) in [
        ("scenario;x\n\n\na;1,234\n", "line 4, column `x`: `1,234` could be 1234 or 1.234: give --decimal"),
        ("scenario,ned:rhs\na,1\n", "line 1: `ned:rhs`: there is no row `ned`; did you mean `need`?"),
        ("probabilty,x\n1,1\n", "did you mean `probability`?"),
        ("band:rhs\n1\n", "the row is ranged"),
        ("x,X\n1,2\n", "the column `X` is given twice"),
        ("probability,x\n0.5,1\n0.4,2\n", "sum to 0.9, not 1"),
        ("probability,x\n1,1\n,2\n", "line 3, column `probability`: is empty"),
        ("scenario,x\na,1\na,2\n", "line 3: the scenario `a` is named twice"),
        ("scenario,x\na,1,5\n", "line 2: cell 3 has no heading"),
        ("scenario,x\na\n", "line 2: the row ends after cell 1"),
        ("x,scenario\n1,\"a\n2,b\n", "line 2: a cell runs over several lines"),
        ("scenario,x\n", "at least one row"),
    ] {
        let error = read(table).unwrap_err().to_string();
        assert!(error.contains("s.csv: ") && error.contains(message), "{error}");
    }
}

#[test]
fn fixed_plans_count_and_must_meet_the_model() {
    let (problem, plan) = (read("x\n1\n").unwrap(), Plan::from_items([1]));
    let cause = |plans| problem.clone().with_fixed_plans(plans).unwrap_err().cause;
    assert!(cause(vec![Plan::default()]).contains("`need`"));
    assert!(cause(vec![Plan::from_values(&[5.0, 1.0])]).contains("`x` to be 5"));
    assert!(cause(vec![plan.clone(); 3]).contains("at most 2"));
    assert!(problem.with_fixed_plans(vec![plan; 2]).unwrap().with_plans(1).is_err());
}

#[test]
fn the_generators_follow_the_recipes() {
    let recipe = KAdaptRecipe::new(6, 2, 1);
    let (flow, knapsack) = (k_adapt_flow(4, &recipe).unwrap(), k_adapt_knapsack(10, 5, &recipe).unwrap());
    let model = flow.model().model();
    assert_eq!((model.variables.len(), model.rows.len(), flow.sense()), (24, 14, Sense::Max));
    let along_the_edge = ["0_1", "1_2", "2_3", "3_7", "7_11", "11_15"];
    let is_used = |name: &String| f64::from(along_the_edge.contains(&&name["flow".len()..]));
    let values: Vec<f64> = flow.model().variable_names().iter().map(is_used).collect();
    assert!(model.is_feasible(&values) && model.objective(&values) == 1.0);
    let rows: Vec<&Row> = knapsack.scenarios().iter().flat_map(|scenario| &scenario.rows).collect();
    assert_eq!(rows.len(), 30);
    assert!(rows.iter().all(|row| row.upper == (0.75 * row.activity(&[1.0; 10])).floor()));
    assert_ne!(flow, k_adapt_flow(4, &KAdaptRecipe::new(6, 2, 2)).unwrap());
    assert!(k_adapt_flow(4, &KAdaptRecipe::new(usize::MAX, 2, 2)).is_err());
    [flow, knapsack].into_iter().for_each(assert_round_trip);
}

/// Otherwise the saved instance would hold a plan that reading it refuses.
#[test]
fn a_fixed_plan_must_meet_the_bounds_once_rounded() {
    let text = r#"{"format": "planb/1", "family": "k-adapt", "plans": 1, "scenarios": [{}], "fixed_plans": [{"x": 8e-7}],
        "model": {"variables": [{"name": "x", "type": "continuous", "lower": 1.6e-6, "upper": 0}], "constraints": []}}"#;
    assert_eq!(Instance::from_json(text).unwrap_err().place, "fixed_plans[0]");
}
