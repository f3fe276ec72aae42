"""Rare outages of a repaired system, by importance sampling with forced failures (failure biasing).

Lives that are not exponential leave no point of regeneration. So an ordinary history supplies the ages (`histories`),
and weighted excursions are cloned from it, in which failures are forced (`excursions`) where a static model of the
system expects them to matter (`importance`). The events themselves are those of the plain simulator.
"""
