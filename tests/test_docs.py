import re
import runpy
from pathlib import Path

from hubline import read_scenario, write_scenario
from hubline.scenario.folder import scenario_files

ROOT = Path(__file__).parents[1]


def test_the_python_example_runs(town, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_scenario(town, "city")
    Path("example.py").write_text(
        re.search(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.S)[1]
    )
    runpy.run_path("example.py", run_name="__main__")
    assert capsys.readouterr().out == "8.0 500.0\n"
    assert read_scenario("city-retimed") != town


def test_every_column_of_a_scenario_is_documented(town):
    rows = {
        line.split("`")[1]: line for line in (ROOT / "docs/files.md").read_text("utf-8").splitlines() if "| `" in line
    }
    for name, content in scenario_files(town).items():
        if name.endswith(".csv"):
            assert set(content.decode("utf-8-sig").splitlines()[0].split(",")) <= set(re.findall(r"\w+", rows[name])), (
                name
            )


def test_every_link_leads_somewhere():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
