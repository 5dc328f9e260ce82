//! The equations by which a definition unfolds. Coq proves each by reflexivity.

use std::sync::Arc;

use super::{Binder, Constructor, Definition, Module, Op, Term, Var};

/// `ALL variables, call == body`.
#[derive(Clone, Debug)]
pub struct Equation {
    /// The constructor that stands for the matched parameter, if the definition has one.
    pub constructor: Option<Arc<Constructor>>,
    /// The parameters in order, with the constructor's fields in place of the matched one.
    pub variables: Vec<Var>,
    pub call: Term,
    pub body: Term,
}

impl Definition {
    /// The parameter whose constructor picks the equation.
    pub fn matched_parameter(&self) -> Option<usize> {
        self.decreasing.or_else(|| match self.body.as_app()? {
            (Op::Match(_), [scrutinee, ..]) => {
                self.parameters.iter().position(|parameter| scrutinee.as_var() == Some(parameter))
            }
            _ => None,
        })
    }

    /// One equation for each constructor of the matched parameter, or else a single one.
    pub fn equations(&self, module: &Module) -> Vec<Equation> {
        let arguments: Vec<Term> = self.parameters.iter().map(Var::term).collect();
        let call = Term::app(Op::Call(self.symbol.clone()), arguments);
        let Some(matched) = self.matched_parameter() else {
            let (variables, body) = (self.parameters.clone(), self.body.clone());
            return vec![Equation { constructor: None, variables, call, body }];
        };
        let parameter = &self.parameters[matched..=matched];
        let equation = |constructor: Arc<Constructor>| {
            let fields = self.fields(&parameter[0], &constructor);
            let terms: Vec<Term> = fields.iter().map(Var::term).collect();
            let value = [Term::app(Op::Construct(constructor.clone()), terms)];
            let mut variables = self.parameters.clone();
            variables.splice(matched..=matched, fields);
            Equation {
                constructor: Some(constructor),
                variables,
                call: call.substitute(parameter, &value),
                body: self.body.substitute(parameter, &value),
            }
        };
        module.constructors(&parameter[0].sort).into_iter().map(equation).collect()
    }

    /// Variables for the fields of `constructor`, named as the match on `parameter` names them.
    fn fields(&self, parameter: &Var, constructor: &Constructor) -> Vec<Var> {
        let mut arm = None;
        self.body.any(&mut |part| {
            if let Some((Op::Match(_), [scrutinee, arms @ ..])) = part.as_app()
                && scrutinee.as_var() == Some(parameter)
            {
                arm = Some(arms[constructor.index].clone());
            }
            arm.is_some()
        });
        constructor.fresh_fields(arm)
    }
}

impl Constructor {
    /// Variables for the fields, named after the binders of `arm`.
    pub fn fresh_fields(&self, mut arm: Option<Term>) -> Vec<Var> {
        let mut fields = vec![];
        for sort in &self.fields {
            let name = arm.as_ref().and_then(|arm| arm.bound_by(Binder::Lambda));
            let name = name.map(|(name, _)| name.clone()).filter(|name| &**name != "_");
            let field = Var::fresh(name.unwrap_or_else(|| "x".into()), sort.clone());
            arm = arm.map(|arm| arm.instantiate(&field.term()));
            fields.push(field);
        }
        fields
    }
}
