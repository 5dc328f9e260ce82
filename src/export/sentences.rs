//! Proof scripts: sentences, comments, bullets and braces.

use super::syntax::{Tactic, WIDTH};
use crate::source::Span;

/// Deeper proofs are not indented further, so that their lines stay usable.
const DEEPEST_INDENT: usize = 40;

/// Braces take over where these run out.
const BULLETS: [&str; 9] = ["-", "+", "*", "--", "++", "**", "---", "+++", "***"];

/// Flat, so that neither building nor printing recurses on the depth of a proof.
#[derive(Clone, Debug, Default)]
pub struct Script {
    items: Vec<Item>,
}

#[derive(Clone, Debug)]
enum Item {
    Sentence(Tactic),
    /// A sentence that needs no line of its own.
    Sequel(Tactic),
    Comment(String),
    Verbatim(String),
    Origin(Span),
    /// On the goal with this number, from 1.
    OpenBrace(usize),
    OpenBullet,
    Close,
}

impl From<Tactic> for Script {
    fn from(tactic: Tactic) -> Script {
        Script { items: vec![Item::Sentence(tactic)] }
    }
}

impl Script {
    pub fn new() -> Script {
        Script::default()
    }

    /// The script's one sentence, if that is all there is.
    pub fn as_tactic(&self) -> Option<&Tactic> {
        match &self.items[..] {
            [Item::Sentence(tactic)] => Some(tactic),
            _ => None,
        }
    }

    pub fn push(&mut self, tactic: Tactic) {
        self.items.push(Item::Sentence(tactic));
    }

    /// Like `push`, but on the line of the sentence before it, if there is room.
    pub fn push_beside(&mut self, tactic: Tactic) {
        self.items.push(Item::Sequel(tactic));
    }

    /// Any text at all: it cannot end the comment. Its layout is not kept.
    pub fn comment(&mut self, text: &str) {
        self.items.push(Item::Comment(harmless(text)));
    }

    /// The user's own Coq, line by line.
    pub fn verbatim(&mut self, text: &str) {
        self.items.push(Item::Verbatim(text.to_owned()));
    }

    /// The lines from here on stem from `span`.
    pub fn origin(&mut self, span: Span) {
        self.items.push(Item::Origin(span));
    }

    pub fn append(&mut self, rest: Script) {
        self.items.extend(rest.items);
    }

    /// Focuses on the next goal with `{`, until `close`.
    pub fn open_brace(&mut self) {
        self.open_brace_on(1);
    }

    /// Likewise on the goal with this number, counted from 1.
    pub fn open_brace_on(&mut self, goal: usize) {
        self.items.push(Item::OpenBrace(goal));
    }

    /// Focuses on the next goal with a bullet, until `close`. As in Coq, every remaining goal
    /// must then get a bullet too.
    pub fn open_bullet(&mut self) {
        self.items.push(Item::OpenBullet);
    }

    pub fn close(&mut self) {
        self.items.push(Item::Close);
    }

    pub fn braces(&mut self, inside: Script) {
        self.open_brace();
        self.append(inside);
        self.close();
    }

    /// A bullet for each branch, unless there is only one.
    pub fn bullets(&mut self, mut branches: Vec<Script>) {
        if branches.len() == 1 {
            return self.append(branches.remove(0));
        }
        for branch in branches {
            self.open_bullet();
            self.append(branch);
            self.close();
        }
    }

    /// The script as it stands between `Proof.` and `Qed.`.
    pub fn render(&self) -> Rendered {
        let mut writer = Writer::default();
        for item in &self.items {
            match item {
                Item::Sentence(tactic) => writer.sentence(tactic, false),
                Item::Sequel(tactic) => writer.sentence(tactic, true),
                Item::Comment(text) => writer.write(&comment(text, writer.room())),
                Item::Verbatim(text) => writer.write(&unindented(text)),
                Item::Origin(span) => writer.origins.push((writer.lines.len(), *span)),
                Item::OpenBrace(goal) => writer.open(None, *goal),
                Item::OpenBullet => writer.open(Some(writer.bullets_in_use()), 1),
                Item::Close => writer.close(),
            }
        }
        Rendered { text: writer.lines.join("\n"), origins: writer.origins }
    }
}

pub struct Rendered {
    /// With no final newline.
    pub text: String,
    /// Lines of `text`, counted from 0, with the source that they and the next stem from.
    pub origins: Vec<(usize, Span)>,
}

struct Focus {
    /// An index into `BULLETS`, or none for a brace.
    bullet: Option<usize>,
    indent: usize,
}

#[derive(Default)]
struct Writer {
    lines: Vec<String>,
    origins: Vec<(usize, Span)>,
    focus: Vec<Focus>,
    /// The start of the next line, if a bullet or a brace has just been opened.
    opening: Option<String>,
    /// Whether the last line holds only whole sentences, about the goal in focus.
    may_go_on: bool,
}

impl Writer {
    fn indent(&self) -> usize {
        self.focus.last().map_or(2, |focus| focus.indent)
    }

    /// Two columns are kept for a closing brace.
    fn room(&self) -> usize {
        WIDTH - 2 - self.opening.as_ref().map_or(self.indent(), String::len)
    }

    fn bullets_in_use(&self) -> usize {
        self.focus.last().and_then(|focus| focus.bullet).map_or(0, |bullet| bullet + 1)
    }

    fn sentence(&mut self, tactic: &Tactic, beside: bool) {
        let text = tactic.sentence(self.room());
        let is_short = !text.contains('\n');
        match self.lines.last_mut().filter(|_| beside && is_short && self.may_go_on) {
            Some(line) if line.len() + text.len() + 3 <= WIDTH => line.extend([" ", &text]),
            _ => self.write(&text),
        }
        self.may_go_on = is_short;
    }

    fn write(&mut self, text: &str) {
        self.may_go_on = false;
        for line in text.lines() {
            let start = self.opening.take().unwrap_or_else(|| " ".repeat(self.indent()));
            self.lines.push((start + line).trim_end().to_owned());
        }
    }

    fn open(&mut self, bullet: Option<usize>, goal: usize) {
        self.may_go_on = false;
        if self.indent() >= DEEPEST_INDENT {
            self.lines.extend(self.opening.take().map(|start| start.trim_end().to_owned()));
        }
        let bullet = bullet.filter(|&bullet| bullet < BULLETS.len());
        let start = self.opening.take().unwrap_or_else(|| " ".repeat(self.indent()));
        let selector = if goal == 1 { String::new() } else { format!("{goal}: ") };
        let start = format!("{start}{selector}{} ", bullet.map_or("{", |bullet| BULLETS[bullet]));
        self.focus.push(Focus { bullet, indent: start.len().min(DEEPEST_INDENT) });
        self.opening = Some(start);
    }

    fn close(&mut self) {
        self.may_go_on = false;
        self.lines.extend(self.opening.take().map(|start| start.trim_end().to_owned()));
        if self.focus.pop().is_some_and(|focus| focus.bullet.is_none()) {
            match self.lines.last_mut() {
                Some(line) if line.len() + 2 <= WIDTH => line.push_str(" }"),
                _ => self.write("}"),
            }
        }
    }
}

/// `text` on one line, without anything that opens or closes a comment or a string.
fn harmless(text: &str) -> String {
    let words: Vec<&str> = text.split(|c: char| c.is_whitespace() || c.is_control()).collect();
    let words: Vec<&str> = words.into_iter().filter(|word| !word.is_empty()).collect();
    words.join(" ").replace("(*", "( *").replace("*)", "* )").replace('"', "''")
}

fn comment(text: &str, width: usize) -> String {
    let mut lines = vec![String::from("(*")];
    let letters: Vec<Vec<char>> = text.split(' ').map(|word| word.chars().collect()).collect();
    for word in letters.iter().flat_map(|word| word.chunks(width - 6)) {
        let word: String = word.iter().collect();
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() + 4 <= width => {
                *line += &format!(" {word}");
            }
            _ => lines.push(format!("   {word}")),
        }
    }
    lines.join("\n") + " *)"
}

/// The first line of `text` starts in mid-line, so only the others tell its indentation.
fn unindented(text: &str) -> String {
    let text = text.trim();
    let margin = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let others = text.lines().skip(1).filter(|line| !line.trim().is_empty());
    let common = others.map(margin).min().unwrap_or(0);
    text.lines().map(|line| &line[margin(line).min(common)..]).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_escapes_from_a_comment() {
        let mut script = Script::new();
        script.comment("x = (*p) + sizeof(int *); (*)\n \" *)");
        assert_eq!(script.render().text, "  (* x = ( *p) + sizeof(int * ); ( * ) '' * ) *)");
    }

    #[test]
    fn bullets_start_afresh_inside_braces() {
        let leaf = || Script::from(Tactic::new("lia"));
        let split = |first: Script| {
            let mut script = Script::from(Tactic::new("split"));
            script.bullets(vec![first, leaf()]);
            script
        };
        let mut inner = Script::new();
        inner.braces(split(split(leaf())));
        let expected = [
            "  split.",
            "  - { split.",
            "      - split.",
            "        + lia.",
            "        + lia.",
            "      - lia. }",
            "  - lia.",
        ];
        assert_eq!(split(inner).render().text, expected.join("\n"));
    }

    #[test]
    fn deep_proofs_keep_their_lines_short() {
        let mut script = Script::new();
        for _ in 0..300 {
            script.open_bullet();
        }
        script.comment(&"long".repeat(80));
        script.push(Tactic::new("clear").words(["hypothesis"; 40]));
        (0..300).for_each(|_| script.close());
        assert!(script.render().text.lines().all(|line| line.len() <= WIDTH));
    }
}
