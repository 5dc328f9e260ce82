//! C's types and their layout on x86-64.

use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;

use crate::source::{Name, Span};

/// An integer type, named as in coq/shared/Scalar.v. `U1` is `_Bool`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum IntType {
    U1,
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
}

impl IntType {
    pub fn c_name(self) -> &'static str {
        match self {
            IntType::U1 => "_Bool",
            IntType::I8 => "char",
            IntType::U8 => "unsigned char",
            IntType::I16 => "short",
            IntType::U16 => "unsigned short",
            IntType::I32 => "int",
            IntType::U32 => "unsigned",
            IntType::I64 => "long",
            IntType::U64 => "unsigned long",
        }
    }

    pub fn size(self) -> u64 {
        match self {
            IntType::U1 | IntType::I8 | IntType::U8 => 1,
            IntType::I16 | IntType::U16 => 2,
            IntType::I32 | IntType::U32 => 4,
            IntType::I64 | IntType::U64 => 8,
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(self, IntType::I8 | IntType::I16 | IntType::I32 | IntType::I64)
    }

    pub fn least(self) -> i128 {
        if self.is_signed() { -(1 << (8 * self.size() - 1)) } else { 0 }
    }

    pub fn greatest(self) -> i128 {
        if self == IntType::U1 { 1 } else { (1 << (8 * self.size())) - 1 + self.least() }
    }

    /// Whether every value of `narrow` is a value of this type.
    pub fn includes(self, narrow: IntType) -> bool {
        self.least() <= narrow.least() && narrow.greatest() <= self.greatest()
    }

    /// The number in this type's range that has the same low bits as `value`.
    pub fn wrap(self, value: &BigInt) -> BigInt {
        let modulus = BigInt::from(self.greatest() - self.least() + 1);
        (value - self.least()).mod_floor(&modulus) + self.least()
    }

    pub fn promoted(self) -> IntType {
        if IntType::I32.includes(self) { IntType::I32 } else { self }
    }

    /// C's usual arithmetic conversions.
    pub fn common(self, other: IntType) -> IntType {
        self.promoted().max(other.promoted())
    }
}

/// What one cell can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Integer(IntType),
    Pointer,
}

impl Scalar {
    pub fn size(self) -> u64 {
        match self {
            Scalar::Integer(integer) => integer.size(),
            Scalar::Pointer => 8,
        }
    }
}

/// A type without qualifiers or typedef names.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Void,
    Int(IntType),
    Pointer(Arc<Type>),
    Array(Arc<Type>, u64),
    Struct(Name),
    Function(Arc<Signature>),
    /// A type outside the language, by the name of its construct. No verified code uses one.
    Unsupported(&'static str),
}

impl Type {
    pub fn scalar(&self) -> Option<Scalar> {
        match self {
            Type::Int(integer) => Some(Scalar::Integer(*integer)),
            Type::Pointer(_) => Some(Scalar::Pointer),
            _ => None,
        }
    }

    /// What a pointer points to, or an array's element.
    pub fn pointee(&self) -> Option<&Type> {
        match self {
            Type::Pointer(target) | Type::Array(target, _) => Some(target),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub result: Type,
}

/// A complete struct whose fields all lie inside the language.
#[derive(Clone, Debug)]
pub struct Struct {
    /// The tag, or one made up for an anonymous struct.
    pub tag: Name,
    /// How a user would call it: the tag, or else its typedef name.
    pub display_name: Name,
    pub fields: Vec<Field>,
    pub size: u64,
    pub alignment: u64,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
    pub offset: u64,
}
