//! The user's steps, and `using`.

use super::{Executed, Executor, Notes, Path};
use crate::clight::AnnotationId;
use crate::logic::{Annotation, Binder, Claim, LemmaHint, Op, Term, Var};
use crate::prover::entail::{Prover, Theorems};
use crate::prover::failure::{Problem, Proved, Report, Task};
use crate::prover::kernel::{Given, Goal, Misuse};
use crate::source::Name;

impl Notes {
    /// Gives `binders` the first variables that came with `goal`.
    pub fn bind(&mut self, binders: &[Var], goal: &Goal) {
        let values = goal.introduced().into_iter().filter_map(|given| match given {
            Given::Value(value) => Some(value),
            Given::Fact(_) => None,
        });
        self.bindings.retain(|(var, _)| !binders.contains(var));
        self.bindings.extend(binders.iter().cloned().zip(values));
    }

    /// An annotation's term, with `value_of` for each temporary. `Err` names one that has none.
    pub fn interpret(
        &self,
        term: &Term,
        goal: &Goal,
        value_of: &dyn Fn(&Name) -> Option<Term>,
    ) -> Proved<Term> {
        let (machine, mut unset) = (goal.machine()?, None);
        let interpreted = term.replace(&mut |part| match part.op() {
            Some(Op::StackAddress(variable)) => machine.address_of(variable),
            Some(Op::Temp(temp, _)) => value_of(temp).or_else(|| {
                unset = Some(temp.clone());
                None
            }),
            _ => self
                .bindings
                .iter()
                .find(|(var, _)| part.as_var() == Some(var))
                .map(|(_, value)| value.clone()),
        });
        unset.map_or(Ok(interpreted), |temp| {
            Err(Report::new(Problem::UninitialisedVariable(temp), goal))
        })
    }

    /// An annotation's term in the state of `goal`.
    pub fn evaluate(&self, term: &Term, goal: &Goal) -> Proved<Term> {
        let machine = goal.machine()?;
        self.interpret(term, goal, &|temp| machine.value_of(temp).cloned())
    }
}

impl<'a> Executor<'_, 'a> {
    pub(super) fn claim(&self, id: AnnotationId) -> Proved<&'a Claim> {
        match self.activation.contracts.module.annotations.get(&id) {
            Some(Annotation::Claim(claim)) => Ok(claim),
            _ => Err(Misuse("an annotation is no assertion").into()),
        }
    }

    /// Runs `work` with a prover that knows the hints of `claim`.
    pub(super) fn hinted<T>(
        &self,
        claim: &Claim,
        path: &Path,
        work: impl FnOnce(Prover) -> Proved<T>,
    ) -> Proved<T> {
        if claim.hints.is_empty() {
            return work(self.prover);
        }
        let interpreted = |hint: &LemmaHint| {
            let is_free =
                |argument: &&Term| !claim.binders.iter().any(|binder| argument.mentions(binder));
            let arguments = hint.arguments.iter().take_while(is_free);
            let arguments = arguments.map(|argument| path.notes.evaluate(argument, &path.goal));
            Ok(LemmaHint { lemma: hint.lemma, arguments: arguments.collect::<Proved<_>>()? })
        };
        let hints: Vec<LemmaHint> = claim.hints.iter().map(interpreted).collect::<Proved<_>>()?;
        let theorems = Theorems::new(path.goal.facts(), &[], &hints);
        work(Prover { hints: &hints, theorems: &theorems, ..self.prover })
    }

    pub(super) fn annotation(&self, path: &Path<'a>, id: AnnotationId) -> Executed<Vec<Path<'a>>> {
        let taken = || -> Proved<Vec<Path>> {
            let Some(Annotation::Using { contract, values, .. }) =
                self.activation.contracts.module.annotations.get(&id)
            else {
                return self.restate(path, self.claim(id)?);
            };
            let value = |(ghost, value): &(Var, Term)| {
                Ok((ghost.clone(), path.notes.evaluate(value, &path.goal)?))
            };
            let mut next = path.at(path.goal.pass_annotation()?);
            next.notes.using = Some((*contract, values.iter().map(value).collect::<Proved<_>>()?));
            Ok(vec![next])
        };
        taken().map_err(path.fault(Task::Step))
    }

    fn restate(&self, path: &Path<'a>, claim: &Claim) -> Proved<Vec<Path<'a>>> {
        let assertion = Term::bind_all(Binder::Exists, &claim.binders, claim.assertion.clone());
        let assertion = path.notes.evaluate(&assertion, &path.goal)?;
        self.hinted(claim, path, |prover| {
            let mut paths = vec![];
            for (case, plan) in prover.find(path.goal.note(Some(claim.span)), &[], &assertion)? {
                let [side, next] = case.restate(plan.footprint.clone(), &assertion)?;
                prover.replay(side, &plan)?;
                let mut after = path.clone();
                after.notes.bind(&claim.binders, &next);
                if let Some(next) = prover.settle(next)? {
                    paths.push(Path { goal: next.pass_annotation()?, ..after });
                }
            }
            Ok(paths)
        })
    }
}
