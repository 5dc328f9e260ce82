//! The commands.

mod arguments;
mod batch;
mod console;
mod generate;
mod inputs;
mod output;
mod project;
mod prove;
mod show;
mod threads;
mod verify;

use std::io;
use std::process::ExitCode;
use std::time::Duration;

use clap::CommandFactory;

use crate::coq::{self, Library, Toolchain};
use crate::lsp;
use crate::report::{Exit, Message};
use arguments::{Arguments, Command, Options};
use console::{Console, Listing};
use verify::Verifier;

/// Does what the process's arguments ask.
pub fn run() -> ExitCode {
    let arguments = Arguments::read().unwrap_or_else(|error| error.exit());
    let listing = match &arguments.command {
        Some(Command::Check { .. }) => Listing::Check,
        Some(Command::Verify { .. }) => Listing::Verify,
        Some(Command::Project(command)) => command.listing(),
        None if generate::destination(&arguments).is_some() => Listing::Remarks,
        _ => Listing::BesideOutput,
    };
    let console = Console::new(arguments.options.format, listing);
    let started = coq::clean_up_on_signals()
        .and_then(|()| threads::pool(arguments.options.jobs()).map_err(io::Error::other));
    match started {
        Ok(pool) => pool.install(|| dispatch(&arguments, &console)),
        Err(error) => console.fail(Exit::Trouble, Message::error(format!("cannot start: {error}"))),
    }
    ExitCode::from(console.finish() as u8)
}

fn dispatch(arguments: &Arguments, console: &Console) {
    let options = &arguments.options;
    match &arguments.command {
        None => generate::write(arguments, console),
        Some(Command::Check { paths }) => {
            batch::run(paths, console, |path| prove::check(path, options));
        }
        Some(Command::Verify { paths, recheck }) => {
            let verifier = Verifier::new(options, console, *recheck);
            batch::run(paths, console, |path| verifier.verify(path));
        }
        Some(Command::CoqFlags) => match library(options, console).and_then(|l| l.flags()) {
            Ok(flags) => console.print(format!("{flags}\n").as_bytes()),
            Err(error) => console.fail(Exit::Trouble, error.into()),
        },
        Some(Command::Diff { file, old }) => generate::diff(file, old, options, console),
        Some(Command::Show { file, html, force }) => {
            show::run(file, html.as_deref(), *force, options, console);
        }
        Some(Command::Lsp { .. }) => match lsp::serve(&options.reading(), inputs::read_header) {
            Ok(true) => {}
            // The protocol asks for 1 when the client leaves without a shutdown.
            Ok(false) => console.raise(Exit::Unproved),
            Err(error) => {
                console.fail(Exit::BadInput, Message::error(format!("lost the editor: {error}")));
            }
        },
        Some(Command::Project(command)) => command.run(options, console),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "wand2coq", &mut script);
            console.print(&script);
        }
        Some(Command::Man) => {
            let mut page = Vec::new();
            clap_mangen::Man::new(Arguments::command()).render(&mut page).expect("a Vec takes all");
            console.print(&page);
        }
    }
}

fn library(options: &Options, console: &Console) -> Result<Library, coq::Error> {
    let toolchain = Toolchain::find(options.target, Duration::from_secs(options.timeout.into()))?;
    Library::prepare(toolchain, options.jobs(), |news| console.announce(news))
}

impl From<coq::Error> for Message {
    fn from(error: coq::Error) -> Message {
        Message::error(error.to_string()).help(error.advice())
    }
}
