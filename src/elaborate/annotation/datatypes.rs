//! `datatype` declarations.

use std::sync::Arc;

use super::Checked;
use super::environment::{self, Environment, Value};
use super::infer::check_distinct;
use super::written_types::BUILTIN_SORTS;
use crate::logic::{Constructor, Datatype, Sort};
use crate::source::Diagnostic;
use crate::syntax::annotation::tree;

impl Environment<'_> {
    pub fn declare_datatype(&mut self, written: &tree::Datatype) -> Checked<()> {
        let name = &written.name;
        self.datatypes.check_free(name)?;
        if BUILTIN_SORTS.iter().any(|(builtin, _)| *builtin == &*name.name) {
            return Err(vec![Diagnostic::new(name.span, format!("`{}` is built in", name.name))]);
        }
        check_distinct(written.constructors.iter().map(|(name, _)| name))?;
        let sort = Sort::Data(name.name.clone());
        let mut constructors = Vec::new();
        for (index, (word, fields)) in written.constructors.iter().enumerate() {
            self.check_value_name(word)?;
            let fields = fields.iter().map(|field| self.field_sort(field, name, &sort));
            let fields = fields.collect::<Checked<_>>()?;
            let (name, sort) = (word.name.clone(), sort.clone());
            constructors.push(Arc::new(Constructor { name, index, fields, sort }));
        }
        if constructors.iter().all(|constructor| constructor.fields.contains(&sort)) {
            let error = Diagnostic::new(name.span, format!("`{}` has no values", name.name));
            let help = format!("add a constructor that holds no `{}`", name.name);
            return Err(vec![error.help(help)]);
        }
        let mut fields = constructors.iter().flat_map(|constructor| &constructor.fields);
        let has_decidable_equality = fields.all(|field| self.has_decidable_equality(field));
        for ((word, _), constructor) in written.constructors.iter().zip(&constructors) {
            self.values.insert(word, self.current, Value::Constructor(constructor.clone()));
        }
        let summary =
            environment::Datatype { constructors: constructors.clone(), has_decidable_equality };
        self.datatypes.insert(name, self.current, summary);
        self.module.datatypes.push(Datatype { sort, constructors, span: written.span });
        Ok(())
    }

    fn field_sort(&mut self, field: &tree::Sort, name: &tree::Word, own: &Sort) -> Checked<Sort> {
        let sort = self.sort(field, Some(&name.name))?;
        if under_arrow(&sort, own, false) {
            let message = format!("`{}` cannot hold itself inside a function", name.name);
            return Err(vec![Diagnostic::new(field.span, message)]);
        }
        self.require_values(&sort, field.span).map_err(|error| vec![error])?;
        Ok(sort)
    }

    /// Other built-in names may be hidden, so that adding one breaks no file.
    pub fn check_value_name(&self, word: &tree::Word) -> Checked<()> {
        if ["_", "emp", "NULL", "true", "false", "old"].contains(&&*word.name) {
            return Err(vec![Diagnostic::new(word.span, format!("`{}` is built in", word.name))]);
        }
        self.values.check_free(word)
    }
}

fn under_arrow(sort: &Sort, wanted: &Sort, is_under: bool) -> bool {
    match sort {
        Sort::List(item) | Sort::Option(item) => under_arrow(item, wanted, is_under),
        Sort::Function(from, to) => {
            under_arrow(from, wanted, true) || under_arrow(to, wanted, true)
        }
        _ => is_under && sort == wanted,
    }
}
