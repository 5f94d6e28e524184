//! What only the owner of a process may do: set up its heaps and signals, and leave threads behind.

use planb_api::internal::{GRACE, Task};
use planb_api::{Control, Error};

/// Must be called before any other thread starts.
pub(crate) fn prepare() {
    share_heaps();
    survive_file_size_limit();
}

/// What the work returns, or `None` if it was stopped and did not return in time.
pub(crate) fn within_limits<T: Send + 'static>(
    control: &Control,
    work: impl FnOnce(&Control) -> Result<T, Error> + Send + 'static,
) -> Result<Option<T>, Error> {
    Task::start(control, work)?.wait(Some(GRACE), || ())
}

/// Under `ulimit -v`, makes threads share heaps, because glibc reserves 64 MiB for each.
fn share_heaps() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if let Some(limit) = planb_api::internal::address_space_limit() {
        const BYTES_PER_HEAP: u64 = 1 << 30;
        let heaps = i32::try_from(limit / BYTES_PER_HEAP).unwrap_or(i32::MAX).max(1);
        // SAFETY: `mallopt` takes two plain numbers, and no other thread is allocating yet.
        #[allow(unsafe_code)]
        unsafe {
            nix::libc::mallopt(nix::libc::M_ARENA_MAX, heaps);
        }
    }
}

/// The first Ctrl-C or SIGTERM asks the work to stop, and the second quits at once.
fn respond(control: &Control, is_first: &mut bool) {
    if !std::mem::take(is_first) {
        std::process::exit(130);
    }
    control.interrupt();
}

/// Makes a limit on the size of files an error of the write, as a full disk is, and not the end of the process.
fn survive_file_size_limit() {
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
