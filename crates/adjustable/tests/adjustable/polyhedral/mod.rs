//! Ties the methods for polyhedral sets to an enumeration in exact arithmetic.

mod case;
mod enumeration;
mod fractions;
mod given_plans;
mod harsh;
mod kinds;
mod particulars;
mod random;
mod stops;
mod verdict;
mod vertices;
