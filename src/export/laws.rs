//! The Coq term that proves each `HeapLaw`.

use super::scope::Scope;
use super::syntax::Expr;
use super::terms::{integer, scalar};
use crate::clight::Scalar;
use crate::logic::{HeapLaw, Layout, Way};

impl Scope<'_> {
    /// A term whose type, after beta, is the law's statement.
    pub fn law(&self, law: &HeapLaw) -> Expr {
        use HeapLaw::*;
        let layout = law.element();
        let size = || Expr::number(layout.size());
        let computed = || Expr::from("eq_refl");
        let of_scalar = |name: &str, held| Expr::call(name, [scalar(held), size(), computed()]);
        let of_layout = |name: &str| Expr::call(name, [self.layout(&layout), size(), computed()]);
        let of_dense = |name: &str| Expr::call(of_layout(name), [computed()]);
        let of_cell = |name: &str| Expr::call(name, [self.cell(&layout), size()]);
        let of_values = |name: &str| Expr::call(name, [self.stores(&layout)]);
        let restated = |proof: Expr| proof.cast(self.term(&law.statement()));
        let either = |stem: &str, way: &Way| match way {
            Way::Split => format!("{stem}_split"),
            Way::Join => format!("{stem}_join"),
        };
        let by_type = |of_integer: &str, of_pointer: &str, held| match held {
            Scalar::Integer(t) => Expr::call(of_integer, [integer(t)]),
            Scalar::Pointer => of_pointer.into(),
        };
        match law {
            Forget(Layout::Scalar(held)) => by_type("int_at_room", "ptr_at_room", *held),
            Forget(Layout::Struct(_)) => of_values("cell_forget"),
            Forget(Layout::Array(..)) => restated(of_values("cell_forget")),
            ForgetArray(_) => of_values("array_forget"),
            Fields(layout, Way::Split) => self.of_struct(&layout.tag, "fields"),
            Fields(layout, Way::Join) => self.of_struct(&layout.tag, "of_fields"),

            CellFacts(held) => by_type("int_at_facts", "ptr_at_facts", *held),
            PointerValue => "ptr_at_value".into(),
            BlankFacts(held) => Expr::call("room_facts", [scalar(*held)]),
            CellBound(held) => {
                Expr::call(by_type("int_at_bound", "ptr_at_bound", *held), [size(), computed()])
            }
            BlankBound(held) => of_scalar("room_bound", *held),
            ArrayFacts(_) if layout.is_dense() => {
                Expr::call(of_values("array_bound"), [computed()])
            }
            ArrayFacts(_) => of_values("array_facts"),
            BlanksFacts(_) if layout.is_dense() => of_dense("blanks_bound"),
            BlanksFacts(_) => of_layout("blanks_facts"),
            ArrayValues(held) => {
                Expr::call(by_type("int_array_values", "ptr_array_values", *held), [size()])
            }
            TokenFacts(_) => of_layout("token_facts"),
            MallocFacts => "malloc_facts".into(),
            CallocFacts => "calloc_facts".into(),

            BlankOverlap(one, other) => Expr::call("room_overlap", [scalar(*one), scalar(*other)]),
            TokenOverlap(one, other) => {
                Expr::call("token_overlap", [self.layout(one), self.layout(other)])
            }
            MallocOverlap => "malloc_overlap".into(),

            BlankValid(held) => Expr::call("room_valid", [scalar(*held)]),
            BlankEndValid(held) => of_scalar("room_end_valid", *held),
            TokenValid(_) => Expr::call("token_valid", [self.layout(&layout)]),
            MallocValid => "malloc_valid".into(),
            BlanksValid(_) => of_layout("blanks_valid"),
            BlanksWeaklyValid(_) if layout.is_dense() => of_dense("blanks_end_valid"),
            BlanksWeaklyValid(_) => of_layout("blanks_weakly_valid"),

            ArrayEmpty(_, way) => of_cell(&either("array_empty", way)),
            BlanksEmpty(_, way) => {
                Expr::call(&*either("blanks_empty", way), [self.layout(&layout)])
            }
            ArrayOne(_, way) => of_cell(&either("array_one", way)),
            BlanksOne(Layout::Scalar(held), way) => {
                Expr::call(&*either("rooms_one", way), [scalar(*held)])
            }
            BlanksOne(Layout::Array(element, length), way) => {
                Expr::call(&*either("rows_one", way), [self.layout(element), Expr::number(length)])
            }
            BlanksOne(_, way) => Expr::call(&*either("blanks_one", way), [self.layout(&layout)]),
            ArrayHalves(_, way) => of_cell(&either("array", way)),
            BlanksHalves(_, way) => of_layout(&either("blanks", way)),
            ArrayElement(_) => of_cell("array_element"),

            BlockSplit(_) => of_layout("block_split"),
            BlockJoin(_) => of_layout("block_join"),
            CallocForget => "calloc_forget".into(),
            CallocArray(held) => {
                Expr::call(by_type("calloc_ints", "calloc_ptrs", *held), [size(), computed()])
            }
            CallocStruct(_) => restated(of_layout("calloc_zeroed")),
        }
    }

    /// A proof of `stores layout size cell`: the cells of a value fill the layout.
    pub(super) fn stores(&self, layout: &Layout) -> Expr {
        let sized = [Expr::number(layout.size()), "eq_refl".into()];
        match layout {
            Layout::Scalar(Scalar::Integer(t)) => {
                Expr::call(Expr::call("int_stores", [integer(*t)]), sized)
            }
            Layout::Scalar(Scalar::Pointer) => "ptr_stores".into(),
            Layout::Array(element, length) => {
                let row = Expr::call("array_stores", [self.stores(element), Expr::number(length)]);
                Expr::call(row, sized)
            }
            Layout::Struct(layout) => self.of_struct(&layout.tag, "stores"),
        }
    }
}
