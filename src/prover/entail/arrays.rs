//! Making a wanted array out of the pieces and cells that lie end to end in it.

use super::Request;
use super::search::{Origin, Search, State, Want};
use super::shapes::extent;
use crate::logic::{HeapLaw, Layout, Op, Role, Sort, Term, Var, Way};
use crate::prover::address::Linear;

fn unknown(sort: Sort) -> Term {
    Term::unknown(Var::fresh("part", sort))
}

fn is_object(op: &Op) -> bool {
    matches!(op, Op::Cell(_) | Op::Blank(_))
        || matches!(op, Op::Call(symbol) if symbol.role == Role::PointsTo)
}

fn with_piece(want: &Want, is_piece: bool) -> Want {
    Want { origin: Origin { is_piece, ..want.origin }, ..want.clone() }
}

impl Search<'_, '_, '_> {
    /// The conjuncts at the wanted array's address that can be the start of its first element.
    fn starts_an_element(&self, state: &State, want: &Want, layout: &Layout) -> bool {
        let is_inner =
            |op: &Op| matches!(op, Op::Array(inner) | Op::Blanks(inner) if inner != layout);
        !self.starting_here(state, want, |op| is_object(op) || is_inner(op)).is_empty()
    }

    /// Asks for held arrays to be cut where the wanted one starts and ends.
    fn seek_ends(&mut self, state: &State, want: &Want) {
        let (Some((layout, mut count)), [start, _]) = (extent(&want.term), want.term.arguments())
        else {
            return;
        };
        for (fact, _) in &state.obligations {
            match state.bindings.resolve(fact).as_app() {
                Some((Op::Eq, [known, same] | [same, known])) if *same == count => {
                    count = known.clone()
                }
                _ => {}
            }
        }
        if !start.has_unknowns() && !count.has_unknowns() {
            let end = Term::element(start.clone(), layout.size(), count);
            self.stuck.requests.push(Request::Boundary(end));
        }
        if !start.has_unknowns() {
            self.stuck.requests.push(Request::Boundary(start.clone()));
        }
    }

    pub fn make_array(&mut self, state: &State, want: &Want, layout: &Layout) -> Option<State> {
        let [start, list] = want.term.arguments() else { return None };
        let (whole, piece) = (with_piece(want, false), with_piece(want, true));
        let value = || unknown(layout.value_sort());
        let halves = HeapLaw::ArrayHalves(layout.clone(), Way::Join);
        let rest = || unknown(list.sort().clone());
        let count = Linear::of(&Term::app(Op::Length, [list.clone()]));
        let is_empty = Term::equal(Term::app(Op::Length, [list.clone()]), Term::int(0));
        let empty = HeapLaw::ArrayEmpty(layout.clone(), Way::Join);
        if !list.has_unknowns() && self.known.is_evident(&is_empty) {
            return self.by_law(state, &whole, empty, &[start.clone(), list.clone()]);
        }
        let has_element = self.starts_an_element(state, want, layout);
        if has_element || count.as_constant().is_some_and(|count| *count == 1.into()) {
            let one = HeapLaw::ArrayOne(layout.clone(), Way::Join);
            let done = self.by_law(state, &whole, one, &[start.clone(), value()]);
            if done.is_some() || want.origin.is_piece {
                return done;
            }
        }
        if want.origin.is_piece {
            return None;
        }
        let pieces = self.starting_here(state, want, |op| *op == Op::Array(layout.clone()));
        let mut firsts: Vec<Vec<Term>> =
            pieces.iter().map(|piece| piece.arguments().to_vec()).collect();
        if has_element {
            firsts.push(vec![start.clone(), Term::cons(value(), Term::nil(layout.value_sort()))]);
        }
        for first in &firsts {
            let values = [first.clone(), vec![rest()]].concat();
            if let Some(done) = self.by_law(state, &piece, halves.clone(), &values) {
                return Some(done);
            }
        }
        self.seek_ends(state, want);
        self.seek(want);
        let is_rest =
            matches!(list.node(), crate::logic::Node::Unknown(var) if &*var.name == "part");
        let nothing =
            if list.has_unknowns() { Term::nil(layout.value_sort()) } else { list.clone() };
        let may_hide =
            list.has_unknowns() && self.prover.is_folded_away(&self.known, self.held, &want.term);
        if is_rest || may_hide {
            return None;
        }
        let guessing = Want { origin: Origin { is_guess: true, ..whole.origin }, ..whole };
        self.by_law(state, &guessing, empty, &[start.clone(), nothing])
    }

    pub fn make_blanks(&mut self, state: &State, want: &Want, layout: &Layout) -> Option<State> {
        let [start, count] = want.term.arguments() else { return None };
        let (whole, piece) = (with_piece(want, false), with_piece(want, true));
        let empty = HeapLaw::BlanksEmpty(layout.clone(), Way::Join);
        if !count.has_unknowns() && self.known.is_evident(&Term::equal(count.clone(), Term::int(0)))
        {
            return self.by_law(state, &whole, empty, want.term.arguments());
        }
        let pieces = self.starting_here(
            state,
            want,
            |op| matches!(op, Op::Array(found) | Op::Blanks(found) if found == layout),
        );
        for array in pieces.iter().filter(|piece| matches!(piece.op(), Some(Op::Array(_)))) {
            let forget = HeapLaw::ForgetArray(layout.clone());
            if let Some(done) = self.by_law(state, &whole, forget, array.arguments()) {
                return Some(done);
            }
        }
        let has_element = self.starts_an_element(state, want, layout);
        if has_element || *count == Term::int(1) {
            let one = HeapLaw::BlanksOne(layout.clone(), Way::Join);
            let done = self.by_law(state, &whole, one, std::slice::from_ref(start));
            if done.is_some() || *count == Term::int(1) {
                return done;
            }
        }
        if want.origin.is_piece {
            return None;
        }
        let lengths = pieces.iter().filter_map(|piece| Some(extent(piece)?.1));
        for first in lengths.chain(has_element.then(|| Term::int(1))) {
            let halves = HeapLaw::BlanksHalves(layout.clone(), Way::Join);
            if let Some(done) =
                self.by_law(state, &piece, halves, &[start.clone(), count.clone(), first])
            {
                return Some(done);
            }
        }
        self.seek_ends(state, want);
        self.seek(want);
        let guessing = Want { origin: Origin { is_guess: true, ..whole.origin }, ..whole };
        self.by_law(state, &guessing, empty, want.term.arguments())
    }
}
