"""`--plain`: the classes as written play every experiment, and the output says when they do not."""

import json
import shlex
from pathlib import Path

import pytest
from support import command, verify

import bandits
from bandits.engine.records.record import with_proofs
from bandits.engine.scheduling.journal import Journal
from bandits.engine.scheduling.processes import Processes
from bandits.engine.scheduling.threads import Threads

SIZE = "-n 20000 --runs 2"
VERIFY = f"verify th-ucb --means 0.9,0.5 {SIZE}"
TUNED = [
    VERIFY,
    f"{VERIFY} --algorithm thompson",
    f"compare ucb thompson --means 0.9,0.5 {SIZE}",
    f"sweep th-ucb --vary alpha=3,4 --means 0.9,0.5 {SIZE}",
    f"hunt th-ucb --budget 8 --scenario one-good-arm --set arms=2 {SIZE}",
]
OWN = """
from dataclasses import replace
import bandits.authoring as b
from draft import THEOREM

STEP = b.Step("at most n", "inequality", lambda v: v.n * 0 + v.regret)
THEOREM = replace(THEOREM, proof=b.proof(lambda r: {"x": 0}, [STEP]))
"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def watched(monkeypatch):
    """Whether each batch that is run is plain, and the work that each journal is opened for."""
    plain, journals = [], []

    def watch(owner, method, note):
        original = getattr(owner, method)

        def watching(self, first, *rest):
            note(first)
            return original(self, first, *rest)

        monkeypatch.setattr(owner, method, watching)

    for runner in (Threads, Processes):
        watch(runner, "run", lambda batches: plain.extend(b.experiment.plain for b in batches))
    watch(Journal, "__init__", journals.append)
    return plain, journals


def record_of(line):
    done = command(*shlex.split(line), "--json", "--no-plot")
    assert done.status in (0, 1), done.err
    return json.loads(done.out)


def paths(record):
    return {result["path"] for result in with_proofs(record["results"])}


@pytest.mark.full_size
@pytest.mark.parametrize(
    "line",
    [
        *TUNED,
        f"{VERIFY} --control",
        "proof th-ucb --means 0.9,0.5 -n 50 --runs 2",
        "proof th-ucb --means 0.9,0.5 -n 50 --runs 2 --control",
        "hunt proved.py --budget 8 -n 100 --runs 2 --jobs 1",
    ],
)
def test_it_reaches_every_run_journal_and_recorded_command(line, watched):
    command("new", "draft", "--long")
    Path("proved.py").write_text(OWN)
    (plain, journals), record = watched, record_of(f"{line} --plain")
    results = with_proofs(record["results"])
    assert plain and all(plain)
    assert paths(record) == {"plain"}
    assert len(results) == 2 or "proved.py" not in line
    commands = [
        each["command"] for each in (*record["theorems"].values(), *results) if "command" in each
    ]
    assert commands and all("--plain" in each.split() for each in commands)
    # A generation with no new candidate has nothing to keep.
    assert all("--plain" in work for work in journals if work != "hunt [] []")


@pytest.mark.parametrize("line", TUNED)
def test_the_output_names_the_tuned_paths_that_played(line):
    def printed(*flags):
        return " ".join(command(*line.split(), "--no-plot", *flags).out.split())

    tuned = paths(record_of(line)) - {"plain"}
    assert tuned and all(name in printed() for name in tuned)
    assert printed().count("--plain runs the classes as written.") == 1
    assert "classes as written" not in printed("--plain")


@pytest.mark.full_size
def test_it_reaches_theorems_that_run_in_other_processes():
    asked = ("th-ucb", "rem-moss", "rem-thompson", "th-exp3", "--means", "0.9,0.5", *SIZE.split())
    assert paths(verify(*asked, "--jobs", 2)[1]) != {"plain"}
    assert paths(verify(*asked, "--jobs", 2, "--plain")[1]) == {"plain"}


def test_it_reaches_a_cluster():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
        line = f"{VERIFY} --scheduler {cluster.scheduler_address}"
        assert paths(record_of(line)) == paths(record_of(VERIFY)) != {"plain"}
        assert paths(record_of(f"{line} --plain")) == {"plain"}


def test_a_report_under_it_reuses_no_tuned_record(watched):
    record_of(VERIFY)
    refused = command("report", "bandits-out", "--plain")
    assert refused.status == 2 and "th-ucb was made without --plain" in refused.err

    watched[0].clear()
    asked = ("report", "bandits-out", "th-ucb", "--plain")
    assert "0 reused, 1 run" in command(*asked, "-n", 100, "--runs", 2).out
    assert watched[0] and all(watched[0])
    for name in ("th-ucb", "th-ucb-proof"):
        assert paths(bandits.load(f"bandits-out/{name}.json").record) == {"plain"}
    assert "2 reused, 0 run" in command(*asked).out


@pytest.mark.parametrize(
    ("function", "arguments", "keywords"),
    [
        (bandits.verify, ["th-ucb"], {"means": [0.9, 0.5]}),
        (bandits.proof, ["th-ucb"], {"means": [0.9, 0.5]}),
        (bandits.compare, ["ucb"], {}),
        (bandits.sweep, ["th-ucb", "alpha=3,4"], {"means": [0.9, 0.5]}),
        (bandits.hunt, ["th-ucb"], {"budget": 8}),
    ],
    ids=["verify", "proof", "compare", "sweep", "hunt"],
)
def test_the_functions_take_it(function, arguments, keywords, watched):
    record = function(*arguments, **keywords, horizon=100, runs=2, plain=True).record
    assert paths(record) == {"plain"}
    assert watched[0] and all(watched[0])


def test_check_takes_it_too():
    player = Path(__file__).parents[2] / "examples" / "my_ucb.py"
    checked = bandits.check(str(player), against="ucb", plain=True)
    assert checked and paths(checked.record) == {"plain"}


def test_work_that_is_too_long_under_it_points_to_the_flag():
    refused = command("verify", "th-ucb", "--means", "0.9,0.5", "-n", "1e15", "--plain")
    assert refused.status == 2 and "Leaving out --plain may help" in refused.err
