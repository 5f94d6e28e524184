"""Where to build, and how large, before the demand is known.

The numbers are those of Zeng and Zhao, "Solving two-stage robust optimization problems using a column-and-constraint
generation method".
"""

import pyomo.environ as pyo

import planb

sites = towns = range(3)
opening, per_unit, usual = [400, 414, 326], [18, 25, 20], [206, 274, 220]
freight = [[22, 33, 24], [33, 23, 30], [20, 25, 27]]

m = pyo.ConcreteModel("sites")
m.open = pyo.Var(sites, domain=pyo.Binary)
m.capacity = pyo.Var(sites, domain=pyo.NonNegativeReals)
m.ship = pyo.Var(sites, towns, domain=pyo.NonNegativeReals)

m.surge = pyo.Var(towns, bounds=(0, 1))
m.in_all = pyo.Constraint(expr=sum(m.surge[t] for t in towns) <= 1.8)
m.first_two = pyo.Constraint(expr=m.surge[0] + m.surge[1] <= 1.2)

m.built = pyo.Constraint(sites, rule=lambda m, s: m.capacity[s] <= 800 * m.open[s])
m.supply = pyo.Constraint(sites, rule=lambda m, s: sum(m.ship[s, t] for t in towns) <= m.capacity[s])
m.demand = pyo.Constraint(towns, rule=lambda m, t: sum(m.ship[s, t] for s in sites) >= usual[t] + 40 * m.surge[t])
m.cost = pyo.Objective(
    expr=sum(opening[s] * m.open[s] + per_unit[s] * m.capacity[s] for s in sites)
    + sum(freight[s][t] * m.ship[s, t] for s in sites for t in towns)
)

planb.adjustable(m, now=[m.open, m.capacity], uncertain=[m.surge]).solve().load()
print(f"Open {[s for s in sites if m.open[s].value]}. At worst that costs {pyo.value(m.cost):.0f}.")
