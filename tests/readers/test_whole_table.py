"""Every row and column of a table is accounted for, or the user is asked."""

import re
import shlex

import pandas as pd
import pytest
from support import command

import bandits
from bandits.engine.user_io.errors import InputError
from bandits.experiments.own_data import Data

RATES = "page,rate\nold,0.2\nnew,0.27\n"
COUNTS = "page,visitors,orders\nold,1000,200\nnew,3000,810\n"
HEAD, BODY = COUNTS.split("\n", 1)
RIGHT = {"old": 0.2, "new": 0.27}


def means(own):
    found = own.observed()[0].round(9).tolist()
    return dict(zip(own.names, found, strict=True)) if own.names else found


def offered(load, flag, content, **more):
    """What each reading in the refusal gives, when its flags are added."""
    with pytest.raises(InputError, match=r"can be read in \w+ ways") as refusal:
        load(flag, content, **more)
    found = []
    for flags in re.findall(r"add (--.*?)\.(?:\s|$)", str(refusal.value)):
        words = shlex.split(flags.replace("'", '"'))
        given = {name[2:]: value for name, value in zip(words[::2], words[1::2], strict=True)}
        if "columns" in given:
            given["columns"] = dict(pair.split("=") for pair in given["columns"].split(","))
        found.append(means(load(flag, content, **more | given)))
    return found


@pytest.mark.parametrize(
    "content",
    [
        f"{RATES},\nRelative uplift,0.35\nP value,0.01\n",
        f"{RATES}Lift,35%\n",
        f"{RATES}difference,0.07\np_value,0.003\n",
        f"{RATES}z-score,4.4\nConfidence,0.99\n",
        f"{RATES}\nNotes\nTraffic split,0.25\nAlpha,0.05\n",
        f"{RATES}\nDays,14\nOwner,Kim\n",
        f"{RATES}Overall,0.2525\n",
        f"{RATES}Итого,0.2525\n",
        f"{RATES}* significant at 5%, two-sided, uncorrected\n",
        f"{RATES}The test ran for two weeks in May\n",
        f"{COUNTS}Difference,2000,610\n",
        f"{COUNTS}Lift,,35%\n",
        f"{COUNTS}new vs old,+200%,+305%\n",
        f"{COUNTS}\nIt ran in May, June, July, and August.\n",
        f"{COUNTS},,\nDays running,14,\n",
        f"{COUNTS}\n95% interval,0.04,0.1\n",
        f"{COUNTS}\ndevice,visitors,orders\nphone,2500,600\ndesk,1500,410\n",
        f"{COUNTS}Total: Pages,4000,1010\nTotal: Site,9000,1500\n",
        f"{COUNTS}Total (all sites),9000,1500\n",
        f"{COUNTS}合计,4000,1010\n",
        f"{COUNTS} --,4000,1010\n",
        f"{HEAD}\n,4000,1010\n{BODY}",
        f"{HEAD}\nAll pages,4000,1010\n{BODY}",
        f"{HEAD}\nTotal,3950,1004\n{BODY}",
        f"{HEAD}\nold,1000,200\n,4000,1010\nnew,3000,810\n",
        "level,page,views,clicks\nad,,4000,1010\nad,old,1000,200\nad,new,3000,810\n",
        "day,page,views,clicks\n2024-05-01,,4000,1010\n2024-05-01,old,1000,200\n"
        "2024-05-01,new,3000,810\n",
        f"{RATES}p-value,0.001\nCI width,0.06\n",
        f"{COUNTS}Average,2000,505\nTotal,4000,1010\n",
        "page,n,rate\n,4000,0.2525\nold,1000,0.2\nnew,3000,0.27\n",
        "page,reach,views,clicks,cost\n,2900,4000,1010,7\nold,900,1000,200,2\nnew,2500,3000,810,5\n",
        "day,arm,users,wins\nMon,old,400,90\nMon,new,1000,300\nMon,NULL,1400,390\n"
        "Tue,old,600,110\nTue,new,2000,510\nTue,NULL,2600,620\nNULL,NULL,4000,1010\n",
        "day,arm,users,wins\n1,old,400,90\n1,new,1000,300\n1,Total,1390,385\n"
        "2,old,600,110\n2,new,2000,510\n2,Total,2580,615\n",
    ],
)
def test_rows_that_are_no_arms_are_left_out_and_named(load, content):
    own = load("arms", content)
    assert means(own) == RIGHT
    assert any(remark.startswith("Left out row") for remark in own.remarks)


@pytest.mark.parametrize(
    ("content", "other", "mean"),
    [
        (f"{COUNTS}Yhteensä,4000,1010\n", "Yhteensä", 0.2525),
        (f"{HEAD}\nOur shop,4000,1010\n{BODY}", "Our shop", 0.2525),
        (f"{HEAD}\n,8000,1600\n{BODY}", "row 2", 0.2),
        (f"{HEAD}\nAll campaigns,8000,1600\n{BODY}", "All campaigns", 0.2),
        (f"{COUNTS}Veränderung,2000,610\n", "Veränderung", 0.305),
        (f"{RATES}\nHebel,0.35\n", "Hebel", 0.35),
        (f"{RATES}Probability to win,0.96\n", "Probability to win", 0.96),
        (f"{RATES}All users,0.25\n", "All users", 0.25),
        (f"{RATES}p-value,0.01\nTarget,0.3\n", "Target", 0.3),
        (f"{COUNTS}Promedio,2000,505\n", "Promedio", 0.2525),
        (f"{RATES}Beats old,0.3\n", "Beats old", 0.3),
        (f"{RATES}Sicherheit,0.97\n", "Sicherheit", 0.97),
        (f"{COUNTS}\nLast year,5000,400\n", "Last year", 0.08),
        (f"{RATES}Lift,0.5\n", "Lift", 0.5),
        (f"{RATES},0.25\n", "row 4", 0.25),
        ("page,rate\nAverage,0.235\nold,0.2\nnew,0.27\n", "Average", 0.235),
        ("page,n,rate\nold,1000,0.2\nnew,3000,0.27\nShop,4000,0.2525\n", "Shop", 0.2525),
        (f"{COUNTS}\nSecond wave\nthird,100,30\n", "third", 0.3),
    ],
)
def test_a_row_in_doubt_is_for_the_user_to_settle(load, content, other, mean):
    assert offered(load, "arms", content) == [RIGHT, {**RIGHT, other: mean}]


@pytest.mark.parametrize(
    "rows",
    [
        "Alpha,1000,100\nBeta,1000,130\nGamma,1000,90\nDelta,1000,120",
        "Shell,900,90\nTotal Gym,800,70\nEsso,700,60",
        "Shell,900,90\nTotal,800,70\nEsso,700,60",
        "red,1000,100\nblue,1000,130\n\ngreen,1000,90",
        "A,1000,100\n\nB,1000,130\n\nC,2000,190",
        "Max,40,4\nMin,50,9\nPower,60,7\nChange,70,8",
        "Face lift,900,90\nSki lift,800,70\nMake a difference,700,60\nConfidence,600,80",
        "big,9000,900\nsmall,100,13\ntiny,50,9",
        "free,500,50\n10% off,500,70\nbuy one - get one,500,90",
    ],
)
def test_arms_with_unlucky_names_and_sizes_stay(load, rows):
    names = tuple(line.split(",")[0] for line in rows.split("\n") if line)
    assert load("arms", f"{HEAD}\n{rows}\n").names == names


def test_a_lift_is_known_by_its_number(load):
    found = offered(load, "arms", "page,rate\nold,0.16\nnew,0.22\nAufschlag,0.375\n")
    assert found[0] == {"old": 0.16, "new": 0.22}


def test_numbered_arms_lose_their_total(load):
    own = load("arms", "arm,users,orders\n1,1000,200\n2,3000,810\n,4000,1010\n")
    assert means(own) == {"1": 0.2, "2": 0.27}


def test_one_arm_and_its_total_are_not_two_arms(load):
    with pytest.raises(InputError, match="Found 1 arm"):
        load("arms", f"{HEAD}\nold,1000,200\nTotal,1000,200\n")


def test_a_bad_row_after_a_blank_one_is_no_note(load):
    for row, cause in [("Variant C,900,", "is empty"), ("Variant C,many,9", "holds 'many'")]:
        with pytest.raises(InputError, match=f"row 5.*{cause}"):
            load("arms", f"{HEAD}\nVariant A,1000,200\nVariant B,3000,810\n\n{row}\n")


def test_rounds_lose_their_statistics_too(load):
    table = "date,a,b\n2024-05-01,0.5,1\n2024-05-02,0.25,0\n2024-05-03,0,0.5\n"
    assert means(load("rewards", f"{table}\nStd,0.25,0.5\nMedian,0.25,0.5\n")) == {
        "a": 0.25,
        "b": 0.5,
    }
    assert offered(load, "rewards", f"{table}Promedio,0.25,0.5\n")[0] == {"a": 0.25, "b": 0.5}


@pytest.mark.parametrize(
    ("rows", "cause"), [("9-12", "row 9"), ("3-2", "Cannot read"), ("a", "'a'")]
)
def test_rows_that_the_table_lacks(load, rows, cause):
    with pytest.raises(InputError, match=cause):
        load("arms", COUNTS, rows=rows)


def test_chosen_rows_are_data_whatever_they_look_like(load):
    assert load("arms", f"{COUNTS}Total,4000,1010\n", rows="3-").names == ("new", "Total")
    frame = pd.DataFrame({"mean": [0.1, 0.2, 0.3]})
    assert means(Data(arms=frame, rows=[1, 3]).load()) == [0.1, 0.3]


PEOPLE = [
    ("old", 2, 1),
    ("new", 4, 1),
    ("old", 6, 0),
    ("new", 1, 1),
    ("old", 2, 0),
    ("new", 5, 0),
    ("old", 10, 0),
    ("new", 10, 1),
]
PER_USER, PER_SESSION = {"old": 0.25, "new": 0.75}, {"old": 0.05, "new": 0.15}


def people(heading, words=("0", "1"), who="{},"):
    rows = (
        f"{who.format(at)}{arm},{n},{words[won]}\n" for at, (arm, n, won) in enumerate(PEOPLE, 7)
    )
    return f"{heading}\n{''.join(rows)}"


@pytest.mark.parametrize("words", [("False", "True"), ("no", "yes")])
@pytest.mark.parametrize(
    "heading", ["user_id,variant,sessions,converted", "uid,page,views,clicked"]
)
def test_true_or_false_is_one_users_outcome(load, heading, words):
    assert means(load("arms", people(heading, words))) == PER_USER


@pytest.mark.parametrize(
    ("heading", "who"),
    [
        ("user_id,variant,sessions,converted", "{},"),
        ("customer,group,views,purchases", "c{},"),
        ("visitor_id,group,n,converted", "{},"),
        ("variant,impressions,clicks", ""),
    ],
)
def test_zero_or_one_may_be_for_each_user_or_each_session(load, heading, who):
    found = offered(load, "arms", people(heading, who=who))
    assert PER_USER in found and PER_SESSION in found


@pytest.mark.parametrize("labels", [("0", "1"), ("101", "205"), ("9.99", "14.99"), ("x", "y")])
@pytest.mark.parametrize("heading", ["bucket", "cell_id", "Gruppe"])
def test_groups_under_any_heading_are_not_passed_over(load, heading, labels):
    a, b = labels
    rows = [f"2024-05-01,{a},50,5", f"2024-05-01,{b},50,20", f"2024-05-02,{a},150,45"]
    content = "\n".join([f"date,{heading},users,orders", *rows, f"2024-05-02,{b},50,30"])
    assert offered(load, "arms", content) == [{a: 0.25, b: 0.5}, [0.1, 0.4, 0.3, 0.6]]
    daily = f"date,{heading},ctr\n" + "".join(
        f"2024-05-0{d},{a},.{d}\n2024-05-0{d},{b},.9\n" for d in (1, 3)
    )
    assert offered(load, "arms", daily) == [{a: 0.2, b: 0.9}, [0.1, 0.9, 0.3, 0.9]]


def test_a_log_has_its_arms_in_the_one_column_that_repeats(load):
    rows = ["ann,3,x,1", "bo,4,x,0", "cy,3,y,0", "di,4,y,0"]
    log = "\n".join(["name,cell,site,clicked", *rows])
    assert offered(load, "arms", log) == [{"3": 0.5, "4": 0}, {"x": 0.5, "y": 0}]
    assert means(load("arms", log, ignore="site")) == {"3": 0.5, "4": 0}


def test_a_groups_name_and_its_number_are_one_reading(load):
    own = load("arms", "variant,arm id,clicked\nx,1,1\ny,2,0\nx,1,0\ny,2,0\n")
    assert means(own) == {"x": 0.5, "y": 0}


@pytest.mark.parametrize(
    ("heading", "choices"),
    [
        ("went_left,reward_left,reward_right", "1 1 0 1"),
        ("choice,left,right", "0 1 1 0"),
        ("chosen_arm,arm_1,arm_2", "1 2 2 1"),
        ("links,a,b", "true false true true"),
        ("action,p_a,p_b", "0 1 1 0"),
        ("reward,reward_1,reward_2", "1 0 0 1"),
    ],
)
def test_a_choice_is_not_taken_for_an_arm(load, heading, choices):
    rows = map(",".join, zip(choices.split(), "1101", "0010", strict=True))
    content = "\n".join([heading, *rows])
    with pytest.raises(InputError, match=f"--ignore {heading.split(',')[0]}.*--keep"):
        load("rewards", content)
    assert load("rewards", content, ignore=[1]).observed()[0].tolist() == [0.75, 0.25]
    assert len(load("rewards", content, keep=[1], rescale=True).names) == 3


def test_a_choice_and_its_reward_are_known_by_their_cells(load):
    rows = [(t % 3 % 2, 0.1 + t / 50, 0.9 - t / 40) for t in range(10)]
    content = "w,x,y,z\n" + "".join(f"{c},{pays[c]},{pays[0]},{pays[1]}\n" for c, *pays in rows)
    with pytest.raises(InputError, match="--ignore w,x"):
        load("rewards", content)


@pytest.mark.parametrize(
    "heading", ["control,variant_a,variant_b", "choice 1,choice 2,choice 3", "action,comedy,drama"]
)
def test_arms_that_only_sound_like_choices_stay(load, heading):
    assert len(load("rewards", f"{heading}\n1,0,0\n0,1,0\n1,1,1\n0,0,1\n").names) == 3


@pytest.mark.parametrize(
    "heading", ["gain,loss", "win,loss", "profit,cost", "reward,loss", "clicked,purchased"]
)
def test_two_outcomes_are_both_offered(load, heading):
    content = f"arm,{heading}\na,1,1\nb,0,0\na,1,0\nb,1,0\n"
    found = offered(load, "arms", content)
    assert len(found) == 2 and {"a": 1, "b": 0.5} in found


def test_a_loss_written_below_zero_is_not_turned_over_unasked(load):
    found = offered(load, "arms", "arm,loss\na,0\nb,-5\na,0\nb,0\n", rescale=True)
    assert found == [{"a": 0, "b": 0.5}, {"a": 1, "b": 0.5}]


def test_columns_that_say_the_same_are_one_reading(load):
    assert means(load("arms", "arm,gain,loss\na,1,0\nb,0,1\na,0,1\nb,0,1\n")) == {"a": 0.5, "b": 0}


def test_a_rate_settles_the_trials_or_is_another_outcome(load):
    table = "page,sessions,users,orders,rate\nold,1500,1000,200,{}\nnew,3100,3000,810,{}\n"
    assert means(load("arms", table.format("20%", "27%"))) == RIGHT
    assert means(load("arms", table.format(20, 27))) == RIGHT
    assert offered(load, "arms", table.format(0.5, 0.6), ignore="sessions") == [
        RIGHT,
        {"old": 0.5, "new": 0.6},
    ]


def test_a_rate_in_percent_is_known_by_the_counts_beside_it(load):
    own = load("arms", "ad,Shown,Link taps,CTR\nx,5000,42,0.84\ny,2000,19,0.95\n")
    assert means(own) == {"x": 0.0084, "y": 0.0095}


def test_the_groups_of_a_test_are_not_passed_over_for_a_known_heading(load):
    log = "item,split,clicked\nx,control,1\ny,control,0\nx,new,1\ny,new,1\n"
    assert offered(load, "arms", log) == [{"x": 1, "y": 0.5}, {"control": 0.5, "new": 1}]


def test_a_users_orders_need_not_be_out_of_their_sessions(load):
    with pytest.raises(InputError, match=r"trials=sessions.*reward=orders --rescale"):
        load("arms", people("user_id,variant,sessions,orders", ("0", "2")).replace(",1,2", ",3,2"))


def test_one_bad_cell_does_not_make_another_reading_win(load):
    with pytest.raises(InputError, match="row 3, column 'orders'"):
        load("arms", "page,users,orders,rate\nold,1000,200,0.2\nnew,3000,81O,0.27\n")


def test_unknown_headings_get_the_flags_that_would_fit(load):
    with pytest.raises(InputError, match="--columns successes=Kauf,trials=Besuch"):
        load("arms", COUNTS.replace("visitors,orders", "Besuch,Kauf"))


@pytest.mark.parametrize(
    "content",
    [
        "Metric,old,new\nVisitors,1000,3000\nOrders,200,810\n",
        ",old,new\nSample size,1000,3000\nConversion rate,20%,27%\np-value,,0.001\n",
        "Test of May\n\nKPI;old;new\nTotal users;1.000;3.000\nConversions;200;810\nCVR %;20;27,0\n",
        "Metric,old,new,Lift\nUsers,1000,3000,\nClicks,200,810,\nCTR,0.2,0.27,35%\n",
        "Metric,old,new,Total,Delta\nUsers,1000,3000,4000,2000\nClicks,200,810,1010,610\n",
        "Metric,old,new,p-value,Comment\nRate (%),20,27,0.001,clear\nAOV,51.2,50.9,0.7,\n",
        "Metric,Unit,old,new\nOpen rate,%,20,27\n",
        "Metric,old,new\nUsers,1000,3000\nConversions,200,810\n\nMain metric,Conversion rate,\n",
        "Outcome,old,new\nyes,200,810\nno,800,2190\n",
        ",old,new\nConverted,200,810\nNot converted,800,2190\nTotal,1000,3000\n",
        "stat,old,new\ncount,1000,3000\nmean,0.2,0.27\nstd,0.4,0.44\n",
    ],
)
def test_arms_in_columns(load, content):
    assert means(load("arms", content)) == RIGHT


def test_an_average_beside_the_arms_does_not_make_the_metrics_arms(load):
    content = "Metric,old,new,Average\nConversion rate,0.2,0.27,0.235\nBounces,0.5,0.4,0.45\n"
    assert offered(load, "arms", content)[1] == RIGHT


def test_arms_in_columns_take_the_same_flags(load):
    content = "Metric,old,new,Hebel\nShown,1000,3000,2000\nLiked,200,810,610\nOther,800,2190,1390\n"
    for flags in (
        {"columns": {"successes": "liked", "trials": "shown"}},
        {"counts": {"Liked": 1, "Other": 0}},
    ):
        assert offered(load, "arms", content, **flags) == [RIGHT, {**RIGHT, "Hebel": 0.305}]
    frame = pd.DataFrame({"old": [1000, 200], "new": [3000, 810]}, ["users", "orders"])
    assert means(Data(arms=frame).load()) == RIGHT
    with pytest.raises(InputError, match="row 3, column 'new' holds 'x'"):
        load("arms", "Metric,old,new\nUsers,1000,3000\nOrders,200,x\n")


@pytest.mark.parametrize(
    "heading",
    [
        "CTR %",
        "CTR%",
        "ctr_pct",
        "% converted",
        "rate (in %)",
        "conversionPct",
        "Open rate [percent]",
    ],
)
@pytest.mark.parametrize("cells", [("20", "27"), ("20%", "27 %"), ("20%", "27")])
def test_a_percentage_is_divided_once(load, heading, cells):
    content = f"page,{heading}\nold,{cells[0]}\nnew,{cells[1]}\n"
    assert means(load("arms", content)) == RIGHT
    assert means(load("arms", content, columns={"mean": heading}, percent=True)) == RIGHT


def test_a_percent_sign_in_an_arms_name_divides_nothing(load):
    assert means(load("rewards", "flat_fee,percent_fee\n1,1\n0,0\n"))["percent_fee"] == 0.5
    own = load("rewards", "10% off,20 pct off,percent off,percentile\n1,1,1,1\n0,0,0,0\n")
    assert set(means(own).values()) == {0.5}
    assert set(means(load("rewards", "arm_1_pct,arm_2_pct\n100,0\n0,100\n")).values()) == {0.5}


def test_a_fraction_among_percentages_is_not_guessed_at(load):
    with pytest.raises(InputError, match=r"row 3.*may be a fraction"):
        load("arms", "page,rate %\nold,20%\nnew,0.27\n")


def test_a_count_and_its_percentage_are_told_apart(load):
    content = "page,users,Orders,Orders %\nold,1000,200,20\nnew,3000,810,27\n"
    for chosen in (None, {"successes": "orders"}, {"mean": "orders %"}):
        assert means(load("arms", content, columns=chosen)) == RIGHT


def test_rates_above_one_are_first_taken_to_be_percentages(load):
    content = "page,rate\nold,20\nnew,27\n"
    with pytest.raises(InputError, match=r"^(?!.*--rescale.*--percent).*add --percent"):
        load("arms", content).as_arms()
    assert means(load("arms", content, percent=True)) == RIGHT
    assert Data(means="20,27%", percent=True).load().means.tolist() == [0.2, 0.27]


def test_yes_and_no_may_be_headings(load):
    assert means(load("arms", "page,yes,no\nold,200,800\nnew,810,2190\n")) == RIGHT
    own = load("rewards", "who,yes,no\nann,0.5,0.25\nbo,0.5,0.25\n")
    assert means(own) == {"yes": 0.5, "no": 0.25}
    own = load("rewards", "yes,no,maybe\n4,2,0\n4,8,0\n", rescale=True)
    assert means(own) == {"yes": 0.5, "no": 0.625, "maybe": 0}


@pytest.mark.parametrize(
    "content",
    [
        "| page | users | orders |\n|:--|--:|--:|\n| old | 1,000 | 200 |\n| new | 3,000 | 810 |\n",
        "page | users | orders\n--- | --- | ---\nold | 1000 | 200\n**new** | `3000` | **810**\n",
        "# Results\n\nWe ran it, twice.\n\n| page | rate |\n|-|-|\n| old | 20% |\n| new | 27% |\n\n"
        "So the new page wins, by 7 points.\n\n| step | days |\n|-|-|\n| plan | 3 |\n",
        "| Metric | old | new |\r\n|---|---|---|\r\n|Users|1,000|3,000|\r\n|Orders|200|810|",
        " page | users | orders\n------+-------+-------\n      |  4000 |   1010\n"
        " old  |  1000 |    200\n new  |  3000 |    810\n(3 rows)\n\nTime: 1.2 ms\n",
        "+------+------+\n| page | rate |\n+------+------+\n| old  | 0.2  |\n| new  | 0.27 |\n"
        "+------+------+\n2 rows in set (0.00 sec)\n",
        "+---+----+\n|page|rate|\n+===+====+\n|old|0.2|\n+---+----+\n|new|0.27|\n+---+----+\n",
        "┌─────────┬────────┐\n│ page    │ rate   │\n│ varchar │ double │\n├─────────┼────────┤\n"
        "│ old     │    0.2 │\n│ new     │   0.27 │\n└─────────┴────────┘\n",
        "page  conversion rate\n----  ---------------\nold   0.2\nnew   0.27\n",
        "|    | page | rate |\n|---:|:-----|-----:|\n|  0 | old  | 0.2  |\n|  1 | new  | 0.27 |\n",
    ],
)
def test_ruled_tables(load, content):
    assert means(load("arms", content)) == RIGHT


def test_psql_has_its_own_truths_and_no_escapes(load):
    content = (
        " arm   | won\n-------+-----\n a | b | t\n c     | f\n a | b | f\n c     | f\n(4 rows)\n"
    )
    assert means(load("arms", content, columns={"reward": "won"})) == {"a | b": 0.5, "c": 0}


def test_a_bar_may_be_part_of_a_name(load):
    content = '| page | rate |\n|-|-|\n| a \\| b | 0.5 |\n| "c | 0.25 |\n'
    assert means(load("arms", content)) == {"a | b": 0.5, '"c': 0.25}


TABLE = ["arm mean observations", "old 0.2 1,000", "new 0.27 3,000"]


@pytest.mark.parametrize(
    "words",
    [
        "verify th-ucb -n 20 --runs 2 --no-plot",
        "verify th-ucb -n 8 --exact --no-plot",
        "compare ucb -n 20 --runs 2 --no-plot",
        "compare ucb -n 8 --exact --no-plot",
        "proof th-ucb -n 20 --runs 2 --no-plot",
        "sweep th-ucb -n 20 --runs 2 --no-plot --vary alpha=3,4",
    ],
)
def test_what_was_understood_comes_first(tmp_path, words):
    (path := tmp_path / "test.csv").write_text(COUNTS)
    out = command(*words.split(), "--arms", path, "--out", tmp_path).out
    lines = [" ".join(line.split()) for line in out.split("\n\n")[0].splitlines()]
    assert lines[lines.index(TABLE[0]) :][:3] == TABLE
    assert out.count("observations") == 1


def test_python_shows_it_too(tmp_path):
    (path := tmp_path / "test.csv").write_text(COUNTS.replace("old", "<b>"))
    result = bandits.verify("th-ucb", arms=path, horizon=20, runs=2)
    assert "  <b>   0.2         1,000\n  new  0.27         3,000" in str(result)
    assert "<b>" not in result._repr_html_() and "<pre" in result._repr_html_()


def test_a_long_table_is_shown_by_its_ends_and_a_game_hides_the_means(load):
    own = load("arms", "name,mean\n" + "".join(f"\x1bn{at},0.{at}\n" for at in range(10, 40)))
    lines = [line.split() for line in own.understood()[-1].splitlines()]
    assert lines[7:10] == [
        ["\ufffdn16", "0.16", "not", "given"],
        ["and", "20", "more"],
        ["\ufffdn37", "0.37", "not", "given"],
    ]
    assert "0.16" not in "".join(own.understood(hide_means=True))
