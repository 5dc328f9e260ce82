(** Assertions of separation logic, as sets of heaps. *)
From Coq Require Import ZArith Bool.
From Wand2Coq Require Import Scalar Words Memory.
Local Open Scope Z_scope.

Record mpred : Type := mpred_of { satisfies : heap -> Prop }.

(** [h] is the disjoint union of [h1] and [h2]. *)
Definition splits (h h1 h2 : heap) : Prop :=
  forall b i, h b i = h1 b i /\ h2 b i = None \/ h b i = h2 b i /\ h1 b i = None.

Definition derives (P Q : mpred) : Prop := forall h, satisfies P h -> satisfies Q h.

Definition prop (F : Prop) : mpred := mpred_of (fun _ => F).
Definition andp (P Q : mpred) : mpred := mpred_of (fun h => satisfies P h /\ satisfies Q h).
Definition orp (P Q : mpred) : mpred := mpred_of (fun h => satisfies P h \/ satisfies Q h).

Definition allp {A : Type} (P : A -> mpred) : mpred :=
  mpred_of (fun h => forall x, satisfies (P x) h).

(** [EX] also binds in assertions that depend on an environment. *)
Class Existential (T : Type) : Type := existential : forall A : Type, (A -> T) -> T.

#[export] Instance heap_existential : Existential mpred | 0 :=
  fun A P => mpred_of (fun h => exists x, satisfies (P x) h).

Definition exp {T : Type} {E : Existential T} {A : Type} (P : A -> T) : T := E A P.

#[export] Instance lifted_existential (R : Type) : Existential (R -> mpred) | 1 :=
  fun A P rho => exp (fun x => P x rho).

Definition emp : mpred := mpred_of (fun h => forall b i, h b i = None).

Definition sepcon (P Q : mpred) : mpred :=
  mpred_of (fun h => exists h1 h2, splits h h1 h2 /\ satisfies P h1 /\ satisfies Q h2).

Definition wand (P Q : mpred) : mpred :=
  mpred_of (fun h1 => forall h h2, splits h h1 h2 -> satisfies P h2 -> satisfies Q h).

Declare Scope logic.
Delimit Scope logic with logic.
Declare Scope logic_derives.
Open Scope logic_derives.

Notation "P '|--' Q" := (derives P%logic Q%logic) (at level 80, no associativity) : logic_derives.
Notation "'EX' x .. y , P" := (exp (fun x => .. (exp (fun y => P%logic)) ..))
  (at level 65, x binder, y binder, right associativity) : logic.
Notation "'ALL' x .. y , P" := (allp (fun x => .. (allp (fun y => P%logic)) ..))
  (at level 65, x binder, y binder, right associativity) : logic.
Notation "P || Q" := (orp P Q) : logic.
Notation "P && Q" := (andp P Q) : logic.
Notation "'!!' F" := (prop F) (at level 15) : logic.
Notation "P * Q" := (sepcon P Q) : logic.
Notation "P '-*' Q" := (wand P Q) (at level 60, right associativity) : logic.

Local Open Scope logic.

Definition TT : mpred := !! True.
Definition FF : mpred := !! False.

(** Exactly the [n] positions from [start] in block [b], which hold [byte 0], [byte 1], ... *)
Definition region (b : block) (start n : Z) (byte : Z -> content) : mpred :=
  mpred_of (fun h => forall b' i,
    h b' i =
      if ((b' =? b)%positive && within start n i)%bool then Some (byte (i - start)) else None).

Definition stored (p : val) (n : Z) (byte : Z -> content) : mpred :=
  !! (isptr p /\ 0 <= n /\ position p + n < 18446744073709551616)
  && region (block_of p) (position p) n byte.

Definition bytes (p : val) (n : Z) : mpred := EX byte, stored p n byte.

Definition zeros (p : val) (n : Z) : mpred := stored p n (fun _ => Bits 0).

Definition int_at (t : integer) (p : val) (z : Z) : mpred :=
  !! (in_range t z /\ (scalar_size (Integer t) | position p))
  && stored p (scalar_size (Integer t)) (encode (of_integer t z)).

Definition ptr_at (p q : val) : mpred :=
  !! (is_pointer_or_null q /\ (8 | position p)) && stored p 8 (encode q).

Definition allocation (p : val) (n : Z) : mpred :=
  !! (isptr p /\ position p = 0 /\ 0 <= n) && region (block_of p) header 1 (fun _ => Header n).

Definition valid_pointer (p : val) : mpred := mpred_of (fun h => is_valid h p = true).
Definition weak_valid_pointer (p : val) : mpred := mpred_of (fun h => is_weakly_valid h p = true).
