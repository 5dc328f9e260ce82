(** Between VST's [data_at] or [field_at] and our cells. *)
From Wand2Coq Require Import Floyd Scalar Base Cells HeapInterface HeapLaws Code Compile Contract.
From Wand2Coq Require Import Layout Arrays CellFacts Denotation AssignmentRules.
Local Open Scope logic.

(** * One cell *)

Definition stored_value (s : scalar) (v : value) : val :=
  match s with Integer t => integer_value t (num_of v) | Pointer => ptr_of v end.

Lemma holds_at_cell (s : scalar) (p : val) (v : value) :
  has_scalar s v -> holds_at s p v = cell s p (stored_value s v).
Proof. destruct s, v; try contradiction; intros typed; now apply prop_true_andp. Qed.

Lemma stored_defined (s : scalar) (v : value) : has_scalar s v -> stored_value s v <> Vundef.
Proof. now destruct s as [[]|], v as [|[]]. Qed.

(** [mapsto] at the share [Ews], in the terms of VST's model. *)
Lemma mapsto_model (s : scalar) (b : block) (i : ptrofs) :
  exists (content : val -> mpred),
    (forall v, content v |-- !! (scalar_size s | Ptrofs.unsigned i))
    /\ (forall v w, (content v * TT) && (content w * TT) |-- !! (v = w))
    /\ forall v, mapsto Ews (cell_type s) (Vptr b i) v
         = !! tc_val (cell_type s) v && content v || !! (v = Vundef) && exp content.
Proof.
  assert (exists chunk, access_mode (cell_type s) = By_value chunk /\ align_chunk chunk
    = scalar_size s)
    as (chunk & mode & <-) by (destruct s as [[]|]; now eexists).
  exists (fun v => res_predicates.address_mapsto chunk v Ews (b, Ptrofs.unsigned i)).
  split; [|split]; intros.
  - constructor. now intros w (bytes & (_ & _ & alignment) & _).
  - constructor. apply res_predicates.address_mapsto_fun.
  - unfold mapsto. rewrite mode.
    replace (type_is_volatile _) with false by now destruct s as [[]|].
    now rewrite if_true by apply writable_readable, writable_Ews.
Qed.

Lemma mapsto_is_cell (s : scalar) (p v : val) :
  position p + scalar_size s < address_limit -> mapsto Ews (cell_type s) p v = cell s p v.
Proof.
  intros inside. apply pred_ext; [|apply andp_left2, derives_refl].
  apply andp_right; [|apply derives_refl]. rewrite mapsto_isptr. Intros.
  destruct p as [| | | | |b i]; try contradiction.
  destruct (mapsto_model s b i) as (content & alignment & _ & ->).
  apply orp_left; apply andp_left2; [|take_witness; intros w];
    (eapply derives_trans; [apply alignment|apply prop_derives; now split]).
Qed.

(** Memory that is seen both as a cell and as room for it keeps the cell's value. *)
Lemma room_keeps_value (s : scalar) (p v : val) (R : mpred) :
  v <> Vundef -> (cell s p v * TT) && (room s p * R) |-- cell s p v * R.
Proof.
  intros defined. rewrite room_is_blank. unfold cell. rewrite mapsto_isptr. Intros.
  rewrite prop_true_andp by now split. destruct p as [| | | | |b i]; try contradiction.
  destruct (mapsto_model s b i) as (content & _ & unique & meaning). rewrite !meaning.
  rewrite (prop_false_andp (v = Vundef)), orp_FF by assumption.
  rewrite (prop_false_andp (tc_val _ Vundef)), FF_orp by apply tc_val_Vundef.
  Intros w. rewrite prop_true_andp by assumption.
  assert_PROP (v = w) as same; [|rewrite same; apply andp_left2, derives_refl].
  eapply derives_trans, unique. apply andp_derives; cancel.
Qed.

Lemma field_at_cell {cs : compspecs} (t : type) (path : list gfield) (s : scalar) (v : val)
    (v' : reptype (nested_field_type t path)) (p : val) :
  scalar_of (nested_field_type t path) = Some s -> JMeq v v' ->
  field_at Ews t path v' p
  = !! field_compatible t path p && cell s (offset p (nested_field_offset t path)) v.
Proof.
  intros scalar same. rewrite field_at_compatible'. apply andp_prop_ext; [reflexivity|].
  intros compatible. pose proof (field_compatible_nested_field _ _ _ compatible)
    as (_ & _ & size & _).
  pose proof (mapsto_cell_type _ _ scalar) as plain. apply scalar_type in scalar.
  assert (type_is_by_value (nested_field_type t path) = true
          /\ type_is_volatile (nested_field_type t path) = false
          /\ sizeof (nested_field_type t path) = scalar_size s) as (by_value & stable & size_is).
  { destruct s as [u|]; [|destruct scalar as [target scalar]]; rewrite scalar;
      [now destruct u|easy]. }
  rewrite <- (mapsto_field_at _ _ _ v), plain, field_compatible_field_address by assumption.
  rewrite offset_is_offset_val by apply compatible. apply mapsto_is_cell. rewrite <- size_is.
  destruct compatible as [address _]. now destruct p.
Qed.

Lemma data_at_cell {cs : compspecs} (t : type) (s : scalar) (v : val) (v' : reptype t) (p : val) :
  scalar_of t = Some s -> JMeq v v' -> data_at Ews t v' p = cell s p v.
Proof.
  intros scalar same. unfold data_at. rewrite (field_at_cell t [] s v v' p scalar same).
  change (nested_field_offset t []) with 0. rewrite offset_zero.
  apply pred_ext; [apply andp_left2, derives_refl|]. apply andp_right; [|apply derives_refl].
  unfold cell. rewrite mapsto_isptr. take_fact. intros [alignment bound]. take_fact.
  intros address.
  apply prop_right. destruct p; try contradiction. apply scalar_type in scalar.
  destruct s as [[]|]; [subst t..|destruct scalar as [target ->]]; repeat split;
    try exact bound; (eapply align_compatible_rec_by_value; [reflexivity|exact alignment]).
Qed.

Lemma int_at_data_at {cs : compspecs} (t : integer) (z : Z) (ty : type) (v : reptype ty)
    (p : val) :
  scalar_of ty = Some (Integer t) -> JMeq (integer_value t z) v ->
  int_at t p z = !! in_range t z && data_at Ews ty v p.
Proof. intros scalar same. now rewrite (data_at_cell _ _ _ _ _ scalar same). Qed.

Lemma ptr_at_data_at {cs : compspecs} (target : type) (p q : val) :
  ptr_at p q = !! is_pointer_or_null q && data_at Ews (tptr target) q p.
Proof. now rewrite (data_at_cell (tptr target) Pointer q q p eq_refl (JMeq_refl q)). Qed.

(** * Arrays *)

Lemma data_at_array {cs : compspecs} {A : Type} (t : type) (encode : A -> reptype t)
    (each : val -> A -> mpred) (l : list A) (p : val) :
  (forall q x, In x l -> each q x = data_at Ews t (encode x) q) ->
  field_compatible (tarray t (Zlength l)) [] p ->
  data_at Ews (tarray t (Zlength l)) (map encode l) p = array each (sizeof t) p l.
Proof.
  revert p. induction l as [|x l rest]; intros p same compatible; cbn [array map].
  - apply data_at_zero_array_eq; reflexivity || apply compatible.
  - pose proof (Zlength_nonneg l). rewrite Zlength_cons in *.
    destruct (proj1 (field_compatible_Tarray_split t 1 (Z.succ (Zlength l)) p ltac:(lia))
        compatible)
      as [_ later].
    change (encode x :: map encode l) with ([encode x] ++ map encode l).
    rewrite (split2_data_at_Tarray_app 1) by (rewrite ?Zlength_map; reflexivity || lia).
    assert (next : field_address0 (tarray t (Z.succ (Zlength l))) [ArraySubsc 1] p
      = offset p (sizeof t)).
    { rewrite arr_field_address0, Z.mul_1_r by (assumption || lia).
      symmetry. apply offset_is_offset_val, compatible. }
    replace (Z.succ (Zlength l) - 1) with (Zlength l) in * by lia. rewrite next in *.
    rewrite rest, (data_at_singleton_array_eq _ _ (encode x)), same; auto using in_eq, in_cons.
Qed.

(** * A struct without arrays *)

(** The scalars of a struct and the gaps between them, nested as in VST's [data_at_rec]. *)
Inductive shape : Type :=
  | scalar_shape (s : scalar) (v : value)
  | moved (o : Z) (inner : shape)
  | spaced (inner : shape) (from size : Z)
  | beside (first rest : shape).

(** The shape of [L] when its scalars hold the first of [values], and the values left over. *)
Fixpoint shape_of (L : layout) (values : list value) : shape * list value :=
  let none := (scalar_shape Pointer (Num 0), []) in
  match L, values with
  | scalar_layout s, v :: others => (scalar_shape s v, others)
  | struct_layout size fields, _ =>
      (fix members (fields : list (Z * layout)) (values : list value) : shape * list value :=
         match fields with
         | [] => none
         | (o, member) :: rest =>
             let (inner, values) := shape_of member values in
             let from := (o + layout_size member)%Z in
             let gap := (match rest with [] => size | (next, _) :: _ => next end - from)%Z in
             let first := if gap =? 0 then moved o inner else spaced (moved o inner) from gap in
             match rest with
             | [] => (first, values)
             | _ => let (others, values) := members rest values in (beside first others, values)
             end
         end) fields values
  | _, _ => none
  end.

Fixpoint as_mapstos (content : scalar -> value -> val) (whole : shape) (p : val) : mpred :=
  match whole with
  | scalar_shape s v => mapsto Ews (cell_type s) p (content s v)
  | moved o inner => as_mapstos content inner (offset_val o p)
  | spaced inner from size => as_mapstos content inner p
  * memory_block Ews size (offset_val from p)
  | beside first rest => as_mapstos content first p * as_mapstos content rest p
  end.

Fixpoint as_cells (each : scalar -> val -> value -> mpred) (whole : shape) (p : val) : mpred :=
  match whole with
  | scalar_shape s v => each s p v
  | moved o inner => as_cells each inner (offset p o)
  | spaced inner _ _ => as_cells each inner p
  | beside first rest => as_cells each first p * as_cells each rest p
  end.

Fixpoint gaps (whole : shape) (p : val) : mpred :=
  match whole with
  | scalar_shape _ _ => emp
  | moved o inner => gaps inner (offset p o)
  | spaced inner from size => gaps inner p * memory_block Ews size (offset_val from p)
  | beside first rest => gaps first p * gaps rest p
  end.

Fixpoint lies_within (whole : shape) (size : Z) : bool :=
  match whole with
  | scalar_shape s _ => scalar_size s <=? size
  | moved o inner => (0 <=? o) && (o <=? size) && lies_within inner (size - o)
  | spaced inner _ _ => lies_within inner size
  | beside first rest => lies_within first size && lies_within rest size
  end%bool.

Fixpoint shape_typed (whole : shape) : Prop :=
  match whole with
  | scalar_shape s v => has_scalar s v
  | moved _ inner | spaced inner _ _ => shape_typed inner
  | beside first rest => shape_typed first /\ shape_typed rest
  end.

Local Notation as_rooms := (as_cells (fun s p _ => room s p)).

Lemma mapstos_are_cells (content : scalar -> value -> val) (each : scalar -> val -> value -> mpred)
    (whole : shape) :
  (forall s p v, has_scalar s v -> each s p v = cell s p (content s v)) -> shape_typed whole ->
  forall p size, lies_within whole size = true -> isptr p -> position p + size < address_limit ->
  as_mapstos content whole p = as_cells each whole p * gaps whole p.
Proof.
  intros same. induction whole as [s v|o inner parts|inner parts from gap|first parts rest others];
    cbn [shape_typed lies_within as_mapstos as_cells gaps];
      intros typed p size inside address bound.
  - rewrite sepcon_emp, same by assumption. apply mapsto_is_cell. lia.
  - apply andb_prop in inside as [? inside]. rewrite <- offset_is_offset_val by assumption.
    apply (parts typed _ _ inside); [now apply offset_isptr|]. pose proof (position_range p).
    rewrite offset_position, Z.mod_small by (assumption || lia). lia.
  - rewrite (parts typed p size) by assumption. apply sepcon_assoc.
  - apply andb_prop in inside as [? ?]. destruct typed.
    rewrite (parts ltac:(assumption) p size), (others ltac:(assumption) p size) by assumption.
    apply pred_ext; cancel.
Qed.

Lemma cells_are_rooms (whole : shape) : forall p, as_cells holds_at whole p |-- as_rooms whole p.
Proof.
  induction whole as [[]| | |]; intros p; cbn [as_cells holds_at];
    auto using int_at_room, ptr_at_room, sepcon_derives.
Qed.

Lemma rooms_keep_values (whole : shape) :
  shape_typed whole -> forall p R,
  (as_cells holds_at whole p * TT) && (as_rooms whole p * R) |-- as_cells holds_at whole p * R.
Proof.
  induction whole as [s v| | |first keeps_first rest keeps_rest]; cbn [shape_typed as_cells];
    intros typed p R; auto.
  - rewrite holds_at_cell by assumption. now apply room_keeps_value, stored_defined.
  - set (a := as_cells holds_at first p). set (b := as_cells holds_at rest p).
    apply derives_trans with ((b * TT) && (as_rooms rest p * (a * R))).
    + apply andp_right; [apply andp_left1; cancel|].
      apply derives_trans with (a * (as_rooms rest p * R)); [|cancel].
      eapply derives_trans, (keeps_first (proj1 typed)). fold a. apply andp_derives; cancel.
    + eapply derives_trans; [apply (keeps_rest (proj2 typed))|]. fold b. cancel.
Qed.

Theorem data_at_cells {cs : compspecs} (t : type) (v : reptype t) (L : layout) (whole : shape)
    (p : val) :
  data_at_rec Ews t v p = as_mapstos stored_value whole p ->
  data_at_rec Ews t (default_val t) p = as_mapstos (fun _ _ => Vundef) whole p ->
  blank L p = as_rooms whole p -> layout_size L = sizeof t ->
  lies_within whole (sizeof t) = true ->
  shape_typed whole ->
  data_at Ews t v p = !! field_compatible t [] p && (as_cells holds_at whole p * padding L p).
Proof.
  intros filled unfilled rooms size inside typed.
  assert (opened : forall w, field_compatible t [] p -> data_at Ews t w p = data_at_rec Ews t w p).
  { intros w compatible. unfold data_at, field_at, at_offset. rewrite prop_true_andp by assumption.
    change (nested_field_offset t []) with 0.
    now rewrite isptr_offset_val_zero by apply compatible. }
  unfold data_at at 1. rewrite field_at_compatible'. apply andp_prop_ext; [reflexivity|].
  intros compatible. fold (data_at Ews t v p). pose proof compatible as (address & _ & bound & _).
  assert (position p + sizeof t < address_limit) by now destruct p.
  assert (whole_bytes : bytes p (layout_size L) = as_rooms whole p * gaps whole p).
  { unfold bytes. rewrite size, prop_true_andp, memory_block_data_at_
      by (pose proof (sizeof_pos t); lia || assumption).
    rewrite data_at__eq, opened, unfilled by assumption.
    eapply mapstos_are_cells; try eassumption. intros. apply room_is_blank. }
  rewrite opened, filled, (mapstos_are_cells _ holds_at whole holds_at_cell typed p _ inside)
    by assumption.
  unfold padding. rewrite rooms, whole_bytes. apply pred_ext.
  - apply sepcon_derives; [apply derives_refl|]. apply wand_sepcon_adjoint. cancel.
  - eapply derives_trans, (rooms_keep_values _ typed). apply andp_right; [cancel|].
    eapply derives_trans, modus_ponens_wand. apply sepcon_derives, derives_refl.
    apply cells_are_rooms.
Qed.

(** Proves that [data_at] of a struct is its cells, which hold [values], and its padding. *)
Ltac struct_cells L values :=
  intros;
  lazymatch goal with |- @data_at ?cs _ ?t ?v ?p = _ =>
    refine (@data_at_cells cs t v L (fst (shape_of L values)) p _ _ _ _ _ _);
    [reflexivity..|]
  end;
  lazy -[in_range is_pointer_or_null]; repeat first [assumption | apply conj].

(** * Blocks from [malloc] *)

(** The token of one object holds the right to free it, and its padding. *)
Lemma malloc_token_parts {cs : compspecs} (t : type) (L : layout) (p : val) :
  layout_size L = sizeof t -> complete_legal_cosu_type t = true ->
  natural_aligned natural_alignment t = true ->
  malloc_token L p 1 = !! field_compatible t [] p && (allocation p (sizeof t) * padding L p).
Proof.
  intros size complete natural. unfold malloc_token, padding.
  change (blank (array_layout L 1) p) with (row_of (blank L) (layout_size L) p 1).
  cbn [layout_size]. rewrite row_one, Z.mul_1_r, size.
  rewrite (add_andp _ _ (allocation_bounds p (sizeof t))). apply pred_ext; Intros; entailer!.
  - apply malloc_compatible_field_compatible; try assumption. now destruct p.
  - match goal with compatible : field_compatible _ _ _ |- _ => destruct compatible
      as (_ & _ & ? & _) end.
    now destruct p.
Qed.
