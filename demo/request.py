"""Which claim of a theorem a demo shows, and at what size."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bandits.demo.rate import RATE, with_rate
from bandits.demo.recording import FRAMES
from bandits.engine.claim import Claim
from bandits.engine.instance import Instance
from bandits.engine.scheduling.plan import Check, Choices, plan, setting_for
from bandits.engine.setting import Default, Setting, TrackedParameters
from bandits.engine.theorem import Scenario, Theorem
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import unknown


@dataclass(frozen=True)
class DemoRequest:
    """All that decides a recording. Every control that changes the runs makes a new one."""

    theorem: Theorem
    scenario: Scenario
    choices: Choices
    claim: str = ""
    proving: bool = False  # The proof's terms are shown in place of the algorithm's state.
    frames: int = FRAMES  # For a recording that goes by rounds.
    control_scenario: Scenario | None = None  # For the negative control, if not `scenario`.
    scenarios: Sequence[Scenario] = ()  # Those that a button goes through.

    def changed(self, **choices: object) -> "DemoRequest":
        return replace(self, choices=replace(self.choices, **choices))  # type: ignore[arg-type]

    def claims(self, control: bool = False) -> list[Claim]:
        """The theorem's claims, or its control's, that apply here. Exact ones come last."""

        def applies(claim: Claim) -> bool:
            setting = setting_for(self.theorem, self.scenario, claim, self.choices)
            return claim.applies(replace(setting, printed=self.choices.as_printed))

        claims = self.theorem.claims_under(control)
        return sorted(filter(applies, claims), key=lambda claim: claim.quantity.exact)

    def true_claim(self) -> Claim:
        """A slider can make the named claim give way, as a tuned bound does to a general one."""
        claims = self.claims()
        if not claims:
            raise InputError(f"No claim of {self.theorem.id} applies. Choose another scenario.")
        return next((claim for claim in claims if claim.name == self.claim), claims[0])

    def check(self) -> Check:
        """Planned as `verify --force` would: a demo gives no verdict, and names what is unmet."""
        if self.choices.control and self.control_scenario:
            return replace(self, scenario=self.control_scenario, control_scenario=None).check()
        claim = self._control_for(self.true_claim()) if self.choices.control else self.true_claim()
        alone = replace(self.theorem, claims=[claim])
        check = plan(alone, [self.scenario], replace(self.choices, control=False, force=True))[0]
        # A control's own rate may be what is wrong with it.
        return (
            check if self.choices.control else with_rate(check, self.choices.parameters.get(RATE))
        )

    def on_other_scenarios(self) -> list["DemoRequest"]:
        """In order, from the one after this. Each comes with its own shape and rate."""
        names = [each.name for each in self.scenarios]
        at = names.index(self.scenario.name) if names else 0
        shaping = {each.name for each in self.theorem.parameters if each.for_search} | {RATE}
        kept = {name: x for name, x in self.choices.parameters.items() if name not in shaping}
        return [
            replace(self.changed(parameters=kept), scenario=each, control_scenario=None)
            for each in (*self.scenarios[at + 1 :], *self.scenarios[:at])
        ]

    def naming(self, name: str) -> "DemoRequest":
        """The request for the claim with this name, or else the first with this player."""
        claims, wanted = self.claims(), name.strip().lower()
        named = [claim for claim in claims if claim.name.lower() == wanted]
        named += [claim for claim in claims if claim.player.name.lower() == wanted]
        if not named:
            raise unknown("claim", name, [claim.name for claim in claims])
        return replace(self, claim=named[0].name)

    def _control_for(self, claim: Claim) -> Claim:
        controls = self.claims(control=True)
        if not controls:
            others = [replace(self, scenario=each) for each in self.theorem.scenarios]
            names = [other.scenario.name for other in others if other.claims(control=True)]
            advice = f"Use --scenario {names[0]}." if names else "Set fewer parameters."
            raise InputError(f"The negative control does not run here. {advice}")
        return max(controls, key=lambda c: (c.name == claim.name, c.test.kind == claim.test.kind))


def with_sliders(theorem: Theorem, scenario: Scenario) -> Scenario:
    """The scenario built from parameters, if it can be and the theorem declares them."""
    sliding, declared = scenario.sliding, {each.name for each in theorem.parameters}
    if not sliding or sliding.name != scenario.name or sliding.parameters.keys() - declared:
        return scenario
    shape = {**sliding.parameters, **scenario.parameters}
    return replace(scenario, about=sliding.about, instance=sliding.instance, parameters=shape)


def caching_instance(scenario: Scenario) -> Scenario:
    """The scenario, with its instance kept for as long as nothing that shapes it changes.

    An instance holds the comparators found for it, which can take longer than the runs.
    """
    built: dict[tuple[int, bool], tuple[dict[str, Default], Instance]] = {}

    def instance(s: Setting) -> Instance:
        shape, kept = built.get((s.n, s.printed), ({}, None))
        if kept is None or any(s.values[name] != value for name, value in shape.items()):
            values = TrackedParameters(s.values)
            kept = scenario.instance(replace(s, values=values))
            built[s.n, s.printed] = {name: s.values[name] for name in values.asked}, kept
        return kept

    return replace(scenario, instance=instance)
