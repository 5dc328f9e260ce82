(** The rules for a call and for subsumption, from VST's. *)
From Wand2Coq Require Import Floyd Scalar Base Cells Code Compile Contract StepInterface.
From Wand2Coq Require Import Typecheck Denotation States CompileSoundness Conditions.
Local Open Scope logic.

Lemma after_call (S : scope) (L : places) (E : store) (F : mpred) (target : option ident)
    (result : type) (Post : environ -> mpred) (Q : value -> mpred) (X : states) (old : val)
    (rho : environ) :
  receives S target result -> postcondition_is result Post Q ->
  (forall v, is_result result v -> X (set_result target v E) (Q v * F)) ->
  substopt target (fun _ => old) (typed_state S L E F) rho
  * SeparationLogic.maybe_retval Post result target rho
  |-- some_state S L X rho.
Proof.
  intros received post ends. rewrite sepcon_comm.
  destruct target as [id|]; apply framed_state_elim; intros _ described;
    unfold SeparationLogic.maybe_retval.
  - destruct received as [declared scalar]. rewrite (postcondition_means _ _ _ _ post). Intros v.
    change (eval_id ret_temp (get_result1 id rho)) with (eval_id id rho) in *.
    assert (fits : is_result result v) by eauto using delivered_result.
    apply (some_state_intro _ _ _ _ _ _ (ends v fits)).
    apply (describes_set _ _ _ _ _ _ _ old described declared).
    + now destruct result.
    + match goal with delivered : delivers _ _ _ |- _ => now destruct delivered as [[-> _]|] end.
  - assert (ending : forall rho', tc_val' result (eval_id ret_temp rho') \/ result = Tvoid ->
                       Post rho' * F |-- some_state S L X rho).
    { intros rho' typed. rewrite (postcondition_means _ _ _ _ post). Intros v.
      apply (some_state_intro _ _ E); [apply (ends v)|]; eauto using delivered_result. }
    destruct result; [apply ending; now right|..]; Intros r; apply ending; now left.
Qed.

Lemma rule_call : forall S L E H F target id types result arguments codes checks own used gs P Q X,
  lookup_ident id (fn_vars (scope_function S)) = None ->
  lookup_ident id (scope_contracts S) = Some own -> funspec_sub own used ->
  receives S target result ->
  compile_arguments S types arguments = Some (codes, checks) -> Forall (passes L E H) checks ->
  instance_of types result (run_all L E codes) gs P Q used ->
  gs = [] \/ gs = global_addresses L ->
  (H |-- P * F) ->
  (forall v, is_result result v -> on_normal X (set_result target v E) (Q v * F)) ->
  vst_triple S L E H (Scall target (Evar id (function_type types result)) arguments) X.
Proof.
  intros * not_local contract subsumed received compiled all instance named owned ends Espec.
  destruct instance as [A Pre Post w pre post].
  assert (signature : type_of_funspec own = function_type types result)
    by exact (type_of_funspec_sub _ _ subsumed).
  assert (global : Maps.PTree.get id (glob_types (context_of S)) = Some (type_of_funspec own)).
  { now rewrite context_global, contract. }
  apply (semax_fun_id id own);
    [now rewrite context_stack|now rewrite context_contract|exact global|].
  rewrite signature in *.
  eapply ends_normally; [eapply semax_pre|].
  2: { eapply (semax_call _ (rmaps.ConstType A) (fun _ => Pre) (fun _ => Post)
                 (args_const_super_non_expansive _ _) (const_super_non_expansive _ _) [] w
                 (typed_state S L E F) target types result cc_default).
       - reflexivity.
       - intros ->. destruct target; [now destruct received|reflexivity].
       - destruct target; [|exact I]. cbn [tc_fn_return].
         now rewrite context_temp, (proj1 received). }
  - apply andp_right; [|apply andp_right].
    2: { apply andp_left2, andp_left2. intros rho. exact (func_ptr_mono _ _ _ subsumed). }
    all: rewrite <- andp_assoc; apply andp_left1; try (eapply derives_trans, now_later);
      apply state_entails; intros rho typed described;
      destruct (arguments_sound S L E H rho typed described _ _ _ _ compiled all)
        as (allowed & fit & values).
    + give_both; [|exact allowed]. unfold tc_expr, function_type in *.
      cbn [typecheck_expr access_mode]. unfold get_var_type.
      rewrite context_stack, not_local, global, eqb_type_refl. to_true.
    + apply (derives_trans _ _ _ owned). rewrite sepcon_comm. apply sepcon_derives.
      { now rewrite typed_state_intro. }
      rewrite (precondition_means _ _ _ _ _ _ pre), prop_true_andp; [apply derives_refl|].
      split; [exact values|]. split.
      * clear - fit. induction fit; auto using typed_declared.
      * destruct named as [-> | ->]; [constructor|apply described].
  - intros rho. take_witness. intros old.
    exact (after_call S L E F target result _ Q _ old rho received post ends).
Qed.

(** The body of VST's [funspec_sub], for one choice of the arguments. *)
Definition serves (own : funspec) (arguments : argsEnviron) (Post : environ -> mpred) : mpred :=
  match own with
  | mk_funspec _ _ A P Q _ _ =>
      EX ts : list Type, EX x : _, EX F : mpred,
        F * P ts x arguments
        && !! (forall rho, !! (ve_of rho = Map.empty (block * type)) && (F * Q ts x rho)
          |-- Post rho)
  end.

Lemma rule_sub : forall own types result (A : Type) Pre Post,
  (forall w : A, exists values gs H Q,
     precondition_is types values gs (Pre w) H /\ postcondition_is result (Post w) Q /\
     (H |-- EX gs' P' Q',
        !! (instance_of types result values gs' P' Q' own /\ (gs' = [] \/ gs' = gs))
        && (P' * ALL v, !! is_returned result v && Q' v -* Q v))) ->
  signature_of own = ((types, result), cc_default) ->
  funspec_sub own (NDmk_funspec (types, result) cc_default A Pre Post).
Proof.
  intros * each signature.
  assert (served : forall w arguments, Pre w arguments |-- serves own arguments (Post w)).
  { intros w arguments. destruct (each w) as (values & gs & H & Q & pre & post & entails).
    rewrite (precondition_means _ _ _ _ _ _ pre). take_fact. intros passed.
    apply (derives_trans _ _ _ entails). take_witness. intros gs'. take_witness. intros P'.
    take_witness. intros Q'. take_fact. intros [[B Pre' Post' x pre' post'] named].
    apply (exp_right []), (exp_right x),
      (exp_right (ALL v, !! is_returned result v && Q' v -* Q v)).
    apply andp_right.
    - rewrite sepcon_comm, (precondition_means _ _ _ _ _ _ pre'), prop_true_andp;
        [apply derives_refl|].
      destruct named as [-> | ->]; [|exact passed]. split; [apply passed|].
      now split; [apply passed|constructor].
    - apply prop_right. intros rho. apply andp_left2.
      rewrite (postcondition_means _ _ _ _ post), (postcondition_means _ _ _ _ post').
      Intros v. Exists v. rewrite prop_true_andp by assumption.
      apply wand_sepcon_adjoint, (allp_left _ v).
      rewrite prop_true_andp by eauto using delivered_returned.
      apply derives_refl. }
  destruct own. injection signature as -> ->. split; [easy|]. intros ts w arguments.
  apply andp_left2. eapply derives_trans, fupd_intro. exact (served w arguments).
Qed.
