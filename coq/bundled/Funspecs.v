(** Assertions about variables, and contracts, in VST's notation. *)
From Coq Require Import ZArith List.
From Wand2Coq Require Import Words Identifiers Clight Memory Assertions.
Import ListNotations.
Local Open Scope logic.

(** The block of each global variable. *)
Definition genviron : Set := ident -> block.

Record environ : Set := mkEnviron {
  ge_of : genviron;
  ve_of : ident -> option (block * type);
  te_of : ident -> val
}.

Definition argsEnviron : Set := (genviron * list val)%type.

Definition globals : Set := ident -> val.

Definition globals_of (ge : genviron) : globals := fun id => start_of (ge id).

Inductive localdef : Set :=
  | temp (id : ident) (v : val)
  | lvar (id : ident) (ty : type) (p : val)
  | gvars (gv : globals).

Definition locald_denote (local : localdef) (rho : environ) : Prop :=
  match local with
  | temp id v => te_of rho id = v /\ v <> Vundef
  | lvar id ty p => exists b, ve_of rho id = Some (b, ty) /\ p = start_of b
  | gvars gv => gv = globals_of (ge_of rho)
  end.

Definition PROPx {A : Type} (facts : list Prop) (P : A -> mpred) : A -> mpred :=
  fun rho => !! fold_right and True facts && P rho.

Definition LOCALx (locals : list localdef) (P : environ -> mpred) : environ -> mpred :=
  fun rho => !! Forall (fun local => locald_denote local rho) locals && P rho.

Definition PARAMSx (arguments : list val) (P : argsEnviron -> mpred) : argsEnviron -> mpred :=
  fun rho => !! (snd rho = arguments) && P rho.

Definition GLOBALSx (gs : list globals) (P : argsEnviron -> mpred) : argsEnviron -> mpred :=
  fun rho => !! Forall (fun gv => gv = globals_of (fst rho)) gs && P rho.

Definition SEPx {A : Type} (R : list mpred) : A -> mpred := fun _ => fold_right sepcon emp R.

Definition typesig : Set := (list type * type)%type.

Inductive funspec : Type :=
  NDmk_funspec (signature : typesig) (cc : calling_convention) (A : Type)
    (Pre : A -> argsEnviron -> mpred) (Post : A -> environ -> mpred).

Definition signature_of (spec : funspec) : typesig * calling_convention :=
  let 'NDmk_funspec signature cc _ _ _ := spec in (signature, cc).

Definition varspecs : Set := list (ident * type).
Definition funspecs : Type := list (ident * funspec).

(** * Notation

    Each clause is parsed in the scope that the clause before it opens. *)

Declare Scope assert3. Delimit Scope assert3 with assert3.
Declare Scope assert4. Delimit Scope assert4 with assert4.
Declare Scope assert5. Delimit Scope assert5 with assert5.
Declare Scope assert. Delimit Scope assert with assert.

Notation "'PROP' ( ) P" := (PROPx nil P%assert3) (at level 10, only parsing).
Notation "'PROP' () P" := (PROPx nil P%assert3) (at level 10).
Notation "'PROP' ( x ; .. ; y ) P" := (PROPx (cons x%type .. (cons y%type nil) ..) P%assert3)
  (at level 10).

Notation "'LOCAL' ( ) P" := (LOCALx nil P%assert5) (at level 9, only parsing) : assert3.
Notation "'LOCAL' () P" := (LOCALx nil P%assert5) (at level 9) : assert3.
Notation "'LOCAL' ( x ; .. ; y ) P" := (LOCALx (cons x .. (cons y nil) ..) P%assert5)
  (at level 9) : assert3.

Notation "'RETURN' ( ) P" := (LOCALx nil P%assert5) (at level 9, only parsing) : assert3.
Notation "'RETURN' () P" := (LOCALx nil P%assert5) (at level 9, only parsing) : assert3.
Notation "'RETURN' ( v ) P" := (LOCALx (cons (temp ret_temp v) nil) P%assert5)
  (at level 9) : assert3.

Notation "'PARAMS' ( ) P" := (PARAMSx nil P%assert4) (at level 9, only parsing) : assert3.
Notation "'PARAMS' () P" := (PARAMSx nil P%assert4) (at level 9) : assert3.
Notation "'PARAMS' ( x ; .. ; y ) P" := (PARAMSx (cons x%logic .. (cons y%logic nil) ..) P%assert4)
  (at level 9) : assert3.

Notation "'GLOBALS' ( ) P" := (GLOBALSx nil P%assert5) (at level 9, only parsing) : assert4.
Notation "'GLOBALS' () P" := (GLOBALSx nil P%assert5) (at level 9) : assert4.
Notation "'GLOBALS' ( x ; .. ; y ) P" := (GLOBALSx (cons x .. (cons y nil) ..) P%assert5)
  (at level 9) : assert4.

Notation "'SEP' ( )" := (GLOBALSx nil (SEPx nil)) (at level 8, only parsing) : assert4.
Notation "'SEP' ()" := (GLOBALSx nil (SEPx nil)) (at level 8) : assert4.
Notation "'SEP' ( x ; .. ; y )" := (GLOBALSx nil (SEPx (cons x%logic .. (cons y%logic nil) ..)))
  (at level 8) : assert4.

Notation "'SEP' ( )" := (SEPx nil) (at level 8, only parsing) : assert5.
Notation "'SEP' ()" := (SEPx nil) (at level 8) : assert5.
Notation "'SEP' ( x ; .. ; y )" := (SEPx (cons x%logic .. (cons y%logic nil) ..))
  (at level 8) : assert5.

Notation "'DECLARE' id spec" := (id : ident, spec : funspec)
  (at level 160, id at level 0, spec at level 150, only parsing).
