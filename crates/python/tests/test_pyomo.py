"""Pyomo models, above all those with uncertain variables."""

import itertools
import math

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction
from support import quietly

import planb


def stock():
    """Buy early at 2, or late at 5, for a demand from 80 to 120."""
    m = pyo.ConcreteModel("stock")
    m.early = pyo.Var(bounds=(0, 100))
    m.late = pyo.Var(domain=pyo.NonNegativeReals)
    m.demand = pyo.Var(bounds=(80, 120))
    m.enough = pyo.Constraint(expr=m.early + m.late >= m.demand)
    m.cost = pyo.Objective(expr=2 * m.early + 5 * m.late)
    return m


def built(m, **keywords):
    return planb.adjustable(m, **({"now": m.early, "uncertain": m.demand} | keywords))


def test_the_worst_case_is_loaded_with_the_plan():
    m = stock()
    result = built(m).solve()
    assert (result.name, result.objective, result.worst_case) == ("stock", pytest.approx(300), {"demand": 120})
    result.load()
    assert [m.early.value, m.late.value, m.demand.value, pyo.value(m.cost)] == pytest.approx([100, 20, 120, 300])
    assert result.decide({"demand": 110}).plan == pytest.approx({"late": 10})
    assert result.decide(pyo.ComponentMap([(m.demand, 90)])).cost == pytest.approx(200)
    with pytest.warns(planb.PlanbWarning, match="outside the set"):
        assert not result.decide({"demand": 130}).planned_for


def random_model(seed):
    """Whole variables and parameters, with products and lone parameters on either side of any relation."""
    random = np.random.default_rng(seed)
    number = lambda: int(random.integers(-4, 5))  # noqa: E731
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(2), domain=pyo.Binary)
    m.y = pyo.Var(range(2), domain=pyo.Integers, bounds=(-1, 1))
    m.u = pyo.Var(range(2), domain=pyo.Binary if seed % 2 else pyo.Integers, bounds=(0, 1) if seed % 2 else (-1, 2))
    m.limit = pyo.Constraint(expr=m.u[0] + 1 <= 3 - 2 * m.u[1])
    if seed % 5 == 0:
        m.y[0].fix(1)
    if seed % 7 == 0:
        m.u[1].fix(1)

    def expression():
        moved = lambda: number() + (number() * m.u[int(random.integers(2))] if random.random() < 0.4 else 0)  # noqa: E731
        return sum(moved() * variable for variable in [*m.x.values(), *m.y.values()]) + moved() + 9 * m.y[1]

    m.rows = pyo.ConstraintList()
    m.rows.add(expression() <= 3 + number() * m.u[0])
    m.rows.add(number() * m.u[1] - 12 <= expression() if seed % 3 else (-14, expression(), 9))
    m.goal = pyo.Objective(expr=expression() / 2, sense=pyo.maximize if seed % 4 < 2 else pyo.minimize)
    return m


def by_brute_force(m):
    """Pyomo's own arithmetic on every point."""

    def points(variable, rows):
        ranges = [[own.value] if own.fixed else range(own.lb, own.ub + 1) for own in variable.values()]
        for point in itertools.product(*ranges):
            variable.set_values(dict(enumerate(point)))
            if all(min(row.lslack(), row.uslack()) >= 0 for row in rows):
                yield

    sign = int(m.goal.sense)
    answer = lambda: min((sign * pyo.value(m.goal) for _ in points(m.y, [*m.rows.values()])), default=math.inf)  # noqa: E731
    best = min(max(answer() for _ in points(m.u, [m.limit])) for _ in points(m.x, []))
    return None if best == math.inf else sign * best


def test_random_models_agree_with_brute_force():
    feasible = 0
    for seed in range(120):
        m = random_model(seed)
        with quietly():
            result = planb.adjustable(m, now=m.x, uncertain=m.u).solve(gap=0)
        optimum = by_brute_force(m)
        assert result.objective == (None if optimum is None else pytest.approx(optimum, abs=1e-6)), seed
        assert result.status == ("infeasible" if optimum is None else "optimal"), seed
        if optimum is not None:
            feasible += 1
            result.load()
            assert pyo.value(m.goal) == pytest.approx(optimum, abs=1e-6), seed
    assert feasible > 60


def test_a_parameter_may_stand_alone_in_the_objective():
    m = stock()
    m.cost.expr += 1000 - 10 * m.demand
    assert built(m).solve().objective == pytest.approx(160 + 1000 - 800)


def test_a_fixed_variable_is_still_the_planners():
    m = stock()
    m.early.fix(50)
    m.late.fix(60)
    assert built(m).solve().status == "infeasible"
    m.late.fix(70)
    assert built(m).solve().objective == pytest.approx(450)

    m = stock()
    m.share = pyo.Var()
    m.share.fix(0)
    m.enough.set_value(m.share * m.late >= m.demand)
    assert built(m).solve().status == "infeasible"


def test_a_fixed_items_cost_can_rise():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(domain=pyo.Binary)
    m.x.fix(1)
    m.cost = pyo.Objective(expr=10 * m.x)
    assert planb.k_delete(m, deviation="50%", gamma=1, deletions=0).solve().objective == 15


def test_only_active_parts_count_and_params_have_their_present_values():
    m = stock()
    m.price = pyo.Param(initialize=1, mutable=True)
    m.cost.expr = 2 * m.early + m.price * m.late
    m.price = 3
    m.off = pyo.Block()
    m.off.never = pyo.Constraint(expr=m.late**2 <= 0)
    m.off.deactivate()
    m.other = pyo.Objective(expr=m.late)
    with pytest.raises(planb.InputError, match="`cost` and `other` are both active"):
        built(m)
    m.other.deactivate()
    assert built(m).solve().objective == pytest.approx(260)


def test_a_star_in_an_index_is_no_pattern():
    m = stock()
    m.hotel = pyo.Var(["5*", "55"], bounds=(0, 1))
    assert "1 variable is decided now" in str(built(m, now=m.hotel["5*"]))
    assert "2 variables are decided now" in str(built(m, now=m.hotel[:]))


def test_gamma_limits_the_sum_of_the_uncertain_variables():
    m = stock()
    m.surge = pyo.Var(range(3), bounds=(0, 1))
    m.enough.set_value(m.early + m.late >= 100 + 10 * pyo.quicksum(m.surge.values()))
    instance = built(m, uncertain=m.surge, gamma=1.5)
    result = instance.solve()
    assert result.objective == pytest.approx(275)
    assert list(instance.sweep(gamma=range(3)).objective) == pytest.approx([200, 250, 300])
    assert result.decide({m.surge: {0: 0.5, 2: 1}}).cost == pytest.approx(275)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (lambda m: m.early * m.late <= 5, "it is not linear, since it multiplies `early` and `late`"),
        (lambda m: m.demand**2 <= m.late, "it is not linear, since it multiplies `demand` and `demand`"),
        (lambda m: m.demand * m.early * m.late <= 5, "it is not linear"),
        (lambda m: pyo.exp(m.late) <= 5, "it is not linear in `late`"),
        (lambda m: m.late / m.demand <= 5, "it is not linear"),
        (lambda m: abs(m.demand - 100) <= 5, "it is not linear in `demand`"),
        (lambda m: math.nan * m.late + m.early <= 5, "it holds the number nan"),
        (lambda m: pyo.inequality(m.demand, m.late, 500), ""),
    ],
)
def test_what_is_not_linear_is_refused_by_the_constraints_name(expression, message):
    m = stock()
    m.odd = pyo.Constraint(["Lyon"], rule=lambda m, _: expression(m))
    with pytest.raises(planb.InputError) as refusal:
        built(m)
    assert f"stock: constraint `odd[Lyon]`: {message}" in str(refusal.value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m.enough.set_value(m.demand * m.late >= 9), "no method is exact .*`enough`"),
        (lambda m: m.demand.setub(None), "`demand`"),
        (lambda m: m.add_component("none", pyo.Constraint(expr=m.demand <= 5)), "empty|no scenario"),
        (lambda m: m.cost.set_value(m.late**2), "objective `cost`: it is not linear"),
        (lambda m: m.late.fix(), "variable `late`: it is fixed, but has no value"),
        (lambda m: setattr(m.late, "domain", pyo.RangeSet(0, 10, 5)), "variable `late`: its domain"),
        (lambda m: m.add_component("either", Disjunction(expr=[[m.late <= 1], [m.late >= 9]])), "a Disjunct"),
        (lambda m: m.add_component("one", pyo.SOSConstraint(rule=lambda m: [m.early, m.late], sos=1)), "`one`"),
    ],
)
def test_a_bad_model_is_refused_when_the_instance_is_built(change, message):
    m = stock()
    change(m)
    with pytest.raises(planb.InputError, match=message):
        built(m)


def test_bad_keywords_are_refused():
    m = stock()
    m.price = pyo.Param(initialize=3, mutable=True)
    for keywords, message in [
        ({"uncertain": [m.price]}, "`uncertain`: expected the model's `Var`s.*`price`"),
        ({"uncertain": []}, "it holds no variable"),
        ({"uncertain": stock().demand}, "a variable of another model"),
        ({"now": m.enough}, "`now`: expected names or the model's variables.*`enough`"),
        ({"now": m.demand}, "`demand` is both in `now` and in `uncertain`"),
        ({"now": "erly"}, "the nearest is `early`"),
        ({"vary": {"late": "+5%"}}, "`vary` cannot go with uncertain variables"),
    ]:
        with quietly(), pytest.raises(planb.InputError, match=message):
            built(m, **keywords)
    with pytest.raises(planb.InputError, match="it is abstract"):
        planb.adjustable(pyo.AbstractModel(), vary={"x": "+5%"})


def test_gamma_keeps_the_models_own_constraints():
    m = stock()
    m.dip = pyo.Var(range(2), bounds=(0, 1))
    m.one = pyo.Constraint(expr=m.dip[0] + m.dip[1] == 1)
    m.enough.set_value(m.early + m.late >= 100 - 20 * m.dip[0] - 30 * m.dip[1])
    instance = built(m, uncertain=m.dip, gamma=2)
    assert "The parameters keep to their bounds, one and gamma." in str(instance)
    assert [instance.solve().objective, *instance.sweep(gamma=[1, 2]).objective] == pytest.approx([160] * 3)
    m.enough.set_value(m.early + m.late >= 20 * m.dip[0] + 30 * m.dip[1])
    assert built(m, uncertain=m.dip, gamma=2).solve().objective == pytest.approx(60)


def test_a_rule_that_leaves_only_parameters_for_one_index_gets_a_warning():
    m = stock()
    m.served = pyo.Constraint(range(2), rule=lambda m, town: sum([m.late][:town]) + 100 >= m.demand)
    with pytest.warns(planb.PlanbWarning, match="unlike others of `served`"):
        built(m)


def test_a_row_that_pyomo_turns_round_gets_a_warning():
    m = stock()
    m.enough.set_value(m.early >= 100 - m.late)
    with pytest.warns(planb.PlanbWarning, match="nearer to 0: `enough:rhs`"):
        planb.adjustable(m, now=m.early, vary={"enough:rhs": "+20%"})
    with pytest.warns(planb.PlanbWarning, match="turned round: `enough:rhs`"):
        planb.k_adapt(m, scenarios=[{"enough:rhs": 90}, {"enough:rhs": 120}], plans=2)
