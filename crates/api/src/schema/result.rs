//! The schema of `planb-result/1`.

use planb_instances::internal::{FAMILIES, RESULT_FORMAT};
use serde_json::{Map, Value, json};

use super::{by_name, count, defined, described, list, object, of_type, open_record, or_null};

pub(super) fn definitions() -> Map<String, Value> {
    let fields = object(shared_fields()).into_iter().chain(object(family_fields())).collect();
    object(json!({"result": described("The end of a solve. Later releases may add fields.", open_record(fields))}))
}

fn values() -> Value {
    by_name(of_type("number"))
}

fn if_known(mut schema: Value) -> Value {
    schema["type"] = json!([schema["type"], "null"]);
    schema
}

fn shared_fields() -> Value {
    let families: Value = FAMILIES.into_iter().map(Some).chain([None]).collect();
    let milestone = json!({"seconds": of_type("number"), "objective": or_null("number"), "bound": or_null("number")});
    let presolve = json!({
        "variables_before": count(0), "rows_before": count(0), "variables": count(0), "rows": count(0),
        "structure": or_null("string"),
    });
    json!({
        "format": {"const": RESULT_FORMAT},
        "family": {"enum": families},
        "name?": or_null("string"),
        "method": of_type("string"),
        "backend": of_type("string"),
        "sense": {"enum": ["min", "max"]},
        "status": {"enum": ["optimal", "feasible", "infeasible", "no-plan"]},
        "stopped": {"enum": [null, "time-limit", "interrupt", "memory-limit", "inexact-method", "numerics"]},
        "objective": described("What the plans are proved to achieve.", or_null("number")),
        "bound": described("No plan does better than this.", or_null("number")),
        "gap": or_null("number"),
        "allowed_gap?": described("The gap within which the solve calls a plan optimal.", or_null("number")),
        "seconds": of_type("number"),
        "warnings?": described("What the user should know about the input or the solve.", list(of_type("string"))),
        "plans": described("The non-zero variables of each plan, by name.", list(values())),
        "worst_case?": described("The changes of cost, or the parameters, that hurt most.", if_known(values())),
        "route?": described("The last route that `auto` took.", or_null("string")),
        "presolve?": described("The size of the model before and after presolve.", if_known(open_record(presolve))),
        "iterations?": count(0),
        "nodes?": count(0),
        "statistics?": described("What the method's paper reports of a run.", values()),
        "history?": list(open_record(milestone)),
        "instance?": defined("instance"),
    })
}

fn family_fields() -> Value {
    let measures = json!({
        "gain_of_recovery": or_null("number"), "price_of_recovery": or_null("number"),
        "gain_of_robustness": or_null("number"), "nominal_plan": values(), "nominal_plan_worst_case": of_type("number"),
    });
    json!({
        "deleted?": list(of_type("string")),
        "first_stage_cost?": of_type("number"),
        "measures?": if_known(open_record(measures)),
        "plan_values?": list(of_type("number")),
        "one_plan_objective?": or_null("number"),
        "saving?": or_null("number"),
        "served_by?": if_known(by_name(count(0))),
        "scenario_values?": if_known(values()),
        "perfect_foresight?": or_null("number"),
        "infeasible_scenarios?": if_known(list(of_type("string"))),
        "first_stage_conflict?": of_type("boolean"),
        "recourse?": if_known(values()),
        "first_stage_value?": or_null("number"),
        "scenario_value?": or_null("number"),
        "defeating_scenarios?": if_known(list(values())),
        "recovery?": if_known(values()),
        "bounds?": by_name(or_null("number")),
    })
}
