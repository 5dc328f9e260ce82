//! What a name means: a logical variable, a C variable, a declaration or a constant, in that order.

use super::calls::BUILTINS;
use super::{Inference, failed, number};
use crate::clight::{Implementation, IntType, Type};
use crate::elaborate::annotation::typed::{Kind, Typed};
use crate::elaborate::annotation::unifier::Ty;
use crate::logic::{Op, Sort, Term, Var};
use crate::source::{Diagnostic, Name, Span};
use crate::syntax::annotation::tree::{Expr, ExprKind, Word};

/// A C variable.
pub enum Variable {
    /// A temporary, or a parameter's value on entry.
    Value(Term, Type),
    Stack(Name, Type),
    Global(Name, Type),
}

impl Inference<'_> {
    pub(super) fn name(&mut self, word: &Word) -> Typed {
        if let Some(typed) = self.logical_variable(word) {
            return typed;
        }
        if let Some(variable) = self.local_variable(&word.name) {
            return self.value_of(variable, word);
        }
        if let Some(callee) = self.callee(word) {
            return self.named_call(callee, word, &[], word.span);
        }
        if let Some(variable) = self.global_variable(&word.name) {
            return self.value_of(variable, word);
        }
        match self.environment.annotation().names.constants.get(&word.name) {
            Some(value) => number(value.clone(), word.span),
            None => self.unknown_name(word),
        }
    }

    /// Whether `name` would be understood here.
    pub(super) fn is_defined(&mut self, word: &Word) -> bool {
        self.logical_variable(word).is_some()
            || self.variable(&word.name).is_some()
            || self.environment.values.get(&word.name, self.environment.current).is_some()
            || self.environment.annotation().names.constants.contains_key(&word.name)
    }

    pub(super) fn logical_variable(&self, word: &Word) -> Option<Typed> {
        let Word { name, span } = word;
        if &**name == "_" || (self.in_old && self.parameter(name).is_some()) {
            return None;
        }
        if let Some(local) = self.visible.iter().rfind(|local| self.locals[local.0].name == *name) {
            let ty = self.local_type(*local);
            return Some(Typed { kind: Kind::Local(*local), ty, span: *span });
        }
        if self.scope.untyped.contains(name) {
            return Some(failed(*span));
        }
        if let Some(var) = self.scope.variables.iter().rfind(|var| var.name == *name) {
            let ty = Ty::of_sort(&var.sort);
            return Some(Typed { kind: Kind::Term(var.term()), ty, span: *span });
        }
        let result = self.postcondition.as_ref()?.as_ref().filter(|result| result.name == *name)?;
        Some(held(result.term(), &self.scope.function?.function.signature.result, *span))
    }

    pub(super) fn c_variable(&mut self, word: &Word) -> Typed {
        match self.variable(&word.name) {
            Some(variable) => self.value_of(variable, word),
            None => self.unknown_variable(word),
        }
    }

    pub(super) fn variable(&self, name: &str) -> Option<Variable> {
        self.local_variable(name).or_else(|| self.global_variable(name))
    }

    /// The C variable that `expr` is, if it is one.
    pub(super) fn as_variable(&self, expr: &Expr) -> Option<Variable> {
        match &expr.ungrouped().kind {
            ExprKind::CVariable(name) => self.variable(name),
            ExprKind::Name(name) => {
                let word = Word { name: name.clone(), span: expr.span };
                self.logical_variable(&word).is_none().then(|| self.variable(name))?
            }
            _ => None,
        }
    }

    fn local_variable(&self, name: &str) -> Option<Variable> {
        if (self.in_old || !self.scope.function?.in_body)
            && let Some((var, ty)) = self.parameter(name)
        {
            return Some(Variable::Value(var.term(), ty.clone()));
        }
        let locals = &self.environment.annotation().locals;
        let local = locals.iter().rfind(|local| &*local.source_name == name)?;
        let (name, ty) = (local.name.clone(), local.ty.clone());
        let Implementation::Body(body) = &self.scope.function?.function.implementation else {
            return None;
        };
        Some(if !local.in_memory {
            Variable::Value(Term::constant(Op::Temp(name, Sort::of_type(&ty))), ty)
        } else if body.stack.iter().any(|(variable, _)| *variable == name) {
            Variable::Stack(name, ty)
        } else {
            Variable::Global(name, ty)
        })
    }

    fn global_variable(&self, name: &str) -> Option<Variable> {
        let global = self.environment.globals.get(name)?;
        Some(Variable::Global(global.name.clone(), global.ty.clone()))
    }

    /// A definition may name its parameters otherwise than the prototype with the contract.
    fn parameter(&self, name: &str) -> Option<(&Var, &Type)> {
        let scope = self.scope.function?;
        let in_definition = match &scope.function.implementation {
            Implementation::Body(body) if scope.in_body => {
                let locals = &self.environment.annotation().locals;
                let mut named = locals.iter().filter(|local| &*local.source_name == name);
                named.find_map(|local| body.parameters.iter().position(|it| it.0 == local.name))
            }
            _ => None,
        };
        let in_contract = || scope.parameters.iter().position(|var| &*var.name == name);
        let index = in_definition.or_else(in_contract)?;
        scope.parameters.get(index).zip(scope.function.signature.parameters.get(index))
    }

    fn value_of(&mut self, variable: Variable, word: &Word) -> Typed {
        let Word { name, span } = word;
        match variable {
            Variable::Value(term, _) if self.in_old && term.as_var().is_none() => {
                let error = Diagnostic::new(*span, format!("`{name}` is not a parameter"));
                self.fail(error.note("`old(x)` is the value that the parameter `x` had on entry"))
            }
            Variable::Value(_, ref ty) if ty.scalar().is_none() => {
                self.fail(Diagnostic::new(*span, format!("the type of `{name}` is not supported")))
            }
            Variable::Value(term, ty) => held(term, &ty, *span),
            Variable::Stack(_, Type::Array(..)) | Variable::Global(_, Type::Array(..)) => {
                self.address_of(variable, *span)
            }
            Variable::Stack(..) | Variable::Global(..) => {
                let message =
                    format!("`{name}` lives in memory, and assertions do not read memory");
                let text = self.environment.excerpt(*span);
                let help = format!("write `&{text} |-> v`, and use `v` for its value");
                self.fail(Diagnostic::new(*span, message).help(help))
            }
        }
    }

    pub(super) fn address_of(&mut self, variable: Variable, span: Span) -> Typed {
        let (kind, ty) = match variable {
            Variable::Stack(name, ty) => (Kind::Term(Term::constant(Op::StackAddress(name))), ty),
            Variable::Global(name, ty) => {
                self.mentions_globals = true;
                (Kind::Global(name), ty)
            }
            Variable::Value(term, _) => {
                let text = self.environment.excerpt(span);
                let note = match term.as_var() {
                    Some(_) => "here a parameter stands for its value on entry",
                    None => "only a local whose address the code takes lives in memory",
                };
                let error = Diagnostic::new(span, format!("`{text}` has no address"));
                return self.fail(error.note(note).help(format!("its value is `{text}`")));
            }
        };
        Typed { kind, ty: Ty::address_of(&ty), span }
    }

    fn c_names(&self) -> impl Iterator<Item = &str> {
        let locals = self.environment.annotation().locals.iter().map(|local| &*local.source_name);
        let parameters = self.scope.function.into_iter().flat_map(|scope| scope.parameters);
        let globals = self.environment.globals.keys().copied();
        locals.chain(parameters.map(|var| &*var.name)).chain(globals)
    }

    pub(super) fn unknown_variable(&mut self, word: &Word) -> Typed {
        let errors = self.environment.unknown("C variable", word, self.c_names());
        self.accept::<()>(Err(errors));
        failed(word.span)
    }

    pub(super) fn unknown_name(&mut self, word: &Word) -> Typed {
        if let Some(error) = self.misplaced_name(word) {
            return self.fail(error);
        }
        let environment = self.environment;
        let candidates = (self.visible.iter().map(|local| &*self.locals[local.0].name))
            .chain(self.scope.variables.iter().map(|var| &*var.name))
            .chain(self.c_names())
            .chain(environment.values.names())
            .chain(self.recursive.iter().map(|own| &*own.name))
            .chain(self.postcondition.iter().flatten().map(|result| &*result.name))
            .chain(environment.annotation().names.constants.keys().map(|name| &**name))
            .chain(BUILTINS);
        let mut errors = environment.unknown("name", word, candidates);
        if let Some(error) =
            errors.first_mut().filter(|it| it.help.is_none() && it.labels.is_empty())
        {
            error.help = self.how_to_declare(&word.name);
        }
        self.accept::<()>(Err(errors));
        failed(word.span)
    }

    fn how_to_declare(&self, name: &str) -> Option<String> {
        let header = match name {
            "SIZE_MAX" => "stdint.h",
            _ if name.ends_with("_MAX") || name.ends_with("_MIN") => {
                if name.contains(|it: char| it.is_ascii_digit()) { "stdint.h" } else { "limits.h" }
            }
            "len" | "size" | "Zlength" => return Some("a list's length is `length(l)`".into()),
            "reverse" => return Some("a list's reverse is `rev(l)`".into()),
            "nullval" | "nullptr" => return Some("the null pointer is `NULL`".into()),
            _ => {
                let place = match self.scope.function? {
                    scope if scope.in_body => format!("`EX {name}, ...`"),
                    _ => format!("`with {name}: T;` or `EX {name}, ...`"),
                };
                return (name.len() <= 3).then(|| format!("declare a logical variable by {place}"));
            }
        };
        Some(format!("C's limits need `#include <{header}>` above this annotation"))
    }

    /// The error for a name that means something, but not here.
    fn misplaced_name(&self, word: &Word) -> Option<Diagnostic> {
        let name = &*word.name;
        let error = |message: &str| Diagnostic::new(word.span, message);
        Some(match name {
            "_" => error("`_` stands only in a pattern and directly after `|->`")
                .help("name the value with `EX`"),
            "result" if self.postcondition.is_some() => error("this function returns no `result`"),
            "result" => error("`result` has a meaning only in `ensures`"),
            "old" => error("`old` takes one argument, as in `old(x)`"),
            _ if self.environment.is_excused(name) => return None,
            _ if self.environment.functions.contains_key(name) => {
                error(&format!("`{name}` is a C function, which an annotation cannot call"))
                    .help("describe what it computes with a `function` declaration")
            }
            _ if self.environment.typedef(word).is_some() => {
                error(&format!("`{name}` is a type, but a value is expected"))
                    .help(format!("for a cast, write `({name})(value)`"))
            }
            _ => return None,
        })
    }
}

/// A C value of type `ty`.
fn held(term: Term, ty: &Type, span: Span) -> Typed {
    let kind = if *ty == Type::Int(IntType::U1) { Kind::Flag(term) } else { Kind::Term(term) };
    Typed { kind, ty: Ty::of_type(ty), span }
}
