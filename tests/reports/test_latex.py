import shutil
import subprocess

import pytest

from xcheck.reports.latex import latex
from xcheck.reports.latex.escaping import escaped


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("R&D_50%", r"R\&D\_50\%"),
        ("<b>[/bold]", r"\textless{}b\textgreater{}{[}/bold{]}"),
        ("\\input{x}", r"\textbackslash{}input\{x\}"),
        ("a\n", r"a\textbackslash{}n"),
        ("Göße\u0301", r"G\"{o}\ss{}\'{e}"),
        ("算", r"\xcheckchar{7B97}"),
    ],
)
def test_names_stay_text(text, source):
    assert escaped(text) == source


def test_a_finding_has_a_timeline_a_table_and_its_sentence(scene_named):
    source = latex(scene_named("small"))
    assert source.startswith(r"% Needs \usepackage{booktabs} and \usepackage{tikz}.")
    assert source.count("rectangle") == 4
    assert r"s1 & {\fboxsep=2pt\fbox{3}} & 4 & 2 & 5 & 2 & 3 \\" in source
    assert r"could take \{b, d\} = 4 + 5 = 9." in source


def test_the_source_is_plain_ascii(any_scene):
    source = latex(any_scene).replace("\n", "")
    assert source.isascii()
    assert source.isprintable()


def test_every_scene_compiles(all_scenes, tmp_path):
    if not (shutil.which("pdflatex") and shutil.which("kpsewhich")):
        pytest.skip("pdflatex is not on the PATH")
    if subprocess.run(["kpsewhich", "tikz.sty", "booktabs.sty"], capture_output=True).returncode:
        pytest.skip("the LaTeX packages tikz and booktabs are not installed")
    body = "\\clearpage\n".join(map(latex, all_scenes))
    preamble = r"\documentclass{article}\usepackage{booktabs}\usepackage{tikz}"
    (tmp_path / "paper.tex").write_text(f"{preamble}\\begin{{document}}\n{body}\\end{{document}}\n")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "paper.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert run.returncode == 0, run.stdout[-2000:]
    assert "Missing character" not in (tmp_path / "paper.log").read_text(errors="replace")
