(** Goals that hold a list of conjuncts, and the rules of entailment between such lists. *)
From Coq Require Import ZArith List.
From Wand2Coq Require Import Scalar Base HeapInterface HeapLaws Contract Heap Layout.
Import ListNotations.
Local Open Scope logic.

(** What is to be achieved from a heap. Its two laws let one set of rules work on the heap,
    whether the aim is an entailment or the rest of a program. *)
Record aim : Type := {
  is_met : mpred -> Prop;
  met_stronger : forall P Q : mpred, (P |-- Q) -> is_met Q -> is_met P;
  met_each : forall (A : Type) (P : A -> mpred), (forall x, is_met (P x)) -> is_met (exp P)
}.

Definition from_heap (R : list mpred) (a : aim) : Prop := is_met a (stars R).

Definition to_reach (G : list mpred) : aim := {|
  is_met := fun H => H |-- stars G;
  met_stronger := fun P Q => entails_trans P Q _;
  met_each := fun A P => exists_elim A P _
|}.

(** Part of the heap satisfies [P]. *)
Definition to_find (P : mpred) : aim := to_reach [P; !! True].

(** * Lists of conjuncts

    These functions occur in no user's term, so tactics may unfold them anywhere. *)

Fixpoint conjunct_at (i : nat) (R : list mpred) : mpred :=
  match i, R with
  | _, [] => emp
  | O, P :: _ => P
  | S i, _ :: R => conjunct_at i R
  end.

Fixpoint all_but (i : nat) (R : list mpred) : list mpred :=
  match i, R with
  | _, [] => []
  | O, _ :: R => R
  | S i, P :: R => P :: all_but i R
  end.

Fixpoint put_before (first R : list mpred) : list mpred :=
  match first with [] => R | P :: first => P :: put_before first R end.

Fixpoint marked_in (marks : list bool) (R : list mpred) : list mpred :=
  match marks, R with
  | true :: marks, P :: R => P :: marked_in marks R
  | false :: marks, _ :: R => marked_in marks R
  | _, _ => []
  end.

Fixpoint unmarked_in (marks : list bool) (R : list mpred) : list mpred :=
  match marks, R with
  | true :: marks, _ :: R => unmarked_in marks R
  | false :: marks, P :: R => P :: unmarked_in marks R
  | _, _ => R
  end.

(** Each index counts what the earlier ones have left. *)
Fixpoint taken_in_turn (indices : list nat) (R G : list mpred) : list mpred :=
  match indices with
  | [] => G
  | i :: indices => conjunct_at i R :: taken_in_turn indices (all_but i R) G
  end.

Fixpoint left_in_turn (indices : list nat) (R : list mpred) : list mpred :=
  match indices with [] => R | i :: indices => left_in_turn indices (all_but i R) end.

Definition marks_at (indices : list Z) : list bool :=
  map (fun i => existsb (Z.eqb (Z.of_nat i)) indices)
    (seq 0 (S (Z.to_nat (fold_right Z.max 0%Z indices)))).

Lemma stars_at (i : nat) : forall R : list mpred, stars R = conjunct_at i R * stars (all_but i R).
Proof.
  induction i as [| i IH]; intros [| P R]; try (symmetry; apply emp_star); cbn [conjunct_at all_but].
  - apply stars_first.
  - rewrite !stars_first, (IH R). apply star_swap.
Qed.

Lemma stars_before (first R : list mpred) : stars (put_before first R) = stars first * stars R.
Proof.
  induction first as [| P first IH]; cbn [put_before]; [symmetry; apply emp_star |].
  rewrite !stars_first, IH. symmetry. apply star_assoc.
Qed.

Lemma stars_marked (marks : list bool) :
  forall R : list mpred, stars R = stars (marked_in marks R) * stars (unmarked_in marks R).
Proof.
  induction marks as [| [] marks IH]; intros [| P R]; try (symmetry; apply emp_star);
    cbn [marked_in unmarked_in]; rewrite !stars_first, (IH R).
  - symmetry. apply star_assoc.
  - apply star_swap.
Qed.

(** * Rules on what is held *)

Section Held.
  Context (R : list mpred) (a : aim).

  Lemma from_weaker (R' : list mpred) : (stars R |-- stars R') -> from_heap R' a -> from_heap R a.
  Proof. apply met_stronger. Qed.

  Lemma met_given (F : Prop) (P : mpred) : (F -> is_met a P) -> is_met a (!! F && P).
  Proof.
    intros H. apply (met_stronger a _ (EX _ : F, P)), met_each, H.
    apply fact_elim. intros holds. apply (exists_right F holds), entails_refl.
  Qed.

  Lemma held_exists (A : Type) (P : A -> mpred) :
    (forall x, from_heap (P x :: R) a) -> from_heap (exp P :: R) a.
  Proof.
    unfold from_heap. intros H. rewrite stars_first, exists_star. apply met_each.
    intros x. rewrite <- stars_first. apply H.
  Qed.

  Lemma held_fact (F : Prop) (P : mpred) :
    (F -> from_heap (P :: R) a) -> from_heap (!! F && P :: R) a.
  Proof. unfold from_heap. rewrite !stars_first, guard_star. apply met_given. Qed.

  Lemma held_parts (parts : list mpred) :
    from_heap (put_before parts R) a -> from_heap (stars parts :: R) a.
  Proof. unfold from_heap. now rewrite stars_first, stars_before. Qed.

  Lemma held_replace (i : nat) (P : mpred) :
    (conjunct_at i R |-- P) -> from_heap (P :: all_but i R) a -> from_heap R a.
  Proof. intros H. apply from_weaker. rewrite stars_first, (stars_at i R). now apply star_mono_l. Qed.

  Lemma held_implies (i : nat) (F : Prop) :
    (conjunct_at i R |-- !! F && conjunct_at i R) -> (F -> from_heap R a) -> from_heap R a.
  Proof.
    intros H next. apply (met_stronger a _ (!! F && stars R)), met_given, next.
    rewrite (stars_at i R), <- guard_star. now apply star_mono_l.
  Qed.

  Lemma held_either (i : nat) (P Q : mpred) :
    conjunct_at i R = P || Q ->
    from_heap (P :: all_but i R) a -> from_heap (Q :: all_but i R) a -> from_heap R a.
  Proof.
    intros found first second.
    apply (met_stronger a _ (EX left_ : bool, stars ((if left_ then P else Q) :: all_but i R))).
    - rewrite (stars_at i R), found, either_star.
      apply or_elim; [apply (exists_right _ true) | apply (exists_right _ false)];
        rewrite stars_first; apply entails_refl.
    - apply met_each. now intros [].
  Qed.

  Lemma held_apply (marks : list bool) (P Q : mpred) :
    (P |-- Q) -> from_heap (marked_in marks R) (to_reach [P]) ->
    from_heap (Q :: unmarked_in marks R) a -> from_heap R a.
  Proof.
    intros law side. apply from_weaker. rewrite stars_first, (stars_marked marks R).
    apply star_mono_l. exact (entails_trans _ _ _ side law).
  Qed.

  Lemma held_absorb (i : nat) (marks : list bool) (P Q : mpred) :
    conjunct_at i R = (P -* Q) -> from_heap (marked_in marks (all_but i R)) (to_reach [P]) ->
    from_heap (Q :: unmarked_in marks (all_but i R)) a -> from_heap R a.
  Proof.
    intros found side. apply from_weaker.
    rewrite stars_first, (stars_at i R), found, (stars_marked marks (all_but i R)), <- star_assoc.
    apply star_mono_l. rewrite star_comm.
    exact (entails_trans _ _ _ (star_mono_l _ _ _ side) (wand_elim P Q)).
  Qed.

  Lemma held_valid (V : mpred) :
    (forall F : mpred, V * F |-- V) -> from_heap R (to_find V) ->
    ((stars R |-- V) -> from_heap R a) -> from_heap R a.
  Proof. intros absorbs side next. exact (next (entails_trans _ _ _ side (absorbs _))). Qed.
End Held.

(** * Rules on the first conjunct that is wanted *)

Section Wanted.
  Context (R G : list mpred).

  Lemma wanted_made (parts : list mpred) (P : mpred) :
    (stars parts |-- P) -> from_heap R (to_reach (put_before parts G)) ->
    from_heap R (to_reach (P :: G)).
  Proof.
    unfold from_heap. cbn [is_met to_reach]. rewrite stars_before, stars_first.
    intros makes H. exact (entails_trans _ _ _ H (star_mono_l _ _ _ makes)).
  Qed.

  Lemma wanted_held (i : nat) (P : mpred) :
    conjunct_at i R = P -> from_heap (all_but i R) (to_reach G) -> from_heap R (to_reach (P :: G)).
  Proof.
    unfold from_heap. cbn [is_met to_reach]. intros <- H.
    rewrite stars_first, (stars_at i R). now apply star_mono_r.
  Qed.

  Lemma wanted_spend (i : nat) (P Q Q' : mpred) :
    (conjunct_at i R |-- P -* Q) -> Q = Q' -> from_heap (all_but i R) (to_reach (P :: G)) ->
    from_heap R (to_reach (Q' :: G)).
  Proof.
    unfold from_heap. cbn [is_met to_reach]. rewrite !stars_first, (stars_at i R).
    intros is_wand <- H. eapply entails_trans; [apply star_mono; eassumption |].
    rewrite <- star_assoc. apply star_mono_l. rewrite star_comm. apply wand_elim.
  Qed.

  Lemma wanted_apart (marks : list bool) (P : mpred) :
    from_heap (marked_in marks R) (to_reach [P]) -> from_heap (unmarked_in marks R) (to_reach G) ->
    from_heap R (to_reach (P :: G)).
  Proof.
    unfold from_heap. cbn [is_met to_reach]. rewrite (stars_first P G), (stars_marked marks R).
    apply star_mono.
  Qed.

  Lemma wanted_all (A : Type) (P : A -> mpred) :
    (forall x, from_heap R (to_reach [P x])) -> from_heap R (to_reach [allp P]).
  Proof. apply all_intro. Qed.

  Lemma wanted_wand (P Q : mpred) :
    from_heap (P :: R) (to_reach [Q]) -> from_heap R (to_reach [P -* Q]).
  Proof. unfold from_heap. rewrite stars_first. apply wand_intro. Qed.

  Lemma found_held (i : nat) (P : mpred) : conjunct_at i R = P -> from_heap R (to_find P).
  Proof.
    intros <-. unfold from_heap. rewrite (stars_at i R). apply star_mono_r, fact_intro, I.
  Qed.

  Lemma found_null (V : mpred) : valid_pointer nullval = V -> from_heap R (to_find V).
  Proof.
    intros <-. unfold from_heap. rewrite <- (emp_star (stars R)).
    apply star_mono; [apply null_valid | apply fact_intro, I].
  Qed.

  Lemma found_weakly (p : val) :
    from_heap R (to_find (valid_pointer p)) -> from_heap R (to_find (weak_valid_pointer p)).
  Proof. intros H. exact (entails_trans _ _ _ H (star_mono_l _ _ _ (valid_weakly p))). Qed.
End Wanted.

Lemma wanted_in_turn (G : list mpred) (indices : list nat) : forall R : list mpred,
  from_heap (left_in_turn indices R) (to_reach G) ->
  from_heap R (to_reach (taken_in_turn indices R G)).
Proof.
  induction indices as [| i indices IH]; intros R H; [exact H |].
  exact (wanted_held R _ i _ eq_refl (IH _ H)).
Qed.

Lemma wanted_nothing : from_heap [] (to_reach []).
Proof. apply entails_refl. Qed.

Lemma entails_by_lists (P Q : mpred) : from_heap [P] (to_reach [Q]) -> P |-- Q.
Proof. exact (fun H => H). Qed.

(** * Equations *)

Lemma equal_applications (A B : Type) (f g : A -> B) (x y : A) : f = g -> x = y -> f x = g y.
Proof. now intros -> ->. Qed.

Lemma entails_after (P Q R : mpred) : P = Q -> (Q |-- R) -> P |-- R.
Proof. now intros ->. Qed.

Lemma entails_before (P Q R : mpred) : (P |-- Q) -> Q = R -> P |-- R.
Proof. now intros H <-. Qed.

Lemma first_branch (F : Prop) (D : Decision F) (P Q : mpred) : F -> (if D then P else Q) = P.
Proof. now destruct D. Qed.

Lemma second_branch (F : Prop) (D : Decision F) (P Q : mpred) : ~ F -> (if D then P else Q) = Q.
Proof. now destruct D. Qed.

Lemma by_constructor (A : Type) (t : A) (F : Prop) : (forall x, t = x -> F) -> F.
Proof. intros H. exact (H t eq_refl). Qed.

Lemma by_decision (F : Prop) (D : Decision F) (G : Prop) : (F -> G) -> (~ F -> G) -> G.
Proof. destruct D; auto. Qed.

(** Conversion should compute these away before it looks into the user's definitions. *)
#[global] Strategy expand [
  stars with_facts conjunct_at all_but put_before marked_in unmarked_in taken_in_turn left_in_turn].
