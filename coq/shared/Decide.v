(** Decisions for the conditions of [if]. A fact has one instance, which follows its syntax. Those
    for the comparisons and for negation are in [Code]. *)
From Coq Require Import ZArith List Bool.
From Wand2Coq Require Import Scalar Base Code.
Local Open Scope Z_scope.

#[export] Instance decide_True : Decision True := left I.
#[export] Instance decide_False : Decision False := right (fun absurd => absurd).

(** These three cost more than [decide_not] and [decide_in_range], whose facts unfold to theirs. *)
#[export] Instance decide_and (P Q : Prop) (DP : Decision P) (DQ : Decision Q)
  : Decision (P /\ Q) | 10.
Proof. destruct DP; [destruct DQ; [left | right] | right]; tauto. Defined.

#[export] Instance decide_or (P Q : Prop) (DP : Decision P) (DQ : Decision Q)
  : Decision (P \/ Q) | 10.
Proof. destruct DP; [left | destruct DQ; [left | right]]; tauto. Defined.

#[export] Instance decide_implies (P Q : Prop) (DP : Decision P) (DQ : Decision Q)
  : Decision (P -> Q) | 10.
Proof. destruct DP; [destruct DQ; [left | right] | left]; tauto. Defined.

#[export] Instance decide_in_range (t : integer) (z : Z) : Decision (in_range t z) :=
  decide_and _ _ (decide_Z_le _ _) (decide_Z_le _ _).

#[export] Instance decide_isptr (p : val) : Decision (isptr p).
Proof. destruct p; solve [left; exact I | right; intros []]. Defined.

#[export] Instance decide_bool_eq (a b : bool) : Decision (a = b) := bool_dec a b.

#[export] Instance decide_list_eq (A : Type) (D : forall x y : A, Decision (x = y)) (a b : list A)
  : Decision (a = b) := list_eq_dec D a b.

#[export] Instance decide_option_eq (A : Type) (D : forall x y : A, Decision (x = y))
    (a b : option A) : Decision (a = b).
Proof. unfold Decision in *. decide equality. Defined.

(** Decides the equality of a datatype, which may hold itself inside lists and options. *)
Ltac decide_datatype :=
  let recursion := fresh "recursion" in
  let rec field :=
    lazymatch goal with
    | |- {@eq (list _) _ _} + {_} => apply list_eq_dec; intros ? ?; field
    | |- {@eq (option _) _ _} + {_} => apply decide_option_eq; intros ? ?; unfold Decision; field
    | |- {?a = ?b} + {_} => first [apply recursion | clear recursion; exact (decide (a = b))]
    end in
  unfold Decision; fix recursion 1; intros ? ?; decide equality; field.

(** [f[x := v]]. *)
Definition update_function {A B : Type} {D : forall x y : A, Decision (x = y)}
    (f : A -> B) (x : A) (v : B) : A -> B :=
  fun y => if decide (y = x) then v else f y.
