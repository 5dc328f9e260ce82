//! What the prover knows of cells, arrays and blocks. coq/shared/{Layout,Arrays}.v prove each law.

use std::sync::Arc;

use super::{Binder, Layout, Op, Sort, StructLayout, Term, Var};
use crate::clight::Scalar;

/// The direction of a law that is written below as `whole -||- parts`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Way {
    Split,
    Join,
}

/// A layout is that of one element wherever the law speaks of an array or a token. The variables
/// are quantified in the order given before the colon.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum HeapLaw {
    /// `p v: p |-> v |-- p |-> _`, at any layout.
    Forget(Layout),
    /// `p l: array(p, l) |-- array_(p, length(l))`.
    ForgetArray(Layout),
    /// `p: p |-> _ -||- p.f |-> _ ** p.g |-> _ ** ...`.
    Fields(Arc<StructLayout>, Way),

    // Facts, each in the form `X |-- F && X`.
    /// `p v`: `p` is an address, and an integer `v` is in range.
    CellFacts(Scalar),
    /// `p q`: the pointer `q` in a cell is an address or null.
    PointerValue,
    /// `p`: `p` is an address.
    BlankFacts(Scalar),
    /// `p v`: the cell ends below 2^64.
    CellBound(Scalar),
    /// `p`: likewise.
    BlankBound(Scalar),
    /// `p l`: unless the array is empty, `p` is an address and, if the layout is dense, the array
    /// ends below 2^64.
    ArrayFacts(Layout),
    /// `p n`: `0 <= n`, and likewise.
    BlanksFacts(Layout),
    /// `p l`: each element is in range, or is an address or null.
    ArrayValues(Scalar),
    /// `p k`: `p` is an address, `0 <= k`, and the block ends below 2^64.
    TokenFacts(Layout),
    /// `p n`: likewise.
    MallocFacts,
    /// `p n`: likewise.
    CallocFacts,

    // Two things at one address, each in the form `X ** Y |-- False && emp`.
    /// `p`.
    BlankOverlap(Scalar, Scalar),
    /// `p j k`.
    TokenOverlap(Layout, Layout),
    /// `p m n`.
    MallocOverlap,

    // Validity.
    /// `p`.
    BlankValid(Scalar),
    /// `p`: the address `offset(p, size)` is weakly valid.
    BlankEndValid(Scalar),
    /// `p k`.
    TokenValid(Layout),
    /// `p n`.
    MallocValid,
    /// `p n i: 0 <= i ==> i < n ==> (array_(p, n) |-- valid(p + i))`.
    BlanksValid(Layout),
    /// `p n i: 0 < n ==> 0 <= i ==> i <= n ==> (array_(p, n) |-- weakly_valid(p + i))`.
    /// The last premise is `i < n` if the layout is not dense.
    BlanksWeaklyValid(Layout),

    /// `p l: length(l) == 0 ==> (array(p, l) -||- emp)`.
    ArrayEmpty(Layout, Way),
    /// `p n: n == 0 ==> (array_(p, n) -||- emp)`.
    BlanksEmpty(Layout, Way),
    /// `p v: array(p, [v]) -||- p |-> v`.
    ArrayOne(Layout, Way),
    /// `p: array_(p, 1) -||- p |-> _`.
    BlanksOne(Layout, Way),
    /// `p a b: array(p, a ++ b) -||- array(p, a) ** array(p + length(a), b)`.
    ArrayHalves(Layout, Way),
    /// `p n i: 0 <= i ==> i <= n ==> (array_(p, n) -||- array_(p, i) ** array_(p + i, n - i))`.
    BlanksHalves(Layout, Way),
    /// `p l i: 0 <= i ==> i < length(l) ==>`
    /// `(array(p, l) |-- p + i |-> l[i] ** (ALL v, p + i |-> v -* array(p, l[i := v])))`.
    ArrayElement(Layout),

    /// `p n k: n == size * k ==> (malloc_block(p, n) |-- array_(p, k) ** malloc_token(p, k))`.
    BlockSplit(Layout),
    /// `p k: array_(p, k) ** malloc_token(p, k) |-- malloc_block(p, size * k)`.
    BlockJoin(Layout),
    /// `p n: calloc_block(p, n) |-- malloc_block(p, n)`.
    CallocForget,
    /// `p n k: n == size * k ==>`
    /// `(calloc_block(p, n) |-- array(p, repeat(0, k)) ** malloc_token(p, k))`.
    CallocArray(Scalar),
    /// `p n: n == size ==> (calloc_block(p, n) |-- (p.f |-> 0 ** ...) ** malloc_token(p))`.
    /// Inner arrays of anything but scalars come blank.
    CallocStruct(Arc<StructLayout>),
}

/// A law's variables, its premises, and the two sides of its entailment.
type Parts<'a> = (Vec<&'a Var>, Vec<Term>, (Term, Term));

/// The variables from which every law takes its own.
struct Letters {
    p: Var,
    v: Var,
    lists: [Var; 3],
    numbers: [Var; 5],
}

impl HeapLaw {
    /// `ALL variables, premise ==> ... ==> (A |-- B)`, with no free variable.
    pub fn statement(&self) -> Term {
        let value = self.element().value_sort();
        let letters = Letters {
            p: Var::fresh("p", Sort::POINTER),
            lists: ["l", "a", "b"].map(|name| Var::fresh(name, Sort::list(value.clone()))),
            numbers: ["i", "j", "k", "m", "n"].map(|name| Var::fresh(name, Sort::Int)),
            v: Var::fresh("v", value),
        };
        let (variables, premises, (left, right)) = self.parts(&letters);
        let entailment = Term::app(Op::Entails, [left, right]);
        let body = premises.into_iter().rfold(entailment, |rest, fact| Term::implies(fact, rest));
        variables.into_iter().rfold(body, |body, var| Term::bind(Binder::All, var, &body))
    }

    /// The layout that the law is about. For one about raw blocks any will do.
    pub fn element(&self) -> Layout {
        use HeapLaw::*;
        match self {
            Forget(layout)
            | ForgetArray(layout)
            | ArrayFacts(layout)
            | BlanksFacts(layout)
            | TokenFacts(layout)
            | TokenOverlap(layout, _)
            | TokenValid(layout)
            | BlanksValid(layout)
            | BlanksWeaklyValid(layout)
            | ArrayEmpty(layout, _)
            | BlanksEmpty(layout, _)
            | ArrayOne(layout, _)
            | BlanksOne(layout, _)
            | ArrayHalves(layout, _)
            | BlanksHalves(layout, _)
            | ArrayElement(layout)
            | BlockSplit(layout)
            | BlockJoin(layout) => layout.clone(),
            CellFacts(scalar)
            | BlankFacts(scalar)
            | CellBound(scalar)
            | BlankBound(scalar)
            | ArrayValues(scalar)
            | BlankOverlap(scalar, _)
            | BlankValid(scalar)
            | BlankEndValid(scalar)
            | CallocArray(scalar) => Layout::Scalar(*scalar),
            Fields(layout, _) | CallocStruct(layout) => Layout::Struct(layout.clone()),
            PointerValue | MallocFacts | CallocFacts | MallocOverlap | MallocValid
            | CallocForget => Layout::Scalar(Scalar::Pointer),
        }
    }

    fn parts<'a>(&self, letters: &'a Letters) -> Parts<'a> {
        use HeapLaw::*;
        let Letters { p, v, lists: [l, a, b], numbers: [i, j, k, m, n] } = letters;
        let layout = self.element();
        let size = Term::int(layout.size());
        let at = |op: Op, second: &Var| Term::app(op, [p.term(), second.term()]);
        let array = |start: Term, list: Term| Term::app(Op::Array(layout.clone()), [start, list]);
        let blanks = |start: Term, n: Term| Term::app(Op::Blanks(layout.clone()), [start, n]);
        let element = |index: Term| Term::element(p.term(), layout.size(), index);
        let bytes = |count: Term| Term::app(Op::Mul, [size.clone(), count]);
        let from_zero = |index: &Var| Term::at_most(Term::int(0), index.term());
        let (cell, blank) = (layout.points_to(p.term(), v.term()), layout.blank(p.term()));
        let (whole, whole_blank) = (array(p.term(), l.term()), blanks(p.term(), n.term()));
        let token = at(Op::Token(layout.clone()), k);
        let (malloced, calloced) = (at(Op::MallocBlock, n), at(Op::CallocBlock, n));
        let address = Term::app(Op::IsAddress, [p.term()]);
        let block_facts = |count: &Var, bytes: Term| {
            Term::all_of([address.clone(), from_zero(count), ends_in_memory(p, bytes)])
        };
        let unless_empty = |count: Term| {
            let bound = layout.is_dense().then(|| ends_in_memory(p, bytes(count.clone())));
            let facts = Term::all_of([address.clone()].into_iter().chain(bound));
            Term::implies(Term::less(Term::int(0), count), facts)
        };
        let valid = |heap: Term, op: Op, pointer: Term| (heap, Term::app(op, [pointer]));
        let emp = Term::constant(Op::Emp);
        match self {
            Forget(_) => (vec![p, v], vec![], (cell, blank)),
            ForgetArray(_) => (vec![p, l], vec![], (whole, blanks(p.term(), length(l)))),
            Fields(layout, way) => {
                let fields = over_fields(layout, &p.term(), Layout::blank);
                (vec![p], vec![], way.order(blank, fields))
            }

            CellFacts(Scalar::Pointer) => (vec![p, v], vec![], knowing(cell, address)),
            CellFacts(scalar) => {
                let facts = Term::all_of([address, is_value(*scalar, v.term())]);
                (vec![p, v], vec![], knowing(cell, facts))
            }
            PointerValue => {
                (vec![p, v], vec![], knowing(cell, is_value(Scalar::Pointer, v.term())))
            }
            BlankFacts(_) => (vec![p], vec![], knowing(blank, address)),
            CellBound(_) => (vec![p, v], vec![], knowing(cell, ends_in_memory(p, size))),
            BlankBound(_) => (vec![p], vec![], knowing(blank, ends_in_memory(p, size))),
            ArrayFacts(_) => (vec![p, l], vec![], knowing(whole, unless_empty(length(l)))),
            BlanksFacts(_) => {
                let facts = Term::all_of([from_zero(n), unless_empty(n.term())]);
                (vec![p, n], vec![], knowing(whole_blank, facts))
            }
            ArrayValues(scalar) => {
                let inside = Term::all_of([from_zero(i), Term::less(i.term(), length(l))]);
                let value = is_value(*scalar, Term::app(Op::Nth, [l.term(), i.term()]));
                let each = Term::bind(Binder::All, i, &Term::implies(inside, value));
                (vec![p, l], vec![], knowing(whole, each))
            }
            TokenFacts(_) => (vec![p, k], vec![], knowing(token, block_facts(k, bytes(k.term())))),
            MallocFacts => (vec![p, n], vec![], knowing(malloced, block_facts(n, n.term()))),
            CallocFacts => (vec![p, n], vec![], knowing(calloced, block_facts(n, n.term()))),

            BlankOverlap(_, second) => {
                (vec![p], vec![], absurd(blank, Layout::Scalar(*second).blank(p.term())))
            }
            TokenOverlap(first, second) => {
                let tokens = (at(Op::Token(first.clone()), j), at(Op::Token(second.clone()), k));
                (vec![p, j, k], vec![], absurd(tokens.0, tokens.1))
            }
            MallocOverlap => (vec![p, m, n], vec![], absurd(at(Op::MallocBlock, m), malloced)),

            BlankValid(_) => (vec![p], vec![], valid(blank, Op::Valid, p.term())),
            BlankEndValid(_) => {
                (vec![p], vec![], valid(blank, Op::WeaklyValid, Term::offset(p.term(), size)))
            }
            TokenValid(_) => (vec![p, k], vec![], valid(token, Op::Valid, p.term())),
            MallocValid => (vec![p, n], vec![], valid(malloced, Op::Valid, p.term())),
            BlanksValid(_) => {
                let premises = vec![from_zero(i), Term::less(i.term(), n.term())];
                (vec![p, n, i], premises, valid(whole_blank, Op::Valid, element(i.term())))
            }
            BlanksWeaklyValid(_) => {
                let below = if layout.is_dense() { Term::at_most } else { Term::less };
                let nonempty = Term::less(Term::int(0), n.term());
                let premises = vec![nonempty, from_zero(i), below(i.term(), n.term())];
                (vec![p, n, i], premises, valid(whole_blank, Op::WeaklyValid, element(i.term())))
            }

            ArrayEmpty(_, way) => {
                (vec![p, l], vec![Term::equal(length(l), Term::int(0))], way.order(whole, emp))
            }
            BlanksEmpty(_, way) => {
                (vec![p, n], vec![Term::equal(n.term(), Term::int(0))], way.order(whole_blank, emp))
            }
            ArrayOne(_, way) => {
                let single = Term::cons(v.term(), Term::nil(v.sort.clone()));
                (vec![p, v], vec![], way.order(array(p.term(), single), cell))
            }
            BlanksOne(_, way) => {
                (vec![p], vec![], way.order(blanks(p.term(), Term::int(1)), blank))
            }
            ArrayHalves(_, way) => {
                let joined = array(p.term(), Term::app(Op::Append, [a.term(), b.term()]));
                let halves = [array(p.term(), a.term()), array(element(length(a)), b.term())];
                (vec![p, a, b], vec![], way.order(joined, Term::stars(halves)))
            }
            BlanksHalves(_, way) => {
                let rest = blanks(element(i.term()), Term::app(Op::Sub, [n.term(), i.term()]));
                let halves = Term::stars([blanks(p.term(), i.term()), rest]);
                let premises = vec![from_zero(i), Term::at_most(i.term(), n.term())];
                (vec![p, n, i], premises, way.order(whole_blank, halves))
            }
            ArrayElement(_) => {
                let holding = |value: Term| layout.points_to(element(i.term()), value);
                let updated = Term::app(Op::UpdateList, [l.term(), i.term(), v.term()]);
                let back = Term::app(Op::Wand, [holding(v.term()), array(p.term(), updated)]);
                let focus = holding(Term::app(Op::Nth, [l.term(), i.term()]));
                let parts = Term::stars([focus, Term::bind(Binder::All, v, &back)]);
                (vec![p, l, i], vec![from_zero(i), Term::less(i.term(), length(l))], (whole, parts))
            }

            BlockSplit(_) => {
                let parts = Term::stars([blanks(p.term(), k.term()), token]);
                (vec![p, n, k], vec![Term::equal(n.term(), bytes(k.term()))], (malloced, parts))
            }
            BlockJoin(_) => {
                let block = Term::app(Op::MallocBlock, [p.term(), bytes(k.term())]);
                (vec![p, k], vec![], (Term::stars([blanks(p.term(), k.term()), token]), block))
            }
            CallocForget => (vec![p, n], vec![], (calloced, malloced)),
            CallocArray(scalar) => {
                let parts = Term::stars([zeroed_array(*scalar, p.term(), k.term()), token]);
                (vec![p, n, k], vec![Term::equal(n.term(), bytes(k.term()))], (calloced, parts))
            }
            CallocStruct(_) => {
                let token = Term::app(Op::Token(layout.clone()), [p.term(), Term::int(1)]);
                let parts = Term::stars([zeroed(&layout, p.term()), token]);
                (vec![p, n], vec![Term::equal(n.term(), size)], (calloced, parts))
            }
        }
    }
}

impl Way {
    fn order(self, whole: Term, parts: Term) -> (Term, Term) {
        match self {
            Way::Split => (whole, parts),
            Way::Join => (parts, whole),
        }
    }
}

impl Layout {
    /// Whether it has no padding. Only then do its cells reach its end, and keep it from wrapping
    /// around the address space.
    pub fn is_dense(&self) -> bool {
        match self {
            Layout::Scalar(_) => true,
            Layout::Array(element, _) => element.is_dense(),
            Layout::Struct(layout) => {
                let end = layout.fields.iter().try_fold(0, |end, field| {
                    (field.offset == end && field.layout.is_dense())
                        .then(|| end + field.layout.size())
                });
                end == Some(layout.size)
            }
        }
    }
}

fn length(list: &Var) -> Term {
    Term::app(Op::Length, [list.term()])
}

fn knowing(heap: Term, fact: Term) -> (Term, Term) {
    (heap.clone(), Term::guard(fact, heap))
}

fn absurd(first: Term, second: Term) -> (Term, Term) {
    (Term::stars([first, second]), Term::guard(Term::constant(Op::False), Term::constant(Op::Emp)))
}

fn ends_in_memory(start: &Var, bytes: Term) -> Term {
    let end = Term::app(Op::Add, [Term::app(Op::Position, [start.term()]), bytes]);
    Term::less(end, Term::int(1u128 << 64))
}

fn is_value(scalar: Scalar, value: Term) -> Term {
    match scalar {
        Scalar::Integer(integer) => Term::app(Op::InRange(integer), [value]),
        Scalar::Pointer => {
            let null = Term::equal(value.clone(), Term::constant(Op::Null));
            Term::app(Op::Or, [Term::app(Op::IsAddress, [value]), null])
        }
    }
}

fn over_fields(layout: &StructLayout, base: &Term, each: fn(&Layout, Term) -> Term) -> Term {
    let fields = layout.fields.iter();
    Term::stars(fields.map(|field| each(&field.layout, layout.address(base.clone(), field))))
}

fn zero(scalar: Scalar) -> Term {
    match scalar {
        Scalar::Integer(_) => Term::int(0),
        Scalar::Pointer => Term::constant(Op::Null),
    }
}

fn zeroed_array(scalar: Scalar, address: Term, count: Term) -> Term {
    let zeros = Term::app(Op::Repeat, [zero(scalar), count]);
    Term::app(Op::Array(Layout::Scalar(scalar)), [address, zeros])
}

fn zeroed(layout: &Layout, address: Term) -> Term {
    match layout {
        Layout::Scalar(scalar) => layout.points_to(address, zero(*scalar)),
        Layout::Array(element, count) => match **element {
            Layout::Scalar(scalar) => zeroed_array(scalar, address, Term::int(*count)),
            _ => layout.blank(address),
        },
        Layout::Struct(layout) => over_fields(layout, &address, zeroed),
    }
}
