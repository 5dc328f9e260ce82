(** The code of each operator on integers agrees with VST's typechecker and evaluator. *)
From Wand2Coq Require Import Floyd Scalar Base Cells Code Compile Ranges Conversions Typecheck.
From Wand2Coq Require Import Denotation.

Section IntegerOperators.
  Context {cs : compspecs} (L : places) (E : store) (H : mpred) (rho : environ).

  Local Notation number := (run_num L E).
  Local Notation pass := (Forall (passes L E H)).

  Lemma bounded_sound (t : integer) (a : num) :
    computes_in t -> pass (snd (bounded t a)) ->
    (is_signed t = true -> in_range t (number a))
    /\ denotes L E (integer_type t) (integer_value t (number a)) (NumCode (fst (bounded t a))).
  Proof.
    intros promotion. unfold bounded. destruct (is_signed t); cbn [fst snd]; intros all.
    - each_check. split; [easy|now apply denotes_integer].
    - split; [discriminate|]. rewrite <- wrap_value by assumption.
      apply denotes_integer; [reflexivity|apply wrap_range].
  Qed.

  Lemma unary_sound (op : unary_operation) (e : expr) (c result : code) (s : scalar)
      (checks : list check) (ty : type) :
    evaluates L E rho e c -> unary_code op (scalar_of (typeof e)) c = Some (s, result, checks) ->
    pass checks -> scalar_of ty = Some s ->
    granted H rho (isUnOpResultType op e ty) /\ evaluates L E rho (Eunop op e ty) result.
  Proof.
    intros operand compiled all annotation%scalar_type.
    change (evaluates L E rho (Eunop op e ty) result)
      with (denotes L E ty (force_val (sem_unary_operation op (typeof e) (eval_expr e rho)))
          result).
    destruct (scalar_of (typeof e)) as [from|] eqn:scalar; [|now destruct op].
    destruct op; [| | |discriminate]; cbv [sem_unary_operation].
    { destruct (with_checks_parts _ _ _ _ _ compiled all)
        as (condition & before & after & tested & [= <- <- <-] & passed & _).
      subst ty. eapply condition_sound in tested as (_ & allowed & b & meaning & value & _);
        [|eassumption|congruence|eassumption].
      split; [exact allowed|]. unfold sem_notbool. rewrite value. apply denotes_truth.
      rewrite negation_claim, meaning. now destruct b. }
    all: destruct from as [t|], c as [a|]; try discriminate.
    all: destruct operand as (t' & type_e & range & value);
      rewrite type_e, integer_scalar in scalar; injection scalar as ->;
      injection compiled as <- <- <-; subst ty; unfold isUnOpResultType; rewrite type_e, value.
    - split; [destruct t; exact (granted_true _ _)|]. rewrite complement_value.
      apply denotes_integer; [reflexivity|]. apply promoted_range in range.
      unfold in_range in *. lia.
    - destruct (bounded_sound _ _ (promoted_computes t) all) as [fits result].
      rewrite negation_value. split; [|exact result].
      assert (operand : is_integer rho e t (number a)) by easy.
      assert (no_overflow : forall zero, is_integer rho zero t 0 -> is_signed t = true ->
                granted H rho (tc_nosignedover Z.sub zero e)).
      { intros zero literal signed. apply (granted_no_overflow _ _ _ _ _ _ _ _ _ literal operand);
          destruct t; try discriminate signed; reflexivity || exact (fits eq_refl). }
      destruct t; cbv [integer_type classify_neg]; grant; apply no_overflow; try reflexivity;
        exact (conj eq_refl (conj (zero_range _) eq_refl)).
  Qed.

  Section Binary.
    Context (a b : expr) (ta tb : integer) (x y : num).
    Context (left_ : is_integer rho a ta (number x)) (right_ : is_integer rho b tb (number y)).

    Local Notation t := (common ta tb).
    Local Notation x' := (convert ta t x).
    Local Notation y' := (convert tb t y).

    Definition operates (op : binary_operation) (result_type : integer) (result : num) : Prop :=
      granted H rho (isBinOpResultType op a b (integer_type result_type))
      /\ denotes L E (integer_type result_type)
           (force_val (applied ta tb (number x) (number y) op)) (NumCode result).

    Lemma left_converted : number x' = converted t (number x).
    Proof. apply convert_value, left_. Qed.

    Lemma right_converted : number y' = converted t (number y).
    Proof. apply convert_value, right_. Qed.

    Lemma operands_in_range : in_range t (number x') /\ in_range t (number y').
    Proof. rewrite left_converted, right_converted. split; apply converted_range. Qed.

    Lemma signed_operands : is_signed t = true -> number x' = number x /\ number y' = number y.
    Proof.
      intros signed. rewrite left_converted, right_converted.
      split; eapply converted_within, includes_range; try apply left_; try apply right_;
        clear - signed; now destruct ta, tb.
    Qed.

    Lemma operation_value (op : operator) :
      op <> ShiftLeft -> op <> ShiftRight -> (op = Quotient \/ op = Remainder -> number y' <> 0) ->
      applied ta tb (number x) (number y) (binary_operation_of op)
      = Some (integer_value t (number (Operate op x' y'))).
    Proof.
      change (number (Operate op x' y')) with (operate op (number x') (number y')).
      rewrite left_converted, right_converted. apply arithmetic_value; [apply left_|apply right_].
    Qed.

    Ltac unfold_conditions :=
      cbv [isBinOpResultType binary_operation_of binarithType];
      rewrite (proj1 left_), (proj1 right_);
      rewrite ?add_is_arithmetic, ?sub_is_arithmetic, ?cmp_is_arithmetic, ?classify_common.

    Lemma ring_operates (op : operator) :
      op = Plus \/ op = Minus \/ op = Times -> pass (snd (bounded t (Operate op x' y'))) ->
      operates (binary_operation_of op) t (fst (bounded t (Operate op x' y'))).
    Proof.
      intros kind [fits result]%bounded_sound; [|apply common_computes]. split.
      - assert (granted H rho (tc_nobinover (operate op) a b)) as no_overflow.
        { apply (granted_arithmetic _ _ _ _ _ _ _ _ _ left_ right_). intros signed.
          destruct (signed_operands signed) as [<- <-]. exact (fits signed). }
        destruct kind as [-> | [-> | ->]]; unfold_conditions;
          (apply granted_and; [|exact no_overflow]);
          by_type (common_computes ta tb); exact (granted_true _ _).
      - rewrite operation_value by intuition congruence. exact result.
    Qed.

    Lemma bitwise_operates (op : operator) :
      op = BitAnd \/ op = BitOr \/ op = BitXor ->
      operates (binary_operation_of op) t (Operate op x' y').
    Proof.
      intros kind. split.
      - destruct kind as [-> | [-> | ->]]; unfold_conditions;
          by_type (common_computes ta tb); exact (granted_true _ _).
      - rewrite operation_value by intuition congruence. apply denotes_integer; [reflexivity|].
        destruct kind as [-> | [-> | ->]]; apply bitwise_range; apply operands_in_range.
    Qed.

    Lemma division_operates (op : operator) :
      op = Quotient \/ op = Remainder -> number y' <> 0 ->
      (is_signed t = true ->
         in_range t (number x' ÷ number y')
         /\ (ta = i64 -> tb = u32 -> in_range i64 (number x' ÷ number (convert u32 i32 y')))) ->
      operates (binary_operation_of op) t (Operate op x' y').
    Proof.
      intros kind divisor fits. destruct operands_in_range as [range_x range_y]. split.
      - assert (nonzero : granted H rho (tc_nonzero b)).
        { apply (granted_nonzero _ _ _ _ _ right_). intros zero. apply divisor.
          rewrite right_converted, zero. apply converted_within, zero_range. }
        assert (no_overflow : is_signed t = true -> granted H rho (tc_nodivover a b)).
        { intros signed. destruct (signed_operands signed) as [same_x same_y].
          destruct (fits signed) as [quotient unwidened].
          apply (granted_division _ _ _ _ _ _ _ _ left_ right_ signed);
            rewrite <- same_x, <- same_y.
          - exact quotient.
          - intros long unsigned. specialize (unwidened long unsigned).
            rewrite (convert_value _ _ u32 i32) in unwidened; [exact unwidened|].
            rewrite same_y, <- unsigned. apply right_. }
        revert no_overflow. destruct kind as [-> | ->]; unfold_conditions;
          by_type (common_computes ta tb); intros no_overflow;
          cbv [is_long_integer sign_of is_signed least Z.ltb Z.compare]; grant; auto.
      - rewrite operation_value by intuition congruence. apply denotes_integer; [reflexivity|].
        destruct kind as [-> | ->]; [|now apply remainder_range].
        destruct (is_signed t) eqn:signed; [now apply fits|].
        pose proof (unsigned_nonnegative _ _ signed range_x).
        pose proof (unsigned_nonnegative _ _ signed range_y).
        apply (quotient_range t (number x') (number y')); assumption || lia.
    Qed.

    Lemma shift_operates (op : operator) (result : num) :
      op = ShiftLeft \/ op = ShiftRight ->
      0 <= number y < 8 * scalar_size (Integer (promoted ta)) ->
      denotes L E (integer_type (promoted ta))
        (integer_value (promoted ta) (number (Operate op x y))) (NumCode result) ->
      operates (binary_operation_of op) (promoted ta) result.
    Proof.
      intros kind count value.
      assert (small : 8 * scalar_size (Integer (promoted ta)) <= 64) by (clear; now destruct ta).
      split.
      - generalize (granted_count H _ _ _ _ _ right_ count small).
        destruct kind as [-> | ->]; unfold_conditions; rewrite classify_shifted;
          by_type (promoted_computes ta); destruct (is_long_integer tb); intros allowed;
          cbn [is_long_integer]; grant; exact allowed.
      - rewrite shift_value; [exact value|apply left_|exact kind|lia].
    Qed.

    Lemma comparison_operates (op : binary_operation) (c : test) :
      comparison_test op x' y' = Some c -> operates op i32 (Truth c).
    Proof.
      intros compiled. split.
      - destruct op; try discriminate; unfold_conditions; clear;
          apply granted_bool; now destruct ta, tb.
      - destruct op; try discriminate; injection compiled as <-;
          cbv [applied sem_binary_operation'];
          rewrite comparison_value, <- left_converted, <- right_converted
            by (apply left_ || apply right_);
          apply denotes_truth; rewrite ?not_claim, compare_claim; cbn [compares]; lia.
    Qed.

    Lemma integer_sound (op : binary_operation) (s : scalar) (result : code) (checks : list check)
        (ty : type) :
      integer_code op ta tb x y = Some (s, result, checks) -> pass checks ->
      scalar_of ty = Some s ->
      granted H rho (isBinOpResultType op a b ty) /\ evaluates L E rho (Ebinop op a b ty) result.
    Proof.
      intros compiled all annotation%scalar_type.
      enough (exists u n, s = Integer u /\ result = NumCode n /\ operates op u n)
        as (u & n & -> & -> & allowed & value).
      { subst ty. split; [exact allowed|]. unfold applied in value.
        destruct left_ as (type_a & _ & value_a), right_ as (type_b & _ & value_b).
        rewrite <- value_a, <- value_b, <- type_a, <- type_b in value. exact value. }
      clear annotation.
      assert (divides : forall operator, operator = Quotient \/ operator = Remainder ->
                integer_code Odiv ta tb x y
                = Some (Integer t, NumCode (Operate Quotient x' y'), checks) ->
                operates (binary_operation_of operator) t (Operate operator x' y')).
      { intros operator kind [= <-]. each_check. apply division_operates; try assumption.
        intros signed. rewrite signed in all. each_check. split; [assumption|].
        intros long unsigned. revert all. generalize x', y'. rewrite long, unsigned.
        intros m n all. now each_check. }
      destruct op; injection compiled as <- <- <-; do 2 eexists; do 2 (split; [reflexivity|]);
        try (apply comparison_operates; reflexivity).
      - apply (ring_operates Plus); auto.
      - apply (ring_operates Minus); auto.
      - apply (ring_operates Times); auto.
      - apply (divides Quotient); auto.
      - apply (divides Remainder); auto.
      - apply (bitwise_operates BitAnd); auto.
      - apply (bitwise_operates BitOr); auto.
      - apply (bitwise_operates BitXor); auto.
      - each_check. apply (shift_operates ShiftLeft); [auto|now split|].
        apply bounded_sound; [apply promoted_computes|assumption].
      - each_check. apply (shift_operates ShiftRight); [auto|now split|].
        apply denotes_integer; [reflexivity|].
        apply shift_right_range; [apply promoted_range, left_|assumption].
    Qed.
  End Binary.
End IntegerOperators.
