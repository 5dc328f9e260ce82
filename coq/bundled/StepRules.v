(** The step rules, proved against the semantics. *)
From Coq Require Import ZArith List Bool.
From Wand2Coq Require Import Scalar Memory Semantics Hoare Base Separation HoareRules HeapLaws.
From Wand2Coq Require Import Code Compile Contract StepInterface.
From Wand2Coq Require Import OperatorSoundness CompileSoundness Calls.
Import ListNotations.
Local Open Scope logic.

Local Transparent Hoare.semax Hoare.semax_body Hoare.funspec_sub.

Definition scope_context (S : scope) : tycontext :=
  Build_tycontext (scope_contracts S) (fn_return (scope_function S)).

Definition state_assertion (S : scope) (L : places) (E : store) (H : mpred) : environ -> mpred :=
  fun rho => !! describes S L E rho && H.

Definition states_assertion (S : scope) (L : places) (X : states) : environ -> mpred :=
  fun rho => EX E H, !! X E H && state_assertion S L E H rho.

Definition exits_assertion (S : scope) (L : places) (X : exits) : ret_assert := {|
  RA_normal := states_assertion S L (on_normal X);
  RA_break := states_assertion S L (on_break X);
  RA_continue := states_assertion S L (on_continue X);
  RA_return := fun w _ =>
    EX v H, !! (on_return X v H /\ returned (fn_return (scope_function S)) v w) && H
|}.

Module Type BUNDLED_STEP_RULES.
  Include STEP_RULES.

  Axiom triple_semax : forall S L E H s X,
    triple S L E H s X <->
    @semax (scope_types S) (scope_context S) (state_assertion S L E H) s (exits_assertion S L X).
End BUNDLED_STEP_RULES.

Module StepRules : BUNDLED_STEP_RULES.
  Definition triple (S : scope) (L : places) (E : store) (H : mpred) (s : statement) (X : exits)
      : Prop :=
    @semax (scope_types S) (scope_context S) (state_assertion S L E H) s (exits_assertion S L X).

  Lemma triple_semax S L E H s X :
    triple S L E H s X <->
    @semax (scope_types S) (scope_context S) (state_assertion S L E H) s (exits_assertion S L X).
  Proof. reflexivity. Qed.

  (** * Sets of states *)

  Lemma states_intro S L (X : states) E H rho :
    X E H -> state_assertion S L E H rho |-- states_assertion S L X rho.
  Proof.
    intros member. eapply derives_trans; [|apply (exists_intro _ E)].
    eapply derives_trans; [|apply (exists_intro _ H)].
    apply and_intro; [now apply fact_intro | apply derives_refl].
  Qed.

  Lemma states_reached S L (X : states) E H rho F h :
    X E H -> describes S L E rho -> satisfies (H * F) h ->
    satisfies (states_assertion S L X rho * F) h.
  Proof.
    intros member described holds. eapply framed_mono; [apply states_intro, member|].
    now apply framed_fact.
  Qed.

  Lemma states_elim S L (X : states) rho Q :
    (forall E H, X E H -> describes S L E rho -> H |-- Q) -> states_assertion S L X rho |-- Q.
  Proof.
    intros each. apply exists_elim. intros E. apply exists_elim. intros H.
    apply fact_elim. intros member. apply fact_elim. now apply each.
  Qed.

  Lemma described_typed S L E rho : describes S L E rho -> well_typed S E.
  Proof. intros [temps _ _] id v (ty & declared & typed & _)%temps. eauto. Qed.

  Lemma states_weaken S L (X Y : states) rho :
    (forall E H, X E H -> well_typed S E -> Y E H) ->
    states_assertion S L X rho |-- states_assertion S L Y rho.
  Proof.
    intros weaker. apply states_elim. intros E H member described.
    eapply derives_trans; [|apply states_intro; eauto using described_typed].
    apply and_intro; [now apply fact_intro | apply derives_refl].
  Qed.

  Lemma nowhere_false S L rho Q : states_assertion S L nowhere rho |-- Q.
  Proof. now apply states_elim. Qed.

  Lemma semax_states S L (X : states) s Y :
    (forall E H, X E H -> triple S L E H s Y) ->
    @semax (scope_types S) (scope_context S) (states_assertion S L X) s (exits_assertion S L Y).
  Proof.
    intros each. apply semax_extract_exists. intros E. apply semax_extract_exists. intros H.
    apply semax_extract_prop, each.
  Qed.

  (** * Structural rules *)

  Lemma triple_pre S L E H H' s X : (H |-- H') -> triple S L E H' s X -> triple S L E H s X.
  Proof.
    intros stronger. apply semax_pre. intros rho.
    apply and_intro; [apply and_first | apply fact_elim; trivial].
  Qed.

  Lemma triple_exists S L E (A : Type) (H : A -> mpred) s X :
    (forall x, triple S L E (H x) s X) -> triple S L E (exp H) s X.
  Proof.
    intros each call fuel rho F m met [described [x holds]%framed_exists]%framed_fact.
    now apply (each x), framed_fact.
  Qed.

  Lemma triple_forget S L E E' H s X : incl E' E -> triple S L E' H s X -> triple S L E H s X.
  Proof.
    intros fewer. apply semax_pre. intros rho. apply fact_elim. intros [temps stack globals].
    apply and_intro; [apply fact_intro; constructor; auto | apply derives_refl].
  Qed.

  Lemma triple_typed S L E H s X : (well_typed S E -> triple S L E H s X) -> triple S L E H s X.
  Proof.
    intros proof call fuel rho F m met holds. apply proof; trivial.
    now apply framed_fact in holds as [described%described_typed _].
  Qed.

  Lemma triple_ends_typed S L E H s X :
    triple S L E H s
      (Build_exits (fun E H => well_typed S E -> on_normal X E H)
         (on_break X) (on_continue X) (on_return X)) ->
    triple S L E H s X.
  Proof. apply semax_post. intros [] rho; try apply derives_refl. apply states_weaken. auto. Qed.

  Lemma triple_post S L E H s X Y :
    (forall E H, on_normal X E H -> on_normal Y E H) ->
    (forall E H, on_break X E H -> on_break Y E H) ->
    (forall E H, on_continue X E H -> on_continue Y E H) ->
    (forall v H, on_return X v H -> on_return Y v H) ->
    triple S L E H s X -> triple S L E H s Y.
  Proof.
    intros normal break continue returning. apply semax_post.
    intros [] rho; try (apply states_weaken; auto).
    apply exists_elim. intros w. apply exists_elim. intros H'. apply fact_elim. intros [].
    eapply derives_trans; [|apply (exists_intro _ w)].
    eapply derives_trans; [|apply (exists_intro _ H')].
    apply and_intro; [apply fact_intro; auto | apply derives_refl].
  Qed.

  (** * Control *)

  Lemma triple_skip S L E H X : on_normal X E H -> triple S L E H Sskip X.
  Proof. intros member. eapply semax_pre; [|apply semax_skip]. intros. now apply states_intro. Qed.

  Lemma triple_break S L E H X : on_break X E H -> triple S L E H Sbreak X.
  Proof.
    intros member. eapply semax_pre; [|apply semax_break]. intros. now apply states_intro.
  Qed.

  Lemma triple_continue S L E H X : on_continue X E H -> triple S L E H Scontinue X.
  Proof.
    intros member. eapply semax_pre; [|apply semax_continue]. intros. now apply states_intro.
  Qed.

  Lemma triple_sequence S L E H first second X :
    triple S L E H first
      (Build_exits (fun E H => triple S L E H second X)
         (on_break X) (on_continue X) (on_return X)) ->
    triple S L E H (Ssequence first second) X.
  Proof. intros proof. eapply semax_seq; [exact proof | now apply semax_states]. Qed.

  Lemma triple_loop S L E H (invariant : states) body step X :
    let stepped : states := fun E H =>
      triple S L E H step (Build_exits invariant (on_normal X) nowhere (on_return X)) in
    invariant E H ->
    (forall E H, invariant E H ->
       triple S L E H body (Build_exits stepped (on_normal X) stepped (on_return X))) ->
    triple S L E H (Sloop body step) X.
  Proof.
    intros stepped entry pass. apply (semax_pre _ (states_assertion S L invariant)).
    { intros rho. now apply states_intro. }
    apply (semax_loop _ _ (states_assertion S L stepped)); [exact (semax_states _ _ _ _ _ pass)|].
    eapply semax_post; [|apply semax_states; intros E' H' proof; exact proof].
    intros [] rho; apply derives_refl || apply nowhere_false.
  Qed.

  (** Starts the proof of a rule by running one step of the interpreter. *)
  Local Ltac step call fuel rho F m met described holds :=
    intros call [|fuel] rho F m met [described holds]%framed_fact; [exact I | cbn [exec]].

  Lemma triple_if S L E H e c checks yes no X :
    compile_test S e = Some (c, checks) -> Forall (passes L E H) checks ->
    (claim (run_test L E c) -> triple S L E H yes X) ->
    (~ claim (run_test L E c) -> triple S L E H no X) ->
    triple S L E H (Sifthenelse e yes no) X.
  Proof.
    intros compiled passing if_yes if_no. step call fuel rho F m met described holds.
    destruct (gives_use L E H _ compiled passing (test_sound S L E H F rho m described holds e))
      as (b & -> & tested).
    red in tested. rewrite tested in if_yes, if_no.
    destruct b; [apply if_yes | apply if_no]; trivial; now try apply framed_fact.
  Qed.

  Lemma triple_switch S L E H e a checks cases X :
    compile_switch S e = Some (a, checks) -> Forall (passes L E H) checks ->
    triple S L E H (seq_of_labeled_statement (select_switch (wrap u32 (run_num L E a)) cases))
      (Build_exits (fun _ H => H |-- !! False) (on_normal X) (on_continue X) (on_return X)) ->
    triple S L E H (Sswitch e cases) X.
  Proof.
    intros compiled passing proof. step call fuel rho F m met described holds.
    rewrite (gives_use L E H _ compiled passing (switch_sound S L E H F rho m described holds e)).
    eapply safe_then; [apply proof; trivial; apply framed_fact; eauto|].
    intros [[] rho'] m' _; trivial. apply framed_mono, states_elim.
    intros ? ? impossible _. eapply derives_trans; [exact impossible |].
    eapply derives_trans; [apply and_intro; apply derives_refl | now apply fact_elim].
  Qed.

  Lemma triple_return S L E H e c checks X :
    compile_return S e = Some (c, checks) -> Forall (passes L E H) checks ->
    (is_result (fn_return (scope_function S)) (run L E c) -> on_return X (run L E c) H) ->
    triple S L E H (Sreturn e) X.
  Proof.
    intros compiled passing member. step call fuel rho F m met described holds.
    destruct (gives_use L E H _ compiled passing (return_sound S L E H F rho m described holds e))
      as (w & value & result).
    cbn [ret_type scope_context]. rewrite value.
    apply framed_exists. exists (run L E c). apply framed_exists. exists H. apply framed_fact.
    eauto using returned_result.
  Qed.

  (** * Assignments *)

  Lemma in_unset_temp (id key : ident) (v : value) (E : store) :
    In (key, v) (unset_temp id E) -> key <> id /\ In (key, v) E.
  Proof.
    induction E as [|[other w] rest IH]; cbn; [easy|]. rewrite same_ident_eqb.
    destruct (Pos.eqb_spec id other); cbn; intuition congruence.
  Qed.

  Lemma describes_set S L E rho id ty v :
    describes S L E rho -> temp_type S id = Some ty -> has_type ty v ->
    describes S L (set_temp id v E) (set_variable rho id (machine_value ty v)).
  Proof.
    intros [temps stack globals] declared typed. constructor; trivial. cbn [te_of set_variable].
    intros key w [[= <- <-] | [other%Pos.eqb_neq known]%in_unset_temp].
    - rewrite Pos.eqb_refl. eauto.
    - rewrite other. auto.
  Qed.

  Lemma triple_set S L E H id e c checks X :
    compile_set S id e = Some (c, checks) -> Forall (passes L E H) checks ->
    on_normal X (set_temp id (run L E c) E) H ->
    triple S L E H (Sset id e) X.
  Proof.
    intros compiled passing member. step call fuel rho F m met described holds.
    destruct (gives_use L E H _ compiled passing (set_sound S L E H F rho m described holds id e))
      as (ty & declared & typed & ->).
    eapply states_reached; eauto using describes_set.
  Qed.

  Lemma triple_load S L E H rest id e s p c checks v X :
    compile_load S id e = Some (s, p, c, checks) -> Forall (passes L E H) checks ->
    (H |-- holds_at s (run_ptr L E p) v * rest) ->
    on_normal X (set_temp id (run L [(id, v)] c) E) H ->
    triple S L E H (Sset id e) X.
  Proof.
    intros compiled passing cell member. step call fuel rho F m met described holds.
    apply (framed_mono _ _ F (heap_of m)) in cell; [rewrite sepcon_assoc in cell | assumption].
    destruct (gives_use L E H _ compiled passing (load_sound S L E H F rho m described holds id e)
                _ _ cell) as (ty & declared & typed & ->).
    eapply states_reached; eauto using describes_set.
  Qed.

  Lemma triple_store S L E H rest target source s p c checks X :
    compile_store S target source = Some (s, p, c, checks) -> Forall (passes L E H) checks ->
    (H |-- HeapInterface.room s (run_ptr L E p) * rest) ->
    on_normal X E (holds_at s (run_ptr L E p) (run L E c) * rest) ->
    triple S L E H (Sassign target source) X.
  Proof.
    intros compiled passing cell member. step call fuel rho F m met described holds.
    apply (framed_mono _ _ F (heap_of m)) in cell; [rewrite sepcon_assoc in cell | assumption].
    destruct (gives_use L E H _ compiled passing
                (store_sound S L E H F rho m described holds target source) _ cell)
      as (m' & -> & written).
    rewrite <- sepcon_assoc in written. eapply states_reached; eassumption.
  Qed.

  (** * Functions *)

  Lemma triple_call S L E H rest target id types result arguments codes checks own used gs P Q X :
    lookup_ident id (fn_vars (scope_function S)) = None ->
    lookup_ident id (scope_contracts S) = Some own -> funspec_sub own used ->
    receives S target result ->
    compile_arguments S types arguments = Some (codes, checks) -> Forall (passes L E H) checks ->
    instance_of types result (run_all L E codes) gs P Q used ->
    gs = [] \/ gs = global_addresses L ->
    (H |-- P * rest) ->
    (forall v, is_result result v -> on_normal X (set_result target v E) (Q v * rest)) ->
    triple S L E H (Scall target (Evar id (function_type types result)) arguments) X.
  Proof.
    intros unshadowed contract [signature subsumes] receiver compiled passing instance named
      footprint member.
    unfold function_type. step call fuel rho F m met described holds.
    pose proof (describes_stack _ _ _ _ described id) as global. rewrite unshadowed in global.
    destruct (gives_use L E H _ compiled passing
                (arguments_sound S L E H F rho m described holds types arguments))
      as (values & evaluated & typed).
    rewrite global, evaluated. rewrite lookup_find in contract. apply met, subsumes in contract.
    replace (type_of_funspec own) with (function_type types result) in contract
      by (unfold type_of_funspec; rewrite signature; now destruct instance).
    apply (framed_mono _ _ _ _ footprint) in holds. rewrite sepcon_assoc in holds.
    eapply safe_then; [eapply (meets_instance _ _ _ _ _ _ _ _ _ _ contract instance typed)|].
    - destruct named as [-> | ->]; [constructor | apply described].
    - exact holds.
    - intros w m' _ [v [answer post]%framed_fact]%framed_exists. rewrite <- sepcon_assoc in post.
      eapply states_reached; [eapply member, returned_result, answer | | exact post].
      destruct target; [|assumption]. destruct receiver as [declared scalar].
      destruct answer as [[-> _] | [range ->]]; [easy | now apply describes_set].
  Qed.

  Lemma body_returns S L Q used how rho :
    let result := fn_return (scope_function S) in
    after (exits_assertion S L (body_exits result Q used)) how rho
    |-- EX w, !! (how = Return w \/ how = Normal /\ result = Tvoid /\ w = Vundef)
              && ((EX v, !! returned result v w && Q v) * used).
  Proof.
    intros result.
    assert (answer : forall (A : val -> Prop) v w, A w -> returned result v w ->
              Q v * used |-- EX w, !! A w && ((EX v, !! returned result v w && Q v) * used)).
    { intros A v w allowed typed. eapply derives_trans; [|apply (exists_intro _ w)].
      apply and_intro; [now apply fact_intro | apply sepcon_derives; [|apply derives_refl]].
      eapply derives_trans; [|apply (exists_intro _ v)].
      apply and_intro; [now apply fact_intro | apply derives_refl]. }
    destruct how as [| | |w]; try apply nowhere_false.
    - apply states_elim. intros E H entails _. apply (derives_trans _ _ _ entails), fact_elim.
      intros void. apply answer with (w := Vundef); [auto | now left].
    - apply exists_elim. intros v. apply exists_elim. intros H. apply fact_elim.
      intros [entails typed]. apply (derives_trans _ _ _ entails).
      apply answer with (w := w); auto.
  Qed.

  Lemma body_intro (cs : compspecs) V G f id (A : Type) Pre Post :
    let types := map snd (fn_params f) in
    well_formed cs f = true ->
    (forall w : A, exists values gs H Q,
       precondition_is types values gs (Pre w) H /\ postcondition_is (fn_return f) (Post w) Q /\
       forall addresses stack, stack_is cs (fn_vars f) addresses stack ->
         exists used unused, (stack |-- used * unused) /\ (used * unused |-- stack) /\
           triple (Build_scope cs V G f) (Build_places addresses gs)
             (combine (map fst (fn_params f)) values) (H * used) (fn_body f)
             (body_exits (fn_return f) Q used)) ->
    @semax_body V G cs f (id, NDmk_funspec (types, fn_return f) cc_default A Pre Post).
  Proof.
    intros types [[parameters _]%andb_prop fit]%andb_prop proof. split; [reflexivity|].
    intros ge call fuel met. apply meets_intro. intros w.
    destruct (proof w) as (values & gs & H & Q & pre & post & body). exists values, gs, H, Q.
    split; [exact pre | split; [exact post|]]. intros arguments typed globals F m holds.
    apply (with_stack_safe _ _ _ _ _ _ fit holds). clear m holds.
    intros addresses stack ve m built located holds.
    destruct (body _ _ built) as (used & unused & there & back & works).
    assert (rearrange : forall P, stack * (P * F) = P * used * (unused * F)).
    { intros P. rewrite (derives_antisym _ _ there back), <- !sepcon_assoc. f_equal.
      now rewrite sepcon_comm, sepcon_assoc. }
    rewrite rearrange in holds. eapply safe_then.
    - apply works; [exact met | apply framed_fact; split; [|exact holds]].
      constructor; trivial. intros key v. now apply parameters_bound.
    - intros [how rho] m' _ ended.
      apply (framed_mono _ _ _ _ (body_returns (Build_scope cs V G f) _ _ _ _ _)) in ended.
      apply framed_exists in ended as [r [ending ended]%framed_fact].
      rewrite <- rearrange in ended. cbn [scope_function] in *.
      destruct ending as [-> | (-> & void & ->)]; [|rewrite void at 1]; exact ended.
  Qed.

  Lemma sub_refl (spec : funspec) : funspec_sub spec spec.
  Proof. now split. Qed.

  Lemma result_returned (ty : type) (v : value) : is_result ty v -> is_returned ty v.
  Proof.
    destruct v; trivial. intros typed. assert (range : has_type ty (Ptr p)) by now destruct ty.
    red in range |- *. now destruct scalar_of as [[]|].
  Qed.

  Lemma sub_intro own types result (A : Type) Pre Post :
    (forall w : A, exists values gs H Q,
       precondition_is types values gs (Pre w) H /\ postcondition_is result (Post w) Q /\
       (H |-- EX gs' P' Q',
          !! (instance_of types result values gs' P' Q' own /\ (gs' = [] \/ gs' = gs))
          && (P' * ALL v, !! is_returned result v && Q' v -* Q v))) ->
    signature_of own = ((types, result), cc_default) ->
    funspec_sub own (NDmk_funspec (types, result) cc_default A Pre Post).
  Proof.
    intros proof signature. split; [exact signature|]. intros ge run met. apply meets_intro.
    intros w. destruct (proof w) as (values & gs & H & Q & pre & post & entails).
    exists values, gs, H, Q. split; [exact pre | split; [exact post|]].
    intros arguments typed globals F m holds%(framed_mono _ _ _ _ entails).
    apply framed_exists in holds as [gs' [P' [Q' holds]%framed_exists]%framed_exists].
    apply framed_fact in holds as [[instance named] holds]. rewrite sepcon_assoc in holds.
    eapply safe_weaken; [eapply (meets_instance _ _ _ _ _ _ _ _ _ _ met instance typed), holds|].
    - destruct named as [-> | ->]; [constructor | assumption].
    - intros r. cbv beta. rewrite <- sepcon_assoc. apply sepcon_derives; [|apply derives_refl].
      apply wand_adjoint, exists_elim. intros v. apply fact_elim. intros answer.
      apply wand_adjoint.
      eapply derives_trans; [|apply (exists_intro _ v)]. apply and_intro; [now apply fact_intro|].
      rewrite sepcon_comm. apply (derives_trans _ ((!! is_returned result v && Q' v -* Q v)
                                                   * (!! is_returned result v && Q' v))).
      + apply sepcon_derives; [apply (all_elim _ v) | apply and_intro; [|apply derives_refl]].
        eapply fact_intro, result_returned, returned_result, answer.
      + apply wand_adjoint, derives_refl.
  Qed.
End StepRules.

Export StepRules.

(** The step rules give a [semax] to which the rules of [HoareRules] and [Ramify] apply. *)
Lemma semax_of_triple (S : scope) (L : places) (E E' : store) (H H' : mpred) (s : statement) :
  let reached : states := fun last heap => incl E' last /\ (heap |-- H') in
  triple S L E H s (Build_exits reached nowhere nowhere (fun _ _ => False)) ->
  @semax (scope_types S) (scope_context S) (state_assertion S L E H) s
    (normal_ret_assert (state_assertion S L E' H')).
Proof.
  intros reached. rewrite triple_semax. apply semax_post.
  intros [] rho; apply exists_elim; intros last; apply exists_elim; intros heap; apply fact_elim.
  2-4: easy.
  intros [fewer entails]. apply fact_elim. intros [temps stack globals].
  apply and_intro; [apply fact_intro; constructor; auto | exact entails].
Qed.
