"""Instances and results: their keywords, fields, files and methods."""

import copy
import datetime
import inspect
import json
import pickle
import re

import pytest
from support import INSTANCES, command, solved_by_command

import planb

EXAMPLES = [INSTANCES / f"{name}.json" for name in ("crew", "routes", "bakery", "depots", "vans")]


def routes(roads, **keywords):
    usual = {"source": "Depot", "target": "Harbour", "deviation": "50%", "gamma": 2, "plans": 2}
    return planb.min_max_min(roads, **(usual | keywords))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_a_result_has_the_commands_fields_and_its_file_is_the_commands(path, tmp_path):
    expected = solved_by_command("solve", path, "--threads", 1)
    result = planb.read(path).solve(threads=1)
    for field in set(expected) - {"seconds", "history"}:
        assert getattr(result, field) == expected[field], field
    verdict = result.check()
    assert verdict
    assert verdict.objective == pytest.approx(result.objective)

    result.save(tmp_path / "result.json")
    assert command("check", tmp_path / "result.json").stdout.strip() == str(verdict)
    result.report(tmp_path / "report.html")
    assert "ignores uncertainty" in (tmp_path / "report.html").read_text()
    result.instance.save(tmp_path / "instance.json")
    assert solved_by_command("solve", tmp_path / "instance.json")["objective"] == pytest.approx(result.objective)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_instances_and_results_pickle(path):
    instance = planb.read(path)
    result = instance.solve()
    for protocol in (2, pickle.HIGHEST_PROTOCOL):
        twin = pickle.loads(pickle.dumps(result, protocol))
        assert (twin.plans, twin.objective, str(twin)) == (result.plans, result.objective, str(result))
    assert pickle.loads(pickle.dumps(instance)).solve().objective == pytest.approx(result.objective)
    assert str(copy.deepcopy(instance)) == str(instance)


def test_every_field_of_the_format_is_declared():
    schema = json.loads(command("schema", "result").stdout)
    fields = set(schema.get("properties") or schema["$defs"]["result"]["properties"])
    assert fields == {*planb.Result.__annotations__, "instance"}


@pytest.mark.parametrize(
    "family", ["k-delete", "min-max-min", "k-adapt", "adjustable", "recoverable", "solve", "sweep"]
)
def test_every_flag_is_a_keyword(family):
    flags = re.findall(r"^ +(?:-\w, )?--([a-z-]+)", command(family, "--help").stdout, re.MULTILINE)
    own = getattr(planb, family.replace("-", "_"), None)
    functions = [own, planb.Instance.solve] if own else [getattr(planb.Instance, family)]
    keywords = {keyword for function in functions for keyword in inspect.signature(function).parameters}
    assert len(flags) > 9
    assert {flag.replace("-", "_") for flag in flags} - keywords == {"help", "json"}


def test_a_check_finds_a_fault_in_a_result_without_its_instance(tmp_path):
    printed = solved_by_command("solve", EXAMPLES[0])
    (tmp_path / "result.json").write_text(json.dumps(printed | {"objective": 1, "bound": 1}))
    assert planb.read(tmp_path / "result.json").instance is None
    verdict = planb.read(tmp_path / "result.json", instance=planb.read(EXAMPLES[0])).check()
    assert not verdict
    assert verdict.verdict == "fault"


def test_a_solve_changes_the_instance_for_itself_alone(roads):
    instance = routes(roads)
    assert instance.solve(plans=1).objective == 15
    assert instance.solve(gamma=0, time_limit=datetime.timedelta(minutes=1), gap="1%").objective == 10
    assert len(instance.solve(time_limit="1m", memory_limit="1GiB", threads=1).plans) == 2

    bakery = planb.read(INSTANCES / "bakery.json")
    single = bakery.solve(plans=1)
    for fixed in (single, single.plans):
        assert single.plans[0] in bakery.solve(fixed_plans=fixed).plans


def test_a_sweep_gives_a_row_for_each_point(roads, tmp_path):
    frame = routes(roads).sweep(gamma="0..2:2", plans=range(1, 3), output=tmp_path / "s.csv", chart=tmp_path / "s.svg")
    points = list(zip(frame.gamma, frame.plans, frame.objective, strict=True))
    assert sorted(points) == [(0, 1, 10), (0, 2, 10), (2, 1, 15), (2, 2, pytest.approx(13.4))]
    assert len((tmp_path / "s.csv").read_text().splitlines()) == 5
    assert "<svg" in (tmp_path / "s.svg").read_text()
    assert list(planb.read(INSTANCES / "vans.json").sweep(budget=["0%", "10%"]).budget_percent) == [0, 10]


def test_the_plans_are_a_table_in_the_users_names(roads, tmp_path):
    frame = routes(roads).solve(plan=tmp_path / "plans.csv").to_frame()
    assert frame.groupby("plan")["to"].agg(list).to_dict() == {1: ["Mill", "Harbour"], 2: ["Church", "Harbour"]}
    assert (tmp_path / "plans.csv").read_text().splitlines()[0] == ",".join(frame.columns)


def test_a_decision_says_which_plan_to_carry_out(roads):
    result = routes(roads).solve()
    decision = result.decide({"x[Depot,Mill]": 6})
    assert (decision.plan, decision.cost, decision.planned_for) == (result.plans[decision.position], 11, True)
    assert "Depot  ->  Church  ->  Harbour" in str(decision)
    with pytest.warns(planb.PlanbWarning, match="are closed"):
        assert result.decide({"x[Depot,Mill]": "closed", "x[Church,Harbour]": float("inf")}).plan is None
    for bad in ("soon", float("nan")):
        with pytest.raises(planb.InputError, match=re.escape("observed: row `x[Depot,Mill]`")):
            result.decide({"x[Depot,Mill]": bad})


def test_an_infeasible_instance_is_a_result(roads):
    with pytest.warns(planb.PlanbWarning, match="Harbour"):
        result = routes(roads, source="Harbour", target="Depot").solve()
    assert (result.status, result.objective, result.plans) == ("infeasible", None, [])
    assert result.to_frame().empty
    assert "Infeasible" in result._repr_html_()


def test_a_notebook_shows_names_as_text(roads):
    html = routes(roads.replace("Mill", "<script>alert(1)</script>")).solve()._repr_html_()
    assert "<table>" in html
    assert "&lt;script&gt;" in html
    assert "<script" not in html
    assert "<style" not in html


def test_no_output_replaces_an_input(roads, tmp_path):
    path = tmp_path / "roads.csv"
    roads.to_csv(path, index=False)
    before = path.read_text()
    instance = routes(path)
    result = pickle.loads(pickle.dumps(instance.solve()))
    for write in (instance.save, result.save, result.report, lambda path: instance.solve(plan=path)):
        with pytest.raises(planb.InputError, match="cannot write there"):
            write(path)
    assert path.read_text() == before
    with pytest.raises(planb.InputError, match="its folder does not exist"):
        instance.solve(output=tmp_path / "nowhere" / "result.json")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"deviation": 0.5}, "`deviation` cannot be `0.5`: write a percentage with its sign"),
        ({"gamma": -1}, "`gamma` cannot be `-1`"),
        ({"gamma": float("nan")}, "`gamma` cannot be `nan`"),
        ({"gamma": None}, "`gamma` must be given"),
        ({"plans": 1.5}, "`plans` cannot be `1.5`: expected a whole number from 1"),
        ({"plans": True}, "`plans` cannot be `True`"),
        ({"undirected": "no"}, "`undirected` cannot be `no`: expected True or False"),
        ({"target": "Harbor"}, "`target`: there is no node `Harbor`; did you mean `Harbour`?"),
        ({"source": None, "target": None}, "give `source` and `target`, or `spanning_tree`"),
    ],
)
def test_a_bad_keyword_is_refused_by_its_name(roads, keywords, message):
    with pytest.raises(planb.InputError, match=re.escape(message)):
        routes(roads, **keywords)


@pytest.mark.parametrize(
    "keywords",
    [{"method": "best"}, {"time_limit": -1}, {"threads": 0}, {"memory_limit": "lots"}, {"callback": 1}, {"alpha": 1}],
)
def test_a_bad_setting_is_refused(roads, keywords):
    with pytest.raises(planb.InputError, match=next(iter(keywords))):
        routes(roads).solve(**keywords)
