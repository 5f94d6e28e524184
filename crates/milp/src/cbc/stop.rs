//! Runs CBC so that a [`Control`] can stop it.
#![allow(unsafe_code)]

use std::cell::{Cell, OnceCell};
use std::ffi::{c_int, c_void};
use std::time::{Duration, Instant};

use coin_cbc::raw;
use planb_core::Control;

/// How long an LP may go on after a stop. Breaking one off costs the bound, so the search gets a chance to end first.
const PATIENCE: Duration = Duration::from_millis(100);

type Question = unsafe extern "C" fn(*const c_void) -> bool;

unsafe extern "C" {
    fn planb_cbc_stop_when(model: *mut c_void, search_ends: Question, lp_ends: Question, data: *const c_void);
    fn Cbc_getNodeCount(model: *mut c_void) -> c_int;
}

/// What `coin_cbc` does not tell about a solve.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub(super) nodes: u64,
    /// CBC may have taken that LP for infeasible and dropped its node.
    pub(super) broke_off_an_lp: bool,
}

struct Watch<'a> {
    control: &'a Control,
    stopped_at: OnceCell<Instant>,
    broke_off_an_lp: Cell<bool>,
}

unsafe extern "C" fn search_ends(watch: *const c_void) -> bool {
    // SAFETY: this is the pointer given to CBC below, which calls back only during the solve and on its thread.
    unsafe { &*watch.cast::<Watch<'_>>() }.control.stop_reason().is_some()
}

unsafe extern "C" fn lp_ends(watch: *const c_void) -> bool {
    // SAFETY: as in `search_ends`.
    let watch = unsafe { &*watch.cast::<Watch<'_>>() };
    if watch.control.stop_reason().is_some() && watch.stopped_at.get_or_init(Instant::now).elapsed() > PATIENCE {
        watch.broke_off_an_lp.set(true);
    }
    watch.broke_off_an_lp.get()
}

pub(super) fn solve_until_stopped(cbc: &mut raw::Model, control: &Control) -> Run {
    let watch = Watch { control, stopped_at: OnceCell::new(), broke_off_an_lp: Cell::new(false) };
    const { assert!(size_of::<raw::Model>() == size_of::<*mut c_void>()) };
    // SAFETY: `raw::Model` is nothing but the pointer to CBC's model, for which it has no getter. The watch outlives
    // the solve.
    let nodes = unsafe {
        let model: *mut c_void = std::mem::transmute_copy(cbc);
        planb_cbc_stop_when(model, search_ends, lp_ends, (&raw const watch).cast());
        cbc.solve();
        Cbc_getNodeCount(model)
    };
    Run { nodes: nodes.max(0) as u64, broke_off_an_lp: watch.broke_off_an_lp.get() }
}
