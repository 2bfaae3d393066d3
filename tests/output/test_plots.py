"""What the figures of a result show."""

import numpy as np
import pytest
from matplotlib.contour import ContourSet
from matplotlib.text import Text

import femnotch as fn

STEEL = fn.Isotropic(E=206000, nu=0.3)
BLUNT, SHARP = fn.VNotch(depth=2, angle=90, radius=0.25), fn.VNotch(depth=2, angle=90)
PULL = fn.Tension(gross_stress=100)


def strip(notch=BLUNT, **more):
    return fn.NotchedStrip(width=14, length=40, thickness=1.8, notch=notch, **more)


def solved(specimen, load=PULL, material=STEEL, model="plane_strain"):
    model = None if isinstance(specimen, fn.RoundBar) else model
    return fn.solve(specimen, material, load, model, radii=0.3)


def texts(figure):
    return {text.get_text() for text in figure.findobj(Text)}


def bands(axes):
    (found,) = (each for each in axes.collections if isinstance(each, ContourSet))
    return found


def band_at(axes, point):
    """The lower and upper level of the colour that is drawn at a point."""
    contours = bands(axes)
    levels = [-np.inf] * (contours.extend in ("min", "both")) + [*contours.levels, np.inf]
    for i, path in enumerate(contours.get_paths()):
        rings = (type(path)(ring) for ring in path.to_polygons())
        if sum(ring.contains_point(point) for ring in rings) % 2:
            return levels[i], levels[i + 1]
    return None


def curve(figure, start):
    (line,) = (x for axes in figure.axes for x in axes.lines if x.get_label().startswith(start))
    return line.get_xydata().T


WEDGE = fn.CustomShape(
    outline=fn.Outline(
        start=(0, 0),
        edges=[
            fn.Line(to=(30, 0)),
            fn.Line(to=(30, 5), name="$end<"),
            fn.Line(to=(12, 5)),
            fn.Line(to=(8, 9)),
            fn.Line(to=(0, 9)),
            fn.Line(to=(0, 0), name="wall"),
        ],
    )
)
CLAMPED = fn.EdgeLoads(
    tractions=[fn.Traction(on="$end<", y=-1)], supports=[fn.Support(on="wall", x=0, y=0)]
)
FAMILIES = {
    "strip": (
        strip(),
        fn.Bending(moment=900, jaws=fn.Jaws(free_length=26, width=9)),
        {"40", "14", "2", "90°", r"$\rho$ = 0.25", "free length 26", "9"},
    ),
    "hole": (fn.HoledStrip(width=14, length=40, diameter=5), PULL, {"40", "14", "⌀5"}),
    "row": (fn.NotchRow(width=14, length=40, notch=SHARP, count=3, land=1), PULL, {"land 1"}),
    "periodic": (fn.PeriodicStrip(width=14, land=1, notch=SHARP), PULL, {"pitch 5", "land 1"}),
    "disk": (
        fn.BrazilianDisk(diameter=60, slit=15, angle=30, radius=1),
        fn.DiametralCompression(force=1000, angle=25),
        {"⌀60", "slit 15", "25°", "30°"},
    ),
    "bar": (
        fn.RoundBar(diameter=14, length=40, notch=BLUNT),
        [fn.Torsion(torque=1e4), fn.Bending(moment=-1e4)],
        {"⌀14", "40"},
    ),
    "custom": (WEDGE, CLAMPED, {"30", "9", "135°", r"\$end<", "wall"}),
}


@pytest.mark.parametrize("name", FAMILIES)
def test_the_sketch_has_every_dimension_and_cuts_off_no_text(name):
    specimen, load, expected = FAMILIES[name]
    figure = solved(specimen, load).plot("specimen", title="A $ title")
    assert expected | {"$R_c$ = 0.3", r"A \$ title"} <= texts(figure)
    drawn, page = figure.get_tightbbox(), figure.bbox_inches
    assert page.contains(*drawn.min)
    assert page.contains(*drawn.max)


@pytest.mark.parametrize("name", FAMILIES)
def test_contours_show_the_stress_on_every_side_of_the_specimen(name):
    specimen, load, _ = FAMILIES[name]
    result = solved(specimen, load)
    figure = result.plot("stress", component="xx")
    rng = np.random.default_rng(1)
    for axes in figure.axes[:2]:
        points = rng.uniform(*np.transpose([axes.get_xlim(), axes.get_ylim()]), (12, 2))
        if name == "disk":
            points = points[abs(np.hypot(*points.T) - 27) > 3]  # clear of the loads
        stresses = result._state.finest.probe(np.column_stack([points, 0 * points[:, 0]])).stress
        slack = 0.1 * np.diff(bands(axes).levels)[0]
        for point, stress in zip(points, stresses[:, 0, 0], strict=True):
            band = band_at(axes, point)
            if np.isnan(stress):
                assert band is None
            else:
                assert band[0] - slack <= stress <= band[1] + slack


def test_the_colours_reach_a_finite_peak_and_stop_short_of_a_singular_one():
    result = solved(strip())
    blunt = bands(result.plot("stress", view="notch").axes[0])
    assert blunt.levels[-2] < result.peak_stress < 1.01 * blunt.levels[-1]
    result = solved(strip(fn.Crack(depth=2)))
    sharp = bands(result.plot("sed", view="notch").axes[0])
    assert sharp.extend == "max"
    assert result.sed(0.3) < sharp.levels[-1] < 10 * result.sed(0.3)


def test_the_mesh_follows_the_arc_of_both_notches():
    edges = solved(strip()).plot("mesh", view="whole").axes[0].collections[0].get_segments()
    for y in (5.25, -5.25):
        distances = np.linalg.norm(np.array(edges) - (0, y), axis=-1)
        assert distances.min() == pytest.approx(0.25, rel=1e-4)


def test_the_bisector_meets_its_asymptote():
    figure = solved(strip(SHARP), fn.Tension(gross_stress=-100)).plot("bisector")
    (_, stress), (r, asymptote) = curve(figure, r"$-\sigma_{\theta\theta}"), curve(figure, "$K_1")
    assert stress[:10] == pytest.approx(asymptote[:10], rel=0.01)
    assert np.polyfit(np.log(r), np.log(asymptote), 1)[0] == pytest.approx(0.5445 - 1, abs=1e-4)


def test_the_edge_of_a_hole_is_kirschs():
    figure = solved(fn.HoledStrip(width=400, length=400, diameter=2)).plot("edge")
    distance, stress = curve(figure, "Along")
    assert stress == pytest.approx(100 * (1 + 2 * np.cos(2 * distance)), abs=0.5)


def test_the_sed_of_a_crack_falls_as_one_over_the_radius():
    result = solved(strip(fn.Crack(depth=2)))
    radius, sed = curve(result.plot("sed_radius", radius=0.002), "Notch")
    assert radius * sed == pytest.approx(0.002 * result.sed(0.002), rel=0.01)


def test_plastic_figures():
    hardening = fn.Bilinear(yield_stress=300, tangent_modulus=10000)
    material = fn.ElastoPlastic(elastic=STEEL, hardening=hardening)
    result = solved(strip(), fn.Tension(gross_stress=150), material, "plane_stress")
    axes, depth = result.plot("plastic_zone", view="notch").axes[0], result.plastic_zone.depth
    assert band_at(axes, (0.01, 5 - 0.9 * depth)) is not None
    assert band_at(axes, (0.01, 5 - 1.1 * depth)) is None
    last = result.plot("history").axes[0].lines[0].get_xydata()[-1]
    assert last == pytest.approx((result.end_displacement, 150 * 14 * 1.8), rel=1e-2)


def test_solid_figures():
    result = solved(strip(fn.UNotch(depth=2, radius=1)), model="solid")
    z, kt = result.plot("front").axes[0].lines[0].get_xydata().T
    assert (z[0], z[-1], kt.max()) == pytest.approx((-0.9, 0.9, result.kt_gross), rel=1e-2)
    for depth in (-0.5, 0.5):  # odd in z
        axes = result.plot("stress", component="yz", z=depth, view="notch").axes[0]
        low, high = band_at(axes, (0.01, 4.7))
        stress = result._state.finest.probe(np.array([[0.01, 4.7, depth]])).stress[0, 0, 3]
        assert low - 0.1 * (high - low) <= stress <= high
        assert stress * (low + high) > 0


def test_the_buckling_mode_peaks_in_the_middle(tmp_path):
    buckling = fn.buckle(strip(), STEEL, fn.Tension(force=-1, jaws=fn.Jaws()), tol=0.02)
    axes = buckling.plot(path=tmp_path / "mode.pdf").axes[0]
    assert band_at(axes, (0.1, 0.1))[1] > 0.9
    assert band_at(axes, (-19.5, 0.1)) == pytest.approx((-0.05, 0.05))
    assert (tmp_path / "mode.pdf").read_bytes().startswith(b"%PDF")
    buckling.report(tmp_path / "buckling.html")
    for html in (buckling._repr_html_(), (tmp_path / "buckling.html").read_text("utf-8")):
        assert f">{buckling.force:.6g}<" in html


def test_a_shape_with_no_notch_is_shown_whole(tmp_path):
    corners = [fn.Line(to=(4, 0)), fn.Line(to=(4, 2), name="$end<"), fn.Line(to=(0, 2))]
    outline = fn.Outline(start=(0, 0), edges=[*corners, fn.Line(to=(0, 0), name="wall")])
    result = fn.solve(fn.CustomShape(outline=outline), STEEL, CLAMPED, "plane_stress", tol=0.01)
    assert len(result.plot("mesh").axes) == 1
    result.report(tmp_path / "plain.html")
    assert (tmp_path / "plain.html").read_text("utf-8").count("<img") == 4
    with pytest.raises(fn.NotDefinedError, match="notch"):
        result.plot("bisector")


@pytest.mark.parametrize(
    ("kind", "options", "reason"),
    [
        ("stres", {}, "Did you mean 'stress'"),
        ("sed", {"component": "xx"}, "no such option"),
        ("stress", {"component": "mises"}, "von_mises"),
        ("stress", {"view": "zoom"}, "'notch'"),
        ("stress", {"z": 0.1}, "solid"),
        ("stress", {"notch": "top"}, "no notch 'top'"),
        ("mesh", {"radius": 0}, "radius = 0"),
        ("history", {}, "linear"),
        ("plastic_zone", {}, "ElastoPlastic"),
        ("front", {}, "solid"),
    ],
)
def test_bad_requests(tmp_path, kind, options, reason):
    with pytest.raises(fn.InputError, match=reason):
        solved(strip()).plot(kind, tmp_path / "a.png", **options)
    assert not list(tmp_path.iterdir())
