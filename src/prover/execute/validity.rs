//! Showing that a pointer which is compared is null or points into live memory.

use super::Executor;
use crate::clight::{IntType, Scalar};
use crate::logic::{HeapLaw, Layout, Op, Sort, Term};
use crate::prover::entail::{Known, Need, Proofs, Request, Stuck, index_in};
use crate::prover::failure::{Problem, Proved};
use crate::prover::kernel::Goal;

/// What shows that a pointer is valid.
pub enum Voucher {
    Null,
    /// A held conjunct, and the laws that lead from it to the validity. Each law takes the
    /// arguments of the conjunct before it, and then perhaps an index.
    Held(Term, Vec<(HeapLaw, Option<Term>)>),
}

/// The laws by which a conjunct vouches for its own address.
fn laws_at_start(conjunct: &Term) -> Option<Vec<HeapLaw>> {
    Some(match conjunct.op()? {
        Op::Token(layout) => vec![HeapLaw::TokenValid(layout.clone())],
        Op::MallocBlock => vec![HeapLaw::MallocValid],
        Op::CallocBlock => vec![HeapLaw::CallocForget, HeapLaw::MallocValid],
        Op::Blank(Layout::Scalar(scalar)) => vec![HeapLaw::BlankValid(*scalar)],
        Op::Cell(scalar) => {
            vec![HeapLaw::Forget(Layout::Scalar(*scalar)), HeapLaw::BlankValid(*scalar)]
        }
        _ => return None,
    })
}

fn in_array(known: &Known, array: &Term, pointer: &Term, is_weak: bool) -> Option<Voucher> {
    let (index, count) = index_in(known, array, pointer)?;
    let (Op::Array(layout) | Op::Blanks(layout)) = array.op()? else { return None };
    let element = Term::element(array.arguments()[0].clone(), layout.size(), index.clone());
    let holds = |fact: Term| known.holds(&fact);
    if !holds(Term::at_most(Term::int(0), index.clone())) || !known.same_address(&element, pointer)
    {
        return None;
    }
    let may_be_the_end = is_weak && layout.is_dense();
    let law = if holds(Term::less(index.clone(), count.clone())) {
        HeapLaw::BlanksValid(layout.clone())
    } else if may_be_the_end
        && holds(Term::less(Term::int(0), count.clone()))
        && holds(Term::at_most(index.clone(), count))
    {
        HeapLaw::BlanksWeaklyValid(layout.clone())
    } else {
        return None;
    };
    let forget = matches!(array.op(), Some(Op::Array(_)))
        .then(|| (HeapLaw::ForgetArray(layout.clone()), None));
    Some(Voucher::Held(array.clone(), forget.into_iter().chain([(law, Some(index))]).collect()))
}

fn past_cell(known: &Known, cell: &Term, pointer: &Term) -> Option<Voucher> {
    let (Op::Cell(scalar) | Op::Blank(Layout::Scalar(scalar))) = cell.op()? else { return None };
    let end = Term::offset(cell.arguments()[0].clone(), Term::int(scalar.size()));
    let forget = cell.is(&Op::Cell(*scalar)).then_some(HeapLaw::Forget(Layout::Scalar(*scalar)));
    let laws = forget.into_iter().chain([HeapLaw::BlankEndValid(*scalar)]).map(|law| (law, None));
    known.same_address(&end, pointer).then(|| Voucher::Held(cell.clone(), laws.collect()))
}

impl<'a> Executor<'_, 'a> {
    pub(super) fn voucher(
        &self,
        goal: &Goal,
        known: &Known,
        validity: &Term,
    ) -> Result<Voucher, Stuck> {
        let (pointer, is_weak) = (&validity.arguments()[0], validity.is(&Op::WeaklyValid));
        let is_null = Term::equal(pointer.clone(), Term::constant(Op::Null));
        if known.facts.equal(pointer, &Term::constant(Op::Null)) {
            return Ok(Voucher::Null);
        }
        let at_start = goal.held().iter().filter_map(|held| Some((held, laws_at_start(held)?)));
        let at_start =
            at_start.filter(|(held, _)| known.same_address(&held.arguments()[0], pointer));
        if let Some((held, laws)) = at_start.min_by_key(|(_, laws)| laws.len()) {
            return Ok(Voucher::Held(
                held.clone(),
                laws.into_iter().map(|law| (law, None)).collect(),
            ));
        }
        let mut held = goal.held().iter();
        let inside = held.clone().find_map(|array| in_array(known, array, pointer, is_weak));
        let past = || held.find_map(|cell| past_cell(known, cell, pointer).filter(|_| is_weak));
        if let Some(voucher) =
            inside.or_else(past).or_else(|| known.is_evident(&is_null).then_some(Voucher::Null))
        {
            return Ok(voucher);
        }
        let pointee = match pointer.sort() {
            Sort::Pointer(hint) => {
                hint.0.as_ref().and_then(|ty| Layout::of_type(self.prover.program, ty))
            }
            _ => None,
        };
        let layout = pointee.unwrap_or(Layout::Scalar(Scalar::Integer(IntType::U8)));
        let first_byte = Layout::Scalar(Scalar::Integer(IntType::U8)).blank(pointer.clone());
        let token = Term::app(Op::Token(layout), [pointer.clone(), Term::int(1)]);
        let requests = [token, first_byte].map(|wanted| Request::Reach(Need(wanted))).into();
        let hunches = vec![Request::Decide(is_null)];
        Err(Stuck { requests, hunches, ..Stuck::new(Problem::Invalid(pointer.clone())) })
    }

    /// Closes a goal that seeks a validity.
    pub(super) fn vouch(&self, mut goal: Goal<'a>, voucher: &Voucher) -> Proved<()> {
        let mut reached = Term::app(Op::Valid, [Term::constant(Op::Null)]);
        if let Voucher::Held(conjunct, laws) = voucher {
            reached = conjunct.clone();
            for (law, index) in laws {
                let values = [reached.arguments(), index.as_slice()].concat();
                goal = self.prover.cross_law(goal, &reached, law.clone(), &values)?;
                reached = goal.held()[0].clone();
            }
        }
        if reached.op() != goal.wanted()[0].op() {
            goal = goal.weaken()?;
        }
        let wanted = goal.wanted()[0].clone();
        let goal = self.prover.equate(goal, (&reached, &wanted), &Proofs::default())?;
        Ok(if matches!(voucher, Voucher::Null) { goal.null_valid() } else { goal.found(0) }?)
    }
}
