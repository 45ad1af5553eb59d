"""The model of fertility that did best in the course's backtests."""

from ..age.trend import DampedTrend
from .calibration import Calibrated
from .level_shape import LevelShape
from .settling import SettlingTFR


def recommended() -> LevelShape:
    """A settling TFR, times an age shape whose recent trend moves slowly to older ages.

    Each part's intervals come from its own past errors. The constants were chosen on 14
    low-fertility populations from origins since 1990; chapter 17 tests them on others.
    In the middle of a fertility transition its intervals for the TFR are far too narrow.

    >>> import edufert as ef
    >>> recommended().fit(ef.datasets.un_fertility("Kenya")).forecast(15).median.shape
    (15, 8)
    """
    shape = DampedTrend(lam=0.5, window=3, damping=0.98, blur=3, ageing=0.15)
    return LevelShape(
        level=Calibrated(SettlingTFR(), lam=0, reach=3, widen=0.8),
        shape=Calibrated(shape, lam=0.5),
    )
