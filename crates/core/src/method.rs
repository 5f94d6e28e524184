//! What every family's list of methods has in common.

use crate::Error;

/// A family's enum of methods, so that a program can list and choose them without knowing them.
pub trait Method: Copy + PartialEq + Default + 'static {
    /// Every method, the default first.
    const ALL: &'static [Self];

    /// The name, as `--method` takes it.
    fn name(self) -> &'static str;

    /// What it does, in a line.
    fn description(self) -> &'static str;

    /// Whether it proves optimality, given time.
    fn is_exact(self) -> bool {
        true
    }

    /// The method with this name.
    fn named(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|method| method.name() == name).ok_or_else(|| {
            let names: Vec<&str> = Self::ALL.iter().map(|method| method.name()).collect();
            Error::Invalid(format!("this family has no method `{name}`; its methods are {}", names.join(", ")))
        })
    }
}
