(** Lists indexed by [Z], under VST's names. *)
From Coq Require Import ZArith List Bool.
From Wand2Coq Require Import Words Assertions.
Local Open Scope Z_scope.

Class Inhabitant (A : Type) : Type := default : A.

#[export] Instance Inhabitant_Z : Inhabitant Z := 0.
#[export] Instance Inhabitant_nat : Inhabitant nat := O.
#[export] Instance Inhabitant_bool : Inhabitant bool := false.
#[export] Instance Inhabitant_Prop : Inhabitant Prop := False.
#[export] Instance Inhabitant_val : Inhabitant val := Vundef.
#[export] Instance Inhabitant_mpred : Inhabitant mpred := FF.
#[export] Instance Inhabitant_list {A : Type} : Inhabitant (list A) := nil.
#[export] Instance Inhabitant_option {A : Type} : Inhabitant (option A) := None.
#[export] Instance Inhabitant_fun {A B : Type} {b : Inhabitant B} : Inhabitant (A -> B) :=
  fun _ => b.
#[export] Instance Inhabitant_pair {A B : Type} {a : Inhabitant A} {b : Inhabitant B}
  : Inhabitant (A * B) := (a, b).

Definition Znth {A : Type} {d : Inhabitant A} (i : Z) (l : list A) : A :=
  if i <? 0 then default else nth (Z.to_nat i) l default.

Definition sublist {A : Type} (lo hi : Z) (l : list A) : list A :=
  skipn (Z.to_nat lo) (firstn (Z.to_nat hi) l).

Definition upd_Znth {A : Type} (i : Z) (l : list A) (x : A) : list A :=
  if (0 <=? i) && (i <? Zlength l)
  then firstn (Z.to_nat i) l ++ x :: skipn (S (Z.to_nat i)) l
  else l.

Definition Zrepeat {A : Type} (x : A) (n : Z) : list A := repeat x (Z.to_nat n).

Lemma Znth_def : forall (A : Type) (d : Inhabitant A) (i : Z) (l : list A),
  Znth i l = if i <? 0 then default else nth (Z.to_nat i) l default.
Proof. reflexivity. Qed.

Lemma sublist_def : forall (A : Type) (lo hi : Z) (l : list A),
  sublist lo hi l = skipn (Z.to_nat lo) (firstn (Z.to_nat hi) l).
Proof. reflexivity. Qed.

Lemma upd_Znth_def : forall (A : Type) (i : Z) (l : list A) (x : A),
  0 <= i < Zlength l -> upd_Znth i l x = firstn (Z.to_nat i) l ++ x :: skipn (S (Z.to_nat i)) l.
Proof. intros A i l x [low%Z.leb_le high%Z.ltb_lt]. unfold upd_Znth. now rewrite low, high. Qed.

Lemma upd_Znth_outside : forall (A : Type) (i : Z) (l : list A) (x : A),
  ~ 0 <= i < Zlength l -> upd_Znth i l x = l.
Proof.
  intros A i l x outside. unfold upd_Znth.
  destruct (Z.leb_spec 0 i), (Z.ltb_spec i (Zlength l)); try reflexivity. tauto.
Qed.

Lemma Zrepeat_def : forall (A : Type) (x : A) (n : Z), Zrepeat x n = repeat x (Z.to_nat n).
Proof. reflexivity. Qed.
