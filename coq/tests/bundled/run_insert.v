(** The theorem about [insert] in examples/bst.wand, next to runs of [insert] on concrete heaps. *)
From Wand2Coq Require Import Prelude Memory Semantics Execution Hoare Separation Regions.
Require Import verif_bst.
Local Open Scope Z_scope.

Definition root : val := start_of 1%positive.

Definition no_memory : memory := Build_memory (fun _ _ => None) 1%positive.

(** One block, which holds a null pointer. *)
Definition empty_tree : memory := extend no_memory 0 8 (encode nullval).

Definition world_where (fails : block -> bool) : world :=
  Build_world (fun id => id) fails (fun _ _ _ _ => Wrong).

Definition entry : Set := (Z * val)%type.

Definition insert (W : world) (e : entry) : memory -> outcome val :=
  run_program CompSpecs prog W 100 _insert (type_of_function f_insert)
    [root; Vint (Int.repr (fst e)); snd e].

Fixpoint insert_all (W : world) (entries : list entry) (m : memory) : outcome val :=
  match entries with
  | [] => Done Vundef m
  | e :: rest => and_then (insert W e m) (fun _ => insert_all W rest)
  end.

(** The tree at [box], found by loads alone. *)
Fixpoint read_tree (depth : nat) (m : memory) (box : val) : option tree :=
  match depth, load m Pointer box with
  | S depth, Some (Vptr _ _ as q) =>
      match read_tree depth m (offset q 16), load m (Integer i32) q,
            load m Pointer (offset q 8), read_tree depth m (offset q 24) with
      | Some l, Some (Vint k), Some v, Some r => Some (T l (wrap i32 (Int.unsigned k)) v r)
      | _, _, _, _ => None
      end
  | S _, Some _ => Some E
  | _, _ => None
  end.

Definition entries : list entry :=
  [(5, nullval); (-3, nullval); (8, root); (4, nullval); (-3, root)].

Definition expected : tree := T (T E (-3) root (T E 4 nullval E)) 5 nullval (T E 8 root E).

Definition built : outcome val := insert_all (world_where (fun _ => false)) entries empty_tree.

(** Five calls make four nodes, in the blocks 2 to 5. *)
Example runs_to_the_right_heap :
  match built with Done _ m => Some (read_tree 5 m root, next_block m) | _ => None end
  = Some (Some expected, 6%positive).
Proof. now vm_compute. Qed.

Example halts_without_memory : insert_all (world_where (Pos.eqb 3)) entries empty_tree = Halted.
Proof. now vm_compute. Qed.

Example goes_wrong_without_its_precondition :
  insert (world_where (fun _ => false)) (5, nullval)
    (extend no_memory 0 8 (fun _ => Uninitialised)) = Wrong.
Proof. now vm_compute. Qed.

(** * The same runs, by the theorem *)

Local Transparent prop andp emp ptr_at PROPx PARAMSx GLOBALSx LOCALx SEPx.

Definition with_values (spec : funspec) : Type := let 'NDmk_funspec _ _ A _ _ := spec in A.

Definition precondition (spec : funspec) : with_values spec -> argsEnviron -> mpred :=
  let 'NDmk_funspec _ _ _ Pre _ := spec in Pre.

Definition precondition_of (t : tree) (e : entry) (W : world) : mpred :=
  precondition (snd insert_spec) (root, t, root, fst e, snd e)
    (global_blocks W, [root; Vint (Int.repr (fst e)); snd e]).

Lemma precondition_holds (t : tree) (e : entry) (W : world) (h : heap) :
  in_range i32 (fst e) -> satisfies (treebox_rep t root) h -> satisfies (precondition_of t e W) h.
Proof.
  intros range holds. do 3 (split; [now repeat constructor; apply range|]).
  unfold SEPx, fold_right. now rewrite sepcon_emp.
Qed.

Lemma empty_tree_holds : satisfies (treebox_rep E root) (heap_of empty_tree).
Proof.
  split; [split; [reflexivity | apply Z.divide_0_r]|]. split; [easy|].
  rewrite <- (sepcon_emp (region _ _ _ _)).
  apply (extend_framed no_memory). now intros [] i.
Qed.

Example precondition_of_a_concrete_heap (W : world) :
  satisfies (precondition_of E (5, nullval) W) (heap_of empty_tree).
Proof. now apply precondition_holds, empty_tree_holds. Qed.

Definition well_typed_entry (e : entry) : Prop :=
  in_range i32 (fst e) /\ is_pointer_or_null (snd e).

Lemma insert_safe (W : world) (t : tree) (e : entry) (m : memory) :
  well_typed_entry e -> satisfies (treebox_rep t root) (heap_of m) ->
  safe (insert W e m) (fun _ => treebox_rep (ins t (fst e) (snd e)) root).
Proof.
  intros [range pointer] holds.
  assert (no_externals : externals_meet prog Gprog W).
  { intros id spec. unfold prog, find_ident. repeat (destruct Pos.eqb; [discriminate|]). easy. }
  assert (typed : Forall2 tc_val (map snd (fn_params f_insert))
                    [root; Vint (Int.repr (fst e)); snd e]).
  { repeat constructor; [now exists (fst e) | exact pointer]. }
  pose proof (correct_run CompSpecs prog Gprog W _insert _ _ _ _ _ _ prog_correct no_externals
    eq_refl (root, t, root, fst e, snd e) _ m 100%nat typed
    (precondition_holds t e W _ range holds)) as run.
  unfold insert. change (function_type _ _) with (type_of_function f_insert) in run.
  destruct run_program; trivial. destruct run as (_ & _ & post).
  unfold SEPx, fold_right in post. now rewrite sepcon_emp in post.
Qed.

Lemma insert_all_safe (W : world) (es : list entry) (t : tree) (m : memory) :
  Forall well_typed_entry es -> satisfies (treebox_rep t root) (heap_of m) ->
  safe (insert_all W es m)
    (fun _ => treebox_rep (fold_left (fun t e => ins t (fst e) (snd e)) es t) root).
Proof.
  intros typed. revert t m. induction typed as [|e rest first _ IH]; [easy|]. intros t m holds.
  eapply safe_then; [apply insert_safe; eassumption|]. intros v m' _. apply IH.
Qed.

(** The heap that the interpreter built is one that the assertion describes, so it holds the
    precondition of a further call. *)
Example built_heap_holds : safe built (fun _ => treebox_rep expected root).
Proof.
  replace expected with (fold_left (fun t e => ins t (fst e) (snd e)) entries E) by now vm_compute.
  unfold built. apply insert_all_safe; [now repeat constructor | exact empty_tree_holds].
Qed.
