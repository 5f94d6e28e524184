import pandas as pd
import pytest
from support import generated


@pytest.fixture
def roads():
    rows = [("Depot", "Mill", 4), ("Depot", "Church", 5), ("Mill", "Harbour", 6), ("Church", "Harbour", 6)]
    return pd.DataFrame(rows, columns=["from", "to", "cost"])


@pytest.fixture
def shifts():
    nurses = pd.Index(["Ann", "Ben", "Cleo"], name="nurse")
    return pd.DataFrame({"early": [4, 7, 6], "late": [None, 3, 5]}, index=nurses)


@pytest.fixture(scope="session")
def endless(tmp_path_factory):
    """The file of an instance that has a plan at once, and no proof for many minutes."""
    return generated(tmp_path_factory.mktemp("endless"), "k-adapt-knapsack --items 80 --scenarios 60 --plans 3")
