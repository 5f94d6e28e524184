//! Gathers changes into events. An event moves its numbers together, and most have only one.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::change::Change;
use crate::adjustable::Number;
use crate::named_model::check_number;
use crate::names::quoted;
use crate::read::warnings::listed;
use crate::{Error, NamedModel};

pub(super) const NOTHING_MOVES: &str =
    "nothing moves; a number that is 0 needs an amount, such as +5, not a percentage";

/// One way for an event to go, which becomes a parameter.
pub(super) struct Share {
    pub(super) name: String,
    /// What the whole share adds to each number.
    pub(super) changes: Vec<(Number, f64)>,
}

pub(super) struct Event {
    /// The user's, or else the heading of its one number.
    pub(super) name: String,
    /// One, or two that go opposite ways.
    pub(super) shares: Vec<Share>,
}

impl Event {
    pub(super) fn numbers(&self) -> impl Iterator<Item = Number> {
        self.shares[0].changes.iter().map(|change| change.0)
    }
}

pub(super) struct Events<'a> {
    model: &'a NamedModel,
    /// By the user's name for the event, or by the number that moves on its own.
    events: IndexMap<Result<String, Number>, Event>,
    in_events: HashSet<(String, Number)>,
    /// The headings of the numbers whose change comes to 0.
    unmoved: Vec<String>,
    /// Those of the negative right-hand sides that a percentage moves one way.
    negative_sides: Vec<String>,
}

impl<'a> Events<'a> {
    pub(super) fn new(model: &'a NamedModel) -> Self {
        Self {
            model,
            events: IndexMap::new(),
            in_events: HashSet::new(),
            unmoved: Vec::new(),
            negative_sides: Vec::new(),
        }
    }

    /// Returns how many of the numbers move.
    pub(super) fn add(&mut self, numbers: &[Number], change: Change, event: Option<&str>) -> Result<usize, String> {
        let unmoved_before = self.unmoved.len();
        for &number in numbers {
            let value = number.value(self.model.model());
            let amount = change.amount(value);
            check_number(amount)?;
            if matches!(number, Number::Rhs(_)) && value < 0.0 && change.is_percentage && !change.is_both_ways {
                self.negative_sides.push(number.heading(self.model));
            }
            match event {
                _ if amount == 0.0 => self.unmoved.push(number.heading(self.model)),
                Some(event) => self.add_to_event(event, number, amount, change.is_both_ways)?,
                None => {
                    self.add_alone(number, amount)?;
                    if change.is_both_ways {
                        self.add_alone(number, -amount)?;
                    }
                }
            }
        }
        Ok(numbers.len() + unmoved_before - self.unmoved.len())
    }

    /// A number may have one rise and one fall, which need not be of one size.
    fn add_alone(&mut self, number: Number, amount: f64) -> Result<(), String> {
        let heading = number.heading(self.model);
        let (way, noun) = if amount > 0.0 { ("up", "rise") } else { ("down", "fall") };
        let name = format!("{heading} {way}");
        let event = self.events.entry(Err(number)).or_insert_with(|| Event { name: heading, shares: Vec::new() });
        if event.shares.iter().any(|share| share.name == name) {
            return Err(format!("{} has been given a {noun} already", quoted(&event.name)));
        }
        event.shares.push(Share { name, changes: vec![(number, amount)] });
        Ok(())
    }

    fn add_to_event(&mut self, name: &str, number: Number, amount: f64, is_both_ways: bool) -> Result<(), String> {
        if !self.in_events.insert((name.into(), number)) {
            return Err(format!("{} is in the event {} already", quoted(&number.heading(self.model)), quoted(name)));
        }
        let ways: &[&str] = if is_both_ways { &[" up", " down"] } else { &[""] };
        let share = |way: &&str| Share { name: format!("{name}{way}"), changes: Vec::new() };
        let new = || Event { name: name.into(), shares: ways.iter().map(share).collect() };
        let event = self.events.entry(Ok(name.into())).or_insert_with(new);
        if event.shares.len() != ways.len() {
            return Err(format!("either all changes of the event {} go both ways, or none does", quoted(name)));
        }
        for (share, amount) in event.shares.iter_mut().zip([amount, -amount]) {
            share.changes.push((number, amount));
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Result<Vec<Event>, Error> {
        if self.events.is_empty() {
            return Err(Error::new(NOTHING_MOVES));
        }
        if !self.unmoved.is_empty() {
            let numbers = listed(self.unmoved.iter().map(|heading| quoted(heading)));
            planb_core::internal::warn(format!("these do not move, since their change comes to 0: {numbers}"));
        }
        // Modelling tools may move a row's terms to the other side, and a demand is then negative.
        if !self.negative_sides.is_empty() {
            let numbers = listed(self.negative_sides.iter().map(|heading| quoted(heading)));
            planb_core::internal::warn(format!("these are negative, so a rise brings them nearer to 0: {numbers}"));
        }
        Ok(self.events.into_values().collect())
    }
}
