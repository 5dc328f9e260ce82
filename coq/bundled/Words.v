(** Machine words, and the values that a C program computes with. *)
From Coq Require Import ZArith Eqdep_dec.
Local Open Scope Z_scope.

Record word (modulus : positive) : Set := {
  word_value : Z;
  word_reduced : (word_value mod Z.pos modulus =? word_value) = true
}.
Arguments word_value {modulus}.

Lemma mod_reduced (modulus : positive) (z : Z) :
  ((z mod Z.pos modulus) mod Z.pos modulus =? z mod Z.pos modulus) = true.
Proof. apply Z.eqb_eq, Z.mod_mod. discriminate. Qed.

(** Reduces to [eq_refl], so that equal closed words are equal by computation. *)
Definition recompute {b : bool} : b = true -> b = true :=
  match b with true => fun _ => eq_refl | false => fun proof => proof end.

Definition word_of (modulus : positive) (z : Z) : word modulus :=
  Build_word modulus (z mod Z.pos modulus) (recompute (mod_reduced modulus z)).

Lemma word_eq (modulus : positive) (a b : word modulus) : word_value a = word_value b -> a = b.
Proof.
  destruct a as [a Ha], b as [b Hb]. cbn. intros <-. f_equal. apply UIP_dec, Bool.bool_dec.
Qed.

Lemma word_range (modulus : positive) (a : word modulus) : 0 <= word_value a < Z.pos modulus.
Proof.
  destruct a as [a Ha]. cbn. apply Z.eqb_eq in Ha. rewrite <- Ha. now apply Z.mod_pos_bound.
Qed.

Definition word_eq_dec (modulus : positive) (a b : word modulus) : {a = b} + {a <> b} :=
  match Z.eq_dec (word_value a) (word_value b) with
  | left same => left (word_eq modulus a b same)
  | right differ => right (fun same => differ (f_equal word_value same))
  end.

Module Int.
  Definition int : Set := word 4294967296.
  Definition repr (z : Z) : int := word_of _ z.
  Definition unsigned (n : int) : Z := word_value n.
End Int.

Module Int64.
  Definition int : Set := word 18446744073709551616.
  Definition repr (z : Z) : int := word_of _ z.
  Definition unsigned (n : int) : Z := word_value n.
End Int64.

Arguments Int.repr : simpl never.
Arguments Int64.repr : simpl never.

Definition block : Set := positive.

Inductive val : Set :=
  | Vundef
  | Vint (n : Int.int)
  | Vlong (n : Int64.int)
  | Vptr (b : block) (i : Int64.int).

Definition nullval : val := Vlong (Int64.repr 0).

Definition isptr (p : val) : Prop := match p with Vptr _ _ => True | _ => False end.

Definition is_pointer_or_null (p : val) : Prop :=
  match p with Vptr _ _ => True | Vlong _ => p = nullval | _ => False end.

Definition block_of (p : val) : block := match p with Vptr b _ => b | _ => 1%positive end.

Definition position (p : val) : Z := match p with Vptr _ i => Int64.unsigned i | _ => 0 end.

Definition offset (p : val) (n : Z) : val :=
  match p with Vptr b i => Vptr b (Int64.repr (Int64.unsigned i + n)) | _ => p end.
Arguments offset : simpl never.

Definition val_eq_dec (p q : val) : {p = q} + {p <> q}.
Proof. decide equality; apply word_eq_dec || apply Pos.eq_dec. Defined.
