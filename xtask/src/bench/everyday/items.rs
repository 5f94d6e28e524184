//! Models that choose items, whose costs are uncertain.

use super::draw::Draw;
use super::lp::{Lp, Term, Variable};

/// A district is reached by the few places that are nearest to it.
pub(super) fn set_cover(places: usize, draw: &mut Draw) -> Lp {
    let mut lp = Lp::default();
    let sites = draw.places(places);
    let stations: Vec<Variable> =
        (0..places).map(|at| lp.binary(format!("station_{at}"), draw.whole(40, 120))).collect();
    for (district, centre) in draw.places(2 * places).into_iter().enumerate() {
        let mut nearest: Vec<usize> = (0..places).collect();
        nearest.sort_by(|&a, &b| sites[a].distance_to(centre).total_cmp(&sites[b].distance_to(centre)));
        nearest.truncate(draw.whole(3, 7) as usize);
        lp.at_least(format!("reach_{district}"), nearest.into_iter().map(|at| stations[at].times(1.0)), 1.0);
    }
    lp
}

/// The generalised assignment problem: each job goes to one machine, within its hours.
pub(super) fn machines(jobs: usize, draw: &mut Draw) -> Lp {
    const MACHINES: usize = 5;
    let mut lp = Lp::default();
    let mut loads: [Vec<Term>; MACHINES] = Default::default();
    for job in 0..jobs {
        let mut choices = Vec::new();
        for (machine, load) in loads.iter_mut().enumerate() {
            let run = lp.binary(format!("run_{job}_{machine}"), draw.whole(10, 50));
            load.push(run.times(draw.whole(5, 25)));
            choices.push(run.times(1.0));
        }
        lp.equal(format!("job_{job}"), choices, 1.0);
    }
    for (machine, load) in loads.into_iter().enumerate() {
        // A little under an even share, so that the hours bind, but always room for the longest job.
        let hours = (0.9 * load.iter().map(|term| term.0).sum::<f64>() / MACHINES as f64).round().max(25.0);
        lp.at_most(format!("hours_{machine}"), load, hours);
    }
    lp
}
