//! How far a recovery may lie from the solution that was committed to.

use planb_core::internal::share_rounded_down;

use crate::Error;

/// What counts as a change between the commitment `x` and the recovery `y`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NeighbourhoodKind {
    /// The items that are dropped: `x \ y`.
    Exclusion,
    /// The items that are added: `y \ x`.
    Inclusion,
    /// Both.
    SymmetricDifference,
}

/// How many changes are allowed.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Reach {
    /// This share, alpha, of the commitment's items, rounded down.
    Share(f64),
    /// This many.
    Changes(usize),
}

/// The solutions to which a commitment can be changed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Neighbourhood {
    kind: NeighbourhoodKind,
    reach: Reach,
}

impl Neighbourhood {
    /// Fails unless a share is from 0 to 1.
    pub fn new(kind: NeighbourhoodKind, reach: Reach) -> Result<Self, Error> {
        match reach {
            Reach::Share(alpha) if !(0.0..=1.0).contains(&alpha) => {
                Err(Error::at("alpha", format!("must be from 0 to 1, not {alpha:?}")))
            }
            _ => Ok(Self { kind, reach }),
        }
    }

    /// What counts as a change.
    pub fn kind(&self) -> NeighbourhoodKind {
        self.kind
    }

    /// How many changes are allowed.
    pub fn reach(&self) -> Reach {
        self.reach
    }

    /// The most changes to a commitment of `size` items.
    pub fn allowed(&self, size: usize) -> usize {
        match self.reach {
            Reach::Share(alpha) => share_rounded_down(alpha, size),
            Reach::Changes(changes) => changes,
        }
    }
}
