//! The most that an input may hold or declare. `docs/formats.md` states these numbers.

use crate::names::quoted;

pub(crate) const MIB: u64 = 1 << 20;
pub(crate) const FILE_BYTES: u64 = 2048 * MIB;
/// Lists and objects within each other in JSON. planb's own files need 8.
pub(crate) const NESTING: usize = 64;
/// In characters. A label is copied into the name of every variable that it is part of.
pub(crate) const NAME_LENGTH: usize = 1_000;
/// In characters, for a number format, a font or a path in a workbook. Excel allows no longer format.
pub(crate) const WORKBOOK_ATTRIBUTE: usize = 255;
/// The variables of a base, or any count that a file declares.
pub(crate) const DIMENSION: usize = 100_000_000;
/// The variables of one stage, or the parameters, that an adjustable structure expands into.
pub(crate) const EXPANSION: usize = 2_000_000;
/// The steps in which a site can lose its capacity.
pub(crate) const LEVELS: usize = 1_000;
pub(crate) const PLANS: usize = 1_000_000;
/// Each is checked against the whole model.
pub(crate) const FIXED_PLANS: usize = 10_000;
pub(crate) const SCENARIOS: usize = 1_000_000;
/// The numbers in all scenarios' own versions of the rows and bounds that a table changes.
pub(crate) const COPIED_NUMBERS: usize = 100_000_000;

/// The largest arguments of the generators.
pub(crate) mod generated {
    /// The agents, sites or customers of a k-delete instance.
    pub(crate) const K_DELETE_SIDE: usize = 10_000;
    pub(crate) const RECOVERABLE_AGENTS: usize = 2_000;
    pub(crate) const PATH_NODES: usize = 2_000;
    pub(crate) const MIN_KNAPSACK_ITEMS: usize = 1_000_000;
    pub(crate) const FLOW_SIDE: usize = 300;
    pub(crate) const K_ADAPT_ITEMS: usize = 100_000;
    pub(crate) const K_ADAPT_ROWS: usize = 100;
    /// In all scenarios together.
    pub(crate) const K_ADAPT_NUMBERS: usize = 20_000_000;
    pub(crate) const DISRUPTION_SITES: usize = 200;
    pub(crate) const DISRUPTION_CUSTOMERS: usize = 5_000;
    pub(crate) const ADJUSTABLE_ITEMS: usize = 10_000;
    pub(crate) const ADJUSTABLE_KNAPSACKS: usize = 100;
}

/// The most that a gzipped file or a workbook of this size may unpack to. Real ones grow 5 to 30 times.
pub(crate) fn unpacked_bytes(packed: usize) -> u64 {
    (packed as u64).saturating_mul(200).clamp(16 * MIB, FILE_BYTES)
}

/// Fails with the cause to report, as do the checks below.
pub(crate) fn check_count(count: usize, limit: usize) -> Result<(), String> {
    if count <= limit { Ok(()) } else { Err(format!("{count} is more than the limit of {limit}")) }
}

/// `what` names the factors, as in `sites times customers`.
pub(crate) fn check_product(what: &str, a: usize, b: usize, limit: usize) -> Result<(), String> {
    match a.saturating_mul(b) <= limit {
        true => Ok(()),
        false => Err(format!("{what} is {a} * {b}, more than the limit of {limit}")),
    }
}

pub(crate) fn check_name(name: &str) -> Result<(), String> {
    match name.len() <= NAME_LENGTH || name.chars().nth(NAME_LENGTH).is_none() {
        true => Ok(()),
        false => Err(format!("the name {} is longer than the limit of {NAME_LENGTH} characters", quoted(name))),
    }
}
