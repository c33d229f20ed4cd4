"""Exported materials, run in the real OpenSees."""

import runpy
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

MATERIALS = {
    "Concrete04": ["--model", "mander1988", "fco=30", "fl=3"],
    "ends before its peak": ["--model", "awang2013", "fco=60", "rho_v=0.25"],
    "FRP": [
        "--model",
        "teng2009",
        "fco=38",
        "diameter=152",
        "t_frp=0.33",
        "e_frp=240 GPa",
        "eh=1%",
    ],
    "steel": ["--model", "ramberg-osgood", "es=200000", "fy=500", "n=12"],
    "table": ["--curve", "hussain2005/mcr-concrete"],
}


@pytest.fixture
def ops():
    try:
        import openseespy.opensees as ops
    except (ImportError, RuntimeError):
        pytest.skip("needs openseespy (the opensees extra) and the BLAS and LAPACK it links to")
    ops.wipe()
    return ops


def export(cli, name):
    flag, source, *values = MATERIALS[name]
    return cli(
        "export", flag, source, *(f"--set={value}" for value in values), "--tag", 7, "--json"
    ).json


def stress_at(ops, strain):
    ops.setStrain(strain)
    return ops.getStress()


@pytest.mark.parametrize("name", MATERIALS)
def test_opensees_returns_confits_stresses(cli, ops, name):
    export(cli, name)
    strain, stress = pd.read_csv("confit-out/material.csv").to_numpy()[:-1].T
    runpy.run_path("confit-out/material.py")
    ops.testUniaxialMaterial(7)
    assert stress_at(ops, 0.004) == pytest.approx(
        np.interp(0.004, strain, stress) * (name == "steel"), rel=0.005
    )
    assert [-stress_at(ops, -value) for value in strain] == pytest.approx(
        stress, rel=0.005, abs=1e-9
    )
    assert stress_at(ops, -0.5) == 0


@pytest.mark.parametrize("name", ["Concrete04", "FRP"])
def test_the_tcl_script_makes_the_same_call(cli, name, write):
    if not shutil.which("tclsh"):
        pytest.skip("needs tclsh")
    export(cli, name)
    script = write(
        "proc uniaxialMaterial args {puts $args}\nsource confit-out/material.tcl\n", "run.tcl"
    )
    with open("confit-out/material.py", encoding="utf-8") as python:  # noqa: PTH123
        call = python.read().partition("ops.uniaxialMaterial")[2]
    assert subprocess.check_output(["tclsh", script], text=True).split() == list(
        map(str, eval(call))
    )
