(** The code that [Compile] gives each conversion and operator agrees with the semantics, provided
    that its checks pass. *)
From Coq Require Import ZArith List Bool Lia.
From Wand2Coq Require Import Scalar Memory Operators Base Separation Regions Conversions.
From Wand2Coq Require Import Code Compile HeapLaws.
Import ListNotations.

Lemma scalar_yield (ty : type) (s : scalar) : scalar_of ty = Some s -> yield_of ty = Some s.
Proof. now destruct ty. Qed.

Lemma yield_kind (ty : type) (s : scalar) : yield_of ty = Some s -> kind ty = Some s.
Proof.
  unfold yield_of. destruct ty as [|[] [] a|[] a|? a|? a|? ? a| | |]; cbn; try discriminate.
  all: now destruct (is_noattr a).
Qed.

Lemma same_integer_eq (a b : integer) : same_integer a b = true -> a = b.
Proof. destruct a, b; reflexivity || discriminate. Qed.

Lemma promoted_promotion (t : integer) : promotion t = promoted t.
Proof. now destruct t. Qed.

Lemma promoted_range (t : integer) (z : Z) : in_range t z -> in_range (promoted t) z.
Proof. apply includes_range. now destruct t. Qed.

Lemma common_usual (a b : integer) : usual_type a b = common a b.
Proof. destruct a, b; reflexivity. Qed.

(** The value of [z] after a conversion to [t]. *)
Definition converted (t : integer) (z : Z) : Z :=
  match t with u1 => Z.b2z (negb (z =? 0)) | _ => wrap t z end.

Lemma bool_in_range (t : integer) (b : bool) : in_range t (Z.b2z b).
Proof. pose proof (zero_in_range t). unfold in_range. destruct b; cbn [Z.b2z]; lia. Qed.

Lemma converted_range (t : integer) (z : Z) : in_range t (converted t z).
Proof. destruct t; apply wrap_in_range || apply bool_in_range. Qed.

Lemma converted_unchanged (t : integer) (z : Z) : in_range t z -> converted t z = z.
Proof.
  destruct t; try apply wrap_unchanged. intros range.
  now assert (z = 0 \/ z = 1) as [-> | ->] by (red in range; cbn in range; lia).
Qed.

Lemma converted_common (a b : integer) (z : Z) : converted (common a b) z = wrap (common a b) z.
Proof. destruct a, b; reflexivity. Qed.

Lemma neutral_same (a b : integer) (z : Z) :
  is_neutral (Integer a) (Integer b) = true -> in_range a z ->
  of_integer a z = of_integer b (converted b z).
Proof.
  intros neutral range. transitivity (of_integer b z).
  - destruct a, b; discriminate neutral || reflexivity.
  - destruct (includes b a) eqn:included.
    + now rewrite converted_unchanged by (eapply includes_range; eassumption).
    + symmetry. destruct a, b; discriminate || now apply of_integer_wrap.
Qed.

Lemma nonnull_address (p : val) : is_pointer_or_null p -> p <> nullval -> isptr p.
Proof. now destruct p. Qed.

Lemma address_in_range (p : val) : isptr p -> is_pointer_or_null p.
Proof. now destruct p. Qed.

Lemma same_block_addresses (p q : val) :
  isptr p -> isptr q -> block_of p = block_of q -> same_block p q = true.
Proof. destruct p, q; try contradiction. intros _ _. apply Pos.eqb_eq. Qed.

Section Values.
  Context (L : places) (E : store).

  Definition tests (c : test) (b : bool) : Prop := claim (run_test L E c) <-> b = true.

  Lemma tests_not (c : test) (b : bool) : tests c b -> tests (Not c) (negb b).
  Proof.
    unfold tests. change (claim (run_test L E (Not c))) with (~ claim (run_test L E c)).
    intros ->. now destruct b.
  Qed.

  Lemma tests_negation (c : test) (b : bool) : tests c b -> tests (negation c) (negb b).
  Proof.
    destruct c as [| |c]; try apply tests_not. unfold tests, negation.
    change (claim (run_test L E (Not c))) with (~ claim (run_test L E c)).
    destruct (decision (run_test L E c)), b; cbn; intuition discriminate.
  Qed.

  Lemma tests_nonzero (a : num) : tests (nonzero a) (negb (run_num L E a =? 0)).
  Proof. apply tests_not, iff_sym, Z.eqb_eq. Qed.

  Lemma tests_same (p q : ptr) :
    tests (Same p q) (if val_eq_dec (run_ptr L E p) (run_ptr L E q) then true else false).
  Proof. now destruct val_eq_dec. Qed.

  Lemma truth_tests (c : test) : exists b, tests c b /\ run_num L E (Truth c) = Z.b2z b.
  Proof.
    change (run_num L E (Truth c)) with (if decision (run_test L E c) then 1 else 0).
    destruct decision; [exists true | exists false]; now unfold tests.
  Qed.

  Lemma truth_value (c : test) (b : bool) : tests c b -> run_num L E (Truth c) = Z.b2z b.
  Proof.
    destruct (truth_tests c) as (b' & tested & ->). unfold tests in *. rewrite tested.
    now intros ->%eq_true_iff_eq.
  Qed.

  Lemma tests_test_of (a : num) : tests (test_of a) (negb (run_num L E a =? 0)).
  Proof.
    destruct a; try apply tests_nonzero. now destruct (truth_tests c) as ([] & tested & ->).
  Qed.

  Lemma convert_value (from to : integer) (a : num) :
    in_range from (run_num L E a) ->
    run_num L E (convert from to a) = converted to (run_num L E a).
  Proof.
    intros range. unfold convert. destruct (includes to from) eqn:included.
    - now rewrite converted_unchanged by (eapply includes_range; eassumption).
    - assert (boolean : forall c, run_num L E (Truth c) = converted to (run_num L E (Truth c))).
      { intros c. destruct (truth_tests c) as (b & _ & ->).
        now rewrite converted_unchanged by apply bool_in_range. }
      assert (literal : forall z,
        run_num L E (Literal (wrap to z)) = wrap to (run_num L E (Literal z))) by reflexivity.
      assert (wrapped : run_num L E (Wrap to a) = wrap to (run_num L E a)) by reflexivity.
      pose proof (truth_value _ _ (tests_nonzero a)) as tested. clear range included.
      unfold converted in *. destruct a.
      1: destruct to; [exact tested | exact (literal _) ..].
      5: destruct to; exact (boolean _).
      all: destruct to; [exact tested | exact wrapped ..].
  Qed.

  (** The semantics gives [result], which is the value of [c], a scalar of the kind [s]. *)
  Definition yields (result : option val) (s : scalar) (c : code) : Prop :=
    match s, c with
    | Integer t, NumCode a =>
        in_range t (run_num L E a) /\ result = Some (of_integer t (run_num L E a))
    | Pointer, PtrCode p => is_pointer_or_null (run_ptr L E p) /\ result = Some (run_ptr L E p)
    | _, _ => False
    end.

  Lemma yields_defined (result : option val) (s : scalar) (c : code) :
    yields result s c -> exists v, result = Some v /\ yields (Some v) s c.
  Proof. destruct s, c; try contradiction; intros [range ->]; now eexists. Qed.

  Lemma yields_truth (t : integer) (c : test) (b : bool) :
    tests c b -> yields (Some (of_integer t (Z.b2z b))) (Integer t) (NumCode (Truth c)).
  Proof.
    intros tested. unfold yields. rewrite (truth_value c b tested). auto using bool_in_range.
  Qed.

  Lemma comparison_sound (op : binary_operation) (a b : num) (c : test) :
    comparison_test op a b = Some c ->
    yields (compare op (run_num L E a) (run_num L E b)) (Integer i32) (NumCode (Truth c)).
  Proof.
    destruct op; intros [= <-]; apply (yields_truth i32); try apply tests_not; apply iff_sym.
    all: apply Z.eqb_eq || apply Z.ltb_lt || apply Z.leb_le.
  Qed.
End Values.

Section Checks.
  Context (L : places) (E : store) (H F : mpred) (h : heap) (holds : satisfies (H * F)%logic h).

  (** If there is code and its checks pass, it has the property [P]. *)
  Definition gives {A : Type} (compiled : checked A) (P : A -> Prop) : Prop :=
    match compiled with Some (a, checks) => Forall (passes L E H) checks -> P a | None => True end.

  Lemma gives_then {A B : Type} (first : checked A) (next : A -> checked B) P Q :
    gives first P -> (forall a, P a -> gives (next a) Q) -> gives (with_checks first next) Q.
  Proof.
    destruct first as [[a before]|]; cbn; trivial. intros now_ later. specialize (later a).
    destruct (next a) as [[b after]|]; cbn in *; trivial. rewrite Forall_app. tauto.
  Qed.

  Lemma gives_weaken {A : Type} (compiled : checked A) (P Q : A -> Prop) :
    gives compiled P -> (forall a, P a -> Q a) -> gives compiled Q.
  Proof. destruct compiled as [[a checks]|]; cbn; auto. Qed.

  Lemma gives_use {A : Type} {compiled : checked A} {a : A} {checks : list check} (P : A -> Prop) :
    compiled = Some (a, checks) -> Forall (passes L E H) checks -> gives compiled P -> P a.
  Proof. intros ->. cbn. auto. Qed.

  Definition computes (result : option val) (typed : scalar * code) : Prop :=
    yields L E result (fst typed) (snd typed).

  (** * Pointers *)

  Local Transparent valid_pointer weak_valid_pointer.

  Lemma checked_valid (p : val) : (H |-- valid_pointer p) -> is_valid h p = true.
  Proof.
    intros valid. exact (derives_at _ _ h (valid_frame p F) (framed_mono _ _ _ _ valid holds)).
  Qed.

  Lemma checked_weakly_valid (p : val) :
    (H |-- weak_valid_pointer p) -> is_weakly_valid h p = true.
  Proof.
    intros valid.
    exact (derives_at _ _ h (weak_valid_frame p F) (framed_mono _ _ _ _ valid holds)).
  Qed.

  Lemma equality_sound (p q : val) :
    is_pointer_or_null p -> is_pointer_or_null q -> eq_testable H p q ->
    equal_pointers h p q = Some (if val_eq_dec p q then true else false).
  Proof.
    unfold equal_pointers. intros range_p range_q [[first second] | (related & first & second)].
    - unfold is_weakly_valid. rewrite !checked_valid by assumption. now destruct (_ || _).
    - rewrite !checked_weakly_valid by assumption. unfold is_null.
      destruct (val_eq_dec p nullval), (val_eq_dec q nullval); trivial.
      rewrite same_block_addresses; trivial; try now apply nonnull_address. tauto.
  Qed.

  Lemma pointer_test_sound (op : binary_operation) (p q : ptr) :
    is_pointer_or_null (run_ptr L E p) -> is_pointer_or_null (run_ptr L E q) ->
    gives (pointer_test_code op p q)
      (computes (compare_pointers h op (run_ptr L E p) (run_ptr L E q))).
  Proof.
    intros range_p range_q.
    pose proof (comparison_sound L E op (Position p) (Position q)) as order.
    destruct op; try exact I; intros check%Forall_inv; unfold compare_pointers.
    1-2: rewrite equality_sound by assumption; apply (yields_truth L E i32).
    1-2: auto using tests_not, tests_same.
    all: destruct check as ((? & ? & ?) & ? & ?).
    all: rewrite same_block_addresses, !checked_weakly_valid by auto using nonnull_address.
    all: now apply order.
  Qed.

  Lemma to_pointer_pointer (ty : type) (p : val) :
    kind ty = Some Pointer -> is_pointer_or_null p -> to_pointer ty p = Some p.
  Proof. unfold to_pointer. intros -> range. destruct p; try easy. now rewrite range. Qed.

  Lemma to_pointer_zero (ty : type) (t : integer) :
    kind ty = Some (Integer t) -> to_pointer ty (of_integer t 0) = Some nullval.
  Proof.
    unfold to_pointer. intros ->. now rewrite to_of_integer by apply (bool_in_range t false).
  Qed.

  (** * Conditions and casts *)

  Lemma condition_sound (ty : type) (s : scalar) (c : code) (v : val) :
    kind ty = Some s -> yields L E (Some v) s c ->
    gives (condition_code c) (fun c => exists b, truth h ty v = Some b /\ tests L E c b).
  Proof.
    unfold truth. intros ->. destruct s, c; try contradiction; intros [range [= ->]].
    - intros _. rewrite to_of_integer by assumption. eauto using tests_test_of.
    - intros check%Forall_inv. rewrite equality_sound by easy.
      eexists. split; [reflexivity | apply tests_not, (tests_same L E p Null)].
  Qed.

  Lemma cast_sound (from to : type) (s s' : scalar) (c : code) (v : val) :
    kind from = Some s -> kind to = Some s' -> yields L E (Some v) s c ->
    gives (cast_code (Some s) (Some s') c) (yields L E (cast h from to v) s').
  Proof.
    intros source target operand. pose proof (condition_sound from s c v source operand) as tested.
    unfold cast. rewrite target.
    destruct s as [t|], c as [a|p]; try contradiction;
      destruct operand as [range [= ->]], s' as [t'|].
    - intros _. unfold yields, truth. rewrite source, convert_value, to_of_integer by assumption.
      split; [apply converted_range | now destruct t'].
    - destruct a as [[]| | | | | |]; try exact I. split; [easy | now apply to_pointer_zero].
    - destruct t'; try exact I. intros (b & -> & same)%tested. now apply (yields_truth L E u1).
    - split; [assumption | now apply to_pointer_pointer].
  Qed.

  Lemma neutral_sound (result : option val) (s s' : scalar) (c : code) :
    is_neutral s s' = true -> yields L E result s c ->
    gives (cast_code (Some s) (Some s') c) (yields L E result s').
  Proof.
    destruct s as [t|], c as [a|p]; try contradiction; destruct s' as [t'|];
      intros neutral operand.
    - intros _. destruct operand as [range ->]. unfold yields. rewrite convert_value by assumption.
      split; [apply converted_range | f_equal; now apply neutral_same].
    - now destruct t.
    - now destruct t'.
    - now intros _.
  Qed.

  (** * Integers *)

  Lemma bounded_sound (t : integer) (a : num) :
    gives (typed_num t (bounded t a)) (computes (arithmetic t (run_num L E a))).
  Proof.
    unfold bounded, arithmetic. destruct (is_signed t).
    - intros range%Forall_inv. now rewrite fits_range.
    - split; [apply wrap_in_range | reflexivity].
  Qed.

  Lemma unary_sound (op : unary_operation) (ty : type) (s : scalar) (c : code) (v : val) :
    kind ty = Some s -> yields L E (Some v) s c ->
    gives (unary_code op (Some s) c) (computes (unary h op ty v)).
  Proof.
    intros known operand. unfold unary. destruct op; try exact I.
    { eapply gives_then; [eapply condition_sound; eassumption|].
      intros tested (b & -> & same) _. now apply (yields_truth L E i32), tests_negation. }
    all: destruct s as [t|], c as [a|]; try exact I; destruct operand as [range [= ->]].
    all: rewrite known, to_of_integer, promoted_promotion by assumption.
    - now destruct (complement_wraps _ _ (promoted_range _ _ range)) as [result ->].
    - apply (bounded_sound _ (Negate a)).
  Qed.

  Lemma divisible_sound (t : integer) (a b : num) (more : list check) :
    in_range t (run_num L E a) -> in_range t (run_num L E b) ->
    Forall (passes L E H)
      (Holds (nonzero b) :: if is_signed t then Fits t (Operate Quotient a b) :: more else []) ->
    run_num L E b <> 0 /\ in_range t (Z.quot (run_num L E a) (run_num L E b)).
  Proof.
    intros range_a range_b [divisor checks]%Forall_cons_iff. split; [exact divisor|].
    destruct (is_signed t) eqn:sign; [exact (Forall_inv checks)|].
    apply quot_in_range; [assumption|]. apply unsigned_positive in range_b; [|assumption].
    change (run_num L E b <> 0) in divisor. lia.
  Qed.

  Lemma shiftable_sound (n : num) (width : Z) (more : list check) :
    Forall (passes L E H)
      (Holds (Compare AtMost (Literal 0) n) :: Holds (Compare Less n (Literal width)) :: more) ->
    (0 <=? run_num L E n) && (run_num L E n <? width) = true /\ Forall (passes L E H) more.
  Proof. rewrite !Forall_cons_iff, andb_true_iff, Z.leb_le, Z.ltb_lt, and_assoc. trivial. Qed.

  Lemma integer_sound (op : binary_operation) (ta tb : integer) (x y : num) :
    in_range ta (run_num L E x) -> in_range tb (run_num L E y) ->
    gives (integer_code op ta tb x y)
      (computes (integer_operation op ta tb (run_num L E x) (run_num L E y))).
  Proof.
    intros range_x range_y. unfold integer_code, integer_operation.
    rewrite common_usual, promoted_promotion.
    pose proof (converted_range (common ta tb) (run_num L E x)) as range_a.
    pose proof (converted_range (common ta tb) (run_num L E y)) as range_b.
    rewrite <- !converted_common.
    rewrite <- (convert_value L E _ _ _ range_x), <- (convert_value L E _ _ _ range_y) in *.
    set (t := common ta tb) in *. set (a := convert ta t x) in *. set (b := convert tb t y) in *.
    destruct (bitwise_in_range _ _ _ range_a range_b) as (? & ? & ?).
    apply promoted_range in range_x. destruct op.
    1-3: exact (bounded_sound t (Operate _ a b)).
    1-2: intros [divisor quotient]%divisible_sound; trivial.
    1-2: rewrite fits_range, (proj2 (Z.eqb_neq _ _)) by assumption; split; trivial.
    1: now apply rem_in_range.
    1-3: now split.
    3-8: intros _; now apply comparison_sound.
    - intros [-> [sign result]%Forall_app]%shiftable_sound. rewrite (proj2 (Z.leb_le _ _)).
      + exact (bounded_sound _ (Operate ShiftLeft x y) result).
      + destruct (is_signed (promoted ta)) eqn:signed;
          [exact (Forall_inv sign) | eapply unsigned_positive; eassumption].
    - intros checks. rewrite (proj1 (shiftable_sound _ _ _ checks)). split; [|reflexivity].
      exact (shiftr_in_range _ _ _ range_x (Forall_inv checks)).
  Qed.

  (** * Binary operators *)

  Context (S : scope).

  Lemma element_stride (pointer : type) (size : Z) :
    element_size S pointer = Some size -> stride (scope_types S) pointer = Some size.
  Proof. unfold element_size. destruct pointer; cbn; try discriminate; now destruct is_noattr. Qed.

  Lemma index_sound (pointer : type) (p : ptr) (i : num) :
    is_pointer_or_null (run_ptr L E p) ->
    gives (index_code S pointer p i)
      (computes (advance (scope_types S) pointer (run_ptr L E p) (run_num L E i))).
  Proof.
    intros range. unfold index_code, advance.
    destruct (element_size S pointer) as [size|] eqn:known; [|exact I].
    rewrite (element_stride _ _ known). intros address%Forall_inv%(nonnull_address _ range).
    split; [now apply address_in_range, isptr_offset|].
    change (run_ptr L E (Shift p _)) with (offset (run_ptr L E p) (size * run_num L E i)).
    now destruct (run_ptr L E p).
  Qed.

  Lemma distance_sound (pointer : type) (p q : ptr) :
    is_pointer_or_null (run_ptr L E p) -> is_pointer_or_null (run_ptr L E q) ->
    gives (distance_code S pointer p q)
      (computes (distance (scope_types S) pointer (run_ptr L E p) (run_ptr L E q))).
  Proof.
    intros range_p range_q. unfold distance_code, distance.
    destruct (element_size S pointer) as [size|] eqn:known; [|exact I].
    rewrite (element_stride _ _ known).
    destruct (Z.ltb_spec 0 size), (size <=? greatest i32); try exact I.
    intros checks. cbn [snd] in checks. rewrite !Forall_cons_iff in checks.
    destruct checks as (? & ? & ? & gap & _).
    rewrite same_block_addresses, fits_range
      by first [assumption | now apply nonnull_address | now apply Pos2Z.inj].
    split; [now apply quot_in_range | reflexivity].
  Qed.

  Lemma binary_sound (op : binary_operation) (ta tb : type) (sa sb : scalar) (a b : code) v w :
    yield_of ta = Some sa -> yield_of tb = Some sb ->
    yields L E (Some v) sa a -> yields L E (Some w) sb b ->
    gives (binary_code S op ta tb a b) (computes (binary (scope_types S) h op ta tb v w)).
  Proof.
    intros known_a known_b. unfold binary_code, binary. rewrite known_a, known_b.
    apply yield_kind in known_a, known_b. rewrite known_a, known_b.
    destruct sa as [s|], a as [x|p]; try contradiction; intros [range_a [= ->]].
    all: destruct sb as [t|], b as [y|q]; try contradiction; intros [range_b [= ->]].
    all: rewrite ?to_of_integer by assumption.
    all: rewrite ?(to_pointer_pointer ta), ?(to_pointer_pointer tb) by assumption.
    - now apply integer_sound.
    - destruct op; try exact I; [now apply index_sound | |].
      all: destruct x as [[]| | | | | |]; try exact I; rewrite to_pointer_zero by assumption.
      all: now apply (pointer_test_sound _ Null q).
    - destruct op; try exact I;
        [now apply index_sound | now apply (index_sound _ _ (Negate y)) | |].
      all: destruct y as [[]| | | | | |]; try exact I; rewrite to_pointer_zero by assumption.
      all: now apply (pointer_test_sound _ p Null).
    - destruct op; now (apply distance_sound || apply pointer_test_sound).
  Qed.
End Checks.
