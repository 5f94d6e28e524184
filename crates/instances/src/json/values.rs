//! Small JSON values that serde's own types would read too strictly or too loosely.

use std::fmt;

use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Error;
use crate::names::{Index, quoted};

/// A whole number from 0, which other programs may have written as `3.0`.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Count(pub(super) usize);

impl<'de> Deserialize<'de> for Count {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Number::deserialize(deserializer)?.0 {
            value if value >= 0.0 && value.fract() == 0.0 => Ok(Self(value as usize)),
            value => Err(de::Error::custom(format!("expected a whole number from 0, found {value}"))),
        }
    }
}

/// A number, written without `.0` where it is whole.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Number(pub(super) f64);

impl Number {
    pub(super) fn is_zero(&self) -> bool {
        self.0 == 0.0
    }

    /// JSON has no infinity; an infinite bound is `null` or left out.
    pub(super) fn if_finite(value: f64) -> Option<Self> {
        value.is_finite().then_some(Self(value))
    }
}

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.fract() == 0.0 && self.0.abs() < 1e15 {
            true => serializer.serialize_i64(self.0 as i64),
            false => serializer.serialize_f64(self.0),
        }
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct AnyNumber;
        impl Visitor<'_> for AnyNumber {
            type Value = Number;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a finite number")
            }

            fn visit_f64<E>(self, value: f64) -> Result<Number, E> {
                Ok(Number(value))
            }

            fn visit_i64<E>(self, value: i64) -> Result<Number, E> {
                Ok(Number(value as f64))
            }

            fn visit_u64<E>(self, value: u64) -> Result<Number, E> {
                Ok(Number(value as f64))
            }
        }
        deserializer.deserialize_f64(AnyNumber)
    }
}

pub(super) fn numbers(values: &[f64]) -> Vec<Number> {
    values.iter().copied().map(Number).collect()
}

pub(super) fn floats(numbers: Vec<Number>) -> Vec<f64> {
    numbers.into_iter().map(|number| number.0).collect()
}

/// An object keyed by names, in its own order. A map would silently keep the last of two equal keys.
#[derive(Debug, Clone)]
pub(super) struct ByName<T>(pub(super) Vec<(String, T)>);

impl<T> Default for ByName<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> ByName<T> {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The entries by position. A name that is unknown or given twice is an error.
    pub(super) fn resolve(self, index: &Index) -> Result<Vec<(usize, T)>, Error> {
        let mut seen = std::collections::HashSet::with_capacity(self.0.len());
        let resolve = |(name, value): (String, T)| match index.find(&name).map_err(Error::new)? {
            position if seen.insert(position) => Ok((position, value)),
            _ => Err(Error::new(format!("{} is given twice", quoted(&name)))),
        };
        self.0.into_iter().map(resolve).collect()
    }
}

impl<T: Serialize> Serialize for ByName<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for ByName<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Entries<T>(Vec<(String, T)>);
        impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
            type Value = ByName<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object keyed by names")
            }

            fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<ByName<T>, A::Error> {
                while let Some(entry) = map.next_entry()? {
                    self.0.push(entry);
                }
                Ok(ByName(self.0))
            }
        }
        deserializer.deserialize_map(Entries(Vec::new()))
    }
}

/// For `deserialize_with`: tells a `null` (`Some(None)`) from a field that is left out (`None`).
pub(super) fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}
