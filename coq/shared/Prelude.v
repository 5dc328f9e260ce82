(** All that a generated file needs. *)
From Wand2Coq Require Export
  Target HeapInterface Code Decide Facts Heap Layout Arrays Wand Absorb Paths
  Sequent SequentTactics Control Lookup Steps Entry StepTactics.
