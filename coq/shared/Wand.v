(** Magic wands as frames: the rules of "Proof Pearl: Magic Wand as Frame" (Cao, Wang, Hobor and
    Appel), and structures with a hole. *)
From Wand2Coq Require Import Base HeapLaws Heap.
Local Open Scope logic.

(** * Frames without a quantifier *)

Lemma wand_frame_intro (P Q : mpred) : Q |-- P -* P * Q.
Proof. apply wand_intro, entails_refl. Qed.

Lemma wand_frame_elim (P Q : mpred) : P * (P -* Q) |-- Q.
Proof. apply wand_elim. Qed.

Lemma wand_frame_hor (P1 P2 Q1 Q2 : mpred) : (P1 -* Q1) * (P2 -* Q2) |-- P1 * P2 -* Q1 * Q2.
Proof. apply wand_intro. rewrite star_exchange. apply star_mono; apply wand_elim. Qed.

Lemma wand_frame_ver (P Q R : mpred) : (P -* Q) * (Q -* R) |-- P -* R.
Proof.
  apply wand_intro. rewrite <- star_assoc.
  eapply entails_trans; [apply star_mono_l |]; apply wand_elim.
Qed.

(** * Quantified frames *)

Section Quantified.
  Context {A : Type}.

  Lemma wandQ_frame_intro (P : A -> mpred) (Q : mpred) : Q |-- ALL x : A, P x -* P x * Q.
  Proof. apply all_intro. intros x. apply wand_frame_intro. Qed.

  Lemma wandQ_frame_elim (P Q : A -> mpred) (a : A) : P a * (ALL x : A, P x -* Q x) |-- Q a.
  Proof. eapply entails_trans; [apply star_mono_r, (all_elim A a) | apply wand_elim]. Qed.

  Lemma wandQ_frame_hor (P1 P2 Q1 Q2 : A -> mpred) :
    (ALL x : A, P1 x -* Q1 x) * (ALL x : A, P2 x -* Q2 x)
    |-- ALL x : A, P1 x * P2 x -* Q1 x * Q2 x.
  Proof.
    apply all_intro. intros x.
    eapply entails_trans; [apply star_mono; apply (all_elim A x) | apply wand_frame_hor].
  Qed.

  Lemma wandQ_frame_ver (P Q R : A -> mpred) :
    (ALL x : A, P x -* Q x) * (ALL x : A, Q x -* R x) |-- ALL x : A, P x -* R x.
  Proof.
    apply all_intro. intros x.
    eapply entails_trans; [apply star_mono; apply (all_elim A x) | apply wand_frame_ver].
  Qed.

  Lemma wandQ_frame_refine {B : Type} (P Q : A -> mpred) (f : B -> A) :
    (ALL x : A, P x -* Q x) |-- ALL y : B, P (f y) -* Q (f y).
  Proof. apply all_intro. intros y. apply (all_left A (f y)), entails_refl. Qed.
End Quantified.

(** * Structures with a hole *)

(** Put any [t] at [hole], and [P t] stands at [root]. *)
Definition partialT {T A : Type} (rep : T -> A -> mpred) (P : T -> T) (root hole : A) : mpred :=
  ALL t : T, rep t hole -* rep (P t) root.

Section Partial.
  Context {T A : Type} (rep : T -> A -> mpred).

  (** How a layer is made: from what folds the predicate around any [t]. *)
  Lemma partialT_intro (P : T -> T) (root hole : A) (F : mpred) :
    (forall t, rep t hole * F |-- rep (P t) root) -> F |-- partialT rep P root hole.
  Proof. intros H. apply all_intro. intros t. apply wand_intro, H. Qed.

  Lemma partialT_empty (p : A) : emp |-- partialT rep (fun t => t) p p.
  Proof. apply partialT_intro. intros t. apply entails_eq, star_emp. Qed.

  Lemma partialT_fill (t : T) (P : T -> T) (root hole : A) :
    rep t hole * partialT rep P root hole |-- rep (P t) root.
  Proof. apply (wandQ_frame_elim (fun t => rep t hole) (fun t => rep (P t) root)). Qed.

  Lemma partialT_compose (P Q : T -> T) (root middle hole : A) :
    partialT rep P root middle * partialT rep Q middle hole
    |-- partialT rep (fun t => P (Q t)) root hole.
  Proof.
    apply partialT_intro. intros t. rewrite star_swap, star_comm.
    eapply entails_trans; [apply star_mono_l |]; apply partialT_fill.
  Qed.
End Partial.
