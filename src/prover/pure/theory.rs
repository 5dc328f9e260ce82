//! What one file's declarations give the prover, worked out once.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::logic::{Constructor, Definition, Equation, Module, Op, Symbol, Term, Var};

pub struct Theory<'a> {
    module: &'a Module,
    definitions: FxHashMap<Arc<Symbol>, (&'a Definition, Vec<Equation>)>,
    /// For each constructor, the first arm that matches on it. It names the fields.
    arms: FxHashMap<Arc<Constructor>, Term>,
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
        Theory { module, definitions: module.definitions.iter().map(entry).collect(), arms }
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
}
