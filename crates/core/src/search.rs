//! Branch-and-bound: best first, with dives. A tree that needs nothing special runs on it.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::lock::locked;
use crate::tracker::Tracker;
use crate::{Error, Stop};

/// A dive goes on while its bound is within this share of the gap from the best open bound.
const DIVE_SHARE: f64 = 0.5;

/// What became of a node. Each bound holds for every plan in it that the tracker has not been offered.
#[derive(Debug)]
pub enum Expansion<N> {
    /// It needs no more search: it is infeasible (infinity), cut off or solved.
    Closed(f64),
    /// It splits into these, with a bound each. The first is the one to dive into.
    Branched(Vec<(f64, N)>),
    /// Its bound has risen, and the rest of its work should wait until it is the best node again.
    Postponed(f64, N),
    /// A limit cut its work short, and the search must end.
    Stopped(f64),
}

/// A search over the nodes `N`.
#[derive(Debug)]
pub struct Search<N> {
    root: N,
    threads: usize,
    node_bytes: usize,
}

impl<N: Send> Search<N> {
    /// A search on one thread from a root that holds every plan.
    pub fn new(root: N) -> Self {
        Self { root, threads: 1, node_bytes: 64 + size_of::<N>() }
    }

    /// Expands this many nodes at once.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// About how much an open node holds on the heap, for the memory limit.
    #[must_use]
    pub fn node_bytes(self, bytes: usize) -> Self {
        Self { node_bytes: self.node_bytes + bytes, ..self }
    }

    /// Searches until the gap closes or a limit is reached. The tracker's bound is valid throughout.
    ///
    /// Each thread calls `new_expander` once. An expander gets a node and its bound, and offers the plans it finds.
    pub fn run<E: Send, X>(
        self,
        tracker: &Tracker<E>,
        new_expander: impl Fn() -> Result<X, Error> + Sync,
    ) -> Result<(), Error>
    where
        X: FnMut(N, f64) -> Result<Expansion<N>, Error>,
    {
        let tree = Tree {
            frontier: Mutex::new(Frontier {
                open: BinaryHeap::from([Open { bound: tracker.bound(), order: 0, node: self.root }]),
                in_work: vec![None; self.threads.max(1)],
                closed: f64::INFINITY,
                made: 0,
                is_abandoned: false,
            }),
            changed: Condvar::new(),
            most_open: (tracker.control().allowed_memory() / self.node_bytes as u64).max(1),
            tracker,
        };
        let work = |worker: usize| {
            // However a worker ends, a panic included, the others must not wait for it.
            let _leaving = Leaving(&tree);
            tree.work(worker, new_expander()?)
        };
        std::thread::scope(|scope| {
            let others: Vec<_> = (1..self.threads).map(|worker| scope.spawn(move || work(worker))).collect();
            let own = work(0);
            let join = |other: std::thread::ScopedJoinHandle<'_, _>| {
                other.join().unwrap_or_else(|p| std::panic::resume_unwind(p))
            };
            others.into_iter().map(join).fold(own, Result::and)
        })
    }
}

struct Tree<'a, N, E> {
    frontier: Mutex<Frontier<N>>,
    changed: Condvar,
    most_open: u64,
    tracker: &'a Tracker<E>,
}

struct Frontier<N> {
    open: BinaryHeap<Open<N>>,
    /// The bound of the node that each worker has.
    in_work: Vec<Option<f64>>,
    /// The least bound of the nodes that will not be looked at again.
    closed: f64,
    made: u64,
    is_abandoned: bool,
}

impl<N> Frontier<N> {
    fn push(&mut self, bound: f64, node: N) {
        self.made += 1;
        self.open.push(Open { bound, order: self.made, node });
    }
}

impl<N, E> Tree<'_, N, E> {
    fn work(&self, worker: usize, mut expand: impl FnMut(N, f64) -> Result<Expansion<N>, Error>) -> Result<(), Error> {
        let mut dive = None;
        while let Some((bound, node)) =
            dive.take().filter(|_| !self.tracker.is_done()).or_else(|| self.take_best(worker))
        {
            let expansion = expand(node, bound)?;
            self.tracker.count_nodes(1);
            dive = self.file(worker, bound, expansion);
        }
        Ok(())
    }

    /// The open node of least bound, once there is one; `None` when the search is over.
    fn take_best(&self, worker: usize) -> Option<(f64, N)> {
        let mut frontier = self.frontier();
        while !frontier.is_abandoned && !self.tracker.is_done() {
            match frontier.open.pop() {
                Some(Open { bound, .. }) if bound >= self.tracker.cutoff() => {
                    frontier.open.clear();
                    frontier.closed = frontier.closed.min(bound);
                    self.publish(&frontier);
                }
                Some(Open { bound, node, .. }) => {
                    frontier.in_work[worker] = Some(bound);
                    return Some((bound, node));
                }
                None if frontier.in_work.iter().all(Option::is_none) => break,
                None => {
                    let woken = self.changed.wait_timeout(frontier, Duration::from_millis(20));
                    frontier = woken.unwrap_or_else(PoisonError::into_inner).0;
                }
            }
        }
        None
    }

    /// Puts an expansion into the tree, and returns the child to dive into, if any.
    fn file(&self, worker: usize, parent_bound: f64, expansion: Expansion<N>) -> Option<(f64, N)> {
        let mut frontier = self.frontier();
        let (cutoff, mut dive) = (self.tracker.cutoff(), None);
        frontier.is_abandoned |= matches!(expansion, Expansion::Stopped(_));
        match expansion {
            Expansion::Closed(bound) | Expansion::Stopped(bound) => {
                frontier.closed = frontier.closed.min(self.tracker.without_noise(bound.max(parent_bound)));
            }
            Expansion::Postponed(bound, node) => frontier.push(bound.max(parent_bound), node),
            Expansion::Branched(children) => {
                let best = frontier.open.peek().map_or(f64::INFINITY, |open| open.bound);
                for (at, (bound, node)) in children.into_iter().enumerate() {
                    let bound = bound.max(parent_bound);
                    let is_promising =
                        bound <= best || cutoff.is_infinite() || bound - best <= DIVE_SHARE * (cutoff - best);
                    if bound >= cutoff {
                        frontier.closed = frontier.closed.min(bound);
                    } else if at == 0 && is_promising && !frontier.is_abandoned {
                        dive = Some((bound, node));
                    } else {
                        frontier.push(bound, node);
                    }
                }
            }
        }
        frontier.in_work[worker] = dive.as_ref().map(|dive| dive.0);
        self.publish(&frontier);
        if frontier.open.len() as u64 > self.most_open {
            self.tracker.note_stop(Stop::MemoryLimit);
            frontier.is_abandoned = true;
        }
        self.changed.notify_all();
        dive.filter(|_| !frontier.is_abandoned)
    }

    fn publish(&self, frontier: &Frontier<N>) {
        let pending = frontier.in_work.iter().flatten().copied().chain(frontier.open.peek().map(|open| open.bound));
        self.tracker.raise_bound(pending.fold(frontier.closed, f64::min).min(self.tracker.objective()));
    }

    fn frontier(&self) -> MutexGuard<'_, Frontier<N>> {
        locked(&self.frontier)
    }
}

struct Leaving<'a, 'b, N, E>(&'a Tree<'b, N, E>);

impl<N, E> Drop for Leaving<'_, '_, N, E> {
    fn drop(&mut self) {
        self.0.frontier().is_abandoned = true;
        self.0.changed.notify_all();
    }
}

/// An open node, ordered so that a heap gives the least bound first, and of equal ones the newest.
pub struct Open<N> {
    /// No plan in the node costs less.
    pub bound: f64,
    /// How many nodes were made before it.
    pub order: u64,
    /// What the search knows of it.
    pub node: N,
}

impl<N> Ord for Open<N> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.order.cmp(&other.order))
    }
}

impl<N> PartialOrd for Open<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<N> PartialEq for Open<N> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<N> Eq for Open<N> {}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;
    use crate::internal::{Random, Units};
    use crate::{Control, Outcome, Status};

    /// Finds the least of some numbers by halving ranges, with bounds that are loose by the range's length.
    fn least(numbers: &[f64], control: &Control, threads: usize, expansions: usize) -> Outcome<()> {
        let (tracker, expanded) = (Tracker::new(control, Units::plain()), AtomicUsize::new(0));
        let bound =
            |low: usize, high: usize| numbers[low..high].iter().fold(f64::MAX, |a, &b| a.min(b)) - (high - low) as f64;
        let expand = |(low, high): (usize, usize), known: f64| {
            let middle = low.midpoint(high);
            Ok(if expanded.fetch_add(1, Relaxed) >= expansions {
                Expansion::Stopped(known)
            } else if high - low == 1 {
                tracker.offer(numbers[low], || (Vec::new(), ()));
                Expansion::Closed(numbers[low])
            } else {
                Expansion::Branched(vec![(bound(low, middle), (low, middle)), (bound(middle, high), (middle, high))])
            })
        };
        Search::new((0, numbers.len())).threads(threads).run(&tracker, || Ok(expand)).unwrap();
        tracker.finish(Stop::InexactMethod)
    }

    #[test]
    fn the_bounds_hold_wherever_the_search_stops() {
        let mut random = Random::new(7);
        for round in 0..300 {
            let numbers: Vec<f64> = (0..60).map(|_| random.whole(100, 130)).collect();
            let optimum = numbers.iter().copied().reduce(f64::min);
            let (control, threads) = (Control::new().gap(0.0), 1 + round % 3);
            let whole = least(&numbers, &control, threads, usize::MAX);
            assert_eq!((whole.status, whole.objective), (Status::Optimal, optimum));
            let part = least(&numbers, &control, threads, random.below(40));
            assert!(part.bound <= optimum && (part.objective.is_none() || part.objective >= optimum));
            let rough = least(&numbers, &control.gap(0.1), threads, usize::MAX);
            assert!(rough.status == Status::Optimal && rough.bound <= optimum);
        }
    }

    #[test]
    fn too_many_open_nodes_stop_the_search() {
        let outcome = least(&[5.0; 4096], &Control::new().memory_limit(400), 1, usize::MAX);
        assert_eq!(outcome.stopped, Some(Stop::MemoryLimit));
        assert!(outcome.bound <= Some(5.0));
    }
}
