//! No value lies inside itself, because it would then be smaller than itself.

use crate::export::scope::Scope;
use crate::export::syntax::{Expr, Infix, Quantifier, Tactic};
use crate::logic::{Sort, Var};

/// A Coq function that counts the constructors of a value of `sort`, along the fields of that sort.
pub fn size(scope: &mut Scope, sort: &Sort) -> Expr {
    scope.nested(|scope| {
        let size = scope.fresh("size");
        let value = scope.bind(&Var::fresh("value", sort.clone()));
        let mut arms = vec![];
        for constructor in scope.module.constructors(sort) {
            let (mut fields, mut sum) = (vec![], Expr::natural(0));
            for field in &constructor.fields {
                fields.push(if field == sort {
                    Expr::from(scope.fresh("part"))
                } else {
                    Expr::hole()
                });
                if let Some(part @ Expr::Name(_)) = fields.last().filter(|_| field == sort) {
                    sum = Expr::call("Nat.add", [Expr::call(size.clone(), [part.clone()]), sum]);
                }
            }
            let name = if let Sort::List(_) = sort {
                constructor.name.clone()
            } else {
                scope.constructor(&constructor)
            };
            arms.push((Expr::call(name, fields), Expr::call("Datatypes.S", [sum])));
        }
        let body = Expr::Match(Box::new(value.clone().into()), arms);
        let function = Expr::bind(Quantifier::Fun, vec![(value, None)], body);
        let ty = Expr::infix(scope.sort(sort), Infix::Arrow, "nat".into());
        let definition =
            Tactic::new("fix").word(size).word("1").then(Tactic::new("exact").term(function));
        Expr::Ltac(definition).cast(ty)
    })
}
