//! Which held conjunct to open, to get at an address.

use num_traits::Signed;

use super::shapes::{
    constructor_of, constructor_patterns, extent, is_newer, pointers, possible_conjuncts, subject,
    unfolding, variable, wand_of,
};
use super::{Known, Prover};
use crate::clight::Type;
use crate::logic::{Hint, Layout, Op, Role, Stride, Term, Var};
use crate::prover::address::distance;
use crate::prover::failure::Problem;
use crate::prover::pure::{Effort, Facts};

/// How many definitions deep to look for an address.
const LOOKAHEAD: usize = 5;

/// A cell, a blank, an array, a token or a block that is wanted at a known address.
#[derive(Clone, Debug, PartialEq)]
pub struct Need(pub Term);

/// A change to the goal that may let a search through.
#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    /// Whichever of the others brings this to light.
    Reach(Need),
    /// Cut the array in which this address lies.
    Boundary(Term),
    Unfold(Term),
    /// Unfold it if it has only one possible case, or drop it if it is an empty array.
    Vanish(Term),
    /// Take a block as objects of this layout.
    Carve(Term, Layout),
    /// Set apart the element of an array at an index.
    Element(Term, Term),
    /// Cut an array in two at an index.
    Cut(Term, Term),
    Absorb(Term),
    Decide(Term),
    Destruct(Term),
    Eliminate(Term),
}

impl Request {
    /// Whether it concerns only what was there before a wand was entered.
    pub(super) fn is_outside(&self, outside: &[Term], watermark: &Var) -> bool {
        match self {
            Request::Unfold(held) | Request::Vanish(held) | Request::Carve(held, _) => {
                outside.contains(held)
            }
            Request::Element(held, index) | Request::Cut(held, index) => {
                outside.contains(held) && !is_newer(index, watermark)
            }
            Request::Decide(term) | Request::Destruct(term) | Request::Eliminate(term) => {
                !is_newer(term, watermark)
            }
            Request::Reach(_) | Request::Boundary(_) | Request::Absorb(_) => false,
        }
    }
}

impl Need {
    fn address(&self) -> &Term {
        &self.0.arguments()[0]
    }

    fn is_ownership(&self) -> bool {
        matches!(self.0.op(), Some(Op::Token(_) | Op::MallocBlock | Op::CallocBlock))
    }
}

/// The assertions that a conjunct may turn into by one unfolding.
fn insides(facts: &Facts, conjunct: &Term) -> Vec<Term> {
    let theory = facts.theory();
    let mut found = vec![];
    match conjunct.op() {
        Some(Op::Call(_)) => {
            let values = match subject(theory, conjunct) {
                Some(subject) => match constructor_of(facts, subject) {
                    Some(value) => vec![Some(value)],
                    None => constructor_patterns(theory.module(), subject.sort(), variable)
                        .into_iter()
                        .map(Some)
                        .collect(),
                },
                None => vec![None],
            };
            for value in values {
                let sides = unfolding(facts, conjunct, value.as_ref())
                    .and_then(|bridge| bridge.sides(conjunct, facts));
                sides.iter().for_each(|(_, body)| possible_conjuncts(body, &mut found));
            }
        }
        Some(Op::Either | Op::Ite | Op::Match(_)) => possible_conjuncts(conjunct, &mut found),
        _ => {}
    }
    found
}

impl Prover<'_> {
    fn struct_layout(&self, tag: &crate::source::Name) -> Option<Layout> {
        Layout::of_type(self.program, &Type::Struct(tag.clone()))
    }

    /// Whether the conjunct as it stands covers the needed address.
    fn covers(&self, facts: &Facts, conjunct: &Term, need: &Need) -> bool {
        let size = match conjunct.op() {
            Some(Op::MallocBlock | Op::CallocBlock) => None,
            Some(Op::Token(_)) if need.is_ownership() => Some(1),
            _ if need.is_ownership() => return false,
            Some(Op::Cell(scalar)) => Some(scalar.size()),
            Some(Op::Blank(layout)) => Some(layout.size()),
            Some(Op::Call(symbol)) if symbol.role == Role::PointsTo => {
                self.struct_layout(&symbol.name).map(|layout| layout.size())
            }
            Some(Op::Array(_) | Op::Blanks(_)) => None,
            _ => return false,
        };
        distance(facts, need.address(), &conjunct.arguments()[0]).is_some_and(|gap| {
            gap.as_constant()
                .is_none_or(|gap| !gap.is_negative() && size.is_none_or(|size| *gap < size.into()))
        })
    }

    /// Whether unfolding the conjunct may bring the needed address to light.
    pub(super) fn may_hold(
        &self,
        facts: &Facts,
        conjunct: &Term,
        need: &Need,
        depth: usize,
    ) -> bool {
        let is_near = |part: &Term| {
            pointers(part).next().is_none()
                || pointers(part).any(|pointer| distance(facts, need.address(), pointer).is_some())
                || matches!(need.address().op(), Some(Op::Global(_)))
        };
        insides(facts, conjunct).iter().any(|part| {
            self.covers(facts, part, need)
                || (depth < LOOKAHEAD
                    && is_near(part)
                    && self.may_hold(facts, part, need, depth + 1))
        })
    }

    /// Whether the memory of a wanted conjunct may lie inside a held predicate or block.
    pub(super) fn is_folded_away(&self, known: &Known, held: &[Term], wanted: &Term) -> bool {
        let need = Need(wanted.clone());
        !need.address().has_unknowns()
            && held.iter().any(|conjunct| {
                self.may_hold(&known.facts, conjunct, &need, 0)
                    || (conjunct.is(&Op::CallocBlock) && self.covers(&known.facts, conjunct, &need))
            })
    }

    /// Whether the `requests` come down to an element of an array that holds values.
    pub fn is_in_filled_array(&self, known: &Known, held: &[Term], requests: &[Request]) -> bool {
        let [Request::Reach(need)] = requests else { return false };
        let is_filled = |conjunct: &Term| matches!(conjunct.op(), Some(Op::Array(_)));
        held.iter().any(is_filled)
            && matches!(self.holders(known, held, need).as_deref(), Ok([Request::Element(array, _)]) if is_filled(array))
    }

    /// The layout of the objects in a block, going by how an address in it is spelled.
    fn layout_around(&self, need: &Need) -> Option<Layout> {
        let (mut outermost, mut address) = (None, need.address());
        while let Some((Op::Offset(Hint(stride)), [base, _])) = address.as_app() {
            if let Stride::Field { tag, .. } = &**stride {
                outermost = self.struct_layout(tag);
            }
            address = base;
        }
        outermost.or_else(|| match need.0.op()? {
            Op::Cell(scalar) => Some(Layout::Scalar(*scalar)),
            Op::Blank(layout) | Op::Array(layout) | Op::Blanks(layout) | Op::Token(layout) => {
                Some(layout.clone())
            }
            _ => None,
        })
    }

    /// The requests that may meet a need. If it is in an array but out of bounds, that is the error.
    pub(super) fn holders(
        &self,
        known: &Known,
        held: &[Term],
        need: &Need,
    ) -> Result<Vec<Request>, (Problem, Vec<Request>)> {
        let facts = &known.facts;
        let (mut found, mut arrays) = (vec![], vec![]);
        let needed_array = extent(&need.0).map(|(layout, _)| layout);
        for conjunct in held {
            match conjunct.op() {
                Some(Op::Call(_) | Op::Either | Op::Ite | Op::Match(_))
                    if self.may_hold(facts, conjunct, need, 0) =>
                {
                    found.push(Request::Unfold(conjunct.clone()));
                }
                _ if !self.covers(facts, conjunct, need) => {}
                Some(Op::Blank(Layout::Struct(_))) if conjunct.op() != need.0.op() => {
                    found.push(Request::Unfold(conjunct.clone()));
                }
                Some(Op::MallocBlock | Op::CallocBlock) => {
                    found.extend(
                        self.layout_around(need)
                            .map(|layout| Request::Carve(conjunct.clone(), layout)),
                    );
                }
                Some(Op::Array(layout) | Op::Blanks(layout)) if Some(layout) != needed_array => {
                    arrays.push(conjunct)
                }
                _ => {}
            }
        }
        // Unfolding a row of cells never comes to an index that is not a constant.
        if !found.is_empty() {
            found.splice(0..0, coincidence(known, held, need));
        }
        if found.is_empty() && !arrays.is_empty() {
            return self.element_holder(known, &arrays, need.address());
        }
        if found.is_empty() {
            let leads_there = |wand: &&Term| {
                let Some((_, body)) = wand_of(facts.theory(), wand, variable) else { return false };
                let mut parts = vec![];
                possible_conjuncts(&body.spine(&Op::Wand).1, &mut parts);
                parts.iter().any(|part| {
                    self.covers(facts, part, need) || self.may_hold(facts, part, need, 0)
                })
            };
            found.extend(held.iter().filter(leads_there).cloned().map(Request::Absorb));
        }
        Ok(found)
    }

    fn element_holder(
        &self,
        known: &Known,
        arrays: &[&Term],
        address: &Term,
    ) -> Result<Vec<Request>, (Problem, Vec<Request>)> {
        let candidates: Vec<(&Term, Term, [Term; 2])> = arrays
            .iter()
            .filter_map(|array| {
                let (index, count) = index_in(known, array, address)?;
                let bounds =
                    [Term::at_most(Term::int(0), index.clone()), Term::less(index.clone(), count)];
                Some((*array, index, bounds))
            })
            .collect();
        for effort in [Effort::Quick, Effort::Full] {
            for (array, index, bounds) in &candidates {
                if bounds.iter().all(|bound| known.prove(bound, effort).is_ok()) {
                    return Ok(vec![Request::Element((*array).clone(), index.clone())]);
                }
            }
        }
        let open =
            candidates.iter().flat_map(|(.., bounds)| bounds).filter(|bound| !known.holds(bound));
        let undecided = open.clone().filter(|bound| !known.is_refuted(bound)).cloned();
        let splits =
            if candidates.len() > 1 { undecided.map(Request::Decide).collect() } else { vec![] };
        match open.filter_map(|bound| known.prove(bound, Effort::Full).err()).next() {
            Some(unproved) => Err((Problem::OutOfBounds(unproved), splits)),
            None => Ok(vec![]),
        }
    }

    /// The request to cut the array that has `address` strictly inside it, or may have.
    pub(super) fn boundary(&self, known: &Known, held: &[Term], address: &Term) -> Option<Request> {
        held.iter().find_map(|array| {
            let (index, count) = index_in(known, array, address)?;
            let zero = Term::int(0);
            let is_end = |end: &Term| known.holds(&Term::equal(index.clone(), end.clone()));
            let is_inside = index != zero
                && known.holds(&Term::at_most(zero.clone(), index.clone()))
                && known.holds(&Term::at_most(index.clone(), count.clone()))
                && !is_end(&count)
                && !is_end(&zero);
            is_inside.then(|| Request::Cut(array.clone(), index))
        })
    }
}

/// The split on whether a held cell, at a distance that varies, is the one that is needed.
fn coincidence(known: &Known, held: &[Term], need: &Need) -> Option<Request> {
    let is_alike =
        |cell: &&Term| matches!(cell.op(), Some(Op::Cell(_))) && cell.op() == need.0.op();
    held.iter().filter(is_alike).find_map(|cell| {
        let gap = distance(&known.facts, need.address(), &cell.arguments()[0])?;
        let is_here = Term::equal(gap.term(), Term::int(0));
        let is_open = gap.as_constant().is_none() && gap.may_be_zero();
        (is_open && !known.is_refuted(&is_here)).then_some(Request::Decide(is_here))
    })
}

/// The index of the element of `array` in which `address` would lie, and the array's length.
pub fn index_in(known: &Known, array: &Term, address: &Term) -> Option<(Term, Term)> {
    let (layout, count) = extent(array)?;
    let gap = distance(&known.facts, &known.unwrapped(address), &array.arguments()[0])?;
    Some((gap.divided(&layout.size().into()).0.term(), count))
}
