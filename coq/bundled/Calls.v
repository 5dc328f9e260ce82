(** Entering and leaving a function: its contract read as symbolic values, and its stack. *)
From Coq Require Import ZArith List Bool Lia.
From Wand2Coq Require Import Scalar Memory Semantics Hoare Base Separation Regions HoareRules.
From Wand2Coq Require Import HeapLaws Code Compile Contract StepInterface CompileSoundness.
Import ListNotations.
Local Open Scope logic.

Local Transparent derives prop andp exp bytes PROPx LOCALx PARAMSx GLOBALSx SEPx.

Lemma stars_fold (R : list mpred) : fold_right sepcon emp R = stars R.
Proof.
  induction R as [|P [|Q R] IH]; [reflexivity | apply sepcon_emp | exact (f_equal (sepcon P) IH)].
Qed.

Lemma with_facts_at (facts : list Prop) (R : list mpred) (h : heap) :
  satisfies (with_facts facts (stars R)) h
  <-> fold_right and True facts /\ satisfies (fold_right sepcon emp R) h.
Proof. rewrite stars_fold. induction facts; cbn in *; tauto. Qed.

Lemma has_type_tc (ty : type) (v : value) : has_type ty v -> tc_val ty (machine_value ty v).
Proof.
  unfold has_type, tc_val. destruct (scalar_of ty) as [s|] eqn:known; [|easy].
  rewrite (scalar_cell _ _ known). destruct s, v; try easy. eauto using machine_integer.
Qed.

Lemma typed_defined (ty : type) (v : value) : has_type ty v -> machine_value ty v <> Vundef.
Proof.
  unfold has_type. destruct v as [z|[]]; try discriminate; [now destruct ty|].
  now destruct scalar_of as [[]|].
Qed.

Lemma passed_tc (types : list type) (values : list value) (arguments : list val) :
  passed types values arguments -> Forall2 tc_val types arguments.
Proof. induction 1; auto using has_type_tc. Qed.

(** * Preconditions *)

Definition are_globals (ge : genviron) (gs : list globals) : Prop :=
  Forall (fun gv => gv = globals_of ge) gs.

Lemma precondition_given types values gs Pre H ge arguments :
  precondition_is types values gs Pre H -> passed types values arguments -> are_globals ge gs ->
  H |-- Pre (ge, arguments).
Proof.
  intros [machine given facts R encoded] typed globals h [true_facts owned]%with_facts_at.
  enough (fold_right and True given /\ arguments = machine) by now repeat split.
  revert arguments typed.
  induction encoded as [|ty t z ? ? ? ? ? known _ IH|ty p ? ? ? ? ? _ _ IH].
  all: intros arguments typed; inversion_clear typed as [|? ? ? ? rest range others]; auto.
  all: destruct (IH true_facts rest others) as [? ->]; repeat split; trivial.
  all: red in range; rewrite known in range; apply range.
Qed.

Lemma precondition_taken types values gs Pre H ge arguments :
  precondition_is types values gs Pre H -> Forall2 tc_val types arguments ->
  Pre (ge, arguments) |-- !! (passed types values arguments /\ are_globals ge gs) && H.
Proof.
  intros [machine given facts R encoded] typed h (true_given & same & globals & owned).
  cbn in same, true_given. subst arguments.
  enough (passed types values machine /\ fold_right and True facts).
  { split; [now split | now apply with_facts_at]. }
  clear globals owned.
  induction encoded as [|ty t z ? ? ? ? ? known _ IH|ty p ? ? ? ? ? known _ IH].
  - split; [constructor | assumption].
  - inversion_clear typed. destruct true_given, IH; trivial. split; [constructor|]; trivial.
    red. now rewrite known.
  - inversion_clear typed as [|? ? ? ? pointer]. destruct IH; trivial.
    split; [apply (one_passed ty (Ptr p))|]; trivial.
    red in pointer |- *. rewrite (scalar_cell _ _ known) in pointer. now rewrite known.
Qed.

(** * Postconditions *)

Lemma returned_result (ty : type) (v : value) (w : val) : returned ty v w -> is_result ty v.
Proof. intros [[-> ->] | [typed _]]; [reflexivity | now destruct ty]. Qed.

Lemma postcondition_given ty Post Q ge v w :
  postcondition_is ty Post Q -> returned ty v w -> Q v |-- returns ty Post ge w.
Proof.
  intros form result h holds.
  split; [destruct result as [[] | [typed ->]]; cbn; auto using has_type_tc|].
  destruct form as [facts R _|t facts R known|facts R known]; apply with_facts_at in holds as [].
  { now repeat constructor. }
  all: destruct result as [[-> _] | [typed ->]]; [discriminate|].
  all: pose proof (typed_defined _ _ typed); red in typed; rewrite known in typed.
  all: destruct v as [z|p]; try contradiction.
  - exists z. split; [now split | now repeat constructor].
  - exists p. split; [assumption | now repeat constructor].
Qed.

Lemma postcondition_taken ty Post Q ge w :
  postcondition_is ty Post Q -> returns ty Post ge w |-- EX v, !! returned ty v w && Q v.
Proof.
  intros [facts R void|t facts R known|facts R known] h [typed holds].
  - destruct holds as (true_facts & _ & owned). exists (Num 0).
    split; [now left | now apply with_facts_at].
  - destruct holds as (z & [range true_facts] & [same _]%Forall_inv & owned). exists (Num z).
    split; [right | now apply with_facts_at]. unfold has_type. now rewrite known.
  - destruct holds as (p & true_facts & [same _]%Forall_inv & owned). exists (Ptr p).
    split; [right | now apply with_facts_at]. destruct typed as [-> | typed]; [discriminate|].
    red in typed. rewrite (scalar_cell _ _ known) in typed. unfold has_type. rewrite known.
    cbn in same. now subst p.
Qed.

(** * Contracts *)

(** From [H], the run is safe and its result satisfies [Q]. *)
Definition takes (result : type) (H : mpred) (run : memory -> outcome val) (Q : value -> mpred)
    : Prop :=
  forall F m, satisfies (H * F) (heap_of m) ->
    safe (run m) (fun w => (EX v, !! returned result v w && Q v) * F).

Lemma meets_instance ge (run : behaviour) spec types result values gs H Q arguments :
  meets ge run spec -> instance_of types result values gs H Q spec ->
  passed types values arguments -> are_globals ge gs -> takes result H (run arguments) Q.
Proof.
  intros met instance typed globals F m holds. destruct instance as [A Pre Post w pre post].
  eapply safe_weaken.
  - apply (met w); [eapply passed_tc, typed|]. eauto using framed_mono, precondition_given.
  - intros v. apply sepcon_derives; [now apply postcondition_taken | apply derives_refl].
Qed.

Lemma meets_intro ge (run : behaviour) types result (A : Type) Pre Post :
  (forall w : A, exists values gs H Q,
     precondition_is types values gs (Pre w) H /\ postcondition_is result (Post w) Q /\
     forall arguments, passed types values arguments -> are_globals ge gs ->
       takes result H (run arguments) Q) ->
  meets ge run (NDmk_funspec (types, result) cc_default A Pre Post).
Proof.
  intros proof w arguments F m typed holds.
  destruct (proof w) as (values & gs & H & Q & pre & post & works).
  eapply framed_mono in holds; [|eapply precondition_taken; eassumption].
  apply framed_fact in holds as [[] holds]. eapply safe_weaken; [now apply works; eauto|].
  intros r. apply sepcon_derives; [|apply derives_refl].
  apply exists_elim. intros v. apply fact_elim. now apply postcondition_given.
Qed.

(** * Parameters and stack variables *)

Lemma parameters_bound (parameters temps : list (ident * type)) values arguments id v :
  distinct (map fst parameters) = true -> passed (map snd parameters) values arguments ->
  In (id, v) (combine (map fst parameters) values) ->
  exists ty, lookup_ident id (parameters ++ temps) = Some ty /\ has_type ty v /\
    bind_parameters parameters arguments id = machine_value ty v.
Proof.
  revert values arguments. induction parameters as [|[key ty] rest IH]; [easy|].
  intros values arguments [fresh others]%andb_prop typed. inversion_clear typed.
  cbn. rewrite same_ident_eqb. intros [[= -> ->] | later].
  - rewrite Pos.eqb_refl. eauto.
  - destruct (Pos.eqb_spec id key) as [->|]; [|eauto]. apply in_combine_l in later.
    rewrite (proj2 (existsb_exists _ _)) in fresh; [discriminate|].
    exists key. now rewrite same_ident_eqb, Pos.eqb_refl.
Qed.

Lemma type_size_positive (cs : compspecs) (ty : type) (size : Z) :
  type_size cs ty = Some size -> 0 <= size.
Proof.
  unfold type_size. destruct (type_extent cs ty) as [[n alignment]|] eqn:extent; intros [= <-].
  revert n alignment extent. induction ty as [|[]| |[]| |element IH| | |]; intros n alignment; cbn.
  all: try destruct (type_extent cs element) as [[]|]; try destruct find_ident.
  all: try destruct (is_noattr a); inversion 1; subst; try lia.
  specialize (IH _ _ eq_refl). nia.
Qed.

Definition placed (variables : list (ident * type)) (addresses : list (ident * val))
    (ve : ident -> option (block * type)) : Prop :=
  forall id,
    match lookup_ident id variables with
    | Some ty => exists b, ve id = Some (b, ty) /\ lookup_ident id addresses = Some (start_of b)
    | None => ve id = None
    end.

Lemma with_stack_safe (cs : compspecs) (variables : list (ident * type)) body F Q m :
  forallb (fits_stack cs) variables = true -> satisfies F (heap_of m) ->
  (forall addresses stack ve m, stack_is cs variables addresses stack ->
     placed variables addresses ve -> satisfies (stack * F) (heap_of m) ->
     safe (body ve m) (fun v => stack * Q v)) ->
  safe (with_stack cs variables body m) Q.
Proof.
  revert body F Q m. induction variables as [|[id ty] rest IH]; intros body F Q m fit holds works.
  { eapply safe_weaken; [apply (works [] emp); [constructor | easy | now rewrite emp_sepcon]|].
    intros v. cbv beta. rewrite emp_sepcon. apply derives_refl. }
  apply andb_prop in fit as [small fit]. unfold fits_stack in small. cbn [with_stack snd] in *.
  destruct (type_size cs ty) as [size|] eqn:sized; [|discriminate]. apply Z.leb_le in small.
  set (slot := bytes (start_of (next_block m)) size).
  apply safe_then with (Q := fun v => slot * Q v); [apply IH with (F := slot * F); trivial|].
  - apply framed_exists. exists (fun _ => Uninitialised). apply framed_fact.
    split; [|now apply extend_framed]. apply type_size_positive in sized.
    change (position _) with 0. cbn in *. lia.
  - intros addresses stack ve m' built located holds'. eapply safe_weaken.
    + apply (works ((id, start_of (next_block m)) :: addresses) (slot * stack)).
      * constructor; trivial. apply Z.divide_0_r.
      * intros key. cbn. rewrite same_ident_eqb. destruct Pos.eqb; [eauto | apply located].
      * now rewrite (sepcon_comm slot), sepcon_assoc.
    + intros v. cbv beta. rewrite (sepcon_comm slot), sepcon_assoc. apply derives_refl.
  - intros v m' _ [old [_ owned]%framed_fact]%framed_exists.
    exact (release_framed _ _ _ _ _ _ owned).
Qed.
