//! Networks as lists of edges, and the table that places their nodes.

use std::collections::HashMap;
use std::path::Path;

use indexmap::IndexSet;
use unicode_normalization::UnicodeNormalization;

use super::costs::NO_FIRST_STAGE;
use super::headings::{Schema, is_misspelt, keyword};
use super::lookup::Lookup;
use super::{Cell, Sheet, TableOptions};
use crate::names::{quoted, unknown};
use crate::read::costs::OwnCosts;
use crate::read::warnings::warn;
use crate::{Base, BaseFile, Error, Graph, Input, Network, ReadOptions, limits};

const EDGES: Schema<3, 2> =
    Schema { required: ["from", "to", "cost"], optional: ["deviation", "first_stage"], labels: 2, allows_others: true };
const PLACES: Schema<3, 0> = Schema { required: ["node", "x", "y"], optional: [], labels: 1, allows_others: true };
const NO_ENDS: &str =
    "an edge list does not say where paths start and end: give --source and --target, or --spanning-tree";

/// Whether a row near the top has two of the required headings, or something like all three.
pub(in crate::read) fn recognises(sheet: &Sheet) -> bool {
    sheet.has_header(|header: &[Cell]| {
        let count = |is_like: fn(&str, &str) -> bool| {
            EDGES.required.iter().filter(|name| header.iter().any(|cell| is_like(&cell.text, name))).count()
        };
        count(|heading, name| keyword(heading) == name) >= 2 || count(is_misspelt) == 3
    })
}

/// Whether a row near the top has all required headings, in any words or as `--column` names them.
pub(in crate::read) fn is_in(sheet: &Sheet, options: &TableOptions) -> bool {
    EDGES.is_in(sheet, options)
}

pub(in crate::read) fn parse(sheet: &Sheet, options: &ReadOptions) -> Result<BaseFile, Error> {
    let (table, ([from, to, cost], [deviation, first_stage])) = EDGES.read(sheet, &options.table)?;
    table.require_rows()?;
    let (mut nodes, mut arcs, mut costs, mut own) = (IndexSet::new(), Vec::new(), Vec::new(), OwnCosts::default());
    // Only a path's costs cannot be negative.
    let price =
        |row, column| if options.is_spanning_tree { table.number(row, column) } else { table.amount(row, column) };
    for (arc, row) in table.rows.iter().enumerate() {
        let mut node = |column| {
            let label = table.label(row, column)?;
            limits::check_name(label).map_err(|cause| table.fault(row, column, cause))?;
            Ok::<_, Error>(nodes.insert_full(label).0)
        };
        arcs.push((node(from)?, node(to)?));
        costs.push(price(row, Some(cost))?.ok_or_else(|| table.fault(row, cost, "is empty"))?);
        own.deviation.extend(table.amount(row, deviation)?.map(|value| (arc, value)));
        if let Some((value, column)) = price(row, first_stage)?.zip(first_stage) {
            own.first_stage.push((arc, value));
            if value != 0.0 {
                own.single_stage_fault.get_or_insert_with(|| table.fault(row, column, NO_FIRST_STAGE));
            }
        }
    }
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
    Ok(BaseFile { own, ..BaseFile::new(base, costs) })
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
