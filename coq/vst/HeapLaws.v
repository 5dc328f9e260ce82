(** The laws of assertions, from VST's. *)
From Wand2Coq Require Import Floyd Scalar Base Cells HeapInterface CellFacts.
Local Open Scope logic.

Module HeapLaws : HEAP_LAWS.
  Lemma entails_refl : forall P : mpred, P |-- P.
  Proof. exact derives_refl. Qed.

  Lemma entails_trans : forall P Q R : mpred, (P |-- Q) -> (Q |-- R) -> P |-- R.
  Proof. exact derives_trans. Qed.

  Lemma entails_antisym : forall P Q : mpred, (P |-- Q) -> (Q |-- P) -> P = Q.
  Proof. exact pred_ext. Qed.

  Lemma star_comm : forall P Q : mpred, P * Q = Q * P.
  Proof. exact sepcon_comm. Qed.

  Lemma star_assoc : forall P Q R : mpred, P * Q * R = P * (Q * R).
  Proof. exact sepcon_assoc. Qed.

  Lemma star_emp : forall P : mpred, P * emp = P.
  Proof. exact sepcon_emp. Qed.

  Lemma star_mono : forall P P' Q Q' : mpred, (P |-- P') -> (Q |-- Q') -> P * Q |-- P' * Q'.
  Proof. exact sepcon_derives. Qed.

  Lemma wand_adjoint : forall P Q R : mpred, (P * Q |-- R) <-> (P |-- Q -* R).
  Proof. exact wand_sepcon_adjoint. Qed.

  Lemma and_intro : forall P Q R : mpred, (P |-- Q) -> (P |-- R) -> P |-- Q && R.
  Proof. exact andp_right. Qed.

  Lemma and_first : forall P Q : mpred, P && Q |-- P.
  Proof. intros. apply andp_left1, derives_refl. Qed.

  Lemma and_second : forall P Q : mpred, P && Q |-- Q.
  Proof. intros. apply andp_left2, derives_refl. Qed.

  Lemma or_elim : forall P Q R : mpred, (P |-- R) -> (Q |-- R) -> P || Q |-- R.
  Proof. exact orp_left. Qed.

  Lemma or_first : forall P Q : mpred, P |-- P || Q.
  Proof. intros. apply orp_right1, derives_refl. Qed.

  Lemma or_second : forall P Q : mpred, Q |-- P || Q.
  Proof. intros. apply orp_right2, derives_refl. Qed.

  Lemma fact_intro : forall (F : Prop) (P : mpred), F -> P |-- !! F.
  Proof. exact prop_right. Qed.

  Lemma fact_elim : forall (F : Prop) (P Q : mpred), (F -> P |-- Q) -> !! F && P |-- Q.
  Proof. exact derives_extract_prop. Qed.

  Lemma exists_intro : forall (A : Type) (x : A) (P : A -> mpred), P x |-- exp P.
  Proof. intros. apply (exp_right x), derives_refl. Qed.

  Lemma exists_elim : forall (A : Type) (P : A -> mpred) (Q : mpred),
    (forall x, P x |-- Q) -> exp P |-- Q.
  Proof. intros. now apply exp_left. Qed.

  Lemma all_intro : forall (A : Type) (P : mpred) (Q : A -> mpred),
    (forall x, P |-- Q x) -> P |-- allp Q.
  Proof. intros. now apply allp_right. Qed.

  Lemma all_elim : forall (A : Type) (x : A) (P : A -> mpred), allp P |-- P x.
  Proof. intros. apply (allp_left _ x), derives_refl. Qed.

  Lemma null_no_address : ~ isptr nullval.
  Proof. exact (fun absurd => absurd). Qed.

  Lemma offset_zero : forall p, offset p 0 = p.
  Proof. intros []; try reflexivity. unfold offset. now rewrite Ptrofs.add_zero. Qed.

  Lemma offset_offset : forall p m n, offset (offset p m) n = offset p (m + n).
  Proof.
    intros [] m n; try reflexivity. unfold offset. now rewrite Ptrofs.add_assoc, ptrofs_add_repr.
  Qed.

  Lemma offset_other : forall p n, ~ isptr p -> offset p n = p.
  Proof. intros [] n other; try reflexivity. now destruct other. Qed.

  Lemma offset_isptr : forall p n, isptr (offset p n) <-> isptr p.
  Proof. now intros []. Qed.

  Lemma offset_block : forall p n, block_of (offset p n) = block_of p.
  Proof. now intros []. Qed.

  Lemma offset_position : forall p n,
    isptr p -> position (offset p n) = (position p + n) mod address_limit.
  Proof. exact position_offset. Qed.

  Lemma position_range : forall p, 0 <= position p < address_limit.
  Proof. exact position_bounds. Qed.

  Lemma address_eq : forall p q,
    isptr p -> isptr q -> block_of p = block_of q -> position p = position q -> p = q.
  Proof.
    intros [| | | | |b i] [| | | | |c j]; try contradiction. unfold block_of, position.
    intros _ _ -> same. now rewrite <- (Ptrofs.repr_unsigned i), same, Ptrofs.repr_unsigned.
  Qed.

  Lemma address_or_null : forall p, is_pointer_or_null p <-> isptr p \/ p = nullval.
  Proof.
    split.
    - destruct p; try contradiction; [|now left]. intros ->. now right.
    - intros [address| ->]; [now destruct p|reflexivity].
  Qed.

  Lemma bytes_bounds : forall p n,
    bytes p n |-- !! (isptr p /\ 0 <= n /\ position p + n < address_limit).
  Proof.
    intros. unfold bytes. Intros. eapply derives_trans; [apply block_bounds|].
    apply prop_derives. tauto.
  Qed.

  Lemma bytes_none : forall p, isptr p -> bytes p 0 = emp.
  Proof. intros. unfold bytes. now rewrite memory_block_zero, !prop_true_andp. Qed.

  Lemma bytes_split : forall p m n,
    0 <= m -> 0 <= n -> bytes p (m + n) = bytes p m * bytes (offset p m) n.
  Proof.
    intros p m n low_m low_n. unfold bytes. rewrite !prop_true_andp by lia. apply pred_ext.
    - assert_PROP (isptr p /\ position p + (m + n) < address_limit) by apply block_bounds.
      now rewrite block_split.
    - rewrite (add_andp _ _ (block_bounds Ews m p)), (add_andp _ _ (block_bounds Ews n _)).
      Intros. pose proof (position_bounds p).
      rewrite position_offset, Z.mod_small in * by (assumption || lia).
      rewrite block_split by (assumption || lia). apply derives_refl.
  Qed.

  Lemma bytes_overlap : forall p m n, 0 < m -> 0 < n -> bytes p m * bytes p n |-- !! False.
  Proof. intros. unfold bytes. Intros. apply block_overlap; auto using Ews_nonidentity. Qed.

  Lemma int_at_range : forall t p z, int_at t p z |-- !! in_range t z.
  Proof. intros. apply and_first. Qed.

  Lemma int_at_room : forall t p z, int_at t p z |-- room (Integer t) p.
  Proof. intros. apply andp_left2, cell_room. Qed.

  Lemma ptr_at_range : forall p q, ptr_at p q |-- !! is_pointer_or_null q.
  Proof. intros. apply and_first. Qed.

  Lemma ptr_at_room : forall p q, ptr_at p q |-- room Pointer p.
  Proof. intros. apply andp_left2, cell_room. Qed.

  Lemma zeros_bytes : forall p n, zeros p n |-- bytes p n.
  Proof.
    intros. apply andp_derives; [apply derives_refl|apply mapsto_zeros_memory_block; auto].
  Qed.

  Lemma zeros_split : forall p m n,
    0 <= m -> 0 <= n -> zeros p (m + n) |-- zeros p m * zeros (offset p m) n.
  Proof.
    intros p m n low_m low_n. unfold zeros. rewrite !prop_true_andp by lia.
    destruct p; try apply FF_left. constructor. now apply mapsto_memory_block.mapsto_zeros_split.
  Qed.

  Lemma zeros_int : forall t p,
    aligned p (scalar_size (Integer t)) -> zeros p (scalar_size (Integer t)) |-- int_at t p 0.
  Proof.
    intros. apply andp_right;
      [apply prop_right; now destruct t|now apply (zeros_cell (Integer t))].
  Qed.

  Lemma zeros_ptr : forall p, aligned p 8 -> zeros p 8 |-- ptr_at p nullval.
  Proof. intros. apply andp_right; [now apply prop_right|now apply (zeros_cell Pointer)]. Qed.

  Lemma allocation_bounds : forall p n, allocation p n |-- !! (isptr p /\ aligned p 8 /\ 0 <= n).
  Proof. intros. unfold allocation. rewrite memory_block_isptr. Intros. now apply prop_right. Qed.

  Lemma allocation_overlap : forall p m n, allocation p m * allocation p n |-- !! False.
  Proof.
    intros. unfold allocation. Intros.
    sep_apply (block_overlap _ p (Z.max 1 m) (Z.max 1 n) rest_nonidentity); try lia.
    rewrite FF_sepcon. apply FF_left.
  Qed.

  Lemma null_valid : forall P : mpred, P |-- valid_pointer nullval.
  Proof. exact valid_pointer_null. Qed.

  Lemma bytes_valid : forall p n i, 0 <= i < n -> bytes p n |-- valid_pointer (offset p i).
  Proof.
    intros. unfold bytes. rewrite memory_block_isptr. Intros. rewrite offset_is_offset_val by easy.
    apply (@memory_block_valid_pointer no_types); auto using Ews_nonidentity.
  Qed.

  Lemma allocation_valid : forall p n, allocation p n |-- valid_pointer p.
  Proof.
    intros. unfold allocation. rewrite memory_block_isptr. Intros. apply sepcon_valid_pointer1.
    rewrite <- (isptr_offset_val_zero p) at 2 by assumption.
    apply (@memory_block_valid_pointer no_types); [lia|exact rest_nonidentity].
  Qed.

  Lemma valid_frame : forall p (F : mpred), valid_pointer p * F |-- valid_pointer p.
  Proof. exact extend_valid_pointer. Qed.

  Lemma valid_weakly : forall p, valid_pointer p |-- weak_valid_pointer p.
  Proof. exact valid_pointer_weak. Qed.

  Lemma bytes_end_valid : forall p n, 0 < n -> bytes p n |-- weak_valid_pointer (offset p n).
  Proof.
    intros. unfold bytes. rewrite memory_block_isptr. Intros. rewrite offset_is_offset_val by easy.
    apply (@memory_block_weak_valid_pointer no_types); [lia|assumption|exact Ews_nonidentity].
  Qed.

  Lemma weak_valid_frame : forall p (F : mpred), weak_valid_pointer p * F |-- weak_valid_pointer p.
  Proof. exact extend_weak_valid_pointer. Qed.
End HeapLaws.
Export HeapLaws.
