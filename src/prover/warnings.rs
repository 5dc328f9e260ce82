//! Proofs that hold for the wrong reason: nothing meets an assertion, or nothing reaches the code.

use rustc_hash::{FxHashMap, FxHashSet};

use super::entail::Prover;
use super::kernel::{Control, Goal, Item, ItemKind, Point};
use super::pure::{Effort, Facts};
use super::{FUEL, File};
use crate::clight::{AnnotationPlace, ExprKind, StmtKind, Type};
use crate::logic::{Annotation, Claim, Contract, Node, Op, Role, Term, Var};
use crate::source::{Diagnostic, Span};

/// Cells are compared in pairs only among this many.
const MOST_CELLS: usize = 32;

/// The invariants in each function, by its index.
pub type Invariants<'a> = FxHashMap<usize, Vec<&'a Claim>>;

impl<'a> File<'a> {
    /// For a precondition that is contradictory.
    pub(super) fn precondition_warning(&'a self, contract: &Contract) -> Option<Diagnostic> {
        let types = &self.contracts.program.functions[contract.function].signature.parameters;
        let ranges = contract.parameters.iter().zip(types).filter_map(|(var, ty)| match ty {
            Type::Int(integer) => Some(Term::app(Op::InRange(*integer), [var.term()])),
            _ => None,
        });
        if contract.requires.is(&Op::Emp) {
            return None;
        }
        let requires = ranges.fold(contract.requires.clone(), |rest, fact| Term::guard(fact, rest));
        let reason = self.contradiction(&requires)?;
        let warning = Diagnostic::new(contract.span, "the precondition is contradictory");
        Some(warning.note(reason).note("no call can meet it, so the contract says nothing"))
    }

    /// For an invariant that is contradictory whatever the variables hold.
    pub(super) fn invariant_warning(&'a self, claim: &Claim) -> Option<Diagnostic> {
        let mut values = FxHashMap::default();
        let assertion = claim.assertion.replace(&mut |part| {
            let (Op::Temp(name, _) | Op::StackAddress(name)) = part.op()? else { return None };
            let any = || Var::fresh(name.clone(), part.sort().clone()).term();
            Some(values.entry(part.clone()).or_insert_with(any).clone())
        });
        let reason = self.contradiction(&assertion)?;
        let warning = Diagnostic::new(claim.span, "the invariant is contradictory");
        Some(warning.note(reason).note("it can hold only of a loop that is never reached"))
    }

    /// Why no state meets `assertion`, if that is easy to see.
    fn contradiction(&'a self, assertion: &Term) -> Option<String> {
        let nothing = Facts::new(&self.theory, 0);
        let start = Goal::trial(nothing.clone(), vec![], assertion);
        let settled = |prover: Prover| prover.settle(start).ok();
        let facts_clash = "what it says cannot all be true at once";
        let Some(goal) = self.with_prover(&nothing, &[], FUEL, settled)? else {
            return Some(facts_clash.into());
        };
        if let Some(address) = owned_twice(&goal) {
            return Some(format!(
                "`**` separates, but two of its parts own the cell at `{address}`"
            ));
        }
        // A full search is slow on quantifiers and definitions, and needless without cases.
        let plain: Vec<Term> = goal.facts().list().into_iter().filter(is_plain).collect();
        if plain.iter().all(|fact| matches!(fact.op(), Some(Op::InRange(_) | Op::IsAddress))) {
            return None;
        }
        let facts = plain.into_iter().fold(nothing, |facts, fact| facts.with(fact));
        let refuted = facts.prove(&Term::constant(Op::False), Effort::Full, &[]);
        refuted.ok().map(|_| facts_clash.into())
    }
}

pub fn invariants<'a>(contracts: &super::Contracts<'a>) -> Invariants<'a> {
    let mut invariants = Invariants::default();
    for (id, annotation) in &contracts.module.annotations {
        let raw = &contracts.program.annotations[id.0];
        if let (Annotation::Claim(claim), AnnotationPlace::Body { function, .. }) =
            (annotation, &raw.place)
            && raw.text.trim_start().starts_with("invariant")
        {
            invariants.entry(*function).or_default().push(claim);
        }
    }
    invariants
}

fn is_plain(fact: &Term) -> bool {
    !fact.any(&mut |part| matches!(part.node(), Node::Bind(..) | Node::App(Op::Call(_), _)))
}

fn owned_twice(goal: &Goal) -> Option<Term> {
    let is_cell = |conjunct: &&Term| match conjunct.op() {
        Some(Op::Call(symbol)) => symbol.role == Role::PointsTo,
        op => matches!(op, Some(Op::Cell(_) | Op::Blank(_))),
    };
    let cells = goal.held().iter().filter(is_cell).take(MOST_CELLS);
    let addresses: Vec<&Term> = cells.map(|cell| &cell.arguments()[0]).collect();
    let repeats = |(index, address): &(usize, &&Term)| {
        addresses[..*index].iter().any(|earlier| goal.facts().equal(earlier, address))
    };
    addresses.iter().enumerate().find(repeats).map(|(_, address)| (*address).clone())
}

/// A warning at the start of each stretch of statements that the proof alone shows to be dead.
pub fn unreachable_code(control: &Control, reached: &[bool]) -> Vec<Diagnostic> {
    if reached.iter().all(|is_reached| *is_reached) {
        return vec![];
    }
    let items = &control.items;
    let visited = (0..items.len()).rev().filter(|point| reached[*point]);
    let mut seen: FxHashSet<Span> = visited.clone().map(|point| items[point].span).collect();
    let mut pending: Vec<(Point, Span)> = visited
        .flat_map(|point| successors(&items[point]).into_iter().map(move |next| (next, point)))
        .map(|(next, point)| (next, items[point].span))
        .collect();
    let (mut warnings, mut passed) = (vec![], reached.to_vec());
    while let Some((point, cause)) = pending.pop() {
        let item = &items[point];
        if std::mem::replace(&mut passed[point], true) || is_meant_to_be_dead(item) {
            continue;
        }
        // Annotations, and the steps that the lowering adds to a statement, are no code of note.
        if is_code(item) && seen.insert(item.span) {
            let warning = Diagnostic::new(item.span, "the proof shows that this is never reached");
            let help = "if it should be, the precondition or an invariant says too much";
            warnings.push(warning.label(cause, "no path goes there from here").help(help));
        } else {
            pending.extend(successors(item).into_iter().map(|next| (next, cause)));
        }
    }
    warnings.sort_by_key(|warning| warning.span);
    warnings
}

/// Where control could go, judged by the text alone.
fn successors(item: &Item) -> Vec<Point> {
    match &item.kind {
        ItemKind::If { test, yes, no } => match test.kind {
            ExprKind::Constant(value) => vec![if value == 0 { *no } else { *yes }],
            _ => vec![*yes, *no],
        },
        ItemKind::Switch { cases, .. } => cases.iter().map(|(_, entry)| *entry).collect(),
        ItemKind::Loop { entry, .. } => vec![*entry],
        ItemKind::Simple(StmtKind::Return(_)) | ItemKind::LoopEnd | ItemKind::BodyEnd => vec![],
        _ if is_meant_to_be_dead(item) => vec![],
        _ => vec![item.next],
    }
}

/// A failed `assert`, or a call that ends the program.
fn is_meant_to_be_dead(item: &Item) -> bool {
    match item.kind {
        ItemKind::Simple(StmtKind::Call { callee, .. }) => matches!(&**callee, "exit" | "abort"),
        ItemKind::Simple(statement) => matches!(statement, StmtKind::AssertionFailure),
        _ => false,
    }
}

fn is_code(item: &Item) -> bool {
    use ItemKind::*;
    !matches!(item.kind, Annotation(_) | Fork(_) | Join(_) | LoopEnd | BodyEnd)
}
