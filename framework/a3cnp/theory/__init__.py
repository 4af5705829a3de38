"""The mathematics of the paper, as plain functions. Logarithms are natural."""

from a3cnp.theory.allocation import d_star, optimal_allocation
from a3cnp.theory.coin_tosses import tosses_coins
from a3cnp.theory.contest import Contest, glr, z_hat
from a3cnp.theory.divergence import c_exp, kl
from a3cnp.theory.gap import Bounds, bounds
from a3cnp.theory.likelihood import log_likelihoods
from a3cnp.theory.partitions import MAX_ENUMERATED, Partitions, all_partitions, log_bell
from a3cnp.theory.support import thinly_supported

__all__ = [
    "MAX_ENUMERATED",
    "Bounds",
    "Contest",
    "Partitions",
    "all_partitions",
    "bounds",
    "c_exp",
    "d_star",
    "glr",
    "kl",
    "log_bell",
    "log_likelihoods",
    "optimal_allocation",
    "thinly_supported",
    "tosses_coins",
    "z_hat",
]
