(** One tactic for each rule of src/prover/kernel that concerns programs. None of them searches.

    A tactic is told what the statement does, and Coq checks that by computation. After [by] stands
    a tuple of proofs, one for each condition under which the statement is defined. *)
From Coq Require Import ZArith NArith List.
From Wand2Coq Require Import
  Scalar Base HeapInterface HeapLaws Code Compile Contract StepRules Layout Sequent SequentTactics
  Control Lookup Steps Entry.
Import ListNotations.
Local Open Scope logic.

Ltac with_machine tactic :=
  lazymatch goal with |- from_heap ?R (to_run ?S ?L ?E ?b ?i ?k) => tactic R S L E b i k end.

Ltac conjoined proofs last :=
  lazymatch proofs with
  | no_more_terms => last
  | next_term _ ?H ?rest => let rest := conjoined rest last in constr:(conj H rest)
  end.

Ltac with_evidence evidence last := let proofs := supplied evidence in conjoined proofs last.

Ltac as_value x := lazymatch type of x with Z => constr:(Num x) | _ => constr:(Ptr x) end.

Ltac without_temp id E :=
  lazymatch E with
  | [] => E
  | (id, _) :: ?rest => rest
  | ?entry :: ?rest => let rest := without_temp id rest in constr:(entry :: rest)
  end.

Ltac with_temp id x E :=
  let v := as_value x in let rest := without_temp id E in constr:(@cons (ident * value) (id, v) rest).

Ltac value_in id E :=
  lazymatch E with (id, ?v) :: _ => v | _ :: ?rest => value_in id rest end.

(** Leaves each list of statements that has been run to its end. *)
Ltac leave_finished :=
  with_machine ltac:(fun R S L E b i k =>
    let if_finished tactic :=
      lazymatch eval lazy in (is_finished S b i) with
      | true => tactic (); leave_finished
      | false => idtac
      end in
    lazymatch k with
    | then_resume ?b' ?i' ?k =>
        if_finished ltac:(fun _ => refine (end_resume R S L E b i (eq_refl true) b' i' k _))
    | then_step ?b' ?i' ?invariant ?k =>
        if_finished ltac:(fun _ => refine (end_body R S L E b i (eq_refl true) b' i' invariant k _))
    | _ => idtac
    end).

Ltac compute_place :=
  cbv beta iota delta [all_but marked_in unmarked_in N.succ Pos.succ in_every for_each_result].

Ltac move_on := compute_place; under_binders ltac:(idtac; leave_finished).

Ltac move_on_and_open :=
  cbv beta iota delta [num_of ptr_of]; compute_place; under_binders ltac:(leave_finished; open_first).

(** * Temporaries *)

Tactic Notation "range_of" constr(id) constr(t) :=
  with_machine ltac:(fun R S L E b i k =>
    lazymatch value_in id E with
    | Num ?z =>
        refine (know_range R S L E b i k id t z (eq_refl (Some (Some (Integer t)), Some (Num z))) _)
    end).

Ltac without_temps ids E :=
  lazymatch ids with [] => E | ?id :: ?ids => let E := without_temp id E in without_temps ids E end.

Ltac agreement locals := constr:(eq_refl (map (fun entry : ident * value => Some (snd entry)) locals)).

Tactic Notation "forget_temps" constr(ids) :=
  with_machine ltac:(fun R S L E b i k =>
    let kept := without_temps ids E in
    let agrees := agreement kept in refine (keep_only R S L E b i k kept agrees _)).

(** [H] equates the temporary's value with the one that it is to have. *)
Tactic Notation "rewrite_temp" constr(id) constr(H) :=
  with_machine ltac:(fun R S L E b i k =>
    let others := without_temp id E in
    let rewritten make old new :=
      let agrees := agreement ((id, make old) :: others) in
      refine (keep_renamed R S L E b i k id (make old) (make new) others (f_equal make H) agrees _) in
    lazymatch type of H with
    | @eq Z ?old ?new => rewritten Num old new
    | ?old = ?new => rewritten Ptr old new
    end).

(** * Assignments *)

Tactic Notation "forward_set" constr(id) constr(x) "by" constr(evidence) :=
  with_machine ltac:(fun R S L E b i k =>
    let E' := with_temp id x E in
    let does := with_evidence evidence (@eq_refl store E') in
    refine (step_set R S L E b i k E' does _); move_on).
Tactic Notation "forward_set" constr(id) constr(x) := forward_set id x by tt.

Ltac content_of cell :=
  lazymatch cell with int_at _ _ ?z => constr:(Num z) | ptr_at _ ?q => constr:(Ptr q) end.

(** The first subgoal is to find [cell]. [x] is its content, converted. *)
Tactic Notation "forward_load" constr(id) constr(x) constr(cell) "by" constr(evidence) :=
  with_machine ltac:(fun R S L E b i k =>
    let v := content_of cell in
    let E' := with_temp id x E in
    let does := with_evidence evidence (eq_refl (@pair mpred store cell E')) in
    refine (step_load R S L E b i k v cell E' does _ _); [| move_on]).
Tactic Notation "forward_load" constr(id) constr(x) constr(cell) := forward_load id x cell by tt.

Ltac room_of old :=
  lazymatch old with
  | int_at ?t ?p ?z => constr:(int_at_room t p z)
  | ptr_at ?p ?q => constr:(ptr_at_room p q)
  | _ => constr:(entails_refl old)
  end.

Ltac store_cell index cell equation evidence :=
  with_held index ltac:(fun index old => with_machine ltac:(fun R S L E b i k =>
    let store s address :=
      let same :=
        lazymatch type of equation with
        | ?p = ?q =>
            lazymatch are_identical q address with
            | true => equation
            | false => constr:(eq_sym equation)
            end
        | _ => constr:(eq_refl address)
        end in
      lazymatch type of same with
      | ?p = _ =>
          let does := with_evidence evidence (eq_refl (s, p, cell)) in
          let is_room := room_of old in
          refine (step_store R S L E b i k index s p address cell does same is_room _); move_on
      end in
    lazymatch cell with
    | int_at ?t ?address _ => store (Integer t) address
    | ptr_at ?address _ => store Pointer address
    end)).

(** [cell] takes the place of the conjunct at [index]. After [at] stands an equation between its
    address and the one that the statement computes. *)
Tactic Notation "forward_store" constr(index) constr(cell) "at" constr(H) "by" constr(evidence) :=
  store_cell index cell H evidence.
Tactic Notation "forward_store" constr(index) constr(cell) "at" constr(H) :=
  store_cell index cell H tt.
Tactic Notation "forward_store" constr(index) constr(cell) "by" constr(evidence) :=
  store_cell index cell tt evidence.
Tactic Notation "forward_store" constr(index) constr(cell) := store_cell index cell tt tt.

(** * Branches *)

Tactic Notation "forward_branch" constr(yes) "by" constr(evidence) :=
  with_machine ltac:(fun R S L E b i k =>
    let no := lazymatch yes with ~ ?F => F | _ => constr:(~ yes) end in
    let does := with_evidence evidence (eq_refl (@pair Prop Prop yes no)) in
    refine (step_if R S L E b i k yes no does _ _); move_on).
Tactic Notation "forward_branch" constr(yes) := forward_branch yes by tt.

(** [H] shows that the value picks [label], which is [None] for [default]. *)
Tactic Notation "forward_switch" constr(label) constr(H) "by" constr(evidence) :=
  with_machine ltac:(fun R S L E b i k =>
    let F := type of H in
    let does := with_evidence evidence (@eq_refl Prop F) in
    refine (step_switch R S L E b i k label F does H _); move_on).
Tactic Notation "forward_switch" constr(label) constr(H) := forward_switch label H by tt.

Ltac jump_to target :=
  with_machine ltac:(fun R S L E b i k =>
    lazymatch eval cbv beta iota delta [after_break after_continue] in (target k) with
    | Some ?k' => refine (step_jump R S L E b i k k' (eq_refl (Some k')) _); move_on
    end).

Ltac forward_break := jump_to after_break.
Ltac forward_continue := jump_to after_continue.

(** * Loops and joins *)

Ltac value_of_machine v :=
  lazymatch v with
  | Vint (Int.repr ?z) => constr:(Num z)
  | Vlong (Int64.repr ?z) => constr:(Num z)
  | _ => constr:(Ptr v)
  end.

Ltac store_of_locals locals :=
  lazymatch locals with
  | [] => constr:(@nil (ident * value))
  | temp ?id ?v :: ?rest =>
      let v := value_of_machine v in
      let rest := store_of_locals rest in constr:(@cons (ident * value) (id, v) rest)
  end.

Ltac plain_assertion P := eval cbv beta iota delta [with_facts stars] in P.

(** A binder on which no temporary depends goes into the heap's assertion. *)
Ltac form_of assertion :=
  lazymatch assertion with
  | @exp _ _ ?A (fun name => @?body name) =>
      let x := fresh name in
      let form := constr:(fun x : A => ltac:(
        let inside := eval cbv beta in (body x) in let form := form_of inside in exact form)) in
      lazymatch form with
      | fun _ => state_is ?locals _ =>
          lazymatch form with
          | fun x => state_is _ (@?H x) => constr:(state_is locals (@exp mpred _ A H))
          end
      | _ => constr:(for_some A form)
      end
  | PROPx ?facts (LOCALx ?locals (SEPx ?R)) =>
      let locals := store_of_locals locals in
      let H := plain_assertion (with_facts facts (stars R)) in constr:(state_is locals H)
  end.

(** The subgoals are to establish the invariant, and to run the loop from it. *)
Tactic Notation "forward_loop_with" uconstr(assertion) :=
  let assertion := constr:(assertion : environ -> mpred) in
  let invariant := form_of assertion in
  with_machine ltac:(fun R S L E b i k =>
    refine (step_loop R S L E b i k invariant (eq_refl true) _ _); [compute_place | move_on_and_open]).

(** The subgoals are to run the next [count] statements to the assertion, and to go on from it. *)
Tactic Notation "join_after" constr(count) uconstr(assertion) :=
  let assertion := constr:(assertion : environ -> mpred) in
  let form := form_of assertion in
  with_machine ltac:(fun R S L E b i k =>
    let j := eval compute in (i + Z.to_N count)%N in
    refine (step_join R S L E b i k j form (eq_refl true) _ _); [| move_on_and_open]).

Ltac case_of_form form values :=
  lazymatch form with
  | state_is ?locals ?H => constr:(the_state locals H)
  | for_some ?A ?body =>
      lazymatch values with
      | next_term _ ?x ?values =>
          let inside := eval cbv beta iota in (body x) in
          let proof := case_of_form inside values in constr:(at_value _ _ A body x proof)
      end
  end.

(** Reaches the assertion of a loop or a join, given the values of its temporaries. *)
Tactic Notation "establish" constr(values) :=
  with_machine ltac:(fun R S L E b i k =>
    let form := lazymatch k with then_repeat ?form _ => form | then_join ?form _ => form end in
    let values := supplied values in
    let instance := case_of_form form values in
    lazymatch type of instance with
    | is_case_of ?locals ?H _ =>
        let agrees := agreement locals in
        refine (end_establish R S L E b i (eq_refl true) k form locals H (eq_refl (Some form))
                  instance agrees _)
    end).
Tactic Notation "establish" := establish tt.

(** * Contracts *)

Ltac values_of_machine machine :=
  lazymatch machine with
  | [] => constr:(@nil value)
  | ?v :: ?rest =>
      let v := value_of_machine v in let rest := values_of_machine rest in constr:(v :: rest)
  end.

Ltac facts_behind_ranges values given :=
  lazymatch values with
  | [] => given
  | Ptr _ :: ?values => facts_behind_ranges values given
  | Num _ :: ?values => lazymatch given with _ :: ?given => facts_behind_ranges values given end
  end.

(** Calls [tactic] with the arguments, the globals, the heap and a proof of [precondition_is]. *)
Ltac with_precondition types Pre tactic :=
  lazymatch eval cbv beta iota in Pre with
  | PROPx ?given (PARAMSx ?machine (GLOBALSx ?gs (SEPx ?R))) =>
      let values := values_of_machine machine in
      let facts := facts_behind_ranges values given in
      let H := plain_assertion (with_facts facts (stars R)) in
      tactic values gs H
        (precondition_by types values gs machine given facts R (eq_refl (Some (machine, given))))
  end.

(** Calls [tactic] with the heap for each result and a proof of [postcondition_is]. *)
Ltac with_postcondition result Post tactic :=
  let proof :=
    lazymatch eval cbv beta iota in Post with
    | PROPx ?facts (LOCALx _ (SEPx ?R)) => constr:(no_result result facts R (eq_refl Tvoid))
    | @exp _ _ Z (fun z => PROPx (in_range ?t z :: @?facts z) (LOCALx _ (SEPx (@?R z)))) =>
        constr:(integer_result result t facts R (eq_refl (Some (Integer t))))
    | exp (fun p => PROPx (@?facts p) (LOCALx _ (SEPx (@?R p)))) =>
        constr:(pointer_result result facts R (eq_refl (Some Pointer)))
    end in
  lazymatch type of proof with
  | postcondition_is _ _ ?Q => let Q := plain_assertion Q in tactic Q proof
  end.

(** Unfolds names until the funspec shows. *)
Ltac visible_funspec spec :=
  lazymatch spec with
  | NDmk_funspec _ _ _ _ _ => spec
  | snd ?declared => visible_funspec declared
  | (_, ?spec) => visible_funspec spec
  | _ => let spec := eval cbv beta delta [spec] in spec in visible_funspec spec
  end.

(** Calls [tactic] with all that a call needs to know of [spec] at the WITH values [w]. *)
Ltac with_instance spec w tactic :=
  lazymatch visible_funspec spec with
  | NDmk_funspec (?types, ?result) _ ?A ?Pre ?Post =>
      let s := eval lazy in (scalar_of result) in
      with_precondition types (Pre w) ltac:(fun values gs P pre =>
      with_postcondition result (Post w) ltac:(fun Q post =>
        tactic types result s values gs P Q
          (instance_at types result values gs P Q A Pre Post w pre post)))
  end.

Ltac globals_fit gs all :=
  lazymatch gs with
  | [] => constr:(@or_introl (gs = []) (gs = all) (eq_refl gs))
  | _ => constr:(@or_intror (gs = []) (gs = all) (eq_refl gs))
  end.

Ltac call_function target contract w indices evidence :=
  let marks := marks_of indices in
  let sub :=
    lazymatch type of contract with
    | funspec_sub _ _ => contract
    | _ => constr:(sub_refl (snd contract))
    end in
  lazymatch type of sub with
  | funspec_sub ?own ?used =>
      with_instance used w ltac:(fun types result s values gs P Q instance =>
      with_machine ltac:(fun R S L E b i k =>
        let E' :=
          lazymatch target with
          | Some ?id => let rest := without_temp id E in constr:(fun v : value => (id, v) :: rest)
          | None => constr:(fun _ : value => E)
          end in
        let does := with_evidence evidence
          (conj (eq_refl (Some own, target, values, s))
             (conj (eq_refl (function_type types result, @None type)) (eq_refl (Some result)))) in
        let globals := globals_fit gs (global_addresses L) in
        let G := eval cbv beta iota delta [scope_contracts] in (scope_contracts S) in
        let finder := constr:(_ : contract_finder G) in
        refine (step_call R S L E b i k finder own used types result s target values gs P Q marks E'
                  does sub instance globals (eq_refl E') _ _);
        [compute_lists | move_on_and_open]))
  end.

(** [contract] is the callee's funspec, or a proof that it subsumes another. The first subgoal is
    the precondition at the WITH values [w], of the conjuncts at [indices]. *)
Tactic Notation "forward_call_to" constr(contract) constr(w) uconstr(indices) "as" constr(id)
    "by" constr(evidence) :=
  call_function (Some id) contract w indices evidence.
Tactic Notation "forward_call_to" constr(contract) constr(w) uconstr(indices) "as" constr(id) :=
  call_function (Some id) contract w indices tt.
Tactic Notation "forward_call_to" constr(contract) constr(w) uconstr(indices)
    "by" constr(evidence) :=
  call_function (@None ident) contract w indices evidence.
Tactic Notation "forward_call_to" constr(contract) constr(w) uconstr(indices) :=
  call_function (@None ident) contract w indices tt.

Ltac compute_return := cbv beta iota delta [knowing_range after_return num_of ptr_of].

Ltac return_value v evidence :=
  with_machine ltac:(fun R S L E b i k =>
    let s := eval lazy in (scalar_of (fn_return (scope_function S))) in
    let does := with_evidence evidence (eq_refl (v, s)) in
    refine (step_return R S L E b i k v s does _); compute_return).

Tactic Notation "forward_return" constr(x) "by" constr(evidence) :=
  let v := as_value x in return_value v evidence.
Tactic Notation "forward_return" constr(x) := forward_return x by tt.
Tactic Notation "forward_return" := return_value (Num 0) tt.

Ltac end_of_body :=
  lazymatch goal with
  | |- from_heap ?R (to_run ?S ?L ?E ?b ?i (then_return ?Q ?stack)) =>
      refine (end_function R S L E b i (eq_refl true) Q stack (eq_refl Tvoid) _); compute_return
  end.

(** Turns a goal about a tuple of WITH values into one about each of them. *)
Ltac spread_values :=
  lazymatch goal with
  | |- forall _ : (_ * _)%type, _ =>
      let first := fresh "bound_here" in
      let last := fresh "bound_last" in intros [first last]; revert first last; spread_values
  | |- forall _ : unit, _ => intros _ || intros []
  | _ => idtac
  end.

Ltac enter_body :=
  lazymatch goal with
  | |- body_from ?S ?slots ?types ?result ?parameters ?Pre ?Post =>
      with_precondition types Pre ltac:(fun values gs H pre =>
      with_postcondition result Post ltac:(fun Q post =>
        refine (body_at S slots types result parameters Pre Post values gs H Q pre post _)));
      cbv beta iota delta [with_stack initial_store blank_variable]; under_binders ltac:(idtac; open_first)
  end.

Ltac parameter_names declared :=
  lazymatch declared with
  | [] => constr:(@nil ident)
  | (?id, _) :: ?rest => let rest := parameter_names rest in constr:(id :: rest)
  end.

(** [slots] gives the layout of each stack variable. *)
Tactic Notation "start_body" constr(slots) :=
  lazymatch goal with
  | |- @semax_body ?V ?G ?cs ?f ?declared =>
      let parameters := eval cbv beta iota delta [f fn_params] in (fn_params f) in
      let parameters := parameter_names parameters in
      lazymatch visible_funspec declared with
      | NDmk_funspec (?types, ?result) _ ?A ?Pre ?Post =>
          refine (body_by_steps cs V G f (fst declared) slots types result parameters A Pre Post
                    (eq_refl (true, parameters, types, result)) eq_refl _)
      end
  end;
  spread_values; cbv beta iota; under_binders ltac:(idtac; enter_body).
Tactic Notation "start_body" := start_body (@nil (ident * layout)).

Ltac enter_spec :=
  lazymatch goal with
  | |- spec_from ?own ?types ?result ?Pre ?Post =>
      with_precondition types Pre ltac:(fun values gs H pre =>
      with_postcondition result Post ltac:(fun Q post =>
        refine (spec_at own types result Pre Post values gs H Q pre post _)));
      open_first
  end.

Ltac start_spec :=
  lazymatch goal with
  | |- funspec_sub ?own ?spec =>
      lazymatch visible_funspec spec with
      | NDmk_funspec (?types, ?result) _ ?A ?Pre ?Post =>
          refine (spec_by_steps own types result A Pre Post (eq_refl ((types, result), cc_default)) _)
      end
  end;
  spread_values; cbv beta iota; under_binders ltac:(idtac; enter_spec).

(** Uses the function's own contract, like [forward_call_to]. *)
Tactic Notation "use_own_contract" constr(w) uconstr(indices) :=
  let marks := marks_of indices in
  lazymatch goal with
  | |- from_heap ?R (to_reach [subsumed_by ?own _ _ _ ?all ?Q]) =>
      with_instance own w ltac:(fun types result s values gs P Q' instance =>
        let globals := globals_fit gs all in
        refine (spec_by_call R own types result s values all gs P Q Q' marks (eq_refl s) instance
                  globals _ _);
        [compute_lists | cbv beta iota delta [num_of ptr_of]; compute_place; under_binders ltac:(idtac; open_first)])
  end.
