//! Contracts, and the annotations in the bodies that they cover.

use super::environment::Environment;
use super::globals::fresh_table;
use super::infer::{FunctionScope, Inference, Scope, check_distinct};
use super::lower::Lowering;
use super::unifier::Ty;
use super::{Checked, ContractNeeds, Elaborator};
use crate::clight::{AnnotationId, Implementation, Type};
use crate::logic::{Annotation, Binder, Claim, Contract, Op, Sort, Term, Var};
use crate::source::{Diagnostic, Name, Span};
use crate::syntax::annotation::tree::{self, Expr, ExprKind, Statement, Word};

impl Elaborator<'_> {
    pub(super) fn own_contracts(
        &mut self,
        written: &tree::Contract,
        functions: &[usize],
    ) -> Checked<()> {
        if functions.is_empty() {
            let error = Diagnostic::new(written.span, "this contract belongs to no function");
            return Err(vec![error.help("put it directly before a function or a prototype")]);
        }
        for &function in functions {
            let index = self.contract(None, function, written)?;
            self.own_contracts.insert(function, index);
        }
        Ok(())
    }

    pub(super) fn spec(
        &mut self,
        name: &Word,
        function: &Word,
        written: &tree::Contract,
    ) -> Checked<()> {
        self.environment.specs.check_free(name)?;
        let Some(&index) = self.environment.functions.get(&*function.name) else {
            let functions = self.environment.functions.keys().copied();
            return Err(self.environment.unknown("C function", function, functions));
        };
        let own = self.environment.program.functions[index].contract;
        if own.is_some_and(|own| own >= self.environment.current) {
            let message = format!("this stands before the contract of `{}`", function.name);
            let help = "move it below the function: a `spec` is proved from that contract";
            return Err(vec![Diagnostic::new(function.span, message).help(help)]);
        }
        self.own_contract(index, function)?;
        let contract = self.contract(Some(name.name.clone()), index, written)?;
        self.environment.specs.insert(name, self.environment.current, contract);
        Ok(())
    }

    fn own_contract(&self, function: usize, mention: &Word) -> Checked<usize> {
        let declared = &self.environment.program.functions[function];
        let problem = match (self.own_contracts.get(&function), &declared.implementation) {
            (Some(index), _) => return Ok(*index),
            _ if declared.contract.is_some() => return Err(vec![]),
            (_, Implementation::Builtin(_)) => "is built in, and has only its built-in contract",
            _ => "has no contract of its own",
        };
        Err(vec![Diagnostic::new(mention.span, format!("`{}` {problem}", mention.name))])
    }

    fn contract(
        &mut self,
        name: Option<Name>,
        function: usize,
        written: &tree::Contract,
    ) -> Checked<usize> {
        let environment = &mut self.environment;
        let declared = &environment.program.functions[function];
        let table = fresh_table();
        let typed = declared.contract_parameters.iter().zip(&declared.signature.parameters);
        let parameters: Vec<Var> =
            typed.map(|(name, ty)| Var::fresh(name.clone(), Sort::of_type(ty))).collect();
        let returned = &declared.signature.result;
        let result =
            (*returned != Type::Void).then(|| Var::fresh("result", Sort::of_type(returned)));

        let scope = FunctionScope { function: declared, parameters: &parameters, in_body: false };
        let mut inference =
            Inference::new(environment, Scope { function: Some(scope), ..Scope::default() });
        let locals = inference.bind(&written.ghosts);
        let requires = written.requires.as_ref().map(|it| inference.check(it, &Ty::Heap));
        inference.enter_postcondition(result.clone());
        let ensures = written.ensures.as_ref().map(|it| inference.check(it, &Ty::Heap));
        let solution = inference.solve()?;

        let mentions_globals = solution.mentions_globals;
        let mut lowering = Lowering::new(environment, solution, table.clone());
        let ghosts = lowering.variables(&locals)?;
        let [requires, ensures] = [requires, ensures].map(|clause| match clause {
            Some(assertion) => lowering.term(&assertion),
            None => Ok(Term::constant(Op::Emp)),
        });
        let (requires, ensures) = match (requires, ensures) {
            (Err(first), Err(second)) => return Err([first, second].concat()),
            (requires, ensures) => (lowering.within_ranges(&locals, requires?), ensures?),
        };
        let module = &mut environment.module;
        module.contracts.push(Contract {
            name,
            function,
            globals: None,
            ghosts,
            parameters,
            result,
            requires,
            ensures,
            visible_lemmas: module.lemmas.len(),
            span: written.span,
        });
        self.contracts.push(ContractNeeds { table, mentions_globals, used: vec![] });
        Ok(self.contracts.len() - 1)
    }

    pub(super) fn statement(
        &mut self,
        written: &Statement,
        function: usize,
        enclosing: &[AnnotationId],
    ) -> Checked<()> {
        let names = match written {
            Statement::Claim { assertion, .. } => head_binders(assertion).0.concat(),
            Statement::Using { .. } => vec![],
        };
        let names = names.into_iter().map(|parameter| parameter.name.name).collect();
        self.written_binders.insert(self.environment.current, names);
        let own = *self.own_contracts.get(&function).ok_or(vec![])?;
        let module = &self.environment.module;
        let parameters = module.contracts[own].parameters.clone();
        let mut variables = module.contracts[own].ghosts.clone();
        let mut untyped = Vec::new();
        for id in enclosing {
            match module.annotations.get(id) {
                Some(Annotation::Claim(claim)) => variables.extend(claim.binders.iter().cloned()),
                _ => untyped.extend_from_slice(self.written_binders.get(id).ok_or(vec![])?),
            }
        }
        let function = &self.environment.program.functions[function];
        let function = Some(FunctionScope { function, parameters: &parameters, in_body: true });
        let scope = Scope { function, variables, untyped };
        let annotation = match written {
            Statement::Claim { assertion, hints, span } => {
                let needs = &mut self.contracts[own];
                Annotation::Claim(self.environment.claim(assertion, hints, *span, scope, needs)?)
            }
            Statement::Using { contract, choices, span } => {
                let contract = self.named_contract(contract)?;
                let needs = &mut self.contracts[own];
                needs.used.push(contract);
                let values = self.environment.choices(contract, choices, scope, needs)?;
                Annotation::Using { contract, values, span: *span }
            }
        };
        self.environment.module.annotations.insert(self.environment.current, annotation);
        Ok(())
    }

    /// A `spec`, or else a function's own contract.
    fn named_contract(&self, word: &Word) -> Checked<usize> {
        let Environment { specs, functions, current, .. } = &self.environment;
        match (specs.get(&word.name, *current), functions.get(&*word.name)) {
            (Some(spec), _) => Ok(*spec),
            (None, Some(function)) => self.own_contract(*function, word),
            (None, None) => {
                let names = specs.names().chain(functions.keys().copied());
                Err(self.environment.unknown("contract", word, names))
            }
        }
    }
}

impl Environment<'_> {
    fn claim(
        &mut self,
        assertion: &Expr,
        hints: &[tree::Hint],
        span: Span,
        scope: Scope,
        needs: &mut ContractNeeds,
    ) -> Checked<Claim> {
        let mut inference = Inference::new(self, scope);
        let (groups, assertion) = head_binders(assertion);
        let locals: Vec<_> = groups.iter().flat_map(|group| inference.bind(group)).collect();
        let assertion = inference.check(assertion, &Ty::Heap);
        let hints = inference.hints(hints);
        let solution = inference.solve()?;

        needs.mentions_globals |= solution.mentions_globals;
        let mut lowering = Lowering::new(self, solution, needs.table.clone());
        let binders = lowering.variables(&locals)?;
        let assertion = lowering.term(&assertion)?;
        let assertion = lowering.within_ranges(&locals, assertion);
        Ok(Claim { binders, assertion, hints: lowering.hints(&hints)?, span })
    }

    fn choices(
        &mut self,
        contract: usize,
        choices: &[(Word, Expr)],
        scope: Scope,
        needs: &mut ContractNeeds,
    ) -> Checked<Vec<(Var, Term)>> {
        check_distinct(choices.iter().map(|(name, _)| name))?;
        let contract = &self.module.contracts[contract];
        let mut inference = Inference::new(self, scope);
        let (mut ghosts, mut values) = (Vec::new(), Vec::new());
        for (word, value) in choices {
            let Some(ghost) = contract.ghosts.iter().find(|ghost| ghost.name == word.name) else {
                let message = format!("this contract has no `with` variable `{}`", word.name);
                let error = Diagnostic::new(word.span, message);
                return Err(vec![error.label(contract.span, "the contract is here")]);
            };
            ghosts.push(ghost.clone());
            values.push(inference.check(value, &Ty::of_sort(&ghost.sort)));
        }
        let solution = inference.solve()?;

        needs.mentions_globals |= solution.mentions_globals;
        let values = Lowering::new(self, solution, needs.table.clone()).terms(&values)?;
        Ok(ghosts.into_iter().zip(values).collect())
    }
}

/// The variables of each `EX` that `assertion` starts with, and what follows them.
fn head_binders(mut assertion: &Expr) -> (Vec<&[tree::Parameter]>, &Expr) {
    let mut groups = Vec::new();
    while let ExprKind::Bind(Binder::Exists, parameters, body) = &assertion.ungrouped().kind {
        groups.push(&parameters[..]);
        assertion = body;
    }
    (groups, assertion)
}
