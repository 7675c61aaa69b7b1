"""Weighing a question by its effect: each choice is read, and the main figure is worked out under it.

Choices that cannot be read are dropped. If all were tried and the others agree, there is nothing to ask.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from navrisk._errors import InputError
from navrisk._questions import Choice, Question, Unsettled

Result = TypeVar("Result")
_MOST_SHOWN, _MOST_WAYS = 8, 6
_MOST_FOLLOWED = 2


@dataclass(frozen=True)
class Reading(Generic[Result]):
    """A file read one way. `figure` is called only if something is to be weighed."""

    result: Result
    questions: list[Question]
    figure: Callable[[], str]
    columns_used: int = 0


def weighed(read: Callable[[Mapping[str, str]], Reading[Result]], most_trials: int) -> Reading[Result]:
    """The file as it is set to be read, with only the questions that matter, and only tried choices.

    `read` takes settings to lay over the user's. Each question may cost `most_trials` further readings.
    """
    try:
        reading = read({})
    except Unsettled as refusal:
        shown = _ways_out(refusal, read, most_trials)
        raise Unsettled(refusal.question.text, shown, refusal.otherwise) from None
    known = [question.text for question in reading.questions]
    as_read, still_open = _figure_of(reading) if known else "", []
    for question in reading.questions:
        trials = _Trials(read, most_trials)
        tried = trials.of(question, {}, known)
        choices = [choice for place, (choice, _) in enumerate(tried) if not place or choice.figure != as_read]
        if any(choice.figure != as_read for choice in choices):
            still_open.append(Question(question.text, choices[:_MOST_SHOWN]))
        elif trials.ran_out:
            still_open.append(Question(f"{question.text} Not every reading could be tried.", choices))
    return replace(reading, questions=still_open)


def _ways_out(
    refusal: Unsettled, read: Callable[[Mapping[str, str]], Reading], most_trials: int
) -> list[Choice]:
    """The choices that lift a refusal. If they are too many, their further questions are left for later."""
    for follow in (True, False):
        trials = _Trials(read, most_trials)
        tried = trials.of(refusal.question, {}, (), follow)
        ways = [choice for choice, _ in tried]
        if refusal.otherwise:  # of the ways to supply a column, the one that explains most comes first
            ways = _distinct([choice for choice, _ in sorted(tried, key=lambda pair: -pair[1])])
        most = _MOST_WAYS if follow or not refusal.otherwise else _MOST_FOLLOWED
        if len(ways) <= most and not trials.ran_out:
            return ways
    # A part of the ways to supply a column might lack the right one.
    return [] if refusal.otherwise else ways[:_MOST_WAYS]


def _figure_of(reading: Reading) -> str:
    try:
        return reading.figure()
    except InputError:  # the step that works it out will say why
        return ""


def _distinct(choices: list[Choice]) -> list[Choice]:
    """The first choice for each figure."""
    by_figure: dict[str, Choice] = {}
    for choice in choices:
        by_figure.setdefault(choice.figure, choice)
    return list(by_figure.values())


class _Trials:
    def __init__(self, read: Callable[[Mapping[str, str]], Reading], most: int) -> None:
        self._read, self._left = read, most
        self.ran_out = False

    def of(
        self, question: Question, before: Mapping[str, str], known: Collection[str], follow: bool = True
    ) -> list[tuple[Choice, int]]:
        """The choices that can be read, each with its figure and the number of columns that it uses."""
        tried = []
        for place, choice in enumerate(question.choices):
            if self._left < 1:
                self.ran_out = True
                break
            # So that one choice's further questions cannot use up the trials of the others.
            held_back = min(len(question.choices) - place - 1, self._left - 1)
            self._left -= 1 + held_back
            choice = replace(choice, settings={**before, **choice.settings})
            tried += self._one(choice, [*known, question.text], follow)
            self._left += held_back
        return tried

    def _one(self, choice: Choice, known: Collection[str], follow: bool) -> list[tuple[Choice, int]]:
        """A choice that leads to a refusal stands for each way to lift it.

        One that leads to a question or two is followed one step further. The rest are asked later.
        """
        try:
            reading = self._read(choice.settings)
            choice = replace(choice, figure=reading.figure())
        except Unsettled as refusal:
            answers = (
                []
                if refusal.question.text in known
                else self.of(refusal.question, choice.settings, known, follow)
            )
            return [(_after(choice, answer), used) for answer, used in answers]
        except InputError:
            return []
        further = [question for question in reading.questions if question.text not in known]
        if further and not (follow and len(further) <= _MOST_FOLLOWED):
            return [(replace(choice, label=f"{choice.label} (more may be asked)"), reading.columns_used)]
        for question in further:
            answers = self.of(question, choice.settings, known, follow=False)
            if len({answer.figure for answer, _ in answers}) > 1:
                return [(_after(choice, answer), used) for answer, used in answers]
        return [(choice, reading.columns_used)]


def _after(first: Choice, then: Choice) -> Choice:
    return replace(then, label=f"{first.label}; {then.label[0].lower()}{then.label[1:]}")
