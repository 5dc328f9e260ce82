//! Replays the induction and the introductions with which a lemma's proof starts.

use crate::export::scope::Scope;
use crate::export::sentences::Script;
use crate::export::syntax::Tactic;
use crate::logic::{Lemma, Op, Sort, Term, Var};
use crate::prover::lemma::{Introduced, LemmaProof, Obligation, Scheme};
use crate::source::Name;

/// Proves `forall parameters, statement`. `solve` closes the goal that is left of each case.
pub fn lemma_script<P>(
    lemma: &Lemma,
    proof: &LemmaProof<P>,
    scope: &mut Scope,
    mut solve: impl FnMut(&P, &mut Scope) -> Script,
) -> Script {
    let mut script = Script::new();
    let mark = scope.enter();
    let names: Vec<Name> = lemma.parameters.iter().map(|parameter| scope.bind(parameter)).collect();
    match proof {
        LemmaProof::Coq(tactics) => {
            script.append(intros(names.iter().map(|name| name.to_string()).collect()));
            script.verbatim(tactics);
        }
        LemmaProof::Direct(obligation) => script = finish(obligation, &names, scope, &mut solve),
        LemmaProof::Induction { scheme: Scheme { parameter, in_pairs }, cases } => {
            let mut others = names.clone();
            let subject = others.remove(*parameter);
            let mut opening = Tactic::new("intros").words(&names[..=*parameter]);
            if *parameter > 0 {
                opening = opening.then(Tactic::new("revert").words(&names[..*parameter]));
            }
            script.push(opening);
            let (mut patterns, mut branches) = (vec![], vec![]);
            for case in cases {
                scope.nested(|scope| {
                    let names = fields(&case.fields, scope);
                    let sign = case.sign.as_ref().map(|sign| scope.assume(sign));
                    patterns.push(Tactic::default().words(names).words(sign));
                    branches.push(finish(&case.obligation, &others, scope, &mut solve));
                });
            }
            let is_recursive =
                cases.iter().flat_map(|case| &case.fields).any(|field| field.1.is_some());
            let tactic = Tactic::new(if is_recursive { "induction" } else { "destruct" });
            let mut tactic = tactic.word(subject).word("as").alternatives(patterns);
            if lemma.parameters[*parameter].sort == Sort::Int {
                tactic = tactic.word("using Arithmetic.counting_up");
            } else if *in_pairs {
                tactic = tactic.word("using Lists.in_pairs");
            }
            if lemma.statement.any(&mut |part| matches!(part.op(), Some(Op::Match(_)))) {
                tactic = tactic.then(Tactic::new("cbv beta iota"));
            }
            script.push(tactic);
            script.bullets(branches);
        }
    }
    scope.leave(mark);
    script
}

/// Names each field, and after it its induction hypothesis.
fn fields(fields: &[(Var, Option<Term>)], scope: &mut Scope) -> Vec<Name> {
    let mut names = vec![];
    for (field, hypothesis) in fields {
        let name = scope.bind(field);
        let hypothesis =
            hypothesis.as_ref().map(|fact| scope.assume_as(&format!("IH{name}"), fact));
        names.extend([name].into_iter().chain(hypothesis));
    }
    names
}

fn intros(patterns: Vec<String>) -> Script {
    if patterns.is_empty() { Script::new() } else { Tactic::new("intros").words(patterns).into() }
}

fn finish<P>(
    obligation: &Obligation<P>,
    parameters: &[Name],
    scope: &mut Scope,
    solve: &mut impl FnMut(&P, &mut Scope) -> Script,
) -> Script {
    let mut patterns: Vec<String> = parameters.iter().map(|name| name.to_string()).collect();
    for introduced in &obligation.introduced {
        patterns.push(match introduced {
            Introduced::Variable(variable) => scope.bind(variable).to_string(),
            Introduced::Premise(conjuncts) => {
                let names: Vec<Name> = conjuncts.iter().map(|fact| scope.assume(fact)).collect();
                if names.len() == 1 {
                    names[0].to_string()
                } else {
                    format!("({})", names.join(" & "))
                }
            }
        });
    }
    let mut script = intros(patterns);
    script.append(solve(&obligation.proof, scope));
    script
}
