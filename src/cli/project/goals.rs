//! `wand2coq goals`: it starts the user's files, and never changes one.

use std::path::Path;

use super::Outcome;
use super::folder::{Folder, create, unwritable};
use super::study::Study;
use crate::cli::arguments::Options;
use crate::cli::console::Console;
use crate::export::draft::{OpenGoal, context_module};
use crate::report::{Exit, Message, Severity};

pub fn goals(path: &Path, options: &Options, console: &Console) -> Outcome {
    let Some(folder) = Folder::around(path) else {
        let message = Message::error(format!("{} is not in a project", path.display()));
        return Err(message.help("start one with `wand2coq init`, or use --skeleton").into());
    };
    let mut study = Study::new(&folder, folder.unit(path)?, path, options);
    let Some(draft) = study.draft.take() else {
        console.report(&study.report);
        return Ok(());
    };
    let say = |text: String| console.print(format!("{text}\n").as_bytes());
    for item in draft.items.iter().filter(|item| !item.goals.is_empty()) {
        let file = study.unit.own_file(&item.stem());
        let (target, shown) = (folder.root.join(&file), folder.shown(&file));
        let context =
            format!("{}.{}", study.unit.prefixes().generated, context_module(&item.stem()));
        let lemmas: Vec<String> = item.goals.iter().map(OpenGoal::admitted).collect();
        let preamble = draft.preamble("Require Import", &[context]);
        let text = format!("From Coq Require Import Lia.\n{preamble}\n{}\n", lemmas.join("\n\n"));
        let is_new = create(&target, &text).map_err(unwritable(&target))?;
        say(format!("{shown}{}", if is_new { ": created" } else { "" }));
        for goal in &item.goals {
            let state = match study.proof_of(item, goal) {
                None if !is_new => "new",
                Some(proof) if !proof.states(&goal.statement) => "changed",
                Some(proof) if !proof.is_assumed => "written",
                _ => "open",
            };
            say(format!("  {state:7} {}", goal.name));
            if state != "written" {
                console.raise(Exit::Unproved);
            }
            if ["new", "changed"].contains(&state) {
                say(format!("\n{}\n", goal.admitted()));
            }
        }
    }
    if draft.items.iter().all(|item| item.goals.is_empty()) {
        say(format!("{}: no goal is open", path.display()));
    }
    study.keep_only_warnings();
    console.report(&study.report);
    Ok(())
}

impl Study<'_> {
    /// Leaves in the report what it says of goals that changed or went away.
    pub fn keep_only_warnings(&mut self) {
        self.report.messages.retain(|message| message.severity == Severity::Warning);
        self.report.verdicts.clear();
    }
}
