(** The ranges of C's integer types under conversion and arithmetic. Nothing here needs VST. *)
From Coq Require Import ZArith Bool Lia.
From Wand2Coq Require Import Scalar.
Local Open Scope Z_scope.

Ltac unfold_ranges := cbv [in_range least greatest] in *.

(** C's conversion to [t]. *)
Definition converted (t : integer) (z : Z) : Z :=
  match t with u1 => Z.b2z (negb (z =? 0)) | _ => wrap t z end.

Lemma includes_range (wide narrow : integer) (z : Z) :
  includes wide narrow = true -> in_range narrow z -> in_range wide z.
Proof. unfold includes, in_range. lia. Qed.

Lemma zero_range (t : integer) : in_range t 0.
Proof. now destruct t. Qed.

Lemma truth_range (t : integer) (b : bool) : in_range t (Z.b2z b).
Proof. now destruct t, b. Qed.

Lemma wrap_range (t : integer) (z : Z) : in_range t (wrap t z).
Proof.
  pose proof (zero_range t). pose proof (Z.mod_pos_bound (z - least t) (greatest t - least t + 1)).
  unfold in_range, wrap in *. lia.
Qed.

Lemma wrap_within (t : integer) (z : Z) : in_range t z -> wrap t z = z.
Proof. unfold in_range, wrap. intros. rewrite Z.mod_small; lia. Qed.

Lemma wrap_congruent (t : integer) (z : Z) :
  exists k, wrap t z = k * (greatest t - least t + 1) + z.
Proof.
  pose proof (zero_range t). unfold in_range, wrap in *.
  exists (- ((z - least t) / (greatest t - least t + 1))). rewrite Z.mod_eq; lia.
Qed.

Lemma wrap_unique (t : integer) (y z k : Z) :
  in_range t y -> y = k * (greatest t - least t + 1) + z -> wrap t z = y.
Proof.
  unfold in_range, wrap. intros.
  rewrite <- (Z.mod_unique_pos (z - least t) _ (- k) (y - least t)); lia.
Qed.

Lemma converted_range (t : integer) (z : Z) : in_range t (converted t z).
Proof. destruct t; apply wrap_range || apply truth_range. Qed.

Lemma converted_within (t : integer) (z : Z) : in_range t z -> converted t z = z.
Proof.
  destruct t; try apply wrap_within. unfold_ranges. intros.
  assert (z = 0 \/ z = 1) as [-> | ->] by lia; reflexivity.
Qed.

Lemma unsigned_nonnegative (t : integer) (z : Z) : is_signed t = false -> in_range t z -> 0 <= z.
Proof. unfold is_signed, in_range. lia. Qed.

Lemma toward_zero_range (t : integer) (z y : Z) :
  in_range t z -> 0 <= y <= z \/ z <= y <= 0 -> in_range t y.
Proof. pose proof (zero_range t). unfold in_range in *. lia. Qed.

Lemma quotient_range (t : integer) (x y : Z) :
  in_range t x -> 0 <= x -> 0 < y -> in_range t (x ÷ y).
Proof.
  intros range ? ?. apply (toward_zero_range _ _ _ range). left.
  split; [apply Z.quot_pos|apply Z.quot_le_upper_bound]; nia.
Qed.

Lemma remainder_range (t : integer) (x y : Z) : in_range t x -> y <> 0 -> in_range t (Z.rem x y).
Proof.
  intros range nonzero. apply (toward_zero_range _ _ _ range).
  pose proof (Z.rem_nonneg x y nonzero). pose proof (Z.rem_nonpos x y nonzero).
  pose proof (Z.rem_le (Z.abs x) (Z.abs y)) as smaller. rewrite Z.rem_abs in smaller; lia.
Qed.

Lemma shift_right_range (t : integer) (x n : Z) :
  in_range t x -> 0 <= n -> in_range t (Z.shiftr x n).
Proof.
  intros range ?. apply (toward_zero_range _ _ _ range). rewrite Z.shiftr_div_pow2 by assumption.
  assert (positive : 0 < 2 ^ n) by (apply Z.pow_pos_nonneg; lia).
  pose proof (Z.div_mod x (2 ^ n)). pose proof (Z.mod_pos_bound x _ positive). nia.
Qed.

(** A number is in range when its bits above the greatest value are all alike. *)
Lemma range_by_bits (t : integer) (z : Z) :
  in_range t z <->
  let high := Z.shiftr z (Z.log2 (greatest t + 1)) in high = 0 \/ is_signed t = true /\ high = -1.
Proof.
  cbv zeta. rewrite Z.shiftr_div_pow2 by apply Z.log2_nonneg.
  replace (2 ^ Z.log2 (greatest t + 1)) with (greatest t + 1) by now destruct t.
  unfold is_signed. destruct t; unfold_ranges; Z.div_mod_to_equations; lia.
Qed.

Lemma bitwise_range (t : integer) (x y : Z) :
  in_range t x -> in_range t y ->
  in_range t (Z.land x y) /\ in_range t (Z.lor x y) /\ in_range t (Z.lxor x y).
Proof.
  rewrite !range_by_bits. cbv zeta. rewrite Z.shiftr_land, Z.shiftr_lor, Z.shiftr_lxor.
  intros [-> | [? ->]] [-> | [? ->]]; cbn; tauto.
Qed.
