"""From a window of real values to soft bits.

For each bit, `split` is its early chip less its late one and `both` is their sum:

    split[i] = swing (s[i] + isi (s[i-1] + s[i+1])) + noise
    where isi, the inter-symbol interference, is about -0.35
    both[i]  = amplitude + a multiple of (s[i+1] - s[i-1]) + noise

The parts across the carrier hold no data, only a trace of it when the carrier is off centre.
What a fit of this model leaves over is noise or another sender, and sets each bit's weight:
bits under a Mode A/C pulse count as erased rather than as wrong.
"""

import math

from demod.common.burst import Burst
from demod.common.chain import forward_backward
from demod.common.grid import FIRST_BIT, GRID, LONG, SLOTS
from demod.common.records import Floats
from demod.common.vecmath import clamp, peak_offset, quiet_mean, sine, total
from demod.jit import f32, kernel
from demod.listen.window import place_of
from demod.listen.workspace import Work

# These were set by maximising the probability given to the true bits of simulated and real frames.
DECISIVENESS = 1.5  # a tentative decision is firm from 2/3 of the swing
ISI_PRIOR = 400.0  # 1 / variance: the expected ISI is good to about 0.05
BOTH_SCALE = 0.6  # a sum of two chips is noisier than their difference
OWN_SHARE = 0.4  # of a bit's nearby error, the rest coming from its two neighbours
NOISE_REACH, NOISE_BIAS = 2.1, 1.1  # trimming, and fitting to decisions, both hide some noise
DISTORTION = 0.2  # of the swing: clipping and odd pulse shapes, which grow with the signal
NEAR_LIMIT, NEAR_SHARE = 2.3, 0.75  # error past this many times the noise is interference,
WIDE_LIMIT, WIDE_SHARE = 1.4, 0.45  # taken over 3 bits for a pulse and 11 for a frame
MAGNITUDE_NOISE = 1.5  # magnitudes fit the model less well than their errors suggest
SPLIT_CEILING = 2.2  # times the swing: more is another sender's pulse, not more certainty


@kernel
def read_chips(values: Floats, shift: float, split: Floats, both: Floats) -> None:
    """Interpolate each bit's two chips, `shift` grid points from their nominal places."""
    whole = min(max(math.floor(shift), -1), 0)
    t = shift - f32(whole)
    # Keys' cubic with a = -0.75, which is flat to 1 MHz on this grid.
    w0, w3 = f32(-0.75) * t * (f32(1) - t) ** 2, f32(-0.75) * t * t * (f32(1) - t)
    w1 = (f32(1.25) * t - f32(2.25)) * t * t + f32(1)
    w2 = f32(1) - w0 - w1 - w3
    first, split, both = FIRST_BIT * GRID + whole, split[FIRST_BIT:], both[FIRST_BIT:]
    v0, v1 = values[place_of(first) :], values[place_of(first + 1) :]
    v2, v3 = values[place_of(first + 2) :], values[place_of(first + 3) :]
    for i in range(LONG):
        early = w0 * v0[i] + w1 * v1[i] + w2 * v2[i] + w3 * v3[i]
        late = w0 * v2[i] + w1 * v3[i] + w2 * v0[i + 1] + w3 * v1[i + 1]
        split[i], both[i] = early - late, early + late


@kernel
def best_shift(work: Work) -> float:
    """The timing at which `split` best matches the tentative decisions."""
    v, before, at, after = work.along, f32(0), f32(0), f32(0)
    for i in range(SLOTS):
        sign = work.guess[i] * work.weight[i]
        before += sign * (v[i] - v[2 * SLOTS + i])
        at += sign * (v[SLOTS + i] - v[3 * SLOTS + i])
        after += sign * (v[2 * SLOTS + i] - v[i + 1])
    return peak_offset(before, at, after)


@kernel
def guess_bits(work: Work, bits: int, isi: float) -> float:
    """Tentative decisions between -1 and 1, each made with its neighbours' interference taken off.

    Returns a first estimate of the swing.
    """
    split, used, guess, revised = work.split, work.used, work.guess, work.next_guess
    for i in range(SLOTS):
        work.scratch[i] = abs(split[i])
    swing: float = quiet_mean(work.scratch, used, 2.5, 1) + f32(1e-9)
    gain = f32(DECISIVENESS) / swing
    for i in range(SLOTS):
        guess[i] = clamp(gain * split[i], f32(1)) * used[i]
    for _ in range(2):
        guess[FIRST_BIT - 1], guess[FIRST_BIT + bits] = 1, -1
        for i in range(SLOTS - 2):
            alone = split[i + 1] - swing * isi * (guess[i] + guess[i + 2])
            revised[i + 1] = clamp(gain * alone, f32(1))
        for i in range(SLOTS):
            guess[i] = revised[i] * used[i]
    guess[FIRST_BIT - 1], guess[FIRST_BIT + bits] = 1, -1
    for i in range(SLOTS - 2):
        work.around[i + 1], work.slope[i + 1] = guess[i + 2] + guess[i], guess[i + 2] - guess[i]
    return swing


@kernel
def project(values: Floats, basis: Floats, weight: Floats) -> float:
    """The weighted least-squares multiple of `basis` in `values`."""
    along, norm = f32(0), f32(1e-9)
    for i in range(SLOTS):
        along += weight[i] * basis[i] * values[i]
        norm += weight[i] * basis[i] * basis[i]
    return along / norm


@kernel
def fit_swing(work: Work, swing: float, isi: float, noise: float) -> tuple[float, float]:
    """Fit swing and ISI. The given ISI is a prior, which only a strong burst overrules."""
    own = cross = near = own_split = near_split = f32(0)
    for i in range(SLOTS):
        weight, guess, around = work.weight[i], work.guess[i], work.around[i]
        split = clamp(work.split[i], f32(2.5) * swing)
        own += weight * abs(guess)
        cross += weight * guess * around
        near += weight * around * around
        own_split += weight * guess * split
        near_split += weight * around * split
    prior = f32(ISI_PRIOR) * noise / (swing * swing)
    swing = max(own_split / max(own + isi * cross, f32(1)), f32(1e-9))
    fitted = (near_split / swing - cross + prior * isi) / (near + prior + f32(1e-9))
    return swing, min(max(fitted, f32(-0.48)), f32(0))  # at -0.5 a run of equal bits is silent


@kernel
def measure_errors(work: Work, swing: float, isi: float, coherent: bool) -> float:
    """Each bit's unexplained power, scaled to the variance of `split`. Returns the amplitude."""
    weight, slope, turning = work.weight, work.slope, work.scratch
    amplitude = project(work.both, work.used, weight)
    for i in range(SLOTS):
        turning[i] = work.guess[i] - f32(0.5) * work.around[i]
    both_slope = project(work.both, slope, weight)
    split_q_slope = project(work.split_q, slope, weight)
    both_q_slope = project(work.both_q, turning, weight)
    share = f32(0.25) if coherent else f32(0.5)
    for i in range(SLOTS):
        split = work.split[i] - swing * (work.guess[i] + isi * work.around[i])
        both = work.both[i] - amplitude - both_slope * slope[i]
        split_q = work.split_q[i] - split_q_slope * slope[i]
        both_q = work.both_q[i] - both_q_slope * turning[i]
        error = split**2 + split_q**2 + f32(BOTH_SCALE) * (both**2 + both_q**2)
        work.error[i] = share * error * work.used[i]
    return amplitude


@kernel
def weigh_bits(work: Work, swing: float) -> float:
    """Set each bit's weight, 1 where it sees only the frame's own noise. Returns that noise."""
    error, near, wide = work.error, work.scratch, work.behind
    for i in range(SLOTS - 2):
        beside = error[i] + error[i + 2]
        near[i + 1] = f32(OWN_SHARE) * error[i + 1] + f32((1 - OWN_SHARE) / 2) * beside
    for i in range(SLOTS - 8):
        wide[i + 4] = f32(0.2) * (near[i] + near[i + 2] + near[i + 4] + near[i + 6] + near[i + 8])
    noise: float = quiet_mean(wide, work.used, NOISE_REACH, 3)
    noise = noise * f32(NOISE_BIAS) + (f32(DISTORTION) * swing) ** 2
    for i in range(SLOTS):
        excess = max(near[i] - f32(NEAR_LIMIT) * noise, f32(0)) * f32(NEAR_SHARE)
        excess += max(wide[i] - f32(WIDE_LIMIT) * noise, f32(0)) * f32(WIDE_SHARE)
        work.weight[i] = work.used[i] * noise / (noise + excess)
    return noise


@kernel
def weigh_chain(work: Work, swing: float, isi: float, noise: float, burst: Burst) -> None:
    """Turn the fitted model into the fields and couplings of chain.py, and solve it."""
    bits, split, weight = burst.bits, work.split[FIRST_BIT:], work.weight[FIRST_BIT - 1 :]
    gain, coupling = swing / noise, -isi * swing * swing / noise
    weight[0], weight[bits + 1] = weight[1], weight[bits]
    for i in range(bits + 1):
        work.field[i] = gain * weight[i + 1] * clamp(split[i], f32(SPLIT_CEILING) * swing)
        burst.coupling[i] = coupling * min(weight[i], weight[i + 1])
    forward_backward(work.field, work.behind, burst)
    burst.disturbance = f32(1) - total(weight[1 : bits + 1]) / f32(bits)


@kernel
def slice_bits(work: Work, isi_here: float, isi_beside: float, burst: Burst) -> float:
    """Fill the burst's soft bits from `along` and `across`. Returns the timing, in grid points.

    Timing, decisions and weights each depend on the others, so they are refined in turn.
    At 2 MS/s the ISI depends on the timing too: it is given for this point and the next.
    """
    bits = burst.bits
    for i in range(SLOTS):
        work.used[i] = work.weight[i] = f32(1) if FIRST_BIT <= i < FIRST_BIT + bits else f32(0)
    read_chips(work.along, f32(0), work.split, work.both)
    swing = guess_bits(work, bits, isi_here)
    noise = swing * swing
    for _ in range(2):
        shift = best_shift(work)
        isi = isi_here + (isi_beside - isi_here) * sine(f32(0.25) * shift) ** 2
        read_chips(work.along, shift, work.split, work.both)
        if burst.coherent:
            read_chips(work.across, shift, work.split_q, work.both_q)
        swing, isi = fit_swing(work, guess_bits(work, bits, isi), isi, noise)
        burst.amplitude = measure_errors(work, swing, isi, burst.coherent != 0)
        noise = weigh_bits(work, swing)
    weigh_chain(work, swing, isi, noise if burst.coherent else noise * f32(MAGNITUDE_NOISE), burst)
    return shift
