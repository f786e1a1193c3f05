import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexjoint_adaptive._core.plugins import SPRINGS
from flexjoint_adaptive.control.springs import Antagonistic, Cubic, Polynomial, Spring


class Softening(Spring):
    labels = ("k",)

    def basis(self, deflection, preset=0.0):
        return (math.tanh(deflection),)


MODELS = [*(model(3) for model in SPRINGS.values()), Softening()]
parameters = st.lists(st.floats(-9, 3).map(lambda power: 10**power), min_size=3, max_size=3)
deflections, presets = st.floats(-0.8, 0.8), st.floats(0.0, 0.8)
every_model = pytest.mark.parametrize("spring", MODELS, ids=lambda spring: type(spring).__name__)


@every_model
@given(parameters, deflections, presets)
def test_the_inverse_undoes_the_torque_down_to_the_lowest_floor(spring, k, deflection, preset):
    k = k[: len(spring.labels)]
    torque = spring.torque(k, deflection, preset)
    assert torque == pytest.approx(np.dot(k, spring.basis(deflection, preset)), abs=1e-9)
    assert spring.deflection(k, torque, preset) == pytest.approx(deflection, abs=1e-9)


@every_model
@given(parameters, deflections, presets)
def test_stiffness_is_the_slope_of_the_torque(spring, k, deflection, preset):
    k, h = k[: len(spring.labels)], 1e-4
    rise = spring.torque(k, deflection + h, preset) - spring.torque(k, deflection - h, preset)
    slope = spring.stiffness(k, deflection, preset)
    assert slope > 0
    assert slope == pytest.approx(rise / (2 * h), rel=1e-4, abs=1e-7 * max(k))


@pytest.mark.parametrize("torque", [-2.0, 0.05, 0.3])
def test_the_cubic_agrees_with_the_papers_formula(torque):
    k3, k1 = 28.0, 1.5
    a = math.sqrt(torque**2 / (4 * k3**2) + k1**3 / (27 * k3**3))
    cardano = np.cbrt(torque / (2 * k3) + a) + np.cbrt(torque / (2 * k3) - a)
    assert Cubic().deflection([k3, k1], torque) == pytest.approx(cardano, rel=1e-12)


@pytest.mark.parametrize(("preset", "datasheet"), [(0.5, 0.166), (0.35, 0.043)])
def test_two_equal_springs_give_the_papers_datasheet_curves(preset, datasheet):
    torque = Antagonistic().torque([0.00185, 0.00185], 0.3, preset)
    assert torque == pytest.approx(datasheet * math.sinh(8.999 * 0.3), rel=0.01)


def test_a_polynomial_has_the_highest_power_first():
    assert Polynomial(3).labels == ("k5", "k3", "k1")
    assert Polynomial(3).torque([100.0, 10.0, 1.0], 0.5) == 100 / 32 + 10 / 8 + 0.5


def test_a_torque_out_of_a_springs_reach_gives_a_far_but_finite_deflection():
    assert -1000 < Softening().deflection([1.0], -2.0) < -100
