"""Phi from the echoes in a map's fine structure, whatever the one-body energies are.

A bump in u at one start is echoed a footprint plus a likely linker away. To first order, the map's
power spectrum is

    noise + S(f)^2 U(f),        S = (1 - |p|^2) / |1 - p|^2,

with p the Fourier transform of the distance between neighbours, which Phi and the pressure fix,
and U the spectrum of u. U is left free, except that u must be uncorrelated between nucleosomes
that share no DNA. So rotational positioning can take any strength and period without passing for
an interaction.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import OptimizeResult, approx_fprime, least_squares

from nucmech.arrays import Bools, Floats
from nucmech.phi.from_map import family
from nucmech.stats.smoothing import gaussian_weights

# Cycles per bp. Slower variation belongs to genes and coverage, and is far from linear in u.
_LOWEST_FREQUENCY = 1 / 20
_HIGHEST_FREQUENCY = 0.45
# The width of the surroundings that each value is compared with.
_LOCAL_SIGMA_BP = 12

_SEGMENT_FOOTPRINTS = 24
_SHORTEST_SEGMENT_BP = 4096
_SEGMENTS_PER_BLOCK = 8
_LEAST_UNMASKED_SHARE = 0.9

# Words that straddle the edge of a nucleosome correlate u a little beyond one footprint.
_EDGE_BP = 3
# How far the fluid's occupancy may stray from the one that is given.
_OCCUPANCY_SD = 0.03
_PRESSURE_RANGE_KT_PER_FOOTPRINT = (0.3, 20.0)
_REFINED_GRID_POINTS = 3
_MOST_EVALUATIONS = 30
_TYPICAL_CHANGE = np.append(family.TYPICAL_CHANGE, 0.5)
# As a share of a typical change. scipy's own step is so small that it measures the rounding in U.
_DIFFERENCE_STEP = 1e-4

# A ripple's line is this many times as high as all that lies outside its own few frequencies.
_RIPPLE_CONTRAST = 10
_RIPPLE_LINE_RADIUS = 4
# So many of its harmonics are left out, with this many cycles per bp to each side.
_RIPPLE_HARMONICS = 4
_RIPPLE_SIDEBANDS = 1 / 40


@dataclass(frozen=True, eq=False)
class Spectra:
    """power[block, frequency], summed over each block's `segments`."""

    power: Floats
    segments: Floats

    def mean(self, weights: Floats | None = None) -> Floats:
        weights = np.ones(len(self.segments)) if weights is None else weights
        return weights @ self.power / (weights @ self.segments)


def segment_bp(footprint: int) -> int:
    next_power_of_two = 1 << (_SEGMENT_FOOTPRINTS * footprint).bit_length()
    return max(next_power_of_two, _SHORTEST_SEGMENT_BP)


def measure_spectra(maps: Iterable[Floats], footprint: int) -> Spectra | None:
    """Welch's spectrum of the relative fine structure. None if no segment is whole enough."""
    size = segment_bp(footprint)
    taper = np.hanning(size)
    blocks = []
    for values in maps:
        if len(values) < size:
            continue
        # [segment, base], of segments that overlap by half.
        detail = sliding_window_view(_relative_detail(values), size)[:: size // 2]
        present = sliding_window_view(np.isfinite(values), size)[:: size // 2]
        whole = (present.mean(axis=1) > _LEAST_UNMASKED_SHARE) & detail.any(axis=1)
        power = np.abs(np.fft.rfft(detail[whole] * taper)) ** 2
        if len(power):
            blocks += np.array_split(power, math.ceil(len(power) / _SEGMENTS_PER_BLOCK))
    if not blocks:
        return None
    # No segment may count for more than a typical one, however loud it is.
    typical = np.median(np.concatenate([block.mean(axis=1) for block in blocks]))
    power = np.array([1 / np.maximum(block.mean(axis=1), typical) @ block for block in blocks])
    return Spectra(power, np.array([len(block) for block in blocks], float))


def _relative_detail(values: Floats) -> Floats:
    """Each value's relative excess over its surroundings: nearly ln n, but linear in the noise."""
    present = np.isfinite(values)
    counts = np.where(present, values, 0.0)
    gaussian = gaussian_weights(_LOCAL_SIGMA_BP)
    local = np.convolve(counts, gaussian, "same") / (np.convolve(present, gaussian, "same") + 1e-9)
    # A tenth of the mean keeps a lone read in an empty region from counting without bound.
    floor = 0.1 * counts.sum() / present.sum()
    detail = np.where(present, (counts - local) / (local + floor), 0.0)
    # What rounding leaves of a flat map is no detail.
    return np.where(np.abs(detail) > 1e-6, detail, 0.0)


class EchoModel:
    """Fits a spectrum. Parameters are those of `family`, then the logarithm of the pressure."""

    def __init__(self, spectra: Spectra, footprint: int, occupancy: float) -> None:
        self.power = spectra.mean()
        self._footprint = footprint
        self._occupancy = occupancy
        self._size = segment_bp(footprint)
        self._used = _usable_frequencies(self.power)

        # Each frequency weighs 1 / variance, and its variance is expected power^2 / segments.
        # Weights from fewer than some 100 values a frequency would follow the noise.
        segments = spectra.segments.sum()
        radius = max(2, min(int(50 / segments), 10))
        padded = np.pad(self.power, radius, "edge")
        expected = sliding_window_view(padded, 2 * radius + 1).mean(axis=1)
        weights = segments / (expected + 1e-9 * expected.max()) ** 2
        self._weights = np.where(self._used, weights, 0.0)

        lowest, highest = np.log(np.divide(_PRESSURE_RANGE_KT_PER_FOOTPRINT, footprint))
        self._log_pressure_bounds = (lowest, highest)
        self._first_log_pressure = (lowest + highest) / 2
        self._bounds = (np.append(family.LOWEST, lowest), np.append(family.HIGHEST, highest))

    def fit_hard_rods(self) -> OptimizeResult:
        """The best fit with no Phi."""
        no_phi = family.LOWEST.copy()  # whose amplitude is 0
        no_phi[family.PHASE] = 0.0
        result = least_squares(
            lambda log_pressure: self._residuals(np.append(no_phi, log_pressure), self.power),
            [self._first_log_pressure],
            bounds=self._log_pressure_bounds,
        )
        result.x = np.append(no_phi, result.x)
        return result

    def fit(self) -> OptimizeResult:
        """The best fit, from the most promising few points of a grid."""
        amplitudes = [0.5, 3.0]
        periods = np.arange(family.SHORTEST_PERIOD + 0.5, family.LONGEST_PERIOD, 0.5)
        decays = [50.0]
        phases = np.arange(-4, 4) * np.pi / 4
        grid = product(amplitudes, periods, decays, phases, [self._first_log_pressure])

        def misfit(parameters: Floats) -> float:
            return float(np.sum(self._residuals(parameters, self.power) ** 2))

        starts = sorted(map(np.array, grid), key=misfit)[:_REFINED_GRID_POINTS]
        return min((self.refit(start, self.power) for start in starts), key=lambda fit: fit.cost)

    def refit(self, start: Floats, power: Floats) -> OptimizeResult:
        """The nearest best fit to `power`. Its `success` is false if it ran out of steps."""
        steps = _DIFFERENCE_STEP * _TYPICAL_CHANGE
        return least_squares(
            self._residuals,
            start,
            jac=lambda parameters, power: approx_fprime(parameters, self._residuals, steps, power),
            bounds=self._bounds,
            x_scale=_TYPICAL_CHANGE,
            ftol=1e-5,
            max_nfev=_MOST_EVALUATIONS,
            args=(power,),
        )

    def predict(self, parameters: Floats) -> Floats:
        """The spectrum with these parameters, and with the U and noise that suit them best."""
        return self._best_spectrum(self._linkers(parameters), self.power)

    def correlation(self, power: Floats) -> Floats:
        """A spectrum's autocorrelation within the fitted band, at lags of footprint + linker."""
        # The edges are rounded and the mean is removed, or the band's own ringing would show.
        edge = np.hanning(self._size // 50)
        band = np.clip(2 * np.convolve(self._used, edge / edge.sum(), "same") - 1, 0, 1)
        band[~self._used] = 0
        covariance = np.fft.irfft(band * (power - np.average(self.power, weights=band)))
        variance = np.fft.irfft(band * self.power)[0]
        return covariance[self._footprint : 2 * self._footprint] / variance

    def _linkers(self, parameters: Floats) -> Floats:
        """The homogeneous fluid's linker distribution, as far as a segment reaches."""
        *_, log_pressure = parameters
        energy = np.exp(log_pressure) * np.arange(self._size - self._footprint)
        energy[: self._footprint] += family.curve(parameters, self._footprint)
        weights = np.exp(-energy)
        return weights / weights.sum()

    def _residuals(self, parameters: Floats, power: Floats) -> Floats:
        linkers = self._linkers(parameters)
        misfit = np.sqrt(self._weights) * (power - self._best_spectrum(linkers, power))
        occupancy = self._footprint / (self._footprint + linkers @ np.arange(len(linkers)))
        return np.append(misfit[self._used], (occupancy - self._occupancy) / _OCCUPANCY_SD)

    def _best_spectrum(self, linkers: Floats, power: Floats) -> Floats:
        """noise + S^2 U, with the noise and U that fit `power` best by weighted least squares.

        Let H be the projection onto all spectra S^2 U. For any noise, the best S^2 U is
        H (power - noise). That leaves the misfit (power - H power) - noise (1 - H 1), which gives
        the noise.
        """
        p = np.fft.rfft(np.concatenate([np.zeros(self._footprint), linkers]))[1:]
        structure_factor = (1 - p.real**2 - p.imag**2) / ((1 - p.real) ** 2 + p.imag**2)
        gain = np.append(0.0, structure_factor**2)  # S is 0 / 0 at f = 0, which is not used
        projected_power, projected_one = self._project_power_and_one(gain, power)
        noise_shape = 1 - projected_one
        overlap = self._weights * noise_shape @ (power - projected_power)
        noise = overlap / (self._weights @ noise_shape**2 + 1e-12)
        return projected_power + noise_shape * np.clip(noise, 0, power[self._used].mean())

    def _project_power_and_one(self, gain: Floats, power: Floats) -> Floats:
        """H power and H 1, where H y = gain(f) sum over lags k of c(k) cos(2 pi f k).

        c is u's autocovariance, which ends just beyond one footprint. It solves the normal
        equations G c = m, where with the weights W

            G(k, l) = sum over f of W gain^2 cos(2 pi f k) cos(2 pi f l),
            m(k)    = sum over f of W gain y cos(2 pi f k).

        Each such sum over f is an inverse Fourier transform.
        """
        count = self._footprint + _EDGE_BP
        weighted = self._weights * gain
        sums = np.fft.irfft([weighted * gain, weighted * power, weighted])
        cosine_sums = sums[0]
        moments = sums[1:, :count]
        # A product of two cosines is the mean of those at the sum and the difference of the lags.
        halves = cosine_sums[: 2 * count - 1] / 2
        mirrored = np.concatenate([halves[count - 1 : 0 : -1], halves[:count]])
        gram = sliding_window_view(halves, count) + sliding_window_view(mirrored, count)[::-1]
        # The band leaves some combinations of lags free, so G needs a slight ridge.
        gram[np.diag_indices(count)] += 1e-9 * cosine_sums[0]
        # G is symmetric, and its transpose is in the order that LAPACK can work on in place.
        factor = cho_factor(gram.T, lower=True, overwrite_a=True, check_finite=False)
        covariances = cho_solve(factor, moments.T, check_finite=False)
        return gain * np.fft.rfft(covariances.T, self._size).real


def _usable_frequencies(power: Floats) -> Bools:
    """The band, less the surroundings of a ripple's spectral lines.

    A ripple in u keeps its phase from one nucleosome to the next, as the model forbids, and its
    sidebands would pass for echoes. It shows as one line that dwarfs the rest.
    """
    frequency = np.linspace(0, 0.5, len(power))
    used = (frequency > _LOWEST_FREQUENCY) & (frequency < _HIGHEST_FREQUENCY)
    line = np.argmax(np.where(used, power, 0.0))
    elsewhere = used & (np.abs(np.arange(len(power)) - line) > _RIPPLE_LINE_RADIUS)
    if power[line] > _RIPPLE_CONTRAST * power[elsewhere].max():
        harmonics = frequency[line] * np.arange(1, _RIPPLE_HARMONICS + 1)
        used &= np.abs(frequency[:, None] - harmonics).min(axis=1) > _RIPPLE_SIDEBANDS
    return used
