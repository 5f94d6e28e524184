//! Models of electric power, in which the loads are uncertain.

use super::draw::Draw;
use super::lp::{Lp, Variable};

const HOURS: usize = 24;
/// For each hour, as a share of the peak.
const LOAD: [f64; HOURS] = [
    0.52, 0.48, 0.46, 0.46, 0.50, 0.58, 0.72, 0.84, 0.86, 0.82, 0.80, 0.80, //
    0.78, 0.76, 0.76, 0.80, 0.88, 0.97, 1.00, 0.96, 0.88, 0.78, 0.66, 0.57,
];
const SUN: [f64; HOURS] = [
    0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.08, 0.24, 0.45, 0.64, 0.78, 0.85, //
    0.85, 0.78, 0.64, 0.45, 0.24, 0.08, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00,
];

/// Equipment is bought at a cost per day. It is run once loads and sunshine are known, and load may be shed at a price.
pub(super) fn microgrid(periods: usize, draw: &mut Draw) -> Lp {
    const EFFICIENCY: f64 = 0.95;
    const GENERATOR_POWER: f64 = 20.0;
    let mut lp = Lp::default();
    let hours = HOURS as f64 / periods as f64;
    let peak = draw.around(120.0, 0.2);
    let panels = lp.up_to("buy_panels", draw.around(50.0, 0.2), 400.0);
    let battery = lp.up_to("buy_battery", draw.around(12.0, 0.2), 800.0);
    let generators = lp.integer("buy_generators", draw.around(700.0, 0.2), 5.0);
    let stored: Vec<Variable> = (0..periods).map(|period| lp.continuous(format!("stored_{period}"), 0.0)).collect();
    for period in 0..periods {
        let hour = (2 * period + 1) * HOURS / (2 * periods);
        let price = if LOAD[hour] > 0.85 { 38.0 } else { 16.0 };
        let grid = lp.up_to(format!("grid_{period}"), price * hours, 0.6 * peak);
        let diesel = lp.continuous(format!("diesel_{period}"), 45.0 * hours);
        let shed = lp.continuous(format!("shed_{period}"), 400.0 * hours);
        let charge = lp.continuous(format!("charge_{period}"), 0.0);
        let discharge = lp.continuous(format!("discharge_{period}"), hours);

        let sun = panels.times(draw.around(SUN[hour], 0.1));
        let supply = [&grid, &diesel, &shed, &discharge].map(|source| source.times(1.0));
        let load = draw.around(peak * LOAD[hour], 0.1);
        lp.at_least(format!("load_{period}"), supply.into_iter().chain([sun, charge.times(-1.0)]), load);
        lp.at_most(format!("engines_{period}"), [diesel.times(1.0), generators.times(-GENERATOR_POWER)], 0.0);
        lp.at_most(format!("full_{period}"), [stored[period].times(1.0), battery.times(-1.0)], 0.0);
        lp.at_most(format!("rate_{period}"), [charge.times(1.0), discharge.times(1.0), battery.times(-0.4)], 0.0);
        // The day ends as it began.
        let change = [stored[(period + 1) % periods].times(1.0), stored[period].times(-1.0)];
        let flows = [charge.times(-EFFICIENCY * hours), discharge.times(hours / EFFICIENCY)];
        lp.equal(format!("storage_{period}"), change.into_iter().chain(flows), 0.0);
    }
    lp
}

/// Which stations run is decided the day before, and their outputs once the loads are known.
pub(super) fn unit_commitment(units: usize, draw: &mut Draw) -> Lp {
    let mut lp = Lp::default();
    let stations: Vec<Station> = (0..units).map(|unit| Station::new(unit, &mut lp, draw)).collect();
    let peak = 0.8 * stations.iter().map(|station| station.capacity).sum::<f64>();
    for (hour, share) in LOAD.into_iter().enumerate() {
        let shed = lp.continuous(format!("shed_{hour}"), 1000.0);
        let supply = stations.iter().map(|station| &station.output[hour]).chain([&shed]);
        lp.at_least(format!("load_{hour}"), supply.map(|source| source.times(1.0)), draw.around(peak * share, 0.03));
    }
    lp
}

struct Station {
    capacity: f64,
    /// By hour.
    output: Vec<Variable>,
}

impl Station {
    /// A larger station is cheaper to run, dearer to start, and stays on for longer.
    fn new(unit: usize, lp: &mut Lp, draw: &mut Draw) -> Self {
        let capacity = draw.whole(50, 400);
        let fuel = draw.around(50.0 - capacity / 15.0, 0.15);
        let (idling, starting) = (draw.around(3.0 * capacity, 0.3), draw.around(12.0 * capacity, 0.3));
        let least_hours_on = 1 + (capacity / 100.0) as usize;
        let (mut on, mut start, mut output) = (Vec::new(), Vec::<Variable>::new(), Vec::<Variable>::new());
        for hour in 0..HOURS {
            let at = format!("{unit}_{hour}");
            on.push(lp.binary(format!("on_{at}"), idling));
            start.push(lp.binary(format!("start_{at}"), starting));
            output.push(lp.continuous(format!("output_{at}"), fuel));
            lp.at_most(format!("most_{at}"), [output[hour].times(1.0), on[hour].times(-capacity)], 0.0);
            lp.at_least(format!("least_{at}"), [output[hour].times(1.0), on[hour].times(-0.3 * capacity)], 0.0);
            let recent_starts = start.iter().rev().take(least_hours_on).map(|start| start.times(1.0));
            lp.at_most(format!("stay_{at}"), recent_starts.chain([on[hour].times(-1.0)]), 0.0);
            if let Some(before) = hour.checked_sub(1) {
                let switch = [start[hour].times(1.0), on[hour].times(-1.0), on[before].times(1.0)];
                lp.at_least(format!("switch_{at}"), switch, 0.0);
                lp.at_most(format!("up_{at}"), [output[hour].times(1.0), output[before].times(-1.0)], 0.4 * capacity);
                lp.at_most(format!("down_{at}"), [output[before].times(1.0), output[hour].times(-1.0)], 0.4 * capacity);
            }
        }
        Self { capacity, output }
    }
}
