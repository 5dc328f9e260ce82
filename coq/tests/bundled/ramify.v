(** A store into the first of two cells, proved locally and carried to both by ramification. *)
From Wand2Coq Require Import HeapInterface Code Compile Contract StepInterface Target.
Local Open Scope logic.

#[local] Instance CompSpecs : compspecs. make_types (@nil composite_definition). Defined.

Definition clear : statement :=
  Sassign (Ederef (Etempvar $"p" (tptr tint)) tint) (Econst_int (Int.repr 0) tint).

Definition around : scope :=
  Build_scope CompSpecs [] [] (mkfunction tvoid cc_default [($"p", tptr tint)] [] [] clear).

Section Cells.
  Context (p q : val) (nonnull : p <> nullval).

  Definition state (H : mpred) : environ -> mpred :=
    state_assertion around (Build_places [] []) [($"p", Ptr p)] H.

  Lemma local (a : Z) :
    semax (scope_context around) (state (int_at i32 p a)) clear
      (normal_ret_assert (state (int_at i32 p 0))).
  Proof.
    apply (semax_of_triple around). eapply triple_store with (F := emp).
    - reflexivity.
    - now repeat constructor.
    - rewrite star_emp. apply int_at_room.
    - split; [apply incl_refl | rewrite star_emp; apply entails_refl].
  Qed.

  Lemma state_frame (H F : mpred) (rho : environ) : state H rho * F = state (H * F) rho.
  Proof.
    assert (keep : forall (A : Prop) P, A -> P |-- !! A && P).
    { intros A P fact. apply and_intro; [now apply fact_intro | apply entails_refl]. }
    apply entails_antisym.
    - apply wand_adjoint, fact_elim. intros described. now apply wand_adjoint, keep.
    - apply fact_elim. intros described. apply star_mono; [now apply keep | apply entails_refl].
  Qed.

  Lemma store_modifies_nothing (W : environ -> mpred) :
    closed_wrt_modvars clear W.
  Proof.
    intros [ge ve te] te' same. cbn. do 2 f_equal.
    apply FunctionalExtensionality.functional_extensionality. intros id. now destruct (same id).
  Qed.

  Example by_ramif (a b : Z) :
    semax (scope_context around) (state (int_at i32 p a * int_at i32 q b)) clear
      (normal_ret_assert (state (int_at i32 p 0 * int_at i32 q b))).
  Proof.
    eapply ramif; [apply (local a) | | apply store_modifies_nothing].
    intros rho. rewrite <- !state_frame. apply star_mono; [apply entails_refl|].
    apply wand_adjoint. rewrite star_comm. apply entails_refl.
  Qed.

  Example by_ramifQ (a b : Z) :
    semax (scope_context around) (state (int_at i32 p a * int_at i32 q b)) clear
      (normal_ret_assert (EX c : Z, state (int_at i32 p c * int_at i32 q b))).
  Proof.
    apply (ramifQ _ Z _ (state (int_at i32 p a)) (fun c => state (int_at i32 p c))).
    - eapply semax_post; [|apply local]. intros [] rho; try apply entails_refl.
      apply (exists_intro Z 0 (fun c => state (int_at i32 p c) rho)).
    - intros rho. rewrite <- state_frame. apply star_mono; [apply entails_refl|].
      apply all_intro. intros c. apply wand_adjoint. rewrite star_comm, state_frame.
      apply entails_refl.
    - apply store_modifies_nothing.
  Qed.
End Cells.

(** A frame that reads an assigned temporary fails the side condition. *)
Example frame_not_closed :
  ~ closed_wrt_modvars (Sset $"n" (Econst_int (Int.repr 0) tint))
      (fun rho => !! (te_of rho $"n" = Vundef)).
Proof.
  intros closed. pose (te := fun id => if Pos.eqb id $"n" then nullval else Vundef).
  lapply (closed (mkEnviron (fun id => id) (fun _ => None) (fun _ => Vundef)) te).
  - intros same%(f_equal (fun P => satisfies P Separation.empty_heap)).
    change ((Vundef = Vundef) = (nullval = Vundef)) in same.
    enough (nullval = Vundef) by discriminate. now rewrite <- same.
  - intros id. unfold te. destruct (Pos.eqb_spec id $"n"); auto.
Qed.
