import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import confit
from confit import InputError
from confit.mechanics import elliptical_hoops as hoops
from confit.mechanics.collared_column import core_response
from confit.mechanics.curves import Curve, collar_pressure, muto, popovics
from confit.mechanics.measured import combine, idealised_landmarks, landmarks

C4P = dict(pressure="hussain2005/c4p-pressure", fco=32.895, ec=21221, eco=0.0031, active=2.9162)
C06 = dict(
    h_column=300, a_collar=542.5, i_collar=159500, h_collar=51, s=61, fy=497, es=203400, n=12.8
)


def test_popovics_matches_opensees_and_refuses_a_soft_modulus():
    assert popovics([0.001, 0.02], 45, 0.007, 27386) == pytest.approx(
        [21.7974189, 39.5375425], rel=1e-5
    )
    with pytest.raises(InputError, match="Ec above the secant modulus"):
        popovics(0.001, 45, 0.002, 22500)


def test_eq_6_4_starts_at_gamma0_and_the_printed_form_is_a_few_percent_lower():
    assert collar_pressure(1e-10, 1.5e-4, 0.03) == pytest.approx(0.03e-10, rel=1e-6)
    assert collar_pressure(1.0, 1.5e-4, 0.03) == pytest.approx(1.5e-4)
    sound, printed = (
        confit.curve(f"hussain2005-hss{end}", **C06)["pressure"] for end in ("", "-printed")
    )
    assert 0.96 < printed[100] / sound[100] < 0.98


def test_mutos_curve_peaks_at_the_strength():
    assert muto(np.linspace(0, 0.02, 2001), 30, 0.0039).max() == pytest.approx(30, rel=1e-3)


def test_c4p_sample():
    curve = confit.curve("hussain2005-column", **C4P)
    assert np.isfinite(curve.to_numpy()).all()
    assert not curve.attrs["warnings"]
    at = np.interp([0.005, 0.02, 0.1], curve["strain"], curve["stress"])
    assert at == pytest.approx([48.68, 69.63, 74.08], abs=0.006)
    to_peak = confit.curve("hussain2005-column", **C4P, max_strain=0.0425)["stress"]
    assert curve["stress"].max() <= to_peak.iloc[-1] == pytest.approx(78.39, abs=0.006)
    assert curve["pressure"].iloc[-1] == pytest.approx(12.14, abs=0.005)
    assert confit.curve("hussain2005-column-printed", **C4P)["pressure"].iloc[-1] < 11.5


@given(st.floats(15, 60), st.floats(50, 5000), st.floats(0, 4))
def test_the_solution_satisfies_eq_5_7(fco, stiffness, active):
    strain = np.linspace(0.001, 0.1, 12)
    ec = 3700 * fco**0.5
    state = core_response(
        strain,
        lambda x: active + np.minimum(stiffness * x, 20),
        fco,
        2 * fco / ec,
        ec,
        0.15,
        active,
    )
    nu = state.lateral_strain / strain
    tube = np.minimum(stiffness * state.lateral_strain, 20) / state.lateral_strain
    assert state.converged.all()
    assert state.pressure - active == pytest.approx(
        nu * strain / (1 / tube + (1 - nu) * strain / state.stress)
    )


def test_strains_without_a_solution_are_reported():
    state = core_response(
        [0.001, 0.01], lambda x: np.where(x > 0.001, np.nan, 100 * x), 30, 0.003, 20000
    )
    assert np.isfinite(state.pressure[0])
    assert state.converged.tolist() == [True, False]


def test_the_column_descends_through_85_percent_to_its_sustaining_branch():
    curve = confit.curve(
        "hussain2005-column", **C4P, h_column=300, s_clear=71, a_steel=3600, fy_bar=450
    )
    omega, peak = 12.1386 * 300 / (71 * 32.895), curve["stress"].max()
    ecc, ecc85 = 0.0031 * (1 + 3 * omega**2.5), 1.75 * 0.0031 * (1 + 3 * omega**1.8)
    assert np.interp([ecc, ecc85, 0.1], curve["strain"], curve["stress"]) / peak == pytest.approx(
        [1, 0.85, 0.3], abs=1e-3
    )
    assert curve["load"].iloc[-1] == pytest.approx(0.3 * peak * (90000 - 3600) + 450 * 3600)
    row = curve[curve["strain"] == 0.005].iloc[0]
    core = (300 - 0.58 * 71) ** 2
    expected = (
        row["core_stress"] * (core - 3600) + muto(0.005, 32.895, 0.0039) * (90000 - core)
    ) / 86400
    assert row["stress"] == pytest.approx(expected)


def test_no_descending_branch_past_omega_2_32():
    curve = confit.curve("hussain2005-column-hss", **C06, fco=29.58, s_clear=71)
    assert any(
        "ω = 2.32" in warning and "no descending branch" in warning
        for warning in curve.attrs["warnings"]
    )


@given(st.floats(1, 2.6), st.floats(0.05, 1.5))
def test_hoop_force_is_eq_22_as_printed(a, angle):
    r, tangent = hoops.radius(angle, a, 1), np.arctan(1 / (a**2 * np.tan(angle)))
    printed = (1 - r * np.sin(angle)) / (r * np.sin(angle + tangent) - np.cos(tangent))
    assert hoops.force_ratio(angle, a, 1) == pytest.approx(printed)


def test_hoop_states_match_eqs_28_to_30():
    a, b, s, fy = 250, 125, 50, 30000
    state = hoops.hoop_state(np.array([0.5, 1, 1.5, 3]) * fy, fy, a, b, s)
    elastic, yielded = fy / s * (a / b + (b / a) ** 2) / (a + b), fy / s * (a / b + b / a) / (a + b)
    assert state.pressure[[0, 1, 3]] == pytest.approx([elastic / 2, elastic, yielded])
    assert elastic < state.pressure[2] < yielded
    assert hoops.force_ratio(state.elastic_angle[2], a, b) == pytest.approx(1 / 1.5)
    assert hoops.stretch_integral([1, 1.25, 2.5], 1) == pytest.approx(
        [np.pi / 2, 1.59, 1.88], abs=0.005
    )


def test_campiones_curve_peaks_at_its_strength():
    inputs = dict(fco=21.2, a=227, b=182, s=44, rho_s=0.018, fy=454)
    strength = confit.predict({k: [v] for k, v in inputs.items()}, model="campione2006")["fcc_pred"]
    assert confit.curve("campione2006", **inputs)["stress"].max() == pytest.approx(strength.item())


def test_landmarks_of_a_trapezoid_are_its_corners():
    strain = np.linspace(0, 0.05, 501)
    curve = Curve(strain, np.interp(strain, [0, 0.005, 0.02, 0.05], [0, 50, 50, 20]))
    assert landmarks(curve) == pytest.approx((50, 0.005, 0.0275))
    assert idealised_landmarks(curve) == pytest.approx((50, 0.02, 0.0275))
    assert np.isnan(landmarks(Curve(strain[:220], curve.stress[:220])).strain_85)


def test_the_idealised_curve_encloses_the_measured_area():
    strain = np.linspace(0, 0.03, 3001)
    curve = Curve(strain, popovics(strain, 50, 0.004, 25000))
    peak, corner, strain_85 = idealised_landmarks(curve)
    ideal = np.where(
        strain < 0.004,
        curve.stress,
        peak * np.minimum(1, 1 - 0.15 * (strain - corner) / (strain_85 - corner)),
    )
    within = (strain < 0.004) | (curve.stress >= 30)
    assert ideal[within].sum() == pytest.approx(curve.stress[within].sum(), rel=1e-3)


def test_curves_combine_where_all_of_them_exist():
    first, second = (
        Curve(np.array([0, 4.0]), np.array([0, 8.0])),
        Curve(np.array([1, 9.0]), np.array([1, 9.0])),
    )
    assert combine([first, second], "subtract", 1).stress.tolist() == [1, 2, 3, 4]
    assert combine([first, second], "add", 2).stress.tolist() == [6, 12]
