(** What proofs of facts are replayed with: some laws of logic, and tactics that run one decision
    procedure on just the facts that they are given. *)
From Coq Require Import ZArith Lia FunctionalExtensionality.
From Wand2Coq Require Import Scalar Base Code Decide.
From Wand2Coq Require Export Arithmetic Lists Pointers.
Local Open Scope Z_scope.

(** Otherwise [lia] leaves a file in the directory where Coq runs. *)
#[export] Unset Lia Cache.

Lemma decided (P : Prop) {D : Decision P} : P \/ ~ P.
Proof. destruct D; auto. Qed.

Lemma by_contradiction {P : Prop} {D : Decision P} : ~ ~ P -> P.
Proof. destruct D; tauto. Qed.

Lemma when_true (A : Type) (P : Prop) (D : Decision P) (x a b : A) :
  x = (if @decide P D then a else b) -> P -> x = a.
Proof. destruct (decide P); tauto. Qed.

Lemma when_false (A : Type) (P : Prop) (D : Decision P) (x a b : A) :
  x = (if @decide P D then a else b) -> ~ P -> x = b.
Proof. destruct (decide P); tauto. Qed.

(** The arguments are read off the equation, since unification would evaluate the condition. *)
Ltac take_branch rule equation :=
  let proof := constr:(equation) in
  let statement := type of proof in
  lazymatch eval cbv beta iota in statement with
  | @eq ?A ?x (if @decide ?P ?D then ?a else ?b) => exact (rule A P D x a b proof)
  end.

Notation then_branch equation := ltac:(take_branch when_true equation) (only parsing).
Notation else_branch equation := ltac:(take_branch when_false equation) (only parsing).

Lemma to_right {P Q : Prop} : P = Q -> P -> Q.
Proof. now intros ->. Qed.

Lemma to_left {P Q : Prop} : P = Q -> Q -> P.
Proof. now intros ->. Qed.

Lemma not_right {P Q : Prop} : P = Q -> ~ P -> ~ Q.
Proof. now intros ->. Qed.

Lemma neither_side {P Q : Prop} : ~ (P \/ Q) -> ~ P /\ ~ Q.
Proof. tauto. Qed.

Lemma not_either {P Q : Prop} : ~ P -> ~ Q -> ~ (P \/ Q).
Proof. tauto. Qed.

Lemma not_implied {P Q : Prop} : ~ (P -> Q) -> ~ ~ P /\ ~ Q.
Proof. tauto. Qed.

Lemma other_right {P Q : Prop} : P \/ Q -> ~ P -> Q.
Proof. tauto. Qed.

Lemma other_left {P Q : Prop} : P \/ Q -> ~ Q -> P.
Proof. tauto. Qed.

Lemma none_exists {A : Type} (P : A -> Prop) : ~ (exists x, P x) -> forall x, ~ P x.
Proof. eauto. Qed.

Lemma same_fact (P Q : Prop) : (P -> Q) /\ (Q -> P) -> P = Q.
Proof. apply prop_ext. Qed.

Lemma same_function {A B : Type} (f g : A -> B) : (forall x, f x = g x) -> f = g.
Proof. apply functional_extensionality. Qed.

Lemma updated_at {A B : Type} {D : forall x y : A, Decision (x = y)} (f : A -> B) (x : A) (v : B)
    (y : A) : update_function f x v y = if decide (y = x) then v else f y.
Proof. reflexivity. Qed.

Lemma by_computation (P : Prop) {D : Decision P} : (if D then true else false) = true -> P.
Proof. now destruct D. Qed.

Lemma computes_to (a b : Z) : a = b -> a = b.
Proof. trivial. Qed.

Lemma named_value {A : Type} (a : A) {G : Prop} : (forall x, a = x -> G) -> G.
Proof. eauto. Qed.

(** Makes the goal [forall x, a = x -> goal], so that a split on [x] leaves [a] as it is. *)
Ltac name_value a := refine (named_value a _).

(** Turns a tuple of proofs into premises of the goal, and clears every hypothesis. *)
Ltac keep_only facts :=
  let rec bring rest :=
    lazymatch rest with
    | (?first, ?last) => bring last; bring first
    | _ => let P := type of rest in refine ((_ : P -> _) rest)
    end in
  bring facts; clear.

Lemma equation_bounds (a b : Z) : a = b -> a <= b <= a.
Proof. lia. Qed.

Ltac equations_to_bounds :=
  intros;
  repeat lazymatch goal with
  | H : _ /\ _ |- _ => destruct H
  | H : @eq Z _ _ |- _ => apply equation_bounds in H
  end.

(** When [lia] solves equations that have large coefficients, its certificate can be wrong. *)
Ltac lia_from facts :=
  keep_only facts; cbv beta iota delta [in_range least greatest];
  first [lia | equations_to_bounds; lia].

Ltac congruence_from facts := keep_only facts; cbv beta iota; congruence.

(** Refutes an equation between a value and a larger one. *)
Ltac cycle_from size equation :=
  generalize (f_equal size equation); clear; cbv beta iota; lia.
