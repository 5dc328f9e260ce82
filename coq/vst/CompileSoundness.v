(** An expression whose checks pass typechecks in VST, and has the value that its code computes. *)
From Wand2Coq Require Import Floyd Scalar Base Cells Code Compile Contract.
From Wand2Coq Require Import Ranges Conversions Typecheck Denotation IntegerOperators.
From Wand2Coq Require Import PointerOperators States.
Import compcert.lib.Maps.

(** Takes apart a [with_checks] whose checks pass. *)
Tactic Notation "in_turn" hyp(compiled) hyp(all) "as" simple_intropattern(result)
    ident(first) ident(passed) :=
  let before := fresh "before" in
  let after := fresh "after" in
  let parts := fresh in
  pose proof (with_checks_parts _ _ _ _ _ compiled all) as parts; clear compiled all;
  destruct parts as (result & before & after & first & compiled & passed & all).

Lemma annotated_is (ty : type) (s : scalar) (c result : code) (checks : list check) :
  annotated ty (s, c) = Some (result, checks) -> scalar_of ty = Some s /\ result = c.
Proof.
  unfold annotated. cbn [fst snd]. destruct (scalar_of ty) as [[a|]|], s as [b|]; try discriminate.
  - destruct (same_integer a b) eqn:same; intros [= <-]. now rewrite (same_integer_is _ _ same).
  - now intros [= <-].
Qed.

Lemma scalar_neutral (ty : type) (s : scalar) :
  scalar_of ty = Some s -> is_neutral_cast ty ty = true.
Proof.
  intros scalar%scalar_type. destruct s as [t|]; [now subst; destruct t|].
  destruct scalar as [target ->]. unfold is_neutral_cast. now rewrite eqb_type_refl.
Qed.

Section CompileSoundness.
  Context (S : scope) (L : places) (E : store) (H : mpred) (rho : environ).
  Context (typed : tc_environ (context_of S) rho) (described : describes S L E rho).

  Local Instance types : compspecs := scope_types S.
  Local Notation pass := (Forall (passes L E H)).

  Definition value_sound (e : expr) : Prop :=
    forall c checks, compile S e = Some (c, checks) -> pass checks ->
      granted H rho (typecheck_expr (context_of S) e) /\ evaluates L E rho e c.

  Definition locates (e : expr) (p : ptr) : Prop :=
    granted H rho (typecheck_lvalue (context_of S) e)
    /\ eval_lvalue e rho = run_ptr L E p /\ isptr (run_ptr L E p).

  Definition address_sound (e : expr) : Prop :=
    forall p checks, compile_address S e = Some (p, checks) -> pass checks -> locates e p.

  Lemma temp_sound (id : ident) (ty : type) : value_sound (Etempvar id ty).
  Proof.
    intros c checks. cbn [compile]. destruct (temp_type S id) as [declared|] eqn:temp; [|easy].
    destruct (scalar_of ty) as [s|] eqn:scalar; [|easy].
    destruct (same_type declared ty) eqn:same; [|easy]. apply eqb_type_true in same.
    subst declared.
    intros [= <- <-] present%Forall_inv. cbn [passes] in present.
    destruct (lookup_ident id E) as [v|] eqn:found; [clear present|easy].
    destruct (proj1 described _ _ (lookup_in _ _ _ found)) as (declared & temp' & fits & value).
    replace declared with ty in * by congruence. split.
    - cbn [typecheck_expr]. rewrite context_temp, temp, (scalar_neutral _ _ scalar).
      apply prop_right. exists (machine_value ty v). split; [|now apply typed_value].
      apply typed_defined in fits. unfold eval_id in value.
      destruct (Map.get _ id); cbn [force_val] in value; congruence.
    - unfold has_type in fits. rewrite scalar in fits. apply scalar_type in scalar.
      change (evaluates L E rho (Etempvar id ty)) with (denotes L E ty (eval_id id rho)).
      rewrite value. destruct s as [t|], v; try contradiction.
      + subst ty. rewrite machine_integer. apply denotes_integer; [|exact fits].
        cbn [run_num]. now rewrite found.
      + destruct scalar as [target ->]. exists target. cbn [run_ptr]. rewrite found.
        now split; [constructor|].
  Qed.

  Lemma variable_sound (id : ident) (ty : type) : address_sound (Evar id ty).
  Proof.
    intros p checks. unfold locates.
    cbn [compile_address address_with typecheck_lvalue eval_lvalue].
    unfold variable_code, get_var_type, eval_var. rewrite context_stack.
    destruct described as (_ & stack & globals).
    destruct (lookup_ident id (fn_vars _)) as [declared|] eqn:local.
    - destruct (same_type declared ty) eqn:same; intros [= <- <-] _.
      apply eqb_type_true in same as ->.
      destruct (stack _ _ local) as (p & found & placed). cbn [run_ptr]. rewrite found.
      unfold lvar_denote in placed. destruct (Map.get _ id) as [[b ?]|]; [|easy].
      destruct placed as [<- ->]. rewrite eqb_type_refl. now split; [apply granted_true|].
    - pose proof (context_global S id) as global.
      destruct (lookup_ident id (scope_variables S)) as [declared|]; [|easy].
      destruct (lookup_ident id (scope_contracts S)); [easy|].
      destruct (same_type declared ty) eqn:same; intros [= <- <-] named%Forall_inv.
      apply eqb_type_true in same as ->. cbn [passes run_ptr] in *.
      destruct globals as [|gv ? -> _]; [easy|]. destruct typed as (_ & locals & symbols).
      rewrite <- context_stack in local. apply (typecheck_var_environ_None _ _ locals) in local.
      destruct (symbols _ _ global) as [b symbol].
      rewrite global, local, symbol, eqb_type_refl. now split; [apply granted_true|].
  Qed.

  Lemma dereference_sound (e : expr) (ty : type) : value_sound e -> address_sound (Ederef e ty).
  Proof.
    intros operand p checks compiled all. cbn [compile_address address_with] in compiled.
    in_turn compiled all as [|q] first passed; [discriminate|]. injection compiled as -> <-.
    destruct (operand _ _ first passed) as (allowed & target & points & pointer & value).
    assert (address : isptr (eval_expr e rho)).
    { apply nonnull_address; [assumption|]. rewrite value. exact (Forall_inv all). }
    split; [|now rewrite <- value]. cbn [typecheck_lvalue].
    rewrite (pointer_typed _ _ points). grant; [exact allowed|now apply granted_isptr].
  Qed.

  Lemma field_sound (e : expr) (field : ident) (ty : type) :
    address_sound e -> address_sound (Efield e field ty).
  Proof.
    intros operand p checks compiled all. cbn [compile_address address_with] in compiled.
    in_turn compiled all as q first passed.
    destruct (operand _ _ first passed) as (allowed & value & address).
    unfold locates. cbn [typecheck_lvalue eval_lvalue]. unfold_lift. rewrite value.
    unfold field_position in compiled. unfold eval_field. fold types in compiled.
    destruct (typeof e); try discriminate. destruct (cenv_cs ! _); [|discriminate].
    destruct (Ctypes.field_offset _ _ _) as [[n []]|]; try discriminate.
    injection compiled as <- <-.
    split; [grant; exact allowed|]. cbn [run_ptr run_num]. now destruct (run_ptr L E q).
  Qed.

  (** An array stands for its address. *)
  Lemma array_sound (e : expr) :
    compile S e
    = (if is_array (typeof e)
       then with_checks (compile_address S e) (fun p => Some (PtrCode p, [])) else None) ->
    eval_expr e = eval_lvalue e ->
    (access_mode (typeof e) = By_reference ->
       typecheck_expr (context_of S) e = typecheck_lvalue (context_of S) e) ->
    address_sound e -> value_sound e.
  Proof.
    unfold value_sound, evaluates. intros -> -> same_conditions located c checks compiled all.
    destruct (typeof e) as [| | | | |element length a| | |]; try discriminate.
    cbn [is_array] in compiled.
    destruct (is_noattr a) eqn:plain; [|discriminate]. apply noattr_is in plain as ->.
    in_turn compiled all as p first passed. injection compiled as <- <-.
    destruct (located _ _ first passed) as (allowed & -> & address).
    rewrite same_conditions by reflexivity. split; [exact allowed|].
    exists element. split; [constructor|]. now destruct (run_ptr L E p).
  Qed.

  Lemma address_of_sound (e : expr) (ty : type) : address_sound e -> value_sound (Eaddrof e ty).
  Proof.
    intros operand c checks compiled all. cbn [compile] in compiled.
    in_turn compiled all as p first passed.
    apply annotated_is in compiled as [[target ->]%scalar_type ->].
    destruct (operand _ _ first passed) as (allowed & value & address). split.
    - cbn [typecheck_expr]. rewrite (pointer_typed _ _ (pointer_points target)). grant.
      exact allowed.
    - exists target. split; [constructor|]. cbn [eval_expr]. rewrite value.
      now destruct (run_ptr L E p).
  Qed.

  Lemma size_sound (measured ty : type) : value_sound (Esizeof measured ty).
  Proof.
    intros c checks. unfold evaluates. cbn [compile typecheck_expr eval_expr typeof].
    unfold type_size. fold types. destruct (complete_type _ _); [|easy].
    intros [->%scalar_type ->]%annotated_is _. split; [apply granted_true|].
    exists u64. split; [reflexivity|]. split; [apply wrap_range|]. cbn [run_num]. unfold_lift.
    now rewrite wrap_value, Vptrofs_unfold_true, ptrofs_to_int64_repr
      by (unfold computes_in; auto).
  Qed.

  Lemma literal_sound (t : integer) (z : Z) :
    computes_in t -> denotes L E (integer_type t) (integer_value t z)
      (NumCode (Literal (wrap t z))).
  Proof.
    intros. rewrite <- wrap_value by assumption. apply denotes_integer; [easy|apply wrap_range].
  Qed.

  Theorem compile_sound (e : expr) : value_sound e /\ address_sound e.
  Proof.
    induction e as [n ty|? ty|? ty|n ty|id ty|id ty|e [operand _] ty|e [_ operand] ty
                   |op e [operand _] ty|op a [left_ _] b [right_ _] ty|e [operand _] ty
                   |e [_ operand] field ty|measured ty|? ty];
      try (split; [|discriminate]);
      try (intros c checks; cbn [compile]; now destruct (is_array _)).
    - intros c checks. cbn [compile]. destruct (scalar_of ty) as [[t|]|] eqn:scalar; try easy.
      apply scalar_type in scalar as ->. pose proof (literal_sound t (Int.unsigned n)) as literal.
      destruct t; intros [= <- <-] _; cbv [integer_value computes_in] in literal;
        rewrite Int.repr_unsigned in literal; (split; [apply granted_true|apply literal; auto]).
    - intros c checks. cbn [compile]. destruct (scalar_of ty) as [[t|]|] eqn:scalar; try easy.
      apply scalar_type in scalar as ->.
      pose proof (literal_sound t (Int64.unsigned n)) as literal.
      destruct t; intros [= <- <-] _; cbv [integer_value computes_in] in literal;
        rewrite Int64.repr_unsigned in literal; (split; [apply granted_true|apply literal; auto]).
    - split; [apply array_sound; try reflexivity|]; try apply variable_sound.
      cbn [typeof typecheck_expr]. now intros ->.
    - apply temp_sound.
    - split; [apply array_sound; try reflexivity|]; try now apply dereference_sound.
      cbn [typeof typecheck_expr]. now intros ->.
    - now apply address_of_sound.
    - intros c checks compiled all. cbn [compile] in compiled.
      in_turn compiled all as x first passed. in_turn compiled all as [s result] operated checked.
      apply annotated_is in compiled as [annotation ->].
      destruct (operand _ _ first passed) as [allowed value].
      destruct (unary_sound _ _ _ _ _ _ _ _ _ _ _ value operated checked annotation).
      split; [now apply granted_and|assumption].
    - intros c checks compiled all. cbn [compile] in compiled.
      in_turn compiled all as x first passed. in_turn compiled all as y second passed'.
      in_turn compiled all as [s result] operated checked.
      apply annotated_is in compiled as [annotation ->].
      destruct (left_ _ _ first passed) as [? value_a], (right_ _ _ second passed') as [? value_b].
      destruct (binary_sound S _ _ H _ op _ _ _ _ value_a value_b _ _ _ _ operated checked
          annotation).
      split; [|assumption]. apply granted_and; [apply granted_and|]; assumption.
    - intros c checks compiled all. cbn [compile] in compiled.
      in_turn compiled all as x first passed.
      destruct (operand _ _ first passed) as [allowed value].
      destruct (cast_sound _ _ _ _ _ _ _ _ _ value compiled all).
      split; [now apply granted_and|assumption].
    - split; [apply array_sound; try reflexivity|]; try now apply field_sound.
      cbn [typeof typecheck_expr]. now intros ->.
    - apply size_sound.
  Qed.

  Lemma converted_sound (e : expr) (ty : type) (c : code) (checks : list check) :
    compile S (Ecast e ty) = Some (c, checks) -> pass checks ->
    granted H rho (typecheck_expr (context_of S) (Ecast e ty))
    /\ has_type ty (run L E c) /\ eval_expr (Ecast e ty) rho = machine_value ty (run L E c).
  Proof.
    intros compiled all. destruct (proj1 (compile_sound _) _ _ compiled all) as [allowed value].
    split; [exact allowed|]. apply (denotes_scalar _ _ _ _ _ value).
    cbn [compile] in compiled. in_turn compiled all as x first passed. cbn [typeof].
    destruct (scalar_of ty); [discriminate|]. now destruct (yield_of _) as [[]|].
  Qed.

  Lemma test_sound (e : expr) (c : test) (checks : list check) :
    compile_test S e = Some (c, checks) -> pass checks ->
    bool_type (typeof e) = true
    /\ granted H rho (typecheck_expr (context_of S) (Eunop Onotbool e tint))
    /\ exists b, (claim (run_test L E c) <-> b = true)
         /\ strict_bool_val (eval_expr e rho) (typeof e) = Some b.
  Proof.
    unfold compile_test. destruct (scalar_of (typeof e)) eqn:scalar; [|easy]. intros compiled all.
    in_turn compiled all as x first passed.
    destruct (proj1 (compile_sound _) _ _ first passed) as [allowed value].
    eapply condition_sound in compiled as (testable & ? & b & meaning & _ & truth);
      [|eassumption|congruence|eassumption].
    split; [exact testable|]. split; [now apply granted_and|now exists b].
  Qed.

  Lemma arguments_sound (parameters : list type) (arguments : list expr) (codes : list code)
      (checks : list check) :
    compile_arguments S parameters arguments = Some (codes, checks) -> pass checks ->
    granted H rho (typecheck_exprlist (context_of S) parameters arguments)
    /\ Forall2 has_type parameters (run_all L E codes)
    /\ eval_exprlist parameters arguments rho = machine_values parameters (run_all L E codes).
  Proof.
    revert arguments codes checks.
    induction parameters as [|ty parameters others];
      intros [|e arguments] codes checks compiled all;
      try discriminate.
    { injection compiled as <- <-. split; [apply granted_true|]. now split; [constructor|]. }
    cbn [compile_arguments] in compiled.
    in_turn compiled all as c first passed. in_turn compiled all as rest second passed'.
    injection compiled as <- <-.
    destruct (converted_sound _ _ _ _ first passed) as (? & ? & value).
    destruct (others _ _ _ second passed') as (? & ? & values).
    split; [now apply granted_and|]. split; [now constructor|]. exact (f_equal2 cons value values).
  Qed.
End CompileSoundness.
