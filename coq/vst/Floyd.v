(** Floyd, for the proofs of this target. A generated file does not import this. *)
From VST.floyd Require Export proofauto.

(** Steps on an entailment whose sides are assertions about environments, applied to one.
    [apply] does not see through that lifting, and [refine] does. *)
Ltac take_fact := refine (@derives_extract_prop mpred Nveric _ _ _ _).
Ltac take_witness := refine (@exp_left mpred Nveric _ _ _ _).
Ltac give_fact := refine (@prop_right mpred Nveric _ _ _).
Ltac give_both := refine (@andp_right mpred Nveric _ _ _ _ _).
Ltac give_each := refine (@sepcon_derives mpred Nveric Sveric _ _ _ _ _ _).
Ltac from_false := exact (@FF_left mpred Nveric _).
Ltac to_true := exact (@TT_right mpred Nveric _).
Ltac move_frame_right := refine (proj2 (@wand_sepcon_adjoint mpred Nveric Sveric _ _ _) _).
Tactic Notation "give_witness" uconstr(x) := refine (@exp_right mpred Nveric _ x _ _ _).
