(** Faulty functions have no proof, and a correct one has. *)
From Wand2Coq Require Import Memory Semantics Hoare Separation Code Compile Contract StepInterface.
From Wand2Coq Require Import Target.
Local Open Scope logic.

Local Transparent Hoare.semax_body prop andp exp emp sepcon PROPx LOCALx PARAMSx GLOBALSx SEPx.

#[local] Instance CompSpecs : compspecs. make_types (@nil composite_definition). Defined.

Definition int (z : Z) : expr := Econst_int (Int.repr z) tint.
Definition local : expr := Evar $"local" tint.

Definition main (body : statement) : function :=
  mkfunction tint cc_default [] [($"local", tint)] [($"n", tint)] body.

Definition main_spec : ident * funspec :=
  DECLARE $"main"
  WITH nothing : unit
  PRE [ ] PROP () PARAMS () SEP ()
  POST [ tint ] EX z : Z, PROP (in_range i32 z; 0 < z) RETURN (Vint (Int.repr z)) SEP ().

Definition run_main (body : statement) : outcome val :=
  run_function CompSpecs (fun _ _ _ _ => Halted) (fun id => id) 9 (main body) []
    (Build_memory (fun _ _ => None) 1%positive).

(** Whatever contracts it may use, a proof says something about this one run. *)
Lemma proof_constrains_run (V : varspecs) (G : funspecs) (body : statement) :
  semax_body V G (main body) main_spec ->
  match run_main body with
  | Wrong => False
  | Done v _ => exists z, in_range i32 z /\ 0 < z /\ v = Vint (Int.repr z)
  | _ => True
  end.
Proof.
  intros [_ proof].
  assert (halting : all_meet (fun id => id) (fun _ _ _ _ => Halted) G) by now intros id [[]].
  specialize (proof _ _ 9%nat halting tt [] emp (Build_memory (fun _ _ => None) 1%positive)).
  unfold run_main. rewrite sepcon_emp in proof.
  lapply (proof (Forall2_nil _)); [clear proof | repeat constructor; now intros [] i].
  destruct run_function; trivial. unfold safe. rewrite sepcon_emp.
  intros (_ & z & (range & positive & _) & [same _]%Forall_inv & _). now exists z.
Qed.

Definition unprovable (body : statement) : Prop :=
  forall V G, ~ semax_body V G (main body) main_spec.

Example null_store :
  unprovable (Ssequence (Sassign (Ederef (Ecast (int 0) (tptr tint)) tint) (int 1))
                (Sreturn (Some (int 1)))).
Proof. intros V G proof%proof_constrains_run. exact proof. Qed.

Example uninitialised_memory : unprovable (Ssequence (Sset $"n" local) (Sreturn (Some (int 1)))).
Proof. intros V G proof%proof_constrains_run. exact proof. Qed.

Example uninitialised_temporary : unprovable (Sreturn (Some (Etempvar $"n" tint))).
Proof. intros V G proof%proof_constrains_run. exact proof. Qed.

Definition successor (z : Z) : statement := Sreturn (Some (Ebinop Oadd (int z) (int 1) tint)).

Example overflow : unprovable (successor 2147483647).
Proof. intros V G proof%proof_constrains_run. exact proof. Qed.

Example false_postcondition : unprovable (successor (-1)).
Proof.
  intros V G (z & range & positive & same)%proof_constrains_run.
  apply (f_equal (Operators.to_integer i32)) in same.
  change (Some 0 = Operators.to_integer i32 (of_integer i32 z)) in same.
  rewrite Conversions.to_of_integer in same by assumption. injection same. lia.
Qed.

Lemma no_overflow : semax_body [] [main_spec] (main (successor 2147483646)) main_spec.
Proof.
  apply body_intro; [reflexivity|]. intros w. do 4 eexists. split; [repeat constructor|].
  split; [exact (integer_result tint i32 (fun z => [0 < z]) (fun _ => []) eq_refl)|].
  intros addresses stack _. exists stack, emp. rewrite star_emp.
  do 2 (split; [apply entails_refl|]).
  eapply triple_return; [reflexivity | now repeat constructor|]. intros _.
  apply star_mono; [|apply entails_refl].
  apply and_intro; [now apply fact_intro | apply entails_refl].
Qed.

Definition prog : Execution.program :=
  [($"main", Execution.Internal (main (successor 2147483646)))].

Theorem prog_correct : correct_program prog [main_spec].
Proof. prove_program [by_proof no_overflow]. Qed.

(** The proof of one body does not serve for another, and a body cannot be assumed. *)
Goal correct_program [($"main", Execution.Internal (main (successor 2147483647)))] [main_spec].
Proof.
  Fail prove_program [by_proof no_overflow].
  Fail prove_program [by_assumption main_spec].
Abort.
