(** Numbers, machine values and bytes: ranges, and the round trips between them. *)
From Coq Require Import ZArith List Bool Lia.
From Wand2Coq Require Import Scalar Words Memory Assertions Operators Separation Regions.
Local Open Scope Z_scope.

Lemma zero_in_range (t : integer) : least t <= 0 < greatest t.
Proof. now destruct t. Qed.

Lemma fits_range (t : integer) (z : Z) : in_range t z -> fits t z = true.
Proof. intros [low%Z.leb_le high%Z.leb_le]. unfold fits. now rewrite low, high. Qed.

Lemma wrap_in_range (t : integer) (z : Z) : in_range t (wrap t z).
Proof.
  pose proof (zero_in_range t). unfold in_range, wrap.
  pose proof (Z.mod_pos_bound (z - least t) (greatest t - least t + 1)). lia.
Qed.

Lemma wrap_unchanged (t : integer) (z : Z) : in_range t z -> wrap t z = z.
Proof. unfold in_range, wrap. intros range. rewrite Z.mod_small; lia. Qed.

Lemma wrap_mod (t : integer) (z modulus : Z) :
  modulus mod (greatest t - least t + 1) = 0 -> wrap t (z mod modulus) = wrap t z.
Proof.
  pose proof (zero_in_range t). unfold wrap. intros multiple%Z.mod_divide; [|lia].
  destruct multiple as [k multiple]. f_equal. rewrite (Z_div_mod_eq_full z modulus) at 2.
  rewrite <- (Z_mod_plus_full _ (k * (z / modulus))). f_equal.
  generalize (z / modulus) (z mod modulus). intros q r. rewrite multiple. ring.
Qed.

Lemma wrap_congruent (t : integer) (z : Z) :
  wrap t z mod (greatest t - least t + 1) = z mod (greatest t - least t + 1).
Proof. unfold wrap. rewrite Zplus_mod_idemp_l. f_equal. ring. Qed.

Lemma of_integer_wrap (t : integer) (z : Z) :
  4 <=? scalar_size (Integer t) = true -> of_integer t (wrap t z) = of_integer t z.
Proof.
  pose proof (wrap_congruent t z) as same.
  destruct t; try discriminate; intros _; unfold of_integer; f_equal; apply word_eq, same.
Qed.

Lemma repr_unsigned (modulus : positive) (n : word modulus) : word_of modulus (word_value n) = n.
Proof. apply word_eq, Z.mod_small, word_range. Qed.

Lemma to_of_integer (t : integer) (z : Z) : in_range t z -> to_integer t (of_integer t z) = Some z.
Proof.
  intros range. rewrite <- (wrap_unchanged t z range) at 2.
  destruct t; apply (f_equal Some); now apply wrap_mod.
Qed.

(** * Operations whose result is always in range *)

Lemma includes_range (wide narrow : integer) (z : Z) :
  includes wide narrow = true -> in_range narrow z -> in_range wide z.
Proof. unfold includes, in_range. rewrite andb_true_iff, !Z.leb_le. lia. Qed.

Lemma nearer_zero (t : integer) (a z : Z) :
  in_range t a -> 0 <= z <= a \/ a <= z <= 0 -> in_range t z.
Proof. pose proof (zero_in_range t). unfold in_range. lia. Qed.

Lemma unsigned_positive (t : integer) (z : Z) : is_signed t = false -> in_range t z -> 0 <= z.
Proof. unfold is_signed, in_range. rewrite Z.ltb_ge. lia. Qed.

Lemma div_nearer_zero (a b : Z) : 0 < b -> 0 <= a / b <= a \/ a <= a / b <= 0.
Proof. intros positive. Z.div_mod_to_equations. nia. Qed.

Lemma quot_in_range (t : integer) (a b : Z) : in_range t a -> 0 < b -> in_range t (Z.quot a b).
Proof.
  intros range positive. apply (nearer_zero t a _ range). rewrite Z.quot_div by lia.
  pose proof (div_nearer_zero (Z.abs a) (Z.abs b)). lia.
Qed.

Lemma rem_in_range (t : integer) (a b : Z) : in_range t a -> b <> 0 -> in_range t (Z.rem a b).
Proof.
  intros range nonzero. apply (nearer_zero t a _ range). rewrite Z.rem_mod by assumption.
  pose proof (Z.mod_le (Z.abs a) (Z.abs b)). pose proof (Z.mod_pos_bound (Z.abs a) (Z.abs b)). lia.
Qed.

Lemma shiftr_in_range (t : integer) (a n : Z) :
  in_range t a -> 0 <= n -> in_range t (Z.shiftr a n).
Proof.
  intros range count. apply (nearer_zero t a _ range). rewrite Z.shiftr_div_pow2 by assumption.
  now apply div_nearer_zero, Z.pow_pos_nonneg.
Qed.

(** A number is in range when its high bits only repeat its sign. *)
Lemma range_as_bits (t : integer) :
  exists n, forall z, in_range t z <-> Z.shiftr z n = 0 \/ is_signed t = true /\ Z.shiftr z n = -1.
Proof.
  exists (Z.log2 (greatest t + 1)). intros z. rewrite Z.shiftr_div_pow2 by apply Z.log2_nonneg.
  replace (2 ^ Z.log2 (greatest t + 1)) with (greatest t + 1) by now destruct t.
  assert (low : least t = if is_signed t then Z.lnot (greatest t) else 0) by now destruct t.
  pose proof (zero_in_range t) as [_ high]. unfold in_range. rewrite low. clear low. unfold Z.lnot.
  Z.div_mod_to_equations. destruct (is_signed t); nia.
Qed.

Lemma bitwise_in_range (t : integer) (a b : Z) :
  in_range t a -> in_range t b ->
  in_range t (Z.land a b) /\ in_range t (Z.lor a b) /\ in_range t (Z.lxor a b).
Proof.
  destruct (range_as_bits t) as [n bits].
  rewrite !bits, Z.shiftr_land, Z.shiftr_lor, Z.shiftr_lxor.
  intros [-> | [signed ->]] [-> | [signed' ->]]; cbn; auto 7.
Qed.

Lemma complement_wraps (t : integer) (z : Z) :
  in_range t z ->
  in_range t (least t + greatest t - z) /\ wrap t (Z.lnot z) = least t + greatest t - z.
Proof.
  intros range.
  assert (result : in_range t (least t + greatest t - z)) by (red in range |- *; lia).
  split; [exact result|]. rewrite <- (wrap_unchanged _ _ result). unfold wrap, Z.lnot. f_equal.
  assert (low : least t = 0 \/ least t = Z.lnot (greatest t)) by (destruct t; auto).
  unfold Z.lnot in low. destruct low; [rewrite <- (Z_mod_plus_full _ 1)|]; f_equal; lia.
Qed.

(** * Loading what was stored *)

Lemma decode_byte_sequence (z : Z) (n start : nat) :
  decode_bits (map (fun i => Some (byte_of z (Z.of_nat i))) (seq start n))
  = Some (z / 256 ^ Z.of_nat start mod 256 ^ Z.of_nat n).
Proof.
  revert start. induction n as [|n IH]; intros start.
  - cbn. now rewrite Z.mod_1_r.
  - cbn [seq map]. unfold byte_of at 1. cbn [decode_bits]. rewrite IH. cbn [option_map].
    assert (positive : forall k, 0 < 256 ^ Z.of_nat k) by (intros; apply Z.pow_pos_nonneg; lia).
    rewrite !Nat2Z.inj_succ, !Z.pow_succ_r, Z.rem_mul_r, Z.div_div, (Z.mul_comm _ 256);
      easy || apply Nat2Z.is_nonneg || apply not_eq_sym, Z.lt_neq, positive.
Qed.

Lemma decode_number (z n : Z) (byte : Z -> option content) :
  0 <= n -> (forall i, 0 <= i < n -> byte i = Some (byte_of z i)) ->
  decode_bits (map byte (positions n)) = Some (z mod 256 ^ n).
Proof.
  intros size holds. rewrite (map_ext_in _ (fun i => Some (byte_of z i))).
  - unfold positions. rewrite map_map, decode_byte_sequence, Z2Nat.id, Z.div_1_r; easy.
  - auto using in_positions.
Qed.

Lemma decode_integer (t : integer) (z : Z) (byte : Z -> option content) :
  in_range t z ->
  (forall i, 0 <= i < scalar_size (Integer t) -> byte i = Some (encode (of_integer t z) i)) ->
  decode (Integer t) byte = Some (of_integer t z).
Proof.
  intros range holds. unfold decode.
  destruct t; erewrite decode_number by (exact holds || easy).
  1: assert (z = 0 \/ z = 1) as [-> | ->] by (red in range; cbn in range; lia); reflexivity.
  all: do 2 f_equal; rewrite wrap_mod by reflexivity.
  all: etransitivity; [now apply wrap_mod | now apply wrap_unchanged].
Qed.

Lemma decode_pointer (q : val) (byte : Z -> option content) :
  is_pointer_or_null q -> (forall i, 0 <= i < 8 -> byte i = Some (encode q i)) ->
  decode Pointer byte = Some q.
Proof.
  intros range holds. unfold decode. destruct q as [| |n|b n]; try contradiction.
  - rewrite range in *. now rewrite (decode_number 0 (scalar_size Pointer) byte).
  - change (positions (scalar_size Pointer)) with (0 :: tl (positions 8)). cbn [map decode_bits].
    rewrite holds by easy. cbn [encode]. rewrite (proj2 (forallb_forall _ _)); [reflexivity|].
    intros i inside%in_positions. rewrite holds by assumption. cbn [encode is_fragment].
    destruct val_eq_dec; [apply Z.eqb_refl | easy].
Qed.

Local Open Scope logic.

Lemma stored_accessible (m : memory) (s : scalar) (p : val) (byte : Z -> content) (F : mpred) :
  (scalar_size s | position p) -> satisfies (stored p (scalar_size s) byte * F) (heap_of m) ->
  accessible m s p = true.
Proof.
  intros [count alignment] [[address _] owned]%framed_fact. destruct p; try contradiction.
  unfold accessible. rewrite alignment at 1. rewrite Z_mod_mult.
  apply forallb_forall. intros k inside%in_positions.
  unfold live. now rewrite (region_framed_at b _ _ _ _ _ owned).
Qed.

Lemma load_int_at (m : memory) (t : integer) (p : val) (z : Z) (F : mpred) :
  satisfies (int_at t p z * F) (heap_of m) ->
  in_range t z /\ load m (Integer t) p = Some (of_integer t z).
Proof.
  intros [[range alignment] owned]%framed_fact. split; [exact range|].
  unfold load. rewrite (stored_accessible _ _ _ _ _ alignment owned).
  apply framed_fact in owned as [_ owned]. eauto using decode_integer, region_framed_at.
Qed.

Lemma load_ptr_at (m : memory) (p q : val) (F : mpred) :
  satisfies (ptr_at p q * F) (heap_of m) -> is_pointer_or_null q /\ load m Pointer p = Some q.
Proof.
  intros [[range alignment] owned]%framed_fact. split; [exact range|].
  unfold load. rewrite (stored_accessible _ Pointer _ _ _ alignment owned).
  apply framed_fact in owned as [_ owned]. eauto using decode_pointer, region_framed_at.
Qed.

Lemma store_bytes (m : memory) (s : scalar) (p v : val) (F : mpred) :
  (scalar_size s | position p) -> satisfies (bytes p (scalar_size s) * F) (heap_of m) ->
  exists m',
    store m s p v = Some m' /\ satisfies (stored p (scalar_size s) (encode v) * F) (heap_of m').
Proof.
  intros alignment [old owned]%framed_exists.
  unfold store. rewrite (stored_accessible _ _ _ _ _ alignment owned).
  apply framed_fact in owned as [facts owned]. eexists. split; [reflexivity|].
  apply framed_fact. split; [exact facts|].
  now eapply overwrite_framed; [intros b i | exact owned].
Qed.
