//! Road networks in the TNTP layout of the Transportation Networks for Research collection.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::{BaseFile, ReadOptions, read_text};
use crate::named_model::check_number;
use crate::names::quoted;
use crate::{Base, Error, Network, limits};

/// The fields of a whole link, of which the fifth is the free-flow time.
const LINK_FIELDS: usize = 10;

struct Header {
    nodes: usize,
    links: usize,
    first_thru_node: usize,
}

struct Link {
    line: usize,
    tail: usize,
    head: usize,
    /// Infinity if the link is closed.
    time: f64,
}

pub(super) fn recognises(text: &str) -> bool {
    lines(text).next().is_some_and(|(_, line)| line.starts_with('<') && line.contains('>'))
}

/// `file` is where the text came from, if that was a file.
pub(super) fn parse(text: &str, file: Option<&Path>, options: &ReadOptions) -> Result<BaseFile, Error> {
    let mut lines = lines(text);
    let header = Header::parse(&mut lines)?;
    let link = |(number, line)| Link::parse(line, number).map_err(|cause| Error::at_line(number, cause));
    let mut links: Vec<Link> = lines.map(link).collect::<Result<_, _>>()?;
    if links.len() != header.links {
        let hint = if links.len() < header.links { "; it may be cut off" } else { "" };
        let cause = format!("the file has {} links, but <NUMBER OF LINKS> is {}{hint}", links.len(), header.links);
        return Err(Error::at_line(text.lines().count(), cause));
    }
    // Only nodes that occur are kept, so a declared count costs nothing. Their numbers may have gaps.
    let mut nodes: BTreeSet<usize> = links.iter().flat_map(|link| [link.tail, link.head]).collect();
    if nodes.len() > header.nodes {
        return Err(too_many_nodes(&links, &header));
    }
    let end = |flag: &str, name: &Option<String>| match name {
        Some(name) => header.node(name, &nodes).map_err(|cause| Error::at(flag, cause)),
        None => Err(Error::new("a TNTP file does not say where paths start and end: give --source and --target")),
    };
    let (source, target) = (end("--source", &options.source)?, end("--target", &options.target)?);
    nodes.extend([source, target]);
    let nodes: Vec<usize> = nodes.into_iter().collect();
    let position = |node: usize| nodes.partition_point(|&other| other < node);
    let is_open = |node: usize, end: usize| node >= header.first_thru_node || node == end;
    links.retain(|link| link.time.is_finite() && is_open(link.tail, source) && is_open(link.head, target));
    let arcs = links.iter().map(|link| (position(link.tail), position(link.head))).collect();
    let mut network = Network::new(nodes.len(), arcs, position(source), position(target))?
        .with_labels(nodes.iter().map(usize::to_string).collect())?;
    if let Some(coordinates) = file.and_then(|file| coordinates_beside(file, &nodes)) {
        network = network.with_coordinates(coordinates)?;
    }
    Ok(BaseFile::new(Base::shortest_path(network), links.iter().map(|link| link.time).collect()))
}

/// The first node beyond the declared ones is likeliest to be at fault.
fn too_many_nodes(links: &[Link], header: &Header) -> Error {
    let mut ends = links.iter().flat_map(|link| [(link.line, link.tail), (link.line, link.head)]);
    let (line, node) = ends.find(|(_, node)| !(1..=header.nodes).contains(node)).unwrap_or_default();
    Error::at_line(line, format!("there is no node `{node}`, or else more nodes than the {} declared", header.nodes))
}

/// The lines that are neither empty nor comments, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with('~'))
}

impl Header {
    fn parse<'a>(lines: &mut impl Iterator<Item = (usize, &'a str)>) -> Result<Self, Error> {
        let (mut nodes, mut links, mut first_thru_node, mut last) = (None, None, None, 1);
        for (number, line) in lines {
            last = number;
            let fault = |cause: String| Error::at_line(number, cause);
            let Some((tag, value)) = line.strip_prefix('<').and_then(|line| line.split_once('>')) else {
                return Err(fault(format!("expected a <TAG> or <END OF METADATA>, found {}", quoted(line))));
            };
            let tag = tag.trim();
            let field = match tag.to_ascii_uppercase().as_str() {
                "NUMBER OF NODES" => &mut nodes,
                "NUMBER OF LINKS" => &mut links,
                "FIRST THRU NODE" => &mut first_thru_node,
                "END OF METADATA" => {
                    let missing = |tag: &str| fault(format!("<{tag}> is missing; a network is in the `_net` file"));
                    return Ok(Self {
                        nodes: nodes.ok_or_else(|| missing("NUMBER OF NODES"))?,
                        links: links.ok_or_else(|| missing("NUMBER OF LINKS"))?,
                        first_thru_node: first_thru_node.unwrap_or(0),
                    });
                }
                _ => continue,
            };
            let not_whole = |_| fault(format!("<{tag}> must be a whole number, not {}", quoted(value.trim())));
            let count = value.trim().parse().map_err(not_whole)?;
            limits::check_count(count, limits::DIMENSION).map_err(|cause| fault(format!("<{tag}>: {cause}")))?;
            *field = Some(count);
        }
        Err(Error::at_line(last, "the file ends before <END OF METADATA>; it may be cut off"))
    }

    /// A node that is linked, or else is one of the declared ones where those are simply numbered from 1.
    fn node(&self, name: &str, linked: &BTreeSet<usize>) -> Result<usize, String> {
        let declared = 1..=self.nodes;
        let has_gaps = !linked.iter().all(|node| declared.contains(node));
        let node = name.parse().ok().filter(|node| linked.contains(node) || (!has_gaps && declared.contains(node)));
        node.ok_or_else(|| match (linked.first(), linked.last()) {
            (Some(first), Some(last)) if has_gaps => {
                format!("there is no node {}; the nodes are some from {first} to {last}", quoted(name))
            }
            _ => format!("there is no node {}; the nodes are 1 to {}", quoted(name), self.nodes),
        })
    }
}

impl Link {
    fn parse(line: &str, number: usize) -> Result<Self, String> {
        let fields: Vec<&str> = line.trim_end_matches(';').split_whitespace().collect();
        let is_whole = line.ends_with(';') || fields.len() >= LINK_FIELDS;
        let (true, &[tail, head, _, _, time, ..]) = (is_whole, &fields[..]) else {
            return Err("a link needs tail, head, capacity, length and free-flow time, and ends with `;`; \
                        the file may be cut off"
                .into());
        };
        let time: f64 = time.parse().map_err(|_| format!("expected a free-flow time, found {}", quoted(time)))?;
        if time != f64::INFINITY {
            check_number(time)?;
        }
        if time < 0.0 {
            return Err(format!("a free-flow time cannot be negative, but is {time}"));
        }
        let node =
            |name: &str| name.parse().map_err(|_| format!("expected the number of a node, found {}", quoted(name)));
        Ok(Self { line: number, tail: node(tail)?, head: node(head)?, time })
    }
}

/// The file `NAME_node.tntp` that is read along with `NAME_net.tntp`, if there is one beside it.
pub fn tntp_node_file(network: &Path) -> Option<PathBuf> {
    let (name, extension) = network.file_name()?.to_str()?.rsplit_once("_net.")?;
    Some(network.with_file_name(format!("{name}_node.{extension}"))).filter(|path| path.is_file())
}

/// From the node file, if it places every node. They only serve drawings.
fn coordinates_beside(path: &Path, nodes: &[usize]) -> Option<Vec<(f64, f64)>> {
    let text = read_text(tntp_node_file(path)?).ok()?;
    let place = |line: &str| {
        let mut fields = line.trim_end_matches(';').split_whitespace();
        let node: usize = fields.next()?.parse().ok()?;
        let mut number = || fields.next()?.parse().ok().filter(|&value| check_number(value).is_ok());
        Some((node, (number()?, number()?)))
    };
    let places: HashMap<usize, (f64, f64)> = lines(&text).filter_map(|(_, line)| place(line)).collect();
    nodes.iter().map(|node| places.get(node).copied()).collect()
}
