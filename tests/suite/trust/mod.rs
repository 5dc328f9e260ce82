//! Seeded attempts to catch wand2coq out, with Coq and gcc as the judges. docs/trust.md lists them.

mod entailments;
mod files;
mod integers;
mod judge;
mod kernel;
mod limits;
mod mutants;
mod names;
mod outline;

use std::env;

use libtest_mimic::Trial;

use crate::support::{TARGETS, trial};

pub fn trials() -> Vec<Trial> {
    let mut trials: Vec<_> =
        [files::trials(), kernel::trials(), limits::trials()].into_iter().flatten().collect();
    for (target, needs) in TARGETS {
        let generators: [(_, fn(&mut judge::Judge)); 4] = [
            ("mutants", mutants::run),
            ("entailments", entailments::run),
            ("integers", integers::run),
            ("names", names::run),
        ];
        for (name, generator) in generators {
            trials.push(trial(format!("trust::{target}::{name}"), needs, move || {
                let mut judge = judge::Judge::new(name, target);
                generator(&mut judge);
                judge.conclude();
            }));
        }
    }
    trials
}

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |value| value.parse().expect("a setting is a number"))
}
