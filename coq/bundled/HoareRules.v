(** The structural rules of [semax], under VST's names. *)
From Coq Require Import ZArith List.
From Wand2Coq Require Import Memory Semantics Hoare Base Separation.
Local Open Scope logic.

Local Transparent Hoare.semax.

Lemma safe_weaken {A : Set} (run : outcome A) (Q R : A -> mpred) :
  safe run Q -> (forall x, Q x |-- R x) -> safe run R.
Proof. destruct run; cbn; eauto using derives_at. Qed.

Lemma safe_then {A B : Set} (first : outcome A) (next : A -> memory -> outcome B) Q R :
  safe first Q ->
  (forall x m, first = Done x m -> satisfies (Q x) (heap_of m) -> safe (next x m) R) ->
  safe (and_then first next) R.
Proof. destruct first; cbn; auto. Qed.

(** * What a statement leaves alone *)

Fixpoint modifiedvars (s : statement) (id : ident) : Prop :=
  match s with
  | Sset target _ | Scall (Some target) _ _ => id = target
  | Ssequence a b | Sifthenelse _ a b | Sloop a b => modifiedvars a id \/ modifiedvars b id
  | Sswitch _ cases => modifiedvars_ls cases id
  | _ => False
  end
with modifiedvars_ls (cases : labeled_statements) (id : ident) : Prop :=
  match cases with
  | LSnil => False
  | LScons _ s rest => modifiedvars s id \/ modifiedvars_ls rest id
  end.

Definition closed_wrt_modvars (s : statement) (F : environ -> mpred) : Prop :=
  forall rho te, (forall id, modifiedvars s id \/ te_of rho id = te id) ->
    F rho = F (mkEnviron (ge_of rho) (ve_of rho) te).

Lemma modified_in_switch (n : Z) (cases : labeled_statements) (id : ident) :
  modifiedvars (seq_of_labeled_statement (select_switch n cases)) id -> modifiedvars_ls cases id.
Proof.
  assert (all : forall cs, modifiedvars (seq_of_labeled_statement cs) id -> modifiedvars_ls cs id).
  { induction cs; simpl; tauto. }
  intros modified%all. revert modified. unfold select_switch.
  destruct (select_switch_case n cases) as [selected|] eqn:found.
  - induction cases as [|[label|] s rest IH]; simpl in *; [discriminate | | tauto].
    destruct (label =? n); [now injection found as <- | tauto].
  - clear found. induction cases as [|[label|] s rest IH]; simpl; tauto.
Qed.

Definition differ_within (M : ident -> Prop) (rho rho' : environ) : Prop :=
  ge_of rho' = ge_of rho /\ ve_of rho' = ve_of rho /\
  forall id, M id \/ te_of rho id = te_of rho' id.

Lemma exec_environ cs call result fuel s rho m how rho' m' :
  exec cs call result fuel s rho m = Done (how, rho') m' ->
  differ_within (modifiedvars s) rho rho'.
Proof.
  set (M := modifiedvars s).
  set (stays := fun run : outcome (ending * environ) =>
         match run with Done (_, last) _ => differ_within M rho last | _ => True end).
  assert (chain : forall first next, stays first ->
            (forall how now m, differ_within M rho now -> stays (next (how, now) m)) ->
            stays (and_then first next)) by (intros [[]| | |]; cbn; auto).
  assert (assigned : forall now id v,
            M id -> differ_within M rho now -> differ_within M rho (set_variable now id v)).
  { intros now id v modified (ge & ve & te). repeat split; trivial. intros key. cbn.
    destruct (Pos.eqb_spec key id) as [->|]; auto. }
  enough (general : forall fuel s now m, (forall id, modifiedvars s id -> M id) ->
            differ_within M rho now -> stays (exec cs call result fuel s now m)).
  { intros ran. specialize (general fuel s rho m). rewrite ran in general.
    apply general; [trivial | repeat split; auto]. }
  clearbody M. clear - chain assigned. induction fuel as [|fuel IH]; [easy|].
  intros s now m covered so_far. destruct s; cbn [exec]; trivial.
  - now destruct assign.
  - destruct eval; simpl in *; auto.
  - destruct callee as [| |id []| | | | | | | |]; try exact I.
    destruct (ve_of now id); [exact I|]. destruct eval_arguments as [values|]; [cbn | exact I].
    destruct (call id _ values m), target; simpl in *; auto.
  - simpl in covered. apply chain; [auto|]. intros []; auto.
  - simpl in covered.
    destruct eval_condition as [[]|]; cbn [if_defined]; try apply IH; easy || auto.
  - pose proof covered as parts. simpl in parts. apply chain; [auto|].
    intros [] ? ? ?; trivial; (apply chain; [auto|]); intros []; easy || auto.
  - now destruct eval_result.
  - destruct eval_label; [|exact I]. apply chain; [|easy].
    apply IH; [|assumption]. intros id modified%modified_in_switch. now apply covered.
Qed.

Lemma still_meet cs call result fuel s rho m how rho' m' (G : funspecs) :
  exec cs call result fuel s rho m = Done (how, rho') m' ->
  all_meet (ge_of rho) call G -> all_meet (ge_of rho') call G.
Proof. now intros [-> _]%exec_environ. Qed.

(** * Postconditions *)

Definition normal_ret_assert (Q : environ -> mpred) : ret_assert :=
  Build_ret_assert Q (fun _ => FF) (fun _ => FF) (fun _ _ => FF).

Definition overridePost (Q : environ -> mpred) (R : ret_assert) : ret_assert :=
  Build_ret_assert Q (RA_break R) (RA_continue R) (RA_return R).

Definition loop1_ret_assert (Q : environ -> mpred) (R : ret_assert) : ret_assert :=
  Build_ret_assert Q (RA_normal R) Q (RA_return R).

Definition loop2_ret_assert (Q : environ -> mpred) (R : ret_assert) : ret_assert :=
  Build_ret_assert Q (RA_normal R) (fun _ => FF) (RA_return R).

Definition frame_ret_assert (R : ret_assert) (F : environ -> mpred) : ret_assert := {|
  RA_normal := fun rho => RA_normal R rho * F rho;
  RA_break := fun rho => RA_break R rho * F rho;
  RA_continue := fun rho => RA_continue R rho * F rho;
  RA_return := fun v rho => RA_return R v rho * F rho
|}.

Section Rules.
  Context {cs : compspecs} (Delta : tycontext).

  Lemma semax_pre (P' P : environ -> mpred) (s : statement) (R : ret_assert) :
    (forall rho, P rho |-- P' rho) -> semax Delta P' s R -> semax Delta P s R.
  Proof. intros stronger triple call fuel rho F m met holds. eauto using framed_mono. Qed.

  Lemma semax_post (R' R : ret_assert) (P : environ -> mpred) (s : statement) :
    (forall how rho, after R' how rho |-- after R how rho) ->
    semax Delta P s R' -> semax Delta P s R.
  Proof.
    intros weaker triple call fuel rho F m met holds. eapply safe_weaken; [eauto|].
    intros [how rho']. apply sepcon_derives; [apply weaker | apply derives_refl].
  Qed.

  Lemma semax_extract_exists (A : Type) (P : A -> environ -> mpred) s (R : ret_assert) :
    (forall x, semax Delta (P x) s R) -> semax Delta (fun rho => EX x, P x rho) s R.
  Proof. intros triple call fuel rho F m met [x holds]%framed_exists. now apply (triple x). Qed.

  Lemma semax_extract_prop (A : Prop) (P : environ -> mpred) (s : statement) (R : ret_assert) :
    (A -> semax Delta P s R) -> semax Delta (fun rho => !! A && P rho) s R.
  Proof. intros triple call fuel rho F m met [fact holds]%framed_fact. now apply triple. Qed.

  Lemma semax_frame (P F : environ -> mpred) (s : statement) (R : ret_assert) :
    closed_wrt_modvars s F -> semax Delta P s R ->
    semax Delta (fun rho => P rho * F rho) s (frame_ret_assert R F).
  Proof.
    intros closed triple call fuel rho F' m met holds. rewrite sepcon_assoc in holds.
    specialize (triple call fuel rho _ m met holds).
    destruct exec as [[how [ge ve te]] m'| | |] eqn:ran; trivial.
    apply exec_environ in ran as (same_ge & same_ve & same_te). cbn in same_ge, same_ve. subst.
    unfold safe in *. rewrite <- sepcon_assoc, (closed rho te same_te) in triple. now destruct how.
  Qed.

  Lemma semax_skip (R : ret_assert) : semax Delta (RA_normal R) Sskip R.
  Proof. now intros call [|fuel]. Qed.

  Lemma semax_break (R : ret_assert) : semax Delta (RA_break R) Sbreak R.
  Proof. now intros call [|fuel]. Qed.

  Lemma semax_continue (R : ret_assert) : semax Delta (RA_continue R) Scontinue R.
  Proof. now intros call [|fuel]. Qed.

  Lemma semax_seq (Q P : environ -> mpred) (first second : statement) (R : ret_assert) :
    semax Delta P first (overridePost Q R) -> semax Delta Q second R ->
    semax Delta P (Ssequence first second) R.
  Proof.
    intros before later call [|fuel] rho F m met holds; [exact I|]. cbn [exec].
    eapply safe_then; [eauto|]. intros [[] rho'] m' ran middle; eauto using still_meet.
  Qed.

  Lemma semax_loop (invariant Q : environ -> mpred) (body step : statement) (R : ret_assert) :
    semax Delta invariant body (loop1_ret_assert Q R) ->
    semax Delta Q step (loop2_ret_assert invariant R) ->
    semax Delta invariant (Sloop body step) R.
  Proof.
    intros pass stepped call fuel. induction fuel as [|fuel IH]; [easy|].
    intros rho F m met holds. cbn [exec]. eapply safe_then; [eauto|].
    intros [how rho'] m' ran middle. eapply still_meet in met; [|exact ran].
    destruct how; trivial; (eapply safe_then; [apply stepped; eassumption|]).
    all: intros [[] rho''] m'' ran' last; eauto using still_meet.
    all: exact (framed_pure False _ _ _ (derives_refl _) last).
  Qed.
End Rules.
