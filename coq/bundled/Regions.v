(** What owning a region of memory says about the operations on it. *)
From Coq Require Import ZArith List Bool Lia.
From Wand2Coq Require Import Scalar Words Memory Assertions Separation.
Local Open Scope Z_scope.
Local Open Scope logic.

Local Transparent derives prop andp exp emp sepcon bytes.

Lemma within_spec (start n i : Z) : reflect (start <= i < start + n) (within start n i).
Proof. apply iff_reflect. unfold within. now rewrite andb_true_iff, Z.leb_le, Z.ltb_lt. Qed.

Lemma in_positions (n i : Z) : In i (positions n) -> 0 <= i < n.
Proof. intros (k & <- & range%in_seq)%in_map_iff. lia. Qed.

Definition region_heap (b : block) (start n : Z) (byte : Z -> content) : heap :=
  fun b' i =>
    if ((b' =? b)%positive && within start n i)%bool then Some (byte (i - start)) else None.

Lemma region_at (b : block) (start n : Z) (byte : Z -> content) (h : heap) (i : Z) :
  satisfies (region b start n byte) h -> 0 <= i < n -> h b (start + i) = Some (byte i).
Proof.
  intros owned range. rewrite owned, Pos.eqb_refl. cbn.
  destruct (within_spec start n (start + i)); [do 2 f_equal|]; lia.
Qed.

Lemma region_framed_at (b : block) (start n : Z) (byte : Z -> content) (F : mpred) (h : heap) :
  satisfies (region b start n byte * F) h ->
  forall i, 0 <= i < n -> h b (start + i) = Some (byte i).
Proof. intros (h1 & h2 & parts & owned & _) i range. eauto using splits_first, region_at. Qed.

Lemma region_ext (b : block) (start n : Z) (byte byte' : Z -> content) :
  (forall i, 0 <= i < n -> byte i = byte' i) -> region b start n byte |-- region b start n byte'.
Proof.
  intros same h owned b' i. rewrite owned.
  destruct (b' =? b)%positive, (within_spec start n i); cbn; auto. f_equal. apply same. lia.
Qed.

Lemma region_none (b : block) (start : Z) (byte : Z -> content) : region b start 0 byte = emp.
Proof.
  apply derives_antisym; intros h owned b' i; rewrite owned.
  all: destruct (b' =? b)%positive, (within_spec start 0 i); trivial; lia.
Qed.

Lemma region_split (b : block) (start m n : Z) (byte : Z -> content) :
  0 <= m -> 0 <= n ->
  region b start (m + n) byte
  = region b start m byte * region b (start + m) n (fun i => byte (m + i)).
Proof.
  intros Hm Hn.
  assert (parts : splits (region_heap b start (m + n) byte) (region_heap b start m byte)
                    (region_heap b (start + m) n (fun i => byte (m + i)))).
  { intros b' i. unfold region_heap. replace (m + (i - (start + m))) with (i - start) by ring.
    destruct (b' =? b)%positive; cbn; auto.
    destruct (within_spec start (m + n) i), (within_spec start m i), (within_spec (start + m) n i);
      auto; lia. }
  apply derives_antisym.
  - intros h ->%heap_eq. do 2 eexists. split; [exact parts | now split].
  - intros h (h1 & h2 & whole & ->%heap_eq & ->%heap_eq) b' i.
    destruct (parts b' i) as [[]|[]], (whole b' i) as [[]|[]]; unfold region_heap in *; congruence.
Qed.

Lemma region_overlap (b : block) (start m n : Z) (byte byte' : Z -> content) (h : heap) :
  0 < m -> 0 < n -> ~ satisfies (region b start m byte * region b start n byte') h.
Proof.
  intros Hm Hn (h1 & h2 & parts & first & second).
  apply region_at with (i := 0) in first, second; try lia.
  destruct (parts b (start + 0)) as [[]|[]]; congruence.
Qed.

(** * Changing memory *)

Lemma overwrite_framed (m : memory) (b : block) (start n : Z) (old : Z -> content)
    (new : Z -> option content) (Q F : mpred) :
  satisfies Q (fun b' i =>
    if ((b' =? b)%positive && within start n i)%bool then new (i - start) else None) ->
  satisfies (region b start n old * F) (heap_of m) ->
  satisfies (Q * F) (heap_of (overwrite m b start n new)).
Proof.
  intros inQ (h1 & h2 & parts & owned & inF). eexists _, h2. split; [|eauto].
  intros b' i. specialize (parts b' i). rewrite owned in parts. unfold heap_of in *. cbn.
  destruct ((b' =? b)%positive && within start n i)%bool; [|assumption].
  destruct parts as [[held free]|[]]; [|discriminate].
  destruct (b' <? next_block m)%positive; [now left | discriminate].
Qed.

Lemma release_framed (m : memory) (b : block) (start n : Z) (old : Z -> content) (F : mpred) :
  satisfies (region b start n old * F) (heap_of m) -> satisfies F (heap_of (release m b start n)).
Proof.
  intros owned. rewrite <- (emp_sepcon F). eapply overwrite_framed; [|exact owned].
  intros b' i. now destruct (_ && _)%bool.
Qed.

Lemma extend_framed (m : memory) (start n : Z) (initial : Z -> content) (F : mpred) :
  satisfies F (heap_of m) ->
  satisfies (region (next_block m) start n initial * F) (heap_of (extend m start n initial)).
Proof.
  intros inF. exists (region_heap (next_block m) start n initial), (heap_of m).
  split; [|now split]. intros b i. unfold heap_of, region_heap. cbn.
  destruct (Pos.eqb_spec b (next_block m)), (Pos.ltb_spec b (next_block m)),
    (Pos.ltb_spec b (Pos.succ (next_block m))); auto; lia.
Qed.

(** * Addresses *)

Lemma position_bounds (p : val) : 0 <= position p < 18446744073709551616.
Proof. destruct p; try easy. apply word_range. Qed.

Lemma block_of_offset (p : val) (n : Z) : block_of (offset p n) = block_of p.
Proof. now destruct p. Qed.

Lemma isptr_offset (p : val) (n : Z) : isptr (offset p n) <-> isptr p.
Proof. now destruct p. Qed.

Lemma position_offset (p : val) (n : Z) :
  isptr p -> 0 <= n -> position p + n < 18446744073709551616 ->
  position (offset p n) = position p + n.
Proof.
  intros address low high. pose proof (position_bounds p). destruct p; try easy.
  apply Z.mod_small. cbn in *. lia.
Qed.

Lemma stored_split (p : val) (m n : Z) (byte : Z -> content) :
  0 <= m -> 0 <= n ->
  stored p (m + n) byte = stored p m byte * stored (offset p m) n (fun i => byte (m + i)).
Proof.
  intros Hm Hn. unfold stored. rewrite region_split, block_of_offset by assumption.
  apply derives_antisym.
  - intros h ((address & _ & bound) & h1 & h2 & parts & first & second).
    rewrite position_offset by (assumption || lia). exists h1, h2.
    repeat split; trivial; try lia. now apply isptr_offset.
  - intros h (h1 & h2 & parts & ((address & _ & bound) & first) & (_ & _ & bound') & second).
    rewrite position_offset in * by assumption.
    repeat split; trivial; try lia. now exists h1, h2.
Qed.

Lemma stored_ext (p : val) (n : Z) (byte byte' : Z -> content) :
  (forall i, 0 <= i < n -> byte i = byte' i) -> stored p n byte |-- stored p n byte'.
Proof. intros same h [facts owned]. split; [exact facts | now apply (region_ext _ _ _ byte)]. Qed.

Lemma stored_bytes (p : val) (n : Z) (byte : Z -> content) : stored p n byte |-- bytes p n.
Proof. intros h owned. now exists byte. Qed.

(** * Valid pointers stay valid in a larger heap *)

Lemma live_mono (h h1 h2 : heap) (b : block) (i : Z) :
  splits h h1 h2 -> live h1 b i = true -> live h b i = true.
Proof.
  intros parts. unfold live. destruct (h1 b i) eqn:held; [|discriminate].
  now rewrite (splits_first _ _ _ _ _ _ parts held).
Qed.

Lemma is_valid_mono (h h1 h2 : heap) (p : val) :
  splits h h1 h2 -> is_valid h1 p = true -> is_valid h p = true.
Proof.
  intros parts. destruct p; trivial. unfold is_valid. rewrite !orb_true_iff, !andb_true_iff.
  intros [|[]]; eauto using live_mono.
Qed.

Lemma is_weakly_valid_mono (h h1 h2 : heap) (p : val) :
  splits h h1 h2 -> is_weakly_valid h1 p = true -> is_weakly_valid h p = true.
Proof.
  intros parts. unfold is_weakly_valid. rewrite !orb_true_iff.
  intros [|]; [eauto using is_valid_mono | destruct p; eauto using live_mono].
Qed.
