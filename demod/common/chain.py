"""Soft bits that know about their neighbours.

With s = +1 or -1 for each bit, the samples make a string of bits as likely as

    exp(sum of field[i] s[i] + sum of coupling[i] s[i-1] s[i])

where the coupling undoes the inter-symbol interference. The forward-backward algorithm gives each
bit's log-likelihood ratio. Its backward pass folds all later bits into
`ahead[i]`, and the probability of any string is then a plain product:

    P(s[i] | s[i-1]) = sigmoid(2 s[i] (ahead[i] + coupling[i] s[i-1]))

That is normalised by construction, so the approximate arithmetic cannot inflate the evidence.
The quiet before and after a frame interferes like a 1 before it and a 0 after it.
"""

from demod.common.burst import Burst
from demod.common.records import Floats
from demod.common.vecmath import softplus
from demod.jit import f32, kernel


@kernel
def pass_on(belief: float, coupling: float) -> float:
    """What a belief in one bit says about its neighbour: atanh(tanh(belief) tanh(coupling))."""
    agree = max(f32(0.59) - f32(0.3) * abs(belief + coupling), f32(0))
    differ = max(f32(0.59) - f32(0.3) * abs(belief - coupling), f32(0))
    return min(max(belief, -coupling), coupling) + (agree * agree - differ * differ)


@kernel
def forward_backward(field: Floats, behind: Floats, burst: Burst) -> None:
    """Fill `ahead` and each bit's log-likelihood ratio. The two passes share one loop."""
    bits, coupling, ahead = burst.bits, burst.coupling, burst.ahead
    from_before: float = coupling[0]
    from_after: float = -coupling[bits]
    for i in range(bits):
        back = bits - 1 - i
        behind[i] = from_before
        ahead[back] = field[back] + from_after
        from_before = pass_on(field[i] + from_before, coupling[i + 1])
        from_after = pass_on(field[back] + from_after, coupling[back])
    for i in range(bits):
        burst.llr[i] = f32(2) * (ahead[i] + behind[i])


@kernel
def surprise(burst: Burst, signs: Floats, first: int, end: int) -> float:
    """-ln P(these bits | the ones before them). signs[i + 1] is bit i, and signs[0] is 1."""
    ahead, coupling, signs = burst.ahead[first:end], burst.coupling[first:end], signs[first:]
    result: float = f32(0)
    for i in range(len(ahead)):
        result += softplus(f32(-2) * signs[i + 1] * (ahead[i] + coupling[i] * signs[i]))
    return result


@kernel
def harden(burst: Burst, signs: Floats) -> None:
    signs[0] = 1
    for i in range(burst.bits):
        signs[i + 1] = f32(1) if burst.llr[i] > 0 else f32(-1)
