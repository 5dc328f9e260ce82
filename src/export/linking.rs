//! What a hand-written Floyd proof needs of the file: each struct's `data_at` in terms of our
//! cells, and `saturate_local` and `valid_pointer` hints for the predicates.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::names::c_identifier;
use super::scope::Scope;
use super::sentences::Script;
use super::syntax::{Expr, Infix, Prefix, Quantifier, Tactic, WIDTH};
use super::templates::Theorem;
use super::terms;
use crate::clight::{Scalar, Struct, Type};
use crate::logic::{Binder, Definition, Layout, Node, Op, Sort, Symbol, Term, Var};
use crate::source::Name;

/// VST takes long over the value of a struct with more scalars.
const MOST_SCALARS: usize = 32;

/// What templates/coq/vst_linking.hbs shows.
#[derive(Default, Serialize)]
pub struct Linking {
    lemmas: Vec<Lemma>,
}

#[derive(Serialize)]
struct Lemma {
    theorem: Theorem,
    hint: Option<String>,
}

impl Linking {
    pub fn theorems(&self) -> impl Iterator<Item = &Theorem> {
        self.lemmas.iter().map(|lemma| &lemma.theorem)
    }
}

/// `declared` has the tags of the structs that the Clight program is known to have, if not all.
pub fn linking(scope: &mut Scope, declared: Option<&FxHashSet<Name>>) -> Linking {
    scope.nested(|scope| {
        let mut lemmas = vec![];
        let mut scalars = FxHashMap::default();
        for definition in &scope.program.structs {
            let count = definition.fields.iter().map(|field| match &field.ty {
                Type::Struct(tag) => scalars.get(tag).copied(),
                ty => ty.scalar().map(|_| 1),
            });
            if let Some(count @ 1..=MOST_SCALARS) = count.sum::<Option<usize>>() {
                scalars.insert(&definition.tag, count);
                if declared.is_none_or(|tags| tags.contains(&definition.tag)) {
                    lemmas.extend(struct_lemma(scope, definition));
                }
            }
        }
        let mut known = FxHashMap::default();
        for definition in &scope.module.definitions {
            if definition.symbol.result == Sort::Heap {
                let parameters = definition.parameters.iter();
                let evidence: Vec<_> =
                    parameters.map(|var| evidence(&definition.body, var, &known)).collect();
                lemmas.extend(hints(scope, definition, &evidence));
                known.insert(definition.symbol.clone(), evidence);
            }
        }
        Linking { lemmas }
    })
}

fn struct_lemma(scope: &mut Scope, definition: &Struct) -> Option<Lemma> {
    let layout = Layout::of_type(scope.program, &Type::Struct(definition.tag.clone()))?;
    let name = scope.fresh(&format!("{}_data_at", definition.display_name));
    let base = Var::fresh("p", Sort::POINTER);
    let mut scalars = vec![];
    let (statement, proof) = scope.nested(|scope| {
        let mut bindings = scope.bind_typed([&base]);
        let (cells, value) = contents(scope, &layout, base.term(), "", &mut scalars);
        let mut premises = vec![];
        let mut values = vec![];
        for (var, scalar) in &scalars {
            let content = scope.term(&var.term());
            bindings.extend(scope.variable(var).map(|name| (name, Some(scope.sort(&var.sort)))));
            let (premise, constructor) = match scalar {
                Scalar::Integer(t) => (Expr::call("in_range", [terms::integer(*t)]), "Code.Num"),
                Scalar::Pointer => ("is_pointer_or_null".into(), "Code.Ptr"),
            };
            premises.push(Expr::call(premise, [content.clone()]));
            values.push(Expr::call(constructor, [content]));
        }
        let (p, layout) = (scope.term(&base.term()), scope.layout(&layout));
        let tag = Expr::from(&*c_identifier(&definition.tag));
        let ty = Expr::call("Tstruct", [tag, "noattr".into()]);
        let fits = Expr::call("field_compatible", [ty.clone(), Expr::List(vec![]), p.clone()]);
        let padding = Expr::call("padding", [layout.clone(), p.clone()]);
        let ours = Expr::infix(
            Expr::Prefix(Prefix::Fact, Box::new(fits)),
            Infix::Guard,
            Expr::infix(scope.term(&cells), Infix::Star, padding),
        );
        let theirs = Expr::call("data_at", ["Ews".into(), ty, value, p]);
        let claim =
            premises.into_iter().rfold(Expr::infix(theirs, Infix::Equal, ours), |rest, premise| {
                Expr::infix(premise, Infix::Arrow, rest)
            });
        let introduced = Tactic::new("intros").words(bindings.iter().map(|(name, _)| name));
        let mut proof = Script::from(introduced);
        proof.push(Tactic::new("struct_cells").term(layout).term(Expr::List(values)));
        (Expr::bind(Quantifier::Forall, bindings, claim), proof)
    });
    Some(Lemma { theorem: Theorem::new(&name, statement, &proof, definition.span), hint: None })
}

/// The cells of an object without arrays, and VST's value for it. Binds a variable for each scalar.
fn contents(
    scope: &mut Scope,
    layout: &Layout,
    address: Term,
    name: &str,
    scalars: &mut Vec<(Var, Scalar)>,
) -> (Term, Expr) {
    match layout {
        Layout::Scalar(scalar) => {
            let var = Var::fresh(name, layout.value_sort());
            let content = Expr::from(scope.bind(&var));
            let value = match scalar {
                Scalar::Pointer => content,
                _ if scalar.size() == 8 => {
                    Expr::call("Vlong", [Expr::call("Int64.repr", [content])])
                }
                _ => Expr::call("Vint", [Expr::call("Int.repr", [content])]),
            };
            scalars.push((var.clone(), *scalar));
            (layout.points_to(address, var.term()), value)
        }
        Layout::Struct(layout) => {
            let fields = layout.fields.iter().map(|field| {
                let address = layout.address(address.clone(), field);
                contents(scope, &field.layout, address, &format!("{name}_{}", field.name), scalars)
            });
            let (cells, values): (Vec<_>, Vec<_>) = fields.unzip();
            let value =
                values.into_iter().rev().reduce(|rest, first| Expr::Tuple(vec![first, rest]));
            (Term::stars(cells), value.unwrap_or_else(|| "tt".into()))
        }
        Layout::Array(..) => (Term::constant(Op::Emp), scope.fault("an array has no one value")),
    }
}

/// What an assertion shows of a pointer. The tactic `pointer_evidence` must find each such reason.
#[derive(Clone, Copy, Default)]
struct Evidence {
    address: bool,
    address_or_null: bool,
    valid: bool,
}

impl Evidence {
    const OWNED: Evidence = Evidence { address: true, address_or_null: true, valid: true };
    const NULL: Evidence = Evidence { address: false, ..Evidence::OWNED };

    fn merged(self, other: Evidence, merge: fn(bool, bool) -> bool) -> Evidence {
        Evidence {
            address: merge(self.address, other.address),
            address_or_null: merge(self.address_or_null, other.address_or_null),
            valid: merge(self.valid, other.valid),
        }
    }

    fn with(self, other: Evidence) -> Evidence {
        self.merged(other, |one, other| one || other)
    }

    fn or_else(self, other: Evidence) -> Evidence {
        self.merged(other, |one, other| one && other)
    }

    /// What this evidence about `address` shows of `pointer`.
    fn of_base(self, address: &Term, pointer: &Var) -> Evidence {
        match address.as_app() {
            Some((Op::Offset(_), [base, bytes])) => {
                let valid = self.valid && *bytes == Term::int(0);
                Evidence { address_or_null: self.address, valid, ..self }.of_base(base, pointer)
            }
            _ if address.as_var() == Some(pointer) => self,
            _ => Evidence::default(),
        }
    }
}

type Known = FxHashMap<Arc<Symbol>, Vec<Evidence>>;

fn evidence(assertion: &Term, pointer: &Var, known: &Known) -> Evidence {
    let of = |part| evidence(part, pointer, known);
    match assertion.node() {
        Node::Bind(Binder::Exists, _, _, body) => of(body),
        Node::App(op, parts) => match (op, &parts[..]) {
            (Op::Star, [left, right]) => of(left).with(of(right)),
            (Op::Either, [left, right]) => of(left).or_else(of(right)),
            (Op::Guard, [fact, rest]) => nullness(fact, pointer).with(of(rest)),
            (Op::Ite, [fact, yes, no]) => nullness(fact, pointer).with(of(yes)).or_else(of(no)),
            (Op::Match(_), [_, arms @ ..]) => {
                let arms = arms.iter().map(|arm| of(under_lambdas(arm)));
                arms.reduce(Evidence::or_else).unwrap_or_default()
            }
            (
                Op::Cell(_) | Op::Blank(Layout::Scalar(_)) | Op::Token(_) | Op::MallocBlock,
                [address, ..],
            ) => Evidence::OWNED.of_base(address, pointer),
            (Op::Call(symbol), arguments) => {
                let shown = known.get(symbol).into_iter().flatten().zip(arguments);
                let shown = shown.map(|(shown, argument)| shown.of_base(argument, pointer));
                shown.fold(Evidence::default(), Evidence::with)
            }
            _ => Evidence::default(),
        },
        _ => Evidence::default(),
    }
}

fn under_lambdas(mut term: &Term) -> &Term {
    while let Node::Bind(Binder::Lambda, _, _, body) = term.node() {
        term = body;
    }
    term
}

fn nullness(fact: &Term, pointer: &Var) -> Evidence {
    let is_null = |one: &Term, other: &Term| one.as_var() == Some(pointer) && other.is(&Op::Null);
    match fact.as_app() {
        Some((Op::And, [left, right])) => nullness(left, pointer).with(nullness(right, pointer)),
        Some((Op::Eq, [left, right])) if is_null(left, right) || is_null(right, left) => {
            Evidence::NULL
        }
        _ => Evidence::default(),
    }
}

/// One lemma with all the local facts, since Floyd uses only one, and one for each valid pointer.
fn hints(scope: &mut Scope, definition: &Definition, evidence: &[Evidence]) -> Vec<Lemma> {
    let parameters = || definition.parameters.iter().zip(evidence);
    let facts: Vec<_> = parameters().filter(|(_, shown)| shown.address_or_null).collect();
    let mut lemmas = vec![];
    if !facts.is_empty() {
        lemmas.push(hint(scope, definition, "local_facts", "saturate_local", |scope| {
            let facts = facts.iter().map(|(var, shown)| {
                let property = if shown.address { "isptr" } else { "is_pointer_or_null" };
                Expr::call(property, [scope.term(&var.term())])
            });
            let all = facts.rev().reduce(|rest, first| Expr::infix(first, Infix::And, rest));
            Expr::Prefix(Prefix::Fact, Box::new(all.unwrap_or_else(|| "True".into())))
        }));
    }
    for (var, _) in parameters().filter(|(_, shown)| shown.valid) {
        lemmas.push(hint(scope, definition, "valid_pointer", "valid_pointer", |scope| {
            Expr::call("valid_pointer", [scope.term(&var.term())])
        }));
    }
    lemmas
}

fn hint(
    scope: &mut Scope,
    definition: &Definition,
    suffix: &str,
    database: &str,
    conclusion: impl FnOnce(&Scope) -> Expr,
) -> Lemma {
    let predicate = scope.symbol(&definition.symbol);
    let name = scope.fresh(&format!("{predicate}_{suffix}"));
    let theorem = scope.nested(|scope| {
        let bindings = scope.bind_typed(&definition.parameters);
        let names = bindings.iter().map(|(name, _)| name.clone());
        let call = Expr::call(predicate.clone(), names.clone().map(Expr::from));
        let opened = match definition.decreasing {
            Some(index) => format!("destruct {}; cbn [{predicate}]", bindings[index].0),
            None => format!("unfold {predicate}"),
        };
        let mut proof = Script::from(Tactic::new("intros").words(names));
        proof.push(Tactic::new(opened).then(Tactic::new("pointer_evidence")));
        let claim = Expr::infix(call, Infix::Entails, conclusion(scope));
        let statement = Expr::bind(Quantifier::Forall, bindings, claim);
        Theorem::new(&name, statement, &proof, definition.span)
    });
    let hint = Tactic::new("#[export] Hint Resolve").words([&name, ":", database]);
    Lemma { theorem, hint: Some(hint.sentence(WIDTH)) }
}
