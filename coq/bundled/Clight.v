(** The syntax of Clight under CompCert's names, and the layout of its types on x86-64. *)
From Coq Require Import ZArith List Bool.
From Wand2Coq Require Import Words Identifiers.
Import ListNotations.
Local Open Scope Z_scope.

Inductive signedness : Set := Signed | Unsigned.
Inductive intsize : Set := I8 | I16 | I32 | IBool.
Inductive floatsize : Set := F32 | F64.

Record attr : Set := mk_attr { attr_volatile : bool; attr_alignas : option N }.
Definition noattr : attr := mk_attr false None.

Definition is_noattr (a : attr) : bool := match a with mk_attr false None => true | _ => false end.

(** The fragment has no variadic functions. *)
Inductive calling_convention : Set := cc_default.

Inductive type : Set :=
  | Tvoid
  | Tint (size : intsize) (sign : signedness) (a : attr)
  | Tlong (sign : signedness) (a : attr)
  | Tfloat (size : floatsize) (a : attr)
  | Tpointer (target : type) (a : attr)
  | Tarray (element : type) (length : Z) (a : attr)
  | Tfunction (parameters : typelist) (result : type) (cc : calling_convention)
  | Tstruct (tag : ident) (a : attr)
  | Tunion (tag : ident) (a : attr)
with typelist : Set := Tnil | Tcons (first : type) (rest : typelist).

Definition tvoid : type := Tvoid.
Definition tbool : type := Tint IBool Unsigned noattr.
Definition tschar : type := Tint I8 Signed noattr.
Definition tuchar : type := Tint I8 Unsigned noattr.
Definition tshort : type := Tint I16 Signed noattr.
Definition tushort : type := Tint I16 Unsigned noattr.
Definition tint : type := Tint I32 Signed noattr.
Definition tuint : type := Tint I32 Unsigned noattr.
Definition tlong : type := Tlong Signed noattr.
Definition tulong : type := Tlong Unsigned noattr.
Definition tfloat : type := Tfloat F32 noattr.
Definition tdouble : type := Tfloat F64 noattr.
Definition tptr (target : type) : type := Tpointer target noattr.
Definition tarray (element : type) (length : Z) : type := Tarray element length noattr.

Definition function_type (parameters : list type) (result : type) : type :=
  Tfunction (fold_right Tcons Tnil parameters) result cc_default.

Definition same_sign (a b : signedness) : bool :=
  match a, b with Signed, Signed | Unsigned, Unsigned => true | _, _ => false end.

Definition same_intsize (a b : intsize) : bool :=
  match a, b with I8, I8 | I16, I16 | I32, I32 | IBool, IBool => true | _, _ => false end.

Definition same_attr (a b : attr) : bool :=
  eqb (attr_volatile a) (attr_volatile b)
  && match attr_alignas a, attr_alignas b with
     | None, None => true
     | Some m, Some n => N.eqb m n
     | _, _ => false
     end.

Fixpoint same_type (s t : type) : bool :=
  match s, t with
  | Tvoid, Tvoid => true
  | Tint m u a, Tint n v b => same_intsize m n && same_sign u v && same_attr a b
  | Tlong u a, Tlong v b => same_sign u v && same_attr a b
  | Tfloat F32 a, Tfloat F32 b | Tfloat F64 a, Tfloat F64 b => same_attr a b
  | Tpointer s a, Tpointer t b => same_type s t && same_attr a b
  | Tarray s m a, Tarray t n b => same_type s t && (m =? n) && same_attr a b
  | Tfunction ss s _, Tfunction ts t _ => same_types ss ts && same_type s t
  | Tstruct i a, Tstruct j b | Tunion i a, Tunion j b => Pos.eqb i j && same_attr a b
  | _, _ => false
  end
with same_types (ss ts : typelist) : bool :=
  match ss, ts with
  | Tnil, Tnil => true
  | Tcons s ss, Tcons t ts => same_type s t && same_types ss ts
  | _, _ => false
  end.

(** * Layout *)

Inductive struct_or_union : Set := Struct | Union.
Inductive member : Set := Member_plain (name : ident) (ty : type).

Inductive composite_definition : Set :=
  Composite (tag : ident) (kind : struct_or_union) (members : list member) (a : attr).

Record composite : Set := { co_sizeof : N; co_alignof : Z; co_positions : list (ident * Z) }.

Class compspecs : Set := { cenv_cs : list (ident * composite) }.

(** The size and the alignment of a complete type without attributes. *)
Fixpoint type_extent (cs : compspecs) (ty : type) : option (Z * Z) :=
  let plain (a : attr) (size alignment : Z) := if is_noattr a then Some (size, alignment) else None
  in match ty with
  | Tvoid | Tfunction _ _ _ => None
  | Tint (IBool | I8) _ a => plain a 1 1
  | Tint I16 _ a => plain a 2 2
  | Tint I32 _ a | Tfloat F32 a => plain a 4 4
  | Tlong _ a | Tfloat F64 a | Tpointer _ a => plain a 8 8
  | Tarray element length a =>
      match type_extent cs element with
      | Some (size, alignment) => plain a (size * Z.max 0 length) alignment
      | None => None
      end
  | Tstruct tag a | Tunion tag a =>
      match find_ident tag (@cenv_cs cs) with
      | Some co => plain a (Z.of_N (co_sizeof co)) (co_alignof co)
      | None => None
      end
  end.

Definition type_size (cs : compspecs) (ty : type) : option Z := option_map fst (type_extent cs ty).

Definition field_position (cs : compspecs) (ty : type) (field : ident) : option Z :=
  match ty with
  | Tstruct tag a =>
      match find_ident tag (@cenv_cs cs) with
      | Some co => if is_noattr a then find_ident field (co_positions co) else None
      | None => None
      end
  | _ => None
  end.

Definition round_up (n alignment : Z) : Z := (n + alignment - 1) / alignment * alignment.

(** Places [members] after the [used] bytes that the members [placed] occupy. *)
Fixpoint place_members (cs : compspecs) (kind : struct_or_union) (members : list member)
    (used alignment : Z) (placed : list (ident * Z)) : option composite :=
  match members with
  | [] => Some (Build_composite (Z.to_N (round_up used alignment)) alignment (rev placed))
  | Member_plain name ty :: rest =>
      match type_extent cs ty with
      | Some (size, needed) =>
          let start := match kind with Struct => round_up used needed | Union => 0 end in
          place_members cs kind rest (Z.max used (start + size)) (Z.max alignment needed)
            ((name, start) :: placed)
      | None => None
      end
  end.

(** A definition that has no layout leaves its type incomplete. *)
Definition add_composite (cs : compspecs) (definition : composite_definition) : compspecs :=
  let 'Composite tag kind members a := definition in
  match is_noattr a, place_members cs kind members 0 1 [] with
  | true, Some co => Build_compspecs ((tag, co) :: @cenv_cs cs)
  | _, _ => cs
  end.

Ltac make_types composites :=
  let cs := eval cbv in (fold_left add_composite composites (Build_compspecs [])) in exact cs.

(** * Expressions, statements and functions *)

Inductive unary_operation : Set := Onotbool | Onotint | Oneg | Oabsfloat.

Inductive binary_operation : Set :=
  | Oadd | Osub | Omul | Odiv | Omod | Oand | Oor | Oxor | Oshl | Oshr
  | Oeq | One | Olt | Ogt | Ole | Oge.

Inductive expr : Set :=
  | Econst_int (n : Int.int) (ty : type)
  | Econst_long (n : Int64.int) (ty : type)
  | Evar (id : ident) (ty : type)
  | Etempvar (id : ident) (ty : type)
  | Ederef (a : expr) (ty : type)
  | Eaddrof (a : expr) (ty : type)
  | Eunop (op : unary_operation) (a : expr) (ty : type)
  | Ebinop (op : binary_operation) (a b : expr) (ty : type)
  | Ecast (a : expr) (ty : type)
  | Efield (a : expr) (field : ident) (ty : type)
  | Esizeof (measured : type) (ty : type).

Definition typeof (e : expr) : type :=
  match e with
  | Econst_int _ ty | Econst_long _ ty | Evar _ ty | Etempvar _ ty | Ederef _ ty | Eaddrof _ ty
  | Eunop _ _ ty | Ebinop _ _ _ ty | Ecast _ ty | Efield _ _ ty | Esizeof _ ty => ty
  end.

Inductive statement : Set :=
  | Sskip
  | Sassign (target source : expr)
  | Sset (id : ident) (e : expr)
  | Scall (target : option ident) (callee : expr) (arguments : list expr)
  | Ssequence (first second : statement)
  | Sifthenelse (condition : expr) (yes no : statement)
  | Sloop (body step : statement)
  | Sbreak
  | Scontinue
  | Sreturn (e : option expr)
  | Sswitch (e : expr) (cases : labeled_statements)
with labeled_statements : Set :=
  | LSnil
  | LScons (label : option Z) (s : statement) (rest : labeled_statements).

Definition Swhile (condition : expr) (body : statement) : statement :=
  Sloop (Ssequence (Sifthenelse condition Sskip Sbreak) body) Sskip.

Definition Sdowhile (body : statement) (condition : expr) : statement :=
  Sloop body (Sifthenelse condition Sskip Sbreak).

Definition Sfor (start : statement) (condition : expr) (body step : statement) : statement :=
  Ssequence start (Sloop (Ssequence (Sifthenelse condition Sskip Sbreak) body) step).

Fixpoint select_switch_default (cases : labeled_statements) : labeled_statements :=
  match cases with LScons (Some _) _ rest => select_switch_default rest | _ => cases end.

Fixpoint select_switch_case (n : Z) (cases : labeled_statements) : option labeled_statements :=
  match cases with
  | LSnil => None
  | LScons (Some label) _ rest => if label =? n then Some cases else select_switch_case n rest
  | LScons None _ rest => select_switch_case n rest
  end.

(** The cases from the one that [n] selects to the last. *)
Definition select_switch (n : Z) (cases : labeled_statements) : labeled_statements :=
  match select_switch_case n cases with
  | Some selected => selected
  | None => select_switch_default cases
  end.

Fixpoint seq_of_labeled_statement (cases : labeled_statements) : statement :=
  match cases with
  | LSnil => Sskip
  | LScons _ s rest => Ssequence s (seq_of_labeled_statement rest)
  end.

Record function : Set := mkfunction {
  fn_return : type;
  fn_callconv : calling_convention;
  fn_params : list (ident * type);
  fn_vars : list (ident * type);
  fn_temps : list (ident * type);
  fn_body : statement
}.
