//! Several faults of one file in one error, so that they can be mended in one go.

use crate::Error;

/// Reading stops after this many, since a hint may take a look at every name.
const MOST_FAULTS: usize = 10;

/// As [`read_all`], for the cells of a header, whose faults share a place.
pub(super) fn read_headings<E, T>(
    cells: impl IntoIterator<Item = E>,
    mut read: impl FnMut(E) -> Result<T, String>,
) -> Result<Vec<T>, String> {
    read_all(cells, |cell| read(cell).map_err(Error::new)).map_err(|fault| fault.cause)
}

/// Reads every entry, also after one has failed.
///
/// The error has the place of the first fault. Each further one is a line of its cause.
pub(in crate::read) fn read_all<E, T>(
    entries: impl IntoIterator<Item = E>,
    mut read: impl FnMut(E) -> Result<T, Error>,
) -> Result<Vec<T>, Error> {
    let (mut values, mut faults) = (Vec::new(), Vec::new());
    for entry in entries {
        match read(entry) {
            Ok(value) => values.push(value),
            Err(_) if faults.len() == MOST_FAULTS => {
                faults.push(Error::new("and more faults after these"));
                break;
            }
            Err(fault) => faults.push(fault),
        }
    }
    let joined = faults.into_iter().reduce(|mut first, next| {
        first.cause = format!("{}\n  {next}", first.cause);
        first
    });
    joined.map_or(Ok(values), Err)
}
