"""The former name of `reward_tables`, kept until its last importers move."""

from bandits.environments.contextual.reward_tables import check_size
from bandits.environments.contextual.reward_tables import reward_table as script

__all__ = ["check_size", "script"]
