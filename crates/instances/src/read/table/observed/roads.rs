//! The day's costs as an edge list.

use std::collections::{HashMap, HashSet};

use super::super::headings::Schema;
use super::super::lookup::Lookup;
use super::super::{Record, Sheet, TableOptions, read_all};
use super::tally::Tally;
use super::totals::leave_out_of_list;
use crate::names::quoted;
use crate::{Base, BaseKind, Error, Network};

/// The optional columns may stay in the table from when the plans were made.
pub(super) const EDGES: Schema<3, 2> =
    Schema { required: ["from", "to", "cost"], optional: ["deviation", "first_stage"], labels: 2, allows_others: true };

pub(super) fn network_of(base: &Base) -> Option<&Network> {
    match base.kind() {
        BaseKind::ShortestPath(network) => Some(network),
        BaseKind::SpanningTree(graph) => Some(&graph.network),
        _ => None,
    }
}

/// The edges from one node to another, in order. A two-way edge also goes by its reverse, unless that is an edge too.
fn edges_by_ends(network: &Network) -> HashMap<(usize, usize), Vec<usize>> {
    let mut listed: HashMap<(usize, usize), Vec<usize>> = HashMap::new();
    network.arcs().iter().enumerate().for_each(|(edge, &ends)| listed.entry(ends).or_default().push(edge));
    if !network.is_directed() {
        for ((from, to), edges) in listed.clone() {
            listed.entry((to, from)).or_insert(edges);
        }
    }
    listed
}

/// Every name that a variable goes by, and the variable of each.
pub(in crate::read::table) fn names_either_way(base: &Base) -> (Vec<String>, Vec<usize>) {
    let mut known: Vec<(String, usize)> = (0..base.variables()).map(|at| (base.name(at), at)).collect();
    if let Some(network) = network_of(base) {
        let mut taken: HashSet<String> = known.iter().map(|(name, _)| name.clone()).collect();
        known.extend(reversed_names(network).into_iter().filter(|(name, _)| taken.insert(name.clone())));
    }
    known.into_iter().unzip()
}

/// Names such as `x[B,A]` for the two-way edges that are listed from `A` to `B`, each with its edge.
fn reversed_names(network: &Network) -> Vec<(String, usize)> {
    let mut names = Vec::new();
    for ((from, to), edges) in edges_by_ends(network) {
        for (count, edge) in (1..).zip(edges).filter(|&(_, edge)| network.arcs()[edge] != (from, to)) {
            let repeat = if count == 1 { String::new() } else { format!("#{count}") };
            names.push((format!("x[{},{}]{repeat}", network.label(from), network.label(to)), edge));
        }
    }
    names.sort();
    names
}

pub(super) fn read(
    tally: &mut Tally<'_>,
    network: &Network,
    sheet: &Sheet,
    options: &TableOptions,
) -> Result<(), Error> {
    let (mut table, ([from, to, cost], _)) = EDGES.read(sheet, options)?;
    let nodes = Lookup::new("node", &(0..network.nodes()).map(|node| network.label(node)).collect::<Vec<_>>())?;
    tally.warn_of_unknown_unit(table.header.get(cost), sheet.path());
    leave_out_of_list(&mut table, &[from, to], &nodes, sheet.path());
    let edges = edges_by_ends(network);
    let between = |(tail, head)| format!("from {} to {}", quoted(&network.label(tail)), quoted(&network.label(head)));

    let ends = read_all(&table.rows, |row: &Record| {
        let node = |column| nodes.find(table.label(row, column)?).map_err(|cause| table.fault(row, column, cause));
        let (tail, head) = (node(from)?, node(to)?);
        if edges.contains_key(&(tail, head)) {
            return Ok((tail, head));
        }
        let hint = if edges.contains_key(&(head, tail)) { ", only a one-way edge the other way" } else { "" };
        Err(Error::at_line(row.line, format!("the plans were made with no edge {}{hint}", between((tail, head)))))
    })?;
    let mut counts: HashMap<(usize, usize), usize> = HashMap::new();
    ends.iter().for_each(|&ends| *counts.entry(ends).or_default() += 1);

    // Only their order tells parallel edges apart.
    let mut passed: HashMap<(usize, usize), usize> = HashMap::new();
    let note = |(row, ends): (&Record, (usize, usize))| {
        let earlier = *passed.entry(ends).and_modify(|count| *count += 1).or_insert(0);
        let edge = match edges[&ends][..] {
            [only] => only,
            ref parallel if parallel.len() == counts[&ends] => parallel[earlier],
            ref parallel => {
                let (count, second) = (parallel.len(), quoted(&tally.base.name(parallel[1])));
                let cause = format!(
                    "there are {count} edges {}; list each once and in their first order, or use the columns \
                     `variable` and `cost` with a name such as {second}",
                    between(ends)
                );
                return Err(Error::at_line(row.line, cause));
            }
        };
        tally.note(edge, row.get(cost), row.line, &table.notation).map_err(|cause| table.fault(row, cost, cause))
    };
    read_all(table.rows.iter().zip(ends), note).map(drop)
}
