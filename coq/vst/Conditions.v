(** What the preconditions and postconditions that [Contract] reads mean in VST. *)
From Wand2Coq Require Import Floyd Scalar Base Cells Code Compile Contract.
From Wand2Coq Require Import Conversions Denotation States.
Local Open Scope logic.

Lemma stars_is (R : list mpred) : stars R = fold_right_sepcon R.
Proof.
  induction R as [|P [|Q R] rest]; [reflexivity|symmetry; apply sepcon_emp|].
  exact (f_equal (sepcon P) rest).
Qed.

Lemma with_facts_is (facts : list Prop) (H : mpred) :
  with_facts facts H = !! fold_right and True facts && H.
Proof.
  induction facts as [|F facts rest]; cbn [with_facts fold_right]; [now rewrite prop_true_andp|].
  now rewrite rest, prop_and, andp_assoc.
Qed.

(** As much of [has_type] as a contract states. VST's typing of temporaries gives the rest. *)
Definition declared_as (ty : type) (v : value) : Prop :=
  match v with Num _ => has_type ty v | Ptr _ => scalar_of ty = Some Pointer end.

Lemma typed_declared (ty : type) (v : value) : has_type ty v -> declared_as ty v.
Proof.
  destruct v; [easy|]. unfold has_type, declared_as. now destruct (scalar_of ty) as [[]|].
Qed.

Lemma declared_typed (ty : type) (v : value) :
  declared_as ty v -> tc_val ty (machine_value ty v) -> has_type ty v.
Proof.
  destruct v; [easy|]. intros scalar. unfold has_type. rewrite scalar.
  apply scalar_type in scalar as [target ->]. now rewrite pointer_values.
Qed.

Lemma arguments_mean types values machine given facts :
  arguments_are types values machine given facts ->
  machine = machine_values types values
  /\ (fold_right and True given <-> Forall2 declared_as types values /\ fold_right and True facts).
Proof.
  induction 1 as [|ty t z ? ? ? ? ? scalar _ [-> rest]|ty p ? ? ? ? ? scalar _ [-> rest]];
    (split; [reflexivity|]); [now intuition constructor|..]; cbn [fold_right]; rewrite rest.
  - assert (declared_as ty (Num z) <-> in_range t z)
      by (cbv [declared_as has_type]; now rewrite scalar).
    split; [intuition now constructor|]. intros [all ?]. inversion all. tauto.
  - split; [intuition now constructor|]. intros [all ?]. inversion all. tauto.
Qed.

Definition globals_are (gs : list globals) (ge : genviron) : Prop :=
  Forall (fun gv => gv = globals_of_genv ge) gs.

Definition passed_as (types : list type) (values : list value) (gs : list globals)
    (arguments : argsEnviron) : Prop :=
  snd arguments = machine_values types values /\ Forall2 declared_as types values
  /\ globals_are gs (fst arguments).

Lemma globals_mean (gs : list globals) (R : list mpred) (arguments : argsEnviron) :
  GLOBALSx gs (SEPx R) arguments = !! globals_are gs (fst arguments) && fold_right_sepcon R.
Proof.
  refine (f_equal (fun F => !! F && fold_right_sepcon R) _). apply prop_ext. unfold globals_are.
  induction gs as [|gv gs rest]; [now split|]. rewrite List.Forall_cons_iff, <- rest. reflexivity.
Qed.

Lemma precondition_means types values gs Pre H (arguments : argsEnviron) :
  precondition_is types values gs Pre H ->
  Pre arguments = !! passed_as types values gs arguments && H.
Proof.
  intros [machine given facts R [-> ranges]%arguments_mean].
  change (!! fold_right and True given
          && (!! (snd arguments = machine_values types values) && GLOBALSx gs (SEPx R) arguments)
          = !! passed_as types values gs arguments && with_facts facts (stars R)).
  rewrite globals_mean, with_facts_is, stars_is, <- !andp_assoc, <- !prop_and.
  f_equal. apply ND_prop_ext. unfold passed_as. tauto.
Qed.

(** A function of result type [ty] gives [v] by leaving [r] in [ret_temp]. *)
Definition delivers (ty : type) (v : value) (r : val) : Prop :=
  ty = Tvoid /\ v = Num 0 \/ declared_as ty v /\ r = machine_value ty v /\ r <> Vundef.

Lemma returning_means (facts : list Prop) (r : val) (R : list mpred) (rho : environ) :
  PROPx facts (LOCALx [temp ret_temp r] (SEPx R)) rho
  = !! (r = eval_id ret_temp rho /\ r <> Vundef) && with_facts facts (stars R).
Proof.
  change (!! fold_right and True facts
          && (!! ((r = eval_id ret_temp rho /\ r <> Vundef) /\ True) && fold_right_sepcon R)
          = !! (r = eval_id ret_temp rho /\ r <> Vundef) && with_facts facts (stars R)).
  rewrite with_facts_is, stars_is, <- !andp_assoc, <- !prop_and. f_equal. apply ND_prop_ext. tauto.
Qed.

Lemma postcondition_means ty Post Q (rho : environ) :
  postcondition_is ty Post Q ->
  Post rho = EX v : value, !! delivers ty v (eval_id ret_temp rho) && Q v.
Proof.
  intros [facts R ->|t facts R scalar|facts R scalar]; unfold delivers.
  - transitivity (with_facts facts (stars R)).
    + rewrite with_facts_is, stars_is.
      exact (f_equal (andp _) (prop_true_andp True (fold_right_sepcon R) I)).
    + apply pred_ext; [Exists (Num 0); rewrite prop_true_andp; auto|now Intros v].
  - apply pred_ext; take_witness.
    + intros z. rewrite returning_means. cbn [with_facts]. Intros. Exists (Num z).
      rewrite prop_true_andp; [apply derives_refl|]. right. cbv [declared_as has_type].
      rewrite scalar. intuition congruence.
    + intros v. take_fact. intros [[-> _] | (fits & result & defined)]; [discriminate|].
      destruct v; cbv [declared_as has_type] in fits; rewrite scalar in fits; [|discriminate].
      give_witness z. rewrite returning_means. cbn [with_facts].
      rewrite result in *. now rewrite !prop_true_andp.
  - apply pred_ext; take_witness.
    + intros p. rewrite returning_means. Intros. Exists (Ptr p).
      rewrite prop_true_andp; [apply derives_refl|]. right. cbn. intuition congruence.
    + intros v. take_fact. intros [[-> _] | (fits & result & defined)]; [discriminate|].
      destruct v; cbv [declared_as has_type] in fits; rewrite scalar in fits; [contradiction|].
      give_witness p. rewrite returning_means, prop_true_andp; [apply derives_refl|].
      cbn [machine_value] in result. now rewrite <- result.
Qed.

Lemma delivered_result (ty : type) (v : value) (r : val) :
  delivers ty v r -> tc_val' ty r \/ ty = Tvoid -> is_result ty v.
Proof.
  intros [[-> ->] | (declared & -> & defined)] [typed | void]; try reflexivity.
  - apply declared_typed in declared; [now destruct ty|auto].
  - subst ty. now destruct v.
Qed.

Lemma delivered_returned (ty : type) (v : value) (r : val) : delivers ty v r -> is_returned ty v.
Proof. intros [[-> ->] | [declared _]]; [reflexivity|now destruct v, ty]. Qed.
