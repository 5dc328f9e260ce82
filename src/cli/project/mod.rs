//! The commands for projects, and skeletons.

mod coq_verdict;
mod folder;
mod goals;
mod init;
mod make;
mod study;

use std::path::{Path, PathBuf};

use clap::Subcommand;

use super::arguments::Options;
use super::console::{Console, Listing};
use super::{output, prove};
use crate::coq::{Library, tree};
use crate::export::draft::MAIN_MODULE;
use crate::report::{Exit, FileReport, Message, Stage};
use folder::Folder;
use study::{Study, drafted};

#[derive(Subcommand)]
pub enum Command {
    /// Start a project that `make` checks
    Init {
        /// The folder, which is made if need be
        #[arg(default_value = ".")]
        dir: PathBuf,
    },
    /// In a project, start a Coq file in which to prove by hand what the prover cannot
    Goals {
        /// The annotated C file
        file: PathBuf,
    },
    /// For a project's Makefile: write the Coq files, and the rules that check them
    #[command(hide = true)]
    MakeRules {
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
    },
    /// For those rules: compile one module, which may belong to an annotated file
    #[command(hide = true)]
    MakeCompile { module: String, source: Option<PathBuf> },
    /// For those rules: audit what they have just compiled
    #[command(hide = true)]
    MakeAudit { file: PathBuf },
}

type Outcome<T = ()> = Result<T, Box<Message>>;

impl Command {
    pub fn listing(&self) -> Listing {
        if let Command::MakeAudit { .. } = self { Listing::Verify } else { Listing::BesideOutput }
    }

    pub fn run(&self, options: &Options, console: &Console) {
        let outcome = match self {
            _ if options.clight.is_some() => {
                Err(Message::error("--clight does not apply to a project").into())
            }
            Command::Init { dir } => init::init(dir, options.target, console),
            Command::Goals { file } => goals::goals(file, options, console),
            Command::MakeRules { paths } => make::rules(paths, options, console),
            Command::MakeCompile { module, source } => {
                make::compile(module, source.as_deref(), options, console)
            }
            Command::MakeAudit { file } => make::audit(file, options, console),
        };
        if let Err(message) = outcome {
            console.fail(Exit::BadInput, *message);
        }
    }
}

/// The skeleton of a file in which something fails, and else the ordinary proof.
pub fn skeleton(path: &Path, options: &Options) -> (FileReport, Option<String>) {
    let (mut report, analysis, draft) = drafted(path, options, &mut vec![]);
    let file = match (analysis, draft) {
        (Some(analysis), _) if report.stage == Stage::Proved => {
            prove::export(&analysis, options, &mut report)
        }
        (_, draft) => draft.map(|draft| {
            draft.items.iter().for_each(|item| study::note_goals(item, |_| true, &mut report));
            output::with_checksum(draft.skeleton())
        }),
    };
    (report, file.map(|file| file.text))
}

/// `None` unless the file lies in a project that has proofs by hand for it.
pub fn verify<'l>(
    path: &Path,
    options: &Options,
    library: impl FnOnce() -> Option<&'l Library>,
    recheck: bool,
) -> Option<FileReport> {
    let folder = Folder::around(path).filter(|_| options.clight.is_none())?;
    let unit = folder.unit(path).ok()?;
    folder.own.keys().find_map(|file| unit.own_stem(file))?;
    let mut study = Study::new(&folder, unit, path, options);
    if study.report.stage == Stage::Proved {
        study.report.stage = Stage::Unchecked;
        if let Some(library) = library() {
            let generated = study.modules.iter().map(|(file, coq)| (file.clone(), &*coq.text));
            let own = folder.own.iter().map(|(file, text)| (file.clone(), &**text));
            let files = generated.chain(own).collect();
            let main = (&*study.unit.generated_file(MAIN_MODULE), &*study.main_module());
            let checked = tree::recheck(library, &files, main, &study.theorems(), !recheck);
            study.hear_coq(checked);
        }
    }
    Some(study.report)
}
