//! The `planb/1` format: the way to each family's own fields.

mod adjustable;
mod base;
mod header;
mod k_adapt;
mod k_delete;
mod min_max_min;
mod model;
mod recoverable;
pub(crate) mod result;
mod structure;
mod syntax;
mod values;

use crate::names::unknown;
use crate::{Error, Instance, Problem};
pub use header::RESULT_FORMAT;
use header::{FORMAT, Header, check_format, with_header};
use syntax::{check_nesting, parse};

/// The names of the families, as files spell them.
pub const FAMILIES: [&str; 5] = ["k-delete", "min-max-min", "k-adapt", "adjustable", "recoverable"];

pub(crate) fn read(text: &str) -> Result<Instance, Error> {
    if !text.trim_start().starts_with('{') {
        return Err(Error::new("this is not a JSON object; model and data files go to a family's own command"));
    }
    check_nesting(text)?;
    let header: Header = parse(text)?;
    check_format(header.format.as_deref(), FORMAT)?;
    let problem = match header.family.as_deref() {
        Some("k-delete") => Problem::KDelete(parse::<k_delete::File>(text)?.build()?),
        Some("min-max-min") => Problem::MinMaxMin(parse::<min_max_min::File>(text)?.build()?),
        Some("k-adapt") => Problem::KAdapt(parse::<k_adapt::File>(text)?.build()?),
        Some("adjustable") => adjustable::read(text)?,
        Some("recoverable") => Problem::Recoverable(parse::<recoverable::File>(text)?.build()?),
        Some(other) => return Err(Error::at("family", unknown("family", other, FAMILIES))),
        None => return Err(Error::at("family", format!("is missing; it is one of {}", FAMILIES.join(", ")))),
    };
    Ok(Instance { name: header.name, unit: header.unit, ..problem.into() })
}

pub(crate) fn write(instance: &Instance) -> String {
    match &instance.problem {
        Problem::KDelete(problem) => with_header(instance, k_delete::File::of(problem)),
        Problem::MinMaxMin(problem) => with_header(instance, min_max_min::File::of(problem)),
        Problem::Recoverable(problem) => with_header(instance, recoverable::File::of(problem)),
        Problem::KAdapt(problem) => with_header(instance, k_adapt::File::of(problem)),
        Problem::Adjustable(problem) => match problem.structure() {
            Some(structure) => with_header(instance, structure::File::of(structure)),
            None => with_header(instance, adjustable::File::of_binary(problem)),
        },
        Problem::PolyhedralAdjustable(problem) => with_header(instance, adjustable::File::of_polyhedral(problem)),
    }
}
