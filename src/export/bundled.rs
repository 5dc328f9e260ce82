//! The end of a file for the bundled target: its soundness theorem, applied to the program.

use serde::Serialize;

use super::contracts::{Entry, Warrant};
use super::sentences::Script;
use super::syntax::{Expr, Tactic};
use super::templates;

pub const THEOREM: &str = "prog_correct";

/// What templates/coq/bundled_program.hbs shows.
#[derive(Serialize)]
pub struct Ending {
    program: String,
    proof: String,
}

pub fn ending(entries: &[Entry]) -> Ending {
    let listed = entries.iter().map(|entry| {
        let identifier = Expr::from(entry.identifier.clone());
        let (code, reason) = match &entry.warrant {
            Warrant::Proved { definition, theorem } => (
                Expr::call("Execution.Internal", [definition.clone().into()]),
                Expr::call("by_proof", [theorem.clone().into()]),
            ),
            Warrant::Library(builtin) => {
                let builtin = Expr::from(&*format!("Execution.{builtin:?}"));
                let reason = Expr::call("by_library", [identifier.clone(), builtin.clone()]);
                (Expr::call("Execution.Builtin", [builtin]), reason)
            }
            Warrant::Assumed => (
                "Execution.External".into(),
                Expr::call("by_assumption", [entry.funspec.clone().into()]),
            ),
        };
        (Expr::Tuple(vec![identifier, code]), reason)
    });
    let (functions, reasons) = listed.unzip();
    let proof = Script::from(Tactic::new("prove_program").term(Expr::List(reasons)));
    Ending {
        program: templates::definition("prog", "Execution.program", Expr::List(functions)),
        proof: proof.render().text,
    }
}
