//! Networks as lists of edges, and the table that places their nodes.

use std::collections::HashMap;
use std::path::Path;

use indexmap::IndexSet;
use unicode_normalization::UnicodeNormalization;

use super::costs::NO_FIRST_STAGE;
use super::headings::{Schema, is_misspelt, keyword};
use super::lookup::Lookup;
use super::quantity::Unit;
use super::roles::match_of;
use super::totals::names_a_total;
use super::{Cell, Record, Sheet, Table, TableOptions, both_ways, read_all};
use crate::names::{quoted, unknown};
use crate::read::costs::OwnCosts;
use crate::read::warnings::warn;
use crate::{Base, BaseFile, Error, Graph, Input, Network, ReadOptions, limits};

const EDGES: Schema<3, 2> =
    Schema { required: ["from", "to", "cost"], optional: ["deviation", "first_stage"], labels: 2, allows_others: true };
const PLACES: Schema<3, 0> = Schema { required: ["node", "x", "y"], optional: [], labels: 1, allows_others: true };
const NO_ENDS: &str =
    "an edge list does not say where paths start and end: give --source and --target, or --spanning-tree";

/// Whether a row near the top has two of the required headings, something like all three, or starts with common words for them.
pub(in crate::read) fn recognises(sheet: &Sheet) -> bool {
    sheet.has_header(|header: &[Cell]| {
        let count = |is_like: fn(&str, &str) -> bool| {
            EDGES.required.iter().filter(|name| header.iter().any(|cell| is_like(&cell.text, name))).count()
        };
        let starts_with_ends =
            header.iter().zip(["from", "to"]).all(|(cell, role)| match_of(&cell.text, role).is_some());
        count(|heading, name| keyword(heading) == name) >= 2
            || count(is_misspelt) == 3
            || (starts_with_ends && count(|heading, name| match_of(heading, name).is_some()) == 3)
    })
}

/// Whether a row near the top has all required headings, in any words or as `--column` names them.
pub(in crate::read) fn is_in(sheet: &Sheet, options: &TableOptions) -> bool {
    EDGES.is_in(sheet, options)
}

/// A row of an edge list.
pub(super) struct Edge<'a> {
    row: &'a Record,
    pub(super) from: &'a str,
    pub(super) to: &'a str,
    pub(super) cost: f64,
    pub(super) deviation: Option<f64>,
    pub(super) first_stage: Option<f64>,
}

/// A row may hold totals if it joins no two nodes, or if it is the last and nothing else leads to its `Total`.
fn leave_out_totals(table: &mut Table, ends: [usize; 2], numeric: &[usize], path: &Path) {
    let last = table.rows.len() - 1;
    let is_new = |name: &str| !table.rows[..last].iter().flat_map(|row| &row.cells).any(|cell| cell.text == name);
    let label = |(at, row): (usize, &Record)| match ends.map(|column| row.get(column).map(|cell| &cell.text)) {
        [Some(from), Some(to)] => {
            let is_no_edge = from == to || (at == last && is_new(from) && is_new(to));
            (is_no_edge && names_a_total(from)).then(|| from.clone())
        }
        [Some(only), None] | [None, Some(only)] => Some(only.clone()),
        [None, None] => {
            Some(row.cells.iter().find(|cell| !cell.looks_numeric()).map_or(String::new(), |cell| cell.text.clone()))
        }
    };
    let labels: Vec<Option<String>> = table.rows.iter().enumerate().map(label).collect();
    if labels.iter().any(Option::is_some) {
        table.leave_out_totals(&labels, numeric, path);
    }
}

pub(in crate::read) fn parse(sheet: &Sheet, options: &ReadOptions) -> Result<BaseFile, Error> {
    let (mut table, ([from, to, cost], [deviation, first_stage])) = EDGES.read(sheet, &options.table)?;
    table.require_rows()?;
    let numeric: Vec<usize> = [Some(cost), deviation, first_stage].into_iter().flatten().collect();
    leave_out_totals(&mut table, [from, to], &numeric, sheet.path());
    let mut edges = read_all(&table.rows, |row| {
        let node = |column| {
            let label = table.label(row, column)?;
            limits::check_name(label).map(|()| label).map_err(|cause| table.fault(row, column, cause))
        };
        // Only a path's costs cannot be negative.
        let price =
            |column, value| if options.is_spanning_tree { Ok(value) } else { table.not_negative(row, column, value) };
        let (from, to) = (node(from)?, node(to)?);
        let cost =
            price(Some(cost), table.number(row, Some(cost))?)?.ok_or_else(|| table.fault(row, cost, "is empty"))?;
        let deviation = table.deviation(row, deviation, cost)?;
        Ok(Edge {
            row,
            from,
            to,
            cost,
            deviation,
            first_stage: price(first_stage, table.share(row, first_stage, cost)?)?,
        })
    })?;
    if options.is_undirected || options.is_spanning_tree {
        both_ways::join(&mut edges, sheet.path());
    }
    let (mut nodes, mut arcs, mut own) = (IndexSet::new(), Vec::new(), OwnCosts::default());
    for (arc, edge) in edges.iter().enumerate() {
        arcs.push((nodes.insert_full(edge.from).0, nodes.insert_full(edge.to).0));
        own.deviation.extend(edge.deviation.map(|value| (arc, value)));
        own.first_stage.extend(edge.first_stage.map(|value| (arc, value)));
    }
    let charged = edges.iter().find(|edge| edge.first_stage.is_some_and(|value| value != 0.0));
    own.single_stage_fault =
        charged.zip(first_stage).map(|(edge, column)| table.fault(edge.row, column, NO_FIRST_STAGE));
    let costs = edges.iter().map(|edge| edge.cost).collect();
    let labels: Vec<String> = nodes.into_iter().map(String::from).collect();
    warn_of_twins(sheet.path(), &labels);
    let lookup = Lookup::new("node", &labels)?;
    let end = |flag: &str, name: &Option<String>| match name {
        Some(name) => lookup.find(name).map_err(|cause| Error::at(flag, cause)),
        None => Err(Error::new(NO_ENDS)),
    };
    let ends = match options.is_spanning_tree {
        true => None,
        false => Some((end("--source", &options.source)?, end("--target", &options.target)?)),
    };
    let read = |input: Input| {
        read_places(&input, &labels, lookup, &options.table).map_err(|error| error.in_file(input.name()))
    };
    let places = options.coordinates().map(read).transpose()?;
    let base = if let Some((source, target)) = ends {
        let mut network = Network::new(labels.len(), arcs, source, target)?.with_labels(labels)?;
        if options.is_undirected {
            network = network.undirected();
        }
        if let Some(places) = places {
            network = network.with_coordinates(places)?;
        }
        Base::shortest_path(network)
    } else {
        let mut graph = Graph::new(labels.len(), arcs)?.with_labels(labels)?;
        if let Some(places) = places {
            graph = graph.with_coordinates(places)?;
        }
        Base::spanning_tree(graph)
    };
    let unit = table.notation.unit(cost).map(Unit::name);
    Ok(BaseFile { own, unit, ..BaseFile::new(base, costs) })
}

/// A slip in typing a name would cut the network apart unseen.
fn warn_of_twins(path: &Path, labels: &[String]) {
    let mut seen = HashMap::new();
    let key = |label: &str| -> String {
        label.to_lowercase().trim_end_matches(['.', ',', ';']).nfkc().filter(|c| !c.is_whitespace()).collect()
    };
    let twins = labels.iter().find_map(|label| Some((seen.insert(key(label), label)?, label)));
    if let Some((first, second)) = twins {
        warn(path, format_args!("{} and {} look alike, but are two nodes", quoted(first), quoted(second)));
    }
}

fn read_places(
    input: &Input,
    labels: &[String],
    mut nodes: Lookup,
    options: &TableOptions,
) -> Result<Vec<(f64, f64)>, Error> {
    let (table, ([name, x, y], [])) = PLACES.open(input, options)?;
    let (mut places, mut others) = (vec![None; labels.len()], Vec::new());
    for row in &table.rows {
        // One table of places may serve several networks.
        let label = table.label(row, name)?;
        if !nodes.knows(label) {
            others.push(label);
            continue;
        }
        let number = |column| table.number(row, Some(column))?.ok_or_else(|| table.fault(row, column, "is empty"));
        places[nodes.claim(&table, row, name)?] = Some((number(x)?, number(y)?));
    }
    let missing = |label: &str| {
        Error::new(format!("every node needs a place, but {}", unknown("row for", label, others.clone())))
    };
    places.into_iter().zip(labels).map(|(place, label)| place.ok_or_else(|| missing(label))).collect()
}
