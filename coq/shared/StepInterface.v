(** What a target must prove of its Hoare logic. *)
From Coq Require Import ZArith List Bool.
From Wand2Coq Require Import Scalar Base HeapInterface Code Compile Contract.
Import ListNotations.
Local Open Scope Z_scope.
Local Open Scope logic.

(** A set of symbolic states. *)
Definition states : Type := store -> mpred -> Prop.

(** The states in which a statement may end, for each way of ending. *)
Record exits : Type := {
  on_normal : states;
  on_break : states;
  on_continue : states;
  on_return : value -> mpred -> Prop
}.

Definition nowhere : states := fun _ _ => False.

Definition well_typed (S : scope) (E : store) : Prop :=
  forall id v, In (id, v) E -> exists ty, temp_type S id = Some ty /\ has_type ty v.

Definition set_result (target : option ident) (v : value) (E : store) : store :=
  match target with Some id => set_temp id v E | None => E end.

Definition receives (S : scope) (target : option ident) (result : type) : Prop :=
  match target with
  | Some id => temp_type S id = Some result /\ scalar_of result <> None
  | None => True
  end.

Fixpoint distinct (ids : list ident) : bool :=
  match ids with
  | [] => true
  | id :: rest => negb (existsb (same_ident id) rest) && distinct rest
  end.

(** [stack_is cs variables addresses H]: [H] is the memory of the stack variables. *)
Inductive stack_is (cs : compspecs) : list (ident * type) -> list (ident * val) -> mpred -> Prop :=
  | empty_stack : stack_is cs [] [] emp
  | stack_slot id ty size p variables addresses H :
      type_size cs ty = Some size -> aligned p 8 ->
      stack_is cs variables addresses H ->
      stack_is cs ((id, ty) :: variables) ((id, p) :: addresses) (bytes p size * H).

Definition fits_stack (cs : compspecs) (variable : ident * type) : bool :=
  match type_size cs (snd variable) with Some size => size <=? greatest i32 | None => false end.

(** The conditions on a function that need no reasoning. *)
Definition well_formed (cs : compspecs) (f : function) : bool :=
  distinct (map fst (fn_params f)) && distinct (map fst (fn_vars f))
  && forallb (fits_stack cs) (fn_vars f).

(** A body ends by returning, with its postcondition and its stack variables. *)
Definition body_exits (result : type) (Q : value -> mpred) (stack : mpred) : exits := {|
  on_normal := fun _ H => H |-- !! (result = Tvoid) && (Q (Num 0) * stack);
  on_break := nowhere;
  on_continue := nowhere;
  on_return := fun v H => H |-- Q v * stack
|}.

Module Type STEP_RULES.
  (** [triple S L E H s X] is the target's [semax] for the statement [s], from the state in which
      the temporaries hold the well-typed [E] and the heap satisfies [H]. *)
  Parameter triple : scope -> places -> store -> mpred -> statement -> exits -> Prop.

  Axiom triple_pre : forall S L E H H' s X,
    (H |-- H') -> triple S L E H' s X -> triple S L E H s X.
  Axiom triple_exists : forall S L E (A : Type) (H : A -> mpred) s X,
    (forall x, triple S L E (H x) s X) -> triple S L E (exp H) s X.
  Axiom triple_forget : forall S L E E' H s X,
    incl E' E -> triple S L E' H s X -> triple S L E H s X.
  Axiom triple_typed : forall S L E H s X,
    (well_typed S E -> triple S L E H s X) -> triple S L E H s X.
  Axiom triple_ends_typed : forall S L E H s X,
    triple S L E H s
      (Build_exits (fun E H => well_typed S E -> on_normal X E H)
         (on_break X) (on_continue X) (on_return X)) ->
    triple S L E H s X.
  Axiom triple_post : forall S L E H s X Y,
    (forall E H, on_normal X E H -> on_normal Y E H) ->
    (forall E H, on_break X E H -> on_break Y E H) ->
    (forall E H, on_continue X E H -> on_continue Y E H) ->
    (forall v H, on_return X v H -> on_return Y v H) ->
    triple S L E H s X -> triple S L E H s Y.

  Axiom triple_skip : forall S L E H X, on_normal X E H -> triple S L E H Sskip X.
  Axiom triple_break : forall S L E H X, on_break X E H -> triple S L E H Sbreak X.
  Axiom triple_continue : forall S L E H X, on_continue X E H -> triple S L E H Scontinue X.

  Axiom triple_sequence : forall S L E H first second X,
    triple S L E H first
      (Build_exits (fun E H => triple S L E H second X)
         (on_break X) (on_continue X) (on_return X)) ->
    triple S L E H (Ssequence first second) X.

  Axiom triple_loop : forall S L E H (invariant : states) body step X,
    let stepped : states := fun E H =>
      triple S L E H step (Build_exits invariant (on_normal X) nowhere (on_return X)) in
    invariant E H ->
    (forall E H, invariant E H ->
       triple S L E H body (Build_exits stepped (on_normal X) stepped (on_return X))) ->
    triple S L E H (Sloop body step) X.

  Axiom triple_if : forall S L E H e c checks yes no X,
    compile_test S e = Some (c, checks) -> Forall (passes L E H) checks ->
    (claim (run_test L E c) -> triple S L E H yes X) ->
    (~ claim (run_test L E c) -> triple S L E H no X) ->
    triple S L E H (Sifthenelse e yes no) X.

  (** As in VST, control may not run off the end of the cases. *)
  Axiom triple_switch : forall S L E H e a checks cases X,
    compile_switch S e = Some (a, checks) -> Forall (passes L E H) checks ->
    triple S L E H (seq_of_labeled_statement (select_switch (wrap u32 (run_num L E a)) cases))
      (Build_exits (fun _ H => H |-- !! False) (on_normal X) (on_continue X) (on_return X)) ->
    triple S L E H (Sswitch e cases) X.

  Axiom triple_set : forall S L E H id e c checks X,
    compile_set S id e = Some (c, checks) -> Forall (passes L E H) checks ->
    on_normal X (set_temp id (run L E c) E) H ->
    triple S L E H (Sset id e) X.

  Axiom triple_load : forall S L E H F id e s p c checks v X,
    compile_load S id e = Some (s, p, c, checks) -> Forall (passes L E H) checks ->
    (H |-- holds_at s (run_ptr L E p) v * F) ->
    on_normal X (set_temp id (run L [(id, v)] c) E) H ->
    triple S L E H (Sset id e) X.

  Axiom triple_store : forall S L E H F target source s p c checks X,
    compile_store S target source = Some (s, p, c, checks) -> Forall (passes L E H) checks ->
    (H |-- room s (run_ptr L E p) * F) ->
    on_normal X E (holds_at s (run_ptr L E p) (run L E c) * F) ->
    triple S L E H (Sassign target source) X.

  Axiom triple_call : forall S L E H F target id types result arguments codes checks
      own used gs P Q X,
    lookup_ident id (fn_vars (scope_function S)) = None ->
    lookup_ident id (scope_contracts S) = Some own -> funspec_sub own used ->
    receives S target result ->
    compile_arguments S types arguments = Some (codes, checks) -> Forall (passes L E H) checks ->
    instance_of types result (run_all L E codes) gs P Q used ->
    gs = [] \/ gs = global_addresses L ->
    (H |-- P * F) ->
    (forall v, is_result result v -> on_normal X (set_result target v E) (Q v * F)) ->
    triple S L E H (Scall target (Evar id (function_type types result)) arguments) X.

  Axiom triple_return : forall S L E H e c checks X,
    compile_return S e = Some (c, checks) -> Forall (passes L E H) checks ->
    (is_result (fn_return (scope_function S)) (run L E c) -> on_return X (run L E c) H) ->
    triple S L E H (Sreturn e) X.

  (** The body works on the part [used] of its stack memory; the [unused] part is framed. *)
  Axiom body_intro : forall (cs : compspecs) V G f id (A : Type) Pre Post,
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

  Axiom sub_refl : forall spec, funspec_sub spec spec.

  (** The frame of a subsumption is a wand from one postcondition to the other. *)
  Axiom sub_intro : forall own types result (A : Type) Pre Post,
    (forall w : A, exists values gs H Q,
       precondition_is types values gs (Pre w) H /\ postcondition_is result (Post w) Q /\
       (H |-- EX gs' P' Q',
          !! (instance_of types result values gs' P' Q' own /\ (gs' = [] \/ gs' = gs))
          && (P' * ALL v, !! is_returned result v && Q' v -* Q v))) ->
    signature_of own = ((types, result), cc_default) ->
    funspec_sub own (NDmk_funspec (types, result) cc_default A Pre Post).
End STEP_RULES.
