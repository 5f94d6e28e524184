//! Assignment by shortest augmenting paths.
//!
//! See Jonker and Volgenant, "A shortest augmenting path algorithm for dense and sparse linear assignment problems".

use planb_core::{Control, Error, Plan};

use crate::Answer;

const NOBODY: usize = usize::MAX;

#[derive(Default)]
pub(crate) struct Matching {
    size: usize,
    task_of: Vec<usize>,
    agent_of: Vec<usize>,
    /// Every assigned agent has a task whose cost less its price is least.
    price: Vec<f64>,
    distance: Vec<f64>,
    reached_from: Vec<usize>,
    /// All tasks, those that the current search has settled first.
    tasks: Vec<usize>,
}

impl Matching {
    pub(crate) fn new(size: usize) -> Self {
        Self { size, ..Self::default() }
    }

    pub(crate) fn cheapest(&mut self, costs: &[f64], control: &Control) -> Result<Answer, Error> {
        let size = self.size;
        refill(&mut self.task_of, size, NOBODY);
        refill(&mut self.agent_of, size, NOBODY);
        refill(&mut self.price, size, 0.0);
        self.tasks.clear();
        self.tasks.extend(0..size);
        for agent in 0..size {
            if agent % 16 == 0 && control.stop_reason().is_some() {
                return Ok(self.finish_anyhow(costs));
            }
            self.augment(agent, costs)?;
        }
        Ok(Answer::proved(Some(self.plan()), costs))
    }

    /// Gives `newcomer` a task, moving the others as cheaply as possible.
    fn augment(&mut self, newcomer: usize, costs: &[f64]) -> Result<(), Error> {
        let size = self.size;
        refill(&mut self.distance, size, f64::INFINITY);
        refill(&mut self.reached_from, size, NOBODY);
        let (mut agent, mut offset, mut settled) = (newcomer, 0.0, 0);
        let mut task = loop {
            let row = &costs[agent * size..][..size];
            let (mut nearest, mut least) = (settled, f64::INFINITY);
            for (at, &task) in self.tasks.iter().enumerate().skip(settled) {
                let through = offset + (row[task] - self.price[task]);
                if through < self.distance[task] {
                    (self.distance[task], self.reached_from[task]) = (through, agent);
                }
                // Among ties a free task ends the search.
                if self.distance[task] < least || (self.distance[task] == least && self.agent_of[task] == NOBODY) {
                    (nearest, least) = (at, self.distance[task]);
                }
            }
            if !least.is_finite() {
                return Err(Error::Invalid("the costs are too large to add up".into()));
            }
            self.tasks.swap(settled, nearest);
            let task = self.tasks[settled];
            agent = self.agent_of[task];
            if agent == NOBODY {
                break task;
            }
            offset = least - (costs[agent * size + task] - self.price[task]);
            settled += 1;
        };
        for &passed in &self.tasks[..settled] {
            self.price[passed] += self.distance[passed] - self.distance[task];
        }
        while task != NOBODY {
            let agent = self.reached_from[task];
            self.agent_of[task] = agent;
            task = std::mem::replace(&mut self.task_of[agent], task);
        }
        Ok(())
    }

    /// Hands out the free tasks in order. Any prices give a Lagrangian bound.
    fn finish_anyhow(&mut self, costs: &[f64]) -> Answer {
        let free = (0..self.size).filter(|&task| self.agent_of[task] == NOBODY);
        self.task_of.iter_mut().filter(|task| **task == NOBODY).zip(free).for_each(|(task, free)| *task = free);
        let least = |row: &[f64]| row.iter().zip(&self.price).map(|(c, price)| c - price).fold(f64::INFINITY, f64::min);
        let bound = costs.chunks(self.size).map(least).sum::<f64>() + self.price.iter().sum::<f64>();
        Answer::stopped(Some(self.plan()), bound, costs)
    }

    fn plan(&self) -> Plan {
        Plan::from_items(self.task_of.iter().enumerate().map(|(agent, task)| agent * self.size + task))
    }
}

fn refill<T: Clone>(buffer: &mut Vec<T>, len: usize, value: T) {
    buffer.clear();
    buffer.resize(len, value);
}
