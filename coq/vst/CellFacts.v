(** How cells relate to VST's [mapsto] and [memory_block]. *)
From Wand2Coq Require Import Floyd Scalar Base Cells HeapInterface.
Local Open Scope logic.

(** Some of VST's lemmas about scalars ask for an instance that they do not use. *)
Definition no_types : compspecs. make_types (@nil composite_definition). Defined.

Lemma offset_is_offset_val (p : val) (n : Z) : isptr p -> offset p n = offset_val n p.
Proof. now destruct p. Qed.

Lemma position_offset (p : val) (n : Z) :
  isptr p -> position (offset p n) = (position p + n) mod address_limit.
Proof.
  destruct p; try contradiction. intros _. unfold offset, position.
  rewrite <- (Ptrofs.repr_unsigned i) at 1. rewrite ptrofs_add_repr.
  apply Ptrofs.unsigned_repr_eq.
Qed.

Lemma position_bounds (p : val) : 0 <= position p < address_limit.
Proof. destruct p; try now split. apply Ptrofs.unsigned_range. Qed.

Lemma block_bounds (sh : share) (n : Z) (p : val) :
  memory_block sh n p |-- !! (isptr p /\ position p + n < address_limit).
Proof.
  eapply derives_trans; [apply memory_block_local_facts|].
  apply prop_derives. now destruct p.
Qed.

Lemma block_split (sh : share) (p : val) (m n : Z) :
  0 <= m -> 0 <= n -> isptr p -> position p + (m + n) < address_limit ->
  memory_block sh (m + n) p = memory_block sh m p * memory_block sh n (offset p m).
Proof.
  intros low_m low_n address high. pose proof (position_bounds p).
  destruct p; try contradiction. unfold offset, position in *.
  rewrite <- (Ptrofs.repr_unsigned i), ptrofs_add_repr.
  apply memory_block_split; change Ptrofs.modulus with address_limit; lia.
Qed.

Lemma block_overlap (sh : share) (p : val) (m n : Z) :
  sepalg.nonidentity sh -> 0 < m -> 0 < n -> memory_block sh m p * memory_block sh n p |-- FF.
Proof.
  intros owned low_m low_n. pose proof (position_bounds p).
  assert_PROP (isptr p /\ position p + m < address_limit)
    by (sep_apply (block_bounds sh m); entailer!).
  assert_PROP (isptr p /\ position p + n < address_limit)
    by (sep_apply (block_bounds sh n); entailer!).
  apply memory_block_conflict; [now apply sepalg.nonidentity_nonunit|..];
    change Ptrofs.max_unsigned with (address_limit - 1); lia.
Qed.

Lemma Ews_nonidentity : sepalg.nonidentity Ews.
Proof. apply readable_nonidentity, writable_readable, writable_Ews. Qed.

Lemma rest_nonidentity : sepalg.nonidentity (Share.comp Ews).
Proof.
  intros empty%identity_share_bot. apply Lsh_bot_neq. unfold Ews, extern_retainer in empty.
  destruct (Share.split Share.Lsh) as [kept rest] eqn:halves. cbn [fst] in empty.
  apply (Share.split_nontrivial _ _ _ halves). right.
  assert (inside : Share.glb rest Share.Lsh = rest).
  { now rewrite <- (Share.split_together _ _ _ halves), Share.lub_commute, Share.glb_absorb. }
  rewrite <- (Share.glb_top rest), <- (Share.comp1 (Share.lub kept Share.Rsh)), empty.
  rewrite Share.lub_bot, Share.distrib1, Share.glb_commute, (Share.split_disjoint _ _ _ halves).
  now rewrite <- inside, Share.glb_assoc, glb_Lsh_Rsh, Share.glb_bot, Share.lub_bot.
Qed.

Lemma blank_is_block (s : scalar) (p : val) :
  cell_fits s p -> mapsto_ Ews (cell_type s) p = memory_block Ews (scalar_size s) p.
Proof.
  intros [alignment size].
  replace (scalar_size s) with (@sizeof no_types (cell_type s)) by now destruct s as [[]|].
  symmetry. apply memory_block_mapsto_; try now destruct s as [[]|].
  - destruct p; try exact I. now destruct s as [[]|].
  - destruct p; try exact I.
    destruct s as [[]|]; (eapply align_compatible_rec_by_value; [reflexivity|exact alignment]).
Qed.

Lemma room_is_blank (s : scalar) (p : val) : room s p = cell s p Vundef.
Proof.
  unfold room, cell, bytes. fold (mapsto_ Ews (cell_type s) p). apply pred_ext; Intros.
  - assert_PROP (isptr p /\ position p + scalar_size s < address_limit) by apply block_bounds.
    assert (fits : cell_fits s p) by now split.
    rewrite blank_is_block by exact fits. now rewrite prop_true_andp.
  - rewrite blank_is_block, prop_true_andp; [apply derives_refl| |assumption].
    unfold aligned, cell_fits in *. now destruct s as [[]|].
Qed.

Lemma cell_room (s : scalar) (p v : val) : cell s p v |-- room s p.
Proof. rewrite room_is_blank. apply andp_derives; [apply derives_refl|apply mapsto_mapsto_]. Qed.

Lemma zeros_cell (s : scalar) (p : val) :
  aligned p (scalar_size s) ->
  zeros p (scalar_size s)
  |-- cell s p (match s with Integer t => integer_value t 0 | Pointer => nullval end).
Proof.
  intros alignment. unfold zeros, cell. Intros.
  assert_PROP (isptr p /\ position p + scalar_size s < address_limit) as bounds.
  { eapply derives_trans; [apply mapsto_zeros_memory_block; auto|apply block_bounds]. }
  destruct bounds as [address size]. rewrite prop_true_andp by now split.
  pose proof (position_bounds p) as [low _]. destruct p; try contradiction.
  rewrite <- (Ptrofs.repr_unsigned i).
  replace (scalar_size s) with (@sizeof no_types (cell_type s)) by now destruct s as [[]|].
  eapply derives_trans;
    [apply (@mapsto_zeros_data_at_rec_zero_val no_types _ (writable_readable writable_Ews))|].
  - now destruct s as [[]|].
  - split; [exact low|now destruct s as [[]|]].
  - destruct s as [[]|]; (eapply align_compatible_rec_by_value; [reflexivity|exact alignment]).
  - now destruct s as [[]|].
  - rewrite zero_val_eq. destruct s as [[]|]; exact (derives_refl _).
Qed.
