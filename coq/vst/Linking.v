(** What lets Floyd's tactics work on our assertions: [saturate_local] and [valid_pointer] hints
    for
    cells, and the tactic that proves such hints for a predicate. *)
From Wand2Coq Require Import Floyd Scalar Base HeapInterface HeapLaws Library Arrays DataAt.
Local Open Scope logic.

Export VST.veric.shares(Ews).
Export VST.floyd.nested_field_lemmas(field_compatible).
Export VST.floyd.field_at(data_at).

Export DataAt(
  int_at_data_at, ptr_at_data_at, field_at_cell, data_at_cell, data_at_array, malloc_token_parts).

Ltac struct_cells L values := DataAt.struct_cells L values.

Lemma room_local_facts (s : scalar) (p : val) : room s p |-- !! isptr p.
Proof. eapply andp_left2, derives_trans; [apply bytes_bounds|now apply prop_derives]. Qed.

Lemma int_at_local_facts (t : integer) (p : val) (z : Z) :
  int_at t p z |-- !! (isptr p /\ in_range t z).
Proof.
  rewrite prop_and. apply andp_right; [|apply int_at_range].
  exact (derives_trans _ _ _ (int_at_room t p z) (room_local_facts _ p)).
Qed.

Lemma ptr_at_local_facts (p q : val) : ptr_at p q |-- !! (isptr p /\ is_pointer_or_null q).
Proof.
  rewrite prop_and. apply andp_right; [|apply ptr_at_range].
  exact (derives_trans _ _ _ (ptr_at_room p q) (room_local_facts _ p)).
Qed.

Lemma malloc_block_local_facts (p : val) (n : Z) : malloc_block p n |-- !! isptr p.
Proof. unfold malloc_block. sep_apply allocation_bounds. Intros. now apply prop_right. Qed.

Lemma token_local_facts L (p : val) (k : Z) : malloc_token L p k |-- !! isptr p.
Proof. unfold malloc_token. Intros. sep_apply allocation_bounds. Intros. now apply prop_right. Qed.

#[export] Hint Resolve room_local_facts int_at_local_facts ptr_at_local_facts
  malloc_block_local_facts token_local_facts : saturate_local.

Lemma room_valid_pointer (s : scalar) (p : val) : room s p |-- valid_pointer p.
Proof.
  rewrite <- (offset_zero p) at 2. apply andp_left2, bytes_valid. now destruct s as [[]|].
Qed.

Lemma int_at_valid_pointer (t : integer) (p : val) (z : Z) : int_at t p z |-- valid_pointer p.
Proof. exact (derives_trans _ _ _ (int_at_room t p z) (room_valid_pointer _ p)). Qed.

Lemma ptr_at_valid_pointer (p q : val) : ptr_at p q |-- valid_pointer p.
Proof. exact (derives_trans _ _ _ (ptr_at_room p q) (room_valid_pointer _ p)). Qed.

Lemma malloc_block_valid_pointer (p : val) (n : Z) : malloc_block p n |-- valid_pointer p.
Proof. apply sepcon_valid_pointer1, allocation_valid. Qed.

Lemma token_valid_pointer L (p : val) (k : Z) : malloc_token L p k |-- valid_pointer p.
Proof. apply andp_left2, sepcon_valid_pointer1, allocation_valid. Qed.

#[export] Hint Resolve room_valid_pointer int_at_valid_pointer ptr_at_valid_pointer
  malloc_block_valid_pointer token_valid_pointer : valid_pointer.

Lemma fact_of_first (P Q : mpred) (F : Prop) : (P |-- !! F) -> P * Q |-- !! F.
Proof. intros shown. sep_apply shown. Intros. now apply prop_right. Qed.

Lemma fact_of_second (P Q : mpred) (F : Prop) : (Q |-- !! F) -> P * Q |-- !! F.
Proof. rewrite sepcon_comm. apply fact_of_first. Qed.

Lemma both_facts (P : mpred) (F G : Prop) : (P |-- !! F) -> (P |-- !! G) -> P |-- !! (F /\ G).
Proof. rewrite prop_and. apply andp_right. Qed.

Lemma weaker_fact (P : mpred) (F G : Prop) : (P |-- !! F) -> (F -> G) -> P |-- !! G.
Proof. intros shown weaker. now apply (derives_trans _ _ _ shown), prop_derives. Qed.

(** Runs [next] on each conjunct of the fact [H] until it succeeds. *)
Ltac some_conjunct H next :=
  lazymatch type of H with
  | _ /\ _ => first [some_conjunct (proj1 H) next | some_conjunct (proj2 H) next]
  | _ => next H
  end.

Ltac by_address H :=
  lazymatch type of H with
  | isptr (offset ?p ?n) => by_address (proj1 (offset_isptr p n) H)
  | _ => first [exact H | exact (isptr_is_pointer_or_null _ H)]
  end.

Ltac by_null H :=
  lazymatch type of H with
  | nullval = ?p => by_null (eq_sym H)
  | ?p = nullval =>
      lazymatch goal with
      | |- _ |-- valid_pointer p => rewrite H; apply null_valid
      | |- _ |-- !! is_pointer_or_null p => apply fact_intro; rewrite H; reflexivity
      end
  end.

(** Shows that a pointer is an address, or null or an address, or valid: every case of the
    assertion
    must say that it is null or own memory at it. src/export/linking.rs claims no more than this.
    *)
Ltac pointer_evidence :=
  lazymatch goal with
  | |- _ |-- !! (_ /\ _) => apply both_facts; pointer_evidence
  | |- exp _ |-- _ => apply exists_elim; intro; pointer_evidence
  | |- _ || _ |-- _ => apply or_elim; pointer_evidence
  | |- !! _ && _ |-- _ =>
      let H := fresh in
      apply fact_elim; intros H; first [some_conjunct H by_null | pointer_evidence]
  | |- _ * _ |-- valid_pointer _ =>
      first [apply sepcon_valid_pointer1; pointer_evidence
            |apply sepcon_valid_pointer2; pointer_evidence]
  | |- _ * _ |-- _ =>
      first [apply fact_of_first; pointer_evidence | apply fact_of_second; pointer_evidence]
  | |- (if decide _ then _ else _) |-- _ =>
      let H := fresh in
      lazymatch goal with |- (if ?condition then _ else _)
      |-- _ => destruct condition as [H|H] end;
      first [some_conjunct H by_null | pointer_evidence]
  | |- match ?x with _ => _ end |-- _ => destruct x; pointer_evidence
  | |- _ |-- valid_pointer _ => rewrite ?offset_zero; solve [auto 1 with nocore valid_pointer]
  | |- _ =>
      let H := fresh in
      eapply weaker_fact; [solve [eauto 1 with nocore saturate_local]|];
      intros H; some_conjunct H by_address
  end.
