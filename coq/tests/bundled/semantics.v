(** Runs of small programs. Each kind of undefined behaviour goes wrong, next to a near miss that
    does not. *)
From Wand2Coq Require Import Memory Semantics Execution Target.

Definition no_types : compspecs := Build_compspecs [].
Definition no_memory : memory := Build_memory (fun _ _ => None) 1%positive.

Definition int (z : Z) : expr := Econst_int (Int.repr z) tint.
Definition unsigned (z : Z) : expr := Econst_int (Int.repr z) tuint.
Definition long (z : Z) : expr := Econst_long (Int64.repr z) tlong.
Definition n : expr := Etempvar $"n" tint.
Definition p : expr := Etempvar $"p" (tptr tint).
Definition q : expr := Etempvar $"q" (tptr tint).
Definition plus (a : expr) (i : Z) : expr := Ebinop Oadd a (int i) (typeof a).
Definition star (a : expr) : expr := Ederef a tint.
Definition test (op : binary_operation) (a b : expr) : expr := Ebinop op a b tint.
Definition give (e : expr) : statement := Sreturn (Some e).
Definition steps : list statement -> statement := fold_right Ssequence Sskip.

Definition library (name : ident) (which : builtin) : expr := Evar name (type_of_builtin which).
Definition malloc (target : ident) (size : Z) : statement :=
  Scall (Some target) (library $"malloc" Malloc) [int size].
Definition calloc (count size : Z) : statement :=
  Scall (Some $"p") (library $"calloc" Calloc) [long count; long size].
Definition free (e : expr) : statement := Scall None (library $"free" Free) [e].

Definition factorial (e : expr) : statement :=
  Scall (Some $"r") (Evar $"factorial" (function_type [tint] tint)) [e].

Definition f_factorial : function :=
  mkfunction tint cc_default [($"n", tint)] [] [($"r", tint)]
    (steps [Sifthenelse n Sskip (give (int 1)); factorial (plus n (-1));
            give (test Omul n (Etempvar $"r" tint))]).

Definition local : expr := Evar $"local" tint.

Definition f_escape : function :=
  mkfunction (tptr tint) cc_default [] [($"local", tint)] []
    (steps [Sassign local (int 1); give (Eaddrof local (tptr tint))]).

Definition with_main (body : list statement) : program :=
  [($"malloc", Builtin Malloc); ($"calloc", Builtin Calloc); ($"free", Builtin Free);
   ($"abort", Builtin Abort); ($"factorial", Internal f_factorial); ($"escape", Internal f_escape);
   ($"main", Internal (mkfunction tlong cc_default [] [($"local", tint)] [] (steps body)))].

Inductive result : Set := Gives (z : Z) | Stops | RunsOn | GoesWrong.

(** The global [g] is the [int] in block 1. *)
Definition run_with (fails : bool) (body : list statement) : result :=
  let W := Build_world (fun _ => 1%positive) (fun _ => fails) (fun _ _ _ _ => Wrong) in
  match run_program no_types (with_main body) W 60 $"main" (function_type [] tlong) []
          (extend no_memory 0 4 (fun _ => Bits 0)) with
  | Done (Vlong z) _ => Gives (wrap i64 (Int64.unsigned z))
  | Halted => Stops
  | OutOfFuel => RunsOn
  | _ => GoesWrong
  end.

Definition run : list statement -> result := run_with false.

Definition behave (cases : list (list statement * result)) : Prop :=
  map (fun case => run (fst case)) cases = map snd cases.

Example integers : behave [
  ([give (plus (int 2147483646) 1)], Gives 2147483647);
  ([give (plus (int 2147483647) 1)], GoesWrong);
  ([give (plus (long 2147483647) 1)], Gives 2147483648);
  ([give (plus (unsigned 4294967295) 1)], Gives 0);
  ([give (Eunop Oneg (int (-2147483648)) tint)], GoesWrong);
  ([give (Eunop Onotint (unsigned 1) tuint)], Gives 4294967294);
  ([give (test Odiv (int (-7)) (int 2))], Gives (-3));
  ([give (test Omod (int (-7)) (int 2))], Gives (-1));
  ([give (test Odiv (int 1) (int 0))], GoesWrong);
  ([give (test Omod (int (-2147483648)) (int (-1)))], GoesWrong);
  ([give (test Oshl (int 1) (int 30))], Gives 1073741824);
  ([give (test Oshl (int 1) (int 31))], GoesWrong);
  ([give (test Oshl (int (-1)) (int 1))], GoesWrong);
  ([give (test Oshr (int (-8)) (int 1))], Gives (-4));
  ([give (test Oshr (int 1) (int 32))], GoesWrong);
  ([give (test Olt (int (-1)) (unsigned 1))], Gives 0);
  ([give (test Olt (long (-1)) (unsigned 1))], Gives 1);
  ([give (Ecast (int 200) tschar)], Gives (-56));
  ([give (Ecast (int 256) tbool)], Gives 1)].
Proof. now vm_compute. Qed.

Definition as_bytes (e : expr) : expr := Ecast e (tptr tuchar).

Example accesses : behave [
  ([malloc $"p" 8; Sassign (star (plus p 1)) (int (-5)); give (star (plus p 1))], Gives (-5));
  ([malloc $"p" 7; Sassign (star (plus p 1)) (int 5); give (int 0)], GoesWrong);
  ([calloc 2 4; give (star (plus p (-1)))], GoesWrong);
  ([calloc 2 4; give (Ederef (plus (as_bytes p) (-1)) tuchar)], GoesWrong);
  ([Sassign (star (Ecast (int 0) (tptr tint))) (int 5); give (int 0)], GoesWrong);
  ([calloc 2 4; give (star (plus (as_bytes p) 4))], Gives 0);
  ([calloc 2 4; give (star (plus (as_bytes p) 2))], GoesWrong);
  ([malloc $"p" 4; Sassign (star p) (int 258); give (Ederef (as_bytes p) tuchar)], Gives 2);
  ([malloc $"p" 8; Sassign (Ederef p (tptr tint)) p; give (test Oeq p (Ederef p (tptr tint)))],
   Gives 1);
  ([malloc $"p" 8; Sassign (Ederef p (tptr tint)) p; give (Ederef p tlong)], GoesWrong);
  ([Sassign (Evar $"g" tint) (plus (Evar $"g" tint) 3); give (Evar $"g" tint)], Gives 3)].
Proof. now vm_compute. Qed.

Example uninitialised : behave [
  ([give n], GoesWrong);
  ([give local], GoesWrong);
  ([Sassign local (int 4); give local], Gives 4);
  ([malloc $"p" 4; give (star p)], GoesWrong);
  ([malloc $"p" 4; Sassign (Ederef p tshort) (int 1); give (star p)], GoesWrong);
  ([], GoesWrong)].
Proof. now vm_compute. Qed.

Example lifetimes : behave [
  ([malloc $"p" 4; free p; free (int 0); give (int 0)], Gives 0);
  ([malloc $"p" 0; free p; give (int 0)], Gives 0);
  ([malloc $"p" 4; free p; free p; give (int 0)], GoesWrong);
  ([malloc $"p" 8; free (plus p 1); give (int 0)], GoesWrong);
  ([free (Eaddrof local (tptr tint)); give (int 0)], GoesWrong);
  ([calloc 1 4; free p; give (star p)], GoesWrong);
  ([Scall (Some $"p") (Evar $"escape" (function_type [] (tptr tint))) []; give (star p)],
   GoesWrong);
  ([calloc 4294967296 4294967296; give (test Oeq p (int 0))], Gives 1)].
Proof. now vm_compute. Qed.

Example malloc_may_fail :
  let unchecked := [malloc $"p" 4; Sassign (star p) (int 1); give (star p)] in
  (run_with false unchecked, run_with true unchecked) = (Gives 1, GoesWrong).
Proof. now vm_compute. Qed.

Example comparisons : behave [
  ([malloc $"p" 4; malloc $"q" 4; give (test Oeq p q)], Gives 0);
  ([malloc $"p" 4; malloc $"q" 4; give (test Oeq (plus p 1) q)], GoesWrong);
  ([malloc $"p" 4; malloc $"q" 4; give (test Olt p q)], GoesWrong);
  ([malloc $"p" 4; malloc $"q" 4; give (Ebinop Osub p q tlong)], GoesWrong);
  ([malloc $"p" 4; give (test Olt p (plus p 1))], Gives 1);
  ([malloc $"p" 4; give (test Olt p (plus p 2))], GoesWrong);
  ([malloc $"p" 12; give (Ebinop Osub p (plus p 3) tlong)], Gives (-3));
  ([malloc $"p" 4; free p; give (test Oeq p (int 0))], GoesWrong)].
Proof. now vm_compute. Qed.

Definition add (i : Z) : statement := Sset $"n" (plus n i).

Definition switch (z : Z) : list statement :=
  [Sset $"n" (int 0);
   Sswitch (int z)
     (LScons (Some 1) (add 1) (LScons None (steps [add 10; Sbreak])
        (LScons (Some 4294967295) (add 100) LSnil)));
   give n].

Example control : behave [
  (switch 1, Gives 11); (switch 2, Gives 10); (switch (-1), Gives 100);
  ([Sfor (Sset $"n" (int 0)) (test Olt n (int 7)) (steps [Scontinue; add 100]) (add 3); give n],
   Gives 9);
  ([Swhile (int 1) Sskip], RunsOn);
  ([factorial (int 12); give (Etempvar $"r" tint)], Gives 479001600);
  ([factorial (int 13); give (Etempvar $"r" tint)], GoesWrong);
  ([Scall None (Evar $"factorial" (function_type [tlong] tint)) [int 1]; give (int 0)], GoesWrong);
  ([Scall None (library $"abort" Abort) []; give n], Stops)].
Proof. now vm_compute. Qed.
