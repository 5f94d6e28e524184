//! Child processes that cannot outlive this one.

use std::io::Read;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result};

/// A process group that is killed when it is dropped, or when this process ends in any way.
///
/// No handler sees SIGKILL, but it closes our pipes. So the group's leader is a shell that waits for that.
pub(crate) struct Group {
    leader: Child,
}

impl Group {
    pub(crate) fn new() -> Result<Self> {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", "trap '' HUP INT TERM; echo; read -r line; kill -s KILL 0"]).process_group(0);
        let mut leader = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().context("cannot start /bin/sh")?;
        // Its start must not fall into a timed run.
        leader.stdout.take().context("/bin/sh has no output")?.read_exact(&mut [0]).context("/bin/sh ended early")?;
        Ok(Self { leader })
    }

    pub(crate) fn spawn(&self, command: &mut Command) -> Result<Child> {
        let child = command.process_group(self.leader.id().try_into()?).spawn();
        child.with_context(|| format!("cannot start {}", command.get_program().display()))
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        // Waiting closes the pipe first.
        let _ = self.leader.wait();
    }
}
