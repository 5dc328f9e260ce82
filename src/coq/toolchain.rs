//! Finding `coqc`, `coqdep` and VST, and running the first two.

use std::ffi::OsStr;
use std::path::{self, Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use super::Error;
use super::cache::{Scratch, digest};
use super::process::{self, Ending, Run};
use crate::target::Target;

/// A Coq that has what a target needs.
pub struct Toolchain {
    pub(super) coqc: PathBuf,
    limit: Duration,
    pub(super) target: Target,
    pub(super) version: String,
    /// Differs between two installations that cannot share compiled files.
    pub(super) identity: String,
}

/// A compiled file records the digests of all that it imports, so one stands for its whole library.
const STANDARD_LIBRARY: &str = "Coq.micromega.Lia";
const VST: &str = "VST.floyd.proofauto";

impl Toolchain {
    /// `limit` holds for each run of a Coq program.
    pub fn find(target: Target, limit: Duration) -> Result<Toolchain, Error> {
        let mut toolchain = Toolchain::unprobed(target, limit)?;
        let scratch = Scratch::new()?;
        let banner = toolchain.banner(&scratch)?;
        let after_label = banner.split_whitespace().skip_while(|word| *word != "version").nth(1);
        toolchain.version = after_label.unwrap_or("unknown").to_owned();
        let (module, missing) = match target {
            Target::Bundled => (STANDARD_LIBRARY, Error::NoStandardLibrary),
            Target::Vst => (VST, Error::NoVst),
        };
        let compiled = toolchain.compiled_module(&scratch, module)?.ok_or(missing)?;
        toolchain.identity = digest([banner.as_bytes(), &compiled]);
        Ok(toolchain)
    }

    /// Enough to run `coqc`, but not to choose a library.
    pub(super) fn unprobed(target: Target, limit: Duration) -> Result<Toolchain, Error> {
        let (version, identity) = Default::default();
        Ok(Toolchain { coqc: find_coqc()?, limit, target, version, identity })
    }

    fn banner(&self, scratch: &Scratch) -> Result<String, Error> {
        let run = self.run(&self.coqc, scratch.path(), ["--version"])?;
        self.require(run, "`coqc --version`", |output| self.broken(&self.coqc, output))
    }

    /// The content of the `.vo` file that Coq's load path has for `module`.
    fn compiled_module(&self, scratch: &Scratch, module: &str) -> Result<Option<Vec<u8>>, Error> {
        scratch.write("probe.v", format!("Locate Library {module}.\n"))?;
        let run = self.coqc(scratch.path(), ["-noinit", "probe.v"])?;
        if run.ending == Ending::Failure && run.stderr.contains(module) {
            return Ok(None);
        }
        let answer = self.require(run, "`coqc`", |output| self.broken(&self.coqc, output))?;
        Ok(answer.split_once(" file").and_then(|(_, path)| fs::read(path.trim()).ok()))
    }

    pub(super) fn coqc<A: AsRef<OsStr>>(
        &self,
        folder: &Path,
        arguments: impl IntoIterator<Item = A>,
    ) -> Result<Run, Error> {
        let quiet = ["-q", "-noglob"].map(Into::into);
        let arguments = arguments.into_iter().map(|argument| argument.as_ref().to_owned());
        self.run(&self.coqc, folder, quiet.into_iter().chain(arguments))
    }

    pub(super) fn coqdep(&self, folder: &Path, arguments: &[String]) -> Result<String, Error> {
        let beside = [Some(self.coqc.clone()), self.coqc.canonicalize().ok()];
        let beside = beside.into_iter().flatten().map(|coqc| coqc.with_file_name("coqdep"));
        let coqdep = beside.chain(on_path("coqdep")).find(|path| path.is_file());
        let coqdep = coqdep.ok_or(Error::NotOnPath("coqdep"))?;
        let run = self.run(&coqdep, folder, arguments)?;
        self.require(run, "`coqdep`", |output| self.broken(&coqdep, output))
    }

    /// The standard output of a run that has to succeed.
    pub(super) fn require(
        &self,
        run: Run,
        task: &str,
        failure: impl FnOnce(String) -> Error,
    ) -> Result<String, Error> {
        match run.ending {
            Ending::Success => Ok(run.stdout),
            Ending::Failure => Err(failure(run.stderr)),
            Ending::TimedOut => Err(self.timed_out(task)),
        }
    }

    pub(super) fn timed_out(&self, task: &str) -> Error {
        Error::TimedOut { task: task.to_owned(), seconds: self.limit.as_secs() }
    }

    fn broken(&self, program: &Path, output: String) -> Error {
        Error::Broken { program: program.to_owned(), output }
    }

    fn run<A: AsRef<OsStr>>(
        &self,
        program: &Path,
        folder: &Path,
        arguments: impl IntoIterator<Item = A>,
    ) -> Result<Run, Error> {
        let mut command = Command::new(program);
        command.current_dir(folder).args(arguments);
        // The user's relative entries do not start from `folder`.
        if let Some(entries) = env::var_os("COQPATH") {
            let absolute = env::split_paths(&entries).flat_map(path::absolute);
            command.env("COQPATH", env::join_paths(absolute).unwrap_or(entries.clone()));
        }
        process::run(command, self.limit).map_err(|error| self.broken(program, error.to_string()))
    }
}

fn find_coqc() -> Result<PathBuf, Error> {
    match env::var_os("COQBIN").and_then(|folder| path::absolute(folder).ok()) {
        Some(folder) if folder.join("coqc").is_file() => Ok(folder.join("coqc")),
        Some(folder) => Err(Error::NotInCoqbin(folder)),
        None => on_path("coqc").ok_or(Error::NotOnPath("coqc")),
    }
}

fn on_path(program: &str) -> Option<PathBuf> {
    let folders = env::var_os("PATH")?;
    let candidates = env::split_paths(&folders).map(|folder| folder.join(program));
    candidates.flat_map(path::absolute).find(|path| path.is_file())
}
