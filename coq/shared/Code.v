(** Expressions with C's types, conversions and layout resolved, and their meaning on symbolic
    values. [Compile] makes them from Clight. *)
From Coq Require Import ZArith List.
From Wand2Coq Require Import Scalar Base HeapInterface.
Import ListNotations.
Local Open Scope Z_scope.

Inductive value : Type := Num (z : Z) | Ptr (p : val).

(** The initialised temporaries. *)
Definition store : Type := list (ident * value).

(** What stays fixed while a function runs: the addresses of its stack variables, and those of
    the globals if its contract names them. *)
Record places : Type := { stack_addresses : list (ident * val); global_addresses : list globals }.

Inductive operator : Set :=
  | Plus | Minus | Times | Quotient | Remainder | BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight.

Inductive ordering : Set := Equal | Less | AtMost.

Inductive num : Type :=
  | Literal (z : Z)
  | NumTemp (id : ident)
  | Wrap (t : integer) (a : num)
  | Negate (a : num)
  | Operate (op : operator) (a b : num)
  | Truth (c : test)
  | Position (p : ptr)
with ptr : Type :=
  | Null
  | PtrTemp (id : ident)
  | StackAddress (id : ident)
  | GlobalAddress (id : ident)
  | Shift (p : ptr) (n : num)
with test : Type :=
  | Compare (op : ordering) (a b : num)
  | Same (p q : ptr)
  | Not (c : test).

Inductive code : Type := NumCode (a : num) | PtrCode (p : ptr).

(** What must hold for an expression to be defined. *)
Inductive check : Type :=
  | HasTemp (id : ident)
  | HasGlobals
  | Holds (c : test)
  | Fits (t : integer) (a : num)
  | SameBlock (p q : ptr)
  | EqTestable (p q : ptr)
  | OrderTestable (p q : ptr).

(** A copy of [Pos.eqb] that tactics can unfold without disturbing the user's terms. *)
Fixpoint same_ident (a b : ident) : bool :=
  match a, b with
  | xI a, xI b | xO a, xO b => same_ident a b
  | xH, xH => true
  | _, _ => false
  end.

Fixpoint lookup_ident {A : Type} (id : ident) (l : list (ident * A)) : option A :=
  match l with
  | [] => None
  | (key, x) :: rest => if same_ident id key then Some x else lookup_ident id rest
  end.

Fixpoint unset_temp (id : ident) (E : store) : store :=
  match E with
  | [] => []
  | (key, v) :: rest =>
      if same_ident id key then unset_temp id rest else (key, v) :: unset_temp id rest
  end.

Definition set_temp (id : ident) (v : value) (E : store) : store := (id, v) :: unset_temp id E.

Definition num_of (v : value) : Z := match v with Num z => z | Ptr _ => 0 end.
Definition ptr_of (v : value) : val := match v with Ptr p => p | Num _ => nullval end.

Definition operate (op : operator) (a b : Z) : Z :=
  match op with
  | Plus => a + b | Minus => a - b | Times => a * b
  | Quotient => Z.quot a b | Remainder => Z.rem a b
  | BitAnd => Z.land a b | BitOr => Z.lor a b | BitXor => Z.lxor a b
  | ShiftLeft => Z.shiftl a b | ShiftRight => Z.shiftr a b
  end.

#[export] Instance decide_Z_eq (a b : Z) : Decision (a = b) := Z.eq_dec a b.
#[export] Instance decide_Z_lt (a b : Z) : Decision (a < b) := Z_lt_dec a b.
#[export] Instance decide_Z_le (a b : Z) : Decision (a <= b) := Z_le_dec a b.
#[export] Instance decide_val_eq (p q : val) : Decision (p = q) := val_eq_dec p q.
#[export] Instance decide_not (P : Prop) (D : Decision P) : Decision (~ P) :=
  match D with left yes => right (fun no => no yes) | right no => left no end.

(** A proposition with its decision. *)
Record verdict : Type := { claim : Prop; decision : Decision claim }.

Section Run.
  Context (L : places) (E : store).

  Fixpoint run_num (a : num) : Z :=
    match a with
    | Literal z => z
    | NumTemp id => match lookup_ident id E with Some v => num_of v | None => 0 end
    | Wrap t a => wrap t (run_num a)
    | Negate a => - run_num a
    | Operate op a b => operate op (run_num a) (run_num b)
    | Truth c => if @decide (claim (run_test c)) (decision (run_test c)) then 1 else 0
    | Position p => position (run_ptr p)
    end
  with run_ptr (p : ptr) : val :=
    match p with
    | Null => nullval
    | PtrTemp id => match lookup_ident id E with Some v => ptr_of v | None => nullval end
    | StackAddress id =>
        match lookup_ident id (stack_addresses L) with Some p => p | None => nullval end
    | GlobalAddress id => match global_addresses L with gv :: _ => gv id | [] => nullval end
    | Shift p n => offset (run_ptr p) (run_num n)
    end
  with run_test (c : test) : verdict :=
    match c with
    | Compare Equal a b => Build_verdict _ (decide_Z_eq (run_num a) (run_num b))
    | Compare Less a b => Build_verdict _ (decide_Z_lt (run_num a) (run_num b))
    | Compare AtMost a b => Build_verdict _ (decide_Z_le (run_num a) (run_num b))
    | Same p q => Build_verdict _ (decide_val_eq (run_ptr p) (run_ptr q))
    | Not c => Build_verdict _ (decide_not _ (decision (run_test c)))
    end.

  Definition run (c : code) : value :=
    match c with NumCode a => Num (run_num a) | PtrCode p => Ptr (run_ptr p) end.

  Fixpoint run_all (codes : list code) : list value :=
    match codes with [] => [] | c :: rest => run c :: run_all rest end.
End Run.

Local Open Scope logic.

Definition order_testable (H : mpred) (p q : val) : Prop :=
  (p <> nullval /\ q <> nullval /\ block_of p = block_of q)
  /\ (H |-- weak_valid_pointer p) /\ (H |-- weak_valid_pointer q).

(** A pointer just past one block may not be compared with a pointer into another. *)
Definition eq_testable (H : mpred) (p q : val) : Prop :=
  (H |-- valid_pointer p) /\ (H |-- valid_pointer q)
  \/ (p = nullval \/ q = nullval \/ block_of p = block_of q)
     /\ (H |-- weak_valid_pointer p) /\ (H |-- weak_valid_pointer q).

Definition passes (L : places) (E : store) (H : mpred) (c : check) : Prop :=
  match c with
  | HasTemp id => lookup_ident id E <> None
  | HasGlobals => global_addresses L <> []
  | Holds c => claim (run_test L E c)
  | Fits t a => in_range t (run_num L E a)
  | SameBlock p q => block_number (run_ptr L E p) = block_number (run_ptr L E q)
  | EqTestable p q => eq_testable H (run_ptr L E p) (run_ptr L E q)
  | OrderTestable p q => order_testable H (run_ptr L E p) (run_ptr L E q)
  end.
