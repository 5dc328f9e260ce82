(** The rules of consequence and of control flow, from VST's. *)
From Wand2Coq Require Import Floyd Scalar Base Cells Code Compile Contract StepInterface.
From Wand2Coq Require Import Ranges Conversions Typecheck Denotation States CompileSoundness.
Local Open Scope logic.

Local Notation triple := vst_triple.

Lemma rule_pre : forall S L E H H' s X, (H |-- H') -> triple S L E H' s X -> triple S L E H s X.
Proof.
  intros * weaker rest Espec. eapply semax_pre, rest. apply state_entails. intros.
  unfold state. now rewrite prop_true_andp.
Qed.

Lemma rule_exists : forall S L E (A : Type) (H : A -> mpred) s X,
  (forall x, triple S L E (H x) s X) -> triple S L E (exp H) s X.
Proof.
  intros * each Espec. apply semax_pre with (EX x : A, state S L E (H x)).
  - apply state_entails. intros. take_witness. intros x. give_witness x.
    unfold state. now rewrite prop_true_andp.
  - apply extract_exists_pre. intros x. apply each.
Qed.

Lemma rule_forget : forall S L E E' H s X, incl E' E -> triple S L E' H s X -> triple S L E H s X.
Proof.
  intros * fewer rest Espec. eapply semax_pre, rest. apply state_entails.
  intros rho _ [temps places].
  unfold state. rewrite prop_true_andp; [apply derives_refl|]. split; [|exact places].
  intros id v member. now apply temps, fewer.
Qed.

Lemma rule_typed : forall S L E H s X,
  (well_typed S E -> triple S L E H s X) -> triple S L E H s X.
Proof.
  intros * rest Espec. apply (state_fact _ _ (well_typed S E)); [|intros typed; now apply rest].
  intros rho _ described. apply prop_right, (describes_typed _ _ _ _ described).
Qed.

Lemma weaker_exits (S : scope) (L : places) (E : store) (H : mpred) (s : statement) (X Y : exits) :
  (forall E H, well_typed S E -> on_normal X E H -> on_normal Y E H) ->
  (forall E H, on_break X E H -> on_break Y E H) ->
  (forall E H, on_continue X E H -> on_continue Y E H) ->
  (forall v H, on_return X v H -> on_return Y v H) ->
  triple S L E H s X -> triple S L E H s Y.
Proof.
  intros normal break continue returns rest Espec.
  eapply semax_post, rest; intros; apply entail_pointwise; intros rho _.
  1-3: apply some_state_elim; intros E' H' ? ?; apply (some_state_intro _ _ E');
    eauto using describes_typed.
  apply some_return_elim. intros v H' ? ? ? ?. apply (exp_right v), (exp_right H').
  rewrite prop_true_andp; auto.
Qed.

Lemma rule_post : forall S L E H s X Y,
  (forall E H, on_normal X E H -> on_normal Y E H) ->
  (forall E H, on_break X E H -> on_break Y E H) ->
  (forall E H, on_continue X E H -> on_continue Y E H) ->
  (forall v H, on_return X v H -> on_return Y v H) ->
  triple S L E H s X -> triple S L E H s Y.
Proof. intros * normal. apply weaker_exits. auto. Qed.

Lemma rule_ends_typed : forall S L E H s X,
  triple S L E H s
    (Build_exits (fun E H => well_typed S E -> on_normal X E H)
       (on_break X) (on_continue X) (on_return X)) ->
  triple S L E H s X.
Proof. intros *. apply weaker_exits; auto. Qed.

Lemma jump (S : scope) (L : places) (E : store) (H : mpred) (X : states) :
  X E H -> ENTAIL context_of S, state S L E H |-- some_state S L X.
Proof. intros. apply state_entails. intros. now apply (some_state_intro _ _ E). Qed.

Lemma rule_skip : forall S L E H X, on_normal X E H -> triple S L E H Sskip X.
Proof.
  intros * ends Espec. eapply semax_pre; [apply jump, ends|].
  eapply ends_normally; [apply semax_skip|intros; apply derives_refl].
Qed.

Lemma rule_break : forall S L E H X, on_break X E H -> triple S L E H Sbreak X.
Proof. intros * ends Espec. eapply semax_pre, semax_break. apply jump, ends. Qed.

Lemma rule_continue : forall S L E H X, on_continue X E H -> triple S L E H Scontinue X.
Proof. intros * ends Espec. eapply semax_pre, semax_continue. apply jump, ends. Qed.

Lemma rule_sequence : forall S L E H first second X,
  triple S L E H first
    (Build_exits (fun E H => triple S L E H second X) (on_break X) (on_continue X) (on_return X))
      ->
  triple S L E H (Ssequence first second) X.
Proof.
  intros * rest Espec. eapply semax_seq; [exact (rest Espec)|].
  apply from_some_state. intros E' H' next. apply next.
Qed.

Lemma rule_loop : forall S L E H (invariant : states) body step X,
  let stepped : states := fun E H =>
    triple S L E H step (Build_exits invariant (on_normal X) nowhere (on_return X)) in
  invariant E H ->
  (forall E H, invariant E H ->
     triple S L E H body (Build_exits stepped (on_normal X) stepped (on_return X))) ->
  triple S L E H (Sloop body step) X.
Proof.
  intros * initially preserved Espec. eapply semax_pre; [apply jump, initially|].
  apply semax_loop with (some_state S L stepped); apply from_some_state; intros E' H' holds.
  - exact (preserved _ _ holds Espec).
  - specialize (holds Espec). unfold exit_assertions in holds. cbn [on_continue] in holds.
    rewrite (no_state S L nowhere) in holds; [exact holds|easy].
Qed.

Lemma branch {Espec : OracleKind} {S : scope} {L : places} {E : store} {H : mpred} {e : expr}
    {s : statement} {R : ret_assert} (taken : bool) (F : Prop) :
  let truth rho := strict_bool_val (@eval_expr (scope_types S) e rho) (typeof e) in
  (forall rho, tc_environ (context_of S) rho -> describes S L E rho ->
     exists b, (F <-> b = true) /\ truth rho = Some b) ->
  ((F <-> taken = true) -> @semax (scope_types S) Espec (context_of S) (state S L E H) s R) ->
  @semax (scope_types S) Espec (context_of S)
    (state S L E H && local (fun rho => truth rho = Some taken)) s R.
Proof.
  intros truth sound rest. apply semax_pre with (!! (F <-> taken = true) && state S L E H).
  - apply andp_right; [|apply andp_left2, andp_left1, derives_refl].
    rewrite (andp_comm (state _ _ _ _)).
    apply entail_pointwise. intros rho typed. take_fact. intros tested.
    take_fact. intros described. give_fact.
    destruct (sound rho typed described) as (b & meaning & value).
    now replace taken with b by congruence.
  - now apply semax_extract_prop.
Qed.

Lemma rule_if : forall S L E H e c checks yes no X,
  compile_test S e = Some (c, checks) -> Forall (passes L E H) checks ->
  (claim (run_test L E c) -> triple S L E H yes X) ->
  (~ claim (run_test L E c) -> triple S L E H no X) ->
  triple S L E H (Sifthenelse e yes no) X.
Proof.
  intros * compiled all when_true when_false Espec.
  pose proof (fun rho typed described => test_sound S L E H rho typed described _ _ _ compiled all)
    as sound.
  apply (state_fact _ _ (bool_type (typeof e) = true)).
  { intros rho typed described. exact (prop_right _ H (proj1 (sound rho typed described))). }
  intros testable. eapply semax_pre, semax_ifthenelse with (P := state S L E H);
    [|exact testable|..].
  { eapply derives_trans, now_later. apply andp_right; [|apply andp_left2, derives_refl].
    apply state_entails. intros rho typed described. now apply (sound rho). }
  - apply (branch true (claim (run_test L E c)));
      [intros rho typed described; now apply (sound rho)|].
    intros meaning. now apply when_true, meaning.
  - apply (branch false (claim (run_test L E c)));
      [intros rho typed described; now apply (sound rho)|].
    intros meaning. apply when_false. now rewrite meaning.
Qed.

Lemma rule_switch : forall S L E H e a checks cases X,
  compile_switch S e = Some (a, checks) -> Forall (passes L E H) checks ->
  triple S L E H (seq_of_labeled_statement (select_switch (wrap u32 (run_num L E a)) cases))
    (Build_exits (fun _ H => H |-- !! False) (on_normal X) (on_continue X) (on_return X)) ->
  triple S L E H (Sswitch e cases) X.
Proof.
  intros * compiled all selected Espec. unfold compile_switch in compiled.
  destruct (scalar_of (typeof e)) as [[t|]|] eqn:scalar; try discriminate.
  assert (is_long_integer t = false /\ compile S e = Some (NumCode a, checks)) as [short first].
  { destruct t, (compile S e) as [[[]]|]; try discriminate; now injection compiled as -> ->. }
  pose proof (fun rho typed described =>
                proj1 (compile_sound S L E H rho typed described e) _ _ first all) as sound.
  apply semax_pre with (typed_state S L E H); [apply derives_refl|]. apply semax_switch.
  - apply scalar_type in scalar as ->. now destruct t.
  - intros rho. apply typed_state_elim. intros typed described. now apply sound.
  - intros n. apply semax_pre
      with (!! (Int.unsigned n = wrap u32 (run_num L E a)) && state S L E H).
    + apply entail_pointwise. intros rho _. take_fact. intros chosen.
      apply typed_state_elim. intros typed described.
      give_both; [give_fact|unfold state; now rewrite prop_true_andp].
      destruct (sound rho typed described) as (_ & u & type_e & _ & value).
      rewrite type_e, integer_scalar in scalar. injection scalar as ->.
      apply (eq_trans (eq_sym value)) in chosen.
      change (integer_value t (run_num L E a) = Vint n) in chosen.
      replace n with (Int.repr (run_num L E a))
        by (destruct t; discriminate || now injection chosen).
      unfold wrap. cbn [least greatest]. now rewrite Int.unsigned_repr_eq, Z.add_0_r, Z.sub_0_r.
    + apply semax_extract_prop. intros ->. specialize (selected Espec).
      unfold exit_assertions in selected. cbn [on_normal] in selected.
      rewrite no_state in selected; [|easy].
      exact selected.
Qed.

Lemma rule_return : forall S L E H e c checks X,
  compile_return S e = Some (c, checks) -> Forall (passes L E H) checks ->
  (is_result (fn_return (scope_function S)) (run L E c) -> on_return X (run L E c) H) ->
  triple S L E H (Sreturn e) X.
Proof.
  intros * compiled all ends Espec. eapply semax_pre, semax_return. apply state_entails.
  intros rho typed described. change (ret_type (context_of S)) with (fn_return (scope_function S)).
  set (ty := fn_return (scope_function S)) in *.
  enough ((H |-- @tc_expropt (scope_types S) (context_of S) e ty rho) /\ is_result ty (run L E c)
          /\ @cast_expropt (scope_types S) e ty rho
          = returned ty (run L E c)) as (allowed & ? & ?).
  { give_both; [exact allowed|]. give_witness (run L E c). give_witness H.
    rewrite prop_true_andp; [apply derives_refl|]. destruct described. auto. }
  unfold compile_return in compiled. fold ty in compiled. clearbody ty. destruct e as [e|].
  - destruct (converted_sound S L E H rho typed described _ _ _ _ compiled all)
      as (? & fits & value).
    split; [assumption|]. destruct ty; try contradiction; exact (conj fits (f_equal Some value)).
  - destruct ty; try discriminate. injection compiled as <- <-. now split; [apply prop_right|].
Qed.
