//! The parts of a file that concern the program on the VST target: the `semax_func` that joins the
//! bodies, and the names that clightgen's output lacks.

use std::cell::RefCell;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::contracts::{Entry, Warrant};
use super::names::c_identifier;
use super::scope::Scope;
use super::sentences::Script;
use super::syntax::{Expr, Infix, Quantifier, Tactic, WIDTH};
use super::{clight, templates};
use crate::clight::{Builtin, Implementation, Program, Struct};
use crate::source::Name;

/// What templates/coq/vst_program.hbs shows.
#[derive(Serialize)]
pub struct Ending {
    functions: String,
    uses_library: bool,
    has_prototypes: bool,
    statement: String,
    proof: String,
}

/// With prototypes, the theorem is about any program that goes on to define them.
pub fn ending(scope: &mut Scope, entries: &[Entry], theorem: &str) -> Ending {
    let (mut functions, mut premises, mut bodies) = (vec![], vec![], vec![]);
    let (mut defined, mut assumed) = (vec![], vec![]);
    for entry in entries {
        let funspec = Expr::from(entry.funspec.clone());
        let code = match &entry.warrant {
            Warrant::Proved { definition, theorem } => {
                bodies.push(Expr::from(theorem.clone()));
                Expr::call("Internal", [definition.clone().into()])
            }
            Warrant::Library(builtin) => {
                let code = library_function(*builtin);
                premises.push(Expr::call("external_meets", [code.clone(), funspec.clone()]));
                code
            }
            Warrant::Assumed => {
                assumed.push(funspec);
                continue;
            }
        };
        functions.push(Expr::Tuple(vec![entry.identifier.clone().into(), code]));
        defined.push(funspec);
    }
    let (uses_library, has_prototypes) = (!premises.is_empty(), !assumed.is_empty());
    let mut bindings = vec![("Espec".into(), Some("OracleKind".into()))];
    let conclusion = if has_prototypes {
        let [linked, others] =
            scope.nested(|scope| ["linked", "others"].map(|wish| scope.fresh(wish)));
        bindings.push((linked.clone(), Some("Clight.program".into())));
        bindings.push((others.clone(), Some(FUNCTION_LIST.into())));
        let (linked, others) = (Expr::from(linked), Expr::from(others));
        let assumed = Expr::List(assumed);
        premises.push(Expr::call("program_contains", [linked.clone(), FUNCTIONS.into()]));
        premises.push(semax_func(linked.clone(), others.clone(), assumed.clone()));
        let specs = Expr::infix(Expr::List(defined), Infix::Append, assumed);
        semax_func(linked, Expr::infix(FUNCTIONS.into(), Infix::Append, others), specs)
    } else {
        semax_func("prog".into(), FUNCTIONS.into(), "Gprog".into())
    };
    let claim = premises
        .into_iter()
        .rfold(conclusion, |rest, premise| Expr::infix(premise, Infix::Arrow, rest));
    let statement = Tactic::new("Theorem").words([theorem, ":"]);
    let bodies = if bodies.is_empty() { "tt".into() } else { tuple(bodies) };
    Ending {
        functions: templates::definition(FUNCTIONS, FUNCTION_LIST, Expr::List(functions)),
        uses_library,
        has_prototypes,
        statement: statement
            .open_term(Expr::bind(Quantifier::Forall, bindings, claim))
            .sentence(WIDTH),
        proof: Script::from(Tactic::new("join_bodies").term(bodies)).render().text,
    }
}

const FUNCTIONS: &str = "prog_functions";
const FUNCTION_LIST: &str = "list (ident * Clight.fundef)";

fn tuple(mut parts: Vec<Expr>) -> Expr {
    if parts.len() == 1 { parts.remove(0) } else { Expr::Tuple(parts) }
}

fn library_function(builtin: Builtin) -> Expr {
    Expr::from(&*format!("{builtin:?}_function").to_lowercase())
}

fn semax_func(program: Expr, functions: Expr, specs: Expr) -> Expr {
    let environment = Expr::call("Genv.globalenv", [program]);
    Expr::call("semax_func", ["Vprog".into(), "Gprog".into(), environment, functions, specs])
}

/// The identifiers that clightgen is sure to define: it drops whatever no function needs.
pub fn needed_identifiers(program: &Program) -> FxHashSet<Name> {
    let found = RefCell::new(FxHashSet::default());
    let note = |id: &str| {
        found.borrow_mut().insert(Name::from(id));
        String::new()
    };
    for function in &program.functions {
        if let Implementation::Body(body) = &function.implementation {
            note(&function.name);
            clight::function_definition("", &function.signature, body, &note);
        }
    }
    let mut waiting: Vec<&Struct> = program.structs.iter().collect();
    loop {
        let reached: Vec<_> =
            waiting.extract_if(.., |definition| found.borrow().contains(&definition.tag)).collect();
        if reached.is_empty() {
            return found.into_inner();
        }
        for field in reached.iter().flat_map(|definition| &definition.fields) {
            note(&field.name);
            clight::type_text(&field.ty, &note);
        }
    }
}

/// Our names for the anonymous structs of clightgen's `composites`.
pub fn anonymous_tags(program: &Program, needed: &FxHashSet<Name>) -> Vec<String> {
    let structs: Vec<&Struct> =
        program.structs.iter().filter(|definition| needed.contains(&definition.tag)).collect();
    let fields = |definition: &Struct| -> Vec<Expr> {
        definition.fields.iter().map(|field| Expr::from(&*c_identifier(&field.name))).collect()
    };
    let anonymous = structs.iter().enumerate().filter(|(_, found)| found.tag.ends_with('\''));
    let definitions = anonymous.map(|(index, definition)| {
        let own = fields(definition);
        let later = structs[index + 1..].iter().filter(|other| fields(other) == own).count();
        let arguments = ["composites".into(), Expr::List(own), Expr::natural(later)];
        Tactic::new("Definition")
            .words([&*c_identifier(&definition.tag), ": ident := Eval compute in"])
            .open_term(Expr::call("anonymous_tag", arguments))
            .sentence(WIDTH)
    });
    definitions.collect()
}
