import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_python_example_runs(capsys):
    (example,) = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/models.md").read_text("utf-8"))
    exec(example, {})
    assert "growing" in capsys.readouterr().out.splitlines()[0]


def test_every_link_leads_somewhere():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
                assert anchor in [re.sub(r"[^\w ]", "", text).lower().replace(" ", "-") for text in headings]
