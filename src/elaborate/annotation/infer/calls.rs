//! Calls of definitions, constructors, built-in symbols, function values and lemmas.

use std::rc::Rc;

use super::constraints::Constraint;
use super::expressions::call;
use super::{Inference, failed, number};
use crate::clight::Type;
use crate::elaborate::annotation::environment::Value;
use crate::elaborate::annotation::typed::{Head, Hint, Kind, Typed};
use crate::elaborate::annotation::unifier::Ty;
use crate::logic::{Binder, Op, Sort};
use crate::source::{Diagnostic, Span};
use crate::syntax::annotation::tree::{self, CType, Expr, ExprKind, Word};

/// The built-in names that are worth suggesting.
#[rustfmt::skip]
pub const BUILTINS: [&str; 17] = [
    "true", "false", "NULL", "emp", "Some", "None", "length", "rev", "sublist", "repeat",
    "partialT", "array", "array_", "malloc_block", "calloc_block", "malloc_token", "old",
];

/// A symbol with a fresh instance of its type.
pub struct Callee {
    pub head: Head,
    pub parameters: Vec<Ty>,
    pub result: Ty,
}

impl Inference<'_> {
    pub(super) fn callee(&mut self, word: &Word) -> Option<Callee> {
        if let Some(own) = self.recursive.as_ref().filter(|own| own.name == word.name) {
            let (parameters, result) = (own.parameters.clone(), own.result.clone());
            return Some(Callee { head: Head::Recursive, parameters, result });
        }
        let (head, parameters, result) =
            match self.environment.values.get(&word.name, self.environment.current) {
                Some(Value::Constructor(it)) => (Head::Constructor(it.index), &it.fields, &it.sort),
                Some(Value::Defined(it)) => (Head::Defined(it.clone()), &it.parameters, &it.result),
                None if self.environment.is_excused(&word.name) => return None,
                None => return self.builtin(&word.name),
            };
        let parameters = self.written_parameters(parameters.iter());
        Some(Callee { head, parameters, result: Ty::of_sort(result) })
    }

    /// Leaves out the table of globals, which the user does not write.
    fn written_parameters<'s>(&mut self, sorts: impl Iterator<Item = &'s Sort>) -> Vec<Ty> {
        let (table, written): (Vec<_>, Vec<_>) = sorts.partition(|sort| **sort == Sort::Globals);
        self.mentions_globals |= !table.is_empty();
        written.into_iter().map(Ty::of_sort).collect()
    }

    fn builtin(&mut self, name: &str) -> Option<Callee> {
        let item = self.fresh();
        let list = Ty::list(item.clone());
        let pointer = self.unifier.fresh_pointer();
        let (head, parameters, result) = match name {
            "true" => (Head::Constructor(0), vec![], Ty::Bool),
            "false" => (Head::Constructor(1), vec![], Ty::Bool),
            "nil" => (Head::Constructor(0), vec![], list),
            "cons" => (Head::Constructor(1), vec![item, list.clone()], list),
            "Some" => (Head::Constructor(0), vec![item.clone()], Ty::Option(Rc::new(item))),
            "None" => (Head::Constructor(1), vec![], Ty::Option(Rc::new(item))),
            "NULL" => (Head::Op(Op::Null), vec![], pointer),
            "emp" => (Head::Op(Op::Emp), vec![], Ty::Heap),
            "length" => (Head::Op(Op::Length), vec![list], Ty::Int),
            "rev" => (Head::Op(Op::Reverse), vec![list.clone()], list),
            "sublist" => (Head::Op(Op::Sublist), vec![Ty::Int, Ty::Int, list.clone()], list),
            "repeat" => (Head::Op(Op::Repeat), vec![item, Ty::Int], list),
            "position" => (Head::Op(Op::Position), vec![pointer], Ty::Int),
            "block_of" => (Head::Op(Op::BlockOf), vec![pointer], Ty::Int),
            "is_address" => (Head::Op(Op::IsAddress), vec![pointer], Ty::Prop),
            "malloc_block" => (Head::Op(Op::MallocBlock), vec![pointer, Ty::Int], Ty::Heap),
            "calloc_block" => (Head::Op(Op::CallocBlock), vec![pointer, Ty::Int], Ty::Heap),
            "malloc_token" => (Head::Token, vec![pointer, Ty::Int], Ty::Heap),
            "array_" => (Head::Blanks, vec![pointer, Ty::Int], Ty::Heap),
            "array" => (Head::Array, vec![pointer, list], Ty::Heap),
            "partialT" => {
                let rep = Ty::function(item.clone(), Ty::function(pointer.clone(), Ty::Heap));
                let context = Ty::function(item.clone(), item);
                (Head::Op(Op::Partial), vec![rep, context, pointer.clone(), pointer], Ty::Heap)
            }
            _ => return None,
        };
        Some(Callee { head, parameters, result })
    }

    pub(super) fn call(&mut self, callee: &Expr, arguments: &[Expr], span: Span) -> Typed {
        let ExprKind::Name(name) = &callee.ungrouped().kind else {
            let function = self.infer(callee);
            return self.apply(function, arguments, span);
        };
        let word = Word { name: name.clone(), span: callee.ungrouped().span };
        // A variable that is no function does not hide one: `length == length(l)`.
        if let Some(variable) = self.logical_variable(&word)
            && match self.unifier.head(&variable.ty) {
                Ty::Variable(_) => !BUILTINS.contains(&&**name),
                ty => matches!(ty, Ty::Function(..) | Ty::Error),
            }
        {
            return self.apply(variable, arguments, span);
        }
        if let Some(callee) = self.callee(&word) {
            return self.named_call(callee, &word, arguments, span);
        }
        match (arguments, self.environment.typedef(&word)) {
            ([operand], _) if &**name == "old" => self.old(operand, span),
            ([operand], Some(ty)) if matches!(callee.kind, ExprKind::Group(_)) => {
                self.cast(&ty, operand, span)
            }
            _ => {
                let function = self.name(&word);
                self.apply(function, arguments, span)
            }
        }
    }

    fn old(&mut self, operand: &Expr, span: Span) -> Typed {
        if self.scope.function.is_none() {
            let message = "`old` has a meaning only in a function's contract and body";
            return self.fail(Diagnostic::new(span, message));
        }
        let is_variable = matches!(operand.kind, ExprKind::Name(_));
        let was_in_old = std::mem::replace(&mut self.in_old, true);
        let typed = match self.as_variable(operand) {
            None if is_variable && self.is_logical(operand) => {
                let text = self.environment.excerpt(operand.span);
                self.fail(Diagnostic::new(operand.span, format!("`{text}` is not a parameter")))
            }
            _ => self.infer(operand),
        };
        self.in_old = was_in_old;
        Typed { span, ..typed }
    }

    fn is_logical(&self, expr: &Expr) -> bool {
        let ExprKind::Name(name) = &expr.kind else { return false };
        self.logical_variable(&Word { name: name.clone(), span: expr.span }).is_some()
    }

    /// With too few arguments, it is a function of the others.
    pub(super) fn named_call(
        &mut self,
        Callee { head, parameters, result }: Callee,
        word: &Word,
        arguments: &[Expr],
        span: Span,
    ) -> Typed {
        let miscount = || count_message(&word.name, parameters.len(), arguments.len());
        let (given, extra) = arguments.split_at(arguments.len().min(parameters.len()));
        if !extra.is_empty() && !matches!(self.unifier.head(&result), Ty::Function(..)) {
            return self.fail(self.with_declaration(Diagnostic::new(span, miscount()), word));
        }
        if let truth @ ("true" | "false") = &*word.name {
            return Typed { kind: Kind::Truth(truth == "true"), ty: Ty::Bool, span };
        }
        let errors = self.errors.len();
        let mut values: Vec<Typed> =
            given.iter().zip(&parameters).map(|(value, ty)| self.check(value, ty)).collect();
        if let (Head::Array | Head::Blanks | Head::Token, Some(address)) =
            (&head, values.first_mut())
            && let Kind::Converted(operand) = &address.kind
        {
            // The conversion would hide that it is a `void *`.
            address.ty = operand.ty.clone();
        }
        if matches!(head, Head::Token) && values.len() == 1 {
            values.push(number(1, span));
        }
        let is_partial = values.len() < parameters.len();
        if is_partial && self.errors.len() > errors {
            self.errors.truncate(errors);
            return self.fail(self.with_declaration(Diagnostic::new(span, miscount()), word));
        }
        let mut missing = Vec::new();
        for ty in &parameters[values.len()..] {
            let local = self.new_local(&Word { name: "x".into(), span }, ty.clone());
            values.push(Typed { kind: Kind::Local(local), ty: ty.clone(), span });
            missing.push(local);
        }
        if let (Head::Array, [address, list]) = (&head, &*values)
            && let Ty::List(item) = self.unifier.head(&list.ty)
        {
            let (address, value) =
                ((address.ty.clone(), address.span), ((*item).clone(), list.span));
            self.require(Constraint::Contents { address, value, is_element: true });
        }
        let mut typed = call(head, values, result, span);
        if is_partial {
            self.partial_calls.insert(span, miscount());
            let function = |to, local: &_| Ty::function(self.local_type(*local), to);
            let ty = missing.iter().rfold(typed.ty.clone(), function);
            typed = Typed { kind: Kind::Bind(Binder::Lambda, missing, typed.into()), ty, span };
        }
        self.apply(typed, extra, span)
    }

    fn with_declaration(&self, error: Diagnostic, word: &Word) -> Diagnostic {
        match self.environment.values.span(&word.name) {
            Some(declared) => error.label(declared, "it is declared here"),
            None => error,
        }
    }

    fn apply(&mut self, mut function: Typed, arguments: &[Expr], span: Span) -> Typed {
        let callee = function.span;
        for (index, argument) in arguments.iter().enumerate() {
            let (from, to) = match self.unifier.head(&function.ty) {
                Ty::Function(from, to) => ((*from).clone(), (*to).clone()),
                Ty::Error => (Ty::Error, Ty::Error),
                Ty::Variable(_) => {
                    let (from, to) = (self.fresh(), self.fresh());
                    self.unify(&function.ty, &Ty::function(from.clone(), to.clone()), callee);
                    (from, to)
                }
                other => {
                    let text = self.environment.excerpt(callee);
                    let mut error =
                        Diagnostic::new(span, count_message(&text, index, arguments.len()));
                    if index == 0 {
                        error.message =
                            format!("`{text}` is {}, not a function", self.describe(&other));
                        error.help =
                            matches!(other, Ty::List(_)).then(|| format!("write `{text}[i]`"));
                    }
                    return self.fail(error);
                }
            };
            let argument = self.check(argument, &from);
            function = Typed { kind: Kind::Apply(function.into(), argument.into()), ty: to, span };
        }
        function
    }

    /// The fields' types, if `written` is a struct with `count` fields.
    pub(super) fn struct_fields(&mut self, written: &CType, count: usize) -> Option<(Ty, Vec<Ty>)> {
        let ty = self.accept(self.environment.c_type(written))?;
        let definition = match &ty {
            Type::Struct(tag) => self.environment.structs.get(tag),
            _ => None,
        };
        let message = match definition.map(|definition| &definition.fields) {
            Some(fields) if fields.len() == count => {
                return Some((
                    Ty::of_type(&ty),
                    fields.iter().map(|it| Ty::of_type(&it.ty)).collect(),
                ));
            }
            Some(fields) => {
                format!("this struct has {}, not {count}", counted(fields.len(), "field"))
            }
            None => "this is not a complete struct".to_string(),
        };
        self.report(Diagnostic::new(written.span, message));
        None
    }

    pub(super) fn struct_value(&mut self, written: &CType, fields: &[Expr], span: Span) -> Typed {
        let Some((ty, types)) = self.struct_fields(written, fields.len()) else {
            return failed(span);
        };
        let fields = fields.iter().zip(&types).map(|(field, ty)| self.check(field, ty)).collect();
        call(Head::Constructor(0), fields, ty, span)
    }

    pub fn hints(&mut self, hints: &[tree::Hint]) -> Vec<Hint> {
        hints.iter().filter_map(|hint| self.hint(hint)).collect()
    }

    fn hint(&mut self, tree::Hint { lemma: word, arguments }: &tree::Hint) -> Option<Hint> {
        let environment = self.environment;
        let found = environment.lemmas.get(&word.name, environment.current);
        let unknown = || environment.unknown("lemma", word, environment.lemmas.names());
        let lemma = *self.accept(found.ok_or_else(unknown))?;
        let declared = &environment.module.lemmas[lemma].parameters;
        let parameters = self.written_parameters(declared.iter().map(|var| &var.sort));
        if arguments.len() > parameters.len() {
            let message = count_message(&word.name, parameters.len(), arguments.len());
            self.report(Diagnostic::new(word.span, message));
        }
        let arguments = arguments.iter().zip(&parameters).map(|(it, ty)| self.check(it, ty));
        Some(Hint { lemma, arguments: arguments.collect() })
    }
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

fn count_message(name: &str, taken: usize, given: usize) -> String {
    let given = match given {
        0 => "none is".to_string(),
        1 => "1 is".to_string(),
        _ => format!("{given} are"),
    };
    format!("`{name}` takes {}, but {given} given", counted(taken, "argument"))
}
