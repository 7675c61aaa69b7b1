"""An outage log to availability and continuity, judged against a requirement."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from navrisk._errors import InputError, suggest
from navrisk._wording import rows_named
from navrisk.models import outages
from navrisk.readers import formats
from navrisk.readers._account import NOTHING_USED
from navrisk.readers.columns import Options
from navrisk.readers.table import read_moment
from navrisk.studies import Study, _counted, _figures, _some
from navrisk.studies._outage_fits import OutageFits

__all__ = ["OutageStudy"]

# IMO Resolution A.1046(27), for harbour entrances and coastal waters.
_IMO = {"availability": 0.998, "continuity": 0.9997}
_IMO_TASK_MIN = 15
_MOST_LOST = 0.1  # the share of records that may be left out before `met` is withheld
_EXAMPLE_WINDOW = pd.Timestamp("2022-01-01"), pd.Timestamp("2025-01-01")
_HOUR = pd.Timedelta(hours=1)
_MEASURES = {
    "availability": "availability",
    "mean_uptime_h": "mean up time (h)",
    "mean_downtime_h": "mean down time (h)",
    "continuity": "continuity",
}


def _percent(share: float, beside: float = 0.0) -> str:
    """With enough digits to tell it from 100 %, and no fewer than a share `beside` it gets."""
    if np.isnan(share) or share == 1:
        return "unknown" if np.isnan(share) else "100 %"
    digits = int(-np.log10(max(1 - max(share, beside % 1), 1e-8)))
    return f"{100 * share:.{max(digits, 1)}f} %"


def _day(moment: pd.Timestamp) -> str:
    return f"{moment:%Y-%m-%d}" if moment == moment.normalize() else f"{moment:%Y-%m-%d %H:%M} UTC"


def _verdicts(measured: pd.DataFrame | pd.Series, name: str, required: float) -> np.ndarray:
    """A service that was never up has no interval, and meets no requirement."""
    high = np.where(measured.uptime_h > 0, measured[f"{name}_high"], 0)
    return outages.judge(measured[f"{name}_low"], high, required)


class OutageStudy(Study):
    """Tables: `doubts`, `overall`, `by_unit`, `requirement` and `before_after`. See also `fits`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "log")
        table = self._table("log", formats.OUTAGE_LOG, "outages")
        log, self._read = table.rows, table.account
        records = self._chosen(log)
        self._read.drop(log.index.difference(records.index), "of other units")
        codes, names = pd.factorize(records.unit, sort=True)
        self.names = [name or "the service" for name in names] or ["the service"]
        records = self._screened(records.assign(code=codes))
        self.first, self.last = self._window(log.drop(index=self.doubts.row[self.doubts.done == "left out"]))
        self.hours = (self.last - self.first) / _HOUR
        start, end = self._hours(records.start), self._hours(records.end)
        self.outages = outages.merge(records.code.to_numpy(), start, end, len(self.names)).within(
            0, self.hours
        )
        self._account(records.index, start, end)
        self._distrust = self._reasons_to_distrust(log)
        self._all = self._measure(pooled=True).iloc[0]
        if not self._all.uptime_h and not (p.window_start and p.window_end):
            raise InputError(
                "The log spans one outage and no up time. Set window_start and window_end to the period "
                "that it covers."
            )
        self.overall = pd.DataFrame(
            [(label, *self._all[[name, f"{name}_low", f"{name}_high"]]) for name, label in _MEASURES.items()],
            columns=["measure", "estimate", "low", "high"],
        )
        self.by_unit = (
            self._measure().drop(columns=["failures", "repairs", "uptime_h"]).reset_index(drop=True)
        )
        self.by_unit.insert(0, "unit", self.names)
        self.fits = OutageFits(self.outages, self.hours, p.task_min / 60)
        self._conclude()
        self.requirement = self._judge()
        self.before_after = self._split()
        self.answer += self.fits.answer
        self.warnings += self.fits.warnings
        self.results |= self.fits.results

    def _hours(self, times: pd.Series) -> np.ndarray:
        return ((times - self.first) / _HOUR).fillna(np.inf).to_numpy(float)

    def _measure(
        self, pooled: bool = False, task_min: float = 0, span: tuple[float, float] | None = None
    ) -> pd.DataFrame:
        first, last = span or (0, self.hours)
        return outages.measure(
            self.outages, first, last, (task_min or self._p.task_min) / 60, self._p.confidence, pooled
        )

    def _chosen(self, log: pd.DataFrame) -> pd.DataFrame:
        unit, known = self._p.unit, [name for name in log.unit.unique() if name]
        if not unit or log.empty:
            return log
        matches = [unit] if unit in known else [name for name in known if name.casefold() == unit.casefold()]
        if not matches:
            mend = suggest(unit, sorted(known)) if known else "The log names none: leave unit empty."
            raise InputError(f"unit {unit!r} is not in the log. {mend}")
        return log[log.unit.isin(matches)]

    def _screened(self, records: pd.DataFrame) -> pd.DataFrame:
        """The records to use. Doubtful ones are listed in `doubts`, with what was done."""
        start, end = (
            ((records[c] - records.start.min()) / _HOUR).fillna(np.inf).to_numpy(float)
            for c in ("start", "end")
        )
        hours, others = end - start, outages.swallowed(records.code.to_numpy(), start, end)
        closed = np.isfinite(hours)
        usual = np.median(hours[closed]) if closed.any() else np.inf
        too_long = closed & (hours > 24 * (self._p.drop_longer_than_days or np.inf))
        swallows = (others >= 3) | (~closed & (others >= 1))
        kinds = {
            "zero length": hours == 0,
            "longer than drop_longer_than_days": too_long,
            "implausible: swallows other records": swallows,
            "implausible: over 30 days and 100 times the median": closed & (hours > max(720, 100 * usual)),
            "no end: taken as still down": ~closed,
        }
        left_out = (hours == 0) | too_long
        if len(hours) > 1 and (hours == 0).all():
            raise InputError(
                f"{self._read.file}: every record has no length, since each ends when it starts. If the "
                "times of day are in other columns, name them in columns as start_clock and end_clock. "
                "If the log has dates only, add the times or a duration."
            )
        self._read.drop(records.index[hours == 0], "with no length")
        self._read.drop(records.index[too_long], "longer than drop_longer_than_days")
        doubts = records[["unit", "start", "end"]].assign(
            hours=np.where(closed, hours, np.nan),
            swallows=others,
            doubt=pd.Categorical.from_codes(
                np.select(list(kinds.values()), list(range(len(kinds))), -1), list(kinds)
            ),
            done=pd.Categorical.from_codes(left_out.astype(int), ["kept", "left out"]),
        )
        doubts = doubts.dropna(subset="doubt").sort_values(
            ["done", "swallows"], ascending=[True, False], kind="stable"
        )
        self.doubts = doubts.astype({"doubt": object, "done": object}).rename_axis("row").reset_index()
        self._warn_of_doubts()
        return records[~left_out]

    def _warn_of_doubts(self) -> None:
        kept = self.doubts[self.doubts.done == "kept"]
        implausible = kept[kept.doubt.str.startswith("implausible")]
        for record in implausible.head(5).itertuples():
            which = f"Row {record.row} ({record.unit})" if record.unit else f"Row {record.row}"
            why = "has no end" if np.isnan(record.hours) else f"lasts {_figures(record.hours / 24)} days"
            if record.swallows:
                why += f" and swallows {_counted(record.swallows, 'other record')}"
            self.warnings.append(
                f"{which} is implausible: it {why}. It was kept. "
                "Correct it, or leave long records out with drop_longer_than_days."
            )
        if len(implausible) > 5:
            more = len(implausible) - 5
            self.warnings.append(f"{more:,} more are implausible; the table of doubtful records lists them.")
        if len(still_down := kept.row[kept.doubt.str.startswith("no end")]):
            self.warnings.append(
                f"No end is given in {rows_named(still_down)}, so it counts as down to the end of the "
                "window. If it is over, fill in its end."
            )

    def _reasons_to_distrust(self, log: pd.DataFrame) -> list[str]:
        """Why the log may hide down time, so that no requirement can be called met."""
        reasons = list(self._read.unsure)
        gone = self.doubts[self.doubts.done == "left out"]
        lost = int(((gone.end >= self.first) & (gone.start <= self.last)).sum())
        lost += self._read.dropped.get(NOTHING_USED, 0)
        used = self._read.rows - sum(self._read.dropped.values())
        if lost > _MOST_LOST * (lost + used):
            reasons.append(f"{lost:,} of the {_counted(lost + used, 'record')} in the window were left out")
        if len(log) and not ((log.end.fillna(self.last) >= self.first) & (log.start <= self.last)).any():
            reasons.append(
                f"no record lies in the window: the log runs from {log.start.min():%Y-%m-%d} to "
                f"{log.start.max():%Y-%m-%d}. Check the window, and date_order"
            )
        if "end" in self._read.dates_only:
            reasons.append("the ends have no time of day, so each outage may be up to a day longer")
        if "start" in self._read.dates_only and len(self.outages.start) < used:
            reasons.append("the starts have no time of day, so outages on one day may be wrongly merged")
        self.warnings += [f"No requirement can be called met, since {reason}." for reason in reasons]
        return reasons

    def _window(self, log: pd.DataFrame) -> tuple[pd.Timestamp, pd.Timestamp]:
        given = [
            read_moment(getattr(self._p, name), name, Options.of(self._p))
            for name in ("window_start", "window_end")
        ]
        span = _EXAMPLE_WINDOW if self._example else (log.start.min(), log.end.fillna(log.start).max())
        first, last = (own or found for own, found in zip(given, span, strict=True))
        if pd.isna(first) or pd.isna(last):
            raise InputError("The log has no outages. Set window_start and window_end to get a bound.")
        if last <= first:
            raise InputError(
                f"The window ends ({last}) no later than it starts ({first}). "
                "Set window_start and window_end."
            )
        if None in given and not self._example:
            self.warnings.append(
                "The window was taken from the log's own records, so up time outside them is missed. "
                "Set window_start and window_end."
            )
            starts = np.sort(log.start.to_numpy())
            if len(starts) >= 10 and np.diff(starts).max() > (last - first) / 2:
                self.warnings.append(
                    "Over half of the window holds no record at all. Look for a mistyped year."
                )
        return first, last

    def _account(self, rows: pd.Index, start: np.ndarray, end: np.ndarray) -> None:
        inside = (end > 0) & ((start < self.hours) | ((start == self.hours) & np.isinf(end)))
        self._read.drop(rows[~inside], "outside the window")
        o = self.outages
        cut = int(((o.start < 0) | (o.end > self.hours)).sum())
        self.notes.append(
            f"Records in the window: {inside.sum():,}. Merged into one "
            f"that they overlap or touch: {inside.sum() - len(o.start):,}. That leaves "
            f"{_counted(len(o.start), 'outage')}, with {cut:,} cut at the window's edge."
        )
        spans = (
            pd.DataFrame({"unit": o.unit, "at": o.start}).groupby("unit")["at"].agg(["min", "max", "size"])
        )
        # With a steady rate, n outages fall within a share s of the window with chance about n s^(n-1).
        chance = spans["size"] * ((spans["max"] - spans["min"]) / self.hours).clip(upper=1) ** (
            spans["size"] - 1
        )
        if bunched := [self.names[code] for code in spans.index[chance < 0.001]]:
            self.warnings.append(
                f"The outages of {_some(bunched)} fill only part of the window. "
                "If a unit was not in service throughout, "
                "its availability is overstated: choose it with unit, and set its own window."
            )

    def _conclude(self) -> None:
        m, level = self._all, f"{100 * self._p.confidence:g} %"
        o = self.outages
        any_down = outages.measure(outages.merge(0 * o.unit, o.start, o.end, 1), 0, self.hours, 0, 0.5)
        self.results |= {
            name: int(value) if name in ("outages", "failures", "repairs") else value
            for name, value in m.items()
        }
        self.results |= {"units": len(self.names), "all_units_up_share": any_down.availability.iloc[0]}
        self.results |= {
            "window_hours": self.hours,
            "implausible_records": int(self.doubts.doubt.str.startswith("implausible").sum()),
        }
        whose = self.names[0] if len(self.names) == 1 else f"{len(self.names):,} units"
        available, lasting = (
            [_percent(m[name + end], m[f"{name}_high"]) for end in ("", "_low", "_high")] for name in _IMO
        )
        limits = f" ({level} interval {available[1]} to {available[2]})" if m.repairs and m.failures else ""
        self.answer.append(
            f"From {_day(self.first)} to {_day(self.last)}, "
            f"{whose} had {_counted(int(m.outages), 'outage')} and {m.downtime_h:,.2f} h down. "
            f"{'Availability' if len(self.names) == 1 else 'The mean availability of a unit'} was "
            f"{available[0]}{limits}."
        )
        if m.failures:
            self.answer.append(
                f"The mean up time is {_figures(m.mean_uptime_h)} h and the mean down time "
                f"{_figures(m.mean_downtime_h)}{' h' * bool(m.repairs)}. Continuity over "
                f"{self._p.task_min:g} min is {lasting[0]} ({lasting[1]} to {lasting[2]})."
            )
        elif m.uptime_h:
            self.answer.append(
                "With no failure seen, there are only bounds: "
                f"the mean up time is above {_figures(m.mean_uptime_h_low)} h, and continuity over "
                f"{self._p.task_min:g} min above {_percent(m.continuity_low)} (lower limits of {level} "
                "intervals). Long-run availability also depends on how long outages last."
            )

    def _trusted(self, verdicts: np.ndarray) -> np.ndarray:
        """Down time that the log hides could undo a `met`, but never a `not met`."""
        return np.where((verdicts == "met") & bool(self._distrust), "not judged", verdicts)

    def _judge(self) -> pd.DataFrame:
        own = {name: value for name in _IMO if (value := getattr(self._p, f"required_{name}"))}
        source, task = ("Your requirement", self._p.task_min) if own else ("IMO A.1046", _IMO_TASK_MIN)
        pooled, each = self._measure(True, task).iloc[0], self._measure(False, task)
        rows = []
        for name, required in (own or _IMO).items():
            verdict = str(self._trusted(_verdicts(pooled, name, required)))
            verdicts = self.by_unit[f"{name}_verdict"] = self._trusted(_verdicts(each, name, required))
            label = name if name == "availability" else f"continuity over {task:g} min"
            rows.append((source, label, required, *pooled[[name, f"{name}_low", f"{name}_high"]], verdict))
            self.results[f"{name}_verdict"] = verdict
            counts = ", ".join(
                f"{word} for {n:,}" for word, n in zip(*np.unique(verdicts, return_counts=True), strict=True)
            )
            units = f" for the units pooled. One by one: {counts}" if len(self.names) > 1 else ""
            self.answer.append(f"{source}, {label} of {100 * required:.10g} %: {verdict}{units}.")
        if not own:
            self.answer.append("A.1046 also asks for a warning within 10 s, which an outage log cannot show.")
        return pd.DataFrame(
            rows, columns=["requirement", "measure", "required", "estimate", "low", "high", "verdict"]
        )

    def _split(self) -> pd.DataFrame:
        date = read_moment(self._p.split_date, "split_date", Options.of(self._p))
        if date is None:
            return pd.DataFrame()
        if not self.first < date < self.last:
            raise InputError(
                f"split_date must lie inside the window, {self.first} to {self.last}, not at {date}."
            )
        at = (date - self.first) / _HOUR
        before, after = (self._measure(True, span=span).iloc[0] for span in ((0, at), (at, self.hours)))
        self.results |= {"availability_before": before.availability, "availability_after": after.availability}
        apart = (
            before.availability_high < after.availability_low
            or after.availability_high < before.availability_low
        )
        self.answer.append(
            f"Availability was {_percent(before.availability)} before {date:%Y-%m-%d} and "
            f"{_percent(after.availability)} after. "
            + (
                "Their intervals do not overlap, so chance is an unlikely cause."
                if apart
                else "Their intervals do not rule out chance."
            )
        )
        rows = [
            (label, *(part[name + end] for part in (before, after) for end in ("", "_low", "_high")))
            for name, label in _MEASURES.items()
        ]
        return pd.DataFrame(
            rows,
            columns=[
                "measure",
                "before",
                "before, low",
                "before, high",
                "after",
                "after, low",
                "after, high",
            ],
        )
