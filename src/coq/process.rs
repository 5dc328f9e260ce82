//! Running a program under a time limit.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::interrupt::{self, Leftover};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Success,
    Failure,
    TimedOut,
}

pub struct Run {
    pub ending: Ending,
    pub stdout: String,
    pub stderr: String,
}

/// How long the pipes of a killed process may take to close.
const GRACE: Duration = Duration::from_secs(2);

pub fn run(mut command: Command, limit: Duration) -> io::Result<Run> {
    // With a group of its own it can be killed whole, even if it is a wrapper script.
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).process_group(0);
    #[cfg(target_os = "linux")]
    die_with_parent(&mut command);
    let (_guard, child) =
        interrupt::guarded(|| command.spawn(), |child| Leftover::ProcessGroup(child.id()))?;
    let group = child.id();
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || sender.send(child.wait_with_output()))?;

    let mut received = receiver.recv_timeout(limit);
    let timed_out = matches!(received, Err(RecvTimeoutError::Timeout));
    if timed_out {
        interrupt::kill_group(group);
        received = receiver.recv_timeout(GRACE);
    }
    let output = received.map_err(io::Error::other)??;
    let ending = match (timed_out, output.status.success()) {
        (true, _) => Ending::TimedOut,
        (false, true) => Ending::Success,
        (false, false) => Ending::Failure,
    };
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    let mut stderr = text(&output.stderr);
    if ending == Ending::Failure && stderr.is_empty() {
        stderr = format!("it ended with {}", output.status);
    }
    Ok(Run { ending, stdout: text(&output.stdout), stderr })
}

/// Covers SIGKILL, which no handler sees.
#[cfg(target_os = "linux")]
fn die_with_parent(command: &mut Command) {
    // SAFETY: `prctl` is one system call, which is allowed between `fork` and `exec`.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            Ok(())
        });
    }
}
