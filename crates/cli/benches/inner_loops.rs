//! The inner loops, on instances of the papers' sizes.
#![allow(clippy::unwrap_used, missing_docs)]

use std::fmt::Write;
use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use planb_core::internal::Random;
use planb_core::{Control, Plan};
use planb_instances::generate::{self, KAdaptRecipe, KDeleteRecipe, MinMaxMinRecipe, RecoverableRecipe};
use planb_instances::{Assignment, Base, NamedModel};
use planb_milp::Backend;
use planb_oracles::Oracle;
use planb_recoverable::{k_delete, polyhedral};

fn one_thread() -> Control {
    Control::new().threads(1)
}

/// The cheapest solutions for some random raises of the costs.
fn cheap_plans(base: &Base, costs: &[f64], count: usize) -> Vec<Plan> {
    let (mut oracle, mut random) = (Oracle::new(base, &Backend::default()).unwrap(), Random::new(1));
    let mut plan = |_| {
        let raised: Vec<f64> = costs.iter().map(|cost| cost * random.uniform(1.0, 1.5)).collect();
        oracle.cheapest(&raised, &one_thread()).unwrap().plan.unwrap()
    };
    (0..count).map(&mut plan).collect()
}

fn evaluations(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("evaluation");

    let instance = generate::k_delete_assignment(100, &KDeleteRecipe::new(0.25, 0.1, 1)).unwrap();
    let plans = cheap_plans(instance.base(), instance.uncertainty().nominal(), 1);
    group.bench_function("k-delete", |b| b.iter(|| k_delete::evaluate(&instance, black_box(&plans[0])).unwrap()));

    let instance = generate::k_adapt_knapsack(15, 1, &KAdaptRecipe::new(25, 5, 1)).unwrap();
    let plans = planb_k_adapt::solve(&instance, &Default::default(), &one_thread()).unwrap().plans;
    group.bench_function("k-adapt", |b| b.iter(|| planb_k_adapt::evaluate(&instance, black_box(&plans)).unwrap()));

    let instance = generate::adjustable_knapsack(12, 2, 0.25, 1.0, 2, 1).unwrap();
    let plans = planb_adjustable::solve(&instance, &Default::default(), &one_thread()).unwrap().plans;
    group.bench_function("adjustable", |b| {
        b.iter(|| planb_adjustable::evaluate(&instance, &plans[0], &Default::default(), &one_thread()).unwrap());
    });

    let instance = generate::recoverable_assignment(10, &RecoverableRecipe::new(0.3, 0.1, 1)).unwrap();
    let plans = cheap_plans(instance.base(), instance.first_stage_cost(), 1);
    group.bench_function("recoverable", |b| {
        b.iter(|| polyhedral::evaluate(&instance, &plans[0], &Default::default(), &one_thread()).unwrap());
    });
}

/// The worst case of min-max-min's plans, which is a few solves of its own dense LP.
fn small_lp(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("small LP");
    for count in [2, 4, 8] {
        let instance = generate::min_max_min_paths(50, &MinMaxMinRecipe::new(6.0, count, 1)).unwrap();
        let plans = cheap_plans(instance.base(), instance.uncertainty().nominal(), count);
        group.bench_function(format!("{count} paths"), |b| {
            b.iter(|| planb_min_max_min::evaluate(&instance, black_box(&plans)).unwrap());
        });
    }
}

fn oracles(criterion: &mut Criterion) {
    let recipe = MinMaxMinRecipe::new(3.0, 2, 1);
    let bases = [
        ("path", generate::min_max_min_paths(50, &recipe).unwrap().base().clone()),
        ("knapsack", generate::min_max_min_knapsack(200, &recipe).unwrap().base().clone()),
        ("assignment", Base::assignment(Assignment::new(100).unwrap())),
        ("selection", Base::selection(1000, 100)),
    ];
    let (mut group, mut random, control) = (criterion.benchmark_group("oracle"), Random::new(1), one_thread());
    for (name, base) in &bases {
        let costs: Vec<f64> = (0..base.variables()).map(|_| random.uniform(1.0, 100.0)).collect();
        let mut oracle = Oracle::new(base, &Backend::default()).unwrap();
        group.bench_function(*name, |b| b.iter(|| oracle.cheapest(black_box(&costs), &control).unwrap()));
    }
}

fn pricing(criterion: &mut Criterion) {
    let recipe = KAdaptRecipe::new(25, 5, 1);
    let mut group = criterion.benchmark_group("pricing");
    for (name, instance) in [
        ("knapsack", generate::k_adapt_knapsack(20, 1, &recipe).unwrap()),
        ("flow", generate::k_adapt_flow(5, &recipe).unwrap()),
    ] {
        group.bench_function(name, |b| {
            b.iter(|| planb_k_adapt::internal::price_columns(&instance, &one_thread()).unwrap());
        });
    }
}

fn mps_reader(criterion: &mut Criterion) {
    let (rows, columns, mut random) = (1000, 20_000, Random::new(1));
    let mut text = String::from("NAME covering\nROWS\n N cost\n");
    (0..rows).for_each(|row| writeln!(text, " G r{row}").unwrap());
    text += "COLUMNS\n";
    for column in 0..columns {
        writeln!(text, " x{column} cost {}", random.whole(1, 100)).unwrap();
        for row in random.subset(rows, 5) {
            writeln!(text, " x{column} r{row} {:.4}", random.uniform(1.0, 9.0)).unwrap();
        }
    }
    text += "RHS\n";
    (0..rows).for_each(|row| writeln!(text, " rhs r{row} 1").unwrap());
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), text + "ENDATA\n").unwrap();
    criterion.bench_function("MPS reader/100,000 entries", |b| b.iter(|| NamedModel::read(file.path(), None).unwrap()));
}

criterion_group!(inner_loops, evaluations, small_lp, oracles, pricing, mps_reader);
criterion_main!(inner_loops);
