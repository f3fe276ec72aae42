"""Results are plain data: they pickle, and their pages are made without any solver."""

import pickle
import pickletools
import re

import pytest
from pytest import approx

import outlast
from outlast import Component, analyze, load, series
from outlast.report.html import as_html
from outlast.report.language import language
from outlast.report.pages import document_of

STATION = "pumping-station/station.yaml"
CALLS = {
    "analyze": lambda e: analyze(load(e / STATION), curves=True),
    "analyze a tree": lambda e: analyze(load(e / "fault-tree/cooling.yaml"), curves=True),
    "simulate": lambda e: outlast.simulate(load(e / "compressor-hall/hall.yaml"), runs=50),
    "improve": lambda e: outlast.improve(load(e / STATION), target=0.95),
    "maintain": lambda e: outlast.maintain(load(e / STATION), 4000, 500, system_floor=0.9),
    "maintain at least cost": lambda e: outlast.maintain(load(e / "conveyor/line.yaml"), optimize=True),
    "fit": lambda e: outlast.fit(e / "pumping-station/valves.csv"),
    "growth": lambda e: outlast.growth(e / "life-data/prototype.csv"),
    "fleet": lambda e: outlast.fleet(e / "cooling-water/orders.csv", e / "cooling-water/assets.csv", ahead=8760),
    "feeder": lambda e: outlast.feeder(e / "town-feeder"),
    "adequacy": lambda e: outlast.adequacy(e / "island-grid/units.csv", load=35),
    "outages": lambda e: outlast.outages(e / "town-feeder/outage-log.csv", customers=1325),
    "predict": lambda e: outlast.predict(e / "controller-board/parts.csv"),
    "calc": lambda e: outlast.calc("sequential-test", acceptable=2000, rejectable=1000),
}
ENGINES = re.compile(r"outlast\.(solvers\.(?!plan$)|logic|simulation\.(job|plant|runs)|system\.study)")


def page(result):
    return as_html(document_of(result), language("ru"))


def engines_in(pickled):
    return {text for _, text, _ in pickletools.genops(pickled) if isinstance(text, str) and ENGINES.match(text)}


@pytest.mark.parametrize("name", CALLS)
def test_a_result_holds_no_engine_and_gives_the_same_page_after_pickling_with_none_to_hand(name, examples, monkeypatch):
    result = CALLS[name](examples)
    pickled, before = pickle.dumps(result), page(result)
    assert engines_in(pickled) == set()
    for engine in ("solvers.planner.Planner", "logic.diagram.Diagram", "simulation.plant.Layout"):
        monkeypatch.setattr(f"outlast.{engine}.__init__", lambda *_, engine=engine: pytest.fail(f"it ran {engine}"))
    again = pickle.loads(pickled)
    assert (again.to_dict(), page(again)) == (result.to_dict(), before)


def test_an_analysis_has_curves_only_when_asked_and_they_change_no_figure(examples, tmp_path):
    model = load(examples / STATION)
    plain, drawn = analyze(model, [700, 2000]), analyze(model, [700, 2000], curves=True)
    assert (plain.curves, plain.to_dict()) == (None, drawn.to_dict())
    mission, with_repair = drawn.curves.mission, drawn.curves.with_repair
    assert mission.reliability[0] == approx(plain.law.reliability(mission.times))
    assert with_repair.point_unavailability[-1] == approx(plain.point_unavailability[-1], rel=0.2)
    outlast.write_report(plain, tmp_path / "r.html")
    assert (tmp_path / "r.html").read_text("utf-8").count("<svg") == page(drawn).count("<svg")


def test_the_law_and_the_sets_of_an_analysis_outlive_pickling_and_are_no_part_of_it(examples):
    result = analyze(load(examples / "fault-tree/cooling.yaml"))
    first = next(result.minimal_sets())
    assert engines_in(pickle.dumps(result)) == set()
    again = pickle.loads(pickle.dumps(result))
    assert next(again.minimal_sets()) == first == result.cut_sets.top[0]
    assert again.law.reliability(result.times[0]) == approx(result.reliability[0])


def test_so_does_the_analysis_of_a_very_deep_model():
    block = Component("first", rate=1e-4)
    for i in range(3000):
        block = series(block, Component(str(i), rate=1e-4))
    assert pickle.loads(pickle.dumps(analyze(block, 1))).law.hazard(1) == approx(0.3001)


@pytest.mark.parametrize("name", ["common_cause", "attack", "HIPPS", "SmallTree"])
def test_and_that_of_open_psa_files_with_expressions_and_event_trees(name, data):
    result = analyze(load(data / f"fault-trees/features/{name}.xml"))
    assert analyze(pickle.loads(pickle.dumps(result)).model).to_dict() == result.to_dict()
