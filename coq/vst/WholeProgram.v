(** A Clight program from its functions, and VST's [semax_func] from their proofs. *)
From Coq Require Import String.
From Wand2Coq Require Import Floyd Scalar Base Cells Library Denotation States Conditions.
Import compcert.lib.Maps.
Local Open Scope logic.

Export compcert.common.Globalenvs(Genv.globalenv).
Export compcert.cfrontend.Ctypes(Internal).
Export (coercions) compcert.cfrontend.Ctypes.
Export VST.veric.juicy_extspec(OracleKind).

(** * Programs *)

(** These two take apart a function type, so as to work with each version of CompCert. *)
Definition external_function (code : AST.external_function) (ty : type) : Clight.fundef :=
  match ty with
  | Tfunction parameters result cc => External code parameters result cc
  | _ => Internal (mkfunction ty cc_default [] [] [] Sskip)
  end.

Definition named_function (name : string) (ty : type) : Clight.fundef :=
  match ty with
  | Tfunction parameters result cc =>
      External (EF_external name (signature_of_type parameters result cc)) parameters result cc
  | _ => Internal (mkfunction ty cc_default [] [] [] Sskip)
  end.

(** The library functions, as clightgen declares them. *)
Definition malloc_function : Clight.fundef :=
  external_function EF_malloc (type_of_funspec malloc_contract).
Definition free_function : Clight.fundef :=
  external_function EF_free (type_of_funspec free_contract).
Definition calloc_function : Clight.fundef :=
  named_function "calloc" (type_of_funspec calloc_contract).
Definition exit_function : Clight.fundef := named_function "exit" (type_of_funspec exit_contract).
Definition abort_function : Clight.fundef :=
  named_function "abort" (type_of_funspec abort_contract).

(** No proof depends on a global's initial value, so each is declared as if it were [extern]. *)
Definition program_definitions (V : varspecs) (functions : list (ident * Clight.fundef))
    : list (ident * globdef Clight.fundef type) :=
  map (fun '(id, ty) => (id, Gvar (mkglobvar ty [] false false))) V
  ++ map (fun '(id, f) => (id, Gfun f)) functions.

Notation program_of composites V functions :=
  (Clightdefs.mkprogram composites (program_definitions V functions)
     (map fst (program_definitions V functions)) (ident_of_string "main") I)
  (only parsing).

(** Holds by [reflexivity]. *)
Definition program_contains (p : Clight.program) (functions : list (ident * Clight.fundef)) :
  Prop :=
  let definitions := prog_defmap p in
  map (fun f => definitions ! (fst f)) functions = map (fun f => Some (Gfun (snd f))) functions.

(** clightgen numbers an anonymous struct by what the headers declare before it, so it is found by
    its fields. [later] counts the structs after it that have the same fields. *)
Definition anonymous_tag (composites : list composite_definition) (fields : list ident)
    (later : nat) : ident :=
  let tag_if_alike '(Composite tag _ members _) :=
    if list_eq_dec Pos.eq_dec (map name_member members) fields then [tag] else [] in
  nth later (rev (flat_map tag_if_alike composites)) 1%positive.

(** * Joining the proofs *)

Section Joining.
  Context {Espec : OracleKind} {cs : compspecs} (V : varspecs) (G : funspecs).

  (** The assumption about an external function: VST's [semax_external] for its contract. *)
  Definition external_meets (f : Clight.fundef) (spec : ident * funspec) : Prop :=
    match f, snd spec with
    | External code _ _ _, mk_funspec _ _ A P Q _ _ => semax_external code A P Q
    | Internal _, _ => False
    end.

  Definition warranted (f : ident * Clight.fundef) (spec : ident * funspec) : Prop :=
    forall ge b, Genv.find_symbol ge (fst f) = Some b -> Genv.find_funct_ptr ge b = Some (snd f) ->
      semax_func V G ge [f] [spec].

  Theorem join_functions (p : Clight.program) (functions : list (ident * Clight.fundef))
      (specs : funspecs) :
    program_contains p functions -> Forall2 warranted functions specs ->
    semax_func V G (Genv.globalenv p) functions specs.
  Proof.
    intros contained all. induction all as [|f spec functions specs first _ others].
    - apply semax_func_nil.
    - injection contained as (b & symbol & definition)%Genv.find_def_symbol contained.
      apply (semax_func_app _ _ _ _ _ [f] functions [spec] specs); [|now apply others|reflexivity].
      now apply (first _ b), Genv.find_funct_ptr_iff.
  Qed.

  Theorem link_functions (p : Clight.program) (functions others : list (ident * Clight.fundef))
      (specs assumed : funspecs) :
    semax_func V G (Genv.globalenv p) others assumed ->
    program_contains p functions -> Forall2 warranted functions specs ->
    semax_func V G (Genv.globalenv p) (functions ++ others) (specs ++ assumed).
  Proof.
    intros rest contained all. apply semax_func_app; [now apply join_functions|exact rest|].
    clear - all. induction all; cbn [Datatypes.length]; congruence.
  Qed.

  (** VST's conditions on a function that need no reasoning. *)
  Definition joinable (id : ident) (f : function) : bool :=
    (id_in_list id (map fst G) && semax_body_params_ok f
     && forallb (fun '(_, ty) => complete_type cenv_cs ty && (sizeof ty <=? Ptrofs.max_unsigned))
          (fn_vars f))%bool.

  Lemma by_body (f : function) (spec : ident * funspec) :
    semax_body V G f spec -> joinable (fst spec) f = true ->
    fn_callconv f = callingconvention_of_funspec (snd spec) ->
    warranted (fst spec, Internal f) spec.
  Proof.
    destruct spec as [id []]. cbn [fst snd].
    intros body [[listed unique]%andb_prop variables]%andb_prop convention ge b symbol definition.
    rewrite forallb_forall in variables.
    apply semax_func_cons with b; try assumption;
      [now rewrite listed, unique|..|apply semax_func_nil];
      apply Forall_forall; intros [name ty] [complete small]%variables%andb_prop;
        [exact complete|].
    now apply Z.leb_le.
  Qed.

  (** VST wants to know that the contract gives a well-typed result. *)
  Ltac external_with result_typed :=
    intros assumed ge b symbol definition; eapply semax_func_cons_ext;
    lazymatch goal with
    | |- semax_func _ _ _ _ _ => apply semax_func_nil
    | |- Genv.find_symbol _ _ = _ => exact symbol
    | |- Genv.find_funct_ptr _ _ = _ => exact definition
    | |- _ = _ => reflexivity
    | |- _ \/ _ => now left
    | |- forall _, _ => intros gx ts w result; apply andp_left1; result_typed w result
    | |- _ => exact assumed
    end.

  Ltac no_result w result := exact (prop_right _ _ I).

  Lemma allocated_pointer (n : val -> Z) (memory : val -> mpred) (gx : genviron)
      (result : option val) :
    (EX p : val, PROP () RETURN (p) SEP (!! (p = nullval) && emp || allocation p (n p)
      * memory p))%assert
      (make_ext_rval gx (rettype_of_type (tptr tvoid)) result)
    |-- !! tc_option_val (tptr tvoid) result.
  Proof.
    take_witness. intros p. rewrite returning_means. take_fact. intros [returned defined].
    destruct result as [r|]; [|easy]. change (p = r) in returned. subst r.
    apply orp_left; [take_fact; intros ->; now apply prop_right|].
    unfold allocation. rewrite memory_block_isptr. Intros. apply prop_right. now destruct p.
  Qed.

  Local Notation joins f contract :=
    (forall id, external_meets f (id, contract) -> warranted (id, f) (id, contract)).

  Lemma by_malloc : joins malloc_function malloc_contract.
  Proof. intros id. external_with ltac:(fun w result => exact (allocated_pointer _ _ _ _)). Qed.

  Lemma by_calloc : joins calloc_function calloc_contract.
  Proof.
    intros id. external_with ltac:(fun w result => destruct w; exact (allocated_pointer _ _ _ _)).
  Qed.

  Lemma by_free : joins free_function free_contract.
  Proof. intros id. external_with no_result. Qed.

  Lemma by_exit : joins exit_function exit_contract.
  Proof. intros id. external_with no_result. Qed.

  Lemma by_abort : joins abort_function abort_contract.
  Proof. intros id. external_with no_result. Qed.
End Joining.

Ltac in_order bodies later :=
  lazymatch bodies with
  | (?earlier, ?last) => in_order earlier (last, later)
  | _ => constr:((bodies, later))
  end.

Ltac warrant_each bodies :=
  lazymatch goal with
  | |- Forall2 _ [] _ => exact (Forall2_nil _)
  | |- Forall2 _ ((_, Internal _) :: _) _ =>
      lazymatch bodies with
      | (?body, ?later) =>
          apply Forall2_cons; [exact (by_body _ _ _ _ body eq_refl eq_refl)|warrant_each later]
      | _ => fail "join_bodies: a function has no proof among those given"
      end
  | |- Forall2 _ ((_, ?f) :: _) _ =>
      apply Forall2_cons;
      [ lazymatch f with
        | malloc_function => apply by_malloc
        | calloc_function => apply by_calloc
        | free_function => apply by_free
        | exit_function => apply by_exit
        | abort_function => apply by_abort
        end; assumption
      | warrant_each bodies ]
  end.

(** [join_bodies (body_f, body_g, ...)] proves a [semax_func] from the [semax_body] of each
    function, in the order of the list, and from hypotheses [external_meets] about the library. *)
Ltac join_bodies bodies :=
  intros;
  lazymatch goal with
  | |- semax_func _ _ _ (_ ++ _) _ => apply link_functions; [assumption|assumption|]
  | |- _ => apply join_functions; [assumption || reflexivity|]
  end;
  lazymatch goal with
  | |- Forall2 ?R ?functions ?specs =>
      let functions := eval hnf in functions in
      let specs := eval hnf in specs in
      change (Forall2 R functions specs)
  end;
  let bodies := in_order bodies tt in warrant_each bodies.
