//! Which terms set off an instance of a quantified fact.

use super::proof::Step;
use super::state::is_atom;
use super::terms::operands;
use super::witness::boundary;
use crate::logic::{Binder, Node, Op, Sort, Term, Var};

#[derive(Clone, PartialEq)]
pub struct Pattern {
    pub term: Term,
    /// The pattern is a premise, and matches only atoms that are known to hold.
    pub must_hold: bool,
}

/// Patterns that together hold all the variables.
pub type Trigger = Vec<Pattern>;

pub struct Quantifier {
    pub fact: Step,
    pub variables: Vec<Var>,
    pub round: u8,
    pub triggers: Vec<Trigger>,
    /// Triggers that match more, for when the others have not been enough.
    pub loose_triggers: Vec<Trigger>,
    /// For each conjunct of the conclusion, the user's functions in it and in the premises.
    pub subjects: Vec<Vec<Op>>,
    /// The ends of the range of a sole integer variable, which no trigger may lead to.
    pub ends: Vec<Term>,
}

impl Quantifier {
    pub fn new(fact: Step, round: u8) -> Quantifier {
        let (variables, body) = open(fact.conclusion(), Binder::All);
        let mut finder = Finder { variables: &variables, premises: vec![], conclusions: vec![] };
        finder.collect(&body, false, true);
        let (triggers, loose_triggers) = finder.triggers();
        let subjects = if variables.is_empty() { vec![] } else { subjects(&body) };
        let ends = if let [index] = &variables[..] { ends(&body, index) } else { vec![] };
        Quantifier { fact, variables, round, triggers, loose_triggers, subjects, ends }
    }
}

fn ends(statement: &Term, index: &Var) -> Vec<Term> {
    let (premises, _) = statement.spine(&Op::Implies);
    let conjuncts = premises.iter().flat_map(|premise| operands(premise, &Op::And));
    let bounds = conjuncts.filter(|fact| fact.is(&Op::Le) || fact.is(&Op::Lt));
    let ends = bounds.filter(|bound| bound.mentions(index));
    ends.filter_map(|bound| boundary(&bound, index)).filter(|end| !end.mentions(index)).collect()
}

fn subjects(statement: &Term) -> Vec<Vec<Op>> {
    let (premises, conclusion) = statement.spine(&Op::Implies);
    let calls = |conjunct: &Term| {
        let mut found = vec![];
        for fact in premises.iter().chain([conjunct]) {
            fact.walk(&mut |part| {
                let call = part.op().filter(|op| matches!(op, Op::Call(_)) && !found.contains(*op));
                found.extend(call.cloned());
                true
            });
        }
        found
    };
    operands(&conclusion, &Op::And).iter().map(calls).collect()
}

/// The leading `binder`s' variables, made fresh, and what stands behind them.
pub fn open(fact: &Term, binder: Binder) -> (Vec<Var>, Term) {
    let (mut variables, mut body) = (vec![], fact.clone());
    while let Some((name, sort)) = body.bound_by(binder) {
        let variable = Var::fresh(name.clone(), sort.clone());
        body = body.instantiate(&variable.term());
        variables.push(variable);
    }
    (variables, body)
}

/// Whether a term with this head can be looked for among the known terms.
pub fn is_matchable(term: &Term) -> bool {
    match term.as_app() {
        Some((Op::Mul, factors)) => factors.iter().all(|factor| factor.as_int().is_none()),
        Some((Op::Add | Op::Sub | Op::Neg | Op::Ite | Op::Match(_), _)) | None => false,
        _ => *term.sort() != Sort::Prop || is_atom(term),
    }
}

struct Finder<'v> {
    variables: &'v [Var],
    premises: Vec<Pattern>,
    conclusions: Vec<Pattern>,
}

impl Finder<'_> {
    /// Collects the largest matchable parts. `needed` says that a premise cannot do without `term`.
    fn collect(&mut self, term: &Term, premise: bool, needed: bool) {
        if self.count(term, &[]) == 0 {
            return;
        }
        if self.is_pattern(term) {
            let must_hold = premise && needed && *term.sort() == Sort::Prop;
            let found = if premise { &mut self.premises } else { &mut self.conclusions };
            if found.iter().all(|pattern| pattern.term != *term) {
                found.push(Pattern { term: term.clone(), must_hold });
            }
            return;
        }
        match term.node() {
            Node::App(Op::Implies, parts) if !premise => {
                self.collect(&parts[0], true, true);
                self.collect(&parts[1], false, false);
            }
            Node::App(op, parts) => {
                parts.iter().for_each(|part| self.collect(part, premise, needed && *op == Op::And));
            }
            Node::Bind(.., body) => self.collect(body, premise, false),
            _ => {}
        }
    }

    fn is_pattern(&self, term: &Term) -> bool {
        let opaque = |part: &Term| {
            matches!(part.node(), Node::Bind(..) | Node::App(Op::Ite | Op::Match(_), _))
                && self.count(part, &[]) > 0
        };
        // A constructor is a poor trigger if something inside it would do.
        let hides_better = matches!(term.op(), Some(Op::Construct(_)))
            && term.any(&mut |part| {
                is_matchable(part)
                    && !matches!(part.op(), Some(Op::Construct(_)))
                    && self.count(part, &[]) > 0
            });
        is_matchable(term) && !hides_better && !term.any(&mut |part| opaque(part))
    }

    /// How many variables `term` holds that `chosen` do not.
    fn count(&self, term: &Term, chosen: &[Pattern]) -> usize {
        let is_new =
            |variable: &&Var| chosen.iter().all(|pattern| !pattern.term.mentions(variable));
        self.variables.iter().filter(|variable| term.mentions(variable)).filter(is_new).count()
    }

    /// The triggers that start from the best of `first` and are completed from `rest`.
    fn complete(&self, first: &[Pattern], rest: &[Pattern], guess: bool) -> Vec<Trigger> {
        let most = first.iter().map(|pattern| self.count(&pattern.term, &[])).max();
        let best = first.iter().filter(|pattern| Some(self.count(&pattern.term, &[])) == most);
        let mut starts: Vec<Trigger> = best.map(|pattern| vec![pattern.clone()]).collect();
        if guess && starts.is_empty() {
            starts.push(vec![]);
        }
        let mut triggers: Vec<Trigger> = vec![];
        for mut trigger in starts {
            while let Some(next) =
                rest.iter().rev().max_by_key(|pattern| self.count(&pattern.term, &trigger))
                && self.count(&next.term, &trigger) > 0
            {
                trigger.push(next.clone());
            }
            let missing =
                self.variables.iter().map(Var::term).filter(|term| self.count(term, &trigger) > 0);
            let missing: Vec<Term> = missing.collect();
            if guess || missing.is_empty() {
                trigger.extend(missing.into_iter().map(|term| Pattern { term, must_hold: false }));
                if !triggers.iter().any(|other| same_patterns(other, &trigger)) {
                    triggers.push(trigger);
                }
            }
        }
        triggers
    }

    fn triggers(&self) -> (Vec<Trigger>, Vec<Trigger>) {
        let all: Vec<Pattern> = self.premises.iter().chain(&self.conclusions).cloned().collect();
        let mut strict = self.complete(&self.conclusions, &all, false);
        let forward =
            self.complete(&self.premises, if strict.is_empty() { &all } else { &[] }, false);
        strict.extend(forward);

        let mut smallest: Vec<Pattern> = vec![];
        for pattern in &all {
            pattern.term.walk(&mut |part| {
                let holds = |part: &Term| {
                    self.is_pattern(part) && !matches!(part.op(), Some(Op::Construct(_)))
                };
                let count = self.count(part, &[]);
                let has_smaller = part.arguments().iter().any(|argument| {
                    argument.any(&mut |inner| holds(inner) && self.count(inner, &[]) == count)
                });
                if count > 0 && holds(part) && !has_smaller {
                    smallest.push(Pattern { term: part.clone(), must_hold: false });
                }
                count > 0
            });
        }
        let mut loose = self.complete(&smallest, &smallest, true);
        loose.extend(self.complete(&self.premises, &self.premises, false));
        // A call on a constructor unfolds, so its instances need not occur as terms.
        let unfolds = |pattern: &Pattern| {
            matches!(pattern.term.op(), Some(Op::Call(_))) && *pattern.term.sort() == Sort::Prop
        };
        if self.variables.len() == 1 && all.iter().any(unfolds) {
            loose.extend(self.complete(&[], &[], true));
        }
        loose.retain(|trigger| !strict.iter().any(|other| same_patterns(other, trigger)));
        (strict, loose)
    }
}

fn same_patterns(a: &Trigger, b: &Trigger) -> bool {
    a.len() == b.len() && a.iter().all(|pattern| b.contains(pattern))
}
