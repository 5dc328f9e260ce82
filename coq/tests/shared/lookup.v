(** The index of contracts gives the first entry for an identifier, and nothing else. *)
From Coq Require Import NArith List.
From Wand2Coq Require Import Base Code Lookup.
Import ListNotations.
Local Open Scope positive_scope.

Section Table.
  Variables first second third : funspec.

  Let G : funspecs := [(5, first); (13, second); (5, third)].
  Let finder : contract_finder G := ltac:(index_contracts).

  Example finds_the_first : @find_contract G finder 5 = Some first := eq_refl.
  Example finds_a_longer_name : @find_contract G finder 13 = Some second := eq_refl.
  Example misses_a_prefix : @find_contract G finder 3 = None := eq_refl.

  Fail Example finds_a_later_one : @find_contract G finder 5 = Some third := eq_refl.
  Fail Definition forged : contract_finder G :=
    by_index G (with_position 5 2%N (index_from 0%N G)) eq_refl.
  Definition honest : contract_finder G :=
    by_index G (with_position 5 0%N (index_from 0%N G)) eq_refl.
End Table.
