(** The rules for setting a temporary, for loading and for storing, from VST's. *)
From Wand2Coq Require Import Floyd Scalar Base Cells HeapInterface Code Compile Contract.
From Wand2Coq Require Import StepInterface.
From Wand2Coq Require Import CellFacts Ranges Conversions Typecheck Denotation States.
From Wand2Coq Require Import CompileSoundness.
Local Open Scope logic.

Local Notation triple := vst_triple.

Lemma neutral_scalars (a b : type) (from to : scalar) :
  scalar_of a = Some from -> scalar_of b = Some to -> is_neutral from to = true ->
  is_neutral_cast a b = true.
Proof.
  intros source%scalar_type target%scalar_type.
  destruct from as [s|], to as [t|]; [subst; now destruct s, t|now destruct s|now destruct t|].
  destruct source as [s ->], target as [t ->]. intros _. unfold is_neutral_cast.
  rewrite (pointer_not_integer _ _ (pointer_points s)),
    (pointer_not_integer _ _ (pointer_points t)).
  apply orb_true_r.
Qed.

Lemma neutral_value (L : places) (E : store) (a b : type) (v : val) (c : code) (from to : scalar) :
  denotes L E a v c -> yield_of a = Some from -> scalar_of b = Some to ->
  is_neutral from to = true ->
  is_neutral_cast (implicit_deref a) b = true /\ eval_cast a b v = v.
Proof.
  intros value source target neutral. destruct c.
  - destruct value as (t & -> & range & ->). rewrite integer_yield, <- integer_scalar in source.
    pose proof (neutral_scalars _ _ _ _ source target neutral) as same.
    split; [now destruct t|]. now apply expr2.neutral_cast_lemma, integer_value_typed.
  - destruct value as (element & points & _). rewrite (pointer_yield _ _ points) in source.
    injection source as <-. split.
    + apply (neutral_scalars _ _ Pointer to); [now destruct points|assumption..].
    + destruct to as [t|]; [now destruct t|]. apply scalar_type in target as [? ->].
      now destruct points.
Qed.

Lemma rule_set : forall S L E H id e c checks X,
  compile_set S id e = Some (c, checks) -> Forall (passes L E H) checks ->
  on_normal X (set_temp id (run L E c) E) H -> triple S L E H (Sset id e) X.
Proof.
  intros * compiled all ends Espec. unfold compile_set in compiled.
  destruct (yield_of (typeof e)) as [from|] eqn:source; [|discriminate].
  destruct (temp_type S id) as [ty|] eqn:declared; [|discriminate].
  cbn [Datatypes.option_map] in compiled.
  destruct (scalar_of ty) as [to|] eqn:target; [|discriminate].
  destruct (is_neutral from to) eqn:neutral; [|discriminate].
  assert (cast : compile S (Ecast e ty) = Some (c, checks)).
  { now rewrite <- source, <- target in compiled. }
  destruct (with_checks_parts _ _ _ _ _ compiled all) as (x & before & _ & first & _ & passed & _).
  pose proof (fun rho typed described =>
                proj1 (compile_sound S L E H rho typed described e) _ _ first passed) as sound.
  eapply ends_normally; [eapply semax_pre, semax_set_forward with (P := typed_state S L E H)|].
  - eapply derives_trans, now_later. apply andp_right; [|apply derives_refl].
    apply state_entails. intros rho typed described.
    destruct (sound rho typed described) as [allowed value]. give_both; [exact allowed|].
    destruct (neutral_value _ _ _ _ _ _ _ _ value source target neutral) as [same _].
    unfold tc_temp_id, typecheck_temp_id. rewrite context_temp, declared.
    apply granted_and; [now apply granted_bool|now apply neutral_isCastResultType].
  - intros rho. take_witness. intros old. take_fact. intros assigned.
    apply (typed_state_elim S L E H _ (env_set rho id old)). intros typed described.
    destruct (converted_sound S L E H _ typed described _ _ _ _ cast all) as (_ & fits & result).
    destruct (neutral_value _ _ _ _ _ _ _ _
        (proj2 (sound _ typed described)) source target neutral)
      as [_ same].
    apply (some_state_intro _ _ _ _ _ _ ends),
      (describes_set _ _ _ _ _ _ _ _ described declared fits).
    rewrite <- result. exact (eq_trans assigned (eq_sym same)).
Qed.

Lemma mapsto_cell_type (ty : type) (s : scalar) :
  scalar_of ty = Some s -> mapsto Ews ty = mapsto Ews (cell_type s).
Proof.
  intros scalar%scalar_type. destruct s; [now subst|]. destruct scalar as [target ->].
  apply mapsto_pointer_void; eapply pointer_not_integer; constructor.
Qed.

(** The value that [holds_at] takes [v] for. *)
Definition read_as (s : scalar) (v : value) : value :=
  match s with Integer _ => Num (num_of v) | Pointer => Ptr (ptr_of v) end.

Lemma holds_at_mapsto (ty : type) (s : scalar) (p : val) (v : value) :
  scalar_of ty = Some s ->
  holds_at s p v
  = !! has_scalar s (read_as s v)
    && (!! cell_fits s p && mapsto Ews ty p (machine_value ty (read_as s v))).
Proof.
  intros scalar. rewrite (mapsto_cell_type _ _ scalar). apply scalar_type in scalar.
  destruct s; [|reflexivity]. subst ty. cbn [read_as]. now rewrite machine_integer.
Qed.

Lemma loaded_value (L : places) (id : ident) (a b : type) (from to : scalar) (v : value) :
  scalar_of a = Some from -> scalar_of b = Some to -> is_neutral from to = true ->
  has_scalar from (read_as from v) ->
  let result :=
    run L [(id, v)]
      match from, to with
      | Integer s, Integer t => NumCode (convert s t (NumTemp id))
      | _, _ => PtrCode (PtrTemp id)
      end in
  has_type b result /\ machine_value a (read_as from v) = machine_value b result.
Proof.
  intros source target neutral fits.
  pose proof (neutral_scalars _ _ _ _ source target neutral) as same.
  assert (found : lookup_ident id [(id, v)] = Some v).
  { cbn [lookup_ident]. now destruct (same_ident_spec id id). }
  unfold has_type. rewrite target. apply scalar_type in source, target.
  destruct from as [s|], to as [t|]; [|now destruct s|now destruct t|];
    cbn [run read_as has_scalar] in *.
  - subst. rewrite convert_value, !machine_integer; cbn [run_num]; rewrite found; [|exact fits].
    split; [apply converted_range|].
    rewrite <- (expr2.neutral_cast_lemma _ _ _ same (integer_value_typed _ _ fits)).
    unfold eval_cast, force_val1. now rewrite cast_integer.
  - cbn [run_ptr]. now rewrite found.
Qed.

Lemma rule_load : forall S L E H F id e s p c checks v X,
  compile_load S id e = Some (s, p, c, checks) -> Forall (passes L E H) checks ->
  (H |-- holds_at s (run_ptr L E p) v * F) ->
  on_normal X (set_temp id (run L [(id, v)] c) E) H -> triple S L E H (Sset id e) X.
Proof.
  intros * compiled all owned ends Espec. unfold compile_load in compiled.
  destruct (scalar_of (typeof e)) as [from|] eqn:source; [|discriminate].
  destruct (temp_type S id) as [ty|] eqn:declared; [|discriminate].
  cbn [Datatypes.option_map] in compiled.
  destruct (scalar_of ty) as [to|] eqn:target; [|discriminate].
  destruct (is_neutral from to) eqn:neutral; [|discriminate].
  in_turn compiled all as q first passed. injection compiled as -> -> <- <-.
  pose proof (fun rho typed described =>
                proj2 (compile_sound S L E H rho typed described e) _ _ first passed) as sound.
  rewrite (holds_at_mapsto _ _ _ _ source) in owned.
  apply (state_fact _ _ (has_scalar s (read_as s v))).
  { intros. eapply derives_trans; [exact owned|]. Intros. now apply prop_right. }
  intros fits. destruct (loaded_value L id _ _ _ _ v source target neutral fits)
    as [typed_result same].
  eapply ends_normally;
    [eapply semax_pre, semax_load
       with (sh := Ews) (P := state S L E H) (t2 := ty)
         (v2 := machine_value (typeof e) (read_as s v))|].
  - eapply derives_trans, now_later. apply andp_right; [|apply andp_left2, derives_refl].
    apply state_entails. intros rho typed described.
    give_both; [now apply (sound rho)|]. apply prop_right, typed_value.
    unfold has_type. now rewrite source.
  - unfold typeof_temp. now rewrite context_temp, declared.
  - exact (neutral_scalars _ _ _ _ source target neutral).
  - apply writable_readable, writable_Ews.
  - apply state_entails. intros rho typed described.
    destruct (sound rho typed described) as (_ & address & _). rewrite <- address in owned.
    apply (derives_trans _ _ _ owned), sepcon_derives; [|to_true].
    apply andp_left2, andp_left2, derives_refl.
  - intros rho. take_witness. intros old. take_fact. intros assigned.
    take_fact. intros described. apply (some_state_intro _ _ _ _ _ _ ends).
    exact (describes_set _ _ _ _ _ _ _ old described declared typed_result
        (eq_trans assigned same)).
Qed.

Lemma rule_store : forall S L E H F target source s p c checks X,
  compile_store S target source = Some (s, p, c, checks) -> Forall (passes L E H) checks ->
  (H |-- room s (run_ptr L E p) * F) ->
  on_normal X E (holds_at s (run_ptr L E p) (run L E c) * F) ->
  triple S L E H (Sassign target source) X.
Proof.
  intros * compiled all owned ends Espec. unfold compile_store in compiled.
  destruct (scalar_of (typeof target)) as [s'|] eqn:scalar; [|discriminate].
  in_turn compiled all as q first passed. in_turn compiled all as x second passed'.
  injection compiled as -> -> -> <-.
  pose proof (fun rho typed described =>
                proj2 (compile_sound S L E H rho typed described target) _ _ first passed)
                  as located.
  pose proof (fun rho typed described =>
                converted_sound S L E H rho typed described _ _ _ _ second passed') as sound.
  rewrite room_is_blank in owned. unfold cell in owned.
  rewrite <- (mapsto_cell_type _ _ scalar) in owned.
  apply (state_fact _ _ (cell_fits s (run_ptr L E p))).
  { intros. eapply derives_trans; [exact owned|]. Intros. now apply prop_right. }
  intros fits. rewrite prop_true_andp in owned by exact fits.
  eapply ends_normally;
    [eapply semax_pre, semax_store with (sh := Ews) (P := typed_state S L E F), writable_Ews|].
  - eapply derives_trans, now_later. apply state_entails. intros rho typed described.
    destruct (located rho typed described) as (allowed & address & _).
    give_both; [give_both; [exact allowed|now apply (sound rho)]|].
    rewrite <- address, <- (typed_state_intro S L E F rho typed described) in owned. exact owned.
  - intros rho. apply framed_state_elim. intros typed described.
    destruct (located rho typed described) as (_ & address & _).
    destruct (sound rho typed described) as (_ & stored & value).
    eapply derives_trans, (some_state_intro _ _ _ _ _ _ ends described).
    unfold has_type in stored. rewrite scalar in stored. rewrite (holds_at_mapsto _ _ _ _ scalar).
    replace (read_as s (run L E c)) with (run L E c) by now destruct s, (run L E c).
    rewrite !prop_true_andp, <- value, <- address by assumption. apply derives_refl.
Qed.
