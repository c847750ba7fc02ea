"""Families of job from other fields. A score is a gap above the least value known.

All data are synthetic, but for the two regressions in `nist`.
"""

from collections.abc import Callable

from ...workload import Workload
from . import calibration, learning, nist, physics

FAMILIES: dict[str, Callable[[], Workload]] = {
    "hymod": lambda: calibration.hymod(150, 0.0588747494047198),
    "moments": lambda: calibration.moments(2000, 9e-5),
    "garch": lambda: calibration.garch(1000, -5027.59537348595),
    "gillespie": lambda: calibration.gillespie(600, 0.134),
    "optics": lambda: physics.optics(50, 1500),
    "pulse": lambda: physics.pulse(100, 5000),
    "coating": lambda: physics.coating(12, 3000),
    "steering": lambda: physics.steering(500, 35.9852121156897),
    "registration": lambda: learning.registration(600),
    "class-weights": lambda: learning.class_weights(10, 1000, 0.4),
    "tuning": lambda: learning.tuning(100, -1.81),
    "mgh09": lambda: nist.MGH09.workload(2000),
    "rat43": lambda: nist.RAT43.workload(2000),
}
