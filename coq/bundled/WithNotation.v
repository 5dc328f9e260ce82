(** [WITH ... PRE ... POST ...]. The values form a tuple, as in VST. A recursive notation cannot
    build its pattern, so there is one notation for each number of them. Its string cannot be
    broken across lines. *)
From Wand2Coq Require Import Clight Assertions Funspecs.

Declare Custom Entry parameter_types.
Notation "[ ]" := nil (in custom parameter_types at level 0, only parsing).
Notation "[ s , .. , t ]" := (cons s .. (cons t nil) ..)
  (in custom parameter_types at level 0, s constr, t constr, only parsing).

Declare Scope funspec_scope.
Open Scope funspec_scope.

Notation "'WITH' a : A 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default A (fun a => Pre%logic) (fun a => Post%logic))
  (at level 200, a at level 0, types custom parameter_types, Pre at level 100, Post at level 100,
   only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default (A * B) (fun '(a, b) => Pre%logic)
     (fun '(a, b) => Post%logic))
  (at level 200, a at level 0, b at level 0, types custom parameter_types, Pre at level 100,
   Post at level 100, only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default (A * B * C) (fun '(a, b, c) => Pre%logic)
     (fun '(a, b, c) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, types custom parameter_types,
   Pre at level 100, Post at level 100, only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default (A * B * C * D) (fun '(a, b, c, d) => Pre%logic)
     (fun '(a, b, c, d) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0,
   types custom parameter_types, Pre at level 100, Post at level 100,
   only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default (A * B * C * D * E) (fun '(a, b, c, d, e) => Pre%logic)
     (fun '(a, b, c, d, e) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   types custom parameter_types, Pre at level 100, Post at level 100,
   only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default (A * B * C * D * E * F)
     (fun '(a, b, c, d, e, f) => Pre%logic) (fun '(a, b, c, d, e, f) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, types custom parameter_types, Pre at level 100, Post at level 100,
   only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F , g : G 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default (A * B * C * D * E * F * G)
     (fun '(a, b, c, d, e, f, g) => Pre%logic) (fun '(a, b, c, d, e, f, g) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, g at level 0, types custom parameter_types, Pre at level 100, Post at level 100,
   only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F , g : G , h : H 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default (A * B * C * D * E * F * G * H)
     (fun '(a, b, c, d, e, f, g, h) => Pre%logic) (fun '(a, b, c, d, e, f, g, h) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, g at level 0, h at level 0, types custom parameter_types, Pre at level 100,
   Post at level 100, only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F , g : G , h : H , i : I 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default (A * B * C * D * E * F * G * H * I)
     (fun '(a, b, c, d, e, f, g, h, i) => Pre%logic)
     (fun '(a, b, c, d, e, f, g, h, i) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, g at level 0, h at level 0, i at level 0, types custom parameter_types,
   Pre at level 100, Post at level 100, only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F , g : G , h : H , i : I , j : J 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default (A * B * C * D * E * F * G * H * I * J)
     (fun '(a, b, c, d, e, f, g, h, i, j) => Pre%logic)
     (fun '(a, b, c, d, e, f, g, h, i, j) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, g at level 0, h at level 0, i at level 0, j at level 0,
   types custom parameter_types, Pre at level 100, Post at level 100,
   only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F , g : G , h : H , i : I , j : J , k : K 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default (A * B * C * D * E * F * G * H * I * J * K)
     (fun '(a, b, c, d, e, f, g, h, i, j, k) => Pre%logic)
     (fun '(a, b, c, d, e, f, g, h, i, j, k) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, g at level 0, h at level 0, i at level 0, j at level 0, k at level 0,
   types custom parameter_types, Pre at level 100, Post at level 100,
   only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F , g : G , h : H , i : I , j : J , k : K , l : L 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default (A * B * C * D * E * F * G * H * I * J * K * L)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l) => Pre%logic)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, g at level 0, h at level 0, i at level 0, j at level 0, k at level 0,
   l at level 0, types custom parameter_types, Pre at level 100, Post at level 100,
   only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F , g : G , h : H , i : I , j : J , k : K , l : L , m : M 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default (A * B * C * D * E * F * G * H * I * J * K * L * M)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m) => Pre%logic)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, g at level 0, h at level 0, i at level 0, j at level 0, k at level 0,
   l at level 0, m at level 0, types custom parameter_types, Pre at level 100, Post at level 100,
   only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F , g : G , h : H , i : I , j : J , k : K , l : L , m : M , n : N 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default (A * B * C * D * E * F * G * H * I * J * K * L * M * N)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n) => Pre%logic)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, g at level 0, h at level 0, i at level 0, j at level 0, k at level 0,
   l at level 0, m at level 0, n at level 0, types custom parameter_types, Pre at level 100,
   Post at level 100, only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F , g : G , h : H , i : I , j : J , k : K , l : L , m : M , n : N , o : O 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default
     (A * B * C * D * E * F * G * H * I * J * K * L * M * N * O)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o) => Pre%logic)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, g at level 0, h at level 0, i at level 0, j at level 0, k at level 0,
   l at level 0, m at level 0, n at level 0, o at level 0, types custom parameter_types,
   Pre at level 100, Post at level 100, only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F , g : G , h : H , i : I , j : J , k : K , l : L , m : M , n : N , o : O , p : P 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default
     (A * B * C * D * E * F * G * H * I * J * K * L * M * N * O * P)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p) => Pre%logic)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, g at level 0, h at level 0, i at level 0, j at level 0, k at level 0,
   l at level 0, m at level 0, n at level 0, o at level 0, p at level 0,
   types custom parameter_types, Pre at level 100, Post at level 100,
   only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F , g : G , h : H , i : I , j : J , k : K , l : L , m : M , n : N , o : O , p : P , q : Q 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default
     (A * B * C * D * E * F * G * H * I * J * K * L * M * N * O * P * Q)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q) => Pre%logic)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, g at level 0, h at level 0, i at level 0, j at level 0, k at level 0,
   l at level 0, m at level 0, n at level 0, o at level 0, p at level 0, q at level 0,
   types custom parameter_types, Pre at level 100, Post at level 100,
   only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F , g : G , h : H , i : I , j : J , k : K , l : L , m : M , n : N , o : O , p : P , q : Q , r : R 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default
     (A * B * C * D * E * F * G * H * I * J * K * L * M * N * O * P * Q * R)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r) => Pre%logic)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, g at level 0, h at level 0, i at level 0, j at level 0, k at level 0,
   l at level 0, m at level 0, n at level 0, o at level 0, p at level 0, q at level 0,
   r at level 0, types custom parameter_types, Pre at level 100, Post at level 100,
   only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F , g : G , h : H , i : I , j : J , k : K , l : L , m : M , n : N , o : O , p : P , q : Q , r : R , s : S 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default
     (A * B * C * D * E * F * G * H * I * J * K * L * M * N * O * P * Q * R * S)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s) => Pre%logic)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, g at level 0, h at level 0, i at level 0, j at level 0, k at level 0,
   l at level 0, m at level 0, n at level 0, o at level 0, p at level 0, q at level 0,
   r at level 0, s at level 0, types custom parameter_types, Pre at level 100, Post at level 100,
   only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F , g : G , h : H , i : I , j : J , k : K , l : L , m : M , n : N , o : O , p : P , q : Q , r : R , s : S , t : T 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default
     (A * B * C * D * E * F * G * H * I * J * K * L * M * N * O * P * Q * R * S * T)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t) => Pre%logic)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, g at level 0, h at level 0, i at level 0, j at level 0, k at level 0,
   l at level 0, m at level 0, n at level 0, o at level 0, p at level 0, q at level 0,
   r at level 0, s at level 0, t at level 0, types custom parameter_types, Pre at level 100,
   Post at level 100, only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F , g : G , h : H , i : I , j : J , k : K , l : L , m : M , n : N , o : O , p : P , q : Q , r : R , s : S , t : T , u : U 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default
     (A * B * C * D * E * F * G * H * I * J * K * L * M * N * O * P * Q * R * S * T * U)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u) => Pre%logic)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, g at level 0, h at level 0, i at level 0, j at level 0, k at level 0,
   l at level 0, m at level 0, n at level 0, o at level 0, p at level 0, q at level 0,
   r at level 0, s at level 0, t at level 0, u at level 0, types custom parameter_types,
   Pre at level 100, Post at level 100, only parsing) : funspec_scope.

Notation "'WITH' a : A , b : B , c : C , d : D , e : E , f : F , g : G , h : H , i : I , j : J , k : K , l : L , m : M , n : N , o : O , p : P , q : Q , r : R , s : S , t : T , u : U , v : V 'PRE' types Pre 'POST' [ result ] Post" :=
  (NDmk_funspec (types, result) cc_default
     (A * B * C * D * E * F * G * H * I * J * K * L * M * N * O * P * Q * R * S * T * U * V)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v) => Pre%logic)
     (fun '(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v) => Post%logic))
  (at level 200, a at level 0, b at level 0, c at level 0, d at level 0, e at level 0,
   f at level 0, g at level 0, h at level 0, i at level 0, j at level 0, k at level 0,
   l at level 0, m at level 0, n at level 0, o at level 0, p at level 0, q at level 0,
   r at level 0, s at level 0, t at level 0, u at level 0, v at level 0,
   types custom parameter_types, Pre at level 100, Post at level 100,
   only parsing) : funspec_scope.
