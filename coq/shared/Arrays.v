(** Arrays, and the blocks that [malloc] and [calloc] give. The laws are stated as the prover
    states them, in src/logic/heap_law.rs. *)
From Coq Require Import ZArith List Lia.
From Wand2Coq Require Import Scalar Base HeapInterface HeapLaws Contract Library Heap Layout.
Import ListNotations.
Local Open Scope Z_scope.
Local Open Scope logic.

(** * Arrays that hold anything *)

Section Blanks.
  Context (L : layout).

  Lemma blanks_empty_split : forall p n, n = 0 -> array_ L p n |-- emp.
  Proof. intros p n ->. apply entails_eq, row_zero. Qed.

  Lemma blanks_empty_join : forall p n, n = 0 -> emp |-- array_ L p n.
  Proof. intros p n ->. apply entails_eq, eq_sym, row_zero. Qed.

  Lemma blanks_one_split : forall p, array_ L p 1 |-- blank L p.
  Proof. intros p. apply entails_eq, row_one. Qed.

  Lemma blanks_one_join : forall p, blank L p |-- array_ L p 1.
  Proof. intros p. apply entails_eq, eq_sym, row_one. Qed.

  Context (size : Z) (sized : has_size L size).

  Let ok : layout_ok L = true := proj1 (has_size_inv L size sized).
  Let exact_size : layout_size L = size := proj2 (has_size_inv L size sized).

  Lemma blanks_row (p : val) (n : Z) : array_ L p n = row_of (blank L) size p n.
  Proof. rewrite <- exact_size. reflexivity. Qed.

  Lemma size_positive : 0 < size.
  Proof. rewrite <- exact_size. exact (fits_positive _ _ ok). Qed.

  Lemma blanks_split : forall p n i, 0 <= i -> i <= n ->
    array_ L p n |-- array_ L p i * array_ L (offset p (size * i)) (n - i).
  Proof. intros. rewrite !blanks_row. apply entails_eq, row_halves. lia. Qed.

  Lemma blanks_join : forall p n i, 0 <= i -> i <= n ->
    array_ L p i * array_ L (offset p (size * i)) (n - i) |-- array_ L p n.
  Proof. intros. rewrite !blanks_row. apply entails_eq, eq_sym, row_halves. lia. Qed.

  Lemma blanks_address (p : val) (n : Z) : 0 < n -> array_ L p n |-- !! isptr p.
  Proof.
    intros Hn. rewrite blanks_row, row_first by exact Hn.
    apply fact_frame_l, (blank_address _ _ _ ok).
  Qed.

  Lemma blanks_bytes (p : val) (n : Z) :
    layout_dense L = true -> 0 < n -> array_ L p n |-- bytes p (size * n).
  Proof.
    intros Hdense Hn. apply (fact_use _ _ _ (blanks_address p n Hn)). rewrite blanks_row.
    pose proof size_positive. apply row_bytes; try lia. intros q.
    rewrite <- exact_size. apply (dense_bytes _ _ _ ok Hdense).
  Qed.

  Lemma blanks_unless_empty (F : Prop) (p : val) (n : Z) :
    (0 < n -> array_ L p n |-- !! F) ->
    array_ L p n |-- !! (0 <= n /\ (0 < n -> F)) && array_ L p n.
  Proof.
    intros H. apply fact_keep, fact_both; [apply row_length |].
    destruct (Z_lt_dec 0 n) as [Hn | Hn];
      [apply (fact_mono _ _ _ (H Hn)) | apply fact_intro]; tauto.
  Qed.

  Lemma blanks_facts :
    forall p n, array_ L p n |-- !! (0 <= n /\ (0 < n -> isptr p)) && array_ L p n.
  Proof. intros p n. apply blanks_unless_empty, blanks_address. Qed.

  Lemma blanks_bound : layout_dense L = true -> forall p n,
    array_ L p n |--
    !! (0 <= n /\ (0 < n -> isptr p /\ position p + size * n < 18446744073709551616))
    && array_ L p n.
  Proof.
    intros Hdense p n. apply blanks_unless_empty. intros Hn.
    eapply entails_trans; [apply blanks_bytes; assumption |].
    eapply fact_mono; [apply bytes_bounds | easy].
  Qed.

  Lemma blanks_valid :
    forall p n i, 0 <= i -> i < n -> array_ L p n |-- valid_pointer (offset p (size * i)).
  Proof.
    intros p n i Hi Hn. rewrite blanks_row, (row_halves _ _ _ _ i), star_comm by lia.
    rewrite row_first by lia. apply valid_frame_l, valid_frame_l, (blank_valid _ _ _ ok).
  Qed.

  Lemma blanks_weakly_valid : forall p n i,
    0 < n -> 0 <= i -> i < n -> array_ L p n |-- weak_valid_pointer (offset p (size * i)).
  Proof. intros. eapply entails_trans; [apply blanks_valid | apply valid_weakly]; assumption. Qed.

  Lemma blanks_end_valid : layout_dense L = true -> forall p n i,
    0 < n -> 0 <= i -> i <= n -> array_ L p n |-- weak_valid_pointer (offset p (size * i)).
  Proof.
    intros Hdense p n i Hn Hi Hend.
    destruct (Z.eq_dec i n) as [-> | Hother]; [| apply blanks_weakly_valid; lia].
    eapply entails_trans; [apply blanks_bytes; assumption |].
    pose proof size_positive. apply bytes_end_valid. nia.
  Qed.
End Blanks.

Lemma rooms_one_split (s : scalar) : forall p, array_ (scalar_layout s) p 1 |-- room s p.
Proof. exact (blanks_one_split (scalar_layout s)). Qed.

Lemma rooms_one_join (s : scalar) : forall p, room s p |-- array_ (scalar_layout s) p 1.
Proof. exact (blanks_one_join (scalar_layout s)). Qed.

Lemma rows_one_split (L : layout) (n : Z) :
  forall p, array_ (array_layout L n) p 1 |-- array_ L p n.
Proof. exact (blanks_one_split (array_layout L n)). Qed.

Lemma rows_one_join (L : layout) (n : Z) :
  forall p, array_ L p n |-- array_ (array_layout L n) p 1.
Proof. exact (blanks_one_join (array_layout L n)). Qed.

(** * Arrays that hold a list *)

Local Lemma length_nonnegative {A : Type} (l : list A) : 0 <= Zlength l.
Proof. rewrite Zlength_correct. lia. Qed.

Local Lemma list_around {A : Type} {d : Inhabitant A} (l : list A) (i : Z) : 0 <= i < Zlength l ->
  exists a b, Zlength a = i /\ l = a ++ Znth i l :: b /\ forall v, upd_Znth i l v = a ++ v :: b.
Proof.
  intros Hi. exists (firstn (Z.to_nat i) l), (skipn (S (Z.to_nat i)) l).
  split; [| split; [| intros v; apply upd_Znth_def, Hi]]; rewrite Zlength_correct in *.
  - rewrite firstn_length_le; lia.
  - rewrite Znth_def. destruct (Z.ltb_spec i 0); [lia |].
    assert (Hn : (Z.to_nat i < length l)%nat) by lia. revert Hn. generalize (Z.to_nat i). clear.
    induction l as [| x l IH]; intros [| n] Hn; cbn [length] in Hn; try lia; [reflexivity |].
    apply (f_equal (cons x)), IH. lia.
Qed.

Section Array.
  Context {A : Type} (cell : val -> A -> mpred) (size : Z).

  (** [array(p, l)], where [cell] is the points-to of one element of [size] bytes. *)
  Fixpoint array (p : val) (l : list A) : mpred :=
    match l with [] => emp | v :: rest => cell p v * array (offset p size) rest end.

  Lemma array_app (a b : list A) :
    forall p, array p (a ++ b) = array p a * array (offset p (size * Zlength a)) b.
  Proof.
    induction a as [| v a IH]; intros p; cbn [app array].
    - rewrite Zlength_nil, Z.mul_0_r, offset_zero, emp_star. reflexivity.
    - rewrite IH, star_assoc, offset_offset, Zlength_cons. do 4 f_equal. lia.
  Qed.

  Lemma array_empty_split : forall p l, Zlength l = 0 -> array p l |-- emp.
  Proof. intros p l ->%Zlength_nil_inv. apply entails_refl. Qed.

  Lemma array_empty_join : forall p l, Zlength l = 0 -> emp |-- array p l.
  Proof. intros p l ->%Zlength_nil_inv. apply entails_refl. Qed.

  Lemma array_one_split : forall p v, array p [v] |-- cell p v.
  Proof. intros p v. apply entails_eq, star_emp. Qed.

  Lemma array_one_join : forall p v, cell p v |-- array p [v].
  Proof. intros p v. apply entails_eq, eq_sym, star_emp. Qed.

  Lemma array_split :
    forall p a b, array p (a ++ b) |-- array p a * array (offset p (size * Zlength a)) b.
  Proof. intros. apply entails_eq, array_app. Qed.

  Lemma array_join :
    forall p a b, array p a * array (offset p (size * Zlength a)) b |-- array p (a ++ b).
  Proof. intros. apply entails_eq, eq_sym, array_app. Qed.

  Lemma array_element {d : Inhabitant A} : forall p l i, 0 <= i -> i < Zlength l ->
    array p l |--
    cell (offset p (size * i)) (Znth i l)
    * (ALL v : A, cell (offset p (size * i)) v -* array p (upd_Znth i l v)).
  Proof.
    intros p l i Hi Hl. destruct (list_around l i (conj Hi Hl)) as (a & b & Ha & E & Hupdate).
    rewrite E at 1. rewrite array_app, Ha. cbn [array]. rewrite star_swap.
    apply star_mono_r, all_intro. intros v. apply wand_intro.
    rewrite Hupdate, array_app, Ha, star_swap. apply entails_refl.
  Qed.

  Lemma array_values {d : Inhabitant A} (F : A -> Prop) : (forall p v, cell p v |-- !! F v) ->
    forall p l, array p l |-- !! (forall i, 0 <= i < Zlength l -> F (Znth i l)) && array p l.
  Proof.
    intros H p l. apply fact_keep, (fact_mono (Forall F l)).
    - revert p. induction l as [| v l IH]; intros p; [apply fact_intro; constructor |].
      eapply fact_mono; [apply fact_both; [apply fact_frame_l, H | apply fact_frame_r, IH] |].
      intros []. constructor; assumption.
    - intros Hall i Hi. destruct (list_around l i Hi) as (a & b & _ & E & _).
      rewrite E in Hall. exact (Forall_elt _ _ _ Hall).
  Qed.

  Lemma array_row (B : val -> mpred) (l : list A) :
    (forall p v, cell p v |-- B p) -> forall p, array p l |-- row_of B size p (Zlength l).
  Proof.
    intros H. induction l as [| v l IH]; intros p.
    - rewrite Zlength_nil, row_zero. apply entails_refl.
    - rewrite Zlength_cons, row_succ by apply length_nonnegative. apply star_mono; auto.
  Qed.

  Lemma row_array (v : A) (p : val) (n : Z) :
    row_of (fun q => cell q v) size p n |-- array p (Zrepeat v n).
  Proof.
    apply fact_elim. intros _. rewrite Zrepeat_def. revert p.
    induction (Z.to_nat n); intros p; [apply entails_refl | apply star_mono_r; auto].
  Qed.
End Array.

Lemma int_array_values (t : integer) (size : Z) : forall p l,
  array (int_at t) size p l |--
  !! (forall i, 0 <= i < Zlength l -> in_range t (Znth i l)) && array (int_at t) size p l.
Proof. apply array_values, int_at_range. Qed.

Lemma ptr_array_values (size : Z) : forall p l,
  array ptr_at size p l |--
  !! (forall i, 0 <= i < Zlength l -> isptr (Znth i l) \/ Znth i l = nullval)
  && array ptr_at size p l.
Proof.
  apply (array_values ptr_at size (fun v => isptr v \/ v = nullval)). intros p v.
  eapply fact_mono; [apply ptr_at_range | apply address_or_null].
Qed.

(** [cell] is the points-to of objects with layout [L], which have [size] bytes. *)
Definition stores_in {A : Type} (L : layout) (size : Z) (cell : val -> A -> mpred) : Prop :=
  has_size L size /\ forall p v, cell p v |-- blank L p.

Section Stores.
  Context {A : Type} {L : layout} {size : Z} {cell : val -> A -> mpred}.
  Context (stored : stores_in L size cell).

  Lemma cell_forget : forall p v, cell p v |-- blank L p.
  Proof. exact (proj2 stored). Qed.

  Lemma array_forget : forall p l, array cell size p l |-- array_ L p (Zlength l).
  Proof. intros p l. rewrite (blanks_row L size (proj1 stored)). apply array_row, stored. Qed.

  Lemma array_facts :
    forall p l, array cell size p l |-- !! (0 < Zlength l -> isptr p) && array cell size p l.
  Proof.
    intros p l. eapply facts_through; [apply array_forget |].
    eapply entails_trans; [apply (blanks_facts L size (proj1 stored)) |].
    apply fact_elim. intros [_ H]. apply guard_intro; [exact H | apply entails_refl].
  Qed.

  Lemma array_bound : layout_dense L = true -> forall p l,
    array cell size p l |--
    !! (0 < Zlength l -> isptr p /\ position p + size * Zlength l < 18446744073709551616)
    && array cell size p l.
  Proof.
    intros Hdense p l. eapply facts_through; [apply array_forget |].
    eapply entails_trans; [apply (blanks_bound L size (proj1 stored) Hdense) |].
    apply fact_elim. intros [_ H]. apply guard_intro; [exact H | apply entails_refl].
  Qed.

  Lemma array_stores (n total : Z) : has_size (array_layout L n) total ->
    stores_in (array_layout L n) total (fun p l => !! (Zlength l = n) && array cell size p l).
  Proof. split; [assumption |]. intros p l. apply fact_elim. intros <-. apply array_forget. Qed.
End Stores.

Lemma int_stores (t : integer) (size : Z) :
  has_size (int_layout t) size -> stores_in (int_layout t) size (int_at t).
Proof. split; [assumption | apply int_at_room]. Qed.

Lemma ptr_stores : stores_in ptr_layout 8 ptr_at.
Proof. split; [reflexivity | apply ptr_at_room]. Qed.

(** * Blocks *)

(** [malloc_token(p, k)]: the right to free [k] objects, and the padding in them. *)
Definition malloc_token (L : layout) (p : val) (k : Z) : mpred :=
  !! (0 <= k /\ position p + layout_size L * k < address_limit)
  && (allocation p (layout_size L * k) * padding (array_layout L k) p).

Lemma malloc_facts : forall p n,
  malloc_block p n |--
  !! (isptr p /\ 0 <= n /\ position p + n < 18446744073709551616) && malloc_block p n.
Proof. intros p n. apply fact_keep, fact_frame_r, bytes_bounds. Qed.

Lemma calloc_forget : forall p n, calloc_block p n |-- malloc_block p n.
Proof. intros p n. apply star_mono_r, zeros_bytes. Qed.

Lemma calloc_facts : forall p n,
  calloc_block p n |--
  !! (isptr p /\ 0 <= n /\ position p + n < 18446744073709551616) && calloc_block p n.
Proof. intros p n. eapply facts_through; [apply calloc_forget | apply malloc_facts]. Qed.

Lemma malloc_overlap : forall p m n, malloc_block p m * malloc_block p n |-- !! False && emp.
Proof.
  intros p m n. unfold malloc_block. rewrite star_exchange.
  apply false_elim, fact_frame_l, allocation_overlap.
Qed.

Lemma malloc_valid : forall p n, malloc_block p n |-- valid_pointer p.
Proof. intros p n. apply valid_frame_l, allocation_valid. Qed.

Lemma token_overlap (L M : layout) :
  forall p j k, malloc_token L p j * malloc_token M p k |-- !! False && emp.
Proof.
  intros p j k. eapply entails_trans; [apply star_mono; apply and_second |].
  rewrite star_exchange. apply false_elim, fact_frame_l, allocation_overlap.
Qed.

Lemma token_valid (L : layout) : forall p k, malloc_token L p k |-- valid_pointer p.
Proof. intros p k. apply fact_elim. intros _. apply valid_frame_l, allocation_valid. Qed.

Definition zero_cell (s : scalar) (p : val) : mpred :=
  match s with Integer t => int_at t p 0 | Pointer => ptr_at p nullval end.

Lemma zeros_cell (s : scalar) (p : val) :
  aligned p (scalar_size s) -> zeros p (scalar_size s) |-- zero_cell s p.
Proof. destruct s; [apply zeros_int | apply zeros_ptr]. Qed.

(** An object fresh from [calloc]. Arrays of anything but scalars count as blank. *)
Fixpoint zeroed_object (L : layout) (p : val) : mpred :=
  match L with
  | scalar_layout s => zero_cell s p
  | array_layout (int_layout t) n => array (int_at t) (scalar_size (Integer t)) p (Zrepeat 0 n)
  | array_layout ptr_layout n => array ptr_at 8 p (Zrepeat nullval n)
  | array_layout L n => array_ L p n
  | struct_layout _ fields => stars (map (fun '(o, L) => zeroed_object L (offset p o)) fields)
  end.

Lemma fields_mono (P Q : Z * layout -> mpred) (fields : list (Z * layout)) :
  (forall o L, In (o, L) fields -> P (o, L) |-- Q (o, L)) ->
  stars (map P fields) |-- stars (map Q fields).
Proof.
  induction fields as [| [o L] rest IH]; intros H; [apply entails_refl |].
  cbn [map]. rewrite !stars_first. apply star_mono; auto using in_eq, in_cons.
Qed.

Lemma zero_cells_blank (L : layout) : forall p, cells_of zero_cell L p |-- blank L p.
Proof.
  induction L as [[t |] | L n IH | size fields IH] using layout_induction; intros p.
  - apply int_at_room.
  - apply ptr_at_room.
  - apply row_mono, IH.
  - apply fields_mono. intros o L Hin. apply (IH o L Hin).
Qed.

Lemma zero_cells_object (L : layout) : forall p, cells_of zero_cell L p |-- zeroed_object L p.
Proof.
  induction L as [s | L n _ | size fields IH] using layout_induction; intros p.
  - apply entails_refl.
  - destruct L as [[t |] | |]; try apply zero_cells_blank.
    + apply (row_array (int_at t)).
    + apply (row_array ptr_at).
  - apply fields_mono. intros o L Hin. apply (IH o L Hin).
Qed.

Section Blocks.
  Context (L : layout) (size : Z) (sized : has_size L size).

  Let exact_size : layout_size L = size := proj2 (has_size_inv L size sized).

  Lemma token_facts : forall p k,
    malloc_token L p k |--
    !! (isptr p /\ 0 <= k /\ position p + size * k < 18446744073709551616) && malloc_token L p k.
  Proof.
    rewrite <- exact_size. intros p k. apply fact_keep, fact_elim.
    intros H. apply fact_frame_l. eapply fact_mono; [apply allocation_bounds | easy].
  Qed.

  Lemma block_cells (raw : val -> Z -> mpred) (P : mpred) (p : val) (k : Z) :
    (forall p n, raw p n |-- bytes p n) ->
    (layout_ok L = true -> aligned p 8 -> 0 <= k ->
     raw p (layout_size L * k)%Z |-- P * padding (array_layout L k) p) ->
    allocation p (size * k) * raw p (size * k)%Z |-- P * malloc_token L p k.
  Proof.
    pose proof (proj1 (has_size_inv L size sized)) as ok. pose proof (fits_positive _ _ ok).
    rewrite <- exact_size. intros Hraw Hcarve.
    eapply fact_use; [apply fact_frame_l, allocation_bounds |]. intros (_ & Hp & Hk).
    eapply fact_use;
      [apply fact_frame_r; eapply entails_trans; [apply Hraw | apply bytes_bounds] |].
    intros (_ & _ & Hend). unfold malloc_token.
    rewrite guard_true, star_swap by (split; [nia | exact Hend]).
    apply star_mono_r, Hcarve; [exact ok | exact Hp | nia].
  Qed.

  Lemma block_split :
    forall p n k, n = (size * k)%Z -> malloc_block p n |-- array_ L p k * malloc_token L p k.
  Proof.
    intros p n k ->. apply (block_cells bytes); [intros; apply entails_refl |].
    apply (carved_array bytes room (fun _ _ => entails_refl _) bytes_halves bytes_room).
  Qed.

  Lemma block_join : forall p k, array_ L p k * malloc_token L p k |-- malloc_block p (size * k).
  Proof.
    rewrite <- exact_size. intros p k.
    eapply entails_trans; [apply star_mono_r, and_second |].
    rewrite star_swap. apply star_mono_r, wand_elim.
  Qed.

  Lemma calloc_cells (p : val) (k : Z) :
    calloc_block p (size * k) |-- cells_of zero_cell (array_layout L k) p * malloc_token L p k.
  Proof.
    apply (block_cells zeros); [apply zeros_bytes |].
    apply (carved_array zeros zero_cell zeros_bytes zeros_split zeros_cell).
  Qed.

  Lemma calloc_zeroed :
    forall p n, n = size -> calloc_block p n |-- zeroed_object L p * malloc_token L p 1.
  Proof.
    intros p n ->. rewrite <- (Z.mul_1_r size). eapply entails_trans; [apply calloc_cells |].
    cbn [cells_of]. rewrite row_one. apply star_mono_l, zero_cells_object.
  Qed.
End Blocks.

Lemma calloc_ints (t : integer) (size : Z) : has_size (int_layout t) size ->
  forall p n k, n = (size * k)%Z ->
  calloc_block p n |-- array (int_at t) size p (Zrepeat 0 k) * malloc_token (int_layout t) p k.
Proof.
  intros sized p n k ->. eapply entails_trans; [apply (calloc_cells _ _ sized) |].
  rewrite <- (proj2 (has_size_inv _ _ sized)). apply star_mono_l, (row_array (int_at t)).
Qed.

Lemma calloc_ptrs (size : Z) : has_size ptr_layout size ->
  forall p n k, n = (size * k)%Z ->
  calloc_block p n |-- array ptr_at size p (Zrepeat nullval k) * malloc_token ptr_layout p k.
Proof.
  intros sized p n k ->. eapply entails_trans; [apply (calloc_cells _ _ sized) |].
  rewrite <- (proj2 (has_size_inv _ _ sized)). apply star_mono_l, (row_array ptr_at).
Qed.
