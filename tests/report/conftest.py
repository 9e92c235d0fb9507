"""Sample documents, and a real TeX run to measure them by."""

import math
import random
import re
import shutil
import subprocess

import pytest

from stability.notation import parse, tree
from stability.report import document as d
from stability.report import figures as f
from stability.report import mathematics as m
from stability.report.inline import Code, Reference, emphasis
from stability.report.writers import render

NAMES = ["beta_hv", "mu1_h", "I1", "vartheta_3", "Lambda", "S", "M", "W_H", "omega", "p", "Susceptible_Human", "k_12"]
THESIS = r"""\documentclass[12pt]{report}\usepackage[textwidth=14cm]{geometry}
\usepackage{amsmath,amssymb,array,booktabs,longtable,tikz}
\begin{document}\chapter{Analysis}\input{part}\end{document}"""


@pytest.fixture
def overflow(tmp_path):
    """Compile a document, and give the most by which a line or a page overflows, in points."""
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")

    def measure(document, fragment=False):
        (tmp_path / "main.tex").write_text(THESIS)
        (tmp_path / ("part.tex" if fragment else "main.tex")).write_text(render(document, "latex", fragment=fragment))
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "main.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True)
        log = (tmp_path / "main.log").read_text(errors="replace")
        assert done.returncode == 0, log[log.find("\n!") :][:600]
        assert "Missing character" not in log
        return max(map(float, re.findall(r"Overfull \\[hv]box \(([\d.]+)pt", log)), default=0)

    return measure


def random_formula(generator, size):
    if size <= 1:
        return parse(generator.choice([*NAMES, "2", "3.02e-6"]))
    kind = generator.choice("++++***//rpf")
    if kind in "+*":
        count = generator.randint(2, min(size, 7))
        parts = [random_formula(generator, size // count) for _ in range(count)]
        if kind == "+":
            return tree.add((generator.choice((1, 1, -1)), part) for part in parts)
        return tree.multiply((1, part) for part in parts)
    form = {"/": "x/y", "r": "sqrt(x + y)", "p": "x^y", "f": "max(x, exp(abs(y)))"}[kind]
    return tree.substitute(parse(form), {name: random_formula(generator, size // 2) for name in "xy"})


@pytest.fixture
def crowded():
    """A document of long random formulas in every place where mathematics can stand."""

    def build(seed):
        generator = random.Random(seed)

        def long(size):
            return random_formula(generator, size)

        parts = []
        for size in (8, 20, 40, 90):
            square = m.matrix([[long(size // 4) for _ in range(3)] for _ in range(3)])
            parts += [
                d.display(m.chain(long(3), long(size), long(size)), label=f"e{size}"),
                d.display(*(m.chain(m.derivative(name), long(size)) for name in NAMES[2:6])),
                d.paragraph("So ", long(size // 2), ", and ", long(size), " as well."),
                d.items(
                    [d.callout("note", "Note", d.display(m.chain("J", square), m.group([long(size), long(size)])))]
                ),
                d.table(None, [[long(size // 2), "words " * size, long(size // 4), ("as ", long(size))]] * 2),
            ]
        return d.Document("Long", d.blocks(parts))

    return build


def mpox():
    moves = (
        "-,S_H,pi_H*(1-p);S_H,E_H,(xi_1*I_R+xi_2*I_H)*S_H/N_H;S_H,V_H,vartheta_1*S_H;V_H,S_H,omega_1*V_H;"
        "Q_H,S_H,psi*Q_H;E_H,I_H,sigma_1*E_H;E_H,Q_H,sigma_2*E_H;Q_H,I_H,zeta*Q_H;I_H,R_H,lambda*I_H;"
        "R_H,V_H,vartheta_2*R_H;-,V_H,pi_H*p;S_R,E_R,xi_3*I_R*S_R/N_R;S_R,V_R,vartheta_3*S_R;V_R,S_R,omega_2*V_R;"
        "E_R,I_R,sigma_3*E_R;-,V_R,pi_R;I_H,-,delta_H*I_H;Q_H,-,delta_H*Q_H;I_R,-,delta_R*I_R"
    )
    states = [f"{letter}_H" for letter in "SEIQRV"] + [f"{letter}_R" for letter in "SEIV"]
    triples = [move.split(",") for move in moves.split(";")] + [(s, "-", f"mu_{s[-1]}*{s}") for s in states]
    flows = [f.FlowArrow(a.strip("-") or None, b.strip("-") or None, parse(rate)) for a, b, rate in triples]
    return f.Diagram(states, flows, ["E_H", "I_H", "Q_H", "E_R", "I_R"], [("I_R", "S_H"), ("I_H", "S_H")])


def seirs():
    flows = [
        f.FlowArrow(a, b, parse(rate))
        for a, b, rate in zip("SEIR", "EIRS", ["beta*S*I/N", "sigma*E", "gamma*I", "w*R"])
    ]
    flows += [
        f.FlowArrow(None, "S", parse("Lambda")),
        *(f.FlowArrow(state, None, parse(f"mu*{state}")) for state in "SEIR"),
    ]
    return f.Diagram("SEIR", flows, "EI")


@pytest.fixture
def diagrams():
    return seirs(), mpox()


def gallery():
    t = [step / 50 for step in range(2001)]
    s, i = ([4e5 + 3e5 * math.exp(-x / 9) * wave(x) for x in t] for wave in (math.cos, math.sin))
    time, big_s, big_i = (f.Axis(parse(name)) for name in "tSI")
    series = [f.Line(t, s, parse("S")), f.Line(t, i, parse("I"), "dashed", 0.4), f.Rule(y=4e5, label=m.marked("S"))]
    field = [(x * 1e5, y * 1e5) for x in range(2, 8) for y in range(2, 8)]
    arrows = f.Arrows(field, [(4e5 - y, x - 4e5) for x, y in field])
    phase = [arrows, f.Line(s, i, thin=True), f.Markers([4e5], [4e5], "equilibrium", filled=False)]
    circle = [[wave(math.tau * k / 90) for k in range(91)] for wave in (math.cos, math.sin)]
    roots = f.Markers([-0.5, -0.5, 1.2], [0.4, -0.4, 0], "eigenvalues", "cross")
    half = f.Shading([-math.inf, 0, 0, -math.inf], [-math.inf, -math.inf, math.inf, math.inf], "stable")
    steps = [k / 20 for k in range(1, 41)]
    grid = f.Grid(
        steps, steps, [[(x * y > 0.5) + (x * y > 1.5) for x in steps] for y in steps], ["none", "$1 & <b>", "two"]
    )
    real, imaginary = (f.Axis(m.operator(part, "lambda")) for part in ("Re", "Im"))
    return f.Plot(
        [
            f.Panel(series, time, f.Axis("people"), "(a) in time"),
            f.Panel(phase, big_s, big_i),
            f.Panel([f.Shading(*circle, "stable"), roots], real, imaginary, equal=True),
            f.Panel([half, roots], real, imaginary),
            f.Panel([grid], f.Axis(parse("beta")), f.Axis(parse("gamma"))),
            f.Panel([f.Bars([parse(name) for name in NAMES[:5]], [1, 0.52, -0.03, -0.4, -0.98])], f.Axis("index")),
        ]
    )


@pytest.fixture
def sample():
    return chapter


def chapter(title="A model", language="en", figures=True):
    rates = {"S": "Lambda - beta*S*I/N - mu*S", "I": "beta*S*I/N - (gamma + mu)*I", "R": "gamma*I - mu*R"}
    jacobian = m.matrix([["-mu", "-beta*S/N", 0], [0, "beta*S/N - k_1", 0], [0, "gamma", "-mu"]])
    endemic = m.group(["k_1*N/beta", "mu*(R0 - 1)/beta", "gamma*(R0 - 1)/beta"])
    meaning = "rate at which infected people recover and gain an immunity that lasts for the rest of their lives"
    model = d.section(
        "Model",
        d.paragraph("The ", emphasis("model"), " has ", parse("0 < p < 1 and R0 > 1.5"), " in ", Code("a_b --x"), ":"),
        d.display(*(m.chain(m.derivative(state), rate) for state, rate in rates.items()), label="model", end="."),
        d.table(
            ["Symbol", "Meaning", "Value"],
            [[parse("gamma"), meaning, 3.02e-6], [parse("beta_hv"), "biting rate", complex(-0.25, 1.5)]],
            align="llr",
            caption="Parameters",
            label="parameters",
        ),
        [d.figure(seirs(), "Flows"), d.figure(mpox(), "Mpox")] * figures,
    )
    stability = d.section(
        ("Stability of ", m.marked("E")),
        d.paragraph(
            "By ", Reference("model"), " and Table ", Reference("parameters"), ", ", m.chain("J", jacobian), "."
        ),
        d.display(m.chain(m.marked("E"), m.group(map(m.marked, "SIR")), endemic), end=","),
        d.display(
            m.chain(m.characteristic("lambda", parse("J")), "(lambda + mu)*(lambda^2 + mu*R0*lambda + k_1*mu*(R0 - 1))")
        ),
        d.display(m.chain(m.at_step("S_H", "n+1"), m.with_marks(parse("S^2*exp(-a*I) + sqrt(abs(I)/2)"), "SI"))),
        d.theorem(d.paragraph(m.marked("E"), " is stable if ", parse("R0 > 1"), "."), title="local stability"),
        d.proof(
            "The Routh array is",
            d.table(None, [[parse("lambda^2"), 1, parse("k_1/mu")], [parse("lambda"), parse("mu*R0")]], align="c"),
            d.items(["No sign changes.", d.display("max(a/b, (1 + a/b)^2) < 1 or p > 1")], ordered=True),
            "So every root has a negative real part.",
        ),
        d.callout("warning", "Warning", "The total is not constant."),
        d.figure(gallery(), "Plots") if figures else None,
    )
    return d.Document(title, (model, stability), "A textbook (2020)", language)
