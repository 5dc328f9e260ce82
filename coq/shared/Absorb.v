(** Tactics for proofs by hand: cancelling conjuncts, absorbing wands and composing them.

    They keep the left side as a chain [A * (B * (... * emp))], and work by backtracking. *)
From Coq Require Import List.
From Wand2Coq Require Import Base HeapLaws Heap Wand.
Local Open Scope logic.

Module Chain.
  Lemma start (P C S : mpred) : P * emp = C -> (C |-- S) -> P |-- S.
  Proof. rewrite star_emp. intros ->. trivial. Qed.

  Lemma link (A B R R' C : mpred) : B * R = R' -> A * R' = C -> A * B * R = C.
  Proof. intros <- <-. apply star_assoc. Qed.

  Lemma later (A R X R' : mpred) : R = X * R' -> A * R = X * (A * R').
  Proof. intros ->. apply star_swap. Qed.

  Lemma take_none (C : mpred) : C |-- emp * C.
  Proof. rewrite emp_star. apply entails_refl. Qed.

  Lemma take_both (C A B R R' : mpred) : (C |-- A * R) -> (R |-- B * R') -> C |-- A * B * R'.
  Proof. intros HA HB. rewrite star_assoc. eauto using entails_trans, star_mono_r. Qed.

  Lemma take_guarded (F : Prop) (C A R : mpred) : (C |-- A * R) -> F -> C |-- (!! F && A) * R.
  Proof. intros H HF. rewrite guard_true; assumption. Qed.

  Lemma take_some (T : Type) (A : T -> mpred) (C R : mpred) (x : T) :
    (C |-- A x * R) -> C |-- exp A * R.
  Proof. intros H. rewrite exists_star. exact (exists_right T x _ (fun x => A x * R) H). Qed.

  Lemma take_all (C S R : mpred) : (C |-- S * R) -> R = emp -> C |-- S.
  Proof. intros H ->. rewrite <- (star_emp S). exact H. Qed.

  Lemma open_guarded (F : Prop) (C A R S : mpred) :
    C = (!! F && A) * R -> (F -> A * R |-- S) -> C |-- S.
  Proof. intros ->. rewrite guard_star. apply fact_elim. Qed.

  Lemma open_some (T : Type) (A : T -> mpred) (C R S : mpred) :
    C = exp A * R -> (forall x, A x * R |-- S) -> C |-- S.
  Proof. intros ->. rewrite exists_star. apply exists_elim. Qed.

  Lemma spend (C W C' P Q R S : mpred) :
    C = W * C' -> (W |-- P -* Q) -> (C' |-- P * R) -> (Q * R |-- S) -> C |-- S.
  Proof.
    intros -> HW HP HQ. eapply entails_trans; [apply star_mono; eassumption |].
    rewrite star_swap, <- star_assoc. eauto using entails_trans, star_mono_l, wand_elim.
  Qed.

  (** Solves [P * R = ?C], for a chain [R]. *)
  Ltac flatten :=
    lazymatch goal with
    | |- _ * _ * _ = _ => eapply link; [flatten | flatten]
    | |- emp * _ = _ => apply emp_star
    | |- _ => exact eq_refl
    end.

  Ltac normalize := cbv beta; eapply start; [flatten |].

  (** Arguments are compared by conversion, but no predicate is unfolded. *)
  Ltac alike A B :=
    tryif is_evar B then unify A B else
    lazymatch A with
    | ?f ?a => lazymatch B with ?g ?b => alike f g; unify a b end
    | _ => tryif has_evar B then unify A B else constr_eq A B
    end.

  (** Solves [C = X * ?R] in each way that it can be. *)
  Ltac pick :=
    let rec among C X advance :=
      lazymatch C with
      | ?A * ?R =>
          (alike A X; advance tt; exact eq_refl)
          + among R X ltac:(fun _ => advance tt; eapply later)
      end in
    lazymatch goal with |- ?C = ?X * _ => among C X ltac:(fun _ => idtac) end.

  Ltac known := (multimatch goal with H : _ |- _ => exact H end) + exact eq_refl + exact I.

  (** Solves [C |-- P * ?R] in each way that it can be. *)
  Ltac take :=
    cbv beta;
    lazymatch goal with
    | |- _ |-- _ * _ * _ => eapply take_both; [take | take]
    | |- _ |-- emp * _ => apply take_none
    | |- _ |-- (!! _ && _) * _ => (apply entails_eq; pick) + (apply take_guarded; [take | known])
    | |- _ |-- exp ?A * _ =>
        (apply entails_eq; pick) + (refine (take_some _ A _ _ _ _); [shelve .. | take])
    | |- _ => apply entails_eq; pick
    end.

  Ltac cancel := eapply take_all; [take | lazymatch goal with |- emp = _ => exact eq_refl end].

  (** Moves the facts and the existentials of the left side into the context. *)
  Ltac open :=
    normalize;
    lazymatch goal with
    | |- ?C |-- _ =>
        let rec first_of R :=
          lazymatch R with
          | (!! ?F && ?A) * _ => eapply (open_guarded F C A); [once pick | intro; open]
          | exp ?A * _ => eapply (open_some _ A C); [once pick | intro; open]
          | _ * ?R => first_of R
          | _ => idtac
          end in
        first_of C
    end.

  (** [W], with definitions unfolded until it starts with [ALL] or is a wand. *)
  Ltac as_wand W :=
    let rec within fuel W :=
      lazymatch W with
      | allp _ => W
      | _ -* _ => W
      | _ => lazymatch fuel with S ?fuel => let W := eval red in W in within fuel W end
      end in
    within 6%nat W.

  (** Solves [W |-- ?P -* ?Q], with an unknown for each quantifier. *)
  Ltac specialize_wand :=
    cbv beta;
    lazymatch goal with
    | |- ?W |-- _ =>
        lazymatch as_wand W with
        | allp ?B => eapply (all_left _ _ B); specialize_wand
        | ?P -* ?Q => exact (entails_refl (P -* Q))
        end
    end.

  Ltac has C P := lazymatch C with ?A * ?R => first [alike A P | has R P] end.

  (** Spends one wand on what stands beside it. If [focus] is [Some P], its premise must hold [P].
      [next] gets the focus for what is left. *)
  Ltac absorb_one focus next :=
    eapply spend;
      [ pick
      | specialize_wand
      | lazymatch focus with
        | Some ?P =>
            lazymatch goal with
            | |- _ |-- ?Q * _ =>
                let rec some_part Q :=
                  lazymatch Q with ?A * ?B => some_part A + some_part B | _ => alike P Q end in
                some_part Q
            end
        | None => idtac
        end;
        take
      | cbv beta;
        let focus :=
          lazymatch goal with
          | |- _ * _ * _ |-- _ => constr:(@None mpred)
          | |- ?Q * _ |-- _ => lazymatch focus with Some _ => constr:(Some Q) | None => focus end
          end in
        normalize; next focus ].

  Ltac finish := cancel + (progress rewrite <- ?app_assoc; cancel).

  Ltac absorb_and_close focus := finish + absorb_one focus absorb_and_close.

  Ltac absorb_greedily focus :=
    once absorb_one focus ltac:(fun focus => try absorb_greedily focus).

  Lemma tidy (P P' S : mpred) : P = P' -> (P' |-- S) -> P |-- S.
  Proof. intros ->. trivial. Qed.

  (** Drops the [emp] that ends the chain. *)
  Ltac unchain :=
    let rec go :=
      lazymatch goal with
      | |- _ * emp = _ => apply star_emp
      | |- ?A * _ = _ => eapply (f_equal (fun R : mpred => A * R)); go
      | |- _ => exact eq_refl
      end in
    eapply tidy; [go | cbv beta].

  Ltac absorb focus := first [solve [absorb_and_close focus] | absorb_greedily focus; unchain].

  Ltac entailment name :=
    lazymatch goal with
    | |- _ |-- _ => idtac
    | |- _ => fail 0 name "needs a goal of the form [A |-- B]"
    end.
End Chain.

(** Proves [A |-- B] where both sides have the same conjuncts. The facts and existentials of [A]
    serve for those of [B]. A witness that nothing fixes is any variable of its type. *)
Ltac sep_cancel :=
  Chain.entailment ident:(sep_cancel);
  first [ solve [Chain.open; unshelve Chain.cancel; assumption]
        | fail 1 "sep_cancel: the two sides do not have the same conjuncts" ].

(** Feeds the conjunct [P] of the left side to a wand there, feeds the result to another, and so
    on. It proves the goal if that leads to the right side, and otherwise leaves what remains. *)
Ltac sep_absorb P :=
  Chain.entailment ident:(sep_absorb);
  Chain.normalize;
  lazymatch goal with
  | |- ?C |-- _ =>
      tryif Chain.has C P
      then first [ Chain.absorb (Some P)
                 | fail 1 "sep_absorb: no wand on the left side takes" P ]
      else fail "sep_absorb:" P "is no conjunct of the left side"
  end.

(** Vertical composition: proves a wand, under any [ALL] or definition, by absorbing its premise
    into the wands of the left side. *)
Ltac sep_compose :=
  Chain.entailment ident:(sep_compose);
  let rec enter :=
    cbv beta;
    lazymatch goal with
    | |- ?C |-- ?S =>
        let W := match goal with _ => Chain.as_wand S | _ => S end in
        lazymatch W with
        | allp ?B => apply (all_intro _ C B); intro; enter
        | ?P -* ?Q =>
            apply (wand_intro C P Q); Chain.normalize;
            first [ Chain.absorb (@None mpred)
                  | fail 1 "sep_compose: no wand on the left side takes" P ]
        | _ => fail "sep_compose: the right side is no wand:" S
        end
    end in
  enter.
