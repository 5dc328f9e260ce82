//! Sorts and C types as a user spells them. Only a `Program` knows an anonymous struct's name.

use crate::clight::{Program, Type};
use crate::logic::{Hint, Sort};

pub fn sort_text(sort: &Sort, program: Option<&Program>) -> String {
    let text = |sort| sort_text(sort, program);
    match sort {
        Sort::Int => "Z".into(),
        Sort::Bool => "bool".into(),
        Sort::Prop => "prop".into(),
        Sort::Heap => "mpred".into(),
        Sort::Pointer(Hint(Some(target))) => type_text(&Type::Pointer(target.clone()), program),
        Sort::Pointer(Hint(None)) => "void *".into(),
        Sort::Globals => "globals".into(),
        Sort::List(item) => format!("list<{}>", text(item)),
        Sort::Option(item) => format!("option<{}>", text(item)),
        Sort::Data(name) => name.to_string(),
        Sort::Struct(tag) => type_text(&Type::Struct(tag.clone()), program),
        Sort::Function(from, to) if matches!(**from, Sort::Function(..)) => {
            format!("({}) -> {}", text(from), text(to))
        }
        Sort::Function(from, to) => format!("{} -> {}", text(from), text(to)),
    }
}

pub fn type_text(ty: &Type, program: Option<&Program>) -> String {
    declaration(ty, String::new(), program)
}

fn declaration(ty: &Type, declarator: String, program: Option<&Program>) -> String {
    let base = match ty {
        Type::Pointer(target) => return declaration(target, format!("*{declarator}"), program),
        Type::Array(element, length) if declarator.starts_with('*') => {
            return declaration(element, format!("({declarator})[{length}]"), program);
        }
        Type::Array(element, length) => {
            return declaration(element, format!("{declarator}[{length}]"), program);
        }
        Type::Int(integer) => integer.c_name().to_string(),
        Type::Struct(tag) => match program.and_then(|program| program.find_struct(tag)) {
            Some(definition) if definition.display_name != *tag => {
                definition.display_name.to_string()
            }
            _ => format!("struct {tag}"),
        },
        // Annotations can say nothing of what such a pointer points to.
        Type::Void | Type::Function(_) | Type::Unsupported(_) => "void".to_string(),
    };
    if declarator.is_empty() { base } else { format!("{base} {declarator}") }
}
