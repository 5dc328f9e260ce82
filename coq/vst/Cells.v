(** Addresses and memory cells, in VST's terms. None depends on a [compspecs], so an assertion
    means the same in every file of a program. *)
From Wand2Coq Require Import Floyd Scalar.
Local Open Scope logic.

Definition block_of (p : val) : block := match p with Vptr b _ => b | _ => 1%positive end.

Definition position (p : val) : Z := match p with Vptr _ i => Ptrofs.unsigned i | _ => 0 end.

(** VST's [offset_val], but for leaving alone what is no address. *)
Definition offset (p : val) (n : Z) : val :=
  match p with Vptr b i => Vptr b (Ptrofs.add i (Ptrofs.repr n)) | _ => p end.
Arguments offset : simpl never.

Definition val_eq_dec (p q : val) : {p = q} + {p <> q} := Val.eq p q.

Definition integer_type (t : integer) : type :=
  match t with
  | u1 => Tint IBool Unsigned noattr
  | i8 => Tint I8 Signed noattr
  | u8 => Tint I8 Unsigned noattr
  | i16 => Tint I16 Signed noattr
  | u16 => Tint I16 Unsigned noattr
  | i32 => Tint I32 Signed noattr
  | u32 => Tint I32 Unsigned noattr
  | i64 => Tlong Signed noattr
  | u64 => Tlong Unsigned noattr
  end.

Definition integer_value (t : integer) (z : Z) : val :=
  match t with i64 | u64 => Vlong (Int64.repr z) | _ => Vint (Int.repr z) end.

Definition cell_type (s : scalar) : type :=
  match s with Integer t => integer_type t | Pointer => Tpointer Tvoid noattr end.

(** VST's [field_compatible] for a scalar, given that [p] is an address. *)
Definition cell_fits (s : scalar) (p : val) : Prop :=
  (scalar_size s | position p) /\ position p + scalar_size s < Ptrofs.modulus.

Definition cell (s : scalar) (p v : val) : mpred :=
  !! cell_fits s p && mapsto Ews (cell_type s) p v.

Definition int_at (t : integer) (p : val) (z : Z) : mpred :=
  !! in_range t z && cell (Integer t) p (integer_value t z).

Definition ptr_at (p q : val) : mpred := !! is_pointer_or_null q && cell Pointer p q.

Definition bytes (p : val) (n : Z) : mpred := !! (0 <= n) && memory_block Ews n p.

Definition zeros (p : val) (n : Z) : mpred := !! (0 <= n) && mapsto_zeros n Ews p.

(** The word before a block, which holds its size, as in CompCert's model of [malloc]. *)
Definition size_header (p : val) (n : Z) : mpred :=
  res_predicates.address_mapsto Mint64 (Vlong (Int64.repr n)) Tsh (block_of p, position p - 8).

(** The header, and the share of the block that its cells leave over. An empty block counts as one
    byte, so that its address can be compared. *)
Definition allocation (p : val) (n : Z) : mpred :=
  !! ((8 | position p) /\ 0 <= n)
  && (memory_block (Share.comp Ews) (Z.max 1 n) p * size_header p n).
