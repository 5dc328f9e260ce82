//! A whole Coq file. Each part is made in a scope of its own, so that no edit to one function's
//! body changes the text of another.

pub mod draft;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::contracts::{self, Contracts, Entry, Warrant};
use super::linking::{self, Linking};
use super::model::{self, Model};
use super::names::{Names, c_function, c_identifier};
use super::scope::Scope;
use super::sentences::Script;
use super::syntax::{Expr, Quantifier, Tactic, WIDTH};
use super::templates::{self, Theorem, from_source};
use super::{bundled, clight, vst};
use crate::clight::{Implementation, Program};
use crate::logic::{Module, Strategy};
use crate::source::{Name, Sources, Span};
use crate::target::Target;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub target: Target,
    /// The Coq module that holds clightgen's output, to stand in place of our tree.
    pub clight: Option<String>,
}

#[derive(Debug)]
pub struct CoqFile {
    pub text: String,
    /// All that the file proves.
    pub theorems: Vec<String>,
    /// Lines, counted from 1, with the source that they and the next stem from.
    pub origins: Vec<(usize, Span)>,
}

/// Something that needs a script.
#[derive(Clone, Copy)]
pub enum Goal {
    /// `forall parameters, statement`, for one of `Module::lemmas`.
    Lemma(usize),
    /// `semax_body` or `funspec_sub`, for one of `Module::contracts`.
    Contract(usize),
}

/// Gives what stands between `Proof.` and `Qed.`, if the goal was proved.
pub type Scripts<'p> = &'p dyn Fn(&mut Scope, Goal) -> Option<Script>;

/// What templates/coq/file.hbs shows.
#[derive(Serialize)]
struct Parts {
    vst: bool,
    program: ProgramPart,
    model: Model,
    linking: Linking,
    lemmas: Vec<Theorem>,
    contracts: Contracts,
    subsumptions: Vec<Theorem>,
    bodies: Vec<Theorem>,
    ending: Ending,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Ending {
    Bundled(bundled::Ending),
    Vst(vst::Ending),
}

#[derive(Default, Serialize)]
struct ProgramPart {
    module: Option<String>,
    identifiers: Vec<String>,
    anonymous_tags: Vec<String>,
    composites: String,
    functions: Vec<String>,
    variables: String,
}

pub fn assemble(
    program: &Program,
    module: &Module,
    sources: &Sources,
    options: &Options,
    scripts: Scripts,
) -> Result<CoqFile, String> {
    let parts = parts(program, module, sources, options, scripts)?;
    let (text, origins) = templates::finish(&templates::render("file", &parts)?);
    let proved = [&parts.model.holes, &parts.lemmas, &parts.subsumptions, &parts.bodies];
    let proved = proved.into_iter().flatten().chain(parts.linking.theorems());
    let theorems = proved.map(|item| item.name.clone()).chain([bundled::THEOREM.into()]).collect();
    Ok(CoqFile { text, theorems, origins })
}

fn parts(
    program: &Program,
    module: &Module,
    sources: &Sources,
    options: &Options,
    scripts: Scripts,
) -> Result<Parts, String> {
    let names = Names::new(program, module);
    let scope = &mut Scope::new(program, module, sources, &names);
    let entries = contracts::entries(scope);
    let (mut subsumptions, mut bodies) = (vec![], vec![]);
    for (index, contract) in module.contracts.iter().enumerate() {
        if contract.name.is_some() {
            subsumptions.push(subsumption(scope, index, scripts)?);
        } else if let Implementation::Body(_) = program.functions[contract.function].implementation
        {
            bodies.push(body(scope, index, scripts)?);
        }
    }
    let lemmas = (0..module.lemmas.len()).map(|index| lemma(scope, index, scripts));
    let lemmas = lemmas.collect::<Result<_, _>>()?;
    let imported = options.clight.as_ref().map(|_| vst::needed_identifiers(program));
    let (linking, ending) = match options.target {
        Target::Bundled => (Linking::default(), Ending::Bundled(bundled::ending(&entries))),
        Target::Vst => (
            linking::linking(scope, imported.as_ref()),
            Ending::Vst(vst::ending(scope, &entries, bundled::THEOREM)),
        ),
    };
    let parts = Parts {
        vst: options.target == Target::Vst,
        lemmas,
        program: program_part(program, &entries, options.clight.clone().zip(imported)),
        model: model::model(scope),
        linking,
        contracts: contracts::contracts(scope, &entries)?,
        subsumptions,
        bodies,
        ending,
    };
    if let Some(fault) = scope.take_fault() {
        return Err(fault);
    }
    Ok(parts)
}

/// `import` is the module of clightgen's output, with the identifiers that it is sure to define.
fn program_part(
    program: &Program,
    entries: &[Entry],
    import: Option<(String, FxHashSet<Name>)>,
) -> ProgramPart {
    let globals = program.globals.iter().map(|global| {
        format!("({}, {})", c_identifier(&global.name), contracts::bare_type(&global.ty))
    });
    let globals = globals.collect::<Vec<_>>().join("; ");
    let variables =
        Tactic::new(format!("Definition Vprog : varspecs := [{globals}]")).sentence(WIDTH);
    let identifiers = clight::identifiers(program).into_iter();
    let define = |name: Name| {
        templates::definition(&c_identifier(&name), "ident", (&*format!("$\"{name}\"")).into())
    };
    if let Some((module, imported)) = import {
        return ProgramPart {
            module: Some(module),
            identifiers: identifiers.filter(|name| !imported.contains(name)).map(define).collect(),
            anonymous_tags: vst::anonymous_tags(program, &imported),
            variables,
            ..ProgramPart::default()
        };
    }
    let functions = entries.iter().filter_map(|Entry { function, warrant, .. }| {
        let (Warrant::Proved { .. }, Implementation::Body(body)) =
            (warrant, &function.implementation)
        else {
            return None;
        };
        let name = c_function(&function.name);
        let text = clight::function_definition(&name, &function.signature, body, &c_identifier);
        Some(from_source(function.span, &text))
    });
    ProgramPart {
        module: None,
        identifiers: identifiers.map(define).collect(),
        anonymous_tags: vec![],
        composites: clight::composites(&program.structs, &c_identifier),
        functions: functions.collect(),
        variables,
    }
}

fn script(scope: &mut Scope, goal: Goal, name: &str, scripts: Scripts) -> Result<Script, String> {
    scope.nested(|scope| scripts(scope, goal)).ok_or_else(|| format!("`{name}` has no proof"))
}

fn lemma(scope: &mut Scope, index: usize, scripts: Scripts) -> Result<Theorem, String> {
    let (lemma, name) = (&scope.module.lemmas[index], scope.lemma(index));
    let statement = scope.nested(|scope| {
        let parameters = scope.bind_typed(&lemma.parameters);
        Expr::bind(Quantifier::Forall, parameters, scope.term(&lemma.statement))
    });
    let proof = match &lemma.strategy {
        Strategy::Coq(tactics) => own_tactics(tactics),
        Strategy::Search { .. } => script(scope, Goal::Lemma(index), &name, scripts)?,
    };
    Ok(Theorem::new(&name, statement, &proof, lemma.span))
}

/// The last tactic needs no period in the source.
fn own_tactics(tactics: &str) -> Script {
    let mut code = tactics.trim_end();
    while let Some((before, _)) = code.strip_suffix("*)").and_then(|code| code.rsplit_once("(*")) {
        code = before.trim_end();
    }
    let period = if code.is_empty() || code.ends_with(['.', '}']) { "" } else { "." };
    let mut script = Script::new();
    script.verbatim(&[code, period, &tactics[code.len()..]].concat());
    script
}

fn subsumption(scope: &mut Scope, index: usize, scripts: Scripts) -> Result<Theorem, String> {
    let (contracts, name) = (&scope.module.contracts, scope.contract_theorem(index));
    let function = contracts[index].function;
    let own = contracts.iter().position(|own| own.function == function && own.name.is_none());
    let own = own.ok_or_else(|| format!("`{name}` is about a function that has no contract"))?;
    let funspecs = [own, index].map(|index| Expr::call("snd", [scope.contract(index).into()]));
    let proof = script(scope, Goal::Contract(index), &name, scripts)?;
    Ok(Theorem::new(&name, Expr::call("funspec_sub", funspecs), &proof, contracts[index].span))
}

fn body(scope: &mut Scope, index: usize, scripts: Scripts) -> Result<Theorem, String> {
    let (function, name) = (scope.module.contracts[index].function, scope.contract_theorem(index));
    let subject = [scope.function(function), scope.contract(index)].map(Expr::from);
    let statement = Expr::call("semax_body", ["Vprog".into(), "Gprog".into()]);
    let proof = script(scope, Goal::Contract(index), &name, scripts)?;
    let span = scope.program.functions[function].span;
    Ok(Theorem::new(&name, Expr::call(statement, subject), &proof, span))
}
