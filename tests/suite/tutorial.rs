//! The tutorial, the page on projects and the README, followed as a reader would.

use std::fs;
use std::path::Path;

use libtest_mimic::Trial;

use crate::support::{Sandbox, edited, files_in, path_with_wand2coq, repository, stdout};

pub fn trials() -> Vec<Trial> {
    trials![the_tutorial_works, the_page_on_projects_works]
}

/// These install or test wand2coq itself.
const NOT_RUN: [&str; 8] =
    ["cargo ", "sudo ", "opam ", "git ", "make demo", "make test", "make bench", "make lint"];

struct Reader {
    sandbox: Sandbox,
    folder: String,
    status: i32,
    commands: usize,
}

impl Reader {
    /// Runs a command, whose output must hold the `shown` lines in order. `...` skips some.
    fn run(&mut self, command: &str, shown: &[&str]) {
        let asks_status = command == "echo $?";
        assert!(asks_status || self.status == 0, "the command before `{command}` failed");
        if NOT_RUN.iter().any(|start| command.starts_with(start)) {
            return;
        }
        let script = format!("(exit {}); {{ {command}\n}} 2>&1; echo \"\n$? $PWD\"", self.status);
        let mut shell = self.sandbox.command("sh");
        shell.env("PATH", path_with_wand2coq()).env_remove("MAKEFLAGS").env_remove("MAKELEVEL");
        let output = stdout(&shell.current_dir(&self.folder).args(["-c", &script]).assert());
        let (printed, last) = output.trim_end().rsplit_once('\n').unwrap();
        let (status, folder) = last.split_once(' ').unwrap();
        (self.status, self.folder) = (status.parse().unwrap(), folder.to_owned());
        self.commands += 1;
        println!("$ {command}\n{printed}");
        let mut lines = printed.lines().map(str::trim);
        for line in shown.iter().map(|line| line.trim()).filter(|line| *line != "...") {
            assert!(lines.any(|found| found == line), "`{command}` did not print `{line}`");
        }
    }

    /// A block whose first line is, say, "c a.wand" is that file, and one with "diff a.wand" edits it.
    fn follow(&mut self, block: &str) {
        let (heading, body) = block.split_once('\n').unwrap();
        let file = |name: &str| Path::new(&self.folder).join(name);
        match heading.split_once(' ').unwrap_or((heading, "")) {
            ("sh", _) => body.lines().for_each(|command| self.run(command, &[])),
            ("console", _) => {
                for exchange in format!("\n{body}").split("\n$ ").skip(1) {
                    let lines: Vec<&str> = exchange.lines().collect();
                    self.run(lines[0], &lines[1..]);
                }
            }
            (_, "") => {}
            ("diff", name) => {
                let side = |other: char| -> String {
                    let lines = body.lines().filter(|line| !line.starts_with(other));
                    lines.map(|line| format!("{}\n", line.get(1..).unwrap_or(""))).collect()
                };
                let old = fs::read_to_string(file(name)).unwrap();
                fs::write(file(name), edited(&old, &side('+'), &side('-'))).unwrap();
            }
            (_, name) => fs::write(file(name), body).unwrap(),
        }
    }
}

/// Starts in a folder that holds the repository's examples.
fn follow(page: &str) {
    let sandbox = Sandbox::new();
    for example in files_in("examples", "wand") {
        let name = format!("examples/{}", example.file_name().unwrap().to_str().unwrap());
        sandbox.write(&name, &fs::read_to_string(example).unwrap());
    }
    let folder = sandbox.path("").to_str().unwrap().to_owned();
    let mut reader = Reader { sandbox, folder, status: 0, commands: 0 };
    let text = fs::read_to_string(repository(page)).unwrap();
    text.split("```").skip(1).step_by(2).for_each(|block| reader.follow(block));
    assert!(reader.status == 0 && reader.commands > 0, "{page} does not end well");
}

fn the_tutorial_works() {
    follow("docs/tutorial.md");
}

fn the_page_on_projects_works() {
    follow("docs/projects.md");
}
