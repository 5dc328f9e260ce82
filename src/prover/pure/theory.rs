//! What one file's declarations give the prover, worked out once.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::proof::Step;
use super::state::mentions_entailment;
use super::terms::{is_comparison, is_connective};
use super::trigger::Quantifier;
use crate::logic::{Constructor, Definition, Equation, Module, Op, Role, Sort, Symbol, Term, Var};

pub struct Theory<'a> {
    module: &'a Module,
    definitions: FxHashMap<Arc<Symbol>, (&'a Definition, Vec<Equation>)>,
    /// For each constructor, the first arm that matches on it. It names the fields.
    arms: FxHashMap<Arc<Constructor>, Term>,
    /// For each struct, the symbols that give its fields, in order.
    projections: FxHashMap<Sort, Vec<Arc<Symbol>>>,
    /// None for a lemma about the heap.
    lemmas: Vec<Option<Quantifier>>,
}

impl<'a> Theory<'a> {
    pub fn new(module: &'a Module) -> Self {
        let entry = |definition: &'a Definition| {
            (definition.symbol.clone(), (definition, definition.equations(module)))
        };
        let mut arms = FxHashMap::default();
        for definition in &module.definitions {
            definition.body.walk(&mut |part| {
                if let Some((Op::Match(constructors), [_, found @ ..])) = part.as_app() {
                    for (constructor, arm) in constructors.iter().zip(found) {
                        arms.entry(constructor.clone()).or_insert_with(|| arm.clone());
                    }
                }
                true
            });
        }
        let lemmas = module.lemmas.iter().enumerate().map(|(index, lemma)| {
            let is_fact = !mentions_entailment(&lemma.statement);
            is_fact.then(|| Quantifier::new(Step::lemma(index, lemma), 0))
        });
        let definitions = module.definitions.iter().map(entry).collect();
        Theory {
            module,
            definitions,
            arms,
            projections: projections(module),
            lemmas: lemmas.collect(),
        }
    }

    pub fn module(&self) -> &'a Module {
        self.module
    }

    pub fn definition(&self, symbol: &Symbol) -> &'a Definition {
        self.definitions[symbol].0
    }

    pub fn equations(&self, symbol: &Symbol) -> &[Equation] {
        &self.definitions[symbol].1
    }

    /// Variables for the fields of `constructor`, named as the file's own matches name them.
    pub fn fresh_fields(&self, constructor: &Constructor) -> Vec<Var> {
        constructor.fresh_fields(self.arms.get(constructor).cloned())
    }

    pub(super) fn lemma(&self, index: usize) -> Option<&Quantifier> {
        self.lemmas.get(index)?.as_ref()
    }

    /// A struct's constructor, applied to the fields of `value`.
    pub(super) fn rebuilt(&self, value: &Term) -> Option<Term> {
        let field = |symbol: &Arc<Symbol>| Term::app(Op::Call(symbol.clone()), [value.clone()]);
        let fields: Vec<Term> = self.projections.get(value.sort())?.iter().map(field).collect();
        let constructor = self.module.constructors(value.sort()).pop()?;
        (constructor.fields.len() == fields.len())
            .then(|| Term::app(Op::Construct(constructor), fields))
    }

    /// Whether Coq finds an instance of `Decision` for the fact.
    pub(super) fn has_decision(&self, fact: &Term) -> bool {
        match fact.as_app() {
            Some((op, parts)) if is_connective(op) => {
                parts.iter().all(|part| self.has_decision(part))
            }
            Some((Op::Eq, [side, _])) => self.is_first_order(side.sort(), &mut vec![]),
            _ => is_comparison(fact) || fact.is(&Op::IsAddress),
        }
    }

    fn is_first_order(&self, sort: &Sort, seen: &mut Vec<Sort>) -> bool {
        match sort {
            Sort::Int | Sort::Bool | Sort::Pointer(_) => true,
            Sort::Prop | Sort::Heap | Sort::Globals | Sort::Function(..) => false,
            _ if seen.contains(sort) => true,
            _ => {
                seen.push(sort.clone());
                let constructors = self.module.constructors(sort);
                constructors
                    .iter()
                    .flat_map(|c| &c.fields)
                    .all(|field| self.is_first_order(field, seen))
            }
        }
    }
}

fn projections(module: &Module) -> FxHashMap<Sort, Vec<Arc<Symbol>>> {
    let mut found: Vec<(Option<usize>, &Arc<Symbol>)> = vec![];
    for definition in &module.definitions {
        if let Role::Projection(_) = definition.symbol.role
            && let [Equation { variables, body, .. }] = &definition.equations(module)[..]
        {
            found.push((
                variables.iter().position(|field| body.as_var() == Some(field)),
                &definition.symbol,
            ));
        }
    }
    found.sort_by_key(|(field, _)| *field);
    let mut projections: FxHashMap<Sort, Vec<Arc<Symbol>>> = FxHashMap::default();
    for (_, symbol) in found {
        projections.entry(symbol.parameters[0].clone()).or_default().push(symbol.clone());
    }
    projections
}
