(** One rule for each kind of statement.

    Each has one premise that speaks of the program. It computes to the conditions of the
    statement, and last to an equation between what the statement does and what the proof says. *)
From Coq Require Import ZArith NArith List Lia.
From Wand2Coq Require Import
  Scalar Base HeapInterface HeapLaws Code Compile Contract StepInterface StepRules Heap Layout
  Sequent Control Lookup.
Import ListNotations.
Local Open Scope Z_scope.
Local Open Scope logic.

Fixpoint passing_all (L : places) (E : store) (H : mpred) (checks : list check) (last : Prop)
    : Prop :=
  match checks with
  | [] => last
  | HasTemp id :: checks =>
      match lookup_ident id E with Some _ => passing_all L E H checks last | None => False end
  | HasGlobals :: checks =>
      match global_addresses L with _ :: _ => passing_all L E H checks last | [] => False end
  | c :: checks => passes L E H c /\ passing_all L E H checks last
  end.

Definition when_checked {A : Type} (L : places) (E : store) (R : list mpred) (result : checked A)
    (last : A -> Prop) : Prop :=
  match result with
  | Some (a, checks) => passing_all L E (stars R) checks (last a)
  | None => False
  end.

Lemma when_checked_inv {A : Type} L E R (result : checked A) (last : A -> Prop) :
  when_checked L E R result last ->
  exists a checks, result = Some (a, checks) /\ Forall (passes L E (stars R)) checks /\ last a.
Proof.
  destruct result as [[a checks] |]; [| easy]. cbn [when_checked]. intros H. exists a, checks.
  split; [reflexivity |]. induction checks as [| c checks IH]; [now split |].
  enough (passes L E (stars R) c /\ passing_all L E (stars R) checks (last a)) as [first others].
  { destruct (IH others). auto. }
  destruct c; try exact H; cbn [passing_all passes] in *.
  - now destruct (lookup_ident id E).
  - now destruct (global_addresses L).
Qed.

(** * Evidence that two pointers may be compared *)

Section Comparable.
  Context {H : mpred} {p q : val}.

  Lemma against_null : (H |-- valid_pointer p) -> eq_testable H p nullval.
  Proof. left. auto using null_valid. Qed.

  Lemma both_valid : (H |-- valid_pointer p) -> (H |-- valid_pointer q) -> eq_testable H p q.
  Proof. now left. Qed.

  Lemma weakly_equal : p = nullval \/ q = nullval \/ block_number p = block_number q ->
    (H |-- weak_valid_pointer p) -> (H |-- weak_valid_pointer q) -> eq_testable H p q.
  Proof. intros [| [| [=]]]; right; auto. Qed.

  Lemma weakly_ordered : p <> nullval /\ q <> nullval /\ block_number p = block_number q ->
    (H |-- weak_valid_pointer p) -> (H |-- weak_valid_pointer q) -> order_testable H p q.
  Proof. intros (? & ? & [=]). now split. Qed.
End Comparable.

(** * Labels *)

Fixpoint all_facts (facts : list Prop) : Prop :=
  match facts with [] => True | [F] => F | F :: facts => F /\ all_facts facts end.

Fixpoint missed_labels (n : Z) (cases : labeled_statements) : list Prop :=
  match cases with
  | LSnil => []
  | LScons (Some label) _ rest => (n <> label) :: missed_labels n rest
  | LScons None _ rest => missed_labels n rest
  end.

Definition picks_label (label : option Z) (n : Z) (cases : labeled_statements) : Prop :=
  match label with Some label => n = label | None => all_facts (missed_labels n cases) end.

Lemma picked_statement (label : option Z) (n : Z) (cases : labeled_statements) :
  picks_label label n cases -> seq_of_labeled_statement (select_switch n cases) = labelled label cases.
Proof.
  destruct label; cbn [picks_label]; [now intros -> |]. intros missed.
  enough (select_switch_case n cases = None) as none by (unfold select_switch; now rewrite none).
  induction cases as [| [label |] s rest IH]; [reflexivity | | exact (IH missed)].
  assert (n <> label /\ all_facts (missed_labels n rest)) as [other others].
  { cbn [missed_labels all_facts] in missed. now destruct (missed_labels n rest). }
  cbn [select_switch_case].
  lazymatch goal with |- (if ?test then _ else _) = _ => destruct test eqn:same end;
    [rewrite ?Z.eqb_eq in same; congruence | exact (IH others)].
Qed.

(** * Results *)

Definition knowing_range (s : option scalar) (v : value) (F : Prop) : Prop :=
  match s with Some (Integer t) => in_range t (num_of v) -> F | _ => F end.

Definition for_each_result (s : option scalar) (F : value -> Prop) : Prop :=
  match s with
  | Some (Integer t) => forall z : Z, in_range t z -> F (Num z)
  | Some Pointer => forall p : val, F (Ptr p)
  | None => F (Num 0)
  end.

Lemma result_cases (ty : type) (v : value) :
  is_result ty v -> ty = Tvoid /\ v = Num 0 \/ exists s, scalar_of ty = Some s /\ has_scalar s v.
Proof.
  intros H. assert (ty = Tvoid /\ v = Num 0 \/ has_type ty v) as [void | typed] by (destruct ty; auto).
  - now left.
  - right. unfold has_type in typed. destruct (scalar_of ty); [eauto | easy].
Qed.

Lemma each_result (ty : type) (F : value -> Prop) (v : value) :
  for_each_result (scalar_of ty) F -> is_result ty v -> F v.
Proof.
  intros each [[-> ->] | (s & found & typed)]%result_cases; [exact each |].
  rewrite found in each. destruct s, v; try easy. now apply each.
Qed.

Section Steps.
  Context (R : list mpred) (S : scope) (L : places) (E : store).
  Context (b : statement_list) (i : N) (k : continuation).

  Notation here := (from_heap R (to_run S L E b i k)).
  Notation rest := (then_resume b (N.succ i) k).
  Notation later R' E' := (from_heap R' (to_run S L E' b (N.succ i) k)).
  Notation inside part k' := (from_heap R (to_run S L E part 0 k')).

  Lemma by_triple (s : statement) :
    next_statement S b i = s -> s <> Sskip ->
    (well_typed S E -> triple S L E (stars R) s (exits_of S L rest)) -> here.
  Proof.
    intros <- real holds typed. unfold proceeds. rewrite statements_from_next by exact real.
    exact (holds typed).
  Qed.

  Ltac by_statement found :=
    destruct (next_statement S b i) eqn:found; try contradiction.

  Ltac start_triple found typed := eapply by_triple; [exact found | discriminate | intros typed].

  (** * Temporaries *)

  Lemma know_range (id : ident) (t : integer) (z : Z) :
    (option_map scalar_of (temp_type S id), lookup_ident id E) = (Some (Some (Integer t)), Some (Num z)) ->
    (in_range t z -> here) -> here.
  Proof.
    intros [= declared found] next typed. apply next; [| exact typed].
    destruct (typed _ _ (lookup_in _ _ _ found)) as (ty & same & fits).
    rewrite same in declared. unfold has_type in fits. injection declared as scalar.
    now rewrite scalar in fits.
  Qed.

  Lemma keep_only (E' : store) : agrees_with E' E -> from_heap R (to_run S L E' b i k) -> here.
  Proof.
    intros smaller%agrees_incl next typed.
    apply (closed_larger _ (proceeds_closed S L b i k) _ _ _ smaller), next.
    intros id v found. apply typed, smaller, found.
  Qed.

  Lemma keep_renamed (id : ident) (v v' : value) (others : store) :
    v = v' -> agrees_with ((id, v) :: others) E ->
    from_heap R (to_run S L ((id, v') :: others) b i k) -> here.
  Proof. intros <-. apply keep_only. Qed.

  (** * Assignments *)

  Definition sets_to (E' : store) : Prop :=
    match next_statement S b i with
    | Sset id e => when_checked L E R (compile_set S id e) (fun c => set_temp id (run L E c) E = E')
    | _ => False
    end.

  Lemma step_set (E' : store) : sets_to E' -> later R E' -> here.
  Proof.
    unfold sets_to. intros does next. by_statement found. start_triple found typed.
    apply when_checked_inv in does as (c & checks & compiled & passed & <-).
    apply triple_ends_typed. eapply triple_set; eassumption.
  Qed.

  Definition loads_from (v : value) (effect : mpred * store) : Prop :=
    match next_statement S b i with
    | Sset id e =>
        when_checked L E R (compile_load S id e) (fun '(s, p, c) =>
          (holds_at s (run_ptr L E p) v, set_temp id (run L [(id, v)] c) E) = effect)
    | _ => False
    end.

  Lemma step_load (v : value) (cell : mpred) (E' : store) :
    loads_from v (cell, E') -> from_heap R (to_find cell) -> later R E' -> here.
  Proof.
    unfold loads_from. intros does side next. by_statement found. start_triple found typed.
    apply when_checked_inv in does as ([[s p] c] & checks & compiled & passed & [= <- <-]).
    apply triple_ends_typed. eapply triple_load; [eassumption | eassumption | exact side | exact next].
  Qed.

  Definition stores_at (address : val) (effect : scalar * val * mpred) : Prop :=
    match next_statement S b i with
    | Sassign target source =>
        when_checked L E R (compile_store S target source) (fun '(s, p, c) =>
          (s, run_ptr L E p, holds_at s address (run L E c)) = effect)
    | _ => False
    end.

  Lemma step_store (index : nat) (s : scalar) (p address : val) (cell : mpred) :
    stores_at address (s, p, cell) -> p = address -> (conjunct_at index R |-- room s address) ->
    later (cell :: all_but index R) E -> here.
  Proof.
    unfold stores_at. intros does same is_room next. by_statement found. start_triple found typed.
    apply when_checked_inv in does as ([[s' p'] c] & checks & compiled & passed & [= <- <- <-]).
    apply triple_ends_typed.
    eapply triple_store with (F := stars (all_but index R)); try eassumption; rewrite same.
    - rewrite (stars_at index R). now apply star_mono_l.
    - rewrite <- stars_first. exact next.
  Qed.

  (** * Calls and returns *)

  Definition calls_with (finder : contract_finder (scope_contracts S))
      (types : list type) (result : type)
      (effect : option funspec * option ident * list value * option scalar) : Prop :=
    match next_statement S b i with
    | Scall target (Evar id ty) arguments =>
        when_checked L E R (compile_arguments S types arguments) (fun codes =>
          (@find_contract _ finder id, target, run_all L E codes, scalar_of result) = effect
          /\ (ty, lookup_ident id (fn_vars (scope_function S))) = (function_type types result, None)
          /\ match target, scalar_of result with
             | Some id, Some _ => temp_type S id
             | Some _, None => None
             | None, _ => Some result
             end = Some result)
    | _ => False
    end.

  Lemma step_call (finder : contract_finder (scope_contracts S))
      (own used : funspec) (types : list type) (result : type) (s : option scalar)
      (target : option ident) (values : list value) (gs : list globals) (P : mpred)
      (Q : value -> mpred) (marks : list bool) (E' : value -> store) :
    calls_with finder types result (Some own, target, values, s) ->
    funspec_sub own used -> instance_of types result values gs P Q used ->
    gs = [] \/ gs = global_addresses L -> (fun v => set_result target v E) = E' ->
    from_heap (marked_in marks R) (to_reach [P]) ->
    for_each_result s (fun v => later (Q v :: unmarked_in marks R) (E' v)) -> here.
  Proof.
    unfold calls_with. intros does sub instance globals <- side next. by_statement found.
    lazymatch type of found with _ = Scall _ ?callee _ => destruct callee; try contradiction end.
    apply when_checked_inv in does
      as (codes & checks & compiled & passed & [= contract -> <- <-] & [= -> not_local] & receiver).
    rewrite find_contract_agrees in contract.
    start_triple found typed. apply triple_ends_typed.
    eapply triple_call with (F := stars (unmarked_in marks R)); try eassumption.
    - destruct target; [| exact I]. unfold receives. now destruct (scalar_of result).
    - rewrite (stars_marked marks R). apply star_mono_l, side.
    - intros v returned. rewrite <- stars_first. exact (each_result _ _ _ next returned).
  Qed.

  Definition returns_with (effect : value * option scalar) : Prop :=
    match next_statement S b i with
    | Sreturn e =>
        when_checked L E R (compile_return S e) (fun c =>
          (run L E c, scalar_of (fn_return (scope_function S))) = effect)
    | _ => False
    end.

  Lemma step_return (v : value) (s : option scalar) :
    returns_with (v, s) -> knowing_range s v (from_heap R (to_reach (after_return k v))) -> here.
  Proof.
    unfold returns_with. intros does next. by_statement found. start_triple found typed.
    apply when_checked_inv in does as (c & checks & compiled & passed & [= <- <-]).
    eapply triple_return; try eassumption. generalize dependent (run L E c). intros v next returned.
    assert (stars R |-- stars (after_return k v)) as reached.
    { apply result_cases in returned as [[void _] | (s & scalar & fits)].
      - now rewrite void in next.
      - rewrite scalar in next. destruct s, v; try easy. exact (next fits). }
    clear - reached. cbn [exits_of on_return ending_in]. revert reached.
    induction k; cbn [exits_of on_return ending_in step_exits body_exits after_return]; auto.
    now rewrite stars_first.
  Qed.

  (** * Branches *)

  Definition branches_on (effect : Prop * Prop) : Prop :=
    match next_statement S b i with
    | Sifthenelse e _ _ =>
        when_checked L E R (compile_test S e) (fun c =>
          (claim (run_test L E c), claim (run_test L E (negation c))) = effect)
    | _ => False
    end.

  Ltac by_part found part typed :=
    apply runs_whole; specialize (part typed);
    unfold proceeds, statements_from in part; cbn [N.to_nat skipn statements_of] in part;
    fold (statements_from S b i) in part; fold (next_statement S b i) in part;
    rewrite found in part; exact part.

  Lemma step_if (yes no : Prop) :
    branches_on (yes, no) ->
    (yes -> inside (then_part b i) rest) -> (no -> inside (else_part b i) rest) -> here.
  Proof.
    unfold branches_on. intros does first second. by_statement found. start_triple found typed.
    apply when_checked_inv in does as (c & checks & compiled & passed & same).
    apply pair_equal_spec in same as [<- <-].
    eapply triple_if; try eassumption; intros tested.
    - specialize (first tested). by_part found first typed.
    - assert (claim (run_test L E (negation c))) as opposite.
      { destruct c as [| | c]; try exact tested.
        destruct (decision (run_test L E c)) as [holds | fails]; [exact holds | now destruct tested]. }
      specialize (second opposite). by_part found second typed.
  Qed.

  Definition switches_to (label : option Z) (F : Prop) : Prop :=
    match next_statement S b i with
    | Sswitch e cases =>
        when_checked L E R (compile_switch S e) (fun a =>
          picks_label label (wrap u32 (run_num L E a)) cases = F)
    | _ => False
    end.

  Lemma step_switch (label : option Z) (F : Prop) :
    switches_to label F -> F -> inside (cases_from b i label) (in_switch rest) -> here.
  Proof.
    unfold switches_to. intros does picked next. by_statement found. start_triple found typed.
    apply when_checked_inv in does as (a & checks & compiled & passed & <-).
    eapply triple_switch; try eassumption. rewrite (picked_statement _ _ _ picked).
    by_part found next typed.
  Qed.

  (** * Loops and joins *)

  Definition jump_target : option continuation :=
    match next_statement S b i with
    | Sbreak => after_break k
    | Scontinue => after_continue k
    | _ => None
    end.

  Lemma step_jump (target : continuation) :
    jump_target = Some target -> inside no_statements target -> here.
  Proof.
    unfold jump_target. intros jumps next. destruct (next_statement S b i) eqn:found; try discriminate;
      start_triple found typed; [apply triple_break | apply triple_continue];
      specialize (next typed); clear - jumps next;
      cbn [exits_of on_break on_continue ending_in];
      induction k; try discriminate; auto; now injection jumps as <-.
  Qed.

  Definition is_loop : bool := match next_statement S b i with Sloop _ _ => true | _ => false end.

  Lemma step_loop (invariant : state_form) :
    is_loop = true -> inside no_statements (then_repeat invariant rest) ->
    in_every invariant (fun E' H =>
      from_heap [H] (to_run S L E' (loop_body b i) 0 (then_step b i invariant rest))) -> here.
  Proof.
    unfold is_loop. intros loops entry pass. destruct (next_statement S b i) eqn:found; try discriminate.
    start_triple found typed. apply triple_loop with (invariant := satisfying invariant).
    - exact (entry typed).
    - intros E' H satisfied. apply triple_typed. intros typed'.
      pose proof (fun typed' => in_every_state _ _ _ _ _ _ pass E' H typed' satisfied) as body.
      apply triple_post with (X := exits_of S L (then_step b i invariant rest));
        [| easy | | easy | by_part found body typed'];
        intros E'' H' stepped; pose proof (fun _ : well_typed S E => stepped) as step;
        cbn [exits_of on_normal on_continue] in step; by_part found step typed.
  Qed.

  Lemma step_join (j : N) (form : state_form) :
    N.leb i j = true -> from_heap R (to_run S L E (all_before b j) i (then_join form k)) ->
    in_every form (fun E' H => from_heap [H] (to_run S L E' b j k)) -> here.
  Proof.
    intros ordered%N.leb_le first second typed. unfold proceeds.
    replace (statements_from S b i) with (statements_from S (all_before b j) i ++ statements_from S b j).
    - exact (runs_append S L _ _ _ _ (in_every_state _ _ _ _ _ _ second) _ _ typed (first typed)).
    - unfold statements_from. cbn [statements_of]. generalize (statements_of S b).
      assert (N.to_nat i <= N.to_nat j)%nat as before by lia. revert before.
      generalize (N.to_nat j). induction (N.to_nat i) as [| m IH]; intros n before l.
      + apply firstn_skipn.
      + destruct n; [lia |]. destruct l; [reflexivity |]. apply (IH n). lia.
  Qed.

  (** * The end of a list of statements *)

  Lemma by_finishing :
    is_finished S b i = true -> (well_typed S E -> on_normal (exits_of S L k) E (stars R)) -> here.
  Proof.
    unfold is_finished. intros finished next typed. unfold proceeds.
    destruct (statements_from S b i); [exact (next typed) | discriminate].
  Qed.
End Steps.

Inductive is_case_of (locals : store) (H : mpred) : state_form -> Prop :=
  | the_state : is_case_of locals H (state_is locals H)
  | at_value (A : Type) (form : A -> state_form) (x : A) :
      is_case_of locals H (form x) -> is_case_of locals H (for_some A form).

Definition form_ahead (k : continuation) : option state_form :=
  match k with then_repeat form _ | then_join form _ => Some form | _ => None end.

Section Ends.
  Context (R : list mpred) (S : scope) (L : places) (E : store) (b : statement_list) (i : N).
  Context (finished : is_finished S b i = true).

  Lemma end_resume (b' : statement_list) (i' : N) (k : continuation) :
    from_heap R (to_run S L E b' i' k) -> from_heap R (to_run S L E b i (then_resume b' i' k)).
  Proof. exact (by_finishing R S L E b i (then_resume b' i' k) finished). Qed.

  Lemma end_body (b' : statement_list) (i' : N) (invariant : state_form) (k : continuation) :
    from_heap R (to_run S L E (loop_step b' i') 0 (then_repeat invariant k)) ->
    from_heap R (to_run S L E b i (then_step b' i' invariant k)).
  Proof. exact (by_finishing R S L E b i (then_step b' i' invariant k) finished). Qed.

  Lemma end_establish (k : continuation) (form : state_form) (locals : store) (H : mpred) :
    form_ahead k = Some form -> is_case_of locals H form -> agrees_with locals E ->
    from_heap R (to_reach [H]) -> from_heap R (to_run S L E b i k).
  Proof.
    intros ahead instance inside%agrees_incl reached. apply by_finishing; [exact finished | intros _].
    enough (satisfying form E (stars R)) by (destruct k; try discriminate; now injection ahead as ->).
    clear ahead. unfold satisfying. induction instance; cbn [heap_in].
    - now apply guard_intro.
    - eapply exists_right. eassumption.
  Qed.

  Lemma end_function (Q : value -> mpred) (stack : list mpred) :
    fn_return (scope_function S) = Tvoid -> from_heap R (to_reach (Q (Num 0) :: stack)) ->
    from_heap R (to_run S L E b i (then_return Q stack)).
  Proof.
    intros void reached. apply by_finishing; [exact finished | intros _].
    apply guard_intro; [exact void |]. rewrite <- stars_first. exact reached.
  Qed.
End Ends.

(** Conversion should compute these away before it looks into arithmetic or the user's terms. *)
#[global] Strategy expand [
  passing_all when_checked passes sets_to loads_from stores_at calls_with returns_with branches_on
  switches_to picks_label missed_labels all_facts jump_target after_break after_continue form_ahead
  agrees_with run run_all run_num run_ptr run_test claim decision operate num_of ptr_of holds_at
  set_temp unset_temp set_result lookup_ident].
