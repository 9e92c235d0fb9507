import pytest

from stability.errors import InputError
from stability.notation import text
from stability.read import load


@pytest.fixture
def write(tmp_path):
    def write(content, name="model.toml"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def equations(write):
    def equations(content, name="model.txt", **options):
        return {state: text(node) for state, node in load(write(content, name), **options).model.equations.items()}

    return equations


@pytest.fixture
def refusal(write):
    def refusal(content, name="model.toml", **options):
        with pytest.raises(InputError) as caught:
            load(write(content, name), **options)
        assert name in caught.value.place
        assert caught.value.mend
        return str(caught.value)

    return refusal
