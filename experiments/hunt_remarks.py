"""What a hunt has left out."""

from collections.abc import Iterator, Mapping

from bandits.engine.records.result_text import is_rate
from bandits.engine.user_io.errors import InputError, OwnCodeError, TooSlowError, UndefinedError
from bandits.engine.user_io.formatting import count, listing, plural
from bandits.experiments.hunt_search import Search
from bandits.experiments.own_experiment.caveats import WITHIN_ROUNDING
from bandits.experiments.request import Request

_MOSTLY_REFUSED = 10  # For each instance that was tried.


def remarks_on(
    request: Request, by_claim: Mapping[str, list[Search]], flagged: bool
) -> Iterator[str]:
    """An author's fault is an error, unless a claim is broken."""
    (theorem,), choices = request.theorems, request.choices
    refusals = [r for each in by_claim.values() for search in each for r in search.refusals]
    for kind in (OwnCodeError, UndefinedError, TooSlowError):
        if found := [each for each in refusals if isinstance(each, kind)]:
            if kind is OwnCodeError and not flagged:
                raise InputError(
                    f"{found[0]}\nThat is inside the declared ranges. Mend it, or rule such "
                    "values out with `assumes`."
                )
            yield f"The search skipped {plural(len(found), 'instance')}, such as this: {found[0]}"
    tried = [t for each in by_claim.values() for search in each for t in search.trials.values()]
    if theorem.is_experiment and len(refusals) > _MOSTLY_REFUSED * max(10, len(tried)):
        share = f"Only {count(len(tried))} of {count(len(tried) + len(refusals))} instances"
        advice = "Build the condition into the function instead, as with p = p / p.sum()."
        if len(tried) < 10 * len(by_claim) and not flagged:
            raise InputError(f"{share} met the assumptions, which is no search. {advice}")
        yield f"{share} met the assumptions. {advice}"
    if tiny := sum(each.within_rounding for each in tried):
        yield f"On {plural(tiny, 'instance')}: {WITHIN_ROUNDING}"
    claims = theorem.claims_under(choices.control)
    if theorem.file and (rates := [claim.name for claim in claims if is_rate(claim.test.kind)]):
        yield f"No one instance can break a rate, so `verify` is the check for {listing(rates)}."
