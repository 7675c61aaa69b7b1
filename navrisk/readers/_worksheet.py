"""The layouts of an FMEA worksheet: scores before and after an action, and cells that span several causes."""

import pandas as pd

from navrisk._wording import rows_named
from navrisk.readers import _numbers
from navrisk.readers._draft import Draft, Layout
from navrisk.readers._names import words

SCORES = ["severity", "probability", "detection"]
_AFTER_AN_ACTION = {"revised", "residual", "new", "after", "post", "results", "resulting", "target", "final"}
_SPANNING = ("component", "failure_mode", "severity")
_UNSCORED = "with no scores"


class Worksheet(Layout):
    warns_of_unused = False  # every other column is carried into the ranked sheet

    def preference(self, name: str, header: str, place: int) -> tuple[int, ...]:
        """The usual forms give today's scores first, and those expected after an action further right."""
        if name not in SCORES:
            return ()
        return bool(_AFTER_AN_ACTION & set(words(header))), place

    def prepare(self, draft: Draft) -> None:
        _fill_down(draft)
        blank = pd.DataFrame({name: draft.each(name, _numbers.is_blank) for name in SCORES}, dtype=bool)
        unscored = blank.all(axis=1)
        if unscored.any() and not unscored.all():
            draft.drop(unscored, _UNSCORED)
            draft.warn(f"not ranked: {draft.account.left_out(_UNSCORED)}. Score any that is a failure mode.")
        if draft.account.unused:
            draft.note("The columns that were not used are carried into the ranked sheet.")


def _fill_down(draft: Draft) -> None:
    """Merged cells turn empty in a CSV file. A row with no item goes on with the item above, and so on."""
    cells, filled = draft.cells, []
    above = dict.fromkeys(_SPANNING, "")
    for number, row in cells[[*_SPANNING, "probability", "detection"]].to_dict("index").items():
        if row["component"] not in ("", above["component"]):
            above = dict.fromkeys(_SPANNING, "")
        if row["failure_mode"] not in ("", above["failure_mode"]):
            above["severity"] = ""
        scored = row["probability"] != "" and row["detection"] != ""
        for name in _SPANNING:
            if row[name] != "":
                above[name] = row[name]
            elif scored and above[name] != "":
                cells.loc[number, name] = above[name]
                filled.append(number)
    if filled:
        draft.warn(
            "an empty item, failure mode or severity was taken from the row above "
            f"({rows_named(dict.fromkeys(filled))}). Fill it in if that is wrong."
        )
