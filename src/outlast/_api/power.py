"""Power-supply studies. Wherever a table is asked for, a file, a data frame, columns or a list of rows will do."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from outlast._base.answers import flag
from outlast._base.arguments import (
    Count,
    Duration,
    Lifetime,
    NonNegative,
    Positive,
    PositiveCount,
    Probability,
    checked,
)
from outlast._base.errors import InputError
from outlast._base.memory import collector_paused
from outlast._base.messages import msg
from outlast._base.provenance import keeps_inputs
from outlast._base.requirements import needed
from outlast.formats.accounting import accounting
from outlast.formats.power.generation import read_hours, read_units
from outlast.formats.power.log import read_log
from outlast.formats.power.network import read_network
from outlast.formats.power.pandapower import read_pandapower
from outlast.power.adequacy import Adequacy, adequacy_of
from outlast.power.exposure import stripped
from outlast.power.feeders import FeederStudy, Simulated, feeder_study
from outlast.power.network import Description, network_of
from outlast.power.options import Feature, Measure, Risk, Variation, Years
from outlast.power.outages import OutageIndices, outage_indices


@keeps_inputs
@checked
def feeder(
    network: Any,
    *,
    equipment: Any = None,
    loads: Any = None,
    generators: Any = None,
    costs: Any = None,
    fuse_success: Probability = 1.0,
    transfer_success: Probability = 1.0,
    tie_capacity: NonNegative | None = None,
    without: Sequence[Feature] = (),
    rank: Measure | None = None,
    before: Any = None,
    years: Years | None = None,
    saidi_limit: Duration | None = None,
    repair_cv: Variation | None = None,
    seed: Count | None = None,
) -> FeederStudy:
    """The interruptions that the loads of a radially operated network can expect in a year.

    `network` is a folder, a workbook, a pandapower JSON file, or a mapping from the names of tables to tables.
    `equipment`, `loads`, `generators` and `costs` stand in for its own. `rank` tries one more device at every position.
    `before` is the network before a reconstruction, studied with the same options. `years` or `saidi_limit` simulates
    the spread of SAIDI, with gamma repair times whose coefficient of variation is `repair_cv` (1).
    """
    simulated = None
    if years is not None or saidi_limit is not None:
        simulated = Simulated(years or 10_000, seed or 0, 1.0 if repair_cv is None else repair_cv, saidi_limit)
    elif seed is not None or repair_cv is not None:
        needed(years=years)

    def read(source: Any) -> Description:
        own = {"equipment": equipment, "loads": loads, "generators": generators, "costs": costs}
        is_json = isinstance(source, str | PathLike) and Path(source).suffix.lower() == ".json"
        given = read_pandapower(Path(source), own) if is_json else read_network(source, own)
        return stripped(given, without, tie_capacity)

    with collector_paused():
        with accounting(several=True) as tables:
            now, then = read(network), None if before is None else read(before)
        earlier = None if then is None else feeder_study(network_of(then), fuse_success, transfer_success)
        study = feeder_study(network_of(now), fuse_success, transfer_success, rank, simulated, earlier)
        return tables.added_to(study)


@keeps_inputs
@checked
def adequacy(
    units: Any, load: Any, *, renewable: Any = None, add: Any = None, credit_by: Risk | None = None, table: bool = False
) -> Adequacy:
    """The risk that generating units fall short of an hourly load, or of one level of load over a year.

    `renewable` is the hourly output of wind or sun. `add` is a table of further units, whose load-carrying credit is
    found at equal LOLE, or at equal EENS by `credit_by`. With `table`, the result holds the capacity outage table.
    """
    with accounting(several=True) as tables:
        fleet, hours = read_units(units), read_hours(load, renewable)
        added = () if add is None else read_units(add)
    if credit_by and add is None and hours.renewable is None:
        raise InputError(msg("there is nothing to credit. Give {a} or {b}.", a=flag("add"), b=flag("renewable")))
    found = adequacy_of(fleet, hours.load, hours.renewable, added, credit_by or "lole", table, hours.warnings)
    return tables.added_to(found)


@keeps_inputs
@checked
def outages(
    log: Any,
    customers: PositiveCount,
    *,
    years: Positive | None = None,
    momentary: Duration = 5 / 60,
    affected: PositiveCount | None = None,
    major_events: bool = False,
    major_threshold: Lifetime | None = None,
) -> OutageIndices:
    """Yearly customer indices from a log of outages, among so many `customers` served.

    The log covers `years`, or else the fewest whole years that hold it. An outage of up to `momentary` hours counts
    towards MAIFI alone. `affected` is how many customers were ever cut off, for CAIFI where the log has no locations.
    With `major_events`, the major event days of IEEE 1366 are left out of the indices and given apart. They are those
    whose SAIDI is above `major_threshold` hours, which by default comes from this log by the 2.5 beta method.
    """
    with accounting() as tables:
        read = read_log(log)
    major = major_events or major_threshold is not None
    return tables.added_to(outage_indices(read, customers, years, momentary, affected, major, major_threshold))
