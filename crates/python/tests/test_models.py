"""One model in each modelling library, and in a file."""

import highspy
import pandas as pd
import pulp
import pyomo.environ as pyo
import pytest
from support import quietly

import planb

PROFITS = {"roof": 48, "vans": 42, "shop": 58, "lift": 30}
COSTS = {"roof": 100, "vans": 60, "shop": 105, "lift": 35}
LP = """max
 48 roof + 42 vans + 58 shop + 30 lift + 7
st
 money: 100 roof + 60 vans + 105 shop + 35 lift <= 200
binary
 roof vans shop lift
end"""


def in_pyomo():
    model = pyo.ConcreteModel("projects")
    variables = {name: pyo.Var(domain=pyo.Binary) for name in PROFITS}
    for name, variable in variables.items():
        model.add_component(name, variable)
    model.money = pyo.Constraint(expr=sum(COSTS[name] * variables[name] for name in COSTS) + 10 <= 210)
    model.profit = pyo.Objective(expr=7 + sum(PROFITS[name] * variables[name] for name in PROFITS), sense=pyo.maximize)
    return model, variables, pyo.value


def in_pulp():
    model = pulp.LpProblem("projects", pulp.LpMaximize)
    variables = {name: model.add_variable(name, cat="Binary") for name in PROFITS}
    model += pulp.lpSum(PROFITS[name] * variables[name] for name in PROFITS) + 7
    model += pulp.lpSum(COSTS[name] * variables[name] for name in COSTS) + 10 <= 210, "money"
    return model, variables, pulp.value


def in_highspy():
    model = highspy.Highs()
    model.silent()
    variables = {name: model.addBinary(name=name) for name in PROFITS}
    model.addConstr(sum(COSTS[name] * variables[name] for name in COSTS) + 10 <= 210, name="money")
    model.setObjective(sum(PROFITS[name] * variables[name] for name in PROFITS) + 7, highspy.ObjSense.kMaximize)
    return model, variables, model.val


LIBRARIES = [in_pyomo, in_pulp, in_highspy]
SCENARIOS = pd.DataFrame({"money:rhs": [200, 140, 100], "shop": [58, 90, 20]}, index=["rich", "middling", "poor"])
FAMILIES = {
    planb.k_delete: {"deviation": "150%", "gamma": 2, "deletions": 1},
    planb.min_max_min: {"deviation": "50%", "gamma": 1.5, "plans": 2},
    planb.recoverable: {"deviation": "50%", "first_stage": "10%", "budget": "30%", "changes": 1},
    planb.k_adapt: {"scenarios": SCENARIOS, "plans": 2, "now": "lift"},
    planb.adjustable: {"now": ["lift", "v*"], "vary": {"money:rhs": -60, "shop": "-50%"}, "all_or_nothing": True},
}


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("family", FAMILIES)
def test_a_model_gives_what_its_file_gives(family, library, tmp_path):
    (tmp_path / "projects.lp").write_text(LP)
    expected = family(tmp_path / "projects.lp", **FAMILIES[family]).solve(gap=0)
    model, variables, value = library()
    result = family(model, **FAMILIES[family]).solve(gap=0)
    assert (result.status, result.sense, result.objective) == ("optimal", "max", pytest.approx(expected.objective))
    assert result.check()

    last = len(result.plans) - 1
    result.load(plan=last)
    plan = result.plans[last] | (result.recourse or {})
    assert {name: value(variable) for name, variable in variables.items()} == dict.fromkeys(PROFITS, 0) | plan


@pytest.mark.parametrize("library", LIBRARIES)
def test_the_sense_and_the_constant_are_the_models(library):
    model, variables, _ = library()
    certain = {"deviation": "0%", "gamma": 0, "deletions": 0}
    assert planb.k_delete(model, **certain).solve().objective == 7 + 42 + 58 + 30
    assert planb.k_delete(model, sense="min", **certain).solve().objective == 7
    keywords = FAMILIES[planb.k_delete]
    assert planb.k_delete(model, **keywords).solve().deleted
    with pytest.warns(planb.PlanbWarning, match="`deletions` has no effect"):
        assert planb.k_delete(model, locked=variables, **keywords).solve().deleted == []


@pytest.mark.parametrize("library", LIBRARIES)
def test_the_first_stage_may_be_the_models_own_variables(library):
    model, variables, _ = library()
    for now in (variables["lift"], [variables["lift"]], {"any key": [variables["lift"]]}):
        instance = planb.k_adapt(model, scenarios=SCENARIOS, plans=2, now=now)
        assert "1 variable is decided now (lift)" in str(instance)
    frame = instance.solve(now=variables["vans"]).to_frame()
    assert set(frame[frame.stage == 1].variable) <= {"vans"}
    with pytest.raises(planb.InputError, match="`now`: expected names or the model's variables, not int"):
        planb.k_adapt(model, scenarios=SCENARIOS, plans=2, now=[3])


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_saved_result_loads_into_a_model_by_name(library, tmp_path):
    planb.k_delete(in_pulp()[0], deviation="0%", gamma=0, deletions=0).solve().save(tmp_path / "result.json")
    result = planb.read(tmp_path / "result.json")
    with pytest.raises(planb.InputError, match="`model`: give the model"):
        result.load()
    model, variables, value = library()
    result.load(model)
    assert [value(variable) for variable in variables.values()] == [0, 1, 1, 1]
    with pytest.raises(planb.InputError, match="from 0 to 0"):
        result.load(model, plan=1)
    with pytest.raises(planb.InputError, match="so it is not the result's model"):
        result.load(pyo.ConcreteModel())


def test_highs_works_on_beside_planb_and_keeps_its_kinds_of_variable():
    model = highspy.Highs()
    model.silent()
    batch = model.addVariable(lb=30, ub=50, obj=2, type=highspy.HighsVarType.kSemiContinuous)
    bought = model.addVariable(obj=9)
    model.addConstr(batch + bought >= 5)
    for _ in range(2):
        instance = planb.adjustable(model, now=batch, vary={"r0:rhs": "+20%"}, gamma=1)
        assert instance.solve().objective == pytest.approx(54)
        assert planb.adjustable(model, now=batch, vary={"r0:rhs": 5}).solve().objective == pytest.approx(60)
        # That turns its matrix from rows into columns.
        model.run()
        assert model.getObjectiveValue() == pytest.approx(45)
    assert planb.k_adapt(model, scenarios=[{"c1": 9}, {"c1": 20}], plans=2).solve().decide({bought: 20}).cost == 60
    instance.solve().load()
    assert model.vals([batch, bought]) == pytest.approx([0, 6])


def test_what_is_not_linear_is_refused():
    model, variables, _ = in_pulp()
    model.sos1[0] = dict.fromkeys(variables.values(), 1)
    with pytest.raises(planb.InputError, match="projects: SOS constraints"):
        planb.k_delete(model, **FAMILIES[planb.k_delete])
    model = in_highspy()[0]
    model.passHessian(4, 1, highspy.HessianFormat.kTriangular, [0, 1, 1, 1], [0], [-1.0])
    with pytest.raises(planb.InputError, match="the objective: it is not linear"):
        planb.k_delete(model, **FAMILIES[planb.k_delete])


def test_names_that_repeat_are_never_merged():
    model = highspy.Highs()
    first, second = (model.addBinary(obj=-1, name=name) for name in "xy")
    model.addConstr(first <= 1, name="cap")
    model.addConstr(second <= 0, name="cap")
    with pytest.warns(planb.PlanbWarning, match="rows that share a name"):
        assert planb.k_delete(model, deviation="0%", gamma=0, deletions=0).solve().plans == [{"x": 1}]
    model.addBinary(name="x")
    with quietly(), pytest.raises(planb.InputError, match="two variables have the name `x`"):
        planb.k_delete(model, deviation="0%", gamma=0, deletions=0)
