//! The choice of a method, and its options.

use planb_milp::Backend;

/// A way to solve a k-delete instance.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The fastest exact method that we know.
    #[default]
    Auto,
}

impl planb_core::Method for Method {
    const ALL: &'static [Self] = &[Self::Auto];

    fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
        }
    }

    fn description(self) -> &'static str {
        match self {
            Self::Auto => "a strengthened LP, reduced-cost fixing, then small MILPs",
        }
    }
}

/// How to solve.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The method.
    pub method: Method,
    /// Who solves the MILPs.
    pub backend: Backend,
}
