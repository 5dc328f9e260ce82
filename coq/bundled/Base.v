(** The names on which the shared library builds, for the bundled target. *)
From Coq Require Import ZArith.
From Wand2Coq Require Export Words Identifiers Clight Assertions Indexing Funspecs WithNotation.
From Coq Require PropExtensionality.
From Wand2Coq Require Hoare.

Notation prop_ext := PropExtensionality.propositional_extensionality.
Notation funspec_sub := Hoare.funspec_sub.
Notation semax_body := Hoare.semax_body.
Notation semax := Hoare.semax.
Notation tycontext := Hoare.tycontext.
Notation ret_assert := Hoare.ret_assert.

Open Scope Z_scope.

(** Proofs go by the laws of [HeapLaws] and [StepRules], never by looking into the model. *)
Global Opaque derives prop andp orp allp exp emp sepcon wand.
Global Opaque bytes zeros int_at ptr_at allocation valid_pointer weak_valid_pointer.
Global Opaque PROPx LOCALx PARAMSx GLOBALSx SEPx Hoare.funspec_sub Hoare.semax_body Hoare.semax.
