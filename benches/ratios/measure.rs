//! The time and memory of commands, measured in turns so that they share the machine's moods.

use std::process::{Command, Stdio};
use std::time::Instant;
use std::{array, mem};

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
}

/// The least cost of each command over `rounds` runs.
pub fn side_by_side<const N: usize>(rounds: usize, mut commands: [Command; N]) -> [Cost; N] {
    let mut least = array::from_fn(|_| Cost { seconds: f64::MAX, megabytes: f64::MAX });
    for _ in 0..rounds {
        for (command, least) in commands.iter_mut().zip(&mut least) {
            let cost = once(command);
            least.seconds = least.seconds.min(cost.seconds);
            least.megabytes = least.megabytes.min(cost.megabytes);
        }
    }
    least
}

fn once(command: &mut Command) -> Cost {
    let start = Instant::now();
    let child = command.stdout(Stdio::null()).spawn().map(|child| child.id() as libc::pid_t);
    let child = child.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let mut status = 1;
    // SAFETY: zeros are a valid `rusage`, and `wait4` only fills it and `status` in.
    let usage = unsafe {
        let mut usage: libc::rusage = mem::zeroed();
        libc::wait4(child, &mut status, 0, &mut usage);
        usage
    };
    let seconds = start.elapsed().as_secs_f64();
    assert_eq!(status, 0, "{command:?} failed");
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    Cost { seconds, megabytes: usage.ru_maxrss as f64 * unit / 1e6 }
}

/// The standard output of a command, if it succeeds.
pub fn output(mut command: Command) -> Option<String> {
    let output = command.stderr(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}
