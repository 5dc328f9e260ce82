(** The tactics for wands prove the paper's rules, and fail on what does not follow. *)
From Coq Require Import ZArith List.
From Wand2Coq Require Import Scalar Base HeapLaws Heap Wand Absorb.
Import ListNotations.
Local Open Scope Z_scope.
Local Open Scope logic.

Fixpoint list_rep (l : list Z) (p : val) : mpred :=
  match l with
  | [] => !! (p = nullval) && emp
  | h :: t => EX q : val, int_at i32 p h * (ptr_at (offset p 8) q * list_rep t q)
  end.

Definition lseg (l : list Z) (p q : val) : mpred :=
  ALL rest : list Z, list_rep rest q -* list_rep (l ++ rest) p.

Example absorb_once a b p q : lseg a p q * list_rep b q |-- list_rep (a ++ b) p.
Proof. sep_absorb (list_rep b q). Qed.

Example absorb_twice a b c p q r (F : mpred) :
  lseg a p q * F * lseg b q r * list_rep c r |-- F * list_rep (a ++ b ++ c) p.
Proof. sep_absorb (list_rep c r). Qed.

Example absorb_in_the_order_that_works (P Q : list Z -> list Z) t p q :
  partialT list_rep P q p * partialT list_rep Q p p * list_rep t p |-- list_rep (P (Q t)) q.
Proof. sep_absorb (list_rep t p). Qed.

Example absorb_without_a_quantifier (A B C D : mpred) : (A * B -* C) * B * (C -* D) * A |-- D.
Proof. sep_absorb A. Qed.

Example absorb_under_two_quantifiers (P Q : Z -> Z -> mpred) :
  (ALL x y : Z, P x y -* Q y x) * P 1 2 |-- Q 2 1.
Proof. sep_absorb (P 1 2). Qed.

Example absorb_leaves_the_rest a b p q (F S : mpred) :
  (list_rep (a ++ b) p * F |-- S) -> lseg a p q * F * list_rep b q |-- S.
Proof. intros H. sep_absorb (list_rep b q). exact H. Qed.

Example compose_segments a b p q r : lseg a p q * lseg b q r |-- lseg (a ++ b) p r.
Proof. sep_compose. Qed.

Example compose_nothing p : emp |-- lseg [] p p.
Proof. sep_compose. Qed.

Example compose_holes (P Q R : list Z -> list Z) a b c d :
  partialT list_rep Q b c * partialT list_rep P a b * partialT list_rep R c d
  |-- partialT list_rep (fun t => P (Q (R t))) a d.
Proof. sep_compose. Qed.

Example compose_side_by_side (P1 Q1 P2 Q2 : Z -> mpred) :
  (ALL x : Z, P1 x -* Q1 x) * (ALL x : Z, P2 x -* Q2 x) |-- ALL x : Z, P1 x * P2 x -* Q1 x * Q2 x.
Proof. sep_compose. Qed.

Example one_layer h p q : int_at i32 p h * ptr_at (offset p 8) q |-- lseg [h] p q.
Proof.
  apply (partialT_intro list_rep (fun t => h :: t)). intros t. cbn [list_rep]. sep_cancel.
Qed.

Example cancel_with_facts (P : Z -> mpred) (A : mpred) :
  A * (EX x : Z, !! (0 < x) && P x) * P 0 |-- EX y z : Z, !! (0 < z) && (P y * (P z * A)).
Proof. sep_cancel. Qed.

Example near_misses (a b : list Z) (p q r : val) (A B : mpred) : True.
Proof.
  Fail sep_absorb A.
  Fail sep_compose.
  Fail assert (lseg a p q * list_rep b r |-- list_rep (a ++ b) p) by sep_absorb (list_rep b r).
  Fail assert (lseg a p q * list_rep b q |-- list_rep (a ++ b) p) by sep_absorb (list_rep a q).
  Fail assert (lseg a p q * list_rep b q |-- list_rep (b ++ a) p) by sep_absorb (list_rep b q).
  Fail assert (lseg a p q * lseg b r r |-- lseg (a ++ b) p r) by sep_compose.
  Fail assert (lseg a p q |-- list_rep a p) by sep_compose.
  Fail assert (A * A * (A -* B) |-- B * B) by sep_absorb A.
  Fail assert (A * B |-- A) by sep_cancel.
  exact I.
Qed.
