"""How regularly nucleosomes follow one another."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from nucmech.arrays import Floats, Ints
from nucmech.stats.smoothing import gaussian_means

_LONGEST_LAG_FOOTPRINTS = 7
# Wide enough to remove the helical ripple.
_BLUR_BP = 10.0
_LEAST_PEAK = 0.002
_LEAST_STANDARD_ERRORS = 5
_FEWEST_GROUPS = 5
# For each base there must be so many pairs of bases two footprints apart, or the regions are too
# short for the first peak; and so many at the longest lag, or they are too short for the others.
_PAIRS_FOR_THE_FIRST_PEAK = 0.05
_PAIRS_FOR_LATER_PEAKS = 0.25
# The first peak counts as buried if it rises less than this share of the second.
_BURIED = 0.9
# In footprints: where the wave of later peaks is fitted from, and how fast it fades.
_WAVE_START = 1.1
_WAVE_FADING = 3
# The dyads' autocorrelation is restored on a grid of this step, from a curve with this much noise.
_GRID_BP = 5
_NOISE = 3e-4
# What that autocorrelation is like, in footprints: its finest detail, and how fast it fades.
_DETAIL = 0.136
_FADING = 2.7


def autocorrelation(stretches: Iterable[Floats], footprint: int) -> Floats:
    """Pearson's r of a density with itself at each lag from 0, around each stretch's own mean."""
    return _correlation(_lag_sums(stretches, footprint))


def _lag_sums(stretches: Iterable[Floats], footprint: int) -> Floats:
    """At each lag, the sum of the products and the number of pairs."""
    lags = _LONGEST_LAG_FOOTPRINTS * footprint
    sums = np.zeros((2, lags))
    for values in stretches:
        present = np.isfinite(values)
        if not present.any():
            continue
        centred = np.where(present, values - values[present].mean(dtype=np.float64), 0)
        # Padded, so that no lag wraps around.
        size = _fast_size(len(values) + lags)
        power = np.abs(np.fft.rfft([centred, present], size)) ** 2
        sums += np.fft.irfft(power, size)[:, :lags]
    return sums


def _fast_size(least: int) -> int:
    """A length of few prime factors, at most an eighth above `least`."""
    step = 1 << max(least.bit_length() - 4, 0)
    return step * math.ceil(least / step)


def _correlation(lag_sums: Floats) -> Floats:
    products, pairs = lag_sums
    lags = len(products)
    covariance = np.divide(products, pairs, out=np.full(lags, np.nan), where=pairs > 0.5)
    if covariance[0] == 0:
        return np.full(lags, np.nan)
    return covariance / covariance[0]


def dyad_correlation(of_coverage: Floats, footprint: int, bin_bp: int) -> Floats:
    """The autocorrelation of dyads behind that of their coverage, whose peaks lie too far out.

    Coverage blurs the dyads' curve d by a triangle B, which wipes out periods near the fragments'
    length: c = B d + noise. Gaussian-process regression restores them, with a prior covariance K
    for a smooth curve that fades with the lag:

        d = K B' (B K B' + noise^2 I)^-1 c
    """
    step = bin_bp * math.ceil(_GRID_BP / bin_bp)
    lags = np.arange(0, len(of_coverage), step)
    lags = lags[np.isfinite(of_coverage[lags])]
    if bin_bp > footprint or lags.max(initial=0) < 3 * footprint:
        return np.full(len(of_coverage), np.nan)
    width = _fragment_length(of_coverage, footprint) if bin_bp <= _GRID_BP else footprint
    box = np.convolve(np.ones(width) / width, np.ones(bin_bp) / bin_bp)
    triangle = np.convolve(box, box)[len(box) - 1 :]
    grid = np.arange(0, lags[-1] + len(box), _GRID_BP)
    # The curve is even, so each point of the grid also stands at minus its lag.
    distances = np.abs([lags[:, None] - grid, lags[:, None] + grid])
    blur = _GRID_BP * np.interp(distances, np.arange(len(box)), triangle, right=0).sum(axis=0)
    prior = _prior_covariance(grid, footprint)
    covariance = blur @ prior @ blur.T + _NOISE**2 * np.eye(len(lags))
    restored = prior @ blur.T @ np.linalg.solve(covariance, of_coverage[lags])
    return np.interp(np.arange(len(of_coverage)), grid, restored) / restored[0]


def repeat_length(correlation: Floats, footprint: int) -> float:
    """The lag of the highest peak between one and two footprints; NaN if there is none."""
    return float(np.round(_peak(correlation, footprint, _LEAST_PEAK)))


class Spacing(NamedTuple):
    """`error` is the standard error of `repeat_length`, and NaN if it cannot be told."""

    correlation: Floats
    repeat_length: float
    error: float


def measure_spacing(
    groups: Iterable[Iterable[Floats]], footprint: int, noise_bp: float, is_shallow: bool
) -> Spacing:
    """From groups of stretches of a density, whose counting noise is smoothed over `noise_bp`.

    Peaks must rise above that noise. In a shallow map noise is nearly all of the variance, so that
    a true peak has a tiny r too. The error is the jackknife's, over the groups.
    """
    sums = np.array([_lag_sums(stretches, footprint) for stretches in groups])
    whole = sums.sum(axis=0)
    correlation = _correlation(whole)
    estimate = choose_estimate(correlation, whole[1] / noise_bp**2, footprint, is_shallow)
    if estimate is None:
        return Spacing(correlation, np.nan, np.nan)
    error = np.nan
    if len(sums) >= _FEWEST_GROUPS:
        others = [estimate(_correlation(whole - own)) for own in sums]
        error = float(np.std(others) * np.sqrt(len(sums) - 1))
    return Spacing(correlation, float(np.round(estimate(correlation))), error)


def choose_estimate(
    correlation: Floats, pairs: Floats, footprint: int, is_shallow: bool = True
) -> Callable[[Floats], float] | None:
    """How to read the repeat length off curves like this one, with so many independent `pairs`
    of bases at each lag.

    It is the lag of the first peak. But fuzzy nucleosomes bury that peak in the slope from lag 0,
    and it is then the period of the later peaks. None if the curve has neither.
    """
    bases = pairs[2 * footprint]
    if bases <= _PAIRS_FOR_THE_FIRST_PEAK * pairs[0]:
        return None
    least_rise = max(_noise_limit(bases), 0 if is_shallow else _LEAST_PEAK)
    first = _rise(correlation, np.arange(footprint // 2, 2 * footprint)).max()
    second = _rise(correlation, np.arange(round(1.6 * footprint), 4 * footprint)).max()
    has_first_peak = np.isfinite(_peak(correlation, footprint, least_rise))
    has_later_peaks = pairs[-1] >= _PAIRS_FOR_LATER_PEAKS * pairs[0]
    if has_later_peaks and (not has_first_peak or first < _BURIED * second):
        period, strength = _wave(correlation, footprint)
        is_clear = strength * np.sqrt(bases) >= _LEAST_STANDARD_ERRORS and second > least_rise / 2
        if is_clear and np.isfinite(period):
            return lambda curve: _wave(curve, footprint)[0]
    return (lambda curve: _peak(curve, footprint, 0)) if has_first_peak else None


def _wave(correlation: Floats, footprint: int) -> tuple[float, float]:
    """The period of the fading cosine that best fits the curve beside a smooth trend.

    Also the curve's component along that cosine, which for white noise is 1 / sqrt(bases).
    """
    lags = np.arange(round(_WAVE_START * footprint), len(correlation))
    x = lags / footprint
    fading = np.exp(-x / _WAVE_FADING)
    trends, _ = np.linalg.qr(np.column_stack([np.ones(len(x)), x, np.exp(-x), fading]))
    periods = np.arange(round(0.9 * footprint), 2 * footprint)
    waves = fading * np.cos(2 * np.pi * lags / periods[:, None])
    waves -= waves @ trends @ trends.T
    strengths = waves @ np.nan_to_num(correlation[lags]) / np.linalg.norm(waves, axis=1)
    best = int(strengths.argmax())
    if best in (0, len(periods) - 1):
        return np.nan, 0.0
    return periods[best] + _to_summit(strengths, best), float(strengths[best])


def _noise_limit(bases: float) -> float:
    """How far the blurred autocorrelation of white noise may rise."""
    independent_products = bases * 2 * np.sqrt(np.pi) * _BLUR_BP
    return float(_LEAST_STANDARD_ERRORS / np.sqrt(independent_products))


def _peak(correlation: Floats, footprint: int, least_rise: float) -> float:
    lags = np.arange(round(0.5 * footprint), 2 * footprint)
    rise = _rise(correlation, lags)
    peak = int(np.argmax(np.where(lags >= 0.9 * footprint, rise, 0)))
    if rise[peak] <= least_rise or peak == len(lags) - 1 or rise[peak] <= rise[peak - 1]:
        return np.nan
    return float(lags[peak] + _to_summit(rise, peak))


def _rise(correlation: Floats, lags: Ints) -> Floats:
    """At each lag, how far the blurred curve lies above its lowest point so far."""
    blurred = gaussian_means(np.nan_to_num(correlation), lags, _BLUR_BP)
    return blurred - np.minimum.accumulate(blurred)


def _to_summit(values: Floats, highest: int) -> float:
    """From the highest point to the top of the parabola through it and its neighbours."""
    before, at, after = values[highest - 1 : highest + 2]
    return float((after - before) / (2 * (2 * at - before - after)))


def _fragment_length(of_coverage: Floats, footprint: int) -> int:
    """The triangle's foot is a kink in the curve, at the fragments' own length."""
    near = np.arange(round(0.7 * footprint), round(1.3 * footprint))
    bend = of_coverage[near - _GRID_BP] - 2 * of_coverage[near] + of_coverage[near + _GRID_BP]
    return int(near[bend.argmax()])


def _prior_covariance(grid: Ints, footprint: int) -> Floats:
    """Fine detail that fades with the lag, on a slow trend."""
    apart = (grid[:, None] - grid) / footprint
    envelope = np.exp(-grid / (_FADING * footprint)) + 0.02
    detail = np.outer(envelope, envelope) * np.exp(-0.5 * (apart / _DETAIL) ** 2)
    trend = 0.3 * np.exp(-0.5 * (apart / _FADING) ** 2)
    covariance = detail + trend
    # Counting noise is a spike at lag 0, so the first two points are left almost free.
    covariance[0, 0] += 25
    covariance[1, 1] += 10
    return covariance
