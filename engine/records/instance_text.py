"""A result's instance in words, for a reader who has not seen the list of scenarios."""

import re
from collections import Counter

from bandits.engine.records import result_text
from bandits.engine.records.record import Result
from bandits.engine.user_io.formatting import count, plain

_FAMILIES = ("bernoulli", "beta", "gaussian", "poisson", "pareto")
_SIZES = {"arms": "K", "experts": "N", "dimension": "d", "d": "d", "ones": "m"}
_WORDS = "two three four five six seven eight nine ten eleven twelve"
_IN_WORDS = dict(enumerate(_WORDS.split(), 2))
_MOST_MEANS = 5


def spelled_out(result: Result) -> str:
    """What its scenario says of itself, with the means or sizes that this leaves out."""
    if result_text.is_own(result):
        return parameter_values(
            result, result["curves"]["axis"] if result["curves"]["label"] else ""
        )
    about = re.sub(r"^hard: |: the erratum\b.*", "", plain(result["about"]))
    about = re.sub(r"^(adaptive|oblivious): ", r"an \1 adversary: ", about)
    instance = result["instance"]
    means = instance.get("means")  # A user's instance may describe itself in any way.
    if means and isinstance(means, list) and all(isinstance(mean, int | float) for mean in means):
        return _with_means(about, means, result)
    sizes = {letter: instance.get(name) for name, letter in _SIZES.items() if name in instance}
    unsaid = [
        f"{letter} = {count(size)}"
        for letter, size in sizes.items()
        if isinstance(size, int) and not _says(about, letter, size)
    ]
    return f"{about} ({', '.join(unsaid)})" if unsaid else about


def parameter_values(result: Result, varied: str = "") -> str:
    """All that an experiment depends on, but for what is varied."""
    given = {"n": result["horizon"]} if result["horizon"] else {}
    given |= result.get("parameters", {})
    said = (f"{key} = {result_text.typed(x)}" for key, x in given.items() if key != varied)
    return plain(", ".join(said))


def _says(about: str, letter: str, size: int) -> bool:
    """As in "K = 3", "three arms" or "24 points"."""
    forms = [f"{letter} = {size}", rf"(?<![./]){size} [a-z]+s", _IN_WORDS.get(size)]
    return any(re.search(rf"\b{form}\b", about, re.IGNORECASE) for form in forms if form)


def _with_means(about: str, means: list[float], result: Result) -> str:
    family = str(result["instance"].get("family"))
    law = f"{family.title()} " if family in _FAMILIES and family not in about.lower() else ""
    said = {float(word) for word in re.findall(r"-?\d+(?:\.\d+)?", about.replace("−", "-"))}
    if said >= set(means):
        if law and re.match("(the )?means ", about):
            return f"{law}arms with {about.removeprefix('the ')}"
        return f"{about} ({law}arms)" if law else about
    curves = result["curves"]
    # Where each horizon is an experiment of its own, the means may depend on it.
    moving = curves["axis"] == "n" and not curves["along_one_run"] and len(curves["x"]) > 1
    when = f" at n = {count(result['horizon'])}" if moving and result["horizon"] else ""
    return f"{about}; {law}mean rewards {_listed(means)}{when}"


def _listed(means: list[float]) -> str:
    alike = Counter(f"{mean:.3g}".replace("-", "−") for mean in sorted(means, reverse=True))
    if len(alike) > _MOST_MEANS:
        best, *_, worst = alike
        return f"from {worst} to {best}, K = {len(means):,}"
    words = [
        word
        for mean, times in alike.items()
        for word in ([f"{mean} ({times:,} times)"] if times > 2 else [mean] * times)
    ]
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
