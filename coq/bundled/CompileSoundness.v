(** The code of an expression has the value that the semantics gives it. *)
From Coq Require Import ZArith List Bool.
From Wand2Coq Require Import Scalar Memory Operators Semantics Base Separation Regions Conversions.
From Wand2Coq Require Import Code Compile Contract OperatorSoundness.
Import ListNotations.

Lemma same_ident_eqb (a b : ident) : same_ident a b = Pos.eqb a b.
Proof. revert b. induction a; intros []; cbn; auto. Qed.

Lemma lookup_find {A : Type} (id : ident) (l : list (ident * A)) :
  lookup_ident id l = find_ident id l.
Proof. induction l as [|[key x] rest IH]; cbn; now rewrite ?same_ident_eqb, ?IH. Qed.

Lemma lookup_in {A : Type} (id : ident) (l : list (ident * A)) (x : A) :
  lookup_ident id l = Some x -> In (id, x) l.
Proof.
  rewrite lookup_find. induction l as [|[key y] rest IH]; cbn; [discriminate|].
  destruct (Pos.eqb_spec id key); [left; congruence | auto].
Qed.

Lemma same_attr_eq (a b : attr) : same_attr a b = true -> a = b.
Proof.
  destruct a as [u [m|]], b as [v [n|]]; intros [volatile%eqb_prop alignment]%andb_prop.
  all: cbn in *; try apply N.eqb_eq in alignment; congruence.
Qed.

Fixpoint same_type_eq (s t : type) {struct s} : same_type s t = true -> s = t
with same_types_eq (ss ts : typelist) {struct ss} : same_types ss ts = true -> ss = ts.
Proof.
  - assert (signs : forall u v, same_sign u v = true -> u = v) by now intros [] [].
    assert (sizes : forall m n, same_intsize m n = true -> m = n) by now intros [] [].
    destruct s as [| | |[]| | |? ? []| |], t as [| | |[]| | |? ? []| |]; try discriminate; cbn.
    1: reflexivity.
    all: rewrite ?andb_true_iff, ?Z.eqb_eq, ?Pos.eqb_eq; intros same.
    all: decompose [and] same; f_equal; auto using same_attr_eq.
  - destruct ss, ts; try discriminate; [reflexivity|]. intros []%andb_prop.
    f_equal; [apply same_type_eq | apply same_types_eq]; assumption.
Qed.

Lemma scalar_cell (ty : type) (s : scalar) : scalar_of ty = Some s -> cell_kind ty = Some s.
Proof.
  destruct ty as [|[] [] a|[] a| |? a| | | |]; try discriminate; now destruct a as [[] []].
Qed.

Lemma scalar_kind (ty : type) (s : scalar) : scalar_of ty = Some s -> kind ty = Some s.
Proof. auto using yield_kind, scalar_yield. Qed.

Lemma machine_integer (ty : type) (t : integer) (z : Z) :
  scalar_of ty = Some (Integer t) -> machine_value ty (Num z) = of_integer t z.
Proof.
  intros known%scalar_kind. destruct ty as [|[] []|[]| | | | | |]; now inversion known.
Qed.

Lemma yields_typed (L : places) (E : store) (result : option val) (ty : type) s c :
  scalar_of ty = Some s -> yields L E result s c ->
  has_type ty (run L E c) /\ result = Some (machine_value ty (run L E c)).
Proof.
  intros known. unfold has_type. rewrite known. destruct s, c; try easy.
  unfold run. now rewrite (machine_integer _ _ _ known).
Qed.

(** [rho] is an environment of the function in [S] that [L] and [E] describe. *)
Record describes (S : scope) (L : places) (E : store) (rho : environ) : Prop := {
  describes_temps : forall id v, In (id, v) E ->
    exists ty, temp_type S id = Some ty /\ has_type ty v /\ te_of rho id = machine_value ty v;
  describes_stack : forall id,
    match lookup_ident id (fn_vars (scope_function S)) with
    | Some ty => exists b,
        ve_of rho id = Some (b, ty) /\ lookup_ident id (stack_addresses L) = Some (start_of b)
    | None => ve_of rho id = None
    end;
  describes_globals : Forall (fun gv => gv = globals_of (ge_of rho)) (global_addresses L)
}.

Section Expressions.
  Context (S : scope) (L : places) (E : store) (H F : mpred) (rho : environ) (m : memory).
  Context (described : describes S L E rho) (holds : satisfies (H * F)%logic (heap_of m)).

  Local Notation gives := (gives L E H).
  Local Notation eval := (eval (scope_types S) rho m).
  Local Notation address := (address (scope_types S) rho m).

  (** [simpl] does not unfold these mutual fixpoints, and [cbn] does not fold them again. *)
  Local Ltac unfold_once :=
    cbn [compile compile_address address_with Semantics.eval Semantics.address typeof];
    fold (compile S) (compile_address S) eval address.

  Definition evaluates (result : option val) (ty : type) (c : code) : Prop :=
    exists s, yield_of ty = Some s /\ yields L E result s c.

  Definition locates (result : option val) (p : ptr) : Prop :=
    isptr (run_ptr L E p) /\ result = Some (run_ptr L E p).

  Lemma annotated_sound (result : option val) (ty : type) (typed : scalar * code) :
    computes L E result typed -> gives (annotated ty typed) (evaluates result ty).
  Proof.
    unfold annotated, computes. destruct (scalar_of ty) as [s|] eqn:known; [|easy].
    apply scalar_yield in known. destruct s as [a|], (fst typed) as [b|]; try easy.
    - destruct (same_integer a b) eqn:same; [|easy]. apply same_integer_eq in same as ->.
      now exists (Integer b).
    - now exists Pointer.
  Qed.

  Lemma variable_sound (id : ident) (ty : type) :
    gives (variable_code S id ty) (locates (variable_address rho id ty)).
  Proof.
    unfold variable_code, variable_address. destruct described as [_ stack globals].
    specialize (stack id). destruct (lookup_ident id (fn_vars _)) as [declared|].
    - destruct stack as (b & -> & placed). destruct (same_type declared ty); [|exact I].
      intros _. unfold locates. cbn [run_ptr]. now rewrite placed.
    - rewrite stack. destruct (lookup_ident id (scope_variables S)) as [declared|]; [|exact I].
      destruct (lookup_ident id (scope_contracts S)), (same_type declared ty); try exact I.
      intros named%Forall_inv. unfold locates. cbn [passes run_ptr] in *.
      now destruct globals as [|gv gs ->].
  Qed.

  Lemma temp_sound (id : ident) (ty : type) :
    gives (compile S (Etempvar id ty)) (evaluates (eval (Etempvar id ty)) ty).
  Proof.
    unfold_once. destruct (temp_type S id) as [declared|] eqn:typed; [|exact I].
    destruct (scalar_of ty) as [s|] eqn:known; [|exact I].
    destruct (same_type declared ty) eqn:same; [apply same_type_eq in same as -> | exact I].
    intros set%Forall_inv. exists s. split; [now apply scalar_yield|].
    simpl in set. destruct (lookup_ident id E) as [v|] eqn:found; [|easy].
    destruct (describes_temps _ _ _ _ described id v (lookup_in _ _ _ found))
      as (ty' & typed' & range & ->).
    replace ty' with ty in * by congruence. unfold has_type in range. rewrite known in range.
    destruct s as [t|], v as [z|p]; try contradiction.
    - rewrite (machine_integer _ _ _ known). cbn [yields run_num]. rewrite found.
      split; [easy | now destruct t].
    - cbn [yields run_ptr]. rewrite found. now destruct p.
  Qed.

  Definition sound_value (e : expr) : Prop := gives (compile S e) (evaluates (eval e) (typeof e)).
  Definition sound_address (e : expr) : Prop := gives (compile_address S e) (locates (address e)).

  (** An array stands for its address. *)
  Lemma decay_sound (ty : type) (compiled : checked ptr) (result : option val) :
    gives compiled (locates result) ->
    gives (if is_array ty then with_checks compiled (fun p => Some (PtrCode p, [])) else None)
      (evaluates (fetch m ty result) ty).
  Proof.
    intros located. destruct (is_array ty) eqn:array; [|exact I].
    eapply gives_then; [exact located|]. intros p [pointer%address_in_range ->] _.
    exists Pointer. unfold yield_of. rewrite array. now destruct ty.
  Qed.

  Lemma constant_sound (t : integer) (ty : type) (z : Z) :
    scalar_of ty = Some (Integer t) -> 4 <=? scalar_size (Integer t) = true ->
    evaluates (Some (of_integer t z)) ty (NumCode (Literal (wrap t z))).
  Proof.
    intros known%scalar_yield wide. exists (Integer t). rewrite <- (of_integer_wrap t z wide).
    split; [exact known|]. split; [apply wrap_in_range | reflexivity].
  Qed.

  Lemma operand_sound {A : Type} (e : expr) (next : code -> checked A) (P : A -> Prop) :
    sound_value e ->
    (forall s c v, yield_of (typeof e) = Some s -> eval e = Some v -> yields L E (Some v) s c ->
       gives (next c) P) ->
    gives (with_checks (compile S e) next) P.
  Proof.
    intros operand rest. eapply gives_then; [exact operand|].
    intros c (s & known & (v & value & yielded)%yields_defined). eauto.
  Qed.

  Lemma expression_sound (e : expr) : sound_value e /\ sound_address e.
  Proof.
    induction e as [n ty|n ty|id ty|id ty|a [IH _] ty|a [_ IH] ty|op a [IH _] ty
                   |op a [IHa _] b [IHb _] ty|a [IH _] ty|a [_ IH] field ty|measured ty].
    all: try (split; [unfold sound_value | exact I]).
    - unfold_once. rewrite <- (f_equal Vint (repr_unsigned _ n)).
      destruct (scalar_of ty) as [[[]|]|] eqn:known; try exact I; intros _.
      all: now apply (constant_sound _ _ _ known).
    - unfold_once. rewrite <- (f_equal Vlong (repr_unsigned _ n)).
      destruct (scalar_of ty) as [[[]|]|] eqn:known; try exact I; intros _.
      all: now apply (constant_sound _ _ _ known).
    - split; [apply decay_sound|]; apply variable_sound.
    - apply temp_sound.
    - assert (located : sound_address (Ederef a ty)); [|now split; [apply decay_sound|]].
      apply (operand_sound a _ _ IH). intros s [|p] v _ value operand; [exact I|].
      destruct s; [easy|]. destruct operand as [range [= ->]].
      intros pointer%Forall_inv%(nonnull_address _ range). split; [exact pointer|].
      unfold_once. rewrite value. now destruct (run_ptr L E p).
    - eapply gives_then; [exact IH|]. intros p [pointer%address_in_range located].
      now apply annotated_sound.
    - apply (operand_sound a _ _ IH). intros s c v known value operand. unfold_once. rewrite value.
      eapply gives_then; [|apply annotated_sound].
      destruct (scalar_of (typeof a)) as [s'|] eqn:scalar; [|now destruct op].
      replace s' with s by (apply scalar_yield in scalar; congruence).
      eauto using unary_sound, yield_kind.
    - apply (operand_sound a _ _ IHa). intros sa ca v known_a value_a operand_a.
      apply (operand_sound b _ _ IHb). intros sb cb w known_b value_b operand_b.
      unfold_once. rewrite value_a, value_b. eapply gives_then; [|apply annotated_sound].
      eapply binary_sound; eassumption.
    - apply (operand_sound a _ _ IH). intros s c v known value operand. unfold_once.
      rewrite value, known.
      destruct (scalar_of ty) as [s'|] eqn:target; [|now destruct s].
      eapply gives_weaken; [eapply (cast_sound L E H F _ holds (typeof a) ty)|];
        eauto using yield_kind, scalar_kind.
      intros c' result. exists s'. auto using scalar_yield.
    - assert (located : sound_address (Efield a field ty)); [|now split; [apply decay_sound|]].
      eapply gives_then; [exact IH|]. intros p [pointer located]. unfold_once. rewrite located.
      unfold field_address. destruct field_position; [|exact I].
      split; [now apply isptr_offset | reflexivity].
    - unfold_once. destruct type_size as [n|]; [|exact I]. apply annotated_sound.
      split; [apply wrap_in_range | now rewrite <- (of_integer_wrap u64 n)].
  Qed.

  (** * The operands of statements *)

  Definition typed_as (ty : type) (result : option val) (c : code) : Prop :=
    has_type ty (run L E c) /\ result = Some (machine_value ty (run L E c)).

  Lemma converted_sound (e : expr) (ty : type) :
    gives (compile S (Ecast e ty)) (typed_as ty (eval (Ecast e ty))).
  Proof.
    destruct (scalar_of ty) as [s|] eqn:known.
    - eapply gives_weaken; [apply expression_sound|]. intros c (s' & same & result).
      apply (yields_typed _ _ _ _ s c known). apply scalar_yield in known. simpl in same.
      congruence.
    - apply (operand_sound e); [apply expression_sound|]. intros s c v -> _ _.
      rewrite known. now destruct s.
  Qed.

  Lemma test_sound (e : expr) :
    gives (compile_test S e)
      (fun c => exists b, eval_condition (scope_types S) rho m e = Some b /\ tests L E c b).
  Proof.
    unfold compile_test, eval_condition. destruct scalar_of; [|exact I].
    apply operand_sound; [apply expression_sound|]. intros s' c v known%yield_kind -> operand.
    eapply condition_sound; eassumption.
  Qed.

  Lemma switch_sound (e : expr) :
    gives (compile_switch S e)
      (fun a => eval_label (scope_types S) rho m e = Some (wrap u32 (run_num L E a))).
  Proof.
    unfold compile_switch, eval_label. pose proof (proj1 (expression_sound e)) as sound.
    red in sound. destruct (scalar_of (typeof e)) as [[t|]|] eqn:known; try exact I.
    destruct (compile S e) as [[[a|] checks]|]; try now destruct t.
    apply scalar_yield in known. unfold evaluates in sound. rewrite known in sound.
    unfold wrap. cbn [least]. destruct t; try exact I; intros (s & [= <-] & _ & ->)%sound.
    all: now rewrite Z.add_0_r, !Z.sub_0_r.
  Qed.

  Definition assigns (id : ident) (result : option val) (v : value) : Prop :=
    exists ty, temp_type S id = Some ty /\ has_type ty v /\ result = Some (machine_value ty v).

  Lemma set_sound (id : ident) (e : expr) :
    gives (compile_set S id e) (fun c => assigns id (eval e) (run L E c)).
  Proof.
    unfold compile_set, assigns. destruct (yield_of (typeof e)) as [from|] eqn:source; [|exact I].
    destruct (temp_type S id) as [ty|]; [cbn [option_map] | exact I].
    destruct (scalar_of ty) as [to|] eqn:target; [|exact I].
    destruct (is_neutral from to) eqn:neutral; [|exact I].
    apply operand_sound; [apply expression_sound|]. intros s c v same -> operand.
    replace s with from in operand by congruence.
    eapply gives_weaken; [eapply neutral_sound; eassumption|]. eauto using yields_typed.
  Qed.

  Lemma eval_cell (e : expr) (s : scalar) (p : val) :
    scalar_of (typeof e) = Some s -> address e = Some p -> eval e = load m s p.
  Proof.
    intros known%scalar_cell located.
    replace (eval e) with (fetch m (typeof e) (address e)) by now destruct e.
    unfold fetch. rewrite located, known. now destruct (typeof e).
  Qed.

  Lemma load_sound (id : ident) (e : expr) :
    gives (compile_load S id e) (fun '(s, p, c) => forall v rest,
      satisfies (holds_at s (run_ptr L E p) v * rest)%logic (heap_of m) ->
      assigns id (eval e) (run L [(id, v)] c)).
  Proof.
    unfold compile_load, assigns.
    destruct (scalar_of (typeof e)) as [from|] eqn:source; [|exact I].
    destruct (temp_type S id) as [ty|]; [cbn [option_map] | exact I].
    destruct (scalar_of ty) as [to|] eqn:target; [|exact I].
    destruct (is_neutral from to) eqn:neutral; [|exact I].
    eapply gives_then; [apply expression_sound|]. intros p [_ located] _ v rest cell.
    rewrite (eval_cell _ _ _ source located). exists ty. split; [reflexivity|].
    apply (yields_typed _ _ _ _ _ _ target).
    assert (found : lookup_ident id [(id, v)] = Some v).
    { cbn. now rewrite same_ident_eqb, Pos.eqb_refl. }
    destruct from as [a|], to as [b|]; [|now destruct a | now destruct b|].
    - apply load_int_at in cell as [range ->].
      replace (num_of v) with (run_num L [(id, v)] (NumTemp id)) in *
        by (cbn [run_num]; now rewrite found).
      unfold yields. rewrite convert_value by assumption.
      split; [apply converted_range | f_equal; now apply neutral_same].
    - apply load_ptr_at in cell. cbn [yields run_ptr]. now rewrite found.
  Qed.

  Local Transparent int_at ptr_at.

  Lemma store_sound (target source : expr) :
    gives (compile_store S target source) (fun '(s, p, c) => forall rest,
      satisfies (HeapInterface.room s (run_ptr L E p) * rest)%logic (heap_of m) ->
      exists m', assign (scope_types S) rho m target source = Some m' /\
        satisfies (holds_at s (run_ptr L E p) (run L E c) * rest)%logic (heap_of m')).
  Proof.
    unfold compile_store, assign.
    destruct (scalar_of (typeof target)) as [s|] eqn:known; [|exact I].
    rewrite (scalar_cell _ _ known). eapply gives_then; [apply expression_sound|]. intros p [_ ->].
    eapply gives_then; [apply converted_sound|].
    intros c [range ->] _ rest [alignment owned]%framed_fact.
    edestruct store_bytes as (m' & stored & cell); [exact alignment | exact owned |].
    exists m'. split; [exact stored|]. unfold has_type in range. rewrite known in range.
    destruct s as [t|], (run L E c) as [z|q]; try contradiction; apply framed_fact; [|easy].
    now rewrite (machine_integer _ _ _ known) in cell.
  Qed.

  (** [arguments] are the machine values of the well-typed [values]. *)
  Inductive passed : list type -> list value -> list val -> Prop :=
    | none_passed : passed [] [] []
    | one_passed ty v types values arguments :
        has_type ty v -> passed types values arguments ->
        passed (ty :: types) (v :: values) (machine_value ty v :: arguments).

  Lemma arguments_sound (types : list type) (es : list expr) :
    gives (compile_arguments S types es) (fun codes => exists arguments,
      eval_arguments (scope_types S) rho m (fold_right Tcons Tnil types) es = Some arguments /\
      passed types (run_all L E codes) arguments).
  Proof.
    revert es. induction types as [|ty types IH]; intros [|e es]; try exact I.
    - exists []. split; constructor.
    - eapply gives_then; [apply converted_sound|]. intros c [range value].
      eapply gives_then; [apply IH|]. intros codes (arguments & values & typed) _.
      cbn [fold_right eval_arguments]. rewrite value, values. eexists. split; now constructor.
  Qed.

  (** [w] is what a function of the type [ty] returns for [v]. *)
  Definition returned (ty : type) (v : value) (w : val) : Prop :=
    ty = Tvoid /\ v = Num 0 \/ has_type ty v /\ w = machine_value ty v.

  Lemma return_sound (e : option expr) :
    let result := fn_return (scope_function S) in
    gives (compile_return S e) (fun c => exists w,
      eval_result (scope_types S) rho m result e = Some w /\ returned result (run L E c) w).
  Proof.
    unfold compile_return, eval_result, returned. destruct e as [e|].
    - eapply gives_weaken; [apply converted_sound|]. intros c [range ->]. eauto.
    - destruct fn_return; try exact I. exists Vundef. auto.
  Qed.
End Expressions.
