"""The old place of the formats that each study now holds in its FORMATS."""

from navrisk.studies.analyse_outages._inputs import OUTAGE_LOG
from navrisk.studies.assess_fairway._inputs import ADDITIONS, SECTIONS, SHIPS
from navrisk.studies.calibrate_factors._inputs import BASIC_EVENTS, GATES, OUTCOMES
from navrisk.studies.choose_retrofit._inputs import COUNTS, FACTORS, LEVELS, OPTIONS
from navrisk.studies.estimate_failure_rate._inputs import FAILURE_RECORDS
from navrisk.studies.monitor_barriers._inputs import COUPLING, SUBSYSTEMS, TIMELINE
from navrisk.studies.rank_failure_modes._inputs import WORKSHEET
from navrisk.studies.size_watch._inputs import LEGS

__all__ = [
    "ADDITIONS",
    "BASIC_EVENTS",
    "COUNTS",
    "COUPLING",
    "FACTORS",
    "FAILURE_RECORDS",
    "GATES",
    "LEGS",
    "LEVELS",
    "OPTIONS",
    "OUTAGE_LOG",
    "OUTCOMES",
    "SECTIONS",
    "SHIPS",
    "SUBSYSTEMS",
    "TIMELINE",
    "WORKSHEET",
]
