"""curve draw, curve fit, curve peaks, curve combine and export."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from confit.cli import options as o
from confit.cli import output as io
from confit.errors import InputError, counted

if TYPE_CHECKING:
    from confit.calibration.result import Calibration
    from confit.data.curve_files import Record
    from confit.mechanics.curves import Curve

Files = Annotated[list[str], Argument(metavar="DATA...", help="Files of one curve each.")]


def chosen_curve(given: dict[str, Any]) -> tuple["Curve", str]:
    """The curve that --model, --calibration or --curve stands for, and its title."""
    from confit.calibration.curves import model_curve, tabulated_curve
    from confit.calibration.predictor import choose_predictor

    if file := given.get("curve"):
        if any(given[key] for key in ("model", "calibration", "values", "pressure", "max_strain")):
            raise InputError(
                "--curve is the whole curve. Leave out --model, --calibration, --set, --pressure "
                "and --max-strain."
            )
        return tabulated_curve(file), Path(file).name
    predictor = choose_predictor(given["model"], given["calibration"], given["factors"])
    values = o.pairs("--set", given["values"])
    built = model_curve(predictor, values, given["max_strain"], given["pressure"])
    return built, ", ".join(
        [predictor.label, *(f"{name} = {value}" for name, value in values.items())]
    )


def _record(file: str, given: dict[str, Any], any_axes: bool = False) -> "Record":
    from confit.data.curve_files import Specimen, read_record
    from confit.data.sources import ReadOptions
    from confit.data.variables import Naming

    settings = o.table_settings(given)
    naming = Naming(*(settings.pop(key) for key in ("columns", "units", "derived")))
    where = settings.pop("where")
    area, length = given["area"], given["gauge_length"]
    specimen = Specimen(
        o.measure("--area", area, "mm2", 0.01, 1e8) if area else None,
        o.measure("--gauge-length", length, "mm", 0.1, 1e5) if length else None,
        given["zero"],
    )
    return read_record(file, specimen, ReadOptions(**settings), naming, where, any_axes=any_axes)


def _tell_records(records: "dict[str, Record]") -> None:
    from confit.reporting.tables import data
    from confit.reporting.terminal import page

    first = next(iter(records.values())).selection
    io.tell(page([data.columns_read(first.sources[0])]) + "\n")
    for kind in ("notes", "warnings"):
        said: dict[str, list[str]] = {}
        for file, record in records.items():
            for remark in getattr(record.curve, kind):
                said.setdefault(remark, []).append(Path(file).name)
        remarks = [
            r if len(names) == len(records) else f"{', '.join(names)}: {r}"
            for r, names in said.items()
        ]
        io.tell_remarks(*((remarks, ()) if kind == "notes" else ((), remarks)))


def _finish(
    built: "Curve",
    title: str,
    out: Path,
    inputs: list[str | None],
    json: bool,
    others: "dict[str, Curve] | None" = None,
) -> None:
    from confit.reporting import curves

    written = io.write_table(
        out, "curve", curves.columns_of(built), inputs, curves.drawings_of(built, others or {})
    )
    io.show(json, curves.content_of(built, title), curves.text_of(built, title))
    io.tell_remarks(built.notes, built.warnings)
    io.tell(written)


def draw(
    model: o.Model = None,
    calibration: o.Calibration = None,
    values: o.Set = None,
    factors: o.Factors = "published",
    pressure: o.Pressure = None,
    max_strain: o.MaxStrain = None,
    out: o.OutTable = o.DEFAULT_OUT,
    json: o.Json = False,
) -> None:
    """Draw and tabulate a model's curve."""
    given = dict(locals())
    with io.working():
        built, title = chosen_curve(given)
    _finish(built, title, out, [pressure, calibration], json)


def fit(
    data: o.Data,
    model: Annotated[
        str, Option("--model", metavar="NAME", help="popovics, hussain2005-6.4 or ramberg-osgood.")
    ] = "popovics",
    area: o.Area = None,
    gauge_length: o.GaugeLength = None,
    zero: o.Zero = False,
    sheet: o.Sheet = None,
    header_row: o.HeaderRow = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
    as_printed: o.AsPrinted = False,
    column: o.Columns = None,
    unit: o.Units = None,
    derive: o.Derived = None,
    where: o.Where = None,
    start: o.Start = None,
    fix: o.Fix = None,
    bounds: o.Bounds = None,
    residual: o.Residual = None,
    loss: o.Loss = None,
    out: o.Out = o.DEFAULT_OUT,
    formats: o.Formats = None,
    json: o.Json = False,
) -> None:
    """Fit a curve law to a measured or finite-element curve."""
    given = dict(locals())

    def make() -> "Calibration":
        from confit.calibration.records import fit_record

        return fit_record(_record(data, given), model, o.coefficient_settings(given), sys.argv[1:])

    io.report(make, out, formats, json, None, [data])


def peaks(
    files: Files,
    values: Annotated[
        o.Texts, Option("--set", metavar="NAME=VALUE", help="A column to add, the same for all.")
    ] = None,
    from_name: Annotated[
        str | None,
        Option(
            "--from-name",
            metavar="NAME",
            help="A column to fill with the number in each file's name.",
        ),
    ] = None,
    area: o.Area = None,
    gauge_length: o.GaugeLength = None,
    zero: o.Zero = False,
    sheet: o.Sheet = None,
    header_row: o.HeaderRow = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
    as_printed: o.AsPrinted = False,
    column: o.Columns = None,
    unit: o.Units = None,
    derive: o.Derived = None,
    where: o.Where = None,
    out: o.OutTable = o.DEFAULT_OUT,
    json: o.Json = False,
) -> None:
    """Tabulate the peak stress, peak strain and ε85 of curves, for `confit fit`."""
    given = dict(locals())
    with io.working():
        from confit.calibration.records import peak_table
        from confit.reporting import curves
        from confit.reporting.spreadsheets import as_columns
        from confit.reporting.tables.data import of_columns
        from confit.reporting.terminal import page

        records = {file: _record(file, given) for file in files}
        rows, warnings = peak_table(records, o.pairs("--set", values), from_name)
        columns = {curves.heading(key): cells for key, cells in as_columns(rows).items()}
        drawing = curves.family(
            "peaks", {Path(file).stem: record.curve for file, record in records.items()}
        )
        written = io.write_table(out, "peaks", columns, files, [drawing])
    _tell_records(records)
    everything = [warning for record in records.values() for warning in record.curve.warnings]
    io.show(
        json,
        {"rows": rows, "warnings": everything + warnings},
        page([of_columns("Peaks", columns)]),
    )
    io.tell_remarks((), warnings)
    io.tell(written)


def combine(
    files: Files,
    how: Annotated[
        str,
        Option(
            "--how", metavar="mean|add|subtract", help="subtract takes the others from the first."
        ),
    ] = "mean",
    step: Annotated[
        float | None, Option("--step", metavar="STRAIN", help="The spacing of the common grid.")
    ] = None,
    area: o.Area = None,
    gauge_length: o.GaugeLength = None,
    zero: o.Zero = False,
    sheet: o.Sheet = None,
    header_row: o.HeaderRow = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
    as_printed: o.AsPrinted = False,
    column: o.Columns = None,
    unit: o.Units = None,
    derive: o.Derived = None,
    where: o.Where = None,
    out: o.OutTable = o.DEFAULT_OUT,
    json: o.Json = False,
) -> None:
    """Average, add or subtract curves on a common grid."""
    given = dict(locals())
    with io.working():
        from confit.mechanics import measured

        records = {file: _record(file, given, any_axes=True) for file in files}
        records = {
            f: r._replace(curve=measured.loading_envelope(r.curve)) for f, r in records.items()
        }
        built = measured.combine([records[file].curve for file in files], how, step)
    _tell_records(records)
    others = {Path(file).name: record.curve for file, record in records.items()}
    _finish(
        built, f"{how.capitalize()} of {counted(len(files), 'curve')}", out, [*files], json, others
    )


def export(
    model: o.Model = None,
    calibration: o.Calibration = None,
    values: o.Set = None,
    factors: o.Factors = "published",
    pressure: o.Pressure = None,
    max_strain: o.MaxStrain = None,
    curve: o.CurveFile = None,
    tag: Annotated[
        int, Option("--tag", min=1, metavar="N", help="The material's number in OpenSees.")
    ] = 1,
    out: o.Out = o.DEFAULT_OUT,
    json: o.Json = False,
) -> None:
    """Write a curve as an OpenSees material, and as CSV."""
    given = dict(locals())
    with io.working():
        from confit.calibration.files import write_all
        from confit.reporting import curves, opensees
        from confit.reporting.spreadsheets import to_csv

        built, title = chosen_curve(given)
        files = opensees.scripts(built, title, tag) | {
            "material.csv": to_csv(curves.columns_of(built))
        }
        write_all(out, files, [curve, pressure, calibration])
    content = curves.content_of(built, title) | {"files": [str(out / name) for name in files]}
    io.show(json, content, curves.text_of(built, title))
    io.tell_remarks(built.notes, built.warnings)
    io.tell(f"Wrote {', '.join(content['files'])}")
