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

/// Declares a family's enum of methods from a table: `Variant = "name": "description"`, then `exact false` for a
/// method that proves nothing.
#[doc(hidden)]
#[macro_export]
macro_rules! methods {
    ($(#[$doc:meta])* pub enum $enum:ident {
        $($(#[$default:meta])? $variant:ident = $name:literal: $description:literal $(exact $is_exact:literal)?,)*
    }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $enum {
            $(#[doc = concat!("`", $name, "`: ", $description, ".")] $(#[$default])? $variant,)*
        }

        impl $crate::Method for $enum {
            const ALL: &'static [Self] = &[$(Self::$variant),*];

            fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            fn description(self) -> &'static str {
                match self { $(Self::$variant => $description),* }
            }

            fn is_exact(self) -> bool {
                match self { $(Self::$variant => true $(&& $is_exact)?),* }
            }
        }
    };
}
