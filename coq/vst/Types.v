(** What the shared library asks about C's types. All of it computes. *)
From Wand2Coq Require Import Floyd.
Import compcert.lib.Maps.

Definition is_noattr (a : attr) : bool := match a with mk_attr false None => true | _ => false end.

Definition same_type (s t : type) : bool := eqb_type s t.

Definition type_size (cs : compspecs) (ty : type) : option Z :=
  if complete_type (@cenv_cs cs) ty then Some (@Ctypes.sizeof (@cenv_cs cs) ty) else None.

Definition field_position (cs : compspecs) (ty : type) (field : ident) : option Z :=
  match ty with
  | Tstruct tag _ =>
      match (@cenv_cs cs) ! tag with
      | Some co =>
          match Ctypes.field_offset (@cenv_cs cs) field (co_members co) with
          | Errors.OK (n, Full) => Some n
          | _ => None
          end
      | None => None
      end
  | _ => None
  end.

(** [Tfunction] takes a [typelist] up to CompCert 3.14 and a list from 3.15, so VST spells it. *)
Definition function_type (parameters : list type) (result : type) : type :=
  Eval cbv [type_of_funspec NDmk_funspec fst snd] in
  type_of_funspec (NDmk_funspec (parameters, result) cc_default unit (fun _ => FF) (fun _ => FF)).

Definition signature_of (spec : funspec) : (list type * type) * calling_convention :=
  (typesig_of_funspec spec, callingconvention_of_funspec spec).

(** Gives the instance that Floyd's [make_compspecs] gives for a program with these structs. *)
Ltac make_types composites :=
  let definitions := eval hnf in composites in
  lazymatch make_composite_env definitions with Errors.OK ?cenv => make_compspecs_cenv cenv end.
