//! Lemmas: a direct proof, or else induction on one parameter with the others generalised.

use std::sync::Arc;

use super::pure::{Facts, Theory};
use crate::logic::{Binder, Constructor, Lemma, LemmaHint, Op, Sort, Strategy, Term, Var};

#[derive(Debug)]
pub enum LemmaProof<P> {
    Direct(Obligation<P>),
    Induction {
        scheme: Scheme,
        cases: Vec<InductionCase<P>>,
    },
    /// The user's own tactics.
    Coq(String),
}

#[derive(Clone, Copy, Debug)]
pub struct Scheme {
    /// Indexes the lemma's parameters.
    pub parameter: usize,
    /// Whether it takes two elements of a list at a time.
    pub in_pairs: bool,
}

#[derive(Debug)]
pub struct InductionCase<P> {
    /// Each field, with its induction hypothesis if it has one.
    pub fields: Vec<(Var, Option<Term>)>,
    /// For an integer, whether it is positive.
    pub sign: Option<Term>,
    pub obligation: Obligation<P>,
}

/// The proof of what is left of a statement once its leading `ALL`s and `==>`s are introduced.
#[derive(Debug)]
pub struct Obligation<P> {
    pub introduced: Vec<Introduced>,
    pub proof: P,
}

#[derive(Debug)]
pub enum Introduced {
    Variable(Var),
    /// A premise. Each conjunct along its right spine is a fact of its own.
    Premise(Vec<Term>),
}

/// Proves lemma `index` with `solve`, which gets the facts, the goal and the user's hints.
/// The error is that of the attempt that got furthest.
pub fn prove_lemma<'a, P, E>(
    theory: &'a Theory<'a>,
    index: usize,
    solve: impl Fn(&Facts<'a>, &Term, &[LemmaHint]) -> Result<P, E>,
) -> Result<LemmaProof<P>, E> {
    let lemma = &theory.module().lemmas[index];
    let (induction, hints) = match &lemma.strategy {
        Strategy::Coq(tactics) => return Ok(LemmaProof::Coq(tactics.clone())),
        Strategy::Search { induction, hints } => (*induction, hints),
    };
    let attempt = Attempt { lemma, hints, facts: Facts::new(theory, index), solve: &solve };
    if let Some(parameter) = induction {
        let mut others = schemes(theory, lemma, &[parameter]).into_iter().skip(1);
        return attempt.induction(Scheme { parameter, in_pairs: false }).or_else(|(_, error)| {
            others.find_map(|scheme| attempt.induction(scheme).ok()).ok_or(error)
        });
    }
    // Most attempts fail, so all are first made without the slowest means.
    let shallow = Attempt { facts: attempt.facts.shallow(), ..attempt };
    let mut candidates = induction_candidates(theory, lemma);
    candidates.extend(counters(lemma));
    let schemes = schemes(theory, lemma, &candidates);
    shallow.any(&schemes).or_else(|_| attempt.any(&schemes))
}

/// Plain induction on each candidate, and then in pairs on each list that is walked so.
fn schemes(theory: &Theory, lemma: &Lemma, candidates: &[usize]) -> Vec<Scheme> {
    let is_walked_in_pairs = |parameter: &Var, part: &Term| {
        let Some((Op::Call(symbol), arguments)) = part.as_app() else { return false };
        let definition = theory.definition(symbol);
        definition.decreasing.is_some_and(|at| arguments[at].mentions(parameter))
            && has_nested_match(&definition.body)
    };
    let paired = candidates.iter().filter(|&&at| {
        let parameter = &lemma.parameters[at];
        matches!(parameter.sort, Sort::List(_))
            && lemma.statement.any(&mut |part| is_walked_in_pairs(parameter, part))
    });
    let plain = candidates.iter().map(|&parameter| Scheme { parameter, in_pairs: false });
    plain.chain(paired.map(|&parameter| Scheme { parameter, in_pairs: true })).collect()
}

fn has_nested_match(body: &Term) -> bool {
    let is_match = |part: &Term| matches!(part.op(), Some(Op::Match(_)));
    body.any(&mut |outer| {
        is_match(outer) && outer.arguments().iter().any(|arm| arm.any(&mut |part| is_match(part)))
    })
}

/// The parameters of a datatype, first those on which most calls in the statement are stuck.
fn induction_candidates(theory: &Theory, lemma: &Lemma) -> Vec<usize> {
    let mut stuck = vec![0usize; lemma.parameters.len()];
    lemma.statement.walk(&mut |part| {
        let matched = match part.as_app() {
            Some((Op::Call(symbol), arguments)) => {
                theory.definition(symbol).matched_parameter().map(|at| (&arguments[at], 2))
            }
            Some((Op::Append | Op::Reverse | Op::Length | Op::Match(_), [first, ..])) => {
                Some((first, 1))
            }
            _ => None,
        };
        if let Some((argument, weight)) = matched
            && let Some(at) = lemma.parameters.iter().position(|p| argument.as_var() == Some(p))
        {
            stuck[at] += weight;
        }
        true
    });
    let mut candidates: Vec<usize> = (0..lemma.parameters.len())
        .filter(|&at| lemma.statement.mentions(&lemma.parameters[at]))
        .filter(|&at| !matches!(lemma.parameters[at].sort, Sort::Struct(_)))
        .filter(|&at| !theory.module().constructors(&lemma.parameters[at].sort).is_empty())
        .collect();
    candidates.sort_by_key(|&at| std::cmp::Reverse(stuck[at]));
    candidates
}

/// The integer parameters that say how long a list in the statement is, or how far a shift.
fn counters(lemma: &Lemma) -> impl Iterator<Item = usize> {
    let counts = |parameter: &Var, part: &Term| match part.as_app() {
        Some(
            (Op::Repeat | Op::ShiftLeft | Op::ShiftRight, [_, count])
            | (Op::Sublist, [_, count, _]),
        ) => count.mentions(parameter),
        _ => false,
    };
    (0..lemma.parameters.len()).filter(move |&at| {
        let parameter = &lemma.parameters[at];
        parameter.sort == Sort::Int && lemma.statement.any(&mut |part| counts(parameter, part))
    })
}

/// One of the forms that the parameter of an induction can take.
struct Shape {
    value: Term,
    /// Each variable, with the smaller value of which the statement may be assumed.
    fields: Vec<(Var, Option<Term>)>,
    sign: Option<Term>,
}

fn shapes(theory: &Theory, parameter: &Var) -> Vec<Shape> {
    if parameter.sort == Sort::Int {
        let n = Var::fresh(parameter.name.clone(), Sort::Int);
        let previous = Term::app(Op::Sub, [n.term(), Term::int(1)]);
        let cases = [
            (Term::at_most(n.term(), Term::int(0)), None),
            (Term::less(Term::int(0), n.term()), Some(previous)),
        ];
        let shape = |(sign, smaller)| Shape {
            value: n.term(),
            fields: vec![(n.clone(), smaller)],
            sign: Some(sign),
        };
        return cases.map(shape).into();
    }
    let shape = |constructor: Arc<Constructor>| {
        let variables = theory.fresh_fields(&constructor);
        let arguments: Vec<Term> = variables.iter().map(Var::term).collect();
        let field =
            |field: Var| (field.clone(), (field.sort == parameter.sort).then(|| field.term()));
        let fields = variables.into_iter().map(field).collect();
        Shape { value: Term::app(Op::Construct(constructor), arguments), fields, sign: None }
    };
    theory.module().constructors(&parameter.sort).into_iter().map(shape).collect()
}

/// `[]`, `[a]` and `a :: b :: rest`, where the statement may be assumed of `rest`.
fn paired_shapes(theory: &Theory, list: &Var) -> Vec<Shape> {
    let behind_an_element = |tail: Shape| {
        let mut longer = shapes(theory, list).pop()?;
        let (hole, _) = longer.fields.pop()?;
        longer.value = longer.value.substitute(&[hole], &[tail.value]);
        longer.fields.extend(tail.fields);
        Some(longer)
    };
    let empty = shapes(theory, list).into_iter().take(1);
    empty.chain(shapes(theory, list).into_iter().filter_map(behind_an_element)).collect()
}

struct Attempt<'a, 'b, S> {
    lemma: &'a Lemma,
    hints: &'a [LemmaHint],
    facts: Facts<'a>,
    solve: &'b S,
}

impl<'a, P, E, S> Attempt<'a, '_, S>
where
    S: Fn(&Facts<'a>, &Term, &[LemmaHint]) -> Result<P, E>,
{
    fn any(&self, schemes: &[Scheme]) -> Result<LemmaProof<P>, E> {
        let mut furthest =
            match self.obligation(self.facts.clone(), &self.lemma.statement, self.hints) {
                Ok(obligation) => return Ok(LemmaProof::Direct(obligation)),
                Err(error) => (0, error),
            };
        for &scheme in schemes {
            match self.induction(scheme) {
                Ok(proof) => return Ok(proof),
                Err(failure) if failure.0 > furthest.0 => furthest = failure,
                Err(_) => {}
            }
        }
        Err(furthest.1)
    }

    /// A failure tells how many cases were proved before it.
    fn induction(&self, scheme: Scheme) -> Result<LemmaProof<P>, (usize, E)> {
        let (mut cases, parameter) = (vec![], scheme.parameter);
        let shapes = if scheme.in_pairs { paired_shapes } else { shapes };
        for shape in shapes(self.facts.theory(), &self.lemma.parameters[parameter]) {
            cases.push(self.case(parameter, shape).map_err(|error| (cases.len(), error))?);
        }
        Ok(LemmaProof::Induction { scheme, cases })
    }

    /// Proves the statement for one shape of the parameter.
    fn case(&self, parameter: usize, shape: Shape) -> Result<InductionCase<P>, E> {
        let mut others = self.lemma.parameters.clone();
        let subject = [others.remove(parameter)];
        let at = |term: &Term, value: &Term| term.substitute(&subject, std::slice::from_ref(value));
        let (mut facts, mut fields) = (self.facts.clone(), vec![]);
        for (variable, smaller) in shape.fields {
            let statement = smaller.map(|smaller| at(&self.lemma.statement, &smaller));
            let hypothesis = statement.map(|fact| Term::bind_all(Binder::All, &others, fact));
            facts = hypothesis.iter().fold(facts, |facts, fact| facts.with(fact.clone()));
            fields.push((variable, hypothesis));
        }
        facts = shape.sign.iter().fold(facts, |facts, fact| facts.with(fact.clone()));
        let hint_here = |hint: &LemmaHint| LemmaHint {
            lemma: hint.lemma,
            arguments: hint.arguments.iter().map(|argument| at(argument, &shape.value)).collect(),
        };
        let hints: Vec<LemmaHint> = self.hints.iter().map(hint_here).collect();
        let obligation =
            self.obligation(facts, &at(&self.lemma.statement, &shape.value), &hints)?;
        Ok(InductionCase { fields, sign: shape.sign, obligation })
    }

    fn obligation(
        &self,
        mut facts: Facts<'a>,
        statement: &Term,
        hints: &[LemmaHint],
    ) -> Result<Obligation<P>, E> {
        let (mut goal, mut introduced) = (statement.clone(), vec![]);
        loop {
            if let Some((name, sort)) = goal.bound_by(Binder::All) {
                let variable = Var::fresh(name.clone(), sort.clone());
                goal = goal.instantiate(&variable.term());
                introduced.push(Introduced::Variable(variable));
            } else if let Some((Op::Implies, [premise, conclusion])) = goal.as_app() {
                let (mut conjuncts, last) = premise.spine(&Op::And);
                conjuncts.push(last);
                facts = conjuncts.iter().fold(facts, |facts, fact| facts.with(fact.clone()));
                introduced.push(Introduced::Premise(conjuncts));
                goal = conclusion.clone();
            } else {
                let proof = (self.solve)(&facts, &goal, hints)?;
                return Ok(Obligation { introduced, proof });
            }
        }
    }
}
