//! The callback through which a running HiGHS reports and is stopped.
#![allow(unsafe_code)]

use std::any::Any;
use std::ffi::{c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

use highs_sys as sys;
use planb_core::Control;

use crate::Watcher;

const ASKS_FOR_SOLUTION: sys::HighsInt = sys::kHighsCallbackCallbackMipUserSolution;

pub(super) const EVENTS: [sys::HighsInt; 5] = [
    sys::kHighsCallbackSimplexInterrupt,
    sys::kHighsCallbackIpmInterrupt,
    sys::kHighsCallbackMipImprovingSolution,
    sys::kHighsCallbackMipInterrupt,
    ASKS_FOR_SOLUTION,
];

pub(super) struct Listener<'a> {
    pub(super) control: &'a Control,
    pub(super) watcher: &'a mut dyn Watcher,
    pub(super) columns: usize,
    /// A start goes in when HiGHS asks for a solution, because only then is it checked after presolve. One given by
    /// `Highs_setSolution` can come back as optimal with an objective that no solution has.
    pub(super) start: Option<Vec<f64>>,
    /// A watcher's panic, held until HiGHS has returned because it must not unwind through C++.
    pub(super) panic: Option<Box<dyn Any + Send>>,
}

/// # Safety
/// `listener` must point to a [`Listener`] that nothing else uses during the call; the rest must come from HiGHS.
pub(super) unsafe extern "C" fn listen(
    event: c_int,
    _message: *const c_char,
    report: *const sys::HighsCallbackDataOut,
    answer: *mut sys::HighsCallbackDataIn,
    listener: *mut c_void,
) {
    // SAFETY: the caller's promise; null pointers become `None`.
    let pointers = unsafe { (listener.cast::<Listener<'_>>().as_mut(), report.as_ref(), answer.as_mut()) };
    let (Some(listener), Some(report), answer) = pointers else { return };
    if event == ASKS_FOR_SOLUTION {
        if let (Some(start), Some(answer)) = (listener.start.take(), answer) {
            // SAFETY: HiGHS copies that many values, and refuses a count other than that of its columns.
            let status =
                unsafe { sys::Highs_setCallbackSolution(answer, start.len() as sys::HighsInt, start.as_ptr()) };
            answer.user_has_solution = c_int::from(status == sys::STATUS_OK);
        }
        return;
    }
    let heard = catch_unwind(AssertUnwindSafe(|| {
        if event == sys::kHighsCallbackMipImprovingSolution {
            if !report.mip_solution.is_null() && report.mip_solution_size as usize == listener.columns {
                // SAFETY: HiGHS holds that many values there until the callback returns.
                listener.watcher.solution(unsafe { std::slice::from_raw_parts(report.mip_solution, listener.columns) });
            }
        } else if event == sys::kHighsCallbackMipInterrupt && report.mip_dual_bound.is_finite() {
            listener.watcher.bound(report.mip_dual_bound);
        }
        listener.control.stop_reason().is_some() || listener.watcher.has_seen_enough()
    }));
    let stop = heard.unwrap_or_else(|panic| {
        listener.panic = Some(panic);
        true
    });
    if let Some(answer) = answer {
        // HiGHS asserts that the flag is clear after a solution, and remembers it between runs.
        let may_stop = event != sys::kHighsCallbackMipImprovingSolution;
        answer.user_interrupt = c_int::from(may_stop && (stop || listener.panic.is_some()));
    }
}
