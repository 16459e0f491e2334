"""oTree's bots. They choose at random, and note each choice in bots.csv for classroom/check.py."""

import csv
import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from otree.api import Bot, Submission, SubmissionMustFail

from . import Choose, choice_choices


class PlayerBot(Bot):
    def play_round(self) -> Iterator[Any]:
        student = self.participant.id_in_session
        yield SubmissionMustFail(Choose, {"choice": "no such action"})
        if (student, self.round_number) == (1, 2):  # one student misses one round
            choice = ""
            yield Submission(Choose, timeout_happened=True)
        else:
            chance = random.Random(f"{student} {self.round_number}")
            choice = chance.choice(choice_choices(self.player))
            yield Choose, {"choice": choice}

        place = [self.round_number, self.group.id_in_subsession, self.player.id_in_group]
        with Path("bots.csv").open("a", newline="", encoding="utf-8") as file:
            csv.writer(file).writerow([*place, student, choice])
