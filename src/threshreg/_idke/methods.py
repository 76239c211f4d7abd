"""What a result offers once the IDKE has found its thresholds, with instruments or without."""

from functools import cached_property

import pandas as pd

from threshreg._core import bootstrap
from threshreg._core.arrays import Seed
from threshreg._core.bootstrap import BootstrapTest
from threshreg._core.cautions import warn_if_cut
from threshreg._core.errors import InputError
from threshreg._core.threads import one_blas_thread
from threshreg._idke import cautions
from threshreg._idke.inference import SeriesFit
from threshreg._idke.model import Peaks
from threshreg._idke.posterior import PosteriorMethods

SERIES = "series"


class SeriesMethods(PosteriorMethods):
    """The test and the interval of the series regression. A model says where its peaks are."""

    @cached_property
    def _series(self) -> SeriesFit:
        peaks = self._found_peaks()
        return SeriesFit(peaks.model, peaks.thresholds, self._errors())

    def _series_test(self, draws: int | None, seed: Seed | None) -> BootstrapTest:
        if self._is_fixed():
            raise InputError("with at=, test a known threshold by the changes in slopes()")
        peaks, errors = self._found_peaks(), self._errors()
        multipliers = bootstrap.multipliers(errors, peaks.model.rows, draws, seed)
        with one_blas_thread():
            return self._series.test(peaks.one_fewer(), multipliers)

    def _series_interval(self, level: float | None) -> pd.DataFrame:
        self._require_estimated("an interval")
        peaks, pieces = self._found_peaks(), self._series.intervals(self._level(level))
        cautions.warn_if_weak(self._series)
        for which, (ends, (_, *allowed)) in enumerate(zip(pieces, peaks.searched(), strict=True)):
            warn_if_cut(peaks.model.search, which, list(ends), allowed)
        return self._threshold_intervals(pieces)

    def _found_peaks(self) -> Peaks:
        raise NotImplementedError
