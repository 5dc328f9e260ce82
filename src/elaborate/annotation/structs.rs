//! C's structs: their layouts, and the datatype and symbols of their values.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::environment::Environment;
use crate::clight::{Field, Program, Struct, Type};
use crate::logic::{
    Binder, Constructor, Datatype, Definition, Layout, Op, Role, Sort, StructLayout, Symbol, Term,
    Var, type_text,
};
use crate::source::{Diagnostic, Name, Span};

/// A struct's symbols take time that is cubic in the number of its fields.
const MAX_FIELDS_OF_A_VALUE: usize = 128;

/// A layout repeats that of each inner struct, so its size can be exponential in its text.
const MAX_LAYOUT_SIZE: usize = 20_000;

pub struct Structs<'a> {
    /// Each struct, and how many fields it has at all depths.
    definitions: FxHashMap<&'a str, (&'a Struct, usize)>,
    layouts: FxHashMap<Name, Arc<StructLayout>>,
    constructors: FxHashMap<Name, Arc<Constructor>>,
}

impl<'a> Structs<'a> {
    pub fn new(program: &'a Program) -> Structs<'a> {
        let (definitions, layouts, constructors) = Default::default();
        let mut structs = Structs { definitions, layouts, constructors };
        for definition in &program.structs {
            let sizes = definition.fields.iter().map(|field| structs.layout_size(&field.ty));
            let size = sizes.fold(1, usize::saturating_add);
            structs.definitions.insert(&definition.tag, (definition, size));
        }
        structs
    }

    fn layout_size(&self, ty: &Type) -> usize {
        match ty {
            Type::Array(element, _) => self.layout_size(element),
            Type::Struct(tag) => self.definitions.get(&**tag).map_or(1, |(_, size)| *size),
            _ => 1,
        }
    }

    /// `None` for an incomplete struct.
    pub fn get(&self, tag: &str) -> Option<&'a Struct> {
        self.definitions.get(tag).map(|(definition, _)| *definition)
    }

    pub fn field(&self, tag: &str, name: &str) -> Option<&'a Field> {
        self.get(tag)?.fields.iter().find(|field| &*field.name == name)
    }

    pub fn constructor(&self, tag: &str) -> Option<Arc<Constructor>> {
        self.constructors.get(tag).cloned()
    }

    /// `u.field`.
    pub fn projection(&self, value: Term, field: &Name) -> Option<Term> {
        let symbol = self.symbol(value.sort(), field, Role::Projection(field.clone()))?;
        Some(Term::app(Op::Call(symbol), [value]))
    }

    /// `u[field := new]`.
    pub fn update(&self, value: Term, field: &Name, new: Term) -> Option<Term> {
        let symbol = self.symbol(value.sort(), field, Role::Update(field.clone()))?;
        Some(Term::app(Op::Call(symbol), [value, new]))
    }

    fn symbol(&self, owner: &Sort, field: &str, role: Role) -> Option<Arc<Symbol>> {
        let Sort::Struct(tag) = owner else { return None };
        Some(field_symbol(tag, Sort::of_type(&self.field(tag, field)?.ty), role))
    }
}

fn field_symbol(tag: &Name, field: Sort, role: Role) -> Arc<Symbol> {
    let owner = Sort::Struct(tag.clone());
    let (parameters, result) = match role {
        Role::Update(_) => (vec![owner.clone(), field], owner),
        _ => (vec![owner], field),
    };
    Arc::new(Symbol { name: tag.clone(), role, parameters, result })
}

impl Environment<'_> {
    pub fn layout(&mut self, ty: &Type, span: Span) -> Result<Layout, Diagnostic> {
        if let Type::Struct(tag) = ty
            && let Some(layout) = self.structs.layouts.get(tag)
        {
            return Ok(Layout::Struct(layout.clone()));
        }
        let text = || type_text(ty, Some(self.program));
        if self.structs.layout_size(ty) > MAX_LAYOUT_SIZE {
            let message = format!("`{}` has more than {MAX_LAYOUT_SIZE} fields in all", text());
            return Err(Diagnostic::new(span, message));
        }
        let layout = Layout::of_type(self.program, ty).ok_or_else(|| {
            Diagnostic::new(span, format!("the size of `{}` is not known", text()))
                .note("the type is incomplete, or part of it is outside the supported C")
        })?;
        if let Layout::Struct(layout) = &layout {
            self.structs.layouts.insert(layout.tag.clone(), layout.clone());
        }
        Ok(layout)
    }

    /// Declares the values of each struct in `sort`, unless that is done.
    pub fn require_values(&mut self, sort: &Sort, span: Span) -> Result<(), Diagnostic> {
        match sort {
            Sort::List(item) | Sort::Option(item) => self.require_values(item, span),
            Sort::Function(from, to) => {
                self.require_values(from, span)?;
                self.require_values(to, span)
            }
            Sort::Struct(tag) if !self.structs.constructors.contains_key(tag) => {
                match self.layout(&Type::Struct(tag.clone()), span)? {
                    Layout::Struct(layout) => self.declare_values(&layout, span),
                    _ => Ok(()),
                }
            }
            _ => Ok(()),
        }
    }

    fn declare_values(&mut self, layout: &StructLayout, used: Span) -> Result<(), Diagnostic> {
        if layout.fields.len() > MAX_FIELDS_OF_A_VALUE {
            let message = format!("a struct value has at most {MAX_FIELDS_OF_A_VALUE} fields");
            return Err(Diagnostic::new(used, message).help("write `p.f |-> v` for each field"));
        }
        let fields: Vec<Sort> = layout.fields.iter().map(|it| Sort::of_type(&it.ty.0)).collect();
        fields.iter().try_for_each(|sort| self.require_values(sort, used))?;
        let tag = &layout.tag;
        let span = self.structs.get(tag).map_or(used, |definition| definition.span);
        let sort = Sort::Struct(tag.clone());
        let constructor = Constructor { name: tag.clone(), index: 0, fields, sort: sort.clone() };
        let constructor = Arc::new(constructor);
        self.structs.constructors.insert(tag.clone(), constructor.clone());
        self.module.definitions.extend(definitions(layout, &constructor, span));
        self.module.datatypes.push(Datatype { sort, constructors: vec![constructor], span });
        Ok(())
    }
}

/// `p |-> u`, and `u.f` and `u[f := v]` for each field.
fn definitions(
    layout: &StructLayout,
    constructor: &Arc<Constructor>,
    span: Span,
) -> Vec<Definition> {
    let names = layout.fields.iter().map(|field| field.name.clone());
    let parts: Vec<Var> =
        names.zip(constructor.fields.clone()).map(|(name, sort)| Var::fresh(name, sort)).collect();
    let whole = || Var::fresh("u", constructor.sort.clone());
    let define = |symbol, parameters: Vec<Var>, whole: &Var, arm| {
        let arm = Term::bind_all(Binder::Lambda, &parts, arm);
        let body = Term::app(Op::Match([constructor.clone()].into()), [whole.term(), arm]);
        Definition { symbol, parameters, body, decreasing: None, span }
    };

    let (address, value) =
        (Var::fresh("p", Sort::pointer_to(&Type::Struct(layout.tag.clone()))), whole());
    let cells = layout.fields.iter().zip(&parts).map(|(field, part)| {
        field.layout.points_to(layout.address(address.term(), field), part.term())
    });
    let cells = Term::stars(cells);
    let mut all = vec![define(layout.points_to(), vec![address, value.clone()], &value, cells)];

    for (index, part) in parts.iter().enumerate() {
        let symbol = |role| field_symbol(&layout.tag, part.sort.clone(), role);
        let value = whole();
        let projection = symbol(Role::Projection(part.name.clone()));
        all.push(define(projection, vec![value.clone()], &value, part.term()));

        let (value, new) = (whole(), Var::fresh("v", part.sort.clone()));
        let mut fields: Vec<Term> = parts.iter().map(Var::term).collect();
        fields[index] = new.term();
        let rebuilt = Term::app(Op::Construct(constructor.clone()), fields);
        let update = symbol(Role::Update(part.name.clone()));
        all.push(define(update, vec![value.clone(), new], &value, rebuilt));
    }
    all
}
