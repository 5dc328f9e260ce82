//! The meaning of a type that the user wrote.

use std::sync::Arc;

use super::Checked;
use super::environment::Environment;
use crate::clight::{IntType, Type};
use crate::logic::{Sort, type_text};
use crate::source::{Diagnostic, Name, Span};
use crate::syntax::annotation::tree::{self, CType, SortKind, TypeName, Word};

pub const BUILTIN_SORTS: [(&str, Sort); 4] =
    [("Z", Sort::Int), ("bool", Sort::Bool), ("prop", Sort::Prop), ("mpred", Sort::Heap)];

/// Names that users of other languages try, and ours for them.
const FOREIGN_SORTS: [(&str, &str); 7] = [
    ("nat", "Z"),
    ("integer", "Z"),
    ("val", "void *"),
    ("ptr", "void *"),
    ("list", "list<T>"),
    ("seq", "list<T>"),
    ("option", "option<T>"),
];

impl Environment<'_> {
    /// `declaring` is the datatype whose field this is, if any.
    pub fn sort(&self, written: &tree::Sort, declaring: Option<&Name>) -> Checked<Sort> {
        let part = |part| self.sort(part, declaring);
        let named = match &written.kind {
            SortKind::List(item) => return Ok(Sort::list(part(item)?)),
            SortKind::Option(item) => return Ok(Sort::Option(Arc::new(part(item)?))),
            SortKind::Function(from, to) => return Ok(Sort::function(part(from)?, part(to)?)),
            SortKind::Named(named) => named,
        };
        if let Some(sort) = self.logical_sort(named, declaring) {
            return Ok(sort);
        }
        let ty = self.c_type(named)?;
        let mut element = &ty;
        while let Type::Array(inner, _) = element {
            element = inner;
        }
        let message = match element {
            Type::Void => "`void` has no values".to_string(),
            Type::Function(_) => "C's function types are not supported".to_string(),
            Type::Unsupported(construct) => format!("this type is not supported: {construct}"),
            Type::Struct(tag) if self.structs.get(tag).is_none() => {
                format!("`{}` is incomplete or unsupported", type_text(element, None))
            }
            _ => return Ok(Sort::of_type(&ty)),
        };
        Err(vec![Diagnostic::new(written.span, message)])
    }

    /// A datatype hides a typedef of the same name, except before `*`.
    fn logical_sort(&self, named: &CType, declaring: Option<&Name>) -> Option<Sort> {
        let TypeName::Plain(Word { name, .. }) = &named.base else { return None };
        if named.pointers > 0 || !named.rows.is_empty() {
            return None;
        }
        if declaring == Some(name) || self.datatypes.get(name, self.current).is_some() {
            return Some(Sort::Data(name.clone()));
        }
        BUILTIN_SORTS.into_iter().find(|(builtin, _)| *builtin == &**name).map(|(_, sort)| sort)
    }

    /// The C integer type that `written` is, if it is one.
    pub fn integer_type(&self, written: &tree::Sort) -> Option<IntType> {
        match &written.kind {
            SortKind::Named(named) if self.logical_sort(named, None).is_none() => {
                match self.c_type(named) {
                    Ok(Type::Int(integer)) => Some(integer),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    pub fn c_type(&self, written: &CType) -> Checked<Type> {
        let mut ty = match &written.base {
            TypeName::Plain(word) => self.typedef(word).ok_or_else(|| self.unknown_type(word))?,
            TypeName::Tagged(kind, tag) => self.tagged(kind, tag)?,
            TypeName::Keywords(words) => keyword_type(words, written.span)?,
        };
        for _ in 0..written.pointers {
            ty = Type::Pointer(Arc::new(ty));
        }
        for length in written.rows.iter().rev() {
            let Ok(length @ 1..=0xffff_ffff) = u64::try_from(length) else {
                return Err(vec![Diagnostic::new(written.span, "no array has this length")]);
            };
            ty = Type::Array(Arc::new(ty), length);
        }
        Ok(if written.rows.is_empty() { ty } else { Type::Pointer(Arc::new(ty)) })
    }

    pub fn typedef(&self, word: &Word) -> Option<Type> {
        let declared = self.annotation().names.typedefs.get(&word.name).cloned();
        declared.or_else(|| (&*word.name == "bool").then_some(Type::Int(IntType::U1)))
    }

    fn tagged(&self, kind: &str, tag: &Word) -> Checked<Type> {
        let declared = self.annotation().names.tags.get(&tag.name).cloned();
        // A contract stands before its function, which may be the first to name the struct.
        let defined = || self.structs.get(&tag.name).map(|it| Type::Struct(it.tag.clone()));
        match declared.or_else(|| defined().filter(|_| kind == "struct")) {
            Some(ty) => Ok(ty),
            None => {
                let tags = self.program.structs.iter().map(|definition| &*definition.tag);
                let help = crate::spelling::nearest(&tag.name, tags)
                    .map(|similar| format!("did you mean `struct {similar}`?"));
                let message = format!("unknown type `{kind} {}`", tag.name);
                Err(vec![Diagnostic { help, ..Diagnostic::new(tag.span, message) }])
            }
        }
    }

    fn unknown_type(&self, word: &Word) -> Vec<Diagnostic> {
        let name = &*word.name;
        let builtin = BUILTIN_SORTS.map(|(name, _)| name);
        if builtin.contains(&name) || self.datatypes.get(name, self.current).is_some() {
            let error = Diagnostic::new(word.span, format!("`{name}` is not a C type"));
            return vec![match self.structs.get(name) {
                Some(_) => error.help(format!("write `struct {name}`")),
                None => error.note("only C types have pointers, casts and sizes"),
            }];
        }
        let mut errors = self.unknown("type", word, self.datatypes.names().chain(builtin));
        let foreign = FOREIGN_SORTS.iter().find(|(foreign, _)| *foreign == name);
        let instead = match self.structs.get(name) {
            Some(_) => Some(format!("struct {name}")),
            None => foreign.map(|(_, ours)| ours.to_string()),
        };
        if let (Some(error), Some(instead)) = (errors.first_mut(), instead) {
            error.help = Some(format!("did you mean `{instead}`?"));
        }
        errors
    }
}

fn keyword_type(words: &[Name], span: Span) -> Checked<Type> {
    use IntType::*;
    let is_unsigned = words.iter().any(|word| &**word == "unsigned");
    let mut others: Vec<&str> = words.iter().map(|word| &**word).collect();
    others.retain(|word| !word.ends_with("signed"));
    others.sort_unstable();
    let (signed, unsigned) = match (words.len() - others.len(), &*others) {
        (0, ["void"]) => return Ok(Type::Void),
        (0, ["_Bool"]) => return Ok(Type::Int(U1)),
        (0, ["float"] | ["double"] | ["double", "long"]) => {
            return Ok(Type::Unsupported("floating point"));
        }
        (0 | 1, ["char"]) => (I8, U8),
        (0 | 1, ["short"] | ["int", "short"]) => (I16, U16),
        (0 | 1, [] | ["int"]) => (I32, U32),
        (0 | 1, ["long"] | ["int", "long"] | ["long", "long"] | ["int", "long", "long"]) => {
            (I64, U64)
        }
        _ => return Err(vec![Diagnostic::new(span, "this is not a C type")]),
    };
    Ok(Type::Int(if is_unsigned { unsigned } else { signed }))
}
