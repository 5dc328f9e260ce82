(** Ramification: a local change, and a wand that carries it to the whole. *)
From Wand2Coq Require Import Base Separation HeapLaws.
From Wand2Coq Require Export HoareRules.
Local Open Scope logic.

Lemma semax_frame_spent {cs : compspecs} (Delta : tycontext) (G L L' G' F : environ -> mpred)
    (s : statement) :
  closed_wrt_modvars s F ->
  (forall rho, G rho |-- L rho * F rho) -> (forall rho, F rho * L' rho |-- G' rho) ->
  semax Delta L s (normal_ret_assert L') -> semax Delta G s (normal_ret_assert G').
Proof.
  intros closed split spend local.
  eapply semax_pre; [exact split|]. eapply semax_post; [|apply semax_frame; eassumption].
  intros [] rho; cbn; [rewrite star_comm; apply spend | ..].
  all: intros; apply wand_adjoint; apply (entails_trans _ (!! False && FF));
    [|now apply fact_elim].
  all: apply and_intro; apply entails_refl.
Qed.

Theorem ramif {cs : compspecs} (Delta : tycontext) (G L L' G' : environ -> mpred) (s : statement) :
  semax Delta L s (normal_ret_assert L') ->
  (forall rho, G rho |-- L rho * (L' rho -* G' rho)) ->
  closed_wrt_modvars s (fun rho => L' rho -* G' rho) ->
  semax Delta G s (normal_ret_assert G').
Proof.
  intros local split closed. apply (semax_frame_spent Delta G L L' G' _ s closed split); trivial.
  intros rho. apply wand_adjoint, entails_refl.
Qed.

Theorem ramifQ {cs : compspecs} (Delta : tycontext) (A : Type) (G L : environ -> mpred)
    (L' G' : A -> environ -> mpred) (s : statement) :
  semax Delta L s (normal_ret_assert (EX x, L' x)) ->
  (forall rho, G rho |-- L rho * ALL x, L' x rho -* G' x rho) ->
  closed_wrt_modvars s (fun rho => ALL x, L' x rho -* G' x rho) ->
  semax Delta G s (normal_ret_assert (EX x, G' x)).
Proof.
  intros local split closed.
  apply (semax_frame_spent Delta G L (EX x, L' x) _ _ s closed split); trivial.
  intros rho. rewrite star_comm. apply wand_adjoint, (exists_elim A (fun x => L' x rho)). intros x.
  apply wand_adjoint. rewrite star_comm.
  eapply entails_trans; [|apply (exists_intro A x (fun x => G' x rho))].
  apply wand_adjoint, (all_elim A x).
Qed.
