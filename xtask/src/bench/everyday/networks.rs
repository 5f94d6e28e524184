//! Models of supply, in which the demands are uncertain.

use super::draw::Draw;
use super::lp::{Lp, Variable};

/// Sites are opened and sized now. Every demand must then be met from them, at a cost by distance.
pub(super) fn location(size: usize, draw: &mut Draw) -> Lp {
    let mut lp = Lp::default();
    let (sites, customers) = (draw.places(size), draw.places(size));
    let mut deliveries: Vec<Vec<Variable>> = vec![Vec::new(); size];
    for (site, place) in sites.into_iter().enumerate() {
        let open = lp.binary(format!("open_{site}"), draw.whole(3000, 9000));
        let capacity = lp.continuous(format!("capacity_{site}"), draw.whole(10, 30));
        lp.at_most(format!("built_{site}"), [capacity.times(1.0), open.times(-draw.whole(600, 1200))], 0.0);
        let mut shipped = vec![capacity.times(-1.0)];
        for (customer, &other) in customers.iter().enumerate() {
            let ship = lp.continuous(format!("ship_{site}_{customer}"), place.distance_to(other).ceil());
            shipped.push(ship.times(1.0));
            deliveries[customer].push(ship);
        }
        lp.at_most(format!("supply_{site}"), shipped, 0.0);
    }
    for (customer, ships) in deliveries.iter().enumerate() {
        lp.at_least(format!("demand_{customer}"), ships.iter().map(|ship| ship.times(1.0)), draw.whole(50, 250));
    }
    lp
}

/// The line is sized now. Batches, each with a set-up, are planned once the demands are known, or the goods bought in.
pub(super) fn lot_sizing(periods: usize, draw: &mut Draw) -> Lp {
    const STEP: f64 = 25.0;
    const MOST_STEPS: f64 = 12.0;
    let mut lp = Lp::default();
    let steps = lp.integer("line", draw.around(12.0, 0.2) * periods as f64, MOST_STEPS);
    let mut stock_before = None;
    for period in 0..periods {
        let set_up = lp.binary(format!("set_up_{period}"), draw.whole(150, 300));
        let make = lp.continuous(format!("make_{period}"), draw.whole(3, 5));
        let buy = lp.continuous(format!("buy_{period}"), 15.0);
        let stock = lp.continuous(format!("stock_{period}"), 1.0);
        lp.at_most(format!("batch_{period}"), [make.times(1.0), set_up.times(-STEP * MOST_STEPS)], 0.0);
        lp.at_most(format!("room_{period}"), [make.times(1.0), steps.times(-STEP)], 0.0);
        let carried = stock_before.replace(stock.times(1.0));
        let balance = [make.times(1.0), buy.times(1.0), stock.times(-1.0)].into_iter().chain(carried);
        lp.equal(format!("demand_{period}"), balance, draw.whole(30, 110));
    }
    lp
}
