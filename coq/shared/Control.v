(** Where a proof stands in a function's body, and what is to be done from there.

    A goal names its place by a short path and does not hold the statements, so the size of a
    proof grows with the length of a function and not with its square. *)
From Coq Require Import ZArith NArith List.
From Wand2Coq Require Import
  Scalar Base HeapLaws Code Compile Contract StepInterface StepRules Heap Sequent.
Import ListNotations.
Local Open Scope logic.

(** * Places *)

(** A list of statements. All but the first two are parts of statement [i] of the list [b]. *)
Inductive statement_list : Set :=
  | whole_body
  | no_statements
  | then_part (b : statement_list) (i : N)
  | else_part (b : statement_list) (i : N)
  | loop_body (b : statement_list) (i : N)
  | loop_step (b : statement_list) (i : N)
  | cases_from (b : statement_list) (i : N) (label : option Z)
  | all_before (b : statement_list) (i : N).

Fixpoint flattened (s : statement) (rest : list statement) : list statement :=
  match s with
  | Sskip => rest
  | Ssequence first second => flattened first (flattened second rest)
  | _ => s :: rest
  end.

Definition labelled (label : option Z) (cases : labeled_statements) : statement :=
  seq_of_labeled_statement
    match label with Some n => select_switch n cases | None => select_switch_default cases end.

Fixpoint statements_of (S : scope) (b : statement_list) : list statement :=
  let inside (b : list statement) (i : N) (part : statement -> statement) : list statement :=
    flattened (part (hd Sskip (skipn (N.to_nat i) b))) [] in
  match b with
  | whole_body => flattened (fn_body (scope_function S)) []
  | no_statements => []
  | then_part b i =>
      inside (statements_of S b) i (fun s => match s with Sifthenelse _ s _ => s | _ => Sskip end)
  | else_part b i =>
      inside (statements_of S b) i (fun s => match s with Sifthenelse _ _ s => s | _ => Sskip end)
  | loop_body b i =>
      inside (statements_of S b) i (fun s => match s with Sloop s _ => s | _ => Sskip end)
  | loop_step b i =>
      inside (statements_of S b) i (fun s => match s with Sloop _ s => s | _ => Sskip end)
  | cases_from b i label =>
      inside (statements_of S b) i
        (fun s => match s with Sswitch _ cases => labelled label cases | _ => Sskip end)
  | all_before b i => firstn (N.to_nat i) (statements_of S b)
  end.

Definition statements_from (S : scope) (b : statement_list) (i : N) : list statement :=
  skipn (N.to_nat i) (statements_of S b).

Definition next_statement (S : scope) (b : statement_list) (i : N) : statement :=
  hd Sskip (statements_from S b i).

Definition is_finished (S : scope) (b : statement_list) (i : N) : bool :=
  match statements_from S b i with [] => true | _ => false end.

Lemma statements_from_next (S : scope) (b : statement_list) (i : N) :
  next_statement S b i <> Sskip ->
  statements_from S b i = next_statement S b i :: statements_from S b (N.succ i).
Proof.
  unfold next_statement, statements_from. rewrite N2Nat.inj_succ. generalize (statements_of S b).
  induction (N.to_nat i) as [| n IH]; intros [| s l] H; try (now destruct H); [reflexivity |].
  apply IH, H.
Qed.

(** * Invariants *)

(** The assertion of a loop or a join. *)
Inductive state_form : Type :=
  | state_is (locals : store) (H : mpred)
  | for_some (A : Type) (form : A -> state_form).

Definition agrees_with (locals E : store) : Prop :=
  map (fun entry => lookup_ident (fst entry) E) locals = map (fun entry => Some (snd entry)) locals.

Fixpoint heap_in (form : state_form) (E : store) : mpred :=
  match form with
  | state_is locals H => !! incl locals E && H
  | for_some A form => EX x : A, heap_in (form x) E
  end.

Fixpoint in_every (form : state_form) (P : states) : Prop :=
  match form with
  | state_is locals H => P locals H
  | for_some A form => forall x : A, in_every (form x) P
  end.

Lemma same_ident_true (a : ident) : forall b : ident, same_ident a b = true -> a = b.
Proof. induction a; intros []; cbn; intros H; try discriminate; f_equal; auto. Qed.

Lemma lookup_in (id : ident) (v : value) (E : store) : lookup_ident id E = Some v -> In (id, v) E.
Proof.
  induction E as [| [key w] E IH]; cbn; [discriminate |].
  destruct (same_ident id key) eqn:same; [| auto].
  apply same_ident_true in same. intros [= ->]. left. now subst.
Qed.

Lemma agrees_incl (locals E : store) : agrees_with locals E -> incl locals E.
Proof.
  induction locals as [| [id v] locals IH]; [intros _ ? [] |].
  intros [= found others]. apply incl_cons; [apply lookup_in, found | apply IH, others].
Qed.

(** * Continuations *)

Inductive continuation : Type :=
  | then_return (Q : value -> mpred) (stack : list mpred)
  | then_resume (b : statement_list) (i : N) (k : continuation)
  | then_step (b : statement_list) (i : N) (invariant : state_form) (k : continuation)
  | then_repeat (invariant : state_form) (k : continuation)
  | in_switch (k : continuation)
  | then_join (form : state_form) (k : continuation).

Definition ending_in (P : states) (X : exits) : exits :=
  Build_exits P (on_break X) (on_continue X) (on_return X).

(** Sets of states that are closed under the rules that every triple enjoys. *)
Record is_closed (P : states) : Prop := {
  closed_stronger : forall E (H H' : mpred), (H |-- H') -> P E H' -> P E H;
  closed_each : forall E (A : Type) (H : A -> mpred), (forall x, P E (H x)) -> P E (exp H);
  closed_larger : forall E E' H, incl E' E -> P E' H -> P E H
}.

Lemma entailing_closed (F : store -> mpred) :
  (forall E E', incl E' E -> F E' |-- F E) -> is_closed (fun E H => H |-- F E).
Proof.
  intros grows. split; [eauto using entails_trans | auto using exists_elim |].
  intros E E' H smaller holds. exact (entails_trans _ _ _ holds (grows _ _ smaller)).
Qed.

Definition satisfying (form : state_form) : states := fun E H => H |-- heap_in form E.

Lemma satisfying_closed (form : state_form) : is_closed (satisfying form).
Proof.
  apply entailing_closed. intros E E' smaller. induction form as [locals H | A form IH]; cbn.
  - apply fact_elim. intros inside. apply guard_intro, entails_refl. exact (incl_tran inside smaller).
  - apply exists_elim. intros x. apply (exists_right A x), IH.
Qed.

Section Running.
  Context (S : scope) (L : places).

  Fixpoint runs_through (l : list statement) (X : exits) : states :=
    match l with
    | [] => on_normal X
    | s :: l => fun E H => triple S L E H s (ending_in (runs_through l X) X)
    end.

  Definition step_exits (invariant : state_form) (X : exits) : exits :=
    Build_exits (satisfying invariant) (on_normal X) nowhere (on_return X).

  Fixpoint exits_of (k : continuation) : exits :=
    match k with
    | then_return Q stack => body_exits (fn_return (scope_function S)) Q (stars stack)
    | then_resume b i k => ending_in (runs_through (statements_from S b i) (exits_of k)) (exits_of k)
    | then_step b i invariant k =>
        let stepped : states :=
          runs_through (statements_of S (loop_step b i)) (step_exits invariant (exits_of k)) in
        Build_exits stepped (on_normal (exits_of k)) stepped (on_return (exits_of k))
    | then_repeat invariant k => step_exits invariant (exits_of k)
    | in_switch k =>
        let X := exits_of k in
        Build_exits (fun _ H => H |-- !! False) (on_normal X) (on_continue X) (on_return X)
    | then_join form k => ending_in (satisfying form) (exits_of k)
    end.

  Lemma runs_closed (l : list statement) (X : exits) :
    is_closed (on_normal X) -> is_closed (runs_through l X).
  Proof.
    destruct l; [easy |]. intros _. split; cbn [runs_through].
    - intros E H H'. apply triple_pre.
    - intros E A H. apply triple_exists.
    - intros E E' H. apply triple_forget.
  Qed.

  Lemma exits_closed (k : continuation) : is_closed (on_normal (exits_of k)).
  Proof.
    induction k; cbn [exits_of on_normal ending_in step_exits body_exits];
      auto using runs_closed, satisfying_closed.
    - apply (entailing_closed (fun _ => _)). intros. apply entails_refl.
    - apply runs_closed, satisfying_closed.
    - apply (entailing_closed (fun _ => _)). intros. apply entails_refl.
  Qed.

  Definition proceeds (b : statement_list) (i : N) (k : continuation) : states :=
    runs_through (statements_from S b i) (exits_of k).

  Lemma proceeds_closed (b : statement_list) (i : N) (k : continuation) : is_closed (proceeds b i k).
  Proof. apply runs_closed, exits_closed. Qed.

  (** The aim of running statement [i] of [b] and all that follows, with the temporaries [E]. *)
  Definition to_run (E : store) (b : statement_list) (i : N) (k : continuation) : aim := {|
    is_met := fun H => well_typed S E -> proceeds b i k E H;
    met_stronger := fun P Q stronger met typed =>
      closed_stronger _ (proceeds_closed b i k) E P Q stronger (met typed);
    met_each := fun A P met typed =>
      closed_each _ (proceeds_closed b i k) E A P (fun x => met x typed)
  |}.

  Lemma runs_flattened (s : statement) : forall rest X E H,
    runs_through (flattened s rest) X E H -> triple S L E H s (ending_in (runs_through rest X) X).
  Proof.
    induction s; intros rest X E H runs; try exact runs.
    - now apply triple_skip.
    - apply triple_sequence. eapply triple_post; [| | | | apply IHs1, runs]; try easy.
      intros E' H'. apply IHs2.
  Qed.

  Lemma runs_whole (s : statement) (X : exits) (E : store) (H : mpred) :
    runs_through (flattened s []) X E H -> triple S L E H s X.
  Proof. intros runs. apply runs_flattened in runs. now destruct X. Qed.

  Lemma runs_append (first rest : list statement) (P : states) (X : exits) :
    (forall E H, well_typed S E -> P E H -> runs_through rest X E H) ->
    forall E H, well_typed S E ->
      runs_through first (ending_in P X) E H -> runs_through (first ++ rest) X E H.
  Proof.
    intros later. induction first as [| s first IH]; [exact later |].
    intros E H _ runs. apply triple_ends_typed.
    eapply triple_post; [| | | | exact runs]; try easy.
    intros E' H' later' typed. exact (IH E' H' typed later').
  Qed.

  Lemma in_every_state (form : state_form) (b : statement_list) (i : N) (k : continuation) :
    in_every form (fun E H => from_heap [H] (to_run E b i k)) ->
    forall E H, well_typed S E -> satisfying form E H -> proceeds b i k E H.
  Proof.
    intros every E H typed satisfied. revert typed.
    apply (met_stronger (to_run E b i k) _ _ satisfied). clear satisfied.
    induction form as [locals H' | A form IH]; cbn [heap_in].
    - apply met_given. intros inside typed.
      apply (closed_larger _ (proceeds_closed b i k) _ _ _ inside), every.
      intros id v found. apply typed, inside, found.
    - apply met_each. intros x. apply IH, every.
  Qed.
End Running.

Fixpoint after_break (k : continuation) : option continuation :=
  match k with
  | then_return _ _ => None
  | then_resume _ _ k | then_join _ k => after_break k
  | then_step _ _ _ k | then_repeat _ k | in_switch k => Some k
  end.

Fixpoint after_continue (k : continuation) : option continuation :=
  match k with
  | then_return _ _ | then_repeat _ _ => None
  | then_resume _ _ k | then_join _ k | in_switch k => after_continue k
  | then_step _ _ _ _ => Some k
  end.

(** What the function must hold when it returns [v]. *)
Fixpoint after_return (k : continuation) (v : value) : list mpred :=
  match k with
  | then_return Q stack => Q v :: stack
  | then_resume _ _ k | then_step _ _ _ k | then_repeat _ k | in_switch k | then_join _ k =>
      after_return k v
  end.
