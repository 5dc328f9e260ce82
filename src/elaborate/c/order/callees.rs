//! What a call can do to memory that its caller can see.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::footprint::{Context, Footprint, base_of, without_offset};
use crate::clight::{Builtin, Program};
use crate::elaborate::c::typed::{CheckedBody, Definition, Term, TermKind, Unit};
use crate::syntax::comments::{contract_start, pieces, words};

#[derive(Clone, Default)]
pub struct Summary {
    pub footprint: Footprint,
    stops: bool,
    allocates: bool,
    callees: Vec<usize>,
}

impl Summary {
    /// Whether it may end the program, and not for want of memory.
    pub fn is_guard(&self) -> bool {
        self.stops && !self.allocates
    }
}

/// Few expressions need a summary, so each is computed on demand.
pub struct Callees<'u> {
    unit: &'u Unit,
    addressed: &'u FxHashSet<&'u str>,
    /// For each function, whether it returns only null or memory that it has allocated.
    allocators: OnceCell<Vec<bool>>,
    heap_words: OnceCell<FxHashSet<&'u str>>,
    own: FxHashMap<usize, Rc<Summary>>,
    transitive: FxHashMap<usize, Rc<Summary>>,
}

impl<'u> Callees<'u> {
    pub fn new(unit: &'u Unit, addressed: &'u FxHashSet<&'u str>) -> Callees<'u> {
        let (own, transitive) = Default::default();
        Callees {
            unit,
            addressed,
            allocators: OnceCell::new(),
            heap_words: OnceCell::new(),
            own,
            transitive,
        }
    }

    pub fn summary(&mut self, routine: usize) -> Rc<Summary> {
        if let Some(known) = self.transitive.get(&routine) {
            return known.clone();
        }
        let mut total = Summary::default();
        let (mut pending, mut seen) = (vec![routine], FxHashSet::from_iter([routine]));
        while let Some(next) = pending.pop() {
            let part = match self.transitive.get(&next).or(self.own.get(&next)) {
                Some(known) => known.clone(),
                None => {
                    let own = Rc::new(self.own_summary(next));
                    self.own.entry(next).or_insert(own).clone()
                }
            };
            total.footprint.absorb(part.footprint.clone());
            total.stops |= part.stops;
            total.allocates |= part.allocates;
            pending.extend(part.callees.iter().filter(|&&callee| seen.insert(callee)));
        }
        self.transitive.entry(routine).or_insert(Rc::new(total)).clone()
    }

    fn own_summary(&self, routine: usize) -> Summary {
        let routine = &self.unit.routines[routine];
        let mut summary = Summary::default();
        match &routine.definition {
            Definition::Builtin(Builtin::Malloc | Builtin::Calloc) => summary.allocates = true,
            Definition::Builtin(Builtin::Exit | Builtin::Abort) => summary.stops = true,
            Definition::Builtin(Builtin::Free) => summary.footprint = Footprint::everything(true),
            Definition::None | Definition::Skipped => {
                let program = &self.unit.program;
                let contract = routine.contract.map_or("", |id| &program.annotations[id.0].text);
                let heap_words = self.heap_words.get_or_init(|| heap_words(program));
                summary.footprint = assumed_footprint(contract, heap_words);
            }
            Definition::Checked(body) => {
                let allocators = self.allocators.get_or_init(|| allocators(self.unit));
                let fresh = fresh_pointers(body, allocators);
                let context = Context { body, addressed: self.addressed };
                let mut scan = Scan { context, fresh: &fresh, summary: &mut summary };
                body.statement.for_each_term(&mut |term, _| scan.value(term));
            }
        }
        summary
    }
}

/// Gathers a body's uses of memory other than its own variables and its own new blocks.
struct Scan<'a> {
    context: Context<'a>,
    fresh: &'a [bool],
    summary: &'a mut Summary,
}

impl Scan<'_> {
    fn is_shared(&self, object: &Term) -> bool {
        match &base_of(object).0.kind {
            TermKind::Local(_) => false,
            TermKind::Deref(pointer) => {
                !matches!(without_offset(pointer).kind, TermKind::Local(index) if self.fresh[index])
            }
            _ => true,
        }
    }

    fn value(&mut self, term: &Term) {
        match &term.kind {
            _ if term.is_lvalue() => {
                if self.is_shared(term) {
                    self.summary.footprint.read(term, self.context);
                }
                return self.address(term);
            }
            TermKind::AddressOf(object) => return self.address(object),
            TermKind::Call(callee, _) => self.summary.callees.push(*callee),
            TermKind::Assign(target, _)
            | TermKind::Update(_, target, ..)
            | TermKind::PostIncrement(_, target)
                if self.is_shared(target) =>
            {
                self.summary.footprint.write(target, self.context);
            }
            _ => {}
        }
        term.operands().into_iter().for_each(|operand| self.value(operand));
    }

    fn address(&mut self, object: &Term) {
        match &object.kind {
            TermKind::Deref(pointer) => self.value(pointer),
            TermKind::Field(record, _) => self.address(record),
            _ => {}
        }
    }
}

fn is_fresh(pointer: &Term, variables: &[bool], allocators: &[bool]) -> bool {
    let recur = |term| is_fresh(term, variables, allocators);
    match &without_offset(pointer).kind {
        TermKind::Constant(_) => true,
        TermKind::Local(index) => variables[*index],
        TermKind::Call(callee, _) => allocators[*callee],
        TermKind::Cast(inner) | TermKind::Assign(_, inner) => recur(inner),
        TermKind::Conditional(_, yes, no) => recur(yes) && recur(no),
        _ => false,
    }
}

/// For each variable, whether it only ever points to memory that this call has allocated.
fn fresh_pointers(body: &CheckedBody, allocators: &[bool]) -> Vec<bool> {
    let variables = body.variables.iter().enumerate();
    let mut fresh: Vec<bool> =
        variables.map(|(index, it)| index >= body.parameter_count && !it.is_exposed).collect();
    let mut assignments = Vec::new();
    body.statement.for_each_term(&mut |term, _| {
        term.walk(&mut |part| {
            if let TermKind::Assign(target, value) = &part.kind
                && let TermKind::Local(index) = target.kind
            {
                assignments.push((index, value));
            }
        });
    });
    settle(&mut fresh, |fresh| {
        for &(index, value) in &assignments {
            fresh[index] = fresh[index] && is_fresh(value, fresh, allocators);
        }
    });
    fresh
}

fn allocators(unit: &Unit) -> Vec<bool> {
    let mut allocators = vec![true; unit.routines.len()];
    settle(&mut allocators, |allocators| {
        for (index, routine) in unit.routines.iter().enumerate() {
            allocators[index] = allocators[index]
                && match &routine.definition {
                    Definition::Builtin(_) => true,
                    Definition::Checked(body) if routine.signature.result.pointee().is_some() => {
                        let (fresh, mut all) = (fresh_pointers(body, allocators), true);
                        body.statement.for_each_term(&mut |term, is_returned| {
                            all &= !is_returned || is_fresh(term, &fresh, allocators);
                        });
                        all
                    }
                    _ => false,
                };
        }
    });
    allocators
}

/// Strikes out claims until the rest support each other, or drops them all if that takes long.
fn settle(claims: &mut [bool], mut strike: impl FnMut(&mut [bool])) {
    for _ in 0..16 {
        let before = claims.to_vec();
        strike(claims);
        if before == claims {
            return;
        }
    }
    claims.fill(false);
}

/// The words by which an assertion can own memory.
fn heap_words(program: &Program) -> FxHashSet<&str> {
    let built_in = ["array", "array_", "malloc_block", "calloc_block", "malloc_token", "partialT"];
    let mut found = FxHashSet::from_iter(built_in);
    let texts = || program.annotations.iter().map(|annotation| &annotation.text);
    let has_mpred = texts().any(|text| words(text).any(|word| word == "mpred"));
    for text in texts() {
        for (word, next) in words(text).zip(words(text).skip(1)) {
            if word == "predicate" || has_mpred && word == "function" {
                found.insert(next);
            }
        }
    }
    found
}

/// All that is known of a function without a body is its contract. One that names no memory
/// touches none, and one that gives back word for word what it takes only reads.
fn assumed_footprint(text: &str, heap_words: &FxHashSet<&str>) -> Footprint {
    let text = &text[contract_start(text).unwrap_or(0)..];
    let [mut required, mut ensured] = [BTreeSet::new(), BTreeSet::new()];
    let (mut conjunct, mut depth, mut in_ensures) = (Vec::new(), 0usize, false);
    let mut is_exact = true;
    for (_, piece) in pieces(text) {
        match piece {
            "mpred" => return Footprint::everything(true),
            "requires" | "ensures" => in_ensures = piece == "ensures",
            _ => {
                depth =
                    (depth + usize::from(piece == "(")).saturating_sub(usize::from(piece == ")"));
                let is_doubled = conjunct.last() == Some(&piece) && matches!(piece, "&" | "*");
                if depth > 0 || !(is_doubled || matches!(piece, ";" | "∧" | "∗")) {
                    conjunct.push(piece);
                    continue;
                }
                conjunct.truncate(conjunct.len() - usize::from(is_doubled));
                let spelled = conjunct.concat();
                if spelled.contains("|->")
                    || conjunct.iter().any(|piece| *piece == "↦" || heap_words.contains(piece))
                {
                    is_exact &= !conjunct.iter().any(|piece| matches!(*piece, "_" | "array_"));
                    if in_ensures { &mut ensured } else { &mut required }.insert(spelled);
                }
                is_exact &= !conjunct.iter().any(|piece| matches!(*piece, "EX" | "∃"));
                conjunct.clear();
            }
        }
    }
    if required.is_empty() {
        return Footprint::default();
    }
    Footprint::everything(!(is_exact && required == ensured))
}
