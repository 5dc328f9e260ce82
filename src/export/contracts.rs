//! Contracts as funspecs, in the shapes that coq/shared/Contract.v reads.

use serde::Serialize;

use super::clight::type_text;
use super::names::c_identifier;
use super::scope::Scope;
use super::syntax::{Binding, Expr, Infix, Tactic, WIDTH};
use super::templates::{self, from_source, indented};
use crate::clight::{Builtin, Function, Implementation, Scalar, Type};
use crate::logic::{Contract, Op, Term, Var};
use crate::source::Name;

/// VST's notation `WITH` takes no more values.
const MOST_WITH_VALUES: usize = 22;
/// Among more contracts, a call finds its own sooner through an index.
const MOST_UNINDEXED: usize = 32;

/// A function that `Gprog` lists.
pub struct Entry<'a> {
    pub function: &'a Function,
    /// `_f`.
    pub identifier: Name,
    /// `f_spec`.
    pub funspec: Name,
    pub warrant: Warrant,
}

/// Why a function may be taken to meet its contract.
pub enum Warrant {
    /// `f_f` and `body_f`.
    Proved {
        definition: Name,
        theorem: Name,
    },
    Library(Builtin),
    Assumed,
}

/// In the order of `Gprog`.
pub fn entries<'a>(scope: &Scope<'a>) -> Vec<Entry<'a>> {
    let mut own = vec![None; scope.program.functions.len()];
    for (index, contract) in scope.module.contracts.iter().enumerate() {
        if contract.name.is_none() {
            own[contract.function] = Some(index);
        }
    }
    let entries = scope.program.functions.iter().enumerate().filter_map(|(index, function)| {
        let (funspec, warrant) = match (&function.implementation, own[index]) {
            (Implementation::Builtin(builtin), _) => {
                (scope.builtin_contract(index), Warrant::Library(*builtin))
            }
            (Implementation::Body(_), Some(contract)) => {
                let (definition, theorem) =
                    (scope.function(index), scope.contract_theorem(contract));
                (scope.contract(contract), Warrant::Proved { definition, theorem })
            }
            (Implementation::Prototype, Some(contract)) => {
                (scope.contract(contract), Warrant::Assumed)
            }
            _ => return None,
        };
        Some(Entry { function, identifier: scope.identifier(&function.name), funspec, warrant })
    });
    entries.collect()
}

#[derive(Serialize)]
pub struct Contracts {
    funspecs: Vec<String>,
    table: String,
    is_indexed: bool,
}

pub fn contracts(scope: &mut Scope, entries: &[Entry]) -> Result<Contracts, String> {
    let mut funspecs = vec![];
    for entry in entries {
        if let Warrant::Library(builtin) = entry.warrant {
            let contract = format!("{builtin:?}_contract").to_lowercase();
            let body =
                Expr::call("DECLARE", [entry.identifier.clone().into(), (&*contract).into()]);
            funspecs.push(templates::definition(&entry.funspec, "ident * funspec", body));
        }
    }
    for (index, contract) in scope.module.contracts.iter().enumerate() {
        let funspec = scope.nested(|scope| Funspec::new(scope, index, contract));
        let text = templates::render("funspec", &funspec)?;
        funspecs.push(from_source(contract.span, text.trim_end()));
    }
    let table = Expr::List(entries.iter().map(|entry| entry.funspec.clone().into()).collect());
    let table = templates::definition("Gprog", "funspecs", table);
    Ok(Contracts { funspecs, table, is_indexed: entries.len() > MOST_UNINDEXED })
}

/// What templates/coq/funspec.hbs shows. Without the notation it writes out what that stands for.
#[derive(Serialize)]
struct Funspec {
    name: String,
    function: String,
    assumed: bool,
    in_notation: bool,
    values: String,
    parameter_types: String,
    result_type: String,
    signature: String,
    tuple: String,
    tuple_type: String,
    precondition: Vec<String>,
    postcondition: Vec<String>,
}

impl Funspec {
    fn new(scope: &mut Scope, index: usize, contract: &Contract) -> Funspec {
        let function = &scope.program.functions[contract.function];
        let signature = &function.signature;
        let vars = contract.ghosts.iter().chain(&contract.parameters).chain(&contract.globals);
        let mut values = scope.bind_typed(vars);
        if values.is_empty() {
            values.push(("nothing".into(), Some("unit".into())));
        }
        let types: Vec<String> = signature.parameters.iter().map(bare_type).collect();
        let result = bare_type(&signature.result);
        let names = values.iter().map(|(name, _)| name.clone().into());
        let sorts = values.iter().filter_map(|(_, sort)| sort.clone());
        let product = sorts.reduce(|left, right| Expr::infix(left, Infix::Times, right));
        let product = Expr::Scoped(Box::new(product.unwrap_or_else(Expr::hole)), "type");
        let is_prototype = matches!(function.implementation, Implementation::Prototype);
        Funspec {
            name: scope.contract(index).to_string(),
            function: c_identifier(&function.name),
            assumed: is_prototype && contract.name.is_none(),
            in_notation: values.len() <= MOST_WITH_VALUES,
            values: line(with_clause(&values), 2),
            parameter_types: line(Tactic::new(format!("PRE [ {} ]", types.join(", "))), 2),
            result_type: line(Tactic::new(format!("POST [ {result} ]")), 2),
            signature: line(Tactic::new(format!("([{}], {result})", types.join("; "))), 4),
            tuple: line(Tactic::default().term(Expr::Tuple(names.collect())), 8),
            tuple_type: line(Tactic::default().term(product), 4),
            precondition: precondition(scope, contract, &signature.parameters),
            postcondition: postcondition(scope, contract, &signature.result),
        }
    }
}

/// The text of a clause that starts `columns` from the margin, with room for what closes it.
fn line(clause: Tactic, columns: usize) -> String {
    indented(&clause.text(WIDTH - columns - ")%assert).".len()), columns)
}

pub fn bare_type(ty: &Type) -> String {
    let text = type_text(ty, &c_identifier);
    text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(&text).to_owned()
}

fn with_clause(values: &[Binding]) -> Tactic {
    let mut clause = Tactic::new("WITH");
    for (index, (name, sort)) in values.iter().enumerate() {
        clause = if index > 0 { clause.mark(",") } else { clause };
        let Some(sort) = sort.clone() else { continue };
        let sort = match sort {
            Expr::Infix(..) => Expr::Tuple(vec![sort]),
            sort => sort,
        };
        clause = clause.open_term(Expr::infix(name.clone().into(), Infix::HasType, sort));
    }
    clause
}

fn precondition(scope: &Scope, contract: &Contract, types: &[Type]) -> Vec<String> {
    let typed = || contract.parameters.iter().zip(types);
    let (facts, conjuncts) = clauses(scope, typed(), &contract.requires);
    let arguments = typed().map(|(var, ty)| machine_value(scope, &var.term(), ty.scalar()));
    let mut arguments = Tactic::new("PARAMS").clause(arguments.collect());
    if let Some(globals) = &contract.globals {
        arguments = arguments.word("GLOBALS").clause(vec![scope.term(&globals.term())]);
    }
    [facts, arguments, conjuncts].map(|clause| line(clause, 4)).into()
}

fn postcondition(scope: &mut Scope, contract: &Contract, ty: &Type) -> Vec<String> {
    let mut lines = vec![];
    if let Some(result) = &contract.result {
        let binder = Tactic::new("EX").word(scope.bind(result)).word(":");
        lines.push(binder.term(scope.sort(&result.sort)).mark(","));
    }
    let typed = contract.result.iter().map(|result| (result, ty));
    let (facts, conjuncts) = clauses(scope, typed.clone(), &contract.ensures);
    let returned = typed.map(|(result, ty)| machine_value(scope, &result.term(), ty.scalar()));
    lines.extend([facts, Tactic::new("RETURN").clause(returned.collect()), conjuncts]);
    lines.into_iter().map(|clause| line(clause, 4)).collect()
}

/// `PROP`, which starts with the ranges of the integers among `values`, and `SEP`.
fn clauses<'v>(
    scope: &Scope,
    values: impl Iterator<Item = (&'v Var, &'v Type)>,
    assertion: &Term,
) -> (Tactic, Tactic) {
    let ranges = values.filter_map(|(var, ty)| match ty {
        Type::Int(integer) => Some(Term::app(Op::InRange(*integer), [var.term()])),
        _ => None,
    });
    let (facts, conjuncts) = assertion.facts_and_conjuncts();
    let facts = ranges.chain(facts).map(|fact| scope.fact_in_prop(&fact));
    let conjuncts = conjuncts.iter().map(|conjunct| scope.expected_term(conjunct));
    (Tactic::new("PROP").clause(facts.collect()), Tactic::new("SEP").clause(conjuncts.collect()))
}

pub fn machine_value(scope: &Scope, value: &Term, scalar: Option<Scalar>) -> Expr {
    let value = scope.term(value);
    match scalar {
        Some(Scalar::Integer(integer)) if integer.size() == 8 => {
            Expr::call("Vlong", [Expr::call("Int64.repr", [value])])
        }
        Some(Scalar::Integer(_)) => Expr::call("Vint", [Expr::call("Int.repr", [value])]),
        _ => value,
    }
}
