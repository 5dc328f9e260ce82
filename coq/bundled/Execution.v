(** The semantics of whole programs and of the C library. *)
From Coq Require Import ZArith List Bool.
From Wand2Coq Require Import Scalar Words Identifiers Clight Memory Funspecs Operators Semantics.
Import ListNotations.
Local Open Scope Z_scope.

Inductive builtin : Set := Malloc | Calloc | Free | Exit | Abort.

(** [External] is a function of which the program has only the prototype. *)
Inductive fundef : Set := Internal (f : function) | Builtin (which : builtin) | External.

Definition program : Set := list (ident * fundef).

(** All that a run depends on and that the program does not choose. *)
Record world : Set := {
  global_blocks : genviron;
  (** Each request for memory uses up a block, so any pattern of failures can be given. *)
  allocation_fails : block -> bool;
  externals : callees
}.

Definition allocate (W : world) (size : Z) (initial : content) (m : memory) : outcome val :=
  if allocation_fails W (next_block m) || (greatest u64 <? size)
  then Done nullval (extend m 0 0 (fun _ => initial))
  else Done (start_of (next_block m))
         (extend m header (1 + size) (fun i => if i =? 0 then Header size else initial)).

(** Only null and the start of a live block from [malloc] or [calloc] may be freed. *)
Definition deallocate (p : val) (m : memory) : outcome val :=
  match p with
  | Vptr b _ =>
      match heap_of m b header, position p with
      | Some (Header size), 0 => Done Vundef (release (release m b header 1) b 0 size)
      | _, _ => Wrong
      end
  | _ => if is_null p then Done Vundef m else Wrong
  end.

Definition run_builtin (W : world) (which : builtin) : behaviour :=
  fun arguments m =>
    match which, arguments with
    | Malloc, [Vlong size] => allocate W (Int64.unsigned size) Uninitialised m
    | Calloc, [Vlong count; Vlong size] =>
        allocate W (Int64.unsigned count * Int64.unsigned size) (Bits 0) m
    | Free, [p] => deallocate p m
    | Exit, [Vint _] | Abort, [] => Halted
    | _, _ => Wrong
    end.

Definition type_of_builtin (which : builtin) : type :=
  match which with
  | Malloc => function_type [tulong] (tptr tvoid)
  | Calloc => function_type [tulong; tulong] (tptr tvoid)
  | Free => function_type [tptr tvoid] tvoid
  | Exit => function_type [tint] tvoid
  | Abort => function_type [] tvoid
  end.

Definition type_of_function (f : function) : type :=
  function_type (map snd (fn_params f)) (fn_return f).

(** A call goes wrong unless it is made at the type of the definition. *)
Fixpoint run_program (cs : compspecs) (prog : program) (W : world) (fuel : nat) : callees :=
  fun id ty arguments m =>
    match fuel with O => OutOfFuel | S fuel =>
    match find_ident id prog with
    | Some (Internal f) =>
        if same_type ty (type_of_function f)
        then run_function cs (run_program cs prog W fuel) (global_blocks W) fuel f arguments m
        else Wrong
    | Some (Builtin which) =>
        if same_type ty (type_of_builtin which) then run_builtin W which arguments m else Wrong
    | Some External => externals W id ty arguments m
    | None => Wrong
    end end.
