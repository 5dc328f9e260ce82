(** The laws of addresses that proofs of facts cite. *)
From Coq Require Import ZArith Lia.
From Wand2Coq Require Import Scalar Base HeapInterface HeapLaws.
Local Open Scope Z_scope.
Local Unset Lia Cache.

Lemma no_offset (p : val) (n : Z) : n = 0 -> offset p n = p.
Proof. intros ->. apply offset_zero. Qed.

Lemma two_offsets (p : val) (m n : Z) : offset (offset p m) n = offset p (m + n).
Proof. apply offset_offset. Qed.

Lemma null_is_no_address : ~ isptr nullval.
Proof. exact null_no_address. Qed.

Lemma not_null {p : val} : isptr p -> p <> nullval.
Proof. intros address ->. now apply null_no_address. Qed.

Lemma base_is_address {p : val} {n : Z} : isptr (offset p n) -> isptr p.
Proof. apply offset_isptr. Qed.

Lemma null_offset (n : Z) : offset nullval n = nullval.
Proof. apply offset_other, null_no_address. Qed.

Lemma back_to_base (p : val) (n : Z) : offset (offset p n) (- n) = p.
Proof. rewrite offset_offset. apply no_offset, Z.add_opp_diag_r. Qed.

Lemma null_base {p : val} {n : Z} : offset p n = nullval -> p = nullval.
Proof. intro null. rewrite <- (back_to_base p n), null. apply null_offset. Qed.

Lemma same_base {p q : val} {m n : Z} : offset p m = offset q n -> m = n -> p = q.
Proof. intros same <-. rewrite <- (back_to_base p m), same. apply back_to_base. Qed.

Lemma same_offset {p : val} {m n : Z} : offset p m = offset p n ->
  isptr p /\ m - n < 18446744073709551616 /\ n - m < 18446744073709551616 -> m = n.
Proof.
  intros same%(f_equal position) (address & near). rewrite !offset_position in same by exact address.
  pose proof (Z_div_mod_eq_full (position p + m) address_limit).
  pose proof (Z_div_mod_eq_full (position p + n) address_limit). unfold address_limit in *. lia.
Qed.

Lemma offset_is_address (p : val) (n : Z) : isptr (offset p n) = isptr p.
Proof. apply prop_ext, offset_isptr. Qed.

Lemma block_of_offset (p : val) (n : Z) : block_number (offset p n) = block_number p.
Proof. apply (f_equal Z.pos), offset_block. Qed.

Lemma position_bounds (p : val) : 0 <= position p < 18446744073709551616.
Proof. apply position_range. Qed.

Lemma position_of_offset (p : val) (n : Z) :
  isptr p /\ 0 <= position p + n < 18446744073709551616 -> position (offset p n) = position p + n.
Proof. intros [address inside]. rewrite offset_position by exact address. now apply Z.mod_small. Qed.

Lemma same_address (p q : val) :
  isptr p /\ isptr q /\ block_number p = block_number q /\ position p = position q -> p = q.
Proof. intros (? & ? & [=] & ?). now apply address_eq. Qed.
