//! The commands that a project's Makefile runs.

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::fs::{MetadataExt, symlink};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use rayon::prelude::*;
use walkdir::WalkDir;

use super::Outcome;
use super::folder::{Folder, unwritable};
use super::study::Study;
use crate::cli::arguments::Options;
use crate::cli::console::Console;
use crate::cli::{inputs, library};
use crate::coq::tree::{self, Checked, Tree};
use crate::coq::{Finding, Library, digest, write_atomically};
use crate::project::rules::{self, LIBRARY_STAMP, Target};
use crate::project::{GENERATED, LIBRARY, PROOFS, RULES};
use crate::report::{Exit, Message, Severity, Stage};

/// What the last run read and wrote, and the fingerprint of that.
const RECORD: &str = "build/inputs.json";

/// Changes when any of the `watched` files or of the settings does.
fn fingerprint(sources: &[PathBuf], folder: &Folder, watched: &[PathBuf]) -> String {
    let state = |path: &PathBuf| {
        let found = fs::metadata(path).ok();
        format!("{:?}", found.map(|it| (it.ino(), it.len(), it.ctime(), it.ctime_nsec())))
    };
    let variables = ["PATH", "COQBIN", "COQPATH", "WAND2COQ_CACHE"].map(env::var_os);
    let arguments: Vec<_> = env::args_os().collect();
    let settings = format!("{:?}", (arguments, variables, sources, &folder.own));
    digest(watched.iter().map(state).chain([settings]))
}

fn is_up_to_date(sources: &[PathBuf], folder: &Folder) -> bool {
    let record = fs::read(RECORD).ok().and_then(|json| serde_json::from_slice(&json).ok());
    record.is_some_and(|(watched, old): (Vec<PathBuf>, String)| {
        old == fingerprint(sources, folder, &watched)
    })
}

/// A file that already holds `text` is not touched.
fn update(path: &str, text: &str) -> Outcome {
    let path = Path::new(path);
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    let written = path.parent().map_or(Ok(()), fs::create_dir_all);
    written.and_then(|()| write_atomically(path, text.as_bytes())).map_err(unwritable(path))
}

fn link_library(library: &Library) -> Outcome {
    update(LIBRARY_STAMP, &format!("{}\n", library.folder().display()))?;
    if !fs::read_link(LIBRARY).is_ok_and(|old| old == library.folder()) {
        // If the old link is still there, making the new one fails and says so.
        let _ = fs::remove_file(LIBRARY);
        symlink(library.folder(), LIBRARY).map_err(unwritable(Path::new(LIBRARY)))?;
    }
    Ok(())
}

/// Removes the modules of what is gone, so that no proof can go on using one. The `spared` folders
/// are of files that cannot be read just now, lest a typo cost all that was compiled.
fn sweep(current: &[String], spared: &[PathBuf]) -> Outcome {
    let stems: BTreeSet<PathBuf> =
        current.iter().map(|f| Path::new(f).with_extension("")).collect();
    for entry in WalkDir::new(GENERATED).into_iter().flatten() {
        let (path, extension) = (entry.path(), entry.path().extension().unwrap_or_default());
        let is_module = ["v", "vo", "vok", "vos", "glob"].iter().any(|known| extension == *known);
        let is_spared = spared.iter().any(|folder| path.parent() == Some(folder));
        if is_module && !is_spared && !stems.contains(&path.with_extension("")) {
            fs::remove_file(path).map_err(unwritable(path))?;
        }
    }
    Ok(())
}

fn studies<'f>(
    folder: &'f Folder,
    files: &[PathBuf],
    options: &Options,
) -> Outcome<Vec<Study<'f>>> {
    let mut units = BTreeMap::new();
    for file in files {
        if let Some(other) = units.insert(folder.unit(file)?, file) {
            let (file, other) = (file.display(), other.display());
            let text = format!("{other} and {file} would have the same name in Coq");
            return Err(Message::error(text).help("rename one of them").into());
        }
    }
    Ok(units.into_par_iter().map(|(unit, file)| Study::new(folder, unit, file, options)).collect())
}

/// What fails is left for the audit to report, so that `make` first compiles all that it can.
pub fn rules(paths: &[PathBuf], options: &Options, console: &Console) -> Outcome {
    let sources = inputs::find(paths, |message| console.fail(Exit::BadInput, message));
    let sources: Vec<PathBuf> =
        sources.iter().map(|path| path.strip_prefix(".").unwrap_or(path).to_owned()).collect();
    let folder = Folder::current()?;
    if is_up_to_date(&sources, &folder) {
        return Ok(());
    }
    let library = match library(options, console) {
        Ok(library) => library,
        Err(error) => {
            console.fail(Exit::Trouble, error.into());
            return Ok(());
        }
    };
    for needed in [GENERATED, PROOFS].map(Path::new) {
        fs::create_dir_all(needed).map_err(unwritable(needed))?;
    }
    link_library(&library)?;
    let (mut watched, mut generated, mut targets) = (sources.clone(), vec![], vec![]);
    let mut spared = vec![];
    for mut study in studies(&folder, &sources, options)? {
        if study.modules.is_empty() {
            spared.push(Path::new(GENERATED).join(&study.unit.path));
        }
        study.modules.iter().try_for_each(|(file, coq)| update(file, &coq.text))?;
        let mut files: Vec<String> = study.modules.iter().map(|(file, _)| file.clone()).collect();
        generated.extend(files.clone());
        files.extend(study.own.keys().map(|stem| study.unit.own_file(stem)));
        let (source, may_pass) = (study.report.path.clone(), study.report.stage == Stage::Proved);
        study.keep_only_warnings();
        study.report.stage = Stage::Proved;
        console.report(&study.report);
        watched.extend(study.headers);
        targets.push(Target { unit: study.unit, source, files, may_pass });
    }
    sweep(&generated, &spared)?;
    let tree = Tree { library: &library, root: &folder.root };
    let imports = tree.imports(targets.iter().flat_map(|target| target.files.clone()).collect());
    update(RULES, &rules::rules(&targets, &imports))?;

    watched.extend(generated.into_iter().map(PathBuf::from));
    watched.extend([RULES, LIBRARY, LIBRARY_STAMP].map(PathBuf::from));
    watched.extend(env::current_exe().into_iter().chain([library.coqc().to_owned()]));
    let record = (&watched, fingerprint(&sources, &folder, &watched));
    // JSON cannot hold every path. Without a record, the next run merely does this again.
    update(RECORD, &serde_json::to_string(&record).unwrap_or_default())
}

/// Without the warnings, which `rules` has given.
fn study_again<'f>(folder: &'f Folder, path: &Path, options: &Options) -> Outcome<Study<'f>> {
    let mut study = Study::new(folder, folder.unit(path)?, path, options);
    study.report.messages.retain(|message| message.severity == Severity::Error);
    Ok(study)
}

/// Runs `coqc` under the time limit. Only a failure costs a new look at the `source`.
pub fn compile(
    module: &str,
    source: Option<&Path>,
    options: &Options,
    console: &Console,
) -> Outcome {
    let limit = Duration::from_secs(options.timeout.into());
    match (tree::compile_in_project(Path::new("."), module, options.target, limit), source) {
        (Ok(Ok(said)), _) if module.starts_with(PROOFS) => console.print(said.as_bytes()),
        (Ok(Ok(_)), _) => {}
        (Ok(Err(finding)), Some(source)) => {
            let folder = Folder::current()?;
            let mut study = study_again(&folder, source, options)?;
            study.hear_coq(Ok(Checked::Refused { file: Some(module.into()), finding, kept: None }));
            console.report(&study.report);
        }
        (Ok(Err(Finding::Rejected { line, output })), None) => {
            let text = format!("Coq rejected {module}, at line {}", line.unwrap_or(1));
            console.fail(Exit::Unproved, Message { notes: vec![output], ..Message::error(text) });
        }
        (Ok(Err(Finding::TimedOut { error, .. })), None) | (Err(error), _) => {
            console.fail(Exit::Trouble, error.into());
        }
        (Ok(Err(Finding::Unsound(_))), None) => unreachable!("compiling audits nothing"),
    }
    Ok(())
}

pub fn audit(path: &Path, options: &Options, console: &Console) -> Outcome {
    let folder = Folder::current()?;
    let mut study = study_again(&folder, path, options)?;
    if study.report.stage == Stage::Proved {
        let modified = |file: &str| fs::metadata(file).and_then(|found| found.modified()).ok();
        let is_compiled = |file: &str, text: &str| {
            fs::read(file).is_ok_and(|old| old == text.as_bytes())
                && modified(&format!("{file}o")) >= modified(file)
        };
        if !study.modules.iter().all(|(file, coq)| is_compiled(file, &coq.text)) {
            let _ = fs::remove_file(RECORD);
            let text = format!("{} has changed since it was compiled", path.display());
            return Err(Message::error(text).help("run `make` again").into());
        }
        let checked = library(options, console).and_then(|library| {
            Tree { library: &library, root: &folder.root }
                .audit(&study.main_module(), &study.theorems())
        });
        study.hear_coq(checked);
    }
    console.report(&study.report);
    Ok(())
}
