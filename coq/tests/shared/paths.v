(** The theorem on paths, at a struct that holds structs and an array. *)
From Coq Require Import ZArith List.
From Wand2Coq Require Import Scalar Base HeapLaws Code Heap Layout Paths.
Import ListNotations.
Local Open Scope Z_scope.
Local Open Scope logic.

(** [struct inner { int a; void *b; }; struct outer { char c; struct inner items[3]; };] *)
Definition inner : layout := struct_layout 16 [(0, int_layout i32); (8, ptr_layout)].
Definition outer : layout := struct_layout 56 [(0, int_layout i8); (8, array_layout inner 3)].

(** [items[2].b] *)
Definition path : list path_step := [field_step 1; element_step 2; field_step 1].

Example borrow_a_field p u :
  object_at outer p u |--
  object_at ptr_layout (offset p 48) (path_get path u)
  * (ALL w : object_value,
       object_at ptr_layout (offset p 48) w -* object_at outer p (path_set path u w)).
Proof. apply path_focus. reflexivity. Qed.

Example a_struct_is_its_cells p a b :
  object_at inner p (compound_value [scalar_value (Num a); scalar_value (Ptr b)])
  = int_at i32 (offset p 0) a * (ptr_at (offset p 8) b * emp).
Proof. reflexivity. Qed.

Example only_the_named_part_changes c a b w :
  path_set [field_step 1; field_step 0] (compound_value [c; compound_value [a; b]]) w
  = compound_value [c; compound_value [w; b]].
Proof. reflexivity. Qed.

Example no_path_leaves_the_object :
  map (path_target outer)
    [[field_step 2]; [field_step 1; element_step 3]; [field_step 1; element_step (-1)]]
  = [None; None; None].
Proof. reflexivity. Qed.

Example misaligned_and_overlapping_fields_are_refused :
  map layout_ok
    [outer; struct_layout 16 [(0, int_layout i32); (4, ptr_layout)];
     struct_layout 8 [(0, ptr_layout); (4, int_layout i32)]; struct_layout 4 [(0, ptr_layout)]]
  = [true; false; false; false].
Proof. reflexivity. Qed.
