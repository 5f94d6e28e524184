//! Russian doll search: the best surplus among the first scenarios bounds what they can add to any set.
//!
//! See Verfaillie, Lemaître and Schiex, "Russian Doll Search for Solving Constraint Optimization Problems", and
//! Östergård, "A Fast Algorithm for the Maximum Clique Problem".

use std::collections::HashMap;

use super::{Halt, SetSearch};
use crate::oracle::SetData;
use crate::problem::Problem;

/// The memo takes at most this, and one of this many parts of the memory limit.
const MOST_MEMO_BYTES: u64 = 256 << 20;
const MEMORY_PARTS: u64 = 4;
/// What an entry takes, also while the table grows.
const MEMO_ENTRY_BYTES: u64 = 64;
/// The work of a look into it, which mostly misses the processor's cache.
const MEMO_WORK: u64 = 1;

/// The LP bounds of the sets met so far, by their members' bits. They hold at any prices.
pub(in crate::auto::subsets) struct BoundMemo {
    bounds: HashMap<u64, f64>,
    capacity: usize,
}

impl BoundMemo {
    /// `None` if the scenarios are more than the bits, and so far too many for this search.
    pub(super) fn new(problem: &Problem<'_>) -> Option<Self> {
        let bytes = MOST_MEMO_BYTES.min(problem.control().allowed_memory() / MEMORY_PARTS);
        let capacity = (bytes / MEMO_ENTRY_BYTES) as usize;
        (problem.scenarios() <= u64::BITS as usize).then(|| Self { bounds: HashMap::new(), capacity })
    }
}

#[derive(Clone, Copy)]
struct Candidate {
    scenario: usize,
    own_surplus: f64,
}

/// A set on the way down.
#[derive(Clone, Copy, Default)]
struct Node {
    bits: u64,
    price: f64,
    surplus: f64,
}

struct DollSearch<'d, 's, 'a> {
    search: &'d mut SetSearch<'s, 'a>,
    memo: &'d mut BoundMemo,
    /// By rising surplus of their own, so that the decisions that matter most are taken first.
    candidates: Vec<Candidate>,
    /// By length, the largest surplus of a set among the first candidates.
    prefix_bounds: Vec<f64>,
    /// The largest surplus so far.
    best: f64,
    members: Vec<usize>,
    /// By length, the data of the first members. Those from `built` on are stale.
    data: Vec<SetData>,
    built: usize,
}

pub(super) fn run(search: &mut SetSearch<'_, '_>, memo: &mut BoundMemo) -> Result<(), Halt> {
    let mut candidates = Vec::new();
    for scenario in 0..search.problem.scenarios() {
        candidates.push(Candidate { scenario, own_surplus: search.own_surplus(scenario)? });
    }
    candidates.retain(|candidate| candidate.own_surplus > -search.slack);
    candidates.sort_by(|a, b| a.own_surplus.total_cmp(&b.own_surplus));
    let data = vec![SetData::of(search.problem, search.merged, []); candidates.len() + 1];
    let mut doll = DollSearch {
        search,
        memo,
        candidates,
        prefix_bounds: vec![0.0],
        best: 0.0,
        members: Vec::new(),
        data,
        built: 1,
    };
    for newest in 0..doll.candidates.len() {
        doll.include(Node::default(), newest)?;
        doll.prefix_bounds.push(doll.best);
    }
    Ok(())
}

impl DollSearch<'_, '_, '_> {
    /// Sets of no more surplus than this neither raise the next prefix's bound nor get on the list.
    fn level(&self) -> f64 {
        self.best.min(self.search.shortlist.threshold())
    }

    /// Searches the sets that hold the parent's members, this candidate, and otherwise only earlier ones.
    fn include(&mut self, parent: Node, candidate: usize) -> Result<(), Halt> {
        let Candidate { scenario, own_surplus } = self.candidates[candidate];
        let needed = (self.level() - self.prefix_bounds[candidate]).max(-self.search.slack);
        let most = parent.surplus + own_surplus;
        if most <= needed {
            return Ok(());
        }
        self.members.push(scenario);
        self.built = self.built.min(self.members.len());
        self.search.enter(self.members.len())?;
        let bits = parent.bits | 1 << scenario;
        let price = parent.price + self.search.prices[scenario];
        let cost = self.relaxed_cost(bits)?.max(-most - price);
        let cutoff = -needed - price;
        let cost = self.search.sharpened_cost(&self.members, cost, cutoff)?;
        if cost < cutoff {
            self.extend(Node { bits, price, surplus: -cost - price }, candidate)?;
        }
        self.members.pop();
        Ok(())
    }

    /// Notes a node's own set, and searches those that add some of the first candidates to it.
    fn extend(&mut self, node: Node, candidates: usize) -> Result<(), Halt> {
        self.best = self.best.max(node.surplus);
        self.search.offer(&self.members, node.surplus);
        for next in (0..candidates).rev() {
            if node.surplus + self.prefix_bounds[next + 1] <= self.level() {
                break;
            }
            self.include(node, next)?;
        }
        Ok(())
    }

    /// The LP bound of the members, whose bits these are.
    fn relaxed_cost(&mut self, bits: u64) -> Result<f64, Halt> {
        self.search.oracle.count_work(MEMO_WORK);
        if let Some(&cost) = self.memo.bounds.get(&bits) {
            return Ok(cost);
        }
        for length in self.built..=self.members.len() {
            let (shorter, rest) = self.data.split_at_mut(length);
            rest[0].copy_from(&shorter[length - 1]);
            rest[0].add(self.search.problem, self.search.merged, self.members[length - 1]);
        }
        self.built = self.members.len() + 1;
        let data = &self.data[self.members.len()];
        let cost = self.search.relaxed_cost(&data.costs, &data.ranges)?;
        if self.memo.bounds.len() < self.memo.capacity {
            self.memo.bounds.insert(bits, cost);
        }
        Ok(cost)
    }
}
