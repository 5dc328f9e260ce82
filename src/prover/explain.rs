//! Failures in the user's own names and syntax.

use rustc_hash::FxHashSet;

use super::advice::{advice, unfreeable};
use super::failure::{Fault, Problem, Task};
use super::kernel::Hazard;
use super::pure::Unproved;
use crate::clight::source_name;
use crate::logic::{Node, Op, Term, Var};
use crate::source::Diagnostic;

/// The branches and facts that a message shows, the latest of each.
const SHOWN_TURNS: usize = 6;
const SHOWN_FACTS: usize = 12;

/// Gives each variable one name throughout a message.
pub struct Speller<'f> {
    fault: &'f Fault,
    names: std::cell::RefCell<Vec<(Var, String)>>,
}

impl Speller<'_> {
    fn name(&self, var: &Var) -> String {
        let mut names = self.names.borrow_mut();
        if let Some((_, name)) = names.iter().find(|(known, _)| known == var) {
            return name.clone();
        }
        let is_taken = |name: &String| {
            names.iter().any(|(_, taken)| taken == name)
                || self
                    .fault
                    .variables
                    .iter()
                    .any(|(taken, value)| taken == name && value.as_var() != Some(var))
        };
        let holders = self.fault.variables.iter().filter(|(_, value)| value.as_var() == Some(var));
        let mut holders = holders.map(|(name, _)| name.clone());
        let own = holders.clone().find(|name| *name == *var.name).or_else(|| holders.next());
        let mut parameters = self.fault.contract.iter().flat_map(|it| &it.parameters);
        let is_kept = self
            .fault
            .variables
            .iter()
            .any(|(name, value)| **name == *var.name && value.as_var() == Some(var));
        let old = (!is_kept && parameters.any(|parameter| parameter == var))
            .then(|| format!("old({})", var.name));
        let numbered = (1..).map(|number| format!("{}{number}", var.name));
        let free =
            || [var.name.to_string()].into_iter().chain(numbered).find(|name| !is_taken(name));
        let name = own.or(old).or_else(free).unwrap_or_default();
        names.push((var.clone(), name.clone()));
        name
    }

    fn spelling(&self, part: &Term) -> Option<crate::logic::Spelling> {
        match part.node() {
            Node::Var(var) => Some(self.name(var).into()),
            _ => None,
        }
    }

    pub fn term(&self, term: &Term) -> String {
        term.display_with(|part| self.spelling(part)).to_string()
    }

    pub fn joined(&self, terms: &[Term], operator: &str) -> String {
        let each = terms
            .iter()
            .map(|term| term.display_with(|part| self.spelling(part)).conjunct().to_string());
        each.collect::<Vec<_>>().join(operator)
    }

    /// As `ensures` would have it, where the value that is returned is `result`.
    pub fn with_result(&self, term: &Term) -> String {
        let is_result = |part: &Term| self.fault.result.as_ref() == Some(part);
        let spell = |part: &Term| {
            is_result(part).then(|| "result".to_string().into()).or_else(|| self.spelling(part))
        };
        term.display_with(spell).to_string()
    }

    fn heap(&self, conjuncts: &[Term]) -> String {
        self.term(&Term::stars(conjuncts.to_vec()))
    }

    fn unproved(&self, fact: &Unproved) -> (String, Option<String>) {
        let goal = self.term(&fact.goal);
        let values = fact.counterexample.as_ref().map(|values| {
            let each = values.iter().map(|(term, value)| format!("{} = {value}", self.term(term)));
            let each = each.collect::<Vec<_>>().join(", ");
            (!each.is_empty()).then(|| format!("for instance when {each}"))
        });
        match values {
            Some(values) if fact.follows_guess => {
                let note = "it is false for the witness or the case that the prover chose";
                let note = [note.to_owned()].into_iter().chain(values).collect::<Vec<_>>();
                (format!("cannot prove `{goal}`"), Some(note.join(", ")))
            }
            Some(values) => (format!("`{goal}` is false"), values),
            None if fact.gave_up => (
                format!("gave up on `{goal}`"),
                Some("the search reached its limit, so this may be true".into()),
            ),
            None => {
                let note = "the prover found neither a proof nor values that make it false";
                (format!("cannot prove `{goal}`"), Some(note.into()))
            }
        }
    }

    /// What went wrong, and perhaps a note on it.
    fn problem(&self) -> (String, Option<String>) {
        let prefixed = |prefix: &str, fact: &Unproved| {
            let (text, note) = self.unproved(fact);
            (format!("{prefix}: {text}"), note)
        };
        if let Some(block) = unfreeable(self.fault) {
            return (format!("`malloc_token({})` is needed but not held", self.term(block)), None);
        }
        let text = match &self.fault.report.problem {
            Problem::Fact(fact) => return self.unproved(fact),
            Problem::Undefined(hazard, fact) => return prefixed(hazard_text(*hazard), fact),
            Problem::OutOfBounds(fact) => return prefixed("the index may be out of bounds", fact),
            Problem::Missing(cell) if matches!(self.fault.task, Task::Statement) => {
                format!(
                    "the memory at `{}` is not held here",
                    self.term(cell.arguments().first().unwrap_or(cell))
                )
            }
            Problem::Missing(conjunct) => {
                format!("`{}` is needed but not held", self.term(conjunct))
            }
            Problem::Leftover(conjuncts) => {
                format!("`{}` is left over", self.heap(conjuncts))
            }
            Problem::BlockSize(block, size) => {
                format!("`{}` has the wrong size for objects of {size} bytes", self.term(block))
            }
            Problem::Invalid(pointer) => {
                format!(
                    "`{}` is compared, but it may be neither NULL nor an address in held memory",
                    self.term(pointer)
                )
            }
            Problem::UninitialisedVariable(temp) if temp.contains('\'') => {
                "this value may be uninitialised".into()
            }
            Problem::UninitialisedVariable(temp) => {
                format!("`{}` may be uninitialised", source_name(temp))
            }
            Problem::UninitialisedCell(address) => {
                format!("the memory at `{}` may be uninitialised", self.term(address))
            }
            Problem::Other(text) => text.clone(),
            Problem::GaveUp => "gave up: the search reached its limit".into(),
            Problem::Internal(misuse) => format!("internal error in the prover: {}", misuse.0),
        };
        (text, None)
    }
}

fn hazard_text(hazard: Hazard) -> &'static str {
    match hazard {
        Hazard::Overflow => "signed arithmetic may overflow",
        Hazard::NullPointer => "the pointer may be NULL",
        Hazard::DivisionByZero => "the divisor may be zero",
        Hazard::Shift => "the shift may be undefined",
        Hazard::SeparateBlocks => "the pointers may point into different objects",
    }
}

fn task_text(task: &Task) -> Option<String> {
    Some(match task {
        Task::Statement => return None,
        Task::Assertion => "the `assert` is not proved".into(),
        Task::Step => "the step is not proved".into(),
        Task::Postcondition => "the postcondition is not proved".into(),
        Task::Precondition(callee) => format!("the precondition of `{callee}` is not proved"),
        Task::InvariantOnEntry => "the invariant is not proved on entry".into(),
        Task::InvariantAgain => "the invariant is not proved after a pass".into(),
        Task::Lemma(name) => format!("lemma `{name}` is not proved"),
        Task::Spec(name) => format!("spec `{name}` is not proved"),
    })
}

/// Facts that the prover derives from memory and types would only bury the others.
fn is_worth_showing(fact: &Term) -> bool {
    !fact.any(&mut |part| {
        matches!(part.op(), Some(Op::Entails | Op::IsAddress | Op::InRange(_) | Op::Position))
    }) && fact.any(&mut |part| part.as_var().is_some())
}

pub fn explain(fault: &Fault) -> Diagnostic {
    let speller = Speller { fault, names: Default::default() };
    let (problem, instance) = speller.problem();
    let message =
        task_text(&fault.task).map_or(problem.clone(), |task| format!("{task}: {problem}"));
    let mut diagnostic = Diagnostic::new(fault.span, message);
    diagnostic.notes.extend(instance);
    if let (Task::InvariantOnEntry | Task::InvariantAgain, Some(invariant)) =
        (&fault.task, &fault.invariant)
        && fault.inferred.is_none()
    {
        diagnostic = diagnostic.label(invariant.span, "the invariant");
    }
    for (span, holds) in &fault.turns[fault.turns.len().saturating_sub(SHOWN_TURNS)..] {
        diagnostic =
            diagnostic.label(*span, if *holds { "the test is true" } else { "the test is false" });
    }
    // The library's contract for `free` is not in the user's words.
    let is_free = matches!(&fault.task, Task::Precondition(callee) if &**callee == "free");
    let needed = fault.report.needed.as_ref().filter(|_| !is_free);
    if let Some(needed) = needed {
        let text = speller.term(needed);
        let text = text.strip_suffix(" && emp").unwrap_or(&text);
        diagnostic = diagnostic.note(format!("needed: {text}"));
    }
    let is_about_memory = matches!(fault.report.problem, Problem::Missing(_));
    if is_about_memory || !fault.report.held.is_empty() {
        diagnostic = diagnostic.note(format!("held: {}", speller.heap(&fault.report.held)));
    }
    let mut seen = FxHashSet::default();
    let mut facts: Vec<Term> = fault.report.facts.iter().flat_map(Term::readable_parts).collect();
    facts.retain(|fact| is_worth_showing(fact) && seen.insert(fact.clone()));
    facts.drain(..facts.len().saturating_sub(SHOWN_FACTS));
    if !facts.is_empty() {
        diagnostic = diagnostic.note(format!("known: {}", speller.joined(&facts, " && ")));
    }
    let computed = fault.variables.iter().filter(|(name, value)| speller.term(value) != *name);
    let values: Vec<String> =
        computed.map(|(name, value)| format!("{name} == {}", speller.term(value))).collect();
    if !values.is_empty() {
        diagnostic = diagnostic.note(format!("variables: {}", values.join(", ")));
    }
    diagnostic.help = advice(fault, &speller);
    diagnostic
}
