(** The integer types of C on x86-64, as ranges of [Z], and decidable facts. *)
From Coq Require Import ZArith Bool.
Local Open Scope Z_scope.

(** [u1] is [_Bool]. *)
Inductive integer : Set := u1 | i8 | u8 | i16 | u16 | i32 | u32 | i64 | u64.

(** What one cell can hold. *)
Inductive scalar : Set := Integer (t : integer) | Pointer.

Definition least (t : integer) : Z :=
  match t with
  | i8 => -128 | i16 => -32768 | i32 => -2147483648 | i64 => -9223372036854775808
  | u1 | u8 | u16 | u32 | u64 => 0
  end.

Definition greatest (t : integer) : Z :=
  match t with
  | u1 => 1 | i8 => 127 | u8 => 255 | i16 => 32767 | u16 => 65535
  | i32 => 2147483647 | u32 => 4294967295
  | i64 => 9223372036854775807 | u64 => 18446744073709551615
  end.

Definition in_range (t : integer) (z : Z) : Prop := least t <= z <= greatest t.

(** The number in the range of [t] that has the same low bits as [z]. *)
Definition wrap (t : integer) (z : Z) : Z :=
  (z - least t) mod (greatest t - least t + 1) + least t.

Definition is_signed (t : integer) : bool := least t <? 0.

(** Whether every value of [narrow] is a value of [wide]. *)
Definition includes (wide narrow : integer) : bool :=
  (least wide <=? least narrow) && (greatest narrow <=? greatest wide).

(** The size in bytes, which is also the alignment. *)
Definition scalar_size (s : scalar) : Z :=
  match s with
  | Integer (u1 | i8 | u8) => 1
  | Integer (i16 | u16) => 2
  | Integer (i32 | u32) => 4
  | Integer (i64 | u64) | Pointer => 8
  end.

(** The bundled logic has no excluded middle, so a condition comes with its decision. *)
Class Decision (P : Prop) : Set := decide : {P} + {~ P}.
Arguments decide P {_}.
