//! Prepares two routes, of which the quicker is driven once the jams are known.
#![allow(clippy::print_stdout)]

use std::time::Duration;

use planb_min_max_min::{Base, ContinuousBudget, Control, MinMaxMin, Network, Settings, Status, decide, solve};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let roads = Network::new(4, vec![(0, 1), (1, 3), (0, 2), (2, 3), (0, 3)], 0, 3)?;
    let minutes = ContinuousBudget::new(vec![5.0, 5.0, 5.0, 5.0, 15.0], vec![6.0, 6.0, 6.0, 6.0, 2.0], 1.0)?;
    let instance = MinMaxMin::new(Base::shortest_path(roads), minutes, 2)?;

    let outcome = solve(&instance, &Settings::default(), &Control::new().time_limit(Duration::from_secs(60)))?;
    for route in &outcome.plans {
        println!("Prepare {}.", Vec::from_iter(route.support().map(|arc| instance.base().name(arc))).join(" "));
    }
    let worst = outcome.objective.ok_or("there is no route")?;
    println!("At worst the quicker takes {worst} minutes.");
    assert_eq!((outcome.status, worst), (Status::Optimal, 13.0));

    let today = decide(&instance, &outcome.plans, &[11.0, 5.0, 5.0, 5.0, 15.0])?;
    println!("With a jam on the first road, it takes {} minutes.", today.value);
    assert_eq!(today.value, 10.0);
    Ok(())
}
