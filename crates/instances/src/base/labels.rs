//! The labels that stand for positions in the names of a base's variables.

use std::collections::{HashMap, HashSet};

use crate::Error;
use crate::names::{check_names, named_twice};

/// The user's labels for some numbered things, which otherwise go by their positions.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Labels(Option<Vec<String>>);

impl Labels {
    pub(crate) fn new(field: &str, labels: Vec<String>, len: usize) -> Result<Self, Error> {
        if labels.len() != len {
            return Err(Error::at(field, format!("has {} labels, but needs {len}", labels.len())));
        }
        check_names("label", &labels).map_err(|(at, cause)| Error::at(format!("{field}[{at}]"), cause))?;
        Ok(Self(Some(labels)))
    }

    pub(crate) fn get(&self, at: usize) -> String {
        self.0.as_ref().map_or_else(|| at.to_string(), |labels| labels[at].clone())
    }

    pub(crate) fn given(&self) -> Option<Vec<String>> {
        self.0.clone()
    }

    /// Fails if two pairs, of one of these labels and one of `second`, make the same name `x[a,b]`.
    ///
    /// That takes labels `a` and `a,m` here and `m,b` and `b` there, so the pairs need not be listed.
    pub(super) fn check_pairs(&self, second: &Self) -> Result<(), String> {
        let (known_first, known_second) = (self.set(), second.set());
        let middles: HashMap<&str, &str> =
            self.cuts().filter(|(a, _)| known_first.contains(a)).map(|(a, middle)| (middle, a)).collect();
        let clash = second.cuts().find(|(middle, b)| known_second.contains(b) && middles.contains_key(middle));
        clash
            .map_or(Ok(()), |(middle, b)| Err(named_twice("variable", &format!("x[{},{middle},{b}]", middles[middle]))))
    }

    fn set(&self) -> HashSet<&str> {
        self.0.iter().flatten().map(String::as_str).collect()
    }

    /// What stands before and after each comma in the labels.
    fn cuts(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .flatten()
            .flat_map(|label| label.match_indices(',').map(|(at, _)| (&label[..at], &label[at + 1..])))
    }
}
