import math
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.path import Path as Outline
from matplotlib.text import Text
from network.route_cities import grid, two_way, with_lines
from PIL import Image
from report_samples import bus, town, write_run, write_scenario

from tndp.io.native.instance import write_instance
from tndp.io.native.lines import write_lines
from tndp.model import route_along
from tndp.model.config import DesignSettings, ModelSettings
from tndp.report.comparison.cells import voronoi_cells
from tndp.report.design.feeder_map import write_feeder_map
from tndp.report.study.figures import write_figures
from tndp.report.study.maps import street_frequencies, write_map, write_pool_map
from tndp.study.best_plan import assign_best_plan


@pytest.fixture
def drawn(monkeypatch):
    """The figures that get rendered, in order."""
    figures, draw = [], FigureCanvasAgg.draw

    def record(canvas):
        figures.append(canvas.figure)
        draw(canvas)

    monkeypatch.setattr(FigureCanvasAgg, "draw", record)
    return figures


def words(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


def test_figures_show_medians_and_bands_by_evaluations(tmp_path, drawn):
    write_instance(town(), tmp_path / "instance")
    folders = [write_run(tmp_path, "pso", seed, [900, final]) for seed, final in enumerate([700, 800, 890])]
    folders += [write_run(tmp_path, "annealing", seed, [math.nan, 750, 650], step=20) for seed in range(3)]
    write_figures(folders, tmp_path / "figures", tmp_path / "instance")

    pso, _, comparison = drawn
    assert [line.get_label() for line in pso.axes[1].lines] == ["CR1", "CR2", "CR3"]
    curves = {line.get_label(): line.get_xydata().tolist() for line in comparison.axes[0].lines}
    assert curves == {"PSO": [[50, 900], [100, 800]], "Annealing": [[40, 750], [60, 650]]}
    assert set(comparison.axes[0].collections[0].get_paths()[0].vertices[:, 1]) == {700, 890, 900}
    assert all("Demand is modelled" in words(figure) for figure in drawn)
    for name in ("pso", "annealing", "comparison"):
        path = tmp_path / f"figures/{name}.png"
        assert path.stat().st_size < 100_000
        with Image.open(path) as image:
            assert len(image.getcolors()) > 10


def test_a_run_that_kept_the_fleet_cap_only_at_its_end_is_drawn(tmp_path, drawn):
    write_instance(town(), tmp_path / "instance")
    write_figures(
        [write_run(tmp_path, "ga", 1, [math.nan, 800])], tmp_path / "figures", tmp_path / "instance"
    )
    (line,) = drawn[-1].axes[0].lines
    assert (line.get_xydata().tolist(), line.get_marker()) == ([[100, 800]], "o")
    assert "No conclusion" in words(drawn[-1])


@pytest.mark.parametrize("existing", [True, False])
def test_the_map_shows_the_best_run(tmp_path, drawn, existing):
    folders = write_scenario(tmp_path, town(existing=existing, geographic=existing, name=r"$\nosuch{$"))
    write_map(assign_best_plan(folders, tmp_path / "instance", ModelSettings()), tmp_path / "map.png")
    (figure,) = drawn
    assert len(figure.axes) == 1 + existing
    # 4 buses an hour, both ways along 4 km, each way in 12 minutes and 3 of layover.
    for text in ("GA, seed 1", "2 buses · 32 vehicle-km", "Demand is modelled", r"Survey of $\nosuch{$"):
        assert text in words(figure)


def test_the_pool_map_has_a_panel_for_each_type(tmp_path, drawn):
    instance = town()
    write_instance(instance, tmp_path / "instance")
    pool = [bus(instance, name, path, 0) for name, path in {"A1": [0, 1], "B1": [1, 4], "B2": [3, 4]}.items()]
    write_lines(pool, instance, tmp_path / "pool.csv")
    write_pool_map(tmp_path / "instance", tmp_path / "pool.csv", tmp_path / "pool.png")
    titles = [axes.get_title("left") for axes in drawn[0].axes]
    assert titles == ["A: direct (1 route)", "B: along corridors (2 routes)", "C: existing (0 routes)"]


def test_a_street_sums_its_lines_in_the_busier_direction():
    instance = town()
    one_way = route_along(instance.links, "2", [[2, 1, 4]]).with_frequency(5)
    assert street_frequencies([bus(instance, "1", [0, 1, 2], 4), one_way]) == {
        (0, 1): 4,
        (1, 2): 9,
        (1, 4): 5,
    }


def test_a_cell_holds_only_places_that_are_nearest_to_its_zone():
    rng = np.random.default_rng(1)
    zones, places = rng.uniform(0, 10, (60, 2)), rng.uniform(-3, 13, (3000, 2))
    distance = np.linalg.norm(places[:, None] - zones, axis=2)
    inside = np.column_stack([Outline(cell).contains_points(places) for cell in voronoi_cells(zones)])
    place, zone = inside.nonzero()
    assert (distance.argmin(axis=1)[place] == zone).all()
    assert inside.any(axis=1)[distance.min(axis=1) < 0.3].all()
    assert not inside.any(axis=1)[distance.min(axis=1) > 3].any()


@pytest.mark.parametrize("points", [[[1, 1]], [[0, 0], [1, 0], [2, 0]], [[0, 0], [0, 0], [1, 1]]])
def test_zones_alone_in_a_row_or_in_one_place_get_cells(points):
    cells = voronoi_cells(np.array([*points, [math.nan, math.nan]]))
    assert all(Outline(cell).contains_point(point) for cell, point in zip(cells, points, strict=False))
    assert len(cells[-1]) == 0


def test_a_feeder_map_names_the_districts_lines_and_marks_the_stops_that_they_leave(tmp_path, drawn):
    city = grid(5)
    rail = replace(two_way(city, "R", [0, 5, 10], 6), fixed=True)
    local, through = two_way(city, "$1$", [0, 1, 2], 4), two_way(city, "Far", range(20, 25), 2)
    city = with_lines(city, rail, local, through)
    step = math.dist(*city.nodes.xy[:2])
    settings = DesignSettings(feeder=city.nodes.ids[0], feeder_km=2.5 * step)
    write_feeder_map(city, tmp_path, settings, tmp_path / "none.png")
    assert len(drawn[-1].axes) == 1 and "No design" in words(drawn[-1])

    write_lines((two_way(city, "$1$ (edited)", [0, 1], 7.5), through), city, tmp_path / "lines.csv")
    write_feeder_map(city, tmp_path, settings, tmp_path / "map.png")
    today, design = drawn[-1].axes
    assert "$1$: 4 an hour" in words(today) and "$1$ (edited): 7.5 an hour" in words(design)
    assert "Far" not in words(drawn[-1]) and "No service within" not in words(today)
    (lost,) = (marks for marks in design.lines if marks.get_label().startswith("No service"))
    assert step > 0.4 and lost.get_xydata().tolist() == [city.nodes.xy[2].tolist()]
