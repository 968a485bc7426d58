/* The published algorithm, as a yardstick for speed and accuracy: explicit Euler steps of fixed
 * length, and one random number for each possible event in each step. It shares nothing with the
 * package but the model's rules. Positions are in each side's own frame, in um, s and pN. */

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

typedef struct {
    double growth_velocity, growth_force, shrink_velocity, shrink_force;
    double catastrophe_rate, catastrophe_force, rescue_rate, rescue_force;
    double stiffness, attach_rate, thermal_energy;
    double growing_detach_rate, growing_detach_force;
    double shrinking_detach_rate, shrinking_detach_force;
    double friction, cohesin_stiffness, rest_length, pef_stiffness, flux;
    double pole;        /* -inf: no poles */
    double enhancement; /* 0: tips push; inf: they are reflected */
    double detachable;
    double contact_range;
} Model;

static uint64_t state[4];

/* xoshiro256+ (Blackman and Vigna), among the fastest generators fit for the purpose. */
static inline double uniform(void) {
    uint64_t result = state[0] + state[3], shifted = state[1] << 17;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = (state[3] << 45) | (state[3] >> 19);
    return (result >> 11) * 0x1.0p-53;
}

/* Writes rows of: left position, right position (lab frame), attached count on each side. */
void simulate(const Model *model, long tips, double dt, long steps_per_sample, long samples,
              const uint64_t *seed, double *rows) {
    const Model m = *model;
    double *tip = malloc(2 * tips * sizeof *tip), y[2] = {-0.5, -0.5};
    char *growing = malloc(2 * tips), *attached = malloc(2 * tips);
    for (int i = 0; i < 4; i++) state[i] = seed[i];
    for (long i = 0; i < 2 * tips; i++) tip[i] = -0.5, growing[i] = attached[i] = 1;

    for (long sample = 0; sample < samples; sample++, rows += 4) {
        for (long step = 0; step < steps_per_sample; step++) {
            double cohesin = m.cohesin_stiffness * (-y[0] - y[1] - m.rest_length);
            for (int side = 0; side < 2; side++) {
                double force = cohesin - m.pef_stiffness * y[side];
                for (long i = side * tips; i < (side + 1) * tips; i++) {
                    int touching = m.enhancement > 0 && tip[i] >= y[side] - m.contact_range;
                    if (touching && tip[i] > y[side]) tip[i] = y[side];
                    if (tip[i] <= m.pole) {
                        tip[i] = m.pole, growing[i] = 1, touching = 0;
                        if (m.detachable) attached[i] = 0;
                    }
                    double x = tip[i] - y[side], tension = attached[i] ? -m.stiffness * x : 0;
                    double velocity, rate;
                    force -= tension;
                    if (growing[i]) {
                        velocity = m.growth_velocity * exp(tension / m.growth_force);
                        rate = m.catastrophe_rate * exp(tension / m.catastrophe_force);
                        if (touching) rate *= m.enhancement;
                    } else {
                        velocity = m.shrink_velocity * exp(tension / m.shrink_force);
                        rate = m.rescue_rate * exp(tension / m.rescue_force);
                    }
                    tip[i] += (velocity - m.flux) * dt;
                    if (m.detachable) {
                        double bond;
                        double energy = m.stiffness * x * x / (2 * m.thermal_energy);
                        if (!attached[i]) /* The cut-off spares exp its slow underflow path. */
                            bond = energy < 500 ? m.attach_rate * exp(-energy) : 0;
                        else if (growing[i])
                            bond = m.growing_detach_rate * exp(tension / m.growing_detach_force);
                        else
                            bond = m.shrinking_detach_rate * exp(tension / m.shrinking_detach_force);
                        if (uniform() < bond * dt) attached[i] ^= 1;
                    }
                    if (uniform() < rate * dt) growing[i] ^= 1;
                }
                y[side] += force / m.friction * dt;
                if (y[side] < m.pole) y[side] = m.pole;
                if (y[side] > -m.pole) y[side] = -m.pole;
            }
        }
        rows[0] = y[0], rows[1] = -y[1], rows[2] = rows[3] = 0;
        for (long i = 0; i < 2 * tips; i++) rows[2 + i / tips] += attached[i];
    }
    free(tip), free(growing), free(attached);
}
