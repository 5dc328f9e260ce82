//! Cutting a held array into pieces.

use super::known::Proofs;
use super::shapes::{constructor_of, extent};
use super::unfolding::Cases;
use super::unify::{concatenation, segments};
use super::{Known, Prover};
use crate::logic::{HeapLaw, Op, Term, Way};
use crate::prover::address::Linear;
use crate::prover::failure::Proved;
use crate::prover::kernel::{Goal, Misuse};

fn length(list: &Term) -> Term {
    Term::app(Op::Length, [list.clone()])
}

fn sum(first: &Term, second: &Term, sign: i32) -> Term {
    Linear::of(first).plus(&Linear::of(second), sign).term()
}

/// The elements of `list` before `index`, and the others.
fn halves(known: &Known, list: &Term, index: &Term) -> [Term; 2] {
    let parts = segments(list);
    for at in 0..parts.len() {
        let [front, back] =
            [&parts[..at], &parts[at..]].map(|half| concatenation(half, list.sort()));
        if known.is_evident(&Term::equal(length(&front), index.clone())) {
            return [front, back];
        }
    }
    let (whole, from, to) = match list.as_app() {
        Some((Op::Sublist, [from, to, whole]))
            if known.holds(&Term::at_most(Term::int(0), from.clone()))
                && known.holds(&Term::at_most(to.clone(), length(whole))) =>
        {
            (whole, from.clone(), to.clone())
        }
        _ => (list, Term::int(0), length(list)),
    };
    let middle = sum(&from, index, 1);
    [[from, middle.clone()], [middle, to]]
        .map(|[from, to]| Term::app(Op::Sublist, [from, to, whole.clone()]))
}

/// The first element of a list that has one, and the others.
fn head_and_tail(known: &Known, list: &Term) -> [Term; 2] {
    match (constructor_of(&known.facts, list).as_ref().map(Term::arguments), list.as_app()) {
        (Some([head, tail]), _) => [head.clone(), tail.clone()],
        (_, Some((Op::Sublist, [from, to, whole]))) => {
            let head = Term::app(Op::Nth, [whole.clone(), from.clone()]);
            [head, Term::app(Op::Sublist, [sum(from, &Term::int(1), 1), to.clone(), whole.clone()])]
        }
        _ => {
            let head = Term::app(Op::Nth, [list.clone(), Term::int(0)]);
            [head, Term::app(Op::Sublist, [Term::int(1), length(list), list.clone()])]
        }
    }
}

impl Prover<'_> {
    /// Cuts after `count` elements. The two pieces are then the first conjuncts.
    fn halve<'a>(
        &self,
        goal: Goal<'a>,
        array: &Term,
        count: &Term,
        lists: Option<[Term; 2]>,
    ) -> Proved<Goal<'a>> {
        let (Some((layout, _)), Some((op, [start, contents]))) = (extent(array), array.as_app())
        else {
            return Err(Misuse("a conjunct is no array").into());
        };
        let Some([front, back]) = lists else {
            let law = HeapLaw::BlanksHalves(layout.clone(), Way::Split);
            return self.cross_law(
                goal,
                array,
                law,
                &[start.clone(), contents.clone(), count.clone()],
            );
        };
        let law = HeapLaw::ArrayHalves(layout.clone(), Way::Split);
        let pieces = [
            (start.clone(), &front),
            (Term::element(start.clone(), layout.size(), count.clone()), &back),
        ];
        let pieces = pieces.map(|(start, list)| Term::app(op.clone(), [start, list.clone()]));
        let [side, next] =
            goal.restate(vec![goal.position(array)?], &Term::stars(pieces.clone()))?;
        let side = self
            .cross_law(side, array, law, &[start.clone(), front, back])?
            .provide(&[])?
            .cancel(0)?;
        let second = side.held()[0].clone();
        self.equate(side, (&second, &pieces[1]), &Proofs::default())?.cancel(0)?.done()?;
        Ok(next)
    }

    fn cut_at<'a>(
        &self,
        goal: Goal<'a>,
        array: &Term,
        index: &Term,
    ) -> Proved<Option<(Goal<'a>, Term)>> {
        let is_filled = matches!(array.op(), Some(Op::Array(_)));
        let lists =
            is_filled.then(|| halves(&Known::new(*self, &goal), &array.arguments()[1], index));
        let goal = self.halve(goal, array, index, lists)?;
        let second = goal.held()[1].clone();
        Ok(self.settle(goal)?.map(|goal| (goal, second)))
    }

    pub(super) fn cut<'a>(&self, goal: Goal<'a>, array: &Term, index: &Term) -> Proved<Cases<'a>> {
        Ok(self.cut_at(goal, array, index)?.into_iter().map(|(goal, _)| goal).collect())
    }

    /// Holds the element at `index` as a conjunct of its own, between two arrays.
    pub(super) fn set_apart<'a>(
        &self,
        goal: Goal<'a>,
        array: &Term,
        index: &Term,
    ) -> Proved<Cases<'a>> {
        let is_first =
            Known::new(*self, &goal).is_evident(&Term::equal(index.clone(), Term::int(0)));
        let cut =
            if is_first { Some((goal, array.clone())) } else { self.cut_at(goal, array, index)? };
        let Some((mut goal, mut rest)) = cut else { return Ok(vec![]) };
        let (layout, count) = extent(&rest)
            .map(|(layout, count)| (layout.clone(), count))
            .ok_or(Misuse("no array"))?;
        let (known, start) = (Known::new(*self, &goal), rest.arguments()[0].clone());
        let parts = matches!(rest.op(), Some(Op::Array(_)))
            .then(|| head_and_tail(&known, &rest.arguments()[1]));
        if !known.is_evident(&Term::equal(count, Term::int(1))) {
            let single = |head: &Term| Term::cons(head.clone(), Term::nil(head.sort().clone()));
            let lists = parts.as_ref().map(|[head, tail]| [single(head), tail.clone()]);
            let halved = self.halve(goal, &rest, &Term::int(1), lists)?;
            rest = halved.held()[0].clone();
            let Some(settled) = self.settle(halved)? else { return Ok(vec![]) };
            goal = settled;
        }
        self.settle_all([match parts {
            Some([head, _]) => {
                self.cross_law(goal, &rest, HeapLaw::ArrayOne(layout, Way::Split), &[start, head])?
            }
            None => {
                self.cross_law(goal, &rest, HeapLaw::BlanksOne(layout, Way::Split), &[start])?
            }
        }])
    }

    /// Holds the element at `index`, and a wand that puts any value back in its place.
    pub(super) fn focus<'a>(
        &self,
        goal: Goal<'a>,
        array: &Term,
        index: &Term,
    ) -> Proved<Cases<'a>> {
        let Some((Op::Array(layout), [start, list])) = array.as_app() else {
            return self.set_apart(goal, array, index);
        };
        let values = [start.clone(), list.clone(), index.clone()];
        self.settle_all([self.cross_law(
            goal,
            array,
            HeapLaw::ArrayElement(layout.clone()),
            &values,
        )?])
    }
}
