//! The names that are in force at one point of a Coq file.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::names::{self, Item, Names};
use super::syntax::{Binding, Expr};
use crate::clight::Program;
use crate::logic::{Constructor, Equation, Module, Op, Symbol, Term, Var};
use crate::source::{Name, Sources};

/// Entering and leaving cost only as much as was bound in between.
pub struct Scope<'a> {
    pub program: &'a Program,
    pub module: &'a Module,
    pub sources: &'a Sources,
    pub(super) names: &'a Names,
    variables: FxHashMap<u64, Name>,
    hypotheses: FxHashMap<Term, Name>,
    /// Each local name, with the variable that it stands for if it stands for one.
    locals: FxHashMap<Name, Option<Var>>,
    /// For each stem, a suffix below which no name is free.
    suffixes: FxHashMap<String, usize>,
    trail: Vec<Undo>,
    fault: OnceCell<String>,
}

enum Undo {
    Local(Name),
    Variable(u64, Option<Name>),
    Hypothesis(Term, Option<Name>),
    Suffix(String, usize),
}

/// A point to which `Scope::leave` returns.
#[derive(Clone, Copy)]
pub struct Mark(usize);

impl<'a> Scope<'a> {
    pub(super) fn new(
        program: &'a Program,
        module: &'a Module,
        sources: &'a Sources,
        names: &'a Names,
    ) -> Scope<'a> {
        Scope {
            program,
            module,
            sources,
            names,
            variables: FxHashMap::default(),
            hypotheses: FxHashMap::default(),
            locals: FxHashMap::default(),
            suffixes: FxHashMap::default(),
            trail: vec![],
            fault: OnceCell::new(),
        }
    }

    pub fn enter(&self) -> Mark {
        Mark(self.trail.len())
    }

    /// Forgets all that was bound since `mark`.
    pub fn leave(&mut self, mark: Mark) {
        for undo in self.trail.split_off(mark.0.min(self.trail.len())).into_iter().rev() {
            match undo {
                Undo::Local(name) => drop(self.locals.remove(&name)),
                Undo::Variable(id, before) => restore(&mut self.variables, id, before),
                Undo::Hypothesis(fact, before) => restore(&mut self.hypotheses, fact, before),
                Undo::Suffix(stem, before) => drop(self.suffixes.insert(stem, before)),
            }
        }
    }

    pub fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.enter();
        let result = work(self);
        self.leave(mark);
        result
    }

    /// A local name that is not in use: `wish`, or else `wish0`, `wish1`, ...
    pub fn fresh(&mut self, wish: &str) -> Name {
        let stem = names::spelled(wish);
        let first = self.suffixes.get(&stem).copied().unwrap_or(0);
        let (suffix, name) = self.first_free(&stem, first, |name| !self.locals.contains_key(name));
        self.suffixes.insert(stem.clone(), suffix + 1);
        self.locals.insert(name.clone(), None);
        self.trail.extend([Undo::Suffix(stem, first), Undo::Local(name.clone())]);
        name
    }

    /// The first variant of `stem`, from the `first` on, that is no global name and is `usable`.
    pub(super) fn first_free(
        &self,
        stem: &str,
        first: usize,
        usable: impl Fn(&str) -> bool,
    ) -> (usize, Name) {
        let is_numbered = stem.ends_with(|c: char| c.is_ascii_digit());
        let mut suffix = first;
        loop {
            let name = match suffix {
                0 => stem.to_owned(),
                1 if is_numbered => format!("{stem}'"),
                _ if is_numbered => format!("{stem}_{suffix}"),
                _ => format!("{stem}{}", suffix - 1),
            };
            if self.names.is_free_for_variable(&name) && usable(&name) {
                return (suffix, name.into());
            }
            suffix += 1;
        }
    }

    /// Gives `var` a fresh name, by which terms now print it.
    pub fn bind(&mut self, var: &Var) -> Name {
        let name = self.fresh(&var.name);
        self.locals.insert(name.clone(), Some(var.clone()));
        let before = self.variables.insert(var.id, name.clone());
        self.trail.push(Undo::Variable(var.id, before));
        name
    }

    /// Binds `vars`, and gives their names with their types.
    pub fn bind_typed<'v>(&mut self, vars: impl IntoIterator<Item = &'v Var>) -> Vec<Binding> {
        vars.into_iter().map(|var| (self.bind(var), Some(self.sort(&var.sort)))).collect()
    }

    pub fn variable(&self, var: &Var) -> Option<Name> {
        self.variables.get(&var.id).cloned()
    }

    pub(super) fn variable_called(&self, name: &str) -> Option<&Var> {
        self.locals.get(name)?.as_ref()
    }

    /// Gives a hypothesis of `fact` a fresh name: `H`, `H0`, ...
    pub fn assume(&mut self, fact: &Term) -> Name {
        self.assume_as("H", fact)
    }

    pub fn assume_as(&mut self, wish: &str, fact: &Term) -> Name {
        let name = self.fresh(wish);
        let before = self.hypotheses.insert(fact.clone(), name.clone());
        self.trail.push(Undo::Hypothesis(fact.clone(), before));
        name
    }

    /// The newest hypothesis of exactly `fact`.
    pub fn hypothesis(&self, fact: &Term) -> Option<Name> {
        self.hypotheses.get(fact).cloned()
    }

    /// Records a fault of the exporter or the prover. No file is written after one.
    pub fn fault(&self, message: impl Into<String>) -> Expr {
        self.fault.get_or_init(|| message.into());
        Expr::hole()
    }

    pub(super) fn take_fault(&mut self) -> Option<String> {
        self.fault.take()
    }

    /// `_x`, for a C variable, function, tag or field.
    pub fn identifier(&self, name: &str) -> Name {
        names::c_identifier(name).into()
    }

    /// `f_f`, for one of `Program::functions`.
    pub fn function(&self, function: usize) -> Name {
        names::c_function(&self.program.functions[function].name).into()
    }

    pub fn symbol(&self, symbol: &Arc<Symbol>) -> Name {
        self.names.of(&Item::Symbol(symbol.clone()))
    }

    pub fn constructor(&self, constructor: &Arc<Constructor>) -> Name {
        match constructor.sort.builtin_constructors().is_empty() {
            true => self.names.of(&Item::Constructor(constructor.clone())),
            false => constructor.name.clone(),
        }
    }

    /// One of `Module::lemmas`.
    pub fn lemma(&self, lemma: usize) -> Name {
        self.names.of(&Item::Lemma(lemma))
    }

    /// `f_spec : ident * funspec`, for one of `Module::contracts`.
    pub fn contract(&self, contract: usize) -> Name {
        self.names.of(&Item::Contract(contract))
    }

    /// `body_f`, or for a `spec` the lemma `funspec_sub (snd f_spec) (snd name_spec)`.
    pub fn contract_theorem(&self, contract: usize) -> Name {
        self.names.of(&Item::ContractProof(contract))
    }

    /// `malloc_spec : ident * funspec`, for one of `Program::functions` that is built in.
    pub fn builtin_contract(&self, function: usize) -> Name {
        self.names.of(&Item::Builtin(function))
    }

    /// The lemma `forall variables, call = body`.
    pub fn equation(&self, equation: &Equation) -> Name {
        match equation.call.op() {
            Some(Op::Call(symbol)) => self.equation_of(symbol, equation.constructor.as_deref()),
            _ => "eq_refl".into(),
        }
    }

    pub fn equation_of(&self, symbol: &Arc<Symbol>, constructor: Option<&Constructor>) -> Name {
        self.names.of(&Item::Equation(symbol.clone(), constructor.map(|case| case.index)))
    }
}

fn restore<K: std::hash::Hash + Eq>(map: &mut FxHashMap<K, Name>, key: K, before: Option<Name>) {
    match before {
        Some(name) => map.insert(key, name),
        None => map.remove(&key),
    };
}
