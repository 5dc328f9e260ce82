(** The laws of lists that proofs of facts cite. *)
From Coq Require Import ZArith List Lia.
From Wand2Coq Require Import Scalar Base Code.
Import ListNotations.
Local Open Scope Z_scope.
Local Unset Lia Cache.

Local Ltac choices := repeat match goal with |- context [decide ?P] => destruct (decide P) end.

Lemma in_pairs (A : Type) (P : list A -> Prop) :
  P [] -> (forall a, P [a]) -> (forall a b l, P l -> P (a :: b :: l)) -> forall l, P l.
Proof.
  intros none one more l. enough (P l /\ forall a, P (a :: l)) by easy.
  induction l as [| b l [shorter longer]]; auto.
Qed.

(** * Lengths, concatenation and reversal *)

Lemma length_empty (A : Type) : Zlength (@nil A) = 0.
Proof. reflexivity. Qed.

Lemma reverse_empty (A : Type) : rev (@nil A) = [].
Proof. reflexivity. Qed.

Lemma slice_empty (A : Type) (lo hi : Z) : sublist lo hi (@nil A) = [].
Proof. now rewrite sublist_def, firstn_nil, skipn_nil. Qed.

Section Shapes.
  Context {A : Type}.
  Implicit Types (x y : A) (l a b c d : list A) (i j n lo mid hi : Z).

  Lemma length_positive l : 0 <= Zlength l.
  Proof. rewrite Zlength_correct. apply Nat2Z.is_nonneg. Qed.

  Lemma length_push x l : Zlength (x :: l) = Zlength l + 1.
  Proof. apply Zlength_cons. Qed.

  Lemma length_append a b : Zlength (a ++ b) = Zlength a + Zlength b.
  Proof. induction a as [| x a IH]; [reflexivity |]. cbn [app]. rewrite !length_push. lia. Qed.

  Lemma length_reverse l : Zlength (rev l) = Zlength l.
  Proof.
    induction l as [| x l IH]; [reflexivity |]. cbn [rev]. now rewrite length_append, IH, (length_push x l).
  Qed.

  Lemma no_length l : Zlength l <= 0 -> l = [].
  Proof. intro. apply Zlength_nil_inv. pose proof (length_positive l). lia. Qed.

  Lemma empty_append l : [] ++ l = l.
  Proof. reflexivity. Qed.

  Lemma append_empty l : l ++ [] = l.
  Proof. apply app_nil_r. Qed.

  Lemma push_append x a b : (x :: a) ++ b = x :: a ++ b.
  Proof. reflexivity. Qed.

  Lemma append_append a b c : (a ++ b) ++ c = a ++ b ++ c.
  Proof. symmetry. apply app_assoc. Qed.

  Lemma reverse_push x l : rev (x :: l) = rev l ++ [x].
  Proof. reflexivity. Qed.

  Lemma reverse_append a b : rev (a ++ b) = rev b ++ rev a.
  Proof. apply rev_app_distr. Qed.

  Lemma reverse_twice l : rev (rev l) = l.
  Proof. apply rev_involutive. Qed.

  (** * Repetitions *)

  Lemma copies_none x n : n <= 0 -> Zrepeat x n = [].
  Proof. intro. rewrite Zrepeat_def. now replace (Z.to_nat n) with O by lia. Qed.

  Lemma copies_first x n : 0 < n -> Zrepeat x n = x :: Zrepeat x (n - 1).
  Proof. intro. rewrite !Zrepeat_def. now replace (Z.to_nat n) with (S (Z.to_nat (n - 1))) by lia. Qed.

  Lemma copies_last x n : 0 < n -> Zrepeat x n = Zrepeat x (n - 1) ++ [x].
  Proof. intro. rewrite copies_first, Zrepeat_def by assumption. apply repeat_cons. Qed.

  Lemma length_copies x n : 0 <= n -> Zlength (Zrepeat x n) = n.
  Proof. rewrite Zrepeat_def, Zlength_correct, repeat_length. apply Z2Nat.id. Qed.

  (** * Updates *)

  Lemma update_empty i x : upd_Znth i [] x = [].
  Proof. apply upd_Znth_outside. rewrite length_empty. lia. Qed.

  Lemma update_push y l i x :
    upd_Znth i (y :: l) x = if decide (i = 0) then x :: l else y :: upd_Znth (i - 1) l x.
  Proof.
    pose proof (length_push y l). pose proof (length_positive l).
    destruct (decide (i = 0)) as [-> | ?]; [now rewrite upd_Znth_def by lia |].
    assert (0 < i <= Zlength l \/ ~ 0 < i <= Zlength l) as [? | ?] by lia.
    - rewrite !upd_Znth_def by lia. now replace (Z.to_nat i) with (S (Z.to_nat (i - 1))) by lia.
    - now rewrite !upd_Znth_outside by lia.
  Qed.

  Lemma length_update l i x : Zlength (upd_Znth i l x) = Zlength l.
  Proof.
    revert i. induction l as [| y l IH]; intro i; [now rewrite update_empty |].
    rewrite update_push. destruct (decide (i = 0)); now rewrite !length_push, ?IH.
  Qed.

  Lemma update_append a b i x : upd_Znth i (a ++ b) x =
    if decide (i < Zlength a) then upd_Znth i a x ++ b else a ++ upd_Znth (i - Zlength a) b x.
  Proof.
    revert i. induction a as [| y a IH]; intro i; cbn [app].
    - rewrite update_empty, length_empty, Z.sub_0_r.
      destruct (decide (i < 0)); [apply upd_Znth_outside; lia | reflexivity].
    - rewrite !update_push, IH, length_push. pose proof (length_positive a).
      replace (i - (Zlength a + 1)) with (i - 1 - Zlength a) by ring.
      choices; reflexivity || lia.
  Qed.

  Lemma update_again l j y i x : i = j -> upd_Znth i (upd_Znth j l y) x = upd_Znth i l x.
  Proof.
    intros <-. revert i. induction l as [| z l IH]; intro i; [now rewrite !update_empty |].
    rewrite !(update_push z). destruct (decide (i = 0)) eqn:choice; now rewrite update_push, choice, ?IH.
  Qed.

  (** * Sublists *)

  Lemma slice_skip lo hi x l : 0 < lo -> sublist lo hi (x :: l) = sublist (lo - 1) (hi - 1) l.
  Proof.
    intro. rewrite !sublist_def. replace (Z.to_nat lo) with (S (Z.to_nat (lo - 1))) by lia.
    replace (Z.to_nat (hi - 1)) with (Nat.pred (Z.to_nat hi)) by lia.
    destruct (Z.to_nat hi); [cbn [firstn Nat.pred]; now rewrite !skipn_nil | reflexivity].
  Qed.

  Lemma slice_from lo hi l : lo <= 0 -> sublist lo hi l = sublist 0 hi l.
  Proof. intro. rewrite !sublist_def. now replace (Z.to_nat lo) with O by lia. Qed.

  Lemma slice_take lo hi x l : lo <= 0 /\ 0 < hi -> sublist lo hi (x :: l) = x :: sublist 0 (hi - 1) l.
  Proof.
    intro. rewrite slice_from, !sublist_def by lia.
    now replace (Z.to_nat hi) with (S (Z.to_nat (hi - 1))) by lia.
  Qed.

  Lemma slice_none lo hi l : hi <= lo -> sublist lo hi l = [].
  Proof.
    intro. rewrite sublist_def. apply skipn_all2. pose proof (firstn_le_length (Z.to_nat hi) l). lia.
  Qed.

  (** The three cases of a sublist of [x :: l], in a form that suits an induction. *)
  Lemma slice_push lo hi x l : sublist lo hi (x :: l) =
    (if decide (lo <= 0) then if decide (0 < hi) then [x] else [] else []) ++ sublist (lo - 1) (hi - 1) l.
  Proof.
    destruct (decide (lo <= 0)); [| apply slice_skip; lia]. rewrite (slice_from (lo - 1)) by lia.
    destruct (decide (0 < hi)); [now apply slice_take | now rewrite slice_from, !slice_none by lia].
  Qed.

  Lemma slice_all lo hi l : lo <= 0 /\ Zlength l <= hi -> sublist lo hi l = l.
  Proof.
    rewrite Zlength_correct. intro. rewrite slice_from, sublist_def by lia. apply firstn_all2. lia.
  Qed.

  Lemma length_slice lo hi l : 0 <= lo /\ lo <= hi <= Zlength l -> Zlength (sublist lo hi l) = hi - lo.
  Proof.
    revert lo hi. induction l as [| x l IH]; intros lo hi; [rewrite slice_empty, length_empty; lia |].
    rewrite length_push. intro. destruct (Z.lt_ge_cases 0 lo); [rewrite slice_skip, IH; lia |].
    destruct (Z.lt_ge_cases 0 hi); [rewrite slice_take, length_push, IH | rewrite slice_none, length_empty]; lia.
  Qed.

  Lemma slice_split lo mid hi l : lo <= mid <= hi -> sublist lo hi l = sublist lo mid l ++ sublist mid hi l.
  Proof.
    revert lo mid hi. induction l as [| x l IH]; intros lo mid hi order; [now rewrite !slice_empty |].
    rewrite !slice_push, (IH (lo - 1) (mid - 1)) by lia. choices; try reflexivity; try lia.
    now rewrite (slice_from (lo - 1)), (slice_none 0) by lia.
  Qed.

  Lemma slice_front lo hi a b : hi <= Zlength a -> sublist lo hi (a ++ b) = sublist lo hi a.
  Proof.
    rewrite Zlength_correct, !sublist_def, firstn_app. intro.
    replace (Z.to_nat hi - length a)%nat with O by lia. apply f_equal, app_nil_r.
  Qed.

  Lemma slice_back lo hi a b :
    Zlength a <= lo -> sublist lo hi (a ++ b) = sublist (lo - Zlength a) (hi - Zlength a) b.
  Proof.
    revert lo hi. induction a as [| x a IH]; intros lo hi; [now rewrite !Z.sub_0_r |].
    pose proof (length_positive a). rewrite length_push. intro. cbn [app].
    rewrite slice_skip, IH by lia. f_equal; ring.
  Qed.

  Lemma slice_kept lo hi l i x : i < lo \/ hi <= i -> sublist lo hi (upd_Znth i l x) = sublist lo hi l.
  Proof.
    revert lo hi i. induction l as [| y l IH]; intros lo hi i outside; [now rewrite update_empty |].
    rewrite update_push. destruct (decide (i = 0)); rewrite !slice_push, ?IH by lia; [| reflexivity].
    choices; reflexivity || lia.
  Qed.

  Lemma slice_slice lo hi (from to : Z) l : 0 <= lo /\ 0 <= from /\ hi <= to - from ->
    sublist lo hi (sublist from to l) = sublist (from + lo) (from + hi) l.
  Proof.
    revert lo hi from to. induction l as [| x l IH]; intros lo hi from to bounds; [now rewrite !slice_empty |].
    destruct (Z.le_gt_cases hi lo); [now rewrite !slice_none by lia |].
    destruct (Z.lt_ge_cases 0 from); [rewrite !slice_skip, IH by lia; f_equal; ring |].
    rewrite slice_take by lia.
    destruct (Z.lt_ge_cases 0 lo); [rewrite !slice_skip, IH by lia | rewrite !slice_take, IH by lia; f_equal];
      f_equal; lia.
  Qed.

  Lemma same_parts {a b c d} : a ++ b = c ++ d -> Zlength a = Zlength c -> a = c /\ b = d.
  Proof.
    intros same lengths. assert (a = c) as <-; [| now apply app_inv_head in same].
    apply (f_equal (sublist 0 (Zlength a))) in same. now rewrite !slice_front, !slice_all in same by lia.
  Qed.

  (** * Elements *)

  Context {inhabitant : Inhabitant A}.

  Lemma nth_negative l i : i < 0 -> Znth i l = default.
  Proof. intros below%Z.ltb_lt. now rewrite Znth_def, below. Qed.

  Lemma nth_empty i : Znth i (@nil A) = default.
  Proof. rewrite Znth_def. now destruct (i <? 0), (Z.to_nat i). Qed.

  Lemma nth_push x l i : Znth i (x :: l) = if decide (i = 0) then x else Znth (i - 1) l.
  Proof.
    rewrite !Znth_def. destruct (decide (i = 0)) as [-> | ?]; [reflexivity |].
    destruct (Z.ltb_spec i 0), (Z.ltb_spec (i - 1) 0); try reflexivity; try lia.
    now replace (Z.to_nat i) with (S (Z.to_nat (i - 1))) by lia.
  Qed.

  Lemma nth_append a b i :
    Znth i (a ++ b) = if decide (i < Zlength a) then Znth i a else Znth (i - Zlength a) b.
  Proof.
    revert i. induction a as [| x a IH]; intro i; cbn [app].
    - rewrite length_empty, Z.sub_0_r. choices; [now rewrite !nth_negative | reflexivity].
    - rewrite !nth_push, IH, length_push. pose proof (length_positive a).
      replace (i - (Zlength a + 1)) with (i - 1 - Zlength a) by ring. choices; reflexivity || lia.
  Qed.

  Lemma nth_reverse l i : 0 <= i < Zlength l -> Znth i (rev l) = Znth (Zlength l - 1 - i) l.
  Proof.
    induction l as [| x l IH]; [rewrite length_empty; lia |]. cbn [rev].
    rewrite nth_append, !nth_push, length_reverse, length_push. intro.
    choices; try reflexivity; try lia. rewrite IH by lia. f_equal. ring.
  Qed.

  Lemma nth_updated l j x i : i = j /\ 0 <= j < Zlength l -> Znth i (upd_Znth j l x) = x.
  Proof.
    intros [<- inside]. revert i inside. induction l as [| y l IH]; intro i; [rewrite length_empty; lia |].
    rewrite update_push, length_push. intro.
    destruct (decide (i = 0)) eqn:choice; rewrite nth_push, choice; [reflexivity | apply IH; lia].
  Qed.

  Lemma nth_kept l j x i : i <> j -> Znth i (upd_Znth j l x) = Znth i l.
  Proof.
    revert i j. induction l as [| y l IH]; intros i j other; [now rewrite update_empty |].
    rewrite update_push. choices; rewrite !nth_push, ?IH by lia; choices; reflexivity || lia.
  Qed.

  Lemma update_same l i : upd_Znth i l (Znth i l) = l.
  Proof.
    revert i. induction l as [| y l IH]; intro i; [apply update_empty |].
    rewrite update_push, nth_push. choices; now rewrite ?IH.
  Qed.

  Lemma nth_slice lo hi l i : 0 <= lo /\ 0 <= i < hi - lo -> Znth i (sublist lo hi l) = Znth (lo + i) l.
  Proof.
    revert lo hi i. induction l as [| x l IH]; intros lo hi i bounds; [now rewrite slice_empty, !nth_empty |].
    destruct (Z.lt_ge_cases 0 lo); [rewrite slice_skip by lia | rewrite slice_take by lia];
      rewrite !nth_push; choices; try reflexivity; try lia; rewrite IH by lia; f_equal; lia.
  Qed.

  Lemma nth_copies x n i : 0 <= i < n -> Znth i (Zrepeat x n) = x.
  Proof.
    intro. rewrite Znth_def, Zrepeat_def. destruct (Z.ltb_spec i 0); [lia |].
    eapply repeat_spec, nth_In. rewrite repeat_length. lia.
  Qed.

  Lemma same_list a b :
    Zlength a = Zlength b /\ (forall i, 0 <= i < Zlength a -> Znth i a = Znth i b) -> a = b.
  Proof.
    rewrite !Zlength_correct. intros [lengths elements]. apply nth_ext with default default; [lia |].
    intros n inside. specialize (elements (Z.of_nat n)). rewrite !Znth_def, Nat2Z.id in elements.
    destruct (Z.ltb_spec (Z.of_nat n) 0); [| apply elements]; lia.
  Qed.

  Lemma slice_one lo hi l : hi = lo + 1 /\ 0 <= lo < Zlength l -> sublist lo hi l = [Znth lo l].
  Proof.
    intro. apply same_list. rewrite length_slice, length_push, length_empty by lia. split; [lia |].
    intros i ?. assert (i = 0) as -> by lia. now rewrite nth_slice, nth_push, Z.add_0_r by lia.
  Qed.

  Lemma slice_first lo hi l :
    lo < hi /\ 0 <= lo < Zlength l -> sublist lo hi l = Znth lo l :: sublist (lo + 1) hi l.
  Proof. intro. now rewrite (slice_split lo (lo + 1)), slice_one by lia. Qed.
End Shapes.
