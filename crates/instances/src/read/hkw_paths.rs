//! The shortest-path files of Hanasusanto, Kuhn and Wiesemann, "K-Adaptability in Two-Stage Robust Binary Programming".

use super::BaseFile;
use super::numbers::Numbers;
use crate::generate::distance;
use crate::names::quoted;
use crate::{Base, Error, Network};

pub(super) fn recognises(text: &str) -> bool {
    text.split_whitespace().next() == Some("InstanceID")
}

pub(super) fn parse(text: &str) -> Result<BaseFile, Error> {
    let mut numbers = Numbers::new(text);
    heading(&mut numbers, "InstanceID")?;
    numbers.word("the instance's name")?;
    let nodes = heading(&mut numbers, "NumNodes")?.count("the number of nodes")?;
    let arcs = heading(&mut numbers, "NumEdges")?.count("the number of arcs")?;
    heading(&mut numbers, "Coords")?;
    let place = |_| Ok((numbers.number("a coordinate")?, numbers.number("a coordinate")?));
    let places: Vec<(f64, f64)> = (0..nodes).map(place).collect::<Result<_, Error>>()?;
    heading(&mut numbers, "Incidencematrix")?;
    let arcs: Vec<(usize, usize)> = (0..arcs).map(|_| arc(&mut numbers, nodes)).collect::<Result<_, _>>()?;
    let source = node(heading(&mut numbers, "StartNode")?, nodes)?;
    let target = node(heading(&mut numbers, "TargetNode")?, nodes)?;
    numbers.end()?;

    let lengths = arcs.iter().map(|&(tail, head)| distance(places[tail], places[head])).collect();
    let network = Network::new(nodes, arcs, source, target)?.with_coordinates(places)?;
    Ok(BaseFile { deviation_percent: Some(50.0), ..BaseFile::new(Base::shortest_path(network), lengths) })
}

fn heading<'a, 'b>(numbers: &'a mut Numbers<'b>, heading: &str) -> Result<&'a mut Numbers<'b>, Error> {
    match numbers.word(&quoted(heading))? {
        word if word == heading => Ok(numbers),
        word => Err(numbers.fault(format!("expected `{heading}`, found {}", quoted(word)))),
    }
}

fn arc(numbers: &mut Numbers<'_>, nodes: usize) -> Result<(usize, usize), Error> {
    let row = numbers.list(nodes, "an entry of the incidence matrix")?;
    let ends: Vec<(usize, f64)> = row.into_iter().enumerate().filter(|&(_, entry)| entry != 0.0).collect();
    match ends[..] {
        [(tail, 1.0), (head, -1.0)] | [(head, -1.0), (tail, 1.0)] => Ok((tail, head)),
        _ => Err(numbers.fault("a row of the incidence matrix must have one 1, one -1 and otherwise zeros")),
    }
}

/// The file counts nodes from 1.
fn node(numbers: &mut Numbers<'_>, nodes: usize) -> Result<usize, Error> {
    match numbers.count("a node")? {
        node if node <= nodes => Ok(node - 1),
        node => Err(numbers.fault(format!("there is no node {node} among {nodes}"))),
    }
}
