//! The lemmas of coq/shared that proofs cite, each under its name there. Arguments after a `;`
//! are implicit in Coq, so such a law must be applied to its premises.

use super::{Argument, Rule, Step};
use crate::clight::IntType;
use crate::logic::{Binder, Sort, Term, Var};
use crate::prover::pure::terms::*;

macro_rules! laws {
    ($file:literal: $(
        $name:ident $([$ty:ident: $kind:ty => $wrap:expr])? ($($shown:ident),* $(; $($hidden:ident),*)?)
            = $statement:expr;
    )*) => {$(
        pub fn $name($($ty: $kind,)? $($shown: &Term,)* $($($hidden: &Term),*)?) -> Step {
            let statement = $statement;
            let arguments = vec![$($wrap($ty),)? $(Argument::Term($shown.clone()),)* $($(implicit($hidden)),*)?];
            Step::new(statement, Rule::Law(concat!($file, ".", stringify!($name)), arguments))
        }
    )*};
}

fn implicit(_: &Term) -> Argument {
    Argument::Implicit
}

fn all(name: &str, sort: Sort, body: impl FnOnce(&Term) -> Term) -> Term {
    let variable = Var::fresh(name, sort);
    Term::bind(Binder::All, &variable, &body(&variable.term()))
}

fn exists(name: &str, sort: Sort, body: impl FnOnce(&Term) -> Term) -> Term {
    let variable = Var::fresh(name, sort);
    Term::bind(Binder::Exists, &variable, &body(&variable.term()))
}

fn domain(function: &Term) -> Sort {
    match function.sort() {
        Sort::Function(domain, _) => (**domain).clone(),
        other => other.clone(),
    }
}

laws! { "Facts":
    then_branch(; x, c, a, b) = implies(eq(x, ite(c, a, b)), implies(c, eq(x, a)));
    else_branch(; x, c, a, b) = implies(eq(x, ite(c, a, b)), implies(not(c), eq(x, b)));
    to_right(; p, q) = implies(eq(p, q), implies(p, q));
    to_left(; p, q) = implies(eq(p, q), implies(q, p));
    not_right(; p, q) = implies(eq(p, q), implies(not(p), not(q)));
    by_contradiction(; p) = implies(not(not(p)), p);
    neither_side(; p, q) = implies(not(or(p, q)), and(not(p), not(q)));
    not_either(; p, q) = implies(not(p), implies(not(q), not(or(p, q))));
    not_implied(; p, q) = implies(not(implies(p, q)), and(not(not(p)), not(q)));
    other_right(; p, q) = implies(or(p, q), implies(not(p), q));
    other_left(; p, q) = implies(or(p, q), implies(not(q), p));
    none_exists(p) = implies(
        not(exists("x", domain(p), |x| apply(p, x))),
        all("x", domain(p), |x| not(apply(p, x))),
    );
    same_fact(p, q) = implies(and(implies(p, q), implies(q, p)), eq(p, q));
    same_function(f, g) = implies(all("x", domain(f), |x| eq(apply(f, x), apply(g, x))), eq(f, g));
    updated_at(f, x, v, y) = eq(apply(update_function(f, x, v), y), ite(eq(y, x), v, apply(f, y)));
}

/// How many times the size of its type `wrap` adds to a number.
pub fn carry(t: IntType, z: &Term) -> Term {
    quot(sub(wrap(t, z), z), modulus(t))
}

fn modulus(t: IntType) -> Term {
    int(t.greatest() - t.least() + 1)
}

/// `p` is two to the power `k`.
fn power(k: &Term, p: &Term, then: Term) -> Term {
    implies(eq(shift_left(int(1), k), p), implies(le(int(0), k), then))
}

laws! { "Arithmetic":
    less_or_greater(; a, b) = implies(ne(a, b), or(lt(a, b), lt(b, a)));
    out_of_range[t: IntType => Argument::Integer](z) =
        implies(not(in_range(t, z)), or(lt(z, int(t.least())), lt(int(t.greatest()), z)));

    wrap_fits[t: IntType => Argument::Integer](z) = in_range(t, wrap(t, z));
    wrap_same[t: IntType => Argument::Integer](z) = implies(in_range(t, z), eq(wrap(t, z), z));

    product_sign(; a, b) = implies(le(int(0), a), implies(le(int(0), b), le(int(0), mul(a, b))));
    square_sign(a) = le(int(0), mul(a, a));
    both_times(c; a, b) = implies(eq(a, b), eq(mul(a, c), mul(b, c)));

    quot_rem(a, b) = eq(a, add(mul(b, quot(a, b)), rem(a, b)));
    rem_by_positive(a, b) = implies(lt(int(0), b), and(lt(neg(b), rem(a, b)), lt(rem(a, b), b)));
    rem_by_negative(a, b) = implies(lt(b, int(0)), and(lt(b, rem(a, b)), lt(rem(a, b), neg(b))));
    rem_of_positive(a, b) = implies(and(le(int(0), a), ne(b, int(0))), between(int(0), &rem(a, b), a));
    rem_of_negative(a, b) = implies(and(le(a, int(0)), ne(b, int(0))), between(a, &rem(a, b), int(0)));
    quot_positive(a, b) = implies(and(le(int(0), a), lt(int(0), b)), between(int(0), &quot(a, b), a));
    quot_negative(a, b) = implies(and(le(a, int(0)), lt(int(0), b)), between(a, &quot(a, b), int(0)));
    quot_opposite(a, b) = implies(lt(b, int(0)), eq(quot(a, b), neg(quot(a, neg(b)))));
    quot_halves(a, b) = implies(and(le(a, int(0)), lt(int(1), b)), le(a, mul(int(2), quot(a, b))));
    quot_small(a, b) = implies(within(int(0), a, b), and(eq(quot(a, b), int(0)), eq(rem(a, b), a)));
    quot_once(a, b) =
        implies(within(b, a, mul(int(2), b)), and(eq(quot(a, b), int(1)), eq(rem(a, b), sub(a, b))));
    quot_unique(a, b, q) = implies(
        and(le(int(0), a), within(int(0), &sub(a, mul(b, q)), b)),
        and(eq(quot(a, b), q), eq(rem(a, b), sub(a, mul(b, q)))),
    );

    shift_left_product(a; k, p) = power(k, p, eq(shift_left(a, k), mul(a, p)));
    shift_right_floor(a; k, p) =
        power(k, p, within(mul(p, shift_right(a, k)), a, add(mul(p, shift_right(a, k)), p)));
    shift_right_positive(a, k) =
        implies(and(le(int(0), a), le(int(0), k)), between(int(0), &shift_right(a, k), a));
    shift_right_negative(a, k) =
        implies(and(lt(a, int(0)), le(int(0), k)), within(a, &shift_right(a, k), int(0)));
    power_above(k) = implies(le(int(0), k), lt(k, shift_left(int(1), k)));
    power_grows(j, k) = implies(
        within(int(0), j, k),
        le(mul(int(2), shift_left(int(1), j)), shift_left(int(1), k)),
    );
    power_next(j, k) = implies(
        and(le(int(0), j), eq(k, add(j, int(1)))),
        eq(shift_left(int(1), k), mul(int(2), shift_left(int(1), j))),
    );

    or_sum(a, b) = eq(bit_or(a, b), sub(add(a, b), bit_and(a, b)));
    xor_sum(a, b) = eq(bit_xor(a, b), sub(add(a, b), mul(int(2), bit_and(a, b))));
    xor_swap(a, b) = eq(bit_xor(a, b), bit_xor(b, a));
    xor_twice(a, b) = eq(bit_xor(bit_xor(a, b), b), a);
    and_swap(a, b) = eq(bit_and(a, b), bit_and(b, a));
    and_self(a) = eq(bit_and(a, a), a);
    and_none(a) = eq(bit_and(a, int(0)), int(0));
    and_all(a) = eq(bit_and(a, int(-1)), a);
    and_positive(a, b) = implies(le(int(0), b), between(int(0), &bit_and(a, b), b));
    and_negative(a, b) = implies(lt(b, int(0)), and(lt(add(a, b), bit_and(a, b)), le(bit_and(a, b), a)));
    and_low_zeros(a, m, h; k, p) = power(k, p, implies(
        eq(m, mul(p, h)),
        eq(bit_and(a, m), mul(p, bit_and(shift_right(a, k), h))),
    ));
    and_low_ones(a, m, h; k, p) = power(k, p, implies(
        eq(add(m, int(1)), mul(p, add(h, int(1)))),
        eq(bit_and(a, m), add(a, mul(p, sub(bit_and(shift_right(a, k), h), shift_right(a, k))))),
    ));
    bits_bounded(a, b; k, p) = power(k, p, implies(
        and(within(neg(p), a, p), within(neg(p), b, p)),
        and(within(neg(p), &bit_and(a, b), p),
            and(within(neg(p), &bit_or(a, b), p), within(neg(p), &bit_xor(a, b), p))),
    ));
}

pub fn wrap_carry(t: IntType, z: &Term) -> Step {
    let statement = eq(wrap(t, z), add(z, mul(modulus(t), carry(t, z))));
    let arguments =
        vec![Argument::Integer(t), Argument::Term(modulus(t)), Argument::Term(z.clone())];
    let size = eq(modulus(t), modulus(t));
    Step::new(implies(&size, statement), Rule::Law("Arithmetic.wrap_carry", arguments))
        .apply(&Step::trivial(size))
}

laws! { "Lists":
    length_positive(l) = le(int(0), length(l));
    length_empty[item: Sort => Argument::Sort]() = eq(length(Term::nil(item.clone())), int(0));
    length_push(x, l) = eq(length(cons(x, l)), add(length(l), int(1)));
    length_append(a, b) = eq(length(append(a, b)), add(length(a), length(b)));
    length_reverse(l) = eq(length(reverse(l)), length(l));
    length_update(l, i, x) = eq(length(update(l, i, x)), length(l));
    length_slice(lo, hi, l) = implies(
        and(le(int(0), lo), between(lo, hi, length(l))),
        eq(length(sublist(lo, hi, l)), sub(hi, lo)),
    );
    length_copies(x, n) = implies(le(int(0), n), eq(length(repeat(x, n)), n));
    no_length(l) = implies(le(length(l), int(0)), eq(l, nil_like(l)));

    nth_push(x, l, i) = eq(nth(cons(x, l), i), ite(eq(i, int(0)), x, nth(l, sub(i, int(1)))));
    nth_append(a, b, i) =
        eq(nth(append(a, b), i), ite(lt(i, length(a)), nth(a, i), nth(b, sub(i, length(a)))));
    nth_reverse(l, i) = implies(
        within(int(0), i, length(l)),
        eq(nth(reverse(l), i), nth(l, sub(sub(length(l), int(1)), i))),
    );
    nth_updated(l, j, x, i) =
        implies(and(eq(i, j), within(int(0), j, length(l))), eq(nth(update(l, j, x), i), x));
    nth_kept(l, j, x, i) = implies(ne(i, j), eq(nth(update(l, j, x), i), nth(l, i)));
    nth_slice(lo, hi, l, i) = implies(
        and(le(int(0), lo), within(int(0), i, sub(hi, lo))),
        eq(nth(sublist(lo, hi, l), i), nth(l, add(lo, i))),
    );
    nth_copies(x, n, i) = implies(within(int(0), i, n), eq(nth(repeat(x, n), i), x));
    same_list(a, b) = implies(
        and(eq(length(a), length(b)), all("i", Sort::Int, |i| {
            implies(within(int(0), i, length(a)), eq(nth(a, i), nth(b, i)))
        })),
        eq(a, b),
    );

    empty_append(l) = eq(append(nil_like(l), l), l);
    append_empty(l) = eq(append(l, nil_like(l)), l);
    push_append(x, a, b) = eq(append(cons(x, a), b), cons(x, append(a, b)));
    append_append(a, b, c) = eq(append(append(a, b), c), append(a, append(b, c)));
    same_parts(; a, b, c, d) = implies(
        eq(append(a, b), append(c, d)),
        implies(eq(length(a), length(c)), and(eq(a, c), eq(b, d))),
    );
    reverse_empty[item: Sort => Argument::Sort]() =
        eq(reverse(Term::nil(item.clone())), Term::nil(item.clone()));
    reverse_push(x, l) = eq(reverse(cons(x, l)), append(reverse(l), singleton(x)));
    reverse_append(a, b) = eq(reverse(append(a, b)), append(reverse(b), reverse(a)));
    reverse_twice(l) = eq(reverse(reverse(l)), l);

    update_push(y, l, i, x) = eq(
        update(cons(y, l), i, x),
        ite(eq(i, int(0)), cons(x, l), cons(y, update(l, sub(i, int(1)), x))),
    );
    update_append(a, b, i, x) = eq(
        update(append(a, b), i, x),
        ite(lt(i, length(a)), append(update(a, i, x), b), append(a, update(b, sub(i, length(a)), x))),
    );
    update_same(l, i) = eq(update(l, i, nth(l, i)), l);
    update_again(l, j, y, i, x) = implies(eq(i, j), eq(update(update(l, j, y), i, x), update(l, i, x)));

    slice_none(lo, hi, l) = implies(le(hi, lo), eq(sublist(lo, hi, l), nil_like(l)));
    slice_all(lo, hi, l) = implies(and(le(lo, int(0)), le(length(l), hi)), eq(sublist(lo, hi, l), l));
    slice_one(lo, hi, l) = implies(
        and(eq(hi, add(lo, int(1))), within(int(0), lo, length(l))),
        eq(sublist(lo, hi, l), singleton(nth(l, lo))),
    );
    slice_first(lo, hi, l) = implies(
        and(lt(lo, hi), within(int(0), lo, length(l))),
        eq(sublist(lo, hi, l), cons(nth(l, lo), sublist(add(lo, int(1)), hi, l))),
    );
    slice_split(lo, mid, hi, l) = implies(
        between(lo, mid, hi),
        eq(sublist(lo, hi, l), append(sublist(lo, mid, l), sublist(mid, hi, l))),
    );
    slice_empty[item: Sort => Argument::Sort](lo, hi) =
        eq(sublist(lo, hi, Term::nil(item.clone())), Term::nil(item.clone()));
    slice_skip(lo, hi, x, l) = implies(
        lt(int(0), lo),
        eq(sublist(lo, hi, cons(x, l)), sublist(sub(lo, int(1)), sub(hi, int(1)), l)),
    );
    slice_take(lo, hi, x, l) = implies(
        and(le(lo, int(0)), lt(int(0), hi)),
        eq(sublist(lo, hi, cons(x, l)), cons(x, sublist(int(0), sub(hi, int(1)), l))),
    );
    slice_front(lo, hi, a, b) =
        implies(le(hi, length(a)), eq(sublist(lo, hi, append(a, b)), sublist(lo, hi, a)));
    slice_back(lo, hi, a, b) = implies(
        le(length(a), lo),
        eq(sublist(lo, hi, append(a, b)), sublist(sub(lo, length(a)), sub(hi, length(a)), b)),
    );
    slice_kept(lo, hi, l, i, x) = implies(
        or(lt(i, lo), le(hi, i)),
        eq(sublist(lo, hi, update(l, i, x)), sublist(lo, hi, l)),
    );
    slice_slice(lo, hi, from, to, l) = implies(
        and(le(int(0), lo), and(le(int(0), from), le(hi, sub(to, from)))),
        eq(sublist(lo, hi, sublist(from, to, l)), sublist(add(from, lo), add(from, hi), l)),
    );

    copies_none(x, n) = implies(le(n, int(0)), eq(repeat(x, n), Term::nil(x.sort().clone())));
    copies_first(x, n) = implies(lt(int(0), n), eq(repeat(x, n), cons(x, repeat(x, sub(n, int(1))))));
    copies_last(x, n) =
        implies(lt(int(0), n), eq(repeat(x, n), append(repeat(x, sub(n, int(1))), singleton(x))));
}

fn address_limit() -> Term {
    int(1u128 << 64)
}

laws! { "Pointers":
    no_offset(p, n) = implies(eq(n, int(0)), eq(offset(p, n), p));
    two_offsets(p, m, n) = eq(offset(offset(p, m), n), offset(p, add(m, n)));
    null_offset(n) = eq(offset(null(), n), null());
    back_to_base(p, n) = eq(offset(offset(p, n), neg(n)), p);
    null_base(; p, n) = implies(eq(offset(p, n), null()), eq(p, null()));
    same_base(; p, m, q, n) = implies(eq(offset(p, m), offset(q, n)), implies(eq(m, n), eq(p, q)));
    same_offset(; p, m, n) = implies(
        eq(offset(p, m), offset(p, n)),
        implies(
            and(is_address(p), and(lt(sub(m, n), address_limit()), lt(sub(n, m), address_limit()))),
            eq(m, n),
        ),
    );
    null_is_no_address() = not(is_address(null()));
    not_null(; p) = implies(is_address(p), ne(p, null()));
    base_is_address(; p, n) = implies(is_address(offset(p, n)), is_address(p));
    offset_is_address(p, n) = eq(is_address(offset(p, n)), is_address(p));
    block_of_offset(p, n) = eq(block_of(offset(p, n)), block_of(p));
    position_bounds(p) = within(int(0), &position(p), address_limit());
    position_of_offset(p, n) = implies(
        and(is_address(p), within(int(0), &add(position(p), n), address_limit())),
        eq(position(offset(p, n)), add(position(p), n)),
    );
    same_address(p, q) = implies(
        and(is_address(p), and(is_address(q),
            and(eq(block_of(p), block_of(q)), eq(position(p), position(q))))),
        eq(p, q),
    );
}
