(** The functions of the C library meet their contracts. *)
From Coq Require Import ZArith List Bool Lia.
From Wand2Coq Require Import Scalar Memory Semantics Execution Hoare Base Separation Regions.
From Wand2Coq Require Import HeapLaws Library.
Import ListNotations.
Local Open Scope logic.

Local Transparent derives prop andp orp exp sepcon bytes zeros allocation.
Local Transparent PROPx LOCALx PARAMSx GLOBALSx SEPx.

Definition contract_of (which : builtin) : funspec :=
  match which with
  | Malloc => malloc_contract
  | Calloc => calloc_contract
  | Free => free_contract
  | Exit => exit_contract
  | Abort => abort_contract
  end.

Lemma precondition_parts facts expected R ge arguments (F : mpred) (h : heap) :
  satisfies (PROPx facts (PARAMSx expected (GLOBALSx [] (SEPx R))) (ge, arguments) * F) h ->
  fold_right and True facts /\ arguments = expected /\ satisfies (fold_right sepcon emp R * F) h.
Proof. now intros [? [? [_ ?]%framed_fact]%framed_fact]%framed_fact. Qed.

Lemma allocated_region (b : block) (size : Z) (initial : content) :
  0 <= size <= greatest u64 ->
  region b header (1 + size) (fun i => if i =? 0 then Header size else initial)
  |-- allocation (start_of b) size * stored (start_of b) size (fun _ => initial).
Proof.
  intros range. rewrite region_split by easy. apply sepcon_derives; apply and_intro.
  - now apply fact_intro.
  - apply region_ext. intros i first. now replace i with 0 by lia.
  - apply fact_intro. change (position _) with 0. cbn in *. lia.
  - apply region_ext. intros i later. destruct (Z.eqb_spec (1 + i) 0); [lia | reflexivity].
Qed.

Lemma allocate_safe (W : world) (ge : genviron) (size : Z) (initial : content) block F m :
  0 <= size -> (forall p, allocation p size * stored p size (fun _ => initial) |-- block p) ->
  satisfies F (heap_of m) ->
  safe (allocate W size initial m) (fun v =>
    returns (tptr tvoid)
      (EX p : val, PROP () RETURN (p) SEP (!! (p = nullval) && emp || block p)) ge v * F).
Proof.
  intros positive folds holds. unfold allocate.
  destruct (_ || _)%bool eqn:fails; (eapply framed_mono; [|apply extend_framed, holds]).
  all: intros h owned; split; [now right|].
  - exists nullval. split; [exact I | split; [now repeat constructor|]].
    unfold SEPx, fold_right. rewrite sepcon_emp. rewrite region_none in owned. now left.
  - exists (start_of (next_block m)). split; [exact I | split; [now repeat constructor|]].
    unfold SEPx, fold_right. rewrite sepcon_emp. apply orb_false_elim in fails as [_ ?%Z.ltb_ge].
    right. now apply folds, allocated_region.
Qed.

Lemma deallocate_safe (p : val) (size : Z) (F : mpred) (m : memory) :
  satisfies ((!! (p = nullval) && emp || malloc_block p size) * F) (heap_of m) ->
  safe (deallocate p m) (fun _ => F).
Proof.
  intros [[-> holds]%framed_fact | holds]%framed_or; [now rewrite emp_sepcon in holds|].
  unfold malloc_block in holds. rewrite sepcon_assoc in holds.
  apply framed_fact in holds as [(address & start & _) holds].
  pose proof (region_framed_at _ _ _ _ _ _ holds 0) as recorded. rewrite Z.add_0_r in recorded.
  apply release_framed, framed_exists in holds as [byte [_ holds]%framed_fact].
  rewrite start in holds. apply release_framed in holds.
  destruct p; try contradiction. unfold deallocate. cbn [block_of] in *.
  now rewrite recorded, start.
Qed.

Lemma unsigned_repr (z : Z) : in_range u64 z -> Int64.unsigned (Int64.repr z) = z.
Proof. unfold in_range. cbn [least greatest]. intros range. apply Z.mod_small. lia. Qed.

Theorem builtin_meets (W : world) (ge : genviron) (which : builtin) :
  meets ge (run_builtin W which) (contract_of which).
Proof.
  destruct which; intros w arguments F m _;
    [|destruct w as [count size]|destruct w as [p size]| |].
  all: intros (facts & -> & holds)%precondition_parts; cbn [fold_right] in facts, holds.
  all: rewrite ?emp_sepcon, ?sepcon_emp in holds; unfold run_builtin; try exact I.
  - rewrite unsigned_repr by apply facts. apply allocate_safe; [apply facts | | assumption].
    intros p. apply sepcon_derives; [apply derives_refl | apply stored_bytes].
  - rewrite !unsigned_repr by apply facts.
    apply allocate_safe; [apply Z.mul_nonneg_nonneg; apply facts | | assumption].
    intros p. apply derives_refl.
  - apply deallocate_safe in holds. destruct deallocate; trivial.
    apply framed_fact. split; [now left|]. do 2 (apply framed_fact; split; [constructor|]).
    unfold SEPx, fold_right. now rewrite emp_sepcon.
Qed.
