//! Measures wand2coq beside gcc, Coq's own load time and a hand-written VST proof, as ratios.
//!
//! `cargo bench --bench ratios -- GROUP...` runs only the named groups.

mod editor;
mod floyd;
mod measure;
mod programs;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use measure::{output, side_by_side};
use tempfile::TempDir;

type Group = (&'static str, fn(&Bench));

const GROUPS: [Group; 6] = [
    ("check", check),
    ("coqc", coqc),
    ("first-use", first_use),
    ("lsp", lsp),
    ("scale", scale),
    ("vst", vst),
];

fn main() {
    let chosen: Vec<_> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_group = |word: &String| GROUPS.iter().any(|(name, _)| name == word);
    assert!(chosen.iter().all(is_group), "the groups are {:?}", GROUPS.map(|(name, _)| name));
    let bench = Bench::new();
    println!("{:52} {:>11} {:>11} {:>7}  goal", "work / beside", "work", "beside", "ratio");
    for (name, group) in GROUPS {
        if chosen.is_empty() || chosen.iter().any(|word| word == name) {
            group(&bench);
        }
    }
}

fn check(bench: &Bench) {
    for (file, goal) in [("bst.wand", 2.0), ("bst_map.wand", 1.0)] {
        let gcc = bench.command("gcc", &["-O2", "-c", "-x", "c", file]);
        let [ours, gcc] = side_by_side(20, [bench.wand2coq(&["check", file]), gcc]);
        within(&format!("check {file} / gcc -O2 -c"), [ours.seconds, gcc.seconds], "s", goal);
    }
}

fn coqc(bench: &Bench) {
    for (name, goal) in [("bst", 6.0), ("bst_map", 14.0)] {
        let [ours, imports] = side_by_side(3, [bench.proof(name, "bundled"), bench.imports()]);
        let label = format!("coqc on {name}, bundled / imports only");
        within(&label, [ours.seconds, imports.seconds], "s", goal);
    }
}

fn first_use(bench: &Bench) {
    let mut compile = bench.wand2coq(&["coq-flags"]);
    compile.env("WAND2COQ_CACHE", "empty-cache");
    let [library] = side_by_side(1, [compile]);
    let [imports] = side_by_side(3, [bench.imports()]);
    let label = "compiling the bundled library / imports only";
    within(label, [library.seconds, imports.seconds], "s", 150.0);
}

fn lsp(bench: &Bench) {
    let mut editor = editor::Editor::start(bench.wand2coq(&["lsp"]));
    let text = include_str!("../../examples/bst_map.wand");
    assert!(editor.errors_in(text).is_empty());
    let edits = [
        ("a body", "node->key = x;", "node->key = 0;"),
        ("a contract", "ensures  result == find(t0, x)", "ensures  result == find(t0, 0)"),
    ];
    for (what, from, to) in edits {
        let (wrong, mut least) = (text.replace(from, to), [f64::MAX; 2]);
        // Only the errors of a full search count, which is what a file gets when it is opened.
        let expected = editor::Editor::start(bench.wand2coq(&["lsp"])).errors_in(&wrong);
        for _ in 0..20 {
            let start = Instant::now();
            let errors = editor.errors_in(&wrong);
            least[0] = least[0].min(start.elapsed().as_secs_f64());
            assert!(!errors.is_empty() && errors == expected);
            assert!(editor.errors_in(text).is_empty());
            let [check] = side_by_side(1, [bench.wand2coq(&["check", "bst_map.wand"])]);
            least[1] = least[1].min(check.seconds);
        }
        within(&format!("lsp, errors after an edit to {what} / check"), least, "s", 1.0);
    }
}

fn scale(bench: &Bench) {
    let memory = tenfold(bench, "functions", 100, programs::with_functions);
    within("check, memory, 1000 functions / the limit", [memory, 200.0], "MB", 1.0);
    tenfold(bench, "statements", 50, programs::with_statements);
}

/// Returns the megabytes that `check` takes on the larger program.
fn tenfold(bench: &Bench, kind: &str, size: usize, program: fn(usize) -> String) -> f64 {
    bench.write("large.wand", &program(10 * size));
    bench.write("small.wand", &program(size));
    let label = |what| format!("{what}, {} / {size} {kind}", 10 * size);
    let checks = ["large.wand", "small.wand"].map(|file| bench.wand2coq(&["check", file]));
    let [large, small] = side_by_side(5, checks);
    within(&label("check, time"), [large.seconds, small.seconds], "s", 12.0);
    within(&label("check, memory"), [large.megabytes, small.megabytes], "MB", 12.0);
    let proofs = side_by_side(1, ["large", "small"].map(|name| bench.proof(name, "bundled")));
    within(&label("coqc, time"), proofs.map(|cost| cost.seconds), "s", 15.0);
    large.megabytes
}

fn vst(bench: &Bench) {
    let Some(text) = bench.hand_written_proof() else {
        return println!("skipped: VST, with progs64/bst.vo compiled, is not on Coq's load path");
    };
    bench.write("by_hand.v", &text);
    let start = Instant::now();
    let timings = output(bench.coqc(&["-time", "by_hand.v"])).expect("VST's own proof compiles");
    let whole = start.elapsed().as_secs_f64();

    bench.write("floyd.v", "Require Import VST.floyd.proofauto.\n");
    let [ours, floyd] = side_by_side(3, [bench.proof("bst", "vst"), bench.coqc(&["floyd.v"])]);
    let insert = floyd::seconds_for("body_insert", &text, &timings);
    faster("coqc on bst, VST, less Floyd / body_insert", ours.seconds - floyd.seconds, insert, 5.0);
    for (target, goal) in [("bundled", 15.0), ("vst", 8.0)] {
        let [ours] = side_by_side(2, [bench.proof("bst_map", target)]);
        faster(
            &format!("coqc on bst_map, {target} / VST's verif_bst.v"),
            ours.seconds,
            whole,
            goal,
        );
    }
}

fn within(label: &str, [work, beside]: [f64; 2], unit: &str, goal: f64) {
    row(
        label,
        [work, beside],
        unit,
        work / beside,
        &format!("at most {goal}x"),
        work <= goal * beside,
    );
}

fn faster(label: &str, work: f64, beside: f64, goal: f64) {
    row(
        label,
        [work, beside],
        "s",
        beside / work,
        &format!("{goal}x faster"),
        goal * work <= beside,
    );
}

fn row(label: &str, [work, beside]: [f64; 2], unit: &str, ratio: f64, goal: &str, is_met: bool) {
    let verdict = if is_met { "met" } else { "MISSED" };
    println!(
        "{label:52} {work:8.3} {unit:2} {beside:8.3} {unit:2} {ratio:6.2}x  {goal}: {verdict}"
    );
}

/// A folder that holds the inputs, and in which every command runs.
struct Bench(TempDir);

impl Bench {
    fn new() -> Bench {
        let bench = Bench(TempDir::new().unwrap());
        bench.write("bst.wand", include_str!("../../examples/bst.wand"));
        bench.write("bst_map.wand", include_str!("../../examples/bst_map.wand"));
        bench.write("imports.v", "Require Import ZArith Lia List.\n");
        bench
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn command(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    fn wand2coq(&self, arguments: &[&str]) -> Command {
        self.command(env!("CARGO_BIN_EXE_wand2coq"), arguments)
    }

    fn coqc(&self, arguments: &[&str]) -> Command {
        let folder = env::var_os("COQBIN").map(PathBuf::from).unwrap_or_default();
        self.command(folder.join("coqc"), arguments)
    }

    fn imports(&self) -> Command {
        self.coqc(&["imports.v"])
    }

    /// Generates the proof of `name`.wand, and returns the command that compiles it.
    fn proof(&self, name: &str, target: &str) -> Command {
        let (source, proof) = (format!("{name}.wand"), format!("verif_{name}.v"));
        let generated = output(self.wand2coq(&[&source, "--target", target, "-o", &proof]));
        generated.unwrap_or_else(|| panic!("{source} is not proved"));
        let flags = output(self.wand2coq(&["coq-flags", "--target", target]));
        let mut coqc = self.coqc(&[]);
        coqc.args(flags.expect("the library compiles").split_whitespace()).arg(proof);
        coqc
    }

    fn hand_written_proof(&self) -> Option<String> {
        self.write("probe.v", "Locate Library VST.progs64.bst.\n");
        let answer = output(self.coqc(&["probe.v"]))?;
        let program = Path::new(answer.split_once(" file")?.1.trim());
        fs::read_to_string(program.with_file_name("verif_bst.v")).ok()
    }
}
