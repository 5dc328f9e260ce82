(** Ramification: a local change, and a wand that carries it to the whole. *)
From Wand2Coq Require Import Floyd.
Local Open Scope logic.

Export VST.veric.seplog(tycontext).
Export VST.veric.SeparationLogic(normal_ret_assert, closed_wrt_modvars).

Section Ramify.
  Context {cs : compspecs} {Espec : OracleKind} (Delta : tycontext).

  Lemma semax_frame_spent (G L L' G' F : environ -> mpred) (s : statement) :
    closed_wrt_modvars s F ->
    (forall rho, G rho |-- L rho * F rho) -> (forall rho, F rho * L' rho |-- G' rho) ->
    semax Delta L s (normal_ret_assert L') -> semax Delta G s (normal_ret_assert G').
  Proof.
    intros closed split spend local. apply (semax_frame _ _ _ _ F closed) in local.
    rewrite frame_normal, sepcon_comm with (P := L') in local.
    eapply semax_pre, semax_post', local; apply andp_left2; assumption.
  Qed.

  Theorem ramif (G L L' G' : environ -> mpred) (s : statement) :
    semax Delta L s (normal_ret_assert L') ->
    (forall rho, G rho |-- L rho * (L' rho -* G' rho)) ->
    closed_wrt_modvars s (fun rho => L' rho -* G' rho) ->
    semax Delta G s (normal_ret_assert G').
  Proof.
    intros local split closed. apply (semax_frame_spent G L L' G' _ s closed split); trivial.
    intros rho. apply wand_sepcon_adjoint, derives_refl.
  Qed.

  Theorem ramifQ (A : Type) (G L : environ -> mpred) (L' G' : A -> environ -> mpred)
      (s : statement) :
    semax Delta L s (normal_ret_assert (EX x, L' x)) ->
    (forall rho, G rho |-- L rho * ALL x, L' x rho -* G' x rho) ->
    closed_wrt_modvars s (fun rho => ALL x, L' x rho -* G' x rho) ->
    semax Delta G s (normal_ret_assert (EX x, G' x)).
  Proof.
    intros local split closed.
    apply (semax_frame_spent G L (EX x, L' x) _ _ s closed split); trivial.
    intros rho. rewrite sepcon_comm. move_frame_right. take_witness. intros x.
    apply wand_sepcon_adjoint. rewrite sepcon_comm. give_witness x.
    apply wand_sepcon_adjoint, (allp_left _ x), derives_refl.
  Qed.
End Ramify.
