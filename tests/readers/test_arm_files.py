"""`--arms FILE`, with tables as people really save them."""

import pytest
from support import result

from bandits.engine.user_io.errors import InputError
from bandits.experiments.own_data import Data

CLEAN = 'name,mean\nCafé,0.9\n"B, two",0.125\n'


@pytest.fixture
def read(tmp_path):
    def read(content, scores=None, name="name", **more):
        (path := tmp_path / "arms.csv").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return Data(arms=path, counts=scores, name=name, **more).load().as_arms()

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        'Results, May\n\n Name , MEAN \nCafé, 0.9\n,\n"B, two",0.125\n\n',
        "name;mean\nCafé;0,9\nB, two;0,125\n",
        "sep=;\nname;mean\nCafé;90 %\nB, two;12,5%\n",
        "mean\tname\n9e-1\tCafé\n.125\tB, two\n0.5\tAverage\n",
    ],
)
def test_every_form_reads_as_the_clean_file(read, content):
    arms = read(content)
    assert (arms.means.tolist(), arms.names) == ([0.9, 0.125], ("Café", "B, two"))


@pytest.mark.parametrize(
    "content",
    ['no,yes\n"1,000",3000\n1,1\n', "no;yes\n1.000;3 000\n1;1\n", "no,yes\n1.000,3\n1,1\n"],
)
def test_counts_with_either_thousands_mark(read, content):
    assert read(content, {"no": "0", "yes": "1"}, None).means.tolist() == [0.75, 0.5]


def test_a_single_column_with_decimal_commas(read):
    assert read("mean\n0,9\n0,8\n", name=None).means.tolist() == [0.9, 0.8]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("name,score\na,1\n", "no column 'mean'; it has name, score"),
        ("name,mean,mean\na,1,1\n", "two columns named 'mean'"),
        ("name,mean,Mean\na,1,0\n", "mean=mean.*mean=Mean"),
        ("name,mean\na,0.5\n", "Found 1 arm"),
        ("name,mean\na,0.5\n\nb,\n", "row 4, column 'mean' is empty"),
        ("name,mean\na,0.5\nb,NaN\n", "row 3, column 'mean' holds 'NaN'"),
        ("name,mean\na,0.5\nb,1.2\n", "row 3, column 'mean' has mean 1.2"),
        ("name,mean\na,0,5\nb,0,2\n", "row 2 has 3 cells"),
        ("name;mean\na;0,5\nb;0.2\n", "Use one mark"),
        ("name;mean\na;1.000\nb;0\n", "could mark decimals or thousands"),
        ('mean,name\n0.5,a\n0.2,"b\n0.9,c\n', "row 3 has an unclosed quote"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not text"),
    ],
)
def test_a_fault_is_named_with_its_place(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("row", "cause"), [("0,0", "only zero"), ("-1,2", "whole"), ("1.5,2", "whole")]
)
def test_bad_counts(read, row, cause):
    with pytest.raises(InputError, match=f"row 3.*{cause}"):
        read(f"no,yes\n1,1\n{row}\n", {"no": "0", "yes": "1"}, None)


def test_scored_votes_reach_the_verdict(tmp_path):
    (path := tmp_path / "votes.csv").write_text(
        'bad,fair,good,title\n1,2,7,"two\nlines"\n5,5,0,b\n'
    )
    found = result("th-ucb", "--arms", path, "--counts", "bad=0,fair=0.5,good=1", "--name", "title")
    assert found["instance"]["means"] == pytest.approx([0.8, 0.25])
    assert (found["verdict"], found["instance"]["names"]) == ("holds", ["two\nlines", "b"])


def test_real_votes_with_quoted_line_breaks(captions):
    scores = {"unfunny": "0", "somewhat_funny": "0.5", "funny": "1"}
    arms = Data(arms=captions / "captions-559.csv", counts=scores, name="caption").load().as_arms()
    assert (arms.arms, arms.names[0]) == (138, "I can't believe my eye!")


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("arm,successes,trials\nA,300,1200\nB,5,10\n", None),
        (
            "Variant;Visitors;Conversions;Rate\nA;1.200;300;25%\nB;10;5;50%\nTotal;1.210;305;\n",
            None,
        ),
        ("name,# wins,Number of losses\nA,300,900\nB,5,5\n", None),
        ("day,group,clicks,views\n1,A,100,1000\n1,B,5,10\n2,a,200,200\n2,B,0,0\n", None),
        ("arm,clicks,orders,shown\nA,1,1,4\nB,2,1,2\n", {"successes": "orders", "trials": "shown"}),
        ("arm,reward\nB,1\nA,0\nA,0\nB,0\nA,1\na,0\n", None),
        ("arm,loss\nB,1\nA,1\nA,1\nB,0\nA,0\nA,1\n", None),
        ("action,clicked,probability\nB,TRUE,.1\nB,false,.1\nA,yes,.9\n" + "A,no,.9\n" * 3, None),
    ],
)
def test_summaries_and_logs_of_successes_are_bernoulli_arms(read, content, columns):
    arms = read(content, name=None, columns=columns)
    assert (arms.family, arms.means.tolist(), arms.names) == ("bernoulli", [0.25, 0.5], ("A", "B"))


def test_a_log_is_rescaled_as_a_whole_and_keeps_an_arm_called_average(read):
    content = "plan,spend\nbest,$30\naverage,$10\nbest,$50\naverage,$20\n"
    arms = read(content, name="plan", columns={"reward": "spend"}, rescale=True)
    assert (arms.means.tolist(), arms.names) == ([0.125, 0.75], ("average", "best"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("arm,successes,trials\nA,1,2\nB,3,2\n", "row 3, column 'successes' holds '3', more than"),
        (
            "arm,successes,trials\nA,1,2\nB,0,0\n",
            "row 3, column 'trials' holds '0', so there is no",
        ),
        ("arm,successes,trials\nA,1,2\nB,100%,2\n", "row 3, column 'successes'.*whole"),
        ("arm,clicks,orders,views\nA,2,1,2\nB,1,1,2\n", "successes=clicks.*successes=orders"),
        ("arm,reward\nA,1\nB,7\n", "row 3, column 'reward' holds '7', outside.*--rescale"),
        ("arm,reward\nA,1\n,1\nB,0\n", "row 3, column 'arm' is empty"),
        ("who,reward\nA,1\nB,0\n", "no column 'arm'.*--name"),
    ],
)
def test_faults_in_summaries_and_logs(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content, name=None)
