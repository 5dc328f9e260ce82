(** The lemmas between our cells and [data_at], and the limits of the tactics that prove them. *)
From VST.floyd Require Import proofauto.
From Wand2Coq Require Import Prelude.
Local Open Scope logic.

Definition _entry : ident := $"entry".
Definition _mark : ident := $"mark".
Definition _next : ident := $"next".
Definition entry : type := Tstruct _entry noattr.

Definition composites : list composite_definition :=
  [Composite _entry Struct [Member_plain _mark tschar; Member_plain _next (tptr entry)] noattr].

#[export] Instance CompSpecs : compspecs. make_types composites. Defined.

Definition prog : Clight.program := Clightdefs.mkprogram composites [] [] _entry I.
Definition floyd_types : compspecs. make_compspecs prog. Defined.

Example same_types_as_floyd : @cenv_cs CompSpecs = @cenv_cs floyd_types.
Proof. reflexivity. Qed.

Definition entry_layout : layout := struct_layout 16 [(0, int_layout i8); (8, ptr_layout)].

Definition entry_is (L : layout) (second : Z) : Prop :=
  forall p mark next, in_range i8 mark -> is_pointer_or_null next ->
    data_at Ews entry (Vint (Int.repr mark), next) p
    = !! field_compatible entry [] p
      && (int_at i8 (offset p 0) mark * ptr_at (offset p second) next * padding L p).

Example whole_struct : entry_is entry_layout 8.
Proof. intros p mark next. struct_cells entry_layout [Code.Num mark; Code.Ptr next]. Qed.

Definition packed : layout := struct_layout 16 [(0, int_layout i8); (1, ptr_layout)].

Goal entry_is packed 1.
  intros p mark next. Fail struct_cells packed [Code.Num mark; Code.Ptr next].
Abort.

Example one_field (p next : val) :
  is_pointer_or_null next ->
  field_at Ews entry [StructField _next] next p
  = !! field_compatible entry [StructField _next] p && ptr_at (offset p 8) next.
Proof.
  intros pointer. rewrite (field_at_cell _ _ Pointer next) by (apply JMeq_refl || reflexivity).
  unfold ptr_at. now rewrite (prop_true_andp (is_pointer_or_null next)).
Qed.

Example integer_array (p : val) (l : list Z) :
  Forall (in_range i32) l -> field_compatible (tarray tint (Zlength l)) [] p ->
  data_at Ews (tarray tint (Zlength l)) (map (fun z => Vint (Int.repr z)) l) p
  = array (int_at i32) 4 p l.
Proof.
  rewrite Forall_forall. intros ranges. apply (data_at_array tint). intros q z member.
  rewrite (int_at_data_at i32 z tint (Vint (Int.repr z)) q eq_refl (JMeq_refl _)).
  now apply prop_true_andp, ranges.
Qed.

(** A cell further into an object shows that its base is an address, but not that it is valid. *)
Example base_is_address (p q : val) : ptr_at (offset p 8) q |-- !! isptr p.
Proof. pointer_evidence. Qed.

Goal forall p q : val, ptr_at (offset p 8) q |-- valid_pointer p.
  intros p q. Fail pointer_evidence.
Abort.

Goal forall p q : val, !! (p = nullval) && emp || ptr_at p q |-- !! isptr p.
  intros p q. Fail pointer_evidence.
Abort.
