(** VST's casts and integer operators, on values that encode numbers. *)
From Wand2Coq Require Import Floyd Scalar Base Cells Code Compile Ranges.

Definition is_long_integer (t : integer) : bool := match t with i64 | u64 => true | _ => false end.

Definition sign_of (t : integer) : signedness := if is_signed t then Signed else Unsigned.

(** The types in which C computes. *)
Definition computes_in (t : integer) : Prop := t = i32 \/ t = u32 \/ t = i64 \/ t = u64.

Ltac by_type promotion := destruct promotion as [-> | [-> | [-> | ->]]].

Lemma common_computes (a b : integer) : computes_in (common a b).
Proof. unfold computes_in. destruct a, b; cbn; tauto. Qed.

Lemma promoted_computes (t : integer) : computes_in (promoted t).
Proof. unfold computes_in. destruct t; cbn; tauto. Qed.

Lemma promoted_range (t : integer) (z : Z) : in_range t z -> in_range (promoted t) z.
Proof. apply includes_range. now destruct t. Qed.

(** * Reading a word *)

Section Reading.
  Context {t : integer} {z : Z} (range : in_range t z).

  Lemma read_i32 : includes i32 t = true -> Int.signed (Int.repr z) = z.
  Proof. intros inside. apply Int.signed_repr, (includes_range _ _ _ inside range). Qed.

  Lemma read_u32 : includes u32 t = true -> Int.unsigned (Int.repr z) = z.
  Proof. intros inside. apply Int.unsigned_repr, (includes_range _ _ _ inside range). Qed.

  Lemma read_i64 : includes i64 t = true -> Int64.signed (Int64.repr z) = z.
  Proof. intros inside. apply Int64.signed_repr, (includes_range _ _ _ inside range). Qed.

  Lemma read_u64 : includes u64 t = true -> Int64.unsigned (Int64.repr z) = z.
  Proof. intros inside. apply Int64.unsigned_repr, (includes_range _ _ _ inside range). Qed.
End Reading.

(** Rewrites each word that is read in a way that its known range allows. *)
Ltac read_words :=
  repeat match goal with
  | range : in_range _ ?z |- context [Int.signed (Int.repr ?z)] => rewrite (read_i32 range eq_refl)
  | range : in_range _ ?z |- context [Int.unsigned (Int.repr ?z)] =>
      rewrite (read_u32 range eq_refl)
  | range : in_range _ ?z |- context [Int64.signed (Int64.repr ?z)] =>
      rewrite (read_i64 range eq_refl)
  | range : in_range _ ?z |- context [Int64.unsigned (Int64.repr ?z)] =>
      rewrite (read_u64 range eq_refl)
  end.

Lemma int_equal (t : integer) (x y : Z) :
  in_range t x -> in_range t y -> is_long_integer t = false ->
  Int.eq (Int.repr x) (Int.repr y) = (x =? y).
Proof.
  intros range_x range_y short. destruct (Z.eqb_spec x y) as [->|differ]; [apply Int.eq_true|].
  apply Int.eq_false. intros same. apply differ.
  generalize (f_equal Int.signed same) (f_equal Int.unsigned same).
  destruct t; try discriminate; now read_words.
Qed.

Lemma long_equal (t : integer) (x y : Z) :
  in_range t x -> in_range t y -> Int64.eq (Int64.repr x) (Int64.repr y) = (x =? y).
Proof.
  intros range_x range_y. destruct (Z.eqb_spec x y) as [->|differ]; [apply Int64.eq_true|].
  apply Int64.eq_false. intros same. apply differ.
  generalize (f_equal Int64.signed same) (f_equal Int64.unsigned same).
  destruct t; now read_words.
Qed.

Lemma int_is_zero (t : integer) (z : Z) :
  in_range t z -> is_long_integer t = false -> Int.eq (Int.repr z) Int.zero = (z =? 0).
Proof. intros. apply (int_equal t); auto using zero_range. Qed.

Lemma long_is_zero (t : integer) (z : Z) :
  in_range t z -> Int64.eq (Int64.repr z) Int64.zero = (z =? 0).
Proof. intros. apply (long_equal t); auto using zero_range. Qed.

Lemma integer_value_typed (t : integer) (z : Z) :
  in_range t z -> tc_val (integer_type t) (integer_value t z).
Proof.
  intros range. destruct t; cbv [tc_val integer_type integer_value is_int is_long];
    read_words; try exact I; try apply range.
  assert (z = 0 \/ z = 1) as [-> | ->] by (unfold_ranges; lia); [now left|now right].
Qed.

(** * Casts *)

Lemma wrap_value (t : integer) (z : Z) :
  computes_in t -> integer_value t (wrap t z) = integer_value t z.
Proof.
  intros promotion. pose proof (wrap_congruent t z) as congruent.
  by_type promotion; unfold integer_value; f_equal;
    apply Int.eqm_samerepr || apply Int64.eqm_samerepr; exact congruent.
Qed.

Lemma low_word (z : Z) : Int.repr (Int64.unsigned (Int64.repr z)) = Int.repr z.
Proof.
  apply Int.eqm_samerepr, Zbits.eqmod_sym, (Zbits.eqmod_divides Int64.modulus).
  - apply Int64.eqm_unsigned_repr.
  - now exists Int.modulus.
Qed.

Lemma narrowed (t : integer) (bits y z : Z) :
  two_p bits = greatest t - least t + 1 -> (two_p bits | Int.modulus) ->
  Zbits.eqmod (two_p bits) y (Int.unsigned (Int.repr z)) -> in_range t y -> wrap t z = y.
Proof.
  intros size divides congruent range.
  assert (Zbits.eqmod (two_p bits) y z) as [k equation].
  { apply (Zbits.eqmod_trans _ _ _ _ congruent), Zbits.eqmod_sym.
    exact (Zbits.eqmod_divides _ _ _ _ (Int.eqm_unsigned_repr z) divides). }
  apply (wrap_unique t y z k range). now rewrite <- size.
Qed.

Lemma sign_extended (t : integer) (bits z : Z) :
  (t, bits) = (i8, 8) \/ (t, bits) = (i16, 16) ->
  Int.sign_ext bits (Int.repr z) = Int.repr (wrap t z).
Proof.
  intros kind. rewrite <- (Int.repr_signed (Int.sign_ext _ _)). f_equal. symmetry.
  pose proof (Int.sign_ext_range bits (Int.repr z)) as range.
  destruct kind as [[= -> ->] | [= -> ->]];
    (eapply narrowed; [| |apply Int.eqmod_sign_ext; now split|]; try reflexivity;
     [now apply Z.mod_divide|]).
  - change (two_p (8 - 1)) with 128 in range. unfold_ranges. rep_lia.
  - change (two_p (16 - 1)) with 32768 in range. unfold_ranges. rep_lia.
Qed.

Lemma zero_extended (t : integer) (bits z : Z) :
  (t, bits) = (u8, 8) \/ (t, bits) = (u16, 16) ->
  Int.zero_ext bits (Int.repr z) = Int.repr (wrap t z).
Proof.
  intros kind. rewrite <- (Int.repr_unsigned (Int.zero_ext _ _)). f_equal. symmetry.
  pose proof (Int.zero_ext_range bits (Int.repr z)) as range.
  destruct kind as [[= -> ->] | [= -> ->]];
    (eapply narrowed; [| |apply Int.eqmod_zero_ext; now split|]; try reflexivity;
     [now apply Z.mod_divide|]).
  - change (two_p 8) with 256 in range. unfold_ranges. rep_lia.
  - change (two_p 16) with 65536 in range. unfold_ranges. rep_lia.
Qed.

Lemma cast_to_bool (a : integer) (z : Z) :
  in_range a z ->
  sem_cast (integer_type a) (integer_type u1) (integer_value a z)
  = Some (integer_value u1 (converted u1 z)).
Proof.
  intros range.
  destruct a; cbv [sem_cast classify_cast integer_type integer_value sem_cast_i2bool
      sem_cast_l2bool];
    rewrite ?(int_is_zero _ _ range eq_refl), ?(long_is_zero _ _ range); unfold converted;
    now destruct (z =? 0).
Qed.

Lemma cast_integer (a b : integer) (z : Z) :
  in_range a z ->
  sem_cast (integer_type a) (integer_type b) (integer_value a z)
  = Some (integer_value b (converted b z)).
Proof.
  intros range. destruct b; [now apply cast_to_bool|..]; unfold converted;
    rewrite ?wrap_value by (unfold computes_in; tauto); unfold integer_value at 2;
    rewrite <- ?(sign_extended i8 8), <- ?(sign_extended i16 16) by tauto;
    rewrite <- ?(zero_extended u8 8), <- ?(zero_extended u16 16) by tauto;
    destruct a; try reflexivity;
    cbv [sem_cast classify_cast integer_type integer_value Archi.ptr64 sem_cast_i2l sem_cast_l2i
         cast_int_long cast_int_int];
    rewrite ?low_word; now read_words.
Qed.

Lemma integer_truth (t : integer) (z : Z) :
  in_range t z ->
  Cop2.bool_val (integer_type t) (integer_value t z) = Some (negb (z =? 0))
  /\ strict_bool_val (integer_value t z) (integer_type t) = Some (negb (z =? 0)).
Proof.
  intros range.
  destruct t; cbv [Cop2.bool_val bool_val_i bool_val_l strict_bool_val integer_type integer_value];
    now rewrite ?(int_is_zero _ _ range eq_refl), ?(long_is_zero _ _ range).
Qed.

(** * Operators on operands of their common type *)

Definition on_words (on_int : signedness -> int -> int -> option val)
    (on_long : signedness -> int64 -> int64 -> option val) (t : integer) (x y : Z) : option val :=
  if is_long_integer t then on_long (sign_of t) (Int64.repr x) (Int64.repr y)
  else on_int (sign_of t) (Int.repr x) (Int.repr y).

Lemma classify_common (a b : integer) :
  classify_binarith (integer_type a) (integer_type b)
  = (if is_long_integer (common a b) then bin_case_l else bin_case_i) (sign_of (common a b)).
Proof. now destruct a, b. Qed.

Lemma classify_shifted (a b : integer) :
  classify_shift (integer_type a) (integer_type b)
  = (if is_long_integer (promoted a)
     then if is_long_integer b then shift_case_ll else shift_case_li
     else if is_long_integer b then shift_case_il else shift_case_ii) (sign_of (promoted a)).
Proof. now destruct a, b. Qed.

Lemma usual_conversions on_int on_long on_float on_single (a b : integer) (x y : Z) :
  in_range a x -> in_range b y ->
  sem_binarith on_int on_long on_float on_single (integer_type a) (integer_type b)
    (integer_value a x) (integer_value b y)
  = on_words on_int on_long (common a b) (converted (common a b) x) (converted (common a b) y).
Proof.
  intros range_x range_y. unfold sem_binarith. rewrite classify_common.
  generalize (cast_integer a (common a b) x range_x) (cast_integer b (common a b) y range_y).
  generalize (common a b) (common_computes a b). intros t promotion.
  by_type promotion; cbv -[sem_cast converted Int.repr Int64.repr]; now intros -> ->.
Qed.

Lemma xor_words (x y : Z) : Int.xor (Int.repr x) (Int.repr y) = Int.repr (Z.lxor x y).
Proof.
  apply Int.same_bits_eq. intros. now rewrite Int.bits_xor, !Int.testbit_repr, Z.lxor_spec.
Qed.

Lemma xor_long_words (x y : Z) : Int64.xor (Int64.repr x) (Int64.repr y) = Int64.repr (Z.lxor x y).
Proof.
  apply Int64.same_bits_eq. intros. now rewrite Int64.bits_xor, !Int64.testbit_repr, Z.lxor_spec.
Qed.

Definition binary_operation_of (op : operator) : binary_operation :=
  match op with
  | Plus => Oadd | Minus => Osub | Times => Omul | Quotient => Odiv | Remainder => Omod
  | BitAnd => Oand | BitOr => Oor | BitXor => Oxor | ShiftLeft => Oshl | ShiftRight => Oshr
  end.

Section Operators.
  Context {cs : compspecs} (a b : integer) (x y : Z).
  Context (range_x : in_range a x) (range_y : in_range b y).

  Definition applied (op : binary_operation) : option val :=
    sem_binary_operation' op (integer_type a) (integer_type b)
      (integer_value a x) (integer_value b y).

  Lemma add_is_arithmetic : classify_add (integer_type a) (integer_type b) = add_default.
  Proof. clear. now destruct a, b. Qed.

  Lemma sub_is_arithmetic : classify_sub (integer_type a) (integer_type b) = sub_default.
  Proof. clear. now destruct a, b. Qed.

  Lemma cmp_is_arithmetic : classify_cmp (integer_type a) (integer_type b) = cmp_default.
  Proof. clear. now destruct a, b. Qed.

  Lemma arithmetic_value (op : operator) :
    let t := common a b in
    op <> ShiftLeft -> op <> ShiftRight ->
    (op = Quotient \/ op = Remainder -> converted t y <> 0) ->
    applied (binary_operation_of op)
    = Some (integer_value t (operate op (converted t x) (converted t y))).
  Proof.
    cbv zeta. intros not_left not_right divisor.
    destruct op; try congruence;
      cbv [applied binary_operation_of sem_binary_operation' sem_add sem_sub sem_sub_default
           sem_mul sem_div sem_mod sem_and sem_or sem_xor operate];
      rewrite ?add_is_arithmetic, ?sub_is_arithmetic, usual_conversions by assumption;
      revert divisor;
      generalize (converted_range (common a b) x) (converted_range (common a b) y);
      generalize (converted (common a b) x) (converted (common a b) y);
      generalize (common a b) (common_computes a b); clear;
      intros t promotion m n range_m range_n divisor; by_type promotion;
      cbv [on_words is_long_integer sign_of is_signed least Z.ltb Z.compare integer_value];
      do 2 f_equal;
      auto using add_repr, add64_repr, sub_repr, sub64_repr, mul_repr, mul64_repr, and_repr,
        and64_repr, or_repr, or64_repr, xor_words, xor_long_words;
      cbv [Int.divs Int.divu Int.mods Int.modu Int64.divs Int64.divu Int64.mods Int64.modu];
      read_words; try reflexivity; assert (n <> 0) by tauto; unfold_ranges;
      now rewrite ?Z.quot_div_nonneg, ?Z.rem_mod_nonneg by lia.
  Qed.

  Definition compares (c : comparison) (m n : Z) : bool :=
    match c with
    | Ceq => m =? n | Cne => negb (m =? n)
    | Clt => m <? n | Cgt => n <? m | Cle => negb (n <? m) | Cge => negb (m <? n)
    end.

  Lemma less_decided (m n : Z) : (if zlt m n then true else false) = (m <? n).
  Proof. clear. destruct (zlt m n); lia. Qed.

  Lemma comparison_value (c : comparison) :
    sem_cmp c (integer_type a) (integer_type b) (integer_value a x) (integer_value b y)
    = Some (bool2val (compares c (converted (common a b) x) (converted (common a b) y))).
  Proof.
    unfold sem_cmp, sem_cmp_default. rewrite cmp_is_arithmetic, usual_conversions by assumption.
    generalize (converted_range (common a b) x) (converted_range (common a b) y).
    generalize (converted (common a b) x) (converted (common a b) y).
    generalize (common a b) (common_computes a b). clear. intros t promotion m n range_m range_n.
    by_type promotion; cbv [on_words is_long_integer sign_of is_signed least Z.ltb Z.compare];
      do 2 f_equal; cbv [Int.cmp Int.cmpu Int64.cmp Int64.cmpu Int.lt Int.ltu Int64.lt Int64.ltu];
      rewrite ?(int_equal _ _ _ range_m range_n eq_refl), ?(long_equal _ _ _ range_m range_n);
      read_words; rewrite !less_decided; now destruct c.
  Qed.

  Lemma shift_value (op : operator) :
    op = ShiftLeft \/ op = ShiftRight -> 0 <= y < 64 ->
    applied (binary_operation_of op) = Some (integer_value (promoted a) (operate op x y)).
  Proof.
    intros kind small. assert (count : in_range u8 y) by (unfold_ranges; lia). clear range_y.
    transitivity
      (sem_binary_operation' (binary_operation_of op) (integer_type a) tint
         (integer_value a x) (Vint (Int.repr y))).
    { unfold applied.
      destruct kind as [-> | ->], a, b; try reflexivity;
        cbv -[Int.shl Int.shr Int.shru Int64.shl Int64.shr Int64.shru Int.repr Int64.repr
              Int.unsigned Int64.unsigned];
        now read_words. }
    destruct kind as [-> | ->], a;
      cbv -[Int.shl Int.shr Int.shru Int64.shl Int64.shr Int64.shru Int.repr Int64.repr
            Int.unsigned Z.shiftl Z.shiftr];
      rewrite ?Int.shl_mul_two_p, ?Int64.shl_mul_two_p;
        cbv [Int.shr Int.shru Int64.shr Int64.shru];
      read_words; try reflexivity;
      now rewrite ?mul_repr, ?mul64_repr, two_p_correct, Z.shiftl_mul_pow2.
  Qed.
End Operators.

Lemma negation_value (t : integer) (z : Z) :
  sem_neg (integer_type t) (integer_value t z) = Some (integer_value (promoted t) (- z)).
Proof.
  destruct t; cbv -[Int.neg Int64.neg Int.repr Int64.repr Z.opp];
    now rewrite ?Int.neg_repr, ?Int64.neg_repr.
Qed.

Lemma complement_value (t : integer) (z : Z) :
  sem_notint (integer_type t) (integer_value t z)
  = Some (integer_value (promoted t) (least (promoted t) + greatest (promoted t) - z)).
Proof.
  destruct t; cbv -[Int.not Int64.not Int.repr Int64.repr Z.sub];
    rewrite <- ?sub_repr, <- ?sub64_repr, ?Int.not_neg, ?Int64.not_neg;
    rewrite ?Int.sub_add_opp, ?Int64.sub_add_opp; do 2 f_equal;
    (rewrite Int.add_commut || rewrite Int64.add_commut); f_equal;
    (apply Int.same_if_eq || apply Int64.same_if_eq); reflexivity.
Qed.
