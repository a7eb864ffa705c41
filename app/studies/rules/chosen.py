"""The rule that other studies follow."""

from typing import NamedTuple

from app.files.project import Project
from app.studies.rules.stored import rule_in
from app.studies.rules.study import rules
from app.studies.rules.trial import CURRENT, OPTIMISED, checked_system
from engine.watch import Watch
from models.reservoir.rules.description import Rule


class Chosen(NamedTuple):
    """`title` names the rule in a sentence."""

    rule: Rule
    title: str


def project_rule(project: Project, watch: Watch) -> Chosen:
    """The derived rule if it is up to date, else the operator's own, else one derived now."""
    checked_system(project)
    if project.is_current("rules"):
        return Chosen(rule_in(project.results["rules"].report), OPTIMISED.phrase)
    if project.rules.current:
        return Chosen(project.rules.current, CURRENT.phrase)
    return Chosen(rule_in(rules(project, watch)), OPTIMISED.phrase)
