"""Two routes to prepare, from a table of roads."""

import pandas as pd

import planb

roads = pd.DataFrame(
    [
        ("Depot", "Mill", 4),
        ("Depot", "Church", 5),
        ("Mill", "Harbour", 6),
        ("Church", "Harbour", 6),
        ("Mill", "Church", 2),
    ],
    columns=["from", "to", "cost"],
)
instance = planb.min_max_min(roads, source="Depot", target="Harbour", deviation="50%", gamma=2, plans=2)
result = instance.solve(time_limit=60)
print(result)
print(result.decide({"x[Depot,Mill]": 6}))
print(instance.sweep(plans=[1, 2])[["plans", "objective"]])
