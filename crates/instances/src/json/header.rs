//! The fields that the families' files share.

use planb_core::Sense;
use serde::{Deserialize, Serialize};

use crate::names::quoted;
use crate::{Error, Instance};

pub(super) const FORMAT: &str = "planb/1";
/// The name of the format of results.
pub const RESULT_FORMAT: &str = "planb-result/1";

/// Read first, so that a later format is refused as such and not for a field that this release does not know.
#[derive(Deserialize)]
#[serde(expecting = "a planb instance")]
pub(super) struct Header {
    pub(super) format: Option<String>,
    pub(super) family: Option<String>,
    pub(super) name: Option<String>,
    pub(super) unit: Option<String>,
}

/// Declares `File`, with a family's own fields. Reading it passes over those of the [`Header`] and refuses any other,
/// which serde cannot do for a flattened struct.
macro_rules! family_file {
    ($(<$part:ident>)? $($(#[$attribute:meta])* $field:ident: $type:ty,)*) => {
        #[derive(Serialize)]
        pub(super) struct File$(<$part>)? {
            $($(#[$attribute])* $field: $type,)*
        }

        impl<'de $(, $part: Deserialize<'de>)?> Deserialize<'de> for File$(<$part>)? {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                #[derive(Deserialize)]
                #[serde(deny_unknown_fields)]
                struct Whole$(<$part>)? {
                    #[serde(rename = "format")]
                    _format: Option<serde::de::IgnoredAny>,
                    #[serde(rename = "family")]
                    _family: Option<serde::de::IgnoredAny>,
                    #[serde(rename = "name")]
                    _name: Option<serde::de::IgnoredAny>,
                    #[serde(rename = "unit")]
                    _unit: Option<serde::de::IgnoredAny>,
                    $($(#[$attribute])* $field: $type,)*
                }
                Whole::deserialize(deserializer).map(|whole| Self { $($field: whole.$field,)* })
            }
        }
    };
}
pub(super) use family_file;

#[derive(Serialize, Deserialize)]
#[serde(remote = "Sense", rename_all = "kebab-case")]
pub(super) enum SenseName {
    Min,
    Max,
}

pub(super) fn with_header(instance: &Instance, fields: impl Serialize) -> String {
    #[derive(Serialize)]
    struct Whole<'a, T> {
        format: &'a str,
        family: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        name: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        unit: Option<&'a str>,
        #[serde(flatten)]
        fields: T,
    }
    let (name, unit) = (instance.name.as_deref(), instance.unit.as_deref());
    let whole = Whole { format: FORMAT, family: instance.problem.family(), name, unit, fields };
    serde_json::to_string(&whole).expect("an instance holds only numbers, lists and maps keyed by text")
}

pub(super) fn check_format(found: Option<&str>, expected: &str) -> Result<(), Error> {
    let kind = |format: &str| format.split('/').next().map(str::to_owned);
    let version = |format: &str| format.split_once('/').and_then(|(_, version)| version.parse::<u64>().ok());
    let cause = match found {
        Some(format) if format == expected => return Ok(()),
        Some(other) if kind(other) == kind(expected) && version(other) > version(expected) => {
            format!("{} needs a later planb; this one reads `{expected}`", quoted(other))
        }
        Some(FORMAT) => "this is an instance, not a result; `planb solve` with --output saves one".into(),
        Some(RESULT_FORMAT) => "this is a result, not an instance".into(),
        Some(other) => format!("expected `{expected}`, found {}", quoted(other)),
        None => format!("is missing; it must be `{expected}`"),
    };
    Err(Error::at("format", cause))
}
