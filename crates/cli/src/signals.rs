//! Ctrl-C and SIGTERM: the first asks the solve to stop, the second quits at once.

use planb_core::Control;

fn respond(control: &Control, is_first: &mut bool) {
    if !std::mem::take(is_first) {
        std::process::exit(130);
    }
    control.interrupt();
}

/// Makes a limit on the size of files an error of the write, as a full disk is, and not the end of the process.
pub(crate) fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = nix::sys::signal::SigSet::from(nix::sys::signal::Signal::SIGXFSZ).thread_block();
}

/// Must be called before any other thread starts.
///
/// The signals are blocked and waited for, not handled, because CBC swaps in a handler of its own while it solves.
#[cfg(unix)]
pub(crate) fn interrupt_on_signal(control: Control) {
    use nix::sys::signal::{SigSet, Signal};
    let signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM]);
    if signals.thread_block().is_ok() {
        std::thread::spawn(move || {
            let mut is_first = true;
            while signals.wait().is_ok() {
                respond(&control, &mut is_first);
            }
        });
    }
}

#[cfg(not(unix))]
pub(crate) fn interrupt_on_signal(control: Control) {
    let mut is_first = true;
    if let Err(cause) = ctrlc::set_handler(move || respond(&control, &mut is_first)) {
        tracing::warn!("Ctrl-C will not return a plan: {cause}");
    }
}
