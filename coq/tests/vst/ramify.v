(** Ramification carries a store to one cell through a wand, to a statement about the whole. *)
From VST.floyd Require Import proofauto.
From Wand2Coq Require Import Prelude.
Local Open Scope logic.

Section Store.
  Context {cs : compspecs} {Espec : OracleKind} (Delta : tycontext) (target source : expr).
  Context (p : val) (rest : mpred).

  Let cell (z : Z) : environ -> mpred := fun _ => int_at i32 p z.
  Let whole (z : Z) : environ -> mpred := fun _ => int_at i32 p z * rest.
  Let store : statement := Sassign target source.

  Example known_value :
    semax Delta (cell 0) store (normal_ret_assert (cell 1)) ->
    semax Delta (whole 0) store (normal_ret_assert (whole 1)).
  Proof.
    intros local. apply (ramif Delta _ _ _ _ _ local); [|now intros rho temps _].
    intros rho. unfold cell, whole. cancel. apply wand_sepcon_adjoint. cancel.
  Qed.

  Example some_value :
    semax Delta (cell 0) store (normal_ret_assert (EX z : Z, cell z)) ->
    semax Delta (whole 0) store (normal_ret_assert (EX z : Z, whole z)).
  Proof.
    intros local. apply (ramifQ Delta Z _ _ _ _ _ local); [|now intros rho temps _].
    intros rho. unfold cell, whole. cancel. apply allp_right. intros z.
    apply wand_sepcon_adjoint. cancel.
  Qed.
End Store.
