"""The benchmark's script for RSOME solves the same problem as planb."""

import json

import pytest
from support import INSTANCES, ROOT, python

import planb

SCRIPT = ROOT / "xtask" / "peers" / "affine_rules.py"


def by_affine_rules(instance, folder):
    instance.save(folder / "instance.json")
    return python(SCRIPT, folder / "instance.json")


@pytest.mark.parametrize(
    ("model", "now", "vary"),
    [
        ("warehouse.lp", ["open_*", "size_*"], {"demand_*:rhs": "+20%"}),
        ("microgrid.lp", "buy_*", {"load_*:rhs": "+20%", "load_*:buy_panels": "-60%"}),
    ],
)
def test_affine_rules_are_exact_on_a_simplex_and_never_better(model, now, vary, tmp_path):
    for gamma in (1, 2):
        instance = planb.adjustable(INSTANCES / model, now=now, vary=vary, gamma=gamma)
        excess = json.loads(by_affine_rules(instance, tmp_path).stdout)["objective"] / instance.solve().objective - 1
        assert excess > -2e-4
        assert gamma > 1 or excess < 2e-4


def test_another_kind_of_instance_is_refused(tmp_path):
    assert by_affine_rules(planb.read(INSTANCES / "crew.json"), tmp_path).returncode == 2
