//! Functions, predicates and lemmas.

use std::sync::Arc;

use super::Checked;
use super::environment::{Environment, Value};
use super::globals::fresh_table;
use super::infer::{Inference, Recursive, Scope};
use super::lower::Lowering;
use super::unifier::Ty;
use crate::logic::{Definition, Lemma, Op, Role, Sort, Strategy, Symbol, Term, Var};
use crate::source::Diagnostic;
use crate::syntax::annotation::tree::{self, Binary, ExprKind};

impl Environment<'_> {
    pub fn define(&mut self, written: &tree::Definition) -> Checked<()> {
        let name = &written.name;
        self.check_value_name(name)?;
        let mut inference = Inference::new(self, Scope::default());
        let locals = inference.bind(&written.parameters);
        let result = match &written.result {
            Some(sort) => inference.written(sort),
            None if written.is_predicate => Ty::Heap,
            None => inference.fresh(),
        };
        if let Some(sort) = &written.result
            && written.is_predicate
            && !matches!(result, Ty::Heap | Ty::Error)
        {
            let error = Diagnostic::new(sort.span, "a predicate is an assertion, of type `mpred`");
            return Err(vec![error.help("declare this with `function`")]);
        }
        let parameters = locals.iter().map(|local| inference.local_type(*local)).collect();
        inference.recursive =
            Some(Recursive { name: name.name.clone(), parameters, result: result.clone() });
        let body = inference.result(&written.body, &result);
        if written.result.is_none() {
            inference.must_be_known(result.clone(), name);
        }
        let solution = inference.solve()?;

        let table = fresh_table();
        let needs_table = solution.mentions_globals;
        let mut lowering = Lowering::new(self, solution, table.clone());
        let own = lowering.variables(&locals)?;
        let parameters: Vec<Var> = needs_table.then_some(table).into_iter().chain(own).collect();
        let symbol = Arc::new(Symbol {
            name: name.name.clone(),
            role: Role::User,
            parameters: parameters.iter().map(|parameter| parameter.sort.clone()).collect(),
            result: lowering.sort(&result, name.span)?,
        });
        let (body, decreasing) = lowering.definition(&symbol, &parameters, &body)?;
        self.values.insert(name, self.current, Value::Defined(symbol.clone()));
        let span = written.span;
        self.module.definitions.push(Definition { symbol, parameters, body, decreasing, span });
        Ok(())
    }

    pub fn declare_lemma(&mut self, written: &tree::Lemma) -> Checked<()> {
        self.lemmas.check_free(&written.name)?;
        let mut inference = Inference::new(self, Scope::default());
        let locals = inference.bind(&written.parameters);
        let (sides, goes_both_ways) = match &written.statement.ungrouped().kind {
            ExprKind::Binary(operator, left, right)
                if matches!(operator.kind, Binary::Entails | Binary::Equivalent) =>
            {
                let sides = [left, right].map(|side| inference.check(side, &Ty::Heap));
                (Vec::from(sides), operator.kind == Binary::Equivalent)
            }
            _ => (vec![inference.lemma_fact(&written.statement)], false),
        };
        let hints = inference.hints(&written.hints);
        let solution = inference.solve()?;

        let table = fresh_table();
        let needs_table = solution.mentions_globals;
        let mut lowering = Lowering::new(self, solution, table.clone());
        let own = lowering.variables(&locals)?;
        let parameters: Vec<Var> = needs_table.then_some(table).into_iter().chain(own).collect();
        let ranges = lowering.ranges(&locals);
        let entails = |left: &Term, right: &Term| {
            let guard = |assertion, range: &Term| Term::guard(range.clone(), assertion);
            Term::app(Op::Entails, [ranges.iter().rfold(left.clone(), guard), right.clone()])
        };
        let statement = match &*lowering.terms(&sides)? {
            [left, right] if goes_both_ways => {
                Term::all_of([entails(left, right), entails(right, left)])
            }
            [left, right] => entails(left, right),
            facts => {
                let assume = |fact, range: &Term| Term::implies(range.clone(), fact);
                ranges.iter().rfold(Term::all_of(facts.to_vec()), assume)
            }
        };
        let hints = lowering.hints(&hints)?;
        let strategy = match &written.tactics {
            Some(tactics) => Strategy::Coq(tactics.clone()),
            None => Strategy::Search { induction: self.induction(written, &parameters)?, hints },
        };
        self.lemmas.insert(&written.name, self.current, self.module.lemmas.len());
        let (name, span) = (written.name.name.clone(), written.span);
        self.module.lemmas.push(Lemma { name, parameters, statement, strategy, span });
        Ok(())
    }

    fn induction(&self, lemma: &tree::Lemma, parameters: &[Var]) -> Checked<Option<usize>> {
        let word = match &*lemma.inductions {
            [] => return Ok(None),
            [word] => word,
            [_, second, ..] => {
                let message = "a lemma is proved by induction on one parameter";
                return Err(vec![Diagnostic::new(second.span, message)]);
            }
        };
        let is_named = |var: &Var| var.name == word.name && var.sort != Sort::Globals;
        let Some(index) = parameters.iter().position(is_named) else {
            let message = format!("`{}` is not a parameter of this lemma", word.name);
            let help = crate::spelling::nearest(&word.name, parameters.iter().map(|it| &*it.name))
                .map(|similar| format!("did you mean `{similar}`?"));
            return Err(vec![Diagnostic { help, ..Diagnostic::new(word.span, message) }]);
        };
        let sort = &parameters[index].sort;
        if self.constructors(sort).is_empty() {
            let message = format!("induction needs a list or a datatype, but this is `{sort}`");
            return Err(vec![Diagnostic::new(word.span, message)]);
        }
        Ok(Some(index))
    }
}
