//! Files of `planb/1` and `planb-result/1` that every release must open. Add to them, but never change one.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use planb_instances::Instance;
use planb_instances::internal::{NamedValues, SavedResult, Variables};
use serde_json::{Value, json};

const FAMILIES: [&str; 5] = ["adjustable", "k-adapt", "k-delete", "min-max-min", "recoverable"];

fn fixtures(folder: &str) -> impl Iterator<Item = (PathBuf, Value)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(folder);
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).map(|path| {
        let content = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        (path, content)
    })
}

fn written(instance: &Instance) -> Value {
    serde_json::from_str(&instance.to_json()).unwrap()
}

/// The texts that the fixtures have at a JSON pointer.
fn found(folder: &str, pointer: &str) -> Vec<String> {
    let texts = fixtures(folder).filter_map(|(_, file)| Some(file.pointer(pointer)?.as_str()?.to_owned()));
    texts.collect::<BTreeSet<_>>().into_iter().collect()
}

#[test]
fn instances_open_and_lose_no_field() {
    for (path, file) in fixtures("instances") {
        assert_eq!(written(&Instance::read(&path).unwrap()), file, "{}", path.display());
    }
}

/// A variant says the same as the instance of its name, with defaults left out or spelt out.
#[test]
fn variants_open_as_their_instances() {
    for (path, _) in fixtures("variants") {
        let plain = path.parent().unwrap().with_file_name("instances").join(path.file_name().unwrap());
        assert_eq!(Instance::read(&path).unwrap(), Instance::read(plain).unwrap());
    }
}

#[test]
fn results_open_with_their_plans_and_their_instance() {
    for (path, file) in fixtures("results") {
        let (result, instance) = SavedResult::read(&path).unwrap();
        let instance = instance.unwrap();
        assert_eq!(written(&instance), file["instance"], "{}", path.display());

        let read = json!({
            "family": result.family, "method": result.method, "backend": result.backend, "sense": result.sense,
            "status": result.status, "stopped": result.stopped, "objective": result.objective, "bound": result.bound,
            "seconds": result.seconds, "first_stage_value": result.first_stage_value,
            "one_plan_objective": result.one_plan_objective, "perfect_foresight": result.perfect_foresight,
            "history": result.history.iter()
                .map(|at| json!({"seconds": at.seconds, "objective": at.objective, "bound": at.bound}))
                .collect::<Value>(),
        });
        for (field, value) in read.as_object().unwrap() {
            assert_eq!(value, &file[field], "{field} in {}", path.display());
        }
        for (field, values) in
            [("worst_case", &result.worst_case), ("recourse", &result.recourse), ("recovery", &result.recovery)]
        {
            assert_same(values.as_ref(), &file[field]);
        }
        let variables = Variables::of(&instance.problem).unwrap();
        for (at, plan) in file["plans"].as_array().unwrap().iter().enumerate() {
            assert_same(result.plans.get(at), plan);
            variables.resolve("plans", &result.plans[at]).unwrap();
        }
    }
}

#[track_caller]
fn assert_same(read: Option<&NamedValues>, file: &Value) {
    let expected = file.as_object().into_iter().flatten().map(|(name, value)| (&**name, value.as_f64().unwrap()));
    assert_eq!(read.into_iter().flat_map(NamedValues::entries).collect::<Vec<_>>(), expected.collect::<Vec<_>>());
}

#[test]
fn every_family_and_type_has_a_fixture() {
    assert_eq!(found("instances", "/family"), FAMILIES);
    assert_eq!(found("results", "/family"), FAMILIES);
    assert_eq!(
        found("instances", "/base/type"),
        ["assignment", "facility-location", "min-knapsack", "model", "selection", "shortest-path"]
    );
    assert_eq!(found("instances", "/structure/type"), ["disruption", "multiple-knapsack"]);
    assert_eq!(found("instances", "/neighbourhood/type"), ["exclusion", "inclusion", "symmetric-difference"]);
}
