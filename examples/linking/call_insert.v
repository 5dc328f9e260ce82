(** A proof by hand, in Floyd, of a function that calls the [insert] of ../bst.wand.

<<
    int insert_and_peek(treebox p, int x, void *v)
    {
      insert(p, x, v);
      struct tree *q = *p;
      int key = q->key;
      return key;
    }
>> *)
From VST.floyd Require Import proofauto.
From Wand2Coq Require Import Prelude.
Require Import verif_bst.
Local Open Scope logic.

Definition _insert_and_peek : ident := $"insert_and_peek".
Definition node : type := Tstruct _tree noattr.

(** In a project, this is clightgen's output. *)
Definition f_insert_and_peek : function := Eval cbv [function_type node] in {|
  fn_return := tint;
  fn_callconv := cc_default;
  fn_params := [(_p, tptr (tptr node)); (_x, tint); (_v, tptr tvoid)];
  fn_vars := [];
  fn_temps := [(_q, tptr node); (_key, tint)];
  fn_body :=
    Ssequence
      (Scall None (Evar _insert (function_type [tptr (tptr node); tint; tptr tvoid] tvoid))
         [Etempvar _p (tptr (tptr node)); Etempvar _x tint; Etempvar _v (tptr tvoid)])
    (Ssequence (Sset _q (Ederef (Etempvar _p (tptr (tptr node))) (tptr node)))
    (Ssequence (Sset _key (Efield (Ederef (Etempvar _q (tptr node)) node) _key tint))
    (Sreturn (Some (Etempvar _key tint)))))
|}.

Definition insert_and_peek_spec : ident * funspec :=
  DECLARE _insert_and_peek
  WITH p : val, x : Z, v : val
  PRE [ tptr (tptr node), tint, tptr tvoid ]
    PROP (in_range i32 x)
    PARAMS (p; Vint (Int.repr x); v)
    SEP (treebox_rep E p)
  POST [ tint ]
    PROP ()
    RETURN (Vint (Int.repr x))
    SEP (treebox_rep (T E x v E) p).

(** A node as Floyd likes it. The token held its padding. *)
Lemma node_as_struct (q : val) (key : Z) (value l r : val) :
  in_range i32 key -> is_pointer_or_null value -> is_pointer_or_null l -> is_pointer_or_null r ->
  malloc_token tree_layout q 1 * int_at i32 (tree_key q) key * ptr_at (tree_value q) value
  * ptr_at (tree_left q) l * ptr_at (tree_right q) r
  = allocation q (sizeof node) * data_at Ews node (Vint (Int.repr key), (value, (l, r))) q.
Proof.
  intros. unfold node. rewrite tree_data_at, (malloc_token_parts node)
    by (assumption || reflexivity).
  apply pred_ext; entailer!.
Qed.

Lemma body_insert_and_peek : semax_body Vprog Gprog f_insert_and_peek insert_and_peek_spec.
Proof.
  start_function.
  forward_call (p, E, p, x, v).
  cbn [ins treebox_rep]. Intros q.
  assert_PROP (is_pointer_or_null v) by entailer!.
  gather_SEP (malloc_token _ _ _) (int_at _ _ _) (ptr_at _ v)
    (ptr_at (tree_left q) _) (ptr_at (tree_right q) _).
  rewrite node_as_struct, (ptr_at_data_at node) by easy. unfold node. Intros.
  forward.
  forward.
  forward.
  cbn [treebox_rep]. Exists q. rewrite (ptr_at_data_at node p).
  sep_apply (derives_refl' _ _
      (eq_sym (node_as_struct q x v nullval nullval H H0 eq_refl eq_refl))).
  entailer!.
Qed.

(** Floyd finds the hints that the generated file gives for [treebox_rep]. *)
Example treebox_is_valid (t : tree) (p : val) (R : mpred) :
  R * treebox_rep t p |-- !! isptr p && valid_pointer p.
Proof. apply andp_right; [entailer!|auto with valid_pointer]. Qed.
