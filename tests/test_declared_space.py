"""Whatever the results declare gives a verdict that is not flagged, or a clear refusal."""

import contextlib
import shlex

import pytest
from declared_space import SUBJECTS, CheckedProcess, Ending, draw, fault

# Each of these once failed.
FOUND = """
verify th-two-point --set d=50 -n 300 --runs 32
verify th-one-point --set d=5 --scenario cones -n 2000
verify rem-dueling --means 0.5,0.49 -n 10000
proof th-exp2john --scenario cube -n 300 --runs 32 --set eta=1e-7
proof th-exp4-mixing --scenario policies -n 300 --runs 32 --set gamma=1e-9
proof th-ucb --scenario poisson -n 300 --set sigma=1e12 --runs 32
proof th-theta-regret --scenario nested -n 40 --set contexts=256 --runs 3
proof th-osmd2 --scenario sunken-bowl -n 300 --set eta=100 --runs 32
hunt rem-covariates --scenario crossing --set bins=1e12 -n 5 --budget 10
verify rem-many-armed --scenario scarce --set beta=0.141 -n 183392 --runs 40
verify rem-many-armed --scenario scarce --set beta=1.1 -n 30000 --runs 100
verify rem-simple-regret --scenario one-good-arm --set level=0.0715 \
    --set raised=0.9999999999999999 -n 88 --slide
verify rem-kl-ucb --means 1,1,0 --runs 50 --set alpha=1000 -n 23408
verify th-exp3-rebel --algorithm ucb
"""


@pytest.fixture(scope="module")
def process():
    with contextlib.closing(CheckedProcess()) as process:
        yield process


def assert_sound(process, words):
    found = fault(words, process.run(words))
    assert not found, f"bandits {shlex.join(words)}\n{found}"


@pytest.mark.parametrize("line", FOUND.strip().splitlines())
def test_a_command_that_was_found(process, line):
    assert_sound(process, [*line.split(), *["--no-plot"] * ("--slide" not in line)])


@pytest.mark.parametrize("subject", SUBJECTS)
def test_one_drawn_command(process, subject):
    assert_sound(process, draw(subject, 0))


@pytest.mark.full_size
@pytest.mark.parametrize("subject", SUBJECTS)
def test_many_drawn_commands(process, subject):
    for seed in range(1, 9):
        assert_sound(process, draw(subject, seed))


@pytest.mark.parametrize(
    "ending",
    [
        Ending(1, "violated", ""),
        Ending(70, "", ""),
        Ending("a crash (-11)", "", ""),
        Ending(2, "", "Usage: bandits"),
        Ending(0, "", "RuntimeWarning: overflow"),
    ],
)
def test_these_endings_are_faults(ending):
    assert fault(["verify", "th-ucb"], ending)
