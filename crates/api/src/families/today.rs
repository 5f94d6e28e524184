//! The day's costs and closed items, for the three families that choose items.

use planb_core::{Plan, Sense};
use planb_instances::Base;
use planb_instances::internal::ObservedCosts;
use planb_report::{Block, number};

use super::Observed;
use super::surprise::Planned;
use crate::error::Error;
use crate::reading::amount;
use crate::reading::phrases::{agreeing, listed};
use crate::words::list;

pub(super) struct Today<'a> {
    planned: Planned<'a>,
    /// A closed item has its nominal cost here, which no decision may count on.
    pub(super) costs: Vec<f64>,
    /// The items that cannot be used, in order.
    pub(super) closed: Vec<usize>,
}

impl<'a> Today<'a> {
    pub(super) fn read(planned: Planned<'a>, observed: &Observed<'_>) -> Result<Self, Error> {
        let ObservedCosts { costs, closed } =
            planned.base.read_day(planned.nominal, planned.sense, &observed.table, &observed.options)?;
        Ok(Self { planned, costs, closed })
    }

    fn base(&self) -> &Base {
        self.planned.base
    }

    pub(super) fn is_closed(&self, item: usize) -> bool {
        self.closed.binary_search(&item).is_ok()
    }

    /// The closed items of a plan, in order.
    pub(super) fn closed_in(&self, plan: &Plan) -> Vec<usize> {
        plan.support().filter(|&item| self.is_closed(item)).collect()
    }

    /// Such as `x[A,B] and x[B,C] are closed`.
    pub(super) fn are_closed(&self, items: &[usize]) -> String {
        let names = listed(items.iter().map(|&item| self.base().name(item)));
        format!("{names} {} closed", agreeing(items.len(), "is", "are"))
    }

    /// The items of `one` that `other` lacks, in order.
    pub(super) fn only_in(&self, one: &Plan, other: &Plan) -> Vec<usize> {
        let auxiliaries: Vec<usize> = self.base().auxiliaries().collect();
        one.support().filter(|at| other.value(*at) == 0.0 && auxiliaries.binary_search(at).is_err()).collect()
    }

    pub(super) fn names(&self, items: &[usize]) -> Vec<String> {
        items.iter().map(|&item| self.base().name(item)).collect()
    }

    /// Items, each with what it comes to today. No items make no block.
    pub(super) fn items_block(&self, caption: &str, items: &[usize]) -> Option<Block> {
        let entry = |&item: &usize| match self.is_closed(item) {
            true => format!("{} (closed)", self.base().name(item)),
            false => format!("{} ({} {})", self.base().name(item), amount(self.sense()), number(self.costs[item])),
        };
        (!items.is_empty()).then(|| list(caption, items.iter().map(entry)))
    }

    fn sense(&self) -> Sense {
        self.planned.sense
    }

    /// How the day lies outside a set, if it does. The set `covers` harms, and the guarantee rests on the items for
    /// which `is_relied_on` holds.
    pub(super) fn surprise(
        &self,
        covers: impl Fn(&[f64]) -> bool,
        is_relied_on: impl Fn(usize) -> bool,
    ) -> Option<String> {
        let missed: Vec<usize> = self.closed.iter().copied().filter(|&item| is_relied_on(item)).collect();
        if !missed.is_empty() {
            return Some(format!("{}. The result's guarantee does not cover this", self.are_closed(&missed)));
        }
        let unused = || format!("{}, but in no plan, so the guarantee holds", self.are_closed(&self.closed));
        self.planned.surprise(&self.costs, covers).or_else(|| (!self.closed.is_empty()).then(unused))
    }
}
