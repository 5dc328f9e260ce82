(** Finding a callee's contract. Comparing identifiers is slow in Coq's kernel, so a long list of
    contracts gets an index, which is computed once. *)
From Coq Require Import NArith List.
From Wand2Coq Require Import Base Code.
Import ListNotations.
Local Open Scope N_scope.

Class contract_finder (G : funspecs) : Type := {
  find_contract : ident -> option funspec;
  find_contract_agrees : forall id : ident, find_contract id = lookup_ident id G
}.

#[global] Instance by_walking (G : funspecs) : contract_finder G | 100 :=
  {| find_contract id := lookup_ident id G; find_contract_agrees id := eq_refl |}.

(** A trie on the bits of an identifier. *)
Inductive ident_index : Set :=
  | no_positions
  | index_node (here : option N) (even odd : ident_index).

Fixpoint position_in (index : ident_index) (id : ident) : option N :=
  match index, id with
  | no_positions, _ => None
  | index_node here _ _, xH => here
  | index_node _ even _, xO id => position_in even id
  | index_node _ _ odd, xI id => position_in odd id
  end.

Fixpoint with_position (id : ident) (n : N) (index : ident_index) : ident_index :=
  let node (here : option N) (even odd : ident_index) : ident_index :=
    match id with
    | xH => index_node (Some n) even odd
    | xO id => index_node here (with_position id n even) odd
    | xI id => index_node here even (with_position id n odd)
    end in
  match index with
  | no_positions => node None no_positions no_positions
  | index_node here even odd => node here even odd
  end.

Fixpoint index_from (first : N) (G : funspecs) : ident_index :=
  match G with
  | [] => no_positions
  | (id, _) :: rest => with_position id first (index_from (N.succ first) rest)
  end.

Lemma position_after_adding (key : ident) (n : N) : forall (id : ident) (index : ident_index),
  position_in (with_position key n index) id
  = if same_ident id key then Some n else position_in index id.
Proof. induction key as [key IH | key IH |]; intros [] []; cbn; now rewrite ?IH. Qed.

Definition contract_at (G : funspecs) (position : option N) : option funspec :=
  match position with
  | Some n => match skipn (N.to_nat n) G with (_, spec) :: _ => Some spec | [] => None end
  | None => None
  end.

Lemma index_finds (id : ident) (G : funspecs) : forall before : funspecs,
  contract_at (before ++ G) (position_in (index_from (N.of_nat (length before)) G) id)
  = lookup_ident id G.
Proof.
  induction G as [| [key spec] rest IH]; intros before; [reflexivity |].
  cbn [index_from lookup_ident]. rewrite position_after_adding. destruct (same_ident id key).
  - cbn [contract_at]. now rewrite Nnat.Nat2N.id, skipn_app, skipn_all, PeanoNat.Nat.sub_diag.
  - rewrite <- (IH (before ++ [(key, spec)])), <- app_assoc, last_length, Nnat.Nat2N.inj_succ.
    reflexivity.
Qed.

Lemma built_index_finds (G : funspecs) (index : ident_index) : index_from 0 G = index ->
  forall id : ident, contract_at G (position_in index id) = lookup_ident id G.
Proof. intros <- id. exact (index_finds id G []). Qed.

Definition by_index (G : funspecs) (index : ident_index) (built : index_from 0 G = index)
    : contract_finder G :=
  {| find_contract id := contract_at G (position_in index id);
     find_contract_agrees := built_index_finds G index built |}.

Ltac index_contracts :=
  lazymatch goal with
  | |- contract_finder ?G =>
      let index := eval lazy in (index_from 0 G) in exact (by_index G index (eq_refl index))
  end.

#[global] Strategy expand [find_contract by_walking by_index contract_at position_in index_from].
