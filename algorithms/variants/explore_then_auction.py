"""A truthful auction for clicks: show each ad for free, and then sell all the other rounds.

An ad's score is its bid times its click rate in the free rounds. The largest score wins, and pays
for each click the least bid with which it would still have won.

Parameters: `free` (m), the free rounds of each ad.
Source: section 7.6, quoting Babaioff, Sharma and Slivkins, and Devanur and Kakade.
"""

from dataclasses import dataclass

import numpy as np

from bandits.engine.algorithm import Floats, Ints, Passage


@dataclass(frozen=True)
class ExploreThenAuction:
    free: int

    def award(self, bids: Floats, clicks: Ints, priorities: Floats) -> tuple[int, float]:
        """The winner and its price for a click. Ties go by priorities that no bid can affect."""
        scores = bids * clicks
        runner_up, winner = np.lexsort((priorities, scores))[-2:]
        return int(winner), float(scores[runner_up] / max(1, clicks[winner]))


AUCTION_STEPS = Passage(
    "Explore, then auction",
    r"""
    - Show each ad $m$ times for free, and count its clicks.
    - Score each ad by its bid times those clicks. The best score gets all the other rounds, and
      lots break ties.
    - For each click, the winner pays the second-best score divided by its own free clicks: the
      least bid with which it would still have won.
    """,
    letters=r"- $m$: the free rounds of each ad",
    code=[ExploreThenAuction],
)
