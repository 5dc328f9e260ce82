(** From Clight expressions to [Code]. The input is closed, so all of this runs by computation.
    An expression that reads memory, or whose type annotations are not C's, has no code.

    src/prover/kernel/evaluate.rs must give the same terms and checks, in the same order. *)
From Coq Require Import ZArith List Bool.
From Wand2Coq Require Import Scalar Base Code.
Import ListNotations.
Local Open Scope Z_scope.

(** The function under proof and the program around it. *)
Record scope : Type := {
  scope_types : compspecs;
  scope_variables : varspecs;
  scope_contracts : funspecs;
  scope_function : function
}.

Definition scalar_of (ty : type) : option scalar :=
  let plain (a : attr) (s : scalar) : option scalar := if is_noattr a then Some s else None in
  match ty with
  | Tint IBool Unsigned a => plain a (Integer u1)
  | Tint I8 Signed a => plain a (Integer i8)
  | Tint I8 Unsigned a => plain a (Integer u8)
  | Tint I16 Signed a => plain a (Integer i16)
  | Tint I16 Unsigned a => plain a (Integer u16)
  | Tint I32 Signed a => plain a (Integer i32)
  | Tint I32 Unsigned a => plain a (Integer u32)
  | Tlong Signed a => plain a (Integer i64)
  | Tlong Unsigned a => plain a (Integer u64)
  | Tpointer _ a => plain a Pointer
  | _ => None
  end.

Definition pointee (ty : type) : option type :=
  match ty with
  | Tpointer t a | Tarray t _ a => if is_noattr a then Some t else None
  | _ => None
  end.

Definition is_array (ty : type) : bool :=
  match ty with Tarray _ _ a => is_noattr a | _ => false end.

(** The scalar that an expression of this type yields: an array decays to a pointer. *)
Definition yield_of (ty : type) : option scalar :=
  if is_array ty then Some Pointer else scalar_of ty.

Definition temp_type (S : scope) (id : ident) : option type :=
  lookup_ident id (fn_params (scope_function S) ++ fn_temps (scope_function S)).

Definition same_integer (a b : integer) : bool := includes a b && includes b a.

Definition promoted (t : integer) : integer := if includes i32 t then i32 else t.

(** C's usual arithmetic conversions. *)
Definition common (a b : integer) : integer :=
  match a, b with
  | u64, _ | _, u64 => u64
  | i64, _ | _, i64 => i64
  | u32, _ | _, u32 => u32
  | _, _ => i32
  end.

Definition nonzero (a : num) : test := Not (Compare Equal a (Literal 0)).
Definition nonnull (p : ptr) : test := Not (Same p Null).

Definition test_of (a : num) : test := match a with Truth c => c | _ => nonzero a end.

Definition convert (from to : integer) (a : num) : num :=
  if includes to from then a else
  match to, a with
  | _, Truth _ => a
  | u1, _ => Truth (nonzero a)
  | _, Literal z => Literal (wrap to z)
  | _, _ => Wrap to a
  end.

(** Whether the conversion leaves the machine value alone, so that Clight omits its cast. *)
Definition is_neutral (from to : scalar) : bool :=
  match from, to with
  | Pointer, Pointer => true
  | Integer (i64 | u64), Integer (i64 | u64) => true
  | Integer (i64 | u64), _ | _, Integer (i64 | u64) => false
  | Integer _, Integer (i32 | u32) => true
  | Integer a, Integer b => same_integer a b || same_integer a u1
  | _, _ => false
  end.

Definition checked (A : Type) : Type := option (A * list check).

Definition with_checks {A B : Type} (first : checked A) (next : A -> checked B) : checked B :=
  match first with
  | Some (a, before) =>
      match next a with Some (b, after) => Some (b, before ++ after) | None => None end
  | None => None
  end.

Definition cast_code (from to : option scalar) (c : code) : checked code :=
  match from, to, c with
  | Some (Integer a), Some (Integer b), NumCode n => Some (NumCode (convert a b n), [])
  | Some (Integer _), Some Pointer, NumCode (Literal 0) => Some (PtrCode Null, [])
  | Some Pointer, Some Pointer, PtrCode _ => Some (c, [])
  | Some Pointer, Some (Integer u1), PtrCode p =>
      Some (NumCode (Truth (nonnull p)), [EqTestable p Null])
  | _, _, _ => None
  end.

Definition condition_code (c : code) : checked test :=
  match c with
  | NumCode a => Some (test_of a, [])
  | PtrCode p => Some (nonnull p, [EqTestable p Null])
  end.

Definition negation (c : test) : test := match c with Not c => c | _ => Not c end.

(** Signed arithmetic must fit, and unsigned arithmetic wraps. *)
Definition bounded (t : integer) (a : num) : num * list check :=
  if is_signed t then (a, [Fits t a]) else (Wrap t a, []).

(** An operator's result, with the type that C gives it. *)
Definition typed_num (t : integer) (result : num * list check) : checked (scalar * code) :=
  Some (Integer t, NumCode (fst result), snd result).

Definition typed_test (c : test) (checks : list check) : checked (scalar * code) :=
  typed_num i32 (Truth c, checks).

Definition unary_code (op : unary_operation) (s : option scalar) (c : code)
    : checked (scalar * code) :=
  match op, s, c with
  | Onotbool, Some _, _ => with_checks (condition_code c) (fun c => typed_test (negation c) [])
  | Oneg, Some (Integer t), NumCode a => typed_num (promoted t) (bounded (promoted t) (Negate a))
  | Onotint, Some (Integer t), NumCode a =>
      let t := promoted t in
      typed_num t (Operate Minus (Literal (least t + greatest t)) a, [])
  | _, _, _ => None
  end.

Definition comparison_test (op : binary_operation) (a b : num) : option test :=
  match op with
  | Oeq => Some (Compare Equal a b)
  | One => Some (Not (Compare Equal a b))
  | Olt => Some (Compare Less a b)
  | Ogt => Some (Compare Less b a)
  | Ole => Some (Compare AtMost a b)
  | Oge => Some (Compare AtMost b a)
  | _ => None
  end.

Definition integer_code (op : binary_operation) (ta tb : integer) (left_ right_ : num)
    : checked (scalar * code) :=
  let t := common ta tb in
  let a := convert ta t left_ in
  let b := convert tb t right_ in
  (* VST compares the bits of an [unsigned] divisor with -1 before it widens them. *)
  let unwidened :=
    match ta, tb with
    | i64, u32 => [Fits i64 (Operate Quotient a (convert u32 i32 b))]
    | _, _ => []
    end in
  let divisible :=
    Holds (nonzero b) :: if is_signed t then Fits t (Operate Quotient a b) :: unwidened else [] in
  let shifted := promoted ta in
  let shiftable :=
    [Holds (Compare AtMost (Literal 0) right_);
     Holds (Compare Less right_ (Literal (8 * scalar_size (Integer shifted))))] in
  match op with
  | Oadd => typed_num t (bounded t (Operate Plus a b))
  | Osub => typed_num t (bounded t (Operate Minus a b))
  | Omul => typed_num t (bounded t (Operate Times a b))
  | Odiv => typed_num t (Operate Quotient a b, divisible)
  | Omod => typed_num t (Operate Remainder a b, divisible)
  | Oand => typed_num t (Operate BitAnd a b, [])
  | Oor => typed_num t (Operate BitOr a b, [])
  | Oxor => typed_num t (Operate BitXor a b, [])
  | Oshl =>
      let result := bounded shifted (Operate ShiftLeft left_ right_) in
      let sign := if is_signed shifted then [Holds (Compare AtMost (Literal 0) left_)] else [] in
      typed_num shifted (fst result, shiftable ++ sign ++ snd result)
  | Oshr => typed_num shifted (Operate ShiftRight left_ right_, shiftable)
  | _ => match comparison_test op a b with Some c => typed_test c [] | None => None end
  end.

Definition pointer_test_code (op : binary_operation) (p q : ptr) : checked (scalar * code) :=
  match op with
  | Oeq => typed_test (Same p q) [EqTestable p q]
  | One => typed_test (Not (Same p q)) [EqTestable p q]
  | _ =>
      match comparison_test op (Position p) (Position q) with
      | Some c => typed_test c [OrderTestable p q]
      | None => None
      end
  end.

Section Compile.
  Context (S : scope).

  Definition element_size (pointer : type) : option Z :=
    match pointee pointer with Some t => type_size (scope_types S) t | None => None end.

  Definition index_code (pointer : type) (p : ptr) (i : num) : checked (scalar * code) :=
    match element_size pointer with
    | Some size =>
        Some (Pointer, PtrCode (Shift p (Operate Times (Literal size) i)), [Holds (nonnull p)])
    | None => None
    end.

  Definition distance_code (pointer : type) (p q : ptr) : checked (scalar * code) :=
    let gap := Operate Minus (Position p) (Position q) in
    match element_size pointer with
    | Some size =>
        if (0 <? size) && (size <=? greatest i32) then
          typed_num i64 (Operate Quotient gap (Literal size),
                         [Holds (nonnull p); Holds (nonnull q); SameBlock p q; Fits i64 gap])
        else None
    | None => None
    end.

  Definition binary_code (op : binary_operation) (ta tb : type) (a b : code)
      : checked (scalar * code) :=
    match yield_of ta, a, yield_of tb, b with
    | Some (Integer ia), NumCode a, Some (Integer ib), NumCode b => integer_code op ia ib a b
    | Some Pointer, PtrCode p, Some Pointer, PtrCode q =>
        match op with Osub => distance_code ta p q | _ => pointer_test_code op p q end
    | Some Pointer, PtrCode p, Some (Integer _), NumCode i =>
        match op, i with
        | Oadd, _ => index_code ta p i
        | Osub, _ => index_code ta p (Negate i)
        | (Oeq | One), Literal 0 => pointer_test_code op p Null
        | _, _ => None
        end
    | Some (Integer _), NumCode i, Some Pointer, PtrCode p =>
        match op, i with
        | Oadd, _ => index_code tb p i
        | (Oeq | One), Literal 0 => pointer_test_code op Null p
        | _, _ => None
        end
    | _, _, _, _ => None
    end.

  Definition annotated (ty : type) (result : scalar * code) : checked code :=
    match scalar_of ty, fst result with
    | Some Pointer, Pointer => Some (snd result, [])
    | Some (Integer a), Integer b => if same_integer a b then Some (snd result, []) else None
    | _, _ => None
    end.

  Definition variable_code (id : ident) (ty : type) : checked ptr :=
    match lookup_ident id (fn_vars (scope_function S)) with
    | Some declared => if same_type declared ty then Some (StackAddress id, []) else None
    | None =>
        match lookup_ident id (scope_variables S), lookup_ident id (scope_contracts S) with
        | Some declared, None =>
            if same_type declared ty then Some (GlobalAddress id, [HasGlobals]) else None
        | _, _ => None
        end
    end.

  Definition size_code (size : option Z) (ty : type) : checked code :=
    match size with
    | Some n => annotated ty (Integer u64, NumCode (Literal (wrap u64 n)))
    | None => None
    end.

  (** The address of an lvalue, given the two functions for its parts. *)
  Definition address_with (value_of : expr -> checked code) (address_of : expr -> checked ptr)
      (e : expr) : checked ptr :=
    match e with
    | Evar id ty => variable_code id ty
    | Ederef a _ =>
        with_checks (value_of a) (fun c =>
          match c with PtrCode p => Some (p, [Holds (nonnull p)]) | NumCode _ => None end)
    | Efield a field _ =>
        with_checks (address_of a) (fun p =>
          match field_position (scope_types S) (typeof a) field with
          | Some n => Some (Shift p (Literal n), [])
          | None => None
          end)
    | _ => None
    end.

  Fixpoint compile (e : expr) : checked code :=
    match e with
    | Econst_int n ty =>
        match scalar_of ty with
        | Some (Integer ((i32 | u32) as t)) =>
            Some (NumCode (Literal (wrap t (Int.unsigned n))), [])
        | _ => None
        end
    | Econst_long n ty =>
        match scalar_of ty with
        | Some (Integer ((i64 | u64) as t)) =>
            Some (NumCode (Literal (wrap t (Int64.unsigned n))), [])
        | _ => None
        end
    | Etempvar id ty =>
        match temp_type S id, scalar_of ty with
        | Some declared, Some s =>
            let c := match s with Pointer => PtrCode (PtrTemp id) | _ => NumCode (NumTemp id) end in
            if same_type declared ty then Some (c, [HasTemp id]) else None
        | _, _ => None
        end
    | Eaddrof a ty => with_checks (compile_address a) (fun p => annotated ty (Pointer, PtrCode p))
    | Eunop op a ty =>
        with_checks (compile a) (fun c =>
          with_checks (unary_code op (scalar_of (typeof a)) c) (annotated ty))
    | Ebinop op a b ty =>
        with_checks (compile a) (fun ca => with_checks (compile b) (fun cb =>
          with_checks (binary_code op (typeof a) (typeof b) ca cb) (annotated ty)))
    | Ecast a ty => with_checks (compile a) (cast_code (yield_of (typeof a)) (scalar_of ty))
    | Esizeof t ty => size_code (type_size (scope_types S) t) ty
    | _ =>
        if is_array (typeof e)
        then with_checks (address_with compile compile_address e) (fun p => Some (PtrCode p, []))
        else None
    end
  with compile_address (e : expr) : checked ptr := address_with compile compile_address e.

  (** VST does not take an array as a condition. *)
  Definition compile_test (e : expr) : checked test :=
    match scalar_of (typeof e) with
    | Some _ => with_checks (compile e) condition_code
    | None => None
    end.

  (** The right side of [Sset id e], where [e] reads no memory. *)
  Definition compile_set (id : ident) (e : expr) : checked code :=
    match yield_of (typeof e), option_map scalar_of (temp_type S id) with
    | Some from, Some (Some to) =>
        if is_neutral from to then with_checks (compile e) (cast_code (Some from) (Some to))
        else None
    | _, _ => None
    end.

  (** [Sset id e], where [e] is a cell: its scalar, its address, and the new value of [id] in
      terms of the value read, which stands as [id] itself. *)
  Definition compile_load (id : ident) (e : expr) : checked (scalar * ptr * code) :=
    match scalar_of (typeof e), option_map scalar_of (temp_type S id) with
    | Some from, Some (Some to) =>
        let result :=
          match from, to with
          | Integer a, Integer b => NumCode (convert a b (NumTemp id))
          | _, _ => PtrCode (PtrTemp id)
          end in
        if is_neutral from to
        then with_checks (compile_address e) (fun p => Some (from, p, result, []))
        else None
    | _, _ => None
    end.

  Definition compile_store (target source : expr) : checked (scalar * ptr * code) :=
    match scalar_of (typeof target) with
    | Some s =>
        with_checks (compile_address target) (fun p =>
          with_checks (compile (Ecast source (typeof target))) (fun c => Some (s, p, c, [])))
    | None => None
    end.

  Fixpoint compile_arguments (types : list type) (arguments : list expr) : checked (list code) :=
    match types, arguments with
    | [], [] => Some ([], [])
    | ty :: types, e :: arguments =>
        with_checks (compile (Ecast e ty)) (fun c =>
          with_checks (compile_arguments types arguments) (fun rest => Some (c :: rest, [])))
    | _, _ => None
    end.

  (** A function without a result returns the dummy [Num 0]. *)
  Definition compile_return (e : option expr) : checked code :=
    match e, fn_return (scope_function S) with
    | None, Tvoid => Some (NumCode (Literal 0), [])
    | None, _ => None
    | Some e, ty => compile (Ecast e ty)
    end.

  (** VST has no rule for a [switch] on a 64-bit value. *)
  Definition compile_switch (e : expr) : checked num :=
    match scalar_of (typeof e), compile e with
    | Some (Integer (i64 | u64)), _ => None
    | Some (Integer _), Some (NumCode a, checks) => Some (a, checks)
    | _, _ => None
    end.
End Compile.
