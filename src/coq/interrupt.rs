//! Leaves no process and no temporary file behind when a signal ends the run.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io, mem, ptr, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;

#[derive(Clone, PartialEq)]
pub enum Leftover {
    ProcessGroup(u32),
    Path(PathBuf),
}

static LEFTOVERS: Mutex<Vec<Leftover>> = Mutex::new(Vec::new());

fn leftovers() -> MutexGuard<'static, Vec<Leftover>> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Its leftover is cleaned up if a signal arrives while the guard lives.
pub struct Guard(Leftover);

impl Drop for Guard {
    fn drop(&mut self) {
        leftovers().retain(|leftover| *leftover != self.0);
    }
}

/// Makes something and registers it in one step, so that no signal can fall between the two.
pub fn guarded<T>(
    make: impl FnOnce() -> io::Result<T>,
    leftover: impl FnOnce(&T) -> Leftover,
) -> io::Result<(Guard, T)> {
    let mut leftovers = leftovers();
    let made = make()?;
    let leftover = leftover(&made);
    leftovers.push(leftover.clone());
    Ok((Guard(leftover), made))
}

pub fn clean_up_on_signals() -> io::Result<()> {
    let fatal = [SIGHUP, SIGINT, SIGQUIT, SIGTERM];
    let mut signals = Signals::new(fatal.into_iter().filter(|&signal| !is_ignored(signal)))?;
    thread::Builder::new().spawn(move || {
        let Some(signal) = signals.forever().next() else { return };
        // The lock is never released: other threads start nothing and report nothing after this.
        let leftovers = leftovers();
        for leftover in leftovers.iter().rev() {
            match leftover {
                Leftover::ProcessGroup(group) => kill_group(*group),
                Leftover::Path(path) => {
                    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
                }
            }
        }
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    })?;
    Ok(())
}

/// `nohup` ignores a signal on our behalf, and a handler would undo that.
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

pub fn kill_group(group: u32) {
    // SAFETY: the call touches no memory.
    unsafe { libc::killpg(group as libc::pid_t, libc::SIGKILL) };
}
