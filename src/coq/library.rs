//! The Coq library that the binary embeds, compiled once into the cache.
//!
//! Beside each compiled module lies a stamp: the digest of what went into it, and that of what came
//! out. A module is trusted only while its stamp matches, so an interrupted or damaged build is
//! mended by building again, and a new version of the library reuses the modules that it shares.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::thread;

use super::cache::{self, digest};
use super::process::Ending;
use super::{Error, Toolchain};
use crate::target::Target;

/// The folder under `coq/`, the module's name and its source.
const EMBEDDED: &[(&str, &str, &str)] = include!(concat!(env!("OUT_DIR"), "/coq_library.rs"));

pub(super) const LOGICAL_NAME: &str = "Wand2Coq";

/// Holds the digest of all compiled modules together, once they agree with each other.
const SEAL: &str = "complete";

/// The extension of the file that keeps Coq's warnings about a module, which users need not see.
const WARNINGS: &str = "warnings";

/// Coq 8.20 warns of Floyd's own notations, and an import that leaves them out is ten times slower.
const MUTED: &str = "-notation-incompatible-prefix";

/// Each module that is yet to be built, with the library's modules that it imports.
type Imports = BTreeMap<&'static str, Vec<&'static str>>;

pub struct Library {
    pub(super) toolchain: Toolchain,
    pub(super) folder: PathBuf,
    /// Names the sources and the toolchain.
    pub(super) key: String,
    sources: BTreeMap<&'static str, &'static str>,
}

impl Library {
    /// Compiles what is missing, `jobs` modules at a time. `announce` hears of any long wait.
    pub fn prepare(
        toolchain: Toolchain,
        jobs: usize,
        announce: impl Fn(&str),
    ) -> Result<Library, Error> {
        let part = match toolchain.target {
            Target::Bundled => "bundled",
            Target::Vst => "vst",
        };
        let embedded = EMBEDDED.iter().filter(|(folder, ..)| ["shared", part].contains(folder));
        let sources: BTreeMap<_, _> = embedded.map(|&(_, name, text)| (name, text)).collect();
        let contents = sources.iter().flat_map(|(name, text)| [*name, *text]);
        let key = digest(contents.chain([toolchain.identity.as_str()]));
        let folder = cache::folder(&format!("libraries/{part}-{key}"))?;
        let library = Library { toolchain, folder, key, sources };
        if !library.is_intact() {
            let version = &library.toolchain.version;
            announce(&format!("compiling the {part} library for Coq {version}; this is done once"));
            let _lock = library.lock()?;
            if !library.is_intact() {
                library.build(jobs)?;
            }
        }
        Ok(library)
    }

    /// What `coqc` needs to find the library, as a shell would split it.
    pub fn flags(&self) -> Result<String, Error> {
        Ok(format!("-Q {} {LOGICAL_NAME}", cache::as_one_shell_word(&self.folder)?))
    }

    /// The system releases the lock when its holder ends, in whatever way.
    fn lock(&self) -> Result<File, Error> {
        let path = self.folder.join("lock");
        let file = File::create(&path).map_err(Error::at(&path))?;
        file.lock().map_err(Error::at(&path))?;
        Ok(file)
    }

    fn is_intact(&self) -> bool {
        fs::read_to_string(self.folder.join(SEAL)).is_ok_and(|seal| seal == self.seal())
    }

    fn seal(&self) -> String {
        let compiled = |name| fs::read(self.file(name, "vo")).unwrap_or_default();
        digest(self.sources.keys().copied().map(compiled))
    }

    fn file(&self, module: &str, extension: &str) -> PathBuf {
        self.folder.join(module).with_extension(extension)
    }

    fn build(&self, jobs: usize) -> Result<(), Error> {
        for (name, text) in &self.sources {
            write(&self.file(name, "v"), text.as_bytes())?;
        }
        self.build_in_order(self.imports()?, jobs)?;
        write(&self.folder.join(SEAL), self.seal().as_bytes())
    }

    fn imports(&self) -> Result<Imports, Error> {
        let mut arguments = vec!["-Q".into(), ".".into(), LOGICAL_NAME.into()];
        arguments.extend(self.sources.keys().map(|name| format!("{name}.v")));
        let rules = self.toolchain.coqdep(&self.folder, &arguments)?;
        let module = |file: &str| {
            let name = file.trim_start_matches("./").strip_suffix(".vo")?;
            self.sources.get_key_value(name).map(|(name, _)| *name)
        };
        let mut imports: Imports = self.sources.keys().map(|name| (*name, vec![])).collect();
        for (targets, needs) in rules.lines().filter_map(|rule| rule.split_once(':')) {
            if let Some(name) = targets.split_whitespace().find_map(module) {
                imports.insert(name, needs.split_whitespace().filter_map(module).collect());
            }
        }
        Ok(imports)
    }

    /// Starts each module as soon as its imports are built. The threads are not rayon's, whose
    /// workers may all be waiting for this library.
    fn build_in_order(&self, mut waiting: Imports, jobs: usize) -> Result<(), Error> {
        let mut built: BTreeMap<&str, String> = BTreeMap::new();
        let (sender, finished) = mpsc::channel();
        thread::scope(|scope| {
            let mut running = 0;
            while built.len() < self.sources.len() {
                let is_ready = |imports: &[&str]| imports.iter().all(|i| built.contains_key(i));
                let ready = waiting.iter().find(|(_, imports)| is_ready(imports));
                if let Some((&name, imports)) = ready.filter(|_| running < jobs) {
                    let own = [self.toolchain.identity.as_str(), name, self.sources[name]];
                    let recipe = digest(imports.iter().map(|i| built[i].as_str()).chain(own));
                    let sender = sender.clone();
                    scope.spawn(move || sender.send((name, self.build_module(name, &recipe))));
                    waiting.remove(name);
                    running += 1;
                } else if running == 0 {
                    let name = waiting.keys().next().copied().unwrap_or_default();
                    return Err(self.rejected(name, "its imports form a cycle".into()));
                } else if let Ok((name, result)) = finished.recv() {
                    built.insert(name, result?);
                    running -= 1;
                }
            }
            Ok(())
        })
    }

    /// Returns the digest of the compiled module.
    fn build_module(&self, name: &str, recipe: &str) -> Result<String, Error> {
        let path = self.file(name, "vo");
        if let Some(compiled) = stamped(&path, recipe) {
            return Ok(digest([compiled]));
        }
        if let Some(compiled) = self.in_another_library(name, recipe) {
            write(&path, &compiled)?;
        } else {
            let source = format!("{name}.v");
            let arguments = ["-w", MUTED, "-Q", ".", LOGICAL_NAME, &source];
            let run = self.toolchain.coqc(&self.folder, arguments)?;
            if run.ending == Ending::Success && !run.stderr.is_empty() {
                write(&self.file(name, WARNINGS), run.stderr.as_bytes())?;
            }
            let task = format!("compiling {source} of the library");
            self.toolchain.require(run, &task, |output| self.rejected(name, output))?;
        }
        let result = digest([fs::read(&path).map_err(Error::at(&path))?]);
        write(&self.file(name, "stamp"), format!("{recipe} {result}").as_bytes())?;
        Ok(result)
    }

    fn in_another_library(&self, name: &str, recipe: &str) -> Option<Vec<u8>> {
        let libraries = fs::read_dir(self.folder.parent()?).ok()?.flatten();
        let copies = libraries.map(|library| library.path().join(format!("{name}.vo")));
        let mut clean = copies.filter(|copy| !copy.with_extension(WARNINGS).exists());
        clean.find_map(|copy| stamped(&copy, recipe))
    }

    fn rejected(&self, module: &str, output: String) -> Error {
        let version = self.toolchain.version.clone();
        Error::LibraryRejected { version, module: module.to_owned(), output }
    }
}

/// The content of a compiled module, if it was made by `recipe` and has not changed since.
fn stamped(path: &Path, recipe: &str) -> Option<Vec<u8>> {
    let stamp = fs::read_to_string(path.with_extension("stamp")).ok()?;
    let result = stamp.strip_prefix(recipe)?.trim();
    fs::read(path).ok().filter(|compiled| digest([compiled]) == result)
}

/// A partial write does no harm here: its digest will not match.
fn write(path: &Path, content: &[u8]) -> Result<(), Error> {
    fs::write(path, content).map_err(Error::at(path))
}
