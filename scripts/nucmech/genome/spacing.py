"""How regularly nucleosomes follow one another."""

from collections.abc import Iterable

import numpy as np

from nucmech.arrays import Floats

_LONGEST_LAG_FOOTPRINTS = 7
# Wide enough to remove the helical ripple.
_BLUR_BP = 10.0
_LEAST_PEAK = 0.002


def autocorrelation(stretches: Iterable[Floats], footprint: int) -> Floats:
    """Pearson's r of a density with itself at each lag from 0, around each stretch's own mean."""
    lags = _LONGEST_LAG_FOOTPRINTS * footprint
    sums = np.zeros((2, lags))
    for values in stretches:
        if (present := np.isfinite(values)).any():
            centred = np.where(present, values - values[present].mean(dtype=np.float64), 0)
            size = 1 << (len(values) + lags).bit_length()
            power = np.abs(np.fft.rfft([centred, present], size)) ** 2
            sums += np.fft.irfft(power, size)[:, :lags]
    products, pairs = sums
    covariance = np.divide(products, pairs, out=np.full(lags, np.nan), where=pairs > 0.5)
    return covariance / (covariance[0] or np.nan)


def repeat_length(correlation: Floats, footprint: int) -> float:
    """The lag of the highest peak between one and two footprints; NaN if there is none."""
    lags = np.arange(round(0.5 * footprint), 2 * footprint)
    weights = np.exp(-0.5 * ((lags[:, None] - np.arange(len(correlation))) / _BLUR_BP) ** 2)
    blurred = weights @ np.nan_to_num(correlation) / weights.sum(axis=1)
    rise = blurred - np.minimum.accumulate(blurred)
    peak = int(np.argmax(rise * (lags >= 0.9 * footprint)))
    is_peak = rise[peak] > _LEAST_PEAK and peak < len(lags) - 1 and rise[peak] > rise[peak - 1]
    return float(lags[peak]) if is_peak else np.nan
