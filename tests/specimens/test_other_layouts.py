"""More ways in which laboratories write the same simulated tests, for which k1 is known."""

import pandas as pd
import pytest

import confit

PRESSURES = (2, 4, 6, 8)


@pytest.fixture
def sheet(tmp_path):
    def write(*lines):
        (path := tmp_path / "simulated.csv").write_text("\n".join(lines), "utf-8")
        return path

    return write


def k1(data, model="richart1928", **settings):
    return confit.fit(data, model=model, bootstrap=0, **settings).coefficients["k1"]


def repeats():
    return [f"40,{fl},{40 + 3.6 * fl},{40 + 4 * fl},{40 + 4.4 * fl}" for fl in PRESSURES]


@pytest.mark.parametrize(
    "header",
    [
        "fco (MPa),fl (MPa),fcc (MPa),,\n,,No. 1,No. 2,No. 3",
        "fco (MPa),fl (MPa),fcc (MPa),,\n,,S1,S2,S3",
        "fco (MPa),fl (MPa),fcc (MPa),,\n,,I,II,III",
        "fco (MPa),fl (MPa),fcc (MPa),fcc 2 (MPa),fcc 3 (MPa)",
    ],
)
def test_repeats_however_they_are_numbered(sheet, header):
    assert k1(sheet(header, *repeats())) == pytest.approx(4)


def test_repeats_under_unknown_headings_are_named(sheet):
    fit = confit.fit(sheet("fco,fl,fcc,zweiter,dritter", *repeats()), model="richart1928")
    assert fit.record.data.tables[0].unused == ("zweiter", "dritter")


@pytest.mark.parametrize("heading", ["fc (150 mm cubes)", "Würfeldruckfestigkeit fc", "fc cubo"])
def test_cubes_are_never_taken_for_cylinders(sheet, heading):
    path = sheet(f"{heading} (MPa),fl,fcc", *(f"50,{fl},{40 + 4 * fl}" for fl in PRESSURES))
    with pytest.raises(confit.InputError, match="is the cube strength"):
        k1(path)


@pytest.mark.parametrize("heading", ["fcc/fco - 1", "fcc - fco (MPa)"])
def test_a_gain_is_not_the_strength(sheet, heading):
    with pytest.raises(confit.InputError, match="no column for fcc") as raised:
        k1(sheet(f"fco,fl,{heading}", *(f"40,{fl},{fl}" for fl in PRESSURES)))
    assert not raised.value.retries


def test_a_hollow_cylinders_load_is_not_spread_over_the_solid_area(sheet):
    header = "Outer diameter (mm),Inner diameter (mm),fco,fl,Peak load (kN)"
    with pytest.raises(confit.InputError, match="no column for fcc"):
        k1(sheet(header, *(f"150,50,40,{fl},900" for fl in PRESSURES)))


def batches(label):
    for fco in (36, 44):
        for i, fl in enumerate((0, 0, *PRESSURES)):
            yield f"{label(fco, fl, i)},{fl},{fco + 4 * fl}"


def test_close_batches_are_told_apart(sheet):
    named = sheet("Specimen,fl,fcc", *batches(lambda fco, fl, i: f"T{fl}-C{fco}-{i}"))
    assert k1(named) == pytest.approx(4)
    rows = list(batches(lambda fco, fl, i: f"S{fco}{i}"))
    titled = sheet("Specimen,fl,fcc", "Batch A,,", *rows[:6], "Batch B,,", *rows[6:])
    assert k1(titled) == pytest.approx(4)
    aged = sheet("Age (days),fl,fcc", *batches(lambda fco, fl, i: 28 if fco == 36 else 90))
    with pytest.raises(confit.InputError, match="several batches"):
        k1(aged)
    assert k1(aged, batch="Age") == pytest.approx(4)


def wraps(**more):
    plies = pd.Series([1, 2, 3, 1, 2, 3])
    table = pd.DataFrame({"D": 150, "fco": 30, "Ef (GPa)": 230, "tf": 0.167, "eh": 0.01} | more)
    return table.assign(fcc=30 + 3.3 * 2 * 230e3 * 0.167 * plies * 0.01 / 150)


@pytest.mark.parametrize("label", ["{} plies", "C30-{}L", "{}层"])
def test_layers_counted_in_words(label):
    table = wraps(Jacket=[label.format(n) for n in (1, 2, 3, 1, 2, 3)])
    with pytest.raises(confit.InputError, match="one layer or for all"):
        k1(table, "lamteng2003")
    assert k1(table, "lamteng2003", columns={"t_ply": "tf"}) == pytest.approx(3.3)


@pytest.mark.parametrize(
    "shapes", [{"Geometry": ["Ø150"] * 4 + ["150x150"] * 2}, {"R (mm)": [None] * 4 + [25] * 2}]
)
def test_prisms_known_by_their_sizes(shapes):
    table = wraps(plies=[1, 2, 3, 1, 2, 3], **shapes)
    assert confit.fit(table, model="lamteng2003", columns={"t_ply": "tf"}).record.n == 4


def test_a_constant_takes_its_unit_or_is_questioned(sheet):
    path = sheet("fl (ksi),fcc (ksi)", *(f"{fl / 10},{6 + 0.4 * fl}" for fl in PRESSURES))
    assert k1(path, fco=6, units={"fco": "ksi"}) == pytest.approx(4)
    assert any("ksi" in each for each in confit.fit(path, model="richart1928", fco=6).warnings)


def test_a_standard_deviation_under_a_mean_is_no_test(sheet):
    rows = [f"S{fl},40,{fl},{40 + 4 * fl}" for fl in PRESSURES]
    path = sheet("Specimen,fco,fl,fcc", *rows, "Mittelwert,40,5,60", "Std.-Abw.,3,2.6,10")
    assert k1(path) == pytest.approx(4)
