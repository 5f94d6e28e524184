//! The `assign` and `cap` layouts of Beasley's OR-Library.

use std::path::Path;

use super::numbers::{Numbers, line_widths};
use super::structures::has_knapsack_lines;
use super::warnings::{listed, warn};
use super::{BaseFile, Format};
use crate::{Assignment, Base, Error, Facilities, limits};

/// The layout of a file that starts with sizes, or `None` if it starts otherwise.
pub(super) fn recognise(text: &str) -> Result<Option<Format>, Error> {
    let mut numbers = Numbers::new(text);
    let Ok(first) = numbers.number("a size") else { return Ok(None) };
    match line_widths(text).next() {
        Some(1) => Ok(Some(Format::Assign)),
        Some(2) => {
            let second = numbers.count("the number of customers or knapsacks")?;
            let (widths, first) = (line_widths(text).skip(1).collect::<Vec<_>>(), first as usize);
            if has_knapsack_lines(&widths, first, second) {
                return Ok(Some(Format::MultipleKnapsack));
            }
            recognise_cap(widths.get(first..).unwrap_or_default(), first, second)
        }
        _ => Ok(Some(Format::Assign).filter(|_| line_widths(text).sum::<usize>() as f64 == first * first + 1.0)),
    }
}

/// A `cap` and a `disruption` file hold equally many numbers, so only the widths of the lines after the sites tell
/// them apart: a record for each customer, or all demands and then a line for each site.
fn recognise_cap(widths: &[usize], sites: usize, customers: usize) -> Result<Option<Format>, Error> {
    let is_complete = Some(widths.iter().sum()) == sites.saturating_add(1).checked_mul(customers);
    let record = &widths[..widths.len() / customers];
    let by_customer = !record.is_empty() && widths.chunks(record.len()).all(|lines| lines == record);
    let (demands, costs) = widths.split_at(widths.len().saturating_sub(sites));
    let by_site = (demands.len() == 1 || demands.len() == customers) && costs.iter().all(|&width| width == customers);
    match (by_customer, by_site) {
        // Reading it will say where it falls short.
        _ if !is_complete => Ok(Some(Format::Cap)),
        (true, false) => Ok(Some(Format::Cap)),
        (false, true) => Ok(Some(Format::Disruption)),
        _ => Err(Error::new("the lines do not show whether this is a `cap` or a `disruption` file: give --format")),
    }
}

pub(super) fn parse_assign(text: &str) -> Result<BaseFile, Error> {
    let mut numbers = Numbers::new(text);
    let assignment =
        Assignment::new(numbers.count("the number of agents")?).map_err(|error| numbers.fault(error.cause))?;
    let base = Base::assignment(assignment);
    let cost = numbers.list(base.variables(), "a cost")?;
    numbers.end()?;
    Ok(BaseFile::new(base, cost))
}

pub(super) fn parse_cap(text: &str, path: &Path) -> Result<BaseFile, Error> {
    let mut numbers = Numbers::new(text);
    let (sites, customers) = numbers.sizes("sites", "customers", limits::DIMENSION)?;
    let site = |_| Ok((numbers.amount("a capacity")?, numbers.number("an opening cost")?));
    let (capacities, opening): (Vec<f64>, Vec<f64>) = (0..sites).map(site).collect::<Result<_, Error>>()?;
    let largest = capacities.iter().copied().fold(0.0, f64::max);
    let (mut demands, mut cost, mut dropped) = (Vec::new(), Vec::new(), Vec::new());
    for customer in 0..customers {
        let (demand, transport) = (numbers.amount("a demand")?, numbers.list(sites, "a transport cost")?);
        if demand > largest {
            dropped.push(customer.to_string());
        } else {
            demands.push(demand);
            cost.extend(transport);
        }
    }
    numbers.end()?;
    if !dropped.is_empty() {
        let dropped = listed(dropped.into_iter());
        let remark = "customers dropped, as no site can hold their demand";
        warn(path, format_args!("{remark}: {dropped} (from 0; the rest are renumbered)"));
    }
    let fixed_charges = (cost.len()..cost.len() + sites).collect();
    cost.extend(opening);
    Ok(BaseFile {
        fixed_charges,
        ..BaseFile::new(Base::facility_location(Facilities::new(capacities, demands)?), cost)
    })
}
