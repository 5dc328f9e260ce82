(** All that a generated file needs from the VST target. *)
From Coq Require Export ZArith List Lia.
From Wand2Coq Require Export Scalar Base HeapLaws StepRules Library.
From Wand2Coq Require Export Ramify WholeProgram Linking.
Export ListNotations.
