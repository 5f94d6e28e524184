//! Models that come with a table of scenarios.

use planb_report::{Cell, Table};

use super::Files;
use super::draw::Draw;
use super::lp::{Lp, Term, rounded};

const DAYS: usize = 7;
/// Each shift's name, its usual need, and what a day of it costs.
const SHIFTS: [(&str, f64, f64); 3] = [("early", 12.0, 100.0), ("late", 9.0, 110.0), ("night", 5.0, 135.0)];

/// Staff work five days in a row on one shift, or come from an agency for one day. The need differs from week to week.
pub(super) fn roster(scenarios: usize, draw: &mut Draw) -> Files {
    let mut lp = Lp::default();
    let mut needs = Vec::new();
    for (shift, usual_need, wage) in SHIFTS {
        let wage_on = |day: usize| if day % DAYS >= 5 { 1.25 * wage } else { wage };
        let pattern = |first: usize| (format!("{shift}_from_{first}"), (first..first + 5).map(wage_on).sum());
        let staff: Vec<_> = (0..DAYS).map(pattern).map(|(name, cost)| lp.integer(name, cost, 20.0)).collect();
        for day in 0..DAYS {
            let agency = lp.integer(format!("{shift}_agency_{day}"), 1.8 * wage_on(day), 5.0);
            let on_duty = (0..5).map(|earlier| &staff[(day + DAYS - earlier) % DAYS]).chain([&agency]);
            let need = draw.around(usual_need, 0.25).round();
            lp.at_least(format!("{shift}_{day}"), on_duty.map(|group| group.times(1.0)), need);
            needs.push((format!("{shift}_{day}:rhs"), need));
        }
    }
    let table = table_of(&needs, scenarios, |usual| {
        let season = draw.around(1.0, 0.2);
        usual.iter().map(|&need| draw.around(season * need, 0.15).round()).collect()
    });
    Files { model: lp, scenarios: Some(table) }
}

/// Products share machines, and each needs a set-up. More machines can be bought. Prices and hours differ by week.
pub(super) fn production_mix(scenarios: usize, draw: &mut Draw) -> Files {
    const PRODUCTS: usize = 10;
    const MACHINE_KINDS: usize = 3;
    let mut lp = Lp::maximising();
    let mut uses: [Vec<Term>; MACHINE_KINDS] = Default::default();
    let mut numbers = Vec::new();
    for product in 0..PRODUCTS {
        let margin = draw.whole(20, 60);
        let make = lp.continuous(format!("make_{product}"), margin);
        let set_up = lp.binary(format!("set_up_{product}"), -draw.whole(100, 400));
        lp.at_most(format!("market_{product}"), [make.times(1.0), set_up.times(-draw.whole(30, 90))], 0.0);
        for terms in &mut uses {
            terms.extend([make.times(draw.whole(1, 6)), set_up.times(draw.whole(0, 15))]);
        }
        numbers.push((make.name().to_owned(), margin));
    }
    for (kind, terms) in uses.into_iter().enumerate() {
        let bought = lp.integer(format!("buy_{kind}"), -draw.whole(500, 900), 3.0);
        let hours = draw.whole(500, 700);
        lp.at_most(format!("hours_{kind}"), terms.into_iter().chain([bought.times(-150.0)]), hours);
        numbers.push((format!("hours_{kind}:rhs"), hours));
    }
    let table = table_of(&numbers, scenarios, |usual| {
        let share = |at: usize| if at < PRODUCTS { 0.3 } else { 0.1 };
        usual.iter().enumerate().map(|(at, &value)| draw.around(value, share(at)).round()).collect()
    });
    Files { model: lp, scenarios: Some(table) }
}

/// `numbers` has each heading with its usual value, and `week` makes a scenario of those values.
fn table_of(numbers: &[(String, f64)], scenarios: usize, mut week: impl FnMut(&[f64]) -> Vec<f64>) -> String {
    let (headings, usual): (Vec<String>, Vec<f64>) = numbers.iter().cloned().unzip();
    let mut table = Table::new(std::iter::once("scenario".to_owned()).chain(headings));
    for number in 1..=scenarios {
        let cells = week(&usual).into_iter().map(rounded).map(Cell::Number);
        table.push(std::iter::once(Cell::Text(format!("week {number}"))).chain(cells));
    }
    table.to_csv()
}
