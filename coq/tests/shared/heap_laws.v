(* Each heap law is just what its Coq term proves, and a term needs no context for its
   type. src/export/tests.rs writes this file. *)
From Wand2Coq Require Import Prelude.
Local Open Scope Z_scope.
Local Open Scope logic.

(** * Structs: their layouts, and the addresses of their fields *)

Notation dense_a p := (offset p 0) (only parsing).
Definition dense_layout : layout := struct_layout 4 [(0, int_layout i32)].

Lemma dense_fields : forall p : val, blank dense_layout p |-- room (Integer i32) (dense_a p).
Proof. exact (fun _ => entails_refl _). Qed.

Lemma dense_of_fields : forall p : val, room (Integer i32) (dense_a p) |-- blank dense_layout p.
Proof. exact (fun _ => entails_refl _). Qed.

Notation padded_c p := (offset p 0) (only parsing).
Notation padded_links p := (offset p 8) (only parsing).
Notation padded_one p := (offset p 24) (only parsing).
Notation padded_two p := (offset p 28) (only parsing).
Definition padded_layout : layout :=
  struct_layout 40
    [(0, int_layout i8); (8, array_layout ptr_layout 2); (24, dense_layout);
     (28, array_layout dense_layout 2)].

Lemma padded_fields :
  forall p : val,
    blank padded_layout p |--
    room (Integer i8) (padded_c p) ** array_ ptr_layout (padded_links p) 2 **
    blank dense_layout (padded_one p) ** array_ dense_layout (padded_two p) 2.
Proof. exact (fun _ => entails_refl _). Qed.

Lemma padded_of_fields :
  forall p : val,
    room (Integer i8) (padded_c p) ** array_ ptr_layout (padded_links p) 2 **
    blank dense_layout (padded_one p) ** array_ dense_layout (padded_two p) 2 |--
    blank padded_layout p.
Proof. exact (fun _ => entails_refl _). Qed.

(** * Datatypes, functions and predicates *)

Inductive struct_dense : Type :=
  | make_dense : Z -> struct_dense.

#[export] Instance struct_dense_inhabitant : Inhabitant struct_dense := make_dense default.
#[export] Instance struct_dense_eq_dec : forall a b : struct_dense, Decision (a = b).
Proof. decide_datatype. Defined.

Inductive struct_padded : Type :=
  | make_padded : Z -> list val -> struct_dense -> list struct_dense -> struct_padded.

#[export] Instance struct_padded_inhabitant : Inhabitant struct_padded :=
  make_padded default default default default.
#[export] Instance struct_padded_eq_dec : forall a b : struct_padded, Decision (a = b).
Proof. decide_datatype. Defined.

Definition dense_at (p : val) (u : struct_dense) : mpred :=
  match u with | make_dense a => int_at i32 (dense_a p) a end.

Lemma dense_at_eq (p : val) (a : Z) : dense_at p (make_dense a) = int_at i32 (dense_a p) a.
Proof. reflexivity. Qed.

Lemma dense_stores : stores_in dense_layout 4 dense_at.
Proof.
  split; [reflexivity |].
  intros p [a].
  exact (cell_forget (int_stores i32 4 eq_refl) (dense_a p) a).
Qed.

Definition get_dense_a (u : struct_dense) : Z := match u with | make_dense a => a end.

Lemma get_dense_a_eq (a : Z) : get_dense_a (make_dense a) = a.
Proof. reflexivity. Qed.

Definition set_dense_a (u : struct_dense) (v : Z) : struct_dense :=
  match u with | make_dense _ => make_dense v end.

Lemma set_dense_a_eq (a v : Z) : set_dense_a (make_dense a) v = make_dense v.
Proof. reflexivity. Qed.

Definition padded_at (p : val) (u : struct_padded) : mpred :=
  match u with
  | make_padded c links one two =>
      int_at i8 (padded_c p) c **
      (!! (Zlength links = 2) && array ptr_at 8 (padded_links p) links) **
      dense_at (padded_one p) one ** (!! (Zlength two = 2) && array dense_at 4 (padded_two p) two)
  end.

Lemma padded_at_eq (p : val) (c : Z) (links : list val) (one : struct_dense)
    (two : list struct_dense) :
  padded_at p (make_padded c links one two) =
  int_at i8 (padded_c p) c ** (!! (Zlength links = 2) && array ptr_at 8 (padded_links p) links) **
  dense_at (padded_one p) one ** (!! (Zlength two = 2) && array dense_at 4 (padded_two p) two).
Proof. reflexivity. Qed.

Lemma padded_stores : stores_in padded_layout 40 padded_at.
Proof.
  split; [reflexivity |].
  intros p [c links one two].
  apply (star_mono _ _ _ _ (cell_forget (int_stores i8 1 eq_refl) (padded_c p) c)).
  apply
    (star_mono _ _ _ _
       (cell_forget (array_stores ptr_stores 2 16 eq_refl) (padded_links p) links)).
  apply (star_mono _ _ _ _ (cell_forget dense_stores (padded_one p) one)).
  exact (cell_forget (array_stores dense_stores 2 8 eq_refl) (padded_two p) two).
Qed.

Definition get_padded_c (u : struct_padded) : Z := match u with | make_padded c _ _ _ => c end.

Lemma get_padded_c_eq (c : Z) (links : list val) (one : struct_dense) (two : list struct_dense) :
  get_padded_c (make_padded c links one two) = c.
Proof. reflexivity. Qed.

Definition set_padded_c (u : struct_padded) (v : Z) : struct_padded :=
  match u with | make_padded _ links one two => make_padded v links one two end.

Lemma set_padded_c_eq (c : Z) (links : list val) (one : struct_dense) (two : list struct_dense)
    (v : Z) : set_padded_c (make_padded c links one two) v = make_padded v links one two.
Proof. reflexivity. Qed.

Definition get_padded_links (u : struct_padded) : list val :=
  match u with | make_padded _ links _ _ => links end.

Lemma get_padded_links_eq (c : Z) (links : list val) (one : struct_dense) (two : list struct_dense)
  : get_padded_links (make_padded c links one two) = links.
Proof. reflexivity. Qed.

Definition set_padded_links (u : struct_padded) (v : list val) : struct_padded :=
  match u with | make_padded c _ one two => make_padded c v one two end.

Lemma set_padded_links_eq (c : Z) (links : list val) (one : struct_dense) (two : list struct_dense)
    (v : list val) : set_padded_links (make_padded c links one two) v = make_padded c v one two.
Proof. reflexivity. Qed.

Definition get_padded_one (u : struct_padded) : struct_dense :=
  match u with | make_padded _ _ one _ => one end.

Lemma get_padded_one_eq (c : Z) (links : list val) (one : struct_dense) (two : list struct_dense) :
  get_padded_one (make_padded c links one two) = one.
Proof. reflexivity. Qed.

Definition set_padded_one (u : struct_padded) (v : struct_dense) : struct_padded :=
  match u with | make_padded c links _ two => make_padded c links v two end.

Lemma set_padded_one_eq (c : Z) (links : list val) (one : struct_dense) (two : list struct_dense)
    (v : struct_dense) :
  set_padded_one (make_padded c links one two) v = make_padded c links v two.
Proof. reflexivity. Qed.

Definition get_padded_two (u : struct_padded) : list struct_dense :=
  match u with | make_padded _ _ _ two => two end.

Lemma get_padded_two_eq (c : Z) (links : list val) (one : struct_dense) (two : list struct_dense) :
  get_padded_two (make_padded c links one two) = two.
Proof. reflexivity. Qed.

Definition set_padded_two (u : struct_padded) (v : list struct_dense) : struct_padded :=
  match u with | make_padded c links one _ => make_padded c links one v end.

Lemma set_padded_two_eq (c : Z) (links : list val) (one : struct_dense) (two v : list struct_dense)
  : set_padded_two (make_padded c links one two) v = make_padded c links one v.
Proof. reflexivity. Qed.

Definition any (p : val) : mpred := EX u : struct_padded, padded_at p u.

Lemma any_eq (p : val) : any p = (EX u : struct_padded, padded_at p u).
Proof. reflexivity. Qed.

Definition bare (n : Z) : mpred := EX k : Z, !! ((k * n)%Z = 6) && emp || (emp -* emp ** emp).

Lemma bare_eq (n : Z) : bare n = (EX k : Z, !! ((k * n)%Z = 6) && emp || (emp -* emp ** emp)).
Proof. reflexivity. Qed.

Definition either (n : Z) : mpred :=
  (if decide (n < 0) then (emp : mpred) else !! (n = 1) && emp) ** emp.

Lemma either_eq (n : Z) :
  either n = (if decide (n < 0) then (emp : mpred) else !! (n = 1) && emp) ** emp.
Proof. reflexivity. Qed.

Definition cases (t : option Z) : mpred :=
  match t with | Some k => !! (k = 0) && emp | None => emp end.

Lemma cases_Some (k : Z) : cases (Some k) = !! (k = 0) && emp.
Proof. reflexivity. Qed.

Lemma cases_None : cases None = emp.
Proof. reflexivity. Qed.

Definition empties (n : Z) : list (list Z) :=
  if decide (n = 0) then [] else rev ([[]] ++ Zrepeat [] n).

Lemma empties_eq (n : Z) :
  empties n = (if decide (n = 0) then @nil (list Z) else rev ([[]] ++ Zrepeat [] n)).
Proof. reflexivity. Qed.

Definition square (t : option Z) : option Z :=
  match t with | Some k => if decide (k < 0) then None else Some (k * k)%Z | None => None end.

Lemma square_Some (k : Z) : square (Some k) = (if decide (k < 0) then @None Z else Some (k * k)%Z).
Proof. reflexivity. Qed.

Lemma square_None : square None = None.
Proof. reflexivity. Qed.

Ltac states proof statement :=
  let found := type of proof in let found := eval cbv beta in found in
  first [constr_eq found statement | fail 1 found "is not" statement].

Ltac elaborates_to term definition := unify term definition.

Goal True.
  Fail states (room_facts Pointer)
    (forall p : val, blank ptr_layout p |-- !! isptr p && blank ptr_layout p).
  states ptr_at_value
    (forall p v : val, ptr_at p v |-- !! (isptr v \/ v = nullval) && ptr_at p v).
  states malloc_facts
    (forall (p : val) (n : Z),
       malloc_block p n |--
       !! (isptr p /\ 0 <= n /\ position p + n < 18446744073709551616) && malloc_block p n).
  states calloc_facts
    (forall (p : val) (n : Z),
       calloc_block p n |--
       !! (isptr p /\ 0 <= n /\ position p + n < 18446744073709551616) && calloc_block p n).
  states malloc_overlap
    (forall (p : val) (m n : Z), malloc_block p m ** malloc_block p n |-- !! False && emp).
  states malloc_valid (forall (p : val) (n : Z), malloc_block p n |-- valid_pointer p).
  states calloc_forget (forall (p : val) (n : Z), calloc_block p n |-- malloc_block p n).
  states (int_at_room u16) (forall (p : val) (v : Z), int_at u16 p v |-- room (Integer u16) p).
  states (array_forget (int_stores u16 2 eq_refl))
    (forall (p : val) (l : list Z),
       array (int_at u16) 2 p l |-- array_ (int_layout u16) p (Zlength l)).
  states (array_bound (int_stores u16 2 eq_refl) eq_refl)
    (forall (p : val) (l : list Z),
       array (int_at u16) 2 p l |--
       !! (0 < Zlength l -> isptr p /\ position p + 2 * Zlength l < 18446744073709551616) &&
       array (int_at u16) 2 p l).
  states (blanks_bound (int_layout u16) 2 eq_refl eq_refl)
    (forall (p : val) (n : Z),
       array_ (int_layout u16) p n |--
       !! (0 <= n /\ (0 < n -> isptr p /\ position p + 2 * n < 18446744073709551616)) &&
       array_ (int_layout u16) p n).
  states (token_facts (int_layout u16) 2 eq_refl)
    (forall (p : val) (k : Z),
       malloc_token (int_layout u16) p k |--
       !! (isptr p /\ 0 <= k /\ position p + 2 * k < 18446744073709551616) &&
       malloc_token (int_layout u16) p k).
  states (token_valid (int_layout u16))
    (forall (p : val) (k : Z), malloc_token (int_layout u16) p k |-- valid_pointer p).
  states (blanks_valid (int_layout u16) 2 eq_refl)
    (forall (p : val) (n i : Z),
       0 <= i -> i < n -> array_ (int_layout u16) p n |-- valid_pointer (offset p (2 * i))).
  states (blanks_end_valid (int_layout u16) 2 eq_refl eq_refl)
    (forall (p : val) (n i : Z),
       0 < n -> 0 <= i -> i <= n ->
       array_ (int_layout u16) p n |-- weak_valid_pointer (offset p (2 * i))).
  states (array_element (int_at u16) 2)
    (forall (p : val) (l : list Z) (i : Z),
       0 <= i -> i < Zlength l ->
       array (int_at u16) 2 p l |--
       int_at u16 (offset p (2 * i)) (Znth i l) **
       (ALL v : Z, int_at u16 (offset p (2 * i)) v -* array (int_at u16) 2 p (upd_Znth i l v))).
  states (block_split (int_layout u16) 2 eq_refl)
    (forall (p : val) (n k : Z),
       n = (2 * k)%Z ->
       malloc_block p n |-- array_ (int_layout u16) p k ** malloc_token (int_layout u16) p k).
  states (block_join (int_layout u16) 2 eq_refl)
    (forall (p : val) (k : Z),
       array_ (int_layout u16) p k ** malloc_token (int_layout u16) p k |--
       malloc_block p (2 * k)).
  states (token_overlap (int_layout u16) ptr_layout)
    (forall (p : val) (j k : Z),
       malloc_token (int_layout u16) p j ** malloc_token ptr_layout p k |-- !! False && emp).
  states (array_empty_split (int_at u16) 2)
    (forall (p : val) (l : list Z), Zlength l = 0 -> array (int_at u16) 2 p l |-- emp).
  states (blanks_empty_split (int_layout u16))
    (forall (p : val) (n : Z), n = 0 -> array_ (int_layout u16) p n |-- emp).
  states (array_one_split (int_at u16) 2)
    (forall (p : val) (v : Z), array (int_at u16) 2 p [v] |-- int_at u16 p v).
  states (rooms_one_split (Integer u16))
    (forall p : val, array_ (int_layout u16) p 1 |-- room (Integer u16) p).
  states (array_split (int_at u16) 2)
    (forall (p : val) (a b : list Z),
       array (int_at u16) 2 p (a ++ b) |--
       array (int_at u16) 2 p a ** array (int_at u16) 2 (offset p (2 * Zlength a)) b).
  states (blanks_split (int_layout u16) 2 eq_refl)
    (forall (p : val) (n i : Z),
       0 <= i -> i <= n ->
       array_ (int_layout u16) p n |--
       array_ (int_layout u16) p i ** array_ (int_layout u16) (offset p (2 * i)) (n - i)).
  states (array_empty_join (int_at u16) 2)
    (forall (p : val) (l : list Z), Zlength l = 0 -> emp |-- array (int_at u16) 2 p l).
  states (blanks_empty_join (int_layout u16))
    (forall (p : val) (n : Z), n = 0 -> emp |-- array_ (int_layout u16) p n).
  states (array_one_join (int_at u16) 2)
    (forall (p : val) (v : Z), int_at u16 p v |-- array (int_at u16) 2 p [v]).
  states (rooms_one_join (Integer u16))
    (forall p : val, room (Integer u16) p |-- array_ (int_layout u16) p 1).
  states (array_join (int_at u16) 2)
    (forall (p : val) (a b : list Z),
       array (int_at u16) 2 p a ** array (int_at u16) 2 (offset p (2 * Zlength a)) b |--
       array (int_at u16) 2 p (a ++ b)).
  states (blanks_join (int_layout u16) 2 eq_refl)
    (forall (p : val) (n i : Z),
       0 <= i -> i <= n ->
       array_ (int_layout u16) p i ** array_ (int_layout u16) (offset p (2 * i)) (n - i) |--
       array_ (int_layout u16) p n).
  states (int_at_facts u16)
    (forall (p : val) (v : Z),
       int_at u16 p v |-- !! (isptr p /\ in_range u16 v) && int_at u16 p v).
  states (room_facts (Integer u16))
    (forall p : val, room (Integer u16) p |-- !! isptr p && room (Integer u16) p).
  states (int_at_bound u16 2 eq_refl)
    (forall (p : val) (v : Z),
       int_at u16 p v |-- !! (position p + 2 < 18446744073709551616) && int_at u16 p v).
  states (room_bound (Integer u16) 2 eq_refl)
    (forall p : val,
       room (Integer u16) p |--
       !! (position p + 2 < 18446744073709551616) && room (Integer u16) p).
  states (int_array_values u16 2)
    (forall (p : val) (l : list Z),
       array (int_at u16) 2 p l |--
       !! (forall i : Z, 0 <= i < Zlength l -> in_range u16 (Znth i l)) &&
       array (int_at u16) 2 p l).
  states (room_valid (Integer u16)) (forall p : val, room (Integer u16) p |-- valid_pointer p).
  states (room_end_valid (Integer u16) 2 eq_refl)
    (forall p : val, room (Integer u16) p |-- weak_valid_pointer (offset p 2)).
  states (calloc_ints u16 2 eq_refl)
    (forall (p : val) (n k : Z),
       n = (2 * k)%Z ->
       calloc_block p n |--
       array (int_at u16) 2 p (Zrepeat 0 k) ** malloc_token (int_layout u16) p k).
  states (room_overlap (Integer u16) Pointer)
    (forall p : val, room (Integer u16) p ** room Pointer p |-- !! False && emp).
  states ptr_at_room (forall p v : val, ptr_at p v |-- room Pointer p).
  states (array_forget ptr_stores)
    (forall (p : val) (l : list val), array ptr_at 8 p l |-- array_ ptr_layout p (Zlength l)).
  states (array_bound ptr_stores eq_refl)
    (forall (p : val) (l : list val),
       array ptr_at 8 p l |--
       !! (0 < Zlength l -> isptr p /\ position p + 8 * Zlength l < 18446744073709551616) &&
       array ptr_at 8 p l).
  states (blanks_bound ptr_layout 8 eq_refl eq_refl)
    (forall (p : val) (n : Z),
       array_ ptr_layout p n |--
       !! (0 <= n /\ (0 < n -> isptr p /\ position p + 8 * n < 18446744073709551616)) &&
       array_ ptr_layout p n).
  states (token_facts ptr_layout 8 eq_refl)
    (forall (p : val) (k : Z),
       malloc_token ptr_layout p k |--
       !! (isptr p /\ 0 <= k /\ position p + 8 * k < 18446744073709551616) &&
       malloc_token ptr_layout p k).
  states (token_valid ptr_layout)
    (forall (p : val) (k : Z), malloc_token ptr_layout p k |-- valid_pointer p).
  states (blanks_valid ptr_layout 8 eq_refl)
    (forall (p : val) (n i : Z),
       0 <= i -> i < n -> array_ ptr_layout p n |-- valid_pointer (offset p (8 * i))).
  states (blanks_end_valid ptr_layout 8 eq_refl eq_refl)
    (forall (p : val) (n i : Z),
       0 < n -> 0 <= i -> i <= n ->
       array_ ptr_layout p n |-- weak_valid_pointer (offset p (8 * i))).
  states (array_element ptr_at 8)
    (forall (p : val) (l : list val) (i : Z),
       0 <= i -> i < Zlength l ->
       array ptr_at 8 p l |--
       ptr_at (offset p (8 * i)) (Znth i l) **
       (ALL v : val, ptr_at (offset p (8 * i)) v -* array ptr_at 8 p (upd_Znth i l v))).
  states (block_split ptr_layout 8 eq_refl)
    (forall (p : val) (n k : Z),
       n = (8 * k)%Z ->
       malloc_block p n |-- array_ ptr_layout p k ** malloc_token ptr_layout p k).
  states (block_join ptr_layout 8 eq_refl)
    (forall (p : val) (k : Z),
       array_ ptr_layout p k ** malloc_token ptr_layout p k |-- malloc_block p (8 * k)).
  states (token_overlap ptr_layout ptr_layout)
    (forall (p : val) (j k : Z),
       malloc_token ptr_layout p j ** malloc_token ptr_layout p k |-- !! False && emp).
  states (array_empty_split ptr_at 8)
    (forall (p : val) (l : list val), Zlength l = 0 -> array ptr_at 8 p l |-- emp).
  states (blanks_empty_split ptr_layout)
    (forall (p : val) (n : Z), n = 0 -> array_ ptr_layout p n |-- emp).
  states (array_one_split ptr_at 8) (forall p v : val, array ptr_at 8 p [v] |-- ptr_at p v).
  states (rooms_one_split Pointer) (forall p : val, array_ ptr_layout p 1 |-- room Pointer p).
  states (array_split ptr_at 8)
    (forall (p : val) (a b : list val),
       array ptr_at 8 p (a ++ b) |--
       array ptr_at 8 p a ** array ptr_at 8 (offset p (8 * Zlength a)) b).
  states (blanks_split ptr_layout 8 eq_refl)
    (forall (p : val) (n i : Z),
       0 <= i -> i <= n ->
       array_ ptr_layout p n |--
       array_ ptr_layout p i ** array_ ptr_layout (offset p (8 * i)) (n - i)).
  states (array_empty_join ptr_at 8)
    (forall (p : val) (l : list val), Zlength l = 0 -> emp |-- array ptr_at 8 p l).
  states (blanks_empty_join ptr_layout)
    (forall (p : val) (n : Z), n = 0 -> emp |-- array_ ptr_layout p n).
  states (array_one_join ptr_at 8) (forall p v : val, ptr_at p v |-- array ptr_at 8 p [v]).
  states (rooms_one_join Pointer) (forall p : val, room Pointer p |-- array_ ptr_layout p 1).
  states (array_join ptr_at 8)
    (forall (p : val) (a b : list val),
       array ptr_at 8 p a ** array ptr_at 8 (offset p (8 * Zlength a)) b |--
       array ptr_at 8 p (a ++ b)).
  states (blanks_join ptr_layout 8 eq_refl)
    (forall (p : val) (n i : Z),
       0 <= i -> i <= n ->
       array_ ptr_layout p i ** array_ ptr_layout (offset p (8 * i)) (n - i) |--
       array_ ptr_layout p n).
  states ptr_at_facts (forall p v : val, ptr_at p v |-- !! isptr p && ptr_at p v).
  states (room_facts Pointer) (forall p : val, room Pointer p |-- !! isptr p && room Pointer p).
  states (ptr_at_bound 8 eq_refl)
    (forall p v : val, ptr_at p v |-- !! (position p + 8 < 18446744073709551616) && ptr_at p v).
  states (room_bound Pointer 8 eq_refl)
    (forall p : val,
       room Pointer p |-- !! (position p + 8 < 18446744073709551616) && room Pointer p).
  states (ptr_array_values 8)
    (forall (p : val) (l : list val),
       array ptr_at 8 p l |--
       !! (forall i : Z, 0 <= i < Zlength l -> isptr (Znth i l) \/ Znth i l = nullval) &&
       array ptr_at 8 p l).
  states (room_valid Pointer) (forall p : val, room Pointer p |-- valid_pointer p).
  states (room_end_valid Pointer 8 eq_refl)
    (forall p : val, room Pointer p |-- weak_valid_pointer (offset p 8)).
  states (calloc_ptrs 8 eq_refl)
    (forall (p : val) (n k : Z),
       n = (8 * k)%Z ->
       calloc_block p n |-- array ptr_at 8 p (Zrepeat nullval k) ** malloc_token ptr_layout p k).
  states (room_overlap Pointer Pointer)
    (forall p : val, room Pointer p ** room Pointer p |-- !! False && emp).
  states (cell_forget padded_stores)
    (forall (p : val) (v : struct_padded), padded_at p v |-- blank padded_layout p).
  states (array_forget padded_stores)
    (forall (p : val) (l : list struct_padded),
       array padded_at 40 p l |-- array_ padded_layout p (Zlength l)).
  states (array_facts padded_stores)
    (forall (p : val) (l : list struct_padded),
       array padded_at 40 p l |-- !! (0 < Zlength l -> isptr p) && array padded_at 40 p l).
  states (blanks_facts padded_layout 40 eq_refl)
    (forall (p : val) (n : Z),
       array_ padded_layout p n |--
       !! (0 <= n /\ (0 < n -> isptr p)) && array_ padded_layout p n).
  states (token_facts padded_layout 40 eq_refl)
    (forall (p : val) (k : Z),
       malloc_token padded_layout p k |--
       !! (isptr p /\ 0 <= k /\ position p + 40 * k < 18446744073709551616) &&
       malloc_token padded_layout p k).
  states (token_valid padded_layout)
    (forall (p : val) (k : Z), malloc_token padded_layout p k |-- valid_pointer p).
  states (blanks_valid padded_layout 40 eq_refl)
    (forall (p : val) (n i : Z),
       0 <= i -> i < n -> array_ padded_layout p n |-- valid_pointer (offset p (40 * i))).
  states (blanks_weakly_valid padded_layout 40 eq_refl)
    (forall (p : val) (n i : Z),
       0 < n -> 0 <= i -> i < n ->
       array_ padded_layout p n |-- weak_valid_pointer (offset p (40 * i))).
  states (array_element padded_at 40)
    (forall (p : val) (l : list struct_padded) (i : Z),
       0 <= i -> i < Zlength l ->
       array padded_at 40 p l |--
       padded_at (offset p (40 * i)) (Znth i l) **
       (ALL v : struct_padded,
          padded_at (offset p (40 * i)) v -* array padded_at 40 p (upd_Znth i l v))).
  states (block_split padded_layout 40 eq_refl)
    (forall (p : val) (n k : Z),
       n = (40 * k)%Z ->
       malloc_block p n |-- array_ padded_layout p k ** malloc_token padded_layout p k).
  states (block_join padded_layout 40 eq_refl)
    (forall (p : val) (k : Z),
       array_ padded_layout p k ** malloc_token padded_layout p k |-- malloc_block p (40 * k)).
  states (token_overlap padded_layout ptr_layout)
    (forall (p : val) (j k : Z),
       malloc_token padded_layout p j ** malloc_token ptr_layout p k |-- !! False && emp).
  states (array_empty_split padded_at 40)
    (forall (p : val) (l : list struct_padded), Zlength l = 0 -> array padded_at 40 p l |-- emp).
  states (blanks_empty_split padded_layout)
    (forall (p : val) (n : Z), n = 0 -> array_ padded_layout p n |-- emp).
  states (array_one_split padded_at 40)
    (forall (p : val) (v : struct_padded), array padded_at 40 p [v] |-- padded_at p v).
  states (blanks_one_split padded_layout)
    (forall p : val, array_ padded_layout p 1 |-- blank padded_layout p).
  states (array_split padded_at 40)
    (forall (p : val) (a b : list struct_padded),
       array padded_at 40 p (a ++ b) |--
       array padded_at 40 p a ** array padded_at 40 (offset p (40 * Zlength a)) b).
  states (blanks_split padded_layout 40 eq_refl)
    (forall (p : val) (n i : Z),
       0 <= i -> i <= n ->
       array_ padded_layout p n |--
       array_ padded_layout p i ** array_ padded_layout (offset p (40 * i)) (n - i)).
  states padded_fields
    (forall p : val,
       blank padded_layout p |--
       room (Integer i8) (padded_c p) ** array_ ptr_layout (padded_links p) 2 **
       blank dense_layout (padded_one p) ** array_ dense_layout (padded_two p) 2).
  states (array_empty_join padded_at 40)
    (forall (p : val) (l : list struct_padded), Zlength l = 0 -> emp |-- array padded_at 40 p l).
  states (blanks_empty_join padded_layout)
    (forall (p : val) (n : Z), n = 0 -> emp |-- array_ padded_layout p n).
  states (array_one_join padded_at 40)
    (forall (p : val) (v : struct_padded), padded_at p v |-- array padded_at 40 p [v]).
  states (blanks_one_join padded_layout)
    (forall p : val, blank padded_layout p |-- array_ padded_layout p 1).
  states (array_join padded_at 40)
    (forall (p : val) (a b : list struct_padded),
       array padded_at 40 p a ** array padded_at 40 (offset p (40 * Zlength a)) b |--
       array padded_at 40 p (a ++ b)).
  states (blanks_join padded_layout 40 eq_refl)
    (forall (p : val) (n i : Z),
       0 <= i -> i <= n ->
       array_ padded_layout p i ** array_ padded_layout (offset p (40 * i)) (n - i) |--
       array_ padded_layout p n).
  states padded_of_fields
    (forall p : val,
       room (Integer i8) (padded_c p) ** array_ ptr_layout (padded_links p) 2 **
       blank dense_layout (padded_one p) ** array_ dense_layout (padded_two p) 2 |--
       blank padded_layout p).
  states
    (calloc_zeroed padded_layout 40 eq_refl :
       forall (p : val) (n : Z),
         n = 40 ->
         calloc_block p n |--
         (int_at i8 (padded_c p) 0 ** array ptr_at 8 (padded_links p) (Zrepeat nullval 2) **
          int_at i32 (dense_a (padded_one p)) 0 ** array_ dense_layout (padded_two p) 2) **
         malloc_token padded_layout p 1)
    (forall (p : val) (n : Z),
       n = 40 ->
       calloc_block p n |--
       (int_at i8 (padded_c p) 0 ** array ptr_at 8 (padded_links p) (Zrepeat nullval 2) **
        int_at i32 (dense_a (padded_one p)) 0 ** array_ dense_layout (padded_two p) 2) **
       malloc_token padded_layout p 1).
  states
    (cell_forget (array_stores dense_stores 3 12 eq_refl) :
       forall (p : val) (v : list struct_dense),
         !! (Zlength v = 3) && array dense_at 4 p v |-- array_ dense_layout p 3)
    (forall (p : val) (v : list struct_dense),
       !! (Zlength v = 3) && array dense_at 4 p v |-- array_ dense_layout p 3).
  states (array_forget (array_stores dense_stores 3 12 eq_refl))
    (forall (p : val) (l : list (list struct_dense)),
       array
         (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12
         p l |-- array_ (array_layout dense_layout 3) p (Zlength l)).
  states (array_bound (array_stores dense_stores 3 12 eq_refl) eq_refl)
    (forall (p : val) (l : list (list struct_dense)),
       array
         (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12
         p l |--
       !! (0 < Zlength l -> isptr p /\ position p + 12 * Zlength l < 18446744073709551616) &&
       array
         (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12
         p l).
  states (blanks_bound (array_layout dense_layout 3) 12 eq_refl eq_refl)
    (forall (p : val) (n : Z),
       array_ (array_layout dense_layout 3) p n |--
       !! (0 <= n /\ (0 < n -> isptr p /\ position p + 12 * n < 18446744073709551616)) &&
       array_ (array_layout dense_layout 3) p n).
  states (token_facts (array_layout dense_layout 3) 12 eq_refl)
    (forall (p : val) (k : Z),
       malloc_token (array_layout dense_layout 3) p k |--
       !! (isptr p /\ 0 <= k /\ position p + 12 * k < 18446744073709551616) &&
       malloc_token (array_layout dense_layout 3) p k).
  states (token_valid (array_layout dense_layout 3))
    (forall (p : val) (k : Z),
       malloc_token (array_layout dense_layout 3) p k |-- valid_pointer p).
  states (blanks_valid (array_layout dense_layout 3) 12 eq_refl)
    (forall (p : val) (n i : Z),
       0 <= i -> i < n ->
       array_ (array_layout dense_layout 3) p n |-- valid_pointer (offset p (12 * i))).
  states (blanks_end_valid (array_layout dense_layout 3) 12 eq_refl eq_refl)
    (forall (p : val) (n i : Z),
       0 < n -> 0 <= i -> i <= n ->
       array_ (array_layout dense_layout 3) p n |-- weak_valid_pointer (offset p (12 * i))).
  states
    (array_element
       (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12)
    (forall (p : val) (l : list (list struct_dense)) (i : Z),
       0 <= i -> i < Zlength l ->
       array
         (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12
         p l |--
       (!! (Zlength (Znth i l) = 3) && array dense_at 4 (offset p (12 * i)) (Znth i l)) **
       (ALL v : list struct_dense,
          !! (Zlength v = 3) && array dense_at 4 (offset p (12 * i)) v -*
          array
            (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l)
            12 p (upd_Znth i l v))).
  states (block_split (array_layout dense_layout 3) 12 eq_refl)
    (forall (p : val) (n k : Z),
       n = (12 * k)%Z ->
       malloc_block p n |--
       array_ (array_layout dense_layout 3) p k **
       malloc_token (array_layout dense_layout 3) p k).
  states (block_join (array_layout dense_layout 3) 12 eq_refl)
    (forall (p : val) (k : Z),
       array_ (array_layout dense_layout 3) p k **
       malloc_token (array_layout dense_layout 3) p k |-- malloc_block p (12 * k)).
  states (token_overlap (array_layout dense_layout 3) ptr_layout)
    (forall (p : val) (j k : Z),
       malloc_token (array_layout dense_layout 3) p j ** malloc_token ptr_layout p k |--
       !! False && emp).
  states
    (array_empty_split
       (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12)
    (forall (p : val) (l : list (list struct_dense)),
       Zlength l = 0 ->
       array
         (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12
         p l |-- emp).
  states (blanks_empty_split (array_layout dense_layout 3))
    (forall (p : val) (n : Z), n = 0 -> array_ (array_layout dense_layout 3) p n |-- emp).
  states
    (array_one_split
       (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12)
    (forall (p : val) (v : list struct_dense),
       array
         (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12
         p [v] |-- !! (Zlength v = 3) && array dense_at 4 p v).
  states (rows_one_split dense_layout 3)
    (forall p : val, array_ (array_layout dense_layout 3) p 1 |-- array_ dense_layout p 3).
  states
    (array_split
       (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12)
    (forall (p : val) (a b : list (list struct_dense)),
       array
         (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12
         p (a ++ b) |--
       array
         (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12
         p a **
       array
         (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12
         (offset p (12 * Zlength a)) b).
  states (blanks_split (array_layout dense_layout 3) 12 eq_refl)
    (forall (p : val) (n i : Z),
       0 <= i -> i <= n ->
       array_ (array_layout dense_layout 3) p n |--
       array_ (array_layout dense_layout 3) p i **
       array_ (array_layout dense_layout 3) (offset p (12 * i)) (n - i)).
  states
    (array_empty_join
       (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12)
    (forall (p : val) (l : list (list struct_dense)),
       Zlength l = 0 ->
       emp |--
       array
         (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12
         p l).
  states (blanks_empty_join (array_layout dense_layout 3))
    (forall (p : val) (n : Z), n = 0 -> emp |-- array_ (array_layout dense_layout 3) p n).
  states
    (array_one_join
       (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12)
    (forall (p : val) (v : list struct_dense),
       !! (Zlength v = 3) && array dense_at 4 p v |--
       array
         (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12
         p [v]).
  states (rows_one_join dense_layout 3)
    (forall p : val, array_ dense_layout p 3 |-- array_ (array_layout dense_layout 3) p 1).
  states
    (array_join
       (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12)
    (forall (p : val) (a b : list (list struct_dense)),
       array
         (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12
         p a **
       array
         (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12
         (offset p (12 * Zlength a)) b |--
       array
         (fun (p : val) (l : list struct_dense) => !! (Zlength l = 3) && array dense_at 4 p l) 12
         p (a ++ b)).
  states (blanks_join (array_layout dense_layout 3) 12 eq_refl)
    (forall (p : val) (n i : Z),
       0 <= i -> i <= n ->
       array_ (array_layout dense_layout 3) p i **
       array_ (array_layout dense_layout 3) (offset p (12 * i)) (n - i) |--
       array_ (array_layout dense_layout 3) p n).
  elaborates_to (fun p : val => EX u : struct_padded, padded_at p u) any.
  elaborates_to
    (fun n : Z => (EX k : Z, !! ((k * n)%Z = 6) && emp || (emp -* emp ** emp) : mpred)) bare.
  elaborates_to
    (fun n : Z => (if decide (n < 0) then (emp : mpred) else !! (n = 1) && emp) ** emp) either.
  elaborates_to
    (fun t : option Z => match t with | Some k => (!! (k = 0) && emp : mpred) | None => emp end)
    cases.
  elaborates_to
    (fun n : Z => if decide (n = 0) then @nil (list Z) else rev ([[]] ++ Zrepeat [] n)) empties.
  elaborates_to
    (fun t : option Z =>
       match t with
       | Some k => if decide (k < 0) then @None Z else Some (k * k)%Z
       | None => None
       end) square.
  exact I.
Qed.
