//! The statements of a predicate's one-layer lemmas. A node without one of its children is a
//! structure with a hole where that child was.

use std::sync::Arc;

use super::holes::Representation;
use crate::logic::{Binder, Constructor, Definition, Module, Op, Term, Var};

/// Past this many attempts at matching conjuncts, a child gets no lemma.
const MOST_ATTEMPTS: usize = 10_000;

/// Likewise for the predicates that are unfolded on the way to a node's cells.
const MOST_UNFOLDINGS: usize = 32;

pub struct Layer<'a> {
    /// The constructor and the field that the hole replaces, as part of a name.
    pub position: String,
    pub variables: Vec<Var>,
    pub statement: Term,
    /// With these unfolded in order, both sides have the same conjuncts.
    pub unfolded: Vec<&'a Definition>,
}

/// One for each recursive position whose value the rest of its node does not mention.
pub fn layers<'a>(module: &'a Module, rep: Representation<'a>) -> Vec<Layer<'a>> {
    let constructors = module.constructors(rep.value_sort());
    constructors.iter().flat_map(|constructor| layers_of(module, rep, constructor)).collect()
}

fn layers_of<'a>(
    module: &'a Module,
    rep: Representation<'a>,
    constructor: &Arc<Constructor>,
) -> Vec<Layer<'a>> {
    let fields = named_fields(module, constructor);
    let terms: Vec<Term> = fields.iter().map(Var::term).collect();
    let value = Term::app(Op::Construct(constructor.clone()), terms);
    let root = &rep.definition.parameters[rep.address];
    let mut node = Opened::default();
    node.open(module, &rep.at(value.clone(), root.term()), &value);
    let children = fields.iter().filter(|field| field.sort == constructor.sort);
    let holes: Vec<_> =
        children.filter_map(|child| Some((child, node.fold_child(module, rep, child)?))).collect();
    let layer = |(child, hole): (&Var, Term)| {
        let mut rest = node.conjuncts.clone();
        let folded = rep.at(child.term(), hole.clone());
        rest.remove(rest.iter().position(|conjunct| *conjunct == folded)?);
        if rest.iter().chain(&node.facts).chain([&hole]).any(|part| part.mentions(child)) {
            return None;
        }
        let partial = rep.partial(Term::bind(Binder::Lambda, child, &value), root.term(), hole);
        let entailment = Term::app(Op::Entails, [Term::stars(rest), partial]);
        let statement =
            node.facts.iter().rfold(entailment, |rest, fact| Term::implies(fact.clone(), rest));
        let others = fields.iter().filter(|field| *field != child);
        let variables = others.chain([root]).chain(&node.variables).cloned();
        Some(Layer {
            position: format!("{}_{}", constructor.name, child.name),
            variables: rep.other_parameters().chain(variables).collect(),
            statement,
            unfolded: node.unfolded.clone(),
        })
    };
    holes.into_iter().filter_map(layer).collect()
}

/// The fields, named as in the first predicate that matches on the constructor.
fn named_fields(module: &Module, constructor: &Arc<Constructor>) -> Vec<Var> {
    let mut arm = None;
    let mut bodies = module.definitions.iter().map(|definition| &definition.body);
    bodies.any(|body| {
        body.any(&mut |part| {
            if let Some((Op::Match(cases), parts)) = part.as_app()
                && cases.contains(constructor)
                && *part.sort() == crate::logic::Sort::Heap
            {
                arm = Some(parts[1 + constructor.index].clone());
            }
            arm.is_some()
        })
    });
    constructor.fresh_fields(arm)
}

/// `EX variables, facts && conjuncts`.
#[derive(Default)]
struct Opened<'a> {
    variables: Vec<Var>,
    facts: Vec<Term>,
    conjuncts: Vec<Term>,
    unfolded: Vec<&'a Definition>,
}

impl<'a> Opened<'a> {
    /// Adds `assertion`, unfolding the predicates that are given `value` as far as they go.
    fn open(&mut self, module: &'a Module, assertion: &Term, value: &Term) {
        if let Some((name, sort)) = assertion.bound_by(Binder::Exists) {
            let var = Var::fresh(name.clone(), sort.clone());
            let body = assertion.instantiate(&var.term());
            self.variables.push(var);
            return self.open(module, &body, value);
        }
        match assertion.as_app() {
            Some((Op::Emp, _)) => {}
            Some((Op::Star, parts)) => parts.iter().for_each(|part| self.open(module, part, value)),
            Some((Op::Guard, [fact, rest])) => {
                self.facts.push(fact.clone());
                self.open(module, rest, value);
            }
            _ => match self.unfold(module, assertion, value) {
                Some(body) => self.open(module, &body, value),
                None => self.conjuncts.push(assertion.clone()),
            },
        }
    }

    fn unfold(&mut self, module: &'a Module, call: &Term, value: &Term) -> Option<Term> {
        let (Op::Call(symbol), arguments) = call.as_app()? else { return None };
        let definition = module.definitions.iter().find(|found| found.symbol == *symbol)?;
        let goes_on = match definition.matched_parameter() {
            Some(matched) => arguments[matched] == *value && value.as_var().is_none(),
            None => arguments.contains(value),
        };
        (goes_on && self.unfolded.len() < MOST_UNFOLDINGS).then(|| {
            self.unfolded.push(definition);
            definition.body.substitute(&definition.parameters, arguments)
        })
    }

    /// Replaces the conjuncts that make up `child` by the predicate itself, and gives its address.
    fn fold_child(&mut self, module: &'a Module, rep: Representation, child: &Var) -> Option<Term> {
        let address = rep.address_variable("hole");
        let mut pattern = Opened::default();
        pattern.open(module, &rep.at(child.term(), address.term()), &child.term());
        let unknowns = [&pattern.variables[..], &[address]].concat();
        let mut search = Search { unknowns: &unknowns, attempts: 0 };
        let blank = vec![None; unknowns.len()];
        let (values, mut conjuncts) = search.all(&pattern.conjuncts, &self.conjuncts, blank)?;
        let values: Vec<Term> = values.into_iter().collect::<Option<_>>()?;
        let (hole, witnesses) = values.split_last()?;
        let given: Vec<Term> =
            pattern.facts.iter().map(|fact| fact.substitute(&unknowns, &values)).collect();
        let facts: Vec<Term> =
            self.facts.iter().filter(|fact| !given.contains(fact)).cloned().collect();
        conjuncts.push(rep.at(child.term(), hole.clone()));
        // Another child may come with other witnesses, so nothing else may depend on these.
        let mut variables = self.variables.clone();
        for witness in witnesses {
            let var = witness.as_var()?;
            variables.remove(variables.iter().position(|other| other == var)?);
            if conjuncts.iter().chain(&facts).any(|part| part.mentions(var)) {
                return None;
            }
        }
        (self.variables, self.facts, self.conjuncts) = (variables, facts, conjuncts);
        Some(hole.clone())
    }
}

type Values = Vec<Option<Term>>;

struct Search<'v> {
    unknowns: &'v [Var],
    attempts: usize,
}

impl Search<'_> {
    /// Values under which each pattern is one of `conjuncts`, and the conjuncts that are left.
    fn all(
        &mut self,
        patterns: &[Term],
        conjuncts: &[Term],
        values: Values,
    ) -> Option<(Values, Vec<Term>)> {
        let Some((last, others)) = patterns.split_last() else {
            return Some((values, conjuncts.to_vec()));
        };
        (0..conjuncts.len()).find_map(|index| {
            let mut values = values.clone();
            self.attempts += 1;
            (self.attempts < MOST_ATTEMPTS && self.one(last, &conjuncts[index], &mut values))
                .then(|| [&conjuncts[..index], &conjuncts[index + 1..]].concat())
                .and_then(|left| self.all(others, &left, values))
        })
    }

    fn one(&self, pattern: &Term, term: &Term, values: &mut Values) -> bool {
        if let Some(at) = self.unknowns.iter().position(|var| pattern.as_var() == Some(var)) {
            return values[at].get_or_insert_with(|| term.clone()) == term;
        }
        match pattern.as_app() {
            Some((op, parts)) => {
                let mut pairs = parts.iter().zip(term.arguments());
                term.is(op) && pairs.all(|(pattern, term)| self.one(pattern, term, values))
            }
            None => pattern == term,
        }
    }
}
