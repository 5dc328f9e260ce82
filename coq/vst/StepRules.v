(** The step rules, gathered under the interface. *)
From Wand2Coq Require Import Base StepInterface States ControlRules AssignmentRules.
From Wand2Coq Require Import CallRules BodyRule.

Module StepRules : STEP_RULES.
  Definition triple := vst_triple.

  Definition triple_pre := rule_pre.
  Definition triple_exists := rule_exists.
  Definition triple_forget := rule_forget.
  Definition triple_typed := rule_typed.
  Definition triple_post := rule_post.
  Definition triple_ends_typed := rule_ends_typed.
  Definition triple_skip := rule_skip.
  Definition triple_break := rule_break.
  Definition triple_continue := rule_continue.
  Definition triple_sequence := rule_sequence.
  Definition triple_loop := rule_loop.
  Definition triple_if := rule_if.
  Definition triple_switch := rule_switch.
  Definition triple_set := rule_set.
  Definition triple_load := rule_load.
  Definition triple_store := rule_store.
  Definition triple_call := rule_call.
  Definition triple_return := rule_return.
  Definition body_intro := rule_body.
  Definition sub_refl := SeparationLogic.funspec_sub_refl.
  Definition sub_intro := rule_sub.
End StepRules.
Export StepRules.
