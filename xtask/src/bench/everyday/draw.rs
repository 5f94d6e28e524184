//! Random numbers that are the same on every machine.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

pub(super) struct Draw(ChaCha8Rng);

/// A place in a square with sides of 100.
#[derive(Clone, Copy)]
pub(super) struct Place(f64, f64);

impl Draw {
    pub(super) fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub(super) fn between(&mut self, least: f64, most: f64) -> f64 {
        let share = f64::from(self.0.next_u32()) / (f64::from(u32::MAX) + 1.0);
        least + share * (most - least)
    }

    /// Both ends may come.
    pub(super) fn whole(&mut self, least: u32, most: u32) -> f64 {
        self.between(least.into(), f64::from(most) + 1.0).floor()
    }

    /// A value within a share of the usual one.
    pub(super) fn around(&mut self, usual: f64, share: f64) -> f64 {
        usual * self.between(1.0 - share, 1.0 + share)
    }

    pub(super) fn places(&mut self, count: usize) -> Vec<Place> {
        (0..count).map(|_| Place(self.between(0.0, 100.0), self.between(0.0, 100.0))).collect()
    }
}

impl Place {
    /// Not by `hypot`, whose last digit differs between machines.
    pub(super) fn distance_to(self, other: Self) -> f64 {
        let (east, north) = (self.0 - other.0, self.1 - other.1);
        (east * east + north * north).sqrt()
    }
}
