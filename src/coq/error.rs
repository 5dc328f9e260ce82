//! The ways in which Coq can be missing or unusable.

use std::io;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("cannot find `{0}` on the PATH")]
    NotOnPath(&'static str),
    #[error("there is no `coqc` in {0}, which COQBIN names")]
    NotInCoqbin(PathBuf),
    #[error("`{program}` does not work: {output}")]
    Broken { program: PathBuf, output: String },
    #[error("Coq's standard library is not on its load path")]
    NoStandardLibrary,
    #[error("VST is not on Coq's load path")]
    NoVst,
    #[error("Coq {version} cannot compile {module}.v of wand2coq's library:\n{output}")]
    LibraryRejected { version: String, module: String, output: String },
    #[error("Coq cannot compile {path}:\n{output}")]
    ClightRejected { path: PathBuf, output: String },
    #[error("Coq cannot list the theorems' assumptions:\n{0}")]
    AuditFailed(String),
    #[error("{task} passed the time limit of {seconds} s")]
    TimedOut { task: String, seconds: u64 },
    #[error("cannot use {path}: {reason}")]
    Cache { path: PathBuf, reason: String },
}

impl Error {
    /// For `map_err` on a file operation in the cache.
    pub(super) fn at(path: &Path) -> impl Fn(io::Error) -> Error {
        move |reason| Error::Cache { path: path.to_owned(), reason: reason.to_string() }
    }

    pub fn advice(&self) -> &'static str {
        match self {
            Error::NotOnPath(_)
            | Error::NotInCoqbin(_)
            | Error::Broken { .. }
            | Error::NoStandardLibrary => {
                "install Coq 8.16 to 8.20: `sudo apt-get install coq` on Debian or Ubuntu, or \
                 `opam install coq.8.20.1` anywhere; if it is not on the PATH, set COQBIN to the \
                 folder that holds coqc"
            }
            Error::NoVst => {
                "install VST with `opam repo add coq-released https://coq.inria.fr/opam/released` \
                 and `opam install coq-vst`, or set COQPATH to the folder that holds a compiled \
                 VST and compcert; `--target bundled` needs no VST"
            }
            Error::LibraryRejected { .. } | Error::AuditFailed(_) => {
                "wand2coq needs Coq 8.16 to 8.20 and, for `--target vst`, a 64-bit VST that this \
                 same Coq compiled; COQBIN and COQPATH choose them"
            }
            Error::ClightRejected { .. } => {
                "write it with `clightgen -normalize`, from the CompCert version that your VST uses"
            }
            Error::TimedOut { .. } => "raise the limit with `--timeout SECONDS`",
            Error::Cache { .. } => "set WAND2COQ_CACHE to a folder that you can write to",
        }
    }
}
