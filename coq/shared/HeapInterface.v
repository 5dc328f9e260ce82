(** What a target must prove of its assertions.

    Each target's [Base] defines the names used here. Those that VST has mean what they mean
    there. The others are:
    - [offset p n], the address [n] bytes after [p], or [p] itself if [p] is no address;
    - [block_of p] and [position p], the two halves of an address;
    - [int_at t p z] and [ptr_at p q], an initialised cell;
    - [bytes p n], memory that holds anything, and [zeros p n], memory that holds zero bytes;
    - [allocation p n], the right to free the [n] bytes at [p]. *)
From Coq Require Import ZArith List.
From Wand2Coq Require Import Scalar Base.
Local Open Scope Z_scope.
Local Open Scope logic.

(** The annotations' [block_of], which is a number. *)
Definition block_number (p : val) : Z := Z.pos (block_of p).

Definition aligned (p : val) (n : Z) : Prop := (n | position p).

(** Room for one scalar. *)
Definition room (s : scalar) (p : val) : mpred :=
  !! aligned p (scalar_size s) && bytes p (scalar_size s).

Definition address_limit : Z := 18446744073709551616.

Module Type HEAP_LAWS.
  Axiom entails_refl : forall P : mpred, P |-- P.
  Axiom entails_trans : forall P Q R : mpred, (P |-- Q) -> (Q |-- R) -> P |-- R.
  Axiom entails_antisym : forall P Q : mpred, (P |-- Q) -> (Q |-- P) -> P = Q.

  Axiom star_comm : forall P Q : mpred, P * Q = Q * P.
  Axiom star_assoc : forall P Q R : mpred, P * Q * R = P * (Q * R).
  Axiom star_emp : forall P : mpred, P * emp = P.
  Axiom star_mono : forall P P' Q Q' : mpred, (P |-- P') -> (Q |-- Q') -> P * Q |-- P' * Q'.
  Axiom wand_adjoint : forall P Q R : mpred, (P * Q |-- R) <-> (P |-- Q -* R).

  Axiom and_intro : forall P Q R : mpred, (P |-- Q) -> (P |-- R) -> P |-- Q && R.
  Axiom and_first : forall P Q : mpred, P && Q |-- P.
  Axiom and_second : forall P Q : mpred, P && Q |-- Q.
  Axiom or_elim : forall P Q R : mpred, (P |-- R) -> (Q |-- R) -> P || Q |-- R.
  Axiom or_first : forall P Q : mpred, P |-- P || Q.
  Axiom or_second : forall P Q : mpred, Q |-- P || Q.
  Axiom fact_intro : forall (F : Prop) (P : mpred), F -> P |-- !! F.
  Axiom fact_elim : forall (F : Prop) (P Q : mpred), (F -> P |-- Q) -> !! F && P |-- Q.
  Axiom exists_intro : forall (A : Type) (x : A) (P : A -> mpred), P x |-- exp P.
  Axiom exists_elim : forall (A : Type) (P : A -> mpred) (Q : mpred),
    (forall x, P x |-- Q) -> exp P |-- Q.
  Axiom all_intro : forall (A : Type) (P : mpred) (Q : A -> mpred),
    (forall x, P |-- Q x) -> P |-- allp Q.
  Axiom all_elim : forall (A : Type) (x : A) (P : A -> mpred), allp P |-- P x.

  Axiom null_no_address : ~ isptr nullval.
  Axiom offset_zero : forall p, offset p 0 = p.
  Axiom offset_offset : forall p m n, offset (offset p m) n = offset p (m + n).
  Axiom offset_other : forall p n, ~ isptr p -> offset p n = p.
  Axiom offset_isptr : forall p n, isptr (offset p n) <-> isptr p.
  Axiom offset_block : forall p n, block_of (offset p n) = block_of p.
  Axiom offset_position : forall p n,
    isptr p -> position (offset p n) = (position p + n) mod address_limit.
  Axiom position_range : forall p, 0 <= position p < address_limit.
  Axiom address_eq : forall p q,
    isptr p -> isptr q -> block_of p = block_of q -> position p = position q -> p = q.
  Axiom address_or_null : forall p, is_pointer_or_null p <-> isptr p \/ p = nullval.

  Axiom bytes_bounds : forall p n,
    bytes p n |-- !! (isptr p /\ 0 <= n /\ position p + n < address_limit).
  Axiom bytes_none : forall p, isptr p -> bytes p 0 = emp.
  Axiom bytes_split : forall p m n,
    0 <= m -> 0 <= n -> bytes p (m + n) = bytes p m * bytes (offset p m) n.
  Axiom bytes_overlap : forall p m n, 0 < m -> 0 < n -> bytes p m * bytes p n |-- !! False.

  Axiom int_at_range : forall t p z, int_at t p z |-- !! in_range t z.
  Axiom int_at_room : forall t p z, int_at t p z |-- room (Integer t) p.
  Axiom ptr_at_range : forall p q, ptr_at p q |-- !! is_pointer_or_null q.
  Axiom ptr_at_room : forall p q, ptr_at p q |-- room Pointer p.

  Axiom zeros_bytes : forall p n, zeros p n |-- bytes p n.
  Axiom zeros_split : forall p m n,
    0 <= m -> 0 <= n -> zeros p (m + n) |-- zeros p m * zeros (offset p m) n.
  Axiom zeros_int : forall t p,
    aligned p (scalar_size (Integer t)) -> zeros p (scalar_size (Integer t)) |-- int_at t p 0.
  Axiom zeros_ptr : forall p, aligned p 8 -> zeros p 8 |-- ptr_at p nullval.

  Axiom allocation_bounds : forall p n, allocation p n |-- !! (isptr p /\ aligned p 8 /\ 0 <= n).
  Axiom allocation_overlap : forall p m n, allocation p m * allocation p n |-- !! False.

  (** A valid pointer is null or points into live memory. A weakly valid one may also point just
      past its end. *)
  Axiom null_valid : forall P : mpred, P |-- valid_pointer nullval.
  Axiom bytes_valid : forall p n i, 0 <= i < n -> bytes p n |-- valid_pointer (offset p i).
  Axiom allocation_valid : forall p n, allocation p n |-- valid_pointer p.
  Axiom valid_frame : forall p (F : mpred), valid_pointer p * F |-- valid_pointer p.
  Axiom valid_weakly : forall p, valid_pointer p |-- weak_valid_pointer p.
  Axiom bytes_end_valid : forall p n, 0 < n -> bytes p n |-- weak_valid_pointer (offset p n).
  Axiom weak_valid_frame : forall p (F : mpred), weak_valid_pointer p * F |-- weak_valid_pointer p.
End HEAP_LAWS.
