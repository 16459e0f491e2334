"""A two-player game, repeated. Each student keeps one side, and sees the table from that side.

The fields have the names that `helpers.read_data` looks for, so the export needs no options.
"""

import json
from pathlib import Path
from typing import Any

from otree.api import BaseConstants, BaseGroup, BasePlayer, BaseSubsession, Page, WaitPage, models

PLAN = json.loads(Path("plan.json").read_text(encoding="utf-8"))


class C(BaseConstants):
    NAME_IN_URL = "game"
    PLAYERS_PER_GROUP = 2
    NUM_ROUNDS = PLAN["rounds"]
    FIRST_ROLE, SECOND_ROLE = PLAN["players"]


class Subsession(BaseSubsession):
    pass


class Group(BaseGroup):
    pass


class Player(BasePlayer):
    choice = models.StringField()
    """An action's label. It is empty if the teacher moved the student on."""


def creating_session(subsession: Subsession) -> None:
    if PLAN["partners"] == "random":
        subsession.group_randomly(fixed_id_in_group=True)


def choice_choices(player: Player) -> list[str]:
    """The player's actions. oTree finds this function by its name, and refuses any other choice."""
    return PLAN["actions"][player.id_in_group - 1]


def partner_of(player: Player) -> Player:
    return player.get_others_in_group()[0]


def payoff(player: Player, own: str, other: str) -> float:
    """What `player` earns from the action `own`, against the partner's action `other`."""
    row, column = (own, other) if player.id_in_group == 1 else (other, own)
    rows, columns = PLAN["actions"]
    return PLAN["payoffs"][player.id_in_group - 1][rows.index(row)][columns.index(column)]


def points(amount: float) -> str:
    return f"{float(amount):.10g}"


def table(player: Player) -> list[dict[str, Any]]:
    """A row for each own action, with both players' payoffs against each of the partner's."""
    partner = partner_of(player)

    def cell(own: str, other: str) -> dict[str, str]:
        mine, theirs = payoff(player, own, other), payoff(partner, other, own)
        return {"mine": points(mine), "theirs": points(theirs)}

    return [
        {"action": own, "cells": [cell(own, other) for other in choice_choices(partner)]}
        for own in choice_choices(player)
    ]


def history(rounds: list[Player]) -> list[dict[str, Any]]:
    """What happened to one student in these rounds, the latest first."""
    return [
        {
            "round": past.round_number,
            "own": past.choice or "no choice",
            "other": partner_of(past).choice or "no choice",
            "earned": points(past.payoff),
        }
        for past in reversed(rounds)
    ]


class Choose(Page):
    form_model = "player"
    form_fields = ("choice",)

    @staticmethod
    def vars_for_template(player: Player) -> dict[str, Any]:
        return {
            "is_fixed": PLAN["partners"] == "fixed",
            "columns": choice_choices(partner_of(player)),
            "rows": table(player),
            "history": history(player.in_previous_rounds()),
        }

    @staticmethod
    def before_next_page(player: Player, timeout_happened: bool) -> None:
        if timeout_happened:  # oTree's word also for a student whom the teacher moves on
            player.choice = ""


class Wait(WaitPage):
    body_text = "Waiting for your partner."

    @staticmethod
    def after_all_players_arrive(group: Group) -> None:
        """Unless both have chosen, the round pays nothing."""
        if all(player.choice for player in group.get_players()):
            for player in group.get_players():
                player.payoff = payoff(player, player.choice, partner_of(player).choice)


class End(Page):
    @staticmethod
    def is_displayed(player: Player) -> bool:
        return player.round_number == C.NUM_ROUNDS

    @staticmethod
    def vars_for_template(player: Player) -> dict[str, Any]:
        total = points(player.participant.payoff)
        return {"total": total, "history": history(player.in_all_rounds())}


page_sequence = [Choose, Wait, End]
