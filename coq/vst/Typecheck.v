(** When the side conditions of VST's typechecker hold, in the heap [H] and environment [rho]. *)
From Wand2Coq Require Import Floyd Scalar Base Cells Code Compile Ranges Conversions.
Local Open Scope logic.

Local Transparent denote_tc_test_eq.

Section Typecheck.
  Context {cs : compspecs} (H : mpred) (rho : environ).

  Definition granted (a : tc_assert) : Prop := H |-- denote_tc_assert a rho.

  Definition is_integer (e : expr) (t : integer) (z : Z) : Prop :=
    typeof e = integer_type t /\ in_range t z /\ eval_expr e rho = integer_value t z.

  Lemma granted_true : granted tc_TT.
  Proof. to_true. Qed.

  Lemma granted_and (a b : tc_assert) : granted a -> granted b -> granted (tc_andp a b).
  Proof. unfold granted. rewrite denote_tc_assert_andp. intros. now give_both. Qed.

  Lemma granted_bool (b : bool) (error : tc_error) : b = true -> granted (tc_bool b error).
  Proof. intros ->. exact granted_true. Qed.

  Lemma granted_isptr (e : expr) : isptr (eval_expr e rho) -> granted (tc_isptr e).
  Proof. exact (prop_right _ H). Qed.

  (** VST drops a condition that it can see to hold of constants. *)
  Ltac unless_constant :=
    repeat match goal with |- granted (match ?x with _ => _ end) => destruct x end;
    exact granted_true || assumption.

  Lemma granted_zero (e : expr) (t : integer) : is_integer e t 0 -> granted (tc_iszero e).
  Proof.
    intros (_ & _ & value).
    assert (granted (tc_iszero' e)).
    { change (H |-- denote_tc_iszero (eval_expr e rho)). rewrite value.
      destruct t; now apply prop_right. }
    unfold tc_iszero. destruct (eval_expr e any_environ) eqn:constant; try assumption;
      apply (binop_lemmas2.eval_expr_any rho) in constant; try discriminate;
      rewrite value in constant; destruct t; inversion constant; exact granted_true.
  Qed.

  Lemma granted_nonzero (e : expr) (t : integer) (z : Z) :
    is_integer e t z -> z <> 0 -> granted (tc_nonzero e).
  Proof.
    intros (_ & range & value) nonzero%Z.eqb_neq.
    enough (granted (tc_nonzero' e)) by (unfold tc_nonzero; unless_constant).
    change (H |-- denote_tc_nonzero (eval_expr e rho)). rewrite value.
    generalize (int_is_zero _ _ range) (long_is_zero _ _ range). rewrite nonzero.
    intros short long.
    destruct t; apply prop_right; intros zero; rewrite zero in *;
      discriminate (short eq_refl) || discriminate long.
  Qed.

  Lemma granted_no_overflow (op : Z -> Z -> Z) (a b : expr) (ta tb : integer) (x y : Z) :
    is_integer a ta x -> is_integer b tb y ->
    is_signed (common ta tb) = true -> in_range (common ta tb) (op x y) ->
    granted (tc_nosignedover op a b).
  Proof.
    intros (type_a & range_x & value_a) (type_b & range_y & value_b) signed fits.
    unfold granted. cbn [denote_tc_assert]. rewrite type_a, type_b.
    destruct ta, tb; try discriminate signed; cbv [integer_type]; unfold_lift;
      rewrite value_a, value_b; apply prop_right; read_words; exact fits.
  Qed.

  Lemma granted_arithmetic (op : Z -> Z -> Z) (a b : expr) (ta tb : integer) (x y : Z) :
    is_integer a ta x -> is_integer b tb y ->
    (is_signed (common ta tb) = true -> in_range (common ta tb) (op x y)) ->
    granted (tc_nobinover op a b).
  Proof.
    intros left_ right_ fits. unfold tc_nobinover, if_expr_signed.
    destruct (is_signed (common ta tb)) eqn:signed.
    - pose proof (granted_no_overflow op _ _ _ _ _ _ left_ right_ signed (fits eq_refl))
        as checked.
      clear - checked. unless_constant.
    - rewrite (proj1 left_), (proj1 right_).
      destruct ta, tb; try discriminate signed; exact granted_true.
  Qed.

  Lemma granted_division (a b : expr) (ta tb : integer) (x y : Z) :
    is_integer a ta x -> is_integer b tb y -> is_signed (common ta tb) = true ->
    in_range (common ta tb) (x ÷ y) -> (ta = i64 -> tb = u32 -> in_range i64 (x ÷ wrap i32 y)) ->
    granted (tc_nodivover a b).
  Proof.
    intros (_ & range_x & value_a) (_ & range_y & value_b) signed fits unwidened.
    enough (granted (tc_nodivover' a b)) by (unfold tc_nodivover; unless_constant).
    change (H |-- denote_tc_nodivover (eval_expr a rho) (eval_expr b rho)).
    rewrite value_a, value_b.
    destruct ta, tb; try discriminate signed; apply prop_right; try exact I;
      intros [least_x minus_y];
      (apply (f_equal Int.signed) in least_x || apply (f_equal Int64.signed) in least_x);
      revert least_x; read_words; intros ->.
    all: try solve
      [ (apply (f_equal Int.signed) in minus_y || apply (f_equal Int64.signed) in minus_y);
        revert minus_y; read_words; intros ->; now apply (proj2 fits) ].
    apply (f_equal Int.unsigned) in minus_y. revert minus_y. read_words. intros ->.
    now apply (proj2 (unwidened eq_refl eq_refl)).
  Qed.

  Lemma granted_count (e : expr) (t : integer) (z limit : Z) :
    is_integer e t z -> 0 <= z < limit -> limit <= 64 ->
    granted (if is_long_integer t then tc_llt e (Int64.repr limit) else tc_ilt e (Int.repr limit)).
  Proof.
    intros (_ & _ & value) below small.
    assert (in_range u8 z /\ in_range u8 limit) as [] by (unfold_ranges; lia).
    destruct (is_long_integer t) eqn:long.
    - enough (granted (tc_llt' e (Int64.repr limit))) by (unfold tc_llt; unless_constant).
      change (H |-- denote_tc_lgt (Int64.repr limit) (eval_expr e rho)). rewrite value.
      destruct t; try discriminate; apply prop_right; read_words; apply below.
    - enough (granted (tc_ilt' e (Int.repr limit))) by (unfold tc_ilt; unless_constant).
      change (H |-- denote_tc_igt (Int.repr limit) (eval_expr e rho)). rewrite value.
      destruct t; try discriminate; apply prop_right; read_words; apply below.
  Qed.

  Lemma granted_equality (a b : expr) :
    is_pointer_or_null (eval_expr a rho) -> is_pointer_or_null (eval_expr b rho) ->
    eq_testable H (eval_expr a rho) (eval_expr b rho) -> granted (tc_test_eq a b).
  Proof.
    intros pointer_a pointer_b testable.
    enough (granted (tc_test_eq' a b)) by (unfold tc_test_eq; unless_constant).
    change (H |-- denote_tc_test_eq (eval_expr a rho) (eval_expr b rho)).
    assert ((H |-- weak_valid_pointer (eval_expr a rho))
      /\ (H |-- weak_valid_pointer (eval_expr b rho)))
      as [weak_a weak_b].
    { destruct testable as [[? ?] | [_ ?]]; [|assumption].
      now split; eapply derives_trans, valid_pointer_weak. }
    destruct (eval_expr a rho) as [| | | | |b1 i1], (eval_expr b rho) as [| | | | |b2 i2];
      try contradiction; try (apply andp_right; assumption || now apply prop_right).
    cbv [denote_tc_test_eq test_eq_ptrs sameblock].
    destruct (peq b1 b2); [now apply andp_right|].
    destruct testable as [[? ?] | [[? | [? | ?]] _]]; now try apply andp_right.
  Qed.

  Lemma granted_order (a b : expr) :
    is_pointer_or_null (eval_expr a rho) -> is_pointer_or_null (eval_expr b rho) ->
    order_testable H (eval_expr a rho) (eval_expr b rho) -> granted (tc_test_order a b).
  Proof.
    intros pointer_a pointer_b ((nonnull_a & nonnull_b & same) & weak_a & weak_b).
    enough (granted (tc_test_order' a b)) by (unfold tc_test_order; unless_constant).
    change (H |-- denote_tc_test_order (eval_expr a rho) (eval_expr b rho)).
    destruct (eval_expr a rho) as [| |n| | |b1 i1]; try contradiction.
    { destruct nonnull_a. now rewrite (pointer_a : n = Int64.zero). }
    destruct (eval_expr b rho) as [| |n| | |b2 i2]; try contradiction.
    { destruct nonnull_b. now rewrite (pointer_b : n = Int64.zero). }
    cbv [denote_tc_test_order test_order_ptrs sameblock].
    destruct (peq b1 b2); [now apply andp_right|contradiction].
  Qed.
End Typecheck.

(** Splits a conjunction of conditions, and closes those that are tests of a known type. *)
Ltac grant :=
  lazymatch goal with
  | |- granted _ _ (tc_andp _ _) => apply granted_and; grant
  | |- granted _ _ (tc_bool _ _) => try (apply granted_bool; reflexivity)
  | |- granted _ _ tc_TT => apply granted_true
  | _ => idtac
  end.
