//! Runs the prover on generated programs, hands Coq all that it proves, and collects the faults.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::Path;

use fastrand::Rng;
use serde_json::Value;

use super::setting;
use crate::support::{Sandbox, stderr, stdout};

/// Starting `coqc` costs more than a small proof does, so it gets this much text at a time.
const BATCH_BYTES: usize = 200_000;

/// VST is slower, and sees one part in this many.
const VST_SAMPLE: usize = 5;

/// The seconds of processor time after which the prover is taken to hang.
const HANG: u32 = 60;

pub struct Judge {
    pub rng: Rng,
    name: String,
    pub target: &'static str,
    sandbox: Sandbox,
    /// Programs and their proofs, which Coq has yet to see.
    waiting: Vec<(String, String)>,
    /// The checksum lines of all proofs so far. A change to a comment gives no new proof.
    seen: HashSet<String>,
    counts: BTreeMap<&'static str, usize>,
    faults: Vec<String>,
}

/// What the prover made of a well-formed program.
#[derive(Default)]
pub struct Verdicts {
    pub proved: Vec<String>,
    pub failed: Vec<String>,
}

impl Judge {
    pub fn new(generator: &str, target: &'static str) -> Judge {
        let seed = setting("WAND2COQ_SEED", 1);
        Judge {
            rng: Rng::with_seed(seed),
            name: format!("{generator}-{target}-{seed}"),
            target,
            sandbox: Sandbox::new(),
            waiting: Vec::new(),
            seen: HashSet::new(),
            counts: BTreeMap::new(),
            faults: Vec::new(),
        }
    }

    /// How many to generate, given the number for a quick run on the bundled target.
    pub fn quota(&self, quick: usize) -> usize {
        let full = quick * setting("WAND2COQ_FUZZ_FACTOR", 1) as usize;
        if self.target == "vst" { full.div_ceil(VST_SAMPLE) } else { full }
    }

    pub fn count(&mut self, what: &'static str, more: usize) {
        *self.counts.entry(what).or_default() += more;
    }

    /// `None` if the program is refused, or brings the prover down.
    pub fn check(&mut self, program: &str) -> Option<Verdicts> {
        Some(self.prove(program, &["check"])?.0)
    }

    /// As `check`, and if nothing fails the proof goes to Coq.
    pub fn verify(&mut self, program: &str) -> Option<Verdicts> {
        let (verdicts, proof) = self.prove(program, &[])?;
        let is_proved = verdicts.failed.is_empty() && !verdicts.proved.is_empty();
        if is_proved && self.seen.insert(proof.lines().take(1).collect()) {
            self.count("theorems for Coq", verdicts.proved.len());
            self.waiting.push((program.to_owned(), proof));
            if self.waiting.iter().map(|(_, proof)| proof.len()).sum::<usize>() > BATCH_BYTES {
                self.ask_coq();
            }
        }
        Some(verdicts)
    }

    fn prove(&mut self, program: &str, command: &[&str]) -> Option<(Verdicts, String)> {
        self.sandbox.write("input.wand", program);
        let mut prover = self.sandbox.capped(HANG);
        prover.args(command).args(["input.wand", "-j1", "--format=json", "--target", self.target]);
        let run = prover.assert();
        let report = if command.is_empty() { stderr(&run) } else { stdout(&run) };
        let status = run.get_output().status;
        let (Some(0..=2), Ok(report)) = (status.code(), serde_json::from_str::<Value>(&report))
        else {
            self.fault(program, &format!("the prover ended with {status}: {}", stderr(&run)));
            return None;
        };
        let mut verdicts = Verdicts::default();
        for item in report["files"][0]["items"].as_array().unwrap() {
            let name = item["name"].as_str().unwrap().to_owned();
            match item["status"].as_str().unwrap() {
                "proved" => verdicts.proved.push(name),
                "failed" => verdicts.failed.push(name),
                _ => {}
            }
        }
        (status.code() != Some(2)).then(|| (verdicts, stdout(&run)))
    }

    /// Each proof is a module of one file. Coq stops at an error, so the rest are sent again.
    fn ask_coq(&mut self) {
        while !self.waiting.is_empty() {
            let mut batch = "Set Default Timeout 300.\n".to_owned();
            let mut last_lines = Vec::new();
            for (index, (_, proof)) in self.waiting.iter().enumerate() {
                batch += &format!("Module Proof{index}.\n{proof}\nEnd Proof{index}.\n");
                last_lines.push(batch.lines().count());
            }
            self.sandbox.write("batch.v", &batch);
            let run = self.sandbox.coqc(self.target, "batch.v");
            if run.get_output().status.success() {
                return self.waiting.clear();
            }
            let output = stderr(&run);
            let (place, error) = output.rsplit_once("\nError:").expect(&output);
            let (_, place) = place.rsplit_once("\", line ").expect(&output);
            let line: usize = place.split(',').next().unwrap().parse().unwrap();
            let culprit = last_lines.iter().position(|last| line <= *last).unwrap();
            let (program, _) = self.waiting.drain(..=culprit).next_back().unwrap();
            let sentence = batch.lines().nth(line - 1).unwrap().trim();
            self.fault(&program, &format!("Coq rejects `{sentence}`: {error}"));
        }
    }

    pub fn fault(&mut self, program: &str, what: &str) {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("faults");
        let path = folder.join(format!("{}-{}.wand", self.name, self.faults.len()));
        fs::create_dir_all(folder).unwrap();
        fs::write(&path, program).unwrap();
        let fault = format!("{}: {what:.1000}", path.display());
        eprintln!("{fault}");
        self.faults.push(fault);
    }

    pub fn conclude(mut self) {
        self.ask_coq();
        println!("{}: {:?}", self.name, self.counts);
        assert!(
            self.faults.is_empty(),
            "{} faults:\n{}",
            self.faults.len(),
            self.faults.join("\n")
        );
        assert!(self.counts.contains_key("theorems for Coq"), "nothing was proved");
    }
}
