//! Agents with too few allowed tasks, or the reverse: a set that breaks the condition of Hall's marriage theorem.

use std::collections::{BTreeMap, VecDeque};

use planb_core::Control;
use planb_instances::Matching;

use crate::reading::phrases::{agreeing, listed};

/// Members of one side, and all their allowed partners, who are one fewer.
struct Shortage {
    members: Vec<usize>,
    partners: Vec<usize>,
}

pub(super) fn shortage(matching: &Matching, control: &Control) -> Option<String> {
    let (agents, tasks) = (matching.agents(), matching.tasks());
    let pairs = || (0..matching.variables()).map(|variable| matching.pair(variable));
    let of_agents = (agents <= tasks).then(|| find(agents, tasks, pairs(), control)).flatten();
    let reversed = pairs().map(|(agent, task)| (task, agent));
    let of_tasks = (tasks <= agents).then(|| find(tasks, agents, reversed, control)).flatten();

    let agent = |at: usize| matching.agent_label(at);
    let task = |at: usize| matching.task_label(at);
    match (of_agents, of_tasks) {
        (Some(one), Some(other)) if other.members.len() < one.members.len() => {
            Some(other.in_words(["task", "agent"], task, agent))
        }
        (Some(shortage), _) => Some(shortage.in_words(["agent", "task"], agent, task)),
        (None, shortage) => shortage.map(|shortage| shortage.in_words(["task", "agent"], task, agent)),
    }
}

/// Assigns the members one by one along augmenting paths. A search that finds none has met a shortage.
fn find(
    members: usize,
    partners: usize,
    pairs: impl Iterator<Item = (usize, usize)>,
    control: &Control,
) -> Option<Shortage> {
    let mut allowed = vec![Vec::new(); members];
    pairs.for_each(|(member, partner)| allowed[member].push(partner));
    // Those with the least choice go first, so that a small shortage is met before a large one.
    let mut order: Vec<usize> = (0..members).collect();
    order.sort_by_key(|&member| allowed[member].len());

    let (mut partner_of, mut member_of) = (vec![None; members], vec![None; partners]);
    for start in order.into_iter().take_while(|_| control.stop_reason().is_none()) {
        let (mut reached_from, mut queue, mut free) = (BTreeMap::new(), VecDeque::from([start]), None);
        while let (Some(member), None) = (queue.pop_front(), free) {
            for &partner in &allowed[member] {
                if reached_from.contains_key(&partner) {
                    continue;
                }
                reached_from.insert(partner, member);
                match member_of[partner] {
                    Some(rival) => queue.push_back(rival),
                    None => free = Some(partner),
                }
            }
        }
        if free.is_none() {
            let partners: Vec<usize> = reached_from.into_keys().collect();
            let mut members: Vec<usize> = partners.iter().filter_map(|&at| member_of[at]).chain([start]).collect();
            members.sort_unstable();
            return Some(Shortage { members, partners });
        }
        while let Some(partner) = free {
            let member = reached_from[&partner];
            member_of[partner] = Some(member);
            free = partner_of[member].replace(partner);
        }
    }
    None
}

impl Shortage {
    fn in_words(
        self,
        [member, partner]: [&str; 2],
        member_label: impl Fn(usize) -> String,
        partner_label: impl Fn(usize) -> String,
    ) -> String {
        let (count, members) = (self.members.len(), listed(self.members.into_iter().map(member_label)));
        let partners = listed(self.partners.into_iter().map(partner_label));
        match count - 1 {
            0 => format!("the {member} {members} has no allowed {partner}"),
            fewer => format!(
                "the {count} {member}s {members} have only {fewer} allowed {partner}{} between them: {partners}",
                agreeing(fewer, "", "s")
            ),
        }
    }
}
