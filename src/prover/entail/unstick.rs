//! What to do when an attempt is stuck: first what it asked for, then whatever may help.

use super::search::{Spare, comparison};
use super::shapes::{constructor_of, extent, is_newer, is_wand_like, subject};
use super::theorems::Lead;
use super::unfolding::Cases;
use super::{Known, Need, Plan, Prover, Request};
use crate::logic::{Binder, Layout, Op, Term, Var};
use crate::prover::failure::{Failure, Problem, Proved, Report};
use crate::prover::kernel::Goal;
use crate::prover::pure::Effort;
use crate::source::Span;

/// A failed attempt, with what it found lacking.
pub struct Stuck {
    pub problem: Problem,
    pub span: Option<Span>,
    pub requests: Vec<Request>,
    /// Requests that come from attempts that were unlikely anyway.
    pub hunches: Vec<Request>,
    /// Lemmas whose conclusions hold something that was missing.
    pub lemmas: Vec<Lead>,
}

impl Stuck {
    pub fn new(problem: Problem) -> Stuck {
        let (requests, hunches, lemmas) = Default::default();
        Stuck { problem, span: None, requests, hunches, lemmas }
    }
}

/// How to get at an element of an array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// Cut the array around it.
    Plain,
    /// Take it out, and hold a wand that puts it back.
    Focused,
}

/// What is left, along one line of cases, of each kind of step that could go on for ever.
#[derive(Clone, Copy)]
struct Budget {
    steps: usize,
    splits: usize,
    hunches: usize,
    lemmas: usize,
}

const BUDGET: Budget = Budget { steps: 400, splits: 6, hunches: 5, lemmas: 4 };

type Attempt<'t, 'a, T> = &'t dyn Fn(&Goal<'a>) -> Result<T, Stuck>;

/// Why a line of cases failed, and what only a goal outside its wand could do about it.
struct Defeat {
    failure: Failure,
    stuck: Stuck,
    /// It came of too many splits, so an earlier failure says more.
    is_deep: bool,
}

impl From<Failure> for Box<Defeat> {
    fn from(failure: Failure) -> Box<Defeat> {
        Box::new(Defeat { stuck: Stuck::new(failure.problem.clone()), failure, is_deep: false })
    }
}

type Pursued<'a, T> = Result<Vec<(Goal<'a>, T)>, Box<Defeat>>;

struct Pursuit<'t, 'a, T> {
    prover: Prover<'t>,
    attempt: Attempt<'t, 'a, T>,
    style: Style,
    /// Under a wand: the conjuncts outside it, and a variable older than any inside.
    outside: Option<(&'t [Term], &'t Var)>,
    /// A wand that is being absorbed, and so must stay as it is.
    reserved: Option<&'t Term>,
}

impl Prover<'_> {
    /// Changes the goal until `attempt` succeeds in each of its cases.
    pub fn persist<'a, T>(
        &self,
        goal: Goal<'a>,
        style: Style,
        attempt: Attempt<'_, 'a, T>,
    ) -> Proved<Vec<(Goal<'a>, T)>> {
        match self.postponing.get() {
            Some(occasion) => self.persist_postponing(goal, style, attempt, occasion),
            None => self.insist(goal, style, attempt),
        }
    }

    /// `persist`, and if that finds no cell to load or store, again after a lemma that gives one.
    pub fn reach<'a, T>(
        &self,
        goal: Goal<'a>,
        style: Style,
        attempt: Attempt<'_, 'a, T>,
    ) -> Proved<Vec<(Goal<'a>, T)>> {
        self.persist(goal.clone(), style, attempt).or_else(|failure| {
            let Problem::Missing(blank) = &failure.problem else { return Err(failure) };
            let leads = self.theorems.exposing(blank, goal.facts());
            let pursuit = Pursuit { prover: *self, attempt, style, outside: None, reserved: None };
            pursuit.try_lemmas(&goal, &leads, BUDGET).ok_or(failure)
        })
    }

    /// `persist`, with no goal left open.
    pub(super) fn insist<'a, T>(
        &self,
        goal: Goal<'a>,
        style: Style,
        attempt: Attempt<'_, 'a, T>,
    ) -> Proved<Vec<(Goal<'a>, T)>> {
        let pursuit = Pursuit { prover: *self, attempt, style, outside: None, reserved: None };
        pursuit.pursue(goal, BUDGET).map_err(|defeat| defeat.failure)
    }

    /// Like `find`, without using the conjunct `wand`.
    pub(super) fn find_beside<'a>(
        &self,
        goal: Goal<'a>,
        wand: &Term,
        binders: &[Var],
        premise: &Term,
    ) -> Proved<Vec<(Goal<'a>, Plan)>> {
        let attempt = |goal: &Goal| {
            let mut others = goal.held().to_vec();
            let skipped =
                others.iter().position(|held| held == wand).ok_or(Stuck::new(Problem::GaveUp))?;
            others.remove(skipped);
            let beside = Goal::trial(goal.facts().clone(), others, &Term::constant(Op::Emp));
            let mut plan =
                self.search(&beside, binders, std::slice::from_ref(premise), Spare::Everything)?;
            plan.footprint.iter_mut().for_each(|used| *used += usize::from(*used >= skipped));
            Ok(plan)
        };
        let pursuit = Pursuit {
            prover: *self,
            attempt: &attempt,
            style: Style::Plain,
            outside: None,
            reserved: Some(wand),
        };
        pursuit
            .pursue(goal, Budget { splits: 1, hunches: 0, lemmas: 0, ..BUDGET })
            .map_err(|defeat| defeat.failure)
    }

    /// The outcome of `attempt` in one possible case of a goal under a wand, if there is any.
    pub(super) fn try_under_wand<'a, T>(
        &self,
        goal: Goal<'a>,
        outside: &[Term],
        watermark: &Var,
        attempt: Attempt<'_, 'a, T>,
    ) -> Result<Option<T>, Stuck> {
        let Some(goal) = self.settle(goal).map_err(|failure| Stuck::new(failure.problem))? else {
            return Ok(None);
        };
        let outside = Some((outside, watermark));
        let pursuit =
            Pursuit { prover: *self, attempt, style: Style::Plain, outside, reserved: None };
        match pursuit.pursue(goal, Budget { splits: 3, hunches: 2, ..BUDGET }) {
            Ok(cases) => Ok(cases.into_iter().next().map(|(_, found)| found)),
            Err(defeat) => Err(defeat.stuck),
        }
    }

    /// `None` if the request does not apply.
    fn grant<'a>(
        &self,
        goal: &Goal<'a>,
        request: &Request,
        style: Style,
    ) -> Proved<Option<Cases<'a>>> {
        let (start, known) = (goal.clone(), Known::new(*self, goal));
        let cases = match request {
            Request::Unfold(conjunct) => self.unfold(start, conjunct)?,
            Request::Vanish(array) if extent(array).is_some() => {
                return Ok(self.drop_empty(start, array).ok().map(|goal| vec![goal]));
            }
            Request::Vanish(conjunct) if is_unfoldable(goal, conjunct) => {
                return Ok(Some(self.unfold(start, conjunct)?).filter(|cases| cases.len() < 2));
            }
            Request::Carve(block, layout) => self.carve(start, block, layout)?,
            Request::Element(array, index) if style == Style::Focused => {
                self.focus(start, array, index)?
            }
            Request::Element(array, index) => self.set_apart(start, array, index)?,
            Request::Cut(array, index) => self.cut(start, array, index)?,
            Request::Absorb(wand) => return Ok(self.absorb(start, wand).ok()),
            Request::Decide(fact) if !known.is_evident(fact) && !known.is_refuted(fact) => {
                self.settle_all(start.decide(fact)?)?
            }
            Request::Destruct(term) if constructor_of(goal.facts(), term).is_none() => {
                self.split(start, term, &[])?.into_iter().map(|(case, _)| case).collect()
            }
            Request::Eliminate(fact) => {
                self.settle_all(self.have(start, fact)?.eliminate(fact)?)?
            }
            _ => return Ok(None),
        };
        Ok(Some(cases))
    }
}

fn is_unfoldable(goal: &Goal, conjunct: &Term) -> bool {
    matches!(
        conjunct.op(),
        Some(Op::Call(_) | Op::Either | Op::Ite | Op::Match(_) | Op::Blank(Layout::Struct(_)))
    ) && !is_wand_like(goal.facts().theory(), conjunct)
}

/// The disjunctions and existential facts that have not been taken apart yet, the latest first.
fn open_facts(goal: &Goal) -> Vec<Term> {
    let given = goal.facts().list();
    let is_taken_apart = |fact: &Term| match fact.bound_by(Binder::Exists) {
        Some(_) => {
            let witness = Term::unknown(Var::fresh(
                "",
                fact.bound_by(Binder::Exists)
                    .map_or(crate::logic::Sort::Int, |(_, sort)| sort.clone()),
            ));
            let body = fact.instantiate(&witness);
            given.iter().any(|known| super::unify::Bindings::default().match_exactly(&body, known))
        }
        None => fact.arguments().iter().any(|case| goal.facts().contains(case)),
    };
    let conjuncts = given.iter().rev().flat_map(|fact| {
        let (first, last) = fact.spine(&Op::And);
        first.into_iter().chain([last])
    });
    let has_cases = |fact: &Term| {
        (fact.is(&Op::Or) && !fact.arguments()[0].is(&Op::IsAddress))
            || fact.bound_by(Binder::Exists).is_some()
    };
    conjuncts.filter(|fact| has_cases(fact) && !is_taken_apart(fact)).collect()
}

impl<'a, T> Pursuit<'_, 'a, T> {
    fn pursue(&self, goal: Goal<'a>, budget: Budget) -> Pursued<'a, T> {
        let mut stuck = match (self.attempt)(&goal) {
            Ok(found) => return Ok(vec![(goal, found)]),
            Err(stuck) => stuck,
        };
        if budget.steps == 0 || !self.prover.spend(10) {
            return Err(Report::new(Problem::GaveUp, &goal).into());
        }
        let budget = Budget { steps: budget.steps - 1, ..budget };
        let known = Known::new(self.prover, &goal);
        let requests = std::mem::take(&mut stuck.requests);
        let requests = self.spell_out(&goal, &known, requests, &mut stuck);
        let (outer, requests): (Vec<_>, Vec<_>) =
            requests.into_iter().partition(|request| self.is_outside(request));
        let (plain, splitting): (Vec<_>, Vec<_>) =
            requests.into_iter().partition(|request| match request {
                Request::Unfold(conjunct) => self.prover.is_settled(&goal, conjunct),
                request => !matches!(
                    request,
                    Request::Decide(_) | Request::Destruct(_) | Request::Absorb(_)
                ),
            });
        for request in &plain {
            match self.prover.grant(&goal, request, self.style) {
                Ok(Some(cases)) => return self.pursue_all(cases, budget),
                Ok(None) => {}
                Err(failure) if matches!(failure.problem, Problem::Internal(_)) => {
                    return Err(failure.into());
                }
                Err(failure) => stuck.problem = failure.problem,
            }
        }
        let mut failure = Report::new(stuck.problem.clone(), &goal);
        failure.span = stuck.span;
        let lemmas = std::mem::take(&mut stuck.lemmas);
        if let Some(found) = self.try_lemmas(&goal, &lemmas, budget) {
            return Ok(found);
        }
        if !splitting.is_empty() {
            let bare = goal
                .held()
                .iter()
                .filter(|held| self.is_bare(&goal, held))
                .cloned()
                .map(Request::Unfold);
            for request in bare.chain(splitting).filter(|request| !self.is_outside(request)) {
                let Some(cases) = self.granted(&goal, &request)? else { continue };
                let Some(splits) = budget.splits.checked_sub(usize::from(cases.len() > 1)) else {
                    return Err(Box::new(Defeat { failure, stuck, is_deep: true }));
                };
                match self.pursue_all(cases, Budget { splits, ..budget }) {
                    Err(defeat) if defeat.is_deep => {
                        return Err(Box::new(Defeat { failure, ..*defeat }));
                    }
                    Err(defeat) if matches!(request, Request::Absorb(_)) => {
                        failure = defeat.failure
                    }
                    outcome => return outcome,
                }
            }
        }
        let hunches = std::mem::take(&mut stuck.hunches);
        let hunches = if outer.is_empty() {
            self.spell_out(&goal, &known, hunches, &mut stuck)
        } else {
            vec![]
        };
        if outer.is_empty() {
            match self.explore(&goal, &stuck, &hunches, budget) {
                Some(Ok(found)) => return Ok(found),
                Some(Err(defeat)) if matches!(defeat.failure.problem, Problem::Internal(_)) => {
                    return Err(defeat);
                }
                Some(Err(defeat)) if !defeat.stuck.requests.is_empty() => {
                    stuck.requests = defeat.stuck.requests
                }
                _ => {}
            }
        }
        stuck.requests.extend(outer);
        stuck.hunches.extend(hunches);
        stuck.hunches.retain(|hunch| self.is_outside(hunch));
        Err(Box::new(Defeat { failure, stuck, is_deep: false }))
    }

    /// The last case first, since that is where a datatype recurs and a hopeless search shows.
    fn pursue_all(&self, cases: Cases<'a>, budget: Budget) -> Pursued<'a, T> {
        let mut found = vec![];
        for case in cases.into_iter().rev() {
            found.splice(0..0, self.pursue(case, budget)?);
            if self.outside.is_some() && !found.is_empty() {
                break;
            }
        }
        Ok(found)
    }

    fn is_outside(&self, request: &Request) -> bool {
        self.outside.is_some_and(|(outside, watermark)| request.is_outside(outside, watermark))
    }

    fn granted(&self, goal: &Goal<'a>, request: &Request) -> Proved<Option<Cases<'a>>> {
        if matches!(request, Request::Absorb(wand) if self.reserved.is_some_and(|reserved| reserved == wand))
        {
            return Ok(None);
        }
        match self.prover.grant(goal, request, self.style) {
            Err(failure) if !matches!(failure.problem, Problem::Internal(_)) => Ok(None),
            outcome => outcome,
        }
    }

    /// Whether it is a predicate of a constructor without fields, which mostly hides a fact.
    fn is_bare(&self, goal: &Goal, conjunct: &Term) -> bool {
        let value = subject(goal.facts().theory(), conjunct)
            .and_then(|subject| constructor_of(goal.facts(), subject));
        value.is_some_and(|value| value.arguments().is_empty())
    }

    /// Turns each address that was missed into requests about the conjuncts that may hold it.
    fn spell_out(
        &self,
        goal: &Goal,
        known: &Known,
        requests: Vec<Request>,
        stuck: &mut Stuck,
    ) -> Vec<Request> {
        let (mut seen, mut found) = (vec![], vec![]);
        for request in requests {
            if seen.contains(&request) {
                continue;
            }
            match &request {
                Request::Reach(need) => match self.prover.holders(known, goal.held(), need) {
                    Ok(holders) => found.extend(holders),
                    Err((problem, splits)) => {
                        if matches!(&stuck.problem, Problem::Missing(conjunct) if *conjunct == need.0)
                        {
                            stuck.problem = problem;
                        }
                        stuck.hunches.extend(splits);
                    }
                },
                Request::Boundary(address) => {
                    found.extend(self.prover.boundary(known, goal.held(), address))
                }
                other => found.push(other.clone()),
            }
            seen.push(request);
        }
        found
    }

    /// Applying a lemma cannot be undone, so each is followed only as far as it leads.
    fn try_lemmas(
        &self,
        goal: &Goal<'a>,
        lemmas: &[Lead],
        budget: Budget,
    ) -> Option<Vec<(Goal<'a>, T)>> {
        let budget = Budget { lemmas: budget.lemmas.checked_sub(1)?, ..budget };
        let applied = lemmas.iter().filter_map(|lead| self.prover.apply(goal.clone(), lead).ok());
        applied.take(3).find_map(|cases| self.pursue_all(cases, budget).ok())
    }

    /// Steps that nothing asked for: those that lose nothing first, then case splits.
    fn explore(
        &self,
        goal: &Goal<'a>,
        stuck: &Stuck,
        hunches: &[Request],
        budget: Budget,
    ) -> Option<Pursued<'a, T>> {
        self.prover.fuel.long_shot(|| {
            self.try_exploring(goal, stuck, hunches, budget)
                .unwrap_or_else(|failure| Some(Err(failure.into())))
        })
    }

    fn try_exploring(
        &self,
        goal: &Goal<'a>,
        stuck: &Stuck,
        hunches: &[Request],
        budget: Budget,
    ) -> Proved<Option<Pursued<'a, T>>> {
        let prover = self.prover;
        if prover.overlap(goal)? {
            return Ok(Some(Ok(vec![])));
        }
        let is_free = |request: &Request| !self.is_outside(request);
        let folded: Vec<&Term> =
            goal.held().iter().rev().filter(|held| is_unfoldable(goal, held)).collect();
        let sure = hunches
            .iter()
            .filter(|hunch| matches!(hunch, Request::Carve(..) | Request::Cut(..)))
            .cloned();
        for request in
            folded.iter().map(|held| Request::Vanish((*held).clone())).chain(sure).filter(is_free)
        {
            if let Some(cases) = self.granted(goal, &request)? {
                return Ok(Some(self.pursue_all(cases, budget)));
            }
        }
        if let Some(wiser) = prover.learn_all(goal)? {
            return Ok(Some(self.pursue(wiser, budget)));
        }
        if prover.spend(40) && prover.refute(goal, Effort::Full)? {
            return Ok(Some(Ok(vec![])));
        }
        if let Some(found) = self.try_lemmas(
            goal,
            &prover.theorems.promising(goal.facts(), prover.uses_all_lemmas),
            budget,
        ) {
            return Ok(Some(Ok(found)));
        }
        let Some(fewer) = budget.hunches.checked_sub(1) else { return Ok(None) };
        let budget = Budget { hunches: fewer, ..budget };
        for wand in goal.held().iter().filter(|held| is_wand_like(goal.facts().theory(), held)) {
            if let Some(cases) = self.granted(goal, &Request::Absorb(wand.clone()))?
                && let Ok(found) =
                    self.pursue_all(cases, Budget { hunches: fewer.min(2), ..budget })
            {
                return Ok(Some(Ok(found)));
            }
        }
        for request in self.splits(goal, stuck, hunches, &folded).into_iter().filter(is_free) {
            if let Some(cases) = self.granted(goal, &request)? {
                return Ok(Some(self.pursue_all(cases, budget)));
            }
        }
        Ok(None)
    }

    /// The case splits that bear on a problem, the likeliest first.
    fn splits(
        &self,
        goal: &Goal,
        stuck: &Stuck,
        hunches: &[Request],
        folded: &[&Term],
    ) -> Vec<Request> {
        let terms = stuck.problem.terms();
        let (mut variables, mut separations, mut conditions) = (vec![], vec![], vec![]);
        for term in &terms {
            term.walk(&mut |part| {
                variables.extend(part.as_var().cloned());
                let is_ground = |term: &Term| term.loose_binders() == 0 && !term.has_unknowns();
                match part.as_app() {
                    Some((Op::Ite, [condition, ..])) if is_ground(condition) => {
                        conditions.push(condition.clone())
                    }
                    Some((Op::Eq, [left, _])) if left.sort().is_pointer() && is_ground(part) => {
                        separations.extend(comparison(part).cloned());
                    }
                    _ => {}
                }
                true
            });
        }
        let bears = |term: &Term| variables.iter().any(|var| term.mentions(var));
        let clashes = |conjunct: &Term| {
            let cells = goal
                .held()
                .iter()
                .filter(|held| matches!(held.op(), Some(Op::Cell(_) | Op::Token(_))));
            cells
                .into_iter()
                .any(|cell| self.prover.may_hold(goal.facts(), conjunct, &Need(cell.clone()), 0))
        };
        let unfolding = |test: &dyn Fn(&Term) -> bool| -> Vec<Request> {
            folded
                .iter()
                .filter(|held| test(held))
                .map(|held| Request::Unfold((*held).clone()))
                .collect()
        };
        let is_choice = |conjunct: &Term| !matches!(conjunct.op(), Some(Op::Call(_)));
        let (near, far): (Vec<Term>, Vec<Term>) =
            open_facts(goal).into_iter().partition(|fact| bears(fact));
        let is_about_memory = !matches!(stuck.problem, Problem::Fact(_) | Problem::Undefined(..));
        let is_local =
            |term: &Term| self.outside.is_none_or(|(_, watermark)| is_newer(term, watermark));
        [
            unfolding(&clashes),
            unfolding(&is_choice),
            separations.into_iter().map(Request::Decide).collect(),
            near.into_iter().filter(|_| is_about_memory).map(Request::Eliminate).collect(),
            conditions.into_iter().filter(|_| is_about_memory).map(Request::Decide).collect(),
            hunches.to_vec(),
            unfolding(&|conjunct| bears(conjunct) && is_local(conjunct)),
            far.into_iter().filter(|_| is_about_memory).map(Request::Eliminate).collect(),
        ]
        .concat()
    }
}
