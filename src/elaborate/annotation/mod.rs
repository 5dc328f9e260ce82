//! From the annotations of a C file to the logic's declarations.
//!
//! Each declaration, contract or step goes through `infer`, which resolves its names and finds
//! its types, and then through `lower`, which builds its terms.

mod contracts;
mod datatypes;
mod definitions;
mod environment;
mod globals;
mod infer;
mod lower;
mod structs;
#[cfg(test)]
mod tests;
mod typed;
mod unifier;
mod written_types;

use rustc_hash::FxHashMap;

use crate::clight::{AnnotationId, AnnotationPlace, Program};
use crate::logic::{Module, Var};
use crate::source::{Diagnostic, Name};
use crate::syntax::annotation::tree::{Contract, Declaration};
use crate::syntax::annotation::{parse_declarations, parse_statement};
use environment::Environment;

/// Later errors mostly follow from earlier ones, and each costs a search for similar names.
const MAX_ERRORS: usize = 100;

type Checked<T> = Result<T, Vec<Diagnostic>>;

pub fn elaborate(program: &Program) -> Checked<Module> {
    let mut elaborator = Elaborator {
        environment: Environment::new(program),
        contracts: Vec::new(),
        own_contracts: FxHashMap::default(),
        written_binders: FxHashMap::default(),
        errors: Vec::new(),
    };
    elaborator.file_level();
    elaborator.bodies();
    let Elaborator { environment, contracts, own_contracts, mut errors, .. } = elaborator;
    if errors.is_empty() {
        return Ok(globals::finish(environment, contracts, &own_contracts));
    }
    errors.sort_by_key(|error| error.span);
    errors.dedup_by_key(|error| error.span);
    errors.truncate(MAX_ERRORS);
    Err(errors)
}

struct Elaborator<'a> {
    environment: Environment<'a>,
    /// Indexed like `Module::contracts`.
    contracts: Vec<ContractNeeds>,
    /// From the index of a function to that of its own contract.
    own_contracts: FxHashMap<usize, usize>,
    /// The names that each parsed annotation in a body binds, even if it has errors.
    written_binders: FxHashMap<AnnotationId, Vec<Name>>,
    errors: Vec<Diagnostic>,
}

/// What decides whether a contract takes the table of globals.
struct ContractNeeds {
    table: Var,
    mentions_globals: bool,
    /// The contracts that a `using` in the body names.
    used: Vec<usize>,
}

impl Elaborator<'_> {
    fn file_level(&mut self) {
        let program = self.environment.program;
        let mut owners: FxHashMap<AnnotationId, Vec<usize>> = FxHashMap::default();
        for (index, function) in program.functions.iter().enumerate() {
            if let Some(id) = function.contract {
                owners.entry(id).or_default().push(index);
            }
        }
        let mut parsed = Vec::new();
        for (index, raw) in program.annotations.iter().enumerate() {
            if matches!(raw.place, AnnotationPlace::File) {
                let (declarations, errors) = parse_declarations(&raw.text, raw.span);
                declarations.iter().for_each(|declaration| self.environment.foresee(declaration));
                parsed.push((AnnotationId(index), declarations, errors.is_empty()));
                self.errors.extend(errors);
            }
        }
        for (id, declarations, is_intact) in parsed {
            self.environment.current = id;
            let owners = owners.get(&id).map_or(&[][..], |owners| owners);
            let has_contract = matches!(declarations.last(), Some(Declaration::Contract(_)));
            for declaration in &declarations {
                self.attempt(|elaborator| elaborator.declare(declaration, owners));
            }
            if is_intact && !has_contract && !owners.is_empty() {
                let span = self.environment.annotation().span;
                let empty = Contract { span, ..Default::default() };
                self.attempt(|elaborator| elaborator.own_contracts(&empty, owners));
            }
        }
    }

    fn declare(&mut self, declaration: &Declaration, owners: &[usize]) -> Checked<()> {
        let outcome = match declaration {
            Declaration::Datatype(datatype) => self.environment.declare_datatype(datatype),
            Declaration::Definition(definition) => self.environment.define(definition),
            Declaration::Lemma(lemma) => self.environment.declare_lemma(lemma),
            Declaration::Spec { name, function, contract } => self.spec(name, function, contract),
            Declaration::Contract(contract) => self.own_contracts(contract, owners),
            Declaration::Broken(_) => Err(vec![]),
        };
        outcome.inspect_err(|_| self.environment.excuse(declaration))
    }

    fn bodies(&mut self) {
        for (index, raw) in self.environment.program.annotations.iter().enumerate() {
            if let AnnotationPlace::Body { function, enclosing } = &raw.place {
                self.environment.current = AnnotationId(index);
                self.attempt(|elaborator| {
                    let parsed = parse_statement(&raw.text, raw.span).map_err(|error| vec![error]);
                    elaborator.statement(&parsed?, *function, enclosing)
                });
            }
        }
    }

    /// A step fails with no error of its own only if it rests on one that failed.
    fn attempt(&mut self, step: impl FnOnce(&mut Self) -> Checked<()>) {
        if self.errors.len() < MAX_ERRORS
            && let Err(errors) = step(self)
        {
            self.errors.extend(errors);
            if self.errors.is_empty() {
                let span = self.environment.annotation().span;
                self.errors.push(Diagnostic::new(span, "this annotation cannot be used here"));
            }
        }
    }
}
