//! The program with a step after each statement.
//!
//! The result is proved before it is handed out. A step that the prover cannot follow, though it
//! is true, is left as a plain comment.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::assertion::{Assertion, Bound, fill};
use super::outline::{Binding, Loop, Slot, contains};
use super::routine::{Routine, Subject};
use crate::logic::{Contract, Var};
use crate::source::{FileId, Sources, Span};
use crate::verdict::Status;
use crate::{pipeline, prover};

const WIDTH: usize = 99;
/// A step with more cases is only a comment, and a comment shows no more than `SHOWN_CASES`.
const PROVED_CASES: usize = 4;
const SHOWN_CASES: usize = 8;
/// In a function with more steps that have cases, these are comments: proving them is slow.
const MOST_WITH_CASES: usize = 8;
/// How often a function may fail before whole groups of its steps go back to being comments.
const PATIENCE: usize = 3;
/// How often the result is proved before all steps do.
const ROUNDS: usize = 12;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    #[default]
    Plain,
    /// With types and casts.
    Exact,
    Comment,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Site {
    Slot(usize),
    Loop(usize),
}

/// The index of a routine, and a site in it.
type Key = (usize, Site);

struct Edit {
    replaced: Range<usize>,
    text: String,
    /// For an annotation: its key, and whether it has several cases.
    annotation: Option<(Key, bool)>,
}

/// An annotation in the new text.
struct Written {
    key: Key,
    span: Span,
    has_cases: bool,
}

pub fn decorate(subject: Subject) -> String {
    let routines = subject.routines(|_| true);
    let kept: Vec<_> = routines.iter().map(values_to_keep).collect();
    let mut forms: FxHashMap<Key, Form> = FxHashMap::default();
    let mut failures: Vec<Option<usize>> = vec![Some(0); routines.len()];
    for round in 0..=ROUNDS {
        let mut edits = vec![];
        for (index, routine) in routines.iter().enumerate() {
            let form = |site| match round {
                ROUNDS => Form::Comment,
                _ => forms.get(&(index, site)).copied().unwrap_or_default(),
            };
            edits.extend(Writer { routine, index, form: &form }.edits(&kept[index]));
        }
        let (text, written) = apply(subject.text(), edits);
        let Some(demoted) = review(subject, &routines, &text, &written, &mut failures) else {
            return text;
        };
        for (key, form) in demoted {
            let known = forms.entry(key).or_default();
            *known = if *known == Form::Plain { form } else { Form::Comment };
        }
    }
    subject.text().into()
}

/// For each slot, the values that a later step needs after their C variables have changed.
fn values_to_keep(routine: &Routine) -> FxHashMap<usize, Vec<Var>> {
    let mut named_at: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
    let mut kept: FxHashMap<usize, Vec<Var>> = FxHashMap::default();
    for (index, Slot { place, .. }) in routine.outline.slots.iter().enumerate() {
        let states = routine.states(&place.moment);
        for state in states.iter().take(PROVED_CASES) {
            let assertion = routine.assertion(state, &place.scope, &Bound::default(), &[]);
            for (var, _) in &assertion.binders {
                let slots = named_at.remove(var).unwrap_or_default().into_iter();
                let is_visible =
                    |slot: &usize| place.scope.iter().any(|it| *it == Binding::Slot(*slot));
                if let Some(slot) = slots.rev().find(is_visible) {
                    kept.entry(slot).or_default().push(var.clone());
                }
            }
            for var in assertion.fleeting.into_iter().filter(|_| states.len() == 1) {
                named_at.entry(var).or_default().push(index);
            }
        }
    }
    kept
}

struct Writer<'w> {
    routine: &'w Routine<'w>,
    index: usize,
    form: &'w dyn Fn(Site) -> Form,
}

impl Writer<'_> {
    fn edits(&self, kept: &FxHashMap<usize, Vec<Var>>) -> Vec<Edit> {
        let (mut edits, mut bound) = (vec![], Bound::default());
        let slots = self.routine.outline.slots.iter();
        let with_cases = slots.clone().filter(|it| self.routine.states(&it.place.moment).len() > 1);
        let most_cases = if with_cases.count() > MOST_WITH_CASES { 1 } else { PROVED_CASES };
        for (index, slot) in slots.enumerate() {
            let (site, kept) = (Site::Slot(index), kept.get(&index).map_or(&[][..], |vars| vars));
            let states = self.routine.states(&slot.place.moment);
            if states.is_empty() || slot.is_spare && kept.is_empty() {
                continue;
            }
            let mut form = (self.form)(site);
            let (mut cases, mut binders): (Vec<Vec<String>>, _) = (vec![], vec![]);
            for state in &states {
                let plain = self.routine.assertion(state, &slot.place.scope, &bound, kept);
                let assertion = in_form(plain, form);
                cases.extend(Some(assertion.pieces()).filter(|pieces| !cases.contains(pieces)));
                binders = assertion.binders;
            }
            if cases.len() > most_cases {
                form = Form::Comment;
            }
            if states.len() == 1 && form != Form::Comment {
                bound.insert(index, binders);
            }
            let lines = step(&cases, WIDTH.saturating_sub(slot.indent.len() + "//@ {  }".len()));
            let annotation =
                (form != Form::Comment).then_some(((self.index, site), states.len() > 1));
            let comment = commented(&lines, &slot.indent, form);
            edits.extend(self.insertion(slot, comment, annotation));
        }
        edits.extend(self.invariants());
        edits
    }

    fn insertion(
        &self,
        slot: &Slot,
        comment: String,
        annotation: Option<(Key, bool)>,
    ) -> Vec<Edit> {
        let (text, indent) = (self.routine.subject.text(), &slot.indent);
        let rest = text[slot.offset..].split('\n').next().unwrap_or_default();
        let closing = slot.braces.iter().map(|(_, outer)| format!("\n{outer}}}"));
        let mut step = format!("\n{indent}{comment}{}", closing.collect::<String>());
        let following = text[slot.offset..].trim_start();
        let is_else =
            following.strip_prefix("else").is_some_and(|it| it.starts_with(char::is_whitespace));
        let replaced = if is_else && slot.braces.is_some() {
            step.push(' ');
            slot.offset..text.len() - following.len()
        } else if is_only_remark(rest.trim()) {
            slot.offset + rest.len()..slot.offset + rest.len()
        } else {
            let closes = slot.braces.is_some() || rest.trim_start().starts_with('}');
            let next = indent.strip_suffix("  ").filter(|_| closes).unwrap_or(indent);
            step.extend(["\n", next]);
            slot.offset..slot.offset + rest.len() - rest.trim_start().len()
        };
        let mut edits = vec![Edit { replaced, text: step, annotation }];
        edits.extend(slot.braces.as_ref().map(|(start, _)| {
            let before = text[..*start].trim_end();
            let line = before.rsplit('\n').next().unwrap_or_default();
            let (replaced, text) = match line.contains("//") || line.contains('#') {
                true => (*start..*start, "{ ".into()),
                false => (before.len()..*start, format!(" {{\n{indent}")),
            };
            Edit { replaced, text, annotation: None }
        }));
        edits
    }

    fn invariants(&self) -> Vec<Edit> {
        let loops = self.routine.outline.loops.iter().enumerate();
        let edit = |(index, looping): (usize, &Loop)| {
            let inferred = &self.routine.trace.inferred;
            let (_, claim) = inferred.iter().find(|(head, _)| *head == looping.head)?;
            let (site, indent) = (Site::Loop(index), &looping.indent);
            let form = (self.form)(site);
            let mut pieces = in_form(self.routine.invariant(claim, &looping.scope), form).pieces();
            pieces[0].insert_str(0, "invariant ");
            pieces.last_mut()?.push(';');
            let mut lines = fill(&pieces, WIDTH.saturating_sub(indent.len() + "//@   ".len()));
            lines[1..].iter_mut().for_each(|line| line.insert_str(0, "  "));
            let text = format!("{}\n{indent}", commented(&lines, indent, form));
            let annotation = (form != Form::Comment).then_some(((self.index, site), false));
            let start = looping.head.start as usize;
            Some(Edit { replaced: start..start, text, annotation })
        };
        loops.filter_map(edit).collect()
    }
}

fn in_form(mut assertion: Assertion, form: Form) -> Assertion {
    assertion.is_exact = form == Form::Exact;
    assertion
}

/// Whether the rest of a line is blank or a plain comment, which may stay beside its statement.
fn is_only_remark(rest: &str) -> bool {
    let is_block = rest.starts_with("/*") && rest.find("*/") == Some(rest.len() - 2);
    let is_comment = is_block || rest.starts_with("//") && !rest.ends_with('\\');
    rest.is_empty() || is_comment && !rest[2..].starts_with('@')
}

/// `{ A }`, or `{ (A) || (B) }` for several paths.
fn step(cases: &[Vec<String>], width: usize) -> Vec<String> {
    let mut lines = vec![];
    for (index, pieces) in cases.iter().take(SHOWN_CASES).enumerate() {
        let (open, close, hang) = match (cases.len(), index) {
            (1, _) => ("{ ", "", "  "),
            (_, 0) => ("{    (", ")", "      "),
            _ => ("  || (", ")", "      "),
        };
        let filled = fill(pieces, width.saturating_sub(hang.len() - 2 + close.len()));
        let (last, starts) = (filled.len() - 1, [open].into_iter().chain(std::iter::repeat(hang)));
        lines.extend(starts.zip(filled).enumerate().map(|(row, (start, line))| {
            format!("{start}{line}{}", if row == last { close } else { "" })
        }));
    }
    if cases.len() > SHOWN_CASES {
        lines.push(format!("  || ... ({} more cases)", cases.len() - SHOWN_CASES));
    }
    lines.last_mut().into_iter().for_each(|line| line.push_str(" }"));
    lines
}

fn commented(lines: &[String], indent: &str, form: Form) -> String {
    let marker = if form == Form::Comment { "// " } else { "//@" };
    let lines: Vec<String> = lines.iter().map(|line| format!("{marker} {line}")).collect();
    lines.join(&format!("\n{indent}"))
}

fn apply(old: &str, mut edits: Vec<Edit>) -> (String, Vec<Written>) {
    edits.sort_by_key(|edit| edit.replaced.start);
    let (mut text, mut written, mut copied) = (String::new(), vec![], 0);
    for edit in edits {
        text += &old[copied..edit.replaced.start.max(copied)];
        copied = edit.replaced.end.max(copied);
        let start = text.len() as u32;
        text += &edit.text;
        let span = Span { file: FileId::default(), start, end: text.len() as u32 };
        written.extend(edit.annotation.map(|(key, has_cases)| Written { key, span, has_cases }));
    }
    (text + &old[copied..], written)
}

/// The annotations to write in another form. `None` if `text` is proved as far as the original is.
/// `failures` has a count for each routine that is still to be proved.
fn review(
    subject: Subject,
    routines: &[Routine],
    text: &str,
    written: &[Written],
    failures: &mut [Option<usize>],
) -> Option<Vec<(Key, Form)>> {
    let (origin, sources) = (subject.origin, &mut Sources::default());
    let read = &mut { origin.read_header };
    let around = |span: Span| written.iter().find(|it| contains(it.span, span));
    let (program, module) =
        match pipeline::read(origin.path, text.as_bytes(), origin.options, read, sources) {
            Ok(read) => read,
            Err(errors) => {
                let mut faulty: Vec<_> =
                    errors.iter().filter_map(|error| around(error.span)).collect();
                faulty.dedup_by_key(|it| it.key);
                faulty.iter().for_each(|it| failures[it.key.0] = failures[it.key.0].or(Some(0)));
                return Some(faulty.into_iter().map(|it| (it.key, Form::Exact)).collect());
            }
        };
    let own = module.contracts.iter().filter(|contract| contract.name.is_none());
    let own: FxHashMap<usize, &Contract> = own.map(|it| (it.function, it)).collect();
    let pending = (0..routines.len()).filter(|index| failures[*index].is_some());
    let (pending, contracts): (Vec<usize>, Vec<&Contract>) = pending
        .filter_map(|index| Some((index, *own.get(&routines[index].contract.function)?)))
        .unzip();
    let mut demoted = None;
    for (index, (verdict, _)) in
        pending.into_iter().zip(prover::trace(&program, &module, &contracts, false))
    {
        let count = failures[index].take().unwrap_or_default();
        let Status::Failed(failure) = &verdict.status else { continue };
        if routines[index].failure().is_none() || around(failure.span).is_some() {
            failures[index] = Some(count + 1);
            let own: Vec<&Written> = written.iter().filter(|it| it.key.0 == index).collect();
            let chosen = suspects(own, failure.span, count).into_iter();
            demoted.get_or_insert_with(Vec::new).extend(chosen.map(|it| (it.key, Form::Comment)));
        }
    }
    demoted
}

/// Which of a function's annotations to blame for a failure that follows `count` others.
fn suspects(own: Vec<&Written>, failure: Span, count: usize) -> Vec<&Written> {
    let steps = own.iter().copied().filter(|it| matches!(it.key.1, Site::Slot(_)));
    let earlier = steps.clone().filter(|it| it.span.start <= failure.start);
    // Cases multiply the work of all that follows them, so they are the first suspects.
    let with_cases: Vec<&Written> = steps.clone().filter(|it| it.has_cases).collect();
    let is_patient = count < PATIENCE && with_cases.len() <= PATIENCE;
    let latest = earlier.clone().rfind(|it| it.has_cases).or(earlier.clone().next_back());
    let from_there =
        steps.clone().filter(|it| it.span.end >= failure.start && count < 2 * PATIENCE);
    let groups = [
        latest.filter(|_| is_patient).into_iter().collect(),
        with_cases,
        from_there.collect(),
        steps.collect(),
    ];
    groups.into_iter().find(|group| !group.is_empty()).unwrap_or(own)
}
