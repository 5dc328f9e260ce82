(** Reading a funspec as symbolic values and heaps. *)
From Coq Require Import ZArith List.
From Wand2Coq Require Import Scalar Base HeapInterface Code Compile.
Import ListNotations.
Local Open Scope Z_scope.
Local Open Scope logic.

(** The separating conjunction of a list, with no [emp] after its last element. *)
Fixpoint stars (R : list mpred) : mpred :=
  match R with
  | [] => emp
  | [P] => P
  | P :: rest => P * stars rest
  end.

Fixpoint with_facts (facts : list Prop) (H : mpred) : mpred :=
  match facts with [] => H | F :: rest => !! F && with_facts rest H end.

Definition has_scalar (s : scalar) (v : value) : Prop :=
  match s, v with
  | Integer t, Num z => in_range t z
  | Pointer, Ptr p => is_pointer_or_null p
  | _, _ => False
  end.

Definition has_type (ty : type) (v : value) : Prop :=
  match scalar_of ty with Some s => has_scalar s v | None => False end.

Definition is_result (ty : type) (v : value) : Prop :=
  match ty with Tvoid => v = Num 0 | _ => has_type ty v end.

(** What a subsumption knows of a result: VST does not tell it that a pointer is well typed. *)
Definition is_returned (ty : type) (v : value) : Prop :=
  match v with Ptr _ => scalar_of ty = Some Pointer | Num _ => is_result ty v end.

Definition holds_at (s : scalar) (p : val) (v : value) : mpred :=
  match s with Integer t => int_at t p (num_of v) | Pointer => ptr_at p (ptr_of v) end.

Definition machine_value (ty : type) (v : value) : val :=
  match v, ty with
  | Ptr p, _ => p
  | Num z, Tlong _ _ => Vlong (Int64.repr z)
  | Num z, _ => Vint (Int.repr z)
  end.

(** [arguments_are types values machine given facts]: [machine] encodes [values], and [given] is
    [facts] after one range for each integer among them. *)
Inductive arguments_are : list type -> list value -> list val -> list Prop -> list Prop -> Prop :=
  | no_arguments facts : arguments_are [] [] [] facts facts
  | integer_argument ty t z types values machine given facts :
      scalar_of ty = Some (Integer t) ->
      arguments_are types values machine given facts ->
      arguments_are (ty :: types) (Num z :: values) (machine_value ty (Num z) :: machine)
        (in_range t z :: given) facts
  | pointer_argument ty p types values machine given facts :
      scalar_of ty = Some Pointer ->
      arguments_are types values machine given facts ->
      arguments_are (ty :: types) (Ptr p :: values) (p :: machine) given facts.

Inductive precondition_is (types : list type) (values : list value) (gs : list globals)
    : (argsEnviron -> mpred) -> mpred -> Prop :=
  | precondition_form machine given facts R :
      arguments_are types values machine given facts ->
      precondition_is types values gs
        (PROPx given (PARAMSx machine (GLOBALSx gs (SEPx R)))) (with_facts facts (stars R)).

Inductive postcondition_is (ty : type) : (environ -> mpred) -> (value -> mpred) -> Prop :=
  | no_result facts R :
      ty = Tvoid ->
      postcondition_is ty (PROPx facts (LOCALx [] (SEPx R))) (fun _ => with_facts facts (stars R))
  | integer_result t (facts : Z -> list Prop) (R : Z -> list mpred) :
      scalar_of ty = Some (Integer t) ->
      postcondition_is ty
        (EX z : Z, PROPx (in_range t z :: facts z)
                     (LOCALx [temp ret_temp (machine_value ty (Num z))] (SEPx (R z))))
        (fun v => with_facts (facts (num_of v)) (stars (R (num_of v))))
  | pointer_result (facts : val -> list Prop) (R : val -> list mpred) :
      scalar_of ty = Some Pointer ->
      postcondition_is ty
        (EX p : val, PROPx (facts p) (LOCALx [temp ret_temp p] (SEPx (R p))))
        (fun v => with_facts (facts (ptr_of v)) (stars (R (ptr_of v)))).

(** For some choice of its WITH values, the funspec takes [values] and [H] to [Q]. *)
Inductive instance_of (types : list type) (result : type) (values : list value)
    (gs : list globals) (H : mpred) (Q : value -> mpred) : funspec -> Prop :=
  | instance_at (A : Type) Pre Post (w : A) :
      precondition_is types values gs (Pre w) H ->
      postcondition_is result (Post w) Q ->
      instance_of types result values gs H Q (NDmk_funspec (types, result) cc_default A Pre Post).
