//! The file level: functions, and the contracts that go with them.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::naming::first_free_from;
use super::{Checked, Checker, Entity, FunctionState, MAX_FILE_OPERATIONS, invalid};
use crate::clight::{AnnotationId, Builtin, Global, IntType, Signature, Type};
use crate::elaborate::c::typed::{
    CheckedBody, Definition, INT, Qualified, Routine, Statement, StatementKind, Term, pointer_to,
};
use crate::source::{Diagnostic, Name, Span};
use crate::syntax::c::tree::{Declaration, Declarator, External, Identifier};
use crate::syntax::comments::contract_start;

fn library_function(name: &str) -> Option<(Builtin, Signature)> {
    let (size, block) = (Type::Int(IntType::U64), pointer_to(Type::Void));
    let (builtin, parameters, result) = match name {
        "malloc" => (Builtin::Malloc, vec![size], block),
        "calloc" => (Builtin::Calloc, vec![size.clone(), size], block),
        "free" => (Builtin::Free, vec![block], Type::Void),
        "exit" => (Builtin::Exit, vec![INT], Type::Void),
        "abort" => (Builtin::Abort, vec![], Type::Void),
        _ => return None,
    };
    Some((builtin, Signature { parameters, result }))
}

/// The one declarator of a declaration, and its name.
fn sole_declarator(declaration: &Declaration) -> Option<(&Declarator, &Identifier)> {
    let [only] = &declaration.declarators[..] else { return None };
    Some((&only.declarator, only.declarator.name.as_ref()?))
}

/// The names of the functions that have a contract anywhere in the file.
fn contracted_names(externals: &[External]) -> FxHashSet<Name> {
    let mut names = FxHashSet::default();
    let mut after_contract = false;
    for external in externals {
        match external {
            External::Annotation(comment) => {
                after_contract |= contract_start(&comment.text).is_some()
            }
            External::Declaration(declaration) | External::Definition(declaration, _) => {
                let sole = sole_declarator(declaration).filter(|_| after_contract);
                names.extend(sole.map(|(_, name)| name.name.clone()));
                after_contract = false;
            }
        }
    }
    names
}

fn orphaned(contract: Span) -> Diagnostic {
    Diagnostic::new(contract, "this contract is not followed by a function")
        .help("put it directly before the definition or the prototype of one function")
}

impl Checker<'_> {
    pub fn externals(&mut self) -> Checked<()> {
        let externals = &self.syntax.externals;
        let contracted = contracted_names(externals);
        let mut contract = None;
        for (position, external) in externals.iter().enumerate() {
            self.position = position;
            let (declaration, body) = match external {
                External::Annotation(comment) => {
                    self.file_annotation(comment, &mut contract)?;
                    continue;
                }
                External::Declaration(declaration) => (declaration, None),
                External::Definition(head, body) => (head, Some(body.clone())),
            };
            self.declaration(declaration)?;
            let function = sole_declarator(declaration).and_then(|(declarator, name)| {
                let Some(&Entity::Routine(index)) = self.lookup(&name.name) else { return None };
                Some((index, declarator))
            });
            match (contract.take(), function) {
                (Some((id, span)), Some((index, declarator)))
                    if span.file == declaration.span.file =>
                {
                    self.attach_contract(id, index, declarator, declaration.specifiers.span)?;
                }
                (Some((_, span)), _) => self.errors.push(orphaned(span)),
                (None, _) => {}
            }
            let Some(body) = body else { continue };
            let Some((index, declarator)) = function else {
                return invalid(declaration.span, "only a function can have a body");
            };
            let routine = &mut self.routines[index];
            if !matches!(routine.definition, Definition::None) {
                let message = format!("`{}` is defined twice", routine.name);
                return Err(Diagnostic::new(declaration.span, message)
                    .label(routine.span, "first here")
                    .into());
            }
            (routine.span, routine.position) = (declaration.span, position);
            routine.definition = Definition::Skipped;
            if contracted.contains(&routine.name) {
                if !self.namer.is_needed(&routine.name) {
                    self.depart(
                        declaration.span,
                        "clightgen drops this function, as no public one uses it",
                    );
                }
                let checked = self.in_scope(|checker| checker.body(index, declarator, body));
                self.function = FunctionState::default();
                match checked {
                    Ok(body) => {
                        self.routines[index].definition = Definition::Checked(Box::new(body))
                    }
                    Err(refusal) if self.operations > MAX_FILE_OPERATIONS => return Err(refusal),
                    Err(refusal) => self.errors.push(*refusal.diagnostic),
                }
            }
        }
        self.errors.extend(contract.map(|(_, span)| orphaned(span)));
        Ok(())
    }

    pub fn declare_routine(
        &mut self,
        name: &Identifier,
        ty: &Qualified,
        span: Span,
    ) -> Checked<()> {
        let Type::Function(signature) = &ty.ty else { return Ok(()) };
        let is_library = self.text.library_files.contains(&name.span.file);
        let routine = Routine {
            name: name.name.clone(),
            span,
            signature: (**signature).clone(),
            result_constness: ty.constness,
            contract: None,
            contract_parameters: Vec::new(),
            definition: Definition::None,
            is_library,
            is_called: false,
            position: self.position,
        };
        // The user's own `abs` or `puts` wins over the library's.
        let earlier =
            if is_library { self.lookup(&name.name).cloned() } else { self.linked_to(name)? };
        let index = match earlier {
            Some(_) if is_library => return Ok(()),
            Some(Entity::Routine(index)) => {
                let earlier = &mut self.routines[index];
                let same_result = earlier.signature.result == signature.result;
                let is_open = earlier.signature.parameters.is_empty()
                    && earlier.contract.is_none()
                    && matches!(earlier.definition, Definition::None);
                let is_opaque = |signature: &Signature| {
                    matches!(signature.parameters[..], [Type::Unsupported(_)])
                };
                let is_called = || self.calls.iter().any(|call| call.0 == index);
                if earlier.is_library && (earlier.signature == **signature || !is_called()) {
                    *earlier = routine;
                } else if same_result && is_open {
                    earlier.signature = routine.signature;
                } else if earlier.signature != **signature
                    && !(same_result && (is_opaque(signature) || is_opaque(&earlier.signature)))
                {
                    return self.conflict(name, self.routines[index].span);
                }
                index
            }
            Some(_) => return invalid(name.span, format!("`{}` is already a variable", name.name)),
            None => {
                self.routines.push(routine);
                self.link(name, Entity::Routine(self.routines.len() - 1));
                self.routines.len() - 1
            }
        };
        self.bind(&name.name, Entity::Routine(index));
        Ok(())
    }

    fn attach_contract(
        &mut self,
        id: AnnotationId,
        index: usize,
        declarator: &Declarator,
        start: Span,
    ) -> Checked<()> {
        let span = self.program.annotations[id.0].span;
        let routine = &self.routines[index];
        if let Some(earlier) = routine.contract.map(|id| self.program.annotations[id.0].span) {
            // A header without a guard repeats itself.
            if earlier == span {
                self.program.annotations.truncate(id.0);
                return Ok(());
            }
            return Err(Diagnostic::new(
                span,
                format!("`{}` already has a contract", routine.name),
            )
            .label(earlier, "this one")
            .help("keep one, or make the other a `spec`")
            .into());
        }
        if let Err(refusal) = self.require_signature(index, declarator, start.to(declarator.span)) {
            self.errors.push(*refusal.diagnostic);
        }
        let routine = &mut self.routines[index];
        let written = declarator.parameters().map_or(&[][..], |parameters| &parameters.list);
        let name = |position: usize| match written
            .get(position)
            .and_then(|p| p.declarator.name.as_ref())
        {
            Some(name) => name.name.clone(),
            None => format!("argument'{}", position + 1).into(),
        };
        routine.contract_parameters = (0..routine.signature.parameters.len()).map(name).collect();
        routine.contract = Some(id);
        if matches!(routine.definition, Definition::None) {
            routine.span = start.to(declarator.span);
        }
        Ok(())
    }

    fn require_signature(&self, index: usize, declarator: &Declarator, head: Span) -> Checked<()> {
        let signature = &self.routines[index].signature;
        let written = declarator.parameters().map_or(&[][..], |parameters| &parameters.list);
        self.require_passable(&signature.result, head)?;
        for (position, ty) in signature.parameters.iter().enumerate() {
            self.require_passable(ty, written.get(position).map_or(head, |it| it.span))?;
        }
        Ok(())
    }

    fn body(
        &mut self,
        index: usize,
        declarator: &Declarator,
        tokens: Range<usize>,
    ) -> Checked<CheckedBody> {
        let routine = &self.routines[index];
        let (head, is_main) = (routine.span, &*routine.name == "main");
        self.require_signature(index, declarator, head)?;
        self.function = FunctionState::default();
        self.function.result = Some(self.routines[index].signature.result.clone());
        let Some(parameters) = declarator.parameters() else {
            return invalid(head, "the definition of a function must list its parameters");
        };
        for (position, ty) in self.parameters(parameters)?.into_iter().enumerate() {
            let written = parameters.list.get(position);
            self.require_passable(&ty.ty, written.map_or(head, |written| written.span))?;
            let Some((written, Some(name))) = written.map(|it| (it, &it.declarator.name)) else {
                return invalid(written.map_or(head, |it| it.span), "this parameter needs a name");
            };
            self.add_variable(name, ty, &written.specifiers)?;
        }
        let parameter_count = self.function.variables.len();
        let types = self.function.variables.iter().map(|variable| &variable.ty.ty);
        if !types.eq(&self.routines[index].signature.parameters) {
            return invalid(head, "these parameters differ from those of the prototype");
        }
        let closing_brace = self.syntax.tokens[tokens.end - 1].span;
        let mut statement = self.items(&self.syntax.parse_body(tokens)?, closing_brace)?;
        if is_main && self.function.result == Some(INT) {
            let zero = StatementKind::Return(Some(Term::int(0, closing_brace)));
            let last = Box::new(Statement::new(zero, closing_brace));
            statement = Statement::new(StatementKind::Sequence(Box::new(statement), last), head);
        }
        self.name_variables();
        let FunctionState { variables, annotations, initializer_lists, .. } =
            std::mem::take(&mut self.function);
        Ok(CheckedBody {
            variables,
            parameter_count,
            statement,
            annotations,
            initializer_lists,
            closing_brace,
        })
    }

    fn name_variables(&mut self) {
        let FunctionState { variables, mentioned: taken, .. } = &mut self.function;
        let mut tried = FxHashMap::default();
        for variable in variables {
            let tried = tried.entry(variable.source_name.clone()).or_default();
            let is_taken = |name: &str| taken.contains(name) || self.namer.is_taken(name);
            variable.name = first_free_from(&variable.source_name, tried, is_taken);
            taken.insert(variable.name.clone());
        }
    }

    /// What can be settled only at the end of the file.
    pub fn finish(&mut self) {
        for (index, arguments, span) in std::mem::take(&mut self.calls) {
            if let Err(refusal) = self.require_callable(index, arguments, span) {
                self.errors.push(*refusal.diagnostic);
            }
        }
        for routine in &mut self.routines {
            let is_unused_prototype =
                routine.contract.is_none() && matches!(routine.definition, Definition::None);
            routine.is_library |= is_unused_prototype && library_function(&routine.name).is_some();
        }
        for object in &self.objects {
            if self.measure(&object.ty.ty, object.span).is_ok() {
                let (name, ty) = (object.name.clone(), object.ty.ty.clone());
                self.program.globals.push(Global { name, ty, span: object.span });
            }
        }
    }

    fn require_callable(&mut self, index: usize, arguments: usize, span: Span) -> Checked<()> {
        self.require_arity(index, arguments, span)?;
        let routine = &mut self.routines[index];
        routine.is_called = true;
        let error = Diagnostic::new(span, format!("`{}` has no contract", routine.name))
            .note("a function under contract can call only those that have contracts");
        let error = match (&routine.definition, library_function(&routine.name)) {
            _ if routine.contract.is_some() => return Ok(()),
            (Definition::Builtin(_), _) => return Ok(()),
            (Definition::None, Some((builtin, signature))) if signature == routine.signature => {
                routine.definition = Definition::Builtin(builtin);
                return Ok(());
            }
            (Definition::None, Some(_)) => error
                .label(routine.span, "this is not the type that the library gives it")
                .help("use `#include <stdlib.h>` instead"),
            _ if routine.is_library => {
                error.help("declare it again with a contract, which is then an assumption")
            }
            _ => error.label(routine.span, "give it a contract here"),
        };
        Err(error.into())
    }
}
