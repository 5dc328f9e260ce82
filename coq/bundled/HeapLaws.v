(** The bundled model obeys the laws that the shared library asks for. *)
From Coq Require Import ZArith Bool Lia.
From Wand2Coq Require Import Scalar Memory Base Separation Regions HeapInterface.
Local Open Scope logic.

Local Transparent derives prop andp orp allp exp emp sepcon wand.
Local Transparent bytes zeros int_at ptr_at allocation valid_pointer weak_valid_pointer.

Module HeapLaws : HEAP_LAWS.
  Definition entails_refl : forall P : mpred, P |-- P := derives_refl.
  Definition entails_trans : forall P Q R : mpred, (P |-- Q) -> (Q |-- R) -> P |-- R :=
    derives_trans.
  Definition entails_antisym : forall P Q : mpred, (P |-- Q) -> (Q |-- P) -> P = Q :=
    derives_antisym.
  Definition star_comm : forall P Q : mpred, P * Q = Q * P := sepcon_comm.
  Definition star_assoc : forall P Q R : mpred, P * Q * R = P * (Q * R) := sepcon_assoc.
  Definition star_emp : forall P : mpred, P * emp = P := sepcon_emp.
  Definition star_mono : forall P P' Q Q' : mpred, (P |-- P') -> (Q |-- Q') -> P * Q |-- P' * Q' :=
    sepcon_derives.
  Definition wand_adjoint : forall P Q R : mpred, (P * Q |-- R) <-> (P |-- Q -* R) :=
    wand_sepcon_adjoint.

  Lemma and_intro (P Q R : mpred) : (P |-- Q) -> (P |-- R) -> P |-- Q && R.
  Proof. intros first second h holds. split; auto. Qed.

  Lemma and_first (P Q : mpred) : P && Q |-- P.
  Proof. now intros h []. Qed.

  Lemma and_second (P Q : mpred) : P && Q |-- Q.
  Proof. now intros h []. Qed.

  Lemma or_elim (P Q R : mpred) : (P |-- R) -> (Q |-- R) -> P || Q |-- R.
  Proof. intros first second h []; auto. Qed.

  Lemma or_first (P Q : mpred) : P |-- P || Q.
  Proof. now left. Qed.

  Lemma or_second (P Q : mpred) : Q |-- P || Q.
  Proof. now right. Qed.

  Lemma fact_intro (F : Prop) (P : mpred) : F -> P |-- !! F.
  Proof. intros fact h _. exact fact. Qed.

  Lemma fact_elim (F : Prop) (P Q : mpred) : (F -> P |-- Q) -> !! F && P |-- Q.
  Proof. intros entails h [fact holds]. now apply entails. Qed.

  Lemma exists_intro (A : Type) (x : A) (P : A -> mpred) : P x |-- exp P.
  Proof. intros h holds. now exists x. Qed.

  Lemma exists_elim (A : Type) (P : A -> mpred) (Q : mpred) : (forall x, P x |-- Q) -> exp P |-- Q.
  Proof. intros entails h [x holds]. now apply (entails x). Qed.

  Lemma all_intro (A : Type) (P : mpred) (Q : A -> mpred) : (forall x, P |-- Q x) -> P |-- allp Q.
  Proof. intros entails h holds x. now apply entails. Qed.

  Lemma all_elim (A : Type) (x : A) (P : A -> mpred) : allp P |-- P x.
  Proof. intros h holds. apply holds. Qed.

  (** * Addresses *)

  Lemma null_no_address : ~ isptr nullval.
  Proof. now intros []. Qed.

  Lemma offset_zero (p : val) : offset p 0 = p.
  Proof.
    destruct p as [| | |b i]; trivial. apply (f_equal (Vptr b)), word_eq.
    rewrite Z.add_0_r. apply Z.mod_small, word_range.
  Qed.

  Lemma offset_offset (p : val) (m n : Z) : offset (offset p m) n = offset p (m + n).
  Proof.
    destruct p as [| | |b i]; trivial. apply (f_equal (Vptr b)), word_eq.
    rewrite Z.add_assoc. apply Zplus_mod_idemp_l.
  Qed.

  Lemma offset_other (p : val) (n : Z) : ~ isptr p -> offset p n = p.
  Proof. destruct p; trivial. now intros []. Qed.

  Definition offset_isptr : forall p n, isptr (offset p n) <-> isptr p := isptr_offset.
  Definition offset_block : forall p n, block_of (offset p n) = block_of p := block_of_offset.

  Lemma offset_position (p : val) (n : Z) :
    isptr p -> position (offset p n) = (position p + n) mod address_limit.
  Proof. now destruct p. Qed.

  Definition position_range : forall p, 0 <= position p < address_limit := position_bounds.

  Lemma address_eq (p q : val) :
    isptr p -> isptr q -> block_of p = block_of q -> position p = position q -> p = q.
  Proof. destruct p, q; try easy. cbn. now intros _ _ -> ->%word_eq. Qed.

  Lemma address_or_null (p : val) : is_pointer_or_null p <-> isptr p \/ p = nullval.
  Proof. destruct p; cbn; intuition discriminate. Qed.

  (** * Bytes and cells *)

  Lemma bytes_bounds (p : val) (n : Z) :
    bytes p n |-- !! (isptr p /\ 0 <= n /\ position p + n < address_limit).
  Proof. intros h (byte & facts & _). exact facts. Qed.

  Lemma bytes_none (p : val) : isptr p -> bytes p 0 = emp.
  Proof.
    intros address. apply derives_antisym.
    - intros h (byte & _ & owned). now rewrite region_none in owned.
    - intros h empty. exists (fun _ => Uninitialised). unfold stored. rewrite region_none.
      pose proof (position_bounds p). repeat split; trivial; lia.
  Qed.

  Lemma bytes_split (p : val) (m n : Z) :
    0 <= m -> 0 <= n -> bytes p (m + n) = bytes p m * bytes (offset p m) n.
  Proof.
    intros Hm Hn. apply derives_antisym.
    - apply exists_elim. intros byte. rewrite stored_split by assumption.
      apply sepcon_derives; apply stored_bytes.
    - intros h (h1 & h2 & parts & [low first] & [high second]).
      exists (fun i => if i <? m then low i else high (i - m)).
      rewrite stored_split by assumption. exists h1, h2. split; [exact parts | split].
      + revert first. apply stored_ext. intros i range. destruct (Z.ltb_spec i m); [easy | lia].
      + revert second. apply stored_ext. intros i range.
        destruct (Z.ltb_spec (m + i) m); [|f_equal]; lia.
  Qed.

  Lemma bytes_overlap (p : val) (m n : Z) : 0 < m -> 0 < n -> bytes p m * bytes p n |-- !! False.
  Proof.
    intros Hm Hn h (h1 & h2 & parts & (byte & _ & first) & (byte' & _ & second)).
    apply (region_overlap (block_of p) (position p) m n byte byte' h Hm Hn). now exists h1, h2.
  Qed.

  Lemma int_at_range (t : integer) (p : val) (z : Z) : int_at t p z |-- !! in_range t z.
  Proof. intros h [[range _] _]. exact range. Qed.

  Lemma int_at_room (t : integer) (p : val) (z : Z) : int_at t p z |-- room (Integer t) p.
  Proof. intros h [[_ alignment] owned%stored_bytes]. now split. Qed.

  Lemma ptr_at_range (p q : val) : ptr_at p q |-- !! is_pointer_or_null q.
  Proof. intros h [[range _] _]. exact range. Qed.

  Lemma ptr_at_room (p q : val) : ptr_at p q |-- room Pointer p.
  Proof. intros h [[_ alignment] owned%stored_bytes]. now split. Qed.

  Lemma zeros_bytes (p : val) (n : Z) : zeros p n |-- bytes p n.
  Proof. apply stored_bytes. Qed.

  Lemma zeros_split (p : val) (m n : Z) :
    0 <= m -> 0 <= n -> zeros p (m + n) |-- zeros p m * zeros (offset p m) n.
  Proof. intros Hm Hn. unfold zeros. rewrite stored_split by assumption. apply derives_refl. Qed.

  Lemma zeros_int (t : integer) (p : val) :
    aligned p (scalar_size (Integer t)) -> zeros p (scalar_size (Integer t)) |-- int_at t p 0.
  Proof.
    intros alignment. apply and_intro.
    - apply fact_intro. split; [now destruct t | assumption].
    - apply stored_ext. now destruct t.
  Qed.

  Lemma zeros_ptr (p : val) : aligned p 8 -> zeros p 8 |-- ptr_at p nullval.
  Proof. intros alignment. apply and_intro; [now apply fact_intro | now apply stored_ext]. Qed.

  Lemma allocation_bounds (p : val) (n : Z) :
    allocation p n |-- !! (isptr p /\ aligned p 8 /\ 0 <= n).
  Proof.
    intros h [(address & start & size) _]. repeat split; trivial.
    unfold aligned. rewrite start. apply Z.divide_0_r.
  Qed.

  Lemma allocation_overlap (p : val) (m n : Z) : allocation p m * allocation p n |-- !! False.
  Proof.
    intros h (h1 & h2 & parts & [_ first] & [_ second]).
    apply (region_overlap (block_of p) header 1 1 (fun _ => Header m) (fun _ => Header n) h);
      try easy. now exists h1, h2.
  Qed.

  (** * Valid pointers *)

  Lemma null_valid (P : mpred) : P |-- valid_pointer nullval.
  Proof. now intros h _. Qed.

  Lemma bytes_valid (p : val) (n i : Z) : 0 <= i < n -> bytes p n |-- valid_pointer (offset p i).
  Proof.
    intros range h (byte & (address & _ & bound) & owned).
    assert (moved : position (offset p i) = position p + i)
      by (apply position_offset; easy || lia).
    apply region_at with (i := i) in owned; [|assumption]. rewrite <- moved in owned.
    destruct p; try easy. apply orb_true_iff. left. unfold live.
    cbn [block_of] in owned. now rewrite owned.
  Qed.

  Lemma allocation_valid (p : val) (n : Z) : allocation p n |-- valid_pointer p.
  Proof.
    intros h [(address & start & _) owned]. apply region_at with (i := 0) in owned; [|easy].
    destruct p; try easy. apply orb_true_iff. right. rewrite start. unfold live.
    rewrite Z.add_0_r in owned. cbn [block_of] in owned. now rewrite owned.
  Qed.

  Lemma valid_frame (p : val) (F : mpred) : valid_pointer p * F |-- valid_pointer p.
  Proof. intros h (h1 & h2 & parts & valid & _). exact (is_valid_mono h h1 h2 p parts valid). Qed.

  Lemma valid_weakly (p : val) : valid_pointer p |-- weak_valid_pointer p.
  Proof. intros h valid. apply orb_true_iff. now left. Qed.

  Lemma bytes_end_valid (p : val) (n : Z) : 0 < n -> bytes p n |-- weak_valid_pointer (offset p n).
  Proof.
    intros some h (byte & (address & size & bound) & owned).
    apply region_at with (i := n - 1) in owned; [|lia].
    rewrite Z.add_sub_assoc, <- position_offset in owned by assumption.
    apply orb_true_iff. right. destruct p; try easy. unfold offset at 1, live.
    cbn [block_of] in owned. now rewrite owned.
  Qed.

  Lemma weak_valid_frame (p : val) (F : mpred) : weak_valid_pointer p * F |-- weak_valid_pointer p.
  Proof.
    intros h (h1 & h2 & parts & valid & _). exact (is_weakly_valid_mono h h1 h2 p parts valid).
  Qed.
End HeapLaws.

Export HeapLaws.
