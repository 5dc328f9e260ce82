//! Terms and sorts in .wand syntax.
//!
//! `Display` is for messages. `Printed::exact` adds the types and casts without which the text
//! might not be read back as the same term.

mod names;
mod pointers;
mod printer;
mod types;

use std::fmt;

use super::{Op, Sort, Term};
use crate::clight::Program;
use names::Names;
pub use names::RESERVED;
use printer::{Level, Printer};
pub use types::{sort_text, type_text};

/// What to print in place of a term: a name, or text that binds as tightly as `old(x)` or `&x`.
#[derive(Clone, Debug)]
pub struct Spelling {
    pub text: String,
    /// The sort that a reader gives the text, if the term's own does not have its pointee.
    pub sort: Option<Sort>,
}

impl From<String> for Spelling {
    fn from(text: String) -> Spelling {
        Spelling { text, sort: None }
    }
}

/// A term that is ready to print.
pub struct Printed<'a> {
    term: &'a Term,
    names: Names,
    program: Option<&'a Program>,
    level: Level,
}

impl Term {
    /// The parts of a conjunction, with `b <= a` for `!(a < b)`. A chain such as `a <= b < c` is one.
    pub fn readable_parts(&self) -> Vec<Term> {
        let is_order = |fact: &Term| matches!(fact.op(), Some(Op::Lt | Op::Le));
        match self.as_app() {
            Some((Op::And, halves)) => {
                let (mut links, last) = self.spine(&Op::And);
                links.push(last);
                let is_linked = |pair: &[Term]| pair[0].arguments()[1] == pair[1].arguments()[0];
                let is_chain = links.iter().all(is_order) && links.windows(2).all(is_linked);
                if is_chain {
                    vec![self.clone()]
                } else {
                    halves.iter().flat_map(Term::readable_parts).collect()
                }
            }
            Some((Op::Not, [denied])) if is_order(denied) => {
                let op = if denied.is(&Op::Lt) { Op::Le } else { Op::Lt };
                vec![Term::app(op, [1, 0].map(|side| denied.arguments()[side].clone()))]
            }
            _ => vec![self.clone()],
        }
    }

    /// `spell` is offered each part without bound variables, outermost first, and may respell it.
    pub fn display_with(&self, mut spell: impl FnMut(&Term) -> Option<Spelling>) -> Printed<'_> {
        let names = Names::of(self, &mut spell);
        Printed { term: self, names, program: None, level: Level::Entailment }
    }
}

impl<'a> Printed<'a> {
    /// Text that reads back as this term in `program`. The exceptions are `Op::InRange`, which
    /// comes back as two comparisons, and the operators that only the prover writes.
    pub fn exact(self, program: &'a Program) -> Printed<'a> {
        Printed { program: Some(program), ..self }
    }

    /// Text that can stand on either side of `**` or `&&`.
    pub fn conjunct(self) -> Printed<'a> {
        Printed { level: Level::PointsTo, ..self }
    }
}

impl fmt::Display for Printed<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = Printer { names: self.names.clone(), program: self.program };
        let text = printer.text(self.term);
        match self.level {
            Level::Entailment => formatter.write_str(&text.whole()),
            level => formatter.write_str(&text.before(level)),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.display_with(|_| None).fmt(formatter)
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&sort_text(self, None))
    }
}
