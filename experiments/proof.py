"""Plays a result's runs under its proof, judges every link, and makes the record."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bandits.engine.axes import ONE_POINT
from bandits.engine.claim import Claim, Player, Quantity
from bandits.engine.compiled import Floats
from bandits.engine.numerics.intervals import TAIL, SampleMean, mean_and_stderr
from bandits.engine.playing.experiment import Outcome
from bandits.engine.playing.named_numbers import RunNumbers
from bandits.engine.playing.run import Run
from bandits.engine.proof import IDENTITY, Chain, Proof, ProofContext, Step
from bandits.engine.proving.audit import Entry, Listed, audit, audited, entries
from bandits.engine.proving.links import SAMPLED, Finding, judge_link, overall
from bandits.engine.proving.rare_events import least_size
from bandits.engine.records import proof_text
from bandits.engine.records.describing import as_json, describe_check
from bandits.engine.records.marked import sources_in
from bandits.engine.records.record import Record, Result
from bandits.engine.records.schema import LinkEntry, StepEntry, StepFigures
from bandits.engine.scheduling.journal import Journal
from bandits.engine.scheduling.plan import Check, bound_at
from bandits.engine.scheduling.progress import Progress
from bandits.engine.scheduling.scheduler import Runner, run_experiments
from bandits.engine.scheduling.used_parameters import unused_parameters
from bandits.engine.setting import Setting
from bandits.engine.theorem import OwnData, Scenario, Theorem
from bandits.engine.user_io.command_lines import command_line
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import unknown
from bandits.engine.verdicts.evidence import FALSE_ALARM_RATE, PASSED, Estimates, Judgement, Verdict
from bandits.engine.verdicts.means import Mean
from bandits.experiments.request import Request, Task, on_shuffling, tasks_for
from bandits.experiments.user_code.guards import OnArms
from bandits.experiments.verify import Workers, describe_task, record_of, runner_for, working_on
from bandits.readers.own_arms import Own
from bandits.theorems.proofs.finding import proof_of, why_no_proof


@dataclass(frozen=True)
class ProofTask:
    task: Task
    proof: Proof
    chains: Sequence[Chain]  # One for each of the task's checks.
    stocks: Sequence[Player]  # Likewise, the theorem's own player.
    originals: Sequence[Claim]  # And its own claim, which knows the limits of the quantity.

    @property
    def sampled_links(self) -> int:
        return sum(step.kind in SAMPLED for chain in self.chains for step in chain.links)


def plan_proofs(request: Request, claim: str | None = None) -> list[ProofTask]:
    """One task for each theorem that has a proof and takes the request."""
    proofs = {t.id: proof for t in request.theorems if (proof := proof_of(t))}
    for theorem in request.theorems:
        if theorem.id not in proofs and (request.named or not proofs):
            raise InputError(why_no_proof(theorem))
        if request.named and (large := set(proofs[theorem.id].left_out) & set(request.scenarios)):
            raise InputError(
                f"Scenario {min(large)} is too large for this proof. Use `bandits verify`."
            )
    theorems = [_at_one_size(t, proofs[t.id], request) for t in request.theorems if t.id in proofs]
    flags = []
    if claim is not None:
        name, known = claim.strip().lower(), [c.name for t in theorems for c in t.claims]
        if name not in map(str.lower, known):
            raise unknown("claim", claim, known)
        cut = [replace(t, claims=[c for c in t.claims if c.name.lower() == name]) for t in theorems]
        theorems, flags = [theorem for theorem in cut if theorem.claims], ["--claim", name]
    if request.choices.control and request.algorithm:
        raise InputError("--control and --algorithm both choose the player. Keep one.")
    usual = replace(request.choices, control=False)
    tasks = tasks_for(replace(request, theorems=theorems, choices=usual, algorithm=None))
    return [_planned(task, proofs[task.theorem.id], request, flags) for task in tasks]


def chain_for(proof: Proof, claim: Claim, s: Setting) -> Chain | None:
    return next((c for c in proof.chains if _proves(c, claim) and c.applies(s)), None)


def planted(proof: Proof, stock: Player) -> Player:
    if not (bug := proof.bug):
        raise InputError("This proof plants no bug. Leave out --control.")
    return replace(stock, name=f"faulty {stock.name}", new=lambda s: bug.plant(stock.new(s), s))


def _proves(chain: Chain, claim: Claim) -> bool:
    named = not chain.claims or claim.name in chain.claims
    return named and (not chain.quantities or claim.quantity in chain.quantities)


def _at_one_size(theorem: Theorem, proof: Proof, request: Request) -> Theorem:
    claims = [
        replace(claim, axis=ONE_POINT, horizon=None, runs=None)
        for claim in theorem.claims
        if any(_proves(chain, claim) for chain in proof.chains)
    ]
    scenarios = _scenarios(theorem, proof, request)
    search = [
        s if isinstance(s.scenario, str) else replace(s, scenario=_sized(s.scenario, proof))
        for s in theorem.search
    ]
    own = theorem.own_arms and replace(
        theorem.own_arms, horizon=partial(_own_horizon, theorem.own_arms, proof)
    )
    return replace(theorem, claims=claims, scenarios=scenarios, search=search, own_arms=own)


def _scenarios(theorem: Theorem, proof: Proof, request: Request) -> list[Scenario]:
    """Those that the proof names, so that one added to the result runs only if it is asked for."""
    wanted = {*request.scenarios, *(s for s in proof.scenarios if isinstance(s, str))}
    if any(p.for_search and p.name in request.choices.parameters for p in theorem.parameters):
        wanted |= {space.name for space in theorem.search}
    shared = {
        s.name: _sized(s, proof)
        for s in theorem.scenarios
        if (s.name in wanted or not proof.scenarios) and s.name not in proof.left_out
    }
    listed = [shared.pop(s, None) if isinstance(s, str) else s for s in proof.scenarios]
    return [*filter(None, listed), *shared.values()]


def _own_horizon(use: OwnData, proof: Proof, own: Own) -> int:
    """Labelled examples keep their horizon, so that every one of them is played."""
    usual = use.horizon(own) if callable(use.horizon) else use.horizon
    return usual if use.examples else min(usual, proof.horizon)


def _sized(scenario: Scenario, proof: Proof) -> Scenario:
    usual = scenario.horizon and min(scenario.horizon, proof.horizon)
    return replace(scenario, horizon=proof.sizes.get(scenario.name, (usual,))[0])


def _planned(task: Task, proof: Proof, request: Request, flags: Sequence[str]) -> ProofTask:
    checks, chains, stocks, originals, other = [], [], [], [], request.algorithm
    for check in (check for check in task.checks if check.decisive):
        stock, s = check.claim.player, check.setting
        stock = replace(stock, new=proof.subject or stock.new)
        if not (chain := chain_for(proof, check.claim, s)):
            name = check.scenario.name
            raise InputError(
                f"The chain of {task.theorem.id} is not written for "
                f"{'these data' if name == 'own' else f'scenario {name}'}. Use `bandits verify`."
            )
        if proof.most_rounds and s.n > proof.most_rounds:
            raise InputError(
                f"The proof of {task.theorem.id} sums over all 2^n histories. "
                f"Use -n {proof.most_rounds} or less, with no more arms than that"
                + ("." if request.named else ", or name the other proofs.")
            )
        if other and not chain.any_player:
            raise InputError(
                f"The proof of {task.theorem.id} looks inside its own algorithm. "
                "Leave out --algorithm."
            )
        player = planted(proof, stock) if request.choices.control else stock
        player = other.player(OnArms, s) if other else player
        if not chain.compiled:  # An author's terms number the arms as their player does.
            player = replace(player, compiled=False, shuffled=False)
        player = player if request.choices.shuffle else replace(player, shuffled=False)
        trial = partial(_trial, chain, stock, bound_at(check.claim, s))
        quantity = Quantity(chain.steps[0].name, trial)
        runs = task.choices.runs or proof.sizes.get(check.scenario.name, (0, proof.runs))[1]
        (one,) = check.experiments
        experiment = replace(one, quantity=quantity, player=player, setting=s, runs=runs, stream=0)
        test = Mean(check.claim.test.at_most)
        claim = replace(check.claim, player=player, quantity=quantity, test=test, blind_spot="")
        checks.append(replace(check, claim=claim, experiments=[experiment]))
        chains.append(chain)
        stocks.append(stock)
        originals.append(check.claim)
    flags = [*flags, "--control"] if request.choices.control else [*flags]
    flags += ["--algorithm", other.text] if other else []
    command = f"{task.command.replace('verify', 'proof', 1)} {command_line(flags)}".strip()
    kept = [each for each in task.remarks if each not in on_shuffling(task.checks, task.choices)]
    task = replace(
        task,
        checks=checks,
        choices=replace(task.choices, control=request.choices.control),
        command=command,
        identity=f"{command} {task.identity} {other and other.identity}",
        algorithm=other.label if other else None,
        remarks=[*kept, *on_shuffling(checks, task.choices)],
    )
    return ProofTask(task, proof, chains, stocks, originals)


def _trial(
    chain: Chain, stock: Player, bound: float, player: Player, s: Setting, run: Run
) -> Floats:
    return audit(chain, ProofContext(player, stock, s, run), bound)


def terms_by_round(planned: ProofTask, record: Record) -> Iterator[Sequence[str | float]]:
    """A header, and each round's terms in the first run of the chain shown, in plain Python."""
    position = record["results"].index(proof_text.lead(record))
    (each,), chain = planned.task.checks[position].experiments, planned.chains[position]
    run = each.start(0, compiled=False)
    context = ProofContext(each.player_in(run), planned.stocks[position], each.setting, run)
    auditor = chain.watch(context)
    if isinstance(auditor, dict):
        return
    game, names = audited(auditor, chain), auditor.names()
    yield ["t", *names]
    for t in range(1, 1 + (len(auditor.rounds) if isinstance(auditor, Listed) else each.setting.n)):
        game.play_round(t, run.player_rng, run.rng)
        yield [t, *game.terms.values[-len(names) :].tolist()]


def run_proofs(
    tasks: Sequence[ProofTask],
    workers: Workers,
    progress: Progress,
    false_alarms: float = FALSE_ALARM_RATE,
) -> Iterator[Record]:
    alpha = false_alarms / max(1, sum(task.sampled_links for task in tasks))
    compiled = all(check.claim.player.compiled for each in tasks for check in each.task.checks)
    with runner_for(workers, compiled) as runner:
        for each in tasks:
            with working_on(f"{each.task.theorem.id}, proof", progress):
                record = run_proof(each, runner, alpha, progress)
            yield record
    for each in tasks:
        Journal(each.task.identity).discard()


def run_proof(planned: ProofTask, runner: Runner, alpha: float, progress: Progress) -> Record:
    task, proof = planned.task, planned.proof
    experiments = [check.experiments[0] for check in task.checks]
    try:
        outcomes = run_experiments(experiments, runner, Journal(task.identity), progress)
    except (ArithmeticError, ValueError) as error:
        unmet = [assumption for check in task.checks for assumption in check.unmet]
        if isinstance(error, InputError) or not unmet:
            raise
        needed = unmet[0]
        raise InputError(f"The proof has no value without {needed.text}. {needed.fix}.") from None
    theorem = describe_task(task, {})
    theorem["control"] = proof.bug.about if proof.bug else ""
    theorem |= {"slips": list(proof.slips), "notes": list(proof.notes)}
    theorem["marked"] = sources_in(task.theorem, proof)
    results = []
    for check, chain, claim in zip(task.checks, planned.chains, planned.originals, strict=True):
        outcome = outcomes[check.experiments[0]]
        results.append(_result(check, chain, claim, outcome, alpha))
        progress.sampled(results[-1], partial(_samples, check, chain, outcome))
    note_where_tested(results)
    return {**record_of(task, "proof", theorem, results), "false_alarm_rate_per_link": alpha}


def note_where_tested(results: Sequence[Result]) -> None:
    every = [(r["scenario"], link) for r in results for link in proof_text.links(r)]
    passes = [(where, link["name"]) for where, link in every if link["verdict"] in PASSED]
    for _, link in every:
        if link["verdict"] == Verdict.UNTESTED:
            link["tested_on"] = [*dict.fromkeys(w for w, name in passes if name == link["name"])]


def _is_vacuous(claim: Claim, s: Setting, end: float) -> bool:
    """Whether no player could pass the chain's last quantity."""
    reach = claim.quantity.limits(s).reach
    end = bound_at(claim, s) if claim.bound.random_term else end  # The limits leave that term out.
    return reach is not None and (reach <= end if claim.test.at_most else reach >= end)


def _entries(check: Check, chain: Chain, outcome: Outcome) -> tuple[list[Entry], int]:
    """Against each comparator that counts; and the one against which the regret is largest."""
    found, only = entries(chain, outcome.samples), chain.comparator(check.setting)
    if only is not None:
        found = [entry.against(only) for entry in found]
    return found, int(np.argmax(found[0].after.mean(axis=0)))


def _samples(check: Check, chain: Chain, outcome: Outcome) -> RunNumbers:
    found, shown = _entries(check, chain, outcome)
    totals = (entry.after[:, shown] for entry in found)
    return RunNumbers(
        check.experiments[0],
        {str(s.name): x for s, x in zip(chain.steps, totals, strict=False)},
        {},
    )


def _finding(
    check: Check, chain: Chain, step: Step, entry: Entry, alpha: float, rising: bool, shown: int
) -> Finding:
    found = judge_link(chain, step, entry, check.setting, alpha, rising, shown)
    if found.verdict == Verdict.VIOLATED and check.theorem.file and entry.after.shape[1] > 1:
        alone = judge_link(chain, step, entry.against(shown), check.setting, alpha, rising, 0)
        if alone.verdict != Verdict.VIOLATED:
            why = (
                f"Each arm is checked as the comparator, and it passes against arm {shown + 1}, "
                "the best. If it is meant for that one alone, make it an inequality."
            )
            return found._replace(note=f"{found.note} {why}")
    return found


@np.errstate(all="ignore")
def _result(check: Check, chain: Chain, original: Claim, outcome: Outcome, alpha: float) -> Result:
    found, shown = _entries(check, chain, outcome)
    last, rising = len(chain.steps), check.claim.test.at_most
    findings = [
        _finding(check, chain, step, entry, alpha, rising or k >= last, shown)
        for k, (step, entry) in enumerate(zip(chain.links, found, strict=True))
    ]
    links = [_link(*pair, check.judged) for pair in zip(chain.links, findings, strict=True)]
    steps: list[StepEntry] = [
        {**link, **_figures(step, Entry(*(part[:, shown] for part in entry)), rising)}
        for link, step, entry in zip(links, chain.steps, found, strict=False)
    ]
    steps[0]["kind"] = "measured"
    if chain.steps[-1].value is None:
        steps[-1]["formula"] = steps[-1]["formula"] or check.claim.bound.formula

    estimate, stderr = steps[0]["estimate"], steps[0]["stderr"]
    measured = SampleMean.of(found[0].after[:, shown])
    ends = measured.low(TAIL), measured.high(TAIL)
    curve = Estimates(*np.array([[estimate, stderr, *ends, steps[-1]["estimate"]]]).T)
    end = float(found[last - 1].after[:, shown].mean())
    vacuous = check.judged and not chain.ends_early and _is_vacuous(original, check.setting, end)
    verdict, note = overall(findings, vacuous)
    broken = np.array([verdict == Verdict.VIOLATED])
    judgement = Judgement(verdict, False, curve.at(0), curve, broken, note)
    # The auditor replays whole runs, so no round is played to find these.
    unused = unused_parameters(check, check.setting.values, play=False)
    return {
        **describe_check(check, judgement, {check.experiments[0]: outcome}, unused),
        "steps": as_json(steps),
        "conditions": links[last:],
        "notation": chain.notation,
    }


def _link(step: Step, finding: Finding, judged: bool) -> LinkEntry:
    """An author may have given anything in place of text."""
    return {
        "name": str(step.name),
        "kind": step.kind,
        "formula": str(step.formula),
        "reason": str(step.reason),
        "source": str(step.source),
        "verdict": finding.verdict.value if judged else None,
        "note": finding.note,
    }


def _figures(step: Step, entry: Entry, rising: bool) -> StepFigures:
    """The rise from the step before is slack, which the proof gives away, plus noise."""
    sign = 1 if rising else -1
    slack = sign * (entry.after - entry.before - entry.noise)
    rounding = entry.rounding + 1e-11 * np.maximum(least_size(step), np.abs(entry.after))
    slack = np.where(np.abs(slack) <= rounding, 0.0, slack)
    estimate, stderr = map(float, mean_and_stderr(entry.after))
    mean, error = map(float, mean_and_stderr(slack * (step.kind != IDENTITY)))
    noise, noise_stderr = map(float, mean_and_stderr(entry.noise))
    parts = []
    if step.split and 0 < (below := float((entry.given - entry.before).mean())) < mean:
        parts = [(step.split.below, below), (step.split.above, mean - below)]
    return {
        "estimate": estimate,
        "stderr": stderr,
        "slack": mean + 0,  # Never -0.
        "slack_stderr": error,
        "noise": noise,
        "noise_stderr": noise_stderr,
        "parts": [{"name": name, "slack": part} for name, part in parts],
    }
