(** The contracts of the C library functions that are built in. The bundled target proves them
    against its semantics. On VST they are assumptions about external functions. *)
From Coq Require Import ZArith List.
From Wand2Coq Require Import Scalar Base.
Import ListNotations.
Local Open Scope Z_scope.
Local Open Scope logic.

(** What [malloc(n)] gives. *)
Definition malloc_block (p : val) (n : Z) : mpred := allocation p n * bytes p n.

(** What [calloc] gives. *)
Definition calloc_block (p : val) (n : Z) : mpred := allocation p n * zeros p n.

Definition malloc_contract : funspec :=
  WITH size : Z
  PRE [ tulong ]
    PROP (in_range u64 size) PARAMS (Vlong (Int64.repr size)) SEP ()
  POST [ tptr tvoid ]
    EX result : val,
    PROP () RETURN (result) SEP (!! (result = nullval) && emp || malloc_block result size).

Definition calloc_contract : funspec :=
  WITH count : Z, size : Z
  PRE [ tulong, tulong ]
    PROP (in_range u64 count; in_range u64 size)
    PARAMS (Vlong (Int64.repr count); Vlong (Int64.repr size)) SEP ()
  POST [ tptr tvoid ]
    EX result : val,
    PROP () RETURN (result)
    SEP (!! (result = nullval) && emp || calloc_block result (count * size)%Z).

Definition free_contract : funspec :=
  WITH block : val, size : Z
  PRE [ tptr tvoid ]
    PROP () PARAMS (block) SEP (!! (block = nullval) && emp || malloc_block block size)
  POST [ tvoid ]
    PROP () RETURN () SEP ().

Definition exit_contract : funspec :=
  WITH status : Z
  PRE [ tint ]
    PROP (in_range i32 status) PARAMS (Vint (Int.repr status)) SEP ()
  POST [ tvoid ]
    PROP (False) RETURN () SEP ().

Definition abort_contract : funspec :=
  WITH nothing : unit
  PRE [ ]
    PROP () PARAMS () SEP ()
  POST [ tvoid ]
    PROP (False) RETURN () SEP ().
