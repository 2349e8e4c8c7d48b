import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parent.parent

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("BANDITS_CACHE", str(ROOT / "build" / "cache"))
os.environ["COLUMNS"] = "80"
for forcing_a_terminal in ("FORCE_COLOR", "TTY_COMPATIBLE"):
    os.environ.pop(forcing_a_terminal, None)

settings.register_profile("seeded", derandomize=True, max_examples=50, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def captions():
    """Real vote counts, where someone has put them beside the repository."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the caption contest's votes are not here")
    return folder


@pytest.fixture(autouse=True, scope="session")
def _usual_signals():
    """A background job ignores these, and so would the commands that the tests interrupt."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for name in ("SIGQUIT", "SIGHUP", "SIGTSTP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)  # A child inherits no handler.
