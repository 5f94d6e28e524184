//! The schema of `planb/1`.

use serde_json::{Map, Value, json};

use super::{by_name, count, defined, described, list, object, of_type, or_null, record};

pub(super) fn definitions() -> Map<String, Value> {
    let families = ["k-delete", "min-max-min", "k-adapt", "adjustable", "adjustable-structure", "recoverable"];
    object(json!({
        "instance": {"oneOf": families.map(defined)},
        "k-delete": k_delete(),
        "min-max-min": min_max_min(),
        "k-adapt": k_adapt(),
        "adjustable": adjustable(),
        "adjustable-structure": structure(),
        "recoverable": recoverable(),
        "base": described("The feasible solutions. Cost lists follow the order of its variables.", base()),
        "row": record(json!({
            "name?": or_null("string"), "terms": values(), "lower?": or_null("number"), "upper?": or_null("number"),
        })),
    }))
}

fn numbers() -> Value {
    list(of_type("number"))
}

fn amount() -> Value {
    json!({"type": "number", "minimum": 0})
}

fn values() -> Value {
    by_name(of_type("number"))
}

fn names() -> Value {
    json!({"type": "array", "items": of_type("string"), "uniqueItems": true})
}

fn rows() -> Value {
    list(defined("row"))
}

fn sense() -> Value {
    json!({"enum": ["min", "max"]})
}

/// Fields of both, in a record.
fn joined(first: Value, second: Value) -> Value {
    record(object(first).into_iter().chain(object(second)).collect())
}

fn typed(name: &str, fields: Value) -> Value {
    joined(json!({"type": {"const": name}}), fields)
}

fn family(name: &str, description: &str, fields: Value) -> Value {
    let header = json!({
        "format": {"const": "planb/1"}, "family": {"const": name}, "name?": or_null("string"),
        "unit?": or_null("string"),
    });
    described(description, joined(header, fields))
}

/// The fields that a variable and a parameter share.
fn column() -> Value {
    json!({
        "name": of_type("string"), "type": {"enum": ["binary", "integer", "continuous"]},
        "lower?": or_null("number"), "upper?": or_null("number"),
    })
}

/// The fields of a model whose variables have `more` fields than the usual ones.
fn model(more: Value) -> Value {
    let mut usual = column();
    usual["cost?"] = of_type("number");
    json!({"variables": list(joined(usual, more)), "constraints": rows(), "constant?": of_type("number")})
}

fn base() -> Value {
    let pair = |item: Value| json!({"type": "array", "items": item, "minItems": 2, "maxItems": 2});
    let pairs = |item: Value| list(pair(item));
    json!({"oneOf": [
        typed("assignment", json!({"size": count(0), "agents?": names(), "tasks?": names()})),
        typed("matching", json!({
            "shape": pair(count(0)), "pairs?": pairs(count(0)), "agents?": names(), "tasks?": names(),
        })),
        typed("selection", json!({"items": count(0), "choose": count(0)})),
        typed("min-knapsack", json!({"weights": list(amount()), "demand": of_type("number")})),
        typed("shortest-path", json!({
            "nodes": count(1), "arcs": pairs(count(0)), "source": count(0), "target": count(0),
            "directed?": of_type("boolean"), "labels?": names(), "coordinates?": pairs(of_type("number")),
        })),
        typed("spanning-tree", json!({
            "nodes": count(1), "edges": pairs(count(0)), "labels?": names(), "coordinates?": pairs(of_type("number")),
        })),
        typed("facility-location", json!({
            "capacities": list(amount()), "demands": list(amount()), "sites?": names(), "customers?": names(),
        })),
        typed("model", model(json!({}))),
    ]})
}

fn budgeted(name: &str, budget: Value) -> Value {
    joined(json!({"type": {"const": name}, "nominal": numbers(), "deviation": list(amount())}), budget)
}

fn k_delete() -> Value {
    let fields = json!({
        "sense?": sense(), "base": defined("base"), "first_stage_cost": numbers(), "deletions": count(0),
        "locked?": list(of_type("string")), "uncertainty": budgeted("discrete-budget", json!({"gamma": count(0)})),
    });
    family("k-delete", "Commit to a solution, and cancel some of its items once the costs are known.", fields)
}

fn min_max_min() -> Value {
    let fields = json!({
        "sense?": sense(), "base": defined("base"), "plans": count(1),
        "uncertainty": budgeted("continuous-budget", json!({"gamma": amount()})),
    });
    family("min-max-min", "Prepare several solutions, and carry out the best once the costs are known.", fields)
}

fn k_adapt() -> Value {
    let changes = json!({
        "cost?": values(), "lower?": by_name(or_null("number")), "upper?": by_name(or_null("number")),
        "constraints?": rows(),
    });
    let scenario = joined(json!({"name?": or_null("string"), "probability?": or_null("number")}), changes.clone());
    let fields = json!({
        "sense?": sense(), "model": record(model(json!({"stage?": {"enum": [1, 2]}}))),
        "plans": count(1), "fixed_plans?": list(values()),
        "nominal?": record(changes), "scenarios": {"type": "array", "items": scenario, "minItems": 1},
    });
    family("k-adapt", "Prepare several solutions, and carry out the best feasible one in each scenario.", fields)
}

fn adjustable() -> Value {
    let effect = record(json!({
        "parameter": of_type("string"), "constraint?": or_null("string"), "variable?": or_null("string"),
        "by": of_type("number"),
    }));
    let shares = record(json!({"under_gamma": list(of_type("string"))}));
    let set =
        |name, parameters| typed(name, json!({"parameters": parameters, "constraints": rows(), "shares?": shares}));
    let fields = json!({
        "sense?": sense(), "model": record(model(json!({"stage": {"enum": [1, 2]}}))),
        "uncertainty": {"oneOf": [set("binary", names()), set("polyhedron", list(record(column())))]},
        "effects": list(effect),
    });
    family("adjustable", "Decide a first stage, and a second once the parameters are known.", fields)
}

fn structure() -> Value {
    let disruption = json!({
        "opening_costs": numbers(), "capacities": list(amount()), "demands": list(amount()), "gains": list(numbers()),
        "levels": count(1), "steps": count(0),
    });
    let knapsacks = json!({
        "capacities": list(amount()), "profits": numbers(), "weights": list(amount()), "heavy_weights": list(amount()),
        "gamma": count(0),
    });
    let fields =
        json!({"structure": {"oneOf": [typed("disruption", disruption), typed("multiple-knapsack", knapsacks)]}});
    family("adjustable", "An adjustable problem of a shape that planb knows.", fields)
}

fn recoverable() -> Value {
    let near = |reach| joined(json!({"type": {"enum": ["exclusion", "inclusion", "symmetric-difference"]}}), reach);
    let share = json!({"type": "number", "minimum": 0, "maximum": 1});
    let fields = json!({
        "sense?": sense(), "base": defined("base"), "first_stage_cost": numbers(),
        "neighbourhood": {"oneOf": [near(json!({"alpha": share})), near(json!({"changes": count(0)}))]},
        "uncertainty": budgeted("polyhedron", json!({"budget": amount(), "constraints?": rows()})),
    });
    family("recoverable", "Commit to a solution, and move to a nearby one once the costs are known.", fields)
}
