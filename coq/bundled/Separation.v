(** The laws of the connectives, proved in the model. *)
From Coq Require Import ZArith FunctionalExtensionality PropExtensionality.
From Wand2Coq Require Import Words Memory Assertions.
Local Open Scope logic.

Local Transparent derives prop andp orp allp exp emp sepcon wand.

Definition empty_heap : heap := fun _ _ => None.

Definition union (h1 h2 : heap) : heap := fun b i => if h1 b i then h1 b i else h2 b i.

Lemma heap_eq (h1 h2 : heap) : (forall b i, h1 b i = h2 b i) -> h1 = h2.
Proof. intros same. extensionality b. extensionality i. apply same. Qed.

Lemma derives_antisym (P Q : mpred) : (P |-- Q) -> (Q |-- P) -> P = Q.
Proof.
  destruct P as [P], Q as [Q]. intros there back. f_equal. extensionality h.
  apply propositional_extensionality. split; [apply there | apply back].
Qed.

Lemma derives_at (P Q : mpred) (h : heap) : (P |-- Q) -> satisfies P h -> satisfies Q h.
Proof. intros entails. apply entails. Qed.

Lemma derives_refl (P : mpred) : P |-- P.
Proof. now intros h. Qed.

Lemma derives_trans (P Q R : mpred) : (P |-- Q) -> (Q |-- R) -> P |-- R.
Proof. intros first second h holds. apply second, first, holds. Qed.

Lemma splits_comm (h h1 h2 : heap) : splits h h1 h2 -> splits h h2 h1.
Proof. intros parts b i. destruct (parts b i); auto. Qed.

Lemma splits_empty (h : heap) : splits h h empty_heap.
Proof. now left. Qed.

Lemma splits_first (h h1 h2 : heap) (b : block) (i : Z) (c : content) :
  splits h h1 h2 -> h1 b i = Some c -> h b i = Some c.
Proof. intros parts held. destruct (parts b i) as [[]|[]]; congruence. Qed.

Lemma sepcon_comm (P Q : mpred) : P * Q = Q * P.
Proof.
  apply derives_antisym; intros h (h1 & h2 & parts%splits_comm & first & second);
    now exists h2, h1.
Qed.

Lemma sepcon_assoc (P Q R : mpred) : P * Q * R = P * (Q * R).
Proof.
  assert (rotate : forall P Q R, P * Q * R |-- P * (Q * R)).
  { clear. intros P Q R h (h12 & h3 & outer & (h1 & h2 & inner & inP & inQ) & inR).
    exists h1, (union h2 h3). split; [|split; [|exists h2, h3; split]]; auto.
    all: intros b i; unfold union; destruct (outer b i) as [[]|[]], (inner b i) as [[]|[]].
    all: destruct (h2 b i); (left; split; congruence) || (right; split; congruence). }
  apply derives_antisym; [apply rotate|].
  rewrite (sepcon_comm P), (sepcon_comm Q), (sepcon_comm (P * Q)), (sepcon_comm P Q). apply rotate.
Qed.

Lemma sepcon_emp (P : mpred) : P * emp = P.
Proof.
  apply derives_antisym.
  - intros h (h1 & h2 & parts & inP & empty). replace h with h1; [assumption|].
    apply heap_eq. intros b i. specialize (empty b i). destruct (parts b i) as [[]|[]]; congruence.
  - intros h inP. exists h, empty_heap. repeat split; auto using splits_empty.
Qed.

Lemma emp_sepcon (P : mpred) : emp * P = P.
Proof. rewrite sepcon_comm. apply sepcon_emp. Qed.

Lemma sepcon_derives (P P' Q Q' : mpred) : (P |-- P') -> (Q |-- Q') -> P * Q |-- P' * Q'.
Proof. intros first second h (h1 & h2 & parts & inP & inQ). exists h1, h2. auto. Qed.

Lemma wand_sepcon_adjoint (P Q R : mpred) : (P * Q |-- R) <-> (P |-- Q -* R).
Proof.
  split.
  - intros entails h1 inP h h2 parts inQ. apply entails. now exists h1, h2.
  - intros entails h (h1 & h2 & parts & inP & inQ). exact (entails h1 inP h h2 parts inQ).
Qed.

(** * Reasoning about one heap under a frame *)

Lemma framed_mono (P Q F : mpred) (h : heap) :
  (P |-- Q) -> satisfies (P * F) h -> satisfies (Q * F) h.
Proof. intros entails. apply sepcon_derives; [assumption | apply derives_refl]. Qed.

Lemma framed_fact (A : Prop) (P F : mpred) (h : heap) :
  satisfies ((!! A && P) * F) h <-> A /\ satisfies (P * F) h.
Proof.
  split.
  - intros (h1 & h2 & parts & (fact & inP) & inF). split; [exact fact | now exists h1, h2].
  - intros (fact & h1 & h2 & parts & inP & inF). now exists h1, h2.
Qed.

Lemma framed_exists (A : Type) (P : A -> mpred) (F : mpred) (h : heap) :
  satisfies (exp P * F) h <-> exists x, satisfies (P x * F) h.
Proof.
  split.
  - intros (h1 & h2 & parts & (x & inP) & inF). now exists x, h1, h2.
  - intros (x & h1 & h2 & parts & inP & inF). exists h1, h2. repeat split; auto. now exists x.
Qed.

Lemma framed_or (P Q F : mpred) (h : heap) :
  satisfies ((P || Q) * F) h -> satisfies (P * F) h \/ satisfies (Q * F) h.
Proof. intros (h1 & h2 & parts & [inP | inQ] & inF); [left | right]; now exists h1, h2. Qed.

Lemma framed_pure (A : Prop) (P F : mpred) (h : heap) : (P |-- !! A) -> satisfies (P * F) h -> A.
Proof. intros entails (h1 & h2 & _ & inP & _). exact (entails h1 inP). Qed.
