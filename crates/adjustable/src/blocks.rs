//! The block-diagonal structure of the second stage: its parts that share no variable once the first stage is fixed.

use std::collections::{HashMap, HashSet};

use planb_instances::{Adjustable, Target};

use crate::union_find::UnionFind;

/// The block that takes the uncertain rows without a second-stage variable.
const BLOCK_WITHOUT_VARIABLES: usize = 0;

/// Where a variable or a row is among the blocks.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place {
    pub(crate) block: usize,
    /// Its position in the block's own model.
    pub(crate) position: usize,
}

/// Which block each variable and row is in.
pub(crate) struct BlockStructure {
    pub(crate) count: usize,
    /// `None` for a first-stage variable.
    pub(crate) variables: Vec<Option<Place>>,
    /// `None` for a certain row.
    pub(crate) rows: Vec<Option<Place>>,
    /// Whether most of the parameters move one block, which then seldom recurs under another scenario.
    pub(crate) has_dominant_block: bool,
}

impl BlockStructure {
    /// The blocks are the connected components of the second-stage variables, which a row joins in any scenario.
    pub(crate) fn new(instance: &Adjustable, is_certain_row: &[bool]) -> Self {
        let variable_count = instance.model().model().variables.len();
        let supports = second_stage_supports(instance);
        let mut components = UnionFind::new(variable_count);
        for pair in supports.iter().flat_map(|support| support.windows(2)) {
            components.unite(pair[0], pair[1]);
        }

        let mut block_of_root = HashMap::new();
        let mut variable_blocks = vec![None; variable_count];
        for variable in (0..variable_count).filter(|&variable| instance.is_second_stage(variable)) {
            let next_block = block_of_root.len() + 1;
            variable_blocks[variable] = Some(*block_of_root.entry(components.find(variable)).or_insert(next_block));
        }
        let mut row_blocks = vec![None; supports.len()];
        for (row, support) in supports.iter().enumerate().filter(|&(row, _)| !is_certain_row[row]) {
            let block = support.first().and_then(|&variable| variable_blocks[variable]);
            row_blocks[row] = Some(block.unwrap_or(BLOCK_WITHOUT_VARIABLES));
        }

        let count = block_of_root.len() + 1;
        let mut movers = vec![HashSet::new(); count];
        for effect in instance.effects() {
            let block = match effect.target {
                Target::Cost { variable } => variable_blocks[variable],
                Target::Bounds { row } | Target::Coefficient { row, .. } => row_blocks[row],
            };
            movers[block.unwrap_or(BLOCK_WITHOUT_VARIABLES)].insert(effect.parameter);
        }
        let all_movers = movers.iter().flatten().collect::<HashSet<_>>().len();
        let has_dominant_block = movers.iter().any(|own| 2 * own.len() > all_movers);
        Self { count, variables: places(&variable_blocks, count), rows: places(&row_blocks, count), has_dominant_block }
    }
}

/// For each row, the second-stage variables that it has in some scenario.
fn second_stage_supports(instance: &Adjustable) -> Vec<Vec<usize>> {
    let rows = &instance.model().model().rows;
    let mut supports: Vec<Vec<usize>> =
        rows.iter().map(|row| row.terms.iter().map(|&(variable, _)| variable).collect()).collect();
    for effect in instance.effects() {
        if let Target::Coefficient { row, variable } = effect.target {
            supports[row].push(variable);
        }
    }
    for support in &mut supports {
        support.retain(|&variable| instance.is_second_stage(variable));
    }
    supports
}

/// Numbers the members of each block in order.
fn places(blocks: &[Option<usize>], count: usize) -> Vec<Option<Place>> {
    let mut sizes = vec![0; count];
    let mut next_place = |block: usize| {
        let position = sizes[block];
        sizes[block] += 1;
        Place { block, position }
    };
    blocks.iter().map(|block| block.map(&mut next_place)).collect()
}
