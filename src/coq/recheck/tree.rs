//! Compiling and auditing a tree of Coq modules, laid out as in a project.

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::fs::symlink;
use std::path::{self, Path};

use super::{Finding, Proof, Work, line_in_progress, recall, rejection};
use crate::coq::cache::{self, Scratch, digest, write_atomically};
use crate::coq::library::LOGICAL_NAME;
use crate::coq::process::Ending;
use crate::coq::{Error, Library};
use crate::project::LOAD_PATH;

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

impl Tree<'_> {
    fn flags(&self) -> Vec<String> {
        let library = self.library.folder.to_string_lossy();
        let mapped = LOAD_PATH.into_iter().filter(|(folder, _)| self.root.join(folder).is_dir());
        let mapped = mapped.chain([(&*library, LOGICAL_NAME)]);
        mapped.flat_map(|(folder, name)| ["-Q", folder, name]).map(Into::into).collect()
    }

    /// `None` if `coqdep` cannot read one of them.
    fn direct_imports(&self, files: &[String]) -> Option<Imports> {
        let arguments = [&self.flags()[..], files].concat();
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

    fn compile(&self, file: &str, text: &str) -> Result<Option<Finding>, Error> {
        let (toolchain, flags) = (&self.library.toolchain, self.flags());
        let run =
            toolchain.coqc(self.root, flags.iter().map(String::as_str).chain(["-time", file]))?;
        Ok(match run.ending {
            Ending::Success => None,
            Ending::Failure => Some(rejection(&run.stderr)),
            Ending::TimedOut => {
                let line = line_in_progress(text, &run.stdout);
                Some(Finding::TimedOut { line, error: toolchain.timed_out("`coqc`") })
            }
        })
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
            Err(finding) => Checked::Refused { file: None, finding },
        })
    }
}

/// Each file after those that it imports.
fn in_order(file: &str, imports: &mut Imports, order: &mut Vec<String>) {
    let Some(needed) = imports.remove(file) else { return };
    needed.iter().for_each(|import| in_order(import, imports, order));
    order.push(file.to_owned());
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
    let contents = files.iter().flat_map(|(name, text)| [name.as_str(), text]);
    let key = digest(contents.chain([env!("CARGO_PKG_VERSION"), &library.key]));
    let record = cache::folder("verified")?.join(key);
    if let Some(axioms) = recall(&record).filter(|_| reuse) {
        return Ok(Checked::Verified { axioms, from_cache: true });
    }
    let scratch = Scratch::new()?;
    files.iter().try_for_each(|(name, text)| scratch.write(name, text))?;
    let (tree, mut order) = (Tree { library, root: scratch.path() }, vec![]);
    in_order(main.0, &mut tree.imports(vec![main.0.to_owned()]), &mut order);
    for file in order {
        if let Some(finding) = tree.compile(&file, files.get(&file).copied().unwrap_or_default())? {
            return Ok(Checked::Refused { file: Some(file), finding });
        }
    }
    let checked = tree.audit(main.1, theorems)?;
    if let Checked::Verified { axioms, .. } = &checked {
        let json = serde_json::json!(axioms).to_string();
        write_atomically(&record, json.as_bytes()).map_err(Error::at(&record))?;
    }
    Ok(checked)
}
