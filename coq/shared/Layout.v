(** How C objects lie in memory, and how raw bytes become their cells. *)
From Coq Require Import ZArith List Bool Lia.
From Wand2Coq Require Import Scalar Base HeapInterface HeapLaws Contract Heap.
Import ListNotations.
Local Open Scope Z_scope.

Inductive layout : Set :=
  | scalar_layout (s : scalar)
  | array_layout (element : layout) (length : Z)
  | struct_layout (size : Z) (fields : list (Z * layout)).

Notation int_layout t := (scalar_layout (Integer t)).
Notation ptr_layout := (scalar_layout Pointer).

Lemma layout_induction (P : layout -> Prop) :
  (forall s, P (scalar_layout s)) ->
  (forall L n, P L -> P (array_layout L n)) ->
  (forall size fields, (forall o L, In (o, L) fields -> P L) -> P (struct_layout size fields)) ->
  forall L, P L.
Proof.
  intros Hscalar Harray Hstruct. fix IH 1. intros [s | L n | size fields].
  - apply Hscalar.
  - apply Harray, IH.
  - apply Hstruct. induction fields as [| [o' L'] rest IHrest]; intros o L; [intros [] |].
    intros [[= _ <-] | Hin]; [apply IH | exact (IHrest o L Hin)].
Qed.

Fixpoint layout_size (L : layout) : Z :=
  match L with
  | scalar_layout s => scalar_size s
  | array_layout L n => layout_size L * n
  | struct_layout size _ => size
  end.

(** The fields follow one another from [start] to [size], with the gaps that [before] allows. *)
Fixpoint fields_in_order (before : Z -> Z -> bool) (start : Z) (fields : list (Z * layout))
    (size : Z) : bool :=
  match fields with
  | [] => before start size
  | (o, L) :: rest => before start o && fields_in_order before (o + layout_size L) rest size
  end.

(** At an address that is a multiple of [a], the object begins with a scalar, and its scalars are
    aligned and apart. *)
Fixpoint fits_at (a : Z) (L : layout) : bool :=
  (0 <? layout_size L) &&
  match L with
  | scalar_layout s => a mod scalar_size s =? 0
  | array_layout L _ => fits_at (Z.gcd a (layout_size L)) L
  | struct_layout size fields =>
      match fields with (0, _) :: _ => true | _ => false end
      && fields_in_order Z.leb 0 fields size
      && forallb (fun '(o, L) => fits_at (Z.gcd a o) L) fields
  end.

(** The object fits at each place of an array that starts a block. *)
Definition layout_ok (L : layout) : bool := fits_at (Z.gcd 8 (layout_size L)) L.

(** The object has no padding. *)
Fixpoint layout_dense (L : layout) : bool :=
  match L with
  | scalar_layout _ => true
  | array_layout L _ => layout_dense L
  | struct_layout size fields =>
      fields_in_order Z.eqb 0 fields size && forallb (fun '(_, L) => layout_dense L) fields
  end.

(** For a concrete layout, [eq_refl] proves this. *)
Definition has_size (L : layout) (size : Z) : Prop := (layout_ok L, layout_size L) = (true, size).

Lemma has_size_inv (L : layout) (size : Z) :
  has_size L size -> layout_ok L = true /\ layout_size L = size.
Proof. intros H. split; [exact (f_equal fst H) | exact (f_equal snd H)]. Qed.

Lemma fits_positive (a : Z) (L : layout) : fits_at a L = true -> 0 < layout_size L.
Proof. destruct L; intros H; apply andb_prop in H; apply Z.ltb_lt, H. Qed.

Lemma fits_array (a n : Z) (L : layout) : fits_at a (array_layout L n) = true ->
  0 < n /\ fits_at (Z.gcd a (layout_size L)) L = true.
Proof.
  intros H. pose proof (fits_positive _ _ H) as Hsize. apply andb_prop in H as [_ H].
  pose proof (fits_positive _ _ H). cbn [layout_size] in Hsize. split; [nia | exact H].
Qed.

Lemma fits_struct (a size : Z) (fields : list (Z * layout)) :
  fits_at a (struct_layout size fields) = true ->
  (exists L rest, fields = (0, L) :: rest) /\ fields_in_order Z.leb 0 fields size = true /\
  forall o L, In (o, L) fields -> fits_at (Z.gcd a o) L = true.
Proof.
  intros H. apply andb_prop in H as [_ H]. apply andb_prop in H as [H Heach].
  apply andb_prop in H as [Hfirst Horder]. repeat split; [| exact Horder |].
  - destruct fields as [| [[] L] rest]; try discriminate. eauto.
  - intros o L Hin. rewrite forallb_forall in Heach. exact (Heach _ Hin).
Qed.

Lemma fields_end (fields : list (Z * layout)) (size : Z) :
  (forall o L, In (o, L) fields -> 0 < layout_size L) ->
  forall start, fields_in_order Z.leb start fields size = true -> start <= size.
Proof.
  induction fields as [| [o L] rest IH]; intros Hsizes start H; [apply Z.leb_le, H |].
  apply andb_prop in H as [Hgap H]. apply Z.leb_le in Hgap.
  apply IH in H; [| eauto using in_cons]. specialize (Hsizes o L (in_eq _ _)). lia.
Qed.

Lemma aligned_offset (p : val) (a o : Z) :
  (a | 8) -> (a | o) -> aligned p a -> aligned (offset p o) a.
Proof.
  unfold aligned. intros Ha Ho Hp.
  assert (Hcases : isptr p \/ ~ isptr p) by (destruct p; solve [left; exact I | right; intros []]).
  destruct Hcases as [Hptr | Hptr]; [| rewrite offset_other; assumption].
  rewrite offset_position, Z.mod_eq by (exact Hptr || discriminate).
  apply Z.divide_sub_r; [apply Z.divide_add_r; assumption | apply Z.divide_mul_l].
  apply (Z.divide_trans _ 8); [exact Ha | exists 2305843009213693952; reflexivity].
Qed.

Lemma gcd_divides (a o n : Z) : (a | n) -> (Z.gcd a o | n).
Proof. apply Z.divide_trans, Z.gcd_divide_l. Qed.

Local Open Scope logic.

(** * Rows *)

Fixpoint repeated_cell (cell : val -> mpred) (size : Z) (p : val) (n : nat) : mpred :=
  match n with O => emp | S n => cell p * repeated_cell cell size (offset p size) n end.

(** [cell] at [n] addresses from [p] on, [size] bytes apart. *)
Definition row_of (cell : val -> mpred) (size : Z) (p : val) (n : Z) : mpred :=
  !! (0 <= n) && repeated_cell cell size p (Z.to_nat n).

Lemma row_length cell size p n : row_of cell size p n |-- !! (0 <= n).
Proof. apply and_first. Qed.

Lemma row_zero cell size p : row_of cell size p 0 = emp.
Proof. apply guard_true. reflexivity. Qed.

Lemma row_succ cell size p n :
  0 <= n -> row_of cell size p (Z.succ n) = cell p * row_of cell size (offset p size) n.
Proof. intros Hn. unfold row_of. rewrite !guard_true, Z2Nat.inj_succ by lia. reflexivity. Qed.

Lemma row_one cell size p : row_of cell size p 1 = cell p.
Proof. change 1 with (Z.succ 0). rewrite row_succ, row_zero by lia. apply star_emp. Qed.

Lemma row_halves cell size p n i : 0 <= i <= n ->
  row_of cell size p n = row_of cell size p i * row_of cell size (offset p (size * i)) (n - i).
Proof.
  intros [Hi Hn]. revert p n Hn. pattern i. apply natlike_ind; [| clear i Hi | exact Hi].
  - intros p n _. rewrite row_zero, emp_star, Z.mul_0_r, offset_zero, Z.sub_0_r. reflexivity.
  - intros i Hi IH p n Hn. replace n with (Z.succ (n - 1)) at 1 by lia.
    rewrite !row_succ, (IH _ (n - 1)), offset_offset, star_assoc by lia.
    do 3 f_equal; [f_equal |]; lia.
Qed.

Lemma row_first cell size p n :
  0 < n -> row_of cell size p n = cell p * row_of cell size (offset p size) (n - 1).
Proof. intros Hn. rewrite <- row_succ by lia. f_equal. lia. Qed.

Lemma row_mono (cell cell' : val -> mpred) size p n :
  (forall p, cell p |-- cell' p) -> row_of cell size p n |-- row_of cell' size p n.
Proof.
  intros H. apply fact_elim. intros Hn. apply guard_intro; [exact Hn |]. revert p.
  induction (Z.to_nat n); intros p; [apply entails_refl | apply star_mono; auto].
Qed.

(** * The cells of an object *)

Section Cells.
  Context (leaf : scalar -> val -> mpred).

  (** [leaf] at each scalar of the object. *)
  Fixpoint cells_of (L : layout) (p : val) : mpred :=
    match L with
    | scalar_layout s => leaf s p
    | array_layout L n => row_of (cells_of L) (layout_size L) p n
    | struct_layout _ fields => stars (map (fun '(o, L) => cells_of L (offset p o)) fields)
    end.
End Cells.

(** [p |-> _]: room for each scalar, without the padding. *)
Definition blank (L : layout) : val -> mpred := cells_of room L.

(** [array_(p, n)]. *)
Definition array_ (L : layout) (p : val) (n : Z) : mpred := blank (array_layout L n) p.

(** What makes an object's cells whole bytes again. *)
Definition padding (L : layout) (p : val) : mpred := blank L p -* bytes p (layout_size L).

Lemma stars_first (P : mpred) (R : list mpred) : stars (P :: R) = P * stars R.
Proof. destruct R; [symmetry; apply star_emp | reflexivity]. Qed.

Lemma blank_starts (L : layout) : forall a p, fits_at a L = true ->
  exists s rest, blank L p = room s p * rest.
Proof.
  unfold blank. induction L as [s | L n IH | size fields IH] using layout_induction; intros a p H.
  - exists s, emp. symmetry. apply star_emp.
  - apply fits_array in H as [Hn H]. destruct (IH _ p H) as (s & rest & E).
    cbn [cells_of]. rewrite row_first, E, star_assoc by exact Hn. eauto.
  - apply fits_struct in H as ((L & others & ->) & _ & H).
    destruct (IH 0 L (in_eq _ _) _ p (H 0 L (in_eq _ _))) as (s & rest & E).
    cbn [cells_of map]. rewrite stars_first, offset_zero, E, star_assoc. eauto.
Qed.

Lemma blank_address (a : Z) (L : layout) (p : val) :
  fits_at a L = true -> blank L p |-- !! isptr p.
Proof.
  intros H. destruct (blank_starts L a p H) as (s & rest & ->).
  apply fact_frame_l. eapply fact_mono; [apply room_address | tauto].
Qed.

Lemma blank_valid (a : Z) (L : layout) (p : val) :
  fits_at a L = true -> blank L p |-- valid_pointer p.
Proof.
  intros H. destruct (blank_starts L a p H) as (s & rest & ->). apply valid_frame_l, room_valid.
Qed.

Lemma row_bytes (cell : val -> mpred) (size n : Z) :
  0 <= size -> 0 <= n -> (forall p, isptr p -> cell p |-- bytes p size) ->
  forall p, isptr p -> row_of cell size p n |-- bytes p (size * n).
Proof.
  intros Hsize Hn Hcell. pattern n. apply natlike_ind; [| clear n Hn | exact Hn].
  - intros p Hp. rewrite row_zero, Z.mul_0_r, bytes_none by exact Hp. apply entails_refl.
  - intros n Hn IH p Hp. replace (size * Z.succ n)%Z with (size + size * n) by lia.
    rewrite row_succ, bytes_split by nia. apply star_mono; [auto | apply IH, offset_isptr, Hp].
Qed.

Lemma dense_bytes (L : layout) : forall a p, fits_at a L = true -> layout_dense L = true ->
  isptr p -> blank L p |-- bytes p (layout_size L).
Proof.
  unfold blank.
  induction L as [s | L n IH | size fields IH] using layout_induction; intros a p H Hdense Hp.
  - apply room_bytes.
  - apply fits_array in H as [Hn H]. pose proof (fits_positive _ _ H).
    apply row_bytes; eauto; lia.
  - apply fits_struct in H as (_ & Horder & H). apply andb_prop in Hdense as [Htight Hdense].
    rewrite forallb_forall in Hdense. cbn [cells_of layout_size].
    replace (bytes p size) with (bytes (offset p 0) (size - 0))
      by (rewrite offset_zero, Z.sub_0_r; reflexivity).
    revert Horder Htight. generalize 0 as start.
    induction fields as [| [o L] rest IHrest]; intros start Horder Htight.
    + apply Z.eqb_eq in Htight as ->. rewrite Z.sub_diag, bytes_none by apply offset_isptr, Hp.
      apply entails_refl.
    + apply andb_prop in Horder as [_ Horder]. apply andb_prop in Htight as [E Htight].
      apply Z.eqb_eq in E as ->. pose proof (fits_positive _ _ (H o L (in_eq _ _))).
      assert (o + layout_size L <= size)
        by (apply (fields_end rest); eauto using fits_positive, in_cons).
      replace (size - o) with (layout_size L + (size - (o + layout_size L))) by lia.
      cbn [map]. rewrite stars_first, bytes_split, offset_offset by lia. apply star_mono.
      * eapply IH; eauto using in_eq; [exact (Hdense _ (in_eq _ _)) | apply offset_isptr, Hp].
      * apply IHrest; eauto using in_cons.
Qed.

(** * From raw memory to cells *)

Section Carving.
  (** [raw] is [bytes] or [zeros], and [leaf] what it makes of a scalar. *)
  Context (raw : val -> Z -> mpred) (leaf : scalar -> val -> mpred).
  Context (raw_bytes : forall p n, raw p n |-- bytes p n).
  Context (raw_split : forall p m n,
    0 <= m -> 0 <= n -> raw p (m + n) |-- raw p m * raw (offset p m) n).
  Context (raw_leaf : forall s p, aligned p (scalar_size s) -> raw p (scalar_size s) |-- leaf s p).

  (** The memory yields [P], and is whole again when [B] comes back. *)
  Let carved (p : val) (n : Z) (P B : mpred) : Prop := raw p n |-- P * (B -* bytes p n).

  Lemma carved_gap p n : carved p n emp emp.
  Proof. unfold carved. rewrite emp_star. apply wand_intro. rewrite emp_star. apply raw_bytes. Qed.

  Lemma carved_halves p n m P P' B B' : 0 <= m <= n ->
    carved p m P B -> carved (offset p m) (n - m) P' B' -> carved p n (P * P') (B * B').
  Proof.
    unfold carved. intros Hm H H'. replace n with (m + (n - m)) by lia.
    eapply entails_trans; [apply raw_split; lia |].
    eapply entails_trans; [apply star_mono; eassumption |].
    rewrite star_exchange, bytes_split by lia. apply star_mono_r, wand_intro.
    rewrite star_exchange. apply star_mono; apply wand_elim.
  Qed.

  Lemma carved_row (P B : val -> mpred) (a size n : Z) :
    (a | 8) -> (a | size) -> 0 <= size -> 0 <= n ->
    (forall p, aligned p a -> carved p size (P p) (B p)) ->
    forall p, aligned p a -> carved p (size * n) (row_of P size p n) (row_of B size p n).
  Proof.
    intros Ha Hstep Hsize Hn Hcell. pattern n. apply natlike_ind; [| clear n Hn | exact Hn].
    - intros p _. rewrite !row_zero. apply carved_gap.
    - intros n Hn IH p Hp. rewrite !row_succ by exact Hn.
      apply (carved_halves _ _ size); [nia | auto |].
      replace (size * Z.succ n - size) with (size * n)%Z by lia. auto using aligned_offset.
  Qed.

  Lemma carved_cells (L : layout) : forall a p, fits_at a L = true -> (a | 8) -> aligned p a ->
    raw p (layout_size L) |-- cells_of leaf L p * padding L p.
  Proof.
    unfold padding, blank.
    induction L as [s | L n IH | size fields IH] using layout_induction; intros a p H Ha Hp.
    - apply andb_prop in H as [_ H]. pose proof (scalar_size_positive s).
      apply Z.eqb_eq, Z.mod_divide in H; [| lia]. rewrite <- (star_emp (raw _ _)).
      apply star_mono; [apply raw_leaf, (Z.divide_trans _ _ _ H Hp) |].
      apply wand_intro. rewrite star_emp. apply room_bytes.
    - apply fits_array in H as [Hn H]. pose proof (fits_positive _ _ H).
      apply (carved_row _ _ (Z.gcd a (layout_size L))); try lia.
      + apply gcd_divides, Ha.
      + apply Z.gcd_divide_r.
      + intros q. apply IH; [exact H | apply gcd_divides, Ha].
      + apply gcd_divides, Hp.
    - apply fits_struct in H as (_ & Horder & H). cbn [cells_of layout_size].
      set (part := fun leaf (field : Z * layout) =>
        let '(o, L) := field in cells_of leaf L (offset p o)).
      enough (Hall : forall start, fields_in_order Z.leb start fields size = true ->
        carved (offset p start) (size - start)
          (stars (map (part leaf) fields)) (stars (map (part room) fields))).
      { specialize (Hall 0 Horder). rewrite offset_zero, Z.sub_0_r in Hall. exact Hall. }
      clear Horder.
      induction fields as [| [o L] rest IHrest]; intros start Horder; [apply carved_gap |].
      apply andb_prop in Horder as [Hgap Horder]. apply Z.leb_le in Hgap.
      pose proof (fits_positive _ _ (H o L (in_eq _ _))).
      assert (o + layout_size L <= size)
        by (apply (fields_end rest); eauto using fits_positive, in_cons).
      cbn [map]. rewrite !stars_first.
      rewrite <- (emp_star (part leaf _ * _)), <- (emp_star (part room _ * _)).
      apply (carved_halves _ _ (o - start)); [lia | apply carved_gap |].
      rewrite offset_offset, Zplus_minus. apply (carved_halves _ _ (layout_size L)); [lia | |].
      + apply (IH o L (in_eq _ _) (Z.gcd a o)); [apply H, in_eq | apply gcd_divides, Ha |].
        apply aligned_offset; [| apply Z.gcd_divide_r |]; apply gcd_divides; assumption.
      + rewrite offset_offset.
        replace (size - start - (o - start) - layout_size L) with (size - (o + layout_size L))
          by lia.
        apply IHrest; eauto using in_cons.
  Qed.

  Lemma carved_array (L : layout) (p : val) (n : Z) :
    layout_ok L = true -> aligned p 8 -> 0 <= n ->
    raw p (layout_size L * n) |--
    cells_of leaf (array_layout L n) p * padding (array_layout L n) p.
  Proof.
    intros H Hp Hn. pose proof (fits_positive _ _ H).
    apply (carved_row _ _ (Z.gcd 8 (layout_size L))); try lia.
    - apply Z.gcd_divide_l.
    - apply Z.gcd_divide_r.
    - intros q. apply carved_cells; [exact H | apply Z.gcd_divide_l].
    - apply gcd_divides, Hp.
  Qed.
End Carving.

Lemma bytes_room (s : scalar) (p : val) :
  aligned p (scalar_size s) -> bytes p (scalar_size s) |-- room s p.
Proof. intros H. apply guard_intro; [exact H | apply entails_refl]. Qed.

Lemma bytes_halves (p : val) (m n : Z) :
  0 <= m -> 0 <= n -> bytes p (m + n) |-- bytes p m * bytes (offset p m) n.
Proof. intros. apply entails_eq, bytes_split; assumption. Qed.

Theorem bytes_blank (L : layout) (p : val) :
  layout_ok L = true -> aligned p 8 -> bytes p (layout_size L) |-- blank L p * padding L p.
Proof.
  intros H Hp.
  apply (carved_cells bytes room (fun _ _ => entails_refl _) bytes_halves bytes_room L _ p H).
  - apply Z.gcd_divide_l.
  - apply gcd_divides, Hp.
Qed.

Theorem blank_bytes (L : layout) (p : val) : blank L p * padding L p |-- bytes p (layout_size L).
Proof. apply wand_elim. Qed.
