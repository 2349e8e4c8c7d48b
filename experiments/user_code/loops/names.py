"""What people call the parts of an experiment. Compared in lower case, without underscores."""

import re
from collections.abc import Collection

from bandits.experiments.user_code.constructors import names_size, squashed

_COUNT = "(n|nb|no|num|number|total|max)(of)?"
_PER_ARM = "(s|es)?(perarm|list|arr|array|vec|a)?"
# The records that we can keep for code that only chooses.
_TALLIES = {
    "failures": f"f|(n|num)?(failure|fail|miss|lose){_PER_ARM}|losses",
    "sums": f"s|(n|num)?(success|win|click){_PER_ARM}|(total|sum|cum|cumulative)s?(of)?"
    f"(reward)?{_PER_ARM}|rewards?(sum|total)s?|rewards",
    "counts": "n|nt|(pull|play|visit)counts?"
    f"|(n|num|arm|action|times)?(count|pull|pulled|play|visit|trie|selection|attempt){_PER_ARM}",
    "means": f"q|qt|(q|action|arm)?value{_PER_ARM}|(?!.*true).*(estimate|avg|average|empirical).*"
    f"|(mu|q|p)hat|mean(reward)?{_PER_ARM}",
    "successes + 1": "alphas",
    "failures + 1": "betas",
    "history": "hist(ory)?|past|log|observations|records",
    "rewards": "rewards",
}
_NAMES = {
    "pull": "(get|give|generate|draw|sample|receive|observe|compute|calc|simulate|return)?(arm)?"
    "(reward|payoff|payout|feedback|loss)(fn|func|function|of|for|from)?(arm|action)?"
    "|(do|take|make)?(pull|play|draw|sample|step|spin|action|act|use|trigger|interact|click)"
    "(an|the|one|from)?(arm|lever|machine|bandit|action|slot|reward|fn|func|function)?|oracle",
    "env": ".*(env|environment|bandit|mab|casino|testbed|problem|simulator|world)(instance|obj)?"
    "|(slot)?machine|game|model|instance",
    "arms": "(list|true)?(of)?(arm|bandit|machine|slot|lever|slotmachine)s(list)?"
    "|(arm|bandit|machine)list",
    "means": "(arm|bandit|machine|reward|win|success|click|conversion|payout)?s?"
    "(p|ps|prob|proba|probabilit(y|ie)|mean|mu|theta|rate|ctr|chance|odd|bias)s?"
    "(list|arr|array|vec|vector|arms?)?|m|q|payouts?|bias(es)?",
    "true": ".*(true|actual|hidden).*|real(?!i).*|.*star",
    "table": "(reward|loss|gain|payoff|click)(s|es)?(table|matrix|data|seq|sequence)"
    "|rewards|losses|gains|payoffs|data(set|frame)?|df|table|x",
    "policy": "(action|arm)?(select(ion)?|choose|choice)?"
    "(policy|polity|strategy|algo|algorithm|method|agent|selector)"
    "(fn|func|function|class|cls)?",
    "runs": f"({_COUNT})?(run|experiment|simulation|sim|repeat|repetition|rep|epoch|problem|task)s"
    f"|{_COUNT}(run|experiment|simulation|sim|repeat|rep|exp)",
    "rounds": f"({_COUNT})?(pull|sample|draw|turn|user|visitor|customer|observation|game|move)s"
    f"|{_COUNT}(pull|sample|it)|(time|step|round|trial|iter|iteration|episode)s?(count|limit|num)",
    "count": f"({_COUNT})(ad|option|slot|choice|variant|item)s?|d|size",
    "start": "init.*|postinit|re(set|start).*|setup|clear|start(game)?",
    "loss": ".*(loss|cost).*|l|ell",
    "reward": "r|rew|rwd|.*(reward|payoff|gain).*",
    "outcome": "result|outcome|payout|win|won|success|click(ed)?|obs(ervation)?|val(ue)?|[xy]t?|rt",
    "time": "t|(current)?(time|round|step|timestep)|total(pull|count|play|step|round)s?"
    "|n|i|it|trial",
    "switch": "verbose|debug|(do|show)?(plot|print|render)s?|show",
    "arm": "(chosen|selected)?(arm|action|machine|bandit|lever|slot|choice)(id|idx|index|no|num)?"
    "|[aijk]|idx|index",
    "machine": ".*(arm|bandit|machine|slot|lever|ad|socket)",
    "space": "actionspace",
    "actions": "actions|options|choices",
    "chance": "p|pi|prob(a|ability|abilitie)?s?|(arm|action)probs?|dist(ribution)?",
    "explores": ".*(eps|explor|gamma|alpha|cum|cdf|thresh).*",
}


def is_named(name: str, *kinds: str) -> bool:
    return any(re.fullmatch(_NAMES[kind], squashed(name)) for kind in kinds)


def tallies_for(name: str, others: Collection[str] = ()) -> list[str]:
    """`alpha` and `beta` are records only together."""
    name = squashed(name) + "s" * (
        {"alpha", "beta"} <= {name, *others} and name in ("alpha", "beta")
    )
    return [tally for tally, pattern in _TALLIES.items() if re.fullmatch(pattern, name)]


def counts_arms(name: str) -> bool:
    return (names_size(name, "arms") or is_named(name, "count")) and not is_named(name, "env")


def counts_rounds(name: str) -> bool:
    return names_size(name, "horizon") or is_named(name, "rounds")
