(** Identifiers are numbered as by clightgen, and types are laid out as on x86-64. *)
From Wand2Coq Require Import Target.

Example one_letter : $"x" = 97%positive.
Proof. reflexivity. Qed.

Example similar_names_differ : NoDup [$"a"; $"A"; $"a0"; $"0a"; $"_"; $"a'"; $"a$"; ret_temp].
Proof. repeat constructor; cbn; intuition discriminate. Qed.

Definition inner : type := Tstruct $"inner" noattr.
Definition outer : type := Tstruct $"outer" noattr.

Definition composites : list composite_definition :=
  [Composite $"inner" Struct [Member_plain $"i" tint; Member_plain $"c" tschar] noattr;
   Composite $"outer" Struct
     [Member_plain $"flag" tbool; Member_plain $"items" (tarray inner 3);
      Member_plain $"next" (tptr outer); Member_plain $"last" tshort] noattr;
   Composite $"either" Union [Member_plain $"i" tint; Member_plain $"c" (tarray tschar 5)] noattr].

#[local] Instance CompSpecs : compspecs. make_types composites. Defined.

Example sizes :
  map (type_size CompSpecs) [inner; outer; Tunion $"either" noattr; tarray (tptr tvoid) 3]
  = [Some 8; Some 48; Some 8; Some 24].
Proof. reflexivity. Qed.

Example fields :
  map (field_position CompSpecs outer) [$"flag"; $"items"; $"next"; $"last"; $"i"]
  = [Some 0; Some 4; Some 32; Some 40; None].
Proof. reflexivity. Qed.

Example incomplete_types :
  map (type_size CompSpecs) [tvoid; Tstruct $"other" noattr; function_type [] tint]
  = [None; None; None].
Proof. reflexivity. Qed.
