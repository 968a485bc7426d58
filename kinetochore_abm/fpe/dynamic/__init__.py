"""The time-dependent Fokker-Planck equation, coupled to the kinetochores' balance of forces.

`solver` finds the attractors, by running an `evolution` until `settling` sees one. Each step of it
is made by `transport`, which moves `slabs` on the grid of `law_tables` and applies the `events`.

The equations
-------------
The stationary theory's idealised cycle takes the tips to be stationary at each velocity. They need
tens of seconds to switch, so that cycle is two to five times too fast. This is the true limit, in
which the number M of microtubules, the friction γ and all forces on the kinetochores grow by one
factor.

On each side, the density p(x, t) of the extension has four parts, for growing and shrinking (±)
tips that are attached (a) or detached (d). The kinetochore is at y, and moves at v:

    ∂p±ᵃ/∂t = -∂((V±(T) - v) p±ᵃ)/∂x - ω±(T) p±ᵃ + ω∓(T) p∓ᵃ - ω_d± p±ᵃ + ω_a p±ᵈ
    ∂p±ᵈ/∂t = -∂((V±(0) - v) p±ᵈ)/∂x - ω±(0) p±ᵈ + ω∓(0) p∓ᵈ + ω_d± p±ᵃ - ω_a p±ᵈ
    γ v = F(y, separation, t) - M ∫ T(x) (p₊ᵃ + p₋ᵃ) dx,    dy/dt = v

T is the linker's tension and V± the tips' velocities. ω₊ is the rate of catastrophe, ω₋ of rescue,
ω_d of detachment and ω_a of attachment. Any law may read the length or the time. What flows into a
boundary gathers in a point mass at x = 0, and what flows into the pole is rescued there.

Steps are adaptive, of second order, and implicit in v.

How near runs come
------------------
With the velocity clamped the equations are exact for any M. Single runs of `ptk1`, `pef`,
`minimal`, `waiting` and `reflecting`, scaled by 200, come within 1.2 % of the periods and the
separation, and within 4 % of the SDs. Only `ptk1`'s periods are still 2.6 % short; scaled by 1,500,
they are 0.4 % short.

At their own M, `ptk1` has a period a fifth shorter than this theory's, and `pef` and `minimal` one
a tenth longer. Chance also ends a slow phase early: in `waiting` the period is a third of even the
idealised cycle's.
"""
