(** What Hoare triples and contracts mean, in terms of the semantics. Each holds with any frame. *)
From Coq Require Import ZArith List.
From Wand2Coq Require Import Scalar Words Identifiers Clight Memory Assertions Funspecs Semantics.
Local Open Scope logic.

(** The run does not go wrong, and if it comes to an end then [Q] holds. *)
Definition safe {A : Set} (run : outcome A) (Q : A -> mpred) : Prop :=
  match run with
  | Done x m => satisfies (Q x) (heap_of m)
  | Halted | OutOfFuel => True
  | Wrong => False
  end.

(** [v] is a value of the scalar type [ty]. *)
Definition tc_val (ty : type) (v : val) : Prop :=
  match cell_kind ty with
  | Some (Integer t) => exists z, in_range t z /\ v = of_integer t z
  | Some Pointer => is_pointer_or_null v
  | None => False
  end.

Definition result_environ (ge : genviron) (v : val) : environ :=
  mkEnviron ge (fun _ => None) (fun id => if Pos.eqb id ret_temp then v else Vundef).

Definition returns (result : type) (Post : environ -> mpred) (ge : genviron) (v : val) : mpred :=
  !! (result = Tvoid \/ tc_val result v) && Post (result_environ ge v).

Definition meets (ge : genviron) (run : behaviour) (spec : funspec) : Prop :=
  let 'NDmk_funspec (types, result) _ _ Pre Post := spec in
  forall w arguments (F : mpred) m,
    Forall2 tc_val types arguments ->
    satisfies (Pre w (ge, arguments) * F) (heap_of m) ->
    safe (run arguments m) (fun v => returns result (Post w) ge v * F).

Definition type_of_funspec (spec : funspec) : type :=
  let '(types, result, _) := signature_of spec in function_type types result.

Definition all_meet (ge : genviron) (call : callees) (G : funspecs) : Prop :=
  forall id spec, find_ident id G = Some spec -> meets ge (call id (type_of_funspec spec)) spec.

Definition funspec_sub (own used : funspec) : Prop :=
  signature_of own = signature_of used /\ forall ge run, meets ge run own -> meets ge run used.

(** What a triple assumes: the contracts of the callees, and the type to be returned. *)
Record tycontext : Type := { glob_specs : funspecs; ret_type : type }.

Record ret_assert : Type := {
  RA_normal : environ -> mpred;
  RA_break : environ -> mpred;
  RA_continue : environ -> mpred;
  RA_return : val -> environ -> mpred
}.

Definition after (R : ret_assert) (how : ending) : environ -> mpred :=
  match how with
  | Normal => RA_normal R
  | Break => RA_break R
  | Continue => RA_continue R
  | Return v => RA_return R v
  end.

Definition semax {cs : compspecs} (Delta : tycontext) (P : environ -> mpred) (s : statement)
    (R : ret_assert) : Prop :=
  forall call fuel rho (F : mpred) m,
    all_meet (ge_of rho) call (glob_specs Delta) ->
    satisfies (P rho * F) (heap_of m) ->
    safe (exec cs call (ret_type Delta) fuel s rho m) (fun '(how, rho) => after R how rho * F).

(** [f] meets its contract whenever the functions that it calls meet theirs. *)
Definition semax_body (V : varspecs) (G : funspecs) {cs : compspecs} (f : function)
    (spec : ident * funspec) : Prop :=
  signature_of (snd spec) = (map snd (fn_params f), fn_return f, cc_default) /\
  forall ge call fuel, all_meet ge call G -> meets ge (run_function cs call ge fuel f) (snd spec).
