"""Data frames, arrays and lists in the place of a table's file."""

import datetime
import itertools
import math

import numpy as np
import pandas as pd
import pytest
from support import INSTANCES, quietly, solved_by_command

import planb


def k_delete(base, **keywords):
    return planb.k_delete(base, **({"deviation": "50%", "gamma": 1, "deletions": 1} | keywords))


def routes(base, **keywords):
    usual = {"source": "Depot", "target": "Harbour", "deviation": "50%", "gamma": 2, "plans": 2}
    return planb.min_max_min(base, **(usual | keywords))


def by_brute_force(costs, gamma, deletions):
    """The k-delete optimum of a matrix whose costs may rise by half."""
    costs = costs if costs.shape[0] <= costs.shape[1] else costs.T
    best = math.inf
    for tasks in itertools.permutations(range(costs.shape[1]), costs.shape[0]):
        chosen = [costs[agent, task] for agent, task in enumerate(tasks)]
        if np.isfinite(chosen).all():
            rises = itertools.combinations(range(len(chosen)), min(gamma, len(chosen)))
            days = ([cost * (1.5 if at in risen else 1) for at, cost in enumerate(chosen)] for risen in rises)
            best = min(best, max(sum(sorted(day)[: max(len(day) - deletions, 0)]) for day in days))
    return best


@pytest.mark.parametrize("seed", range(60))
def test_every_row_and_column_of_an_array_holds_costs(seed):
    # In a file, a first line that counts up would be labels, and a nearly empty one a title.
    random = np.random.default_rng(seed)
    costs = random.integers(0, 9, size=random.integers(1, 6, size=2)).astype(float)
    if seed % 3 == 0:
        costs[0, :], costs[:, 0] = np.arange(costs.shape[1]), np.arange(costs.shape[0])
    if seed % 2 == 0:
        costs[random.random(costs.shape) < 0.4] = random.choice([np.nan, np.inf])
        costs[-1, -1] = 3
    optimum = by_brute_force(costs, gamma=2, deletions=1)
    named = pd.DataFrame(costs).add_prefix("task ")
    for table in (costs, costs.tolist(), np.ma.masked_invalid(costs), pd.DataFrame(costs), named):
        with quietly():
            result = k_delete(table, gamma=2).solve(gap=0)
        assert result.status == ("optimal" if optimum < math.inf else "infeasible")
        assert result.objective == (pytest.approx(optimum) if optimum < math.inf else None)


def test_a_matrix_has_its_labels_in_the_index_or_in_its_first_column(shifts):
    for table in (shifts, shifts.reset_index(), shifts.rename_axis(None), shifts.convert_dtypes()):
        assert k_delete(table).solve().plans == [{"x[Ann,early]": 1, "x[Ben,late]": 1}]
    numbered = shifts.set_axis([17, 4, 30])
    for table in (numbered, numbered.rename_axis("badge"), numbered.rename_axis("id").reset_index()):
        assert k_delete(table).solve().plans == [{"x[17,early]": 1, "x[4,late]": 1}]


def test_times_and_several_levels_are_labels(shifts):
    shifts.columns = pd.MultiIndex.from_tuples([("Mon", "early"), ("Mon", "late")])
    shifts.index = pd.date_range("2030-01-30", periods=3)
    assert k_delete(shifts).solve().plans == [{"x[2030-01-30,Mon early]": 1, "x[2030-01-31,Mon late]": 1}]


def test_totals_are_left_out_and_any_row_can_be(shifts):
    with pytest.warns(planb.PlanbWarning, match="`Total` holds totals"):
        assert "3 agents" in str(k_delete(pd.concat([shifts, shifts.sum().to_frame("Total").T])))
    assert k_delete(shifts, skip="Ann").solve().plans == [{"x[Ben,late]": 1, "x[Cleo,early]": 1}]
    assert k_delete(np.array([[1, 1], [7, 3], [6, 5]]), skip=[]).solve().objective == 1.5


def test_deviations_go_by_label(shifts):
    deviations = pd.DataFrame({"late": [0, 9, None], "early": [0, 0, 9]}, index=["Cleo", "Ben", "Ann"])
    result = planb.k_delete(shifts, deviations=deviations, gamma=2, deletions=0).solve()
    assert (result.objective, result.plans) == (12, [{"x[Ben,early]": 1, "x[Cleo,late]": 1}])


def test_items_are_named_by_a_column_by_the_index_or_by_their_rows():
    items = pd.DataFrame({"cost": [100, 60, 105], "profit": [40, 42, 58]})
    names = ["Roof", "Vans", "Shop"]
    for table, chosen in [
        (items, ["1", "2"]),
        (items.set_axis([7, 8, 9]), ["8", "9"]),
        (items.set_axis(names), names[1:]),
        (items.assign(name=names), names[1:]),
        (items.assign(project=[11, 12, 13])[["project", "cost", "profit"]], ["12", "13"]),
    ]:
        result = k_delete(table, limit="cost<=200", deviation="150%").solve()
        assert (result.sense, result.objective, list(result.plans[0])) == ("max", 42, chosen)
        assert result.decide(table).cost == 100


def test_an_edge_list_gives_what_its_file_gives(roads, tmp_path):
    roads.to_csv(tmp_path / "roads.csv", index=False)
    flags = "--source Depot --target Harbour --deviation 50% --gamma 2 --plans 2"
    expected = solved_by_command("min-max-min", tmp_path / "roads.csv", *flags.split())
    indexed = roads.set_index(["from", "to"])
    for table in (roads, roads.iloc[::-1], indexed, indexed["cost"], roads.to_records(index=False)):
        assert routes(table).solve().objective == pytest.approx(expected["objective"])
    assert routes(tmp_path / "roads.csv").solve().plans == expected["plans"]
    german = roads.set_axis(["Start", "Ziel", "Dauer"], axis="columns")
    assert routes(german, column={"from": "Start", "to": "Ziel", "cost": "Dauer"}).solve().plans == expected["plans"]


def test_long_numbers_keep_nodes_apart_and_times_are_minutes():
    a, b, c = 2**60, 2**60 + 1, 2**60 + 2
    times = [datetime.timedelta(seconds=90), datetime.timedelta(hours=1)]
    edges = pd.DataFrame({"from": [a, b], "to": pd.array([b, c], dtype="Int64"), "cost": times})
    result = routes(edges, source=a, target=np.int64(c)).solve()
    assert result.plans == [{f"x[{a},{b}]": 1, f"x[{b},{c}]": 1}]
    assert result.objective == pytest.approx(61.5 * 1.5)


def test_costs_by_name_may_be_a_series(roads):
    costs = pd.Series({"x[Depot,Mill]": 40}, name="nominal")
    assert "x[Depot,Church]" in routes(roads, costs=costs, plans=1).solve().plans[0]


def test_scenarios_give_what_their_file_gives():
    model, file = INSTANCES / "bakery.lp", INSTANCES / "bakery.csv"
    expected = solved_by_command("k-adapt", model, "--scenarios", file, "--plans", 2)
    table = pd.read_csv(file)
    for scenarios in (table, table.set_index("scenario"), table.set_index("scenario").rename_axis("kind of day")):
        result = planb.k_adapt(model, scenarios=scenarios, plans=2).solve()
        assert (result.objective, result.served_by) == (expected["objective"], expected["served_by"])
    for day in (table.iloc[3], table.iloc[[3]], {"oven:rhs": 24}):
        decision = result.decide(day)
        assert (decision.scenario, decision.position) == ("oven repair", result.served_by["oven repair"])


def test_a_scenario_that_changes_nothing_is_never_dropped():
    scenarios = pd.DataFrame([{"oven:rhs": 24}, {}])
    with pytest.raises(planb.InputError, match="scenarios: row `1`: it is empty"):
        planb.k_adapt(INSTANCES / "bakery.lp", scenarios=scenarios, plans=2)
    named = planb.k_adapt(INSTANCES / "bakery.lp", scenarios=scenarios.set_axis(["repair", "usual"]), plans=2)
    assert list(named.solve().served_by) == ["repair", "usual"]


def test_the_day_may_be_any_part_of_a_matrix_either_way_round(shifts):
    result = k_delete(shifts, deviation="100%", deletions=0).solve()
    assert result.plans == [{"x[Ann,early]": 1, "x[Ben,late]": 1}]
    today = shifts.replace(4, 5)
    for day in (today, today.T, today.reset_index(), today.iloc[::-1, ::-1], today.iloc[:1, :1], today.to_numpy()):
        with quietly():
            assert result.decide(day).cost == 8

    costs = np.array([[1.0, 9, 9], [9, 2, 9], [9, 9, 3]])
    result = k_delete(costs, deletions=0).solve()
    today = pd.DataFrame(costs + np.diag([0, 0, 1]))
    assert [result.decide(day).cost for day in (today.to_numpy(), today.iloc[::-1, ::-1], today.iloc[2:])] == [7] * 3
    with pytest.raises(planb.InputError, match="exactly 3"):
        result.decide(costs[:2])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (np.array([[1, 2], [3, -np.inf]]), "base: row `1`, column `1`: -inf is not a finite number"),
        ([[1, 2], [3, "four"]], "base: row `1`, column `1`: expected a number, found `four`"),
        (np.array([[1, 2j], [3, 4]]), "base: row `0`, column `0`"),
        (pd.DataFrame({"early": [1, 2], "late": [3, {}]}, index=["Ann", "Ben"]), "row `Ben`, column `late`"),
        (pd.DataFrame([[1, 2], [3, 4]], index=["Ann", "Ann"]), "row `Ann`, the index"),
        ([[1, 2], [3]], "row `1`: it has 1 cells, but the first has 2"),
        ([1, 2], "row `0`: expected a list of cells"),
        (np.zeros(3), "two dimensions"),
        (np.zeros((0, 3)), "found none"),
        (pd.DataFrame(), "the table is empty"),
        ({"a": 1}, "`base`: expected a file, a DataFrame, an array, a graph or a model, not dict"),
        (None, "`base` must be given"),
        ("missing.csv", "missing.csv: there is no such file"),
    ],
)
def test_a_bad_matrix_is_refused_by_its_cell(table, message):
    with pytest.raises(planb.InputError) as refusal:
        k_delete(table)
    assert message in str(refusal.value)


def test_a_bad_list_is_refused_by_its_row_and_column(roads):
    roads = roads.assign(cost=[4, None, -6, 6]).set_axis([10, 11, 12, 13])
    with pytest.raises(planb.InputError) as refusal:
        routes(roads)
    assert str(refusal.value).splitlines() == [
        "base: row `11`, column `cost`: is empty",
        "  row `12`, column `cost`: cannot be negative, but is -6",
    ]
    with pytest.raises(ValueError, match="the header lacks `cost`"):
        routes(roads.drop(columns="cost"))


@pytest.mark.parametrize("seed", range(40))
def test_any_table_gives_an_instance_or_an_input_error(seed):
    random = np.random.default_rng(seed)
    cells = [
        0,
        1,
        2.5,
        -3,
        1e300,
        None,
        np.nan,
        pd.NA,
        pd.NaT,
        "",
        "x",
        "A",
        "B",
        "20%",
        "\ud800",
        b"1",
        True,
        [1],
        9**99,
    ]
    headings = ["from", "to", "cost", "profit", "deviation", "", None, 3, ("a", 1), "Total"]
    pick = lambda choices, count: [choices[at] for at in random.integers(len(choices), size=count)]  # noqa: E731
    height, width = random.integers(0, 5, size=2)
    table = pd.DataFrame(
        [pick(cells, width) for _ in range(height)], columns=pd.Index(pick(headings, width), dtype=object), dtype=object
    )
    for keywords in ({}, {"choose": 1}, {"source": "A", "target": "B"}, {"deviations": table}):
        try:
            with quietly():
                outcome = k_delete(table, **keywords).solve().status
        except planb.InputError as refusal:
            outcome = str(refusal).partition(":")[0]
        assert outcome in ("optimal", "infeasible", "base", "deviations")


def test_numbers_in_an_index_are_matched_as_pandas_matches_them():
    costs, deviations = pd.DataFrame([[1, 9], [9, 2]]), pd.DataFrame([[100, 0], [0, 0]])
    for one, other in itertools.product([costs, costs.iloc[::-1, ::-1]], [deviations, deviations.iloc[::-1, ::-1]]):
        result = planb.min_max_min(one, deviations=other, gamma=1, plans=1).solve()
        assert result.objective == 18
        with quietly():
            assert result.decide(pd.DataFrame([[0, 5], [0, 0]]).iloc[:1]).cost == 14
    with pytest.raises(planb.InputError, match="there is no agent `5`"):
        planb.min_max_min(costs, deviations=deviations.set_axis([5, 6]), gamma=1, plans=1)
    assert "2 agents, 2 tasks" in str(k_delete(costs.add_prefix("task ").reset_index()))


def test_an_index_of_scenarios_names_them_or_is_one_of_their_numbers():
    def solved(scenarios):
        return planb.k_adapt(INSTANCES / "bakery.lp", scenarios=scenarios, plans=2).solve()

    rows = [{"oven:rhs": 24, "cakes": 30}, {"oven:rhs": 40, "cakes": 50}]
    table = pd.DataFrame(rows)
    assert solved(table.set_index("oven:rhs")).objective == solved(table).objective == solved(rows).objective
    assert list(solved(table.set_axis([2021, 2020])).served_by) == ["2021", "2020"]


def test_numbers_and_times_of_any_precision_mean_what_they_show():
    items = pd.DataFrame({"profit": [5, 4, 3], "weight": [1000.2, 2000.3, 2990]})
    for kind in ("float32", "Float32"):
        assert k_delete(items.astype(kind), limit="weight<=3000.5", gamma=0, deletions=0).solve().objective == 9
    minutes = np.array([[4, 9], [9, 3]], dtype="timedelta64[m]")
    assert k_delete(minutes.astype("timedelta64[ns]"), gamma=0, deletions=0).solve().objective == 7
    for table in (np.zeros((2, 2), dtype="datetime64[ns]"), [{1, 2}, {3, 4}], [np.array(1)]):
        with pytest.raises(planb.InputError, match="base: "):
            k_delete(table)
