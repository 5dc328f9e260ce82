//! The held conjuncts as things to draw, and the pointers between them.

use rustc_hash::FxHashMap;

use super::assertion::Assertion;
use crate::logic::{Binder, Hint, Module, Node, Op, Role, Sort, Stride, Term};

/// How many definitions are looked through to find a wand.
const MOST_UNFOLDINGS: usize = 8;

pub struct Object {
    /// The C variables that point to it.
    pub variables: Vec<String>,
    /// Its address, as text.
    pub caption: String,
    pub shape: Shape,
    address: Option<Term>,
}

pub enum Shape {
    /// Cells side by side.
    Record(Vec<Field>),
    Array(String),
    /// A folded predicate, and the addresses that it takes besides its root.
    Predicate(String, Vec<Term>),
    /// The whole wand, the address of its hole, and that as text.
    Wand(String, Option<Term>, String),
    /// An assertion about no address in particular.
    Other(String),
}

pub struct Field {
    pub name: String,
    /// `None` if the cell belongs to the predicate that hangs from it.
    pub content: Option<String>,
    address: Term,
    pointer: Option<Term>,
}

/// From an object, or one of its fields, to another.
#[derive(Clone, Copy)]
pub struct Arrow {
    pub from: (usize, Option<usize>),
    pub to: (usize, Option<usize>),
}

pub struct Heap {
    pub objects: Vec<Object>,
    pub arrows: Vec<Arrow>,
}

/// One spelling for the addresses that the facts equate.
#[derive(Default)]
struct Aliases(FxHashMap<Term, Term>);

impl Aliases {
    fn of(facts: &[Term]) -> Aliases {
        let mut aliases = Aliases::default();
        for fact in facts {
            let Some((Op::Eq, [left, right])) = fact.as_app() else { continue };
            let [left, right] = [left, right].map(|side| aliases.usual(side));
            let is_alias = |(alias, value): &(&Term, &Term)| {
                alias.sort().is_pointer() && alias.as_var().is_some_and(|var| !value.mentions(var))
            };
            if let Some((alias, value)) =
                [(&left, &right), (&right, &left)].into_iter().find(is_alias)
            {
                let replace = |term: &mut Term| {
                    *term = term.replace(&mut |part| (part == alias).then(|| value.clone()));
                };
                aliases.0.values_mut().for_each(replace);
                aliases.0.insert(alias.clone(), value.clone());
            }
        }
        aliases
    }

    fn usual(&self, address: &Term) -> Term {
        address.replace(&mut |part| self.0.get(part).cloned())
    }

    fn same(&self, one: &Term, other: &Term) -> bool {
        self.usual(one) == self.usual(other) && !self.usual(one).is(&Op::Null)
    }
}

/// The struct that `address` is a field of, and the path to the field.
fn field_of(address: &Term) -> (&Term, String) {
    if let Some((Op::Offset(Hint(stride)), [base, _])) = address.as_app()
        && let Stride::Field { field, .. } = &**stride
    {
        let (base, path) = field_of(base);
        return (base, if path.is_empty() { field.to_string() } else { format!("{path}.{field}") });
    }
    (address, String::new())
}

/// How far a field lies from the start of its struct.
pub fn position(address: &Term) -> (&Term, u64) {
    match address.as_app() {
        Some((Op::Offset(_), [base, bytes])) => {
            let (root, start) = position(base);
            let bytes = bytes.as_int().and_then(|bytes| u64::try_from(bytes).ok());
            (root, start.saturating_add(bytes.unwrap_or(1)))
        }
        _ => (address, 0),
    }
}

/// The pointers that `assertion` speaks of, without those inside addresses.
pub fn pointers(assertion: &Term) -> Vec<Term> {
    let mut found = vec![];
    assertion.walk(&mut |part| {
        let is_pointer = part.sort().is_pointer();
        found.extend((is_pointer && part.loose_binders() == 0).then(|| part.clone()));
        !is_pointer && *part.sort() == Sort::Heap
    });
    found
}

/// The root and the hole of a wand, as far as they are addresses.
pub fn wand_ends(module: &Module, conjunct: &Term) -> Option<[Option<Term>; 2]> {
    let mut inner = conjunct.clone();
    for _ in 0..MOST_UNFOLDINGS {
        inner = match (inner.as_app(), inner.node()) {
            (Some((Op::Partial, [_, _, root, hole])), _) => {
                return Some([root, hole].map(|end| Some(end.clone())));
            }
            (Some((Op::Wand, [premise, conclusion])), _) => {
                return Some([conclusion, premise].map(|side| pointers(side).into_iter().next()));
            }
            (Some((Op::Call(symbol), arguments)), _) if inner.loose_binders() == 0 => {
                let definition = module.definitions.iter().find(|it| it.symbol == *symbol)?;
                definition.body.substitute(&definition.parameters, arguments)
            }
            (_, Node::Bind(Binder::All, .., body)) => body.clone(),
            _ => return None,
        };
    }
    None
}

pub fn heap(module: &Module, assertion: &Assertion) -> Heap {
    let aliases = Aliases::of(&assertion.facts);
    let mut builder = Builder { assertion, aliases, objects: vec![] };
    let (tokens, others): (Vec<&Term>, _) =
        assertion.held.iter().partition(|it| matches!(it.op(), Some(Op::Token(_))));
    others.into_iter().for_each(|conjunct| builder.add(module, conjunct));
    tokens.into_iter().for_each(|token| builder.add_token(token));
    builder.hang_predicates();
    builder.name_objects();
    let arrows = builder.arrows();
    Heap { objects: builder.objects, arrows }
}

struct Builder<'b> {
    assertion: &'b Assertion<'b>,
    aliases: Aliases,
    objects: Vec<Object>,
}

impl Builder<'_> {
    fn add(&mut self, module: &Module, conjunct: &Term) {
        let text = |term: &Term| self.assertion.text(term);
        let (address, shape) = match conjunct.as_app() {
            Some((Op::Cell(_), [address, value])) => return self.add_cell(address, Some(value)),
            Some((Op::Call(symbol), [address, value])) if symbol.role == Role::PointsTo => {
                return self.add_cell(address, Some(value));
            }
            Some((Op::Blank(_), [address])) => return self.add_cell(address, None),
            Some((Op::Array(_), [address, list])) => {
                (Some(address.clone()), Shape::Array(text(list)))
            }
            Some((Op::Blanks(_), [address, count])) => {
                (Some(address.clone()), Shape::Array(format!("{} blank", text(count))))
            }
            Some((Op::MallocBlock | Op::CallocBlock, [address, size])) => {
                (Some(address.clone()), Shape::Array(format!("{} bytes", text(size))))
            }
            application => match (wand_ends(module, conjunct), &pointers(conjunct)[..]) {
                (Some([root, hole]), _) => {
                    let name = hole.as_ref().map(text).unwrap_or_default();
                    (root, Shape::Wand(text(conjunct), hole, name))
                }
                (_, [root, ends @ ..])
                    if matches!(application, Some((Op::Call(_) | Op::Apply, _))) =>
                {
                    (Some(root.clone()), Shape::Predicate(text(conjunct), ends.to_vec()))
                }
                _ => (None, Shape::Other(text(conjunct))),
            },
        };
        self.push(address, shape);
    }

    fn push(&mut self, address: Option<Term>, shape: Shape) {
        let caption = address.as_ref().map(|it| self.assertion.text(it)).unwrap_or_default();
        self.objects.push(Object { variables: vec![], caption, shape, address });
    }

    fn record(&mut self, base: &Term) -> Option<&mut Vec<Field>> {
        self.objects.iter_mut().find_map(|object| match (&object.address, &mut object.shape) {
            (Some(address), Shape::Record(fields)) if self.aliases.same(address, base) => {
                Some(fields)
            }
            _ => None,
        })
    }

    fn add_cell(&mut self, address: &Term, value: Option<&Term>) {
        let usual = self.aliases.usual(address);
        let (base, name) = field_of(if field_of(address).1.is_empty() { &usual } else { address });
        let base = if name.is_empty() { address } else { base };
        let content = Some(value.map_or("_".into(), |value| self.assertion.text(value)));
        let pointer = value.filter(|value| value.sort().is_pointer()).cloned();
        let field = Field { name, content, address: address.clone(), pointer };
        match self.record(base) {
            Some(fields) => fields.push(field),
            None => self.push(Some(base.clone()), Shape::Record(vec![field])),
        }
    }

    /// The right to free a record is drawn as a tab on it.
    fn add_token(&mut self, token: &Term) {
        let address = token.arguments()[0].clone();
        let (name, content) = ("malloc".into(), Some("token".into()));
        let last = Term::offset(address.clone(), Term::int(u64::MAX));
        match self.record(&address) {
            Some(fields) => fields.push(Field { name, content, address: last, pointer: None }),
            None => self.push(None, Shape::Other(self.assertion.text(token))),
        }
    }

    /// Gives a record the fields at which other things start.
    fn hang_predicates(&mut self) {
        let others = self.objects.iter().filter(|it| !matches!(it.shape, Shape::Record(_)));
        let addresses: Vec<Term> = others.filter_map(|it| it.address.clone()).collect();
        for address in addresses.iter().map(|it| self.aliases.usual(it)).collect::<Vec<_>>() {
            let (base, name) = field_of(&address);
            if let Some(fields) = self.record(base).filter(|_| !name.is_empty()) {
                let pointer = Some(address.clone());
                fields.push(Field { name, content: None, address: address.clone(), pointer });
            }
        }
        for object in &mut self.objects {
            if let Shape::Record(fields) = &mut object.shape {
                fields.sort_by_key(|field| position(&self.aliases.usual(&field.address)).1);
            }
        }
    }

    /// What lies at `address`, other than the object `except`.
    fn find(&self, address: &Term, except: Option<usize>) -> Option<(usize, Option<usize>)> {
        let mut objects =
            self.objects.iter().enumerate().filter(|(index, _)| Some(*index) != except);
        let starts = |(_, object): &(usize, &Object)| {
            object.address.as_ref().is_some_and(|start| self.aliases.same(start, address))
        };
        objects.clone().find(starts).map(|(index, _)| (index, None)).or_else(|| {
            objects.find_map(|(index, object)| {
                let Shape::Record(fields) = &object.shape else { return None };
                let field = fields.iter().position(|it| self.aliases.same(&it.address, address))?;
                Some((index, Some(field)))
            })
        })
    }

    fn name_objects(&mut self) {
        for (name, value) in &self.assertion.variables {
            let Some((index, field)) = self.find(value, None) else { continue };
            match (&mut self.objects[index], field) {
                (Object { shape: Shape::Record(fields), .. }, Some(field)) => {
                    fields[field].name += &format!(" ← {name}");
                }
                (object, _) => object.variables.push(name.clone()),
            }
        }
    }

    fn arrows(&self) -> Vec<Arrow> {
        let mut arrows = vec![];
        for (index, object) in self.objects.iter().enumerate() {
            let starts: Vec<(Option<usize>, &Term)> = match &object.shape {
                Shape::Record(fields) => {
                    let fields = fields.iter().enumerate();
                    fields.filter_map(|(at, it)| Some((Some(at), it.pointer.as_ref()?))).collect()
                }
                Shape::Predicate(_, ends) => ends.iter().map(|end| (None, end)).collect(),
                Shape::Wand(_, Some(hole), _) => vec![(None, hole)],
                _ => vec![],
            };
            for (field, pointer) in starts {
                let itself = || self.find(pointer, None).filter(|_| field.is_some());
                let target = self.find(pointer, Some(index)).or_else(itself);
                arrows.extend(target.map(|to| Arrow { from: (index, field), to }));
            }
        }
        arrows
    }
}
