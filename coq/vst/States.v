(** Symbolic states as VST's assertions, and [triple] as VST's [semax]. *)
From Wand2Coq Require Import Floyd Scalar Base Cells Code Compile Contract StepInterface.
From Wand2Coq Require Import Conversions Denotation.
Import compcert.lib.Maps.
Local Open Scope logic.

Lemma same_ident_spec (a b : ident) : reflect (a = b) (same_ident a b).
Proof.
  replace (same_ident a b) with (Pos.eqb a b); [apply Pos.eqb_spec|].
  revert b. now induction a; intros []; cbn.
Qed.

Lemma lookup_in {A : Type} (id : ident) (l : list (ident * A)) (x : A) :
  lookup_ident id l = Some x -> In (id, x) l.
Proof.
  induction l as [|[key y] l]; [discriminate|]. cbn [lookup_ident In].
  destruct (same_ident_spec id key) as [->|]; [intros [= ->]|]; auto.
Qed.

Lemma in_unset (id other : ident) (v : value) (E : store) :
  In (other, v) (unset_temp id E) -> other <> id /\ In (other, v) E.
Proof.
  induction E as [|[key w] E]; [easy|]. cbn [unset_temp].
  destruct (same_ident_spec id key); cbn [In]; intuition congruence.
Qed.

Definition context_of (S : scope) : tycontext :=
  func_tycontext (scope_function S) (scope_variables S) (scope_contracts S) [].

Lemma context_temp (S : scope) (id : ident) : (temp_types (context_of S)) ! id = temp_type S id.
Proof.
  unfold temp_type. cbv [context_of func_tycontext make_tycontext temp_types make_tycontext_t].
  induction (fn_params _) as [|[key ty] rest earlier].
  1: induction (fn_temps _) as [|[key ty] rest earlier]; [apply PTree.gempty|].
  all: cbn [fold_right lookup_ident fst snd app] in *; rewrite PTree.gsspec;
    now destruct (peq id key), (same_ident_spec id key).
Qed.

Lemma context_stack (S : scope) (id : ident) :
  (var_types (context_of S)) ! id = lookup_ident id (fn_vars (scope_function S)).
Proof.
  cbv [context_of func_tycontext make_tycontext var_types make_tycontext_v].
  induction (fn_vars _) as [|[key ty] rest earlier]; [apply PTree.gempty|].
  cbn [fold_right lookup_ident]. rewrite PTree.gsspec.
  now destruct (peq id key), (same_ident_spec id key).
Qed.

Lemma context_contract (S : scope) (id : ident) :
  (glob_specs (context_of S)) ! id = lookup_ident id (scope_contracts S).
Proof.
  cbv [context_of func_tycontext make_tycontext glob_specs].
  induction (scope_contracts S) as [|[key spec] rest earlier]; [apply PTree.gempty|].
  cbn [make_tycontext_s lookup_ident]. rewrite PTree.gsspec.
  now destruct (peq id key), (same_ident_spec id key).
Qed.

Lemma context_global (S : scope) (id : ident) :
  (glob_types (context_of S)) ! id
  = match lookup_ident id (scope_contracts S) with
    | Some spec => Some (type_of_funspec spec)
    | None => lookup_ident id (scope_variables S)
    end.
Proof.
  cbv [context_of func_tycontext make_tycontext glob_types make_tycontext_g].
  induction (scope_contracts S) as [|[key spec] rest earlier].
  1: induction (scope_variables S) as [|[key ty] rest earlier]; [apply PTree.gempty|].
  all: cbn [fold_right lookup_ident fst snd] in *; rewrite PTree.gsspec;
    now destruct (peq id key), (same_ident_spec id key).
Qed.

Lemma typed_value (ty : type) (v : value) : has_type ty v -> tc_val ty (machine_value ty v).
Proof.
  unfold has_type. destruct (scalar_of ty) as [s|] eqn:scalar; [|contradiction].
  apply scalar_type in scalar. destruct s, v; try contradiction.
  - subst ty. rewrite machine_integer. apply integer_value_typed.
  - destruct scalar as [target ->]. now rewrite pointer_values.
Qed.

Lemma typed_defined (ty : type) (v : value) : has_type ty v -> machine_value ty v <> Vundef.
Proof.
  intros typed%typed_value undefined. rewrite undefined in typed. now apply tc_val_Vundef in typed.
Qed.

Fixpoint machine_values (types : list type) (values : list value) : list val :=
  match types, values with
  | ty :: types, v :: values => machine_value ty v :: machine_values types values
  | _, _ => []
  end.

(** [rho] has the temporaries [E]. *)
Definition temps_are (S : scope) (E : store) (rho : environ) : Prop :=
  forall id v, In (id, v) E ->
    exists ty, temp_type S id = Some ty /\ has_type ty v /\ eval_id id rho = machine_value ty v.

(** [rho] has its stack variables and its globals at [L]. *)
Definition places_are (S : scope) (L : places) (rho : environ) : Prop :=
  (forall id ty, lookup_ident id (fn_vars (scope_function S)) = Some ty ->
     exists p, lookup_ident id (stack_addresses L) = Some p /\ lvar_denote id ty p rho)
  /\ Forall (fun gv => gvars_denote gv rho) (global_addresses L).

Definition describes (S : scope) (L : places) (E : store) (rho : environ) : Prop :=
  temps_are S E rho /\ places_are S L rho.

Definition state (S : scope) (L : places) (E : store) (H : mpred) : environ -> mpred :=
  fun rho => !! describes S L E rho && H.

Definition some_state (S : scope) (L : places) (X : states) : environ -> mpred :=
  fun rho => EX E : store, EX H : mpred, !! X E H && state S L E H rho.

Definition returned (ty : type) (v : value) : option val :=
  match ty with Tvoid => None | _ => Some (machine_value ty v) end.

Definition some_return (S : scope) (L : places) (X : value -> mpred -> Prop)
    : option val -> environ -> mpred :=
  fun result rho =>
    let ty := fn_return (scope_function S) in
    EX v : value, EX H : mpred,
      !! (X v H /\ is_result ty v /\ result = returned ty v /\ places_are S L rho) && H.

Definition exit_assertions (S : scope) (L : places) (X : exits) : ret_assert := {|
  RA_normal := some_state S L (on_normal X);
  RA_break := some_state S L (on_break X);
  RA_continue := some_state S L (on_continue X);
  RA_return := some_return S L (on_return X)
|}.

Definition vst_triple (S : scope) (L : places) (E : store) (H : mpred) (s : statement) (X : exits)
    : Prop :=
  forall Espec : OracleKind,
    @semax (scope_types S) Espec (context_of S) (state S L E H) s (exit_assertions S L X).

Lemma entail_pointwise (Delta : tycontext) (P Q : environ -> mpred) :
  (forall rho, tc_environ Delta rho -> P rho |-- Q rho) -> ENTAIL Delta, P |-- Q.
Proof. intros each rho. take_fact. apply each. Qed.

Lemma state_entails (S : scope) (L : places) (E : store) (H : mpred) (Q : environ -> mpred) :
  (forall rho, tc_environ (context_of S) rho -> describes S L E rho -> H |-- Q rho) ->
  ENTAIL context_of S, state S L E H |-- Q.
Proof. intros each. apply entail_pointwise. intros rho typed. take_fact. now apply each. Qed.

(** A state that remembers that its environment is well typed, for the rules that forget it. *)
Definition typed_state (S : scope) (L : places) (E : store) (H : mpred) : environ -> mpred :=
  local (tc_environ (context_of S)) && state S L E H.

Lemma typed_state_intro (S : scope) (L : places) (E : store) (H : mpred) (rho : environ) :
  tc_environ (context_of S) rho -> describes S L E rho -> typed_state S L E H rho = H.
Proof.
  intros. change (!! tc_environ (context_of S) rho && (!! describes S L E rho && H) = H).
  now rewrite !prop_true_andp.
Qed.

Lemma typed_state_elim (S : scope) (L : places) (E : store) (H Q : mpred) (rho : environ) :
  (tc_environ (context_of S) rho -> describes S L E rho -> H |-- Q) ->
  typed_state S L E H rho |-- Q.
Proof. intros each. take_fact. intros typed. take_fact. now apply each. Qed.

Lemma framed_state_elim (S : scope) (L : places) (E : store) (H F Q : mpred) (rho : environ) :
  (tc_environ (context_of S) rho -> describes S L E rho -> F * H |-- Q) ->
  F * typed_state S L E H rho |-- Q.
Proof.
  intros each. rewrite sepcon_comm. apply wand_sepcon_adjoint, typed_state_elim. intros.
  apply wand_sepcon_adjoint. rewrite sepcon_comm. now apply each.
Qed.

Lemma some_state_intro (S : scope) (L : places) (E : store) (H : mpred) (X : states)
    (rho : environ) :
  X E H -> describes S L E rho -> H |-- some_state S L X rho.
Proof. intros. unfold some_state, state. Exists E H. now rewrite !prop_true_andp. Qed.

Lemma some_state_elim (S : scope) (L : places) (X : states) (rho : environ) (Q : mpred) :
  (forall E H, X E H -> describes S L E rho -> H |-- Q) -> some_state S L X rho |-- Q.
Proof.
  intros each. take_witness. intros E. take_witness. intros H.
  take_fact. intros member. take_fact. now apply each.
Qed.

Lemma some_return_elim (S : scope) (L : places) (X : value -> mpred -> Prop) (result : option val)
    (rho : environ) (Q : mpred) :
  let ty := fn_return (scope_function S) in
  (forall v H, X v H -> is_result ty v -> result = returned ty v -> places_are S L rho ->
    H |-- Q) ->
  some_return S L X result rho |-- Q.
Proof.
  intros ty each. take_witness. intros v. take_witness. intros H.
  take_fact. intros (? & ? & ? & ?). now apply (each v).
Qed.

Lemma no_state (S : scope) (L : places) (X : states) :
  (forall E H, X E H -> H |-- !! False) -> some_state S L X = FF.
Proof.
  intros absurd. apply pred_ext; intros rho; [|from_false].
  apply some_state_elim. intros E H member _. exact (absurd E H member).
Qed.

Lemma describes_typed (S : scope) (L : places) (E : store) (rho : environ) :
  describes S L E rho -> well_typed S E.
Proof. intros [temps _] id v (ty & ? & ? & _)%temps. now exists ty. Qed.

(** [rho] follows an assignment to [id], which held [old] before. *)
Lemma describes_set (S : scope) (L : places) (E : store) (rho : environ) (id : ident) (ty : type)
    (v : value) (old : val) :
  describes S L E (env_set rho id old) -> temp_type S id = Some ty -> has_type ty v ->
  eval_id id rho = machine_value ty v -> describes S L (set_temp id v E) rho.
Proof.
  intros [temps places] declared typed value. split; [|exact places].
  intros other w [[= <- <-] | [differ (u & ? & ? & kept)%temps]%in_unset]; [now exists ty|].
  rewrite eval_id_other in kept by congruence. now exists u.
Qed.

Section Consequence.
  Context {Espec : OracleKind} (S : scope) (L : places).

  Local Notation proves := (@semax (scope_types S) Espec (context_of S)).

  Lemma from_some_state (X : states) (s : statement) (R : ret_assert) :
    (forall E H, X E H -> proves (state S L E H) s R) -> proves (some_state S L X) s R.
  Proof.
    intros each.
    change (some_state S L X) with (EX E : store, EX H : mpred, !! X E H && state S L E H).
    apply extract_exists_pre. intros E. apply extract_exists_pre. intros H.
    apply semax_extract_prop, each.
  Qed.

  (** A fact that does not depend on the environment may be taken from any that fits the state. *)
  Lemma state_fact (F : Prop) (E : store) (H : mpred) (s : statement) (R : ret_assert) :
    (forall rho, tc_environ (context_of S) rho -> describes S L E rho -> H |-- !! F) ->
    (F -> proves (state S L E H) s R) -> proves (state S L E H) s R.
  Proof.
    intros fact rest. apply semax_pre with (!! F && state S L E H).
    - apply andp_right; [now apply state_entails|apply andp_left2, derives_refl].
    - now apply semax_extract_prop.
  Qed.

  Lemma ends_normally (P Q : environ -> mpred) (s : statement) (X : exits) :
    proves P s (normal_ret_assert Q) -> (forall rho, Q rho |-- some_state S L (on_normal X) rho) ->
    proves P s (exit_assertions S L X).
  Proof.
    intros rule ends. eapply semax_post; [..|exact rule]; intros; apply andp_left2;
      [exact ends|apply FF_left..].
  Qed.
End Consequence.
