"""Tables that could pass for others, as pandas, NumPy, R and Excel write them."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from bandits.engine.user_io.errors import InputError
from bandits.experiments.own_data import Data

# Of 40 visitors to each page, 10 bought from the plain one and 20 from the bold one.
VISITS = pd.DataFrame(
    {
        "variant": ["plain"] * 40 + ["bold"] * 40,
        "device": ["phone", "desk"] * 40,
        "converted": [1] * 10 + [0] * 30 + [1] * 20 + [0] * 20,
    }
)
TRUTHS = VISITS.astype({"converted": bool})
RATES = {"plain": 0.25, "bold": 0.5}
BY_VARIANT = VISITS.groupby("variant")
SALES = pd.DataFrame(
    [[1.5, 8.25, 3.5], [0.5, 4.75, 6.25], [10.5, 2.25, 7.75], [2.5, 5.5, 9.25]],
    ["north", "south", "east", "west"],
    ["tea", "coffee", "milk"],
)
SHARES = (SALES - 0.5) / 10


def means(own):
    arms = own.as_arms()
    return dict(zip(arms.names, np.round(arms.means, 9).tolist(), strict=True))


def saved(frame, how, load, flag, **more):
    if how == "memory":
        return Data(**{flag: frame}, **more).load()
    frame = frame.to_frame() if how == "parquet" and frame.ndim == 1 else frame
    write = {
        "csv": frame.to_csv,
        "semicolons": partial(frame.to_csv, sep=";", decimal=","),
        "xlsx": partial(frame.to_excel, engine="openpyxl"),
        "parquet": getattr(frame, "to_parquet", None),
    }
    return load(flag, write[how], **more)


WAYS = pytest.mark.parametrize("how", ["csv", "semicolons", "xlsx", "memory"])


@pytest.mark.parametrize("mark", ["\t", ",", " ", "::", "|"])
@pytest.mark.parametrize("first", ["5 7 1 881", "2 7 1 3", "1 7 1 4"])
def test_columns_go_by_number_whatever_numbers_the_rows_hold(load, mark, first):
    rows = [first, "2 8 3 882", "3 7 2 883", "3 8 5 884", "6 7 3 885"]
    content = "\n".join(rows).replace(" ", mark)
    own = load("arms", content, columns={"arm": "2", "reward": "3"}, rescale=True)
    assert means(own) == {"7": 0.25, "8": 0.75}


def test_numbers_also_choose_among_headed_columns_and_an_arm_is_no_heading(load):
    body = "control,0\ntreatment,1\ncontrol,1\ntreatment,1\n"
    for content in (body, f"page,bought\n{body}"):
        own = load("arms", content, columns={"arm": "1", "reward": "2"})
        assert means(own) == {"control": 0.5, "treatment": 1}


def test_a_number_to_ignore_does_not_make_a_header(load):
    own = load("rewards", "1,0,0\n0,1,0\n1,1,0\n0,1,1\n", ignore="1")
    assert means(own) == {"column 2": 0.75, "column 3": 0.25}


def test_stars_head_the_columns_that_count_them(load):
    own = load("arms", "film,1,2,3\nUp,1,0,3\nJaws,2,2,0\n", counts={1: 0, 2: 0.5, 3: 1})
    assert means(own) == {"Up": 0.75, "Jaws": 0.25}


@WAYS
@pytest.mark.parametrize(
    "frame",
    [
        VISITS[["variant", "converted"]].value_counts(),
        TRUTHS[["variant", "converted"]].value_counts(),
        VISITS.value_counts(),
        VISITS.value_counts().rename("n"),
        BY_VARIANT["converted"].value_counts(normalize=True),
        VISITS.groupby(["variant", "converted"], as_index=False).size(),
        VISITS.groupby(["variant", "converted"]).size().reset_index(),
        VISITS.groupby(["variant", "converted"]).size().rename("visitors"),
        BY_VARIANT.agg({"converted": ["count", "mean"]}),
        BY_VARIANT.agg({"converted": ["mean", "std"]}).reset_index(),
        BY_VARIANT[["converted"]].describe(),
        BY_VARIANT["converted"].agg(["count", "mean"]),
        BY_VARIANT["converted"].mean().rename("mean").rename_axis(None),
        VISITS.pivot_table("converted", "variant", aggfunc=["mean"], margins=True),
    ],
)
def test_pandas_summaries_give_the_rates_of_the_log(load, frame, how):
    assert means(saved(frame, how, load, "arms")) == RATES


@WAYS
@pytest.mark.parametrize(("visits", "yes", "no"), [(VISITS, 1, 0), (TRUTHS, True, False)])
@pytest.mark.parametrize("name", ["All", "Total", "Overall", "Sum"])
def test_a_cross_table_loses_its_margins(load, how, visits, yes, no, name):
    frame = pd.crosstab(visits["variant"], visits["converted"], margins=True, margins_name=name)
    own = saved(frame, how, load, "arms", columns={"successes": yes, "failures": no})
    assert (means(own), own.counts.sum()) == (RATES, 80)


@pytest.mark.parametrize(
    "content",
    [
        '"","variant","converted","Freq"\n"1","plain","0",30\n"2","bold","0",20\n'
        '"3","plain","1",10\n"4","bold","1",20\n',
        '"variant" "converted" "n"\n"1" "plain" FALSE 30\n"2" "plain" TRUE 10\n'
        '"3" "bold" FALSE 20\n"4" "bold" TRUE 20\n',
        "arm;outcome;N\nplain;0;3.000\nplain;1;1.000\nbold;0;500\nbold;1;500\n",
        "arm,visitors,wins\nTotal,80,30\nplain,40,10\nbold,40,20\n",
        "arm,visitors,wins\nplain,40,10\nbold,40,20\n,80,30\n",
        "arm,day,visitors,wins\nplain,1,30,4\nplain,2,10,6\nplain Total,,40,10\n"
        "bold,1,20,9\nbold,2,20,11\nbold Total,,40,20\nGrand Total,,80,30\n",
        "arm,visitors,wins\nplain,30,4\nbold,40,20\n\xa0plain,10,6\n",
        "day,arm,n,converted\n1,plain,2,1\n2,plain,2,0\n1,bold,2,1\n2,bold,2,1\n",
        "arm,reward,n\nplain,1,1\nplain,0,2\nbold,1,1\nplain,0,3\nbold,0,2\nplain,0,4\n",
        "arm,converted,count\nplain,10,40\nbold,20,40\n",
        "arm,on,n,wins\nplain,x,30,4\nplain,y,10,6\nbold,x,20,9\nbold,y,20,11\n"
        "All,x,50,13\nAll,y,30,17\n",
        "# arm reward\nplain 1\nplain 0\nplain 0\nplain 0\nbold 1\nbold 0\n",
    ],
)
def test_other_summaries_give_the_same_rates(load, content):
    assert means(load("arms", content)) == RATES


def test_rs_cross_table_has_no_corner(load):
    content = '"0" "1"\n"plain" 30 10\n"bold" 20 20\n'
    assert means(load("arms", content, columns={"successes": 1, "failures": 0})) == RATES


def test_counts_under_an_ids_heading_are_not_ignored(load):
    counted = VISITS.assign(user_id=7).groupby(["variant", "converted"])["user_id"].count()
    with pytest.raises(InputError, match="count=user_id"):
        load("arms", counted.to_csv)


def test_an_arm_may_be_called_all(load):
    own = load("arms", "arm,visitors,wins\nNone,40,10\nSome,40,30\nAll,40,16\n")
    assert means(own) == {"None": 0.25, "Some": 0.75, "All": 0.4}


@pytest.mark.parametrize(
    ("content", "one", "other"),
    [
        (
            "arm,reward,people\na,0,3\na,1,1\nb,0,2\nb,1,6\n",
            ({"columns": {"reward": "reward", "count": "people"}}, [0.25, 0.75]),
            ({"ignore": "people"}, [0.5, 0.5]),
        ),
        (
            "arm,conversions,n\na,0,3\na,1,1\nb,0,2\nb,1,6\n",
            ({"columns": {"reward": "conversions", "count": "n"}}, [0.25, 0.75]),
            ({"columns": {"successes": "conversions"}}, [0.25, 0.125]),
        ),
        (
            "day,ad,ctr\n1,a,0.25\n1,b,0.5\n2,a,0.75\n2,b,1\n",
            ({"columns": {"reward": "ctr"}}, [0.5, 0.75]),
            ({"ignore": "ad"}, [0.25, 0.5, 0.75, 1]),
        ),
        (
            "page,wins,trials\na,1,4\nb,2,4\na,3,4\nb,4,4\n",
            ({"name": "page"}, [0.5, 0.75]),
            ({"ignore": "page"}, [0.25, 0.5, 0.75, 1]),
        ),
    ],
)
def test_two_readings_are_both_named_and_both_can_be_had(load, content, one, other):
    with pytest.raises(InputError, match="two ways") as refusal:
        load("arms", content)
    for keywords, expected in (one, other):
        assert Data(**keywords)._as_typed(*next(iter(keywords.items()))) in str(refusal.value)
        assert load("arms", content, **keywords).as_arms().means.tolist() == expected


def test_a_total_under_any_name_is_not_taken_for_an_arm(load):
    with pytest.raises(InputError, match=r"row 4.*sum of other rows.*two ways"):
        load("arms", "arm,visitors,wins\nplain,40,10\nbold,40,20\nKaikki,80,30\n")


def test_counts_by_day_are_added_up(load):
    own = load("arms", "arm,no,yes\na,3,0\nb,1,1\nA,0,1\nb,1,1\n", counts={"no": 0, "yes": 1})
    assert means(own) == {"a": 0.25, "b": 0.5}


@WAYS
@pytest.mark.parametrize(
    "frame",
    [
        SALES,
        SALES.set_axis([2019, 2021, 2024], axis=1),
        SALES.set_axis([2019, 2021, 2024], axis=1).rename_axis("region"),
        SALES.set_axis([0.1, 5, 2], axis=1),
        SALES.set_axis([7, 3, 9], axis=1).set_axis([40, 12, 77, 13]),
        SALES.set_axis([7, 3, 9], axis=1).set_axis(pd.date_range("2024", periods=4, name="when")),
        SALES.set_axis(["2024-01-01", "2024-02-01", "2024-03-01"], axis=1).rename_axis("region"),
        SALES.set_axis(["A", "B", "a"], axis=1),
    ],
)
def test_any_headings_name_the_arms(load, how, frame):
    own = saved(frame, how, load, "rewards", rescale=True)
    assert own.rewards == pytest.approx(SHARES.to_numpy())
    assert [name.replace(",", ".").removesuffix(".0") for name in own.names] == [
        str(name).removesuffix(".0") for name in frame.columns
    ]


LONG = SALES.rename_axis(index="region", columns="drink").stack().rename("sold").reset_index()


@WAYS
@pytest.mark.parametrize(
    "frame",
    [
        LONG.pivot_table("sold", "region", "drink", "sum", margins=True, sort=False),
        LONG.pivot_table("sold", "region", "drink", "mean", margins=True, sort=False),
        LONG.pivot_table(["sold"], "region", "drink", sort=False),
        SALES.assign(row_sum=SALES.sum(axis=1)),
        SALES.assign(avg=SALES.mean(axis=1)),
        *(
            SALES.assign(**{name: [517, 33, 208, 33]})
            for name in ("userId", "userid", "CustomerId", "user.id", "ID_user", "uid", "subject")
        ),
    ],
)
def test_margins_and_ids_are_no_arms(load, how, frame):
    own = saved(frame, how, load, "rewards", rescale=True)
    assert own.names == ("tea", "coffee", "milk")
    assert own.rewards == pytest.approx(SHARES.to_numpy())


def test_a_word_that_ends_in_id_is_an_arm(load):
    assert load("rewards", "organic,paid\n3,9\n4,2\n", rescale=True).names == ("organic", "paid")


@pytest.mark.parametrize(
    "content",
    [
        "kunde,a,b\n" + "".join(f"{k},0,1\n{k + 9},1,1\n" for k in (310, 120, 845)),
        "a,b,kunde\n1,2,3\n4,4,8\n2,7,9\n",
    ],
)
def test_a_doubtful_column_is_for_the_user_to_settle(load, content):
    with pytest.raises(InputError, match=r"'kunde'.*two ways.*--ignore.*--keep"):
        load("rewards", content, rescale=True)
    assert len(load("rewards", content, rescale=True, ignore="kunde").names) == 2
    assert len(load("rewards", content, rescale=True, keep="kunde").names) == 3


@pytest.mark.parametrize("headings", ["100,200,300", "5,10,20", "1,4,8"])
def test_bare_numbers_that_may_be_headings_are_for_the_user_to_settle(load, headings):
    content = f"{headings}\n{SALES.to_csv(header=False, index=False)}"
    with pytest.raises(InputError, match=r"two ways.*--header 1.*--header 0"):
        load("rewards", content, rescale=True)
    assert load("rewards", content, rescale=True, header=1).rows == 4
    assert load("rewards", content, rescale=True, header=0).rows == 5


def test_a_row_like_its_numbered_header_is_data(load):
    assert load("rewards", "0,1,2\n2,2,0\n0,1,2\n1,0,0\n", rescale=True).rows == 3


@pytest.mark.parametrize("mark", [" ", "\t", ","])
def test_r_gives_row_names_no_heading(load, mark):
    content = SHARES.to_csv(sep=mark, index_label=False, quoting=2)
    assert means(load("rewards", content)) == pytest.approx(SHARES.mean().to_dict())


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize(
    ("comments", "header"),
    [("# ", "tea coffee milk"), ("#", "tea,coffee,milk"), ("# ", "Seed is 3\ntea, coffee, milk")],
)
def test_numpys_header_is_a_comment(load, delimiter, comments, header):
    write = partial(
        np.savetxt, X=SHARES, delimiter=delimiter, header=header, comments=comments, footer="end"
    )
    assert means(load("rewards", write)) == pytest.approx(SHARES.mean().to_dict())


@pytest.mark.parametrize("hole", ["", "NA", "NaN", "?", "#N/A"])
def test_incomplete_rows_are_left_out_only_when_asked_and_counted(load, hole):
    cases = [
        ("arms", f"arm,wins,n,note\na,1,4,\na,{hole},9,x\nb,1,2,\n", {}, 1),
        ("arms", f"arm,reward\na,.25\nb,{hole}\n{hole},1\nb,.5\n", {}, 2),
        ("rewards", f"a,b\n.25,.5\n1,{hole}\n{hole},0\n.25,.5\n", {}, 2),
    ]
    for flag, content, more, lost in cases:
        with pytest.raises(InputError, match="--skip-missing"):
            load(flag, content, **more)
        own = load(flag, content, skip_missing=True, **more)
        assert means(own) == {"a": 0.25, "b": 0.5}
        assert f"Left out {lost} incomplete row" in " ".join(own.remarks)


def test_skipping_does_not_hide_a_wrong_cell(load):
    with pytest.raises(InputError, match="row 4, column 'b' holds 'O5'"):
        load("rewards", "a,b\n1,0\n1,\n0,O5\n", skip_missing=True)
