from openpyxl import load_workbook

from engine.run import run
from models.benchmarks.problem import BenchmarkProblem


def test_a_test_is_set_up_run_and_exported_and_the_plans_are_untouched(desk, person, tmp_path):
    desk.open("wildwood", "benchmark")
    before = desk.project.fingerprint("plan")
    desk.choose("Function", "ackley")
    desk.choose("Method", "DE")
    desk.click("Advanced")
    typed = {"Dimensions": 3, "Generations": 40, "Runs": 2, "Shift (seed)": 4, "Step size (F)": 0.7}
    for name, value in typed.items():
        desk.type(name, str(value))
    report = desk.run()

    problem, settings = BenchmarkProblem("ackley", 3, shift=4), {"population": 50, "F": 0.7}
    wanted = [run(problem, "de", evaluations=2050, seed=s, settings=settings) for s in (1, 2)]
    assert report.table("runs").column("objective").values == tuple(r.objective for r in wanted)
    assert desk.project.fingerprint("plan") == before

    person.files.append(tmp_path / "test.xlsx")
    desk.click("Export to Excel")
    desk.wait()
    cells = [
        cell for row in load_workbook(tmp_path / "test.xlsx")["Every run"].values for cell in row
    ]
    assert any(isinstance(c, float) and abs(c / wanted[0].objective - 1) < 1e-12 for c in cells)


def test_another_function_drops_what_does_not_suit_it_and_undo_brings_it_back(desk):
    desk.open("wildwood", "benchmark")
    desk.click("Advanced")
    for name in ("Dimensions", "Focus, for FDE", "Rotation (seed)"):
        desk.type(name, "3")
    before = desk.project
    desk.choose("Function", "g08")
    assert desk.run().figures["dimensions"] == 2
    desk.press("Ctrl+Z")
    assert desk.project.benchmark == before.benchmark


def test_half_a_range_is_explained(desk):
    page = desk.open("coastal-supply", "benchmark")
    desk.click("Advanced")
    desk.type("Lower bound", "-1")
    desk.click("Run the test")
    desk.wait()
    assert page.banner.text.startswith("Give both bounds")
