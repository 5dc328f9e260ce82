(** All that a generated file needs from the bundled target. *)
From Coq Require Export ZArith List Lia.
From Wand2Coq Require Export Scalar Base HeapLaws StepRules Library Soundness Ramify.
Export ListNotations.
