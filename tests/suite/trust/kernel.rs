//! `coqchk`, Coq's stand-alone kernel, on the compiled library and examples.

use libtest_mimic::Trial;

use super::setting;
use crate::support::{Sandbox, TARGETS, coqc_path, files_in, lack, stdout, stem, trial_unless};

pub fn trials() -> Vec<Trial> {
    let trial = |(target, needs)| {
        let is_quick = || setting("WAND2COQ_FUZZ_FACTOR", 1) == 1;
        let reason = move || lack(needs).or(is_quick().then_some("`make test-long` runs it"));
        trial_unless(format!("trust::{target}::coqchk"), reason, move || passes(target))
    };
    TARGETS.map(trial).into()
}

fn passes(target: &str) {
    let sandbox = Sandbox::new();
    let flags = stdout(&sandbox.run(&["coq-flags", "--target", target]).success());
    let library = files_in(flags.split_whitespace().nth(1).unwrap(), "vo");
    let mut modules: Vec<_> =
        library.iter().map(|path| format!("Wand2Coq.{}", stem(path))).collect();
    for example in files_in("examples", "wand") {
        let module = format!("verif_{}", stem(&example));
        let file = format!("{module}.v");
        sandbox.wand2coq(&["--target", target, "-o", &file]).arg(example).assert().success();
        sandbox.coqc(target, &file).success();
        modules.push(module);
    }
    let mut coqchk = sandbox.command(coqc_path().with_file_name("coqchk"));
    coqchk.args(flags.split_whitespace()).args(["-Q", ".", "", "-silent"]);
    // Coq's standard library and VST are taken as checked.
    coqchk.args(modules.iter().flat_map(|module| ["-norec", module])).assert().success();
}
