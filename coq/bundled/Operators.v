(** The meaning of C's conversions and operators. [None] is undefined behaviour, or an operation
    outside the fragment. *)
From Coq Require Import ZArith Bool.
From Wand2Coq Require Import Scalar Words Clight Memory.
Local Open Scope Z_scope.

Declare Scope partial_scope.
Notation "'let?' x := first 'in' next" := (match first with Some x => next | None => None end)
  (at level 200, x pattern, next at level 200, only parsing) : partial_scope.
Local Open Scope partial_scope.

Definition provided {A : Type} (condition : bool) (x : A) : option A :=
  if condition then Some x else None.

(** The scalar that an expression of this type yields. An array yields its address. *)
Definition kind (ty : type) : option scalar :=
  match ty with
  | Tint IBool _ _ => Some (Integer u1)
  | Tint I8 Signed _ => Some (Integer i8)
  | Tint I8 Unsigned _ => Some (Integer u8)
  | Tint I16 Signed _ => Some (Integer i16)
  | Tint I16 Unsigned _ => Some (Integer u16)
  | Tint I32 Signed _ => Some (Integer i32)
  | Tint I32 Unsigned _ => Some (Integer u32)
  | Tlong Signed _ => Some (Integer i64)
  | Tlong Unsigned _ => Some (Integer u64)
  | Tpointer _ _ | Tarray _ _ _ => Some Pointer
  | _ => None
  end.

(** The number that [v] stands for at type [t]. *)
Definition to_integer (t : integer) (v : val) : option Z :=
  match v with
  | Vint n => provided (scalar_size (Integer t) <=? 4) (wrap t (Int.unsigned n))
  | Vlong n => provided (scalar_size (Integer t) =? 8) (wrap t (Int64.unsigned n))
  | _ => None
  end.

Definition is_null (p : val) : bool := if val_eq_dec p nullval then true else false.

Definition same_block (p q : val) : bool :=
  match p, q with Vptr a _, Vptr b _ => Pos.eqb a b | _, _ => false end.

(** A pointer just past one block may or may not equal a pointer into another. *)
Definition equal_pointers (h : heap) (p q : val) : option bool :=
  provided
    (if is_null p || is_null q || same_block p q
     then is_weakly_valid h p && is_weakly_valid h q
     else is_valid h p && is_valid h q)
    (if val_eq_dec p q then true else false).

Definition truth (h : heap) (ty : type) (v : val) : option bool :=
  match kind ty with
  | Some (Integer t) => let? z := to_integer t v in Some (negb (z =? 0))
  | Some Pointer => let? null := equal_pointers h v nullval in Some (negb null)
  | None => None
  end.

Definition of_bool (b : bool) : val := of_integer i32 (Z.b2z b).

(** Zero is the only integer that converts to a pointer. *)
Definition to_pointer (ty : type) (v : val) : option val :=
  match kind ty, v with
  | Some (Integer t), _ => let? z := to_integer t v in provided (z =? 0) nullval
  | Some Pointer, Vptr _ _ => Some v
  | Some Pointer, _ => provided (is_null v) v
  | None, _ => None
  end.

Definition cast (h : heap) (from to : type) (v : val) : option val :=
  match kind to, kind from with
  | Some (Integer u1), _ => let? b := truth h from v in Some (of_bool b)
  | Some (Integer t), Some (Integer s) =>
      let? z := to_integer s v in Some (of_integer t (wrap t z))
  | Some Pointer, _ => to_pointer from v
  | _, _ => None
  end.

(** * Integers *)

Definition promotion (t : integer) : integer := if scalar_size (Integer t) <? 4 then i32 else t.

(** The usual arithmetic conversions choose the wider type, and at equal widths the unsigned. *)
Definition usual_type (s t : integer) : integer :=
  let s := promotion s in
  let t := promotion t in
  match scalar_size (Integer s) ?= scalar_size (Integer t) with
  | Lt => t
  | Gt => s
  | Eq => if is_signed s then t else s
  end.

(** A signed result must fit its type, and an unsigned one wraps. *)
Definition arithmetic (t : integer) (z : Z) : option val :=
  if is_signed t then provided (fits t z) (of_integer t z) else Some (of_integer t (wrap t z)).

Definition compare (op : binary_operation) (a b : Z) : option val :=
  match op with
  | Oeq => Some (of_bool (a =? b))
  | One => Some (of_bool (negb (a =? b)))
  | Olt => Some (of_bool (a <? b))
  | Ogt => Some (of_bool (b <? a))
  | Ole => Some (of_bool (a <=? b))
  | Oge => Some (of_bool (b <=? a))
  | _ => None
  end.

Definition integer_operation (op : binary_operation) (ta tb : integer) (x y : Z) : option val :=
  let t := usual_type ta tb in
  let a := wrap t x in
  let b := wrap t y in
  let divisible := negb (b =? 0) && fits t (Z.quot a b) in
  let shifted := promotion ta in
  let shiftable := (0 <=? y) && (y <? 8 * scalar_size (Integer shifted)) in
  match op with
  | Oadd => arithmetic t (a + b)
  | Osub => arithmetic t (a - b)
  | Omul => arithmetic t (a * b)
  | Odiv => provided divisible (of_integer t (Z.quot a b))
  | Omod => provided divisible (of_integer t (Z.rem a b))
  | Oand => Some (of_integer t (Z.land a b))
  | Oor => Some (of_integer t (Z.lor a b))
  | Oxor => Some (of_integer t (Z.lxor a b))
  | Oshl => if shiftable && (0 <=? x) then arithmetic shifted (Z.shiftl x y) else None
  | Oshr => if shiftable then Some (of_integer shifted (Z.shiftr x y)) else None
  | _ => compare op a b
  end.

Definition unary (h : heap) (op : unary_operation) (ty : type) (v : val) : option val :=
  match op, kind ty with
  | Onotbool, _ => let? b := truth h ty v in Some (of_bool (negb b))
  | Oneg, Some (Integer t) => let? z := to_integer t v in arithmetic (promotion t) (- z)
  | Onotint, Some (Integer t) =>
      let? z := to_integer t v in Some (of_integer (promotion t) (wrap (promotion t) (Z.lnot z)))
  | _, _ => None
  end.

(** * Pointers *)

Definition stride (cs : compspecs) (pointer : type) : option Z :=
  match pointer with Tpointer t _ | Tarray t _ _ => type_size cs t | _ => None end.

(** As in CompCert, the result may lie outside its block; it is using it that goes wrong. *)
Definition advance (cs : compspecs) (pointer : type) (p : val) (n : Z) : option val :=
  let? size := stride cs pointer in
  match p with Vptr _ _ => Some (offset p (size * n)) | _ => None end.

Definition distance (cs : compspecs) (pointer : type) (p q : val) : option val :=
  let? size := stride cs pointer in
  let gap := position p - position q in
  provided (same_block p q && (0 <? size) && fits i64 gap) (of_integer i64 (Z.quot gap size)).

Definition compare_pointers (h : heap) (op : binary_operation) (p q : val) : option val :=
  match op with
  | Oeq => let? equal := equal_pointers h p q in Some (of_bool equal)
  | One => let? equal := equal_pointers h p q in Some (of_bool (negb equal))
  | _ =>
      if same_block p q && is_weakly_valid h p && is_weakly_valid h q
      then compare op (position p) (position q)
      else None
  end.

Definition binary (cs : compspecs) (h : heap) (op : binary_operation) (ta tb : type) (a b : val)
    : option val :=
  let? ka := kind ta in
  let? kb := kind tb in
  match ka, kb, op with
  | Integer s, Integer t, _ =>
      let? x := to_integer s a in let? y := to_integer t b in integer_operation op s t x y
  | Pointer, Integer t, Oadd => let? n := to_integer t b in advance cs ta a n
  | Integer t, Pointer, Oadd => let? n := to_integer t a in advance cs tb b n
  | Pointer, Integer t, Osub => let? n := to_integer t b in advance cs ta a (- n)
  | Pointer, Pointer, Osub => distance cs ta a b
  | _, _, _ => let? p := to_pointer ta a in let? q := to_pointer tb b in compare_pointers h op p q
  end.
