//! The ways to make one wanted conjunct: hold it, spend a wand, fold it, or use a lemma.

use super::replay::Move;
use super::search::{Origin, Search, Spare, State, Want};
use super::shapes::{
    constructor_of, constructor_patterns, is_newer, possible_conjuncts, subject, unfolding, wand_of,
};
use super::theorems::Lead;
use super::unify::unknowns_of;
use super::{Need, Request};
use crate::logic::{Binder, HeapLaw, Layout, Op, Role, Sort, Term, Var, Way};
use crate::prover::failure::Problem;
use crate::prover::kernel::{
    Bridge, Goal, Theorem, argument_pairs, differences, is_compound, spelled_out,
};

/// How many steps in a row may use no conjunct.
const IDLE_STEPS: usize = 10;
/// How many lemmas may be used one inside another.
const NESTED_LEMMAS: usize = 2;

impl Search<'_, '_, '_> {
    pub fn make(&mut self, state: &State, want: &Want) -> Option<State> {
        let mut want = want.clone();
        if want.origin.idle <= IDLE_STEPS
            && let Some(done) = self
                .as_held(state, &mut want)
                .or_else(|| self.by_wand(state, &mut want))
                .or_else(|| self.by_form(state, &want))
                .or_else(|| self.by_lemma(state, &want))
        {
            return Some(done);
        }
        if want.origin.is_detour {
            return None;
        }
        let mut later = state.clone();
        later.wants.push(want.clone());
        self.fail(&later, Problem::Missing(want.term))
    }

    /// Whether `given` could be the wanted conjunct: one predicate, about the same places.
    pub fn may_match(&self, given: &Term, wanted: &Term) -> bool {
        let Some(pairs) = argument_pairs(given, wanted) else { return false };
        let is_computed = |pointer: &Term| {
            matches!(pointer.op(), Some(Op::Call(_) | Op::Ite | Op::Nth | Op::Apply | Op::Match(_)))
        };
        let places =
            if matches!(wanted.op(), Some(Op::Cell(_))) { &pairs[..1] } else { &pairs[..] };
        (!wanted.is(&Op::Partial) || pairs[0].0 == pairs[0].1)
            && places.iter().filter(|(x, _)| x.sort().is_pointer()).all(|(x, y)| {
                x.has_unknowns()
                    || y.has_unknowns()
                    || self.known.same_address(x, y)
                    || ((is_computed(x) || is_computed(y))
                        && self.known.holds(&Term::equal(x.clone(), y.clone())))
            })
    }

    /// The state in which `given` is to be the wanted conjunct, if it may be.
    fn matching(&self, state: &State, given: &Term, want: &Want) -> Option<State> {
        if self.may_match(given, &want.term) {
            let mut next = state.clone();
            next.oblige(differences(given, &want.term).ok()?, want.origin.is_guess);
            return Some(next);
        }
        let is_open = given.has_unknowns() || want.term.has_unknowns();
        if !is_open || argument_pairs(given, &want.term).is_some() || given.op() != want.term.op() {
            return None;
        }
        let mut next = state.clone();
        next.bindings.match_exactly(given, &want.term).then_some(next)
    }

    fn as_held(&mut self, state: &State, want: &mut Want) -> Option<State> {
        let mut free = self.free(state);
        // An address that is spelled alike needs no reasoning about the others.
        let is_cell = matches!(want.term.op(), Some(Op::Cell(_) | Op::Token(_)));
        let is_alike = |held: &Term| {
            held.op() == want.term.op() && held.arguments()[0] == want.term.arguments()[0]
        };
        if is_cell && let Some(alike) = free.iter().find(|(_, held)| is_alike(held)) {
            free = vec![*alike];
        }
        for (index, held) in free {
            let Some(mut next) = self.matching(state, held, want) else { continue };
            next.used.push(index);
            next.moves.push((want.id, Move::Cancel(held.clone())));
            if let Some(done) = self.solve(next) {
                return Some(done);
            }
            want.origin.is_detour = true;
        }
        None
    }

    fn by_wand(&mut self, state: &State, want: &mut Want) -> Option<State> {
        for (index, held) in self.free(state) {
            let theory = self.known.facts.theory();
            let Some((arguments, wand)) = wand_of(theory, held, Term::unknown) else { continue };
            let Some((Op::Wand, [premise, conclusion])) = wand.as_app() else { continue };
            let Some(mut next) = self.matching(state, conclusion, want) else { continue };
            next.used.push(index);
            let premise = next.want_for(premise.clone(), want);
            next.moves.push((want.id, Move::Spend { wand: held.clone(), arguments, premise }));
            if let Some(done) = self.solve(next) {
                return Some(done);
            }
            want.origin.is_detour = true;
        }
        None
    }

    /// A wand whose conclusion is the whole of a wanted assertion with several parts.
    pub fn by_whole_wand(&mut self, state: &State, want: &Want) -> Option<State> {
        self.by_wand(state, &mut want.clone())
    }

    /// Makes the conjunct by `bridge`, and wants what that starts from.
    pub fn backward(&mut self, state: &State, want: &Want, bridge: Bridge) -> Option<State> {
        let (premise, made) = bridge.backward(&want.term, &self.known.facts).ok()?;
        let mut next = state.clone();
        next.oblige(differences(&made, &want.term).ok()?, want.origin.is_guess);
        next.oblige(bridge.premises(), want.origin.is_guess);
        let premise = next.want_for(premise, want);
        next.moves.push((want.id, Move::Backward { bridge, premise }));
        self.solve(next)
    }

    pub fn by_law(
        &mut self,
        state: &State,
        want: &Want,
        law: HeapLaw,
        values: &[Term],
    ) -> Option<State> {
        let bridge = Bridge::at(Theorem::Law(law), values, &self.known.facts).ok()?;
        self.backward(state, want, bridge)
    }

    pub fn request(&mut self, want: &Want, request: Request) {
        let list =
            if want.origin.is_detour { &mut self.stuck.hunches } else { &mut self.stuck.requests };
        if !list.contains(&request) {
            list.push(request);
        }
    }

    /// Asks for whatever holds the address of the wanted conjunct to be opened.
    pub fn seek(&mut self, want: &Want) -> Option<State> {
        if !want.term.arguments()[0].has_unknowns() {
            self.request(want, Request::Reach(Need(want.term.clone())));
        }
        None
    }

    fn by_form(&mut self, state: &State, want: &Want) -> Option<State> {
        let guessing = Want { origin: Origin { is_guess: true, ..want.origin }, ..want.clone() };
        let theory = self.known.facts.theory();
        let Some((op, arguments)) = want.term.as_app() else {
            return want.term.bound_by(Binder::All).and_then(|_| self.suppose(state, want));
        };
        match op {
            Op::Call(_) => {
                let values = match subject(theory, &want.term) {
                    Some(subject) => self.cases_of(subject).into_iter().map(Some).collect(),
                    None => vec![None],
                };
                let want = if values.len() > 1 { &guessing } else { want };
                values.iter().find_map(|value| {
                    self.backward(
                        state,
                        want,
                        unfolding(&self.known.facts, &want.term, value.as_ref()).ok()?,
                    )
                })
            }
            Op::Match(_) => self.cases_of(&arguments[0]).into_iter().find_map(|value| {
                if !arguments[0].has_unknowns() && value.has_unknowns() {
                    self.request(want, Request::Destruct(arguments[0].clone()));
                    return None;
                }
                self.backward(state, want, Bridge::arm(&want.term, value))
            }),
            Op::Ite => {
                let mut cases = vec![arguments[0].clone(), Term::negation(arguments[0].clone())];
                if !arguments[0].has_unknowns() {
                    cases.retain(|case| self.known.is_evident(case));
                }
                if cases.is_empty() {
                    self.request(want, Request::Decide(arguments[0].clone()));
                }
                cases.into_iter().find_map(|case| self.backward(state, want, Bridge::Branch(case)))
            }
            Op::Either => [true, false].into_iter().find_map(|left| {
                let mut next = state.clone();
                let part = next.want_for(arguments[usize::from(!left)].clone(), &guessing);
                next.moves.push((want.id, Move::Choose { left, part }));
                self.solve(next)
            }),
            Op::Wand | Op::Partial => self.suppose(state, want),
            Op::Cell(_) | Op::Token(_) | Op::CallocBlock => self.seek(want),
            Op::Blank(layout) => self.make_blank(state, want, layout),
            Op::MallocBlock => self.make_block(state, want),
            Op::Array(layout) => self.make_array(state, want, layout),
            Op::Blanks(layout) => self.make_blanks(state, want, layout),
            _ => None,
        }
    }

    /// The constructor that a term is known to be, or else all that it might be.
    fn cases_of(&self, subject: &Term) -> Vec<Term> {
        let module = self.known.facts.theory().module();
        match constructor_of(&self.known.facts, subject) {
            Some(value) => vec![value],
            None => constructor_patterns(module, subject.sort(), Term::unknown),
        }
    }

    /// The free conjuncts that pass `test` and start at the address of the wanted one.
    pub fn starting_here(
        &self,
        state: &State,
        want: &Want,
        test: impl Fn(&Op) -> bool,
    ) -> Vec<Term> {
        let address = &want.term.arguments()[0];
        let is_here = |held: &Term| {
            address.has_unknowns() || self.known.same_address(&held.arguments()[0], address)
        };
        let free = self.free(state).into_iter().map(|(_, held)| held.clone());
        free.filter(|held| held.op().is_some_and(&test) && is_here(held)).collect()
    }

    fn make_blank(&mut self, state: &State, want: &Want, layout: &Layout) -> Option<State> {
        let holds_a_value = |op: &Op| match (op, layout) {
            (Op::Cell(found), Layout::Scalar(scalar)) => found == scalar,
            (Op::Call(symbol), Layout::Struct(fields)) => {
                symbol.role == Role::PointsTo && symbol.name == fields.tag
            }
            _ => false,
        };
        let cells = self.starting_here(state, want, holds_a_value);
        if !cells.is_empty() {
            let forget = HeapLaw::Forget(layout.clone());
            return cells
                .iter()
                .find_map(|cell| self.by_law(state, want, forget.clone(), cell.arguments()));
        }
        self.seek(want);
        let Layout::Struct(fields) = layout else { return None };
        self.by_law(state, want, HeapLaw::Fields(fields.clone(), Way::Join), want.term.arguments())
    }

    fn make_block(&mut self, state: &State, want: &Want) -> Option<State> {
        let owners =
            self.starting_here(state, want, |op| matches!(op, Op::Token(_) | Op::CallocBlock));
        if owners.is_empty() {
            return self.seek(want);
        }
        owners.iter().find_map(|owner| {
            let law = match owner.op() {
                Some(Op::Token(layout)) => HeapLaw::BlockJoin(layout.clone()),
                _ => HeapLaw::CallocForget,
            };
            self.by_law(state, want, law, owner.arguments())
        })
    }

    fn by_lemma(&mut self, state: &State, want: &Want) -> Option<State> {
        if want.origin.lemmas + self.prover.lemmas_in_use >= NESTED_LEMMAS {
            return None;
        }
        let origin = Origin { lemmas: want.origin.lemmas + 1, is_detour: true, ..want.origin };
        let inner = Want { origin, ..want.clone() };
        let theory = self.known.facts.theory();
        for (bridge, conclusion) in self.prover.theorems.yielding(
            &want.term,
            &self.known.facts,
            self.prover.uses_all_lemmas,
        ) {
            if !is_compound(&conclusion) && self.may_match(&conclusion, &want.term) {
                if let Some(done) = self.backward(state, &inner, bridge) {
                    return Some(done);
                }
                continue;
            }
            let (watermark, mut parts) = (Var::fresh("", Sort::Int), vec![]);
            possible_conjuncts(&conclusion, &mut parts);
            for part in parts {
                let wand =
                    wand_of(theory, &part, Term::unknown).filter(|(_, wand)| wand.is(&Op::Wand));
                let part = wand.map_or(part, |(_, wand)| wand.arguments()[1].clone());
                if want.origin.lemmas == 0 && self.may_match(&part, &want.term) {
                    let lead = Lead::new(bridge.clone(), &part, &want.term, &watermark);
                    self.stuck.lemmas.push(self.aimed(lead, &part, &want.term));
                }
            }
        }
        None
    }

    /// The lead, with the pointers at which `part` of its conclusion is wanted.
    fn aimed(&self, lead: Lead, part: &Term, wanted: &Term) -> Lead {
        let mut bindings = super::unify::Bindings::default();
        for (pattern, pointer) in argument_pairs(part, wanted).unwrap_or_default() {
            if let crate::logic::Node::Unknown(unknown) = bindings.resolve(&pattern).node()
                && pointer.sort().is_pointer()
                && !pointer.has_unknowns()
            {
                bindings.bind(unknown, pointer);
            }
        }
        let resolve = |term: &Term| bindings.resolve(term);
        Lead { bridge: lead.bridge.map(resolve), aim: lead.aim.as_ref().map(resolve) }
    }

    /// Tries a wand out, to learn its footprint and the unknowns in its conclusion. The replay
    /// proves it of that footprint alone, so the footprint is the same in all its cases.
    fn suppose(&mut self, state: &State, want: &Want) -> Option<State> {
        let watermark = Var::fresh("", Sort::Int);
        let (mut premises, mut conclusion) = (vec![], want.term.clone());
        loop {
            conclusion = spelled_out(&conclusion);
            if let Some((name, sort)) = conclusion.bound_by(Binder::All) {
                conclusion = conclusion.instantiate(&Var::fresh(name.clone(), sort.clone()).term());
            } else if let Some((Op::Wand, [premise, rest])) = conclusion.as_app() {
                premises.push(premise.clone());
                conclusion = rest.clone();
            } else {
                break;
            }
        }
        let premise = Term::stars(premises);
        if premise.has_unknowns() {
            return self.after_guessing(state, want);
        }
        let free = self.free(state);
        let outside: Vec<Term> = free.iter().map(|(_, held)| (*held).clone()).collect();
        let trial = Goal::trial(self.known.facts.clone(), outside.clone(), &premise);
        let lemmas_in_use = self.prover.lemmas_in_use + want.origin.lemmas;
        let prover = super::Prover { lemmas_in_use, ..self.prover };
        let attempt = |goal: &Goal| {
            let wanted = std::slice::from_ref(&conclusion);
            let (inner, _) = prover.explore(goal, wanted, Spare::Only(&outside))?;
            let unused =
                goal.held().iter().enumerate().filter(|(index, _)| !inner.used.contains(index));
            Ok((inner.bindings, unused.map(|(_, held)| held.clone()).collect::<Vec<Term>>()))
        };
        let (bindings, mut unused) =
            match prover.try_under_wand(trial, &outside, &watermark, &attempt) {
                Ok(found) => found.unwrap_or_default(),
                Err(stuck) => {
                    stuck.requests.into_iter().for_each(|request| self.request(want, request));
                    self.stuck.hunches.extend(stuck.hunches);
                    return None;
                }
            };
        let (mut next, mut open, mut footprint) = (state.clone(), vec![], vec![]);
        unknowns_of(&conclusion, &mut open);
        for unknown in open {
            let value = bindings.resolve(&Term::unknown(unknown.clone()));
            if is_newer(&value, &watermark)
                || !next.bindings.match_exactly(&Term::unknown(unknown), &value)
            {
                return None;
            }
        }
        for (index, held) in free {
            match unused.iter().position(|spare| spare == held) {
                Some(at) => drop(unused.swap_remove(at)),
                None => {
                    next.used.push(index);
                    footprint.push(held.clone());
                }
            }
        }
        next.moves.push((want.id, Move::Suppose { footprint }));
        self.solve(next)
    }
}
