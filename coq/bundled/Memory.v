(** Memory: blocks of bytes, each with its own size. *)
From Coq Require Import ZArith List Bool.
From Wand2Coq Require Import Scalar Words.
Import ListNotations.
Local Open Scope Z_scope.

Inductive content : Set :=
  | Uninitialised
  | Bits (n : Z)
  (** Byte [i] of the address [p], which no program can read as a number. *)
  | Fragment (p : val) (i : Z)
  (** [malloc] keeps the size of a block at its position [header], where no pointer reaches. *)
  | Header (size : Z).

Definition header : Z := -1.

(** What each position of each block holds, or [None] if it is not allocated. *)
Definition heap : Set := block -> Z -> option content.

(** The blocks from [next_block] on do not exist yet. No block is ever used twice. *)
Record memory : Set := { contents : heap; next_block : block }.

Definition heap_of (m : memory) : heap :=
  fun b i => if (b <? next_block m)%positive then contents m b i else None.

Definition within (start n i : Z) : bool := (start <=? i) && (i <? start + n).

Definition live (h : heap) (b : block) (i : Z) : bool := if h b i then true else false.

(** * Scalars as bytes, least significant first *)

Definition positions (n : Z) : list Z := map Z.of_nat (seq 0 (Z.to_nat n)).

Definition byte_of (z i : Z) : content := Bits (z / 256 ^ i mod 256).

Definition encode (v : val) (i : Z) : content :=
  match v with
  | Vundef => Uninitialised
  | Vint n => byte_of (Int.unsigned n) i
  | Vlong n => byte_of (Int64.unsigned n) i
  | Vptr _ _ => Fragment v i
  end.

(** The machine value for the number [z] of type [t]. *)
Definition of_integer (t : integer) (z : Z) : val :=
  match t with i64 | u64 => Vlong (Int64.repr z) | _ => Vint (Int.repr z) end.

Definition fits (t : integer) (z : Z) : bool := (least t <=? z) && (z <=? greatest t).

Fixpoint decode_bits (bytes : list (option content)) : option Z :=
  match bytes with
  | [] => Some 0
  | Some (Bits low) :: rest => option_map (fun high => low + 256 * high) (decode_bits rest)
  | _ => None
  end.

Definition is_fragment (p : val) (i : Z) (byte : option content) : bool :=
  match byte with
  | Some (Fragment q j) => if val_eq_dec p q then i =? j else false
  | _ => false
  end.

Definition decode (s : scalar) (byte : Z -> option content) : option val :=
  match s, decode_bits (map byte (positions (scalar_size s))), byte 0 with
  | Integer u1, Some z, _ => if fits u1 z then Some (of_integer u1 z) else None
  | Integer t, Some z, _ => Some (of_integer t (wrap t z))
  | Pointer, Some 0, _ => Some nullval
  | Pointer, None, Some (Fragment p _) =>
      if forallb (fun i => is_fragment p i (byte i)) (positions 8) then Some p else None
  | _, _, _ => None
  end.

(** * Operations. [None] is undefined behaviour. *)

(** Sets the [n] positions from [start] in block [b]. *)
Definition overwrite (m : memory) (b : block) (start n : Z) (new : Z -> option content) : memory :=
  {| contents := fun b' i =>
       if (b' =? b)%positive && within start n i then new (i - start) else contents m b' i;
     next_block := next_block m |}.

(** Whether [p] is aligned for [s], and all the bytes of an [s] there are allocated. *)
Definition accessible (m : memory) (s : scalar) (p : val) : bool :=
  match p with
  | Vptr b _ =>
      (position p mod scalar_size s =? 0)
      && forallb (fun i => live (heap_of m) b (position p + i)) (positions (scalar_size s))
  | _ => false
  end.

Definition load (m : memory) (s : scalar) (p : val) : option val :=
  if accessible m s p then decode s (fun i => heap_of m (block_of p) (position p + i)) else None.

Definition store (m : memory) (s : scalar) (p v : val) : option memory :=
  if accessible m s p
  then Some (overwrite m (block_of p) (position p) (scalar_size s) (fun i => Some (encode v i)))
  else None.

Definition start_of (b : block) : val := Vptr b (Int64.repr 0).

(** Makes the block [next_block m], with the [n] positions from [start]. *)
Definition extend (m : memory) (start n : Z) (initial : Z -> content) : memory :=
  {| contents := fun b i =>
       if (b =? next_block m)%positive
       then if within start n i then Some (initial (i - start)) else None
       else contents m b i;
     next_block := Pos.succ (next_block m) |}.

Definition release (m : memory) (b : block) (start n : Z) : memory :=
  overwrite m b start n (fun _ => None).

(** A block from [malloc] is valid at its start even if it has no bytes. *)
Definition is_valid (h : heap) (p : val) : bool :=
  match p with
  | Vptr b _ => live h b (position p) || (position p =? 0) && live h b header
  | _ => if val_eq_dec p nullval then true else false
  end.

Definition is_weakly_valid (h : heap) (p : val) : bool :=
  is_valid h p || match p with Vptr b _ => live h b (position p - 1) | _ => false end.
