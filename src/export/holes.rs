//! The theory of each predicate that is used under `partialT`: the hole alone, filling it,
//! composing two, and one layer of the structure around it.

use std::sync::Arc;

use super::layers::{Layer, layers};
use super::scope::Scope;
use super::sentences::Script;
use super::syntax::{Expr, Quantifier, Tactic};
use super::templates::Theorem;
use crate::logic::{Annotation, Binder, Definition, Module, Node, Op, Sort, Symbol, Term, Var};

/// A predicate, with the places among its parameters of the structure's value and its address.
#[derive(Clone, Copy)]
pub struct Representation<'a> {
    pub definition: &'a Definition,
    pub value: usize,
    pub address: usize,
}

impl Representation<'_> {
    /// The predicate at its own parameters, but for these two.
    pub fn at(&self, value: Term, address: Term) -> Term {
        let mut arguments: Vec<Term> = self.definition.parameters.iter().map(Var::term).collect();
        (arguments[self.value], arguments[self.address]) = (value, address);
        Term::app(Op::Call(self.definition.symbol.clone()), arguments)
    }

    pub fn value_sort(&self) -> &Sort {
        &self.definition.parameters[self.value].sort
    }

    pub fn address_variable(&self, name: &str) -> Var {
        Var::fresh(name, self.definition.parameters[self.address].sort.clone())
    }

    pub fn other_parameters(&self) -> impl Iterator<Item = Var> {
        let parameters = self.definition.parameters.iter().cloned().enumerate();
        parameters.filter(|(at, _)| ![self.value, self.address].contains(at)).map(|(_, var)| var)
    }

    /// `fun t p => rep(t, p)`.
    fn function(&self) -> Term {
        let vars = [Var::fresh("t", self.value_sort().clone()), self.address_variable("p")];
        Term::bind_all(Binder::Lambda, &vars, self.at(vars[0].term(), vars[1].term()))
    }

    pub fn partial(&self, context: Term, root: Term, hole: Term) -> Term {
        Term::app(Op::Partial, [self.function(), context, root, hole])
    }
}

pub fn theory(scope: &mut Scope) -> Vec<Theorem> {
    let mark = scope.enter();
    let mut theorems = vec![];
    for rep in representations(scope.module) {
        let generic = general_laws(rep).map(|(suffix, variables, statement)| {
            (format!("hole_{suffix}"), variables, statement, general_proof(scope, rep, suffix))
        });
        let layers = layers(scope.module, rep).into_iter().map(|layer| {
            let proof = layer_proof(scope, &layer);
            (format!("layer_{}", layer.position), layer.variables, layer.statement, proof)
        });
        for (suffix, variables, statement, proof) in layers.chain(generic).collect::<Vec<_>>() {
            let name = scope.fresh(&format!("{}_{suffix}", scope.symbol(&rep.definition.symbol)));
            let statement = scope.nested(|scope| {
                let bindings = scope.bind_typed(&variables);
                Expr::bind(Quantifier::Forall, bindings, scope.term(&statement))
            });
            theorems.push(Theorem::new(&name, statement, &proof, rep.definition.span));
        }
    }
    scope.leave(mark);
    theorems
}

fn general_laws(rep: Representation) -> [(&'static str, Vec<Var>, Term); 3] {
    let t = Var::fresh("t", rep.value_sort().clone());
    let context = Sort::function(t.sort.clone(), t.sort.clone());
    let [p, q] = ["P", "Q"].map(|name| Var::fresh(name, context.clone()));
    let [root, middle, hole] = ["root", "middle", "hole"].map(|name| rep.address_variable(name));
    let law = |suffix, variables: &[&Var], left: Vec<Term>, right| {
        let variables = rep.other_parameters().chain(variables.iter().copied().cloned());
        (suffix, variables.collect(), Term::app(Op::Entails, [Term::stars(left), right]))
    };
    let partial =
        |context: Term, root: &Var, hole: &Var| rep.partial(context, root.term(), hole.term());
    let of_t = |body: Term| Term::bind(Binder::Lambda, &t, &body);
    let around = |context: &Var, inside: Term| Term::apply(context.term(), inside);
    [
        law("empty", &[&root], vec![], partial(of_t(t.term()), &root, &root)),
        law(
            "fill",
            &[&t, &p, &root, &hole],
            vec![rep.at(t.term(), hole.term()), partial(p.term(), &root, &hole)],
            rep.at(around(&p, t.term()), root.term()),
        ),
        law(
            "compose",
            &[&p, &q, &root, &middle, &hole],
            vec![partial(p.term(), &root, &middle), partial(q.term(), &middle, &hole)],
            partial(of_t(around(&p, around(&q, t.term()))), &root, &hole),
        ),
    ]
}

fn general_proof(scope: &mut Scope, rep: Representation, suffix: &str) -> Script {
    scope.nested(|scope| {
        let others: Vec<_> = rep.other_parameters().map(|var| scope.bind(&var)).collect();
        let mut proof = Script::new();
        if !others.is_empty() {
            proof.push(Tactic::new("intros").words(others));
        }
        let law = Expr::call(&*format!("partialT_{suffix}"), [scope.term(&rep.function())]);
        proof.push(Tactic::new("exact").term(law));
        proof
    })
}

fn layer_proof(scope: &Scope, layer: &Layer) -> Script {
    let enter = Tactic::new("intros").then(Tactic::new("apply partialT_intro; intro"));
    let mut proof = Script::from(enter);
    // Only `cbn` gives the recursive calls their names back.
    let matches = |definition: &Definition| definition.matched_parameter().is_some();
    for run in layer.unfolded.chunk_by(|a, b| matches(a) == matches(b)) {
        let reduction = if matches(run[0]) { "cbn" } else { "cbv beta delta" };
        let names: Vec<_> = run.iter().map(|found| scope.symbol(&found.symbol)).collect();
        proof.push(Tactic::new(format!("{reduction} [{}]", names.join(" "))));
    }
    proof.push(Tactic::new("sep_cancel"));
    proof
}

/// In the order of their definitions.
fn representations(module: &Module) -> Vec<Representation<'_>> {
    let claims = module.annotations.values().filter_map(|annotation| match annotation {
        Annotation::Claim(claim) => Some(&claim.assertion),
        Annotation::Using { .. } => None,
    });
    let terms = (module.definitions.iter().map(|definition| &definition.body))
        .chain(module.lemmas.iter().map(|lemma| &lemma.statement))
        .chain(module.contracts.iter().flat_map(|contract| [&contract.requires, &contract.ensures]))
        .chain(claims);
    let mut found = vec![];
    for term in terms {
        term.walk(&mut |part| {
            found.extend(use_with_hole(part).filter(|places| !found.contains(places)));
            true
        });
    }
    let uses = module.definitions.iter().filter_map(|definition| {
        let places = found.iter().filter(|(symbol, ..)| *symbol == definition.symbol);
        let (value, address) = places.map(|(_, value, address)| (*value, *address)).min()?;
        Some(Representation { definition, value, address })
    });
    uses.collect()
}

/// The predicate and its two places, if `term` is `partialT` in either spelling.
fn use_with_hole(term: &Term) -> Option<(Arc<Symbol>, usize, usize)> {
    let place = |call: &Term, index| {
        call.arguments().iter().position(|argument| *argument.node() == Node::Bound(index))
    };
    match term.node() {
        Node::App(Op::Partial, parts) => {
            let Node::Bind(_, _, _, inner) = parts[0].node() else { return None };
            let Node::Bind(_, _, _, call) = inner.node() else { return None };
            let Op::Call(symbol) = call.op()? else { return None };
            Some((symbol.clone(), place(call, 1)?, place(call, 0)?))
        }
        Node::Bind(Binder::All, _, _, body) => {
            let (Op::Wand, [part, whole]) = body.as_app()? else { return None };
            let Op::Call(symbol) = part.op().filter(|op| whole.is(op))? else { return None };
            let value = place(part, 0)?;
            let address = (0..symbol.parameters.len()).find(|&at| {
                let differs = part.arguments()[at] != whole.arguments()[at];
                at != value && differs && symbol.parameters[at].is_pointer()
            })?;
            Some((symbol.clone(), value, address))
        }
        _ => None,
    }
}
