//! The command line. The comments on its fields are the text of `--help` and of the man page.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::thread;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueHint, value_parser};

use crate::coq::sentences::is_identifier;
use crate::report::Format;
use crate::target::Target;

const USAGE: &str = "wand2coq [OPTIONS] <FILE> [-o OUT.v]\n       wand2coq [OPTIONS] <COMMAND>";

const EPILOGUE: &str = "\
Exit status:
  0  all proved, or no difference
  1  something is not proved, or differs
  2  bad input or usage
  3  Coq is missing or unusable, or it rejected a proof that the prover accepted

Environment:
  COQBIN          the folder that holds coqc, if it is not on the PATH
  COQPATH         further folders in which Coq looks for VST
  WAND2COQ_CACHE  where the compiled library is kept, in place of ~/.cache/wand2coq
  NO_COLOR        turns colours off";

#[derive(Parser)]
#[command(version, about, after_help = EPILOGUE, arg_required_else_help = true)]
#[command(subcommand_negates_reqs = true, override_usage = USAGE)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// The annotated C file to prove and write in Coq
    #[arg(required = true)]
    pub file: Option<PathBuf>,
    /// Write the Coq file here, not to standard output
    #[arg(short, long, value_name = "OUT.v")]
    pub output: Option<PathBuf>,
    /// Overwrite the output even if it was not generated, or has been edited since
    #[arg(long)]
    pub force: bool,
    /// Write the proofs that fail as far as they get, with each open goal admitted
    #[arg(long)]
    pub skeleton: bool,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Subcommand)]
pub enum Command {
    /// Prove, and write nothing
    Check {
        /// Files, and folders to search for .wand files
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
    },
    /// Prove, run coqc, and audit the theorems' assumptions
    Verify {
        /// Files, and folders to search for .wand files
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Run coqc even on proofs that it has accepted before
        #[arg(long)]
        recheck: bool,
    },
    /// Print the flags that coqc needs, compiling the Coq library on first use
    CoqFlags,
    /// Show how a regenerated proof would differ from OUT.v
    Diff {
        /// The annotated C file
        file: PathBuf,
        /// The Coq file that was generated from it
        #[arg(value_name = "OUT.v")]
        old: PathBuf,
    },
    /// Print the program with the assertion that holds after each statement
    Show {
        /// The annotated C file
        file: PathBuf,
        /// Write a page that also draws the heap and shows the Coq lines
        #[arg(long, value_name = "OUT")]
        html: Option<PathBuf>,
        /// Overwrite OUT even if it is not such a page
        #[arg(long, requires = "html")]
        force: bool,
    },
    /// Serve an editor over the Language Server Protocol, on standard input and output
    Lsp {
        /// Some clients pass this; there is no other transport
        #[arg(long, hide = true)]
        stdio: bool,
    },
    #[command(flatten)]
    Project(super::project::Command),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

#[derive(Args)]
pub struct Options {
    /// The logic that Coq checks against
    #[arg(long, global = true, value_enum, default_value_t)]
    pub target: Target,
    /// Take the program from this module of `clightgen -normalize` output (needs --target vst)
    #[arg(long, global = true, value_name = "MODULE", value_parser = coq_module)]
    pub clight: Option<String>,
    /// Search this folder for included headers
    #[arg(short = 'I', global = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub include_paths: Vec<PathBuf>,
    /// Define a macro, as 1 if no value is given
    #[arg(short = 'D', global = true, value_name = "NAME[=VALUE]")]
    pub defines: Vec<String>,
    /// The form of reports
    #[arg(long, global = true, value_enum, default_value_t)]
    pub format: Format,
    /// How many things to do at once [default: the number of cores]
    #[arg(short, long, global = true, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The time limit for each run of coqc
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = 600)]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    pub timeout: u32,
}

impl Options {
    pub fn reading(&self) -> crate::syntax::Options {
        let (include_paths, defines) = (self.include_paths.clone(), self.defines.clone());
        crate::syntax::Options { include_paths, defines }
    }

    pub fn jobs(&self) -> usize {
        const MOST: usize = 256;
        let jobs = self.jobs.or_else(|| thread::available_parallelism().ok());
        jobs.map_or(1, NonZeroUsize::get).min(MOST)
    }
}

impl Arguments {
    /// Parses the process's arguments, with the checks that span several of them.
    pub fn read() -> Result<Arguments, clap::Error> {
        let arguments = Arguments::try_parse()?;
        let Arguments { command, file, output, force, skeleton, options } = &arguments;
        let writes = file.is_some() || output.is_some() || *force || *skeleton;
        let conflict = if command.is_some() && writes {
            "FILE, --output, --force and --skeleton do not go before a command"
        } else if options.clight.is_some() && options.target != Target::Vst {
            "--clight needs --target vst"
        } else {
            return Ok(arguments);
        };
        Err(Arguments::command().error(ErrorKind::ArgumentConflict, conflict))
    }
}

fn coq_module(name: &str) -> Result<String, &'static str> {
    if name.ends_with(".v") || !name.split('.').all(is_identifier) {
        return Err("give the name of a Coq module, such as `bst` for the file bst.v");
    }
    Ok(name.to_owned())
}
