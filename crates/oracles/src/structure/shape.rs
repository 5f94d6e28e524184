//! What the rows of a base say about all its solutions, whether or not it has a known type.

use std::collections::HashSet;

use planb_core::{Model, Row, VariableKind};
use planb_instances::{Base, BaseKind};

use crate::knapsack::one_row::OneRow;

/// Facts about a base. Each errs on the side on which nothing is claimed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    /// The number of items in a solution, if every solution has the same.
    pub fixed_size: Option<usize>,
    /// Whether no solution is another with one item swapped, as in an assignment.
    pub forbids_single_swaps: bool,
    /// Whether the rows hold items alone, and every vertex of their LP is whole.
    pub has_whole_vertices: bool,
    /// Whether an [`Oracle`](crate::Oracle) needs no MILP for it.
    pub has_own_solver: bool,
}

impl Shape {
    /// `model` is an exact formulation of `base`.
    pub fn of(base: &Base, model: &Model) -> Self {
        let is_item =
            |variable: usize| variable < base.variables() && model.variables[variable].kind == VariableKind::Binary;
        let is_item: Vec<bool> = (0..model.variables.len()).map(is_item).collect();
        let mut rows: Vec<Row> =
            model.rows.iter().filter(|row| row.terms.iter().all(|&(variable, _)| is_item[variable])).cloned().collect();
        rows.iter_mut().for_each(Row::merge_repeats);
        let counts: Vec<(&Row, usize)> = rows.iter().filter_map(|row| Some((row, count_in(row)?))).collect();
        Self {
            fixed_size: fixed_size(&counts, &is_item),
            forbids_single_swaps: tell_all_items_apart(&counts, &is_item),
            has_whole_vertices: !is_item.contains(&false) && has_whole_vertices(&rows, is_item.len()),
            has_own_solver: match base.kind() {
                BaseKind::Model(named) => OneRow::of(named.model()).is_some(),
                BaseKind::FacilityLocation(_) => false,
                _ => true,
            },
        }
    }
}

/// How many of its items are 1, if a row says just that.
fn count_in(row: &Row) -> Option<usize> {
    let &(_, weight) = row.terms.first()?;
    let count = row.lower / weight;
    let is_count = count.fract() == 0.0 && (0.0..=row.terms.len() as f64).contains(&count);
    let is_uniform = row.terms.iter().all(|&(_, coefficient)| coefficient == weight);
    (row.lower == row.upper && is_count && is_uniform).then_some(count as usize)
}

/// Looks for disjoint counting rows that together count every item.
fn fixed_size(counts: &[(&Row, usize)], is_item: &[bool]) -> Option<usize> {
    size_from_first_disjoint(counts.iter(), is_item).or_else(|| {
        // With forbidden pairs, an assignment's rows must all be taken from one side.
        let sides = sides(counts, is_item.len());
        let on = |side: bool| counts.iter().zip(&sides).filter(move |&(_, &own)| own == side).map(|(count, _)| count);
        [true, false].into_iter().find_map(|side| size_from_first_disjoint(on(side), is_item))
    })
}

/// Puts rows that share an item on opposite sides, as far as that can be done.
fn sides(counts: &[(&Row, usize)], variables: usize) -> Vec<bool> {
    let mut columns = columns(counts, variables);
    let mut sides = vec![None; counts.len()];
    for first in 0..counts.len() {
        let mut waiting = vec![(first, true)];
        while let Some((position, side)) = waiting.pop() {
            if sides[position].is_none() {
                sides[position] = Some(side);
                for &(item, _) in &counts[position].0.terms {
                    waiting.extend(columns[item].drain(..).map(|other| (other, !side)));
                }
            }
        }
    }
    sides.into_iter().flatten().collect()
}

/// For each variable, the positions of the counting rows that hold it.
fn columns(counts: &[(&Row, usize)], variables: usize) -> Vec<Vec<usize>> {
    let mut columns = vec![Vec::new(); variables];
    for (position, (row, _)) in counts.iter().enumerate() {
        row.terms.iter().for_each(|&(item, _)| columns[item].push(position));
    }
    columns
}

/// Takes each row that shares no item with one taken before. `None` if an item is left over.
fn size_from_first_disjoint<'a>(counts: impl Iterator<Item = &'a (&'a Row, usize)>, is_item: &[bool]) -> Option<usize> {
    let mut is_uncounted = is_item.to_vec();
    let mut size = 0;
    for &(row, count) in counts {
        if row.terms.iter().all(|&(item, _)| is_uncounted[item]) {
            size += count;
            row.terms.iter().for_each(|&(item, _)| is_uncounted[item] = false);
        }
    }
    (!is_uncounted.contains(&true)).then_some(size)
}

/// An item can only take the place of one that is in the same counting rows.
fn tell_all_items_apart(counts: &[(&Row, usize)], is_item: &[bool]) -> bool {
    let columns = columns(counts, is_item.len());
    let mut seen = HashSet::new();
    columns.iter().zip(is_item).all(|(column, &is_item)| !is_item || seen.insert(column))
}

/// Whether the rows have whole sides, and are those of a network once some are reflected. See Heller and Tompkins, "An
/// Extension of a Theorem of Dantzig's".
fn has_whole_vertices(rows: &[Row], variables: usize) -> bool {
    let is_whole = |side: f64| side.is_infinite() || side.fract() == 0.0;
    let has_unit_terms = |row: &Row| row.terms.iter().all(|&(_, coefficient)| coefficient.abs() == 1.0);
    if !rows.iter().all(|row| has_unit_terms(row) && is_whole(row.lower) && is_whole(row.upper)) {
        return false;
    }
    let mut columns = vec![Vec::new(); variables];
    for (position, row) in rows.iter().enumerate() {
        row.terms.iter().for_each(|&(variable, coefficient)| columns[variable].push((position, coefficient)));
    }
    if columns.iter().any(|column| column.len() > 2) {
        return false;
    }
    // The two entries of a column must get opposite signs.
    let mut signs = vec![None; rows.len()];
    for first in 0..rows.len() {
        let mut waiting = if signs[first].is_none() { vec![(first, 1.0)] } else { Vec::new() };
        while let Some((position, sign)) = waiting.pop() {
            match signs[position].replace(sign) {
                Some(earlier) if earlier != sign => return false,
                Some(_) => continue,
                None => {}
            }
            for &(variable, coefficient) in &rows[position].terms {
                let others = columns[variable].iter().filter(|&&(other, _)| other != position);
                waiting.extend(others.map(|&(other, entry)| (other, -sign * coefficient * entry)));
            }
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use planb_core::Variable;
    use planb_instances::{Assignment, Graph};

    use super::*;

    fn shape(base: &Base) -> Shape {
        Shape::of(base, &base.exact_formulation())
    }

    #[test]
    fn sizes_and_swaps_are_read_from_the_rows() {
        let assignment = shape(&Base::assignment(Assignment::new(3).unwrap()));
        assert!(assignment.fixed_size == Some(3) && assignment.forbids_single_swaps && assignment.has_whole_vertices);
        let selection = shape(&Base::selection(5, 2));
        assert!(selection.fixed_size == Some(2) && !selection.forbids_single_swaps && selection.has_whole_vertices);
        let tree = shape(&Base::spanning_tree(Graph::new(3, vec![(0, 1), (1, 2), (0, 2)]).unwrap()));
        assert!(tree.fixed_size == Some(2) && !tree.forbids_single_swaps);
        let knapsack = shape(&Base::min_knapsack(vec![2.0, 3.0, 4.0], 5.0).unwrap());
        assert!(knapsack.fixed_size.is_none() && !knapsack.has_whole_vertices);
    }

    #[test]
    fn only_an_even_cycle_has_whole_vertices() {
        for length in 3..7 {
            let rows = (0..length).map(|at| Row::at_least([(at, 1.0), ((at + 1) % length, 1.0)], 1.0)).collect();
            let model = Model::new(vec![Variable::binary(); length], rows);
            assert_eq!(has_whole_vertices(&model.rows, length), length % 2 == 0);
        }
    }
}
