//! The tests that run the binary and the real `coqc`. `cargo test --test suite -- NAME` picks some.

/// A trial for each named function, called `module::function`.
macro_rules! trials {
    ($($test:ident),* $(,)?) => {{
        let module = module_path!().trim_start_matches("suite::");
        vec![$($crate::support::trial(format!("{module}::{}", stringify!($test)), &[], $test)),*]
    }};
}

mod browser;
mod bst;
mod cases;
mod commands;
mod coq_library;
mod diff;
mod errors;
mod invariants;
mod linking;
mod lsp;
mod output;
mod own_proofs;
mod page;
mod project;
mod random_facts;
mod reports;
mod show;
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
        errors::trials(),
        invariants::trials(),
        linking::trials(),
        lsp::trials(),
        output::trials(),
        own_proofs::trials(),
        page::trials(),
        project::trials(),
        random_facts::trials(),
        reports::trials(),
        show::trials(),
        skeleton::trials(),
        toolchain::trials(),
        tutorial::trials(),
        trust::trials(),
    ];
    let trials = groups.into_iter().flatten().collect();
    libtest_mimic::run(&libtest_mimic::Arguments::from_args(), trials).exit_code()
}
