//! Types from specifiers and declarators, and the layout of structs.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Checked, Checker, Entity, Refusal, invalid, unsupported};
use crate::clight::{Field, IntType, Signature, Struct, Type, source_name};
use crate::elaborate::c::typed::{INT, Qualified, pointer_to};
use crate::source::{Diagnostic, Name, Span};
use crate::syntax::c::is_type_keyword;
use crate::syntax::c::tree::{
    self, Declaration, Derivation, Expr, Identifier, NamedType, Parameters, Specifiers, TypeName,
};

pub const FLOAT: &str = "floating point (`float` or `double`)";
pub const FUNCTION_POINTER: &str = "a function pointer";
pub const VARARGS: &str = "a variadic function (varargs)";
const UNION: &str = "a union";
const VARIABLE_LENGTH: &str = "a variable-length array";

/// Pointers and arrays in one type, and structs within structs.
const MAX_TYPE_DEPTH: usize = 60;
/// With nested structs spelled out, and an array as one element.
const MAX_FIELDS: u64 = 10_000;
const MAX_OBJECT_BYTES: u64 = i32::MAX as u64;

pub enum Record {
    Supported(Layout),
    /// With the member at fault.
    Unsupported(&'static str, Span),
}

pub struct Layout {
    /// Its place in `Program::structs`.
    pub index: usize,
    pub positions: FxHashMap<Name, usize>,
    pub constness: Vec<u64>,
    pub has_const: bool,
    measure: Measure,
}

#[derive(Clone, Copy)]
pub struct Measure {
    pub size: u64,
    pub alignment: u64,
    /// How many scalars it holds.
    pub cells: u64,
    fields: u64,
    depth: usize,
}

/// The construct in a type that is outside the language. It does not look into structs.
pub fn unsupported_part(ty: &Type) -> Option<&'static str> {
    match ty {
        Type::Unsupported(construct) => Some(construct),
        Type::Function(_) => Some(FUNCTION_POINTER),
        _ => unsupported_part(ty.pointee()?),
    }
}

pub fn require_supported(ty: &Type, span: Span) -> Checked<()> {
    unsupported_part(ty).map_or(Ok(()), |construct| Err(unsupported(span, construct)))
}

fn depth(ty: &Type) -> usize {
    ty.pointee().map_or(0, |inner| 1 + depth(inner))
}

fn keyword_type(specifiers: &Specifiers) -> Option<Type> {
    let count = |keyword| specifiers.keywords.iter().filter(|word| &***word == keyword).count();
    let mut words: Vec<&str> = specifiers.keywords.iter().map(|word| &**word).collect();
    words.retain(|word| is_type_keyword(word) && !word.ends_with("signed"));
    words.sort_unstable();
    let signs = count("signed") + count("unsigned");
    let (signed, unsigned) = match words[..] {
        _ if signs > 1 => return None,
        ["void"] if signs == 0 => return Some(Type::Void),
        ["_Bool"] if signs == 0 => return Some(Type::Int(IntType::U1)),
        ["char"] => (IntType::I8, IntType::U8),
        ["short"] | ["int", "short"] => (IntType::I16, IntType::U16),
        [] | ["int"] => (IntType::I32, IntType::U32),
        ["long"] | ["int", "long"] | ["long", "long"] | ["int", "long", "long"] => {
            (IntType::I64, IntType::U64)
        }
        ["float" | "double"] | ["double", "long"] | ["_Complex", ..] => {
            return Some(Type::Unsupported(FLOAT));
        }
        ["__opaque"] => {
            return Some(Type::Unsupported("a type whose layout only the C library knows"));
        }
        ["__int128"] => return Some(Type::Unsupported("`__int128`")),
        ["__builtin_va_list"] => return Some(Type::Unsupported("`va_list`, for varargs,")),
        _ => return None,
    };
    Some(Type::Int(if count("unsigned") == 1 { unsigned } else { signed }))
}

fn qualified(mut ty: Qualified, qualifiers: &[Name]) -> Qualified {
    for qualifier in qualifiers {
        match &**qualifier {
            "const" => ty.constness |= 1,
            "volatile" => ty.ty = Type::Unsupported("`volatile`"),
            "_Atomic" => ty.ty = Type::Unsupported("`_Atomic`"),
            "_Thread_local" => ty.ty = Type::Unsupported("`_Thread_local`"),
            _ => {}
        }
    }
    ty
}

fn pointer(target: Qualified) -> Qualified {
    match target.ty {
        Type::Function(_) => Type::Unsupported(FUNCTION_POINTER).into(),
        ty => Qualified { ty: pointer_to(ty), constness: target.constness << 1 },
    }
}

const ATTRIBUTE: &str = "an attribute such as `packed`, `aligned` or `cleanup`";

impl Checker<'_> {
    /// A type as C writes it.
    pub fn describe(&self, ty: &Type) -> String {
        match ty {
            Type::Void => "void".into(),
            Type::Int(integer) => integer.c_name().into(),
            Type::Pointer(target) => format!("{} *", self.describe(target)).replace("* *", "**"),
            Type::Array(element, length) => format!("{}[{length}]", self.describe(element)),
            Type::Struct(tag) => match tag.split_once('\'') {
                Some((typedef, _)) => typedef.into(),
                None => format!("struct {}", source_name(tag)),
            },
            Type::Function(_) => "a function".into(),
            Type::Unsupported(construct) => construct.replace('`', ""),
        }
    }

    pub fn layout(&self, tag: &Name, span: Span) -> Checked<&Layout> {
        let shown = || self.describe(&Type::Struct(tag.clone()));
        match self.records.get(tag) {
            Some(Record::Supported(layout)) => Ok(layout),
            Some(Record::Unsupported(construct, member)) => Err(unsupported(span, construct)
                .explained(|error| error.label(*member, format!("`{}` has one here", shown())))),
            None => invalid(span, format!("`{}` is not defined here", shown())),
        }
    }

    /// Fails unless an object can have this type.
    pub fn measure(&self, ty: &Type, span: Span) -> Checked<Measure> {
        require_supported(ty, span)?;
        match (ty, ty.scalar()) {
            (_, Some(scalar)) => {
                let size = scalar.size();
                Ok(Measure { size, alignment: size, cells: 1, fields: 1, depth: 0 })
            }
            (Type::Struct(tag), _) => Ok(self.layout(tag, span)?.measure),
            (Type::Array(_, 0), _) => Err(unsupported(span, "an array of unknown length")),
            (Type::Array(element, length), _) => {
                let element = self.measure(element, span)?;
                let size = element.size.saturating_mul(*length);
                if size > MAX_OBJECT_BYTES {
                    return Err(unsupported(span, "an object of 2 GiB or more"));
                }
                Ok(Measure { size, cells: element.cells * length, ..element })
            }
            _ => invalid(span, "`void` has no size"),
        }
    }

    pub fn type_name(&mut self, name: &TypeName) -> Checked<Qualified> {
        if let Some(identifier) = &name.declarator.name {
            return invalid(identifier.span, format!("expected `)`, found `{}`", identifier.name));
        }
        let base = self.base_type(&name.specifiers, None)?;
        self.derive(base, &name.declarator.derivations, name.span)
    }

    /// `declaration` gives a name to an anonymous struct, and tells `struct s;` from a use.
    pub fn base_type(
        &mut self,
        specifiers: &Specifiers,
        declaration: Option<&Declaration>,
    ) -> Checked<Qualified> {
        let has_keywords = specifiers.keywords.iter().any(|word| is_type_keyword(word));
        let base = match (&specifiers.named[..], has_keywords) {
            ([], _) => keyword_type(specifiers).map(Qualified::from),
            ([NamedType::Typedef(name)], false) => match self.lookup(&name.name) {
                Some(Entity::Typedef(ty)) => Some(ty.clone()),
                _ => return invalid(name.span, format!("`{}` is not a type here", name.name)),
            },
            ([NamedType::Record(record)], false) => {
                Some(self.record(record, specifiers.has_attribute, declaration)?.into())
            }
            ([NamedType::Enum(definition)], false) => Some(self.enumeration(definition)?.into()),
            ([NamedType::TypeOf], false) => Some(Type::Unsupported("`typeof`").into()),
            _ => None,
        };
        let Some(base) = base else {
            let error = Diagnostic::new(specifiers.span, "these words do not make one type");
            return Err(match specifiers.named.first() {
                Some(NamedType::Record(_) | NamedType::Enum(_)) => {
                    error.help("a `;` may be missing after the `}`").into()
                }
                _ => error.into(),
            });
        };
        if specifiers.has_attribute {
            return Ok(Type::Unsupported(ATTRIBUTE).into());
        }
        Ok(qualified(base, &specifiers.keywords))
    }

    pub fn derive(
        &mut self,
        mut ty: Qualified,
        derivations: &[Derivation],
        span: Span,
    ) -> Checked<Qualified> {
        for derivation in derivations {
            if depth(&ty.ty) == MAX_TYPE_DEPTH {
                let message = format!("this type nests deeper than the limit of {MAX_TYPE_DEPTH}");
                return invalid(span, message);
            }
            ty = match (derivation, &ty.ty) {
                (Derivation::Pointer(qualifiers), _) => qualified(pointer(ty), qualifiers),
                (Derivation::Array(_), Type::Void | Type::Function(_) | Type::Array(_, 0)) => {
                    return invalid(span, "the elements of this array have no size");
                }
                (Derivation::Array(length), _) => match self.array_length(length.as_ref()) {
                    Ok(length) => Qualified { ty: Type::Array(Arc::new(ty.ty), length), ..ty },
                    Err(Refusal { construct: Some(why), .. }) => Type::Unsupported(why).into(),
                    Err(refusal) => return Err(refusal),
                },
                (Derivation::Function(_), Type::Array(..) | Type::Function(_)) => {
                    return invalid(span, "a function cannot return an array or a function");
                }
                (Derivation::Function(parameters), _) => {
                    let parameters = self.parameters(parameters)?.into_iter().map(|each| each.ty);
                    let signature = Signature { parameters: parameters.collect(), result: ty.ty };
                    Qualified { ty: Type::Function(Arc::new(signature)), ..ty }
                }
            };
        }
        Ok(ty)
    }

    /// 0 stands for a length that is not given.
    fn array_length(&mut self, length: Option<&Expr>) -> Checked<u64> {
        let Some(length) = length else { return Ok(0) };
        match self.try_constant(length)?.map(u64::try_from) {
            None => Err(unsupported(length.span, VARIABLE_LENGTH)),
            Some(Ok(0)) => Err(unsupported(length.span, "an array of length 0")),
            Some(Ok(length)) => Ok(length),
            Some(Err(_)) => invalid(length.span, "the length of this array is negative"),
        }
    }

    /// The `...` of a variadic function is a last parameter of an unsupported type.
    pub fn parameters(&mut self, parameters: &Parameters) -> Checked<Vec<Qualified>> {
        if parameters.is_old_style {
            return Ok(vec![Type::Unsupported("an old-style (K&R) parameter list").into()]);
        }
        self.names.push(FxHashMap::default());
        let types: Checked<Vec<_>> = parameters.list.iter().map(|p| self.parameter(p)).collect();
        self.names.pop();
        let mut types = types?;
        if let Some(void) = types.iter().position(|parameter| parameter.ty == Type::Void) {
            if types.len() > 1 || parameters.list[void].declarator.name.is_some() {
                return invalid(parameters.list[void].span, "a parameter cannot be `void`");
            }
            types.clear();
        }
        if parameters.is_variadic {
            types.push(Type::Unsupported(VARARGS).into());
        }
        Ok(types)
    }

    fn parameter(&mut self, parameter: &TypeName) -> Checked<Qualified> {
        let base = self.base_type(&parameter.specifiers, None)?;
        let declared = match &parameter.declarator.derivations[..] {
            [inner @ .., Derivation::Array(_)] => {
                pointer(self.derive(base, inner, parameter.span)?)
            }
            derivations => self.derive(base, derivations, parameter.span)?,
        };
        if let Some(name) = &parameter.declarator.name {
            self.bind(&name.name, Entity::Unsupported(VARIABLE_LENGTH));
        }
        Ok(match &declared.ty {
            Type::Array(element, _) => pointer(Qualified { ty: (**element).clone(), ..declared }),
            Type::Function(_) => pointer(declared),
            _ => declared,
        })
    }

    fn bind_tag(&mut self, tag: &Identifier, ty: Type) -> Type {
        if let Some(scope) = self.tags.last_mut() {
            scope.insert(tag.name.clone(), ty.clone());
        }
        ty
    }

    fn enumeration(&mut self, definition: &tree::Enum) -> Checked<Type> {
        let in_function = self.in_function();
        if let Some(tag) = definition.tag.as_ref().filter(|_| !definition.members.is_empty()) {
            self.namer.claim(&tag.name, true, in_function);
            self.bind_tag(tag, INT);
        }
        let mut next = Ok(0);
        for (member, value) in &definition.members {
            if let Some(value) = value {
                next = match self.constant(value) {
                    Ok(value) => Ok(value),
                    Err(Refusal { construct: Some(construct), .. }) => Err(construct),
                    Err(refusal) => return Err(refusal),
                };
            }
            self.refuse_redeclaration(member)?;
            self.namer.claim(&member.name, false, in_function);
            let entity = match next {
                Ok(value) if i32::try_from(value).is_ok() => Entity::Constant(value),
                Ok(_) => Entity::Unsupported("an enum constant outside the range of `int`"),
                Err(construct) => Entity::Unsupported(construct),
            };
            self.bind(&member.name, entity);
            next = next.map(|value| value + 1);
        }
        Ok(INT)
    }

    fn record(
        &mut self,
        record: &tree::Record,
        has_attribute: bool,
        declaration: Option<&Declaration>,
    ) -> Checked<Type> {
        let declarators = declaration.map(|declaration| &declaration.declarators[..]);
        let is_new = record.members.is_some() || declarators.is_some_and(<[_]>::is_empty);
        let known = record.tag.as_ref().and_then(|tag| {
            if is_new { self.tags.last()?.get(&tag.name) } else { self.lookup_tag(&tag.name) }
        });
        let mut aliases = declarators.into_iter().flatten().map(|each| &each.declarator);
        let alias = aliases.clone().find(|declarator| declarator.derivations.is_empty());
        let alias = alias.or(aliases.next()).and_then(|declarator| declarator.name.as_ref());
        let display_name =
            record.tag.as_ref().or(alias).map_or("anonymous".into(), |it| it.name.clone());
        let in_function = self.in_function();
        let ty = match (known.cloned(), &record.tag) {
            (Some(Type::Struct(tag)), _) if !record.is_union => Type::Struct(tag),
            (Some(union @ Type::Unsupported(_)), _) if record.is_union => union,
            (Some(_), _) => {
                let message =
                    format!("`{display_name}` is already the tag of another kind of type");
                return invalid(record.span, message);
            }
            (None, Some(tag)) => {
                let name = self.namer.tag(&tag.name, in_function);
                let ty =
                    if record.is_union { Type::Unsupported(UNION) } else { Type::Struct(name) };
                self.bind_tag(tag, ty)
            }
            (None, None) if record.is_union => Type::Unsupported(UNION),
            (None, None) => Type::Struct(self.namer.anonymous_tag(&display_name)),
        };
        let Some(members) = &record.members else { return Ok(ty) };
        let members = self.members(members)?;
        if let Type::Struct(tag) = &ty {
            if self.records.contains_key(tag) {
                return invalid(record.span, format!("`struct {display_name}` is defined twice"));
            }
            let laid_out = match has_attribute {
                true => Record::Unsupported(ATTRIBUTE, record.span),
                false => self.lay_out(tag, display_name, members, record.span)?,
            };
            self.records.insert(tag.clone(), laid_out);
        }
        Ok(ty)
    }

    fn members(&mut self, declarations: &[Declaration]) -> Checked<Vec<(Identifier, Qualified)>> {
        let mut members = Vec::new();
        let outside = |construct, span| {
            (Identifier { name: "".into(), span }, Type::Unsupported(construct).into())
        };
        for declaration in declarations {
            let base = self.base_type(&declaration.specifiers, Some(declaration))?;
            if declaration.declarators.is_empty() {
                let construct = unsupported_part(&base.ty).unwrap_or("an anonymous member");
                members.push(outside(construct, declaration.span));
            }
            for member in &declaration.declarators {
                let declarator = &member.declarator;
                if let Some(initializer) = &member.initializer {
                    return invalid(initializer.span, "a member cannot have an initialiser");
                }
                let ty = self.derive(base.clone(), &declarator.derivations, declarator.span)?;
                members.push(match &declarator.name {
                    _ if member.is_bit_field => outside("a bit-field", declaration.span),
                    Some(name) if matches!(ty.ty, Type::Array(_, 0)) => {
                        outside("a flexible array member", name.span)
                    }
                    Some(name) => (name.clone(), ty),
                    None => return invalid(declarator.span, "this member needs a name"),
                });
            }
        }
        Ok(members)
    }

    fn lay_out(
        &mut self,
        tag: &Name,
        display_name: Name,
        members: Vec<(Identifier, Qualified)>,
        span: Span,
    ) -> Checked<Record> {
        let mut whole = Measure { size: 0, alignment: 1, cells: 0, fields: 0, depth: 0 };
        let (mut fields, mut constness) = (Vec::new(), Vec::new());
        let mut positions = FxHashMap::default();
        let mut has_const = false;
        for (member, ty) in members {
            let part = match self.measure(&ty.ty, member.span) {
                Ok(part) => part,
                Err(Refusal { construct: Some(construct), .. }) => {
                    return Ok(Record::Unsupported(construct, member.span));
                }
                Err(refusal) => return Err(refusal),
            };
            if positions.insert(member.name.clone(), fields.len()).is_some() {
                return invalid(member.span, format!("the member `{}` is repeated", member.name));
            }
            let offset = whole.size.next_multiple_of(part.alignment);
            whole = Measure {
                size: offset + part.size,
                alignment: whole.alignment.max(part.alignment),
                cells: whole.cells + part.cells,
                fields: whole.fields + part.fields,
                depth: whole.depth.max(part.depth + 1),
            };
            has_const |= self.has_const(&ty.ty, ty.constness);
            constness.push(ty.constness);
            fields.push(Field { name: member.name, ty: ty.ty, offset });
        }
        whole.size = whole.size.next_multiple_of(whole.alignment);
        let problem = match whole {
            Measure { size: 0, .. } => "an empty struct",
            Measure { size, .. } if size > MAX_OBJECT_BYTES => "an object of 2 GiB or more",
            Measure { fields, .. } if fields > MAX_FIELDS => "a struct of over 10,000 fields",
            Measure { depth, .. } if depth > MAX_TYPE_DEPTH => "a struct nested over 60 deep",
            Measure { size, alignment, .. } => {
                let (index, tag) = (self.program.structs.len(), tag.clone());
                self.program.structs.push(Struct {
                    tag,
                    display_name,
                    fields,
                    size,
                    alignment,
                    span,
                });
                let layout = Layout { index, positions, constness, has_const, measure: whole };
                return Ok(Record::Supported(layout));
            }
        };
        Ok(Record::Unsupported(problem, span))
    }

    /// Whether an object of this type is `const`, or has a part that is.
    pub fn has_const(&self, ty: &Type, constness: u64) -> bool {
        constness & 1 == 1
            || match ty {
                Type::Array(element, _) => self.has_const(element, constness),
                Type::Struct(tag) => {
                    matches!(self.records.get(tag), Some(Record::Supported(it)) if it.has_const)
                }
                _ => false,
            }
    }
}
