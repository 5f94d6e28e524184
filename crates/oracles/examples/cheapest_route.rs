//! Asks one oracle for the cheapest route through a network, before and after a jam.
#![allow(clippy::print_stdout)]

use planb_oracles::Oracle;
use planb_oracles::planb_core::{Control, Plan};
use planb_oracles::planb_instances::{Base, Network};
use planb_oracles::planb_milp::Backend;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let routes = Base::shortest_path(Network::new(4, vec![(0, 1), (1, 3), (0, 2), (2, 3)], 0, 3)?);
    let mut oracle = Oracle::new(&routes, &Backend::default())?;

    for (minutes, best_arcs) in [([5.0, 5.0, 6.0, 6.0], [0, 1]), ([9.0, 5.0, 6.0, 6.0], [2, 3])] {
        let route = oracle.cheapest(&minutes, &Control::new())?.plan.ok_or("there is no route")?;
        let arcs: Vec<String> = route.support().map(|arc| routes.name(arc)).collect();
        println!("{} takes {} minutes.", arcs.join(" "), route.cost(&minutes));
        assert_eq!(route, Plan::from_items(best_arcs));
    }
    Ok(())
}
