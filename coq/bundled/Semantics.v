(** The operational semantics of Clight, as an interpreter with fuel.

    Each nested statement, each pass through a loop and each call takes one unit. Theorems hold
    for every amount, so they cover every finite part of a run, even of one that never ends. *)
From Coq Require Import ZArith List Bool.
From Wand2Coq Require Import Scalar Words Identifiers Clight Memory Funspecs Operators.
Import ListNotations.
Local Open Scope Z_scope.
Local Open Scope partial_scope.

(** * Expressions *)

Definition is_volatile (ty : type) : bool :=
  match ty with Tint _ _ a | Tlong _ a | Tpointer _ a => attr_volatile a | _ => false end.

(** The scalar in a cell of this type. *)
Definition cell_kind (ty : type) : option scalar :=
  match ty with Tarray _ _ _ => None | _ => if is_volatile ty then None else kind ty end.

Section Expressions.
  Context (cs : compspecs) (rho : environ) (m : memory).

  Definition variable_address (id : ident) (ty : type) : option val :=
    match ve_of rho id with
    | Some (b, declared) => provided (same_type declared ty) (start_of b)
    | None => Some (start_of (ge_of rho id))
    end.

  Definition dereference (p : val) : option val := match p with Vptr _ _ => Some p | _ => None end.

  Definition field_address (p : val) (ty : type) (field : ident) : option val :=
    let? n := field_position cs ty field in Some (offset p n).

  (** The value of the object of type [ty] at [address]. *)
  Definition fetch (ty : type) (address : option val) : option val :=
    let? p := address in
    match ty with Tarray _ _ _ => Some p | _ => let? s := cell_kind ty in load m s p end.

  Fixpoint eval (e : expr) : option val :=
    match e with
    | Econst_int n _ => Some (Vint n)
    | Econst_long n _ => Some (Vlong n)
    | Etempvar id _ => match te_of rho id with Vundef => None | v => Some v end
    | Eaddrof a _ => address a
    | Eunop op a _ => let? v := eval a in unary (heap_of m) op (typeof a) v
    | Ebinop op a b _ =>
        let? v := eval a in let? w := eval b in binary cs (heap_of m) op (typeof a) (typeof b) v w
    | Ecast a ty => let? v := eval a in cast (heap_of m) (typeof a) ty v
    | Esizeof measured _ => let? n := type_size cs measured in Some (of_integer u64 n)
    | Evar id ty => fetch ty (variable_address id ty)
    | Ederef a ty => fetch ty (let? p := eval a in dereference p)
    | Efield a field ty => fetch ty (let? p := address a in field_address p (typeof a) field)
    end
  with address (e : expr) : option val :=
    match e with
    | Evar id ty => variable_address id ty
    | Ederef a _ => let? p := eval a in dereference p
    | Efield a field _ => let? p := address a in field_address p (typeof a) field
    | _ => None
    end.

  Definition eval_condition (e : expr) : option bool :=
    let? v := eval e in truth (heap_of m) (typeof e) v.

  Definition eval_label (e : expr) : option Z :=
    match eval e with
    | Some (Vint n) => Some (Int.unsigned n)
    | Some (Vlong n) => Some (Int64.unsigned n)
    | _ => None
    end.

  Fixpoint eval_arguments (types : typelist) (arguments : list expr) : option (list val) :=
    match types, arguments with
    | Tnil, [] => Some []
    | Tcons ty types, e :: arguments =>
        let? v := eval (Ecast e ty) in let? rest := eval_arguments types arguments in
        Some (v :: rest)
    | _, _ => None
    end.

  (** A function without a result returns [Vundef]. *)
  Definition eval_result (result : type) (e : option expr) : option val :=
    match e, result with
    | Some e, _ => eval (Ecast e result)
    | None, Tvoid => Some Vundef
    | None, _ => None
    end.

  Definition assign (target source : expr) : option memory :=
    let? s := cell_kind (typeof target) in
    let? p := address target in
    let? v := eval (Ecast source (typeof target)) in
    store m s p v.
End Expressions.

(** * Statements *)

Inductive outcome (A : Set) : Set :=
  | Done (x : A) (m : memory)
  (** [exit] or [abort] ended the program. *)
  | Halted
  | OutOfFuel
  | Wrong.
Arguments Done {A}.
Arguments Halted {A}.
Arguments OutOfFuel {A}.
Arguments Wrong {A}.

Definition and_then {A B : Set} (first : outcome A) (next : A -> memory -> outcome B)
    : outcome B :=
  match first with
  | Done x m => next x m
  | Halted => Halted
  | OutOfFuel => OutOfFuel
  | Wrong => Wrong
  end.

Definition if_defined {A : Type} {B : Set} (first : option A) (next : A -> outcome B)
    : outcome B :=
  match first with Some x => next x | None => Wrong end.

Inductive ending : Set := Normal | Break | Continue | Return (v : val).

(** What a function does, given its arguments. *)
Definition behaviour : Set := list val -> memory -> outcome val.

(** The behaviour of each function, when it is called at some type. *)
Definition callees : Set := ident -> type -> behaviour.

Definition set_variable (rho : environ) (id : ident) (v : val) : environ :=
  mkEnviron (ge_of rho) (ve_of rho) (fun key => if Pos.eqb key id then v else te_of rho key).

Definition receive (rho : environ) (target : option ident) (v : val) : environ :=
  match target with Some id => set_variable rho id v | None => rho end.

Section Statements.
  Context (cs : compspecs) (call : callees) (result : type).

  Fixpoint exec (fuel : nat) (s : statement) (rho : environ) (m : memory)
      : outcome (ending * environ) :=
    match fuel with O => OutOfFuel | S fuel =>
    match s with
    | Sskip => Done (Normal, rho) m
    | Sbreak => Done (Break, rho) m
    | Scontinue => Done (Continue, rho) m
    | Sreturn e => if_defined (eval_result cs rho m result e) (fun v => Done (Return v, rho) m)
    | Sset id e => if_defined (eval cs rho m e) (fun v => Done (Normal, set_variable rho id v) m)
    | Sassign target source => if_defined (assign cs rho m target source) (Done (Normal, rho))
    | Scall target (Evar id (Tfunction types _ _ as ty)) arguments =>
        if ve_of rho id then Wrong else
        if_defined (eval_arguments cs rho m types arguments) (fun values =>
          and_then (call id ty values m) (fun v => Done (Normal, receive rho target v)))
    | Scall _ _ _ => Wrong
    | Ssequence first second =>
        and_then (exec fuel first rho m) (fun '(how, rho) =>
          match how with Normal => exec fuel second rho | _ => Done (how, rho) end)
    | Sifthenelse condition yes no =>
        if_defined (eval_condition cs rho m condition) (fun b =>
          exec fuel (if b then yes else no) rho m)
    | Sswitch e cases =>
        if_defined (eval_label cs rho m e) (fun n =>
          and_then (exec fuel (seq_of_labeled_statement (select_switch n cases)) rho m)
            (fun '(how, rho) => Done (match how with Break => Normal | _ => how end, rho)))
    | Sloop body step =>
        and_then (exec fuel body rho m) (fun '(how, rho) m =>
          match how with
          | Break => Done (Normal, rho) m
          | Return _ => Done (how, rho) m
          | Normal | Continue =>
              and_then (exec fuel step rho m) (fun '(how, rho) m =>
                match how with
                | Normal => exec fuel (Sloop body step) rho m
                | Break => Done (Normal, rho) m
                | Return _ => Done (how, rho) m
                | Continue => Wrong
                end)
          end)
    end end.
End Statements.

(** * Functions *)

Fixpoint bind_parameters (parameters : list (ident * type)) (values : list val) : ident -> val :=
  match parameters, values with
  | (id, _) :: parameters, v :: values =>
      fun key => if Pos.eqb key id then v else bind_parameters parameters values key
  | _, _ => fun _ => Vundef
  end.

(** Runs [body] with a new block for each of the [variables], and frees those blocks after it. *)
Fixpoint with_stack (cs : compspecs) (variables : list (ident * type))
    (body : (ident -> option (block * type)) -> memory -> outcome val) (m : memory)
    : outcome val :=
  match variables with
  | [] => body (fun _ => None) m
  | (id, ty) :: variables =>
      if_defined (type_size cs ty) (fun size =>
        let b := next_block m in
        and_then
          (with_stack cs variables
             (fun ve => body (fun key => if Pos.eqb key id then Some (b, ty) else ve key))
             (extend m 0 size (fun _ => Uninitialised)))
          (fun v m => Done v (release m b 0 size)))
  end.

Definition run_function (cs : compspecs) (call : callees) (ge : genviron) (fuel : nat)
    (f : function) : behaviour :=
  fun values => with_stack cs (fn_vars f) (fun ve m =>
    let rho := mkEnviron ge ve (bind_parameters (fn_params f) values) in
    and_then (exec cs call (fn_return f) fuel (fn_body f) rho m) (fun '(how, _) m =>
      match how, fn_return f with
      | Return v, _ => Done v m
      | Normal, Tvoid => Done Vundef m
      | _, _ => Wrong
      end)).
