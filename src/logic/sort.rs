//! The types of terms.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::clight::Type;
use crate::source::Name;

/// Something kept only to print a term as the user wrote it. Any two hints are equal.
#[derive(Clone, Debug, Default)]
pub struct Hint<T>(pub T);

impl<T> PartialEq for Hint<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Hint<T> {}

impl<T> Hash for Hint<T> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Int,
    Bool,
    Prop,
    Heap,
    /// All pointers share one sort. The hint is the type pointed to.
    Pointer(Hint<Option<Arc<Type>>>),
    /// The table of the globals' addresses.
    Globals,
    List(Arc<Sort>),
    Option(Arc<Sort>),
    Data(Name),
    /// The values of the struct with this tag: a datatype with one constructor.
    Struct(Name),
    Function(Arc<Sort>, Arc<Sort>),
}

impl Sort {
    pub const POINTER: Sort = Sort::Pointer(Hint(None));

    pub fn pointer_to(target: &Type) -> Sort {
        Sort::Pointer(Hint(Some(Arc::new(target.clone()))))
    }

    pub fn list(element: Sort) -> Sort {
        Sort::List(Arc::new(element))
    }

    pub fn function(argument: Sort, result: Sort) -> Sort {
        Sort::Function(Arc::new(argument), Arc::new(result))
    }

    /// The sort of the values of a C type. An array's values are lists.
    pub fn of_type(ty: &Type) -> Sort {
        match ty {
            Type::Pointer(target) => Sort::Pointer(Hint(Some(target.clone()))),
            Type::Array(element, _) => Sort::list(Sort::of_type(element)),
            Type::Struct(tag) => Sort::Struct(tag.clone()),
            _ => Sort::Int,
        }
    }

    pub fn is_pointer(&self) -> bool {
        matches!(self, Sort::Pointer(_))
    }

    /// The constructors of `bool`, a list or an option. `Module::constructors` has all others.
    pub fn builtin_constructors(&self) -> Vec<Arc<Constructor>> {
        let cases: Vec<(&str, Vec<Sort>)> = match self {
            Sort::Bool => vec![("true", vec![]), ("false", vec![])],
            Sort::List(item) => {
                vec![("nil", vec![]), ("cons", vec![(**item).clone(), self.clone()])]
            }
            Sort::Option(item) => vec![("Some", vec![(**item).clone()]), ("None", vec![])],
            _ => vec![],
        };
        let constructor = |(index, (name, fields)): (usize, (&str, Vec<Sort>))| {
            Arc::new(Constructor { name: name.into(), index, fields, sort: self.clone() })
        };
        cases.into_iter().enumerate().map(constructor).collect()
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub name: Name,
    /// Its place among the constructors of its sort, in Coq's order.
    pub index: usize,
    pub fields: Vec<Sort>,
    pub sort: Sort,
}

/// A defined function or predicate.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    /// The user's name for it, or the tag of the struct that it is generated for.
    pub name: Name,
    pub role: Role,
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    User,
    /// `p |-> u` for a struct value `u`; it takes `p`, then `u`.
    PointsTo,
    /// `u.field`.
    Projection(Name),
    /// `u[field := v]`; it takes `u`, then `v`.
    Update(Name),
}
