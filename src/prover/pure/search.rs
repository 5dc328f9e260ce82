//! The search: it takes the goal apart, then repairs the candidate model until none is left.
//! A branch that cannot be closed fails the whole goal, and an unused split is dropped.

use std::rc::Rc;

use super::arithmetic::to_literal;
use super::attempts::SPLIT_DEPTH;
use super::clause::{Clause, Kind};
use super::graph::Age;
use super::matching::Round;
use super::proof::{Case, Split, Step, law};
use super::state::{State, is_atom};
use super::terms::{eq, falsehood, int, is_comparison, le, not};
use super::trigger::Quantifier;
use crate::logic::{Binder, Op, Sort, Term, Var};

/// Instances of instances go this many rounds deep.
const MAX_ROUNDS: u8 = 4;
/// The round from which loose triggers count.
const LOOSE_ROUND: u8 = 3;
const MAX_SPLITS: u16 = 400;
/// Splits on integers that no fact asks for, on one branch.
const MAX_CUTS: u8 = 24;
/// How many of them come before the means that are further fetched.
const FIRST_CUTS: u8 = 6;
const MAX_COINCIDENCES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Quick,
    /// Full, but for what an induction would do better.
    Shallow,
    Full,
}

/// Which of the lemmas that the user did not name are matched. They come in late, because an
/// instance that is beside the point brings terms and case splits of its own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Library {
    Closed,
    /// Those about the user's functions that are at hand.
    Related,
    All,
    /// All, by loose triggers too.
    Loose,
}

/// One branch of the search, with what it has used up.
#[derive(Clone)]
pub struct Branch<'a> {
    pub state: State<'a>,
    pub reach: Reach,
    /// The visible lemmas, each with whether the user named it.
    pub lemmas: Rc<[(&'a Quantifier, bool)]>,
    pub library: Library,
    /// The number of the first clause that this query has added.
    first_clause: usize,
    pub round: u8,
    pub splits: u16,
    pub cuts: u8,
    pub constructor_splits: u8,
    /// How many attempts that may fail enclose this one.
    pub nesting: u8,
}

/// The branch that could not be closed.
pub struct Stuck<'a> {
    pub state: State<'a>,
    /// The comparison that it was to prove.
    pub comparison: Option<Term>,
}

pub type Outcome<'a> = Result<Step, Box<Stuck<'a>>>;

impl<'a> Branch<'a> {
    pub fn new(
        state: State<'a>,
        reach: Reach,
        lemmas: Rc<[(&'a Quantifier, bool)]>,
        first_clause: usize,
    ) -> Self {
        Branch {
            state,
            reach,
            lemmas,
            first_clause,
            library: Library::Closed,
            round: 1,
            splits: 0,
            cuts: 0,
            constructor_splits: 0,
            nesting: 0,
        }
    }

    pub fn prove(mut self, goal: &Term) -> Outcome<'a> {
        if let Some(proof) = self.state.proof_of(goal) {
            return Ok(proof.clone());
        }
        if let Some((name, sort)) = goal.bound_by(Binder::All) {
            let variable = Var::fresh(name.clone(), sort.clone());
            return Ok(self.prove(&goal.instantiate(&variable.term()))?.generalise(variable));
        }
        match goal.as_app() {
            Some((Op::And, [p, q])) => Ok(self.clone().prove(p)?.both(self.prove(q)?)),
            Some((Op::Implies, [p, q])) => {
                let hypothesis = self.suppose(p);
                Ok(self.prove(q)?.discharge(hypothesis))
            }
            Some((Op::Not, [p])) => self.state.establish(goal).map(Ok).unwrap_or_else(|| {
                let hypothesis = self.suppose(p);
                Ok(self.refute(goal)?.deny(hypothesis).simplified())
            }),
            _ if is_comparison(goal) => self.state.establish(goal).map(Ok).unwrap_or_else(|| {
                let negation = self.suppose(&not(goal));
                Ok(self.refute(goal)?.conclude(&negation, goal))
            }),
            _ => {
                self.state.admit(goal);
                self.solve(goal)
            }
        }
    }

    fn suppose(&mut self, fact: &Term) -> Step {
        let hypothesis = Step::assumed(fact.clone());
        self.state.suppose(&hypothesis);
        hypothesis
    }

    /// Proves `false`, now that the opposite of `goal` is assumed.
    fn refute(self, goal: &Term) -> Outcome<'a> {
        self.solve(&falsehood()).map_err(|mut stuck| {
            stuck.comparison = Some(goal.clone());
            stuck
        })
    }

    pub fn stuck(self) -> Outcome<'a> {
        Err(Box::new(Stuck { state: self.state, comparison: None }))
    }

    /// Proves a goal that is `false`, an atom, an equation, a disjunction or an existential.
    pub fn solve(mut self, goal: &Term) -> Outcome<'a> {
        loop {
            self.state.propagate();
            if let Some(proof) = self.state.known(goal) {
                return Ok(proof);
            }
            if self.reach == Reach::Quick {
                self.state.settle_violated(self.first_clause)
            } else {
                self.state.settle_fully()
            }
            if let Some(proof) = self.state.known(goal) {
                return Ok(proof);
            } else if !self.state.budget.spend(1) {
                return self.stuck();
            }
            let round = self.instantiate();
            if round.added {
                continue;
            } else if let Some(outcome) = self.reduce_goal(goal) {
                return outcome;
            }
            let coincidences = self.state.coincidences();
            if self.confirm(&coincidences) {
                continue;
            } else if let Some(contradiction) = self.state.arithmetic.refute_in_integers() {
                return Ok(contradiction.absurd(goal));
            } else if self.reach == Reach::Quick {
                return self.guess(goal).map_or_else(|| self.stuck(), Ok);
            } else if self.state.deepen() {
                continue;
            } else if self.splits >= MAX_SPLITS {
                self.state.budget.set(0);
                return self.stuck();
            }
            if let Some((clause, split)) = self.violated_clause() {
                if matches!(split, Split::Destruct(_)) {
                    self.state.retire(&clause);
                }
                return self.split(split, clause.age, goal);
            } else if let Some(split) = self.split_for_side(goal) {
                return self.split(split, Age::default(), goal);
            } else if self.open_library(Library::Related) {
                continue;
            } else if let Some(split) =
                self.stuck_match().or_else(|| self.chance_split(&coincidences))
            {
                return self.split(split, Age::default(), goal);
            } else if round.deferred && self.round < MAX_ROUNDS {
                self.round += 1;
                continue;
            } else if let Some(clause) = self.unordered_pair().or_else(|| self.open_disjunction()) {
                self.state.retire(&clause);
                return self.split(Split::Destruct(clause.disjunction()), clause.age, goal);
            } else if let Some(split) = self.cut(FIRST_CUTS) {
                return self.split(split, Age::default(), goal);
            } else if let Some(proof) = self.guess(goal) {
                return Ok(proof);
            } else if self.prove_a_premise() || self.join_lists() {
                continue;
            } else if self.round < LOOSE_ROUND {
                self.round = LOOSE_ROUND;
                continue;
            } else if self.reach == Reach::Full && self.open_library(Library::All) {
                continue;
            }
            match self.last_split(goal) {
                Some(split) => return self.split(split, Age::default(), goal),
                None if self.unfold_stuck_lists() || self.reach_for_instances() => {}
                None if self.reach == Reach::Full && self.open_library(Library::Loose) => {}
                None => return self.stuck(),
            }
        }
    }

    /// Looks for instances of the known `ALL` facts that no term at hand leads to.
    fn reach_for_instances(&mut self) -> bool {
        self.state.instantiate_at_ends() || self.state.index_enclosing_lists()
    }

    /// Whether that lets in more lemmas.
    fn open_library(&mut self, library: Library) -> bool {
        let opens = self.library < library && !self.lemmas.is_empty();
        self.library = self.library.max(library);
        opens
    }

    fn instantiate(&mut self) -> Round {
        let mut round = Round::default();
        if self.reach == Reach::Quick {
            return round;
        }
        let (facts, lemmas) = (self.state.quantifiers.clone(), self.lemmas.clone());
        let facts = facts.iter().rev().map(|fact| (&**fact, true));
        let rounds = |round: u8| Some(Age { round, depth: u8::MAX });
        let callers_terms = Some(Age { round: 1, depth: 4 });
        for (quantifier, is_named) in facts.chain(lemmas.iter().copied()) {
            let is_at_hand = |head: &Op| self.state.graph.with_head(head).next().is_some();
            let is_related = |heads: &Vec<Op>| !heads.is_empty() && heads.iter().all(is_at_hand);
            let strict = match self.library {
                _ if is_named => rounds(self.round),
                Library::Closed => None,
                _ if quantifier.subjects.iter().any(is_related) => rounds(self.round),
                library => callers_terms.filter(|_| library >= Library::All),
            };
            let loose = match self.round.checked_sub(LOOSE_ROUND) {
                Some(extra) if is_named => rounds(1 + extra),
                _ => callers_terms.filter(|_| self.library == Library::Loose),
            };
            for (triggers, limit) in
                [(&quantifier.triggers, strict), (&quantifier.loose_triggers, loose)]
            {
                if let Some(limit) = limit {
                    self.state.instantiate(quantifier, triggers, limit, &mut round);
                }
            }
        }
        round.added |= self.state.has_new_facts();
        self.state.exchange();
        round
    }

    /// Replaces the goal by an equivalent one, if there is a simpler one.
    fn reduce_goal(&mut self, goal: &Term) -> Option<Outcome<'a>> {
        let by = |law: Step| {
            let premise = self.clone().prove(&law.conclusion().arguments()[0]);
            Some(premise.map(|premise| law.apply(&premise)))
        };
        match goal.as_app() {
            Some((Op::Eq, [a, b])) => match a.sort() {
                Sort::Function(..) => by(law::same_function(a, b)),
                Sort::Prop => by(law::same_fact(a, b)),
                Sort::List(_) if self.reach > Reach::Quick && self.state.is_indexed(a, b) => {
                    by(law::same_list(a, b))
                }
                _ => self.by_fields(a, b),
            },
            Some((Op::Or, sides)) => {
                let index = sides.iter().position(|side| self.state.theory.has_decision(side))?;
                Some(self.by_either_side(goal, index))
            }
            _ if is_atom(goal) => {
                let (equation, _) = self.state.atom(self.state.graph.id(goal)?)?.meaning.clone()?;
                let meaning = self.clone().prove(&equation.conclusion().arguments()[1]);
                Some(meaning.map(|meaning| self.state.folded(&equation, &meaning, goal)))
            }
            _ => None,
        }
    }

    /// Proves a disjunction whose side `index` is decidable.
    fn by_either_side(&self, goal: &Term, index: usize) -> Outcome<'a> {
        let (side, other) = (&goal.arguments()[index], &goal.arguments()[1 - index]);
        let mut branch = self.clone();
        let (yes, no) = (Step::assumed(side.clone()), branch.suppose(&not(side)));
        let proof = branch.prove(other)?.side(1 - index, goal);
        if !proof.uses(&no) {
            return Ok(proof);
        }
        let case = |hypothesis, proof| Case { variables: vec![], hypothesis, proof };
        let cases = vec![case(yes.clone(), yes.side(index, goal)), case(no, proof)];
        Ok(Step::cases(Split::Decide(side.clone()), cases, goal))
    }

    /// Learns those of the equations that follow from the arithmetic.
    fn confirm(&mut self, equations: &[Term]) -> bool {
        let mut progress = false;
        for equation in equations.iter().take(MAX_COINCIDENCES) {
            self.state.budget.spend(1);
            if let Some(proof) = self.state.arithmetic.entail(equation) {
                progress |= self.state.learn(proof);
            }
        }
        progress
    }

    /// The violated clause that is closest to the caller's terms, and how to split on it.
    fn violated_clause(&mut self) -> Option<(Rc<Clause>, Split)> {
        let clauses = self.state.clauses.iter().rev().filter(|clause| self.state.violates(clause));
        let mut clauses: Vec<Rc<Clause>> = clauses.cloned().collect();
        self.state.budget.spend(self.state.clauses.len() / 16);
        clauses.sort_by_key(|clause| {
            (clause.age.round, clause.kind != Kind::Existential, clause.age.depth / 5)
        });
        clauses.into_iter().find_map(|clause| {
            let split = match clause.kind {
                Kind::Branches => Split::Decide(self.undecided(clause.branches()[1])?),
                Kind::Implication => {
                    let missing = self.state.missing(clause.sides().0);
                    Split::Decide(missing.iter().find_map(|fact| self.undecided(fact))?)
                }
                _ => Split::Destruct(clause.disjunction()),
            };
            Some((clause, split))
        })
    }

    /// A decidable literal on which `fact` depends and that has not been split on.
    pub fn undecided(&mut self, fact: &Term) -> Option<Term> {
        match fact.as_app() {
            Some((Op::And | Op::Or | Op::Implies | Op::Not, parts)) => {
                parts.iter().find_map(|part| self.undecided(part))
            }
            _ if self.state.theory.has_decision(fact) => {
                let open =
                    self.state.known(fact).is_none() && self.state.known(&not(fact)).is_none();
                open.then(|| fact.clone())
            }
            _ if is_atom(fact) => {
                let atom = self.state.atom(self.state.graph.id(fact)?)?;
                let (equation, _) = atom.meaning.clone().filter(|_| atom.truth.is_none())?;
                self.undecided(&equation.conclusion().arguments()[1])
            }
            _ => None,
        }
    }

    /// A split that stops the model from equating terms by chance.
    fn chance_split(&mut self, coincidences: &[Term]) -> Option<Split> {
        coincidences.iter().find_map(|equation| self.undecided(equation)).map(Split::Decide)
    }

    /// A disequality that the model may satisfy only through fractions or wrong products.
    fn unordered_pair(&mut self) -> Option<Rc<Clause>> {
        let state = &self.state;
        let is_unordered =
            |clause: &&Rc<Clause>| clause.kind == Kind::Different && clause.age.round == 0;
        let clause = state
            .clauses
            .iter()
            .rev()
            .find(is_unordered)
            .filter(|_| self.cuts < FIRST_CUTS)?
            .clone();
        let is_doubtful =
            state.arithmetic.fractions().next().is_some() || !state.miscomputed().is_empty();
        self.cuts += u8::from(is_doubtful);
        is_doubtful.then_some(clause)
    }

    /// A split on which it may depend which side of a disjunctive goal holds.
    fn split_for_side(&mut self, goal: &Term) -> Option<Split> {
        goal.is(&Op::Or).then_some(())?;
        let literal = self.undecided(goal).map(Split::Decide);
        literal.or_else(|| Some(Split::Destruct(self.open_disjunction()?.fact.clone())))
    }

    /// A disjunction that the model may satisfy only because an atom is not known to hold.
    fn open_disjunction(&mut self) -> Option<Rc<Clause>> {
        let clauses = self.state.clauses.clone();
        let mut disjunctions =
            clauses.iter().rev().filter(|clause| clause.kind == Kind::Disjunction);
        let is_open = |clause: &&Rc<Clause>| {
            let fact = clause.fact.conclusion();
            !self.state.theory.has_decision(fact)
                && fact.arguments().iter().all(|side| self.state.known(side).is_none())
        };
        disjunctions.find(is_open).cloned()
    }

    /// A split that rules out a fraction in the model, unless `limit` have been made.
    fn cut(&mut self, limit: u8) -> Option<Split> {
        if self.cuts >= limit {
            return None;
        }
        let arithmetic = &self.state.arithmetic;
        let fractions: Vec<_> = arithmetic.fractions().collect();
        // Taking them in turn keeps one unbounded unknown from using up all the cuts.
        let (variable, floor) = fractions.get(usize::from(self.cuts) % fractions.len().max(1))?;
        self.cuts += 1;
        Some(Split::Decide(le(arithmetic.atom_of(*variable)?, int(to_literal(floor)))))
    }

    fn last_split(&mut self, goal: &Term) -> Option<Split> {
        if let Some(literal) = self.undecided_for_witness(goal) {
            return Some(Split::Decide(literal));
        } else if self.cuts < MAX_CUTS
            && let Some(comparison) = self.state.undecided_operand()
        {
            self.cuts += 1;
            return Some(Split::Decide(comparison));
        }
        self.cut(MAX_CUTS).or_else(|| self.stuck_call(goal))
    }

    pub fn split(mut self, split: Split, age: Age, goal: &Term) -> Outcome<'a> {
        let theory = self.state.theory;
        let alternatives: Vec<(Vec<Var>, Term)> = match &split {
            Split::Decide(fact) => vec![(vec![], fact.clone()), (vec![], not(fact))],
            Split::Destruct(fact) => match fact.conclusion().bound_by(Binder::Exists) {
                Some((name, sort)) => {
                    let witness = Var::fresh(name.clone(), sort.clone());
                    vec![(vec![witness.clone()], fact.conclusion().instantiate(&witness.term()))]
                }
                None => fact
                    .conclusion()
                    .arguments()
                    .iter()
                    .map(|side| (vec![], side.clone()))
                    .collect(),
            },
            Split::Constructors(term) => {
                let alternative = |constructor: std::sync::Arc<_>| {
                    let fields = theory.fresh_fields(&constructor);
                    let value = Term::app(
                        Op::Construct(constructor),
                        fields.iter().map(Var::term).collect::<Vec<_>>(),
                    );
                    (fields, eq(term, value))
                };
                theory.module().constructors(term.sort()).into_iter().map(alternative).collect()
            }
        };
        let age = match &split {
            Split::Constructors(term) => {
                let graph = &self.state.graph;
                graph.id(term).map_or(age, |id| graph.node(id).age).deeper(SPLIT_DEPTH)
            }
            _ => age,
        };
        self.splits += 1;
        self.state.budget.spend(4);
        let mut cases = vec![];
        for (variables, fact) in alternatives {
            let (mut branch, hypothesis) = (self.clone(), Step::assumed(fact));
            branch.state.at_age(age, |state| state.suppose(&hypothesis));
            let proof = branch.solve(goal)?;
            if !proof.uses(&hypothesis) && !proof.mentions(&variables) {
                return Ok(proof);
            }
            cases.push(Case { variables, hypothesis, proof });
        }
        Ok(Step::cases(split, cases, goal))
    }
}
