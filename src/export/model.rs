//! What the contracts speak of: struct layouts, datatypes, functions and predicates.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::holes;
use super::names::Item;
use super::scope::Scope;
use super::sentences::Script;
use super::syntax::{Binding, Expr, Infix, Tactic, WIDTH};
use super::templates::{self, Theorem, from_source, indented};
use crate::clight::{Struct, Type};
use crate::logic::{
    Datatype, Definition, HeapLaw, Layout, Role, Sort, StructLayout, Term, Var, Way,
};
use crate::source::Name;

/// In fields at all depths, of which there can be exponentially many. No annotation may speak of a
/// larger struct as a whole.
const LARGEST_LAYOUT: usize = 20_000;

#[derive(Serialize)]
pub struct Model {
    structs: Vec<String>,
    definitions: Vec<String>,
    pub holes: Vec<Theorem>,
}

pub fn model(scope: &mut Scope) -> Model {
    let (program, module) = (scope.program, scope.module);
    let (mut structs, mut counts) = (vec![], FxHashMap::default());
    for declared in &program.structs {
        let fields = declared.fields.iter().map(|field| count_fields(&field.ty, &counts));
        let count = fields.fold(1, usize::saturating_add);
        counts.insert(declared.tag.clone(), count);
        let mut text = field_addresses(scope, declared);
        if count <= LARGEST_LAYOUT
            && let Some(layout) = struct_layout(scope, &declared.tag)
        {
            text += &layout_text(scope, &layout);
        }
        structs.push(from_source(declared.span, text.trim_end()));
    }
    let mut decidable = FxHashSet::default();
    let mut definitions = vec![];
    for datatype in &module.datatypes {
        let text = datatype_text(scope, datatype, &mut decidable);
        definitions.push(from_source(datatype.span, &text));
    }
    for definition in &module.definitions {
        definitions.push(from_source(definition.span, &definition_text(scope, definition)));
    }
    Model { structs, definitions, holes: holes::theory(scope) }
}

fn count_fields(ty: &Type, structs: &FxHashMap<Name, usize>) -> usize {
    match ty {
        Type::Array(element, _) => count_fields(element, structs),
        Type::Struct(tag) => structs.get(tag).copied().unwrap_or(1),
        _ => 1,
    }
}

fn field_addresses(scope: &Scope, declared: &Struct) -> String {
    let notations = declared.fields.iter().map(|field| {
        let name = scope.names.of(&Item::Field(declared.tag.clone(), field.name.clone()));
        let meaning = format!("p := (offset p {}) (only parsing)", field.offset);
        Tactic::new("Notation").word(name).word(meaning).sentence(WIDTH) + "\n"
    });
    notations.collect()
}

fn struct_layout(scope: &Scope, tag: &Name) -> Option<Arc<StructLayout>> {
    match Layout::of_type(scope.program, &Type::Struct(tag.clone()))? {
        Layout::Struct(layout) => Some(layout),
        _ => None,
    }
}

/// A lemma that needs no more than a line or two.
fn short_lemma(name: Name, bindings: Vec<Binding>, statement: Expr, proof: Script) -> String {
    let head = Tactic::new("Lemma").word(name).binders(bindings).word(":").open_term(statement);
    let proof = proof.render().text;
    let gap = if proof.contains('\n') || proof.len() + 10 > WIDTH { "\n" } else { " " };
    let proof = if gap == " " { proof.trim_start() } else { &proof };
    format!("{}\nProof.{gap}{proof}{gap}Qed.", head.sentence(WIDTH))
}

fn layout_text(scope: &Scope, layout: &Arc<StructLayout>) -> String {
    let name = |suffix| scope.names.of(&Item::OfStruct(layout.tag.clone(), suffix));
    let fields = layout
        .fields
        .iter()
        .map(|field| Expr::Tuple(vec![Expr::number(field.offset), scope.layout(&field.layout)]));
    let body =
        Expr::call("struct_layout", [Expr::number(layout.size), Expr::List(fields.collect())]);
    let mut lines = vec![templates::definition(&name("layout"), "layout", body)];
    for (suffix, way) in [("fields", Way::Split), ("of_fields", Way::Join)] {
        let statement = scope.term(&HeapLaw::Fields(layout.clone(), way).statement());
        let proof = Tactic::new("exact (fun _ => entails_refl _)");
        lines.push(format!("\n{}", short_lemma(name(suffix), vec![], statement, proof.into())));
    }
    lines.join("\n")
}

fn datatype_text(scope: &Scope, datatype: &Datatype, decidable: &mut FxHashSet<Sort>) -> String {
    let sort = &datatype.sort;
    let name = scope.names.of(&Item::Datatype(sort.clone()));
    let instance = |suffix| {
        let name = scope.names.of(&Item::OfDatatype(sort.clone(), suffix));
        Tactic::new("#[export] Instance").word(name).word(":")
    };
    let mut text = format!("Inductive {name} : Type :=");
    for case in &datatype.constructors {
        let arrow = |rest, field| Expr::infix(scope.sort(field), Infix::Arrow, rest);
        let ty = case.fields.iter().rfold(scope.sort(sort), arrow);
        let line = Tactic::new("|").word(scope.constructor(case)).word(":").open_term(ty);
        text += &format!("\n  {}", indented(&line.text(WIDTH - 3), 2));
    }
    text += ".\n";
    if let Some(case) = datatype.constructors.iter().find(|case| !case.fields.contains(sort)) {
        let value =
            Expr::call(scope.constructor(case), case.fields.iter().map(|_| "default".into()));
        let head = instance("inhabitant").words(["Inhabitant", &name, ":="]);
        text += &format!("\n{}", head.open_term(value).sentence(WIDTH));
    }
    decidable.insert(sort.clone());
    let mut fields = datatype.constructors.iter().flat_map(|case| &case.fields);
    if fields.all(|field| has_decidable_equality(field, decidable)) {
        let claim = instance("eq_dec").word(format!("forall a b : {name}, Decision (a = b)"));
        text += &format!("\n{}\nProof. decide_datatype. Defined.", claim.sentence(WIDTH));
    } else {
        decidable.remove(sort);
    }
    text
}

fn has_decidable_equality(sort: &Sort, datatypes: &FxHashSet<Sort>) -> bool {
    match sort {
        Sort::Int | Sort::Bool | Sort::Pointer(_) => true,
        Sort::List(item) | Sort::Option(item) => has_decidable_equality(item, datatypes),
        _ => datatypes.contains(sort),
    }
}

fn definition_text(scope: &mut Scope, definition: &Definition) -> String {
    let mut paragraphs = vec![scope.nested(|scope| {
        let keyword = if definition.decreasing.is_some() { "Fixpoint" } else { "Definition" };
        let bindings = scope.bind_typed(&definition.parameters);
        let measure =
            definition.decreasing.map(|index| format!("{{struct {}}}", bindings[index].0));
        let head = Tactic::new(keyword).word(scope.symbol(&definition.symbol)).binders(bindings);
        let head = head.words(measure).word(":").open_term(scope.sort(&definition.symbol.result));
        head.word(":=").open_term(scope.expected_term(&definition.body)).sentence(WIDTH)
    })];
    for equation in definition.equations(scope.module) {
        paragraphs.push(scope.nested(|scope| {
            let bindings = scope.bind_typed(&equation.variables);
            let statement = scope.term(&Term::equal(equation.call.clone(), equation.body.clone()));
            let proof = Tactic::new("reflexivity").into();
            short_lemma(scope.equation(&equation), bindings, statement, proof)
        }));
    }
    if definition.symbol.role == Role::PointsTo
        && let Some(layout) = struct_layout(scope, &definition.symbol.name)
    {
        paragraphs.push(scope.nested(|scope| stores_lemma(scope, layout)));
    }
    paragraphs.join("\n\n")
}

/// That a struct's points-to holds the cells of its layout, field by field.
fn stores_lemma(scope: &mut Scope, layout: Arc<StructLayout>) -> String {
    let base = Var::fresh("p", Sort::POINTER);
    let pointer = scope.bind(&base);
    let values: Vec<Name> = layout.fields.iter().map(|field| scope.fresh(&field.name)).collect();
    let fields = layout.fields.iter().zip(&values).map(|(field, value)| {
        let address = scope.term(&layout.address(base.term(), field));
        Expr::call("cell_forget", [scope.stores(&field.layout), address, value.clone().into()])
    });
    let mut proof = Script::from(Tactic::new("split; [reflexivity |]"));
    proof.push(Tactic::new("intros").word(pointer).word(format!("[{}]", values.join(" "))));
    for (index, field) in fields.enumerate() {
        let holes = std::iter::repeat_n(Expr::hole(), 4);
        proof.push(match index + 1 == values.len() {
            true => Tactic::new("exact").term(field),
            false => Tactic::new("apply").term(Expr::call("star_mono", holes.chain([field]))),
        });
    }
    let name = scope.names.of(&Item::OfStruct(layout.tag.clone(), "stores"));
    let layout = Layout::Struct(layout);
    let arguments = [scope.layout(&layout), Expr::number(layout.size()), scope.cell(&layout)];
    short_lemma(name, vec![], Expr::call("stores_in", arguments), proof)
}
