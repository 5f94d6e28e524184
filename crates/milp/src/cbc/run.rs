//! One solve by CBC, with its answer checked before it is believed.
#![allow(unsafe_code)]

use std::ffi::{CString, c_int, c_void};
use std::sync::{Mutex, PoisonError};

use coin_cbc::raw;
use planb_core::{Control, Error, Model, Stop, Variable};

use crate::{Options, Solution, Termination};

unsafe extern "C" {
    fn planb_cbc_stop_when(model: *mut c_void, asked: unsafe extern "C" fn(*const c_void) -> bool, data: *const c_void);
}

/// CBC solves one model at a time. Waiting here, not inside it, lets a solve see how much time is left when its
/// turn comes.
static TURN: Mutex<()> = Mutex::new(());

pub(super) fn solve(
    model: &Model,
    start: Option<&[f64]>,
    options: &Options,
    control: &Control,
) -> Result<Solution, Error> {
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(stop) = control.stop_reason() {
        return Ok(Solution::new(Termination::Stopped(stop)));
    }
    let solution = attempt(model, start, options, control)?;
    let has_open_side = |v: &Variable| v.cost != 0.0 && (v.lower.is_infinite() || v.upper.is_infinite());
    let may_be_unbounded = model.variables.iter().any(has_open_side);
    if !may_be_unbounded || !matches!(solution.termination, Termination::Infeasible | Termination::Unbounded) {
        return Ok(solution);
    }
    // CBC calls unbounded models infeasible. With no objective a model can only be the second.
    let mut aimless = model.clone();
    aimless.variables.iter_mut().for_each(|variable| variable.cost = 0.0);
    Ok(Solution::new(match attempt(&aimless, None, options, control)?.termination {
        Termination::Optimal => Termination::Unbounded,
        other => other,
    }))
}

fn attempt(model: &Model, start: Option<&[f64]>, options: &Options, control: &Control) -> Result<Solution, Error> {
    let mut cbc = load(model)?;
    let mut set = |name: &str, value: &dyn ToString| {
        if let (Ok(name), Ok(value)) = (CString::new(name), CString::new(value.to_string())) {
            cbc.set_parameter(&name, &value);
        }
    };
    set("log", &0);
    set("slog", &0);
    set("timeMode", &"elapsed");
    set("ratioGap", &options.relative_gap);
    set("allowableGap", &options.absolute_gap);
    // By default CBC ignores solutions that are better by less than 1e-5.
    set("increment", &1e-8);
    // Its preprocessing can cut off the optimum and return solutions that break rows.
    set("preprocess", &"off");
    if let Some(left) = control.time_left() {
        set("seconds", &(left.as_secs_f64() + 1e-2));
    }
    if let Some(nodes) = options.node_limit {
        set("maxNodes", &nodes.min(i32::MAX as u32));
    }
    if let Some(start) = start {
        cbc.set_initial_solution(&[start, &[0.0]].concat());
    }
    stop_with(&mut cbc, control);
    cbc.solve();
    read(&cbc, model, start, options, control)
}

/// Loads the model as a minimisation without its constant.
fn load(model: &Model) -> Result<raw::Model, Error> {
    // CBC ignores its limits on a pure LP, and one fixed integer makes it a MILP.
    let variables: Vec<Variable> = model.variables.iter().copied().chain([Variable::integer(0.0, 0.0)]).collect();
    let mut columns = vec![Vec::new(); variables.len()];
    for (at, row) in model.rows.iter().enumerate() {
        row.terms.iter().for_each(|&(variable, coefficient)| columns[variable].push((at as c_int, coefficient)));
    }
    let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
    for column in columns {
        rows.extend(column.iter().map(|entry| entry.0));
        values.extend(column.iter().map(|entry| entry.1));
        starts.push(c_int::try_from(rows.len()).map_err(|_| Error::Solver("the model is too large for CBC".into()))?);
    }
    let finite = |bound: f64| bound.clamp(-f64::MAX, f64::MAX);
    let (lower, upper): (Vec<f64>, Vec<f64>) = variables.iter().map(|v| (finite(v.lower), finite(v.upper))).unzip();
    let costs: Vec<f64> = variables.iter().map(|variable| model.sense.sign() * variable.cost).collect();
    let sides: (Vec<f64>, Vec<f64>) = model.rows.iter().map(|row| (finite(row.lower), finite(row.upper))).unzip();
    let mut cbc = raw::Model::new();
    cbc.set_log_level(0);
    let (width, height) = (variables.len(), model.rows.len());
    cbc.load_problem(
        width,
        height,
        &starts,
        &rows,
        &values,
        Some(&lower),
        Some(&upper),
        Some(&costs),
        Some(&sides.0),
        Some(&sides.1),
    );
    cbc.set_obj_sense(raw::Sense::Minimize);
    (0..width).filter(|&at| variables[at].is_integral()).for_each(|at| cbc.set_integer(at));
    Ok(cbc)
}

fn stop_with(cbc: &mut raw::Model, control: &Control) {
    unsafe extern "C" fn asked(control: *const c_void) -> bool {
        // SAFETY: this is the pointer given below, and the control outlives the solve.
        unsafe { &*control.cast::<Control>() }.stop_reason().is_some()
    }
    const { assert!(size_of::<raw::Model>() == size_of::<*mut c_void>()) };
    // SAFETY: `raw::Model` is nothing but the pointer to CBC's model, for which it has no getter.
    unsafe {
        let model: *mut c_void = std::mem::transmute_copy(cbc);
        planb_cbc_stop_when(model, asked, std::ptr::from_ref(control).cast());
    }
}

fn read(
    cbc: &raw::Model,
    model: &Model,
    start: Option<&[f64]>,
    options: &Options,
    control: &Control,
) -> Result<Solution, Error> {
    let sign = model.sense.sign();
    // After a time-out CBC's values may be those of an LP.
    let found = &cbc.col_solution()[..model.variables.len()];
    let found = [model.rounded(found), found.to_vec()].into_iter().find(|values| is_near_feasible(model, values));
    let cost = |values: &Vec<f64>| sign * model.objective(values);
    let values = found.into_iter().chain(start.map(<[f64]>::to_vec)).min_by(|a, b| cost(a).total_cmp(&cost(b)));

    // A time-out can look like infeasibility or optimality, so the clock is asked first.
    let termination = match control.stop_reason() {
        Some(stop) => Termination::Stopped(stop),
        None if cbc.is_seconds_limit_reached() => Termination::Stopped(Stop::TimeLimit),
        None if cbc.is_node_limit_reached() => Termination::NodeLimit,
        None if cbc.is_continuous_unbounded() => return Ok(Solution::new(Termination::Unbounded)),
        None if cbc.is_proven_infeasible() && values.is_none() => return Ok(Solution::new(Termination::Infeasible)),
        None if cbc.is_proven_optimal() && values.is_some() => Termination::Optimal,
        // Nothing beats the start, or the model is unbounded.
        None if cbc.is_proven_infeasible() && start.is_some() => return attempt(model, None, options, control),
        None => return Err(Error::Solver(format!("CBC ended with {:?}, {:?}", cbc.status(), cbc.secondary_status()))),
    };
    let best = values.as_ref().map_or(f64::INFINITY, cost);
    let claimed = cbc.best_possible_value() + sign * model.constant;
    let bound = match termination {
        // CBC prunes by the gap, and then reports its solution's value as the bound.
        Termination::Optimal => {
            let size = best.abs().max((best - sign * model.constant).abs());
            Some(claimed.min(best - options.absolute_gap.max(options.relative_gap * size)))
        }
        // A search that was cut short at its root claims to have nothing left.
        _ => Some(claimed).filter(|&claimed| claimed < best && !cbc.is_proven_infeasible() && !cbc.is_proven_optimal()),
    };
    let mut solution = Solution::new(termination);
    solution.objective = values.as_ref().map(|values| model.objective(values));
    solution.values = values;
    solution.bound = bound.filter(|bound| bound.abs() < 1e30).map(|bound| sign * bound);
    Ok(solution)
}

/// Feasibility within CBC's tolerances, which apply to rows after scaling.
fn is_near_feasible(model: &Model, values: &[f64]) -> bool {
    let size = |row: &planb_core::Row| row.terms.iter().fold(1.0, |size, term| term.1.abs().max(size));
    model.variables.iter().zip(values).all(|(variable, &value)| variable.admits(value))
        && model.rows.iter().all(|row| model.meets(row, values) || row.violation(values) <= 1e-6 * size(row))
}
