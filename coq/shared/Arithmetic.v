(** The laws of integers that proofs of facts cite. src/prover/pure/proof/law.rs states them too. *)
From Coq Require Import ZArith Lia.
From Wand2Coq Require Import Scalar.
Local Open Scope Z_scope.
Local Unset Lia Cache.
Local Unset Nia Cache.

Lemma less_or_greater {a b : Z} : a <> b -> a < b \/ b < a.
Proof. apply Z.lt_gt_cases. Qed.

Lemma out_of_range (t : integer) (z : Z) : ~ in_range t z -> z < least t \/ greatest t < z.
Proof. unfold in_range. lia. Qed.

Lemma counting_up (P : Z -> Prop) :
  (forall n, n <= 0 -> P n) -> (forall n, P (n - 1) -> 0 < n -> P n) -> forall n, P n.
Proof.
  intros base next n. destruct (Z.le_ge_cases n 0) as [| sign]; [now apply base |].
  revert n sign. apply natlike_ind; [now apply base |].
  intros n sign previous. apply next; [replace (Z.succ n - 1) with n by lia; exact previous | lia].
Qed.

(** * Wrapping *)

Lemma wrap_fits (t : integer) (z : Z) : in_range t (wrap t z).
Proof.
  assert (size : 0 < greatest t - least t + 1) by now destruct t.
  pose proof (Z.mod_pos_bound (z - least t) _ size). unfold in_range, wrap. lia.
Qed.

Lemma wrap_same (t : integer) (z : Z) : in_range t z -> wrap t z = z.
Proof. unfold in_range, wrap. intro. rewrite Z.mod_small; lia. Qed.

Lemma wrap_carry (t : integer) (m z : Z) :
  m = greatest t - least t + 1 -> wrap t z = z + m * Z.quot (wrap t z - z) m.
Proof.
  intro size. assert (nonzero : m <> 0) by (rewrite size; now destruct t).
  assert (carried : wrap t z - z = - ((z - least t) / m) * m).
  { unfold wrap. rewrite <- size, Z.mod_eq by exact nonzero. ring. }
  rewrite carried, Z.quot_mul by exact nonzero. lia.
Qed.

(** * Products and quotients *)

Lemma product_sign {a b : Z} : 0 <= a -> 0 <= b -> 0 <= a * b.
Proof. apply Z.mul_nonneg_nonneg. Qed.

Lemma square_sign (a : Z) : 0 <= a * a.
Proof. apply Z.square_nonneg. Qed.

Lemma both_times (c : Z) {a b : Z} : a = b -> a * c = b * c.
Proof. now intros ->. Qed.

Lemma quot_rem (a b : Z) : a = b * Z.quot a b + Z.rem a b.
Proof. apply Z.quot_rem'. Qed.

Lemma rem_by_positive (a b : Z) : 0 < b -> - b < Z.rem a b < b.
Proof. pose proof (Z.rem_bound_abs a b). lia. Qed.

Lemma rem_by_negative (a b : Z) : b < 0 -> b < Z.rem a b < - b.
Proof. pose proof (Z.rem_bound_abs a b). lia. Qed.

Lemma rem_of_positive (a b : Z) : 0 <= a /\ b <> 0 -> 0 <= Z.rem a b <= a.
Proof.
  intros [sign nonzero]. split; [now apply Z.rem_nonneg |].
  rewrite <- Z.rem_abs_r by exact nonzero. apply Z.rem_le; lia.
Qed.

Lemma rem_of_negative (a b : Z) : a <= 0 /\ b <> 0 -> a <= Z.rem a b <= 0.
Proof. pose proof (rem_of_positive (- a) b) as bounds. rewrite Z.rem_opp_l' in bounds. lia. Qed.

Lemma quot_positive (a b : Z) : 0 <= a /\ 0 < b -> 0 <= Z.quot a b <= a.
Proof. intros []. split; [now apply Z.quot_pos | apply Z.quot_le_upper_bound; nia]. Qed.

Lemma quot_negative (a b : Z) : a <= 0 /\ 0 < b -> a <= Z.quot a b <= 0.
Proof. intro. pose proof (quot_positive (- a) b) as bounds. rewrite Z.quot_opp_l in bounds; lia. Qed.

Lemma quot_opposite (a b : Z) : b < 0 -> Z.quot a b = - Z.quot a (- b).
Proof. intro. rewrite Z.quot_opp_r; lia. Qed.

Lemma quot_halves (a b : Z) : a <= 0 /\ 1 < b -> a <= 2 * Z.quot a b.
Proof.
  intro. pose proof (quot_rem a b). pose proof (quot_negative a b).
  pose proof (rem_of_negative a b). pose proof (@product_sign (b - 2) (- Z.quot a b)). lia.
Qed.

Lemma quot_small (a b : Z) : 0 <= a < b -> Z.quot a b = 0 /\ Z.rem a b = a.
Proof. split; [now apply Z.quot_small | now apply Z.rem_small]. Qed.

Lemma quot_once (a b : Z) : b <= a < 2 * b -> Z.quot a b = 1 /\ Z.rem a b = a - b.
Proof.
  split; symmetry; [apply (Z.quot_unique a b 1 (a - b)) | apply (Z.rem_unique a b 1)]; lia.
Qed.

Lemma quot_unique (a b q : Z) :
  0 <= a /\ 0 <= a - b * q < b -> Z.quot a b = q /\ Z.rem a b = a - b * q.
Proof.
  split; symmetry; [apply (Z.quot_unique a b q (a - b * q)) | apply (Z.rem_unique a b q)]; lia.
Qed.

(** * Shifts. A literal may stand for the power [p]. *)

Lemma shift_left_product (a : Z) {k p : Z} : Z.shiftl 1 k = p -> 0 <= k -> Z.shiftl a k = a * p.
Proof. intros <- sign. rewrite Z.shiftl_1_l. now apply Z.shiftl_mul_pow2. Qed.

Lemma shift_right_floor (a : Z) {k p : Z} :
  Z.shiftl 1 k = p -> 0 <= k -> p * Z.shiftr a k <= a < p * Z.shiftr a k + p.
Proof.
  intros <- sign. rewrite Z.shiftl_1_l, Z.shiftr_div_pow2 by exact sign.
  pose proof (Z.pow_pos_nonneg 2 k eq_refl sign) as positive.
  pose proof (Z.mod_pos_bound a _ positive). pose proof (Z_div_mod_eq_full a (2 ^ k)). lia.
Qed.

Lemma power_above (k : Z) : 0 <= k -> k < Z.shiftl 1 k.
Proof. rewrite Z.shiftl_1_l. now apply Z.pow_gt_lin_r. Qed.

Lemma shift_right_positive (a k : Z) : 0 <= a /\ 0 <= k -> 0 <= Z.shiftr a k <= a.
Proof.
  intros [sign far]. pose proof (shift_right_floor a eq_refl far). pose proof (power_above k far).
  pose proof (proj2 (Z.shiftr_nonneg a k) sign).
  pose proof (@product_sign (Z.shiftl 1 k - 1) (Z.shiftr a k)). lia.
Qed.

Lemma shift_right_negative (a k : Z) : a < 0 /\ 0 <= k -> a <= Z.shiftr a k < 0.
Proof.
  intros [sign far]. pose proof (shift_right_floor a eq_refl far). pose proof (power_above k far).
  pose proof (proj2 (Z.shiftr_neg a k) sign).
  pose proof (@product_sign (Z.shiftl 1 k - 1) (- 1 - Z.shiftr a k)). lia.
Qed.

Lemma power_next (j k : Z) : 0 <= j /\ k = j + 1 -> Z.shiftl 1 k = 2 * Z.shiftl 1 j.
Proof. intros [sign ->]. rewrite !Z.shiftl_1_l. now apply Z.pow_succ_r. Qed.

Lemma power_grows (j k : Z) : 0 <= j < k -> 2 * Z.shiftl 1 j <= Z.shiftl 1 k.
Proof.
  intro. rewrite <- (power_next j (j + 1)), !Z.shiftl_1_l by lia. apply Z.pow_le_mono_r; lia.
Qed.

(** * Bitwise operators *)

Local Ltac bitwise a b :=
  apply Z.bits_inj'; intros n _;
  repeat first [rewrite Z.lxor_spec | rewrite Z.lor_spec | rewrite Z.land_spec
               | rewrite Z.ldiff_spec | rewrite Z.bits_0];
  now destruct (Z.testbit a n), (Z.testbit b n).

Lemma and_without (a b : Z) : Z.land a b + Z.ldiff b a = b.
Proof. rewrite Z.add_nocarry_lxor; bitwise a b. Qed.

Lemma or_sum (a b : Z) : Z.lor a b = a + b - Z.land a b.
Proof.
  assert (a + Z.ldiff b a = Z.lor a b) by (rewrite Z.add_nocarry_lxor; bitwise a b).
  pose proof (and_without a b). lia.
Qed.

Lemma xor_sum (a b : Z) : Z.lxor a b = a + b - 2 * Z.land a b.
Proof.
  assert (Z.lxor a b + Z.land a b = Z.lor a b) by (rewrite Z.add_nocarry_lxor; bitwise a b).
  pose proof (or_sum a b). lia.
Qed.

Lemma xor_swap (a b : Z) : Z.lxor a b = Z.lxor b a.
Proof. apply Z.lxor_comm. Qed.

Lemma xor_twice (a b : Z) : Z.lxor (Z.lxor a b) b = a.
Proof. bitwise a b. Qed.

Lemma and_swap (a b : Z) : Z.land a b = Z.land b a.
Proof. apply Z.land_comm. Qed.

Lemma and_self (a : Z) : Z.land a a = a.
Proof. apply Z.land_diag. Qed.

Lemma and_none (a : Z) : Z.land a 0 = 0.
Proof. apply Z.land_0_r. Qed.

Lemma and_all (a : Z) : Z.land a (-1) = a.
Proof. apply Z.land_m1_r. Qed.

Lemma and_positive (a b : Z) : 0 <= b -> 0 <= Z.land a b <= b.
Proof.
  pose proof (and_without a b). pose proof (Z.land_nonneg a b). pose proof (Z.ldiff_nonneg b a). lia.
Qed.

Lemma and_negative (a b : Z) : b < 0 -> a + b < Z.land a b <= a.
Proof.
  pose proof (or_sum a b). pose proof (Z.lor_neg a b).
  pose proof (and_without b a) as parts. rewrite Z.land_comm in parts.
  pose proof (Z.ldiff_nonneg a b). lia.
Qed.

Lemma shift_right_exact {k p h low : Z} :
  Z.shiftl 1 k = p -> 0 <= k -> 0 <= low < p -> Z.shiftr (p * h + low) k = h.
Proof.
  intros <- sign. rewrite Z.shiftl_1_l, Z.shiftr_div_pow2 by exact sign.
  intro small. symmetry. now apply Z.div_unique_pos with low.
Qed.

Lemma low_bits (a : Z) {k p : Z} :
  Z.shiftl 1 k = p -> 0 <= k -> Z.land a (Z.ones k) = a - p * Z.shiftr a k.
Proof.
  intros <- sign. rewrite Z.land_ones, Z.shiftl_1_l, Z.shiftr_div_pow2 by exact sign.
  apply Z.mod_eq, Z.pow_nonzero; easy.
Qed.

Lemma and_halves (a h low : Z) {k p : Z} : Z.shiftl 1 k = p -> 0 <= k -> 0 <= low < p ->
  Z.land a (p * h + low) = p * Z.land (Z.shiftr a k) h + Z.land a low.
Proof.
  intros power sign small. pose proof (low_bits (Z.land a (p * h + low)) power sign) as parts.
  rewrite <- Z.land_assoc, (low_bits _ power sign), Z.shiftr_land in parts.
  rewrite (shift_right_exact power sign small), Z.add_simpl_l in parts. lia.
Qed.

Lemma and_low_zeros (a m h : Z) {k p : Z} :
  Z.shiftl 1 k = p -> 0 <= k -> m = p * h -> Z.land a m = p * Z.land (Z.shiftr a k) h.
Proof.
  intros power sign ->. pose proof (power_above k sign).
  pose proof (and_halves a h 0 power sign) as parts. rewrite Z.land_0_r, !Z.add_0_r in parts. lia.
Qed.

Lemma and_low_ones (a m h : Z) {k p : Z} : Z.shiftl 1 k = p -> 0 <= k -> m + 1 = p * (h + 1) ->
  Z.land a m = a + p * (Z.land (Z.shiftr a k) h - Z.shiftr a k).
Proof.
  intros power sign mask. pose proof (power_above k sign).
  assert (ones : Z.ones k = p - 1) by (unfold Z.ones; lia).
  replace m with (p * h + Z.ones k) by lia.
  rewrite (and_halves a h _ power sign), (low_bits a power sign); lia.
Qed.

Lemma fits_bits (a : Z) {k p : Z} :
  Z.shiftl 1 k = p -> 0 <= k -> - p <= a < p <-> Z.shiftr a k = 0 \/ Z.shiftr a k = -1.
Proof.
  intros power sign. split.
  - destruct (Z.le_gt_cases 0 a); [left | right].
    + replace a with (p * 0 + a) by ring. apply (shift_right_exact power sign). lia.
    + replace a with (p * -1 + (a + p)) by ring. apply (shift_right_exact power sign). lia.
  - pose proof (shift_right_floor a power sign) as floor. intros [high | high]; rewrite high in floor; lia.
Qed.

Lemma bits_bounded (a b : Z) {k p : Z} :
  Z.shiftl 1 k = p -> 0 <= k -> - p <= a < p /\ - p <= b < p ->
  - p <= Z.land a b < p /\ - p <= Z.lor a b < p /\ - p <= Z.lxor a b < p.
Proof.
  intros power sign [first%(fits_bits a power sign) second%(fits_bits b power sign)].
  refine (conj _ (conj _ _)); apply (fits_bits _ power sign);
    [rewrite Z.shiftr_land | rewrite Z.shiftr_lor | rewrite Z.shiftr_lxor];
    destruct first as [-> | ->], second as [-> | ->]; auto.
Qed.
