//! Compiling and auditing a tree of Coq modules, laid out as in a project.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{self, Path, PathBuf};
use std::time::Duration;

use rayon::prelude::*;

use super::{Finding, Proof, Work, line_in_progress, recall, rejection};
use crate::coq::cache::{self, Scratch, digest, write_atomically};
use crate::coq::library::LOGICAL_NAME;
use crate::coq::process::Ending;
use crate::coq::{Error, Library, Toolchain};
use crate::project::{LIBRARY, LOAD_PATH};
use crate::target::Target;

/// Each file with those that it imports, as paths from the root.
pub type Imports = BTreeMap<String, Vec<String>>;

pub enum Checked {
    Verified {
        axioms: Vec<String>,
        from_cache: bool,
    },
    /// With the file at fault, unless the audit found it.
    Refused {
        file: Option<String>,
        finding: Finding,
        /// The root of a copy of the sources, if they were compiled out of the user's sight.
        kept: Option<PathBuf>,
    },
}

pub struct Tree<'a> {
    pub library: &'a Library,
    pub root: &'a Path,
}

impl Library {
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn coqc(&self) -> &Path {
        &self.toolchain.coqc
    }
}

fn flags(root: &Path, library: &Path) -> Vec<String> {
    let library = library.to_string_lossy();
    let mapped = LOAD_PATH.into_iter().filter(|(folder, _)| root.join(folder).is_dir());
    let mapped = mapped.chain([(&*library, LOGICAL_NAME)]);
    mapped.flat_map(|(folder, name)| ["-Q", folder, name]).map(Into::into).collect()
}

/// What Coq printed of a file that it accepted, or why it did not.
pub type Compiled = Result<String, Finding>;

fn compile(
    toolchain: &Toolchain,
    root: &Path,
    library: &Path,
    file: &str,
) -> Result<Compiled, Error> {
    let flags = flags(root, library);
    let run = toolchain.coqc(root, flags.iter().map(String::as_str).chain(["-time", file]))?;
    Ok(match run.ending {
        Ending::Success => {
            let said = run.stdout.split_inclusive('\n').filter(|line| !line.starts_with("Chars "));
            Ok(said.chain([&*run.stderr]).collect())
        }
        Ending::Failure => Err(rejection(&run.stderr)),
        Ending::TimedOut => {
            let text = fs::read_to_string(root.join(file)).unwrap_or_default();
            let line = line_in_progress(&text, &run.stdout);
            Err(Finding::TimedOut { line, error: toolchain.timed_out("`coqc`") })
        }
    })
}

/// Compiles one file of the project at `root`, against the library that is linked there.
pub fn compile_in_project(
    root: &Path,
    file: &str,
    target: Target,
    limit: Duration,
) -> Result<Compiled, Error> {
    compile(&Toolchain::unprobed(target, limit)?, root, Path::new(LIBRARY), file)
}

impl Tree<'_> {
    /// `None` if `coqdep` cannot read one of them.
    fn direct_imports(&self, files: &[String]) -> Option<Imports> {
        let arguments = [&flags(self.root, &self.library.folder)[..], files].concat();
        let rules = self.library.toolchain.coqdep(self.root, &arguments).ok()?;
        let sources = |list: &str| -> Vec<String> {
            let compiled = list.split_whitespace().filter(|file| file.ends_with(".vo"));
            let own = compiled.filter(|file| LOAD_PATH.iter().any(|(at, _)| file.starts_with(at)));
            own.map(|file| file.trim_end_matches('o').to_owned()).collect()
        };
        let rules = rules.lines().filter_map(|rule| rule.split_once(':'));
        Some(
            rules
                .filter_map(|(made, needs)| Some((sources(made).pop()?, sources(needs))))
                .collect(),
        )
    }

    /// Of `files` and all that they reach. What is wrong with a file is left for `coqc` to say.
    pub fn imports(&self, mut files: Vec<String>) -> Imports {
        let mut all = Imports::new();
        while !files.is_empty() {
            let singly = || files.chunks(1).filter_map(|one| self.direct_imports(one)).flatten();
            let mut found = self.direct_imports(&files).unwrap_or_else(|| singly().collect());
            all.extend(files.iter().map(|f| (f.clone(), found.remove(f).unwrap_or_default())));
            let new = all.values().flatten().filter(|file| !all.contains_key(*file));
            files = new.cloned().collect::<BTreeSet<_>>().into_iter().collect();
        }
        all
    }

    /// Compiles in rounds, each of all files whose imports are done. Gives the first that fails.
    fn compile_all(&self, mut imports: Imports) -> Result<Option<(String, Finding)>, Error> {
        let Library { toolchain, folder, .. } = self.library;
        while let Some(first) = imports.keys().next() {
            let is_ready =
                |file: &&String| imports[*file].iter().all(|it| !imports.contains_key(it));
            let mut round: Vec<String> = imports.keys().filter(is_ready).cloned().collect();
            if round.is_empty() {
                // The imports go in a circle, which Coq will report.
                round.push(first.clone());
            }
            let runs = round.par_iter().map(|file| compile(toolchain, self.root, folder, file));
            for (file, run) in round.iter().zip(runs.collect::<Vec<_>>()) {
                if let Err(finding) = run? {
                    return Ok(Some((file.clone(), finding)));
                }
                imports.remove(file);
            }
        }
        Ok(None)
    }

    /// Audits the `theorems` of a compiled `module`.
    pub fn audit(&self, module: &str, theorems: &[String]) -> Result<Checked, Error> {
        let scratch = Scratch::new()?;
        for (folder, name) in LOAD_PATH {
            let folder = path::absolute(self.root.join(folder)).map_err(Error::at(self.root))?;
            symlink(folder, scratch.path().join(name)).map_err(Error::at(scratch.path()))?;
        }
        let proof = Proof { source: self.root, text: "", theorems, clight: None };
        let work = Work { library: self.library, proof: &proof, module: module.into(), scratch };
        Ok(match work.audit()? {
            Ok(axioms) => Checked::Verified { axioms, from_cache: false },
            Err(finding) => Checked::Refused { file: None, finding, kept: None },
        })
    }
}

/// Compiles, in a folder of its own, those of `files` that `main` needs, and audits it. `main` is
/// a file and its module.
pub fn recheck(
    library: &Library,
    files: &BTreeMap<String, &str>,
    main: (&str, &str),
    theorems: &[String],
    reuse: bool,
) -> Result<Checked, Error> {
    let scratch = Scratch::new()?;
    files.iter().try_for_each(|(name, text)| scratch.write(name, text))?;
    let tree = Tree { library, root: scratch.path() };
    let imports = tree.imports(vec![main.0.to_owned()]);
    let needed: Vec<_> = files.iter().filter(|(name, _)| imports.contains_key(*name)).collect();
    let contents = needed.iter().flat_map(|(name, text)| [name.as_str(), text]);
    let key = digest(contents.chain([env!("CARGO_PKG_VERSION"), &library.key]));
    let record = cache::folder("verified")?.join(&key);
    if let Some(axioms) = recall(&record).filter(|_| reuse) {
        return Ok(Checked::Verified { axioms, from_cache: true });
    }
    if let Some((file, finding)) = tree.compile_all(imports)? {
        let kept = cache::folder(&format!("rejected/{key}"))?;
        for (name, text) in needed {
            let copy = kept.join(name);
            let made = copy.parent().map_or(Ok(()), fs::create_dir_all);
            made.and_then(|()| write_atomically(&copy, text.as_bytes()))
                .map_err(Error::at(&copy))?;
        }
        return Ok(Checked::Refused { file: Some(file), finding, kept: Some(kept) });
    }
    let checked = tree.audit(main.1, theorems)?;
    if let Checked::Verified { axioms, .. } = &checked {
        let json = serde_json::json!(axioms).to_string();
        write_atomically(&record, json.as_bytes()).map_err(Error::at(&record))?;
    }
    Ok(checked)
}
