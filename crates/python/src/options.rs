//! A call's keywords, read by the rules of the command's flags.

use std::fmt::Display;
use std::str::FromStr;

use planb_api::internal::{parse, plain};
use planb_api::{self as api, TableOptions};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping, PyString};

use crate::errors::InputError;
use crate::input::Input;
use crate::places::Places;

/// A keyword that is missing or `None` was not given.
#[derive(FromPyObject)]
pub(crate) struct Options<'py>(Bound<'py, PyDict>);

impl<'py> Options<'py> {
    pub(crate) fn get(&self, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        Ok(self.0.get_item(name)?.filter(|value| !value.is_none()))
    }

    /// A number is read from its digits, so it means what it would as a flag.
    pub(crate) fn parsed<T, E: Display>(
        &self,
        name: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> PyResult<Option<T>> {
        self.get(name)?.map(|value| parsed(name, &value, parse)).transpose()
    }

    pub(crate) fn required<T, E: Display>(&self, name: &str, parse: impl Fn(&str) -> Result<T, E>) -> PyResult<T> {
        self.parsed(name, parse)?.ok_or_else(|| missing(name))
    }

    pub(crate) fn value<T: FromStr<Err: Display>>(&self, name: &str) -> PyResult<Option<T>> {
        self.parsed(name, str::parse)
    }

    pub(crate) fn flag(&self, name: &str) -> PyResult<bool> {
        let Some(value) = self.get(name)? else { return Ok(false) };
        value.extract().map_err(|_| refusal(name, &value.to_string(), "expected True or False"))
    }

    /// One text, or any number of them.
    pub(crate) fn texts(&self, name: &str) -> PyResult<Vec<String>> {
        self.each(name)?.iter().map(|value| parsed(name, value, str::parse)).collect()
    }

    /// The items of a dict, or texts in the flag's form `KEY=VALUE`.
    pub(crate) fn pairs<T>(
        &self,
        name: &str,
        parse_text: impl Fn(&str) -> Result<(String, T), String>,
        parse_value: impl Fn(&str) -> Result<T, String>,
    ) -> PyResult<Vec<(String, T)>> {
        let Some(mapping) = self.get(name)?.and_then(|value| value.cast_into::<PyMapping>().ok()) else {
            return self.each(name)?.iter().map(|text| parsed(name, text, &parse_text)).collect();
        };
        let pair = |item: Bound<'_, PyAny>| {
            let (key, value): (Bound<'_, PyAny>, Bound<'_, PyAny>) = item.extract()?;
            Ok((parsed(name, &key, str::parse)?, parsed(name, &value, &parse_value)?))
        };
        mapping.items()?.iter().map(pair).collect()
    }

    fn each(&self, name: &str) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let Some(value) = self.get(name)? else { return Ok(Vec::new()) };
        match value.try_iter() {
            Ok(values) if !value.is_instance_of::<PyString>() => values.collect(),
            _ => Ok(vec![value]),
        }
    }

    pub(crate) fn input(&self, name: &str) -> PyResult<Option<api::Input>> {
        self.get(name)?.map(|value| Ok(value.cast::<Input>()?.get().input.clone())).transpose()
    }

    pub(crate) fn required_input(&self, name: &str) -> PyResult<api::Input> {
        self.input(name)?.ok_or_else(|| missing(name))
    }

    /// The parts of all tables that are in memory.
    pub(crate) fn places(&self) -> Vec<Places> {
        self.inputs().filter_map(|input| input.get().places.clone()).collect()
    }

    /// What was doubtful in the models that are in memory.
    pub(crate) fn warnings(&self) -> Vec<String> {
        self.inputs().flat_map(|input| input.get().warnings.clone()).collect()
    }

    fn inputs(&self) -> impl Iterator<Item = Bound<'py, Input>> {
        self.0.values().into_iter().filter_map(|value| value.cast_into().ok())
    }

    pub(crate) fn table_options(&self) -> PyResult<TableOptions> {
        let mut table = TableOptions::default();
        table.decimal = self.value("decimal")?;
        table.sheet = self.value("sheet")?;
        table.columns = self.pairs("column", parse::column, |heading| Ok(heading.trim().into()))?;
        table.skip = self.texts("skip")?;
        Ok(table)
    }
}

/// A whole number from 0. Python's arithmetic often gives one as a float.
pub(crate) fn count(text: &str) -> Result<usize, &'static str> {
    text.strip_suffix(".0").unwrap_or(text).parse().map_err(|_| "expected a whole number that is not negative")
}

pub(crate) fn positive_count(text: &str) -> Result<usize, &'static str> {
    count(text).ok().filter(|&count| count > 0).ok_or("expected a whole number from 1")
}

fn parsed<T, E: Display>(name: &str, value: &Bound<'_, PyAny>, parse: impl Fn(&str) -> Result<T, E>) -> PyResult<T> {
    let text = value.str()?.to_string_lossy().into_owned();
    parse(&text).map_err(|cause| refusal(name, &text, cause))
}

fn refusal(name: &str, given: &str, cause: impl Display) -> PyErr {
    InputError::new_err(format!("`{name}` cannot be `{}`: {cause}", plain(given)))
}

fn missing(name: &str) -> PyErr {
    InputError::new_err(format!("`{name}` must be given"))
}
