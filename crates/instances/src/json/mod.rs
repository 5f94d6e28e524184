//! The `planb/1` format: the fields that every family has, and the way to each family's own.

mod adjustable;
mod base;
mod k_adapt;
mod k_delete;
mod min_max_min;
mod model;
mod recoverable;
pub(crate) mod result;
mod structure;
mod values;

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

use crate::names::{quoted, unknown};
use crate::{Error, Instance, Problem};

const FORMAT: &str = "planb/1";
const FAMILIES: [&str; 5] = ["k-delete", "min-max-min", "k-adapt", "adjustable", "recoverable"];

/// Read first, so that a later format is refused as such and not for a field that this release does not know.
#[derive(Deserialize)]
#[serde(expecting = "a planb instance")]
struct Header {
    format: Option<String>,
    family: Option<String>,
    name: Option<String>,
}

pub(crate) fn read(text: &str) -> Result<Instance, Error> {
    if !text.trim_start().starts_with('{') {
        return Err(Error::new("this is not a JSON object; model and data files go to a family's own command"));
    }
    let header: Header = parse(text)?;
    check_format(header.format.as_deref(), FORMAT)?;
    let problem = match header.family.as_deref() {
        Some("k-delete") => Problem::KDelete(parse::<k_delete::File>(text)?.build()?),
        Some("min-max-min") => Problem::MinMaxMin(parse::<min_max_min::File>(text)?.build()?),
        Some("k-adapt") => Problem::KAdapt(parse::<k_adapt::File>(text)?.build()?),
        Some("adjustable") => Problem::Adjustable(match parse::<structure::Probe>(text)?.structure {
            Some(_) => parse::<structure::File>(text)?.build()?,
            None => parse::<adjustable::File>(text)?.build()?,
        }),
        Some("recoverable") => Problem::Recoverable(parse::<recoverable::File>(text)?.build()?),
        Some(other) => return Err(Error::at("family", unknown("family", other, FAMILIES))),
        None => return Err(Error::at("family", format!("is missing; it is one of {}", FAMILIES.join(", ")))),
    };
    Ok(Instance { name: header.name, problem })
}

pub(crate) fn write(instance: &Instance) -> String {
    match &instance.problem {
        Problem::KDelete(problem) => with_header(instance, k_delete::File::of(problem)),
        Problem::MinMaxMin(problem) => with_header(instance, min_max_min::File::of(problem)),
        Problem::Recoverable(problem) => with_header(instance, recoverable::File::of(problem)),
        Problem::KAdapt(problem) => with_header(instance, k_adapt::File::of(problem)),
        Problem::Adjustable(problem) => match problem.structure() {
            Some(structure) => with_header(instance, structure::File::of(structure)),
            None => with_header(instance, adjustable::File::of(problem)),
        },
    }
}

fn with_header(instance: &Instance, fields: impl Serialize) -> String {
    #[derive(Serialize)]
    struct Whole<'a, T> {
        format: &'a str,
        family: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        name: Option<&'a str>,
        #[serde(flatten)]
        fields: T,
    }
    let whole = Whole { format: FORMAT, family: instance.problem.family(), name: instance.name.as_deref(), fields };
    serde_json::to_string(&whole).expect("an instance holds only numbers, lists and maps keyed by text")
}

fn check_format(found: Option<&str>, expected: &str) -> Result<(), Error> {
    let kind = |format: &str| format.split('/').next().map(str::to_owned);
    let version = |format: &str| format.split_once('/').and_then(|(_, version)| version.parse::<u64>().ok());
    let cause = match found {
        Some(format) if format == expected => return Ok(()),
        Some(other) if kind(other) == kind(expected) && version(other) > version(expected) => {
            format!("{} needs a later planb; this one reads `{expected}`", quoted(other))
        }
        Some(FORMAT) => "this is an instance, not a result; `planb solve` with --output saves one".into(),
        Some(result::RESULT_FORMAT) => "this is a result, not an instance".into(),
        Some(other) => format!("expected `{expected}`, found {}", quoted(other)),
        None => format!("is missing; it must be `{expected}`"),
    };
    Err(Error::at("format", cause))
}

/// Stands for a field of the [`Header`] in a family's file, where unknown fields are errors.
type InHeader = Option<IgnoredAny>;

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum SenseName {
    #[default]
    Min,
    Max,
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    // Tracking the path slows reading down, so it is done only to describe a fault.
    serde_json::from_str(text).map_err(|error| {
        let tracked = serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(text));
        let path = tracked.err().map(|error| error.path().to_string()).unwrap_or_default();
        let path = path.trim_end_matches(['.', '?']).replace(char::is_control, "\u{fffd}");
        let position = format!("line {} column {}", error.line(), error.column());
        let cause = match error.is_eof() {
            true => "the file ends here, before the JSON does; it may be cut off".into(),
            false if is_at_non_finite(text, &error) => "expected a finite number; JSON has no NaN or Infinity".into(),
            false => {
                error.to_string().trim_end_matches(&format!(" at {position}")).replace(char::is_control, "\u{fffd}")
            }
        };
        Error::at(if path.is_empty() { position } else { format!("{path} ({position})") }, cause)
    })
}

/// Python's `json` module writes these two words, which serde only calls unexpected.
fn is_at_non_finite(text: &str, error: &serde_json::Error) -> bool {
    let line = text.lines().nth(error.line().saturating_sub(1));
    let rest = line.and_then(|line| line.get(error.column().saturating_sub(1)..));
    rest.is_some_and(|rest| rest.starts_with("NaN") || rest.starts_with("Infinity"))
}
