import subprocess
import sys

import pytest

from stability.errors import InputError
from stability.model import Model
from stability.notation import parse, substitute
from stability.notation.sizes import check_size

# Each case runs under a memory cap, and is timed in processor seconds so that a busy machine does not fail it.
SCRIPT = r"""
import resource, time, functools, sympy
from stability.errors import InputError
from stability.model import Model
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
a, b, c, d = sympy.symbols("a b c d")
def chain(first, rule, count):
    return {"d0": first} | {f"d{i + 1}": rule.replace("#", f"d{i}") for i in range(count)}
def repeat(step, count):
    return functools.reduce(lambda value, _: step(value), range(count), a)
formulas = [
    "9^9^9^9", "(" * 10000 + "a" + ")" * 10000, "(a+b+c+d)^100000", "(a+b+c+d)^900", "((a^99)^99)^99", "1e999999999",
    "1e-999999999", "9" * 5000, "a" + "^a" * 20000, "a*" + "-" * 20000 + "a", "a+" * 500000 + "a", "2^(a + 10^9)",
    "(a+b+c+d)^100*(e+f+g+h)^100", "*".join(f"(a{i}+b{i})" for i in range(40)), "exp(10^9*log(9))", "exp(exp(exp(9)))",
    "β" + "(" * 10000, r"\frac{" * 10000, "β^9^9^9^9", "1/(2 - 2)",
    (a + b + c + d) ** 100000, sympy.Pow(9, sympy.Pow(9, 9**9, evaluate=False), evaluate=False),
    sympy.Integer(10) ** 9999, sympy.Float("1e400"), repeat(lambda x: sympy.Add(x, x, evaluate=False), 60),
    repeat(lambda x: sympy.Add(x, b, evaluate=False), 3000),
]
tables = [chain("a", "# + #", 60), chain("a + b", "#*#", 60), chain("9", "#^9", 60), chain("a", "# + 1", 5000)]
cases = [({"S": item}, {}) for item in formulas] + [({"S": "d60"}, table) for table in tables]
cases += [({f"S{i}": "1" for i in range(5000)}, {}), ({f"S{i}": "d15" for i in range(900)}, chain("a", "# + #", 15))]
for index, (equations, definitions) in enumerate(cases):
    start = time.process_time()
    try:
        Model(equations, definitions=definitions)
        print(index, "was accepted")
    except InputError:
        if time.process_time() - start > 2:
            print(index, "was slow")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
def test_what_is_past_a_limit_is_refused_quickly():
    result = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=120)
    assert (result.stdout, result.stderr) == ("", "")


def test_abbreviations_count_as_written_out():
    node = parse("a + b")
    for _ in range(50):
        node = substitute(parse("x + x"), {"x": node})
    with pytest.raises(InputError, match="names and numbers"):
        check_size(node)


def test_large_honest_models_are_within_the_limits():
    groups = range(50)
    force = {f"f{i}": " + ".join(f"beta_{i}_{j}*I{j}/(S{j} + I{j} + R{j})" for j in groups) for i in groups}
    rates = {"S": "1 - f#*S# - S#", "I": "f#*S# - 2*I#", "R": "I# - R#"}
    model = Model(
        {f"{x}{i}": rate.replace("#", str(i)) for x, rate in rates.items() for i in groups}, definitions=force
    )
    assert (len(model.states), len(model.parameters)) == (150, 2500)
    assert len(parse(" + ".join(f"k{i}*S" for i in range(5000))).parts) == 5000
    check_size(parse("*".join(f"g{i}/(g{i} + mu)" for i in range(100))))
    check_size(parse("S^0.123456789*(1 - p)^365*exp(-20000*I)"))
