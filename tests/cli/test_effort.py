import json

import pytest

MODEL = 'infected = ["I"]\n[equations]\nI = "b*I*(1 - I) - g*I"\n[[claims]]\nkind = "r0"\nvalue = "b/g"'


def test_an_undecided_result_that_ran_out_points_to_the_option(stability):
    short, usual = (stability("analyze", "sir", "--json", *more) for more in (["--effort", "1e-5"], []))
    assert json.loads(short.stdout)["r0"] is None and "--effort 0.0001" in short.stderr
    assert json.loads(usual.stdout)["r0"] and not usual.stderr


def test_the_effort_reaches_the_workers(stability, tmp_path):
    for name in ("a.toml", "b.toml"):
        (tmp_path / name).write_text(MODEL)
    assert "--effort" in stability("check", ".", "--effort", "1e-7", status=3).stderr
    assert not stability("check", ".", "--effort", "2").stderr


@pytest.mark.parametrize("factor", ["0", "nan", "much"])
def test_a_bad_effort_is_refused(stability, factor):
    assert "--effort" in stability("analyze", "sir", "--effort", factor, status=2).stderr
