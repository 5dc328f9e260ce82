(** Equations on which the certificate of Coq 8.16's [lia] does not check. *)
From Coq Require Import ZArith.
From Wand2Coq Require Import Facts.
Local Open Scope Z_scope.

Section Carries.
  Variables n q r w1 w2 w3 w4 w5 k2 k4 k5 s s0 p : Z.

  Definition carries (result : Z) : Prop :=
    -128 <= w5 <= 127 -> w5 = w4 + 256 * k5 -> s = w2 * p -> w3 = s ->
    w4 = w3 + 4294967296 * k4 -> s0 = s -> 0 <= w1 <= 4294967295 ->
    w2 = w1 - 32769 + 4294967296 * k2 -> w2 * 1 = w2 * p -> 0 <= r <= 1 -> 0 * q = n * q ->
    1 = (-2147483649 - n) * q + r -> w1 = q -> w5 = result.

  Example low_byte : carries (-1).
  Proof. unfold carries. lia_from I. Qed.

  Example no_other_byte : carries 1.
  Proof. unfold carries. Fail lia_from I. Abort.
End Carries.
