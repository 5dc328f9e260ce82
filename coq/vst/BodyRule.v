(** From a triple about a function's body to VST's [semax_body]. *)
From Wand2Coq Require Import Floyd Scalar Base Cells HeapInterface Code Compile Contract.
From Wand2Coq Require Import StepInterface.
From Wand2Coq Require Import States Conditions.
Local Open Scope logic.

Lemma distinct_lookup {A : Type} (l others : list (ident * A)) (id : ident) (x : A) :
  distinct (map fst l) = true -> In (id, x) l -> lookup_ident id (l ++ others) = Some x.
Proof.
  induction l as [|[key y] l rest]; [easy|]. cbn [distinct map fst app lookup_ident].
  intros [fresh%negb_true_iff unique]%andb_prop [[= -> ->] | later].
  - now destruct (same_ident_spec id id).
  - destruct (same_ident_spec id key) as [->|]; [|auto].
    rewrite (proj2 (existsb_exists _ _)) in fresh; [discriminate|].
    exists key. split; [exact (in_map fst _ _ later)|now destruct (same_ident_spec key key)].
Qed.

Lemma parameters_hold (te : tenviron) (parameters : list (ident * type)) (values : list value) :
  let machine := machine_values (map snd parameters) values in
  Forall2 declared_as (map snd parameters) values ->
  map (Map.get te) (map fst parameters) = map Some machine ->
  Forall (fun v => v <> Vundef) machine ->
  forall id v, In (id, v) (combine (map fst parameters) values) ->
    exists ty, In (id, ty) parameters /\ declared_as ty v
      /\ Map.get te id = Some (machine_value ty v) /\ machine_value ty v <> Vundef.
Proof.
  cbv zeta. revert values.
  induction parameters as [|[key ty] parameters rest]; intros [|w values]; try easy.
  cbn [map fst snd machine_values combine In]. intros declared [= first others] defined id v.
  inversion declared. inversion defined. intros [[= <- <-] | later]; [now exists ty; auto|].
  destruct (rest values) with (4 := later) as (u & ? & ?); try assumption. exists u. auto.
Qed.

Section Stack.
  Context {cs : compspecs} (address : ident -> val).

  Definition addresses_of (variables : list (ident * type)) : list (ident * val) :=
    map (fun variable => (fst variable, address (fst variable))) variables.

  Definition slots (memory : val -> Z -> mpred) (variables : list (ident * type)) : mpred :=
    fold_right (fun variable rest => memory (address (fst variable)) (sizeof (snd variable))
      * rest)
      emp variables.

  (** A stack variable comes with the full share, of which a cell needs only [Ews]. *)
  Definition spare (p : val) (n : Z) : mpred := memory_block (Share.comp Ews) n p.

  Lemma lookup_address (variables : list (ident * type)) (id : ident) (ty : type) :
    lookup_ident id variables = Some ty ->
    lookup_ident id (addresses_of variables) = Some (address id).
  Proof.
    induction variables as [|[key u] variables rest]; [easy|].
    cbn [addresses_of map lookup_ident fst].
    now destruct (same_ident_spec id key) as [->|].
  Qed.

  Lemma slots_are_stack (variables : list (ident * type)) :
    (forall id, position (address id) = 0) -> forallb (fits_stack cs) variables = true ->
    stack_is cs variables (addresses_of variables) (slots bytes variables).
  Proof.
    intros starts. induction variables as [|[id ty] variables rest]; [constructor|].
    intros [fits others]%andb_prop. constructor; [| |now apply rest].
    - unfold fits_stack, type_size in *. cbn [snd] in *. now destruct (complete_type _ ty).
    - unfold aligned. rewrite starts. apply Z.divide_0_r.
  Qed.

  Lemma frame_is_slots (variables : list (ident * type)) (rho : environ) :
    forallb (fits_stack cs) variables = true ->
    (forall id ty, In (id, ty) variables -> lvar_denote id ty (address id) rho) ->
    fold_right sepcon emp (map (var_block Tsh) variables) rho
    = slots bytes variables * slots spare variables.
  Proof.
    induction variables as [|[id ty] variables rest]; [intros; symmetry; apply sepcon_emp|].
    intros [fits others]%andb_prop placed.
    transitivity (!! (sizeof ty <= Ptrofs.max_unsigned) && memory_block Tsh (sizeof ty)
        (eval_lvar id ty rho)
                  * fold_right sepcon emp (map (var_block Tsh) variables) rho); [reflexivity|].
    rewrite rest by auto using in_cons. rewrite (lvar_eval_lvar _ _ _ _ (placed _ _ (in_eq _ _))).
    unfold fits_stack, type_size in fits. cbn [snd greatest] in fits.
    destruct (complete_type _ ty); [|discriminate]. fold (sizeof ty) in fits.
    rewrite prop_true_andp, <- (memory_block_share_join _ _ _ _ _ (join_comp_Tsh Ews)) by rep_lia.
    unfold slots. cbn [fold_right fst snd]. unfold bytes at 2, spare at 2.
    rewrite prop_true_andp by (pose proof (sizeof_pos ty); lia). apply pred_ext; cancel.
  Qed.
End Stack.

Definition stack_address (rho : environ) (id : ident) : val :=
  match Map.get (ve_of rho) id with Some (b, _) => Vptr b Ptrofs.zero | None => Vundef end.

Section Body.
  Context (cs : compspecs) (V : varspecs) (G : funspecs) (f : function).
  Context (unique_parameters : distinct (map fst (fn_params f)) = true).
  Context (unique_variables : distinct (map fst (fn_vars f)) = true).
  Context (fit : forallb (fits_stack cs) (fn_vars f) = true).

  Let S : scope := Build_scope cs V G f.
  Let places_at (address : ident -> val) (gs : list globals) : places :=
    Build_places (addresses_of address (fn_vars f)) gs.

  Lemma placed_frame (address : ident -> val) (gs : list globals) (rho : environ) :
    places_are S (places_at address gs) rho ->
    stackframe_of f rho = slots address bytes (fn_vars f) * slots address spare (fn_vars f).
  Proof.
    intros [stack _]. apply frame_is_slots; [exact fit|]. intros id ty declared.
    apply (distinct_lookup _ [] _ _ unique_variables) in declared. rewrite app_nil_r in declared.
    destruct (stack _ _ declared) as (p & found & placed).
    cbn [places_at stack_addresses] in found. rewrite (lookup_address _ _ _ _ declared) in found.
    now injection found as <-.
  Qed.

  Lemma on_entry (values : list value) (gs : list globals) (Pre : argsEnviron -> mpred) (H : mpred)
      (rho : environ) :
    precondition_is (map snd (fn_params f)) values gs Pre H -> tc_environ (context_of S) rho ->
    close_precondition (map fst (fn_params f)) Pre rho
    |-- state S (places_at (stack_address rho) gs) (combine (map fst (fn_params f)) values) H rho.
  Proof.
    intros pre (temps & variables & _). take_witness. intros machine.
    rewrite (precondition_means _ _ _ _ _ _ pre). take_fact. intros [bound defined].
    apply andp_derives, derives_refl. apply prop_derives. intros (passed & declared & named).
    cbn [snd] in passed. subst machine. split; [|split; [|exact named]].
    - intros id v member.
      destruct (parameters_hold _ _ _ declared bound defined _ _ member)
        as (ty & parameter & ? & value & ?).
      apply (distinct_lookup _ (fn_temps f) _ _ unique_parameters) in parameter.
      exists ty. split; [exact parameter|]. unfold eval_id. rewrite value. split; [|reflexivity].
      destruct (temps id ty) as (r & held & typed); [now rewrite context_temp|].
      rewrite value in held. injection held as <-. auto using declared_typed.
    - intros id ty declared_variable. eexists.
      split; [exact (lookup_address _ _ _ _ declared_variable)|].
      rewrite <- context_stack in declared_variable.
      apply variables in declared_variable as [b placed].
      unfold lvar_denote, stack_address. now rewrite placed.
  Qed.

  Lemma on_exit (Post : environ -> mpred) (Q : value -> mpred) (v : value) (rho : environ) :
    postcondition_is (fn_return f) Post Q -> is_result (fn_return f) v ->
    Q v |-- bind_ret (returned (fn_return f) v) (fn_return f) Post rho.
  Proof.
    generalize (fn_return f). intros ty post fits.
    assert (delivered : forall rho', delivers ty v (eval_id ret_temp rho') -> Q v |-- Post rho').
    { intros. rewrite (postcondition_means _ _ _ _ post). Exists v. now rewrite prop_true_andp. }
    destruct ty; try contradiction; [apply delivered; now left|..];
      (give_both; [give_fact; now apply typed_value|]); apply delivered; right;
      (split; [now apply typed_declared|]); (split; [reflexivity|exact (typed_defined _ _ fits)]).
  Qed.

  Lemma body_sound (Espec : OracleKind) (Pre : argsEnviron -> mpred) (Post : environ -> mpred)
      (values : list value) (gs : list globals) (H : mpred) (Q : value -> mpred) :
    precondition_is (map snd (fn_params f)) values gs Pre H ->
    postcondition_is (fn_return f) Post Q ->
    (forall addresses stack, stack_is cs (fn_vars f) addresses stack ->
       exists used unused, (stack |-- used * unused) /\ (used * unused |-- stack) /\
         vst_triple S (Build_places addresses gs) (combine (map fst (fn_params f)) values)
           (H * used) (fn_body f) (body_exits (fn_return f) Q used)) ->
    semax (context_of S)
      (fun rho => close_precondition (map fst (fn_params f)) Pre rho * stackframe_of f rho)
      (fn_body f) (frame_ret_assert (function_body_ret_assert (fn_return f) Post)
          (stackframe_of f)).
  Proof.
    intros pre post body. set (E := combine _ values) in *.
    apply semax_pre with
      (EX address : ident -> val, !! (forall id, position (address id) = 0)
         && (state S (places_at address gs) E H * stackframe_of f)).
    { apply entail_pointwise. intros rho typed. give_witness (stack_address rho). give_both.
      - give_fact. intros id. unfold stack_address. now destruct (Map.get _ id) as [[]|].
      - give_each; [now apply on_entry|apply derives_refl]. }
    apply extract_exists_pre. intros address. apply semax_extract_prop. intros starts.
    destruct (body _ _ (slots_are_stack address _ starts fit))
      as (used & unused & split & join & proof).
    set (frame := unused * slots address spare (fn_vars f)).
    assert (whole : forall rho, places_are S (places_at address gs) rho ->
                      stackframe_of f rho = used * frame).
    { intros rho placed. rewrite (placed_frame _ _ _ placed), (pred_ext _ _ split join).
      apply sepcon_assoc. }
    assert (leaves : forall v H' rho, (H' |-- Q v * used) -> is_result (fn_return f) v ->
              places_are S (places_at address gs) rho ->
              H' |-- frame -* bind_ret (returned (fn_return f) v) (fn_return f) Post rho
                              * stackframe_of f rho).
    { intros v H' rho ends fits placed. apply wand_sepcon_adjoint.
      rewrite (whole _ placed), <- sepcon_assoc.
      apply sepcon_derives, derives_refl.
      apply (derives_trans _ _ _ ends), sepcon_derives, derives_refl.
      now apply on_exit. }
    eapply semax_pre_post, (semax_frame _ _ _ _ (fun _ => frame)), (proof Espec);
      [..|now intros ? ? _];
      intros; apply entail_pointwise; intros rho _.
    - change (state S (places_at address gs) E H rho * stackframe_of f rho
              |-- state S (places_at address gs) E (H * used) rho * frame).
      unfold state. rewrite sepcon_andp_prop'. take_fact. intros described.
      rewrite whole, prop_true_andp, sepcon_assoc by apply described. apply derives_refl.
    - move_frame_right. apply some_state_elim. intros E' H' ends [_ placed].
      apply (derives_trans _ _ _ ends). take_fact. intros void.
      specialize (leaves (Num 0) _ rho (derives_refl _)). rewrite void in *. now apply leaves.
    - move_frame_right. now apply some_state_elim.
    - move_frame_right. now apply some_state_elim.
    - move_frame_right. apply some_return_elim. intros v H' ends fits -> placed. now apply leaves.
  Qed.
End Body.

Lemma rule_body : forall (cs : compspecs) V G f id (A : Type) Pre Post,
  let types := map snd (fn_params f) in
  well_formed cs f = true ->
  (forall w : A, exists values gs H Q,
     precondition_is types values gs (Pre w) H /\ postcondition_is (fn_return f) (Post w) Q /\
     forall addresses stack, stack_is cs (fn_vars f) addresses stack ->
       exists used unused, (stack |-- used * unused) /\ (used * unused |-- stack) /\
         vst_triple (Build_scope cs V G f) (Build_places addresses gs)
           (combine (map fst (fn_params f)) values) (H * used) (fn_body f)
           (body_exits (fn_return f) Q used)) ->
  @semax_body V G cs f (id, NDmk_funspec (types, fn_return f) cc_default A Pre Post).
Proof.
  intros * [[parameters variables]%andb_prop fit]%andb_prop each.
  split; [reflexivity|]. split; [reflexivity|]. intros Espec ts w.
  destruct (each w) as (values & gs & H & Q & pre & post & body).
  exact (body_sound cs V G f parameters variables fit Espec _ _ _ _ _ _ pre post body).
Qed.
