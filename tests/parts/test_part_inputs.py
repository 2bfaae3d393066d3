"""What is found in a CAD file, and what is refused."""

from dataclasses import replace
from pathlib import Path

import pytest

import femnotch as fn
from femnotch.cli import main
from femnotch.fem.tetrahedra import memory

STEEL = fn.Isotropic(E=206000, nu=0.3)
STUD = Path(__file__).parents[2] / "geometries" / "stud.step"
FACES = {"base": (0, 0, 0), "end": (0, 0, 36)}
PULL = fn.Resultant(on="end", force=(0, 0, 100))
CLAMP = fn.Support(on="base", x=0, y=0, z=0)
LOAD = fn.FaceLoads(tractions=[PULL], supports=[CLAMP])


def test_faces_lists_the_faces_and_notches(capsys):
    assert main(["faces", str(STUD), "--no-picture"]) == 0
    rows = {row[0]: row[1:] for row in map(str.split, capsys.readouterr().out.splitlines()) if row}
    assert sorted(rows[name][:4] for name in ("line1", "line2")) == [
        ["135", "deg", "0", "37.7"],
        ["135", "deg", "0", "62.83"],
    ]
    assert rows["hollow1"][:3] == ["0", "deg", "2.5"] and "hollow2" not in rows
    assert sum(row[:2] == ["Plane", "180"] for row in rows.values()) == 4


def test_length_unit_converts_the_file():
    with pytest.raises(fn.InputError, match=r"spans \(-1.5, -1.5, 0\) to \(1.5, 1.5, 3.6\)"):
        fn.solve(fn.Part(file=STUD, faces=FACES, length_unit="cm"), STEEL, LOAD)


@pytest.mark.parametrize(
    ("part", "load", "message"),
    [
        ({"faces": FACES | {"end": (0, 0, 37)}}, {}, r"lies on no face.*\(0, 0, 36\)"),
        ({"faces": FACES | {"base": (15, 0, 0)}}, {}, "on an edge between two faces"),
        ({"faces": {"base": (0, 0, 0), "End": (0, 0, 36)}}, {}, "Did you mean 'End'"),
        ({"notches": {"toe": (15, 15, 0)}}, {}, "lies on no sharp re-entrant edge"),
        ({"ignore": ["line3"]}, {}, "no notch of this name"),
        ({}, {"supports": []}, r"does not balance.*force \(0, 0, 100\)"),
        ({}, {"supports": [fn.Support(on="base", x=0, y=0)]}, "does not balance"),
        ({}, {"tractions": [fn.Traction(on="end", z=lambda x, y: x)]}, "x, y and z"),
        ({}, {"tractions": [fn.Traction(on="end")]}, "all its tractions are zero"),
        (
            {"faces": FACES | {"stud": (6, 0, 15)}},
            {"supports": [CLAMP, fn.Support(on="stud", normal=0)]},
            "needs a flat face",
        ),
    ],
)
def test_a_wrong_name_or_load_is_refused(part, load, message):
    with pytest.raises(fn.InputError, match=message):
        fn.solve(fn.Part(**{"file": STUD, "faces": FACES} | part), STEEL, replace(LOAD, **load))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "plane_strain"}, "a Part is a solid"),
        ({"large_displacement": True}, "a Part is linear"),
        ({"radii": [280]}, "length_unit"),
        ({"zones": [fn.Zone(material=STEEL, x=(0, 1))]}, "a whole solid"),
        ({"load": fn.Tension(force=1)}, "takes FaceLoads"),
        ({"load": [LOAD, replace(LOAD, supports=[replace(CLAMP, x=None)])]}, "the same supports"),
    ],
)
def test_what_a_part_cannot_use_is_refused(options, message):
    with pytest.raises(fn.InputError, match=message):
        fn.solve(fn.Part(file=STUD, faces=FACES), STEEL, **{"load": LOAD} | options)


def test_a_model_that_will_not_fit_is_refused_with_its_size(monkeypatch):
    monkeypatch.setattr(memory, "usable_memory", lambda: 1e7)
    with pytest.raises(
        fn.SolveError, match=r"too large for memory: its [\d,]+ unknowns need about"
    ):
        fn.solve(fn.Part(file=STUD, faces=FACES), STEEL, LOAD, radii=[0.28])


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("Box(1) = {0, 0, 0, 1, 1, 1}; Delete {Volume{1}; Surface{6};}", "shell is open"),
        ("Box(1) = {0, 0, 0, 9, 9, 9}; Box(2) = {9, 9, 0, 2, 2, 9};", "solid 'lug'.*is loose"),
        ("Box(1) = {0, 0, 0, 100, 100, 1e-5};", "sliver"),
    ],
)
def test_a_broken_shape_is_refused(tmp_path, script, message):
    path = tmp_path / "broken.geo"
    path.write_text('SetFactory("OpenCASCADE");' + script)
    with pytest.raises(fn.InputError, match=message):
        fn.solve(fn.Part(file=path, solids={"lug": (10, 10, 1)}), STEEL, LOAD)


def test_a_file_that_is_not_step_is_refused(tmp_path):
    path = tmp_path / "part.step"
    for content, message in (
        (b"solid part", "not a STEP file"),
        (STUD.read_bytes()[:999], "cut short"),
    ):
        path.write_bytes(content)
        with pytest.raises(fn.InputError, match=message):
            fn.Part(file=path)
    with pytest.raises(fn.InputError, match="cannot read"):
        fn.Part(file=tmp_path / "missing.step")
