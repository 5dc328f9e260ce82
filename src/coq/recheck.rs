//! Having Coq compile a generated file, and auditing its theorems.

pub mod tree;

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use super::cache::{self, Scratch, digest, write_atomically};
use super::library::LOGICAL_NAME;
use super::process::{Ending, Run};
use super::{Error, Library, audit};

pub struct Proof<'a> {
    /// The file that it was generated from.
    pub source: &'a Path,
    pub text: &'a str,
    pub theorems: &'a [String],
    /// The module of clightgen's output, if the text imports one.
    pub clight: Option<&'a str>,
}

pub enum Rechecked {
    Verified { axioms: Vec<String>, from_cache: bool },
    Refused { finding: Finding, kept: PathBuf },
}

pub enum Finding {
    /// Coq's error, with its line in the generated file if it gave one.
    Rejected {
        line: Option<usize>,
        output: String,
    },
    TimedOut {
        line: usize,
        error: Error,
    },
    /// Each theorem that rests on something outside the documented list, with those things.
    Unsound(Vec<(String, Vec<String>)>),
}

/// A name that Coq takes for the proof of `source`, whatever that file is called.
pub fn module_name(source: &Path) -> String {
    let stem = source.file_stem().unwrap_or_default().to_string_lossy();
    let letters = stem.chars().take(100).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
    format!("verif_{}", letters.collect::<String>())
}

/// With `reuse`, a proof that this library has verified before is not compiled again.
pub fn recheck(library: &Library, proof: &Proof, reuse: bool) -> Result<Rechecked, Error> {
    let clight = proof.clight.and_then(|module| LocalModule::find(module, proof.source));
    let script = audit::script(library.toolchain.target, "proof", &[proof.theorems]);
    let texts = [env!("CARGO_PKG_VERSION"), &library.key, proof.text, &script].map(str::as_bytes);
    let key = digest(texts.into_iter().chain(clight.iter().map(|module| &*module.content)));
    // A module from Coq's load path can change unseen.
    let is_keyed = clight.is_some() == proof.clight.is_some();
    let record = cache::folder("verified")?.join(&key);
    if let Some(axioms) = recall(&record).filter(|_| reuse && is_keyed) {
        return Ok(Rechecked::Verified { axioms, from_cache: true });
    }

    let work = Work { library, proof, module: module_name(proof.source), scratch: Scratch::new()? };
    if let Some(clight) = &clight {
        work.add(clight)?;
    }
    match work.compile_and_audit()? {
        Ok(axioms) => {
            let json = serde_json::json!(axioms).to_string();
            write_atomically(&record, json.as_bytes()).map_err(Error::at(&record))?;
            Ok(Rechecked::Verified { axioms, from_cache: false })
        }
        Err(finding) => {
            let kept = cache::folder(&format!("rejected/{key}"))?.join(work.file_name());
            write_atomically(&kept, proof.text.as_bytes()).map_err(Error::at(&kept))?;
            Ok(Rechecked::Refused { finding, kept })
        }
    }
}

fn recall(record: &Path) -> Option<Vec<String>> {
    serde_json::from_slice(&fs::read(record).ok()?).ok()
}

/// A module of the user's, as source or compiled, that is not on Coq's load path.
struct LocalModule {
    path: PathBuf,
    /// The path that its logical name gives it.
    relative: PathBuf,
    content: Vec<u8>,
}

impl LocalModule {
    fn find(module: &str, source: &Path) -> Option<LocalModule> {
        let folders = [source.parent().unwrap_or(Path::new("")), Path::new("")];
        ["v", "vo"].iter().find_map(|extension| {
            let relative = module.split('.').collect::<PathBuf>().with_extension(extension);
            let path = folders.iter().map(|f| f.join(&relative)).find(|path| path.is_file())?;
            Some(LocalModule { content: fs::read(&path).ok()?, path, relative })
        })
    }
}

struct Work<'a> {
    library: &'a Library,
    proof: &'a Proof<'a>,
    module: String,
    scratch: Scratch,
}

impl Work<'_> {
    fn file_name(&self) -> String {
        format!("{}.v", self.module)
    }

    fn coqc(&self, arguments: &[&str]) -> Result<Run, Error> {
        let library = ["-Q".as_ref(), self.library.folder.as_os_str(), LOGICAL_NAME.as_ref()];
        let rest = ["-Q", ".", ""].iter().chain(arguments).map(OsStr::new);
        self.library.toolchain.coqc(self.scratch.path(), library.into_iter().chain(rest))
    }

    fn add(&self, module: &LocalModule) -> Result<(), Error> {
        self.scratch.write(&module.relative, &module.content)?;
        if module.relative.extension() == Some("v".as_ref()) {
            let run = self.coqc(&[&module.relative.to_string_lossy()])?;
            let task = format!("compiling {}", module.path.display());
            let rejected = |output| Error::ClightRejected { path: module.path.clone(), output };
            self.library.toolchain.require(run, &task, rejected)?;
        }
        Ok(())
    }

    /// The axioms of a proof that holds, or what is wrong with it.
    fn compile_and_audit(&self) -> Result<Result<Vec<String>, Finding>, Error> {
        self.scratch.write(self.file_name(), self.proof.text)?;
        let run = self.coqc(&["-time", &self.file_name()])?;
        Ok(match run.ending {
            Ending::Success => return self.audit(),
            Ending::Failure => Err(rejection(&run.stderr)),
            Ending::TimedOut => Err(Finding::TimedOut {
                line: line_in_progress(self.proof.text, &run.stdout),
                error: self.library.toolchain.timed_out("`coqc`"),
            }),
        })
    }

    /// Asks about all theorems at once, which is much faster, and about each only to lay blame.
    fn audit(&self) -> Result<Result<Vec<String>, Finding>, Error> {
        let is_allowed = |name: &String| audit::is_allowed(self.library.toolchain.target, name);
        let mut axioms = self.assumptions(&[self.proof.theorems])?.concat();
        if axioms.iter().all(is_allowed) {
            axioms.sort();
            return Ok(Ok(axioms));
        }
        let singles: Vec<_> = self.proof.theorems.chunks(1).collect();
        let mut blamed = Vec::new();
        for (theorem, mut found) in self.proof.theorems.iter().zip(self.assumptions(&singles)?) {
            found.retain(|name| !is_allowed(name));
            if !found.is_empty() {
                blamed.push((theorem.clone(), found));
            }
        }
        Ok(Err(Finding::Unsound(blamed)))
    }

    fn assumptions(&self, groups: &[&[String]]) -> Result<Vec<Vec<String>>, Error> {
        let toolchain = &self.library.toolchain;
        let script = audit::script(toolchain.target, &self.module, groups);
        self.scratch.write("wand2coq_audit.v", script)?;
        toolchain.require(self.coqc(&["wand2coq_audit.v"])?, "the audit", Error::AuditFailed)?;
        let answer = |group| {
            let path = self.scratch.path().join(audit::answer_name(group)).with_extension("out");
            match fs::read_to_string(&path).map_err(Error::at(&path))? {
                text if text.trim().is_empty() => Err(Error::AuditFailed("no answer".into())),
                text => Ok(audit::assumptions(&text)),
            }
        };
        (0..groups.len()).map(answer).collect()
    }
}

/// Coq's error follows its warnings, and its place stands just before it.
fn rejection(stderr: &str) -> Finding {
    let (before, error) = stderr.split_at(stderr.rfind("\nError:").unwrap_or(0));
    let place = before.lines().last().and_then(|line| line.split_once("\", line "));
    let line = place.and_then(|(_, rest)| rest.split(',').next()?.parse().ok());
    let output = error.trim().trim_start_matches("Error:").trim().to_owned();
    Finding::Rejected { line, output }
}

/// The line of the sentence after the last one that `coqc -time` reported as done.
fn line_in_progress(text: &str, timings: &str) -> usize {
    let end = |line: &str| line.strip_prefix("Chars ")?.split(' ').nth(2)?.parse::<usize>().ok();
    let done = timings.lines().rev().find_map(end).unwrap_or(0);
    let rest = text.get(done..).unwrap_or(text).trim_start();
    text[..text.len() - rest.len()].matches('\n').count() + 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_is_told_from_warnings() {
        let stderr = "File \"./a.v\", line 2, characters 0-5:\nWarning: old.\n\
                      File \"./a.v\", line 17, characters 2-9:\nError:\nNo such goal.";
        let Finding::Rejected { line, output } = rejection(stderr) else { unreachable!() };
        assert_eq!((line, output.as_str()), (Some(17), "No such goal."));
    }

    #[test]
    fn a_slow_sentence_is_located() {
        let timings = "Chars 0 - 2 [a.] 0. secs (0.u,0.s)\nChars 3 - 5 [b.] 0. secs (0.u,0.s)";
        assert_eq!(line_in_progress("a.\nb.\n\nslow.\n", timings), 4);
    }
}
