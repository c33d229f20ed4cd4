"""What is released stays: names, arguments, flags, JSON keys and stored files.

The fixtures may gain entries and new files. Nothing in them may be changed or removed.
"""

import inspect
import json
from pathlib import Path

import pytest
from confit.calibration.recipe import Recipe
from typer.main import get_command

import confit
from confit.cli.main import app
from confit.reporting.catalogue import contents

FIXTURES = Path(__file__).parent / "fixtures"
COMMANDS = {
    "fit": "fit agha2016/table-2 --model agha2016-12 --group series --scatter fc=0.1 --profile "
    "--formats none",
    "reproduce": "reproduce hussain2005/6.16 --formats none",
    "compare": "compare campione2006/table-2 --formats none",
    "propose": "propose simulated/wraps --formats none",
    "audit": "audit simulated/paper",
    "predict": "predict campione2006/table-2 --model tanyip1999",
    "inspect": "inspect campione2006/table-2",
    "list": "list",
    "show": "show mander1988",
    "template": "template mander1988",
    "curve draw": "curve draw --model mander1988 --set fco=30 --set fl=3 --out curve.csv",
    "curve peaks": "curve peaks hussain2005/mcr-concrete --out peaks.csv",
    "export": "export --model mander1988 --set fco=30 --set fl=3",
    "section": "section --diameter 500 --ring 8:20:50 --fy 500 --curve hussain2005/mcr-concrete",
}


def key_paths(value, path=""):
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in key_paths(item, f"{path}.{key}")}
    if isinstance(value, list) and value:
        return key_paths(value[0], path)
    return {path[1:]}


def python_surface():
    for name in confit.__all__:
        member = getattr(confit, name)
        yield name
        own = [
            kind for kind in getattr(member, "__mro__", ()) if kind.__module__.startswith("confit")
        ]
        keys = (key for kind in own for key in vars(kind) if key[0] != "_")
        # scikit-learn adds the `_request` methods, and they vary with its version.
        yield from (f"{name}.{key}" for key in keys if not key.endswith("_request"))
        if inspect.isfunction(member) or name == "Regressor":
            yield from (f"{name}({key})" for key in inspect.signature(member).parameters)


def flags(command, path="confit"):
    yield from (f"{path} {flag}" for each in command.params for flag in each.opts if flag[0] == "-")
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from flags(subcommand, f"{path} {name}")


def surface(cli):
    return {
        "python": set(python_surface()),
        "flags": set(flags(get_command(app))),
        "settings": set(Recipe.model_fields),
        **{kind: {entry["name"] for entry in entries} for kind, entries in contents().items()},
        **{
            f"{name} --json": key_paths(cli(*words.split(), "--json").json)
            for name, words in COMMANDS.items()
        },
    }


def test_nothing_public_has_gone_and_no_name_or_flag_is_public_by_accident(cli):
    found, pinned = surface(cli), json.loads((FIXTURES / "public.json").read_text("utf-8"))
    assert {kind: set(names) - found[kind] for kind, names in pinned.items()} == {
        kind: set() for kind in found
    }
    for kind in ("python", "flags", "settings"):
        assert found[kind] == set(pinned[kind])


@pytest.mark.parametrize("name", ["model", "formula"])
def test_stored_files_of_format_1_open_whole(name, tmp_path):
    stored = json.loads((FIXTURES / f"format-1-{name}.json").read_text("utf-8"))
    calibration = confit.load_calibration(FIXTURES / f"format-1-{name}.json")
    assert key_paths(stored) <= key_paths(calibration.to_dict())
    [(output, content)] = stored["outputs"].items()
    predicted = calibration.predict(stored["recipe"]["data"], where=stored["recipe"]["where"])
    assert predicted[f"{output}_pred"].tolist() == pytest.approx(content["specimens"]["refitted"])
    assert (predicted[f"{output}_low"] < predicted[f"{output}_pred"]).all()
    assert confit.write_report(calibration, tmp_path, formats=["svg"]).exists()
    refitted = confit.fit(FIXTURES / f"format-1-{name}.toml")
    assert refitted.coefficients == pytest.approx(calibration.coefficients)


@pytest.mark.parametrize("name", ["agha2016-6", "tanyip1999"])
def test_a_calibration_keeps_its_equation_when_the_model_is_corrected(name, tmp_path):
    file = FIXTURES / f"format-1-{name}.json"
    stored, calibration = json.loads(file.read_text("utf-8")), confit.load_calibration(file)
    [(output, content)] = stored["outputs"].items()
    predicted = calibration.predict(stored["recipe"]["data"], where=stored["recipe"]["where"])
    assert predicted[f"{output}_pred"].tolist() == pytest.approx(content["specimens"]["refitted"])
    assert confit.write_report(calibration, tmp_path, formats=["svg"]).exists()


def test_a_calibration_keeps_the_defaults_that_it_was_fitted_under():
    file = FIXTURES / "format-1-eurocode2.json"  # of simulated tests above 50 MPa
    outputs, calibration = (
        json.loads(file.read_text("utf-8"))["outputs"],
        confit.load_calibration(file),
    )
    inputs = outputs["fcc"]["specimens"]["inputs"]
    predicted = calibration.predict({"fco": inputs["fco"], "fl": inputs["fl"]})
    for name, content in outputs.items():
        assert predicted[f"{name}_pred"].tolist() == pytest.approx(content["specimens"]["refitted"])
