//! The fix for each of the usual slips.

use super::explain::Speller;
use super::failure::{Fault, Problem, Task};
use crate::logic::{Binder, Op, Term};

pub fn advice(fault: &Fault, speller: &Speller) -> Option<String> {
    let adviser = Adviser { fault, speller };
    adviser
        .null_pointer()
        .or_else(|| adviser.block_size())
        .or_else(|| adviser.token())
        .or_else(|| adviser.guessed_invariant())
        .or_else(|| adviser.wand())
        .or_else(|| adviser.memory())
        .or_else(|| adviser.fact())
}

/// The block that a call of `free` lacks the token of, if that is the problem.
pub fn unfreeable(fault: &Fault) -> Option<&Term> {
    let (Problem::Missing(wanted), Task::Precondition(callee)) =
        (&fault.report.problem, &fault.task)
    else {
        return None;
    };
    let block = if wanted.is(&Op::Either) { wanted.arguments().last()? } else { wanted };
    (&**callee == "free" && block.is(&Op::MallocBlock)).then(|| &block.arguments()[0])
}

/// The pointer from which an address is reached by fields and indices.
fn base(address: &Term) -> &Term {
    match address.as_app() {
        Some((Op::Offset(_), [start, _])) => base(start),
        _ => address,
    }
}

fn cell_address(conjunct: &Term) -> Option<&Term> {
    matches!(conjunct.op(), Some(Op::Cell(_) | Op::Blank(_))).then(|| &conjunct.arguments()[0])
}

fn is_token(conjunct: &Term) -> bool {
    matches!(conjunct.op(), Some(Op::Token(_)))
}

fn pointers(conjunct: &Term) -> impl Iterator<Item = &Term> {
    conjunct.arguments().iter().filter(|argument| argument.sort().is_pointer())
}

/// A wand, or a predicate with two ends, which may do a wand's work.
fn spans_a_stretch(conjunct: &Term) -> bool {
    conjunct.bound_by(Binder::All).is_some()
        || matches!(conjunct.op(), Some(Op::Wand | Op::Partial))
        || matches!(conjunct.op(), Some(Op::Call(_))) && pointers(conjunct).count() > 1
}

struct Adviser<'a> {
    fault: &'a Fault,
    speller: &'a Speller<'a>,
}

impl Adviser<'_> {
    fn problem(&self) -> &Problem {
        &self.fault.report.problem
    }

    fn null_pointer(&self) -> Option<String> {
        let (Problem::Missing(cell), Task::Statement) = (self.problem(), &self.fault.task) else {
            return None;
        };
        let (pointer, null) = (base(cell_address(cell)?), Term::constant(Op::Null));
        let says_null = |fact: &Term| {
            fact.is(&Op::Eq) && [pointer, &null].iter().all(|side| fact.arguments().contains(side))
        };
        let is_null =
            self.fault.report.facts.iter().flat_map(Term::readable_parts).any(|it| says_null(&it));
        let pointer = self.speller.term(pointer);
        is_null.then(|| format!("`{pointer}` can be NULL here: test it first, or rule that out"))
    }

    fn block_size(&self) -> Option<String> {
        let Problem::BlockSize(block, size) = self.problem() else { return None };
        let [start, bytes] = block.arguments() else { return None };
        let (start, count) = (self.speller.term(start), self.speller.term(bytes));
        Some(match bytes.as_int() {
            Some(bytes) if *bytes == 8.into() => {
                format!(
                    "8 bytes is the size of a pointer: allocate `sizeof *{start}`, which is {size}"
                )
            }
            Some(_) => {
                format!("allocate `sizeof *{start}` bytes, which is {size}, for each object")
            }
            None if bytes.as_var().is_some() => {
                format!(
                    "sizes are in bytes: for {count} objects, allocate `{count} * sizeof *{start}`"
                )
            }
            None => format!("allocate `n * sizeof *{start}` bytes for n objects, with no overflow"),
        })
    }

    fn token(&self) -> Option<String> {
        if let Some(block) = unfreeable(self.fault) {
            let mut held = self.fault.report.held.iter();
            let has_cells = held.any(|conjunct| pointers(conjunct).any(|it| base(it) == block));
            let block = self.speller.term(block);
            return Some(match has_cells {
                true => format!(
                    "only what came from `malloc` can be freed: add `malloc_token({block})` beside \
                     its cells, in `requires` or in the predicate"
                ),
                false => format!(
                    "nothing at `{block}` is held: it is freed already, or `requires` lacks its \
                     cells and its `malloc_token`"
                ),
            });
        }
        match (self.problem(), &self.fault.task) {
            (Problem::Leftover(conjuncts), task) if conjuncts.iter().all(is_token) => {
                let place =
                    if matches!(task, Task::Postcondition) { "`ensures`" } else { "the assertion" };
                let tokens = Term::stars(conjuncts.clone());
                Some(format!(
                    "a block keeps its token until it is freed: add `{}` to {place}, or to the \
                     predicate that describes the block",
                    self.speller.with_result(&tokens)
                ))
            }
            (Problem::Missing(token), _) if is_token(token) => Some(format!(
                "only `malloc` and `calloc` make a token: take `{}` in `requires`, or do not ask for it",
                self.speller.term(token)
            )),
            (Problem::Missing(_), Task::Precondition(callee)) if &**callee == "free" => {
                Some("`free` takes every cell of the block, and its `malloc_token`".into())
            }
            _ => None,
        }
    }

    fn guessed_invariant(&self) -> Option<String> {
        let (_, guess) = self.fault.inferred.as_ref()?;
        Some(format!(
            "the loop has no invariant, and the guess `{guess}` may not fit: write one before it, \
             as `//@ invariant ...;`"
        ))
    }

    /// For an invariant that speaks only of what lies ahead of a cursor.
    fn wand(&self) -> Option<String> {
        let ((Problem::Leftover(_), Task::InvariantAgain)
        | (Problem::Missing(_), Task::Postcondition)) = (self.problem(), &self.fault.task)
        else {
            return None;
        };
        let invariant = self.fault.invariant.as_ref()?;
        let (_, conjuncts) = invariant.assertion.facts_and_conjuncts();
        if conjuncts.iter().any(spans_a_stretch) {
            return None;
        }
        let is_cursor = |pointer: &Term| {
            matches!(pointer.op(), Some(Op::Temp(..)))
                || pointer.as_var().is_some_and(|var| invariant.binders.contains(var))
        };
        let is_ahead =
            |it: &&Term| matches!(it.op(), Some(Op::Call(_))) && pointers(it).any(is_cursor);
        let ahead = conjuncts.iter().find(is_ahead)?;
        let (Op::Call(symbol), contract) = (ahead.op()?, self.fault.contract.as_ref()?) else {
            return None;
        };
        let alike = |clause: &Term| {
            clause.facts_and_conjuncts().1.into_iter().find(|it| it.op() == ahead.op())
        };
        let spell = |term: &Term| {
            let old = |part: &Term| {
                let parameter =
                    contract.parameters.iter().find(|var| part.as_var() == Some(var))?;
                Some(format!("old({})", parameter.name).into())
            };
            term.display_with(old).to_string()
        };
        let start = "the invariant forgets the part that has been walked";
        Some(match alike(&contract.requires) {
            Some(whole) if alike(&contract.ensures).as_ref() == Some(&whole) => {
                format!("{start}: add the wand `** ({} -* {})`", spell(ahead), spell(&whole))
            }
            whole => format!(
                "{start}: add a wand such as `** partialT({}, P, {}, {})`, where `P` rebuilds the \
                 whole from the rest",
                symbol.name,
                whole.as_ref().and_then(|it| pointers(it).next()).map_or("root".into(), spell),
                spell(pointers(ahead).next()?),
            ),
        })
    }

    fn memory(&self) -> Option<String> {
        let held = &self.fault.report.held;
        Some(match (self.problem(), &self.fault.task) {
            (Problem::Leftover(_), Task::Postcondition) => {
                "this is a leak: free the memory, or hand it back in `ensures`".into()
            }
            (Problem::Leftover(_), Task::InvariantAgain) => {
                "each pass would lose this memory: free it, or give it a place in the invariant"
                    .into()
            }
            (Problem::Missing(cell), Task::Statement) => format!(
                "it has been freed or given away, or `requires` or the invariant lacks `{} |-> ...`",
                self.speller.term(cell_address(cell)?)
            ),
            (Problem::Missing(cell), _) => {
                let address = cell_address(cell)?;
                let own = held.iter().find(|conjunct| cell_address(conjunct) == Some(address))?;
                let (address, is_blank) =
                    (self.speller.term(address), matches!(own.op(), Some(Op::Blank(_))));
                match is_blank && own.op() != cell.op() {
                    true => format!("the cell at `{address}` is held, but has no value yet"),
                    false => format!(
                        "the cell at `{address}` is held once, and cannot serve on both sides of `**`"
                    ),
                }
            }
            (Problem::UninitialisedCell(_), _) => {
                "`p |-> _` cannot be read: store first, or require `p |-> v` for a value `v`".into()
            }
            _ => return None,
        })
    }

    fn fact(&self) -> Option<String> {
        let is_false = match self.problem() {
            Problem::Fact(fact) | Problem::Undefined(_, fact) | Problem::OutOfBounds(fact) => {
                fact.counterexample.is_some()
            }
            Problem::GaveUp => false,
            _ => return None,
        };
        let text = match (is_false, &self.fault.task) {
            (false, Task::Lemma(_)) => {
                "if it is true, state a lemma that it follows from, or prove it `by coq { ... }`"
            }
            (true, Task::InvariantAgain | Task::InvariantOnEntry) => return None,
            (true, _) if self.fault.invariant.is_some() => {
                "of what a loop changes, only what its invariant says is known: if these values \
                 cannot arise, say so there"
            }
            (true, _) => return None,
            (false, _) => {
                "if it is true, something that it follows from is not stated: add that to \
                 `requires` or the invariant, or as a lemma or a step `{ ... }`"
            }
        };
        Some(text.into())
    }
}
