//! `wand2coq init`.

use std::path::Path;

use super::Outcome;
use super::folder::{create, unwritable};
use crate::cli::console::Console;
use crate::project::STARTER;
use crate::report::{Exit, Message};
use crate::target::Target;

pub fn init(folder: &Path, target: Target, console: &Console) -> Outcome {
    for (name, text) in STARTER {
        let path = if folder == Path::new(".") { name.into() } else { folder.join(name) };
        let text = match target {
            Target::Bundled => text.to_owned(),
            Target::Vst => text.replace("TARGET = bundled", "TARGET = vst"),
        };
        if create(&path, &text).map_err(unwritable(&path))? {
            console.print(format!("created {}\n", path.display()).as_bytes());
        } else if std::fs::read(&path).is_ok_and(|old| old == text.as_bytes()) {
            console.print(format!("kept    {}\n", path.display()).as_bytes());
        } else {
            let warning =
                Message::warning(format!("{} exists, and is left as it is", path.display()));
            let help = "run `wand2coq init` in an empty folder to see what it would hold";
            console.fail(Exit::Success, warning.help(help));
        }
    }
    Ok(())
}
