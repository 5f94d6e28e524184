//! The day's costs and closed items, for the three families that choose items.

use planb_core::Plan;
use planb_instances::internal::ObservedCosts;
use planb_instances::{Base, BaseKind};
use planb_report::{Block, Cell, Table};

use super::Observed;
use super::surprise::Planned;
use crate::error::Error;
use crate::reading::phrases::{agreeing, listed};
use crate::words::items::plan_block;
use crate::words::ledger::{Catalogue, Entry};
use crate::words::tables::{listing, texts};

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
            planned.base.read_day(planned.nominal, planned.sense, observed.unit, &observed.table, &observed.options)?;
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

    /// Items with what each comes to, usually and today. No items make no block.
    pub(super) fn items_block(&self, caption: &str, items: &[usize]) -> Option<Block> {
        let catalogue = Catalogue::new(self.base());
        let headings = ["Usually", "Today"];
        let mut table = Table::new(catalogue.headings().iter().copied().chain(headings));
        for Entry { variable, labels } in catalogue.entries(&Plan::from_items(items.iter().copied())) {
            let today = match self.is_closed(variable) {
                true => Cell::Text("closed".into()),
                false => Cell::Number(self.costs[variable]),
            };
            table.push(texts(labels).chain([Cell::Number(self.planned.nominal[variable]), today]));
        }
        (!items.is_empty()).then(|| listing(caption, table))
    }

    /// What to carry out: the items with their costs, unless it is a route or has amounts.
    pub(super) fn plan_block(&self, caption: &str, plan: &Plan) -> Block {
        let items = self.only_in(plan, &Plan::default());
        let is_route = matches!(self.base().kind(), BaseKind::ShortestPath(_)) && self.base().check(plan).is_ok();
        let is_table = !is_route && items.len() == plan.entries().len();
        let table = is_table.then(|| self.items_block(caption, &items)).flatten();
        table.unwrap_or_else(|| plan_block(caption, self.base(), plan))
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
