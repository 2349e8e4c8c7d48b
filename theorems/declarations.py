"""What theorem modules declare their results with. They import it as `b`.

`bandits.authoring` offers the stable part of it, under the same names.
"""

from bandits.engine.axes import ANYTIME, ONE_POINT, RETUNED, Axis, over
from bandits.engine.claim import Bound, Claim, FromPulls, Player, Printed, Quantity
from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.engine.instance import AnyPlayer, HasArms, Instance, Limits, Playable
from bandits.engine.lesson import Lesson, Passage
from bandits.engine.playing.run import Run
from bandits.engine.playing.templates import only_plays
from bandits.engine.proof import (
    MARTINGALE,
    Algebra,
    Bug,
    Chain,
    Conditional,
    Expectation,
    Identity,
    Inequality,
    Proof,
    ProofContext,
    Reading,
    Split,
    Step,
    Tail,
    Totals,
    measured,
)
from bandits.engine.protocols.finite import (
    ADVERSARIAL_RULES,
    NAMING_RULES,
    STOCHASTIC_RULES,
    AdversarialGame,
    Policy,
    RewardLaw,
    StochasticGame,
)
from bandits.engine.provenance import Source, cited, following, survey, weaker
from bandits.engine.proving.audit import Listed, RoundTerms
from bandits.engine.setting import Count, Default, Fraction, Parameter, Setting
from bandits.engine.spec import Spec, proved_by
from bandits.engine.theorem import (
    Assumption,
    Control,
    Erratum,
    Growth,
    Idea,
    Opening,
    OwnData,
    Scenario,
    Scenarios,
    Space,
    Theorem,
    no_less_than,
)
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formulas import tex
from bandits.engine.verdicts.means import MEAN_AT_LEAST, MEAN_AT_MOST
from bandits.engine.verdicts.paths import (
    EVERY_RUN_AT_LEAST,
    EVERY_RUN_AT_MOST,
    EVERY_RUN_EQUAL,
    EXACTLY_AT_LEAST,
    EveryRun,
)
from bandits.engine.verdicts.rates import Rate
from bandits.engine.verdicts.tails import PROBABILITY_AT_MOST, WITH_PROBABILITY
from bandits.environments.arms import Arms, bernoulli, beta, discrete, gaussian, pareto, poisson
from bandits.theorems import bibliography as papers
from bandits.theorems.finite_arms import (
    ANY_PLAYER,
    BERNOULLI_ARMS,
    DELTA,
    ENOUGH_ROUNDS,
    EXPECTED_REGRET,
    FAMILY,
    GREEDY,
    KL_UCB,
    MOSS,
    NO_PLAYER,
    ONE_BEST_ARM,
    ORACLE,
    OWN_ARMS,
    REGRET,
    THOMPSON,
    UCB,
    UNIFORM,
    UNIT_REWARDS,
    ArmsOrAdversary,
    all_rewards_drawn,
    pseudo_regret_at_most,
    regret_against_best_arm,
)
from bandits.theorems.trials import (
    PSEUDO_REGRET,
    best_column,
    less_the_least_loss,
    play_the_instance,
    pseudo_regret_limits,
    pseudo_regret_seeing,
)
from bandits.tuned.choice import play
