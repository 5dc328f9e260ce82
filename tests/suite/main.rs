//! The tests that run the binary and the real `coqc`. `cargo test --test suite -- NAME` picks some.

/// A trial for each named function, called `module::function`.
macro_rules! trials {
    ($($test:ident),* $(,)?) => {{
        let module = module_path!().trim_start_matches("suite::");
        vec![$($crate::support::trial(format!("{module}::{}", stringify!($test)), &[], $test)),*]
    }};
}

mod bst;
mod cases;
mod commands;
mod coq_library;
mod diff;
mod invariants;
mod linking;
mod output;
mod own_proofs;
mod project;
mod random_facts;
mod reports;
mod skeleton;
mod support;
mod toolchain;
mod trust;
mod tutorial;

use std::process::ExitCode;

fn main() -> ExitCode {
    let groups = [
        bst::trials(),
        cases::trials(),
        commands::trials(),
        coq_library::trials(),
        diff::trials(),
        invariants::trials(),
        linking::trials(),
        output::trials(),
        own_proofs::trials(),
        project::trials(),
        random_facts::trials(),
        reports::trials(),
        skeleton::trials(),
        toolchain::trials(),
        tutorial::trials(),
        trust::trials(),
    ];
    let trials = groups.into_iter().flatten().collect();
    libtest_mimic::run(&libtest_mimic::Arguments::from_args(), trials).exit_code()
}
