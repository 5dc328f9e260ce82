(** The derived rules of separation logic, and of single cells. *)
From Coq Require Import ZArith Lia.
From Wand2Coq Require Import Scalar Base HeapInterface HeapLaws.
Local Open Scope Z_scope.
Local Open Scope logic.

(** * Separating conjunction and wand *)

(** The same as [*], but grouping to the right, as the prover's chains of conjuncts do. *)
Notation "P ** Q" := (sepcon P Q) (at level 41, right associativity, only parsing) : logic.

Lemma entails_eq (P Q : mpred) : P = Q -> P |-- Q.
Proof. intros ->. apply entails_refl. Qed.

Lemma emp_star (P : mpred) : emp * P = P.
Proof. rewrite star_comm. apply star_emp. Qed.

Lemma star_swap (P Q R : mpred) : P * (Q * R) = Q * (P * R).
Proof. rewrite <- !star_assoc, (star_comm P). reflexivity. Qed.

Lemma star_exchange (P Q R S : mpred) : P * Q * (R * S) = P * R * (Q * S).
Proof. rewrite !star_assoc, (star_swap Q). reflexivity. Qed.

Lemma star_mono_l (P P' Q : mpred) : (P |-- P') -> P * Q |-- P' * Q.
Proof. intros H. apply star_mono; [exact H | apply entails_refl]. Qed.

Lemma star_mono_r (P Q Q' : mpred) : (Q |-- Q') -> P * Q |-- P * Q'.
Proof. intros H. apply star_mono; [apply entails_refl | exact H]. Qed.

Lemma wand_intro (P Q R : mpred) : (Q * P |-- R) -> P |-- Q -* R.
Proof. rewrite star_comm. apply wand_adjoint. Qed.

Lemma wand_elim (P Q : mpred) : P * (P -* Q) |-- Q.
Proof. rewrite star_comm. apply wand_adjoint, entails_refl. Qed.

Lemma wand_mono (P P' Q Q' : mpred) : (P' |-- P) -> (Q |-- Q') -> P -* Q |-- P' -* Q'.
Proof.
  intros HP HQ. apply wand_intro. eapply entails_trans; [apply star_mono_l, HP |].
  eapply entails_trans; [apply wand_elim | exact HQ].
Qed.

(** * Facts *)

Lemma guard_intro (F : Prop) (P Q : mpred) : F -> (P |-- Q) -> P |-- !! F && Q.
Proof. intros HF H. apply and_intro; [apply fact_intro, HF | exact H]. Qed.

Lemma guard_true (F : Prop) (P : mpred) : F -> !! F && P = P.
Proof.
  intros HF. apply entails_antisym; [apply and_second | apply guard_intro, entails_refl; exact HF].
Qed.

Lemma guard_star (F : Prop) (P Q : mpred) : (!! F && P) * Q = !! F && (P * Q).
Proof.
  apply entails_antisym.
  - apply wand_adjoint, fact_elim. intros HF. apply wand_adjoint, guard_intro, entails_refl.
    exact HF.
  - apply fact_elim. intros HF. rewrite (guard_true F P HF). apply entails_refl.
Qed.

Lemma star_guard (F : Prop) (P Q : mpred) : P * (!! F && Q) = !! F && (P * Q).
Proof. rewrite star_comm, guard_star, star_comm. reflexivity. Qed.

(** A fact that an assertion implies may be used without giving the assertion up. *)
Lemma fact_use (F : Prop) (P Q : mpred) : (P |-- !! F) -> (F -> P |-- Q) -> P |-- Q.
Proof.
  intros HF H. eapply entails_trans; [apply and_intro; [exact HF | apply entails_refl] |].
  apply fact_elim, H.
Qed.

Lemma fact_keep (F : Prop) (P : mpred) : (P |-- !! F) -> P |-- !! F && P.
Proof. intros HF. apply and_intro; [exact HF | apply entails_refl]. Qed.

Lemma fact_mono (F G : Prop) (P : mpred) : (P |-- !! F) -> (F -> G) -> P |-- !! G.
Proof. intros HF H. apply (fact_use F); [exact HF | auto using fact_intro]. Qed.

Lemma fact_both (F G : Prop) (P : mpred) : (P |-- !! F) -> (P |-- !! G) -> P |-- !! (F /\ G).
Proof. intros HF HG. apply (fact_use F _ _ HF). intros f. apply (fact_mono G); auto. Qed.

Lemma fact_frame_l (F : Prop) (P Q : mpred) : (P |-- !! F) -> P * Q |-- !! F.
Proof.
  intros HF. eapply entails_trans; [apply star_mono_l, fact_keep, HF |].
  rewrite guard_star. apply and_first.
Qed.

Lemma fact_frame_r (F : Prop) (P Q : mpred) : (Q |-- !! F) -> P * Q |-- !! F.
Proof. rewrite star_comm. apply fact_frame_l. Qed.

Lemma false_elim (P Q : mpred) : (P |-- !! False) -> P |-- Q.
Proof. intros H. apply (fact_use False _ _ H). intros []. Qed.

(** * Quantifiers and disjunction *)

Lemma exists_right (A : Type) (x : A) (P : mpred) (Q : A -> mpred) : (P |-- Q x) -> P |-- exp Q.
Proof. intros H. eapply entails_trans; [exact H | apply exists_intro]. Qed.

Lemma all_left (A : Type) (x : A) (P : A -> mpred) (Q : mpred) : (P x |-- Q) -> allp P |-- Q.
Proof. intros H. eapply entails_trans; [apply all_elim | exact H]. Qed.

Lemma exists_star (A : Type) (P : A -> mpred) (Q : mpred) : exp P * Q = EX x : A, P x * Q.
Proof.
  apply entails_antisym.
  - apply wand_adjoint, exists_elim. intros x. apply wand_adjoint.
    apply (exists_right A x), entails_refl.
  - apply exists_elim. intros x. apply star_mono_l, exists_intro.
Qed.

Lemma either_star (P Q R : mpred) : (P || Q) * R = (P * R) || (Q * R).
Proof.
  apply entails_antisym.
  - apply wand_adjoint, or_elim; apply wand_adjoint; [apply or_first | apply or_second].
  - apply or_elim; apply star_mono_l; [apply or_first | apply or_second].
Qed.

(** * Validity *)

Lemma valid_frame_l (p : val) (P Q : mpred) :
  (P |-- valid_pointer p) -> P * Q |-- valid_pointer p.
Proof. intros H. eapply entails_trans; [apply star_mono_l, H | apply valid_frame]. Qed.

(** * Cells

    From here on, a lemma whose premise is an equation for [size] takes it as [eq_refl], so that
    its conclusion holds the number itself. For the same reason [address_limit] is spelt out. *)

Lemma scalar_size_positive (s : scalar) : 0 < scalar_size s.
Proof. destruct s as [[] |]; reflexivity. Qed.

Lemma room_bytes (s : scalar) (p : val) : room s p |-- bytes p (scalar_size s).
Proof. apply and_second. Qed.

Lemma room_address (s : scalar) (p : val) :
  room s p |-- !! (isptr p /\ position p + scalar_size s < address_limit)%Z.
Proof.
  eapply entails_trans; [apply room_bytes |]. eapply fact_mono; [apply bytes_bounds | tauto].
Qed.

Lemma room_facts (s : scalar) : forall p : val, room s p |-- !! isptr p && room s p.
Proof. intros p. apply fact_keep. eapply fact_mono; [apply room_address | tauto]. Qed.

Lemma room_bound (s : scalar) (size : Z) : scalar_size s = size ->
  forall p : val, room s p |-- !! (position p + size < 18446744073709551616) && room s p.
Proof. intros <- p. apply fact_keep. eapply fact_mono; [apply room_address | easy]. Qed.

(** What follows from a weaker assertion follows from a stronger one. *)
Lemma facts_through (F : Prop) (P Q : mpred) : (P |-- Q) -> (Q |-- !! F && Q) -> P |-- !! F && P.
Proof.
  intros H HF. apply fact_keep. eapply entails_trans; [exact H |].
  eapply entails_trans; [exact HF | apply and_first].
Qed.

Lemma int_at_facts (t : integer) :
  forall (p : val) (v : Z), int_at t p v |-- !! (isptr p /\ in_range t v) && int_at t p v.
Proof.
  intros p v. apply fact_keep, fact_both; [| apply int_at_range].
  eapply entails_trans; [apply int_at_room |]. eapply fact_mono; [apply room_address | tauto].
Qed.

Lemma ptr_at_facts : forall p v : val, ptr_at p v |-- !! isptr p && ptr_at p v.
Proof. intros p v. eapply facts_through; [apply ptr_at_room | apply room_facts]. Qed.

Lemma ptr_at_value : forall p v : val, ptr_at p v |-- !! (isptr v \/ v = nullval) && ptr_at p v.
Proof.
  intros p v. apply fact_keep. eapply fact_mono; [apply ptr_at_range | apply address_or_null].
Qed.

Lemma int_at_bound (t : integer) (size : Z) : scalar_size (Integer t) = size ->
  forall (p : val) (v : Z),
    int_at t p v |-- !! (position p + size < 18446744073709551616) && int_at t p v.
Proof. intros H p v. eapply facts_through; [apply int_at_room | apply room_bound, H]. Qed.

Lemma ptr_at_bound (size : Z) : scalar_size Pointer = size ->
  forall p v : val, ptr_at p v |-- !! (position p + size < 18446744073709551616) && ptr_at p v.
Proof. intros H p v. eapply facts_through; [apply ptr_at_room | apply room_bound, H]. Qed.

Lemma room_overlap (s t : scalar) : forall p : val, room s p * room t p |-- !! False && emp.
Proof.
  intros p. apply false_elim. eapply entails_trans; [apply star_mono; apply room_bytes |].
  apply bytes_overlap; apply scalar_size_positive.
Qed.

Lemma room_valid (s : scalar) : forall p : val, room s p |-- valid_pointer p.
Proof.
  intros p. eapply entails_trans; [apply room_bytes |].
  rewrite <- (offset_zero p) at 2. apply bytes_valid. pose proof (scalar_size_positive s). lia.
Qed.

Lemma room_end_valid (s : scalar) (size : Z) : scalar_size s = size ->
  forall p : val, room s p |-- weak_valid_pointer (offset p size).
Proof.
  intros <- p. eapply entails_trans; [apply room_bytes |].
  apply bytes_end_valid, scalar_size_positive.
Qed.
