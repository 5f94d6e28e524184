//! Vectors that start on a cache line. The widest registers load and store them about twice as fast.

use std::ops::{Deref, DerefMut, Range};

use crate::auto::vectors::LANES;

pub(super) struct Aligned {
    buffer: Vec<f64>,
    used: Range<usize>,
}

impl Aligned {
    pub(super) fn zeros(len: usize) -> Self {
        let buffer = vec![0.0; len + LANES];
        let start = buffer.as_ptr().align_offset(size_of::<[f64; LANES]>()).min(LANES);
        Self { buffer, used: start..start + len }
    }

    pub(super) fn copy_of(numbers: &[f64]) -> Self {
        let mut copy = Self::zeros(numbers.len());
        copy.copy_from_slice(numbers);
        copy
    }
}

impl Deref for Aligned {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.buffer[self.used.clone()]
    }
}

impl DerefMut for Aligned {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.buffer[self.used.clone()]
    }
}
