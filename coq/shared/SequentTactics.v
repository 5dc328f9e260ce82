(** One tactic for each rule of src/prover/kernel that concerns heaps. None of them searches.

    An index counts the held conjuncts from 0. Where a tactic takes several terms or hypotheses,
    they form a tuple. After [by] stand equations for the arguments in which two conjuncts differ.
    A new conjunct is held first, with its binders and facts left for [intros]. *)
From Coq Require Import ZArith List.
From Wand2Coq Require Import Scalar Base HeapLaws Contract Heap Wand Sequent.
Import ListNotations.
Local Open Scope logic.

Inductive supplied_terms : Type :=
  | no_more_terms
  | next_term (A : Type) (x : A) (rest : supplied_terms).

Ltac supplied_before tuple rest :=
  lazymatch tuple with
  | tt => rest
  | @pair _ ?B ?first ?last => supplied_before first constr:(next_term B last rest)
  | _ => constr:(next_term _ tuple rest)
  end.

Ltac supplied tuple := supplied_before tuple no_more_terms.

Ltac are_identical x y :=
  match goal with
  | _ => let _ := match goal with _ => constr_eq x y end in constr:(true)
  | _ => constr:(false)
  end.

(** Without a fitting equation, conversion has to do. *)
Ltac equation_among x y equations :=
  lazymatch equations with
  | next_term (?u = ?v) ?H ?rest =>
      lazymatch are_identical (u, v) (x, y) with
      | true => H
      | false =>
          lazymatch are_identical (v, u) (x, y) with
          | true => constr:(eq_sym H)
          | false => equation_among x y rest
          end
      end
  | _ => constr:(eq_refl x)
  end.

Ltac equal_conjuncts P Q equations :=
  lazymatch equations with
  | no_more_terms => constr:(eq_refl P)
  | _ =>
      lazymatch are_identical P Q with
      | true => constr:(eq_refl P)
      | false =>
          lazymatch constr:((P, Q)) with
          | (?f ?x, ?g ?y) =>
              let heads := equal_conjuncts f g equations in
              let arguments := equation_among x y equations in
              constr:(equal_applications _ _ f g x y heads arguments)
          end
      end
  end.

Ltac under_binders tactic :=
  lazymatch goal with
  | |- forall _, _ => let x := fresh "bound_here" in intro x; under_binders tactic; revert x
  | _ => tactic
  end.

Ltac compute_lists :=
  cbv beta iota delta [all_but put_before marked_in unmarked_in left_in_turn].

Ltac index_of i := eval compute in (Z.to_nat i).
Ltac marks_of indices := eval compute in (marks_at indices).
Ltac held_at i R := eval cbv beta iota delta [conjunct_at] in (conjunct_at i R).
Ltac type_of_proof proof := let T := type of proof in eval cbv beta iota in T.

Ltac right_spine P :=
  lazymatch P with
  | ?first * ?rest => let rest := right_spine rest in constr:(first :: rest)
  | _ => constr:([P])
  end.

Ltac parts_of P := lazymatch P with emp => constr:(@nil mpred) | _ => right_spine P end.

Ltac open_first :=
  lazymatch goal with
  | |- from_heap (?first :: ?R) ?a =>
      let flatten _ :=
        let parts := parts_of first in refine (held_parts R a parts _); compute_lists in
      lazymatch first with
      | exp ?P => refine (held_exists R a _ P _); cbv beta iota; under_binders ltac:(idtac; open_first)
      | !! ?F && ?P => refine (held_fact R a F P _); under_binders ltac:(idtac; open_first)
      | _ * _ => flatten ()
      | emp => flatten ()
      | _ => idtac
      end
  end.

(** * Facts *)

Tactic Notation "cases_of" constr(t) :=
  refine (by_constructor _ t _ _); let x := fresh "bound_here" in intro x; case x; clear x.

Tactic Notation "decide_whether" constr(F) :=
  let D := constr:(decide F) in refine (by_decision F D _ _ _).

Tactic Notation "name_value" constr(t) := refine (by_constructor _ t _ _).

Ltac start_entailment :=
  lazymatch goal with |- ?P |-- ?Q => refine (entails_by_lists P Q _); open_first end.

(** * Held conjuncts *)

(** Calls [tactic] with the index as a [nat] and with the conjunct. *)
Ltac with_held i tactic :=
  lazymatch goal with
  | |- from_heap ?R _ => let i := index_of i in let P := held_at i R in tactic i P
  end.

Ltac replace_held i Q proof :=
  lazymatch goal with
  | |- from_heap ?R ?a => refine (held_replace R a i Q proof _); compute_lists; open_first
  end.

Tactic Notation "open_held" constr(i) :=
  with_held i ltac:(fun i P => replace_held i P (entails_refl P)).

Ltac rewrite_held_by i P law equations :=
  let entails :=
    lazymatch type_of_proof law with
    | ?from = ?to => constr:(entails_eq from to law)
    | _ => law
    end in
  lazymatch type_of_proof entails with
  | ?from |-- ?to =>
      lazymatch supplied equations with
      | no_more_terms => replace_held i to entails
      | ?equations =>
          let same := equal_conjuncts P from equations in
          replace_held i to (entails_after P from to same entails)
      end
  end.

(** [law] is an equation or an entailment. *)
Tactic Notation "rewrite_held" constr(i) constr(law) "by" constr(equations) :=
  with_held i ltac:(fun i P => rewrite_held_by i P law equations).
Tactic Notation "rewrite_held" constr(i) constr(law) := rewrite_held i law by tt.

Ltac branch_equation P H :=
  lazymatch P with
  | if @decide ?F ?D then ?yes else ?no =>
      let known := type of H in
      lazymatch are_identical known (~ F) with
      | true => constr:(second_branch F (@decide F D) yes no H : P = no)
      | false => constr:(first_branch F (@decide F D) yes no H : P = yes)
      end
  end.

Tactic Notation "branch_held" constr(i) constr(H) :=
  with_held i ltac:(fun i P => let law := branch_equation P H in rewrite_held_by i P law tt).

Ltac quantified P :=
  lazymatch P with
  | partialT ?rep ?context ?root ?hole =>
      eval cbv beta iota in (fun t => rep t hole -* rep (context t) root)
  | allp ?body => body
  end.

(** A proof that [P] entails its body at the arguments. *)
Ltac instance_of_all P arguments :=
  lazymatch arguments with
  | no_more_terms => constr:(entails_refl P)
  | next_term _ ?x ?rest =>
      let body := quantified P in
      let inside := eval cbv beta iota in (body x) in
      let proof := instance_of_all inside rest in
      constr:(all_left _ x body _ proof)
  end.

Tactic Notation "instantiate_held" constr(i) constr(arguments) :=
  with_held i ltac:(fun i P =>
    let arguments := supplied arguments in
    let law := instance_of_all P arguments in rewrite_held_by i P law tt).

(** [law] has the form [P |-- !! F && P]. *)
Tactic Notation "learn_from" constr(i) constr(law) :=
  lazymatch goal with
  | |- from_heap ?R ?a =>
      let i := index_of i in
      lazymatch type_of_proof law with _ |-- !! ?F && _ => refine (held_implies R a i F law _) end
  end.

Tactic Notation "cases_held" constr(i) :=
  with_held i ltac:(fun i P =>
    lazymatch goal with
    | |- from_heap ?R ?a =>
        lazymatch P with
        | ?first || ?second =>
            refine (held_either R a i first second (eq_refl P) _ _); compute_lists; open_first
        end
    end).

Tactic Notation "apply_held" uconstr(indices) constr(law) :=
  lazymatch goal with
  | |- from_heap ?R ?a =>
      let marks := marks_of indices in
      lazymatch type_of_proof law with
      | ?P |-- ?Q => refine (held_apply R a marks P Q law _ _); compute_lists; [| open_first]
      end
  end.

(** Proves [P] of the conjuncts at [indices], and holds it in their place. *)
Tactic Notation "restate_held" uconstr(indices) constr(P) := apply_held indices (entails_refl P).

(** [indices] count the conjuncts other than the wand. *)
Tactic Notation "absorb_held" constr(i) uconstr(indices) :=
  with_held i ltac:(fun i W =>
    let marks := marks_of indices in
    lazymatch goal with
    | |- from_heap ?R ?a =>
        lazymatch W with
        | ?P -* ?Q =>
            refine (held_absorb R a i marks P Q (eq_refl W) _ _); compute_lists; [| open_first]
        end
    end).

Tactic Notation "show_valid" constr(V) :=
  let absorbs :=
    lazymatch V with
    | valid_pointer ?p => constr:(valid_frame p)
    | weak_valid_pointer ?p => constr:(weak_valid_frame p)
    end in
  lazymatch goal with |- from_heap ?R ?a => refine (held_valid R a V absorbs _ _) end.

(** * The first wanted conjunct *)

Ltac with_wanted tactic :=
  lazymatch goal with |- from_heap ?R (to_reach (?P :: ?G)) => tactic R P G end.

Ltac make_wanted parts proof :=
  with_wanted ltac:(fun R P G => refine (wanted_made R G parts P proof _); compute_lists).

(** A proof of [stars parts |-- P]. *)
Ltac provided P given :=
  lazymatch given with
  | no_more_terms => let parts := parts_of P in constr:(entails_refl (stars parts))
  | next_term _ ?x ?rest =>
      lazymatch P with
      | exp ?body =>
          let inside := eval cbv beta iota in (body x) in
          let proof := provided inside rest in
          lazymatch type of proof with ?H |-- _ => constr:(exists_right _ x H body proof) end
      | !! ?F && ?inside =>
          let proof := provided inside rest in
          lazymatch type of proof with ?H |-- _ => constr:(guard_intro F H inside x proof) end
      end
  end.

(** Gives a witness for each binder and a proof for each fact in front of it. *)
Tactic Notation "provide" constr(given) :=
  with_wanted ltac:(fun _ P _ =>
    let given := supplied given in
    let proof := provided P given in
    lazymatch type of proof with stars ?parts |-- _ => make_wanted parts proof end).
Tactic Notation "provide" := provide tt.

Ltac rewrite_wanted_by P law equations :=
  let entails :=
    lazymatch type_of_proof law with
    | ?from = ?to => constr:(entails_eq to from (@eq_sym _ from to law))
    | _ => law
    end in
  lazymatch type_of_proof entails with
  | ?from |-- ?to =>
      lazymatch supplied equations with
      | no_more_terms => make_wanted [from] entails
      | ?equations =>
          let same := equal_conjuncts to P equations in
          make_wanted [from] (entails_before from to P entails same)
      end
  end.

(** [law] is an entailment that leads to it, or an equation that unfolds it. *)
Tactic Notation "rewrite_wanted" constr(law) "by" constr(equations) :=
  with_wanted ltac:(fun _ P _ => rewrite_wanted_by P law equations).
Tactic Notation "rewrite_wanted" constr(law) := rewrite_wanted law by tt.

Tactic Notation "branch_wanted" constr(H) :=
  with_wanted ltac:(fun _ P _ => let law := branch_equation P H in rewrite_wanted_by P law tt).

Ltac choose_left :=
  with_wanted ltac:(fun _ P _ =>
    lazymatch P with ?first || ?second => make_wanted [first] (or_first first second) end).

Ltac choose_right :=
  with_wanted ltac:(fun _ P _ =>
    lazymatch P with ?first || ?second => make_wanted [second] (or_second first second) end).

Ltac after_as_many indices G :=
  lazymatch indices with
  | [] => G
  | _ :: ?indices => lazymatch G with _ :: ?G => after_as_many indices G end
  end.

(** Cancels the first wanted conjuncts. Each index counts what the earlier ones have left. *)
Tactic Notation "cancel_held" uconstr(indices) :=
  lazymatch goal with
  | |- from_heap ?R (to_reach ?G) =>
      let indices := eval compute in (map Z.to_nat indices) in
      let rest := after_as_many indices G in
      refine (wanted_in_turn rest indices R _); compute_lists
  end.

Tactic Notation "match_held" constr(i) "by" constr(equations) :=
  with_held i ltac:(fun i P => with_wanted ltac:(fun R Q G =>
    let equations := supplied equations in
    let same := equal_conjuncts P Q equations in
    refine (wanted_held R G i Q same _); compute_lists)).

(** Makes it with the wand at [i], and wants the wand's premise instead. *)
Tactic Notation "spend_wand" constr(i) constr(arguments) "by" constr(equations) :=
  with_held i ltac:(fun i W => with_wanted ltac:(fun R wanted G =>
    let arguments := supplied arguments in
    let equations := supplied equations in
    let instance := instance_of_all W arguments in
    lazymatch type_of_proof instance with
    | _ |-- ?P -* ?Q =>
        let same := equal_conjuncts Q wanted equations in
        refine (wanted_spend R G i P Q wanted instance same _); compute_lists
    end)).
Tactic Notation "spend_wand" constr(i) constr(arguments) := spend_wand i arguments by tt.

(** Makes it of the conjuncts at [indices] alone. *)
Tactic Notation "set_footprint" uconstr(indices) :=
  let marks := marks_of indices in
  with_wanted ltac:(fun R P G => refine (wanted_apart R G marks P _ _); compute_lists).

Ltac intro_all :=
  with_wanted ltac:(fun R P _ =>
    let body := quantified P in refine (wanted_all R _ body _); cbv beta iota).

Ltac intro_wand :=
  with_wanted ltac:(fun R W _ =>
    lazymatch W with ?P -* ?Q => refine (wanted_wand R P Q _); open_first end).

Ltac nothing_left := exact wanted_nothing.

(** * Goals that seek one conjunct *)

Tactic Notation "found_at" constr(i) "by" constr(equations) :=
  with_held i ltac:(fun i P =>
    lazymatch goal with
    | |- from_heap ?R (to_find ?Q) =>
        let equations := supplied equations in
        let same := equal_conjuncts P Q equations in exact (found_held R i Q same)
    end).
Tactic Notation "found_at" constr(i) := found_at i by tt.

Tactic Notation "null_is_valid" "by" constr(equations) :=
  lazymatch goal with
  | |- from_heap ?R (to_find ?V) =>
      let equations := supplied equations in
      let same := equal_conjuncts (valid_pointer nullval) V equations in exact (found_null R V same)
  end.
Tactic Notation "null_is_valid" := null_is_valid by tt.

Ltac valid_will_do :=
  lazymatch goal with
  | |- from_heap ?R (to_find (weak_valid_pointer ?p)) => refine (found_weakly R p _)
  end.
