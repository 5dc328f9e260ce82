//! The threads on which every pass runs.

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// The passes recurse on trees, and their depth limits assume this much. Only what is used is paid.
const STACK: usize = 512 << 20;

pub fn pool(jobs: usize) -> Result<ThreadPool, ThreadPoolBuildError> {
    // Under `ulimit -v` even unused stack counts, so half of the limit is left to the heap.
    let room = address_space() / 2;
    let threads = jobs.min(room / STACK).max(1);
    ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK.min(room)).build()
}

fn address_space() -> usize {
    let limits = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: the call only fills in `limit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX)
    });
    limits[0].min(limits[1])
}
