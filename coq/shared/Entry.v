(** From a funspec to a goal: the start of a body, the start of a subsumption, and the instance
    of a contract at a call. *)
From Coq Require Import ZArith NArith List Bool.
From Wand2Coq Require Import
  Scalar Base HeapInterface HeapLaws Code Compile Contract StepInterface StepRules Heap Layout
  Sequent Control Steps.
Import ListNotations.
Local Open Scope Z_scope.
Local Open Scope logic.

(** * Preconditions *)

(** The machine values of the arguments, and [facts] behind their ranges. *)
Fixpoint encoded_arguments (types : list type) (values : list value) (facts : list Prop)
    : option (list val * list Prop) :=
  match types, values with
  | [], [] => Some ([], facts)
  | ty :: types, v :: values =>
      match scalar_of ty, v, encoded_arguments types values facts with
      | Some (Integer t), Num z, Some (machine, given) =>
          Some (machine_value ty v :: machine, in_range t z :: given)
      | Some Pointer, Ptr p, Some (machine, given) => Some (p :: machine, given)
      | _, _, _ => None
      end
  | _, _ => None
  end.

Lemma precondition_by (types : list type) (values : list value) (gs : list globals)
    (machine : list val) (given facts : list Prop) (R : list mpred) :
  encoded_arguments types values facts = Some (machine, given) ->
  precondition_is types values gs
    (PROPx given (PARAMSx machine (GLOBALSx gs (SEPx R)))) (with_facts facts (stars R)).
Proof.
  intros encoded. constructor. revert values machine given encoded.
  induction types as [| ty types IH]; intros [| v values] machine given; try discriminate.
  - intros [= <- <-]. constructor.
  - cbn [encoded_arguments]. specialize (IH values).
    destruct (scalar_of ty) as [[t |] |] eqn:scalar, v, (encoded_arguments types values facts) as [[] |];
      try discriminate; intros [= <- <-]; constructor; auto.
Qed.

(** * Bodies *)

(** [blank], spelled as the exporter spells it. *)
Definition blank_variable (L : layout) (p : val) : mpred :=
  match L with
  | scalar_layout s => room s p
  | array_layout element n => array_ element p n
  | _ => blank L p
  end.

Fixpoint with_stack (slots : list (ident * layout))
    (F : list (ident * val) -> list mpred -> Prop) : Prop :=
  match slots with
  | [] => F [] []
  | (id, L) :: slots =>
      forall p : val,
        with_stack slots (fun addresses R => F ((id, p) :: addresses) (blank_variable L p :: R))
  end.

Definition slots_fit (cs : compspecs) (variables : list (ident * type))
    (slots : list (ident * layout)) : Prop :=
  map (fun '(id, ty) => (id, type_size cs ty, true)) variables
  = map (fun '(id, L) => (id, Some (layout_size L), layout_ok L)) slots.

Lemma stack_in_slots cs variables addresses stack : stack_is cs variables addresses stack ->
  forall slots F, slots_fit cs variables slots -> with_stack slots F ->
  exists R unused, (stack |-- stars R * unused) /\ (stars R * unused |-- stack) /\ F addresses R.
Proof.
  induction 1 as [| id ty size p variables addresses H sized at_eight _ IH];
    intros [| [id' L] slots] F fit all; try discriminate.
  - exists [], emp. cbn [stars]. rewrite star_emp. auto using entails_refl.
  - injection fit as <- same ok fit. rewrite sized in same. injection same as ->.
    destruct (IH slots _ fit (all p)) as (R & unused & parted & joined & holds).
    exists (blank_variable L p :: R), (padding L p * unused).
    rewrite stars_first, star_exchange. replace (blank_variable L p) with (blank L p) at 1 2 by now destruct L.
    auto using star_mono, bytes_blank, blank_bytes.
Qed.

Fixpoint initial_store (parameters : list ident) (values : list value) : store :=
  match parameters, values with
  | id :: parameters, v :: values => (id, v) :: initial_store parameters values
  | _, _ => []
  end.

Inductive body_from (S : scope) (slots : list (ident * layout)) (types : list type) (result : type)
    (parameters : list ident) (Pre : argsEnviron -> mpred) (Post : environ -> mpred) : Prop :=
  | body_at (values : list value) (gs : list globals) (H : mpred) (Q : value -> mpred) :
      precondition_is types values gs Pre H -> postcondition_is result Post Q ->
      with_stack slots (fun addresses R =>
        from_heap (H :: R)
          (to_run S (Build_places addresses gs) (initial_store parameters values) whole_body 0
             (then_return Q R))) ->
      body_from S slots types result parameters Pre Post.

Lemma body_by_steps (cs : compspecs) (V : varspecs) (G : funspecs) (f : function) (id : ident)
    (slots : list (ident * layout)) (types : list type) (result : type) (parameters : list ident)
    (A : Type) (Pre : A -> argsEnviron -> mpred) (Post : A -> environ -> mpred) :
  (well_formed cs f, map fst (fn_params f), map snd (fn_params f), fn_return f)
    = (true, parameters, types, result) ->
  slots_fit cs (fn_vars f) slots ->
  (forall w : A, body_from (Build_scope cs V G f) slots types result parameters (Pre w) (Post w)) ->
  @semax_body V G cs f (id, NDmk_funspec (types, result) cc_default A Pre Post).
Proof.
  intros [= formed <- <- <-] fit every. apply body_intro; [exact formed |]. intros w.
  destruct (every w) as [values gs H Q pre post runs]. exists values, gs, H, Q.
  split; [exact pre |]. split; [exact post |]. intros addresses stack is_stack.
  destruct (stack_in_slots _ _ _ _ is_stack _ _ fit runs) as (R & unused & parted & joined & holds).
  exists (stars R), unused. split; [exact parted |]. split; [exact joined |].
  replace (combine _ values) with (initial_store (map fst (fn_params f)) values).
  - apply triple_typed. intros typed. apply runs_whole. rewrite <- stars_first. exact (holds typed).
  - clear. revert values. induction (map fst (fn_params f)); intros []; cbn; congruence.
Qed.

(** * Subsumption *)

Definition subsumed_by (own : funspec) (types : list type) (result : type) (values : list value)
    (gs : list globals) (Q : value -> mpred) : mpred :=
  EX gs' : list globals, EX P' : mpred, EX Q' : value -> mpred,
    !! (instance_of types result values gs' P' Q' own /\ (gs' = [] \/ gs' = gs))
    && (P' * ALL v : value, !! is_returned result v && Q' v -* Q v).

Inductive spec_from (own : funspec) (types : list type) (result : type)
    (Pre : argsEnviron -> mpred) (Post : environ -> mpred) : Prop :=
  | spec_at (values : list value) (gs : list globals) (H : mpred) (Q : value -> mpred) :
      precondition_is types values gs Pre H -> postcondition_is result Post Q ->
      from_heap [H] (to_reach [subsumed_by own types result values gs Q]) ->
      spec_from own types result Pre Post.

Lemma spec_by_steps (own : funspec) (types : list type) (result : type) (A : Type)
    (Pre : A -> argsEnviron -> mpred) (Post : A -> environ -> mpred) :
  signature_of own = ((types, result), cc_default) ->
  (forall w : A, spec_from own types result (Pre w) (Post w)) ->
  funspec_sub own (NDmk_funspec (types, result) cc_default A Pre Post).
Proof.
  intros signature every. apply sub_intro; [| exact signature]. intros w.
  destruct (every w) as [values gs H Q pre post reached]. now exists values, gs, H, Q.
Qed.

Lemma spec_by_call (R : list mpred) (own : funspec) (types : list type) (result : type)
    (s : option scalar) (values : list value) (gs gs' : list globals) (P : mpred)
    (Q Q' : value -> mpred) (marks : list bool) :
  scalar_of result = s -> instance_of types result values gs' P Q' own -> gs' = [] \/ gs' = gs ->
  from_heap (marked_in marks R) (to_reach [P]) ->
  for_each_result s (fun v => from_heap (Q' v :: unmarked_in marks R) (to_reach [Q v])) ->
  from_heap R (to_reach [subsumed_by own types result values gs Q]).
Proof.
  intros <- instance globals side next.
  apply (exists_right _ gs'), (exists_right _ P), (exists_right _ Q'), guard_intro; [now split |].
  rewrite (stars_marked marks R). apply star_mono; [exact side |].
  apply all_intro. intros v. apply wand_intro. rewrite guard_star. apply fact_elim.
  intros returned. rewrite <- stars_first. destruct v as [z | p].
  - exact (each_result _ _ _ next returned).
  - cbn [is_returned] in returned. rewrite returned in next. exact (next p).
Qed.

#[global] Strategy expand [encoded_arguments machine_value slots_fit].
