//! Merged cells, whose value a workbook stores only in their top left corner.

use std::collections::{BTreeMap, BTreeSet};

use calamine::Dimensions;

use super::sheet::{Cell, Kind};

/// The filled cells of a sheet, by line and in order of column.
pub(super) type Grid = BTreeMap<usize, Vec<Cell>>;

/// Puts a cell in its place, and says whether that was empty.
pub(super) fn put(grid: &mut Grid, line: usize, cell: Cell) -> bool {
    let row = grid.entry(line).or_default();
    let place = row.binary_search_by_key(&cell.column, |other| other.column);
    match place {
        Ok(at) => row[at] = cell,
        Err(at) => row.insert(at, cell),
    }
    place.is_err()
}

/// Copies each merged cell to all that it covers, and says whether that fits in `room` bytes.
///
/// A row or column that has no cell of its own only makes its neighbour taller or wider, so it stays empty.
pub(super) fn spread(grid: &mut Grid, regions: &[Dimensions], mut room: u64) -> bool {
    let columns: BTreeSet<usize> = grid.values().flatten().map(|cell| cell.column).collect();
    let mut copies = Vec::new();
    for region in regions {
        let (top, left) = (region.start.0 as usize + 1, region.start.1 as usize);
        let (bottom, right) = (region.end.0 as usize + 1, region.end.1 as usize);
        let Some(row) = grid.get(&top) else { continue };
        let Ok(cell) = row.binary_search_by_key(&left, |cell| cell.column).map(|at| &row[at]) else { continue };
        let is_title = row.len() == 1 && cell.kind == Kind::Text && right > left;
        if is_title || bottom < top || right < left {
            continue;
        }
        let covered: Box<dyn Iterator<Item = usize>> = match columns.len() {
            1 => Box::new(top..=bottom),
            _ => Box::new(grid.range(top..=bottom).map(|(&line, _)| line)),
        };
        for line in covered {
            for &column in columns.range(left..=right) {
                let Some(left_over) = room.checked_sub((size_of::<Cell>() + cell.text.len()) as u64) else {
                    return false;
                };
                room = left_over;
                copies.push((line, Cell { column, is_repeat: (line, column) != (top, left), ..cell.clone() }));
            }
        }
    }
    for (line, cell) in copies {
        put(grid, line, cell);
    }
    true
}
