# A conveyor with two drives, of which one will do. The plant and its figures are made up.
outlast: 1
title: Conveyor line (made-up example)
mission_time: 1 yr

repair:
  downtime_cost: 800/h
  spares:
    - {of: [controller], stock: 0, lead_time: 20 d, holding_cost: 900/yr}

components:
  belt: {life: {law: weibull, scale: 9000, shape: 3.5}, mttr: 30, repair_cost: 9000, replace_time: 6, replace_cost: 7000}
  drive: {life: {law: weibull, scale: 20000, shape: 2}, mttr: 30, repair_cost: 9000, replace_time: 6, replace_cost: 7000}
  controller: {mttf: 40000, mttr: 3, repair_cost: 5000, replace_every: 2 yr, replace_cost: 5000}
  trip switch: {mttf: 200000, mttr: 2, repair_cost: 300, test_interval: 1 yr, test_cost: 150}

system:
  series: [belt, {parallel: [{copies: 2, of: drive}]}, controller, trip switch]
