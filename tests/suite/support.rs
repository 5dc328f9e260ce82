//! What the tests share: a scratch folder to work in, the tools, and skipping for want of one.

use std::ffi::OsString;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;
use std::{env, fs, process};

use assert_cmd::Command;
use assert_cmd::assert::Assert;
use libtest_mimic::{Completion, Trial};
use tempfile::TempDir;

pub const BST: &str = include_str!("../../examples/bst.wand");

/// One function that is proved, and quickly.
pub const IDENTITY: &str = "//@ ensures result == n;\nint identity(int n)\n{\n  return n;\n}\n";

/// The same function, which now fails at line 4.
pub const WRONG: &str = "//@ ensures result == n;\nint identity(int n)\n{\n  return 0;\n}\n";

/// Ends a test that hangs. It allows for compiling the library on a slow machine.
const PATIENCE: Duration = Duration::from_secs(1800);

#[derive(Clone, Copy)]
pub enum Need {
    Vst,
    Clightgen,
}

/// Each target, with what it needs besides Coq.
pub const TARGETS: [(&str, &[Need]); 2] = [("bundled", &[]), ("vst", &[Need::Vst])];

impl Need {
    /// Asks the tools themselves, so that a fault in wand2coq cannot pass for a missing tool.
    fn lack(self) -> Option<&'static str> {
        static HAS_VST: LazyLock<bool> = LazyLock::new(|| {
            let sandbox = Sandbox::with("probe.v", "Locate Library VST.floyd.proofauto.\n");
            sandbox.command(coqc_path()).arg("probe.v").ok().is_ok()
        });
        static HAS_CLIGHTGEN: LazyLock<bool> =
            LazyLock::new(|| Command::new(clightgen()).arg("-version").ok().is_ok());
        match self {
            Need::Vst => (!*HAS_VST).then_some("VST is not on Coq's load path"),
            Need::Clightgen => (!*HAS_CLIGHTGEN).then_some("clightgen is not on the PATH"),
        }
    }
}

/// A test that fails by panicking, and is skipped with the reason if it lacks what it needs.
pub fn trial(name: String, needs: &'static [Need], test: impl FnOnce() + Send + 'static) -> Trial {
    trial_unless(name, || lack(needs), test)
}

pub fn lack(needs: &[Need]) -> Option<&'static str> {
    needs.iter().find_map(|need| need.lack())
}

pub fn trial_unless(
    name: String,
    reason_to_skip: impl FnOnce() -> Option<&'static str> + Send + 'static,
    test: impl FnOnce() + Send + 'static,
) -> Trial {
    Trial::ignorable_test(name, move || {
        if let Some(reason) = reason_to_skip() {
            return Ok(Completion::ignored_with(reason));
        }
        test();
        Ok(Completion::Completed)
    })
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files with this extension in a folder of the repository, in order.
pub fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(repository(folder)).into_iter().flatten();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.retain(|path| path.extension().is_some_and(|found| found == extension));
    files.sort();
    files
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap().to_str().unwrap().to_owned()
}

/// The library is compiled once for all tests.
pub fn shared_cache() -> PathBuf {
    let default = || Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache");
    env::var_os("WAND2COQ_CACHE").map_or_else(default, PathBuf::from)
}

pub fn clightgen() -> OsString {
    env::var_os("CLIGHTGEN").unwrap_or_else(|| "clightgen".into())
}

pub fn path_with_wand2coq() -> OsString {
    let folder = Path::new(env!("CARGO_BIN_EXE_wand2coq")).parent().unwrap().to_owned();
    let others = env::var_os("PATH").unwrap_or_default();
    env::join_paths([folder].into_iter().chain(env::split_paths(&others))).unwrap()
}

pub fn coqc_path() -> PathBuf {
    let folders = env::var_os("COQBIN").or_else(|| env::var_os("PATH")).unwrap_or_default();
    let mut candidates = env::split_paths(&folders).map(|folder| folder.join("coqc"));
    candidates.find(|path| path.is_file()).expect("the tests need Coq; `make test` installs it")
}

/// The number of the first line that holds `needle`.
pub fn line_of(text: &str, needle: &str) -> usize {
    let found = text.lines().position(|line| line.contains(needle));
    found.unwrap_or_else(|| panic!("no line holds `{needle}`")) + 1
}

/// Replaces the one occurrence of `from`.
pub fn edited(text: &str, from: &str, to: &str) -> String {
    assert_eq!(text.matches(from).count(), 1, "occurrences of `{from}`");
    text.replace(from, to)
}

/// Deletes each stretch from `open` through the next `close`.
pub fn without(text: &str, open: &str, close: &str) -> String {
    let mut text = text.to_owned();
    while let Some(start) = text.find(open) {
        let length = text[start..].find(close).unwrap() + close.len();
        text.replace_range(start..start + length, "\n");
    }
    text
}

/// Deletes each `{ ... }` step.
pub fn stepless(text: &str) -> String {
    without(&without(text, "/*@ {", "@*/"), "//@ {", "\n")
}

pub fn stdout(run: &Assert) -> String {
    String::from_utf8(run.get_output().stdout.clone()).unwrap()
}

pub fn stderr(run: &Assert) -> String {
    String::from_utf8(run.get_output().stderr.clone()).unwrap()
}

/// An empty folder in which commands run.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox(TempDir::new().unwrap())
    }

    pub fn with(name: &str, text: &str) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write(name, text);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn write_script(&self, name: &str, body: &str) {
        // Written by a child: a file that any of our threads holds open cannot be executed.
        self.write(name, "");
        let mut copy = self.command("sh");
        copy.args(["-c", "cat > \"$0\"", name]).write_stdin(format!("#!/bin/sh\n{body}\n"));
        copy.assert().success();
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// For a test that handles the process itself.
    pub fn process(&self, program: impl Into<OsString>) -> process::Command {
        let mut command = process::Command::new(program.into());
        command.current_dir(self.0.path()).env("WAND2COQ_CACHE", shared_cache());
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn command(&self, program: impl Into<OsString>) -> Command {
        let mut command = Command::from_std(self.process(program));
        command.timeout(PATIENCE);
        command
    }

    pub fn wand2coq(&self, arguments: &[&str]) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_wand2coq"));
        command.args(arguments);
        command
    }

    /// wand2coq with 2 GB of memory and so many seconds of processor time, however busy the machine.
    pub fn capped(&self, seconds: u32) -> Command {
        let script = format!("ulimit -v 2000000 && ulimit -t {seconds} && exec \"$0\" \"$@\"");
        let mut command = self.command("sh");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_wand2coq")]);
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Assert {
        self.wand2coq(arguments).assert()
    }

    /// `coqc $(wand2coq coq-flags --target TARGET) FILE`.
    pub fn coqc(&self, target: &str, file: &str) -> Assert {
        let flags = stdout(&self.run(&["coq-flags", "--target", target]).success());
        self.command(coqc_path()).args(flags.split_whitespace()).arg(file).assert()
    }
}
