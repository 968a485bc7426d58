"""The stationary theory, in three steps.

1. One linker: its `distribution` at one velocity, and the `master_curve` over all. They rest on
   `law_values`, `polynomials`, `support` and `quadrature`.
2. One kinetochore: the `mean_field`, with each `branch` that a `scan` finds, and its `thresholds`.
   `merotelic` adds microtubules from the far pole, and `equal_extension` is a simpler theory.
3. Two `sisters`, and their `oscillation`.

The equations
-------------
A linker's extension x is tip minus kinetochore, and its tension T(x) is -cx for the paper's spring.
The kinetochore moves at a constant velocity v, so the tips are independent. Growing (+) and
shrinking (-) tips move relative to it at v±(x) = V±(T(x)) - v, where V± includes flux. They switch
at the catastrophe rate ω_c and the rescue rate ω_r:

    ∂p₊/∂t = -ω_c p₊ + ω_r p₋ - ∂(v₊p₊)/∂x
    ∂p₋/∂t = +ω_c p₊ - ω_r p₋ - ∂(v₋p₋)/∂x

The stationary state has no net current, so J = v₊p₊ = -v₋p₋ and

    p±(x) = J(x) / |v±(x)|,    J(x) ∝ exp(-∫ (ω_c/v₊ + ω_r/v₋) dx).

- Edges. The support ends where v₊ or v₋ vanishes. There p goes as distance**α, with
  α + 1 = ω / |dv±/dx|. α + 1 can be nearly zero, and then nearly all the weight is at the edge.
- Boundaries. If tips stop at the kinetochore, a weight Q = J(0) / ω_kin waits at x = 0, where ω_kin
  is the catastrophe rate in contact. It counts as growing. A reflecting boundary has Q = 0. A
  kinetochore that moves poleward faster than tips shrink carries them all.
- Force. The master curve ⟨x⟩(v) does not depend on the number M of microtubules. With the friction
  γ, the external force is F = γv + M⟨T⟩(v). Where it falls with v the motion is unstable, and the
  stable branches are on either side. With a boundary the upper one can begin at a kink, at the
  force-free growth velocity.
- Large forces. With all tips in one state, F = γV± + MT.
- Sisters. Each moves at its branch's velocity for the force on it, and jumps at the branch's end.
  If both get there together they take turns, as in the paper.

Wherever linkers reach, tip velocities must not fall with tension, growth must exceed shrinkage, and
no rate may be negative.

Where it stops being right
--------------------------
With the velocity clamped the theory is exact for any M. A free kinetochore's velocity fluctuates:

- On a branch, a finite M shifts the force by about one linker's tension SD, whatever M is. So the
  velocity's error falls as 1/M: at -1 pN for each microtubule it is 21 % for M = 5, and 0.2 % for
  M = 200.
- In the bistable range, a kinetochore with few microtubules hops between the branches.
- Near a threshold, and at a fixed point on the lower branch, chance drives cycles where the theory
  is at rest.

The tests hold the solver to exact solutions, and to an upwind discretisation of the equations.
"""
