(** What it means for a piece of [Code] to stand for a value of VST's, and the casts. *)
From Wand2Coq Require Import Floyd Scalar Base Cells Code Compile Contract Ranges Conversions.
From Wand2Coq Require Import Typecheck.

Inductive points_at : type -> type -> Prop :=
  | pointer_points target : points_at (Tpointer target noattr) target
  | array_points target length : points_at (Tarray target length noattr) target.

Lemma noattr_is (a : attr) : is_noattr a = true -> a = noattr.
Proof. now destruct a as [[] []]. Qed.

Lemma scalar_type (ty : type) (s : scalar) :
  scalar_of ty = Some s ->
  match s with
  | Integer t => ty = integer_type t
  | Pointer => exists target, ty = Tpointer target noattr
  end.
Proof.
  destruct ty as [|[] [] a|[] a| |target a| | | |]; try discriminate; cbn [scalar_of];
    destruct (is_noattr a) eqn:plain; intros [= <-]; rewrite (noattr_is _ plain); eauto.
Qed.

Lemma integer_scalar (t : integer) : scalar_of (integer_type t) = Some (Integer t).
Proof. now destruct t. Qed.

Lemma integer_yield (t : integer) : yield_of (integer_type t) = Some (Integer t).
Proof. now destruct t. Qed.

Lemma pointer_yield (ty target : type) : points_at ty target -> yield_of ty = Some Pointer.
Proof. now destruct 1. Qed.

Lemma pointer_not_integer (ty target : type) :
  points_at ty target -> eqb_type ty int_or_ptr_type = false.
Proof. intros points. apply eqb_type_false. now destruct points. Qed.

Lemma pointer_typed (ty target : type) : points_at ty target -> is_pointer_type ty = true.
Proof.
  intros points. pose proof (pointer_not_integer _ _ points) as plain.
  destruct points; unfold is_pointer_type; now rewrite plain.
Qed.

Lemma pointer_values (target : type) : tc_val (Tpointer target noattr) = is_pointer_or_null.
Proof. unfold tc_val. now rewrite (pointer_not_integer _ _ (pointer_points target)). Qed.

Lemma null_or_address (p : val) : is_pointer_or_null p -> p = nullval \/ exists b i, p = Vptr b i.
Proof. destruct p; try contradiction; [intros ->|]; eauto. Qed.

Lemma nonnull_address (p : val) : is_pointer_or_null p -> p <> nullval -> isptr p.
Proof. now intros [-> | (b & i & ->)]%null_or_address. Qed.

Lemma machine_integer (t : integer) (z : Z) :
  machine_value (integer_type t) (Num z) = integer_value t z.
Proof. now destruct t. Qed.

Lemma same_integer_is (a b : integer) : same_integer a b = true -> a = b.
Proof. now destruct a, b. Qed.

Lemma with_checks_parts {A B : Type} (first : checked A) (next : A -> checked B) (b : B)
    (checks : list check) (P : check -> Prop) :
  with_checks first next = Some (b, checks) -> Forall P checks ->
  exists a before after,
    first = Some (a, before) /\ next a = Some (b, after) /\ Forall P before /\ Forall P after.
Proof.
  destruct first as [[a before]|]; [|discriminate]. cbn [with_checks].
  destruct (next a) as [[b' after]|] eqn:second; [|discriminate].
  intros [= -> <-] [? ?]%List.Forall_app. now exists a, before, after.
Qed.

(** Takes apart each hypothesis that a literal list of checks passes. *)
Ltac each_check :=
  repeat match goal with
  | all : Forall _ (_ :: _) |- _ => apply List.Forall_cons_iff in all; destruct all as [? all]
  | all : Forall _ (_ ++ _) |- _ => apply List.Forall_app in all; destruct all as [? all]
  | all : Forall _ [] |- _ => clear all
  end.

Section Denotation.
  Context {cs : compspecs} (L : places) (E : store) (H : mpred) (rho : environ).

  Definition denotes (ty : type) (v : val) (c : code) : Prop :=
    match c with
    | NumCode a =>
        exists t, ty = integer_type t /\ in_range t (run_num L E a)
                  /\ v = integer_value t (run_num L E a)
    | PtrCode p => exists target, points_at ty target /\ is_pointer_or_null v /\ v = run_ptr L E p
    end.

  Definition evaluates (e : expr) (c : code) : Prop := denotes (typeof e) (eval_expr e rho) c.

  Lemma denotes_integer (t : integer) (a : num) (z : Z) :
    run_num L E a = z -> in_range t z -> denotes (integer_type t) (integer_value t z) (NumCode a).
  Proof. intros <- range. now exists t. Qed.

  Lemma denotes_scalar (ty : type) (v : val) (c : code) :
    denotes ty v c -> scalar_of ty <> None ->
    has_type ty (run L E c) /\ v = machine_value ty (run L E c).
  Proof.
    unfold has_type. destruct c; cbn [run].
    - intros (t & -> & range & ->) _. now rewrite integer_scalar, machine_integer.
    - intros (target & [] & pointer & ->); now cbn.
  Qed.

  Lemma truth_value (c : test) (b : bool) :
    (claim (run_test L E c) <-> b = true) -> run_num L E (Truth c) = Z.b2z b.
  Proof.
    intros meaning. change (run_num L E (Truth c))
      with (if decision (run_test L E c) then 1 else 0).
    destruct (decision _), b; try reflexivity; exfalso; intuition discriminate.
  Qed.

  Lemma truth_fits (t : integer) (c : test) : in_range t (run_num L E (Truth c)).
  Proof.
    change (run_num L E (Truth c)) with (if decision (run_test L E c) then 1 else 0).
    now destruct (decision _), t.
  Qed.

  Lemma denotes_truth (c : test) (b : bool) :
    (claim (run_test L E c) <-> b = true) -> denotes tint (bool2val b) (NumCode (Truth c)).
  Proof. intros. apply (denotes_integer i32); [now apply truth_value|apply truth_range]. Qed.

  Lemma not_claim (c : test) : claim (run_test L E (Not c)) = ~ claim (run_test L E c).
  Proof. reflexivity. Qed.

  Lemma compare_claim (op : ordering) (a b : num) :
    claim (run_test L E (Compare op a b))
    = match op with
      | Equal => run_num L E a = run_num L E b
      | Less => run_num L E a < run_num L E b
      | AtMost => run_num L E a <= run_num L E b
      end.
  Proof. now destruct op. Qed.

  Lemma position_value (p : ptr) : run_num L E (Position p) = position (run_ptr L E p).
  Proof. reflexivity. Qed.

  Lemma operate_value (op : operator) (a b : num) :
    run_num L E (Operate op a b) = operate op (run_num L E a) (run_num L E b).
  Proof. reflexivity. Qed.

  Lemma nonzero_claim (a : num) :
    claim (run_test L E (nonzero a)) <-> negb (run_num L E a =? 0) = true.
  Proof. change (run_num L E a <> 0 <-> negb (run_num L E a =? 0) = true). lia. Qed.

  Lemma test_of_claim (a : num) :
    claim (run_test L E (test_of a)) <-> negb (run_num L E a =? 0) = true.
  Proof.
    destruct a; try apply nonzero_claim. cbn [test_of].
    change (run_num L E (Truth c)) with (if decision (run_test L E c) then 1 else 0).
    now destruct (decision _).
  Qed.

  Lemma negation_claim (c : test) : claim (run_test L E (negation c)) <-> ~ claim (run_test L E c).
  Proof.
    destruct c; try reflexivity. change (claim (run_test L E c) <-> ~ ~ claim (run_test L E c)).
    destruct (decision (run_test L E c)); tauto.
  Qed.

  Lemma convert_value (from to : integer) (a : num) :
    in_range from (run_num L E a) ->
    run_num L E (convert from to a) = converted to (run_num L E a).
  Proof.
    intros range. unfold convert. destruct (includes to from) eqn:inside.
    { symmetry. eapply converted_within, includes_range; eassumption. }
    destruct to, a; try reflexivity; try apply truth_value, nonzero_claim;
      symmetry; apply converted_within, truth_fits.
  Qed.

  Lemma granted_integer_cast (e : expr) (a b : integer) :
    granted H rho (isCastResultType (integer_type a) (integer_type b) e).
  Proof. destruct a, b; exact (granted_true _ _). Qed.

  Lemma null_cast (e : expr) (t : integer) (target : type) :
    is_integer rho e t 0 ->
    granted H rho (isCastResultType (integer_type t) (Tpointer target noattr) e)
    /\ eval_cast (integer_type t) (Tpointer target noattr) (integer_value t 0) = nullval.
  Proof.
    intros zero%(granted_zero H). pose proof (pointer_points target) as points.
    unfold isCastResultType, eval_cast, sem_cast.
    destruct t; cbv [classify_cast integer_type];
      rewrite (pointer_not_integer _ _ points), ?(pointer_typed _ _ points);
      (split; [|reflexivity]); try exact zero; apply granted_and; grant; exact zero.
  Qed.

  Lemma pointer_cast (e : expr) (from source target : type) (v : val) :
    points_at from source ->
    granted H rho (isCastResultType from (Tpointer target noattr) e)
    /\ eval_cast from (Tpointer target noattr) v = v.
  Proof.
    intros points. split; [|now destruct points]. unfold isCastResultType.
    rewrite (pointer_typed _ _ points), (pointer_typed _ _ (pointer_points target)).
    destruct (eqb_type from _), points; exact (granted_true _ _).
  Qed.

  Definition is_address (p : val) : bool := match p with Vptr _ _ => true | _ => false end.

  Lemma nonnull_claim (p : ptr) :
    is_pointer_or_null (run_ptr L E p) ->
    claim (run_test L E (nonnull p)) <-> is_address (run_ptr L E p) = true.
  Proof.
    change (claim (run_test L E (nonnull p))) with (run_ptr L E p <> nullval).
    now intros [-> | (b & i & ->)]%null_or_address.
  Qed.

  Lemma cast_sound (e : expr) (ty : type) (c result : code) (checks : list check) :
    evaluates e c -> cast_code (yield_of (typeof e)) (scalar_of ty) c = Some (result, checks) ->
    Forall (passes L E H) checks ->
    granted H rho (isCastResultType (typeof e) ty e) /\ evaluates (Ecast e ty) result.
  Proof.
    unfold evaluates. change (eval_expr (Ecast e ty) rho)
      with (eval_cast (typeof e) ty (eval_expr e rho)).
    cbn [typeof]. destruct (scalar_of ty) as [s|] eqn:target.
    2: now destruct (yield_of _) as [[]|].
    apply scalar_type in target. destruct c as [a|p].
    - intros (t & type_e & range & value). rewrite type_e, value, integer_yield.
      destruct s as [u|].
      + intros [= <- <-] _. subst ty. split; [apply granted_integer_cast|].
        unfold eval_cast, force_val1. rewrite cast_integer by assumption.
        apply denotes_integer; [now apply convert_value|apply converted_range].
      + destruct target as [target ->], a as [[]| | | | | |]; intros [= <- <-] _.
        destruct (null_cast e t target) as [? cast]; [easy|].
        split; [assumption|]. exists target. cbn [run_num].
        now rewrite cast; split; [constructor|].
    - intros (source & points & pointer & value). rewrite (pointer_yield _ _ points).
      destruct s as [[]|]; intros [= <- <-] all.
      + subst ty. each_check. rewrite value in *.
        pose proof (pointer_not_integer _ _ points) as plain.
        assert (kind : classify_cast (typeof e) (integer_type u1) = cast_case_l2bool).
        { destruct points; cbv [classify_cast integer_type]; now rewrite plain. }
        unfold isCastResultType, eval_cast, sem_cast. rewrite kind, (pointer_typed _ _ points).
        split.
        * apply granted_equality; rewrite ?value; easy.
        * exists u1. split; [reflexivity|]. split; [apply truth_fits|].
          rewrite (truth_value _ _ (nonnull_claim _ pointer)).
          now destruct (null_or_address _ pointer) as [-> | (b & i & ->)].
      + destruct target as [target ->].
        destruct (pointer_cast e _ _ target (eval_expr e rho) points) as [? ->].
        split; [assumption|]. exists target. now split; [constructor|].
  Qed.

  Lemma condition_sound (e : expr) (c : code) (condition : test) (checks : list check) :
    evaluates e c -> scalar_of (typeof e) <> None ->
    condition_code c = Some (condition, checks) -> Forall (passes L E H) checks ->
    bool_type (typeof e) = true /\ granted H rho (isUnOpResultType Onotbool e tint)
    /\ exists b, (claim (run_test L E condition) <-> b = true)
         /\ Cop2.bool_val (typeof e) (eval_expr e rho) = Some b
         /\ strict_bool_val (eval_expr e rho) (typeof e) = Some b.
  Proof.
    unfold isUnOpResultType. destruct c as [a|p].
    - intros (t & -> & range & ->) _ [= <- <-] _.
      split; [now destruct t|]. split; [destruct t; exact (granted_true _ _)|].
      eexists. split; [apply test_of_claim|now apply integer_truth].
    - intros (target & points & pointer & value) scalar [= <- <-] all. each_check.
      pose proof (pointer_not_integer _ _ points) as plain.
      destruct points; [|now destruct scalar].
      unfold bool_type, tc_int_or_ptr_type, Cop2.bool_val. rewrite plain, value in *.
      split; [reflexivity|]. split; [grant; apply granted_equality; rewrite ?value; easy|].
      eexists. split; [now apply nonnull_claim|].
      now destruct (null_or_address _ pointer) as [-> | (b & i & ->)].
  Qed.
End Denotation.
