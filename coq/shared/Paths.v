(** Loads and stores along any path into any nested struct or array. One part is taken out, and a
    quantified wand leads back to the whole. *)
From Coq Require Import ZArith List Lia.
From Wand2Coq Require Import Scalar Base HeapInterface HeapLaws Code Compile Contract.
From Wand2Coq Require Import StepInterface StepRules Heap Layout Arrays Wand.
Import ListNotations.
Local Open Scope Z_scope.
Local Open Scope logic.

(** The value of an object: a scalar, or the values of its fields or elements. *)
Inductive object_value : Type :=
  | scalar_value (v : value)
  | compound_value (parts : list object_value).

#[export] Instance object_inhabitant : Inhabitant object_value := compound_value [].

Section Fields.
  Context (part_at : layout -> val -> object_value -> mpred) (p : val).

  Fixpoint fields_at (fields : list (Z * layout)) (parts : list object_value) : mpred :=
    match fields, parts with
    | [], [] => emp
    | (o, L) :: fields, u :: parts => part_at L (offset p o) u * fields_at fields parts
    | _, _ => !! False && emp
    end.
End Fields.

(** [p |-> u], for an object with layout [L]. *)
Fixpoint object_at (L : layout) (p : val) (u : object_value) {struct L} : mpred :=
  match L, u with
  | scalar_layout s, scalar_value v => holds_at s p v
  | array_layout L n, compound_value parts =>
      !! (Zlength parts = n) && array (object_at L) (layout_size L) p parts
  | struct_layout _ fields, compound_value parts => fields_at object_at p fields parts
  | _, _ => !! False && emp
  end.

(** Fields are counted from 0. *)
Inductive path_step : Set := field_step (i : nat) | element_step (i : Z).

(** The offset and the layout of the part that a step leads to. *)
Definition step_target (L : layout) (step : path_step) : option (Z * layout) :=
  match L, step with
  | struct_layout _ fields, field_step i => nth_error fields i
  | array_layout L n, element_step i =>
      if Z_le_dec 0 i then if Z_lt_dec i n then Some ((layout_size L * i)%Z, L) else None else None
  | _, _ => None
  end.

Fixpoint path_target (L : layout) (path : list path_step) : option (Z * layout) :=
  match path with
  | [] => Some (0, L)
  | step :: rest =>
      match step_target L step with
      | Some (o, M) => option_map (fun '(inner, N) => (o + inner, N)) (path_target M rest)
      | None => None
      end
  end.

Fixpoint replace_nth {A : Type} (i : nat) (l : list A) (x : A) : list A :=
  match l, i with
  | [], _ => []
  | _ :: rest, O => x :: rest
  | y :: rest, S i => y :: replace_nth i rest x
  end.

Definition parts_of (u : object_value) : list object_value :=
  match u with compound_value parts => parts | scalar_value _ => [] end.

Definition step_get (step : path_step) (u : object_value) : object_value :=
  match step with
  | field_step i => nth i (parts_of u) default
  | element_step i => Znth i (parts_of u)
  end.

Definition step_set (step : path_step) (u w : object_value) : object_value :=
  match step with
  | field_step i => compound_value (replace_nth i (parts_of u) w)
  | element_step i => compound_value (upd_Znth i (parts_of u) w)
  end.

(** [u.path]. *)
Fixpoint path_get (path : list path_step) (u : object_value) : object_value :=
  match path with [] => u | step :: rest => path_get rest (step_get step u) end.

(** [u[path := w]]. *)
Fixpoint path_set (path : list path_step) (u w : object_value) : object_value :=
  match path with
  | [] => w
  | step :: rest => step_set step u (path_set rest (step_get step u) w)
  end.

Lemma field_focus (p : val) (o : Z) (M : layout) (fields : list (Z * layout)) : forall i parts,
  nth_error fields i = Some (o, M) ->
  exists rest, (fields_at object_at p fields parts |--
                object_at M (offset p o) (nth i parts default) * rest) /\
    forall w, object_at M (offset p o) w * rest |--
              fields_at object_at p fields (replace_nth i parts w).
Proof.
  induction fields as [| [o' L] fields IH]; intros i parts H; [destruct i; discriminate |].
  destruct parts as [| u parts].
  { exists (!! False && emp).
    split; [| intros w; rewrite star_guard]; apply fact_elim; intros []. }
  destruct i as [| i]; cbn [fields_at nth replace_nth].
  - injection H as -> ->. eexists. split; intros; apply entails_refl.
  - destruct (IH i parts H) as (rest & Hout & Hback). exists (object_at L (offset p o') u * rest).
    split; [| intros w]; rewrite star_swap; apply star_mono_r; trivial.
Qed.

Lemma step_focus (L M : layout) (step : path_step) (o : Z) (p : val) (u : object_value) :
  step_target L step = Some (o, M) ->
  object_at L p u |--
  object_at M (offset p o) (step_get step u)
  * (ALL w : object_value, object_at M (offset p o) w -* object_at L p (step_set step u w)).
Proof.
  destruct L as [| L n | size fields], step as [i | i]; try discriminate; cbn [step_target].
  all: intros H; destruct u as [| parts]; [apply fact_elim; intros [] |].
  all: cbn [object_at step_get step_set parts_of].
  - destruct (Z_le_dec 0 i), (Z_lt_dec i n); try discriminate. injection H as <- <-.
    apply fact_elim. intros <-. eapply entails_trans; [apply array_element; eassumption |].
    apply star_mono_r, all_intro. intros w. apply (all_left _ w), wand_mono; [apply entails_refl |].
    apply guard_intro; [| apply entails_refl].
    destruct (Arrays.list_around parts i) as (a & b & _ & E & ->); [lia |].
    rewrite E. generalize (Znth i parts). clear. intros x.
    induction a; cbn [app]; rewrite !Zlength_cons; congruence.
  - destruct (field_focus p o M fields i parts H) as (rest & Hout & Hback).
    eapply entails_trans; [exact Hout |]. apply star_mono_r, all_intro. intros w.
    apply wand_intro, Hback.
Qed.

Theorem path_focus (path : list path_step) : forall L M o p u,
  path_target L path = Some (o, M) ->
  object_at L p u |--
  object_at M (offset p o) (path_get path u)
  * (ALL w : object_value, object_at M (offset p o) w -* object_at L p (path_set path u w)).
Proof.
  induction path as [| step rest IH]; intros L M o p u; cbn [path_target path_get path_set].
  - intros [= <- <-]. rewrite offset_zero, <- (star_emp (object_at L p u)) at 1.
    rewrite offset_zero. apply star_mono_r, (partialT_empty (fun u p => object_at L p u)).
  - destruct (step_target L step) as [[first N] |] eqn:Hstep; [| discriminate].
    destruct (path_target N rest) as [[inner M'] |] eqn:Hrest; [intros [= <- ->] | discriminate].
    eapply entails_trans; [apply (step_focus _ _ _ _ _ _ Hstep) |].
    eapply entails_trans; [apply star_mono_l, (IH _ _ _ _ _ Hrest) |].
    rewrite offset_offset, star_assoc. apply star_mono_r.
    eapply entails_trans;
      [apply star_mono_r, (wandQ_frame_refine _ _ (path_set rest (step_get step u))) |].
    apply wandQ_frame_ver.
Qed.

(** [id = p->path] leaves the whole object as it was. *)
Theorem triple_load_path : forall S places E F id e s address c checks X L path o p u v,
  compile_load S id e = Some (s, address, c, checks) ->
  Forall (passes places E (object_at L p u * F)) checks ->
  path_target L path = Some (o, scalar_layout s) -> run_ptr places E address = offset p o ->
  path_get path u = scalar_value v ->
  on_normal X (set_temp id (run places [(id, v)] c) E) (object_at L p u * F) ->
  triple S places E (object_at L p u * F) (Sset id e) X.
Proof.
  intros * Hcode Hchecks Hpath Haddress Hvalue. eapply triple_load; [eassumption .. |].
  eapply entails_trans; [apply star_mono_l, (path_focus path _ _ _ _ _ Hpath) |].
  rewrite Haddress, Hvalue, star_assoc. apply entails_refl.
Qed.

(** [p->path = source] updates the whole object's value at [path]. *)
Theorem triple_store_path : forall S places E F target source s address c checks X L path o p u,
  compile_store S target source = Some (s, address, c, checks) ->
  Forall (passes places E (object_at L p u * F)) checks ->
  path_target L path = Some (o, scalar_layout s) -> run_ptr places E address = offset p o ->
  (forall H, (H |-- object_at L p (path_set path u (scalar_value (run places E c))) * F) ->
     on_normal X E H) ->
  triple S places E (object_at L p u * F) (Sassign target source) X.
Proof.
  intros * Hcode Hchecks Hpath Haddress Hafter.
  eapply triple_store; [eassumption | eassumption | |]; rewrite Haddress.
  - eapply entails_trans; [apply star_mono_l, (path_focus path _ _ _ _ _ Hpath) |].
    rewrite star_assoc. apply star_mono_l.
    destruct (path_get path u); [| apply fact_elim; intros []].
    destruct s; [apply int_at_room | apply ptr_at_room].
  - apply Hafter. rewrite <- star_assoc. apply star_mono_l.
    apply (wandQ_frame_elim (object_at (scalar_layout s) (offset p o))
             (fun w => object_at L p (path_set path u w)) (scalar_value _)).
Qed.
