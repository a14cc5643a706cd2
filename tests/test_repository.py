import re
import tomllib

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name


def project(root):
    return tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_the_conda_environment_installs_what_make_does(root):
    python, _, pip = yaml.safe_load((root / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    assert python == "python" + project(root)["requires-python"]
    extras = ",".join(project(root)["optional-dependencies"])
    assert pip == {"pip": ["--requirement requirements.lock", f"--editable .[{extras}]"]}


def test_the_lock_meets_every_range(root):
    locked = [Requirement(line) for line in (root / "requirements.lock").read_text().splitlines()]
    extras = project(root)["optional-dependencies"].values()
    for wanted in map(Requirement, project(root)["dependencies"] + sum(extras, [])):
        pins = [str(pin.specifier)[2:] for pin in locked if pin.name == canonicalize_name(wanted.name)]
        assert pins and all(pin in wanted.specifier for pin in pins), wanted


def test_links_between_pages_and_notebooks_lead_somewhere(root):
    pages = [
        root / "README.md",
        *root.glob("docs/*.md"),
        *root.glob("data/*.md"),
        *root.glob("notebooks/*.ipynb"),
    ]
    for page in pages:
        for target in re.findall(r"\]\(([\w./-]+\.\w+)(?:#[\w-]+)?\)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
