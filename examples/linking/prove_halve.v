(** A proof by hand, in Floyd, of the function that quarter.wand only declares, and the program
    that
    holds both, with no assumption left.

<<
    void halve(int *cell)
    {
      int n = *cell;
      *cell = n >> 1;
    }
>> *)
From VST.floyd Require Import proofauto.
From Wand2Coq Require Import Prelude.
Require Import verif_quarter.
Local Open Scope logic.

Definition _n : ident := $"n".

(** In a project, this is clightgen's output. *)
Definition f_halve : function := {|
  fn_return := tvoid;
  fn_callconv := cc_default;
  fn_params := [(_cell, tptr tint)];
  fn_vars := [];
  fn_temps := [(_n, tint)];
  fn_body :=
    Ssequence (Sset _n (Ederef (Etempvar _cell (tptr tint)) tint))
      (Sassign (Ederef (Etempvar _cell (tptr tint)) tint)
         (Ebinop Oshr (Etempvar _n tint) (Econst_int (Int.repr 1) tint) tint))
|}.

Lemma int_cell (p : val) (z : Z) :
  int_at i32 p z = !! in_range i32 z && data_at Ews tint (Vint (Int.repr z)) p.
Proof. now apply int_at_data_at. Qed.

Lemma body_halve : semax_body Vprog Gprog f_halve halve_spec.
Proof.
  start_function.
  rewrite int_cell. Intros.
  forward.
  forward.
  rewrite int_cell, Int.shr_div_two_p, Int.signed_repr, Z.quot_div_nonneg by (assumption || lia).
  entailer!.
  cbv [in_range least greatest] in *. Z.div_mod_to_equations. lia.
Qed.

Definition linked_functions : list (ident * Clight.fundef) :=
  prog_functions ++ [(_halve, Internal f_halve)].

Definition linked : Clight.program := program_of composites Vprog linked_functions.

Theorem linked_correct (Espec : OracleKind) :
  semax_func Vprog Gprog (Genv.globalenv linked) linked_functions [quarter_spec; halve_spec].
Proof. apply prog_correct; [reflexivity|]. join_bodies body_halve. Qed.
