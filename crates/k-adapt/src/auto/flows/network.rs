//! A network read off a model's balance rows, and its largest flow.

use planb_core::Model;

const SOURCE: usize = 0;
const SINK: usize = 1;

pub(super) struct Network {
    /// Each arc's tail and head; `None` for one that could only carry unpaid flow.
    ends: Vec<Option<(usize, usize)>>,
    /// For each node, the nodes next to it and the residual arc to each: twice the arc, plus one if backwards.
    exits: Vec<Vec<(u32, u32)>>,
}

#[derive(Clone)]
pub(super) struct Flow {
    pub(super) value: f64,
    pub(super) arcs: Vec<f64>,
    /// The arcs of a smallest cut.
    pub(super) cut: Vec<usize>,
}

impl Network {
    /// Every row must balance a node, and only arcs that come from outside, or only arcs that lead out, may be paid.
    pub(super) fn recognise(model: &Model, is_paid: &[bool]) -> Option<Self> {
        model.variables.iter().all(|variable| !variable.is_integral() && variable.lower == 0.0).then_some(())?;
        let mut sides = vec![[None; 2]; model.variables.len()];
        for (node, row) in model.rows.iter().enumerate() {
            ((row.lower, row.upper) == (0.0, 0.0)).then_some(())?;
            for &(arc, coefficient) in &row.terms {
                (coefficient.abs() == 1.0 && sides[arc][usize::from(coefficient > 0.0)].replace(node + 2).is_none())
                    .then_some(())?;
            }
        }
        // Turning every arc round changes no flow, so the paid arcs can be taken to leave the source.
        let tail_side =
            (0..2).find(|&side| sides.iter().zip(is_paid).all(|(ends, &is_paid)| !is_paid || ends[side].is_none()))?;
        let arc_ends = |(ends, &is_paid): (&[Option<usize>; 2], &bool)| {
            Some((ends[tail_side].or(is_paid.then_some(SOURCE))?, ends[1 - tail_side].unwrap_or(SINK)))
        };
        let ends: Vec<Option<(usize, usize)>> = sides.iter().zip(is_paid).map(arc_ends).collect();
        let mut exits = vec![Vec::new(); model.rows.len() + 2];
        for backwards in [false, true] {
            for (arc, (tail, head)) in ends.iter().enumerate().filter_map(|(arc, ends)| Some((arc as u32, (*ends)?))) {
                let (from, to) = if backwards { (head, tail) } else { (tail, head) };
                exits[from].push((to as u32, 2 * arc + u32::from(backwards)));
            }
        }
        Some(Self { ends, exits })
    }

    /// By shortest augmenting paths. The value is infinite if a path has no limit.
    pub(super) fn largest_flow(&self, capacities: &[f64]) -> Flow {
        const UNSEEN: (u32, u32) = (u32::MAX, 0);
        let mut room: Vec<f64> = capacities.iter().flat_map(|&capacity| [capacity, 0.0]).collect();
        let (mut entry, mut queue, mut value) =
            (vec![UNSEEN; self.exits.len()], Vec::with_capacity(self.exits.len()), 0.0_f64);
        while value.is_finite() {
            entry.fill(UNSEEN);
            entry[SOURCE] = (0, 0);
            queue.clear();
            queue.push(SOURCE as u32);
            let mut next = 0;
            while let Some(&node) = queue.get(next).filter(|_| entry[SINK] == UNSEEN) {
                for &(to, residual) in &self.exits[node as usize] {
                    if entry[to as usize] == UNSEEN && room[residual as usize] > 1e-14 * value {
                        entry[to as usize] = (node, residual);
                        queue.push(to);
                    }
                }
                next += 1;
            }
            if entry[SINK] == UNSEEN {
                break;
            }
            let back = std::iter::successors(Some(entry[SINK]), |step| {
                (step.0 as usize != SOURCE).then(|| entry[step.0 as usize])
            });
            let amount = back.clone().map(|step| room[step.1 as usize]).fold(f64::INFINITY, f64::min);
            for (_, residual) in back {
                room[residual as usize] -= amount;
                room[residual as usize ^ 1] += amount;
            }
            value += amount;
        }
        let crosses =
            |&arc: &usize| self.ends[arc].is_some_and(|(tail, head)| entry[tail] != UNSEEN && entry[head] == UNSEEN);
        let arcs = capacities.iter().enumerate().map(|(arc, &capacity)| room[2 * arc + 1].min(capacity)).collect();
        Flow { value, arcs, cut: (0..self.ends.len()).filter(crosses).collect() }
    }
}
