"""What headings and cells say: the words for ids, dates, totals and missing values."""

import re
import unicodedata
from functools import lru_cache

from bandits.readers.numerals import is_number

PADDING = " \t\r\n\xa0\u202f\u3000\u200b\ufeff\x1a"
MISSING = re.compile(
    r"|[-–—?.]+|n/?a|<na>|na[nt]|null|none|\\n|[+-]?inf(inity)?|#.+[!?]|#n/a", re.IGNORECASE
)
MISSING_NAME = re.compile(r"|\?|NA|N/A|n/a|#N/A|<NA>|NaN|nan|NULL|null|\\N")  # None may be an arm.
BRACKETED_PERCENT = re.compile(r"\s*[(\[]\s*%\s*[)\]]$")
_PERCENT = re.compile(r"[(\[]?(\bin )?(%|(?<![a-z])(pct|percent(age)?)\b\.?)[)\]]?")
# In "10%" and "20 pct off" the sign belongs to a name, and says nothing of the cells.
_AMOUNT = re.compile(
    r"\d%|(^|(discount|coupon|sale|top) )[\d.,]+ ?(%|pct|percent)|(%|pct|percent) (off|discount)"
)
UNIT = re.compile(r"|[-–%$€£]|\(\D*\)|\[\D*\]")
DATE = re.compile(r"\d{1,4}[-/. ]\w+[-/. ]\d{1,4}.*|\d\d?:\d\d.*|(19|20)\d\d-[01]\d")

# These match a heading's `key`.
COUNTER = re.compile(
    r"#|(.* )?(id|index)|idx|row|round|step|no\.?|nr\.?|unnamed: \d+|\.\.\.1|level 0"
)
CLOCK = re.compile(
    r"(.* )?(date|datetime|timestamp)|time|hour|day|week|month|year|period|trial|episode|iteration"
    r"|ts|epoch|\w+ed at|datum|fecha|jour|дата|日付|日期"
)
SUMMARY = re.compile(r"(grand )?totals?:?|(sum|average|mean):?")
TOTAL = (
    "(?:grand |sub-?)?totals?|totale|totaal|totalt|gesamt(?:summe|ergebnis)?|insgesamt|summe|suma"
    "|toplam|razem|celkem|итого?|всего|合计|总计|合計|総計|합계"
)
JUST_TOTAL = re.compile(rf"({TOTAL}):?")
# Names for what is computed from the arms. These can be nothing else,
SURE_STATISTIC = re.compile(
    r"(.* )?(p[- .]?val(ue)?|([tz]|chi.*)[- .]?(score|stat|statistic|value)|confidence interval"
    r"|(rel|abs)(\.|ative|olute)? (.* )?((up)?lift|diff\.?|difference|change|improvement|increase)"
    r"|(odds|risk) ratio|effect size|st(an)?d(ard|\.)? ?(dev|err)\w*\.?|95 ?% ci)( .*|:)?"
)
# these seldom are,
LIKELY_STATISTIC = re.compile(
    r"(.* )?((up)?lift|diff\.?|difference|significant\??|improvement)( [(\[%].*| vs.*|:)?"
    r"|(.* )?(confidence|significance|probability|statistic|statistical|weighted|ci|mde)\b.*"
    r"|chi[- ]?square.*|.* (average|avg)|std|median"
    r"|variance|p[- ](wert|valor|valeur)|(lower|upper) (bound|limit)"
)
# and these may name an arm just as well.
PERHAPS_STATISTIC = re.compile(
    r"(% )?(delta|δ|change|increase|gain|effect|ratio|power|alpha"
    r"|min|max|count|sd|se|p|z|sig\.?)( %)?"
    r"|(.* )?(vs|versus|minus|lift|error|average|avg|pooled|blended|benchmark|target|[tz].test)\b.*"
)
# The names that the arms of an A/B test usually have.
CONTROL = "control|baseline|default|original|holdout"
TEST_ARM = re.compile(
    rf"({CONTROL}|treatment|test|variant|variation|version|group|arm|old|new)?"
    r"[ -]?([a-e]|v?\d+|group)?(?<=.)"
)

_THINGS = (
    "user|customer|client|visitor|subject|participant|patient|student|employee|respondent|member"
    "|account|session|order|invoice|sample|case|record|serial|row"
)
_PERSON = re.compile(
    rf"({_THINGS}|person|device|cookie) ?(id|no|nr|number|name)|user|(u?u)?id|e ?mail"
)
_ID = re.compile(rf"(.* )?\w*id|id .*|({_THINGS})( ?(no|nr|num|number|code|key|names?|#))*")
_WORDS_IN_ID = re.compile(
    r"(.* )?(\w*(acid|paid|grid|valid|fluid|oid)|aid|bid|kid|lid|mid|arid|covid|david|humid|hybrid"
    r"|lipid|liquid|madrid|orchid|pyramid|rapid|rigid|solid|squid|vivid)"
)


@lru_cache(2**12)
def key(name: str) -> str:
    """What is left of a name without its letter case and spacing."""
    text = BRACKETED_PERCENT.sub("", unicodedata.normalize("NFKC", name))
    return re.sub(r"[\s_]+", " ", text).strip().casefold()


def says_percent(heading: str) -> bool:
    """As "CTR %", "rate (%)", ctr_pct and "percent converted" do."""
    words = words_of(heading)
    in_name = _PERCENT.search(words) and not _AMOUNT.search(words)
    return bool(in_name or BRACKETED_PERCENT.search(heading))


def without_percent(heading: str) -> str:
    """The `key` of what such a heading measures."""
    return key(_PERCENT.sub(" ", words_of(heading)))


def is_word(cell: str) -> bool:
    return not (is_number(cell) or MISSING.fullmatch(cell) or DATE.fullmatch(cell))


def names_an_id(heading: str) -> bool:
    """As userId, user.id, userid and "Customer No" do, and "amount paid" does not."""
    words = words_of(heading)
    return bool(_ID.fullmatch(words)) and not _WORDS_IN_ID.fullmatch(words)


def names_a_person(heading: str) -> bool:
    """Or a visit: what a log has one row for."""
    return bool(_PERSON.fullmatch(words_of(heading)))


def words_of(heading: str) -> str:
    """Its `key`, with userId and user.id in two words."""
    return key(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<!\d)[.-]", " ", heading))
