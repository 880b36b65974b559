"""Runs the commands and code of the README and the walk-throughs, and compares what they print."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import PROGRAM, ROOT

BUILD = Path(PROGRAM).parent
PAGES = [
    "README.md",
    *(
        f"docs/{name}.md"
        for name in ("reproduce", "real-time", "verify-a-tool", "python", "pypsa", "nonconvex")
    ),
]
# These build the project or install it. .ci/run and tests/packages.sh run them.
BUILDS = re.compile(r"(sudo )?(make|pip install) ?")


def run_in(folder, *command):
    variables = {"PATH": f"{BUILD}:{os.environ['PATH']}", "PYTHONPATH": str(BUILD / "python")}
    done = subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_cpp(folder, code):
    (folder / "main.cpp").write_text(code)
    highs = [f"-L{lib}" for lib in BUILD.glob("highsbox*/*/*/lib*")]
    links = [
        BUILD / "libecodispatch.a",
        "-fopenmp",
        "-lfmt",
        "-lz",
        "-lzip",
        "-lexpat",
        *highs,
        "-lhighs",
        *(f"-Wl,-rpath,{d[2:]}" for d in highs),
    ]
    run_in(folder, "c++", "-std=c++20", f"-I{ROOT / 'include'}", "main.cpp", *links)
    return run_in(folder, "./a.out")


def assert_printed(shown, printed):
    """The lines that are shown come in that order. Times are not compared, and ... stands for any text."""

    def timeless(text):
        return re.sub(r"[\d.,]+ ((micro|milli)?seconds|m?s\b)", "a time", text)

    lines = iter(timeless(printed).splitlines())
    for line in filter(str.strip, timeless(shown).splitlines()):
        pattern = ".*".join(map(re.escape, line.rstrip().split("...")))
        assert any(re.fullmatch(pattern, found.rstrip()) for found in lines), f"{line}\nis not in\n{printed}"


@pytest.mark.parametrize("page", PAGES)
def test_the_page_runs(page, tmp_path):
    for name in ("data", "examples", "validation", "build"):
        (tmp_path / name).symlink_to(BUILD if name == "build" else ROOT / name)
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)
    assert blocks
    printed = ""
    for kind, code in blocks:
        if kind == "sh":
            commands = [line for line in code.splitlines() if not BUILDS.match(line)]
            printed = run_in(tmp_path, "bash", "-ec", "\n".join(commands))
        elif kind == "python":
            (tmp_path / "example.py").write_text(code)
            printed = run_in(tmp_path, sys.executable, "example.py")
        elif kind == "cpp":
            printed = run_cpp(tmp_path, code)
        elif kind == "text":
            assert_printed(code, printed)


def test_every_link_of_the_manual_leads_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings], (
                    page.name
                )


def test_every_command_has_its_version_and_an_example():
    usage = run_in(ROOT, sys.executable, "-m", "ecodispatch", "--help")
    commands = re.findall(r"^  ([a-z]+)  ", usage, re.MULTILINE)
    assert len(commands) == 14
    for command in commands:
        assert run_in(ROOT, PROGRAM, command, "--version").startswith("ecodispatch 0.")
        assert f"ecodispatch {command} " in run_in(ROOT, PROGRAM, command, "--help").partition("Example:")[2]
