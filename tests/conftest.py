"""Generated examples are the same in every run, a busy machine does not fail them, and nothing is withheld."""

import inspect

import pytest
from hypothesis import HealthCheck, settings

from stability.analysis.review import Review

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def withheld(request, monkeypatch):
    """Every veto and every internal error. Any is a failure, unless the test asks for this list."""
    record, note = [], Review.note
    monkeypatch.setattr(Review, "note", lambda self, item: (record.append(item), note(self, item)))
    yield record
    asked = getattr(request.node, "function", None) and "withheld" in inspect.signature(request.function).parameters
    assert asked or not record
