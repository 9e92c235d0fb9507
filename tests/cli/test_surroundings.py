"""Commands work where the system gives little, and end plainly where they cannot."""

import json
import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs POSIX")

REFUSE = "def refuse(*_, **__): raise {}\n"
SURROUNDINGS = {
    "fork fails": REFUSE.format("OSError(11, 'try again')") + "os.fork = refuse",
    "the second fork fails": REFUSE.format("OSError(11, 'try again')")
    + "real = os.fork\ndef once():\n    os.fork = refuse\n    return real()\nos.fork = once",
    "no semaphores": REFUSE.format("OSError(38, 'not implemented')")
    + "import _multiprocessing, multiprocessing.synchronize\n_multiprocessing.SemLock = refuse",
    "no threads": REFUSE.format("RuntimeError('no new thread')") + "import threading\nthreading.Thread.start = refuse",
    "SIGCHLD is ignored": "signal.signal(signal.SIGCHLD, signal.SIG_IGN)",
    "many files are open": "import resource\nresource.setrlimit(resource.RLIMIT_NOFILE, (2048, 2048))\n"
    "files = [open(os.devnull) for _ in range(1100)]",
}
MAIN = "from stability.cli import main\nmain()"


def run(before, program, *arguments, stdout=subprocess.PIPE):
    command = [sys.executable, "-c", f"import os, signal\n{before}\n{program}", *map(str, arguments)]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, text=True, timeout=120)


@pytest.mark.parametrize("name", SURROUNDINGS)
def test_native_steps_answer(name):
    program = "from stability.algebra.budget import interruptible\nprint([interruptible(lambda: 7) for _ in range(20)])"
    done = run(SURROUNDINGS[name], program)
    assert (done.stdout.strip(), done.stderr) == (str([7] * 20), "")


@pytest.mark.parametrize("name", SURROUNDINGS)
def test_several_files_are_checked(name, tmp_path):
    for file, value in (("a.toml", "b/g"), ("b.toml", "g/b")):
        model = f'infected = ["I"]\n[equations]\nI = "b*I*(1 - I) - g*I"\n[[claims]]\nkind = "r0"\nvalue = "{value}"'
        (tmp_path / file).write_text(model)
    done = run(SURROUNDINGS[name], MAIN, "check", tmp_path, "--json")
    assert (done.returncode, done.stderr) == (1, "")
    assert [model["claims"][0]["verdict"] for model in json.loads(done.stdout)["models"]] == ["holds", "fails"]


def test_a_fault_gives_one_plain_line():
    done = run("from stability import teaching\nteaching.routh = lambda *_, **__: {}['key']", MAIN, "routh", "1, 2")
    assert done.returncode == 4 and done.stderr.count("\n") == 1 and "fault of its own (KeyError" in done.stderr


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
@pytest.mark.parametrize("arguments", [["list"], ["analyze", "ricker", "--json"]])
def test_a_full_disk_gives_one_plain_line(arguments):
    with open("/dev/full", "w") as full:
        done = run("", MAIN, *arguments, stdout=full)
    assert done.returncode == 4 and done.stderr.count("\n") == 1 and "No space left" in done.stderr
