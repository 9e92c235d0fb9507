import pytest

from stability import InputError, Model, analyze, effort, limits

SIS = Model({"I": "beta*I*(1 - I) - gamma*I"}, infected=["I"])


def test_more_effort_decides_what_ran_out_even_if_it_is_asked_for_later(monkeypatch):
    monkeypatch.setattr(limits, "ONE_FACE", limits.Budget(100))
    with effort(1) as exhausted:
        assert analyze(SIS).endemic[0].exists_when is None
    assert "equilibria" in exhausted
    with effort(10**5):
        later = analyze(SIS)
    assert later.endemic[0].exists_when is not None
    assert analyze(SIS).endemic[0].exists_when is None


@pytest.mark.parametrize("factor", [0, -1, float("nan"), float("inf"), "2", True, None, 10**7])
def test_a_bad_effort_is_refused(factor):
    with pytest.raises(InputError, match="effort"), effort(factor):
        pass
