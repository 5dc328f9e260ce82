(** The names on which the shared library builds, for the VST target.

    They are VST's and CompCert's own. Only those that the bundled target also has are exported, so
    that one proof script meets the same names, hints and tactics on both targets.
    To go on by hand,
    import [VST.floyd.proofauto] as well. *)
From Coq Require Import ZArith List Lia.
From Coq Require String.
From VST.floyd Require proofauto.
From Wand2Coq Require Cells.
From Wand2Coq Require Export Types.

Export Cells(block_of, position, offset, val_eq_dec, int_at, ptr_at, bytes, zeros, allocation).

Export compcert.lib.Integers(Int.int, Int.repr, Int.unsigned, Int64.int, Int64.repr,
    Int64.unsigned).
Export compcert.common.AST(ident, calling_convention, cc_default).
Export compcert.common.Values(block, val, Vundef, Vint, Vlong, Vptr).
Export compcert.cfrontend.Ctypes(
  signedness(..), intsize(..), floatsize(..), attr(..), noattr, type(..), struct_or_union(..),
  member(..), composite_definition(..)).
Export compcert.export.Ctypesdefs(
  tvoid, tbool, tschar, tuchar, tshort, tushort, tint, tuint, tlong, tulong, tfloat, tdouble, tptr,
  tarray).
Export compcert.cfrontend.Cop(unary_operation(..), binary_operation(..)).
Export compcert.cfrontend.Clight(
  expr(..), typeof, statement(..), labeled_statements(..), Swhile, Sdowhile, Sfor, select_switch,
  select_switch_case, select_switch_default, seq_of_labeled_statement, function, mkfunction,
  fn_return, fn_callconv, fn_params, fn_vars, fn_temps, fn_body).

Export VST.msl.Axioms(prop_ext).
Export VST.msl.seplog(derives, prop, andp, orp, exp, allp, emp, sepcon, wand, TT, FF).
Export VST.veric.val_lemmas(isptr, is_pointer_or_null).
Export VST.veric.base(nullval).
Export VST.veric.compspecs(compspecs).
Export VST.veric.mpred(mpred, environ, argsEnviron, funspec, funspecs, varspecs).
Export VST.veric.expr(valid_pointer, weak_valid_pointer).
Export VST.veric.SeparationLogic(globals, ret_temp, NDmk_funspec, funspec_sub).
Export VST.floyd.canon(localdef(..), PROPx, LOCALx, PARAMSx, GLOBALSx, SEPx).
Export VST.zlist.sublist(Inhabitant, default, Znth, sublist, upd_Znth, Zrepeat).

Export SeparationLogicAsLogicSoundness.MainTheorem.CSHL_PracticalLogic.CSHL_MinimumLogic.CSHL_Def(
  semax, semax_func).
Export SeparationLogicAsLogicSoundness.MainTheorem.CSHL_PracticalLogic.CSHL_MinimumLogic.CSHL_Defs(
  semax_body).

Export (notations) VST.msl.seplog VST.floyd.client_lemmas.

#[export] Existing Instances SeparationLogic.Nveric SeparationLogic.Sveric.
#[export] Existing Instances
  sublist.Inhabitant_Z sublist.Inhabitant_nat sublist.Inhabitant_bool sublist.Inhabitant_Prop
  sublist.Inhabitant_list sublist.Inhabitant_option sublist.Inhabitant_fun sublist.Inhabitant_pair
  functional_base.Inhabitant_val proofauto.Inhabitant_mpred.

(** VST sets this for every file that requires it. *)
#[export] Unset Asymmetric Patterns.

Open Scope Z_scope.

(** [$"name"] is clightgen's identifier for the name, without the need for [string_scope]. *)
Module Spelling.
  Definition parse (name : list Byte.byte) : positive :=
    Ctypesdefs.ident_of_string (String.string_of_list_byte name).
  Definition print (id : positive) : option (list Byte.byte) := None.
End Spelling.

Declare Scope spelling_scope.
Delimit Scope spelling_scope with spelling.
String Notation positive Spelling.parse Spelling.print : spelling_scope.

Declare Scope identifier_scope.
Notation "$ name" := (name%spelling) (at level 1, only parsing) : identifier_scope.
Open Scope identifier_scope.

Lemma Znth_def : forall (A : Type) (d : Inhabitant A) (i : Z) (l : list A),
  Znth i l = if i <? 0 then default else nth (Z.to_nat i) l default.
Proof.
  intros. unfold Znth. destruct (Z_lt_dec i 0), (Z.ltb_spec i 0); reflexivity || lia.
Qed.

Lemma sublist_def : forall (A : Type) (lo hi : Z) (l : list A),
  sublist lo hi l = skipn (Z.to_nat lo) (firstn (Z.to_nat hi) l).
Proof. reflexivity. Qed.

Lemma upd_Znth_def : forall (A : Type) (i : Z) (l : list A) (x : A),
  0 <= i < Zlength l -> upd_Znth i l x = firstn (Z.to_nat i) l ++ x :: skipn (S (Z.to_nat i)) l.
Proof.
  intros A i l x inside. unfold upd_Znth, sublist.
  destruct (Sumbool.sumbool_and _ _ _ _ _ _); [|lia].
  rewrite Zlength_correct, Nat2Z.id, firstn_all.
  now replace (Z.to_nat (i + 1)) with (S (Z.to_nat i)) by lia.
Qed.

Lemma upd_Znth_outside : forall (A : Type) (i : Z) (l : list A) (x : A),
  ~ 0 <= i < Zlength l -> upd_Znth i l x = l.
Proof.
  intros. unfold upd_Znth. destruct (Sumbool.sumbool_and _ _ _ _ _ _); [lia|reflexivity].
Qed.

Lemma Zrepeat_def : forall (A : Type) (x : A) (n : Z), Zrepeat x n = repeat x (Z.to_nat n).
Proof. reflexivity. Qed.
