(** From the proofs of the function bodies to a theorem about every run of the program. *)
From Coq Require Import ZArith List Bool.
From Wand2Coq Require Import Memory Semantics Execution Hoare Base Separation LibraryProofs.
Local Open Scope logic.

Local Transparent Hoare.semax_body.

(** The world's external functions meet the contracts that [G] gives their prototypes. *)
Definition externals_meet (prog : program) (G : funspecs) (W : world) : Prop :=
  forall id spec, find_ident id prog = Some External -> find_ident id G = Some spec ->
    meets (global_blocks W) (externals W id (type_of_funspec spec)) spec.

(** Every function meets its contract, however long it runs and whichever allocations fail. *)
Definition correct_program {cs : compspecs} (prog : program) (G : funspecs) : Prop :=
  forall W fuel, externals_meet prog G W ->
    all_meet (global_blocks W) (run_program cs prog W fuel) G.

(** Why one function of the program meets its contract. *)
Inductive justification (cs : compspecs) (G : funspecs) : Type :=
  | by_proof (V : varspecs) (f : function) (spec : ident * funspec) (proof : semax_body V G f spec)
  | by_library (id : ident) (which : builtin)
  | by_assumption (spec : ident * funspec).
Arguments by_proof {cs G V f spec}.
Arguments by_library {cs G}.
Arguments by_assumption {cs G}.

Definition justified_definition {cs G} (why : justification cs G) : ident * fundef :=
  match why with
  | @by_proof _ _ _ f spec _ => (fst spec, Internal f)
  | by_library id which => (id, Builtin which)
  | by_assumption spec => (fst spec, External)
  end.

Definition justified_contract {cs G} (why : justification cs G) : ident * funspec :=
  match why with
  | @by_proof _ _ _ _ spec _ | by_assumption spec => spec
  | by_library id which => (id, contract_of which)
  end.

Lemma find_justification cs G (reasons : list (justification cs G)) (id : ident) (spec : funspec) :
  find_ident id (map justified_contract reasons) = Some spec ->
  exists why : justification cs G, snd (justified_contract why) = spec /\
    find_ident id (map justified_definition reasons) = Some (snd (justified_definition why)).
Proof.
  induction reasons as [|why rest IH]; [discriminate|].
  assert (same : fst (justified_definition why) = fst (justified_contract why))
    by now destruct why.
  cbn. destruct (justified_definition why) as [key definition] eqn:defined.
  destruct (justified_contract why) as [key' contract] eqn:specified. cbn in same. subst key'.
  destruct Pos.eqb; [|exact IH]. intros [= <-]. exists why. now rewrite defined, specified.
Qed.

Lemma same_type_refl (ty : type) : same_type ty ty = true
with same_types_refl (types : typelist) : same_types types types = true.
Proof.
  - assert (attributes : forall a, same_attr a a = true).
    { intros [[] [n|]]; apply N.eqb_refl || reflexivity. }
    destruct ty as [|[] []|[]|[]| | | | |]; cbn; trivial.
    all: now rewrite ?same_type_refl, ?same_types_refl, ?Z.eqb_refl, ?Pos.eqb_refl, ?attributes.
  - destruct types; cbn; [reflexivity | now rewrite same_type_refl, same_types_refl].
Qed.

(** The proof is by induction on the fuel, which each call uses up: hence recursion is sound. *)
Theorem soundness (cs : compspecs) (prog : program) (G : funspecs)
    (reasons : list (justification cs G)) :
  map justified_definition reasons = prog -> map justified_contract reasons = G ->
  correct_program prog G.
Proof.
  intros definitions contracts W fuel assumed.
  induction fuel as [|fuel IH]; intros id spec found; [now destruct spec as [[]]|].
  pose proof (find_justification cs G reasons id spec) as justified.
  rewrite definitions, contracts in justified. destruct (justified found) as (why & <- & defined).
  cbn [run_program]. rewrite defined.
  destruct why as [V f spec [signature body]|key which|spec]; cbn [snd justified_definition].
  - replace (type_of_funspec _) with (type_of_function f).
    + rewrite same_type_refl. now apply body.
    + unfold type_of_funspec, justified_contract. now rewrite signature.
  - replace (same_type _ _) with true by now destruct which. apply builtin_meets.
  - now apply assumed.
Qed.

(** [reasons] has one justification for each function, in the order of the program and of its
    contracts. *)
Tactic Notation "prove_program" uconstr(reasons) :=
  lazymatch goal with
  | |- @correct_program ?cs ?prog ?G =>
      exact (soundness cs prog G reasons (eq_refl prog) (eq_refl G))
  | _ => fail "prove_program needs a goal of the form [correct_program prog Gprog]"
  end.

(** What [correct_program] says of one call, from a memory that holds just its precondition. *)
Theorem correct_run (cs : compspecs) (prog : program) (G : funspecs) (W : world) (id : ident)
    types result cc (A : Type) Pre Post :
  correct_program prog G -> externals_meet prog G W ->
  find_ident id G = Some (NDmk_funspec (types, result) cc A Pre Post) ->
  forall (w : A) arguments m fuel,
    Forall2 tc_val types arguments ->
    satisfies (Pre w (global_blocks W, arguments)) (heap_of m) ->
    match run_program cs prog W fuel id (function_type types result) arguments m with
    | Wrong => False
    | Done v m' => satisfies (Post w (result_environ (global_blocks W) v)) (heap_of m')
    | Halted | OutOfFuel => True
    end.
Proof.
  intros correct assumed found w arguments m fuel typed holds.
  rewrite <- (sepcon_emp (Pre _ _)) in holds.
  apply (correct W fuel assumed id _ found w arguments emp m typed) in holds.
  change (type_of_funspec _) with (function_type types result) in holds.
  destruct run_program; trivial. apply framed_fact in holds as [_ holds].
  now rewrite sepcon_emp in holds.
Qed.
