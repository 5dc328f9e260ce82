(** Identifiers, numbered as clightgen numbers them: [$"name"] is six bits for each character. *)
From Coq Require Import ZArith List.

Definition ident : Set := positive.

Module Spelling.
  Local Open Scope Z_scope.

  (** Puts the [count] low bits of [n] below those of [rest]. *)
  Definition push (count n : Z) (rest : positive) : positive :=
    Z.to_pos (Z.shiftl (Z.pos rest) count + n).

  Definition ascii (c : Byte.byte) : Z :=
    let '(b0, (b1, (b2, (b3, (b4, (b5, (b6, b7))))))) := Byte.to_bits c in
    fold_right (fun b n => Z.b2z b + 2 * n) 0
      (b0 :: b1 :: b2 :: b3 :: b4 :: b5 :: b6 :: b7 :: nil).

  (** Digits, letters and the underscore have short codes. 63 escapes any other character. *)
  Definition push_character (c : Byte.byte) (rest : positive) : positive :=
    let n := ascii c in
    let between (low high : Z) : bool := ((low <=? n) && (n <=? high))%bool in
    if between 48 57 then push 6 (n - 48) rest
    else if between 97 122 then push 6 (n - 97 + 10) rest
    else if between 65 90 then push 6 (n - 65 + 36) rest
    else if n =? 95 then push 6 62 rest
    else push 6 63 (push 8 n rest).

  Definition parse (name : list Byte.byte) : positive := fold_right push_character xH name.
  Definition print (id : positive) : option (list Byte.byte) := None.
End Spelling.

Declare Scope spelling_scope.
Delimit Scope spelling_scope with spelling.
String Notation positive Spelling.parse Spelling.print : spelling_scope.

Declare Scope clight_scope.
Notation "$ name" := (name%spelling) (at level 1, only parsing) : clight_scope.
Open Scope clight_scope.

(** The temporary that holds a function's result in its postcondition. *)
Definition ret_temp : ident := xH.

Fixpoint find_ident {A : Type} (id : ident) (l : list (ident * A)) : option A :=
  match l with
  | nil => None
  | (key, x) :: rest => if Pos.eqb id key then Some x else find_ident id rest
  end.
