//! Depth-first search for a way to make the wanted conjuncts out of a fixed heap.

use super::replay::{Move, Plan, WantId};
use super::shapes::{any_value, constructor_of, is_wand_like, pointers};
use super::unify::{Bindings, Unifier, unknowns_of};
use super::{Known, Prover, Request, Stuck};
use crate::logic::{Binder, Op, Sort, Term, Var};
use crate::prover::failure::Problem;
use crate::prover::kernel::{Goal, is_compound};
use crate::prover::pure::Effort;

/// The dead ends after which one search gives up.
const DEAD_ENDS: usize = 400;

/// What may be left over.
#[derive(Clone, Copy)]
pub enum Spare<'s> {
    Nothing,
    Everything,
    /// Under a wand: what was held outside it.
    Only(&'s [Term]),
}

#[derive(Clone)]
pub(super) struct Want {
    pub id: WantId,
    pub term: Term,
    pub origin: Origin,
}

/// How a conjunct came to be wanted.
#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    /// How many conjuncts had been used by then.
    pub used: usize,
    /// The steps back to the last one that used a conjunct.
    pub idle: usize,
    pub lemmas: usize,
    /// It is one case of several, any of which would do.
    pub is_guess: bool,
    /// A more direct way was there, so what this one lacks is probably not the trouble.
    pub is_detour: bool,
    /// It is the first part of an array that is being put together.
    pub is_piece: bool,
}

#[derive(Clone, Default)]
pub(super) struct State {
    pub used: Vec<usize>,
    pub wants: Vec<Want>,
    pub bindings: Bindings,
    /// The facts that must hold and are not yet known to, each with whether it is a guess.
    pub obligations: Vec<(Term, bool)>,
    /// Those that have no unknowns but need a real proof, which is left until all else fits.
    hard: Vec<Term>,
    pub moves: Vec<(WantId, Move)>,
    wants_made: usize,
    /// A witness or a case was chosen that nothing forced.
    has_guessed: bool,
}

impl State {
    pub fn want(&mut self, term: Term, origin: Origin) -> WantId {
        self.wants_made += 1;
        self.wants.push(Want { id: self.wants_made - 1, term, origin });
        self.wants_made - 1
    }

    /// Wants `term` in order to make `parent`.
    pub fn want_for(&mut self, term: Term, parent: &Want) -> WantId {
        let used = self.used.len();
        let idle = if used > parent.origin.used { 0 } else { parent.origin.idle + 1 };
        self.want(term, Origin { used, idle, ..parent.origin })
    }

    pub fn oblige(&mut self, facts: impl IntoIterator<Item = Term>, is_guess: bool) {
        self.obligations.extend(facts.into_iter().map(|fact| (fact, is_guess)));
    }
}

pub(super) struct Search<'s, 'p, 'a> {
    pub prover: Prover<'p>,
    pub known: Known<'p, 'a>,
    pub held: &'s [Term],
    spare: Spare<'s>,
    pub stuck: Stuck,
    /// How far the search had come when it met the problem in `stuck`.
    progress: Option<usize>,
    dead_ends: usize,
}

impl Prover<'_> {
    pub(super) fn search(
        &self,
        goal: &Goal,
        binders: &[Var],
        wanted: &[Term],
        spare: Spare,
    ) -> Result<Plan, Stuck> {
        let fresh = |var: &Var| Term::unknown(Var::fresh(var.name.clone(), var.sort.clone()));
        let unknowns: Vec<Term> = binders.iter().map(fresh).collect();
        let wanted: Vec<Term> =
            wanted.iter().map(|term| term.substitute(binders, &unknowns)).collect();
        let (mut state, known) = self.explore(goal, &wanted, spare)?;
        let mut open = vec![];
        for term in unknowns
            .iter()
            .chain(state.moves.iter().flat_map(|(_, step)| step.terms()).collect::<Vec<_>>().iter())
        {
            unknowns_of(&state.bindings.resolve(term), &mut open);
        }
        for unknown in open {
            state.bindings.bind(&unknown, any_value(goal.facts().theory().module(), &unknown.sort));
        }
        let resolve = |term: &Term| state.bindings.resolve(term);
        Ok(Plan {
            witnesses: unknowns.iter().map(resolve).collect(),
            moves: state.moves.iter().map(|(id, step)| (*id, step.map(resolve))).collect(),
            footprint: state.used.clone(),
            proofs: known.into_proofs(),
        })
    }

    pub(super) fn explore<'a>(
        &self,
        goal: &Goal<'a>,
        wanted: &[Term],
        spare: Spare,
    ) -> Result<(State, Known<'_, 'a>), Stuck> {
        let mut state = State::default();
        for term in wanted {
            state.want(term.clone(), Origin::default());
        }
        let (known, stuck) = (Known::new(*self, goal), Stuck::new(Problem::GaveUp));
        let held = goal.held();
        let mut search =
            Search { prover: *self, known, held, spare, stuck, progress: None, dead_ends: 0 };
        match search.solve(state) {
            Some(state) => Ok((state, search.known)),
            None => Err(search.stuck),
        }
    }
}

impl<'s> Search<'s, '_, '_> {
    /// The conjuncts that are still free, with their indices.
    pub fn free(&self, state: &State) -> Vec<(usize, &'s Term)> {
        let mut is_free = vec![true; self.held.len()];
        state.used.iter().for_each(|index| is_free[*index] = false);
        self.held.iter().enumerate().filter(|(index, _)| is_free[*index]).collect()
    }

    /// Keeps the problem that came latest in any attempt. Of two missing conjuncts that came
    /// equally late it keeps the second, which the first was to be a part of.
    pub fn fail(&mut self, state: &State, problem: Problem) -> Option<State> {
        self.dead_ends += 1;
        let progress = Some(2 * state.used.len() + usize::from(state.wants.is_empty()));
        let is_whole =
            matches!((&problem, &self.stuck.problem), (Problem::Missing(_), Problem::Missing(_)));
        if progress > self.progress || (progress == self.progress && is_whole) {
            (self.stuck.problem, self.progress) = (problem, progress);
            if let Problem::Fact(fact) = &mut self.stuck.problem {
                fact.follows_guess = state.has_guessed;
            }
        }
        None
    }

    pub fn is_exhausted(&self) -> bool {
        self.dead_ends > DEAD_ENDS || !self.prover.spend(1)
    }

    pub fn solve(&mut self, mut state: State) -> Option<State> {
        loop {
            if self.is_exhausted() {
                return None;
            }
            state = self.propagate(state)?;
            let Some(want) = self.select(&mut state) else { return self.finish(state) };
            let same =
                |index: &usize| self.held[*index] == want.term && !state.used.contains(index);
            if let Some(index) = (0..self.held.len()).find(same) {
                state.used.push(index);
                state.moves.push((want.id, Move::Cancel(want.term)));
            } else if is_compound(&want.term) {
                if let Some(done) = self.by_whole_wand(&state, &want) {
                    return Some(done);
                }
                take_apart(&mut state, &want);
            } else {
                return self.make(&state, &want);
            }
        }
    }

    /// Takes out the conjunct that leaves the least to guess.
    fn select(&self, state: &mut State) -> Option<Want> {
        for want in state.wants.iter_mut().filter(|want| want.term.has_unknowns()) {
            want.term = state.bindings.resolve(&want.term);
        }
        let rank = |want: &Want| {
            let term = &want.term;
            let open = pointers(term).filter(|pointer| pointer.has_unknowns()).count();
            match term.op() {
                _ if is_compound(term) => 0,
                _ if is_wand_like(self.known.facts.theory(), term) => 7 + usize::from(open > 0),
                Some(Op::Cell(_) | Op::Token(_)) if !term.arguments()[0].has_unknowns() => 1,
                Some(Op::Ite | Op::Match(_)) if term.arguments()[0].has_unknowns() => 6,
                Some(Op::Either) if term.has_unknowns() => 3,
                _ if open == 0 => 2,
                _ if open < pointers(term).count() => 4,
                _ => 5,
            }
        };
        let best = (0..state.wants.len()).min_by_key(|index| rank(&state.wants[*index]))?;
        Some(state.wants.remove(best))
    }

    /// Solves for unknowns as far as the obligations force, and checks those that have none.
    fn propagate(&mut self, mut state: State) -> Option<State> {
        loop {
            let bound = state.bindings.count();
            for (fact, is_guess) in std::mem::take(&mut state.obligations) {
                let bindings = std::mem::take(&mut state.bindings);
                let fact = bindings.resolve(&fact);
                let mut unifier = Unifier { facts: &self.known.facts, bindings };
                let may_hold = unifier.narrow(&fact);
                state.bindings = unifier.bindings;
                if !may_hold {
                    self.dead_ends += 1;
                    return None;
                } else if fact.has_unknowns() {
                    state.obligations.push((fact, is_guess));
                } else if !self.check(&mut state, fact, is_guess) {
                    return None;
                }
            }
            if state.bindings.count() == bound {
                return Some(state);
            }
        }
    }

    /// False if the fact is not worth going on with.
    fn check(&mut self, state: &mut State, fact: Term, is_guess: bool) -> bool {
        if matches!(fact.as_app(), Some((Op::Eq, [left, right])) if left == right) {
            return true;
        }
        let Err(unproved) = self.known.prove(&fact, Effort::Quick) else { return true };
        let compared = comparison(&fact);
        let is_refuted =
            if compared.is_some() { self.known.is_refuted(&fact) } else { self.clashes(&fact) };
        if is_guess && !is_refuted {
            self.stuck.hunches.extend(compared.cloned().map(Request::Decide));
        }
        let is_alias = fact.is(&Op::Eq) && fact.arguments()[0].sort().is_pointer();
        if is_guess && (is_refuted || is_alias) {
            self.dead_ends += 1;
            return false;
        } else if is_refuted {
            let unproved = self.known.prove(&fact, Effort::Full).err().unwrap_or(unproved);
            return self.fail(state, Problem::Fact(unproved)).is_some();
        }
        state.has_guessed |= is_guess;
        state.hard.push(fact);
        true
    }

    /// Whether the fact is `False`, or equates two different constructors.
    fn clashes(&self, fact: &Term) -> bool {
        let Some((Op::Eq, [left, right])) = fact.as_app() else { return fact.is(&Op::False) };
        let head = |side: &Term| constructor_of(&self.known.facts, side);
        head(left).zip(head(right)).is_some_and(|(left, right)| left.op() != right.op())
    }

    fn finish(&mut self, mut state: State) -> Option<State> {
        let leftover = self.leftover(&state);
        if !leftover.is_empty() {
            self.stuck.requests.extend(leftover.iter().cloned().map(Request::Vanish));
            return self.fail(&state, Problem::Leftover(leftover));
        }
        for fact in std::mem::take(&mut state.hard) {
            if let Err(unproved) = self.known.prove(&fact, Effort::Full) {
                return self.fail(&state, Problem::Fact(unproved));
            }
        }
        if state.obligations.is_empty() { Some(state) } else { self.guess(&state) }
    }

    /// Goes on with each set of values that the obligations suggest.
    fn guess(&mut self, state: &State) -> Option<State> {
        let unifier = Unifier { facts: &self.known.facts, bindings: state.bindings.clone() };
        let mut open: Vec<&Term> = state.obligations.iter().map(|(fact, _)| fact).collect();
        open.sort_by_key(|fact| !fact.is(&Op::Eq));
        let mut guesses: Vec<Bindings> =
            open.iter().flat_map(|fact| unifier.guesses(fact)).collect();
        let mut unknowns = vec![];
        unknowns_of(open.first()?, &mut unknowns);
        if let [counter] = &unknowns[..] {
            for value in near_namesake(counter, &self.known.facts.list()) {
                let mut bindings = unifier.bindings.clone();
                bindings.bind(counter, value);
                guesses.push(bindings);
            }
        }
        let mut arbitrary = unifier.bindings;
        for unknown in &unknowns {
            arbitrary.bind(unknown, any_value(self.known.facts.theory().module(), &unknown.sort));
        }
        guesses.push(arbitrary);
        let guessed = |bindings| State { bindings, has_guessed: true, ..state.clone() };
        guesses.into_iter().find_map(|bindings| self.solve(guessed(bindings)))
    }

    /// Comes back to a conjunct once some of the unknowns have been guessed.
    pub fn after_guessing(&mut self, state: &State, want: &Want) -> Option<State> {
        let mut later = state.clone();
        later.wants.push(want.clone());
        self.guess(&later)
    }

    fn leftover(&self, state: &State) -> Vec<Term> {
        let mut allowed: Vec<&Term> = match self.spare {
            Spare::Everything => return vec![],
            Spare::Nothing => vec![],
            Spare::Only(outside) => outside.iter().collect(),
        };
        let mut is_allowed = |conjunct: &Term| {
            allowed
                .iter()
                .position(|spare| *spare == conjunct)
                .map(|at| allowed.swap_remove(at))
                .is_some()
        };
        self.free(state)
            .into_iter()
            .map(|(_, held)| held.clone())
            .filter(|held| !is_allowed(held))
            .collect()
    }
}

/// The comparison of integers or pointers that a fact makes or denies.
pub fn comparison(fact: &Term) -> Option<&Term> {
    match fact.as_app()? {
        (Op::Not, [inner]) => comparison(inner),
        (Op::Lt | Op::Le | Op::Eq, [left, _])
            if matches!(left.sort(), Sort::Int | Sort::Pointer(_)) =>
        {
            Some(fact)
        }
        _ => None,
    }
}

/// A ghost counter of a loop is within one of its namesake from the start of the pass.
fn near_namesake(counter: &Var, known: &[Term]) -> Vec<Term> {
    let is_namesake = |var: &Var| var.name == counter.name && var.sort == Sort::Int;
    let mut namesake = None;
    for fact in known.iter().filter(|_| counter.sort == Sort::Int) {
        fact.walk(&mut |part| {
            namesake =
                part.as_var().filter(|var| is_namesake(var)).map(Var::term).or(namesake.take());
            true
        });
    }
    let Some(before) = namesake else { return vec![] };
    let moved = |op: Op| Term::app(op, [before.clone(), Term::int(1)]);
    vec![before.clone(), moved(Op::Add), moved(Op::Sub)]
}

fn take_apart(state: &mut State, want: &Want) {
    let (mut rest, mut witnesses) = (want.term.clone(), vec![]);
    loop {
        if let Some((name, sort)) = rest.bound_by(Binder::Exists) {
            let unknown = Term::unknown(Var::fresh(name.clone(), sort.clone()));
            rest = rest.instantiate(&unknown);
            witnesses.push(unknown);
        } else if let Some((Op::Guard, [fact, inner])) = rest.as_app() {
            state.oblige([fact.clone()], want.origin.is_guess);
            rest = inner.clone();
        } else {
            break;
        }
    }
    let conjuncts = rest.facts_and_conjuncts().1.into_iter().enumerate();
    let origin =
        |index: usize| Origin { is_piece: want.origin.is_piece && index == 0, ..want.origin };
    let parts = conjuncts.map(|(index, part)| state.want(part, origin(index))).collect();
    state.moves.push((want.id, Move::Provide { witnesses, parts }));
}
