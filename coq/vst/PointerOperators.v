(** The code of each operator on pointers agrees with VST's typechecker and evaluator. *)
From Wand2Coq Require Import Floyd Scalar Base Cells Code Compile.
From Wand2Coq Require Import Ranges Conversions Typecheck Denotation IntegerOperators.

Lemma pointers_equal (p q : val) :
  is_pointer_or_null p -> is_pointer_or_null q ->
  exists b, (p = q <-> b = true)
    /\ sem_cmp_pp Ceq p q = Some (bool2val b) /\ sem_cmp_pp Cne p q = Some (bool2val (negb b)).
Proof.
  intros [-> | (b & i & ->)]%null_or_address [-> | (c & j & ->)]%null_or_address;
    [now exists true|now exists false..|].
  cbv [sem_cmp_pp Val.cmplu_bool Archi.ptr64 true2 andb orb Ptrofs.cmpu]. cbn [negb].
  destruct (eq_block b c) as [<-|]; [|exists false; repeat split; congruence].
  exists (Ptrofs.eq i j). split; [|easy].
  pose proof (Ptrofs.eq_spec i j). destruct (Ptrofs.eq i j); split; congruence.
Qed.

Lemma pointers_ordered (c : comparison) (b : block) (i j : ptrofs) :
  c <> Ceq -> c <> Cne ->
  sem_cmp_pp c (Vptr b i) (Vptr b j)
  = Some (bool2val (compares c (Ptrofs.unsigned i) (Ptrofs.unsigned j))).
Proof.
  cbv [sem_cmp_pp Val.cmplu_bool Archi.ptr64 true2 andb orb Ptrofs.cmpu Ptrofs.ltu]. cbn [negb].
  destruct (eq_block b b); [|congruence]. rewrite !less_decided. now destruct c.
Qed.

Lemma index_word (t : integer) (z : Z) :
  in_range t z ->
  (if is_long_integer t then Ptrofs.of_int64 (Int64.repr z)
   else ptrofs_of_int (sign_of (promoted t)) (Int.repr z)) = Ptrofs.repr z.
Proof.
  intros range. destruct (is_long_integer t) eqn:long.
  - apply Ptrofs.eqm_samerepr. exact (Int64.eqm_sym _ _ (Int64.eqm_unsigned_repr z)).
  - destruct t; try discriminate long; cbv -[Int.repr Ptrofs.repr Int.signed Int.unsigned];
      now read_words.
Qed.

Lemma classify_index (ty target : type) (t : integer) :
  points_at ty target ->
  let sign := sign_of (promoted t) in
  classify_add ty (integer_type t)
    = (if is_long_integer t then add_case_pl target else add_case_pi target sign)
  /\ classify_add (integer_type t) ty
    = (if is_long_integer t then add_case_lp target else add_case_ip sign target)
  /\ classify_sub ty (integer_type t)
    = (if is_long_integer t then sub_case_pl target else sub_case_pi target sign).
Proof. now destruct 1, t. Qed.

Lemma integer_value_is (t : integer) (z : Z) :
  integer_value t z = if is_long_integer t then Vlong (Int64.repr z) else Vint (Int.repr z).
Proof.
  now destruct t.
Qed.

Section PointerOperators.
  Context (S : scope) (L : places) (E : store) (H : mpred) (rho : environ).

  Local Instance types : compspecs := scope_types S.
  Local Notation pass := (Forall (passes L E H)).

  Definition is_pointer (e : expr) (target : type) (p : ptr) : Prop :=
    points_at (typeof e) target /\ is_pointer_or_null (eval_expr e rho)
    /\ eval_expr e rho = run_ptr L E p.

  Definition operation_sound (op : binary_operation) (a b : expr)
      (compiled : checked (scalar * code))
      : Prop :=
    forall s result checks ty, compiled = Some (s, result, checks) -> pass checks ->
      scalar_of ty = Some s ->
      granted H rho (isBinOpResultType op a b ty)
      /\ denotes L E ty
           (force_val (sem_binary_operation' op (typeof a) (typeof b)
                         (eval_expr a rho) (eval_expr b rho))) result.

  Lemma element_size_is (ty target : type) (size : Z) :
    points_at ty target -> element_size S ty = Some size ->
    complete_type cenv_cs target = true /\ size = @Ctypes.sizeof cenv_cs target.
  Proof.
    intros []; cbv [element_size pointee is_noattr noattr type_size types];
      destruct (complete_type _ _); now intros [= <-].
  Qed.

  Lemma plain_pointer (ty target : type) :
    points_at ty target -> granted H rho (tc_int_or_ptr_type ty).
  Proof. intros points. apply granted_bool. now rewrite (pointer_not_integer _ _ points). Qed.

  Lemma test_sound (op : binary_operation) (a b whole : expr) (p q : ptr) s result checks ty :
    pointer_test_code op p q = Some (s, result, checks) -> pass checks -> scalar_of ty = Some s ->
    eval_expr a rho = run_ptr L E p -> eval_expr b rho = run_ptr L E q ->
    is_pointer_or_null (run_ptr L E p) -> is_pointer_or_null (run_ptr L E q) ->
    granted H rho (check_pp_int a b op ty whole)
    /\ denotes L E ty (force_val (sem_cmp_pp (op_to_cmp op) (run_ptr L E p) (run_ptr L E q)))
      result.
  Proof.
    intros compiled all annotation%scalar_type value_a value_b pointer_p pointer_q.
    destruct op; try discriminate; injection compiled as <- <- <-; subst ty;
      apply Forall_inv in all; cbv [check_pp_int op_to_cmp expr.op_to_cmp];
      (split; [grant; (apply granted_equality || apply granted_order);
          now rewrite ?value_a, ?value_b|]).
    1, 2: destruct (pointers_equal _ _ pointer_p pointer_q) as (same & meaning & equal & unequal).
    1: rewrite equal; now apply denotes_truth.
    1: rewrite unequal; apply denotes_truth;
      rewrite not_claim, (meaning : claim (run_test L E (Same p q)) <-> _);
      now destruct same.
    all: destruct all as ((nonnull_p & nonnull_q & same) & _);
      destruct (null_or_address _ pointer_p) as [| (c & i & address_p)]; [contradiction|];
      destruct (null_or_address _ pointer_q) as [| (d & j & address_q)]; [contradiction|];
      rewrite address_p, address_q in *; cbn [block_of] in same; subst d;
      rewrite pointers_ordered by discriminate; apply denotes_truth;
      rewrite compare_claim, !position_value, address_p, address_q; cbn [position compares]; lia.
  Qed.

  Lemma pointers_test_sound (op : binary_operation) (a b : expr) (ta tb : type) (p q : ptr) :
    is_pointer a ta p -> is_pointer b tb q -> operation_sound op a b (pointer_test_code op p q).
  Proof.
    intros (points_a & pointer_p & value_a) (points_b & pointer_q & value_b) s result checks ty
      compiled all annotation.
    rewrite value_a, value_b in *.
    destruct (test_sound op a b (Ebinop op a b ty) p q s result checks ty) as [allowed value];
      auto.
    assert (kind : classify_cmp (typeof a) (typeof b) = cmp_case_pp).
    { now destruct points_a, points_b. }
    destruct op; try discriminate; cbv [isBinOpResultType sem_binary_operation' sem_cmp];
      rewrite kind, (pointer_not_integer _ _ points_a), (pointer_not_integer _ _ points_b);
      (split; [apply granted_and;
          [apply granted_and; eapply plain_pointer; eassumption|exact allowed]
              |exact value]).
  Qed.

  Lemma zero_as_pointer (e : expr) (t : integer) :
    is_integer rho e t 0 -> eval_expr (Ecast e size_t) rho = nullval.
  Proof.
    intros (type_e & _ & value).
    change (eval_cast (typeof e) size_t (eval_expr e rho) = nullval). rewrite type_e, value.
    now destruct t.
  Qed.

  Lemma null_test_sound (op : binary_operation) (a b : expr) (target : type) (t : integer)
      (p : ptr) :
    op = Oeq \/ op = One -> is_pointer a target p -> is_integer rho b t 0 ->
    operation_sound op a b (pointer_test_code op p Null)
    /\ operation_sound op b a (pointer_test_code op Null p).
  Proof.
    intros kind (points & pointer & value_a) zero. pose proof (zero_as_pointer _ _ zero) as null.
    destruct zero as (type_b & _ & value_b). rewrite value_a in pointer.
    pose proof (plain_pointer _ _ points) as plain.
    pose proof (pointer_not_integer _ _ points) as not_integer.
    split; intros s result checks ty compiled all annotation.
    1: destruct (test_sound op a (Ecast b size_t) (Ebinop op a b ty) p Null s result checks ty)
         as [allowed value]; try easy.
    2: destruct (test_sound op (Ecast b size_t) a (Ebinop op b a ty) Null p s result checks ty)
         as [allowed value]; try easy.
    all: rewrite value_a, value_b; clear - kind points type_b plain not_integer allowed value;
      destruct kind as [-> | ->]; cbv [isBinOpResultType sem_binary_operation' sem_cmp];
      rewrite type_b, not_integer; revert plain; destruct points, t; intros plain;
      exact (conj (granted_and _ _ _ _ plain allowed) value).
  Qed.

  Lemma denotes_shifted (target : type) (v : val) (p : ptr) (n : num) :
    isptr (run_ptr L E p) -> v = offset (run_ptr L E p) (run_num L E n) ->
    denotes L E (Tpointer target noattr) v (PtrCode (Shift p n)).
  Proof.
    intros address ->. exists target. split; [constructor|]. split; [|reflexivity].
    now destruct (run_ptr L E p).
  Qed.

  Lemma index_sound (a b : expr) (target : type) (t : integer) (p : ptr) (i : num) :
    is_pointer a target p -> is_integer rho b t (run_num L E i) ->
    operation_sound Oadd a b (index_code S (typeof a) p i)
    /\ operation_sound Oadd b a (index_code S (typeof a) p i)
    /\ operation_sound Osub a b (index_code S (typeof a) p (Negate i)).
  Proof.
    intros (points & pointer & value_a) (type_b & range & value_b). unfold index_code.
    destruct (element_size S (typeof a)) as [size|] eqn:sized; [|now repeat split].
    destruct (element_size_is _ _ _ points sized) as [complete ->].
    pose proof (plain_pointer _ _ points) as plain.
    split; [|split]; intros s result checks ty [= <- <- <-] nonnull%Forall_inv
      [element ->]%scalar_type.
    all: assert (address : isptr (eval_expr a rho))
           by (apply nonnull_address; [assumption|now rewrite value_a]).
    all: destruct (classify_index _ _ t points) as (add & added & subtract);
      cbv [isBinOpResultType sem_binary_operation' sem_add sem_sub];
      rewrite type_b, ?add, ?added, ?subtract, (pointer_typed _ _ (pointer_points element)); split;
      [destruct (is_long_integer t); rewrite complete; grant; auto using granted_isptr|].
    all: apply denotes_shifted; [now rewrite <- value_a|];
      rewrite operate_value, <- value_a, value_b, integer_value_is;
      change (run_num L E (Negate i)) with (- run_num L E i); cbn [run_num operate];
      destruct (eval_expr a rho) as [| | | | |block base]; try contradiction; unfold offset;
      rewrite ?Z.mul_opp_r, <- ?Ptrofs.neg_repr, <- ?Ptrofs.sub_add_opp, <- ptrofs_mul_repr,
        <- (index_word t _ range);
      destruct (is_long_integer t);
      cbv [sem_add_ptr_int sem_add_int_ptr sem_add_ptr_long sem_add_long_ptr sem_sub_pi
          sem_sub_pl];
      now rewrite complete.
  Qed.

  Lemma distance_sound (a b : expr) (ta tb : type) (p q : ptr) :
    is_pointer a ta p -> is_pointer b tb q ->
    operation_sound Osub a b (distance_code S (typeof a) p q).
  Proof.
    intros (points_a & pointer_p & value_a) (points_b & pointer_q & value_b). unfold distance_code.
    destruct (element_size S (typeof a)) as [size|] eqn:sized; [|easy].
    destruct (element_size_is _ _ _ points_a sized) as [complete size_is].
    destruct (andb _ _) eqn:moderate; [|easy]. cbn [greatest] in moderate.
    intros s result checks ty [= <- <- <-] all ->%scalar_type.
    rewrite !List.Forall_cons_iff in all.
    destruct all as (nonnull_p & nonnull_q & same & fits & _).
    change (run_ptr L E p <> nullval) in nonnull_p. change (run_ptr L E q <> nullval) in nonnull_q.
    cbn [passes] in same, fits. injection same as same.
    rewrite operate_value, !position_value in fits.
    cbn [operate] in fits.
    rewrite <- value_a, <- value_b in *.
    apply nonnull_address in nonnull_p, nonnull_q; try assumption.
    assert (kind : classify_sub (typeof a) (typeof b) = sub_case_pp ta).
    { now destruct points_a, points_b. }
    cbv [isBinOpResultType sem_binary_operation' sem_sub sem_sub_pp sizeof].
    rewrite kind, complete, <- size_is. split.
    - grant; [|now apply granted_isptr|now apply granted_isptr|now apply (plain_pointer _ ta)
              |now apply (plain_pointer _ tb)|apply granted_bool; rep_lia..].
      change (H |-- denote_tc_samebase (eval_expr a rho) (eval_expr b rho)). apply prop_right.
      destruct (eval_expr a rho) as [| | | | |c i], (eval_expr b rho) as [| | | | |d j];
        try contradiction.
      cbn [block_of sameblock] in *. now destruct (peq c d).
    - exists i64. rewrite !operate_value, !position_value, <- value_a, <- value_b.
      cbn [run_num operate].
      destruct (eval_expr a rho) as [| | | | |c i], (eval_expr b rho) as [| | | | |d j];
        try contradiction.
      cbn [block_of position] in *. split; [reflexivity|]. split.
      { apply (toward_zero_range _ _ _ fits). clear - moderate. Z.quot_rem_to_equations. nia. }
      destruct (eq_block c d); [|contradiction].
      destruct (zlt 0 size); [|lia]. destruct (zle size Ptrofs.max_signed); [|rep_lia].
      unfold Ptrofs.divs, Ptrofs.sub. rewrite !Ptrofs.signed_repr by (exact fits || rep_lia).
      cbv [force_val andb proj_sumbool integer_value].
      now rewrite Vptrofs_unfold_true, ptrofs_to_int64_repr.
  Qed.

  Lemma binary_sound (op : binary_operation) (a b : expr) (x y : code) :
    evaluates L E rho a x -> evaluates L E rho b y ->
    operation_sound op a b (binary_code S op (typeof a) (typeof b) x y).
  Proof.
    assert (never : operation_sound op a b None) by easy.
    assert (integer : forall e t z, is_integer rho e t z ->
      yield_of (typeof e) = Some (Integer t)).
    { intros e t z [-> _]. apply integer_yield. }
    unfold binary_code. destruct x as [x|p], y as [y|q]; intros [ta left_] [tb right_];
      rewrite ?(integer _ _ _ left_), ?(integer _ _ _ right_);
      rewrite ?(pointer_yield _ _ (proj1 left_)), ?(pointer_yield _ _ (proj1 right_)).
    - intros s result checks ty. now apply integer_sound.
    - destruct op; try exact never; [apply (index_sound _ _ _ _ _ _ right_ left_)|..];
        destruct x as [[]| | | | | |]; try exact never; eapply null_test_sound; eauto.
    - destruct op; try exact never; try apply (index_sound _ _ _ _ _ _ left_ right_);
        destruct y as [[]| | | | | |]; try exact never; eapply null_test_sound; eauto.
    - destruct op; (eapply distance_sound || eapply pointers_test_sound); eassumption.
  Qed.
End PointerOperators.
